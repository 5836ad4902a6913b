//! Co-simulation: the host conducts heat in a solid plate, and trades wall temperature for wall
//! heat flux with the gas above it at every step.

use rarefy::boundary::{Diffuse, Profile};
use rarefy::{Scene, Simulation};

const CELLS: usize = 12;
const WIDTH: f64 = 1.0 / CELLS as f64;
/// The plate's heat capacity per length, and its conductivity times its thickness.
const CAPACITY: f64 = 0.5;
const CONDUCTANCE: f64 = 0.02;

fn conduct(plate: &mut [f64; CELLS], heat_flux_in: &[f64], dt: f64) {
    let before = *plate;
    for (k, temperature) in plate.iter_mut().enumerate() {
        let bend = before[k.saturating_sub(1)] - 2.0 * before[k] + before[(k + 1).min(CELLS - 1)];
        *temperature += dt / CAPACITY * (CONDUCTANCE * bend / (WIDTH * WIDTH) + heat_flux_in[k]);
    }
}

fn main() -> rarefy::Result<()> {
    let mut gas = Simulation::new(&Scene::parse(
        "(grid: (x: (0, 1), y: (0, 0.5), cells: (12, 6)), gas: Dimensionless(knudsen: 0.2),
          velocities: HalfRange(points: 8), initial: [(density: 1, temperature: 1)], time: (end: 15),
          boundaries: (left: Specular, right: Specular, top: Specular, bottom: Diffuse(temperature: 1)))",
    )?)?;
    let mut plate: [f64; CELLS] = std::array::from_fn(|k| if k < CELLS / 2 { 1.4 } else { 1.0 });
    let energy = |gas: &Simulation, plate: &[f64]| {
        gas.totals().energy + CAPACITY * WIDTH * plate.iter().sum::<f64>()
    };
    let at_start = energy(&gas, &plate);

    while !gas.is_finished() {
        let temperature = Profile::from_fn(move |position, _| plate[(position.x / WIDTH) as usize]);
        gas.set_boundary("bottom", Diffuse::new(temperature))?;
        gas.step()?;
        let heat_flux: Vec<f64> =
            gas.panel_loads("bottom")?.iter().map(|panel| panel.heat_flux).collect();
        conduct(&mut plate, &heat_flux, gas.clock().dt());
    }

    // The loads are the solver's own fluxes, so the balance closes to round-off.
    let drift = energy(&gas, &plate) / at_start - 1.0;
    let shared = at_start / (CAPACITY + 1.5 * gas.totals().mass);
    println!("energy drift {drift:.1e}; plate at {:.4}, equilibrium {shared:.4}", plate[0]);
    assert!(
        drift.abs() < 1e-12 && plate.iter().all(|temperature| (temperature - shared).abs() < 1e-3)
    );
    Ok(())
}

//! The Navier–Stokes layer against exact solutions and published flows.

use std::f64::consts::{PI, TAU};

use rarefy::glam::DVec2;
use rarefy::{CellValues, Scene, Simulation};

use crate::common::*;

const GAMMA: f64 = 5.0 / 3.0;

/// The cubic through the four samples nearest to `at`.
fn interpolate(samples: &[(f64, f64)], at: f64) -> f64 {
    let first = samples.partition_point(|sample| sample.0 < at).clamp(2, samples.len() - 2) - 2;
    let near = &samples[first..first + 4];
    let term = |&(own, value): &(f64, f64)| {
        let others = near.iter().filter(|other| other.0 != own);
        value * others.map(|other| (at - other.0) / (own - other.0)).product::<f64>()
    };
    near.iter().map(term).sum()
}

fn sample(simulation: &Simulation, point: DVec2, of: impl Fn(&CellValues) -> f64) -> f64 {
    let (fields, grid, (columns, rows)) =
        (simulation.fields(), simulation.grid(), simulation.grid().shape());
    let in_row = |row| {
        let line: Vec<_> = (0..columns)
            .map(|column| (grid.center_of((column, row)).x, of(&fields[(column, row)])))
            .collect();
        (grid.center_of((0, row)).y, interpolate(&line, point.x))
    };
    interpolate(&(0..rows).map(in_row).collect::<Vec<_>>(), point.y)
}

/// A unit square with cells of this `size` at its walls, whose gas has this viscosity.
pub fn cavity(cells: usize, size: f64, viscosity: f64, lid: f64) -> Scene {
    let refine = ["x: (0, 0)", "x: (1, 1)", "y: (0, 0)", "y: (1, 1)"]
        .map(|edge| format!("({edge}, size: {size})"))
        .join(", ");
    parse(&format!(
        "(grid: (x: (0, 1), y: (0, 1), cells: ({cells}, {cells}), refine: [{refine}]), gas: Dimensionless(knudsen: {:e}),
          velocities: HalfRange(points: 8), initial: [(density: 1, temperature: 1)], solver: Steady,
          boundaries: (left: Diffuse(temperature: 1), right: Diffuse(temperature: 1), bottom: Diffuse(temperature: 1),
                       top: Diffuse(temperature: 1, velocity: ({lid:e}, 0))))",
        1.5 * viscosity
    ))
}

#[test]
fn the_cavity_is_ghias_down_to_mach_0_001() {
    // Ghia, Ghia and Shin (1982), at Re 100 and 1000: the extremes of each centre line, and points between.
    let u = [
        (0.1016, [-0.06434, -0.2973]),
        (0.1719, [-0.1015, -0.38289]),
        (0.4531, [-0.2109, -0.10648]),
        (0.8516, [0.23151, 0.33304]),
        (0.9688, [0.78871, 0.57492]),
    ];
    let v = [
        (0.1563, [0.16077, 0.37095]),
        (0.2344, [0.17527, 0.32235]),
        (0.8047, [-0.24533, -0.31966]),
        (0.8594, [-0.22445, -0.42665]),
        (0.9063, [-0.16914, -0.5155]),
        (0.9453, [-0.10313, -0.39188]),
    ];
    for (column, reynolds, mach, bound) in
        [(0, 100.0, 1e-3, 0.01), (1, 1e3, 1e-3, 0.02), (1, 1e3, 0.1, 0.02)]
    {
        let lid = mach * GAMMA.sqrt();
        let simulation = run(&cavity(40, 0.008, lid / reynolds, lid));
        let upright = u.map(|(y, ghia)| {
            sample(&simulation, DVec2::new(0.5, y), |cell| cell.velocity.x) / lid - ghia[column]
        });
        let level = v.map(|(x, ghia)| {
            sample(&simulation, DVec2::new(x, 0.5), |cell| cell.velocity.y) / lid - ghia[column]
        });
        let worst =
            upright.into_iter().chain(level).fold(0.0, |worst, error| error.abs().max(worst));
        assert_below(&format!("Re {reynolds}, Mach {mach}"), worst, bound);
        assert_below("iterations", simulation.statistics().iterations as f64, 40.0);
        assert_eq!(simulation.warnings().count(), 0);
    }
}

#[test]
fn a_slow_vortex_forms_on_a_fine_grid_and_at_a_high_reynolds_number() {
    for (cells, size, reynolds) in [(96, 1.0, 1e3), (40, 0.008, 3200.0)] {
        let simulation = run(&cavity(cells, size, 1e-3 / reynolds, 1e-3));
        assert_below("iterations", simulation.statistics().iterations as f64, 40.0);
        // Ghia's least speed on the upright line is -0.38 at Re 1000, and it changes slowly.
        let line = (1..20).map(|k| {
            sample(&simulation, DVec2::new(0.5, 0.01 * f64::from(k)), |cell| cell.velocity.x)
        });
        assert_close("return flow", line.fold(0.0, f64::min) / 1e-3, -0.4, 0.1);
    }
}

#[test]
fn a_steady_wake_on_flat_cells_is_not_taken_for_unstable() {
    let far = "FarField(density: 1, temperature: 1, velocity: (0.01, 0))";
    let simulation = run(&parse(&format!(
        "(grid: (x: (-15, 25), y: (0, 15), cells: (20, 8), refine: [(x: (-0.6, 0.6), size: 0.06), (y: (0, 0.6), size: 0.06)]),
          gas: Dimensionless(knudsen: 3.75e-4), boundaries: (left: {far}, right: {far}, bottom: Specular, top: {far}), solver: Steady,
          obstacles: [(shape: Circle(center: (0, 0), radius: 0.5), wall: Diffuse(temperature: 1))])"
    )));
    // At Re 40 the drag coefficient is about 1.5; the steps and the near edges add to it.
    assert_close("drag", 4.0 * simulation.loads()[4].force.x / 1e-4, 1.52, 0.08);
    assert_eq!(simulation.warnings().count(), 0);
}

#[test]
fn a_flat_plate_has_the_skin_friction_of_blasius() {
    let simulation = run(&parse(
        r#"(grid: (x: (-0.25, 1.25), y: (0, 0.5), cells: (30, 8), refine: [(x: (0, 0), size: 0.002), (y: (0, 0), size: 0.0003)]),
            gas: Dimensionless(knudsen: 1.5e-6), solver: Steady,
            boundaries: (left: Inflow(density: 1, temperature: 1, velocity: (0.1, 0)), right: PressureOutlet(pressure: 1), top: PressureOutlet(pressure: 1),
                bottom: Segments([(condition: Specular), (name: "plate", range: (0, 1.25), condition: Diffuse(temperature: 1))])))"#,
    ));
    let panels = simulation
        .panel_loads("plate")
        .unwrap()
        .into_iter()
        .filter(|panel| panel.position.x > 0.05);
    let errors = panels.map(|panel| {
        (panel.shear * (1e5 * panel.position.x).sqrt() / (0.332057 * 0.01) - 1.0).abs()
    });
    assert_below("skin friction", errors.reduce(f64::max).unwrap(), 0.02);
}

#[test]
fn a_weak_shock_has_beckers_profile() {
    // Exact for a constant viscosity and a Prandtl number of 3/4 (Becker, 1922).
    let (mach, viscosity) = (1.2f64, 0.75);
    let before = mach * GAMMA.sqrt();
    let after = before * (GAMMA - 1.0 + 2.0 / (mach * mach)) / (GAMMA + 1.0);
    let place = |speed: f64| {
        let logs = before * (before - speed).ln() - after * (speed - after).ln();
        8.0 * GAMMA * viscosity / (3.0 * (GAMMA + 1.0) * before) * logs / (before - after)
    };
    let flow = |speed: f64| {
        format!(
            "density: {}, velocity: ({speed}, 0), pressure: {}",
            before / speed,
            1.0 + before * (before - speed)
        )
    };
    let scene = parse(&format!(
        r#"(grid: (x: (-40, 40), y: (0, 1), cells: (100, 1)), gas: Dimensionless(knudsen: 1, tau: (density_exponent: 1, temperature_exponent: 1)),
            collisions: EsBgk(beta: -0.333333333333), initial: [({0}), (region: "x > 0", {1})], regimes: Fluid, fluid: NavierStokes,
            boundaries: (left: Inflow({0}), right: Inflow({1})), time: (end: 500))"#,
        flow(before),
        flow(after)
    ));
    let mut speeds: Vec<(f64, f64)> = (1..2000)
        .map(|k| after + (before - after) * f64::from(k) / 2000.0)
        .map(|speed| (place(speed), speed))
        .collect();
    speeds.reverse();
    let inside = |cell: &(DVec2, CellValues)| {
        (cell.1.velocity.x - 0.5 * (before + after)).abs() < 0.48 * (before - after)
    };
    let cells: Vec<_> = gas(&run(&scene)).into_iter().filter(inside).collect();
    let middle = cells[cells.len() / 2];
    let shift = place(middle.1.velocity.x) - middle.0.x;
    let errors = cells
        .iter()
        .map(|(centre, cell)| (cell.velocity.x - interpolate(&speeds, centre.x + shift)).abs());
    assert_above("cells in the shock", cells.len() as f64, 15.0);
    assert_below(
        "speed, over its jump",
        errors.reduce(f64::max).unwrap() / (before - after),
        0.003,
    );
}

/// A wave along the diagonal of a periodic square, so that the derivatives along faces matter.
fn slanted_wave(gas: &str, model: &str, initial: &str) -> Simulation {
    let initial = initial.replace("wave", "1e-3*sin(2*pi*(x + y))");
    start(&parse(&format!(
        "(grid: (x: (0, 1), y: (0, 1), cells: (48, 48)), gas: {gas}, collisions: {model}, initial: [({initial})], time: (end: 9))"
    )))
}

#[test]
fn sound_and_shear_waves_decay_as_theory_says() {
    const KNUDSEN: f64 = 0.002;
    for (dimensions, model, viscosity, prandtl) in
        [(3.0, "EsBgk", KNUDSEN / 1.5, 2.0 / 3.0), (2.0, "Shakhov(prandtl: 0.7)", KNUDSEN, 0.7)]
    {
        let (gas, gamma) = (
            format!("Dimensionless(knudsen: {KNUDSEN}, velocity_dimensions: {dimensions})"),
            1.0 + 2.0 / dimensions,
        );
        let decay = |initial: &str| {
            let mut simulation = slanted_wave(&gas, model, initial);
            let [early, late] = [0.0, 2.0].map(|time| {
                simulation.advance_to(time).unwrap();
                mean(&simulation, |_, cell| {
                    cell.velocity.length_squared() + (cell.pressure - 1.0).powi(2) / gamma
                })
            });
            assert_eq!(simulation.statistics().kinetic_fraction_peak, 0.0);
            (early / late).ln() / (4.0 * 2.0 * TAU * TAU)
        };
        assert_close(
            "shear",
            decay(r#"density: 1, pressure: 1, velocity: ("wave", "-wave")"#),
            viscosity,
            0.005,
        );
        let speed = format!("\"wave*{}\"", (0.5 * gamma).sqrt());
        let sound = decay(&format!(
            r#"density: "1 + wave", pressure: "1 + {gamma}*wave", velocity: ({speed}, {speed})"#
        ));
        assert_close(
            "sound",
            sound,
            0.5 * viscosity * (3.0 - gamma + (gamma - 1.0) / prandtl),
            0.02,
        );
    }
}

#[test]
fn a_vortex_at_mach_0_001_decays_by_viscosity_alone() {
    // Taylor and Green's, marched. Upwinding at the speed of sound would take all of it.
    let simulation = run(&parse(
        r#"(grid: (x: (0, 1), y: (0, 1), cells: (16, 16)), gas: Dimensionless(knudsen: 3e-5), time: (end: 200),
            boundaries: (left: Specular, right: Specular, bottom: Specular, top: Specular),
            initial: [(density: 1, pressure: "1 + 0.25e-6*(cos(2*pi*x) + cos(2*pi*y))", velocity: ("1e-3*sin(pi*x)*cos(pi*y)", "-1e-3*cos(pi*x)*sin(pi*y)"))])"#,
    ));
    let left = mean(&simulation, |_, cell| cell.velocity.length_squared()) / 0.5e-6;
    assert_close("viscosity", -left.ln() / (4.0 * PI * PI * 200.0), 2e-5, 0.03);
}

#[test]
fn warm_gas_leaves_through_a_far_field_at_its_pressure() {
    let far = "FarField(density: 1, temperature: 1, velocity: (0.01, 0))";
    let simulation = run(&parse(&format!(
        "(grid: (x: (0, 1), y: (0, 1), cells: (10, 1)), gas: Dimensionless(knudsen: 1e-5), solver: Steady,
          boundaries: (left: Inflow(pressure: 1, temperature: 1.3, velocity: (0.01, 0)), right: {far}))"
    )));
    let cell = simulation.fields()[(5, 0)];
    assert_close("speed", cell.velocity.x, 0.01, 1e-3);
    assert_close("temperature", cell.temperature, 1.3, 1e-3);
}

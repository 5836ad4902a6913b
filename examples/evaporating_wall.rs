//! A new boundary condition, used from a scene: a liquid that evaporates into its own vapour.

use rarefy::boundary::{BoundaryCondition, BoundaryKind, Face, KineticFace};
use rarefy::glam::DVec2;
use rarefy::{Scene, Simulation, State};

#[derive(rarefy::serde::Deserialize)]
#[serde(crate = "rarefy::serde", deny_unknown_fields)]
struct Evaporating {
    temperature: f64,
    saturation_pressure: f64,
    /// The share of the arriving molecules that condense. The rest scatter diffusely.
    sticking: f64,
}

impl BoundaryCondition for Evaporating {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Wall
    }

    fn incoming(&self, face: &Face, molecules: &mut KineticFace) {
        let pressure = self.sticking * self.saturation_pressure;
        let density = pressure / (face.gas.gas_constant() * self.temperature);
        let vapour = State::new(density, DVec2::ZERO, pressure);
        molecules.emit(&vapour);
        molecules.emit_mass_flux(&vapour, (1.0 - self.sticking) * molecules.arriving_mass_flux());
    }

    fn wall_temperature(&self, _: &Face) -> Option<f64> {
        Some(self.temperature)
    }
}

const SCENE: &str = r#"Scene(
    grid: (x: (0, 1e-5), y: (0, 1), cells: (16, 1)),
    gas: Argon,
    initial: [(pressure: 0.004, temperature: 40)],
    boundaries: (
        left: Custom(name: "evaporating", parameters: (temperature: 40, saturation_pressure: 0.01, sticking: 0.8)),
        right: Inflow(pressure: 0.004, temperature: 40),
    ),
    time: (end: 3e-6),
)"#;

fn main() -> rarefy::Result<()> {
    let scene = Scene::parse(SCENE)?;
    let mut simulation =
        Simulation::builder(&scene).boundary::<Evaporating>("evaporating").build()?;
    simulation.run()?;

    // So thin a vapour obeys the Hertz-Knudsen formula.
    let theta = simulation.physics().gas.gas_constant() * 40.0;
    let exact = 0.8 * (0.01 - 0.004) / (std::f64::consts::TAU * theta).sqrt();
    let evaporated = -simulation.panel_loads("left")?[0].mass_flux;
    println!("evaporation {evaporated:.5e} kg/(m² s), Hertz-Knudsen {exact:.5e}");
    assert!((evaporated / exact - 1.0).abs() < 1e-3);
    Ok(())
}

//! The least that embeds the solver: Couette flow, checked against its exact shear.

use rarefy::{Scene, Simulation};

fn main() -> rarefy::Result<()> {
    let mut simulation = Simulation::new(&Scene::load("couette")?)?;
    simulation.run()?;

    let shear = simulation.panel_loads("bottom")?[0].shear;
    let exact = 0.338925 * 0.01 / 2f64.sqrt();
    println!("wall shear {shear:.6e}, exact {exact:.6e}");
    assert!((shear / exact - 1.0).abs() < 1e-3);
    Ok(())
}

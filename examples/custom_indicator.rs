//! Another switching criterion: the mean free path over the length on which density changes.

use rarefy::bevy_ecs::prelude::*;
use rarefy::scene::Mode;
use rarefy::{Cell, Grid, Neighbours, Physics, RegimeRequest, Scene, Simulation, Workers};

fn gradient_length(
    grid: Res<Grid>,
    physics: Res<Physics>,
    workers: Res<Workers>,
    gas: Neighbours,
    mut cells: Query<(&Cell, &mut RegimeRequest)>,
) {
    workers.for_each(&mut cells, |(cell, request)| {
        let (own, [left, right, below, above]) = (gas.state(cell), gas.around(cell));
        let change =
            rarefy::glam::DVec2::new(right.density - left.density, above.density - below.density);
        let slope = (change / (2.0 * grid.size(cell))).length();
        *request = match physics.gas.mean_free_path(&own) * slope / own.density {
            knudsen if knudsen > 2e-4 => RegimeRequest::Kinetic,
            knudsen if knudsen < 1e-4 => RegimeRequest::Fluid,
            _ => RegimeRequest::Keep,
        };
    });
}

fn main() -> rarefy::Result<()> {
    let mut scene = Scene::load_with("sod", [("grid.cells", "(1, 150)"), ("gas.knudsen", "2e-3")])?;
    let mut hybrid = Simulation::new(&scene)?;
    hybrid.replace_indicator(gradient_length).run()?;
    let mut kinetic = Simulation::new(scene.set_mode(Mode::Kinetic))?;
    kinetic.run()?;

    let (ours, truth) = (hybrid.fields(), kinetic.fields());
    let error =
        ours.iter().map(|(cell, gas)| (gas.density - truth[cell].density).abs()).sum::<f64>()
            / 150.0;
    let share = hybrid.statistics().kinetic_fraction_mean;
    println!("{:.0}% kinetic, {error:.1e} from the fully kinetic density", 100.0 * share);
    assert!(share < 0.5 && error < 1e-4);
    Ok(())
}

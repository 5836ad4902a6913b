//! Inside a host's own `bevy_ecs` world: each gauge is an entity with a simulation of its own,
//! which the host's schedule advances frame by frame. A Bevy app would add the same system.

use rarefy::bevy_ecs::{self, prelude::*};
use rarefy::scene::{self, Flow, Regimes, Velocities};
use rarefy::{Scene, Simulation};
use std::f64::consts::TAU;

#[derive(Component)]
struct Gauge {
    viscosity: f64,
    gas: Simulation,
}

#[derive(Resource, Default)]
struct HostTime(f64);

fn advance(mut time: ResMut<HostTime>, mut gauges: Query<&mut Gauge>) -> Result {
    time.0 += 1.0 / 60.0;
    gauges.iter_mut().try_for_each(|mut gauge| gauge.gas.advance_to(time.0))?;
    Ok(())
}

/// A shear wave, built in code. Under ES-BGK its viscosity is 2/3 of the Knudsen number.
fn gauge(viscosity: f64, threads: usize) -> rarefy::Result<Gauge> {
    let grid = scene::Grid::new((0.0, 1.0), (0.0, 1.0), (50, 1));
    let wave = Flow::default().density(1.0).temperature(1.0).velocity(0.0, "0.01*sin(2*pi*x)");
    let mut scene = Scene::new(grid, scene::Gas::dimensionless(1.5 * viscosity, 3), wave, 1.0);
    (scene.regimes, scene.velocities) = (Regimes::Kinetic, Velocities::gauss_hermite(8));
    Ok(Gauge { viscosity, gas: Simulation::builder(&scene).threads(threads).build()? })
}

fn main() -> rarefy::Result<()> {
    let mut world = World::new();
    world.init_resource::<HostTime>();
    world.spawn_batch([gauge(0.002, 1)?, gauge(0.005, 2)?]);
    let mut frame = Schedule::default();
    frame.add_systems(advance);
    (0..60).for_each(|_| frame.run(&mut world));

    for Gauge { viscosity, gas } in world.query::<&Gauge>().iter(&world) {
        let (crest, exact) =
            (gas.values((12, 0))?.velocity.y, 0.01 * (-viscosity * TAU * TAU).exp());
        println!("viscosity {viscosity}: crest {crest:.5e}, Navier-Stokes {exact:.5e}");
        assert!((crest / exact - 1.0).abs() < 5e-3);
    }
    Ok(())
}

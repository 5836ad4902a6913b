//! A system of your own: gas heated between two cold walls, checked against Fourier's law.

use rarefy::bevy_ecs::{self, prelude::*};
use rarefy::glam::DVec2;
use rarefy::{Cell, Clock, Conserved, Grid, Scene, Simulation, Source, StageSet, Workers};
use std::f64::consts::PI;

#[derive(Resource)]
struct Heater {
    peak_power: f64,
}

fn heat(
    heater: Res<Heater>,
    clock: Res<Clock>,
    grid: Res<Grid>,
    workers: Res<Workers>,
    mut cells: Query<(&Cell, &mut Source)>,
) {
    let warmed_up = 1.0 - (-clock.time()).exp();
    workers.for_each(&mut cells, |(cell, source)| {
        let power = warmed_up * heater.peak_power * (PI * grid.center(cell).x).sin();
        source.add(Conserved::new(0.0, DVec2::ZERO, power));
    });
}

fn main() -> rarefy::Result<()> {
    let scene = Scene::parse(
        "(grid: (x: (0, 1), y: (0, 1), cells: (41, 1)), gas: Dimensionless(knudsen: 0.02),
          initial: [(density: 1, temperature: 1)], regimes: Kinetic, time: (end: 200, steady: 1e-3),
          boundaries: (left: Diffuse(temperature: 1), right: Diffuse(temperature: 1)))",
    )?;
    let mut simulation = Simulation::new(&scene)?;
    simulation.world_mut().insert_resource(Heater { peak_power: 1e-3 });
    simulation.add_stage_systems(StageSet::Sources, heat);
    simulation.run()?;

    let through_walls: f64 = simulation.loads().iter().map(|wall| wall.heat).sum();
    assert!((through_walls / (2e-3 / PI) - 1.0).abs() < 2e-3);
    // Away from the walls' Knudsen layers, the temperature is a sine too.
    let fields = simulation.fields();
    let rise = fields[(20, 0)].temperature - fields[(10, 0)].temperature;
    let conductivity = simulation.physics().gas.conductivity(&simulation.derived().reference);
    let fourier = 1e-3 / (conductivity * PI * PI) * (1.0 - (PI * 10.5 / 41.0).sin());
    println!("temperature rise {rise:.4e}, Fourier {fourier:.4e}");
    assert!((rise / fourier - 1.0).abs() < 0.03);
    Ok(())
}

//! Helpers that several tests share.

use rarefy::glam::DVec2;
use rarefy::{CellValues, Fields, Regime, Scene, Simulation};

pub const MODES: [&str; 3] = ["hybrid", "kinetic", "fluid"];

pub type Overrides<'a> = &'a [(&'a str, &'a str)];

pub fn built_in(name: &str, overrides: Overrides) -> Scene {
    Scene::load_with(name, overrides.iter().copied()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn parse(text: &str) -> Scene {
    Scene::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn with(scene: &Scene, overrides: Overrides) -> Scene {
    let mut scene = scene.clone();
    for (path, value) in overrides {
        scene.set(path, value).unwrap_or_else(|error| panic!("{error}"));
    }
    scene
}

pub fn in_mode(scene: &Scene, mode: &str) -> Scene {
    scene.clone().set_mode(mode.parse().unwrap()).clone()
}

/// On one thread, since the tests themselves run side by side.
pub fn start(scene: &Scene) -> Simulation {
    Simulation::builder(scene).threads(1).build().unwrap_or_else(|error| panic!("{error}"))
}

pub fn finish(mut simulation: Simulation) -> Simulation {
    simulation.run().unwrap_or_else(|error| panic!("{error}\n{}", simulation.scene().to_ron()));
    simulation
}

pub fn run(scene: &Scene) -> Simulation {
    finish(start(scene))
}

/// For its steady state.
pub fn solve(scene: &Scene) -> Simulation {
    run(scene.clone().set_steady())
}

/// Each gas cell's centre and values.
pub fn gas(simulation: &Simulation) -> Vec<(DVec2, CellValues)> {
    let fields = simulation.fields();
    let cells = fields.iter().filter(|(_, cell)| cell.regime != Regime::Solid);
    cells.map(|(index, cell)| (simulation.grid().center_of(index), *cell)).collect()
}

pub fn mean(simulation: &Simulation, of: impl Fn(DVec2, &CellValues) -> f64) -> f64 {
    let cells = gas(simulation);
    cells.iter().map(|(centre, cell)| of(*centre, cell)).sum::<f64>() / cells.len() as f64
}

/// The relative L1 distance between two density fields.
pub fn distance(a: &Fields, b: &Fields) -> f64 {
    let apart: f64 =
        a.cells().iter().zip(b.cells()).map(|(a, b)| (a.density - b.density).abs()).sum();
    apart / b.cells().iter().map(|cell| cell.density).sum::<f64>()
}

/// The largest difference in any number.
pub fn largest_difference(a: &Fields, b: &Fields) -> f64 {
    let pairs = a.cells().iter().zip(b.cells()).flat_map(|(a, b)| a.numbers().zip(b.numbers()));
    pairs.map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

/// The largest departure from mirror symmetry about the horizontal middle line.
pub fn asymmetry(simulation: &Simulation) -> f64 {
    let (fields, rows) = (simulation.fields(), simulation.grid().shape().1);
    let departures = fields.iter().map(|((column, row), cell)| {
        let image = fields[(column, rows - 1 - row)];
        (cell.density - image.density).abs()
            + (cell.velocity.y + image.velocity.y).abs()
            + (cell.pressure - image.pressure).abs()
    });
    departures.max_by(f64::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_close(what: &str, value: f64, exact: f64, tolerance: f64) {
    println!("{what}: {value:.6e} for {exact:.6e}, off by {:.2e}", value / exact - 1.0);
    assert!(
        (value / exact - 1.0).abs() <= tolerance,
        "{what} is {value}, not within {tolerance} of {exact}"
    );
}

#[track_caller]
pub fn assert_below(what: &str, value: f64, bound: f64) {
    println!("{what}: {value:.3e}");
    assert!(value.abs() <= bound, "{what} is {value}, more than {bound}");
}

#[track_caller]
pub fn assert_above(what: &str, value: f64, bound: f64) {
    println!("{what}: {value:.3e}");
    assert!(value >= bound, "{what} is {value}, less than {bound}");
}

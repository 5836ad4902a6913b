//! What must hold round any shapes: seeded polygons, plates and circles, on and off the grid's lines.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use rarefy::glam::DVec2;
use rarefy::{Scene, Simulation};

use crate::common::*;
use crate::conservation::imbalance;

const CELLS: f64 = 12.0;

struct Dice(Rng);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// Often on a line of the grid or midway between two, or a hair off it.
    fn coordinate(&mut self, about: f64) -> f64 {
        let on_line = (2.0 * about * CELLS).round() / (2.0 * CELLS);
        match self.0.u8(..5) {
            0 => on_line,
            1 => on_line + self.between(-1.0, 1.0) * 10f64.powf(self.between(-14.0, -3.0)),
            _ => about,
        }
    }

    fn point(&mut self, about: DVec2) -> (f64, f64) {
        (self.coordinate(about.x), self.coordinate(about.y))
    }

    /// Corners round a middle, so that no sides cross, and either way round.
    fn star(&mut self, middle: DVec2, radius: f64) -> Vec<(f64, f64)> {
        let (count, start) = (self.0.usize(3..7), self.between(0.0, TAU));
        let turn = if self.0.bool() { TAU } else { -TAU } / count as f64;
        let corner = |k: usize| {
            let way = DVec2::from_angle(start + turn * (k as f64 + self.between(-0.2, 0.2)));
            let reach = radius * self.between(0.6, 1.0);
            self.point(middle + way * reach)
        };
        (0..count).map(corner).collect()
    }

    fn shape(&mut self) -> String {
        let middle = DVec2::new(self.between(0.05, 0.95), self.between(0.05, 0.95));
        let radius = self.between(0.15, 0.3);
        match self.0.u8(..5) {
            0 => format!(
                "Circle(center: {:?}, radius: {})",
                self.point(middle),
                self.coordinate(radius)
            ),
            1 => {
                let ((x0, y0), (x1, y1)) =
                    (self.point(middle - 0.4 * radius), self.point(middle + radius));
                format!("Rectangle(x: ({x0}, {x1}), y: ({y0}, {y1}))")
            }
            2 => format!("Polygon(points: {:?})", self.star(middle, radius)),
            _ => {
                let bends = self.0.usize(1..3);
                format!(
                    "Plate(points: {:?})",
                    [&[self.point(middle)], &self.star(middle, radius)[..bends]].concat()
                )
            }
        }
    }

    /// A scene of gas at rest with these obstacles, whose `WALL`s are at the gas's temperature.
    fn scene(&mut self, obstacles: &str, may_wrap: bool) -> Scene {
        let walls =
            ["Specular", "Diffuse(temperature: 1)", "Diffuse(temperature: 1, accommodation: 0.5)"];
        let edges = match self.0.u8(..3) {
            0 if may_wrap => "",
            1 if may_wrap => "bottom: WALL, top: WALL",
            _ => "left: WALL, right: WALL, bottom: WALL, top: WALL",
        };
        let regimes = self.pick(&[
            "regimes: Kinetic",
            "regimes: Adaptive",
            "regimes: Fluid",
            "regimes: Fluid, fluid: NavierStokes",
            "regimes: Random(fraction: 0.5, seed: 1)",
            "regimes: Random(fraction: 0.5, seed: 2), fluid: NavierStokes",
        ]);
        let mut text = format!(
            "(grid: (x: (0, 1), y: (0, 1), cells: ({CELLS}, {CELLS}), refine: [{}]),
              gas: Dimensionless(knudsen: {}, velocity_dimensions: {}), velocities: {},
              initial: [(density: 1, temperature: 1)], boundaries: ({edges}), obstacles: [{obstacles}],
              {regimes}, time: (end: 0.1))",
            self.pick(&["", "", "(y: (0.5, 0.5), size: 0.05)"]),
            self.pick(if regimes.contains("Navier") { &["1e-4", "3e-3"] } else { &["1e-4", "1e-2", "100"] }),
            self.pick(&["2", "3"]),
            self.pick(&["Uniform(max: 5.5, points: 12)", "HalfRange(points: 8)"]),
        );
        while text.contains("WALL") {
            text = text.replacen("WALL", self.pick(&walls), 1);
        }
        let (scene, hatch) = (
            parse(&text),
            "Segments([(condition: Specular), (range: (0.3, 0.31), condition: Diffuse(temperature: 1))])",
        );
        // Unless the edge is periodic there, or a body covers it.
        Some(with(&scene, &[("boundaries.top", hatch)]))
            .filter(|scene| Simulation::builder(scene).check().is_ok())
            .unwrap_or(scene)
    }
}

/// Up to four shapes that may overlap, touch and leave the domain, at times within a vessel.
fn clutter(seed: u64) -> Scene {
    let dice = &mut Dice(Rng::with_seed(seed));
    let mut shapes: Vec<String> = (0..dice.0.usize(1..4)).map(|_| dice.shape()).collect();
    if dice.0.u8(..5) == 0 {
        shapes.push(format!(
            "Outside(Circle(center: (0.5, 0.5), radius: {}))",
            dice.coordinate(0.52)
        ));
    }
    let obstacles: Vec<String> =
        shapes.iter().map(|shape| format!("(shape: {shape}, wall: WALL)")).collect();
    dice.scene(&obstacles.join(", "), true)
}

fn stirred(scene: &Scene) -> Scene {
    let flow = r#"[(density: "1 + 0.3*sin(2*pi*x)", velocity: (0.4, "0.3*cos(2*pi*x)"), pressure: 1), (region: "hypot(x - 0.4, y - 0.6) < 0.25", density: 2, pressure: 2.5)]"#;
    with(scene, &[("initial", flow)])
}

fn fastest(simulation: &Simulation) -> f64 {
    gas(simulation).iter().map(|(_, cell)| cell.velocity.length()).fold(0.0, f64::max)
}

#[test]
fn gas_at_rest_stays_at_rest() {
    for seed in 0..150 {
        let mut simulation = start(&clutter(seed));
        (0..3).for_each(|_| simulation.step().unwrap());
        assert_below(&format!("speed of seed {seed}"), fastest(&simulation), 1e-11);
    }
}

#[test]
fn loads_account_for_all_that_the_gas_loses() {
    for seed in 0..60 {
        let mut simulation = start(&stirred(&clutter(seed)));
        let mass = simulation.totals().mass;
        let most = imbalance(&mut simulation).into_iter().fold(0.0, f64::max);
        assert_below(&format!("imbalance of seed {seed}"), most, 1e-13);
        assert_below("leak", simulation.totals().mass / mass - 1.0, 1e-13);
    }
}

/// At the automatic step, however the cells are cut. Sound may gather in a corner, but a speck that
/// grew would show in this time.
#[test]
fn noise_does_not_grow() {
    let noise =
        r#"[(density: 1, pressure: "1 + 1e-6*sin(1e4*x*y)", velocity: ("1e-6*sin(3e4*x*y)", 0))]"#;
    // These have dead ends, and gaps of one or two cells between mirrors.
    for seed in [7, 15, 72, 80, 92, 108, 112, 128, 141] {
        for (regimes, fluid, knudsen) in [
            ("Kinetic", "Euler", "100"),
            ("Fluid", "Euler", "1e-4"),
            ("Fluid", "NavierStokes", "1e-4"),
        ] {
            let settings = [("regimes", regimes), ("fluid", fluid), ("gas.knudsen", knudsen)];
            let scene =
                with(&clutter(seed), &[("initial", noise), ("velocities", "HalfRange(points: 8)")]);
            let mut simulation = start(&with(&scene, &settings));
            (0..300).for_each(|_| simulation.step().unwrap());
            assert_below(
                &format!("speed of seed {seed}, {settings:?}"),
                fastest(&simulation),
                3e-6,
            );
        }
    }
}

#[test]
fn a_blast_into_near_vacuum_stays_positive_and_conserves() {
    let blast = r#"[(density: 1e-6, temperature: 1), (region: "sin(9*x)*sin(7*y) > 0.2", density: 1, temperature: 1, velocity: (2.5, -1))]"#;
    let mut limited = 0;
    for seed in 0..24 {
        let settings = [
            ("initial", blast),
            ("velocities", "Uniform(max: 9, points: 16)"),
            ("gas.knudsen", "1e-4"),
        ];
        let scene = with(&with(&clutter(seed), &settings), &[("gas.tau", "(density_exponent: 0)")]);
        let mut simulation = start(&scene);
        let most = imbalance(&mut simulation).into_iter().fold(0.0, f64::max);
        assert_below(&format!("imbalance of seed {seed}"), most, 1e-12);
        limited += simulation.statistics().limited_cells;
    }
    assert_above("limited cells", limited as f64, 50.0);
}

#[test]
fn threads_and_resuming_change_no_bit() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..16 {
        let (scene, path) = (stirred(&clutter(seed)), folder.path().join("checkpoint"));
        let mut whole = start(&scene);
        (0..2).for_each(|_| whole.step().unwrap());
        whole.save_checkpoint(&path).unwrap();
        let resumed = Simulation::builder(&scene).threads(2).resume(&path).build().unwrap();
        let [whole, resumed] = [whole, resumed].map(finish);
        assert!(
            (whole.fields(), whole.loads()) == (resumed.fields(), resumed.loads()),
            "seed {seed}"
        );
    }
}

#[test]
fn a_steady_solve_finds_what_marching_does() {
    for seed in 0..8 {
        let warm = r#"Diffuse(temperature: "1 + 0.2*x")"#;
        let edges = format!("(left: {warm}, right: {warm}, bottom: {warm}, top: {warm})");
        let settings = [
            ("regimes", "Kinetic"),
            ("gas.knudsen", "0.2"),
            ("velocities", "HalfRange(points: 8)"),
        ];
        let scene = with(
            &with(&clutter(seed), &settings),
            &[("boundaries", &edges), ("obstacles.0.wall", warm)],
        );
        let solved = solve(&with(&scene, &[("solver", "Steady(tolerance: 1e-7)")]));
        let (folder, found) = (tempfile::tempdir().unwrap(), solved.fields());
        let path = folder.path().join("checkpoint");
        solved.save_checkpoint(&path).unwrap();
        let marched = finish(
            Simulation::builder(&with(&scene, &[("time.end", "0.3")]))
                .threads(1)
                .resume(&path)
                .build()
                .unwrap(),
        );
        assert_below(
            &format!("drift of seed {seed}"),
            largest_difference(&marched.fields(), &found),
            2e-3,
        );
    }
}

/// A plate from edge to edge, a body as thin as round-off, or a closed plate.
#[test]
fn no_wall_leaks_however_thin() {
    for seed in 0..45 {
        let dice = &mut Dice(Rng::with_seed(seed));
        let [low, middle, high] = [0.0, 0.47, 1.0].map(|y| {
            let x = dice.between(0.3, 0.7);
            (dice.coordinate(x), y)
        });
        let thickness = 10f64.powf(dice.between(-15.0, -2.0));
        let shape = match seed % 3 {
            0 => format!("Plate(points: [{low:?}, {middle:?}, {high:?}])"),
            1 => format!(
                "Polygon(points: [{low:?}, {high:?}, ({}, 1), ({}, 0)])",
                high.0 + thickness,
                low.0 + thickness
            ),
            _ => format!("Plate(points: [{low:?}, {middle:?}, (0, 0.8), (-1, 0), {low:?}])"),
        };
        let scene = dice.scene(&format!("(shape: {shape}, wall: Specular)"), false);
        let shove = r#"[(density: 1, temperature: 1), (region: "x < 0.15 && y < 0.3", density: 3, temperature: 1.2)]"#;
        let simulation = run(&with(&scene, &[("initial", shove), ("time.end", "0.6")]));
        let beyond = gas(&simulation).into_iter().filter(|(centre, _)| centre.x > 0.75);
        let stir = beyond.map(|(_, cell)| cell.velocity.length()).fold(0.0, f64::max);
        assert_above("stir before the wall", fastest(&simulation), 0.01);
        assert_below(&format!("stir beyond the wall of seed {seed}"), stir, 1e-11);
    }
}

#[test]
fn volumes_and_areas_are_the_true_ones() {
    for seed in 0..200 {
        let dice = &mut Dice(Rng::with_seed(seed));
        let (corners, radius) = (dice.star(DVec2::splat(0.5), 0.3), dice.between(0.42, 0.5));
        let obstacles = format!(
            "(name: \"star\", shape: Polygon(points: {corners:?})),
             (name: \"vessel\", shape: Outside(Circle(center: (0.5, 0.5), radius: {radius})))"
        );
        let sides = || {
            (0..corners.len())
                .map(|k| [k, (k + 1) % corners.len()].map(|k| DVec2::from(corners[k])))
        };
        let area = 0.5 * sides().map(|[a, b]| a.perp_dot(b)).sum::<f64>().abs();
        let simulation = start(&dice.scene(&obstacles, true));
        let length = |name| {
            simulation.panel_loads(name).unwrap().iter().map(|panel| panel.length).sum::<f64>()
        };
        assert_close("volume", simulation.totals().mass + area, PI * radius * radius, 1e-5);
        assert_close("perimeter", length("star"), sides().map(|[a, b]| a.distance(b)).sum(), 3e-3);
        assert_close("circumference", length("vessel"), TAU * radius, 4e-3);
    }
}

#[test]
fn a_sliver_does_not_shorten_the_step() {
    let step = |shape: String, regimes: &str| {
        let mut simulation = start(&parse(&format!(
            "(grid: (x: (0, 1), y: (0, 1), cells: (16, 16)), gas: Dimensionless(knudsen: 0.01), velocities: HalfRange(points: 8),
              initial: [(density: 1, temperature: 1)], regimes: {regimes}, time: (end: 1),
              obstacles: [(shape: {shape}, wall: Diffuse(temperature: 1))])"
        )));
        simulation.step().unwrap();
        simulation.clock().dt()
    };
    let dice = &mut Dice(Rng::with_seed(1));
    for regimes in ["Kinetic", "Fluid"] {
        let whole = step("Rectangle(x: (0.375, 0.625), y: (0.375, 0.625))".into(), regimes);
        for exponent in 2..12 {
            let (edge, radius) = (0.625 - 0.1f64.powi(exponent), dice.between(0.1, 0.15));
            for shape in [
                format!("Rectangle(x: (0.375, {edge}), y: (0.375, {edge}))"),
                format!("Circle(center: ({edge}, 0.5), radius: {radius})"),
                format!("Plate(points: [(0.3, {edge}), ({edge}, {})])", 4.0 * radius),
            ] {
                assert_above(&shape.clone(), step(shape, regimes) / whole, 0.95);
            }
        }
    }
}

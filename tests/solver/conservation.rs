//! What must hold in any flow: totals, uniform states, positivity and symmetry.

use fastrand::Rng;
use rarefy::glam::DVec2;
use rarefy::{Conserved, Scene, Simulation};

use crate::common::*;

/// Runs to the end, and returns how far mass, momentum and energy are from what the start and the
/// reported loads add up to, relative to the mass and the energy.
pub fn imbalance(simulation: &mut Simulation) -> [f64; 3] {
    let (first, mut lost) = (simulation.totals(), Conserved::ZERO);
    while !simulation.is_finished() {
        simulation
            .step()
            .unwrap_or_else(|error| panic!("{error}\n{}", simulation.scene().to_ron()));
        for load in simulation.loads() {
            lost += Conserved::new(load.mass_flow, load.force, load.energy_flow)
                * simulation.clock().dt();
        }
    }
    let gap = simulation.totals() + lost - first;
    [
        gap.mass / first.mass,
        gap.momentum.length() / (first.mass * first.energy).sqrt(),
        gap.energy / first.energy,
    ]
    .map(f64::abs)
}

pub fn blast(dimensions: usize) -> Scene {
    parse(&format!(
        r#"(grid: (x: (0, 1), y: (0, 1), cells: (20, 18)), gas: Dimensionless(knudsen: 1e-3, velocity_dimensions: {dimensions}),
            velocities: Uniform(max: 6, points: 12), regimes: Adaptive(eta: 2e-3, delta: 1e-2), time: (end: 0.5),
            initial: [(density: 1, velocity: (0.3, 0.1), pressure: 1), (region: "hypot(x - 0.3, y - 0.4) < 0.2", density: 2, pressure: 3)])"#
    ))
}

#[test]
fn totals_hold_while_cells_switch() {
    let closed = [
        ("boundaries", "(left: Specular, right: Specular, bottom: Specular, top: Specular)"),
        ("obstacles", "[(shape: Circle(center: (0.7, 0.6), radius: 0.12))]"),
    ];
    for (dimensions, collisions) in [(2, "EsBgk"), (3, "EsBgk"), (3, "Shakhov"), (2, "Bgk")] {
        for walls in [&closed[..], &[]] {
            let mut simulation =
                start(&with(&with(&blast(dimensions), walls), &[("collisions", collisions)]));
            let first = simulation.totals();
            simulation.run().unwrap();
            let (last, statistics) = (simulation.totals(), simulation.statistics());
            assert!(
                statistics.regime_switches > 400
                    && statistics.kinetic_fraction < statistics.kinetic_fraction_peak,
                "{statistics:?}"
            );
            assert_below("mass drift", last.mass / first.mass - 1.0, 1e-13);
            assert_below("energy drift", last.energy / first.energy - 1.0, 1e-13);
            if walls.is_empty() {
                assert_below("momentum drift", (last.momentum - first.momentum).length(), 1e-13);
            }
        }
    }
}

#[test]
fn a_uniform_flow_stays_uniform_across_a_random_partition() {
    // Grids so coarse that a sampled Maxwellian would be off by percents.
    for velocities in [
        "Uniform(max: 4, points: 6)",
        "HalfRange(points: 8)",
        "PerAxis(x: GaussHermite(points: 5), y: Uniform(min: -5, max: 4, points: 9))",
    ] {
        for dimensions in [2, 3] {
            let uniform = [
                ("initial", "[(density: 2, velocity: (0.7, -0.4), pressure: 3)]"),
                ("regimes", "Random(fraction: 0.5, seed: 3)"),
                ("time.end", "0.1"),
            ];
            let simulation =
                start(&with(&with(&blast(dimensions), &uniform), &[("velocities", velocities)]));
            assert_close("kinetic share", simulation.statistics().kinetic_fraction, 0.5, 0.15);
            let first = simulation.fields();
            assert_below("change", largest_difference(&first, &finish(simulation).fields()), 1e-13);
        }
    }
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// A tiny scene with rough gas and awkward obstacles, its own mirror image in y if `symmetric`.
pub fn random_scene(random: &mut Rng, symmetric: bool) -> Scene {
    let (columns, rows) = (random.usize(1..10), random.usize(1..10));
    let height = if symmetric { format!("abs(y - {})", rows as f64 / 2.0) } else { "y".into() };
    let mut noise = |size: f64| {
        format!(
            "{size}*sin({}*x + {}*{height} + {})",
            9.0 * random.f64(),
            9.0 * random.f64(),
            6.0 * random.f64()
        )
    };
    let (density, temperature, across, along) = (noise(3.0), noise(0.6), noise(1.0), noise(1.0));
    let sign = if symmetric { format!("sign(y - {})", rows as f64 / 2.0) } else { "1".into() };
    let walls = [
        "Specular",
        "Diffuse(temperature: 1.3)",
        "Diffuse(temperature: 0.8, velocity: (0.4, 0), accommodation: 0.6)",
    ];
    let open = [
        "Outflow",
        "Vacuum",
        "Inflow(density: 2, velocity: (0.5, 0), temperature: 1)",
        "FarField(density: 1, pressure: 1)",
        "PressureOutlet(pressure: 1)",
    ];
    let mut edges = String::new();
    for (low, high) in [("left", "right"), ("bottom", "top")]
        .into_iter()
        .filter(|_| random.bool())
        .collect::<Vec<_>>()
    {
        let [first, second] = [(); 2].map(|()| pick(random, &[&walls[..], &walls, &open].concat()));
        edges += &format!(
            "{low}: {first}, {high}: {},",
            if symmetric && low == "bottom" { first } else { second }
        );
    }
    // Blocks one or two cells across: thin, a cell apart, or on an edge. The first column stays gas.
    let mut obstacles = String::new();
    for _ in 0..if columns > 1 { random.usize(..4) } else { 0 } {
        let (left, bottom, wall) =
            (random.usize(1..columns), random.usize(..rows), pick(random, &walls));
        let (right, top) = (left + random.usize(1..3), (bottom + random.usize(1..3)).min(rows));
        for (bottom, top) in [(bottom, top), (rows - top, rows - bottom)]
            .into_iter()
            .take(1 + usize::from(symmetric))
        {
            obstacles += &format!(
                "(shape: Rectangle(x: ({left}, {right}), y: ({bottom}, {top})), wall: {wall}),"
            );
        }
    }
    let partition = format!("Random(fraction: 0.5, seed: {})", random.u32(..));
    let regimes = pick(
        random,
        &["Kinetic", "Fluid", "Adaptive", "Adaptive(eta: 0.02, delta: 0.1)", &partition]
            [..if symmetric { 4 } else { 5 }],
    )
    .to_owned();
    let knudsen = pick(random, &["1e-8", "1e-2", "1e-2", "1", "1e3"]);
    // In the thinnest gas, viscosity would leave a fixed fluid cell next to no step.
    let fluid = if knudsen != "1e3" && random.bool() { "fluid: NavierStokes," } else { "" };
    parse(&format!(
        r#"(grid: (x: (0, {columns}), y: (0, {rows}), cells: ({columns}, {rows})),
            gas: Dimensionless(knudsen: {knudsen}, velocity_dimensions: {}), {fluid} collisions: {}, velocities: {},
            initial: [(density: "exp({density})", temperature: "exp({temperature})", velocity: ("{across}", "{sign}*{along}"))],
            boundaries: ({edges}), obstacles: [{obstacles}], regimes: {regimes}, time: (end: 3, scheme: {}))"#,
        random.usize(2..4),
        pick(random, &["Bgk", "EsBgk", "Shakhov"]),
        pick(
            random,
            &[
                "Uniform(max: 7, points: 16)",
                "Uniform(max: 6, points: 13)",
                "HalfRange(points: 14, temperature: 1.5)"
            ]
        ),
        pick(random, &["Ars222", "Ars233", "Ars233", "Ars443"]),
    ))
}

#[test]
fn random_scenes_stay_positive_and_their_balances_close() {
    let (mut random, mut limited) = (Rng::with_seed(5), 0);
    for _ in 0..150 {
        let mut simulation = start(&random_scene(&mut random, false));
        let gaps = imbalance(&mut simulation);
        assert!(gaps.iter().all(|&gap| gap < 1e-12), "{gaps:?}\n{}", simulation.scene().to_ron());
        assert!(gas(&simulation).iter().all(|(_, cell)| cell.density > 0.0
            && cell.temperature > 0.0
            && cell.numbers().all(f64::is_finite)));
        let mass = simulation.totals().mass;
        assert!(
            simulation
                .loads()
                .iter()
                .all(|load| !load.kind.is_solid() || load.mass_flow.abs() < 1e-13 * mass)
        );
        limited += simulation.statistics().limited_cells;
    }
    assert_above("cells that met the limiter", limited as f64, 1.0);
}

#[test]
fn random_symmetric_scenes_stay_symmetric() {
    let mut random = Rng::with_seed(6);
    for _ in 0..80 {
        let simulation = run(&random_scene(&mut random, true));
        assert!(
            asymmetry(&simulation) < 1e-9,
            "{}\n{}",
            asymmetry(&simulation),
            simulation.scene().to_ron()
        );
    }
}

#[test]
fn the_units_of_length_and_density_leave_no_trace() {
    let scene = |length: f64, density: f64| {
        parse(&format!(
            r#"(grid: (x: (0, {length:e}), y: (0, {length:e}), cells: (20, 20)), gas: Dimensionless(knudsen: {:e}),
                initial: [(density: {density:e}, velocity: (1, 0), temperature: 1), (region: "x/{length:e} < 0.2", density: {:e}, temperature: 1)],
                boundaries: (left: Specular, right: Outflow), time: (end: {:e}),
                obstacles: [(shape: Circle(center: ({:e}, {:e}), radius: {:e}), wall: Diffuse(temperature: 1))])"#,
            1e-4 * length,
            5.0 * density,
            0.05 * length,
            0.6 * length,
            0.5 * length,
            0.16 * length,
        ))
    };
    for mode in ["hybrid", "fluid"] {
        let plain = gas(&run(&in_mode(&scene(1.0, 1.0), mode)));
        for (length, density) in [(1e6, 1.0), (1e-6, 1.0), (1.0, 1e6), (1.0, 1e-6)] {
            let scaled = gas(&run(&in_mode(&scene(length, density), mode)));
            let apart = plain.iter().zip(&scaled).map(|((_, a), (_, b))| {
                DVec2::new(a.density - b.density / density, a.temperature - b.temperature).length()
                    + a.velocity.distance(b.velocity)
            });
            assert_below(
                &format!("{mode}, length {length:e}, density {density:e}"),
                apart.max_by(f64::total_cmp).unwrap(),
                1e-11,
            );
        }
    }
}

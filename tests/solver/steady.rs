//! The steady solver's answers against marching, theory and published tables.

use std::f64::consts::{SQRT_2, TAU};

use rarefy::scene::Solver;
use rarefy::{CellValues, Error, Scene, Simulation};

use crate::common::*;
use crate::{ducts, random_scenes};

fn cavity(delta: f64, cells: usize) -> Scene {
    let (pressure, cells) = ((85924.0 * delta / 12.04).to_string(), format!("({cells}, {cells})"));
    built_in(
        "cavity",
        &[("initial.0.pressure", &pressure), ("grid.cells", &cells), ("regimes", "Kinetic")],
    )
}

fn agrees_with_marching(cells: usize) {
    for delta in [1.0, 12.04] {
        let scene = with(&cavity(delta, cells), &[("time.steady", "3e-4"), ("time.end", "1")]);
        let (marched, solved) = (run(&scene), solve(&scene));
        let pairs = gas(&marched).into_iter().zip(gas(&solved));
        let apart =
            pairs.map(|((_, a), (_, b))| a.velocity.distance(b.velocity)).fold(0.0, f64::max);
        assert_below("velocity, in lid speeds", apart / 50.566, 1e-3);
        assert_close(
            "drag on the lid",
            solved.loads()[3].force.x,
            marched.loads()[3].force.x,
            1e-3,
        );
        assert_close("mass", solved.totals().mass, marched.totals().mass, 1e-9);
    }
}

#[test]
fn a_cavity_gets_the_answer_that_marching_does() {
    agrees_with_marching(12);
}

#[test]
#[ignore = "long"]
fn the_whole_cavity_gets_the_answer_that_marching_does() {
    agrees_with_marching(45);
}

#[test]
fn every_model_and_regime_gets_the_answer_that_marching_does() {
    let scene = parse(
        "(grid: (x: (0, 1), y: (0, 1), cells: (1, 12)), gas: Dimensionless(knudsen: 0.2), velocities: HalfRange(points: 8),
          initial: [(density: 1, temperature: 1)], acceleration: (0.05, -0.2), time: (end: 400, steady: 1e-5),
          boundaries: (bottom: Diffuse(temperature: 1, accommodation: 0.7), top: Diffuse(temperature: 1.3, velocity: (0.2, 0))))",
    );
    for (model, regimes) in [("EsBgk", "Kinetic"), ("Bgk", "Adaptive"), ("Shakhov", "Kinetic")] {
        let scene =
            with(&scene, &[("collisions", model), ("regimes", regimes), ("time.scheme", "Ars443")]);
        assert_below(
            model,
            largest_difference(&run(&scene).fields(), &solve(&scene).fields()),
            1e-4,
        );
    }
}

#[test]
fn the_iterations_do_not_grow_with_the_density() {
    for delta in [0.01, 1.0, 12.0, 100.0, 333.0] {
        assert_below("iterations", solve(&cavity(delta, 24)).statistics().iterations as f64, 40.0);
    }
}

/// What leaves by the right end, which must be what enters by the left.
fn flow_through(duct: &Simulation) -> f64 {
    let loads = duct.loads();
    assert_close("inflow", -loads[0].mass_flow, loads[1].mass_flow, 1e-4);
    2.0 * loads[1].mass_flow
}

#[test]
fn free_molecular_ducts_have_clausings_transmission() {
    // Sharipov and Seleznev (1998), with further digits from Foley.
    for (length, exact, bound) in
        [(1.0, 0.68438, 0.005), (10.0, 0.24056, 0.005), (100.0, 0.04709, 0.01)]
    {
        let duct = run(&parse(&ducts::free_molecular(length)));
        assert_close("transmission", flow_through(&duct) * TAU.sqrt(), exact, bound);
    }
}

/// The flow rate of plane Poiseuille flow under BGK, from Sone, Itakura and Handa (1998).
fn poiseuille_rate(delta: f64) -> f64 {
    const BY_K: [(f64, f64); 12] = [
        (0.01, 17.69),
        (0.0203, 9.246),
        (0.05, 4.397),
        (0.1022, 2.735),
        (0.2024, 1.982),
        (0.4984, 1.596),
        (1.019, 1.539),
        (2.018, 1.603),
        (4.968, 1.806),
        (10.15, 2.038),
        (20.11, 2.305),
        (100.0, 3.05),
    ];
    let after = BY_K.partition_point(|&(k, _)| k * delta < 1.0).clamp(1, BY_K.len() - 1);
    // Without its viscous part it is nearly straight in the logarithm.
    let [(x0, y0), (x1, y1)] =
        [BY_K[after - 1], BY_K[after]].map(|(k, rate)| (k.ln(), rate - 1.0 / (6.0 * k)));
    delta / 6.0 + y0 + (y1 - y0) * (-delta.ln() - x0) / (x1 - x0)
}

/// The position and the mean of a quantity of the cross-section nearest to `x`.
fn section(simulation: &Simulation, x: f64, of: impl Fn(&CellValues) -> f64) -> (f64, f64) {
    let (grid, fields) = (simulation.grid(), simulation.fields());
    let (columns, rows) = grid.shape();
    let distance = |column: &usize| (grid.center_of((*column, 0)).x - x).abs();
    let column = (0..columns).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
    let sum = |of: &dyn Fn(&CellValues) -> f64| {
        (0..rows).map(|row| grid.volume_of((column, row)) * of(&fields[(column, row)])).sum::<f64>()
    };
    (grid.center_of((column, 0)).x, sum(&of) / sum(&|_| 1.0))
}

#[test]
fn a_long_duct_follows_the_poiseuille_tables() {
    for (delta, outlet) in
        [(0.1, 0.9), (1.0, 0.9), (10.0, 0.9), (100.0, 0.9), (100.0, 1e-3), (100.0, 0.0)]
    {
        let duct = run(&parse(&ducts::long(delta, outlet)));
        // Clear of the ends, which the tables know nothing of.
        let [(from, high), (to, low)] =
            [15.0, 85.0].map(|x| section(&duct, x, |cell| cell.pressure));
        let rates = (0..100)
            .map(|k| poiseuille_rate(delta * (low + (high - low) * (f64::from(k) + 0.5) / 100.0)));
        let tabulated = rates.sum::<f64>() / 100.0 * (high - low) / (to - from) / SQRT_2;
        println!("delta {delta}, outlet {outlet}");
        assert_close("flow", flow_through(&duct), tabulated, 0.02);
    }
}

#[test]
fn thermal_transpiration_obeys_onsagers_relation() {
    let gas = "gas: Dimensionless(knudsen: 0.7, tau: (density_exponent: 1)), velocities: HalfRange(points: 16),
               initial: [(pressure: 1, temperature: 1)], regimes: Kinetic, solver: Steady";
    let wall = r#"Diffuse(temperature: "1 + 2e-4*(x - 20)")"#;
    let closed = run(&parse(&format!(
        "(grid: (x: (0, 40), y: (0, 0.5), cells: (40, 10)), {gas}, boundaries: (left: {wall}, right: {wall}, top: {wall}, bottom: Specular))"
    )));
    let pushed = run(&parse(&format!(
        "(grid: (x: (0, 1), y: (0, 0.5), cells: (1, 10)), {gas}, acceleration: (1e-3, 0), boundaries: (top: Diffuse(temperature: 1), bottom: Specular))"
    )));
    let [(from, low), (to, high)] = [12.5, 27.5].map(|x| section(&closed, x, |cell| cell.pressure));
    let carried = -mean(&pushed, |_, cell| cell.heat_flux.x)
        / mean(&pushed, |_, cell| cell.pressure * cell.velocity.x);
    assert_close(
        "exponent of the pressure",
        (high / low).ln() / (2e-4 * (to - from)),
        carried,
        0.01,
    );
}

/// The largest difference of the density, velocity or temperature, each in its own range.
fn error_in_fields(rough: &Simulation, fine: &Simulation) -> f64 {
    let numbers = |simulation| {
        let of = |(_, cell): (_, CellValues)| {
            [cell.density, cell.velocity.x, cell.velocity.y, cell.temperature]
        };
        gas(simulation).into_iter().map(of).collect::<Vec<_>>()
    };
    let (rough, fine) = (numbers(rough), numbers(fine));
    let most = |of: &dyn Fn(&[f64; 4]) -> f64| fine.iter().map(of).fold(f64::MIN, f64::max);
    let (range, speed) = (
        |k: usize| most(&|cell| cell[k]) + most(&|cell| -cell[k]),
        most(&|cell| cell[1].hypot(cell[2])),
    );
    let (ranges, heat) = ([range(0), speed, speed, range(3)], most(&|cell| cell[3]));
    let wholes = [most(&|cell| cell[0]), heat.sqrt(), heat.sqrt(), heat];
    // A field that hardly varies is held against a tenth of the one that varies most.
    let least = 0.1 * (0..4).map(|k| ranges[k] / wholes[k]).fold(1e-6, f64::max).min(1.0);
    let errors = rough.iter().zip(&fine).flat_map(|(a, b)| {
        (0..4).map(move |k| (a[k] - b[k]).abs() / ranges[k].max(least * wholes[k]))
    });
    errors.fold(0.0, f64::max)
}

/// Returns how many converge. Each is held against a solve that is a hundred times tighter.
fn solve_random_scenes(seeds: std::ops::Range<u64>, scene_of: fn(u64) -> String) -> usize {
    let mut errors = Vec::new();
    let converges = |&seed: &u64| {
        let mut scene = parse(&scene_of(seed));
        let mut rough = start(&scene);
        if let Err(error) = rough.run() {
            assert!(
                matches!(error, Error::Stalled { .. }) && !rough.statistics().steady,
                "{seed}: {error}"
            );
            println!("seed {seed}: {error}");
            return false;
        }
        scene.solver = Solver::steady_within(1e-6);
        let mut fine = start(&scene);
        // With other cells at first order, it would solve other equations.
        if fine.run().is_ok() && fine.statistics().limited_cells == rough.statistics().limited_cells
        {
            errors.push(error_in_fields(&rough, &fine));
            assert_below(&format!("seed {seed}"), errors[errors.len() - 1], 2e-4);
        }
        true
    };
    let count = seeds.filter(converges).count();
    errors.sort_by(f64::total_cmp);
    println!(
        "{count} converge; of {} errors the median is {:.1e}, the largest {:.1e}",
        errors.len(),
        errors[errors.len() / 2],
        errors[errors.len() - 1]
    );
    count
}

#[test]
fn random_scenes_converge_within_the_tolerance() {
    assert_eq!(solve_random_scenes(0..12, random_scenes::scene), 12);
}

#[test]
#[ignore = "long"]
fn two_hundred_random_scenes_converge_within_the_tolerance() {
    assert!(solve_random_scenes(0..200, random_scenes::scene) >= 196);
}

fn dense_scene(seed: u64) -> String {
    random_scenes::scene_within(seed, [1e-6, 2e-2]).replace("regimes: Kinetic", "regimes: Adaptive")
}

#[test]
fn dense_random_scenes_converge_within_the_tolerance() {
    assert_above("converged", solve_random_scenes(10_000..10_016, dense_scene) as f64, 15.0);
}

#[test]
#[ignore = "takes minutes"]
fn many_dense_random_scenes_converge_within_the_tolerance() {
    assert_above("converged", solve_random_scenes(10_000..10_200, dense_scene) as f64, 190.0);
}

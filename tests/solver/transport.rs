//! Relaxation, viscosity, conduction, free streaming and body forces against theory.

use std::f64::consts::TAU;

use rarefy::{KineticState, Scene, Simulation};

use crate::common::*;
use crate::paper::sod_error;

/// Each model, with how much faster than the distribution its stress and its heat flux relax.
const MODELS: [(&str, f64, f64); 3] =
    [("EsBgk(beta: -0.5)", 1.5, 1.0), ("Bgk", 1.0, 1.0), ("Shakhov(prandtl: 0.7)", 1.0, 0.7)];

#[test]
fn stress_and_heat_flux_of_a_gas_at_rest_relax_at_the_analytic_rates() {
    for (dimensions, (model, stress_rate, heat_rate)) in
        [2, 3].into_iter().flat_map(|d| MODELS.map(|model| (d, model)))
    {
        let mut simulation = start(&parse(&format!(
            "(grid: (x: (0, 1), y: (0, 1), cells: (1, 1)), collisions: {model}, velocities: Uniform(max: 9, points: 36), regimes: Kinetic,
              gas: Dimensionless(knudsen: 1, velocity_dimensions: {dimensions}, tau: (density_exponent: 1)),
              initial: [(density: 2, temperature: 1)], time: (end: 0.6, step: Fixed(0.002)))"
        )));
        let (velocities, cell) =
            (simulation.physics().velocities.clone(), simulation.entity((0, 0)).unwrap());
        simulation.world_mut().get_mut::<KineticState>(cell).unwrap().edit(&velocities, |f| {
            for node in velocities.nodes() {
                let (x, y) = node.velocity.into();
                let distortion =
                    1.0 + 0.1 * (x * x - y * y) + 0.3 * x * y + 0.02 * x * (x * x - 3.0);
                [Some(node.index), node.hidden_index]
                    .into_iter()
                    .flatten()
                    .for_each(|index| f[index] *= distortion);
            }
        });
        let (first, last) = (simulation.fields()[(0, 0)], finish(simulation).fields()[(0, 0)]);
        assert_close("stress at the start", first.stress[0], 0.4, 1e-9);
        for (before, after, rate) in [
            (first.stress[0], last.stress[0], stress_rate),
            (first.stress[1], last.stress[1], stress_rate),
            (first.heat_flux.x, last.heat_flux.x, heat_rate),
        ] {
            assert_close(model, after / before, f64::exp(-2.0 * rate * 0.6), 1e-7);
        }
    }
}

fn line(gas: &str, model: &str, initial: &str) -> Scene {
    parse(&format!(
        "(grid: (x: (0, 1), y: (0, 1), cells: (64, 1)), gas: {gas}, collisions: {model}, initial: [({initial})],
          velocities: GaussHermite(points: 8), regimes: Kinetic, time: (end: 1))"
    ))
}

/// The decay rate of the longest sine wave in some quantity, once the start has been forgotten.
fn decay_rate(scene: &Scene, quantity: impl Fn(&rarefy::CellValues) -> f64) -> f64 {
    let mut simulation = start(scene);
    let [early, late] = [0.1, 1.1].map(|time| {
        simulation.advance_to(time).unwrap();
        mean(&simulation, |centre, cell| quantity(cell) * (TAU * centre.x).sin())
    });
    (early / late).ln()
}

#[test]
fn shear_and_heat_waves_decay_with_the_viscosity_and_conductivity_of_the_theory() {
    const KNUDSEN: f64 = 0.004;
    for (dimensions, (model, stress_rate, heat_rate)) in
        [2, 3].into_iter().flat_map(|d| MODELS.map(|model| (d, model)))
    {
        let gas = format!("Dimensionless(knudsen: {KNUDSEN}, velocity_dimensions: {dimensions})");
        let shear =
            line(&gas, model, r#"density: 1, temperature: 1, velocity: (0, "1e-4*sin(2*pi*x)")"#);
        assert_close(
            "viscosity",
            decay_rate(&shear, |cell| cell.velocity.y),
            KNUDSEN / stress_rate * TAU * TAU,
            0.01,
        );
        // The entropy, which the sound waves that the start sets off do not carry.
        let heat = line(&gas, model, r#"pressure: 1, temperature: "1 + 1e-4*sin(2*pi*x)""#);
        let entropy = |cell: &rarefy::CellValues| {
            f64::from(dimensions) / 2.0 * cell.temperature.ln() - cell.density.ln()
        };
        assert_close(
            "conductivity",
            decay_rate(&heat, entropy),
            KNUDSEN / heat_rate * TAU * TAU,
            0.015,
        );
    }
}

#[test]
fn a_real_gas_has_the_viscosity_that_it_is_given() {
    for (model, ..) in MODELS {
        let gas = "Custom(gas_constant: 0.002, viscosity: (value: 0.002, at: 100, exponent: 0.75))";
        let scene =
            line(gas, model, r#"density: 3, temperature: 400, velocity: (0, "1e-4*sin(2*pi*x)")"#);
        assert_close(
            model,
            decay_rate(&scene, |cell| cell.velocity.y),
            0.002 * 4f64.powf(0.75) / 3.0 * TAU * TAU,
            0.015,
        );
    }
}

#[test]
fn one_step_size_serves_from_free_streaming_to_the_euler_limit() {
    let tube = |knudsen: &str| {
        let overrides = [
            ("grid.cells", "(1, 150)"),
            ("regimes", "Kinetic"),
            (
                "velocities",
                "PerAxis(x: Uniform(max: 6, points: 16), y: Uniform(max: 6, points: 96))",
            ),
        ];
        run(&with(
            &built_in("sod", &overrides),
            &[("gas.knudsen", knudsen), ("time.step", "Cfl(0.85)")],
        ))
    };
    let runs = ["1e3", "1", "1e-3", "1e-6", "1e-9", "1e-12", "0"].map(tube);
    assert!(
        runs.iter().all(
            |run| run.clock().steps() == runs[0].clock().steps() && run.warnings().count() == 0
        )
    );
    // Without collisions, what is at y came from the left if it is faster than (y - 1/2) / t.
    let faster_than = |speed: f64| {
        (0..4000)
            .map(|k| (-0.5 * (speed + (f64::from(k) + 0.5) * 0.005).powi(2)).exp())
            .sum::<f64>()
            * 0.005
            / TAU.sqrt()
    };
    let streamed =
        |y: f64| faster_than((y - 0.5) / 0.15) + 0.125 * faster_than(-(y - 0.5) / 0.15 / 0.5);
    assert_below(
        "from free streaming",
        mean(&runs[0], |centre, cell| (cell.density - streamed(centre.y)).abs()),
        5e-4,
    );
    assert_below("from Euler", sod_error(&runs[5]), 0.0075);
    assert_below("from the limit itself", distance(&runs[5].fields(), &runs[6].fields()), 1e-9);
}

#[test]
fn a_body_force_accelerates_the_gas_without_heating_it() {
    let scene = with(
        &line("Dimensionless(knudsen: 0.1)", "EsBgk", "density: 2, temperature: 1"),
        &[("acceleration", r#"("2*t", -0.5)"#), ("grid.cells", "(8, 1)")],
    );
    for regimes in ["Kinetic", "Fluid", "Random(fraction: 0.5)"] {
        for (_, cell) in gas(&run(&with(
            &scene,
            &[
                ("regimes", regimes),
                ("time.step", "Fixed(0.01)"),
                ("velocities", "Uniform(max: 7, points: 20)"),
            ],
        ))) {
            assert_below(
                regimes,
                cell.velocity.distance((1.0, -0.5).into()) + (cell.temperature - 1.0).abs(),
                1e-5,
            );
        }
    }
}

#[test]
fn a_body_force_shifts_a_distribution_far_from_equilibrium() {
    let scene = with(
        &line("Dimensionless(knudsen: 1e9)", "Bgk", "density: 1, temperature: 1"),
        &[("grid.cells", "(1, 1)"), ("acceleration", "(1, -0.5)")],
    );
    let mut simulation = start(&with(&scene, &[("velocities", "Uniform(max: 8, points: 80)")]));
    let beams = |x: f64, y: f64| {
        (-(x - 1.5).powi(2) - y * y).exp() + 0.5 * (-(x + 1.5).powi(2) - (y - 1.0).powi(2)).exp()
    };
    let (velocities, cell) =
        (simulation.physics().velocities.clone(), simulation.entity((0, 0)).unwrap());
    simulation.world_mut().get_mut::<KineticState>(cell).unwrap().edit(&velocities, |f| {
        for node in velocities.nodes() {
            f[node.index] = node.weight * beams(node.velocity.x, node.velocity.y);
            f[node.hidden_index.unwrap()] = f[node.index];
        }
    });
    let f = finish(simulation).distribution((0, 0)).unwrap();
    let errors = velocities.nodes().map(|node| {
        (f[node.index] / node.weight - beams(node.velocity.x - 1.0, node.velocity.y + 0.5)).abs()
    });
    assert_below("from the shifted beams", errors.fold(0.0, f64::max), 0.015);
}

#[test]
fn an_atmosphere_settles_to_the_barometric_law() {
    let scene = parse(
        "(grid: (x: (0, 1), y: (0, 1), cells: (1, 24)), gas: Dimensionless(knudsen: 0.2), initial: [(density: 1, temperature: 1)], acceleration: (0, -0.5),
          boundaries: (bottom: Diffuse(temperature: 1), top: Diffuse(temperature: 1)), time: (end: 100, steady: 1e-3))",
    );
    let simulation: Simulation = run(&scene);
    assert!(simulation.statistics().steady);
    let barometric = |y: f64| 0.5 * (-0.5 * y).exp() / (1.0 - (-0.5f64).exp());
    assert_below(
        "error",
        mean(&simulation, |centre, cell| (cell.density - barometric(centre.y)).abs()),
        1e-3,
    );
}

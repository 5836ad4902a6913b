//! Gas between walls whose cells are many free paths wide.

use std::f64::consts::SQRT_2;

use rarefy::Scene;

use crate::common::*;

/// BGK's slip length, in units of `mu v0 / p` (Barichello and Siewert).
const SLIP: f64 = 1.016191;

fn channel(delta: f64, cells: usize, overrides: Overrides) -> Scene {
    let (knudsen, cells) = ((1.0 / (SQRT_2 * delta)).to_string(), format!("(1, {cells})"));
    let scene = built_in(
        "poiseuille",
        &[
            ("gas.knudsen", &knudsen),
            ("grid.cells", &cells),
            ("velocities", "HalfRange(points: 8)"),
        ],
    );
    with(&scene, overrides)
}

fn assert_follows_slip_theory(simulation: &rarefy::Simulation, delta: f64, force: f64) {
    // The parabola and its slip, at the middle of a cell.
    let exact = |y: f64| force / SQRT_2 * (delta * (0.25 - y * y) + SLIP + 1.0 / delta);
    let ratio =
        mean(simulation, |_, cell| cell.velocity.x) / mean(simulation, |centre, _| exact(centre.y));
    assert_close(&format!("flow at delta {delta}"), ratio, 1.0, 0.01);
}

#[test]
fn ten_kinetic_cells_give_poiseuille_flow_however_dense_the_gas() {
    for delta in [100.0, 1e3, 1e4] {
        let force = 1e-3 / delta;
        assert_follows_slip_theory(
            &solve(&channel(delta, 10, &[("acceleration.0", &force.to_string())])),
            delta,
            force,
        );
    }
    let marched = run(&channel(100.0, 10, &[("acceleration.0", "1e-5"), ("time.steady", "1e-3")]));
    assert_follows_slip_theory(&marched, 100.0, 1e-5);
}

#[test]
fn the_automatic_step_is_stable_in_narrow_gaps_of_wide_cells() {
    let ripples = r#"[(density: "1 + 1e-3*sin(17*y)", temperature: 1, velocity: ("1e-3*cos(23*y)", "1e-3*sin(31*y)"))]"#;
    for (cells, share) in [(3, 1.0), (3, 0.05), (4, 0.5), (6, 0.05)] {
        let wall = format!("Diffuse(temperature: 1, accommodation: {share})");
        let overrides = [
            ("initial", ripples),
            ("acceleration.0", "0"),
            ("boundaries.top", &wall),
            ("boundaries.bottom", &wall),
        ];
        let mut simulation = start(&channel(1e3, cells, &overrides));
        (0..3000).for_each(|_| simulation.step().unwrap());
        assert_below("speed", mean(&simulation, |_, cell| cell.velocity.length()), 1e-3);
    }
}

#[test]
fn a_run_whose_fluid_cells_should_carry_shear_or_heat_says_so() {
    let warns = |simulation: rarefy::Simulation| {
        simulation.warnings().any(|warning| warning.contains("no viscosity"))
    };
    for top in ["Diffuse(temperature: 1, velocity: (0.01, 0))", "Diffuse(temperature: 1.01)"] {
        let overrides = [
            ("acceleration.0", "0"),
            ("boundaries.top", top),
            ("regimes", "Adaptive"),
            ("fluid", "Euler"),
            ("time", "(end: 200)"),
        ];
        let dense = channel(3e3, 10, &overrides);
        assert!(warns(solve(&dense)) && warns(run(&dense)));
        assert!(!warns(solve(&channel(10.0, 10, &overrides))));
    }
}

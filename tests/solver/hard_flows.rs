//! Flows that kill a plain transcription of the method, and the warnings on the way there.

use rarefy::{Error, Scene, Simulation};

use crate::common::*;
use crate::conservation::{blast, imbalance};
use crate::riemann::{self, Gas};

fn tube(left: Gas, right: Gas, end: f64) -> Scene {
    let flow = |[density, velocity, pressure]: Gas| {
        format!("density: {density:e}, velocity: ({velocity}, 0), pressure: {pressure:e}")
    };
    parse(&format!(
        r#"(grid: (x: (-1, 1), y: (0, 1), cells: (200, 1)), gas: Dimensionless(knudsen: 1e-7), regimes: Adaptive(eta: 2e-7, delta: 1e-3),
            initial: [({}), (region: "x > 0", {})], boundaries: (left: Outflow, right: Outflow), time: (end: {end}))"#,
        flow(left),
        flow(right)
    ))
}

/// The scene in each mode, and with the default hybrid in place of its own.
fn variants(scene: &Scene) -> impl Iterator<Item = (&'static str, Scene)> {
    let modes = MODES.map(|mode| (mode, in_mode(scene, mode)));
    modes.into_iter().chain([("Navier-Stokes", with(scene, &[("regimes", "Adaptive")]))])
}

fn check_tube(left: Gas, right: Gas, end: f64, bound: f64) {
    for (mode, scene) in variants(&tube(left, right, end)) {
        let mut simulation = start(&scene);
        assert_below("imbalance", imbalance(&mut simulation).into_iter().sum(), 1e-12);

        let error = mean(&simulation, |centre, cell| {
            (cell.density - riemann::density(5.0 / 3.0, left, right, centre.x / end)).abs()
        });
        assert_below(mode, error, if MODES.contains(&mode) { bound } else { 1.1 * bound });
    }
}

#[test]
fn two_rarefactions_pull_apart_to_near_vacuum() {
    // The exact density in the middle is 9e-4.
    check_tube([1.0, -3.5, 1.0], [1.0, 3.5, 1.0], 0.15, 0.01);
}

#[test]
fn two_rarefactions_pull_apart_to_true_vacuum() {
    check_tube([1.0, -5.0, 1.0], [1.0, 5.0, 1.0], 0.12, 0.01);
}

#[test]
fn a_tube_with_a_pressure_ratio_of_1e5() {
    check_tube([1.0, 0.0, 1.0], [1e-5, 0.0, 1e-5], 0.18, 0.004);
}

#[test]
fn mach_10_on_a_block() {
    let stream = "density: 1, velocity: (12.909944, 0), pressure: 1";
    let scene = parse(&format!(
        "(grid: (x: (0, 1), y: (0, 0.6), cells: (25, 15)), gas: Dimensionless(knudsen: 1e-6), regimes: Adaptive(eta: 2e-5, delta: 1e-3),
          velocities: Uniform(max: 30, points: 36), initial: [({stream})], obstacles: [(shape: Rectangle(x: (0.52, 0.68), y: (0, 0.2)))],
          boundaries: (left: Inflow({stream}), right: Outflow, bottom: Specular, top: Outflow), time: (end: 0.08))"
    ));
    for (mode, scene) in variants(&scene) {
        let mut simulation = start(&scene);
        assert_below("imbalance", imbalance(&mut simulation).into_iter().sum(), 1e-12);
        // Rayleigh's pitot formula.
        assert_close(mode, simulation.fields()[(12, 0)].pressure, 147.4, 0.06);
    }
}

#[test]
fn the_shakhov_models_negative_tails_cannot_kill_a_wake() {
    let wake = [
        ("grid", "(x: (-0.2, 0.36), y: (0, 0.24), cells: (28, 12))"),
        ("velocities", "Uniform(max: 4500, points: 32)"),
        ("collisions", "Shakhov"),
        ("time.end", "2e-4"),
    ];
    let mut simulation = start(&built_in("hypersonic_cylinder", &wake));
    assert_below("imbalance", imbalance(&mut simulation).into_iter().sum(), 1e-12);
    assert!(gas(&simulation).iter().all(|(_, cell)| cell.density > 0.0 && cell.temperature > 0.0));
    assert!(simulation.warnings().any(|warning| warning.contains("held in place")));
}

#[test]
fn the_cylinder_runs_at_twice_its_resolution() {
    let mut simulation =
        start(&built_in("cylinder", &[("grid.cells", "(156, 156)"), ("regimes", "Fluid")]));
    assert_below("imbalance", imbalance(&mut simulation).into_iter().sum(), 1e-12);
    assert_below("asymmetry", asymmetry(&simulation), 1e-10);
}

#[test]
fn the_automatic_step_is_stable_for_every_scheme_and_knudsen_number() {
    // Noise at every wavelength, and on so small a velocity grid that the fastest nodes hold gas.
    let noisy = [
        ("grid.cells", "(8, 7)"),
        ("velocities", "GaussHermite(points: 4)"),
        (
            "initial",
            r#"[(density: "1 + 1e-6*sin(1000*x*y)", temperature: 1, velocity: (0.1, 0.2))]"#,
        ),
        ("time.end", "8"),
    ];
    for scheme in ["Ars111", "Ars222", "Ars233", "Ars443"] {
        for (knudsen, regimes) in [
            ("1e3", "Kinetic"),
            ("0.03", "Kinetic"),
            ("3e-3", "Kinetic"),
            ("1e-12", "Kinetic"),
            ("1e-5", "Random(fraction: 0.5)"),
            ("0", "Fluid"),
        ] {
            let simulation = start(&with(
                &with(&blast(2), &noisy),
                &[("time.scheme", scheme), ("gas.knudsen", knudsen), ("regimes", regimes)],
            ));
            let noise = |simulation: &Simulation| {
                mean(simulation, |_, cell| (cell.density - 1.0).powi(2) + cell.stress[1].powi(2))
                    .sqrt()
            };
            let before = noise(&simulation);
            assert_below(
                &format!("{scheme} at {knudsen}"),
                noise(&finish(simulation)) / before,
                1.0,
            );
        }
    }
}

#[test]
fn the_automatic_step_is_stable_between_walls_that_mostly_reflect() {
    for (cells, scheme) in [2, 3, 8, 30]
        .into_iter()
        .flat_map(|cells| ["Ars222", "Ars233", "Ars443"].map(|scheme| (cells, scheme)))
    {
        let walls = [
            ("boundaries.bottom.accommodation", "0.02"),
            ("boundaries.top.accommodation", "0.02"),
            ("velocities", "HalfRange(points: 6)"),
        ];
        let time = format!("(end: 20, scheme: {scheme})");
        let simulation = run(&with(
            &built_in("plates", &walls),
            &[("grid.cells", &format!("(1, {cells})")), ("time", &time)],
        ));
        assert_below(scheme, mean(&simulation, |_, cell| (cell.temperature - 1.25).abs()), 0.02);
    }
}

#[test]
fn the_automatic_step_follows_the_fluid_and_lands_on_output_times() {
    let scene = with(
        &tube([1.0, 0.5, 0.6], [1.0, 0.5, 0.6], 0.3),
        &[("output", "(times: [0.0123], every: 0.1)")],
    );
    let (mut simulation, mut landings) = (start(&scene), Vec::new());
    simulation.step().unwrap();
    assert_close("step", simulation.clock().dt(), 0.8 * 0.01 / 1.5, 1e-12);
    while !simulation.is_finished() {
        simulation.step().unwrap();
        landings.extend(simulation.is_at_output_time().then(|| simulation.time()));
    }
    assert_eq!(landings, [0.0123, 0.1, 0.2, 0.3]);
}

#[test]
fn many_fixed_steps_end_without_a_sliver() {
    let simulation = run(&with(
        &tube([1.0; 3], [1.0; 3], 1.0),
        &[("grid.cells", "(2, 1)"), ("time.step", "Fixed(1e-5)")],
    ));
    assert_eq!((simulation.clock().steps(), simulation.time()), (100_000, 1.0));
}

#[test]
fn automatic_velocities_allow_for_a_short_pulse() {
    let pulse = r#"Inflow(density: 1, pressure: "1 + 20*(0.25 < t < 0.27)")"#;
    let scene = with(&tube([1.0, 0.0, 1.0], [1.0, 0.0, 1.0], 1.0), &[("boundaries.left", pulse)]);
    let fastest =
        start(&scene).physics().velocities.nodes().map(|node| node.velocity.x).fold(0.0, f64::max);
    assert_above("fastest node", fastest, 4.0 * 21f64.sqrt());
}

#[test]
fn too_large_a_step_is_warned_of_and_fails_with_the_last_good_state() {
    for mode in MODES {
        let mut simulation = start(&in_mode(
            &with(&blast(2), &[("time.step", "Fixed(0.04)"), ("time.end", "9")]),
            mode,
        ));
        let limit = format!("{:.4e}", simulation.derived().step_limit);
        assert!(
            simulation
                .warnings()
                .any(|warning| warning.contains("stability limit") && warning.contains(&limit))
        );
        let (error, before) = loop {
            let before = simulation.totals();
            assert!(!simulation.is_finished());
            if let Err(error) = simulation.step() {
                break (error, before);
            }
        };
        assert!(
            matches!(error, Error::NonPhysical { step, .. } if step == simulation.clock().steps() + 1)
        );
        assert!(error.to_string().contains("past the stability limit"), "{error}");
        assert_eq!(simulation.totals(), before);
        assert!(
            gas(&simulation).iter().all(|(_, cell)| cell.density > 0.0 && cell.temperature > 0.0)
        );
    }
}

#[test]
fn gas_that_leaves_its_velocity_grid_is_warned_of_with_a_setting_that_holds_it() {
    for (speed, velocities, trouble) in [
        (4.0, "Uniform(max: 7.5, points: 20)", "outgrows"),
        (-2.0, "Uniform(max: 7, points: 12)", "too cold"),
    ] {
        let scene = with(
            &tube([1.0, speed, 1.0], [1.0, -speed, 1.0], 0.1),
            &[("regimes", "Kinetic"), ("velocities", velocities), ("grid.cells", "(100, 1)")],
        );
        let simulation = start(&scene);
        assert_eq!(simulation.warnings().count(), 0);
        let simulation = finish(simulation);
        let warning = simulation
            .warnings()
            .find(|warning| warning.contains(trouble) && warning.contains("in cell ("))
            .unwrap();
        let better = warning.split('`').nth(1).unwrap().trim_start_matches("velocities: ");
        assert_eq!(
            run(&with(&scene, &[("velocities", better)])).warnings().collect::<Vec<_>>(),
            [""; 0]
        );
        assert_eq!(
            run(&with(&scene, &[("velocities", "Auto")])).warnings().collect::<Vec<_>>(),
            [""; 0]
        );
    }
}

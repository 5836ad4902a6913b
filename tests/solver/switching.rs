//! Which cells the default hybrid makes kinetic, what it gains by that, and what it says when it may not.

use rarefy::scene::Fluid;
use rarefy::{Regime, Scene, Simulation};

use crate::common::*;
use crate::viscous::cavity;

#[test]
fn the_fluid_is_navier_stokes_unless_the_scene_sets_the_papers_switching() {
    let fluid =
        |overrides| Simulation::builder(&built_in("channel", overrides)).check().unwrap().fluid;
    for regimes in
        ["Adaptive(eta: 1e-3)", "Adaptive(indicator: Gradients)", "Fluid", "Random(fraction: 0.5)"]
    {
        let scene = built_in("channel", &[("regimes", regimes)]);
        assert_eq!(Simulation::builder(&scene).check().unwrap().fluid, Fluid::Euler);
        assert_eq!(
            start(&with(&scene, &[("fluid", "NavierStokes")])).derived().fluid,
            Fluid::NavierStokes
        );
    }
    assert_eq!(fluid(&[]), Fluid::NavierStokes);
    assert_eq!(fluid(&[("regimes", "Adaptive(delta: 1e-3)")]), Fluid::NavierStokes);
    assert_eq!(fluid(&[("fluid", "Euler")]), Fluid::Euler);
    assert_eq!(
        start(&built_in("channel", &[])).replace_indicator(|| ()).derived().fluid,
        Fluid::Euler
    );
}

#[test]
fn a_cavity_with_resolved_knudsen_layers_is_mostly_fluid_and_right() {
    let scene = cavity(40, 0.004, 0.01 / std::f64::consts::SQRT_2, 0.1);
    let (hybrid, kinetic) = (run(&scene), run(&in_mode(&scene, "kinetic")));
    assert_below("kinetic share", hybrid.statistics().kinetic_fraction, 0.4);
    let (ours, theirs) = (gas(&hybrid), gas(&kinetic));
    let apart =
        ours.iter().zip(&theirs).map(|(ours, theirs)| ours.1.velocity.distance(theirs.1.velocity));
    assert_below("velocity, in lid speeds", apart.reduce(f64::max).unwrap() / 0.1, 0.005);
    for wall in [2, 3] {
        assert_close("drag", hybrid.loads()[wall].force.x, kinetic.loads()[wall].force.x, 0.005);
    }
    let (fields, middle) = (hybrid.fields(), hybrid.grid().shape().0 / 2);
    assert_eq!(
        [0, middle].map(|row| fields[(middle, row)].regime),
        [Regime::Kinetic, Regime::Fluid]
    );
}

fn tube(knudsen: f64) -> Scene {
    parse(&format!(
        r#"(grid: (x: (0, 1), y: (0, 1), cells: (200, 1)), gas: Dimensionless(knudsen: {knudsen}, tau: (density_exponent: 1)),
            initial: [(density: 1, pressure: 1), (region: "x > 0.5", density: 0.125, pressure: 0.1)],
            boundaries: (left: Outflow, right: Outflow), time: (end: 0.15))"#
    ))
}

#[test]
fn shocks_and_thin_gas_turn_kinetic_and_the_rest_does_not() {
    for (knudsen, least, most) in
        [(1e-6, 0.0, 0.0), (3e-4, 0.02, 0.35), (3e-3, 0.4, 0.9), (0.1, 1.0, 1.0)]
    {
        let (hybrid, kinetic) = (run(&tube(knudsen)), run(&in_mode(&tube(knudsen), "kinetic")));
        let share = hybrid.statistics().kinetic_fraction;
        assert!((least..=most).contains(&share), "{share} at {knudsen}");
        // In the densest gas they differ by how each captures a jump.
        assert_below(
            "distance",
            distance(&hybrid.fields(), &kinetic.fields()),
            if least == 0.0 { 3e-3 } else { 1e-3 },
        );
    }
}

#[test]
fn a_step_that_the_scene_sets_stays_stable_whatever_the_viscosity() {
    for knudsen in [3e-3, 1e-2] {
        let ripple = r#"[(density: "1 + 0.01*sin(2*pi*x)", pressure: 1)]"#;
        let scene = with(
            &tube(knudsen),
            &[("initial", ripple), ("boundaries", "()"), ("time.step", "Cfl(0.8)")],
        );
        let (hybrid, kinetic) = (run(&scene), run(&in_mode(&scene, "kinetic")));
        assert_below("distance", distance(&hybrid.fields(), &kinetic.fields()), 3e-5);
        assert_eq!(hybrid.warnings().count(), 0);
    }
}

#[test]
fn fluid_cells_that_are_left_to_do_what_they_cannot_say_so() {
    let says = |scene: &Scene, overrides, words| {
        run(&with(scene, overrides)).warnings().any(|warning| warning.contains(words))
    };
    let shear = r#"[(density: 1, pressure: 1, velocity: (0, "0.1*sin(2*pi*x)"))]"#;
    let wave = with(
        &tube(1e-4),
        &[("initial", shear), ("boundaries", "()"), ("grid.cells", "(16, 1)"), ("time.end", "50")],
    );
    assert!(
        says(&wave, &[("fluid", "Euler")], "no viscosity")
            && says(&wave, &[("regimes", "Fluid")], "no viscosity")
    );
    assert!(!says(&wave, &[("fluid", "Euler"), ("time.end", "1")], "") && !says(&wave, &[], ""));
    let viscous = &[("regimes", "Fluid"), ("fluid", "NavierStokes")];
    assert!(says(&tube(3e-3), viscous, "for Navier-Stokes") && !says(&wave, viscous, ""));
    assert!(says(built_in("couette", &[]).set_steady(), viscous, "slip conditions fail"));
}

//! Navier–Stokes cells beside walls, and channels from free-molecular to dense gas.

use std::f64::consts::{PI, SQRT_2};

use rarefy::boundary::{BoundaryCondition, BoundaryKind, Diffuse, Face, KineticFace};
use rarefy::{Regime, Scene};

use crate::common::*;

const VISCOUS: Overrides = &[("regimes", "Fluid"), ("fluid", "NavierStokes")];

/// BGK gas between plates a unit apart, on 20 cells with the default regimes.
fn gap(delta: f64, overrides: Overrides) -> Scene {
    let knudsen = (1.0 / (SQRT_2 * delta)).to_string();
    let defaults =
        [("gas.knudsen", &knudsen[..]), ("grid.cells", "(1, 20)"), ("regimes", "Adaptive")];
    with(&built_in("couette", &defaults), overrides)
}

/// The shear, the heat flux and the flow rate, the first two over their free-molecular values.
fn channel_flows(delta: f64) -> [f64; 3] {
    let walls = |top, bottom| [("boundaries.top", top), ("boundaries.bottom", bottom)];
    let heated = gap(delta, &walls("Diffuse(temperature: 1.001)", "Diffuse(temperature: 0.999)"));
    let (still, force) = (
        gap(delta, &walls("Diffuse(temperature: 1)", "Diffuse(temperature: 1)")),
        1e-3 / delta.max(1.0),
    );
    let pushed = solve(&with(&still, &[("acceleration", &format!("({force:e}, 0)"))]));
    let effusion = 1.0 / (2.0 * PI).sqrt();
    [
        solve(&gap(delta, &[])).loads()[0].force.x / (0.01 * effusion),
        solve(&heated).loads()[0].heat / (2.0 * 0.002 * effusion),
        mean(&pushed, |_, cell| cell.velocity.x) * SQRT_2 / force,
    ]
}

#[test]
fn couette_fourier_and_poiseuille_flow_are_right_at_every_rarefaction() {
    // From the sources in docs/validation.md.
    let tables = [
        (0.01, [None, Some(0.992484), Some(3.05)]),
        (0.1, [Some(0.925797), Some(0.935159), Some(2.033)]),
        (1.0, [Some(0.600729), Some(0.640853), Some(1.539)]),
        (10.0, [Some(0.147312), Some(0.175788), Some(2.769)]),
    ];
    let slip_theory = [20.0, 30.0, 35.0, 36.0, 45.0, 60.0, 100.0, 1e3, 1e4].map(|delta: f64| {
        let (slip, jump) = (1.016191, 1.302716);
        let fluxes = [PI.sqrt() / (delta + 2.0 * slip), 1.25 * PI.sqrt() / (delta + 2.0 * jump)];
        (delta, [fluxes[0], fluxes[1], delta / 6.0 + slip + 1.0 / delta].map(Some))
    });
    for (delta, exact) in tables.into_iter().chain(slip_theory) {
        for ((name, ours), exact) in
            ["shear", "heat", "flow"].iter().zip(channel_flows(delta)).zip(exact)
        {
            exact.into_iter().for_each(|exact| {
                assert_close(&format!("{name} at delta {delta}"), ours, exact, 0.005)
            });
        }
    }
}

#[test]
fn an_endless_channel_too_thin_for_the_velocities_says_so() {
    let warnings =
        |knudsen| start(&built_in("poiseuille", &[("gas.knudsen", knudsen)])).warnings().count();
    assert_eq!(["70", "1e3"].map(warnings), [0, 1]);
}

#[test]
fn ten_cells_of_dense_argon_give_newtons_shear_and_poiseuilles_parabola() {
    let plates = |pressure: f64, top: &str| {
        parse(&format!(
            "(grid: (x: (0, 2e-5), y: (0, 2e-5), cells: (1, 10)), gas: Argon, initial: [(pressure: {pressure}, temperature: 300)],
              boundaries: (bottom: Diffuse(temperature: 300), top: Diffuse(temperature: 300, velocity: ({top}, 0))), time: (end: 1, steady: 1e-2))"
        ))
    };
    let viscosity = 2.117e-5 * (300f64 / 273.0).powf(0.81);
    let (sheared, pushed) =
        (plates(5e5, "1"), with(&plates(5e5, "0"), &[("acceleration", "(1e4, 0)")]));
    let middle = 5e5 / (208.13 * 300.0) * 1e4 * 0.9e-5 * 1.1e-5 / (2.0 * viscosity);
    for (mode, finish) in
        [("hybrid", run as fn(&Scene) -> _), ("hybrid", solve), ("kinetic", solve)]
    {
        let (sheared, pushed) = (finish(&in_mode(&sheared, mode)), finish(&in_mode(&pushed, mode)));
        assert_close(mode, sheared.loads()[0].force.x, viscosity, 0.01);
        assert_close(mode, sheared.fields()[(0, 0)].stress[1], -viscosity / 2e-5, 0.01);
        assert_close(mode, pushed.fields()[(0, 4)].velocity.x, middle, 0.01);
        assert_eq!(sheared.warnings().chain(pushed.warnings()).count(), 0);
        assert_eq!(sheared.statistics().kinetic_fraction == 0.0, mode == "hybrid");
    }
}

#[test]
fn slip_and_jump_are_those_of_the_kinetic_equation_for_every_model_and_accommodation() {
    let resolved = [
        ("regimes", "Kinetic"),
        ("grid.refine", "[(y: (0.5, 0.5), size: 1e-3), (y: (-0.5, -0.5), size: 1e-3)]"),
    ];
    for (model, prandtl) in [("Bgk", 1.0), ("EsBgk", 2.0 / 3.0), ("Shakhov", 2.0 / 3.0)] {
        for (dimensions, share) in [(2, 1.0), (3, 1.0), (2, 0.2), (3, 0.5)] {
            let wall = |sign: f64| {
                format!(
                    "Diffuse(temperature: {}, velocity: ({}, 0), accommodation: {share})",
                    1.0 + 1e-4 * sign,
                    1e-4 * sign
                )
            };
            let scene = gap(
                30.0,
                &[
                    ("collisions", model),
                    ("gas.velocity_dimensions", &dimensions.to_string()),
                    ("boundaries.top", &wall(1.0)),
                    ("boundaries.bottom", &wall(-1.0)),
                    ("solver", "Steady(tolerance: 1e-6)"),
                ],
            );
            // By how much the gap seems wider than it is.
            let [fluid, kinetic] = [VISCOUS, &resolved].map(|regimes| {
                let simulation = run(&with(&scene, regimes));
                let (loads, viscosity) = (
                    simulation.loads(),
                    simulation.physics().gas.viscosity(&simulation.derived().reference),
                );
                let conductivity = (0.5 * f64::from(dimensions) + 1.0) * viscosity / prandtl;
                [viscosity / loads[0].force.x, 2.0 * conductivity / (loads[0].heat - loads[1].heat)]
                    .map(|resistance| 2e-4 * resistance - 1.0)
            });
            assert_close(&format!("slip, {model}"), fluid[0], kinetic[0], 0.006);
            assert_close(&format!("jump, {model}"), fluid[1], kinetic[1], 0.006);
        }
    }
}

#[test]
fn gas_creeps_along_a_wall_as_the_kinetic_equation_has_it() {
    for (model, share) in [("EsBgk", 1.0), ("Shakhov", 1.0), ("Bgk", 0.5)] {
        let scene = parse(&format!(
            r#"(grid: (x: (0, 40), y: (0, 0.5), cells: (120, 8)), gas: Dimensionless(knudsen: 0.01), collisions: {model},
                velocities: HalfRange(points: 12), initial: [(pressure: 1, temperature: 1)], solver: Steady(tolerance: 1e-5),
                boundaries: (bottom: Specular, top: Diffuse(temperature: "1 + 0.01*cos(pi*x/20)", accommodation: {share})))"#
        ));
        let fine = ("grid.refine", "[(y: (0.5, 0.5), size: 0.003)]");
        let [kinetic, fluid, hybrid] =
            [&[("regimes", "Kinetic"), fine], VISCOUS, &[fine]].map(|regimes| {
                let simulation = run(&with(&scene, regimes));
                let fields = simulation.fields();
                assert!(
                    simulation.statistics().kinetic_fraction < 1.0 || regimes[0].1 == "Kinetic"
                );
                fields[(0, 0)].pressure - fields[(60, 0)].pressure
            });
        // Slip walls overlook that the Knudsen layer itself creeps less.
        assert_close(&format!("slip walls, {model}"), fluid, kinetic, 0.03);
        assert_close(&format!("hybrid, {model}"), hybrid, kinetic, 0.04);
    }
}

#[test]
fn a_fluid_wall_reports_its_slip_jump_and_work() {
    let walls = [
        ("boundaries.top", "Diffuse(temperature: 1, velocity: (0.5, 0))"),
        ("boundaries.bottom", "Diffuse(temperature: 1)"),
    ];
    let simulation = solve(&gap(1e3, &walls));
    let (loads, floor) = (simulation.loads(), simulation.panel_loads("bottom").unwrap()[0]);
    assert_eq!(simulation.statistics().kinetic_fraction, 0.0);
    // All the lid's work comes out as heat, half at each wall.
    loads.iter().for_each(|load| assert_close("heat", load.heat, 0.25 * loads[0].force.x, 1e-3));
    assert_close("slip", floor.slip, 1.016191 * 0.5e-3, 0.01);
    assert_close("jump", floor.temperature_jump, 1.302716 * 0.5e-3 * 0.25 / 2.5, 0.02);
}

#[test]
fn a_wall_that_gives_only_its_molecules_gets_kinetic_cells() {
    struct Own(Diffuse);
    impl BoundaryCondition for Own {
        fn kind(&self) -> BoundaryKind {
            BoundaryKind::Wall
        }

        fn incoming(&self, face: &Face, molecules: &mut KineticFace) {
            self.0.incoming(face, molecules);
        }
    }
    let mut simulation = solve(&gap(1e3, &[]));
    let shear = simulation.loads()[0].force.x;
    assert_eq!(simulation.statistics().kinetic_fraction, 0.0);
    simulation.set_boundary("top", Own(Diffuse::new(1.0).velocity(0.005, 0.0))).unwrap();
    simulation.run().unwrap();
    assert_eq!(simulation.fields()[(0, 19)].regime, Regime::Kinetic);
    assert_eq!(simulation.statistics().kinetic_fraction, 0.05);
    assert_close("shear", simulation.loads()[0].force.x, shear, 1e-3);
}

#[test]
fn the_automatic_step_is_stable_in_narrow_gaps_of_fluid_cells() {
    let ripples = r#"[(density: "1 + 1e-3*sin(17*y + 29*x)", temperature: 1, velocity: ("1e-3*cos(23*y)", "1e-3*sin(31*y + 13*x)"))]"#;
    let closed = "(left: Diffuse(temperature: 1), right: Specular, bottom: Diffuse(temperature: 1), top: Diffuse(temperature: 1, accommodation: 0.05))";
    for scheme in ["Ars222", "Ars233", "Ars443"] {
        for (cells, delta) in
            [1, 2, 3, 7].into_iter().flat_map(|cells| [0.3, 30.0, 1e6].map(|delta| (cells, delta)))
        {
            let cells = format!("({cells}, {cells})");
            let scene = gap(
                delta,
                &[
                    ("initial", ripples),
                    ("boundaries", closed),
                    ("grid.cells", &cells),
                    ("time.scheme", scheme),
                ],
            );
            let mut simulation = start(&with(&scene, VISCOUS));
            (0..1000).for_each(|_| simulation.step().unwrap());
            assert_below(
                &format!("{scheme}, {cells}, {delta}"),
                mean(&simulation, |_, cell| cell.velocity.length()),
                1e-3,
            );
        }
    }
}

#[test]
fn a_boundary_layer_that_is_thinner_than_its_cells_draws_a_warning() {
    // It grows from a third of a cell to three.
    let warns = |end| {
        run(&gap(3e4, &[("time", end)]))
            .warnings()
            .any(|warning| warning.contains("boundary layer on"))
    };
    assert_eq!(["(end: 10)", "(end: 1000)"].map(warns), [true, false]);
}

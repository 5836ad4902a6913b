//! Steering a steady solve: its start, its endings, users' systems, threads and checkpoints.

use rarefy::bevy_ecs::{self, prelude::*};
use rarefy::boundary::{BoundaryCondition, BoundaryKind, Diffuse, Face, KineticFace};
use rarefy::glam::DVec2;
use rarefy::*;

use crate::common::*;
use crate::random_scenes;

fn gap(overrides: Overrides) -> Scene {
    let scene = parse(
        "(grid: (x: (0, 1), y: (0, 1), cells: (1, 12)), gas: Dimensionless(knudsen: 0.1), velocities: HalfRange(points: 8, temperature: 1),
          initial: [(density: 1, temperature: 1)], regimes: Kinetic, solver: Steady,
          boundaries: (bottom: Diffuse(temperature: 1), top: Diffuse(temperature: 1, velocity: (0.1, 0))))",
    );
    with(&scene, overrides)
}

#[track_caller]
fn assert_stalls(mut simulation: Simulation, cause: &str) {
    let error = simulation.run().unwrap_err();
    assert!(matches!(error, Error::Stalled { .. }) && error.to_string().contains(cause), "{error}");
    assert!(!simulation.is_finished() && !simulation.statistics().steady);
    assert!(gas(&simulation).iter().all(|(_, cell)| cell.density > 0.0 && cell.temperature > 0.0));
}

fn heat(rate: f64) -> impl Fn(Query<&mut Source>) {
    move |mut sources| {
        sources.iter_mut().for_each(|mut source| source.add(Conserved::new(0.0, DVec2::ZERO, rate)))
    }
}

/// A wall that gives off gas.
#[derive(serde::Deserialize)]
struct Outgassing;

impl BoundaryCondition for Outgassing {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Wall
    }

    fn incoming(&self, _: &Face, molecules: &mut KineticFace) {
        molecules.emit_mass_flux(
            &State::new(1.0, DVec2::ZERO, 1.0),
            molecules.arriving_mass_flux() + 1e-3,
        );
    }
}

fn with_outgassing(top: &str) -> Simulation {
    let scene =
        gap(&[("boundaries.bottom", r#"Custom(name: "outgassing")"#), ("boundaries.top", top)]);
    Simulation::builder(&scene).threads(1).boundary::<Outgassing>("outgassing").build().unwrap()
}

#[test]
fn a_scene_without_a_steady_state_stalls_with_the_cause() {
    let varying = gap(&[("boundaries.top.temperature", r#""1 + 0.1*sin(t)""#)]);
    assert_stalls(start(&varying), "`top` depends on the time");
    assert_stalls(
        start(&gap(&[("acceleration", r#"("0.01*min(t, 1)", 0)"#)])),
        "depends on the time",
    );
    assert_stalls(with_outgassing("Diffuse(temperature: 1)"), "keeps gaining mass");
    assert_stalls(start(&gap(&[("boundaries.top", "Vacuum")])), "drains away");
    let mirrors = ("boundaries", "(bottom: Specular, top: Specular)");
    assert_stalls(
        start(&gap(&[mirrors, ("acceleration", "(0.01, 0)")])),
        "gaining momentum along x",
    );
    let mut heated = start(&gap(&[mirrors]));
    heated.add_stage_systems(StageSet::Sources, heat(0.01));
    assert_stalls(heated, "gaining energy");
}

#[test]
fn a_wake_is_steady_only_below_the_onset_of_shedding() {
    let far = "FarField(density: 1, temperature: 1, velocity: (0.3, 0))";
    let wake = |reynolds: f64| {
        parse(&format!(
            "(grid: (x: (-4, 10), y: (-5, 5), cells: (32, 20), refine: [(x: (-0.6, 1.5), y: (-0.6, 0.6), size: 0.15)]),
              gas: Dimensionless(knudsen: {}), velocities: HalfRange(points: 8), regimes: Kinetic, solver: Steady,
              boundaries: (left: {far}, right: {far}, bottom: {far}, top: {far}),
              obstacles: [(shape: Circle(center: (0, 0), radius: 0.5), wall: Diffuse(temperature: 1))])",
            0.45 / reynolds
        ))
    };
    assert_eq!(run(&wake(30.0)).warnings().count(), 0);
    assert_stalls(start(&wake(120.0)), "steady but unstable");
}

#[test]
fn users_conditions_and_sources_balance() {
    let vented = finish(with_outgassing("Inflow(density: 1, temperature: 1)"));
    assert_close("mass flow", vented.loads()[1].mass_flow, 1e-3, 1e-4);
    let mut heated = start(&gap(&[("boundaries.top", "Specular")]));
    heated.add_stage_systems(StageSet::Sources, heat(0.01));
    let heated = finish(heated);
    assert_close("heat", heated.loads()[0].heat, 0.01, 1e-4);
    assert_close("mass", heated.totals().mass, 1.0, 1e-9);
}

#[derive(Resource)]
struct Push(f64);

#[test]
fn a_solve_follows_what_is_changed_after_it() {
    let mut simulation = start(&gap(&[]));
    simulation.world_mut().insert_resource(Push(0.0));
    let push = |push: Res<Push>, mut sources: Query<&mut Source>| {
        sources.iter_mut().for_each(|mut source| source.accelerate(DVec2::X * push.0))
    };
    simulation.add_stage_systems(StageSet::Sources, push).run().unwrap();

    simulation.set_boundary("top", Diffuse::new(1.2)).unwrap();
    assert!(!simulation.is_finished());
    simulation.run().unwrap();
    let fresh = run(&gap(&[("boundaries.top", "Diffuse(temperature: 1.2)")]));
    assert_close("heat", simulation.loads()[0].heat, fresh.loads()[0].heat, 2e-4);

    simulation.world_mut().insert_resource(Push(0.01));
    simulation.run().unwrap();
    assert_close("drag", simulation.loads().iter().map(|load| load.force.x).sum(), 0.01, 1e-4);

    simulation.set_state((0, 3), State::new(2.0, DVec2::ZERO, 2.0)).unwrap();
    let mass = simulation.totals().mass;
    assert_close("mass", finish(simulation).totals().mass, mass, 1e-9);
}

#[test]
fn what_needs_time_to_pass_is_refused_or_warned_of() {
    let mut simulation = start(&gap(&[]));
    assert!(simulation.advance_to(1.0).unwrap_err().to_string().contains("stands still"));
    assert_eq!(finish(simulation).warnings().count(), 0);
    let mut simulation = start(&gap(&[]));
    simulation.add_step_systems(StepSet::After, |clock: Res<Clock>| assert_eq!(clock.dt(), 0.0));
    assert!(finish(simulation).warnings().any(|warning| warning.contains("size of the step")));
    let scene = gap(&[("time", "(end: 1e-9, step: Fixed(100))"), ("output.every", "0.1")]);
    let solved = run(&scene);
    assert!(
        solved.statistics().steady && solved.warnings().count() == 0 && !solved.is_at_output_time()
    );
}

#[test]
fn the_first_gas_is_needed_only_where_no_boundary_sets_the_pressure() {
    for top in [
        "Inflow(pressure: 3, temperature: 1)",
        "PressureInlet(pressure: 3, temperature: 1)",
        "PressureOutlet(pressure: 3)",
    ] {
        let solved = run(&gap(&[("initial", "[]"), ("boundaries.top", top)]));
        assert_close(top, solved.fields()[(0, 0)].pressure, 3.0, 1e-4);
    }
    let refusal = |overrides| Simulation::new(&gap(overrides)).unwrap_err().to_string();
    assert!(refusal(&[("initial", "[]")]).contains("no boundary sets"));
    assert!(refusal(&[("solver", "Transient")]).contains("`time` is missing"));
    assert!(refusal(&[("solver.tolerance", "0")]).contains("solver.tolerance"));
}

#[test]
fn threads_change_no_bit() {
    for seed in [1, 3, 5, 7] {
        let scene = parse(&random_scenes::scene(seed));
        let [one, others @ ..] = [1, 2, 5]
            .map(|threads| finish(Simulation::builder(&scene).threads(threads).build().unwrap()));
        for other in others {
            assert_eq!(largest_difference(&one.fields(), &other.fields()), 0.0);
            assert_eq!(one.history_row(), other.history_row());
        }
    }
}

#[test]
fn checkpoints_pass_between_solves_and_marches() {
    let folder = tempfile::tempdir().unwrap();
    let resumed = |from: &Simulation, scene: &Scene| {
        from.save_checkpoint(folder.path().join("state")).unwrap();
        Simulation::builder(scene).threads(1).resume(folder.path().join("state")).build().unwrap()
    };
    let (scene, marching) =
        (gap(&[]), gap(&[("solver", "Transient"), ("time", "(end: 0.5, scheme: Ars443)")]));
    let (whole, mut begun) = (run(&scene), start(&scene));
    (0..3).for_each(|_| begun.step().unwrap());
    let tighter = finish(resumed(&whole, &gap(&[("solver.tolerance", "1e-9")])));
    let marched_on = finish(resumed(&tighter, &marching));
    assert_below("drift", largest_difference(&marched_on.fields(), &tighter.fields()), 1e-9);
    assert_eq!(
        marched_on.clock().steps() - tighter.clock().steps(),
        run(&marching).clock().steps()
    );
    for solved in
        [finish(resumed(&begun, &scene)), finish(resumed(&run(&marching), &scene)), tighter]
    {
        assert_close("drag", solved.loads()[0].force.x, whole.loads()[0].force.x, 2e-4);
    }
}

#[test]
fn the_memory_of_a_solve_is_counted() {
    let needed = |solver| {
        Simulation::builder(&built_in("hypersonic_cylinder", &[("solver", solver)]))
            .check()
            .unwrap()
            .memory_at_most
    };
    let limit = (needed("Transient") + needed("Steady")) / 2;
    let solve = built_in("hypersonic_cylinder", &[("solver", "Steady")]);
    assert!(matches!(
        Simulation::builder(&solve).memory_limit(limit).check(),
        Err(Error::Memory { .. })
    ));
}

/// Its pressure shifts as the temperatures settle, by far more than its slow flow makes.
#[test]
fn a_slow_flow_between_warm_walls_is_not_called_unstable() {
    for seed in [10_031, 10_059, 10_062] {
        let scene = crate::random_scenes::scene_within(seed, [1e-6, 2e-2]);
        assert!(run(&with(&parse(&scene), &[("regimes", "Adaptive")])).statistics().steady);
    }
}

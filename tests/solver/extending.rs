//! Embedding and extending, through the public API alone.

use std::ops::ControlFlow;

use rarefy::bevy_ecs::prelude::*;
use rarefy::boundary::{Diffuse, Inflow};
use rarefy::glam::DVec2;
use rarefy::*;
use serde::{Deserialize, Serialize};

use crate::common::*;
use crate::conservation::blast;

fn manufactured(time: f64) -> State {
    State::new(
        1.0 + 0.3 * (2.0 * time).sin(),
        DVec2::new(0.4 * time.cos(), 0.2 * time),
        1.0 + 0.5 * time * time,
    )
}

/// The time derivative of the manufactured solution, and a pull towards it that is zero on it.
fn manufactured_source(
    clock: Res<Clock>,
    physics: Res<Physics>,
    workers: Res<Workers>,
    around: Neighbours,
    mut cells: Query<(&Cell, &mut Source)>,
) {
    let exact = |offset: f64| physics.gas.conserved(&manufactured(clock.time() + offset));
    let derivative =
        ((exact(1e-3) - exact(-1e-3)) * 8.0 - (exact(2e-3) - exact(-2e-3))) * (1.0 / 12e-3);
    workers.for_each(&mut cells, |(cell, source)| {
        source.add(derivative + (exact(0.0) - physics.gas.conserved(&around.state(cell))) * 0.7)
    });
}

#[test]
fn a_source_and_a_boundary_that_vary_in_time_keep_third_order() {
    for regimes in ["Fluid", "Kinetic", "Random(fraction: 0.5, seed: 2)"] {
        let [coarse, fine] = [0.01, 0.005].map(|step| {
            let gas = "density: 1, velocity: (0.4, 0), pressure: 1";
            let mut simulation = start(&parse(&format!(
                "(grid: (x: (0, 2), y: (0, 1), cells: (6, 1)), gas: Dimensionless(knudsen: 0.5), velocities: Uniform(max: 9, points: 28), regimes: {regimes},
                  initial: [({gas})], boundaries: (left: Inflow({gas}), right: Inflow({gas})), time: (end: 1, step: Fixed({step})))"
            )));
            simulation.add_stage_systems(StageSet::Sources, manufactured_source);
            ["left", "right"].into_iter().for_each(|edge| simulation.set_boundary(edge, Inflow::new(|_, time| manufactured(time))).unwrap());
            let exact = manufactured(1.0);
            mean(&finish(simulation), |_, cell| (cell.density - exact.density).abs() + cell.velocity.distance(exact.velocity) + (cell.pressure - exact.pressure).abs())
        });
        assert_close(regimes, (coarse / fine).log2(), 3.0, 0.05);
    }
}

#[test]
fn a_source_per_node_acts_in_both_regimes() {
    let mut simulation =
        start(&with(&blast(3), &[("regimes", "Random(fraction: 0.5)"), ("time.end", "0.05")]));
    let node = simulation.physics().velocities.nodes().nth(90).unwrap();
    simulation.add_stage_systems(
        StageSet::Sources,
        move |physics: Res<Physics>, mut sources: Query<&mut Source>| {
            sources
                .iter_mut()
                .for_each(|mut source| source.nodes_mut(&physics.velocities)[node.index] += 2.0);
        },
    );
    let (before, after) = (simulation.totals(), finish(simulation).totals());
    assert_below("mass", after.mass - before.mass - 0.1, 1e-13);
    assert_below(
        "momentum",
        (after.momentum - before.momentum - 0.1 * node.velocity).length(),
        1e-13,
    );
}

#[derive(Resource, Default)]
struct Seen(Vec<(&'static str, f64)>);

#[test]
fn slots_run_in_order_with_the_stages_times() {
    let mut simulation = start(&with(&blast(2), &[("time.step", "Fixed(0.002)")]));
    let note = |name: &'static str| {
        move |clock: Res<Clock>, mut seen: ResMut<Seen>| seen.0.push((name, clock.time() / 0.002))
    };
    simulation.world_mut().init_resource::<Seen>();
    simulation
        .add_step_systems(StepSet::After, note("after"))
        .add_step_systems(StepSet::Before, note("before"));
    simulation
        .add_stage_systems(StageSet::Before, note("first"))
        .add_stage_systems(StageSet::Before, note("second"));
    simulation.step().unwrap();
    let alpha = (3.0 + 3f64.sqrt()) / 6.0;
    let stages =
        [0.0, alpha, 1.0 - alpha].into_iter().flat_map(|time| [("first", time), ("second", time)]);
    let expected: Vec<_> =
        [("before", 0.0)].into_iter().chain(stages).chain([("after", 1.0)]).collect();
    let seen = &simulation.world().resource::<Seen>().0;
    assert!(
        seen.len() == expected.len()
            && seen.iter().zip(&expected).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-12),
        "{seen:?}"
    );

    simulation.add_step_systems(StepSet::After, (note("one"), note("other")));
    assert!(simulation.step().unwrap_err().to_string().contains("cannot be put in order"));
}

#[test]
fn cells_are_entities_whose_components_are_the_state() {
    let mut simulation = start(&blast(2));
    simulation.advance_to(0.02).unwrap();
    let (share, fields) = (simulation.statistics().kinetic_fraction, simulation.fields());
    let world = simulation.world_mut();
    let kinetic = world
        .query_filtered::<&KineticState, (With<Kinetic>, Without<FluidState>)>()
        .iter(world)
        .count();
    let mut fluid =
        world.query_filtered::<(&Cell, &mut FluidState), (With<Fluid>, Without<KineticState>)>();
    assert_eq!((kinetic as f64 / 360.0, kinetic + fluid.iter(world).count()), (share, 360));
    let (cell, mut state) = fluid.iter_mut(world).next().unwrap();
    let (cell, conserved) = (cell.index(), state.conserved());
    assert_eq!(conserved.mass, fields[cell].density);
    state.set(conserved * -1.0);
    assert!(
        matches!(simulation.step(), Err(Error::NonPhysical { cell: at_fault, .. }) if at_fault == cell)
    );
}

#[test]
fn setting_the_state_is_the_same_as_starting_from_it() {
    for mode in MODES {
        let scene = in_mode(&with(&blast(3), &[("time.end", "0.03")]), mode);
        let (direct, mut set) =
            (start(&scene), start(&with(&scene, &[("initial", "[(density: 1, pressure: 1)]")])));
        for (cell, values) in direct.fields().iter() {
            set.set_state(cell, State::new(values.density, values.velocity, values.pressure))
                .unwrap();
        }
        assert!(
            set.set_state((0, 0), State::new(-1.0, DVec2::ZERO, 1.0)).is_err()
                && set.set_state((20, 0), manufactured(0.0)).is_err()
        );
        assert_below(
            mode,
            largest_difference(&finish(set).fields(), &finish(direct).fields()),
            1e-12,
        );
    }
}

#[test]
fn a_boundary_value_that_goes_bad_stops_the_run_by_name() {
    let mut simulation = start(&built_in("couette", &[]));
    assert!(
        simulation
            .set_boundary("tpo", Diffuse::new(1.0))
            .unwrap_err()
            .to_string()
            .contains("did you mean `top`?")
    );
    assert!(simulation.set_boundary("top", Inflow::new(|_, time| manufactured(time))).is_err());
    simulation.set_boundary("top", Diffuse::new(-1.0)).unwrap();
    assert!(
        simulation.step().unwrap_err().to_string().contains("the boundary `top` cannot be applied")
    );
    simulation.set_boundary("top", Diffuse::new(1.0).velocity(0.005, 0.0)).unwrap();
    let mut untouched = start(simulation.scene());
    [&mut simulation, &mut untouched].into_iter().for_each(|simulation| simulation.step().unwrap());
    assert_eq!(simulation.fields(), untouched.fields());
}

#[test]
fn a_repaired_cell_lets_the_run_go_on() {
    let mut simulation = start(&in_mode(&built_in("couette", &[]), "fluid"));
    let (cell, rest) = (simulation.entity((0, 0)).unwrap(), simulation.derived().reference);
    simulation.world_mut().get_mut::<FluidState>(cell).unwrap().set(Conserved::ZERO);
    assert!(simulation.step().is_err());
    simulation.set_state((0, 0), rest).unwrap();
    simulation.step().unwrap();
    assert_close("density", simulation.fields()[(0, 0)].density, 1.0, 1e-14);
}

#[test]
fn an_observer_can_cancel_a_run_that_then_goes_on_unharmed() {
    let scene = with(&blast(2), &[("time.end", "0.05")]);
    let mut simulation = start(&scene);
    let outcome = simulation.run_with(|simulation| {
        if simulation.clock().steps() == 5 {
            ControlFlow::Break("enough")
        } else {
            ControlFlow::Continue(())
        }
    });
    assert_eq!((outcome.unwrap(), simulation.clock().steps()), (ControlFlow::Break("enough"), 5));
    assert_eq!(finish(simulation).fields(), run(&scene).fields());
}

#[derive(Component, Debug, PartialEq, Serialize, Deserialize)]
struct Dose(f64);

#[test]
fn a_carried_component_survives_switches_and_checkpoints() {
    let (builder, folder) =
        (Simulation::builder(&blast(2)).threads(1), tempfile::tempdir().unwrap());
    let (mut simulation, path) =
        (builder.clone().carry::<Dose>("dose").build().unwrap(), folder.path().join("checkpoint"));
    let cell = simulation.entity((9, 7)).unwrap();
    simulation.world_mut().entity_mut(cell).insert(Dose(0.1));
    simulation.advance_to(0.02).unwrap();
    assert_eq!(simulation.values((9, 7)).unwrap().regime, Regime::Kinetic);
    simulation.save_checkpoint(&path).unwrap();
    let resumed = builder.clone().carry::<Dose>("dose").resume(&path).build().unwrap();
    assert_eq!(resumed.world().get(resumed.entity((9, 7)).unwrap()), Some(&Dose(0.1)));
    assert!(builder.resume(&path).build().unwrap_err().to_string().contains("`dose`"));
}

#[test]
fn a_system_that_fails_gives_an_error_and_later_steps_work() {
    let fails_while_empty = |seen: Res<Seen>| -> bevy_ecs::error::Result {
        seen.0.first().map(drop).ok_or("nothing has been seen".into())
    };
    let scene = with(&blast(2), &[("regimes", "Random(fraction: 0.5)")]);
    let solve = built_in("couette", &[("solver", "Steady")]);
    for (scene, threads, in_stage) in [(&scene, 1, false), (&scene, 2, true), (&solve, 2, true)] {
        let build = || Simulation::builder(scene).threads(threads).build().unwrap();
        let (mut simulation, mut untroubled) = (build(), build());
        match in_stage {
            true => simulation.add_stage_systems(StageSet::Sources, fails_while_empty),
            false => simulation.add_step_systems(StepSet::Before, fails_while_empty),
        };
        for cause in ["Seen", "nothing has been seen"] {
            let error = simulation.step().unwrap_err();
            assert!(
                matches!(error, Error::System { .. }) && error.to_string().contains(cause),
                "{error}"
            );
            assert_eq!((simulation.clock().steps(), simulation.totals()), (0, untroubled.totals()));
            simulation.world_mut().init_resource::<Seen>();
        }
        simulation.world_mut().resource_mut::<Seen>().0.push(("something", 0.0));
        [&mut simulation, &mut untroubled].into_iter().for_each(|each| each.step().unwrap());
        assert_below(
            "difference",
            largest_difference(&simulation.fields(), &untroubled.fields()),
            1e-9,
        );
    }
}

//! The result depends on the scene alone, and a step costs no allocation.

use rarefy::{Scene, Simd, Simulation};

use crate::common::*;
use crate::conservation::blast;

/// Switching cells, walls, a body force and enough cells for every loop to be shared out.
fn busy() -> Scene {
    let overrides = [
        ("grid.cells", "(48, 44)"),
        ("boundaries", "(bottom: Diffuse(temperature: 1.2, accommodation: 0.8), top: Outflow)"),
        ("obstacles", "[(shape: Circle(center: (0.7, 0.6), radius: 0.12))]"),
        ("acceleration", "(0.3, \"-x\")"),
        ("time.end", "0.05"),
    ];
    with(&blast(3), &overrides)
}

#[test]
fn results_are_bit_identical_for_any_number_of_threads() {
    let outcome = |threads| {
        let simulation = finish(Simulation::builder(&busy()).threads(threads).build().unwrap());
        assert_eq!(simulation.threads(), threads);
        (simulation.fields(), simulation.history_row())
    };
    // Side by side in one process, each on its own pool.
    let [one, two, five] = std::thread::scope(|scope| {
        [1, 2, 5]
            .map(|threads| scope.spawn(move || outcome(threads)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(one == two && one == five);
}

#[test]
fn every_instruction_set_agrees_with_the_portable_path() {
    // Rows that fill whole vectors of either width, and rows that do not.
    for (velocities, collisions) in [
        ("Uniform(max: 6, points: 16)", "EsBgk"),
        ("HalfRange(points: 10)", "EsBgk"),
        ("Uniform(max: 6, points: 11)", "Shakhov"),
    ] {
        let scene = with(
            &busy(),
            &[
                ("grid.cells", "(16, 12)"),
                ("regimes", "Random(fraction: 0.6)"),
                ("velocities", velocities),
                ("collisions", collisions),
            ],
        );
        let results: Vec<_> = Simd::available()
            .into_iter()
            .map(|simd| {
                (
                    simd.name(),
                    finish(Simulation::builder(&scene).threads(1).simd(simd).build().unwrap())
                        .fields(),
                )
            })
            .collect();
        let (last, portable) = results.last().unwrap();
        assert_eq!(*last, "portable");
        results.iter().for_each(|(name, fields)| {
            assert_below(name, largest_difference(fields, portable), 1e-12)
        });
    }
}

#[test]
fn a_step_that_changes_no_regime_allocates_nothing() {
    let mut simulation = start(&with(&busy(), &[("grid.cells", "(20, 16)"), ("time.end", "10")]));
    simulation.advance_to(0.3).unwrap();
    let mut quiet_steps = 0;
    while quiet_steps < 20 {
        let before = simulation.statistics();
        let allocations = allocation_counter::measure(|| simulation.step().unwrap()).count_total;
        let after = simulation.statistics();
        if after.regime_switches == before.regime_switches
            && after.kinetic_fraction_peak == before.kinetic_fraction_peak
        {
            assert_eq!(allocations, 0);
            quiet_steps += 1;
        }
        assert!(
            !simulation.is_finished()
                && after.kinetic_fraction > 0.0
                && after.kinetic_fraction < 1.0
        );
    }
}

//! Graded grids: what holds on equal cells must hold on them too.

use std::f64::consts::{SQRT_2, TAU};

use fastrand::Rng;
use rarefy::glam::DVec2;
use rarefy::scene::Refinement;
use rarefy::{CellValues, Regime, Scene, Simulation};

use crate::common::*;
use crate::conservation::{blast, imbalance, random_scene};

/// Adds a few steep refinements along each axis that has more than one cell.
fn randomly_graded(mut scene: Scene, random: &mut Rng) -> Scene {
    let grid = &mut scene.grid;
    for (axis, (low, high), cells) in [(0, grid.x, grid.cells.0), (1, grid.y, grid.cells.1)] {
        for _ in 0..if cells > 1 { random.usize(1..3) } else { 0 } {
            let at = (low + (high - low) * (1.4 * random.f64() - 0.2)).clamp(low, high);
            let size = (high - low) / cells as f64 * (0.2 + 0.7 * random.f64());
            let mut entry = [Refinement::along_x, Refinement::along_y][axis]((at, at), size);
            entry.growth = 1.5 - 0.4 * random.f64();
            grid.refine.push(entry);
        }
    }
    scene
}

fn volume_mean(simulation: &Simulation, of: impl Fn(DVec2, &CellValues) -> f64) -> f64 {
    let (grid, fields) = (simulation.grid(), simulation.fields());
    let terms = fields.iter().map(|(at, cell)| grid.volume_of(at) * of(grid.center_of(at), cell));
    terms.sum::<f64>() / fields.iter().map(|(at, _)| grid.volume_of(at)).sum::<f64>()
}

/// A closed box with a body, refined off its middle.
fn graded_box() -> Scene {
    let grid = "(x: (0, 1), y: (0, 1), cells: (14, 12), \
        refine: [(x: (0.55, 0.6), y: (0.5, 0.5), size: 0.025), (x: (0, 0), size: 0.03)])";
    let walls = "(left: Specular, right: Specular, bottom: Specular, top: Specular)";
    let body = r#"[(name: "body", shape: Circle(center: (0.7, 0.6), radius: 0.12))]"#;
    with(
        &blast(3),
        &[("grid", grid), ("boundaries", walls), ("obstacles", body), ("time.end", "0.1")],
    )
}

#[test]
fn the_loads_account_for_every_change_on_random_grids() {
    let mut random = Rng::with_seed(14);
    for _ in 0..20 {
        let scene = randomly_graded(random_scene(&mut random, false), &mut random);
        for mode in MODES {
            let gaps = imbalance(&mut start(&in_mode(&scene, mode)));
            assert!(gaps.iter().all(|&gap| gap < 1e-12), "{mode} {gaps:?}\n{}", scene.to_ron());
        }
    }
}

#[test]
fn nothing_leaks_from_a_closed_box() {
    for mode in MODES {
        let simulation = start(&in_mode(&graded_box(), mode));
        let first = simulation.totals();
        let last = finish(simulation).totals();
        assert_below("mass drift", last.mass / first.mass - 1.0, 1e-13);
        assert_below("energy drift", last.energy / first.energy - 1.0, 1e-13);
    }
}

#[test]
fn a_uniform_flow_stays_uniform() {
    let mut random = Rng::with_seed(15);
    for regimes in ["Fluid", "Kinetic", "Random(fraction: 0.5)"] {
        let uniform = [
            ("initial", "[(density: 2, velocity: (0.7, -0.4), pressure: 3)]"),
            ("regimes", regimes),
            ("time.end", "0.02"),
        ];
        let simulation = start(&randomly_graded(with(&blast(3), &uniform), &mut random));
        assert_close("mass", simulation.totals().mass, 2.0, 1e-14);
        let first = simulation.fields();
        assert_below("change", largest_difference(&first, &finish(simulation).fields()), 1e-13);
    }
}

#[test]
fn gas_at_rest_stays_so_and_presses_evenly() {
    let rest = [
        ("initial", "[(density: 1, pressure: 3)]"),
        ("boundaries.left", "Diffuse(temperature: 3)"),
        ("time.end", "0.02"),
    ];
    for mode in MODES {
        let simulation = start(&in_mode(&with(&graded_box(), &rest), mode));
        let (first, simulation) = (simulation.fields(), finish(simulation));
        assert_below("change", largest_difference(&first, &simulation.fields()), 1e-13);
        assert_close("force on the left wall", simulation.loads()[0].force.x, -3.0, 1e-13);
        let panels = simulation.panel_loads("body").unwrap();
        assert!(panels.iter().all(|panel| (panel.pressure - 3.0).abs() < 1e-12));
        for (at, cell) in first.iter() {
            let center = simulation.grid().center_of(at);
            assert_eq!(simulation.grid().locate(center), Some(at));
            assert_eq!(cell.regime == Regime::Solid, center.distance(DVec2::new(0.7, 0.6)) < 0.12);
        }
    }
}

#[test]
fn means_are_by_volume_and_steps_by_the_smallest_cell() {
    let scene = parse(
        r#"(grid: (x: (0, 1), y: (0, 1), cells: (10, 1), refine: [(x: (0, 0.1), size: 0.01)]),
            gas: Dimensionless(knudsen: 0.1), velocities: Uniform(max: 5, points: 10),
            initial: [(density: "1 + x", temperature: 1)], time: (end: 1, step: Cfl(0.5)))"#,
    );
    let simulation = start(&scene);
    let (derived, edges) = (simulation.derived(), simulation.grid().edges(0));
    let widths = || edges.windows(2).map(|pair| pair[1] - pair[0]);
    let (least, most) = (widths().fold(1.0, f64::min), widths().fold(0.0, f64::max));
    assert!(least <= 0.01 && most > 0.05, "{edges:?}");
    assert_close("reference density", derived.reference.density, 1.5, 1e-13);
    assert_close("step", derived.step, 0.5 * least / 5.0, 1e-13);
    assert_close("largest cell", derived.cell_over_path * derived.mean_free_path, most, 1e-13);
}

#[test]
fn a_wave_converges_at_second_order_or_better() {
    for mode in ["fluid", "kinetic"] {
        let [coarse, fine] = [32, 64].map(|cells| {
            let simulation = run(&in_mode(
                &parse(&format!(
                    r#"(grid: (x: (0, 1), y: (0, 1), cells: (1, {cells}), refine: [(y: (0.9, 1), size: {})]),
                        gas: Dimensionless(knudsen: 1e-9), velocities: GaussHermite(points: 8, temperature: 1),
                        initial: [(density: "1 + 0.1*sin(2*pi*y)", velocity: (0, 0.5), pressure: 1)], time: (end: 0.5))"#,
                    0.25 / f64::from(cells)
                )),
                mode,
            ));
            let exact = |center: DVec2| 1.0 + 0.1 * (TAU * (center.y - 0.25)).sin();
            volume_mean(&simulation, |center, cell| (cell.density - exact(center)).abs())
        });
        assert_above(mode, (coarse / fine).log2(), 2.0);
    }
}

#[test]
fn couette_shear_matches_the_exact_solution_and_the_flow_is_symmetric() {
    let overrides = [
        ("gas.knudsen", &(0.1 / SQRT_2).to_string()[..]),
        ("grid.cells", "(1, 8)"),
        ("grid.refine", "[(y: (-0.5, -0.5), size: 0.015), (y: (0.5, 0.5), size: 0.015)]"),
    ];
    let simulation = run(&built_in("couette", &overrides));
    assert!(simulation.statistics().steady);
    // Jiang and Luo (2016), as tabulated in olegrog/latex.
    let shear = simulation.panel_loads("bottom").unwrap()[0].shear;
    assert_close("shear", shear * SQRT_2 / 0.01, 0.083112, 0.002);
    assert_below("asymmetry", asymmetry(&simulation), 1e-12);
}

#[test]
fn results_are_bit_identical_for_any_number_of_threads_and_after_a_resume() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), graded_box());
    let scene = with(
        &scene,
        &[("grid.cells", "(40, 36)"), ("grid.refine.0.size", "0.01"), ("time.end", "0.02")],
    );
    let (mut whole, path) = (start(&scene), folder.path().join("checkpoint"));
    (0..5).for_each(|_| whole.step().unwrap());
    whole.save_checkpoint(&path).unwrap();
    let outcome = |simulation| {
        let simulation = finish(simulation);
        (simulation.fields(), simulation.history_row())
    };
    let expected = outcome(whole);
    assert!(outcome(Simulation::builder(&scene).threads(3).build().unwrap()) == expected);
    assert!(outcome(Simulation::builder(&scene).resume(&path).build().unwrap()) == expected);
    for other in [("grid.refine.0.size", "0.0101"), ("grid.refine", "[]")] {
        let error = Simulation::builder(&with(&scene, &[other])).resume(&path).build().unwrap_err();
        assert!(error.to_string().contains("`grid"), "{error}");
    }
}

#[test]
fn a_refinement_that_asks_for_nothing_changes_nothing() {
    let plain = built_in("couette", &[("time.end", "0.1")]);
    assert!(!plain.to_ron().contains("refine"));
    let refined = with(&plain, &[("grid.refine", "[(y: (0, 0.2), size: 0.5)]")]);
    assert_eq!(parse(&refined.to_ron()).grid, refined.grid);
    assert_eq!(run(&refined).fields(), run(&plain).fields());
}

#[test]
fn a_bad_refinement_is_refused_by_name() {
    for (entry, expected) in [
        ("(size: 0.1)", "grid.refine.0: needs a range"),
        ("(y: (0, 0))", "size"),
        ("(y: (0, 0), size: 0)", "grid.refine.0.size: must be positive"),
        ("(y: (0, 0), size: NaN)", "grid.refine.0.size: must be a finite"),
        ("(y: (0, 0), size: 1e-20)", "grid.refine.0.size: must be at least"),
        ("(y: (0, inf), size: 0.01)", "grid.refine.0.y.1: must be a finite"),
        ("(y: (0.2, 0.1), size: 0.01)", "grid.refine.0.y: must run from low to high"),
        ("(y: (0.2, 3), size: 0.01)", "grid.refine.0.y: runs from 0.2 to 3.0, outside"),
        ("(x: (0, 1), size: 0.01)", "grid.refine.0.x: nothing varies along x"),
        ("(y: (0, 0), size: 0.01, growth: 1)", "grid.refine.0.growth: must be above 1"),
        ("(y: (-0.5, 0.5), size: 1e-9)", "grid.refine: 1 by 1000000000 cells"),
        ("(y: (-0.5, 0.5), size: 1e-8)", "memory"),
    ] {
        let scene = Scene::load_with("couette", [("grid.refine", format!("[{entry}]"))]);
        let checked =
            scene.and_then(|scene| Simulation::builder(&scene).memory_limit(1 << 30).check());
        let error = checked.expect_err(entry).to_string();
        assert!(error.contains(expected), "{entry}: {error}");
    }
}

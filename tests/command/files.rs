//! What each command prints and writes.

use std::fs;

use rarefy::{Scene, Simulation};

use crate::sandbox::*;

#[test]
fn a_run_writes_the_librarys_numbers_in_the_fixed_columns() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --max-steps 25").expect(0, "results in out/scene");
    let mut simulation = Simulation::new(&Scene::parse(SCENE).unwrap()).unwrap();
    (0..25).for_each(|_| simulation.step().unwrap());

    let (fields, table) = (simulation.fields(), sandbox.read("out/scene/final.csv"));
    assert!(table.starts_with("x,y,density,velocity_x,velocity_y,temperature,pressure,stress_xx,stress_xy,stress_yy,heat_flux_x,heat_flux_y,regime,volume,centroid_x,centroid_y\n"));
    assert_eq!(table.lines().count(), 1 + 18 * 22);
    for (row, (index, cell)) in table.lines().skip(1).zip(fields.iter()) {
        let grid = simulation.grid();
        let (numbers, measures) = row.split_once(&format!(",{},", cell.regime.name())).unwrap();
        let parsed =
            |text: &str| text.split(',').map(|it| it.parse().unwrap()).collect::<Vec<f64>>();
        let expected = grid.center_of(index).to_array().into_iter().chain(cell.numbers());
        assert_eq!(parsed(numbers), expected.collect::<Vec<_>>());
        let centroid = grid.centroid_of(index);
        assert_eq!(parsed(measures), [grid.volume_of(index), centroid.x, centroid.y]);
    }
    let history = sandbox.read("out/scene/history.csv");
    assert!(history.starts_with("step,time,mass,momentum_x,momentum_y,energy,kinetic_fraction,"));
    assert_eq!(
        column(&history, "step"),
        (0..25).step_by(2).chain([25]).map(f64::from).collect::<Vec<_>>()
    );
    simulation
        .history_row()
        .iter()
        .for_each(|(name, value)| assert_eq!(column(&history, name).last(), Some(value)));
    assert_eq!(
        column(&sandbox.read("out/scene/probes.csv"), "density").last(),
        Some(&fields[(5, 19)].density)
    );
    let on_line = column(&sandbox.read("out/scene/lines.csv"), "pressure")[2];
    assert!((on_line - 0.5 * (fields[(2, 10)].pressure + fields[(2, 11)].pressure)).abs() < 1e-15);
    let f = sandbox.read("out/scene/distributions.csv");
    let mass: f64 =
        column(&f, "f").iter().zip(column(&f, "weight")).map(|(f, weight)| f * weight).sum();
    assert!((mass - fields[(0, 17)].density).abs() < 1e-14);
    assert_eq!(
        column(&sandbox.read("out/scene/surfaces.csv"), "heat_flux")[3],
        simulation.panel_loads("left").unwrap()[3].heat_flux
    );

    let summary: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/scene/summary.json")).unwrap();
    assert!(
        summary["steps"] == 25
            && summary["time"] == simulation.time()
            && summary["cells"] == 396
            && summary["velocity_nodes"] == 100
    );
    assert!(
        summary["kinetic_fraction_peak"] == simulation.statistics().kinetic_fraction_peak
            && summary["simd"] == simulation.simd().name()
    );
    assert!(
        ["kinetic_fraction_mean", "solver_seconds", "threads"]
            .iter()
            .all(|key| summary[key].as_f64() > Some(0.0))
            && summary["warnings"].is_array()
    );
}

#[test]
fn running_twice_keeps_the_first_results_and_says_where() {
    let sandbox = Sandbox::new();
    let first = sandbox.rarefy("run scene.ron --max-steps 2 --quiet").expect(0, "");
    assert_eq!(first.out + &first.err, "");
    let table = sandbox.read("out/scene/final.csv");
    fs::write(sandbox.path("out/scene/notes.txt"), "mine").unwrap();
    sandbox.rarefy("run scene.ron --max-steps 3 --mode fluid").expect(0, "out/scene/earlier/1");
    assert_eq!(
        (sandbox.read("out/scene/earlier/1/final.csv"), sandbox.read("out/scene/notes.txt")),
        (table, "mine".into())
    );
}

#[test]
fn a_result_starts_a_run_on_a_finer_grid() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --out coarse").expect(0, "");
    sandbox.rarefy(r#"run scene.ron --out fine --max-steps 0 --set grid.cells=(54,66) --set initial=[(file:"coarse/final.csv")]"#).expect(0, "");
    let [coarse, fine] = ["coarse", "fine"]
        .map(|folder| column(&sandbox.read(&format!("{folder}/final.csv")), "pressure"));
    // Every third centre is one of the coarse grid's.
    assert!(
        (0..18).all(|cell| (coarse[2 * 18 + cell] - fine[7 * 54 + 3 * cell + 1]).abs() < 1e-13)
    );
}

#[test]
fn bad_input_exits_with_2_and_writes_nothing() {
    let sandbox = Sandbox::new();
    for (arguments, says) in [
        ("run cylindre", "did you mean the built-in scene `cylinder`?"),
        ("run scene.ron --set gas.knudsen=-1", "scene.ron:3:"),
        ("run scene.ron --set gas.knudsen", "PATH=VALUE"),
        ("run scene.ron --mode quick", "hybrid, kinetic, fluid"),
        ("run scene.ron --threads 0", "number of threads"),
        ("run scene.ron --resume", "no such checkpoint"),
        ("run cylinder --mode kinetic --memory-limit 100MB", "would need about 203."),
        ("check .", "folder"),
        ("scenes nothing", "the choices are order, sod"),
    ] {
        sandbox.rarefy(arguments).expect(2, says);
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn check_scenes_and_completions_answer() {
    let sandbox = Sandbox::new();
    let numbers = sandbox.rarefy("check cavity").expect(0, "rarefaction parameter   12.04").out;
    assert!(
        ["Knudsen number Kn", "Mach", "Re", "time step", "memory", "cell / mean free path"]
            .iter()
            .all(|name| numbers.contains(name))
    );
    sandbox
        .rarefy("check sod --set time.step=Cfl(0.8)")
        .expect(0, "warning: the step 4.7619e-4 is 1.5");
    let listed = sandbox.rarefy("scenes").expect(0, "Sod shock tube").out;
    assert_eq!(
        listed.lines().count(),
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap().count()
    );
    assert_eq!(
        sandbox.rarefy("scenes sod").expect(0, "").out,
        include_str!("../../scenes/sod.ron")
    );
    sandbox.rarefy("completions bash").expect(0, "--max-steps");
}

#[test]
fn converge_finds_third_order_in_time_and_in_space() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("converge order --set grid.cells=(12,12) --set velocities=Uniform(max:3,points:12) --levels 3 --out time").expect(0, "order");
    sandbox
        .rarefy("converge vortex --in space --mode fluid --levels 3 --set time.end=0.5 --out space")
        .expect(0, "96x96");
    for folder in ["time", "space"] {
        let orders = column(&sandbox.read(&format!("{folder}/convergence.csv")), "density_order");
        assert!(orders.len() == 1 && (2.7..3.6).contains(&orders[0]), "{folder}: {orders:?}");
    }
}

#[test]
fn compare_runs_three_modes_and_measures_their_distances() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("compare scene.ron --out three --set time.end=0.1").expect(0, "comparison.html");
    let distances = column(&sandbox.read("three/comparison.csv"), "density_distance");
    assert!(
        0.0 < distances[0] && distances[0] < 0.5 * distances[2] && distances[1] == 0.0,
        "{distances:?}"
    );
}

const GRADED: &str = "scene.ron --set grid.refine=[(x:(0,0),y:(0.3,0.4),size:0.02)]";

#[test]
fn a_graded_run_writes_true_volumes_and_resumes_to_the_same_files() {
    let sandbox = Sandbox::new();
    let run = format!("run {GRADED} --set time.end=0.05 --set output.every=0.02");
    sandbox.rarefy(&format!("{run} --out whole")).expect(0, "");
    let table = sandbox.read("whole/final.csv");
    let masses = column(&table, "density").into_iter().zip(column(&table, "volume"));
    let mass: f64 = masses.map(|(density, volume)| density * volume).sum();
    assert!(
        (mass - column(&sandbox.read("whole/history.csv"), "mass").last().unwrap()).abs() < 1e-13
    );
    let series = sandbox.read("whole/fields.pvd");
    assert!(series.matches(".vtr").count() == 4 && !series.contains(".vti"), "{series}");

    sandbox.rarefy(&format!("{run} --out parts --max-steps 15")).expect(0, "step limit");
    sandbox.rarefy(&format!("{run} --out parts --resume")).expect(0, "");
    sandbox.assert_same_results("whole", "parts");
}

#[test]
fn a_line_on_a_graded_grid_has_a_point_in_each_cell_and_is_exact_for_linear_data() {
    let sandbox = Sandbox::new();
    let linear =
        r#"--max-steps 0 --set obstacles=[] --set initial=[(density:"1+x+2*y",pressure:1)]"#;
    sandbox.rarefy(&format!("run {GRADED} {linear} --out cells")).expect(0, "");
    let (cells, line) = (sandbox.read("cells/final.csv"), sandbox.read("cells/lines.csv"));
    let centres = column(&cells, "x").chunk_by(|a, b| a < b).next().unwrap().to_vec();
    assert_eq!(column(&line, "x").len(), centres.len());
    assert!(column(&line, "x").iter().zip(centres).all(|(x, centre)| (x - centre).abs() < 1e-14));

    let slanted = r#"--set output.lines=[(name:"l",from:(0.9,0.1),to:(0.02,0.8),points:50)]"#;
    sandbox.rarefy(&format!("run {GRADED} {linear} {slanted} --out slanted")).expect(0, "");
    let [x, y, density] =
        ["x", "y", "density"].map(|name| column(&sandbox.read("slanted/lines.csv"), name));
    assert!((0..50).all(|k| (density[k] - (1.0 + x[k] + 2.0 * y[k])).abs() < 1e-14));
}

#[test]
fn compare_counts_graded_cells_by_their_volume() {
    let sandbox = Sandbox::new();
    sandbox.rarefy(&format!("compare {GRADED} --out . --set time.end=0.02")).expect(0, "");
    let [fluid, kinetic] = ["fluid", "kinetic"].map(|mode| {
        let table = sandbox.read(&format!("{mode}/final.csv"));
        let cells = column(&table, "density").into_iter().zip(column(&table, "volume"));
        cells.map(|(density, volume)| density * volume).collect::<Vec<_>>()
    });
    let apart: f64 = fluid.iter().zip(&kinetic).map(|(a, b)| (a - b).abs()).sum();
    let distance = column(&sandbox.read("comparison.csv"), "density_distance")[2];
    assert!((distance * kinetic.iter().sum::<f64>() / apart - 1.0).abs() < 1e-10);
}

#[test]
fn converge_halves_every_cell_of_a_graded_grid() {
    let sandbox = Sandbox::new();
    let graded = "--set grid.cells=(20,20) --set grid.refine=[(x:(-1,1),y:(0,0),size:0.2)]";
    let study = "converge vortex --in space --mode fluid --levels 3 --set time.end=0.3 --out .";
    sandbox.rarefy(&format!("{study} {graded}")).expect(0, "");
    let table = sandbox.read("convergence.csv");
    let (cells, orders) = (column(&table, "cells_x"), column(&table, "density_order"));
    assert!(cells[0] > 30.0 && (cells[1] / cells[0] - 2.0).abs() < 0.05, "{table}");
    assert!((2.0..3.6).contains(&orders[0]), "{table}");
}

#[test]
fn text_from_a_scene_stays_text() {
    let sandbox = Sandbox::new();
    let scene = SCENE
        .replace("\"post\"", r#""=1+2,\"a\"\n<b>""#)
        .replace("Scene(", "Scene(name: \"</script><i>\",");
    fs::write(sandbox.path("scene.ron"), scene).unwrap();
    sandbox.rarefy("run scene.ron --max-steps 2").expect(0, "");
    assert!(sandbox.read("out/scene/surfaces.csv").contains("\n\"'=1+2,\"\"a\"\" <b>\","));
    assert!(sandbox.read("out/scene/history.csv").contains(",\"'=1+2,\"\"a\"\" <b>_force_x\","));
    assert!(!sandbox.read("out/scene/report.html").contains("</script><i>"));
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_mpi_being_one_of_several_ranks_is_refused() {
    let sandbox = Sandbox::new();
    let output = sandbox
        .command(RAREFY, "run scene.ron")
        .envs([("OMPI_COMM_WORLD_SIZE", "4"), ("OMPI_COMM_WORLD_RANK", "0")])
        .output();
    Outcome::from(output.unwrap()).expect(2, "--features mpi");
    assert!(!sandbox.path("out").exists());
}

//! What each command prints and writes.

use std::fs;

use rarefy::{Scene, Simulation};

use crate::sandbox::*;

fn column(table: &str, name: &str) -> Vec<f64> {
    let place = table.lines().next().unwrap().split(',').position(|header| header == name).unwrap();
    table.lines().skip(1).filter_map(|row| row.split(',').nth(place)?.parse().ok()).collect()
}

#[test]
fn a_run_writes_the_librarys_numbers_in_the_fixed_columns() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --max-steps 25").expect(0, "results in out/scene");
    let mut simulation = Simulation::new(&Scene::parse(SCENE).unwrap()).unwrap();
    (0..25).for_each(|_| simulation.step().unwrap());

    let (fields, table) = (simulation.fields(), sandbox.read("out/scene/final.csv"));
    assert!(table.starts_with("x,y,density,velocity_x,velocity_y,temperature,pressure,stress_xx,stress_xy,stress_yy,heat_flux_x,heat_flux_y,regime\n"));
    assert_eq!(table.lines().count(), 1 + 18 * 22);
    for (row, (index, cell)) in table.lines().skip(1).zip(fields.iter()) {
        let (numbers, regime) = row.rsplit_once(',').unwrap();
        let expected =
            simulation.grid().center_of(index).to_array().into_iter().chain(cell.numbers());
        assert!(
            numbers.split(',').map(|number| number.parse::<f64>().unwrap()).eq(expected)
                && regime == cell.regime.name()
        );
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
        ("run cylinder --mode kinetic --memory-limit 100MB", "would need about 201."),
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

//! The command among pipes, full disks, launchers and limits.

#![cfg(target_os = "linux")]

use std::fs::File;

use crate::sandbox::*;

const ANSWERS: [&str; 5] = ["--version", "--help", "scenes", "scenes sod", "completions bash"];

/// `variables` are as a shell takes them before a command.
fn rarefy_with(sandbox: &Sandbox, variables: &str, arguments: &str) -> Outcome {
    sandbox
        .command("env", variables)
        .arg(RAREFY)
        .args(arguments.split(' '))
        .output()
        .unwrap()
        .into()
}

#[test]
fn an_answer_that_cannot_be_written_fails_but_a_closed_pipe_does_not() {
    let sandbox = Sandbox::new();
    let study = "converge scene.ron --levels 3 --set time.end=0.01";
    let others = ["check scene.ron", "compare scene.ron --set time.end=0.01", study];
    for arguments in ANSWERS.into_iter().chain(others) {
        let full = File::create("/dev/full").unwrap();
        Outcome::from(sandbox.command(RAREFY, arguments).stdout(full).output().unwrap())
            .expect(1, "cannot write to standard output");
    }
    for arguments in ANSWERS.into_iter().chain([study, "run scene.ron"]) {
        let (_, closed) = std::io::pipe().unwrap();
        Outcome::from(sandbox.command(RAREFY, arguments).stdout(closed).output().unwrap())
            .expect(0, "");
    }
    assert!(sandbox.path("out/scene/final.csv").exists());
}

#[test]
fn help_and_scenes_do_not_depend_on_a_launcher() {
    let sandbox = Sandbox::new();
    for arguments in ANSWERS {
        rarefy_with(&sandbox, "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2", arguments)
            .expect(0, &sandbox.rarefy(arguments).out);
    }
}

#[test]
fn a_shell_from_srun_a_flag_or_a_variable_makes_a_process_a_job_of_its_own() {
    let sandbox = Sandbox::new();
    for (variable, flag) in [("SLURM_PTY_PORT=1", "auto"), ("RAREFY_ALONE=1", "auto"), ("", "none")]
    {
        let variables = format!("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2 {variable}");
        rarefy_with(&sandbox, &variables, &format!("check scene.ron --launcher {flag}"))
            .expect(0, "is a valid");
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_refuses_to_be_one_of_several_ranks() {
    let sandbox = Sandbox::new();
    for variables in
        ["SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=2", "PALS_RANKID=0 PALS_LOCAL_SIZE=2", "PMI_ID=1"]
    {
        rarefy_with(&sandbox, variables, "run scene.ron").expect(2, "`--launcher none`");
    }
    rarefy_with(&sandbox, "PALS_RANKID=0 PALS_LOCAL_SIZE=1", "check scene.ron").expect(0, "valid");
    sandbox.rarefy("run scene.ron --launcher mpi").expect(2, "this build has no MPI");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn more_threads_than_cores_get_a_warning_that_stays_out_of_the_results() {
    let sandbox = Sandbox::new();
    let cores = std::thread::available_parallelism().unwrap().get();
    let run = |threads: usize| {
        let arguments = format!("run scene.ron --max-steps 1 --out {threads} --threads {threads}");
        rarefy_with(&sandbox, "SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0", &arguments)
    };
    assert!(!run(cores).expect(0, "").err.contains("must share"));
    run(cores + 1).expect(0, &format!("`srun --cpus-per-task={}`", cores + 1));
    sandbox.assert_same_results(&cores.to_string(), &(cores + 1).to_string());
}

#[test]
fn under_a_ulimit_a_scene_that_cannot_fit_is_refused_and_one_that_can_runs() {
    let sandbox = Sandbox::new();
    let run = |limit: &str, arguments: &str| {
        let script = format!("ulimit {limit}; exec {RAREFY} run {arguments} --max-steps 1");
        let mut command = sandbox.command("sh", "-c");
        Outcome::from(command.arg(script).env_remove("MALLOC_ARENA_MAX").output().unwrap())
    };
    for limit in ["-v 400000", "-d 200000"] {
        run(limit, "cylinder --mode kinetic --set 'grid.cells=(120,120)' --threads 2")
            .expect(2, "would need about");
        run(limit, "scene.ron --threads 2").expect(0, "step limit");
    }
    run("-v 400000", "scene.ron").expect(0, "1 thread,");
    run("-v 400000", "scene.ron --threads 200").expect(2, "`ulimit -v`");
}

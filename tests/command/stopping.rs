//! Runs that stop, for any reason, lose nothing.

#![cfg(unix)]

use std::fs;

use crate::sandbox::*;

#[test]
fn a_run_in_three_parts_leaves_the_same_files_as_one() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --out whole --threads 1").expect(0, "");
    sandbox.rarefy("run scene.ron --out parts --max-steps 13").expect(0, "step limit");
    sandbox
        .rarefy("run scene.ron --out parts --resume --set time.end=0.1")
        .expect(0, "from step 13");
    sandbox.rarefy("run scene.ron --out parts --resume").expect(0, "t = 2.5000e-1");
    sandbox.assert_same_results("whole", "parts");
    sandbox
        .rarefy("run scene.ron --out parts --resume --set gas.knudsen=1")
        .expect(2, "`gas` differs");
    sandbox.assert_same_results("whole", "parts");
}

#[test]
fn a_run_resumes_after_any_signal() {
    let sandbox = Sandbox::new();
    let run = |folder: &str| {
        format!(
            "run scene.ron --threads 1 --set time.end=2 --set output.every=0.5 --set output.checkpoint_steps=25 --out {folder}"
        )
    };
    sandbox.rarefy(&run("whole")).expect(0, "");
    for signal in ["INT", "TERM", "KILL"] {
        let mut child = sandbox.command(RAREFY, &run(signal)).spawn().unwrap();
        sandbox.wait_for(&mut child, &format!("{signal}/checkpoint.bin"));
        sandbox.signal(signal, child.id());
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        if signal == "KILL" {
            // As if it had been in the middle of a row and of the next checkpoint.
            fs::write(sandbox.path("KILL/history.csv"), sandbox.read("KILL/history.csv") + "9")
                .unwrap();
            fs::write(sandbox.path("KILL/checkpoint.bin.partial"), "rarefy checkpoint\n").unwrap();
        } else {
            outcome.expect(130, "add --resume");
        }
        assert!(!sandbox.path(signal).join("final.csv").exists());
        sandbox.rarefy(&format!("{} --resume", run(signal))).expect(0, "");
        sandbox.assert_same_results("whole", signal);
    }
}

#[test]
fn a_full_disk_is_an_error_that_spares_the_last_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --out whole").expect(0, "");
    sandbox.rarefy("run scene.ron --out cramped --max-steps 5").expect(0, "");
    let good = fs::read(sandbox.path("cramped/checkpoint.bin")).unwrap();
    let limited =
        format!("ulimit -f 60; exec {RAREFY} run scene.ron --out cramped --resume --max-steps 15");
    Outcome::from(sandbox.command("sh", "-c").arg(limited).output().unwrap())
        .expect(1, "cannot write cramped/checkpoint.bin");
    assert!(fs::read(sandbox.path("cramped/checkpoint.bin")).unwrap() == good);
    sandbox.rarefy("run scene.ron --out cramped --resume").expect(0, "");
    sandbox.assert_same_results("whole", "cramped");
    sandbox
        .rarefy("run scene.ron --out scene.ron/inside")
        .expect(1, "cannot write scene.ron/inside");
}

#[test]
fn a_failed_run_exits_with_1_and_keeps_its_last_good_state() {
    let sandbox = Sandbox::new();
    let outcome = sandbox
        .rarefy("run scene.ron --set time.step=Fixed(0.02) --set time.end=9")
        .expect(1, "likely cause: the step is past the stability limit");
    assert!(outcome.err.contains("failed in step ") && outcome.err.contains("in cell ("));
    assert!(
        !sandbox.path("out/scene/final.csv").exists()
            && sandbox.read("out/scene/summary.json").contains("\"failed\"")
    );
    assert!(
        sandbox.read("out/scene/last_good.csv").lines().skip(1).all(|row| row
            .split(',')
            .nth(5)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            >= 0.0)
    );
}

#[test]
fn outgrowing_the_memory_limit_stops_with_a_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.rarefy("run scene.ron --out whole").expect(0, "");
    sandbox
        .rarefy("run scene.ron --out tight --memory-limit 1.2MB")
        .expect(1, "the growing kinetic region would need");
    sandbox.rarefy("run scene.ron --out tight --resume").expect(0, "");
    assert_eq!(sandbox.read("whole/final.csv"), sandbox.read("tight/final.csv"));
}

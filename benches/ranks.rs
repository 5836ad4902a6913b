//! The figures of `docs/clusters.md`: two ranks against one, on this machine. Needs Open MPI's
//! `mpirun`. Name a mode to run only that: `cargo bench --features mpi --bench ranks -- hybrid`.
//!
//! The runs take turns in short bursts, so that a noisy machine slows all alike.

use std::fs::File;
use std::process::Command;
use std::time::Instant;

use rarefy::{Ranks, Scene, Simulation};

const TURNS: u32 = 20;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --benches` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    if std::env::var_os("OMPI_COMM_WORLD_SIZE").is_none() {
        let flags = "-n 2 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
        let mut mpirun = Command::new("mpirun");
        mpirun.args(flags.split(' ')).arg(std::env::current_exe().unwrap()).args(arguments);
        return assert!(mpirun.status().expect("mpirun is installed").success());
    }
    let (ranks, all) = (Ranks::launched().unwrap(), arguments.len() == 1);
    let kinetic = [("regimes", "Kinetic"), ("time.end", "0.016")];
    for (mode, overrides) in [("kinetic", &kinetic[..]), ("hybrid", &[])] {
        if all || arguments.iter().any(|argument| argument == mode) {
            let overrides = overrides.iter().copied().chain([("grid.cells", "(156, 156)")]);
            race(mode, &Scene::load_with("cylinder", overrides).unwrap(), &ranks);
        }
    }
}

/// Both ranks run the scene together, and each also runs it on its own: in even turns while the
/// other sleeps, and in odd turns side by side, which shows all that the machine has to give.
fn race(mode: &str, scene: &Scene, ranks: &Ranks) {
    let builder = Simulation::builder(scene).threads(1);
    let (mut own, mut shared) =
        (builder.clone().build().unwrap(), builder.ranks(ranks).build().unwrap());
    // Per kind of turn, the seconds of this rank's own run and of the shared one.
    let mut seconds = [[0.0; 2]; 2];
    for turn in 0..TURNS {
        let until = scene.time.end * f64::from(turn + 1) / f64::from(TURNS);
        let advance = |simulation: &mut Simulation| {
            let start = Instant::now();
            while !simulation.has_reached(until) {
                simulation.step().unwrap();
            }
            start.elapsed().as_secs_f64()
        };
        let [on_its_own, together] = &mut seconds[turn as usize % 2];
        *on_its_own += match turn % 2 {
            0 => one_at_a_time(ranks, || advance(&mut own)),
            _ => advance(&mut own),
        };
        barrier(ranks);
        *together += advance(&mut shared);
    }

    let [[alone, shared_even], [beside, shared_odd]] = seconds;
    let alone = 0.5 * ranks.gather(alone).iter().sum::<f64>();
    // Two cores that never wait for each other do the sum of their work per second.
    let ideal = 1.0 / ranks.gather(1.0 / beside).iter().sum::<f64>();
    if ranks.is_root() {
        println!(
            "{mode}: two ranks {:.1} s, {:.2} times one rank's speed and {:.0}% of two separate runs'; {:.1} MB sent per rank and step",
            shared_even + shared_odd,
            alone / shared_even,
            100.0 * ideal / shared_odd,
            1e-6 * shared.statistics().halo_bytes_sent as f64 / shared.clock().steps() as f64,
        );
    }
}

fn barrier(ranks: &Ranks) {
    ranks.any(false);
}

/// A rank that waits in MPI keeps its core busy, so here the other waits for a lock.
fn one_at_a_time<T>(ranks: &Ranks, work: impl FnOnce() -> T) -> T {
    let file = File::create(concat!(env!("CARGO_TARGET_TMPDIR"), "/ranks.lock")).unwrap();
    barrier(ranks);
    file.lock().unwrap();
    let result = work();
    file.unlock().unwrap();
    // The first to finish now waits for the second.
    std::thread::sleep(std::time::Duration::from_millis(10));
    file.lock().unwrap();
    result
}

//! Timing on a noisy machine, and choosing what to measure.

use std::time::Instant;

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The median of each of several measures, taken in turn.
pub fn medians<const N: usize>(rounds: usize, mut measure: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut samples: Vec<[f64; N]> = (0..rounds).map(|_| measure()).collect();
    std::array::from_fn(|k| {
        samples.select_nth_unstable_by(rounds / 2, |a, b| a[k].total_cmp(&b[k])).1[k]
    })
}

/// The most bytes that this process has had resident.
pub fn peak_memory() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
    });
    1024.0 * kibibytes.unwrap_or(f64::NAN)
}

/// Runs those that the command line names, or else all.
pub fn run_chosen(measures: &[(&str, fn())]) {
    let (flags, chosen): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    // `cargo test --benches` runs this too, without the flag.
    if flags.iter().any(|flag| flag == "--bench") {
        println!("instruction set: {}", rarefy::Simd::default().name());
        let is_chosen =
            |name: &str| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name);
        measures.iter().filter(|(name, _)| is_chosen(name)).for_each(|(_, measure)| measure());
    }
}

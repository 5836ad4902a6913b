//! `--wall-time`: stopping early enough to save before a batch system's limit.

use std::str::FromStr;
use std::time::Instant;

/// The share of the limit that is kept for what is never measured: launching, and the report.
const MARGIN: f64 = 0.01;

/// A limit in seconds, counted from when the command line was read, and what has been slowest.
#[derive(Clone, Copy)]
pub struct WallTime {
    started: Instant,
    limit: f64,
    longest_step: f64,
    longest_save: f64,
}

impl WallTime {
    /// Notes how long a step took, with its output.
    pub fn note_step(&mut self, seconds: f64) {
        self.longest_step = self.longest_step.max(seconds);
    }

    pub fn note_save(&mut self, seconds: f64) {
        self.longest_save = self.longest_save.max(seconds);
    }

    /// A checkpoint half way to the limit, and half way again, shows what the last will cost.
    pub fn wants_checkpoint(&self, seconds_since_last: f64) -> bool {
        seconds_since_last >= self.seconds_left()
    }

    pub fn is_running_out(&self) -> bool {
        self.seconds_left() <= self.reserve()
    }

    fn seconds_left(&self) -> f64 {
        self.limit - self.started.elapsed().as_secs_f64()
    }

    /// For one more step, a checkpoint that may come before it, the last checkpoint and the tables,
    /// any of which may be slower than those so far.
    fn reserve(&self) -> f64 {
        2.0 * self.longest_step + 4.0 * self.longest_save + MARGIN * self.limit
    }
}

impl FromStr for WallTime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let limit = on_a_clock(text)
            .or_else(|| with_a_unit(text))
            .filter(|&seconds| seconds > 0.0 && seconds.is_finite())
            .ok_or("write a time such as 12:00:00, 2-00:00:00, 1.5h, 90min or 30s")?;
        Ok(Self { started: Instant::now(), limit, longest_step: 0.0, longest_save: 0.0 })
    }
}

/// `[days-]hours:minutes:seconds`. Batch systems disagree on what the shorter forms mean.
fn on_a_clock(text: &str) -> Option<f64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let parts = std::iter::once(days).chain(clock.split(':'));
    let numbers: Option<Vec<f64>> =
        parts.map(|part| part.parse::<u32>().ok().map(f64::from)).collect();
    let [days, hours, minutes, seconds] = numbers?.try_into().ok()?;
    Some(((days * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds)
}

fn with_a_unit(text: &str) -> Option<f64> {
    let units = [("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];
    units.into_iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_only_if_its_unit_is_plain() {
        let limit = |text: &str| text.parse::<WallTime>().ok().map(|time| time.limit);
        for text in ["36:00:00", "1-12:00:00", "35:59:60", "1.5d", "36 h", "2160min", "129600s"] {
            assert_eq!(limit(text), Some(129_600.0), "{text}");
        }
        for text in ["", "30", "12:00", "1-12", "0s", "-1h", "infs", "nanh", "5ms", "1:2:3:4"] {
            assert_eq!(limit(text), None, "{text}");
        }
    }

    #[test]
    fn slow_steps_and_slow_saves_bring_the_stop_forward() {
        let hours = |count: f64| count * 3600.0;
        let fresh: WallTime = "100h".parse().unwrap();
        let (mut stepping, mut saving) = (fresh, fresh);
        assert!(!fresh.wants_checkpoint(hours(90.0)) && fresh.wants_checkpoint(hours(100.0)));
        stepping.note_step(hours(30.0));
        saving.note_save(hours(15.0));
        assert!(!stepping.is_running_out() && !saving.is_running_out());
        stepping.note_step(hours(60.0));
        stepping.note_step(1.0);
        saving.note_save(hours(30.0));
        assert!(stepping.is_running_out() && saving.is_running_out());
    }
}

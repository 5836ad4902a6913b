//! What to write along the way.

use serde::{Deserialize, Serialize};

/// What the `rarefy` command writes besides the final state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Output {
    /// Snapshots at these times. Those past the end are skipped.
    pub times: Vec<f64>,
    /// Snapshots at every multiple of this time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<f64>,
    /// A row of the history every so many steps.
    pub history_steps: u64,
    /// A checkpoint every so many seconds on the clock.
    pub checkpoint_seconds: f64,
    /// A checkpoint every so many steps as well.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checkpoint_steps: Option<u64>,
    /// Points whose gas is recorded with each row of the history.
    pub probes: Vec<Point>,
    /// Lines along which each snapshot is sampled.
    pub lines: Vec<Line>,
    /// Points whose distribution is written with each snapshot.
    pub distributions: Vec<Point>,
    /// Whether to draw PNG figures.
    pub pictures: bool,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            times: Vec::new(),
            every: None,
            history_steps: 1,
            checkpoint_seconds: 600.0,
            checkpoint_steps: None,
            probes: Vec::new(),
            lines: Vec::new(),
            distributions: Vec::new(),
            pictures: true,
        }
    }
}

/// A named place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Point {
    /// Its name in the output.
    pub name: String,
    /// Its x and y.
    pub at: (f64, f64),
}

impl Point {
    /// A point from its name and place.
    pub fn new(name: impl Into<String>, at: (f64, f64)) -> Self {
        Self { name: name.into(), at }
    }
}

/// A named straight line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Line {
    /// Its name in the output.
    pub name: String,
    /// One end.
    pub from: (f64, f64),
    /// The other.
    pub to: (f64, f64),
    /// How many samples, at the midpoints of equal parts. One per cell crossed, unless given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub points: Option<usize>,
}

impl Line {
    /// A line from its name and ends.
    pub fn new(name: impl Into<String>, from: (f64, f64), to: (f64, f64)) -> Self {
        Self { name: name.into(), from, to, points: None }
    }
}

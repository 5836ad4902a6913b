//! The domain and its cells.

use serde::{Deserialize, Serialize};

/// A rectangle of equal cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The left and right edges.
    pub x: (f64, f64),
    /// The bottom and top edges.
    pub y: (f64, f64),
    /// Cells along x and y. One cell along a periodic axis makes a 1D problem.
    pub cells: (usize, usize),
}

impl Grid {
    /// A grid from its extent and its cell counts.
    pub fn new(x: (f64, f64), y: (f64, f64), cells: (usize, usize)) -> Self {
        Self { x, y, cells }
    }
}

//! Checks `grid.refine`, and turns it into the cell sizes wanted along each axis.

use super::rule::{Rule, require};
use crate::error::{InputError, Result};
use crate::geometry::{FineRange, Grading};
use crate::scene::{self, Refinement};

/// Past this the grid is no longer smooth, and the scheme loses its order.
const MOST_GROWTH: f64 = 1.5;
/// Of the coordinates' size. The width of a smaller cell would be mostly round-off.
const LEAST_SHARE: f64 = 1e-9;

/// `None` for an axis whose equal cells are small enough already.
pub(super) fn gradings(grid: &scene::Grid, periodic: [bool; 2]) -> Result<[Option<Grading>; 2]> {
    let axes = [
        Axis { name: "x", extent: grid.x, cells: grid.cells.0, periodic: periodic[0] },
        Axis { name: "y", extent: grid.y, cells: grid.cells.1, periodic: periodic[1] },
    ];
    let mut ranges = [Vec::new(), Vec::new()];
    for (number, entry) in grid.refine.iter().enumerate() {
        let field = format!("grid.refine.{number}");
        check_entry(&field, entry)?;
        for ((axis, ranges), range) in axes.iter().zip(&mut ranges).zip([entry.x, entry.y]) {
            let Some((from, to)) = range else { continue };
            let range = FineRange { from, to, size: entry.size, growth: entry.growth };
            axis.check(&field, &range)?;
            ranges.extend((range.size < axis.largest()).then_some(range));
        }
    }
    Ok([0, 1].map(|index| {
        let (axis, ranges) = (&axes[index], &ranges[index]);
        (!ranges.is_empty())
            .then(|| Grading::new(axis.extent, axis.largest(), ranges, axis.periodic))
    }))
}

fn check_entry(field: &str, entry: &Refinement) -> Result<()> {
    if entry.x.is_none() && entry.y.is_none() {
        let error = InputError::new(field, "needs a range of `x`, of `y`, or of both");
        return Err(error.hint("for small cells at a wall at y = 0, add `y: (0, 0)`").into());
    }
    require(&format!("{field}.size"), entry.size, Rule::Positive)?;
    if !(entry.growth > 1.0 && entry.growth <= MOST_GROWTH) {
        let message =
            format!("must be above 1 and at most {MOST_GROWTH}, but is {:?}", entry.growth);
        return Err(InputError::new(format!("{field}.growth"), message).into());
    }
    Ok(())
}

struct Axis {
    name: &'static str,
    extent: (f64, f64),
    cells: usize,
    periodic: bool,
}

impl Axis {
    fn largest(&self) -> f64 {
        (self.extent.1 - self.extent.0) / self.cells as f64
    }

    fn check(&self, entry: &str, &FineRange { from, to, size, .. }: &FineRange) -> Result<()> {
        let Self { name, extent: (low, high), .. } = *self;
        let field = format!("{entry}.{name}");
        require(&format!("{field}.0"), from, Rule::Finite)?;
        require(&format!("{field}.1"), to, Rule::Finite)?;
        let least = LEAST_SHARE * low.abs().max(high.abs());
        let error = if from > to {
            let message = format!("must run from low to high, but runs from {from:?} to {to:?}");
            InputError::new(field, message)
        } else if from < low || to > high {
            let message = format!(
                "runs from {from:?} to {to:?}, outside the domain, whose {name} runs from {low:?} to {high:?}"
            );
            InputError::new(field, message)
        } else if self.periodic && self.cells == 1 {
            InputError::new(field, format!("nothing varies along {name}: it is one periodic cell"))
                .hint(format!("refine the other axis, or give {name} more cells in `grid.cells`"))
        } else if size < least {
            let message = format!("must be at least {least:.1e} in this domain, but is {size:?}");
            InputError::new(format!("{entry}.size"), message)
                .hint("smaller cells are lost in the round-off of their coordinates")
        } else {
            return Ok(());
        };
        Err(error.into())
    }
}

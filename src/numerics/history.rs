//! A distribution's share of Anderson mixing: the differences between successive results.
//!
//! A difference is the last iteration's shift by mixing plus this one's change, so no earlier
//! result has to be kept. Differences shrink as the solve converges, and single precision holds
//! them well enough to halve their memory.

use crate::physics::VelocityGrid;
use crate::simd::vectorized;

/// The most that a solve keeps.
pub(crate) const MOST_COLUMNS: usize = 12;

/// Adding and subtracting this rounds off the far tails, which single precision would hold as
/// subnormal numbers.
const TAIL: f64 = 1e-12;

#[derive(Default)]
pub(crate) struct History {
    columns: Vec<Box<[f32]>>,
    /// The density that they are in units of.
    unit: f64,
}

/// What an iteration does with the columns.
pub(crate) struct Turn<'a> {
    /// The one that lacks this iteration's change.
    pub completed: Option<usize>,
    pub weights: &'a [f64],
    /// The one to take this iteration's shift.
    pub begun: Option<usize>,
}

impl History {
    /// Adds the `change` and the shift by mixing to `f`, whose `density` is about as given.
    pub fn advance(
        &mut self,
        grid: &VelocityGrid,
        turn: &Turn,
        density: f64,
        change: &[f64],
        f: &mut [f64],
        shifts: &mut Vec<f32>,
    ) {
        if turn.weights.is_empty() {
            self.unit = density;
        }
        if turn.begun == Some(self.columns.len()) {
            self.columns.push(vec![0.0; f.len()].into());
        }
        let (unit, per_unit) = (self.unit, self.unit.recip());
        vectorized!(grid.simd, |_isa| {
            if let Some(number) = turn.completed {
                for (entry, change) in self.columns[number].iter_mut().zip(change) {
                    *entry += (change * per_unit + TAIL - TAIL) as f32;
                }
            }
            shifts.clear();
            shifts.resize(f.len(), 0.0);
            for (column, &weight) in self.columns.iter().zip(turn.weights) {
                shifts
                    .iter_mut()
                    .zip(column)
                    .for_each(|(shift, entry)| *shift -= weight as f32 * entry);
            }
            for ((value, change), &shift) in f.iter_mut().zip(change).zip(&*shifts) {
                *value += change + f64::from(shift) * unit;
            }
            if let Some(number) = turn.begun {
                self.columns[number].copy_from_slice(shifts);
            }
        });
    }
}

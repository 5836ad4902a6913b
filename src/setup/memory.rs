//! How much memory a simulation needs, and whether it may have it.

use bevy_ecs::prelude::Resource;

use crate::error::{Error, Result, WHOLE_SCENE};

/// What any cell costs, with its share of the output. `cargo bench` measures it.
pub(super) const CELL_BYTES: u64 = 500;

/// Each of several ranks also keeps an index and a state for the whole grid, and the root its fields.
const SHARED_CELL_BYTES: u64 = 150;

#[derive(Resource, Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// For one rank.
    limit: u64,
    ranks: u64,
    distribution_bytes: u64,
    passes: u64,
}

impl Budget {
    pub(super) fn new(limit: u64, ranks: usize, distribution_len: usize, passes: usize) -> Self {
        let distribution_bytes = (size_of::<f64>() * distribution_len + 128) as u64;
        Self { limit, ranks: ranks as u64, distribution_bytes, passes: passes as u64 }
    }

    /// For this many cells in all, this many of them kinetic.
    pub fn bytes(&self, cells: usize, kinetic: usize) -> u64 {
        let buffers = (cells - kinetic).min(2 * kinetic) as u64;
        CELL_BYTES * cells as u64
            + self.distribution_bytes * ((self.passes + 1) * kinetic as u64 + buffers)
    }

    pub(super) fn admit_scene(&self, cells: usize, kinetic_share: f64) -> Result<()> {
        let on_every_rank = if self.ranks > 1 { SHARED_CELL_BYTES * cells as u64 } else { 0 };
        self.admit(
            WHOLE_SCENE,
            self.bytes(cells, (kinetic_share * cells as f64) as usize) / self.ranks + on_every_rank,
        )
    }

    /// For one rank's cells.
    pub fn admit_growth(&self, cells: usize, kinetic: usize) -> Result<()> {
        self.admit("the growing kinetic region", self.bytes(cells, kinetic))
    }

    fn admit(&self, what: &'static str, needed: u64) -> Result<()> {
        if needed > self.limit {
            Err(Error::Memory { what, needed, limit: self.limit })
        } else {
            Ok(())
        }
    }
}

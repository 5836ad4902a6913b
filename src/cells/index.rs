//! From a site to its entity. Tables are not in grid order, so stencils go through this.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::{Buffer, KineticState, Regime};
use crate::geometry::{Grid, Site};

#[derive(Resource)]
pub(crate) struct CellIndex {
    /// Per site: this rank's cell, or the stand-in for another rank's.
    pub entities: Vec<Option<Entity>>,
    /// Per site. Those beyond this rank's halo read as solid.
    pub regimes: Vec<Regime>,
    /// Per boundary face.
    pub faces: Vec<Entity>,
    /// How many of this rank's cells are in each regime.
    pub fluid_cells: usize,
    pub kinetic_cells: usize,
}

impl CellIndex {
    pub fn new(grid: &Grid) -> Self {
        let sites = grid.site_count();
        Self {
            entities: vec![None; sites],
            regimes: vec![Regime::Solid; sites],
            faces: Vec::new(),
            fluid_cells: 0,
            kinetic_cells: 0,
        }
    }

    #[inline]
    pub fn is_kinetic(&self, site: Site) -> bool {
        self.regimes[site] == Regime::Kinetic
    }

    #[inline]
    pub fn entity(&self, site: Site) -> Entity {
        self.entities[site].expect("every site that is read has an entity")
    }
}

/// Reads the distribution of any cell within reach of a kinetic one.
#[derive(SystemParam)]
pub(crate) struct Distributions<'w, 's> {
    pub index: Res<'w, CellIndex>,
    kinetic: Query<'w, 's, &'static KineticState>,
    buffers: Query<'w, 's, &'static Buffer>,
}

impl Distributions<'_, '_> {
    #[inline]
    pub fn at(&self, site: Site) -> &[f64] {
        let entity = self.index.entity(site);
        match self.kinetic.get(entity) {
            Ok(state) => &state.distribution,
            Err(_) => {
                &self
                    .buffers
                    .get(entity)
                    .expect("cells near kinetic ones have buffers")
                    .distribution
            }
        }
    }
}

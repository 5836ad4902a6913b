//! Finds the distributions that decide the flux through a face of a kinetic cell.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::Limited;
use crate::cells::{Distributions, FaceDistributions};
use crate::geometry::{Grid, Side, Site};
use crate::numerics::transport::Stencil;

#[derive(SystemParam)]
pub(super) struct KineticFaces<'w, 's> {
    pub grid: Res<'w, Grid>,
    pub limited: Res<'w, Limited>,
    pub distributions: Distributions<'w, 's>,
    boundaries: Query<'w, 's, &'static FaceDistributions>,
}

impl KineticFaces<'_, '_> {
    /// The stencil of one face of one of this rank's cells.
    #[inline]
    pub fn stencil(&self, site: Site, side: Side) -> Stencil<'_> {
        let sites = self.grid.stencil(site, side);
        if let Some(boundary) = self.boundary(sites[if side.high { 2 } else { 1 }]) {
            return [&boundary.values; 4];
        }
        if let Some(frozen) = self.limited.face_values.get(&(site, side)) {
            return [frozen; 4];
        }
        sites.map(|site| {
            self.boundary(site)
                .map_or_else(|| self.distributions.at(site), |boundary| &boundary.ghost)
        })
    }

    #[inline]
    fn boundary(&self, site: Site) -> Option<&FaceDistributions> {
        let entity = self.distributions.index.faces[self.grid.face_of_ghost(site)?];
        Some(
            self.boundaries
                .get(entity)
                .expect("boundary faces near kinetic cells have distributions"),
        )
    }
}

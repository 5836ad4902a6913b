//! The [cut cells](crate::geometry::CutCell) in a stage: the gas at their facets, and what crosses those.

pub(super) mod distributions;
pub(super) mod fluxes;
pub(super) mod profiles;

use bevy_ecs::prelude::Res;

use crate::geometry::Grid;
pub(crate) use distributions::CutDistributions;
pub(crate) use fluxes::CutFluxes;
pub(crate) use profiles::Profiles;

pub(super) fn exist(grid: Res<Grid>) -> bool {
    !grid.cuts.is_empty()
}

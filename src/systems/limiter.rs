//! The positivity limiter.
//!
//! A cell whose stage value is not admissible is *limited*, and the step starts again. Each face of
//! a limited cell keeps the first-order flux of the start of the step through all stages, so that
//! each of the cell's stages is one forward Euler step of a positive scheme, whatever the signs in
//! the tableau. Both sides of a face use the same flux: nothing is clipped and nothing is lost.
//!
//! That fails for a distribution with large negative entries, as the Shakhov model makes. As a last
//! resort such a cell is *held* for the step: nothing leaves it, and only positive entries enter.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use bevy_ecs::prelude::*;

use super::Clock;
use super::fluid_fluxes::gathered_fluxes;
use crate::cells::{Distributions, Partition, Physics, States};
use crate::geometry::{Grid, Side, Site};
use crate::numerics::{euler_flux, limiter};
use crate::physics::{Conserved, State};
use crate::simd::Aligned;
use crate::workers::lock;

#[derive(Resource, Default)]
pub(crate) struct Limited {
    /// Of all ranks.
    pub cells: BTreeSet<Site>,
    /// Those of them that are held.
    pub held: BTreeSet<Site>,
    /// For this rank's cells, by cell and side.
    pub fluid_fluxes: BTreeMap<(Site, Side), Conserved>,
    pub face_values: BTreeMap<(Site, Side), Aligned>,
}

/// What went wrong in the stage under way.
#[derive(Resource, Default)]
pub(crate) struct Trouble {
    cells: Mutex<Vec<Site>>,
    /// The lowest boundary face that failed, and why.
    boundary: Mutex<Option<(usize, &'static str)>>,
}

impl Trouble {
    /// Whether a cell may go from one stage value to the next; if not, it is noted.
    #[inline(always)]
    pub fn admit(&self, limited: &Limited, site: Site, before: &State, after: &State) -> bool {
        limiter::admissible(before, after, false)
            || self.admit_if_limited(limited, site, *before, *after)
    }

    #[cold]
    fn admit_if_limited(&self, limited: &Limited, site: Site, before: State, after: State) -> bool {
        let admissible =
            limited.cells.contains(&site) && limiter::admissible(&before, &after, true);
        if !admissible {
            lock(&self.cells).push(site);
        }
        admissible
    }

    pub fn blame(&self, face: usize, cause: &'static str) {
        let mut lowest = lock(&self.boundary);
        *lowest = Some(lowest.map_or((face, cause), |lowest| lowest.min((face, cause))));
    }

    pub fn take(&self) -> (Vec<Site>, Option<(usize, &'static str)>) {
        (std::mem::take(&mut lock(&self.cells)), lock(&self.boundary).take())
    }
}

/// Takes the first-order fluxes round each limited cell, in the first stage. A kinetic cell's
/// boundary faces are frozen where they are made.
pub(super) fn freeze_fluxes(
    (clock, grid, physics, states, partition): (
        Res<Clock>,
        Res<Grid>,
        Res<Physics>,
        Res<States>,
        Res<Partition>,
    ),
    distributions: Distributions,
    mut limited: ResMut<Limited>,
) {
    if clock.pass > 0 || limited.cells.is_empty() {
        return;
    }
    let (velocities, index) = (&physics.velocities, &distributions.index);
    let faces = limited.cells.iter().flat_map(|&site| grid.sides().map(move |side| (site, side)));
    let from_both_sides =
        faces.flat_map(|(site, side)| [(site, side), (grid.next(site, side), side.opposite())]);
    let own: BTreeSet<(Site, Side)> =
        from_both_sides.filter(|&(site, _)| partition.owns(site)).collect();
    for (site, side) in own {
        let stencil @ [_, low, high, _] = grid.stencil(site, side);
        if !index.is_kinetic(low) && !index.is_kinetic(high) {
            gathered_fluxes(
                euler_flux::first_order,
                (&physics, &states, &mut Default::default()),
                side.axis,
                &[(0, stencil)],
                |_, flux| {
                    limited.fluid_fluxes.insert((site, side), flux);
                },
            );
        } else if grid.is_gas(low) && grid.is_gas(high) {
            let mut upwind = velocities.new_distribution();
            for (from, to, negative) in [(low, high, false), (high, low, true)] {
                if !limited.held.contains(&from) {
                    let least = if limited.held.contains(&to) { 0.0 } else { f64::NEG_INFINITY };
                    let offered: Vec<f64> =
                        distributions.at(from).iter().map(|value| value.max(least)).collect();
                    velocities.add_half(side.axis, negative, 1.0, &offered, &mut upwind);
                }
            }
            limited.face_values.insert((site, side), upwind);
        }
    }
}

//! The first-order fluxes round the cells that [the limiter](super::limiter) has marked.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;

use super::fluid::fluxes::Kernel;
use super::fluid::ghosts::Edges;
use super::{Clock, Limited, Slopes};
use crate::cells::{Distributions, Partition, Physics, States};
use crate::geometry::{Grid, Side, Site};
use crate::setup::Surfaces;

/// Takes them in the first stage. A kinetic cell's boundary faces are frozen where they are made.
pub(super) fn freeze(
    (clock, grid, physics, states, partition): (
        Res<Clock>,
        Res<Grid>,
        Res<Physics>,
        Res<States>,
        Res<Partition>,
    ),
    (surfaces, slopes): (Res<Surfaces>, Option<Res<Slopes>>),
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
    let mut kernel = Kernel::new(&grid, &physics, &states, slopes.as_deref()).first_order();
    let edges = Edges { grid: &grid, gas: &physics.gas, surfaces: &surfaces, time: clock.time() };
    for (site, side) in own {
        let stencil @ [_, low, high, _] = grid.stencil(site, side);
        if !index.is_kinetic(low) && !index.is_kinetic(high) {
            let boundary = grid
                .face_of_ghost(grid.next(site, side))
                .filter(|_| slopes.is_some())
                .map(|number| &grid.faces[number]);
            let contact = boundary.and_then(|face| {
                Some((
                    face,
                    edges
                        .contact(face, &edges.approach(face, |site| states.get(site), true))
                        .ok()??,
                ))
            });
            let mut keep = |_, flux| _ = limited.fluid_fluxes.insert((site, side), flux);
            match contact {
                Some((face, contact)) => keep(0, kernel.at_contact(face, &contact)),
                None => kernel.scattered(side.axis, &[(0, stencil)], keep),
            }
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

//! Warns where a wall's boundary layer is thinner than the Navier–Stokes cells beside it.

use bevy_ecs::prelude::*;
use glam::DVec2;

use super::Contacts;
use super::ghosts::{Edges, EdgesNow};
use crate::boundary::BoundaryKind;
use crate::cells::{CellIndex, Partition, States};
use crate::physics::State;
use crate::ranks::{Ranks, sum_over_ranks};
use crate::setup::Warnings;

/// A face is unresolved if the gradient changes by this share across its cell. A wall is, if such
/// faces have this share of its load.
const MOST_CHANGE: f64 = 0.5;
const MOST_UNRESOLVED: f64 = 0.5;
/// A wall with less than this share of the largest load is of no account, nor one with less than
/// this share of its pressure.
const LEAST_SHARE: f64 = 0.1;
const ROUND_OFF: f64 = 1e-12;

/// For the end of a run, since any layer is thin when it starts. Shear and heat both count as a force.
pub(in crate::systems) fn check(
    edges: EdgesNow,
    (states, contacts, index): (Res<States>, Res<Contacts>, Res<CellIndex>),
    (partition, ranks): (Res<Partition>, Res<Ranks>),
    mut warnings: ResMut<Warnings>,
) {
    let edges @ Edges { grid, gas, surfaces, .. } = edges.get();
    let walls = surfaces
        .0
        .iter()
        .enumerate()
        .filter(|(_, surface)| surface.condition.kind() == BoundaryKind::Wall);
    let of_face = |number: usize| {
        let face = &grid.faces[number];
        let contact = contacts.0[number]
            .filter(|_| partition.owns(face.site) && !index.is_kinetic(face.site))?;
        let approach = edges.approach(face, |site| states.get(site), false);
        let ([first, second], [near, far]) = (approach.cells, approach.widths);
        let fields = |state: &State| {
            DVec2::new(state.velocity.dot(face.normal.perp()), state.theta() / first.theta().sqrt())
        };
        let at_wall = (fields(&first) - fields(&contact.gas)) / near;
        let beyond = (fields(&second) - fields(&first)) / (near + far);
        let load = 2.0 * gas.viscosity(&first) * at_wall.length();
        let is_unresolved = beyond.distance(at_wall) > MOST_CHANGE * at_wall.length();
        Some([load, load * f64::from(is_unresolved), first.pressure].map(|value| value * face.area))
    };
    let totals = |surface: usize| {
        let faces =
            || (0..grid.faces.len()).filter(|&number| grid.faces[number].surface == surface);
        sum_over_ranks(&ranks, || faces().filter_map(of_face))
    };
    let loads: Vec<_> = walls.map(|(number, surface)| (&surface.name, totals(number))).collect();
    let largest = loads.iter().map(|(_, [load, ..])| *load).fold(0.0, f64::max);
    for (name, [load, unresolved, pressure]) in loads {
        if unresolved > MOST_UNRESOLVED * load
            && load > (LEAST_SHARE * largest).max(ROUND_OFF * pressure)
        {
            warnings.add("layer", || {
                format!("the boundary layer on `{name}` is thinner than the cells there, so its shear and heat are likely far too low; add `grid.refine` at that wall")
            });
        }
    }
}

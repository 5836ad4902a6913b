//! How boundaries and sources answer a change of the gas, found by trying.
//!
//! Nothing here knows any condition or source, so those of users need no more than they have.

use bevy_ecs::prelude::*;
use glam::{DMat4, DVec4};

use super::{Overview, evaluate};
use crate::cells::{CellIndex, FluidState, KineticState, Partition, Physics, Source, States};
use crate::geometry::{Cell, Grid};
use crate::physics::linearised::{NUDGE, differentiate};
use crate::physics::{Conserved, Moments};
use crate::ranks::Ranks;
use crate::setup::Surfaces;
use crate::systems::boundaries::Arrival;
use crate::systems::scratch::Scratch;
use crate::systems::{Clock, Scratches, fluid_update};
use crate::workers::{HEAVY, Workers};

/// The flux out through a boundary face after a `change` of the gas in its cell, at this `time`.
/// That gas is taken to be in equilibrium.
pub(super) fn outflow(world: &World, face: usize, change: DVec4, time: f64) -> DVec4 {
    let (grid, overview) = (world.resource::<Grid>(), world.resource::<Overview>());
    let (Physics { gas, velocities, .. }, face) = (world.resource(), &grid.faces[face]);
    let (linear, side) = (&overview.linear, face.side);
    let inside = linear.nudged(&world.resource::<States>().get(face.site), change);
    let (condition, view) = world.resource::<Surfaces>().at(face, gas, time);
    if !world.resource::<CellIndex>().is_kinetic(face.site) {
        let outside = condition.outside(&view, &inside);
        return linear.half_flux(&inside, -view.normal).0
            - linear.half_flux(&outside, view.normal).0;
    }
    let Scratch { workspace, spare: [interior, values, scratch, _], .. } =
        &mut *world.resource::<Scratches>().0.mine();
    workspace.maxwellian(velocities, &inside, interior);
    Arrival { side, interior, inside }.meet(
        condition,
        &view,
        velocities,
        workspace,
        [values, scratch],
    );
    Moments::third(velocities, values).flux(side.axis).to_vector() * side.sign()
}

/// The numbers of this rank's boundary faces.
pub(super) fn own_faces(world: &World) -> std::ops::Range<usize> {
    let (faces, own) = (&world.resource::<Grid>().faces, &world.resource::<Partition>().own);
    faces.partition_point(|face| face.site < own.start)
        ..faces.partition_point(|face| face.site < own.end)
}

fn gathered(world: &World, own: &[[f64; 16]]) -> Vec<DMat4> {
    world.resource::<Ranks>().all_gather(own).iter().map(DMat4::from_cols_array).collect()
}

/// Of the flux out through each boundary face.
pub(super) fn of_boundaries(world: &World) -> Vec<DMat4> {
    let (faces, time) = (own_faces(world), world.resource::<Clock>().time());
    let mut own = vec![[0.0; 16]; faces.len()];
    world.resource::<Workers>().for_each_run((faces, &mut own[..]), HEAVY, |(faces, own)| {
        for (face, derivative) in faces.zip(own) {
            *derivative =
                differentiate(|change| outflow(world, face, change, time)).to_cols_array();
        }
    });
    gathered(world, &own)
}

/// What the sources last added to each of this rank's cells, per volume and time.
pub(super) fn source_rates(world: &mut World) -> Vec<DVec4> {
    let mut cells = world.query::<(&Cell, &Source, AnyOf<(&FluidState, &KineticState)>)>();
    let (overview, velocities) =
        (world.resource::<Overview>(), &world.resource::<Physics>().velocities);
    let own = overview.own(world.resource());
    let mut rates = vec![DVec4::ZERO; own.len()];
    for (cell, source, (fluid, kinetic)) in cells.iter(world) {
        let gas = fluid.map(FluidState::conserved).or(kinetic.map(KineticState::conserved));
        let rate = fluid_update::source_rate(velocities, source, &gas.unwrap_or_default());
        rates[overview.number(cell.site()) - own.start] = rate.to_vector();
    }
    rates
}

/// Of the sources in each cell, for the same change in all cells. Empty if there are none.
pub(super) fn of_sources(world: &mut World) -> Vec<DMat4> {
    if !evaluate::has_sources(world) {
        return Vec::new();
    }
    let base = source_rates(world);
    let columns = DVec4::AXES.map(|axis| {
        show(world, Some(axis * NUDGE));
        evaluate::sources_alone(world);
        source_rates(world)
    });
    show(world, None);
    let derivative = |(place, &base): (usize, &DVec4)| {
        let [a, b, c, d] = columns.each_ref().map(|column| (column[place] - base) / NUDGE);
        DMat4::from_cols(a, b, c, d).to_cols_array()
    };
    gathered(world, &base.iter().enumerate().map(derivative).collect::<Vec<_>>())
}

/// Shows systems each cell's gas after a change, or else as it is. Distributions stay as they are.
fn show(world: &mut World, change: Option<DVec4>) {
    world.resource_scope(|world, overview: Mut<Overview>| {
        let linear = &overview.linear;
        let state = |number: usize| {
            let state = overview.states[number];
            change.map_or(state, |change| linear.nudged(&state, change))
        };
        let mut cells = world.query::<(&Cell, AnyOf<(&mut FluidState, &mut KineticState)>)>();
        for (cell, (fluid, kinetic)) in cells.iter_mut(world) {
            let number = overview.number(cell.site());
            let gas = match change {
                Some(_) => linear.gas.conserved(&state(number)),
                None => Conserved::from_vector(overview.gas[number]),
            };
            fluid.into_iter().for_each(|mut fluid| fluid.0 = gas);
            kinetic.into_iter().for_each(|mut kinetic| kinetic.conserved = gas);
        }
        let states = world.resource_mut::<States>().into_inner().writer(&linear.gas);
        overview
            .sites
            .iter()
            .enumerate()
            .for_each(|(number, &site)| states.set(site, &state(number)));
    });
}

//! Moves cells between ranks as the kinetic region moves, so that all have the same work.

use bevy_ecs::prelude::*;

use super::{Failure, FluidFluxes, coupling, exchange};
use crate::cells::record::{self, Carriers, Reader};
use crate::cells::{CellIndex, Partition, Physics, lifecycle};
use crate::error::{Error, Result};
use crate::geometry::{Cell, Grid, Site};
use crate::ranks::Ranks;
use crate::setup::Warnings;

/// The busiest rank may have this much more than the mean before cells move.
const TOLERATED_IMBALANCE: f64 = 1.02;
const CELLS_PER_MESSAGE: usize = 256;

/// The time that a cell takes, in units of one entry of a distribution. From `cargo bench`.
pub(crate) fn cost(physics: &Physics, kinetic: bool) -> u64 {
    if kinetic { physics.velocities.distribution_len() as u64 + 64 } else { 10 }
}

pub(super) fn rebalance(world: &mut World) {
    let ranks = world.resource::<Ranks>().clone();
    if ranks.count() == 1 {
        return;
    }
    let (index, physics) = (world.resource::<CellIndex>(), world.resource::<Physics>());
    let loads = ranks.all_gather(&[index.fluid_cells as u64 * cost(physics, false)
        + index.kinetic_cells as u64 * cost(physics, true)]);
    let mean = loads.iter().sum::<u64>() as f64 / loads.len() as f64;
    if loads.iter().all(|&load| load as f64 <= TOLERATED_IMBALANCE * mean) {
        return;
    }
    let (grid, partition) = (world.resource::<Grid>(), world.resource::<Partition>());
    let cuts = Partition::even_cuts(
        grid,
        &ranks,
        grid.gas_sites(partition.own.clone())
            .map(|site| (site, cost(physics, index.is_kinetic(site)))),
    );
    if cuts == partition.cuts {
        return;
    }
    if ranks.any(has_stranded_components(world)) {
        return world.resource_mut::<Warnings>().add("balance", || {
            "the ranks' work is uneven, but cells have components that would be lost in moving them; register those with `Builder::carry`".into()
        });
    }
    let moves = moves(world, ranks.rank(), &cuts);
    // Nothing leaves its rank until all of it has been packed.
    match ranks.agree(pack(world, ranks.rank(), &moves)) {
        Ok(messages) => migrate(world, &ranks, cuts, moves.into_iter().zip(messages)),
        Err(error) => world.resource_mut::<Failure>().0 = Some(error),
    }
}

fn has_stranded_components(world: &mut World) -> bool {
    let mut movable = world.register_bundle::<lifecycle::OwnParts>().explicit_components().to_vec();
    movable.extend(
        world.resource::<Carriers>().clone().0.iter().map(|carrier| (carrier.register)(world)),
    );
    let cell = world.register_component::<Cell>();
    let mut cell_kinds = world
        .archetypes()
        .iter()
        .filter(|archetype| archetype.contains(cell) && !archetype.is_empty());
    cell_kinds
        .any(|archetype| archetype.iter_components().any(|component| !movable.contains(&component)))
}

/// Some cells that go from one rank to another in one message.
struct Move {
    from: usize,
    to: usize,
    sites: Vec<Site>,
}

/// Those that this rank takes part in. Every rank lists them in one order, so no send waits for ever.
fn moves(world: &World, me: usize, cuts: &[Site]) -> Vec<Move> {
    let (grid, old_cuts, count) =
        (world.resource::<Grid>(), &world.resource::<Partition>().cuts, cuts.len() - 1);
    let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    let mut moves = Vec::new();
    for (from, to) in pairs.filter(|&(from, to)| (from == me) != (to == me)) {
        let sites: Vec<Site> = grid
            .gas_sites(old_cuts[from].max(cuts[to])..old_cuts[from + 1].min(cuts[to + 1]))
            .collect();
        moves.extend(sites.chunks(CELLS_PER_MESSAGE).map(|sites| Move {
            from,
            to,
            sites: sites.into(),
        }));
    }
    moves
}

/// The message of each move; empty if it is another rank's to send.
fn pack(world: &World, me: usize, moves: &[Move]) -> Result<Vec<Vec<u8>>> {
    let message = |Move { from, sites, .. }: &Move| {
        let mut bytes = Vec::new();
        let packed = sites
            .iter()
            .filter(|_| *from == me)
            .try_for_each(|&site| record::write(world, site, &mut bytes));
        packed
            .map(|()| bytes)
            .map_err(|cause| Error::input(format!("cannot move cells between ranks: {cause}")))
    };
    moves.iter().map(message).collect()
}

fn migrate(
    world: &mut World,
    ranks: &Ranks,
    cuts: Vec<Site>,
    moves: impl Iterator<Item = (Move, Vec<u8>)>,
) {
    let halo: Vec<Site> = world.resource::<Partition>().halo().collect();
    halo.into_iter().for_each(|site| lifecycle::despawn(world, site));
    for (Move { from, to, sites }, message) in moves {
        if from == ranks.rank() {
            sites.into_iter().for_each(|site| lifecycle::despawn(world, site));
            ranks.send(to, &message);
        } else {
            let message = ranks.receive(from);
            let mut records = Reader(&message);
            sites
                .into_iter()
                .try_for_each(|site| record::read(world, site, records.block()?))
                .expect("a record that could be written can be read");
        }
    }
    world.insert_resource(Partition::new(world.resource(), cuts, ranks.rank()));
    settle_in(world);
}

/// Builds all that depends on which cells this rank has, once it has them.
pub(crate) fn settle_in(world: &mut World) {
    let mut sites = Vec::new();
    exchange::regimes(world, &mut sites);
    let (grid, partition) = (world.resource::<Grid>(), world.resource::<Partition>());
    sites.extend(grid.gas_sites(partition.own.clone()));
    world.insert_resource(FluidFluxes::new(grid, partition));
    lifecycle::refresh_buffers(world, sites);
    coupling::publish_all(world);
}

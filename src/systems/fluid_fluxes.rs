//! The Euler flux through every face of this rank's cells, each computed once.
//!
//! Whole runs of sites go through the vector kernel as if nothing were in the way. The few faces
//! whose stencils meet a boundary or wrap round are then gathered and done again.

use std::collections::BTreeMap;
use std::ops::Range;

use bevy_ecs::prelude::*;

use super::Limited;
use crate::cells::{CellIndex, Partition, Physics, States};
use crate::geometry::{BLOCK, Grid, Site};
use crate::numerics::euler_flux::{self, Cells};
use crate::physics::Conserved;
use crate::simd::{MOST_LANES, Simd};
use crate::workers::Workers;

/// Mass, momentum along x and y, and energy, for [`BLOCK`] slots.
#[derive(Clone)]
#[repr(align(64))]
struct Block([[f64; BLOCK]; 4]);

/// A face's slot, and its stencil.
type Irregular = (usize, [Site; 4]);

#[derive(Resource)]
pub(crate) struct FluidFluxes {
    /// Which blocks of slots this rank has, and those blocks for each axis.
    range: Range<usize>,
    blocks: [Vec<Block>; 2],
    irregular: [Vec<Irregular>; 2],
}

impl FluidFluxes {
    pub fn new(grid: &Grid, partition: &Partition) -> Self {
        let mut irregular = [BTreeMap::new(), BTreeMap::new()];
        for site in grid.gas_sites(partition.own.clone()) {
            for side in grid.sides() {
                let (slot, stride, stencil) =
                    (grid.flux_slot(site, side), grid.stride[side.axis], grid.stencil(site, side));
                if stencil != [slot - stride, slot, slot + stride, slot + 2 * stride] {
                    irregular[side.axis].insert(slot, stencil);
                }
            }
        }
        let reach = grid.axes().map(|axis| grid.stride[axis]).max().unwrap_or(0);
        let range = (partition.own.start - reach) / BLOCK..partition.own.end.div_ceil(BLOCK);
        let blocks = grid
            .active
            .map(|active| vec![Block([[0.0; BLOCK]; 4]); if active { range.len() } else { 0 }]);
        Self { range, blocks, irregular: irregular.map(Vec::from_iter) }
    }

    #[inline]
    pub fn get(&self, axis: usize, slot: usize) -> Conserved {
        let [mass, x, y, energy] = &self.blocks[axis][slot / BLOCK - self.range.start].0;
        let lane = slot % BLOCK;
        Conserved::from_array([mass[lane], x[lane], y[lane], energy[lane]])
    }

    #[inline]
    pub fn set(&mut self, axis: usize, slot: usize, flux: Conserved) {
        store(&mut self.blocks[axis], self.range.start, slot, flux);
    }
}

#[inline]
fn store(blocks: &mut [Block], first_block: usize, slot: usize, flux: Conserved) {
    for (column, value) in blocks[slot / BLOCK - first_block].0.iter_mut().zip(flux.to_array()) {
        column[slot % BLOCK] = value;
    }
}

/// The kernel's order of outputs: momentum across the face comes first.
fn across(axis: usize, Block([mass, x, y, energy]): &mut Block, length: usize) -> [&mut [f64]; 4] {
    if axis == 0 { [mass, x, y, energy] } else { [mass, y, x, energy] }
        .map(|column| &mut column[..length])
}

pub(super) fn compute(
    (grid, physics, states, index): (Res<Grid>, Res<Physics>, Res<States>, Res<CellIndex>),
    (partition, limited, workers): (Res<Partition>, Res<Limited>, Res<Workers>),
    mut fluxes: ResMut<FluidFluxes>,
) {
    if index.fluid_cells == 0 {
        return;
    }
    let FluidFluxes { range, blocks, irregular } = &mut *fluxes;
    let [along_x, along_y] = blocks;
    workers.for_each_run((0..2, &mut [along_x, along_y][..]), 1, |(axes, blocks)| {
        for (axis, blocks) in axes.zip(blocks).filter(|(axis, _)| grid.active[*axis]) {
            let (columns, stride) = (states.across(axis), grid.stride[axis]);
            workers.for_each_run((range.clone(), &mut blocks[..]), 2, |(numbers, blocks)| {
                for (number, block) in numbers.zip(blocks) {
                    let first = number * BLOCK;
                    let length =
                        (partition.own.end - first).min(BLOCK).next_multiple_of(MOST_LANES);
                    let stencil = [0, 1, 2, 3].map(|place| {
                        columns.map(|column| &column[first + place * stride - stride..][..length])
                    });
                    euler_flux::third_order(
                        physics.simd,
                        physics.gas.gamma(),
                        stencil,
                        across(axis, block, length),
                    );
                }
            });
            gathered_fluxes(
                euler_flux::third_order,
                (&physics, &states),
                axis,
                &irregular[axis],
                |slot, flux| store(blocks, range.start, slot, flux),
            );
        }
    });
    for (&(site, side), &flux) in &limited.fluid_fluxes {
        fluxes.set(side.axis, grid.flux_slot(site, side), flux);
    }
}

/// Runs a flux kernel on scattered faces across `axis`, and hands `found` each slot and its flux.
pub(super) fn gathered_fluxes(
    kernel: fn(Simd, f64, [Cells; 4], [&mut [f64]; 4]),
    (physics, states): (&Physics, &States),
    axis: usize,
    faces: &[Irregular],
    mut found: impl FnMut(usize, Conserved),
) {
    const BATCH: usize = 2 * MOST_LANES;
    let columns = states.across(axis);
    let (mut gathered, mut fluxes) = ([[[0.0; BATCH]; 5]; 4], [[0.0; BATCH]; 4]);
    for faces in faces.chunks(BATCH) {
        for (lane, (_, stencil)) in faces.iter().enumerate() {
            for (cell, &site) in gathered.iter_mut().zip(stencil) {
                cell.iter_mut()
                    .zip(columns)
                    .for_each(|(values, column)| values[lane] = column[site]);
            }
        }
        let length = faces.len().next_multiple_of(MOST_LANES);
        let stencil =
            gathered.each_ref().map(|cell| cell.each_ref().map(|values| &values[..length]));
        kernel(
            physics.simd,
            physics.gas.gamma(),
            stencil,
            fluxes.each_mut().map(|values| &mut values[..length]),
        );
        for (lane, &(slot, _)) in faces.iter().enumerate() {
            found(
                slot,
                Conserved::from_array([0, 1 + axis, 2 - axis, 3].map(|part| fluxes[part][lane])),
            );
        }
    }
}

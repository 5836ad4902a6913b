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
use crate::numerics::euler_flux::{self, Faces, Halves};
use crate::physics::Conserved;
use crate::simd::{MOST_LANES, Simd};
use crate::workers::{Columns, Workers};

const _: () = assert!(BLOCK <= euler_flux::MOST_FACES);

/// A face's slot, and its stencil.
type Irregular = (usize, [Site; 4]);

#[derive(Resource)]
pub(crate) struct FluidFluxes {
    /// Which blocks of slots this rank has, and those blocks for each axis.
    range: Range<usize>,
    blocks: [Vec<[Conserved; BLOCK]>; 2],
    /// By ascending slot.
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
            .map(|active| vec![[Conserved::ZERO; BLOCK]; if active { range.len() } else { 0 }]);
        Self { range, blocks, irregular: irregular.map(Vec::from_iter) }
    }

    /// The fluxes across `axis`, and the slot of the first. Empty if nothing varies along it.
    #[inline]
    pub fn across(&self, axis: usize) -> (&[Conserved], usize) {
        (self.blocks[axis].as_flattened(), self.range.start * BLOCK)
    }

    #[inline]
    pub fn at(&mut self, axis: usize, slot: usize) -> &mut Conserved {
        &mut self.blocks[axis].as_flattened_mut()[slot - self.range.start * BLOCK]
    }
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
    let (mut along_x, mut along_y) = (None, None);
    for ((active, blocks), along) in
        grid.active.into_iter().zip(&mut *blocks).zip([&mut along_x, &mut along_y])
    {
        *along = active.then_some(&mut blocks[..]);
    }
    let columns = [states.across(0), states.across(1)];
    workers.for_each_run((range.clone(), along_x, along_y), 1, |run| {
        let halves = &mut Halves::default();
        let mut irregular = irregular
            .each_ref()
            .map(|faces| &faces[faces.partition_point(|face| face.0 < run.0.start * BLOCK)..]);
        for (number, along_x, along_y) in run.rows() {
            let first = number * BLOCK;
            let length = (partition.own.end - first).min(BLOCK).next_multiple_of(MOST_LANES);
            for (axis, block) in [along_x, along_y]
                .into_iter()
                .enumerate()
                .filter_map(|(axis, block)| Some((axis, block?)))
            {
                let (stride, mut stencil) = (grid.stride[axis], [columns[axis]; 4]);
                for (place, cells) in stencil.iter_mut().enumerate() {
                    cells
                        .iter_mut()
                        .for_each(|column| *column = &column[first + place * stride - stride..]);
                }
                let widths = grid.site_widths(axis).map(|widths| {
                    std::array::from_fn(|place| &widths[first + place * stride - stride..])
                });
                let (gamma, faces) =
                    (physics.gas.gamma(), Faces { axis, stencil: &stencil, widths });
                euler_flux::third_order(physics.simd, gamma, faces, halves, &mut block[..length]);
                let count =
                    irregular[axis].iter().take_while(|face| face.0 < first + BLOCK).count();
                let (faces, store) =
                    (&irregular[axis][..count], |slot: usize, flux| block[slot - first] = flux);
                irregular[axis] = &irregular[axis][count..];
                gathered_fluxes(
                    euler_flux::third_order,
                    (&grid, &physics, &states, halves),
                    axis,
                    faces,
                    store,
                );
            }
        }
    });
    for (&(site, side), &flux) in &limited.fluid_fluxes {
        *fluxes.at(side.axis, grid.flux_slot(site, side)) = flux;
    }
}

/// Runs a flux kernel on scattered faces across `axis`, and hands `found` each slot and its flux.
pub(super) fn gathered_fluxes(
    kernel: fn(Simd, f64, Faces, &mut Halves, &mut [Conserved]),
    (grid, physics, states, halves): (&Grid, &Physics, &States, &mut Halves),
    axis: usize,
    faces: &[Irregular],
    mut found: impl FnMut(usize, Conserved),
) {
    for faces in faces.chunks(MOST_LANES) {
        let columns = states.across(axis);
        let (mut gathered, mut fluxes) =
            ([[[0.0; MOST_LANES]; 5]; 4], [Conserved::ZERO; MOST_LANES]);
        for (lane, (_, stencil)) in faces.iter().enumerate() {
            for (cell, &site) in gathered.iter_mut().zip(stencil) {
                cell.iter_mut()
                    .zip(columns)
                    .for_each(|(values, column)| values[lane] = column[site]);
            }
        }
        let gathered_widths = grid.site_widths(axis).map(|widths| {
            let width = |place: usize, lane: usize| {
                faces.get(lane).map_or(1.0, |face| widths[face.1[place]])
            };
            [0, 1, 2, 3]
                .map(|place| std::array::from_fn::<_, MOST_LANES, _>(|lane| width(place, lane)))
        });
        let widths = gathered_widths.as_ref().map(|runs| runs.each_ref().map(|run| &run[..]));
        let stencil = &gathered.each_ref().map(|[a, b, c, d, e]| [&a[..], b, c, d, e]);
        let fluxes = &mut fluxes[..faces.len().next_multiple_of(physics.simd.lanes())];
        kernel(physics.simd, physics.gas.gamma(), Faces { axis, stencil, widths }, halves, fluxes);
        faces.iter().zip(fluxes).for_each(|(&(slot, _), flux)| found(slot, *flux));
    }
}

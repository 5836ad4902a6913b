//! Every site's macroscopic state in grid order: the one thing that the two regimes share.
//!
//! It is a copy, published from the components after each stage, so that Euler stencils can run
//! along whole rows in vectors.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::DVec2;
use zerocopy::{FromBytes, IntoBytes};

use crate::geometry::{Cell, Grid, Side, Site};
use crate::physics::{Conserved, Gas, State};

/// Density, velocity along x and y, pressure and sound speed.
#[derive(Resource)]
pub(crate) struct States([Vec<f64>; 5]);

impl States {
    pub fn new(grid: &Grid) -> Self {
        Self(std::array::from_fn(|_| vec![0.0; grid.site_count()]))
    }

    #[inline]
    pub fn get(&self, site: Site) -> State {
        let [density, x, y, pressure, _] = &self.0;
        State::new(density[site], DVec2::new(x[site], y[site]), pressure[site])
    }

    /// The speed of the fastest wave along each axis.
    #[inline]
    pub fn wave_speeds(&self, site: Site) -> DVec2 {
        let [_, x, y, _, sound] = &self.0;
        DVec2::new(x[site], y[site]).abs() + sound[site]
    }

    /// The five columns, with the velocity across `axis` before that along it.
    pub fn across(&self, axis: usize) -> [&[f64]; 5] {
        [0, 1 + axis, 2 - axis, 3, 4].map(|column| &self.0[column][..])
    }

    pub fn writer<'a>(&'a mut self, gas: &Gas) -> Writer<'a> {
        let shared = |column: &'a mut Vec<f64>| {
            &*<[AtomicU64]>::mut_from_bytes(column.as_mut_bytes())
                .expect("f64 and AtomicU64 have one layout")
        };
        Writer { columns: self.0.each_mut().map(shared), gas: gas.clone() }
    }
}

/// Lets several threads write, each to its own cells' sites. Relaxed atomics are plain moves.
pub(crate) struct Writer<'a> {
    columns: [&'a [AtomicU64]; 5],
    gas: Gas,
}

impl Writer<'_> {
    #[inline(always)]
    pub fn get(&self, site: Site) -> State {
        let read = |column: usize| f64::from_bits(self.columns[column][site].load(Relaxed));
        State::new(read(0), DVec2::new(read(1), read(2)), read(3))
    }

    pub fn set(&self, site: Site, state: &State) {
        for (column, value) in self.columns.iter().zip(self.entries(state)) {
            column[site].store(value.to_bits(), Relaxed);
        }
    }

    #[inline(always)]
    fn entries(&self, state: &State) -> [f64; 5] {
        [
            state.density,
            state.velocity.x,
            state.velocity.y,
            state.pressure,
            self.gas.sound_speed(state),
        ]
    }

    /// Sets the first `count` cells of a batch, and shows `check` each one's old and new state.
    #[inline(always)]
    pub fn set_batch(&self, batch: &Batch, count: usize, check: impl Fn(Site, &State, &State)) {
        // A loop of its own turns a long chain of divisions and a root into vector work.
        let (mut entries, [mass, x, y, energy]) = ([[0.0; Batch::SIZE]; 5], &batch.conserved);
        for k in 0..Batch::SIZE {
            let state =
                self.gas.primitive(&Conserved::from_array([mass[k], x[k], y[k], energy[k]]));
            [entries[0][k], entries[1][k], entries[2][k], entries[3][k], entries[4][k]] =
                self.entries(&state);
        }
        let ([a, b, c, d, e], length) = (self.columns, self.columns[0].len());
        let own = Writer {
            columns: [a, &b[..length], &c[..length], &d[..length], &e[..length]],
            gas: self.gas.clone(),
        };
        for (k, &site) in batch.sites[..count].iter().enumerate() {
            check(
                site,
                &own.get(site),
                &State::new(entries[0][k], DVec2::new(entries[1][k], entries[2][k]), entries[3][k]),
            );
            for (column, entries) in own.columns.iter().zip(&entries) {
                column[site].store(entries[k].to_bits(), Relaxed);
            }
        }
    }
}

/// A few cells' new gas, on its way to [`Writer::set_batch`].
#[derive(Default)]
pub(crate) struct Batch {
    sites: [Site; Self::SIZE],
    conserved: [[f64; Self::SIZE]; 4],
}

impl Batch {
    pub const SIZE: usize = 32;

    #[inline(always)]
    pub fn put(&mut self, place: usize, site: Site, conserved: Conserved) {
        self.sites[place] = site;
        let [mass, x, y, energy] = &mut self.conserved;
        [mass[place], x[place], y[place], energy[place]] = conserved.to_array();
    }
}

/// Reads the gas in and round a cell, whatever the regimes and whichever rank holds them.
///
/// It is current in [`StepSet::Indicator`](crate::StepSet::Indicator) and in
/// [`StageSet::Sources`](crate::StageSet::Sources).
#[derive(SystemParam)]
pub struct Neighbours<'w> {
    grid: Res<'w, Grid>,
    states: Res<'w, States>,
}

impl Neighbours<'_> {
    /// The cell's own gas.
    #[inline]
    pub fn state(&self, cell: &Cell) -> State {
        self.states.get(cell.site())
    }

    /// The gas to its left, right, bottom and top. Across a boundary, that is what the boundary
    /// condition puts outside.
    #[inline]
    pub fn around(&self, cell: &Cell) -> [State; 4] {
        let site = cell.site();
        let beyond = |side: Side| {
            self.states.get(if self.grid.active[side.axis] {
                self.grid.next(site, side)
            } else {
                site
            })
        };
        let [left, right, bottom, top] = Side::ALL;
        [beyond(left), beyond(right), beyond(bottom), beyond(top)]
    }
}

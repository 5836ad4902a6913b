//! First-order upwind transport with decay, solved in one cell for some rows of a distribution:
//!
//! `(decay + |vx| / dx + |vy| / dy) f = rate + |vx| / dx f_x + |vy| / dy f_y`,
//!
//! where `f_x` and `f_y` are the values in the cells that the node comes from.

use std::ops::Range;

use glam::DVec2;

use crate::physics::VelocityGrid;
use crate::simd::{Isa, Vector, prefetch, vectorized};

/// Consecutive rows whose nodes all move the same way along x.
pub(crate) struct Rows<'a> {
    grid: &'a VelocityGrid,
    speeds: &'a [f64],
}

/// One cell, as the nodes that move `downward` along y cross it, or else the others.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub decay: f64,
    /// Zero along an axis along which nothing varies.
    pub per_width: DVec2,
    pub downward: bool,
}

/// What has come so far along a line on this `axis`, and the share of its inflow that is left.
pub(crate) struct Running<'a> {
    pub axis: usize,
    pub values: &'a mut [f64],
    pub attenuation: &'a mut [f64],
}

/// One vector of nodes in one cell.
struct Weights<V> {
    /// Of the upwind value along each axis, and the inverse of that of the cell's own.
    upwind: [V; 2],
    inverse: V,
    /// Negative in the lanes that take part.
    mask: V,
}

impl<'a> Rows<'a> {
    pub fn new(grid: &'a VelocityGrid, rows: Range<usize>) -> Self {
        Self { grid, speeds: &grid.axes[0].nodes()[rows] }
    }

    pub fn move_left(&self) -> bool {
        self.speeds[0] < 0.0
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.speeds.len() * self.grid.stride]
    }

    /// Calls `work` with the place and the weights of each vector that has nodes in the crossing.
    #[inline(always)]
    fn for_each<I: Isa>(
        &self,
        isa: I,
        crossing: Crossing,
        mut work: impl FnMut(usize, Weights<I::Vector>),
    ) {
        let (speeds_y, negative) = (isa.chunks(self.grid.row_speeds()), self.grid.axes[1].negative);
        let (columns, sign) = match crossing.downward {
            true => (0..negative.div_ceil(I::LANES), -1.0),
            false => (negative / I::LANES..speeds_y.len(), 1.0),
        };
        for (row, speed_x) in self.speeds.iter().enumerate() {
            let along_x = isa.splat(speed_x.abs() * crossing.per_width.x);
            for column in columns.clone() {
                let speed_y = isa.load(&speeds_y[column]);
                let along_y = speed_y.magnitude() * crossing.per_width.y;
                let inverse = isa.splat(1.0) / (along_x + crossing.decay + along_y);
                let mask = speed_y.if_negative(isa.splat(sign), isa.splat(-sign));
                work(
                    row * speeds_y.len() + column,
                    Weights { upwind: [along_x, along_y], inverse, mask },
                );
            }
        }
    }

    /// Replaces the rate in `own` with the solution, given the `upwind` values along each axis.
    /// The same nodes of an `upcoming` cell are fetched meanwhile.
    pub fn solve(
        &self,
        crossing: Crossing,
        upwind: [&[f64]; 2],
        own: &mut [f64],
        upcoming: &[f64],
    ) {
        vectorized!(self.grid.simd, |isa| {
            let own = isa.chunks_mut(own);
            let (from_x, from_y) =
                (&isa.chunks(upwind[0])[..own.len()], &isa.chunks(upwind[1])[..own.len()]);
            self.for_each(
                isa,
                crossing,
                #[inline(always)]
                |k, Weights { upwind: [x, y], inverse, mask }| {
                    let rate = isa.load(&own[k]);
                    prefetch(upcoming, k * size_of_val(&own[k]));
                    let sum = isa.load(&from_y[k]).fma(y, isa.load(&from_x[k]).fma(x, rate));
                    isa.store(mask.if_negative(sum * inverse, rate), &mut own[k]);
                },
            );
        });
    }

    /// Carries `running` through a cell with this `rate`, which has `beside` upwind along the other axis.
    pub fn follow(&self, crossing: Crossing, rate: &[f64], beside: &[f64], running: Running) {
        let axis = running.axis;
        vectorized!(self.grid.simd, |isa| {
            let (values, attenuation) =
                (isa.chunks_mut(running.values), isa.chunks_mut(running.attenuation));
            let (rate, beside) = (isa.chunks(rate), isa.chunks(beside));
            self.for_each(
                isa,
                crossing,
                #[inline(always)]
                |k, Weights { upwind, inverse, mask }| {
                    let (value, left) = (isa.load(&values[k]), isa.load(&attenuation[k]));
                    let sum = value.fma(
                        upwind[axis],
                        isa.load(&beside[k]).fma(upwind[1 - axis], isa.load(&rate[k])),
                    );
                    isa.store(mask.if_negative(sum * inverse, value), &mut values[k]);
                    // Never so small as to be subnormal.
                    let kept = (left * upwind[axis] * inverse).larger(isa.splat(1e-100));
                    isa.store(mask.if_negative(kept, left), &mut attenuation[k]);
                },
            );
        });
    }

    /// Turns what leaves a line that nothing enters into what enters it, if all that leaves comes
    /// back: at the other end, or else `mirrored` at the same.
    pub fn close_loop(&self, values: &mut [f64], attenuation: &[f64], mirrored: bool) {
        // Without collisions, a node that meets no wall has any value at all.
        let summed = |once: f64, kept: f64| once / (1.0 - kept).max(1e-4);
        let mut images = values.to_vec();
        if mirrored {
            self.mirror(values, &mut images);
        }
        for ((value, image), &kept) in values.iter_mut().zip(images).zip(attenuation) {
            *value = if mirrored {
                summed(image + kept * *value, kept * kept)
            } else {
                summed(*value, kept)
            };
        }
    }

    /// Writes `from` with the velocity along y reversed.
    pub fn mirror(&self, from: &[f64], to: &mut [f64]) {
        self.grid.mirror(1, from, to);
    }
}

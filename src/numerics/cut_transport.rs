//! Upwind transport of a distribution in a cut cell: its [fit](crate::geometry::Terms), node by node.
//!
//! A node's coefficients `c` are scaled by `f² / (f² + c·c)`. That changes a smooth profile only at
//! third order, and keeps the node's sign within a cell of the centroid. As in CWENO, `h` follows `g`.

use glam::DVec2;

use crate::geometry::Terms;
use crate::physics::VelocityGrid;
use crate::simd::{Isa, Vector, vectorized};

/// The weight of `c·c`.
const CAUTION: f64 = 0.5;

/// A neighbour's distribution, and what its difference adds to each coefficient.
pub(crate) type Source<'a> = (&'a [f64], Terms);
/// A distribution to write, and the terms of the place that it is for.
pub(crate) type Target<'a> = (&'a mut [f64], Terms);

/// Writes the `targets` from a cell's `own` distribution and its neighbours'.
pub(crate) fn reconstruct(
    grid: &VelocityGrid,
    own: &[f64],
    sources: &[Source],
    targets: &mut [Target],
) {
    let is_curved = sources.iter().any(|(_, weights)| weights[2..] != [0.0; 3]);
    vectorized!(grid.simd, |isa| match (grid.parts, is_curved) {
        (1, false) => kernel::<_, 1, 2>(isa, grid, own, sources, targets),
        (1, true) => kernel::<_, 1, 5>(isa, grid, own, sources, targets),
        (_, false) => kernel::<_, 2, 2>(isa, grid, own, sources, targets),
        (_, true) => kernel::<_, 2, 5>(isa, grid, own, sources, targets),
    });
}

#[inline(always)]
fn kernel<I: Isa, const PARTS: usize, const TERMS: usize>(
    isa: I,
    grid: &VelocityGrid,
    own: &[f64],
    sources: &[Source],
    targets: &mut [Target],
) {
    let (own, count, zero) = (isa.chunks(own), grid.part_len() / I::LANES, isa.splat(0.0));
    for k in 0..count {
        let (mut means, mut coefficients) = ([zero; PARTS], [[zero; TERMS]; PARTS]);
        for (part, mean) in means.iter_mut().enumerate() {
            *mean = isa.load(&own[part * count + k]);
        }
        for (f, weights) in sources {
            for (part, coefficients) in coefficients.iter_mut().enumerate() {
                let difference = isa.load(&isa.chunks(f)[part * count + k]) - means[part];
                for (coefficient, &weight) in coefficients.iter_mut().zip(weights) {
                    *coefficient = difference.fma(isa.splat(weight), *coefficient);
                }
            }
        }
        let (square, mut change) = (means[0].fma(means[0], isa.splat(grid.least_epsilon)), zero);
        for &coefficient in &coefficients[0] {
            change = coefficient.fma(coefficient, change);
        }
        let share = square / change.fma(isa.splat(CAUTION), square);
        for (f, terms) in &mut *targets {
            for (part, coefficients) in coefficients.iter().enumerate() {
                let mut sum = zero;
                for (&coefficient, &term) in coefficients.iter().zip(&*terms) {
                    sum = coefficient.fma(isa.splat(term), sum);
                }
                isa.store(sum.fma(share, means[part]), &mut isa.chunks_mut(f)[part * count + k]);
            }
        }
    }
}

/// Takes from `rate` what crosses a facet whose area times its normal, over the cell's volume, is
/// `outward`. The molecules that leave have the first of the `sides`, and those that enter the second.
pub(crate) fn cross(grid: &VelocityGrid, outward: DVec2, sides: [&[f64]; 2], rate: &mut [f64]) {
    vectorized!(grid.simd, |isa| {
        for (part, rate) in rate.chunks_exact_mut(grid.part_len()).enumerate() {
            let (rate, start) = (isa.chunks_mut(rate), part * grid.part_len());
            let (own, other) = (isa.chunks(&sides[0][start..]), isa.chunks(&sides[1][start..]));
            grid.for_each_speed(
                isa,
                -outward,
                #[inline(always)]
                |k, inward| {
                    let upwind = inward.if_negative(isa.load(&own[k]), isa.load(&other[k]));
                    isa.store(upwind.fma(inward, isa.load(&rate[k])), &mut rate[k]);
                },
            );
        }
    });
}

/// A facet in a steady solve's sweep.
pub(crate) struct Inlet<'a> {
    /// As for [`cross`].
    pub outward: DVec2,
    /// The change beyond it, and the share of the cell's own that enters there too.
    pub beyond: Option<&'a [f64]>,
    pub own_share: f64,
}

/// Solves `(decay + first-order transport) change = rate` in one cell, for these vectors of nodes.
pub(crate) fn relax(
    grid: &VelocityGrid,
    chunks: &[u32],
    (decay, inlets): (f64, &[Inlet]),
    rate: &[f64],
    change: &mut [f64],
) {
    vectorized!(grid.simd, |isa| {
        let (rate, change, zero) = (isa.chunks(rate), isa.chunks_mut(change), isa.splat(0.0));
        let [x, y] = &grid.quadrants.speeds;
        let (x, y) = (isa.chunks(x), isa.chunks(y));
        for part in 0..grid.parts {
            for k in chunks.iter().map(|&k| k as usize) {
                let at = part * x.len() + k;
                let (mut gain, mut loss) = (isa.load(&rate[at]), isa.splat(decay));
                for Inlet { outward, beyond, own_share } in inlets {
                    let inward =
                        (isa.load(&x[k]) * -outward.x + isa.load(&y[k]) * -outward.y).larger(zero);
                    // As much leaves the cell as would enter it.
                    loss = inward.fma(isa.splat(1.0 - own_share), loss);
                    if let Some(beyond) = beyond {
                        gain = inward.fma(isa.load(&isa.chunks(beyond)[at]), gain);
                    }
                }
                isa.store(gain / loss, &mut change[at]);
            }
        }
    });
}

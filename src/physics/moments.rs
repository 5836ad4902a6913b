//! Moments of a distribution: conserved quantities, fluxes, stress and heat flux.

use glam::DVec2;

use super::{Conserved, VelocityGrid};
use crate::simd::{Isa, MOST_LANES, Vector, vectorized};

/// Sums of `vx^m vy^n` over both parts of a distribution, up to some total degree.
///
/// `h` already carries the square of the third component, so it needs two degrees fewer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub g: [[f64; 4]; 4],
    pub h: [[f64; 4]; 4],
}

impl Moments {
    /// Up to second degree: enough for conserved quantities and stress.
    pub fn second(grid: &VelocityGrid, f: &[f64]) -> Self {
        let (g, h) = f.split_at(grid.part_len());
        vectorized!(grid.simd, |isa| Self {
            g: sums::<_, 2>(isa, grid, g),
            h: sums::<_, 0>(isa, grid, h)
        })
    }

    /// Up to third degree: also fluxes and heat flux.
    pub fn third(grid: &VelocityGrid, f: &[f64]) -> Self {
        let (g, h) = f.split_at(grid.part_len());
        vectorized!(grid.simd, |isa| Self {
            g: sums::<_, 3>(isa, grid, g),
            h: sums::<_, 1>(isa, grid, h)
        })
    }

    /// The conserved quantities of `vx^m vy^n f`.
    #[inline]
    fn weighted(&self, m: usize, n: usize) -> Conserved {
        let g = &self.g;
        let energy = 0.5 * (g[m + 2][n] + g[m][n + 2] + self.h[m][n]);
        Conserved::new(g[m][n], DVec2::new(g[m + 1][n], g[m][n + 1]), energy)
    }

    #[inline]
    pub fn conserved(&self) -> Conserved {
        self.weighted(0, 0)
    }

    /// The flux up `axis`.
    pub fn flux(&self, axis: usize) -> Conserved {
        self.weighted(1 - axis, axis)
    }

    /// Second moments about `velocity`: xx, xy and yy.
    #[inline]
    pub fn about(&self, velocity: DVec2) -> [f64; 3] {
        let (g, DVec2 { x: u, y: v }) = (&self.g, velocity);
        [
            g[2][0] - u * (2.0 * g[1][0] - u * g[0][0]),
            g[1][1] - u * g[0][1] - v * (g[1][0] - u * g[0][0]),
            g[0][2] - v * (2.0 * g[0][1] - v * g[0][0]),
        ]
    }

    /// The energy flux seen from the gas's own `velocity`.
    #[inline]
    pub fn heat_flux(&self, velocity: DVec2) -> DVec2 {
        let [xx, xy, yy] = self.about(velocity);
        let work = DVec2::new(xx * velocity.x + xy * velocity.y, xy * velocity.x + yy * velocity.y);
        DVec2::new(self.weighted(1, 0).energy, self.weighted(0, 1).energy)
            - self.conserved().energy * velocity
            - work
    }
}

#[inline(always)]
fn sums<I: Isa, const DEGREE: usize>(isa: I, grid: &VelocityGrid, part: &[f64]) -> [[f64; 4]; 4] {
    let mut result = [[0.0; 4]; 4];
    if part.is_empty() {
        return result;
    }
    let (part, width) = (isa.chunks(part), grid.stride / I::LANES);
    let mut totals = [[isa.splat(0.0); 4]; 4];
    // Eight lanes at a time keep enough independent sums in flight.
    let pairs = if I::LANES < MOST_LANES { width / 2 } else { 0 };
    for pair in 0..pairs {
        add_columns::<I, DEGREE, 2>(isa, grid, part, 2 * pair, &mut totals);
    }
    for column in 2 * pairs..width {
        add_columns::<I, DEGREE, 1>(isa, grid, part, column, &mut totals);
    }
    for m in 0..DEGREE + 1 {
        for n in 0..DEGREE + 1 - m {
            result[m][n] = totals[m][n].sum();
        }
    }
    result
}

/// Sums down the columns first, which needs no horizontal sum and no power of `vy` per node.
#[inline(always)]
fn add_columns<I: Isa, const DEGREE: usize, const COLUMNS: usize>(
    isa: I,
    grid: &VelocityGrid,
    part: &[I::Chunk],
    first: usize,
    totals: &mut [[I::Vector; 4]; 4],
) {
    let speeds_y = isa.chunks(grid.row_speeds());
    let mut sums = [[isa.splat(0.0); 4]; COLUMNS];
    let mut at = first;
    for powers in &grid.row_powers {
        for (sums, chunk) in sums.iter_mut().zip(&part[at..at + COLUMNS]) {
            let mass = isa.load(chunk);
            sums[0] = sums[0] + mass;
            for m in 1..DEGREE + 1 {
                sums[m] = mass.fma(isa.splat(powers[m]), sums[m]);
            }
        }
        at += speeds_y.len();
    }
    for (sums, speed_y) in sums.iter().zip(&speeds_y[first..first + COLUMNS]) {
        for m in 0..DEGREE + 1 {
            let mut term = sums[m];
            for total in &mut totals[m][..DEGREE + 1 - m] {
                *total = *total + term;
                term = term * isa.load(speed_y);
            }
        }
    }
}

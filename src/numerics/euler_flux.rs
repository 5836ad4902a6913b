//! The Euler flux through a face: local Lax–Friedrichs splitting with CWENO on each half.

use super::cweno;
use crate::simd::{Isa, Simd, Vector, vectorized};

/// Density, velocity across and along the face, pressure and sound speed of a run of cells.
pub(crate) type Cells<'a> = [&'a [f64]; 5];

/// Writes the fluxes of mass, momentum across and along the face, and energy through the faces
/// between `stencil[1]` and `stencil[2]`. The length of `flux` is a whole number of vectors.
pub(crate) fn third_order(simd: Simd, gamma: f64, stencil: [Cells; 4], flux: [&mut [f64]; 4]) {
    vectorized!(simd, isa => kernel::<_, true>(isa, gamma, stencil, flux));
}

/// As [`third_order`] without reconstruction: the flux that keeps gas positive.
pub(crate) fn first_order(simd: Simd, gamma: f64, stencil: [Cells; 4], flux: [&mut [f64]; 4]) {
    vectorized!(simd, isa => kernel::<_, false>(isa, gamma, stencil, flux));
}

struct Cell<V> {
    conserved: [V; 4],
    flux: [V; 4],
    /// What counts as a change of order one in each conserved quantity.
    scale: [V; 4],
    fastest: V,
}

#[inline(always)]
fn cell<I: Isa>(isa: I, heat_capacity: f64, cells: &[&[I::Chunk]; 5], k: usize) -> Cell<I::Vector> {
    let (density, across, along) =
        (isa.load(&cells[0][k]), isa.load(&cells[1][k]), isa.load(&cells[2][k]));
    let (pressure, sound) = (isa.load(&cells[3][k]), isa.load(&cells[4][k]));
    let (momentum_across, momentum_along) = (density * across, density * along);
    let twice_kinetic = momentum_across.fma(across, momentum_along * along);
    let energy = twice_kinetic.fma(isa.splat(0.5), pressure * heat_capacity);
    Cell {
        conserved: [density, momentum_across, momentum_along, energy],
        flux: [
            momentum_across,
            momentum_across.fma(across, pressure),
            momentum_along * across,
            (energy + pressure) * across,
        ],
        scale: [density, density * sound, density * sound, energy],
        fastest: across.magnitude() + sound,
    }
}

#[inline(always)]
fn kernel<I: Isa, const RECONSTRUCT: bool>(
    isa: I,
    gamma: f64,
    stencil: [Cells; 4],
    flux: [&mut [f64]; 4],
) {
    let count = flux[0].len() / I::LANES;
    let mut cells: [[&[I::Chunk]; 5]; 4] = [[&[]; 5]; 4];
    for place in 0..4 {
        for field in 0..5 {
            cells[place][field] = &isa.chunks(stencil[place][field])[..count];
        }
    }
    let heat_capacity = 1.0 / (gamma - 1.0);
    let no_floor = isa.splat(0.0);
    for k in 0..count {
        let (a, b) =
            (cell(isa, heat_capacity, &cells[0], k), cell(isa, heat_capacity, &cells[1], k));
        let (c, d) =
            (cell(isa, heat_capacity, &cells[2], k), cell(isa, heat_capacity, &cells[3], k));
        let speed = b.fastest.larger(c.fastest);
        for q in 0..4 {
            let mut rightward = speed.fma(b.conserved[q], b.flux[q]);
            let mut leftward = (-speed).fma(c.conserved[q], c.flux[q]);
            if RECONSTRUCT {
                let from_left = [
                    speed.fma(a.conserved[q], a.flux[q]),
                    rightward,
                    speed.fma(c.conserved[q], c.flux[q]),
                ];
                let from_right = [
                    (-speed).fma(d.conserved[q], d.flux[q]),
                    leftward,
                    (-speed).fma(b.conserved[q], b.flux[q]),
                ];
                rightward =
                    cweno::face_value(from_left, cweno::epsilon(speed * b.scale[q], no_floor));
                leftward =
                    cweno::face_value(from_right, cweno::epsilon(speed * c.scale[q], no_floor));
            }
            isa.store((rightward + leftward) * 0.5, &mut isa.chunks_mut(flux[q])[k]);
        }
    }
}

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

#[derive(Clone, Copy)]
struct Cell<V> {
    density: V,
    across: V,
    along: V,
    pressure: V,
    /// Per mass.
    kinetic_energy: V,
}

impl<V: Vector> Cell<V> {
    #[inline(always)]
    fn load<I: Isa<Vector = V>>(isa: I, cells: &[&[I::Chunk]; 5], k: usize) -> Self {
        let (across, along) = (isa.load(&cells[1][k]), isa.load(&cells[2][k]));
        let kinetic_energy = across.fma(across, along * along) * 0.5;
        Self {
            density: isa.load(&cells[0][k]),
            across,
            along,
            pressure: isa.load(&cells[3][k]),
            kinetic_energy,
        }
    }

    /// `F + speed U`: the Euler flux through a face that moves backwards at `speed`.
    #[inline(always)]
    fn split_flux(self, speed: V, heat_capacity: V) -> [V; 4] {
        let relative = self.across + speed;
        let mass = self.density * relative;
        let thermal = self.pressure * heat_capacity.fma(relative, self.across);
        [
            mass,
            mass.fma(self.across, self.pressure),
            mass * self.along,
            mass.fma(self.kinetic_energy, thermal),
        ]
    }

    /// CWENO's epsilon for each part of a split flux, from what would be a change of order one.
    #[inline(always)]
    fn epsilons(self, smooth_speed: V, sound: V, heat_capacity: V) -> [V; 4] {
        let mass = smooth_speed * self.density;
        let (momentum, energy) = (
            mass * sound,
            mass.fma(self.kinetic_energy, smooth_speed * heat_capacity * self.pressure),
        );
        [mass * mass, momentum * momentum, momentum * momentum, energy * energy]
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
    let [a, b, c, d] = flux;
    let mut flux = [
        &mut isa.chunks_mut(a)[..count],
        &mut isa.chunks_mut(b)[..count],
        &mut isa.chunks_mut(c)[..count],
        &mut isa.chunks_mut(d)[..count],
    ];
    let heat_capacity = isa.splat(1.0 / (gamma - 1.0));
    for k in 0..count {
        let (left, right) = (Cell::load(isa, &cells[1], k), Cell::load(isa, &cells[2], k));
        let (sound_left, sound_right) = (isa.load(&cells[1][4][k]), isa.load(&cells[2][4][k]));
        let speed =
            (left.across.magnitude() + sound_left).larger(right.across.magnitude() + sound_right);
        let (mut rightward, mut leftward) =
            (left.split_flux(speed, heat_capacity), right.split_flux(-speed, heat_capacity));
        if RECONSTRUCT {
            let smooth_speed = speed * cweno::SMOOTH_SHARE;
            let from_left = [
                Cell::load(isa, &cells[0], k).split_flux(speed, heat_capacity),
                rightward,
                right.split_flux(speed, heat_capacity),
            ];
            rightward =
                reconstruct(from_left, left.epsilons(smooth_speed, sound_left, heat_capacity));
            let from_right = [
                Cell::load(isa, &cells[3], k).split_flux(-speed, heat_capacity),
                leftward,
                left.split_flux(-speed, heat_capacity),
            ];
            leftward =
                reconstruct(from_right, right.epsilons(smooth_speed, sound_right, heat_capacity));
        }
        for (part, flux) in flux.iter_mut().enumerate() {
            isa.store((rightward[part] + leftward[part]) * 0.5, &mut flux[k]);
        }
    }
}

#[inline(always)]
fn reconstruct<V: Vector>([behind, mut centre, ahead]: [[V; 4]; 3], epsilons: [V; 4]) -> [V; 4] {
    for part in 0..4 {
        centre[part] = cweno::face_value([behind[part], centre[part], ahead[part]], epsilons[part]);
    }
    centre
}

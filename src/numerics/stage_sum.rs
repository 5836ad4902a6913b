//! The running sums of a Runge–Kutta step, on whole distributions.
//!
//! Each stage has one array, which collects the terms of earlier stages as they appear and then
//! becomes the stage's value in place. No transport or collision term is ever stored.

use crate::simd::{Aligned, Isa, Simd, Vector, vectorized};

/// `sum += weight * term`. A sum that is still empty begins at `start`.
pub(crate) fn add(simd: Simd, sum: &mut [f64], start: Option<&[f64]>, weight: f64, term: &[f64]) {
    vectorized!(simd, |isa| {
        let (pairs, weight) =
            (isa.chunks_mut(sum).iter_mut().zip(isa.chunks(term)), isa.splat(weight));
        if let Some(start) = start {
            for ((sum, term), start) in pairs.zip(isa.chunks(start)) {
                isa.store(isa.load(term).fma(weight, isa.load(start)), sum);
            }
        } else {
            for (sum, term) in pairs {
                isa.store(isa.load(term).fma(weight, isa.load(sum)), sum);
            }
        }
    });
}

/// The two terms that a pass adds.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    /// The transport term is `dt * transport`.
    pub transport: &'a [f64],
    pub dt: f64,
    /// The collision term is `strength * (target - stage)`, with the stage as it is before it.
    pub target: &'a [f64],
    pub strength: f64,
    /// The state at the start of the step, if the later sums are still empty.
    pub start: Option<&'a [f64]>,
}

/// Adds `diagonal` times the collision term to `stage`, and both terms to each of the `later`
/// sums with its pair of `weights`.
pub(crate) fn collide(
    simd: Simd,
    terms: Terms,
    stage: &mut [f64],
    diagonal: f64,
    later: &mut [Aligned],
    weights: &[(f64, f64)],
) {
    match later {
        [] => collide_into(simd, terms, stage, diagonal, [], []),
        [only] => collide_into(simd, terms, stage, diagonal, [only], [weights[0]]),
        [first, second] => {
            collide_into(simd, terms, stage, diagonal, [first, second], [weights[0], weights[1]])
        }
        [first, rest @ ..] => {
            collide_into(simd, terms, stage, 0.0, [first], [weights[0]]);
            collide(simd, terms, stage, diagonal, rest, &weights[1..]);
        }
    }
}

fn collide_into<const N: usize>(
    simd: Simd,
    terms: Terms,
    stage: &mut [f64],
    diagonal: f64,
    later: [&mut Aligned; N],
    weights: [(f64, f64); N],
) {
    let later = later.map(|sum| &mut **sum);
    vectorized!(simd, |isa| kernel(isa, terms, stage, diagonal, later, weights));
}

#[inline(always)]
fn kernel<I: Isa, const N: usize>(
    isa: I,
    terms: Terms,
    stage: &mut [f64],
    diagonal: f64,
    later: [&mut [f64]; N],
    weights: [(f64, f64); N],
) {
    let stage = isa.chunks_mut(stage);
    let count = stage.len();
    let (transport, target) =
        (&isa.chunks(terms.transport)[..count], &isa.chunks(terms.target)[..count]);
    let start = terms.start.map(|start| &isa.chunks(start)[..count]);
    let mut later = later.map(|sum| &mut isa.chunks_mut(sum)[..count]);
    for k in 0..count {
        let before = isa.load(&stage[k]);
        let gap = isa.load(&target[k]) - before;
        isa.store(gap.fma(isa.splat(diagonal * terms.strength), before), &mut stage[k]);
        for (sum, (explicit, implicit)) in later.iter_mut().zip(weights) {
            let so_far = isa.load(start.map_or(&sum[k], |start| &start[k]));
            let moved = isa.load(&transport[k]).fma(isa.splat(explicit * terms.dt), so_far);
            isa.store(gap.fma(isa.splat(implicit * terms.strength), moved), &mut sum[k]);
        }
    }
}

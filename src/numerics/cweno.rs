//! Third-order central WENO reconstruction with Z-type weights.

use crate::simd::Vector;

/// Differences whose square is below this share of the local scale's square count as smooth.
///
/// Tying CWENO's epsilon to the solution, not to the cell size, keeps third order at smooth
/// extrema, keeps thin gas beside dense gas positive, and leaves no trace of the units.
const SMOOTH_SHARE: f64 = 1e-3;

/// CWENO's epsilon for values of about `scale`, no less than `floor`.
#[inline(always)]
pub(crate) fn epsilon<V: Vector>(scale: V, floor: V) -> V {
    (scale * SMOOTH_SHARE).fma(scale, floor)
}

/// The value at the face between `centre` and `ahead`.
///
/// Blends the two one-sided lines and the central parabola with the linear weights 1/4, 1/4 and
/// 1/2, each scaled by `1 + tau / (beta + epsilon)`, where `beta` is the Jiang–Shu smoothness and
/// `tau` the squared second difference. One common denominator leaves a single division.
#[inline(always)]
pub(crate) fn face_value<V: Vector>(behind: V, centre: V, ahead: V, epsilon: V) -> V {
    let (back, front) = (centre - behind, ahead - centre);
    let bend = front - back;
    let tau = bend * bend;
    let rough_back = back.fma(back, epsilon);
    let rough_front = front.fma(front, epsilon);
    // Twice the parabola's roughness.
    let rough_both = tau.fma(tau.constant(5.0 / 3.0), rough_back + rough_front);
    let product = rough_back * rough_front;
    let weight_front = tau.fma(rough_back, product) * rough_both;
    let half_weight_both = (rough_both + (tau + tau)) * product;
    let weight_both = half_weight_both + half_weight_both;
    let total = tau.fma(rough_front, product).fma(rough_both, weight_front + weight_both);
    // The three candidates are the back line plus 0, 1/2 and 5/12 of the bend.
    let share = weight_both.fma(tau.constant(5.0 / 6.0), weight_front) / total;
    bend.fma(share, back).fma(tau.constant(0.5), centre)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Isa, Simd, vectorized};

    fn reconstruct([behind, centre, ahead]: [f64; 3]) -> f64 {
        vectorized!(Simd::default(), isa => {
            let epsilon = epsilon(isa.splat(centre), isa.splat(1e-40));
            let value = face_value(isa.splat(behind), isa.splat(centre), isa.splat(ahead), epsilon);
            value.sum() / isa.splat(1.0).sum()
        })
    }

    #[test]
    fn the_one_division_form_equals_the_textbook_form() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..1000 {
            let [l, c, r] = [0; 3].map(|_| random.f64());
            let (a, b) = (c - l, r - c);
            let parabola = c + a / 6.0 + b / 3.0;
            let candidates = [c + a / 2.0, c + b / 2.0, 2.0 * parabola - c - (a + b) / 4.0];
            let beta = [a * a, b * b, 13.0 / 12.0 * (b - a).powi(2) + (a + b).powi(2) / 4.0];
            let weight = |k: usize| {
                [0.25, 0.25, 0.5][k] * (1.0 + (b - a).powi(2) / (beta[k] + SMOOTH_SHARE * c * c))
            };
            let expected = (0..3).map(|k| weight(k) * candidates[k]).sum::<f64>()
                / (0..3).map(weight).sum::<f64>();
            assert!((reconstruct([l, c, r]) - expected).abs() < 1e-14);
        }
    }

    #[test]
    fn thin_gas_beside_a_jump_keeps_its_value() {
        for stencil in [[1e-5, 1e-5, 1.0], [1.0, 1e-5, 1e-5]] {
            assert!((reconstruct(stencil) / 1e-5 - 1.0).abs() < 1e-6);
        }
    }
}

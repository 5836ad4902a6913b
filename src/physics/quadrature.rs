//! Gauss rules for the weight `exp(-x²/2)`, on the whole line and on half of it.
//!
//! Rules come as `(node, weight)` in ascending order, with the weight function divided out: they
//! integrate a near-Gaussian function directly.

pub(super) fn gauss_hermite(points: usize) -> Vec<(f64, f64)> {
    let couplings: Vec<f64> = (0..points).map(|k| (k as f64).sqrt()).collect();
    let rule = gauss_rule(&vec![0.0; points], &couplings, std::f64::consts::TAU.sqrt());
    // Exactly symmetric, as specular walls need.
    rule.iter()
        .zip(rule.iter().rev())
        .map(|(a, b)| (0.5 * (a.0 - b.0), 0.5 * (a.1 + b.1)))
        .collect()
}

/// A rule for each sign, `points` in all, so that a jump at zero is integrated exactly.
pub(super) fn half_range(points: usize) -> Vec<(f64, f64)> {
    let (centres, couplings) = half_range_recurrence(points / 2);
    let half = gauss_rule(&centres, &couplings, std::f64::consts::FRAC_PI_2.sqrt());
    half.iter().rev().map(|&(node, weight)| (-node, weight)).chain(half.iter().copied()).collect()
}

/// The Stieltjes procedure. Moments would lose every digit by a dozen points, so the inner products
/// are trapezoid sums in `ln x`, which converge geometrically.
fn half_range_recurrence(points: usize) -> (Vec<f64>, Vec<f64>) {
    const STEP: f64 = 1.0 / 128.0;
    let x: Vec<f64> = (-40 * 128..440).map(|k| (f64::from(k) * STEP).exp()).collect();
    let norm = |values: &[f64]| values.iter().map(|v| v * v).sum::<f64>().sqrt();
    let mut current: Vec<f64> = x.iter().map(|x| x.sqrt() * (-0.25 * x * x).exp()).collect();
    let mut previous = vec![0.0; x.len()];
    let (mut centres, mut couplings) = (Vec::new(), Vec::new());
    for _ in 0..points {
        let coupling = norm(&current);
        current.iter_mut().for_each(|value| *value /= coupling);
        let centre: f64 = x.iter().zip(&current).map(|(x, p)| x * p * p).sum();
        for ((previous, current), x) in previous.iter_mut().zip(&current).zip(&x) {
            *previous = (x - centre) * current - coupling * *previous;
        }
        std::mem::swap(&mut previous, &mut current);
        centres.push(centre);
        couplings.push(coupling);
    }
    (centres, couplings)
}

/// The rule of the orthonormal polynomials `b[k+1] p[k+1] = (x - a[k]) p[k] - b[k] p[k-1]`, with
/// `a` the centres and `b` the couplings: nodes by Sturm bisection, weights by Christoffel's sum.
fn gauss_rule(centres: &[f64], couplings: &[f64], total_weight: f64) -> Vec<(f64, f64)> {
    let nodes_below = |x: f64| {
        let mut pivot = f64::INFINITY;
        let pivots = centres.iter().zip(couplings).map(|(a, b)| {
            pivot = a - x - b * b / pivot;
            pivot
        });
        pivots.filter(|pivot| pivot.is_sign_negative()).count()
    };
    (0..centres.len())
        .map(|index| {
            let (mut low, mut high) = (-41.0, 40.0);
            for _ in 0..70 {
                let middle = 0.5 * (low + high);
                *if nodes_below(middle) > index { &mut high } else { &mut low } = middle;
            }
            let (mut previous, mut current) = (0.0, (-0.25 * low * low).exp());
            let mut squares = current * current;
            for k in 1..centres.len() {
                let next =
                    ((low - centres[k - 1]) * current - couplings[k - 1] * previous) / couplings[k];
                (previous, current) = (current, next);
                squares += current * current;
            }
            (low, total_weight / squares)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(rule: &[(f64, f64)], power: i32) -> f64 {
        rule.iter().map(|(x, w)| w * x.abs().powi(power) * (-0.5 * x * x).exp()).sum()
    }

    #[test]
    fn rules_integrate_gaussian_moments() {
        let total = std::f64::consts::TAU.sqrt();
        for points in [8, 9, 28, 128] {
            let rule = gauss_hermite(points);
            assert!((moment(&rule, 0) / total - 1.0).abs() < 1e-13);
            assert!((moment(&rule, 6) / total - 15.0).abs() < 1e-11);
        }
        for points in [8, 28, 128] {
            let rule = half_range(points);
            for (power, exact) in [(0, total), (1, 2.0), (3, 4.0), (6, 15.0 * total), (7, 96.0)] {
                assert!(
                    (moment(&rule, power) / exact - 1.0).abs() < 1e-11,
                    "{points} points, power {power}"
                );
            }
        }
    }
}

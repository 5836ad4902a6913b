//! How far the Euler equations are from valid, judged from macroscopic gradients.

use glam::DVec2;

use super::{Gas, State};

/// Derivatives along x and y.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gradients {
    pub velocity_x: DVec2,
    pub velocity_y: DVec2,
    pub theta: DVec2,
    pub pressure: DVec2,
}

/// The largest `|lambda - 1|` over the eigenvalues of the first-order realizability matrix
/// `S1 = I - (mu / p) D(u) - (2 / d) B Bᵀ`, where `B` is the heat flux over `p sqrt(theta)`.
///
/// With `first_order`, also `|B|` itself and the pressure change over a free path: `S1` sees heat
/// conduction only to second order, and nothing in a gas that has yet to move.
#[inline]
pub(crate) fn breakdown(gas: &Gas, state: &State, gradients: &Gradients, first_order: bool) -> f64 {
    let time = gas.collision_time(state);
    let (viscous_time, sigma) = (time / gas.model.stress_rate(), state.theta().sqrt());
    let heat =
        gradients.theta * ((gas.heat_capacity() + 1.0) * time / (gas.model.heat_rate() * sigma));
    let two_over_d = gas.gamma() - 1.0;
    let (du, dv) = (gradients.velocity_x, gradients.velocity_y);
    let expansion = two_over_d * (du.x + dv.y);
    let xx = viscous_time * (2.0 * du.x - expansion) + two_over_d * heat.x * heat.x;
    let yy = viscous_time * (2.0 * dv.y - expansion) + two_over_d * heat.y * heat.y;
    let xy = viscous_time * (du.y + dv.x) + two_over_d * heat.x * heat.y;
    let mut largest = 0.5 * (xx + yy).abs() + (0.25 * (xx - yy) * (xx - yy) + xy * xy).sqrt();
    if gas.dimensions == 3 {
        largest = largest.max(viscous_time * expansion.abs());
    }
    if first_order {
        let push = gradients.pressure * (viscous_time * sigma / state.pressure);
        largest = largest.max(heat.length_squared().max(push.length_squared()).sqrt());
    }
    largest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::{CollisionModel, PowerLaw};

    #[test]
    fn simple_flows_give_the_eigenvalues_of_s1() {
        let collision_time =
            PowerLaw { coefficient: 0.01, density_exponent: 0.0, theta_exponent: 0.0 };
        let gas = Gas {
            gas_constant: 1.0,
            dimensions: 3,
            model: CollisionModel::EsBgk { beta: -0.5 },
            collision_time,
        };
        let state = State::new(2.0, DVec2::ZERO, 8.0);
        let of = |gradients, first_order| breakdown(&gas, &state, &gradients, first_order);
        let mu_over_p = 0.01 / 1.5;
        let shear = Gradients { velocity_x: DVec2::new(0.0, 3.0), ..Default::default() };
        assert!((of(shear, false) - 3.0 * mu_over_p).abs() < 1e-15);
        // In a plane expansion the zz eigenvalue, 4/3, beats the in-plane ones, 2/3.
        let expansion =
            Gradients { velocity_x: DVec2::X, velocity_y: DVec2::Y, ..Default::default() };
        assert!((of(expansion, false) - 4.0 / 3.0 * mu_over_p).abs() < 1e-15);
        let conduction = Gradients { theta: DVec2::new(3.0, 4.0), ..Default::default() };
        let heat = 2.5 * 0.01 * 5.0 / 2.0;
        assert!((of(conduction, false) - 2.0 / 3.0 * heat * heat).abs() < 1e-15);
        assert!((of(conduction, true) - heat).abs() < 1e-15);
    }
}

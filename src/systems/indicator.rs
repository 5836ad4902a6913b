//! Indicator evaluation: where the Euler equations fail, and where they hold again.

use bevy_ecs::prelude::*;
use glam::DVec2;

use super::Scratches;
use super::switch::CALM_STEPS;
use crate::cells::{Calm, Fluid, KineticState, Neighbours, Physics, RegimeRequest};
use crate::geometry::{Cell, Grid};
use crate::physics::State;
use crate::physics::indicator::{Gradients, breakdown};
use crate::setup::{RegimePolicy, Thresholds};
use crate::workers::{HEAVY, LIGHT, Workers};

/// A kinetic cell counts as calm only below this share of `eta`, so that one near the threshold
/// does not flicker.
const HYSTERESIS: f64 = 0.9;

/// Present once the user has replaced the criterion.
#[derive(Resource)]
pub(crate) struct OwnIndicator;

pub(super) fn evaluate(
    (policy, replaced): (Res<RegimePolicy>, Option<Res<OwnIndicator>>),
    (grid, physics, workers, scratches): (Res<Grid>, Res<Physics>, Res<Workers>, Res<Scratches>),
    neighbours: Neighbours,
    mut fluid: Query<(&Cell, &mut RegimeRequest), With<Fluid>>,
    mut kinetic: Query<(&Cell, &KineticState, &Calm, &mut RegimeRequest), Without<Fluid>>,
) {
    let RegimePolicy::Adaptive(Thresholds { eta, delta, first_order }) = *policy else { return };
    if replaced.is_some() {
        // Requests are in no checkpoint, so none may outlast its step.
        fluid.iter_mut().for_each(|(_, mut request)| *request = RegimeRequest::Keep);
        return kinetic.iter_mut().for_each(|(.., mut request)| *request = RegimeRequest::Keep);
    }
    let gradients = gradients(&grid, &neighbours);
    let indicator = |cell: &Cell| {
        breakdown(&physics.gas, &neighbours.state(cell), &gradients(cell), first_order)
    };
    workers.each(&mut fluid, LIGHT, |(cell, request)| {
        *request = if indicator(cell) > eta { RegimeRequest::Kinetic } else { RegimeRequest::Keep };
    });
    workers.each(&mut kinetic, 8 * HEAVY, |(cell, state, calm, request)| {
        let near_equilibrium = || {
            let scratch = &mut *scratches.0.mine();
            let own = neighbours.state(cell);
            scratch.workspace.distance_from_equilibrium(
                &physics.velocities,
                &own,
                &state.distribution,
                &mut scratch.spare[0],
            ) <= delta
        };
        // The distance costs a Maxwellian, so it is taken only when it would decide.
        let calm =
            indicator(cell) <= HYSTERESIS * eta && (calm.0 < CALM_STEPS - 1 || near_equilibrium());
        *request = if calm { RegimeRequest::Fluid } else { RegimeRequest::Keep };
    });
}

/// By central differences.
pub(super) fn gradients<'a>(
    grid: &'a Grid,
    neighbours: &'a Neighbours,
) -> impl Fn(&Cell) -> Gradients + Sync + 'a {
    let common_per_span = grid.common_size().map(|size| 0.5 / size);
    move |cell| {
        let [left, right, bottom, top] = &neighbours.around(cell);
        let per_span = common_per_span.unwrap_or_else(|| grid.span_of_neighbours(cell).recip());
        let slope = |of: fn(&State) -> f64| {
            DVec2::new(of(right) - of(left), of(top) - of(bottom)) * per_span
        };
        Gradients {
            velocity_x: slope(|state| state.velocity.x),
            velocity_y: slope(|state| state.velocity.y),
            theta: slope(State::theta),
            pressure: slope(|state| state.pressure),
        }
    }
}

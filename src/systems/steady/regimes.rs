//! When cells may change regime in a steady solve.
//!
//! They turn kinetic whenever the indicator asks. They turn fluid just once, when the flow has
//! formed: so none can keep changing, and the regimes do not depend on the tolerance.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::Verdict;
use crate::cells::{Calm, RegimeRequest};
use crate::systems::regimes::CALM_STEPS;

/// The misfit of a flow that has formed.
const FORMED: f64 = 0.03;

#[derive(Resource, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::systems) enum Phase {
    #[default]
    Forming,
    Trimming,
    Trimmed,
}

/// Between the indicator and the switch.
pub(in crate::systems) fn hold(
    mut phase: ResMut<Phase>,
    verdict: Res<Verdict>,
    mut cells: Query<(&mut RegimeRequest, &mut Calm)>,
) {
    *phase = match *phase {
        Phase::Forming if verdict.misfit < FORMED => Phase::Trimming,
        Phase::Forming => Phase::Forming,
        Phase::Trimming => return *phase = Phase::Trimmed,
        Phase::Trimmed => Phase::Trimmed,
    };
    for (mut request, mut calm) in
        cells.iter_mut().filter(|(request, _)| **request == RegimeRequest::Fluid)
    {
        match *phase {
            // One more request then turns it fluid.
            Phase::Trimming => calm.0 = CALM_STEPS - 2,
            _ => *request = RegimeRequest::Keep,
        }
    }
}

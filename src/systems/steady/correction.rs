//! The correction: the change of every cell's Maxwellian that would remove the imbalances if the
//! gas were a viscous fluid.
//!
//! A sweep carries news only a free path. This carries it across the domain, and so keeps the
//! count of iterations from growing as the gas gets denser or a duct longer. It is synthetic
//! acceleration (Adams & Larsen, Prog. Nucl. Energy 40, 2002; Su, Zhu, Wang, Zhang & Wu, J. Comput.
//! Phys. 407, 2020), and changes the way to the answer, never the answer.

use bevy_ecs::prelude::*;
use glam::DVec4;

use super::invariants::Invariants;
use super::operator::Operator;
use super::overview::{EXTRAPOLATION, safe_share};
use super::{Overview, Pace, derivatives};
use crate::geometry::Grid;
use crate::numerics::implicit::Gmres;
use crate::setup::Surfaces;
use crate::simd::Simd;
use crate::systems::Limited;

/// Gas with this much stress or heat flux, in its own units, gets half of its correction.
const FAR_FROM_FLUID: f64 = 0.25;

#[derive(Resource)]
pub(crate) struct Correction {
    pub(super) operator: Operator,
    pub(super) invariants: Invariants,
    gmres: Gmres,
}

impl Correction {
    pub fn new(grid: &Grid, surfaces: &Surfaces, overview: &Overview, simd: Simd) -> Self {
        let operator = Operator::new(grid, surfaces, overview, simd);
        Self { invariants: Invariants::new(&operator), operator, gmres: Gmres::new(simd) }
    }
}

/// Builds the operator anew, about the present gas.
pub(super) fn linearise(world: &mut World) {
    let (boundaries, sources) = (derivatives::of_boundaries(world), derivatives::of_sources(world));
    world.resource_scope(|world, correction: Mut<Correction>| {
        let (overview, pace) = (world.resource::<Overview>(), world.resource::<Pace>());
        let Correction { operator, invariants, .. } = correction.into_inner();
        (operator.boundaries, operator.sources) = (boundaries, sources);
        let mut rough = vec![false; overview.sites.len()];
        world
            .resource::<Limited>()
            .cells
            .iter()
            .for_each(|&site| rough[overview.number(site)] = true);
        operator.assemble(overview, |crossing| pace.inertia(crossing), &rough, pace.sharpness());
        invariants.find(world.resource(), overview, operator);
    });
    world.resource_mut::<Pace>().drift = 0.0;
}

pub(super) fn correct(
    pace: Res<Pace>,
    mut overview: ResMut<Overview>,
    correction: ResMut<Correction>,
) {
    let (overview, Correction { operator, invariants, gmres }) =
        (&mut *overview, correction.into_inner());
    if overview.disturbed {
        invariants.measure(overview);
    }
    let (linear, mut changes) = (&overview.linear, overview.imbalance.clone());
    // The sources were not asked again after the sweep.
    for (cell, source) in operator.sources.iter().enumerate() {
        let swept = linear.content(&overview.states[cell]).inverse()
            * (overview.swept[cell] - overview.gas[cell]);
        changes[cell] += *source * swept * overview.volumes[cell];
    }
    invariants.make_solvable(overview, &mut changes);
    operator.multigrid.invert(&mut changes);
    if !operator.is_inverted_exactly() {
        let multiply = |x: &[DVec4], product: &mut Vec<DVec4>| {
            operator.multiply(x, product);
            operator.multigrid.invert(product);
        };
        gmres.solve(multiply, &mut changes, pace.tactic().linear_goal, pace.tactic().linear_steps);
    }

    overview.corrected.clear();
    for (cell, (&swept, change)) in overview.swept.iter().zip(changes).enumerate() {
        let trust =
            pace.tactic().damping / (1.0 + (overview.departures[cell] / FAR_FROM_FLUID).powi(2));
        let change = linear.content(&overview.state(swept)) * change * trust;
        let share = safe_share(EXTRAPOLATION, &linear.gas, swept, change);
        overview.corrected.push(if share > 0.0 { swept + share * change } else { swept });
        overview.cut.extend((share < 1.0).then_some(cell));
    }
    invariants.restore(&overview.volumes, &mut overview.corrected);
}

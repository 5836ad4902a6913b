//! Buffer reconstruction: the distribution of each fluid cell that a kinetic stencil reaches.

use bevy_ecs::prelude::*;

use super::{Clock, Scratches, Slopes};
use crate::cells::{Buffer, CellIndex, Physics, States};
use crate::scene::Coupling;
use crate::setup::Stepping;
use crate::workers::{HEAVY, Workers};

pub(super) fn reconstruct(
    (clock, stepping, physics, states): (Res<Clock>, Res<Stepping>, Res<Physics>, Res<States>),
    (index, workers, scratches): (Res<CellIndex>, Res<Workers>, Res<Scratches>),
    slopes: Option<Res<Slopes>>,
    mut buffers: Query<&mut Buffer>,
) {
    if stepping.coupling == Coupling::EveryStep && clock.pass > 0 {
        return;
    }
    workers.each(&mut buffers, 2 * HEAVY, |buffer| {
        // The others are copies of kinetic cells, which the halo exchange fills.
        if !index.is_kinetic(buffer.site) {
            scratches.0.mine().workspace.near_equilibrium(
                &physics.velocities,
                &states.get(buffer.site),
                slopes.as_ref().map(|slopes| slopes.departure(&physics.gas, buffer.site)),
                &mut buffer.distribution,
            );
        }
    });
}

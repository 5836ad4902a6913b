//! Stage update of the fluid cells, by the explicit tableau.

use bevy_ecs::prelude::*;

use super::{Clock, FluidFluxes, Limited, Trouble};
use crate::cells::{FluidStages, FluidState, Physics, Source, States};
use crate::geometry::{Cell, Grid};
use crate::physics::{Conserved, Moments, sources};
use crate::setup::Stepping;
use crate::workers::{LIGHT, Workers};

pub(super) fn update(
    (clock, stepping, grid, physics): (Res<Clock>, Res<Stepping>, Res<Grid>, Res<Physics>),
    (fluxes, limited, trouble, workers): (
        Res<FluidFluxes>,
        Res<Limited>,
        Res<Trouble>,
        Res<Workers>,
    ),
    mut states: ResMut<States>,
    mut cells: Query<(&Cell, &mut FluidState, &mut FluidStages, Option<&Source>)>,
) {
    let (grid, fluxes, Physics { gas, velocities, .. }) = (&*grid, &*fluxes, &*physics);
    let (number, dt, pass) = (clock.pass, clock.dt, &stepping.passes[clock.pass]);
    let (dt_over_dx, states) = (dt / grid.spacing(), states.writer(gas));
    workers.each(
        &mut cells,
        LIGHT / 2,
        |(cell, FluidState(conserved), FluidStages(sums), source)| {
            let site = cell.site();
            let net_inflow = |axis: usize| match grid.active[axis] {
                true => {
                    (fluxes.get(axis, site - grid.stride[axis]) - fluxes.get(axis, site))
                        * dt_over_dx[axis]
                }
                false => Conserved::ZERO,
            };
            let mut change = net_inflow(0) + net_inflow(1);
            if let Some(source) = source {
                change += (source.rate + sources::force_rate(conserved, source.acceleration)) * dt;
                source.nodes.iter().for_each(|nodes| {
                    change += Moments::second(velocities, nodes).conserved() * dt
                });
            }

            let sums = &mut sums[number..];
            if number == 0 {
                sums.fill(*conserved);
            }
            *conserved = sums[0] + change * pass.explicit;
            for (sum, (weight, _)) in sums[1..].iter_mut().zip(&pass.later) {
                *sum += change * *weight;
            }

            // All fluxes are in by now, so the new state can be shown at once, while it is in cache.
            let state = gas.primitive(conserved);
            trouble.admit(&limited, site, &states.get(site), &state);
            states.set(site, &state);
        },
    );
}

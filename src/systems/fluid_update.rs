//! Stage update of the fluid cells, by the explicit tableau.

use bevy_ecs::prelude::*;

use super::{Clock, FluidFluxes, Limited, Trouble};
use crate::cells::{Batch, FluidStages, FluidState, Physics, Source, States};
use crate::geometry::{Cell, Grid, Site};
use crate::physics::{Conserved, Moments, VelocityGrid, sources};
use crate::setup::Stepping;
use crate::simd::{Isa, vectorized};
use crate::workers::{Columns, LIGHT, Workers};

const CELLS_AHEAD: usize = 32;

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
    let states = states.writer(&physics.gas);
    workers.each_run(&mut cells, LIGHT / 2, |run| {
        let (number, dt, pass) = (clock.pass, clock.dt, &stepping.passes[clock.pass]);
        let (weight, later) = (pass.explicit, &pass.later[..]);
        let [along_x, along_y] = [0, 1].map(|axis| (fluxes.across(axis), grid.stride[axis], dt / grid.spacing()[axis]));
        let (mut rest, mut batch) = (run, Batch::default());
        vectorized!(physics.simd, isa => {
            while Columns::count(&rest) > 0 {
                let (count, now);
 count = Columns::count(&rest).min(Batch::SIZE);
 (now, rest) = rest.split(count);
                for (place, (cell, FluidState(conserved), FluidStages(sums), source)) in now.rows().enumerate() {
                    let site = cell.site();
                    let mut change = net_inflow(along_x, site) + net_inflow(along_y, site);
                    if let Some(source) = source {
                        change += source_rate(&physics.velocities, source, conserved) * dt;
                    }
                    let (sum, later_sums) = sums[number..].split_first_mut().expect("each pass has a sum");
                    // The hardware alone is late to follow so many streams.
                    isa.prefetch(std::slice::from_ref(&sum.mass), CELLS_AHEAD * size_of::<FluidStages>() / size_of::<f64>());
                    isa.prefetch(std::slice::from_ref(&sum.mass), CELLS_AHEAD * size_of::<FluidStages>() / size_of::<f64>() + 8);
                    if number == 0 {
                        *sum = *conserved;
                    }
                    for (later_sum, (weight, _)) in later_sums.iter_mut().zip(later) {
                        *later_sum = *if number == 0 { &*sum } else { &*later_sum } + change * *weight;
                    }
                    *conserved = *sum + change * weight;
                    batch.put(place, site, *conserved);
                }
                // All fluxes are in by now, so the new states can be shown while they are in cache.
                states.set_batch(&batch, count, #[inline(always)] |site, before, after| _ = trouble.admit(&limited, site, before, after));
            }
        });
    });
}

/// What a step's fluxes across one axis would bring into a cell.
#[inline(always)]
fn net_inflow(
    ((fluxes, first), stride, dt_over_dx): ((&[Conserved], usize), usize, f64),
    site: Site,
) -> Conserved {
    match fluxes.get(site - first) {
        Some(&high) => (fluxes[site - first - stride] - high) * dt_over_dx,
        None => Conserved::ZERO,
    }
}

fn source_rate(velocities: &VelocityGrid, source: &Source, gas: &Conserved) -> Conserved {
    let on_nodes = source
        .nodes
        .as_ref()
        .map_or(Conserved::ZERO, |nodes| Moments::second(velocities, nodes).conserved());
    source.rate + sources::force_rate(gas, source.acceleration) + on_nodes
}

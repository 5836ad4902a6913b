//! Applies the boundary conditions, and records what crosses each boundary face.

use bevy_ecs::prelude::*;

use super::scratch::Scratch;
use super::{Clock, FluidFluxes, Limited, Scratches, Trouble};
use crate::boundary::{self, BoundaryCondition, BoundaryKind, KineticFace, UNPHYSICAL};
use crate::cells::{
    CellIndex, Distributions, FaceDistributions, FaceLoad, FaceNumber, Load, Partition, Physics,
    States,
};
use crate::geometry::{Grid, Side};
use crate::numerics::transport::{self, Face};
use crate::physics::{Moments, State, VelocityGrid, Workspace};
use crate::setup::{Stepping, Surfaces};
use crate::workers::{HEAVY, LIGHT, Workers};

/// The states outside each boundary face, for Euler stencils and for gradients.
pub(super) fn fluid_ghosts(
    (clock, grid, physics, surfaces): (Res<Clock>, Res<Grid>, Res<Physics>, Res<Surfaces>),
    (partition, workers, trouble): (Res<Partition>, Res<Workers>, Res<Trouble>),
    mut states: ResMut<States>,
) {
    let states = states.writer(&physics.gas);
    workers.for_each_run(0..grid.faces.len(), LIGHT / 4, |numbers| {
        for number in numbers {
            let face = &grid.faces[number];
            let second = grid.next(face.site, face.side.opposite());
            if !partition.owns(face.site) && !partition.owns(second) {
                continue;
            }
            let outside = |number: usize, inside: &State| {
                let (condition, view) =
                    surfaces.at(&grid.faces[number], &physics.gas, clock.time());
                condition.outside(&view, inside)
            };
            let first = states.get(face.site);
            let near = outside(number, &first);
            let far = match grid.face_of_ghost(second) {
                _ if !surfaces.0[face.surface].condition.kind().is_solid() => near,
                // In a gap of one cell, the image must be of the opposite ghost or mass would leak.
                Some(opposite) => outside(number, &outside(opposite, &first)),
                None => outside(number, &states.get(second)),
            };
            if !near.is_physical() || !far.is_physical() {
                trouble.blame(number, UNPHYSICAL);
            }
            states.set(grid.ghost(number), &near);
            states.set(grid.ghost(number) + 1, &far);
        }
    });
}

/// The distribution at each boundary face near kinetic cells, and its ghost.
pub(super) fn kinetic_faces(
    (clock, grid, physics, surfaces, states): (
        Res<Clock>,
        Res<Grid>,
        Res<Physics>,
        Res<Surfaces>,
        Res<States>,
    ),
    (stepping, limited, trouble): (Res<Stepping>, Res<Limited>, Res<Trouble>),
    (workers, scratches): (Res<Workers>, Res<Scratches>),
    distributions: Distributions,
    mut faces: Query<(&FaceNumber, &mut FaceDistributions, &mut FaceLoad)>,
) {
    let velocities = &physics.velocities;
    workers.each(
        &mut faces,
        2 * HEAVY,
        |(&FaceNumber(number), FaceDistributions { values, ghost }, load)| {
            let face = &grid.faces[number];
            let (condition, view) = surfaces.at(face, &physics.gas, clock.time());
            let is_limited = limited.cells.contains(&face.site);
            if !is_limited || clock.pass == 0 {
                let Scratch { workspace, spare: [spare, scratch, ..], .. } =
                    &mut *scratches.0.mine();
                let (kind, first) = (condition.kind(), distributions.at(face.site));
                let second = Some(grid.next(face.site, face.side.opposite()))
                    .filter(|&site| grid.is_gas(site) && !is_limited);
                let cells = Inside {
                    first,
                    second: second.map(|site| distributions.at(site)),
                    widths: grid.stencil_widths(face.site, face.side),
                };
                let mut interior =
                    carry_to_face(velocities, (kind, face.side), cells, spare, ghost);
                if limited.held.contains(&face.site) {
                    spare.fill(0.0);
                    interior = spare;
                }
                let arrival = Arrival { side: face.side, interior, inside: states.get(face.site) };
                if let Some(cause) =
                    arrival.meet(condition, &view, velocities, workspace, [values, scratch])
                {
                    trouble.blame(number, cause);
                }
                match kind {
                    BoundaryKind::Mirror => {}
                    BoundaryKind::Outflow => ghost.copy_from_slice(values),
                    BoundaryKind::Wall | BoundaryKind::Open => {
                        transport::continue_through(velocities, first, values, ghost)
                    }
                }
            }
            if distributions.index.is_kinetic(face.site) {
                let moments = Moments::third(velocities, values);
                let flux = moments.flux(face.side.axis) * face.side.sign();
                let work = flux.momentum.dot(condition.wall_velocity(&view));
                record(load, (&clock, &stepping), Load { flux, work, gas: moments.conserved() });
            }
        },
    );
}

/// The gas that comes up to a boundary face, on this `side` of its cell.
pub(super) struct Arrival<'a> {
    pub side: Side,
    pub interior: &'a [f64],
    pub inside: State,
}

impl Arrival<'_> {
    /// Writes the `values` at the face: the molecules that arrive, and those that the condition
    /// lets in. Returns the cause if it fails.
    pub fn meet(
        self,
        condition: &dyn BoundaryCondition,
        face: &boundary::Face,
        velocities: &VelocityGrid,
        workspace: &mut Workspace,
        [values, scratch]: [&mut [f64]; 2],
    ) -> Option<&'static str> {
        let Self { side: Side { axis, high }, interior, inside } = self;
        values.fill(0.0);
        velocities.add_half(axis, !high, 1.0, interior, values);
        let mut molecules = KineticFace {
            velocities,
            workspace,
            axis,
            enters_negative: high,
            inside,
            interior,
            values,
            scratch,
            fault: None,
        };
        condition.incoming(face, &mut molecules);
        molecules.fault
    }
}

/// The distributions of the first two cells from a boundary face.
struct Inside<'a> {
    first: &'a [f64],
    second: Option<&'a [f64]>,
    /// Of the face's stencil, on a graded grid.
    widths: Option<[f64; 4]>,
}

/// The gas's own distribution at the face, from those of the first two cells. Without a second
/// cell it is first order. At a mirror this also writes the ghost.
fn carry_to_face<'a>(
    velocities: &VelocityGrid,
    (kind, side): (BoundaryKind, Side),
    Inside { first, second, widths }: Inside<'a>,
    interior: &'a mut [f64],
    ghost: &mut [f64],
) -> &'a [f64] {
    if kind == BoundaryKind::Mirror {
        velocities.mirror(side.axis, first, ghost);
    }
    match (kind, second) {
        (BoundaryKind::Outflow, _) | (_, None) => return first,
        (BoundaryKind::Mirror, Some(second)) => {
            let stencil = if side.high {
                [second, first, ghost, ghost]
            } else {
                [&*ghost, ghost, first, second]
            };
            transport::face_values(
                velocities,
                &Face { axis: side.axis, stencil, widths },
                1.0,
                interior,
            );
        }
        (BoundaryKind::Wall | BoundaryKind::Open, Some(second)) => {
            let [a, b, c, d] = widths.unwrap_or([1.0; 4]);
            let widths = if side.high { [a, b] } else { [d, c] };
            transport::extrapolate(velocities, [second, first], widths, interior)
        }
    }
    interior
}

pub(super) fn fluid_loads(
    (clock, stepping, grid, physics): (Res<Clock>, Res<Stepping>, Res<Grid>, Res<Physics>),
    (index, partition, states, fluxes, workers): (
        Res<CellIndex>,
        Res<Partition>,
        Res<States>,
        Res<FluidFluxes>,
        Res<Workers>,
    ),
    mut faces: Query<(&FaceNumber, &mut FaceLoad)>,
) {
    workers.each(&mut faces, LIGHT, |(number, load)| {
        let face = &grid.faces[number.0];
        if partition.owns(face.site) && !index.is_kinetic(face.site) {
            let (fluxes, first) = fluxes.across(face.side.axis);
            let flux = fluxes[grid.flux_slot(face.site, face.side) - first] * face.side.sign();
            record(
                load,
                (&clock, &stepping),
                Load { flux, work: 0.0, gas: physics.gas.conserved(&states.get(face.site)) },
            );
        }
    });
}

/// With the scheme's own weights, so that the loads account exactly for what the gas gains.
fn record(load: &mut FaceLoad, (clock, stepping): (&Clock, &Stepping), stage: Load) {
    let weight = stepping.passes[clock.pass].flux_weight();
    let so_far = if clock.pass == 0 { Load::default() } else { load.running };
    load.running = Load {
        flux: so_far.flux + stage.flux * weight,
        work: so_far.work + stage.work * weight,
        gas: so_far.gas + stage.gas * weight,
    };
}

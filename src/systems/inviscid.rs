//! Warns when the shear and heat from the walls reach fluid cells, which cannot pass them on.
//!
//! The kinetic cells should hold a wall's whole layer, so that little of its shear and heat flux is
//! left at their edge. Both count as a force here, heat over the thermal speed.

use bevy_ecs::prelude::*;

use super::indicator::gradients;
use crate::boundary::BoundaryKind;
use crate::cells::{
    Buffer, CellIndex, FaceLoad, FaceNumber, Fluid, Neighbours, Partition, Physics, States,
};
use crate::geometry::{Cell, Grid};
use crate::ranks::{Ranks, sum_over_ranks};
use crate::setup::{RegimePolicy, Surfaces, Warnings};

const TOPIC: &str = "inviscid";
/// The share of the walls' shear and heat that may be left.
const MOST_LEFT: f64 = 0.1;
/// Against the pressure, less than this may be round-off.
const LEAST_LOAD: f64 = 1e-11;

pub(super) fn is_possible(
    policy: Res<RegimePolicy>,
    surfaces: Res<Surfaces>,
    warnings: Res<Warnings>,
) -> bool {
    let has_walls = surfaces.0.iter().any(|surface| surface.condition.kind() == BoundaryKind::Wall);
    matches!(*policy, RegimePolicy::Adaptive(_)) && has_walls && !warnings.has(TOPIC)
}

pub(super) fn check(
    (grid, physics, surfaces, states): (Res<Grid>, Res<Physics>, Res<Surfaces>, Res<States>),
    (index, partition, ranks): (Res<CellIndex>, Res<Partition>, Res<Ranks>),
    neighbours: Neighbours,
    faces: Query<(&FaceNumber, &FaceLoad)>,
    near_kinetic: Query<&Cell, (With<Fluid>, With<Buffer>)>,
    mut warnings: ResMut<Warnings>,
) {
    let (gas, gradients) = (&physics.gas, gradients(&grid, &neighbours));
    let at_wall = |(number, load): (&FaceNumber, &FaceLoad)| {
        let (face, load) = (&grid.faces[number.0], load.last);
        let is_wall = surfaces.0[face.surface].condition.kind() == BoundaryKind::Wall;
        (is_wall && partition.owns(face.site)).then(|| {
            let (state, area) = (states.get(face.site), grid.face_area(face));
            let heat = (load.flux.energy - load.work) / state.theta().sqrt();
            [load.flux.momentum[1 - face.side.axis].hypot(heat) * area, state.pressure * area]
        })
    };
    let at_edge = |cell: &Cell| {
        let (state, slopes) = (neighbours.state(cell), gradients(cell));
        let shear = gas.viscosity(&state) * (slopes.velocity_x.y + slopes.velocity_y.x);
        let heat =
            slopes.theta * (gas.conductivity(&state) / gas.gas_constant() / state.theta().sqrt());
        let edges = grid.sides().filter(|&side| index.is_kinetic(grid.next(cell.site(), side)));
        [edges.map(|side| shear.hypot(heat[side.axis]) * grid.size(cell)[1 - side.axis]).sum()]
    };
    let [load, pressure] = sum_over_ranks(&ranks, || faces.iter().filter_map(at_wall));
    let [left] = sum_over_ranks(&ranks, || near_kinetic.iter().map(at_edge));
    if left > MOST_LEFT * load && load > LEAST_LOAD * pressure {
        warnings.add(TOPIC, || {
            "the walls' shear or heat reaches fluid cells, which have no viscosity or conduction to carry it on, \
             so the flow and the loads may be far out; use `regimes: Kinetic` or --mode kinetic".into()
        });
    }
}

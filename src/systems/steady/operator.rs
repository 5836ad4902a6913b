//! The linearised fluid equations that the correction solves: what each cell loses per time for a
//! change of its own gas and its neighbours'.
//!
//! They are split into half fluxes as the kinetic scheme splits them, with the gas's viscosity and
//! conduction added. Where cells are wider than a free path, first-order upwinding would be far
//! more viscous than the gas, so there the half fluxes are reconstructed as the scheme's are.

use glam::{DMat4, DVec2, DVec4, UVec2};

use super::Overview;
use super::overview::change_between;
use crate::boundary::BoundaryKind;
use crate::geometry::{Grid, Side, Site};
use crate::numerics::closure::Closure;
use crate::numerics::implicit::{Link, LinkFlux, Mesh, Multigrid, Patch};
use crate::setup::Surfaces;
use crate::simd::{Simd, vectorized};

/// Beside a relative jump of this size between cells, the reconstruction fades out as the scheme's does.
const SHOCK: f64 = 0.3;

/// What lies beyond one side of a cell.
#[derive(Clone, Copy)]
enum Beyond {
    Nothing,
    /// A cell, and the link to it.
    Cell(u32, u32),
    Boundary(u32),
}

struct Place {
    beyond: [Beyond; 4],
    size: DVec2,
    /// The shortest way across the gas through the cell. No molecule flies much farther.
    clearance: f64,
}

pub(super) struct Operator {
    simd: Simd,
    places: Vec<Place>,
    /// Per boundary face: its kind, and the part of its derivative that is by the gas extrapolated
    /// to it, not by that in its cell.
    kinds: Vec<BoundaryKind>,
    extrapolated: Vec<DMat4>,
    /// Likewise: how the gas is carried to it, and the third cell from it.
    pub closures: Vec<(Closure, usize)>,
    pub multigrid: Multigrid,
    /// The derivatives of the flux out through each side of each cell, and each boundary face.
    halves: Vec<[DMat4; 4]>,
    pub boundaries: Vec<DMat4>,
    /// Those of the sources. Empty without any.
    pub sources: Vec<DMat4>,
    /// Per link, how much of the reconstruction it gets.
    sharpness: Vec<f64>,
    /// Per cell, the length over which upwinding is as viscous as the gas.
    reaches: Vec<f64>,
    outflows: Vec<[DVec4; 4]>,
}

impl Operator {
    pub fn new(grid: &Grid, surfaces: &Surfaces, overview: &Overview, simd: Simd) -> Self {
        let kind = |face: usize| surfaces.0[grid.faces[face].surface].condition.kind();
        let (mut mesh, mut places) = (Mesh { patches: Vec::new(), links: Vec::new() }, Vec::new());
        for &site in &overview.sites {
            let cell = grid.cell(site);
            let (centre, size, (column, row)) =
                (grid.center(&cell), grid.size(&cell), cell.index());
            let corners = [centre - 0.5 * size, centre + 0.5 * size];
            mesh.patches.push(Patch { place: UVec2::new(column as u32, row as u32), corners });
            places.push(Place { beyond: [Beyond::Nothing; 4], size, clearance: f64::INFINITY });
        }
        for (number, &site) in overview.sites.iter().enumerate() {
            for side in grid.sides() {
                let next = grid.next(site, side);
                if let Some(face) = grid.face_of_ghost(next) {
                    places[number].beyond[side.index()] = Beyond::Boundary(face as u32);
                } else if side.high {
                    let (low, high, link) =
                        (number as u32, overview.number(next) as u32, mesh.links.len() as u32);
                    mesh.links.push(Link { low, high, axis: side.axis as u8 });
                    places[number].beyond[side.index()] = Beyond::Cell(high, link);
                    places[high as usize].beyond[side.opposite().index()] = Beyond::Cell(low, link);
                }
            }
        }
        let widest = grid.active_range(grid.corners()[1] - grid.corners()[0]).1;
        places.iter_mut().for_each(|place| place.clearance = widest);
        for (number, face) in grid.faces.iter().enumerate().filter(|(_, face)| !face.side.high) {
            let run: Vec<Site> = std::iter::successors(Some(face.site), |&site| {
                Some(grid.next(site, face.side.opposite())).filter(|&site| grid.is_gas(site))
            })
            .collect();
            let far = grid.face_of_ghost(grid.next(run[run.len() - 1], face.side.opposite()));
            let mirrors = [Some(number), far]
                .iter()
                .flatten()
                .filter(|&&face| kind(face) == BoundaryKind::Mirror)
                .count();
            let length: f64 =
                run.iter().map(|&site| places[overview.number(site)].size[face.side.axis]).sum();
            for site in run {
                let clearance = &mut places[overview.number(site)].clearance;
                *clearance = clearance.min(length * [1.0, 2.0, f64::INFINITY][mirrors]);
            }
        }
        Self {
            simd,
            kinds: (0..grid.faces.len()).map(kind).collect(),
            extrapolated: vec![DMat4::ZERO; grid.faces.len()],
            outflows: vec![[DVec4::ZERO; 4]; places.len()],
            places,
            multigrid: Multigrid::new(mesh, simd),
            halves: Vec::new(),
            closures: Vec::new(),
            boundaries: Vec::new(),
            sources: Vec::new(),
            sharpness: Vec::new(),
            reaches: Vec::new(),
        }
    }

    /// Linearises about the present gas, whose boundaries' and sources' derivatives are in place.
    /// `inertia` is the inverse of each cell's pseudo-time step, from the time that sound takes to
    /// cross it. The `rough` cells get no reconstruction.
    pub fn assemble(
        &mut self,
        overview: &Overview,
        inertia: impl Fn(f64) -> f64,
        rough: &[bool],
        most: f64,
    ) {
        let (linear, states) = (&overview.linear, &overview.states);
        let reach = |(state, place): (_, &Place)| {
            let length = linear.viscous_length(state);
            length / (length / place.clearance).hypot(1.0)
        };
        self.reaches = states.iter().zip(&self.places).map(reach).collect();
        self.halves.clear();
        let mut own = Vec::with_capacity(states.len());
        for (number, (state, place)) in states.iter().zip(&self.places).enumerate() {
            let (mut halves, mut width) = ([DMat4::ZERO; 4], self.reaches[number]);
            let mut loss = self
                .sources
                .get(number)
                .map_or(DMat4::ZERO, |gain| *gain * -overview.volumes[number]);
            for side in Side::ALL
                .into_iter()
                .filter(|side| !matches!(place.beyond[side.index()], Beyond::Nothing))
            {
                let area = place.size[1 - side.axis];
                halves[side.index()] = linear.half_flux(state, -side.inward()).1 * area;
                if let Beyond::Boundary(face) = place.beyond[side.index()] {
                    let face = face as usize;
                    loss += self.boundaries[face] * area;
                    self.extrapolated[face] = match self.kinds[face] {
                        BoundaryKind::Wall | BoundaryKind::Mirror => self.boundaries[face] * area,
                        BoundaryKind::Open if overview.kinetic[number] => halves[side.index()],
                        BoundaryKind::Open | BoundaryKind::Outflow => DMat4::ZERO,
                    };
                }
                width = width.max(place.size[side.axis]);
            }
            let crossing = width / (state.velocity.length() + linear.gas.sound_speed(state));
            own.push(loss + linear.content(state) * (overview.volumes[number] * inertia(crossing)));
            self.halves.push(halves);
        }

        let mesh = self.multigrid.mesh();
        let mut jumps = vec![0f64; states.len()];
        for [low, high] in mesh.links.iter().map(|link| link.ends()) {
            let jump = change_between(&states[low], &states[high]).abs().max_element();
            let jump = if rough[low] || rough[high] { f64::INFINITY } else { jump };
            (jumps[low], jumps[high]) = (jumps[low].max(jump), jumps[high].max(jump));
        }
        let reach_of = |link: Link| {
            2.0 / link.ends().map(|cell| self.reaches[cell].recip()).iter().sum::<f64>()
        };
        let sharpness = |&link: &Link| {
            let [low, high] = link.ends().map(|cell| jumps[cell] / SHOCK);
            most * (1.0 - reach_of(link) / mesh.length(link)).max(0.0)
                / (1.0 + low.max(high).powi(4))
        };
        self.sharpness = mesh.links.iter().map(sharpness).collect();
        let links = mesh.links.clone();
        self.multigrid.assemble(&own, |number| {
            let link = links[number];
            let ([low, high], axis) = (link.ends(), usize::from(link.axis));
            let thinner = if states[low].density < states[high].density { low } else { high };
            LinkFlux {
                upwind: [
                    self.halves[low][Side::high(axis).index()],
                    -self.halves[high][Side::low(axis).index()],
                ],
                diffusion: linear.diffusion(&states[thinner]) * self.places[low].size[1 - axis],
                reach: reach_of(link),
            }
        });
    }

    /// The least share that is left of first-order upwinding's.
    pub fn least_viscosity(&self) -> f64 {
        1.0 - self.sharpness.iter().copied().fold(0.0, f64::max)
    }

    /// Whether one cycle of the multigrid solves it.
    pub fn is_inverted_exactly(&self) -> bool {
        self.multigrid.is_exact() && self.sharpness.iter().all(|&sharpness| sharpness == 0.0)
    }

    pub fn multiply(&mut self, x: &[DVec4], loss: &mut [DVec4]) {
        self.multigrid.multiply(x, loss);
        if self.sharpness.iter().any(|&sharpness| sharpness > 0.0) {
            vectorized!(self.simd, |_isa| self.add_reconstruction(x, loss));
        }
    }

    /// Adds what third-order upwinding, with its linear weights, adds to each face's flux.
    #[inline(always)]
    fn add_reconstruction(&mut self, x: &[DVec4], loss: &mut [DVec4]) {
        for ((outflows, halves), &x) in self.outflows.iter_mut().zip(&self.halves).zip(x) {
            for (outflow, half) in outflows.iter_mut().zip(halves) {
                *outflow = half.mul_vec4(x);
            }
        }
        for (cell, place) in self.places.iter().enumerate() {
            for side in 0..4 {
                let Beyond::Cell(ahead, link) = place.beyond[side] else { continue };
                let (ahead, axis, own) = (ahead as usize, side / 2, self.outflows[cell][side]);
                let sharpness = self.sharpness[link as usize];
                // Half the cell's width over the distance to a neighbour.
                let lever = |other: usize| {
                    place.size[axis] / (place.size[axis] + self.places[other].size[axis])
                };
                let back = match place.beyond[side ^ 1] {
                    Beyond::Cell(behind, _) => {
                        (own - self.outflows[behind as usize][side]) * lever(behind as usize)
                    }
                    Beyond::Boundary(face) => {
                        let (Closure { to_face, to_ghost }, third) = self.closures[face as usize];
                        let onward =
                            (x[cell] - x[ahead]) * to_face[0] + (x[third] - x[ahead]) * to_face[1];
                        let extra = self.extrapolated[face as usize].mul_vec4(onward);
                        loss[cell] += extra * sharpness;
                        let net = self.boundaries[face as usize].mul_vec4(x[cell])
                            * place.size[1 - axis]
                            + extra;
                        let onward = if extra == DVec4::ZERO { extra } else { onward };
                        let entering = self.halves[cell][side ^ 1].mul_vec4(x[cell] + onward) - net;
                        let curved = (entering - own) * to_ghost[0]
                            + (self.outflows[ahead][side] - own) * to_ghost[1];
                        own - entering - 0.5 * curved
                    }
                    _ => DVec4::ZERO,
                };
                let front = (self.outflows[ahead][side] - own) * lever(ahead);
                let flux = (back + 2.0 * front) * (sharpness / 3.0);
                loss[cell] += flux;
                loss[ahead] -= flux;
            }
        }
    }
}

//! Edges and obstacles: their conditions, the cells that they make solid, and their faces.

use bevy_ecs::prelude::Resource;
use glam::DVec2;

use super::conditions::{Condition, Registry, condition};
use super::rule::interval;
use super::shapes::outline;
use super::values::{Check, Inputs};
use crate::boundary::{self, BoundaryCondition, Face};
use crate::error::{InputError, Result};
use crate::geometry::{BoundaryFace, Grid, Outline, Panel, Side, panels};
use crate::physics::Gas;
use crate::scene::{Boundaries, Boundary};

/// An edge, a segment of one, or an obstacle.
pub(crate) struct Surface {
    pub name: String,
    pub condition: Condition,
    /// The point that torque is taken about.
    pub center: DVec2,
    pub panels: Vec<Panel>,
    /// Where the scene describes it.
    pub(super) field: String,
    /// Whether it is known to reflect molecules.
    pub(super) reflects: bool,
    pub(super) outline: Option<Outline>,
    /// Which edge it is on, and the stretch that it asks for.
    stretch: Option<(Side, (f64, f64))>,
    checks: Vec<Check>,
}

impl Surface {
    pub fn is_obstacle(&self) -> bool {
        self.outline.is_some()
    }
}

#[derive(Resource)]
pub(crate) struct Surfaces(pub Vec<Surface>);

impl Surfaces {
    /// A face's condition, and what that is shown of the face.
    #[inline]
    pub fn at<'a>(
        &self,
        face: &BoundaryFace,
        gas: &'a Gas,
        time: f64,
    ) -> (&dyn BoundaryCondition, Face<'a>) {
        let view = Face {
            position: face.position,
            normal: face.side.inward(),
            surface_normal: face.surface_normal,
            time,
            gas,
        };
        (&*self.0[face.surface].condition, view)
    }
}

/// The surfaces of a scene, before they are cut into the grid.
pub(super) struct Plan(Vec<Surface>);

impl Plan {
    pub fn new(inputs: &mut Inputs, grid: &Grid, registry: &Registry) -> Result<Self> {
        let (scene, [low, high]) = (inputs.scene, grid.corners());
        let mut surfaces = Vec::new();
        for (side, edge, boundary) in scene.boundaries.by_side() {
            let (field, along) = (format!("boundaries.{edge}"), 1 - side.axis);
            let whole = (low[along], high[along]);
            let mut parts = Vec::new();
            match boundary {
                Boundary::Periodic => {}
                Boundary::Segments(segments) if segments.is_empty() => {
                    return Err(InputError::new(field, "has no segments").into());
                }
                Boundary::Segments(segments) => {
                    for (number, segment) in segments.iter().enumerate() {
                        let (field, range) =
                            (format!("{field}.0.{number}"), segment.range.unwrap_or(whole));
                        interval(&format!("{field}.range"), range)?;
                        let name = segment.name.clone().unwrap_or(format!("{edge}_{}", number + 1));
                        parts.push((name, format!("{field}.condition"), range, &segment.condition));
                    }
                }
                _ => parts.push((edge.into(), field, whole, boundary)),
            }
            for (name, field, range, boundary) in parts {
                let mut center = if side.high { high } else { low };
                center[along] = 0.5 * (range.0 + range.1);
                surfaces.push(Surface {
                    center,
                    stretch: Some((side, range)),
                    ..surface(inputs, registry, name, field, boundary)?
                });
            }
        }
        for (number, obstacle) in scene.obstacles.iter().enumerate() {
            let outline = outline(inputs, &format!("obstacles.{number}.shape"), &obstacle.shape)?;
            let name = obstacle.name.clone().unwrap_or(format!("obstacle_{}", number + 1));
            let center = 0.5 * outline.bounds().iter().sum::<DVec2>();
            let surface = surface(
                inputs,
                registry,
                name,
                format!("obstacles.{number}.wall"),
                &obstacle.wall,
            )?;
            surfaces.push(Surface { center, outline: Some(outline), ..surface });
        }
        for (number, surface) in surfaces.iter().enumerate() {
            if surface.name.trim().is_empty()
                || surfaces[..number].iter().any(|other| other.name == surface.name)
            {
                let error = InputError::new(
                    surface.sibling("name"),
                    format!("the name `{}` is empty or taken", surface.name),
                );
                return Err(error.hint("loads are reported by name, so each edge, segment and obstacle needs its own").into());
            }
        }
        Ok(Self(surfaces))
    }

    /// Fills the grid with gas round the obstacles, and gives each boundary face its surface.
    pub fn carve(
        self,
        grid: &mut Grid,
        times: impl Iterator<Item = f64> + Clone,
    ) -> Result<Surfaces> {
        let Self(mut surfaces) = self;
        let ((columns, _), bare) = (grid.shape(), grid.clone());
        let bodies = bodies(&surfaces, grid)?;
        let body_at = |(column, row): (usize, usize)| {
            bodies.get(row * columns + column).and_then(|&body| (body as usize).checked_sub(1))
        };
        let mut uncovered = None;
        grid.fill(
            |index| body_at(index).is_some(),
            |position, side, solid| {
                if let Some((solid, body)) = solid.and_then(|solid| Some((solid, body_at(solid)?)))
                {
                    // Seen from the solid cell, which may lie across a periodic edge.
                    let position = bare.face_center(solid, side.opposite());
                    let foot = surfaces[body]
                        .outline
                        .as_ref()
                        .map(|outline| outline.foot(position, side.inward()));
                    return (body, foot.map_or(side.inward(), |foot| foot.normal));
                }
                let along = position[1 - side.axis];
                let covers = |surface: &Surface| {
                    surface.stretch.is_some_and(|(edge, (from, to))| {
                        edge == side && (from..=to).contains(&along)
                    })
                };
                let surface = surfaces.iter().rposition(covers).unwrap_or_else(|| {
                    uncovered.get_or_insert((side, along));
                    0
                });
                (surface, side.inward())
            },
        );
        if let Some((side, along)) = uncovered {
            let error = InputError::new(
                format!("boundaries.{}", Boundaries::EDGES[side.index()]),
                format!("no segment covers the face at {along:.6}"),
            );
            return Err(error
                .hint("start with a segment that has no `range`; later ones paint over it")
                .into());
        }
        if grid.gas_sites(grid.sites()).next().is_none() {
            return Err(InputError::new(
                "obstacles",
                "the obstacles cover every cell, which leaves no gas",
            )
            .into());
        }
        for face in &grid.faces {
            for time in times.clone() {
                surfaces[face.surface]
                    .checks
                    .iter()
                    .try_for_each(|check| check.at(face.position, time))?;
            }
        }
        for (number, surface) in surfaces.iter_mut().enumerate() {
            surface.panels = panels(grid, number, surface.outline.as_ref());
            if surface.panels.is_empty() && surface.field.ends_with("condition") {
                let error = InputError::new(
                    surface.sibling("range"),
                    "this segment covers the middle of no gas cell's face",
                );
                return Err(error.hint("widen it, refine the grid, or put it after the segments that paint over it").into());
            }
        }
        Ok(Surfaces(surfaces))
    }
}

impl Surface {
    /// Another field of the segment or obstacle that the condition is in.
    fn sibling(&self, name: &str) -> String {
        format!("{}.{name}", self.field.rsplit_once('.').map_or("", |(parent, _)| parent))
    }
}

/// Per cell, one more than the number of the surface whose body it is in, or 0. Empty without bodies.
fn bodies(surfaces: &[Surface], grid: &Grid) -> Result<Vec<u32>> {
    let (columns, rows) = grid.shape();
    let mut bodies = Vec::new();
    for (number, surface) in surfaces.iter().enumerate() {
        let Some(outline) = &surface.outline else { continue };
        bodies.resize(columns * rows, 0);
        let mut covered = false;
        // Centres on the outline are inside, whichever way round-off falls, so symmetry survives.
        let slack = 1e-9 * grid.size_range()[1];
        for (row, nudge) in (0..rows).flat_map(|row| [(row, -slack.y), (row, slack.y)]) {
            for [from, to] in outline.spans(grid.center_of((0, row)).y + nudge) {
                let inside = grid.columns_within(from - slack.x, to + slack.x);
                for body in &mut bodies[row * columns..][inside] {
                    (*body, covered) = (number as u32 + 1, true);
                }
            }
        }
        if !covered {
            let error = InputError::new(surface.sibling("shape"), "this obstacle covers no cell");
            return Err(error.hint("a cell is solid if its centre is inside: move it into the domain, enlarge it, or refine the grid").into());
        }
    }
    Ok(bodies)
}

fn surface(
    inputs: &mut Inputs,
    registry: &Registry,
    name: String,
    field: String,
    boundary: &Boundary,
) -> Result<Surface> {
    let mut checks = Vec::new();
    let condition = condition(inputs, registry, &field, boundary, &mut checks)?;
    let reflects = match boundary {
        Boundary::Diffuse { accommodation, .. } => {
            accommodation.as_ref().is_some_and(|share| *share != 1.0.into())
        }
        _ => condition.kind() == boundary::BoundaryKind::Mirror,
    };
    Ok(Surface {
        name,
        condition,
        center: DVec2::ZERO,
        panels: Vec::new(),
        field,
        reflects,
        outline: None,
        stretch: None,
        checks,
    })
}

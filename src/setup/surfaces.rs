//! Edges and obstacles: their conditions, the cells that they make solid, and their faces.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_ecs::prelude::Resource;
use glam::DVec2;

use super::domain::interval;
use super::values::{Check, Inputs};
use super::{Rule, require};
use crate::boundary::{self, BoundaryCondition, Face};
use crate::error::{InputError, Result};
use crate::geometry::{BoundaryFace, Grid, Outline, Panel, Side, panels};
use crate::input::nearest;
use crate::physics::Gas;
use crate::scene::{Boundary, Flow, Parameters, Shape};

type Condition = Arc<dyn BoundaryCondition>;
/// Makes a user's condition from a scene's parameters.
pub(crate) type Factory = Arc<dyn Fn(&Parameters) -> Result<Condition, String> + Send + Sync>;
pub(crate) type Registry = BTreeMap<String, Factory>;

const EDGES: [&str; 4] = ["left", "right", "bottom", "top"];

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
        let edges = &scene.boundaries;
        let mut surfaces = Vec::new();
        for ((edge, side), boundary) in EDGES.into_iter().zip(Side::ALL).zip([
            &edges.left,
            &edges.right,
            &edges.bottom,
            &edges.top,
        ]) {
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
                    let position = bare.center_of(solid) + 0.5 * bare.spacing() * side.inward();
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
                format!("boundaries.{}", EDGES[side.index()]),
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
        let slack = 1e-9 * grid.spacing();
        for (row, nudge) in (0..rows).flat_map(|row| [(row, -slack.y), (row, slack.y)]) {
            let first = grid.center_of((0, row));
            for [from, to] in outline.spans(first.y + nudge) {
                let from = ((from - slack.x - first.x) / grid.spacing().x).ceil() as usize;
                let to = (((to + slack.x - first.x) / grid.spacing().x).floor() + 1.0) as usize;
                for body in bodies[row * columns..][..columns].iter_mut().take(to).skip(from) {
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

fn outline(inputs: &mut Inputs, field: &str, shape: &Shape) -> Result<Outline> {
    let point = |field: &str, (x, y): (f64, f64)| -> Result<DVec2> {
        Ok(DVec2::new(require(field, x, Rule::Finite)?, require(field, y, Rule::Finite)?))
    };
    let corners = match shape {
        Shape::Circle { center, radius } => {
            let center = point(&format!("{field}.center"), *center)?;
            return Ok(Outline::Circle {
                center,
                radius: require(&format!("{field}.radius"), *radius, Rule::Positive)?,
            });
        }
        Shape::Rectangle { x, y } => {
            interval(&format!("{field}.x"), *x)?;
            interval(&format!("{field}.y"), *y)?;
            vec![(x.0, y.0), (x.1, y.0), (x.1, y.1), (x.0, y.1)]
        }
        Shape::Polygon { points, file: None } => points.clone(),
        Shape::Polygon { points, file: Some(_) } if !points.is_empty() => {
            return Err(InputError::new(field, "give `points` or `file`, not both").into());
        }
        Shape::Polygon { file: Some(file), .. } => {
            let field = format!("{field}.file");
            let table = inputs.table(&field, file)?;
            let [x, y] = ["x", "y"]
                .map(|name| table.column(name).map_err(|cause| InputError::new(&field, cause)));
            let corners: Vec<_> = x?.into_iter().zip(y?).collect();
            corners
                .iter()
                .for_each(|(x, y)| inputs.depends_on(x.to_bits() ^ y.to_bits().rotate_left(29)));
            corners
        }
    };
    let corners = corners
        .into_iter()
        .map(|corner| point(&format!("{field}.points"), corner))
        .collect::<Result<_>>()?;
    Outline::polygon(corners).ok_or_else(|| {
        InputError::new(field, "a polygon needs three or more corners that enclose an area").into()
    })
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

fn condition(
    inputs: &mut Inputs,
    registry: &Registry,
    field: &str,
    boundary: &Boundary,
    checks: &mut Vec<Check>,
) -> Result<Condition> {
    let part = |name: &str| format!("{field}.{name}");
    let mut inflow = |flow: &Flow| {
        if flow.region.is_some() {
            return Err(InputError::new(part("region"), "a boundary has no region")
                .hint("split an edge with `Segments`")
                .into());
        }
        inputs
            .flow(field, flow, checks)
            .map(|flow| boundary::Inflow::new(move |position, time| flow.state(position, time)))
    };
    Ok(match boundary {
        Boundary::Periodic | Boundary::Segments(_) => {
            return Err(InputError::new(
                field,
                "only a whole edge can be `Periodic` or have `Segments`",
            )
            .into());
        }
        Boundary::Specular => Arc::new(boundary::Specular),
        Boundary::Outflow => Arc::new(boundary::Outflow),
        Boundary::Vacuum => Arc::new(boundary::Vacuum),
        Boundary::Inflow(flow) => Arc::new(inflow(flow)?),
        Boundary::FarField(flow) => Arc::new(boundary::FarField(inflow(flow)?)),
        Boundary::Diffuse { temperature, velocity, accommodation } => {
            let mut wall = boundary::Diffuse::new(inputs.profile(
                &part("temperature"),
                temperature,
                Rule::Positive,
                checks,
            )?);
            if let Some(velocity) = velocity {
                let [x, y] = inputs.pair(&part("velocity"), velocity, checks)?;
                wall = wall.velocity(x, y);
            }
            if let Some(share) = accommodation {
                wall = wall.accommodation(inputs.profile(
                    &part("accommodation"),
                    share,
                    Rule::Fraction,
                    checks,
                )?);
            }
            Arc::new(wall)
        }
        Boundary::PressureInlet { pressure, temperature } => Arc::new(boundary::Pressure {
            pressure: inputs.profile(&part("pressure"), pressure, Rule::Positive, checks)?,
            temperature: Some(inputs.profile(
                &part("temperature"),
                temperature,
                Rule::Positive,
                checks,
            )?),
        }),
        Boundary::PressureOutlet { pressure } => Arc::new(boundary::Pressure {
            pressure: inputs.profile(&part("pressure"), pressure, Rule::Positive, checks)?,
            temperature: None,
        }),
        Boundary::Custom { name, parameters } => {
            let Some(factory) = registry.get(name) else {
                let hint = match nearest(name, registry.keys().map(String::as_str)) {
                    Some(known) => format!("did you mean `{known}`?"),
                    None => {
                        "the program that runs this scene must register it with `Builder::boundary`"
                            .into()
                    }
                };
                return Err(InputError::new(
                    part("name"),
                    format!("no boundary condition is registered as `{name}`"),
                )
                .hint(hint)
                .into());
            };
            factory(parameters).map_err(|cause| InputError::new(part("parameters"), cause))?
        }
    })
}

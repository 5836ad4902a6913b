//! Lines that keep apart gas that shares a cell but hardly meets.
//!
//! A cell holds one gas. Round a plate's tip, or on both sides of a slit within it, that would short
//! the wall. So it is divided at each throat, which then has its true width, and from each corner.

use glam::DVec2;

use super::strokes::{Corner, SHARP_TURN, Stroke, Strokes};
use crate::geometry::{Grid, Side};

/// In radians. Parallel walls face each other at the very end of a corner's turn.
const PARALLEL: f64 = 1e-6;

/// The narrowest place of a gap that is less than a cell wide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Throat {
    pub ends: [DVec2; 2],
    pub surface: usize,
    /// Another surface or the same, or else an edge of the domain.
    pub opposite: Result<usize, Side>,
}

/// Adds the dividers to the strokes, and returns the throats among them.
pub(super) fn add(grid: &Grid, strokes: &mut Strokes) -> Vec<Throat> {
    let (mut throats, mut dividers) = (Vec::new(), Vec::new());
    for corner in &strokes.corners {
        let Some(index) = grid.locate_whole(corner.point) else { continue };
        let corners @ [low, high] = grid.corners_of(index);
        let margin = (corner.point - low).min(high - corner.point).min_element();
        if let Some(throat) = throat(grid, strokes, corner, high - low) {
            throats.push(throat);
            dividers.push(throat.ends);
        } else if corner.turn > 2.0 * SHARP_TURN && margin > 0.0 {
            let reach = corner.bisector() * 2.0 * (high - low).length();
            let ray = Stroke { ends: [corner.point, corner.point + reach], wall: None };
            dividers.extend(ray.within(corners));
        }
    }
    for ends in dividers {
        strokes.add(Stroke { ends: ends.map(|end| strokes.snapped(end)), wall: None });
    }
    throats
}

impl Corner {
    fn bisector(&self) -> DVec2 {
        DVec2::from_angle(0.5 * self.turn).rotate(self.normal)
    }
}

/// From a corner to the nearest wall that faces it, if that is within a cell of this `size`.
fn throat(grid: &Grid, strokes: &Strokes, corner: &Corner, size: DVec2) -> Option<Throat> {
    let point = corner.point;
    let [columns, rows] = [0, 1]
        .map(|axis| strokes.touched(axis, point[axis] - size[axis], point[axis] + size[axis]));
    let cells = columns.flat_map(|column| rows.clone().map(move |row| (column, row)));
    let near = cells.filter_map(|index| strokes.by_cell.get(&index)).flatten();
    let walls = near.map(|&number| &strokes.all[number]).filter_map(|stroke| {
        let (wall, foot, [a, b]) = (stroke.wall?, stroke.nearest_to(point), stroke.ends);
        let is_neighbour = wall.surface == corner.surface && stroke.ends.contains(&point);
        let faces = wall.is_plate || (b - a).perp_dot(point - foot) <= 0.0;
        (!is_neighbour && faces).then_some((foot, Ok(wall.surface)))
    });
    let edges = grid.sides().filter(|side| !grid.periodic[side.axis]).map(|side| {
        let mut foot = point;
        foot[side.axis] = grid.corners()[usize::from(side.high)][side.axis];
        (foot, Err(side))
    });
    let distance = |foot: &DVec2| foot.distance(point);
    // Only at the nearest point of a wall is the gap at its narrowest.
    let ahead = |foot: &DVec2| {
        distance(foot) < strokes.slack
            || corner.bisector().dot(foot - point) > -1e-6 * distance(foot)
    };
    let (foot, opposite) = walls
        .chain(edges)
        .filter(|(foot, _)| ahead(foot))
        .min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)))?;
    let (way, middle) = (foot - point, point.midpoint(foot));
    let is_throat = way.length() > strokes.slack
        && (way / size).length() < 1.0 - 1e-6
        && corner.bisector().angle_to(way).abs() <= 0.5 * corner.turn + PARALLEL
        && grid.locate_whole(middle).is_some_and(|(column, _)| {
            // Just beside it too, as it may run along the face of a third body.
            [1e-3, -1e-3]
                .iter()
                .all(|by| strokes.body_at(column, middle + by * way.perp()).is_none())
        });
    is_throat.then_some(Throat { ends: [point, foot], surface: corner.surface, opposite })
}

//! A section along a frame with bodies: a plain 1D frame whose edges lie at the true walls.

use super::axis::Direction;
use super::frame::{CellKind, Frame, Layer};
use super::outline::{domain_of, polygons};

/// Lengths below this share of the domain are round-off.
const ROUND_OFF_SHARE: f64 = 1e-9;

/// How far some of a cell's gas reaches along the section.
struct Stretch {
    cell: usize,
    from: f64,
    to: f64,
}

/// Along the first row or column, with the coordinate of each cell's centroid. A plate becomes a
/// solid cell of no width.
pub(super) fn section(frame: &Frame, direction: Direction) -> (Frame, Vec<f64>) {
    let axis = direction.index();
    let [start, end] = domain_of(&frame.edges).map(|corner| corner[axis]);
    let slack = ROUND_OFF_SHARE * (end - start);
    // Each has the edge after it, and no cell of `frame` if it is solid.
    let mut cells: Vec<(Option<usize>, f64)> = Vec::new();
    let mut centroids = Vec::new();
    for Stretch { cell, from, to } in stretches(frame, direction, slack) {
        let (before, reached) = cells.last().copied().unwrap_or((None, start));
        let is_walled_off = before.is_some_and(|before| {
            frame.outline.blocks([before, cell].map(|cell| frame.centroid(cell)))
        });
        if from > reached + slack || is_walled_off {
            cells.push((None, if from > reached + slack { from } else { reached }));
            centroids.push(reached.midpoint(from));
        }
        cells.push((Some(cell), to.max(reached)));
        centroids.push(frame.centroid(cell)[axis].clamp(from, to));
    }
    let reached = cells.last().map_or(start, |&(_, edge)| edge);
    if reached < end - slack {
        cells.push((None, end));
        centroids.push(reached.midpoint(end));
    }

    let mut edges = frame.edges.each_ref().map(|edges| vec![edges[0], edges[edges.len() - 1]]);
    edges[axis] = [start].into_iter().chain(cells.iter().map(|(_, edge)| *edge)).collect();
    let sources = || cells.iter().map(|(source, _)| source);
    let kinds = sources().map(|source| source.map_or(CellKind::Solid, |cell| frame.kind(cell)));
    let layers = frame.layers.iter().map(|layer| {
        let values = sources().map(|source| source.map_or(0.0, |cell| layer.value(cell)));
        Layer { name: layer.name.clone(), unit: layer.unit.clone(), values: values.collect() }
    });
    (frame.with(edges, kinds.collect(), layers.collect()), centroids)
}

/// In order. A cell has two only if its gas reaches across a periodic edge.
fn stretches(frame: &Frame, direction: Direction, slack: f64) -> Vec<Stretch> {
    let (axis, stride) = (direction.index(), [1, frame.cells().0][direction.index()]);
    let gas = (0..frame.edges[axis].len() - 1).flat_map(|place| frame.gas_in(place * stride));
    let mut stretches: Vec<Stretch> = gas
        .map(|(cell, polygon)| {
            let [from, to] = polygons::bounds(&polygon).map(|corner| corner[axis]);
            Stretch { cell, from, to }
        })
        .collect();
    stretches.sort_by(|a, b| a.cell.cmp(&b.cell).then(a.from.total_cmp(&b.from)));
    stretches.dedup_by(|next, kept| {
        let joins = next.cell == kept.cell && next.from <= kept.to + slack;
        kept.to = if joins { kept.to.max(next.to) } else { kept.to };
        joins
    });
    stretches.sort_by(|a, b| (a.from + a.to).total_cmp(&(b.from + b.to)));
    stretches
}

/// For each wall, its position from 0 to 1 if it stands square across the whole domain.
pub(super) fn walls_across(frame: &Frame, direction: Direction) -> Vec<Option<f64>> {
    let (along, across) = (direction.index(), 1 - direction.index());
    let position = |wall: &Vec<_>| {
        let [low, high] = polygons::bounds(wall).map(|corner| frame.position(corner));
        let size = high - low;
        (size[along] < ROUND_OFF_SHARE && size[across] > 1.0 - ROUND_OFF_SHARE)
            .then_some(low[along])
    };
    frame.outline.wall_lines().iter().map(position).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::samples::frame_with_plate;

    #[test]
    fn the_cells_beside_a_plate_reach_up_to_it() {
        let frame = frame_with_plate((4, 2), 1.25);
        let (line, centroids) = section(&frame, Direction::X);
        assert_eq!(line.edges[0], [0.0, 1.25, 1.25, 2.0, 3.0, 4.0]);
        assert_eq!(centroids, [0.625, 1.25, 1.625, 2.5, 3.5]);
        let values: Vec<_> = line.values(&line.layers[0]).collect();
        assert_eq!(values, [Some(1.0), None, Some(2.0), Some(2.0), Some(2.0)]);
        assert_eq!(walls_across(&frame, Direction::X), [Some(0.3125)]);
        assert_eq!(walls_across(&frame, Direction::Y), [None]);
    }
}

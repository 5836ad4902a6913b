//! Bilinear interpolation on a tensor grid. A line of points is a grid one node wide.

use super::neighbours::{Neighbours, Point};

/// Coordinates this close, relative to the largest, differ only by another code's rounding.
const ROUNDING: f64 = 1e-12;
/// The same, where that code keeps or prints only six or seven digits.
pub const SINGLE_PRECISION: f64 = 2e-6;
/// Points that fill less of their grid than this allows count as scattered.
const MAX_NODES_PER_POINT: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    axes: [Axis; 2],
    /// A value for each node, x fastest.
    values: Vec<f64>,
}

impl Grid {
    /// The grid that distinct points lie on, if there is one.
    pub fn fit(points: &[Point]) -> Option<Grid> {
        let scale =
            points.iter().flat_map(|point| point.position).map(f64::abs).fold(0.0, f64::max);
        // A step or a thin layer can have points closer than rounding, which must stay apart.
        let (loose, tight) = (SINGLE_PRECISION * scale, ROUNDING * scale);
        [[loose, loose], [tight, loose], [loose, tight], [tight, tight], [0.0, 0.0]]
            .into_iter()
            .find_map(|tolerances| Grid::fit_within(points, tolerances))
    }

    fn fit_within(points: &[Point], tolerances: [f64; 2]) -> Option<Grid> {
        let axes = [Axis::new(points, 0, tolerances[0])?, Axis::new(points, 1, tolerances[1])?];
        let [width, height] = axes.each_ref().map(|axis| axis.knots.len());
        let share_coordinates = width + height <= points.len() + 1;
        if !share_coordinates || width.checked_mul(height)? / MAX_NODES_PER_POINT > points.len() {
            return None;
        }
        let mut values = vec![f64::NAN; width * height];
        for point in points {
            let [column, row] = [0, 1].map(|axis| axes[axis].bracket(point.position[axis]).0);
            if !std::mem::replace(&mut values[row * width + column], point.value).is_nan() {
                return None;
            }
        }
        let mut grid = Grid { axes, values };
        grid.fill_holes();
        Some(grid)
    }

    fn fill_holes(&mut self) {
        let Grid { axes: [x, y], values } = self;
        let width = x.knots.len();
        let position = |node: usize| [x.knots[node % width].0, y.knots[node / width].0];
        // The data nearest to a hole always borders on a hole, so only that rim is searched.
        let is_hole = |node: usize| values.get(node).is_some_and(|value| value.is_nan());
        let on_rim = |&node: &usize| {
            let adjacent = [node.wrapping_sub(1), node + 1, node.wrapping_sub(width), node + width];
            !is_hole(node) && adjacent.into_iter().any(is_hole)
        };
        let rim = (0..values.len()).filter(on_rim);
        let rim = rim.map(|node| Point { position: position(node), value: values[node] });
        let rim = Neighbours::new(rim.collect());
        for (node, value) in values.iter_mut().enumerate().filter(|(_, value)| value.is_nan()) {
            *value = rim.nearest::<1>(position(node))[0].value;
        }
    }

    pub fn at(&self, [x, y]: [f64; 2]) -> f64 {
        let (left, right, across) = self.axes[0].bracket(x);
        let (below, above, up) = self.axes[1].bracket(y);
        let along_row = |row: usize| {
            let row = &self.values[row * self.axes[0].knots.len()..];
            between(row[left], row[right], across)
        };
        between(along_row(below), along_row(above), up)
    }

    pub fn bounds(&self) -> [Option<(f64, f64)>; 2] {
        self.axes.each_ref().map(|axis| match axis.knots[..] {
            [first, .., last] => Some((first.0, last.1)),
            _ => None,
        })
    }
}

/// Clamped, because rounding could carry the mean just past its ends.
fn between(a: f64, b: f64, fraction: f64) -> f64 {
    (a * (1.0 - fraction) + b * fraction).clamp(a.min(b), a.max(b))
}

#[derive(Clone, Debug, PartialEq)]
struct Axis {
    /// The lowest and highest coordinate on each grid line, in ascending order.
    knots: Vec<(f64, f64)>,
}

impl Axis {
    /// None if a run of close coordinates is too long to be one line's rounding.
    fn new(points: &[Point], axis: usize, tolerance: f64) -> Option<Axis> {
        let mut coordinates: Vec<f64> = points.iter().map(|point| point.position[axis]).collect();
        coordinates.sort_unstable_by(f64::total_cmp);
        let lines = coordinates.chunk_by(|a, b| b - a <= tolerance);
        let knots: Vec<_> = lines.map(|line| (line[0], line[line.len() - 1])).collect();
        knots.iter().all(|(low, high)| high - low <= 4.0 * tolerance).then_some(Axis { knots })
    }

    /// The knots on either side of a coordinate, and how far it is from the first to the second.
    fn bracket(&self, coordinate: f64) -> (usize, usize, f64) {
        let before = self.knots.partition_point(|knot| knot.0 <= coordinate).saturating_sub(1);
        let start = self.knots[before].1;
        match self.knots.get(before + 1) {
            Some(&(end, _)) if coordinate > start => {
                (before, before + 1, (coordinate - start) / (end - start))
            }
            _ => (before, before, 0.0),
        }
    }
}

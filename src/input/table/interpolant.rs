//! A table's column as a function of position.

use super::grid::Grid;
use super::neighbours::{Neighbours, Point};

/// Scattered data is averaged over this many points; one more sets the weights' reach.
const BLENDED_POINTS: usize = 6;

/// Interpolates within the range of the data, and reproduces the data points exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant {
    layout: Layout,
    checksum: u64,
}

#[derive(Clone, Debug, PartialEq)]
enum Layout {
    Grid(Grid),
    Scattered(Neighbours),
}

impl Interpolant {
    /// Takes at least one point. Fails with the indices of two that contradict each other.
    pub(super) fn new(points: Vec<Point>) -> Result<Interpolant, [usize; 2]> {
        let points = sorted_and_distinct(points)?;
        let checksum = fnv1a(&points);
        let layout = match Grid::fit(&points) {
            Some(grid) => Layout::Grid(grid),
            None => Layout::Scattered(Neighbours::new(points)),
        };
        Ok(Interpolant { layout, checksum })
    }

    /// The value at a position; outside the data, the nearest value.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        match &self.layout {
            Layout::Grid(grid) => grid.at([x, y]),
            Layout::Scattered(neighbours) => blend(neighbours, [x, y]),
        }
    }

    /// The extent of the points in x and in y; None for an axis along which they do not vary.
    pub fn bounds(&self) -> [Option<(f64, f64)>; 2] {
        match &self.layout {
            Layout::Grid(grid) => grid.bounds(),
            Layout::Scattered(neighbours) => neighbours.extent().map(Some),
        }
    }

    /// A hash of the points and values that is the same for any row order and on any platform.
    pub fn checksum(&self) -> u64 {
        self.checksum
    }
}

fn sorted_and_distinct(points: Vec<Point>) -> Result<Vec<Point>, [usize; 2]> {
    // Adding zero turns -0 into 0, which would otherwise sort and hash apart.
    let unsigned_zeros = |point: Point| Point {
        position: point.position.map(|coordinate| coordinate + 0.0),
        value: point.value + 0.0,
    };
    let mut rows: Vec<(usize, Point)> =
        points.into_iter().map(unsigned_zeros).enumerate().collect();
    rows.sort_by(|(_, a), (_, b)| {
        a.position[1].total_cmp(&b.position[1]).then(a.position[0].total_cmp(&b.position[0]))
    });
    rows.dedup_by_key(|(_, point)| *point);
    match rows.array_windows().find(|[(_, a), (_, b)]| a.position == b.position) {
        Some([(first, _), (second, _)]) => Err([*first, *second]),
        None => Ok(rows.into_iter().map(|(_, point)| point).collect()),
    }
}

fn fnv1a(points: &[Point]) -> u64 {
    let numbers =
        points.iter().flat_map(|point| [point.position[0], point.position[1], point.value]);
    numbers.flat_map(f64::to_le_bytes).fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    })
}

/// Inverse-distance weights that fade to zero at the first point left out, so that the result
/// does not jump where the set of neighbours changes.
fn blend(neighbours: &Neighbours, position: [f64; 2]) -> f64 {
    let [blended @ .., left_out] = neighbours.nearest::<{ BLENDED_POINTS + 1 }>(position);
    let closest = blended[0];
    let extent = neighbours.extent();
    let is_inside = (0..2).all(|axis| (extent[axis].0..=extent[axis].1).contains(&position[axis]));
    if closest.squared_distance == 0.0 || !is_inside {
        return closest.value;
    }
    let nearness = |squared_distance: f64| (closest.squared_distance / squared_distance).sqrt();
    let weights = blended.map(|point| {
        (nearness(point.squared_distance) - nearness(left_out.squared_distance)).powi(2)
    });
    let total: f64 = weights.iter().sum();
    if total == 0.0 {
        return closest.value;
    }
    let (mut mean, mut low, mut high) = (0.0, closest.value, closest.value);
    for (point, weight) in blended.iter().zip(weights).filter(|&(_, weight)| weight > 0.0) {
        mean += weight / total * point.value;
        (low, high) = (low.min(point.value), high.max(point.value));
    }
    mean.clamp(low, high)
}

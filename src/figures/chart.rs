//! Line charts, and their curves laid out in the unit square.

use super::axis::Axis;
use super::colors::{Rgb, line_color};
use super::frame::CellKind;

/// A longer curve is thinned: no figure has the pixels to show more.
const MOST_POINTS: usize = 4000;
/// Each bucket keeps its first, last, lowest and highest point.
const BUCKETS: usize = MOST_POINTS / 4;
/// Up to this many points are marked one by one.
const MOST_MARKERS: usize = 24;

type Point = (f64, f64);

#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    pub log_y: bool,
    pub series: Vec<Series>,
}

/// Everything inside a pair of axes, with positions from 0 to 1.
pub(super) struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<Line>,
    pub bands: Vec<Band>,
    /// Where walls stand across the x axis.
    pub walls: Vec<f64>,
}

pub(super) struct Line {
    pub name: String,
    pub color: Rgb,
    /// Lengths of dashes and gaps in line widths, so that coinciding curves all stay visible.
    pub dashes: &'static [f32],
    /// The unbroken pieces of the curve.
    pub strokes: Vec<Vec<Point>>,
    pub markers: Vec<Point>,
}

/// A shaded stretch of the x axis.
pub(super) struct Band {
    pub kind: CellKind,
    pub from: f64,
    pub to: f64,
}

impl Chart {
    pub(super) fn plot(&self) -> Plot {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = Axis::around(self.x_label.clone(), points().map(|point| point.0), self.log_x);
        let y = Axis::around(self.y_label.clone(), points().map(|point| point.1), self.log_y);
        let lines = (self.series.iter().enumerate())
            .map(|(index, series)| {
                let placed =
                    series.points.iter().map(|point| (x.position(point.0), y.position(point.1)));
                Line::through(&series.name, index, placed.collect())
            })
            .collect();
        Plot { x, y, lines, bands: Vec::new(), walls: Vec::new() }
    }
}

impl Line {
    /// The `index`th line of a plot; a point with a NaN leaves a gap.
    pub fn through(name: &str, index: usize, points: Vec<Point>) -> Line {
        const DASHES: [&[f32]; 3] = [&[], &[4.0, 3.0], &[1.0, 2.0]];
        let points = thinned(points);
        let strokes: Vec<Vec<Point>> = points
            .split(is_gap)
            .filter(|stroke| !stroke.is_empty())
            .map(<[Point]>::to_vec)
            .collect();
        let marked =
            strokes.iter().filter(|stroke| points.len() <= MOST_MARKERS || stroke.len() == 1);
        let markers = marked.flatten().copied().collect();
        Line {
            name: name.to_owned(),
            color: line_color(index),
            dashes: DASHES[index % DASHES.len()],
            strokes,
            markers,
        }
    }
}

fn is_gap(point: &Point) -> bool {
    point.0.is_nan() || point.1.is_nan()
}

fn thinned(mut points: Vec<Point>) -> Vec<Point> {
    if points.len() > MOST_POINTS {
        // Buckets of equal width keep the sparse end of a logarithmic axis.
        let column = |point: &Point| ((point.0 * BUCKETS as f64) as usize).min(BUCKETS - 1);
        points = points.chunk_by(|a, b| column(a) == column(b)).flat_map(outline).collect();
    }
    if points.len() > MOST_POINTS {
        // Only a curve that runs back and forth is still long.
        points = points.chunks(points.len().div_ceil(BUCKETS)).flat_map(outline).collect();
    }
    points
}

/// The ends and extremes of `bucket` in their order, or a gap if it holds nothing else.
fn outline(bucket: &[Point]) -> Vec<Point> {
    let drawn = || (0..bucket.len()).filter(|&index| !is_gap(&bucket[index]));
    let by_height = |a: &usize, b: &usize| bucket[*a].1.total_cmp(&bucket[*b].1);
    let mut kept =
        [drawn().next(), drawn().min_by(by_height), drawn().max_by(by_height), drawn().next_back()]
            .map(Option::unwrap_or_default)
            .to_vec();
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|index| bucket[index]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_the_spikes() {
        let count = 200_000;
        let rising = |index: usize| index as f64 / count as f64;
        let back_and_forth = |index: usize| (index % 7) as f64 / 7.0;
        for x in [&rising as &dyn Fn(usize) -> f64, &back_and_forth] {
            let mut points: Vec<Point> = (0..count).map(|index| (x(index), 0.5)).collect();
            points[77_777].1 = 1.0;
            points[77_778].1 = 0.0;
            let kept = thinned(points.clone());
            assert!(kept.len() <= MOST_POINTS);
            assert!(
                [0, 77_777, 77_778, count - 1].iter().all(|&index| kept.contains(&points[index]))
            );
        }
    }

    #[test]
    fn a_nan_breaks_the_line_and_a_lone_point_is_marked() {
        let mut points: Vec<Point> = (0..100).map(|index| (index as f64 / 100.0, 0.5)).collect();
        points[1].1 = f64::NAN;
        let line = Line::through("", 0, points);
        assert_eq!(line.strokes.iter().map(Vec::len).collect::<Vec<_>>(), [1, 98]);
        assert_eq!(line.markers, [(0.0, 0.5)]);
    }
}

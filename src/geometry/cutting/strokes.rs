//! The bodies' outlines as straight strokes, sorted into the columns and cells that they touch.

use std::collections::BTreeMap;

use glam::DVec2;

use super::Index;
use crate::geometry::{Grid, Outline};

/// An outline that turns by more than this at a point has a corner there, and otherwise a curve.
pub(super) const SHARP_TURN: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke {
    pub ends: [DVec2; 2],
    /// `None` for a line that only divides the gas.
    pub wall: Option<Wall>,
}

/// A stroke of a body, which has gas to its right. A plate has gas to its left too.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wall {
    pub surface: usize,
    pub is_plate: bool,
    /// Positive where it bulges to the right.
    pub curvature: f64,
    /// The length of the outline before it.
    pub before: f64,
}

/// A point at which an outline turns to the left, round the body.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub point: DVec2,
    pub surface: usize,
    /// The normal into the gas before it, and the angle by which that turns.
    pub normal: DVec2,
    pub turn: f64,
}

pub(super) struct Strokes<'a> {
    grid: &'a Grid,
    /// Points nearer than this are one point.
    pub slack: f64,
    pub all: Vec<Stroke>,
    pub corners: Vec<Corner>,
    pub by_cell: BTreeMap<Index, Vec<usize>>,
    /// Those that bound a solid, also above and below the domain.
    by_column: Vec<Vec<usize>>,
    /// The surfaces that are solid outside their outlines.
    inverted: Vec<usize>,
}

impl<'a> Strokes<'a> {
    pub fn new(grid: &'a Grid, bodies: &[(usize, &Outline)]) -> Self {
        let ([low, high], smallest) = (grid.corners(), grid.size_range()[0].min_element());
        let round_off = 64.0 * f64::EPSILON * low.abs().max(high.abs()).max_element();
        let mut strokes = Self {
            grid,
            slack: (1e-10 * smallest).max(round_off),
            all: Vec::new(),
            corners: Vec::new(),
            by_cell: BTreeMap::new(),
            by_column: vec![Vec::new(); if bodies.is_empty() { 0 } else { grid.shape().0 }],
            inverted: Vec::new(),
        };
        for &(surface, outline) in bodies {
            let mut path: Vec<DVec2> =
                outline.path(smallest).into_iter().map(|point| strokes.snapped(point)).collect();
            path.dedup();
            strokes.add_path(surface, &path, outline.is_plate());
            strokes.inverted.extend(outline.is_inverted().then_some(surface));
        }
        strokes
    }

    /// On any grid line that it is within round-off of.
    pub fn snapped(&self, point: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|axis| {
            let edges = self.grid.edges(axis);
            let next = edges.get(edges.partition_point(|&edge| edge < point[axis] - self.slack));
            next.copied().filter(|edge| *edge <= point[axis] + self.slack).unwrap_or(point[axis])
        }))
    }

    fn add_path(&mut self, surface: usize, path: &[DVec2], is_plate: bool) {
        let steps: Vec<DVec2> = path.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let (count, is_closed) = (steps.len(), path.first() == path.last());
        // At each point of the path but its last, and none at a free end.
        let turn_at = |point: usize| {
            (is_closed || !point.is_multiple_of(count))
                .then(|| steps[(point + count - 1) % count].angle_to(steps[point % count]))
        };
        let mut before = 0.0;
        for (number, step) in steps.iter().enumerate() {
            let turns = [number, number + 1].map(turn_at);
            let gentle: f64 = turns.iter().flatten().filter(|turn| turn.abs() < SHARP_TURN).sum();
            let wall = Wall { surface, is_plate, curvature: 0.5 * gentle / step.length(), before };
            self.add(Stroke { ends: [path[number], path[number + 1]], wall: Some(wall) });
            before += step.length();

            let (right, about) = (-step.perp().normalize(), std::f64::consts::PI);
            let mut corner = |point, normal, turn| {
                self.corners.push(Corner { point, surface, normal, turn });
            };
            match turns[1] {
                None => corner(path[number + 1], right, about),
                Some(turn) if turn >= 0.0 => corner(path[number + 1], right, turn),
                Some(turn) if is_plate => {
                    corner(path[number + 1], -DVec2::from_angle(turn).rotate(right), -turn)
                }
                Some(_) => {}
            }
            if turns[0].is_none() {
                corner(path[number], -right, about);
            }
        }
    }

    pub fn add(&mut self, stroke: Stroke) {
        let ([a, b], number) = (stroke.ends, self.all.len());
        self.all.push(stroke);
        for column in self.touched(0, a.x, b.x) {
            if stroke.wall.is_some_and(|wall| !wall.is_plate) {
                self.by_column[column].push(number);
            }
            let [from, to] = [0, 1].map(|end| {
                let x = stroke.ends[end].x;
                let within = x.clamp(self.grid.edges(0)[column], self.grid.edges(0)[column + 1]);
                if within == x || a.x == b.x { stroke.ends[end].y } else { stroke.height(within) }
            });
            for row in self.touched(1, from, to) {
                self.by_cell.entry((column, row)).or_default().push(number);
            }
        }
    }

    /// The columns or rows that reach between two coordinates.
    pub fn touched(&self, axis: usize, a: f64, b: f64) -> std::ops::Range<usize> {
        let edges = self.grid.edges(axis);
        edges[1..].partition_point(|&edge| edge < a.min(b) - self.slack)
            ..edges[..edges.len() - 1].partition_point(|&edge| edge <= a.max(b) + self.slack)
    }

    /// The surface of the last body that holds each of the ascending `heights` at `x`, in a column.
    pub fn bodies_along(
        &self,
        column: usize,
        x: f64,
        heights: impl Iterator<Item = f64>,
    ) -> impl Iterator<Item = Option<usize>> {
        let strokes = self.by_column.get(column).into_iter().flatten().map(|&k| &self.all[k]);
        let mut crossings: Vec<(f64, usize)> = strokes
            .filter(|stroke| (stroke.ends[0].x > x) != (stroke.ends[1].x > x))
            .filter_map(|stroke| Some((stroke.height(x), stroke.wall?.surface)))
            .collect();
        crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut inside = self.inverted.clone();
        heights.map(move |y| {
            while let Some((_, surface)) = crossings.pop_if(|crossing| crossing.0 < y) {
                match inside.iter().position(|&known| known == surface) {
                    Some(place) => _ = inside.swap_remove(place),
                    None => inside.push(surface),
                }
            }
            inside.iter().copied().max()
        })
    }

    /// The same for one point of a column.
    pub fn body_at(&self, column: usize, point: DVec2) -> Option<usize> {
        self.bodies_along(column, point.x, std::iter::once(point.y)).next().flatten()
    }
}

impl Stroke {
    fn height(&self, x: f64) -> f64 {
        let [a, b] = self.ends;
        a.y + (x - a.x) / (b.x - a.x) * (b.y - a.y)
    }

    pub fn nearest_to(&self, point: DVec2) -> DVec2 {
        let [a, b] = self.ends;
        a.lerp(b, ((point - a).dot(b - a) / (b - a).length_squared()).clamp(0.0, 1.0))
    }

    /// Its part in a box. Two boxes find the same point on a side that they share.
    pub fn within(&self, [low, high]: [DVec2; 2]) -> Option<[DVec2; 2]> {
        let ([a, b], mut shares) = (self.ends, [0.0f64, 1.0]);
        for axis in 0..2 {
            if a[axis] == b[axis] {
                (low[axis]..=high[axis]).contains(&a[axis]).then_some(())?;
                continue;
            }
            let [s, t] = [low, high].map(|corner| (corner[axis] - a[axis]) / (b[axis] - a[axis]));
            shares = [shares[0].max(s.min(t)), shares[1].min(s.max(t))];
        }
        let at = |share: f64| if share == 1.0 { b } else { a + share * (b - a) }.clamp(low, high);
        (shares[0] < shares[1]).then(|| shares.map(at))
    }
}

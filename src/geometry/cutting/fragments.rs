//! The gas that bodies leave in each cell, and what each stretch of its border meets.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::DVec2;

use super::Index;
use super::slabs::{self, Border, Meets, Quad};
use super::strokes::Strokes;
use crate::geometry::{Grid, Side, Stretch, Touch};

/// Connected gas within one cell.
pub(super) struct Fragment {
    pub index: Index,
    pub quads: Vec<Quad>,
    /// Of its cell's volume.
    pub share: f64,
    borders: Vec<Border>,
    /// Empty until it is [resolved](Fragments::resolve).
    pub rims: Vec<Rim>,
}

impl Fragment {
    /// Whether it is open at opposite ends.
    pub fn is_passage(&self) -> bool {
        let openings = self.rims.iter().filter(|rim| matches!(rim.beyond, Across::Gas { .. }));
        openings.clone().any(|a| openings.clone().any(|b| a.normal.dot(b.normal) < -0.5))
    }
}

/// A straight stretch of a fragment's border.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rim {
    pub middle: DVec2,
    pub length: f64,
    /// Out of the fragment.
    pub normal: DVec2,
    pub beyond: Across,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Across {
    Wall(Touch),
    /// Another fragment, which `shift` brings here from across a periodic edge.
    Gas {
        fragment: usize,
        shift: DVec2,
        is_divider: bool,
    },
}

/// Made as they are asked for, so that cells far from any body cost nothing.
pub(super) struct Fragments<'a> {
    pub grid: &'a Grid,
    pub strokes: Strokes<'a>,
    stretches: Vec<Stretch>,
    pub all: Vec<Fragment>,
    by_cell: BTreeMap<Index, Range<usize>>,
    /// The longest bit of an edge that no stretch covers.
    pub uncovered: Option<(Side, [f64; 2])>,
}

impl<'a> Fragments<'a> {
    pub fn new(grid: &'a Grid, mut strokes: Strokes<'a>, stretches: &[Stretch]) -> Self {
        let mut stretches = stretches.to_vec();
        for Stretch { side, range, .. } in &mut stretches {
            let (along, counts) = (1 - side.axis, <[usize; 2]>::from(grid.shape()));
            for end in range {
                *end = strokes.snapped(DVec2::splat(*end))[along];
                for place in strokes.touched(along, *end, *end) {
                    let mut index = [place; 2];
                    index[side.axis] = if side.high { counts[side.axis] - 1 } else { 0 };
                    strokes.by_cell.entry(index.into()).or_default();
                }
            }
        }
        let (all, by_cell) = Default::default();
        Self { grid, strokes, stretches, all, by_cell, uncovered: None }
    }

    pub fn of(&mut self, index: Index) -> Range<usize> {
        if let Some(known) = self.by_cell.get(&index) {
            return known.clone();
        }
        let (strokes, corners, first) =
            (&self.strokes, self.grid.corners_of(index), self.all.len());
        let numbers = strokes.by_cell.get(&index).map_or(&[][..], Vec::as_slice);
        let parts = slabs::divide(corners, &strokes.all, numbers, strokes.slack);
        let is_gas = |part: &slabs::Part| {
            let largest =
                part.quads.iter().max_by(|a, b| slabs::area(a).total_cmp(&slabs::area(b)));
            largest.is_some_and(|quad| {
                strokes.body_at(index.0, 0.25 * quad.iter().sum::<DVec2>()).is_none()
            })
        };
        let gas: Vec<usize> = (0..parts.len()).filter(|&part| is_gas(&parts[part])).collect();
        for (number, mut part) in parts.into_iter().enumerate().filter(|(k, _)| gas.contains(k)) {
            part.borders.retain_mut(|border| match &mut border.meets {
                Meets::Divider { part, .. } => {
                    let place = gas.iter().position(|gas| gas == part).filter(|_| *part != number);
                    place.map(|place| *part = first + place).is_some()
                }
                _ => true,
            });
            let volume: f64 = part.quads.iter().map(slabs::area).sum();
            self.all.push(Fragment {
                index,
                share: volume / (corners[1] - corners[0]).element_product(),
                quads: part.quads,
                borders: part.borders,
                rims: Vec::new(),
            });
        }
        self.by_cell.insert(index, first..self.all.len());
        first..self.all.len()
    }

    pub fn is_edge(&self, surface: usize) -> bool {
        self.stretches.iter().any(|stretch| stretch.surface == surface)
    }

    /// The cells that have been looked at, and their fragments.
    pub fn known(&self) -> impl Iterator<Item = (Index, Range<usize>)> {
        self.by_cell.iter().map(|(&index, numbers)| (index, numbers.clone()))
    }

    /// Finds a fragment's rims, unless it has them.
    pub fn resolve(&mut self, number: usize) {
        let (index, mut rims) =
            (self.all[number].index, std::mem::take(&mut self.all[number].rims));
        let borders = if rims.is_empty() { self.all[number].borders.clone() } else { Vec::new() };
        for Border { ends: [a, b], meets } in borders {
            let (middle, length) = (a.midpoint(b), a.distance(b));
            let along_stroke = |stroke: usize| {
                let [from, to] = self.strokes.all[stroke].ends;
                let sense = (to - from).dot(b - a).signum();
                (sense, -sense * (to - from).perp().normalize())
            };
            match meets {
                Meets::Side(side) => self.cross(index, side, [a, b], &mut rims),
                Meets::Divider { stroke, part: fragment } => {
                    let beyond = Across::Gas { fragment, shift: DVec2::ZERO, is_divider: true };
                    rims.push(Rim { middle, length, normal: along_stroke(stroke).1, beyond });
                }
                Meets::Wall { stroke } => {
                    let (sense, normal) = along_stroke(stroke);
                    let beyond = Across::Wall(self.touch(stroke, middle, sense < 0.0));
                    rims.push(Rim { middle, length, normal, beyond });
                }
            }
        }
        self.all[number].rims = rims;
    }

    /// The way round a plate goes up its right side and back down its left.
    fn touch(&self, stroke: usize, point: DVec2, is_right: bool) -> Touch {
        let stroke = &self.strokes.all[stroke];
        let wall = stroke.wall.expect("only a wall's stroke is met as one");
        let along = wall.before + stroke.ends[0].distance(point);
        let is_back = wall.is_plate && !is_right;
        let sign = if is_back { -1.0 } else { 1.0 };
        Touch {
            surface: wall.surface,
            curvature: sign * wall.curvature,
            is_back,
            along: sign * along,
        }
    }

    /// Adds the rims of a border that lies on a cell's side.
    fn cross(&mut self, index: Index, side: Side, [a, b]: [DVec2; 2], rims: &mut Vec<Rim>) {
        let (along, slack) = (1 - side.axis, self.strokes.slack);
        let span = |[a, b]: [DVec2; 2]| [a[along].min(b[along]), a[along].max(b[along])];
        let ([from, to], beyond) = (span([a, b]), self.grid.index_beyond(index, side));
        let shift = beyond.map_or(DVec2::ZERO, |beyond| {
            let mut shift = DVec2::ZERO;
            let far = self.grid.corners_of(beyond)[usize::from(!side.high)];
            shift[side.axis] = a[side.axis] - far[side.axis];
            shift
        });
        // Later ones paint over earlier ones.
        let mut covers: Vec<([f64; 2], Across)> = Vec::new();
        for fragment in beyond.map_or(0..0, |beyond| self.of(beyond)) {
            let facing = |border: &&Border| border.meets == Meets::Side(side.opposite());
            let gas = Across::Gas { fragment, shift, is_divider: false };
            let borders = self.all[fragment].borders.iter().filter(facing);
            covers.extend(borders.map(|border| (span(border.ends), gas)));
        }
        let stretches = || self.stretches.iter().filter(|stretch| stretch.side == side);
        let on_edge = |stretch: &Stretch| Across::Wall(Touch::flat(stretch.surface, 0.0));
        if beyond.is_none() {
            covers.extend(stretches().map(|stretch| (stretch.range, on_edge(stretch))));
        }
        let ends = covers.iter().flat_map(|cover| cover.0).map(|end| end.clamp(from, to));
        let mut ends: Vec<f64> = ends.chain([from, to]).collect();
        ends.sort_by(f64::total_cmp);
        for pair in ends.windows(2).filter(|pair| pair[1] - pair[0] > slack) {
            let mut middle = a;
            middle[along] = 0.5 * (pair[0] + pair[1]);
            let away = |[from, to]: [f64; 2]| (from - middle[along]).max(middle[along] - to);
            let cover = covers.iter().rfind(|cover| away(cover.0) <= 0.0).map(|cover| cover.1);
            let mut beyond = match (cover, beyond) {
                (Some(cover), _) => cover,
                (None, Some(beyond)) => self.wall_in(beyond, middle - shift),
                (None, None) => {
                    if self.uncovered.is_none_or(|(_, [a, b])| b - a < pair[1] - pair[0]) {
                        self.uncovered = Some((side, [pair[0], pair[1]]));
                    }
                    let nearest =
                        stretches().min_by(|a, b| away(a.range).total_cmp(&away(b.range)));
                    on_edge(nearest.expect("an edge that is not periodic has a stretch"))
                }
            };
            if let (Across::Wall(touch), None) = (&mut beyond, self.grid.index_beyond(index, side))
            {
                touch.along = middle[along];
            }
            rims.push(Rim { middle, length: pair[1] - pair[0], normal: -side.inward(), beyond });
        }
    }

    /// What shuts off a point on a cell's side: mostly a body that ends at a periodic edge.
    fn wall_in(&self, index: Index, point: DVec2) -> Across {
        let inside = point.lerp(self.grid.center_of(index), 1e-6);
        let nearest = || {
            let walls = self.strokes.all.iter().filter_map(|stroke| {
                Some((stroke.nearest_to(point).distance(point), stroke.wall?.surface))
            });
            walls.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |wall| wall.1)
        };
        let surface = self.strokes.body_at(index.0, inside).unwrap_or_else(nearest);
        Across::Wall(Touch::flat(surface, f64::MAX))
    }
}

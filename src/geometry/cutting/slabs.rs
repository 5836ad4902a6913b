//! Divides one cell into the parts that some strokes leave of it.
//!
//! Upright lines through every end and crossing leave slabs in which no strokes meet, and so are
//! stacks of trapezoids. Those that touch with no stroke between them are one part. Nothing here asks
//! which side is solid, so shapes may overlap or coincide, and no wall is too thin to count.

use glam::DVec2;

use super::strokes::Stroke;
use crate::geometry::Side;
use crate::geometry::outline::crossing;

/// Anticlockwise.
pub(crate) type Quad = [DVec2; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meets {
    /// A stroke that only divides the gas, and the part beyond it.
    Divider {
        stroke: usize,
        part: usize,
    },
    Side(Side),
    /// Last, so that it wins where several coincide.
    Wall {
        stroke: usize,
    },
}

/// A straight stretch of a part's border, which has the part to its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Border {
    pub ends: [DVec2; 2],
    pub meets: Meets,
}

#[derive(Default)]
pub(super) struct Part {
    pub quads: Vec<Quad>,
    pub borders: Vec<Border>,
}

pub(super) fn area([a, b, c, d]: &Quad) -> f64 {
    0.5 * (c - a).perp_dot(d - b)
}

/// A stroke's piece, from one upright line to the same or a later one.
struct Piece {
    lines: [usize; 2],
    heights: [f64; 2],
    meets: Meets,
}

/// The parts of the box between these `corners`, given the numbers of the strokes that may touch it.
pub(super) fn divide(
    corners @ [low, high]: [DVec2; 2],
    all: &[Stroke],
    numbers: &[usize],
    slack: f64,
) -> Vec<Part> {
    let pieces = uncrossed(corners, all, numbers, slack);
    let mut lines: Vec<f64> = pieces.iter().flat_map(|(ends, _)| ends.map(|end| end.x)).collect();
    lines.extend([low.x, high.x]);
    lines.sort_by(f64::total_cmp);
    lines.dedup_by(|later, kept| *later - *kept < slack);
    let piece = |&([a, b], stroke): &([DVec2; 2], usize)| {
        let ends = if a.x <= b.x { [a, b] } else { [b, a] };
        let meets = match all[stroke].wall {
            Some(_) => Meets::Wall { stroke },
            None => Meets::Divider { stroke, part: 0 },
        };
        let lines = ends.map(|end| lines.partition_point(|&line| line <= end.x) - 1);
        Piece { lines, heights: ends.map(|end| end.y), meets }
    };
    let mut pieces: Vec<Piece> = pieces.iter().map(piece).collect();
    let last = lines.len() - 1;
    pieces.extend([
        Piece { lines: [0, last], heights: [low.y; 2], meets: Meets::Side(Side::low(1)) },
        Piece { lines: [0, last], heights: [high.y; 2], meets: Meets::Side(Side::high(1)) },
        Piece { lines: [0, 0], heights: [low.y, high.y], meets: Meets::Side(Side::low(0)) },
        Piece { lines: [last; 2], heights: [low.y, high.y], meets: Meets::Side(Side::high(0)) },
    ]);

    let mut stack = Trapezoids { slack, each: Vec::new(), leaders: Vec::new() };
    let mut left = 0..0;
    for line in 0..=last {
        let right = stack.each.len()..stack.add_slab(&lines, line, &pieces);
        let upright: Vec<&Piece> = pieces.iter().filter(|piece| piece.lines == [line; 2]).collect();
        stack.join(lines[line], [left, right.clone()], &upright);
        left = right;
    }
    stack.into_parts()
}

/// The strokes within the box, split where they cross.
fn uncrossed(
    corners: [DVec2; 2],
    all: &[Stroke],
    numbers: &[usize],
    slack: f64,
) -> Vec<([DVec2; 2], usize)> {
    let snapped = |point: DVec2| {
        corners.iter().fold(point, |point, &corner| {
            DVec2::select((point - corner).abs().cmplt(DVec2::splat(slack)), corner, point)
        })
    };
    let inside: Vec<([DVec2; 2], usize)> =
        numbers.iter().filter_map(|&number| Some((all[number].within(corners)?, number))).collect();
    let mut pieces = Vec::new();
    for (place, &(ends @ [a, b], number)) in inside.iter().enumerate() {
        // In one order, so that both strokes get the same point.
        let earlier = inside[..place].iter().map(|other| crossing(other.0, ends));
        let later = inside[place + 1..].iter().map(|other| crossing(ends, other.0));
        let mut points: Vec<DVec2> = earlier.chain(later).flatten().chain([a, b]).collect();
        points.sort_by(|p, q| (p - a).dot(b - a).total_cmp(&(q - a).dot(b - a)));
        let pairs = points.windows(2).map(|pair| [snapped(pair[0]), snapped(pair[1])]);
        pieces.extend(pairs.filter(|[p, q]| p != q).map(|ends| (ends, number)));
    }
    pieces
}

/// Each as a part of its own, whose dividers name other trapezoids.
struct Trapezoids {
    slack: f64,
    each: Vec<Part>,
    /// Per trapezoid, an earlier one of the same part, or itself.
    leaders: Vec<usize>,
}

fn naming(meets: Meets, part: usize) -> Meets {
    if let Meets::Divider { stroke, .. } = meets { Meets::Divider { stroke, part } } else { meets }
}

impl Trapezoids {
    /// Adds those to the right of a line, from the bottom up, and returns how many there are in all.
    fn add_slab(&mut self, lines: &[f64], line: usize, pieces: &[Piece]) -> usize {
        let across = pieces.iter().filter(|piece| (piece.lines[0]..piece.lines[1]).contains(&line));
        let level = |&Piece { lines: [from, to], heights: [start, end], meets }: &Piece| {
            let at = |line: usize| {
                let share = (lines[line] - lines[from]) / (lines[to] - lines[from]);
                DVec2::new(
                    lines[line],
                    if line == to { end } else { start + share * (end - start) },
                )
            };
            Border { ends: [at(line), at(line + 1)], meets }
        };
        let mut levels: Vec<Border> = across.map(level).collect();
        let height = |level: &Border| level.ends[0].y + level.ends[1].y;
        levels.sort_by(|a, b| height(a).total_cmp(&height(b)));
        levels.dedup_by(|upper, kept| {
            let coincide = height(upper) - height(kept) < self.slack;
            kept.meets = if coincide { kept.meets.max(upper.meets) } else { kept.meets };
            coincide
        });
        for pair in levels.windows(2) {
            let (number, [a, b], [d, c]) = (self.each.len(), pair[0].ends, pair[1].ends);
            let borders = vec![
                Border { ends: [a, b], meets: naming(pair[0].meets, number.wrapping_sub(1)) },
                Border { ends: [c, d], meets: naming(pair[1].meets, number + 1) },
            ];
            self.each.push(Part { quads: vec![[a, b, c, d]], borders });
            self.leaders.push(number);
        }
        self.each.len()
    }

    /// Joins those to the left and right of the line at `x`, or gives them what lies between.
    fn join(&mut self, x: f64, slabs: [std::ops::Range<usize>; 2], upright: &[&Piece]) {
        let span = |each: &[Part], slab: usize, number: usize| {
            let [a, b, c, d] = each[number].quads[0];
            if slab == 0 { [b.y, c.y] } else { [a.y, d.y] }
        };
        let mut heights: Vec<f64> = upright.iter().flat_map(|piece| piece.heights).collect();
        for (slab, numbers) in slabs.iter().enumerate() {
            heights.extend(numbers.clone().flat_map(|number| span(&self.each, slab, number)));
        }
        heights.sort_by(f64::total_cmp);
        heights.dedup_by(|later, kept| *later - *kept < self.slack);
        for pair in heights.windows(2) {
            let middle = 0.5 * (pair[0] + pair[1]);
            let holds = |[a, b]: [f64; 2]| (a.min(b)..a.max(b)).contains(&middle);
            let beside = [0, 1].map(|slab| {
                slabs[slab].clone().find(|&number| holds(span(&self.each, slab, number)))
            });
            let between = upright.iter().filter(|piece| holds(piece.heights));
            match (between.map(|piece| piece.meets).max(), beside) {
                (None, [Some(left), Some(right)]) => {
                    let (a, b) = (self.leader(left), self.leader(right));
                    self.leaders[a.max(b)] = a.min(b);
                }
                (None, _) => {}
                (Some(meets), _) => {
                    for (slab, number) in (0..2).filter_map(|slab| Some((slab, beside[slab]?))) {
                        let ends = [pair[slab], pair[1 - slab]].map(|y| DVec2::new(x, y));
                        let meets = naming(meets, beside[1 - slab].unwrap_or(number));
                        self.each[number].borders.push(Border { ends, meets });
                    }
                }
            }
        }
    }

    fn leader(&self, mut number: usize) -> usize {
        while self.leaders[number] != number {
            number = self.leaders[number];
        }
        number
    }

    fn into_parts(self) -> Vec<Part> {
        let (mut part_of, mut parts) = (Vec::new(), Vec::new());
        for (number, &leader) in self.leaders.iter().enumerate() {
            if leader == number {
                parts.push(Part::default());
            }
            part_of.push(if leader == number { parts.len() - 1 } else { part_of[leader] });
        }
        for (Part { quads, borders }, &number) in self.each.into_iter().zip(&part_of) {
            parts[number].quads.extend(quads);
            parts[number].borders.extend(borders.into_iter().map(|border| match border.meets {
                Meets::Divider { part, .. } => {
                    Border { meets: naming(border.meets, part_of[part]), ..border }
                }
                _ => border,
            }));
        }
        parts
    }
}

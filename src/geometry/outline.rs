//! The true shape of a body.

use std::f64::consts::TAU;

use glam::DVec2;

#[derive(Clone, Debug)]
pub(crate) enum Outline {
    Circle {
        center: DVec2,
        radius: f64,
    },
    /// Corners in anticlockwise order, no two in a row the same.
    Polygon(Vec<DVec2>),
    /// Two or more points, likewise.
    Plate(Vec<DVec2>),
    /// Of a circle or a polygon.
    Outside(Box<Self>),
}

/// A circle is cut as a polygon of at least so many sides, whose area is 6e-6 less.
const CIRCLE_SIDES: [f64; 2] = [1024.0, 1048576.0];

/// The point of an outline nearest to another.
pub(crate) struct Foot {
    pub point: DVec2,
    /// Out of the body.
    pub normal: DVec2,
    /// Which side of a polygon it is on, how long that is, and how far along it from 0 to 1.
    pub piece: usize,
    pub piece_length: f64,
    pub along: f64,
}

impl Outline {
    /// `None` if the corners enclose no area.
    pub fn polygon(mut corners: Vec<DVec2>) -> Option<Self> {
        corners.dedup();
        if corners.first() == corners.last() {
            corners.pop();
        }
        let origin = *corners.first()?;
        let twice_area: f64 = sides(&corners).map(|(a, b)| (a - origin).perp_dot(b - origin)).sum();
        if twice_area < 0.0 {
            corners.reverse();
        }
        (twice_area != 0.0).then_some(Self::Polygon(corners))
    }

    pub fn is_plate(&self) -> bool {
        matches!(self, Self::Plate(_))
    }

    pub fn is_inverted(&self) -> bool {
        matches!(self, Self::Outside(_))
    }

    /// Points along it with the gas to their right, for cells no smaller than `cell`. Unless it is a
    /// plate, the last is the first. A circle begins upstream, where a flow along x stagnates.
    pub fn path(&self, cell: f64) -> Vec<DVec2> {
        match self {
            Self::Circle { center, radius } => {
                let wanted = (4.0 * TAU * radius / cell).clamp(CIRCLE_SIDES[0], CIRCLE_SIDES[1]);
                let sides = (wanted as usize).next_multiple_of(32);
                let point = |k: usize| DVec2::from_angle(TAU * (k % sides) as f64 / sides as f64);
                (0..=sides).map(|k| center - radius * point(k)).collect()
            }
            Self::Polygon(corners) => corners.iter().chain(corners.first()).copied().collect(),
            Self::Plate(points) => points.clone(),
            Self::Outside(inner) => inner.path(cell).into_iter().rev().collect(),
        }
    }

    /// The corners of the smallest box round it.
    pub fn bounds(&self) -> [DVec2; 2] {
        match self {
            Self::Circle { center, radius } => [center - radius, center + radius],
            Self::Outside(inner) => inner.bounds(),
            Self::Polygon(corners) | Self::Plate(corners) => {
                corners.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[min, max], &p| {
                    [min.min(p), max.max(p)]
                })
            }
        }
    }

    /// The stretches of x that are inside at this height.
    pub fn spans(&self, y: f64) -> Vec<[f64; 2]> {
        match self {
            Self::Circle { center, radius } => {
                let half = (radius * radius - (y - center.y).powi(2)).sqrt();
                if half >= 0.0 { vec![[center.x - half, center.x + half]] } else { Vec::new() }
            }
            Self::Polygon(corners) => {
                let crossing = sides(corners).filter(|(a, b)| (a.y > y) != (b.y > y));
                let mut xs: Vec<f64> =
                    crossing.map(|(a, b)| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)).collect();
                xs.sort_by(f64::total_cmp);
                xs.as_chunks().0.to_vec()
            }
            Self::Plate(_) => Vec::new(),
            Self::Outside(inner) => {
                let ends = [&[f64::NEG_INFINITY], inner.spans(y).as_flattened(), &[f64::INFINITY]]
                    .concat();
                ends.as_chunks().0.to_vec()
            }
        }
    }

    /// The foot of `point` on the parts that face the same way as `facing`, which keeps the two
    /// sides of a thin body apart.
    pub fn foot(&self, point: DVec2, facing: DVec2) -> Foot {
        match self {
            Self::Circle { center, radius } => {
                let normal = (point - center).normalize_or(facing);
                // From the upstream end, where a flow along x stagnates.
                let along = ((-normal).to_angle() / TAU).rem_euclid(1.0);
                Foot {
                    point: center + radius * normal,
                    normal,
                    piece: 0,
                    piece_length: TAU * radius,
                    along,
                }
            }
            Self::Outside(inner) => {
                let foot = inner.foot(point, -facing);
                Foot { normal: -foot.normal, ..foot }
            }
            Self::Polygon(corners) | Self::Plate(corners) => {
                let feet = sides(corners).enumerate().map(|(piece, (a, b))| {
                    let along = ((point - a).dot(b - a) / (b - a).length_squared()).clamp(0.0, 1.0);
                    let normal = -(b - a).perp().normalize();
                    Foot {
                        point: a.lerp(b, along),
                        normal,
                        piece,
                        piece_length: a.distance(b),
                        along,
                    }
                });
                let distance = |foot: &Foot| {
                    if foot.normal.dot(facing) > 0.0 {
                        foot.point.distance(point)
                    } else {
                        f64::INFINITY
                    }
                };
                feet.min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .expect("a polygon has sides")
            }
        }
    }
}

fn sides(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

/// Where two straight pieces cross, if each goes from one side of the other to its other side.
pub(super) fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    let [from, to] = [a, b].map(|end| (d - c).perp_dot(end - c));
    let [before, after] = [c, d].map(|end| (b - a).perp_dot(end - a));
    let straddles = |p: f64, q: f64| p.min(q) < 0.0 && p.max(q) > 0.0;
    (straddles(from, to) && straddles(before, after)).then(|| a + (b - a) * (from / (from - to)))
}

/// A point at which the polygon with these corners crosses itself, if there is one.
pub(crate) fn self_crossing(corners: &[DVec2]) -> Option<DVec2> {
    let mut sides: Vec<[DVec2; 2]> = sides(corners).map(Into::into).collect();
    let left = |side: &[DVec2; 2]| side[0].x.min(side[1].x);
    sides.sort_by(|a, b| left(a).total_cmp(&left(b)));
    let between_corners = sides.iter().enumerate().find_map(|(number, &side)| {
        let later = sides[number + 1..].iter();
        let mut near = later.take_while(|other| left(other) <= side[0].x.max(side[1].x));
        near.find_map(|&other| crossing(side, other))
    });
    between_corners.or_else(|| crossing_at_corner(corners, &sides))
}

/// A polygon that crosses itself at a corner winds both ways round the points there, or twice.
fn crossing_at_corner(corners: &[DVec2], sides: &[[DVec2; 2]]) -> Option<DVec2> {
    const LOOKS: usize = 64;
    let lies_on = |point: DVec2, &[a, b]: &[DVec2; 2]| {
        point.cmpge(a.min(b)).all()
            && point.cmple(a.max(b)).all()
            && (b - a).perp_dot(point - a) == 0.0
    };
    let winding = |point: DVec2| -> i32 {
        let passing = sides.iter().filter(|[a, b]| (a.x > point.x) != (b.x > point.x));
        let below = passing.filter(|[a, b]| ((b - a).perp_dot(point - a) > 0.0) == (b.x > a.x));
        below.map(|[a, b]| if b.x > a.x { 1 } else { -1 }).sum()
    };
    corners.iter().copied().find(|&corner| {
        let before = sides.partition_point(|[a, b]| a.x.min(b.x) <= corner.x);
        let through =
            || sides[..before].iter().filter(|side| side[0] != side[1] && lies_on(corner, side));
        through().count() > 2 && {
            let near = 1e-6 * through().map(|[a, b]| a.distance(*b)).fold(f64::INFINITY, f64::min);
            let look = |k: usize| DVec2::from_angle(TAU * (k as f64 + 0.37) / LOOKS as f64);
            let windings: Vec<i32> = (0..LOOKS).map(|k| winding(corner + near * look(k))).collect();
            windings.iter().any(|a| windings.iter().any(|b| a - b > 1))
        }
    })
}

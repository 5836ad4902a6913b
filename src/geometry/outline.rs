//! The true shape of a body, which the cells only approximate in stair steps.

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
}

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

    /// The corners of the smallest box round it.
    pub fn bounds(&self) -> [DVec2; 2] {
        match self {
            Self::Circle { center, radius } => [center - radius, center + radius],
            Self::Polygon(corners) => {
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
            Self::Polygon(corners) => {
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

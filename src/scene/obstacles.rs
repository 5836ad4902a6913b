//! The bodies in the domain.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Boundary;

/// A solid body, or a plate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Obstacle {
    /// Its name in the loads. `obstacle_` and a number, unless given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Where it is.
    pub shape: Shape,
    /// Its surface; specular unless given.
    #[serde(default = "specular")]
    pub wall: Boundary,
}

fn specular() -> Boundary {
    Boundary::Specular
}

impl Obstacle {
    /// A named body.
    pub fn new(name: impl Into<String>, shape: Shape, wall: Boundary) -> Self {
        Self { name: Some(name.into()), shape, wall }
    }
}

/// The outline of an obstacle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Shape {
    /// A disc.
    #[non_exhaustive]
    Circle {
        /// Its middle.
        center: (f64, f64),
        /// Its radius.
        radius: f64,
    },
    /// A box along the axes.
    #[non_exhaustive]
    Rectangle {
        /// Its left and right sides.
        x: (f64, f64),
        /// Its bottom and top.
        y: (f64, f64),
    },
    /// Corners in order, either way round: given here, or in a file.
    #[non_exhaustive]
    Polygon {
        /// The corners.
        #[serde(default)]
        points: Vec<(f64, f64)>,
        /// A CSV file with the columns `x` and `y`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        file: Option<PathBuf>,
        /// The file's column that holds x, if it has none of the usual names.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        x_column: Option<String>,
        /// The same for y.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        y_column: Option<String>,
    },
    /// A line of no thickness, with gas on both sides.
    #[non_exhaustive]
    Plate {
        /// Its ends, and any bends between them.
        points: Vec<(f64, f64)>,
    },
    /// All that is not in another shape.
    Outside(Box<Shape>),
}

impl Shape {
    /// A disc.
    pub fn circle(center: (f64, f64), radius: f64) -> Self {
        Self::Circle { center, radius }
    }

    /// A box along the axes.
    pub fn rectangle(x: (f64, f64), y: (f64, f64)) -> Self {
        Self::Rectangle { x, y }
    }

    /// A polygon from its corners.
    pub fn polygon(points: Vec<(f64, f64)>) -> Self {
        Self::Polygon { points, file: None, x_column: None, y_column: None }
    }

    /// A plate through these points.
    pub fn plate(points: Vec<(f64, f64)>) -> Self {
        Self::Plate { points }
    }

    /// All that is not in this shape.
    pub fn outside(shape: Self) -> Self {
        Self::Outside(Box::new(shape))
    }
}

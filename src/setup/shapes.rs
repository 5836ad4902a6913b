//! Turns an obstacle's shape into its outline.

use glam::DVec2;

use super::rule::{Rule, interval, require};
use super::values::Inputs;
use crate::error::{InputError, Result};
use crate::geometry::Outline;
use crate::scene::Shape;

pub(super) fn outline(inputs: &mut Inputs, field: &str, shape: &Shape) -> Result<Outline> {
    let point = |field: &str, (x, y): (f64, f64)| -> Result<DVec2> {
        Ok(DVec2::new(require(field, x, Rule::Finite)?, require(field, y, Rule::Finite)?))
    };
    let corners = match shape {
        Shape::Circle { center, radius } => {
            let center = point(&format!("{field}.center"), *center)?;
            return Ok(Outline::Circle {
                center,
                radius: require(&format!("{field}.radius"), *radius, Rule::Positive)?,
            });
        }
        Shape::Rectangle { x, y } => {
            interval(&format!("{field}.x"), *x)?;
            interval(&format!("{field}.y"), *y)?;
            vec![(x.0, y.0), (x.1, y.0), (x.1, y.1), (x.0, y.1)]
        }
        Shape::Polygon { points, file: None } => points.clone(),
        Shape::Polygon { points, file: Some(_) } if !points.is_empty() => {
            return Err(InputError::new(field, "give `points` or `file`, not both").into());
        }
        Shape::Polygon { file: Some(file), .. } => {
            let field = format!("{field}.file");
            let table = inputs.table(&field, file)?;
            let [x, y] = ["x", "y"]
                .map(|name| table.column(name).map_err(|cause| InputError::new(&field, cause)));
            let corners: Vec<_> = x?.into_iter().zip(y?).collect();
            corners
                .iter()
                .for_each(|(x, y)| inputs.depends_on(x.to_bits() ^ y.to_bits().rotate_left(29)));
            corners
        }
    };
    let corners = corners
        .into_iter()
        .map(|corner| point(&format!("{field}.points"), corner))
        .collect::<Result<_>>()?;
    Outline::polygon(corners).ok_or_else(|| {
        InputError::new(field, "a polygon needs three or more corners that enclose an area").into()
    })
}

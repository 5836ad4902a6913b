//! Turns an obstacle's shape into its outline.

use glam::DVec2;

use super::rule::{Rule, interval, place, require};
use super::values::{Inputs, refuse_columns};
use crate::error::{InputError, Result};
use crate::geometry::{Outline, self_crossing};
use crate::scene::{Shape, Walls};

pub(super) fn outline(
    inputs: &mut Inputs,
    field: &str,
    shape: &Shape,
    walls: Walls,
) -> Result<Outline> {
    let point = |field: &str, (x, y): (f64, f64)| -> Result<DVec2> {
        Ok(DVec2::new(require(field, x, Rule::Finite)?, require(field, y, Rule::Finite)?))
    };
    let points = |points: &[(f64, f64)]| -> Result<Vec<DVec2>> {
        points.iter().map(|&at| point(&format!("{field}.points"), at)).collect()
    };
    let corners = match shape {
        Shape::Plate { .. } if walls == Walls::Steps => {
            let error = InputError::new(field, "a plate has no thickness, so steps cannot show it");
            return Err(error.hint("remove `walls: Steps` from the grid").into());
        }
        Shape::Plate { points: given } => {
            let mut points = points(given)?;
            points.dedup();
            if points.len() < 2 {
                return Err(
                    InputError::new(field, "a plate needs two or more different points").into()
                );
            }
            return Ok(Outline::Plate(points));
        }
        Shape::Outside(inner) => {
            return match outline(inputs, &format!("{field}.0"), inner, walls)? {
                Outline::Plate(_) => Err(InputError::new(
                    field,
                    "a plate has no inside, so its outside leaves no gas",
                )
                .into()),
                Outline::Outside(twice) => Ok(*twice),
                inner => Ok(Outline::Outside(Box::new(inner))),
            };
        }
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
        Shape::Polygon { points, file: None, x_column, y_column } => {
            refuse_columns(field, [x_column.as_deref(), y_column.as_deref()])?;
            points.clone()
        }
        Shape::Polygon { points, file: Some(_), .. } if !points.is_empty() => {
            return Err(InputError::new(field, "give `points` or `file`, not both").into());
        }
        Shape::Polygon { file: Some(file), x_column, y_column, .. } => {
            let axes = [x_column.as_deref(), y_column.as_deref()];
            let points = inputs.consult(&format!("{field}.file"), file, |table, doubts| {
                table.points(axes, doubts)
            })?;
            let corners: Vec<(f64, f64)> = points.into_iter().map(Into::into).collect();
            corners
                .iter()
                .for_each(|(x, y)| inputs.depends_on(x.to_bits() ^ y.to_bits().rotate_left(29)));
            corners
        }
    };
    let corners = points(&corners)?;
    // Steps fill what an odd number of sides enclose.
    if let Some(point) = self_crossing(&corners).filter(|_| walls == Walls::Exact) {
        let error =
            InputError::new(field, format!("this polygon crosses itself at {}", place(point)));
        return Err(error
            .hint("list its corners in order round it, or make it two obstacles")
            .into());
    }
    Outline::polygon(corners).ok_or_else(|| {
        InputError::new(field, "a polygon needs three or more corners that enclose an area").into()
    })
}

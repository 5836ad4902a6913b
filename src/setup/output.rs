//! Checks what a scene asks to have written, before a long run finds out.

use super::rule::{Rule, require};
use crate::error::{InputError, Result};
use crate::geometry::Grid;
use crate::scene::Scene;

const MOST_LINE_POINTS: usize = 1_000_000;

pub(super) fn check(scene: &Scene, grid: &Grid) -> Result<()> {
    let output = &scene.output;
    require("output.history_steps", output.history_steps as f64, Rule::Positive)?;
    require(
        "output.checkpoint_steps",
        output.checkpoint_steps.unwrap_or(1) as f64,
        Rule::Positive,
    )?;
    require("output.checkpoint_seconds", output.checkpoint_seconds, Rule::NotNegative)?;
    let locate = |field: &str, point: (f64, f64)| {
        grid.locate(point.into()).ok_or_else(|| {
            InputError::new(field, format!("the point {point:?} is outside the domain"))
        })
    };
    for (list, points) in [("probes", &output.probes), ("distributions", &output.distributions)] {
        for (number, point) in points.iter().enumerate() {
            let field = format!("output.{list}.{number}.at");
            if !grid.is_gas(grid.site(locate(&field, point.at)?)) {
                return Err(InputError::new(
                    field,
                    format!("the point {:?} is inside an obstacle", point.at),
                )
                .into());
            }
        }
        unique(list, points.iter().map(|point| &point.name))?;
    }
    for (number, line) in output.lines.iter().enumerate() {
        locate(&format!("output.lines.{number}.from"), line.from)?;
        locate(&format!("output.lines.{number}.to"), line.to)?;
        if line.points.is_some_and(|points| !(1..=MOST_LINE_POINTS).contains(&points)) {
            return Err(InputError::new(
                format!("output.lines.{number}.points"),
                format!("must be from 1 to {MOST_LINE_POINTS}"),
            )
            .into());
        }
    }
    unique("lines", output.lines.iter().map(|line| &line.name))
}

fn unique<'a>(list: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.enumerate().find(|(_, name)| !seen.insert(*name)) {
        Some((number, name)) => Err(InputError::new(
            format!("output.{list}.{number}.name"),
            format!("the name `{name}` is taken"),
        )
        .into()),
        None => Ok(()),
    }
}

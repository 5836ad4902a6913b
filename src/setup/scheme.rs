//! The tableaux of a scene's time scheme, checked if they are the user's own.

use super::rule::{Rule, require};
use crate::error::{InputError, Result};
use crate::numerics::tableau::Tableau;
use crate::scene::{Butcher, Scheme};

const MOST_STAGES: usize = 12;

pub(super) fn tableau(scheme: &Scheme) -> Result<Tableau> {
    let (explicit, implicit) = match scheme {
        Scheme::Ars111 => return Ok(Tableau::ars111()),
        Scheme::Ars222 => return Ok(Tableau::ars222()),
        Scheme::Ars233 => return Ok(Tableau::ars233()),
        Scheme::Ars443 => return Ok(Tableau::ars443()),
        Scheme::Custom { explicit, implicit } => (explicit, implicit),
    };
    let stages = explicit.b.len();
    let tableau = Tableau {
        explicit: rows("explicit", explicit, stages)?,
        implicit: rows("implicit", implicit, stages)?,
    };
    if tableau.order() == 0 {
        return Err(InputError::new(
            "time.scheme",
            "the weights `b` of each tableau must add up to 1, to nine digits",
        )
        .into());
    }
    Ok(tableau)
}

fn rows(name: &str, butcher: &Butcher, stages: usize) -> Result<Vec<Vec<f64>>> {
    let field = format!("time.scheme.{name}");
    if !(1..=MOST_STAGES).contains(&stages)
        || butcher.a.len() != stages
        || butcher.b.len() != stages
    {
        let message = format!(
            "both tableaux need a row of `a` and a weight `b` for each stage, from 1 to {MOST_STAGES} of them"
        );
        return Err(InputError::new(field, message).into());
    }
    let mut rows = Vec::new();
    for (number, row) in butcher.a.iter().chain([&butcher.b]).enumerate() {
        let field =
            if number < stages { format!("{field}.a.{number}") } else { format!("{field}.b") };
        row.iter().try_for_each(|&entry| require(&field, entry, Rule::Finite).map(drop))?;
        let (free, where_) =
            if name == "explicit" { (number, "on or above") } else { (number + 1, "above") };
        if row.iter().skip(free).any(|&entry| entry != 0.0) {
            return Err(InputError::new(
                field,
                format!("the {name} tableau can have nothing {where_} its diagonal"),
            )
            .into());
        }
        if row.get(number).is_some_and(|&diagonal| diagonal < 0.0) {
            return Err(InputError::new(field, "a diagonal entry cannot be negative").into());
        }
        rows.push((0..stages).map(|column| row.get(column).copied().unwrap_or(0.0)).collect());
    }
    Ok(rows)
}

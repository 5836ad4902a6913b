//! Units and `parameters` in a scene's text. They are worked out before it is read, so a
//! [`Scene`](super::Scene) holds only numbers and formulas in SI.

use std::ops::Range;

use super::syntax::Fault;
use crate::error::InputError;
use crate::input::{self, Kind, Quantity, Rewrite, Setting};

/// What a field takes.
#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Text,
    Number(Kind),
    /// A number, or a formula in `x`, `y` and `t`.
    Value(Kind),
    Condition,
}

/// By the last name in its path.
fn takes(text: &str, path: &str) -> Takes {
    let names: Vec<&str> = path.split('.').filter(|part| part.parse::<usize>().is_err()).collect();
    let is_fixed_step = || {
        input::locate_before_fault(text, "time.step")
            .is_some_and(|span| text[span].starts_with("Fixed"))
    };
    match names[..] {
        // Those of a user's own boundary are for it to read.
        [_, ..] if names[1..].contains(&"parameters") => Takes::Text,
        [.., "name" | "file" | "column" | "x_column" | "y_column"] => Takes::Text,
        [.., "region"] => Takes::Condition,
        ["velocities", .., "min" | "max" | "center"] => Takes::Number(Kind::Speed),
        ["velocities", .., "temperature"] | ["gas", "viscosity", "at"] => {
            Takes::Number(Kind::Temperature)
        }
        ["gas", "viscosity", "value"] => Takes::Number(Kind::Viscosity),
        ["grid", .., "x" | "y" | "size"] | ["output", _, "at" | "from" | "to"] => {
            Takes::Number(Kind::Length)
        }
        [.., "shape", _] | [.., "range"] => Takes::Number(Kind::Length),
        ["time", "end"] | ["output", "times" | "every" | "checkpoint_seconds"] => {
            Takes::Number(Kind::Time)
        }
        ["time", "step"] if is_fixed_step() => Takes::Number(Kind::Time),
        [.., "density"] => Takes::Value(Kind::Density),
        [.., "pressure"] => Takes::Value(Kind::Pressure),
        [.., "temperature"] => Takes::Value(Kind::Temperature),
        [.., "velocity"] => Takes::Value(Kind::Speed),
        [.., "accommodation"] => Takes::Value(Kind::Number),
        ["acceleration"] => Takes::Value(Kind::Acceleration),
        _ => Takes::Number(Kind::Number),
    }
}

/// One number or string of the text.
struct Literal<'a> {
    path: &'a str,
    span: Range<usize>,
    written: &'a str,
}

impl Literal<'_> {
    fn string(&self) -> Option<String> {
        ron::from_str(self.written).ok()
    }

    fn fault(&self, message: impl Into<String>, hint: Option<String>) -> Fault {
        let mut error = InputError::new(self.path, message);
        error.hint = hint;
        (error, self.span.clone())
    }

    /// The formula with plain numbers if that differs, and its value if it is constant.
    fn resolve(
        &self,
        formula: &str,
        setting: Setting,
    ) -> Result<(Option<String>, Option<Quantity>), Fault> {
        let resolved = input::resolve(formula, setting).map_err(|cause| {
            let (error, whole) = self.fault(cause.message, cause.hint);
            let is_verbatim = self.written.starts_with('"') && !self.written.contains('\\');
            (
                error,
                if is_verbatim {
                    whole.start + 1 + cause.span.start..whole.start + 1 + cause.span.end
                } else {
                    whole
                },
            )
        })?;
        Ok((resolved.text, resolved.constant))
    }

    /// What takes its place, if anything does.
    fn in_si(&self, takes: Takes, setting: Setting) -> Result<Option<String>, Fault> {
        let Some(formula) = self.string() else { return Ok(None) };
        let kind = match takes {
            Takes::Text => return Ok(None),
            Takes::Number(kind) | Takes::Value(kind) => Some(kind),
            Takes::Condition => None,
        };
        Ok(match (takes, self.resolve(&formula, Setting { kind, ..setting })?) {
            (Takes::Number(_), (_, constant))
            | (Takes::Value(_), (Some(_), constant @ Some(_))) => {
                let value = self.require_constant(constant)?.value;
                // A count has to be written as one.
                Some(if value.fract() == 0.0 && value.abs() < 1e15 {
                    format!("{value}")
                } else {
                    format!("{value:?}")
                })
            }
            (_, (plain, _)) => plain.map(|plain| format!("{plain:?}")),
        })
    }

    fn require_constant(&self, constant: Option<Quantity>) -> Result<Quantity, Fault> {
        let constant = constant.ok_or_else(|| {
            self.fault("this is one number, so it cannot depend on x, y or t", None)
        })?;
        if constant.value.is_finite() {
            Ok(constant)
        } else {
            Err(self.fault(format!("must be a finite number, but is {}", constant.value), None))
        }
    }
}

/// Each may use those before it.
fn parameters(literals: &[Literal], allows_units: bool) -> Result<Vec<(String, Quantity)>, Fault> {
    let mut constants: Vec<(String, Quantity)> = Vec::new();
    for literal in literals {
        let Some(name) = literal.path.strip_prefix("parameters.") else { continue };
        if name.contains('.') || name.starts_with(|first: char| first.is_ascii_digit()) {
            let hint = "write them as `parameters: (gap: \"2 mm\", ratio: 3)`";
            return Err(
                literal.fault("a parameter is a name and a single value", Some(hint.into()))
            );
        }
        if !input::is_free_name(name) || constants.iter().any(|(known, _)| known == name) {
            return Err(
                literal.fault(format!("the name `{name}` is taken, or is not plain letters"), None)
            );
        }
        let formula = literal.string().unwrap_or_else(|| literal.written.replace('_', ""));
        let (_, constant) = literal
            .resolve(&formula, Setting { constants: &constants, kind: None, allows_units })?;
        constants.push((name.into(), literal.require_constant(constant)?));
    }
    Ok(constants)
}

/// Adds what turns every quantity into a number, and empties the `parameters`. The first quantity that
/// is at fault is returned, and the text still reads: a misspelt name before it is the likelier cause.
pub(super) fn work_out(text: &str, rewrite: &mut Rewrite) -> Result<Option<Fault>, Fault> {
    let scalars = input::scalars(text);
    let literals: Vec<Literal> = scalars
        .iter()
        .map(|(path, span)| Literal { path, span: span.clone(), written: &text[span.clone()] })
        .collect();
    let allows_units = !input::locate_before_fault(text, "gas")
        .is_some_and(|span| text[span].starts_with("Dimensionless"));
    let constants = parameters(&literals, allows_units)?;
    if let Some(span) = input::locate_before_fault(text, "parameters")
        .filter(|span| !constants.is_empty() && span.end < text.len())
    {
        rewrite.replace(span, "()".into());
    }
    let setting = Setting { constants: &constants, kind: None, allows_units };
    for literal in literals.iter().filter(|literal| !literal.path.starts_with("parameters.")) {
        let takes = takes(text, literal.path);
        match literal.in_si(takes, setting) {
            Ok(plain) => {
                plain.into_iter().for_each(|plain| rewrite.replace(literal.span.clone(), plain))
            }
            Err(fault) => {
                if matches!(takes, Takes::Number(_)) {
                    rewrite.replace(literal.span.clone(), "0".into());
                }
                return Ok(Some(fault));
            }
        }
    }
    Ok(None)
}

//! Gas in equilibrium, as a scene gives it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Value;

/// Gas in equilibrium: a velocity and any two of density, pressure and temperature.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Flow {
    /// In `initial`, a condition such as `"x > 0.5"` that says where the entry applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub region: Option<String>,
    /// A CSV file whose columns supply whatever is not given here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<PathBuf>,
    /// The file's column that holds x, if it has none of the usual names; empty for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_column: Option<String>,
    /// The same for y.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_column: Option<String>,
    /// Mass per volume.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<Value>,
    /// At rest if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub velocity: Option<(Value, Value)>,
    /// Pressure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<Value>,
    /// Absolute temperature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<Value>,
}

impl Flow {
    /// With this density.
    pub fn density(self, density: impl Into<Value>) -> Self {
        Self { density: Some(density.into()), ..self }
    }

    /// With this velocity.
    pub fn velocity(self, x: impl Into<Value>, y: impl Into<Value>) -> Self {
        Self { velocity: Some((x.into(), y.into())), ..self }
    }

    /// With this pressure.
    pub fn pressure(self, pressure: impl Into<Value>) -> Self {
        Self { pressure: Some(pressure.into()), ..self }
    }

    /// With this temperature.
    pub fn temperature(self, temperature: impl Into<Value>) -> Self {
        Self { temperature: Some(temperature.into()), ..self }
    }

    /// Only where this condition holds.
    pub fn region(self, condition: impl Into<String>) -> Self {
        Self { region: Some(condition.into()), ..self }
    }
}

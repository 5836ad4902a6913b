//! The cells, the gas in them, and which of them are kinetic.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Value;
use crate::error::{Error, Result};

/// A rectangle of equal cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The left and right edges.
    pub x: (f64, f64),
    /// The bottom and top edges.
    pub y: (f64, f64),
    /// Cells along x and y. One cell along a periodic axis makes a 1D problem.
    pub cells: (usize, usize),
}

impl Grid {
    /// A grid from its extent and its cell counts.
    pub fn new(x: (f64, f64), y: (f64, f64), cells: (usize, usize)) -> Self {
        Self { x, y, cells }
    }
}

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

/// Which cells solve the kinetic equation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Regimes {
    /// Those out of equilibrium, decided anew each step.
    #[non_exhaustive]
    Adaptive {
        /// A cell turns kinetic where the indicator exceeds this.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        eta: Option<f64>,
        /// It turns back only if its relative L1 distance from a Maxwellian is below this.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        delta: Option<f64>,
        /// `Eigenvalues` if `eta` is given, else `Gradients`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        indicator: Option<Indicator>,
    },
    /// All of them.
    Kinetic,
    /// None.
    Fluid,
    /// A random choice that never changes, for testing the coupling.
    #[non_exhaustive]
    Random {
        /// The chance that a cell is kinetic.
        fraction: f64,
        /// Picks one such choice.
        #[serde(default)]
        seed: u64,
    },
}

impl Default for Regimes {
    /// Adaptive, with thresholds that suit the flow.
    fn default() -> Self {
        Self::Adaptive { eta: None, delta: None, indicator: None }
    }
}

impl Regimes {
    /// Adaptive, with these thresholds.
    pub fn adaptive(eta: f64, delta: f64) -> Self {
        Self::Adaptive { eta: Some(eta), delta: Some(delta), indicator: None }
    }

    /// A fixed random partition.
    pub fn random(fraction: f64, seed: u64) -> Self {
        Self::Random { fraction, seed }
    }
}

/// What is held against `eta`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Indicator {
    /// The paper's: how far the eigenvalues of the realizability matrix are from 1.
    Eigenvalues,
    /// That, and also the change of temperature and pressure over a free path.
    Gradients,
}

/// A broad choice of [`Regimes`], for [`Scene::set_mode`](super::Scene::set_mode).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The scene's own adaptive or random regimes, or else the default adaptive ones.
    Hybrid,
    /// Every cell kinetic.
    Kinetic,
    /// Every cell fluid.
    Fluid,
}

impl Mode {
    /// `"hybrid"`, `"kinetic"` or `"fluid"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hybrid => "hybrid",
            Self::Kinetic => "kinetic",
            Self::Fluid => "fluid",
        }
    }
}

impl std::str::FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mode =
            [Self::Hybrid, Self::Kinetic, Self::Fluid].into_iter().find(|mode| mode.name() == name);
        mode.ok_or_else(|| {
            Error::input(format!("the mode is hybrid, kinetic or fluid, not `{name}`"))
        })
    }
}

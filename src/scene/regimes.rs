//! Which cells are kinetic, and what the others solve.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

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
        /// It turns back only if its relative L1 distance from what a fluid cell stands for is below this.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        delta: Option<f64>,
        /// For Euler, `Eigenvalues` if `eta` is given and else `Gradients`. Navier–Stokes has its own.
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

    /// Whether they are adaptive by a threshold or an indicator of the scene's own, as the paper's are.
    pub(crate) fn sets_switching(&self) -> bool {
        matches!(self, Self::Adaptive { eta, indicator, .. } if eta.is_some() || indicator.is_some())
    }

    /// A fixed random partition.
    pub fn random(fraction: f64, seed: u64) -> Self {
        Self::Random { fraction, seed }
    }
}

/// The equations that fluid cells solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Fluid {
    /// Without viscosity or conduction, as in the paper.
    Euler,
    /// With those of the scene's collision model, and with slip at walls.
    NavierStokes,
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

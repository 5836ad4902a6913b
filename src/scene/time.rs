//! Time stepping.

use serde::{Deserialize, Serialize};

/// How far and how to step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Time {
    /// When the run ends.
    pub end: f64,
    /// The size of a step.
    #[serde(default)]
    pub step: Step,
    /// The IMEX Runge–Kutta scheme.
    #[serde(default)]
    pub scheme: Scheme,
    /// How often the regimes see each other.
    #[serde(default)]
    pub coupling: Coupling,
    /// End sooner, once the relative change still to come is estimated to be below this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steady: Option<f64>,
}

impl Time {
    /// What a scene without the field has.
    pub(super) fn endless() -> Self {
        Self::until(f64::MAX)
    }

    pub(crate) fn is_absent(&self) -> bool {
        *self == Self::endless()
    }

    pub(crate) fn until(end: f64) -> Self {
        Self {
            end,
            step: Step::default(),
            scheme: Scheme::default(),
            coupling: Coupling::default(),
            steady: None,
        }
    }
}

/// The size of a step. Any step is shortened to land on an output time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Step {
    /// The largest that is safely stable, found anew each step.
    #[default]
    Auto,
    /// This size.
    Fixed(f64),
    /// This times the smaller cell size over the end of the velocity range.
    Cfl(f64),
}

/// An IMEX Runge–Kutta scheme. The named ones are from Ascher, Ruuth and Spiteri (1997).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Scheme {
    /// First order.
    Ars111,
    /// Second order, stiffly accurate.
    Ars222,
    /// Third order in three stages.
    #[default]
    Ars233,
    /// Third order in four stages, stiffly accurate.
    Ars443,
    /// Your own.
    #[non_exhaustive]
    Custom {
        /// For transport and the fluid equations.
        explicit: Butcher,
        /// For collisions; diagonally implicit.
        implicit: Butcher,
    },
}

impl Scheme {
    /// A scheme from its two tableaux.
    pub fn custom(explicit: Butcher, implicit: Butcher) -> Self {
        Self::Custom { explicit, implicit }
    }
}

/// A Butcher tableau. Its nodes are the sums of its rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Butcher {
    /// A row per stage. Trailing zeros may be left out.
    pub a: Vec<Vec<f64>>,
    /// The weights.
    pub b: Vec<f64>,
}

impl Butcher {
    /// A tableau from its matrix and its weights.
    pub fn new(a: Vec<Vec<f64>>, b: Vec<f64>) -> Self {
        Self { a, b }
    }
}

/// How often each regime sees the other's new values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Coupling {
    /// At every stage, which keeps the scheme's order.
    #[default]
    EveryStage,
    /// Once a step, which is first order. For comparison only.
    EveryStep,
}

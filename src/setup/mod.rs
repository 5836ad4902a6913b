//! From a scene to a problem: checks every field, and derives what the scene leaves open.

mod carving;
mod conditions;
mod derived;
mod domain;
mod features;
mod fit;
mod gas;
mod goal;
mod guess;
mod machine;
mod memory;
mod output;
mod problem;
mod refinement;
mod regimes;
mod rule;
mod scheme;
mod shapes;
mod stepping;
mod surfaces;
mod survey;
mod values;
mod velocities;
mod warnings;

pub(crate) use conditions::{Factory, Registry};
pub use derived::Derived;
pub(crate) use domain::Initial;
pub(crate) use fit::MOST_MISFIT;
pub(crate) use goal::Goal;
pub(crate) use machine::free_memory;
pub(crate) use memory::Budget;
pub(crate) use problem::{Choices, Context, Problem};
pub(crate) use regimes::{Measure, RegimePolicy, Thresholds};
pub(crate) use stepping::{Speeds, Stepping, viscous_rate};
pub(crate) use surfaces::{Mirrors, Surface, Surfaces};
pub(crate) use warnings::Warnings;

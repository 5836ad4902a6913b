//! The systems of a step, one job to a file. [`schedule`] puts them in order.

// A system's parameters are its declaration of what it touches, and read best in place.
#![allow(clippy::type_complexity)]

pub(crate) mod balance;
mod boundaries;
mod buffers;
mod clock;
mod coupling;
pub(crate) mod exchange;
pub(crate) mod faults;
mod fluid_fluxes;
mod fluid_update;
mod frozen_fluxes;
mod indicator;
mod inviscid;
mod kinetic_faces;
mod kinetic_update;
mod limiter;
pub(crate) mod loads;
pub(crate) mod migration;
pub(crate) mod schedule;
mod scratch;
mod slots;
mod sources;
mod stages;
mod steadiness;
pub(crate) mod steady;
mod switch;
mod timestep;
mod watch;

pub use clock::Clock;
pub(crate) use clock::Failure;
pub(crate) use coupling::OutsideWrites;
pub(crate) use fluid_fluxes::FluidFluxes;
pub(crate) use indicator::OwnIndicator;
pub(crate) use limiter::{Limited, Trouble};
pub use schedule::{StageSet, StepSet};
pub(crate) use scratch::Scratches;
pub(crate) use slots::{Slots, Stage, Step};
pub(crate) use sources::BodyForce;
pub(crate) use steadiness::Steadiness;
pub(crate) use switch::{Pinned, Tally};

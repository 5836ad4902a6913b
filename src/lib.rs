//! rarefy

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod atomic_file;
pub mod boundary;
mod cells;
mod error;
mod geometry;
mod input;
mod numerics;
mod physics;
mod ranks;
pub mod scene;
mod setup;
mod simd;
mod simulation;
mod systems;
mod workers;

pub use cells::{
    Fluid, FluidState, Kinetic, KineticState, Neighbours, Physics, Regime, RegimeRequest, Source,
};
pub use error::{Error, InputError, Result};
pub use geometry::{Cell, Grid};
pub use physics::{Conserved, Gas, Node, State, VelocityGrid};
pub use ranks::Ranks;
pub use scene::Scene;
pub use setup::Derived;
pub use simd::Simd;
pub use simulation::{Builder, CellValues, Fields, PanelLoad, Simulation, Statistics, SurfaceLoad};
pub use systems::{Clock, StageSet, StepSet};
pub use workers::Workers;
pub use {bevy_ecs, glam};

//! The cells' layout: where they are, which are solid, who neighbours whom, and the surfaces.

mod grid;
mod outline;
mod panels;

pub(crate) use grid::{BLOCK, BoundaryFace, Side, Site};
pub use grid::{Cell, Grid};
pub(crate) use outline::Outline;
pub(crate) use panels::{Panel, panels};

//! Linear systems with four unknowns to a cell, as the steady solver's fluid correction needs them.
//!
//! [`gmres`] iterates on any operator, and a [`Multigrid`] cycle on a first-order one speeds it up.

mod envelope;
mod gmres;
mod matrix;
mod mesh;
mod multigrid;

pub(crate) use gmres::Gmres;
pub(crate) use mesh::{Link, Mesh, Patch};
pub(crate) use multigrid::{LinkFlux, Multigrid};

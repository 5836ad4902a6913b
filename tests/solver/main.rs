//! The solver against truth: exact solutions, published figures, conservation, symmetry and orders.

mod checkpoints;
mod common;
mod conservation;
mod dense;
mod determinism;
mod ducts;
mod extending;
mod features;
mod graded;
mod hard_flows;
mod orders;
mod paper;
mod quantities;
mod random_scenes;
mod random_shapes;
mod riemann;
mod scenes;
mod shapes;
mod slip;
mod steady;
mod steady_control;
mod switching;
mod transport;
mod viscous;
mod walls;

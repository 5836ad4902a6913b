//! Reconstruction, fluxes and time schemes: pure functions on slices.

pub(crate) mod closure;
pub(crate) mod contact;
pub(crate) mod cut_transport;
pub(crate) mod cweno;
pub(crate) mod euler_flux;
pub(crate) mod history;
pub(crate) mod implicit;
pub(crate) mod least_squares;
pub(crate) mod limiter;
pub(crate) mod profile;
pub(crate) mod roe;
pub(crate) mod stability;
pub(crate) mod stage_sum;
pub(crate) mod tableau;
pub(crate) mod transport;
pub(crate) mod upwind;
pub(crate) mod viscous_flux;

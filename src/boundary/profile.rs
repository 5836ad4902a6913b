//! A boundary value that may vary in space and time.

use std::fmt;
use std::sync::Arc;

use glam::DVec2;

/// A constant, or a function of position and time.
#[derive(Clone)]
pub struct Profile(Kind);

#[derive(Clone)]
enum Kind {
    Constant(f64),
    Function(Arc<dyn Fn(DVec2, f64) -> f64 + Send + Sync>),
}

impl Profile {
    /// A function of position and time.
    pub fn from_fn(function: impl Fn(DVec2, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Kind::Function(Arc::new(function)))
    }

    /// The value at a position and time.
    #[inline]
    pub fn at(&self, position: DVec2, time: f64) -> f64 {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Function(function) => function(position, time),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.0, Kind::Constant(_))
    }

    pub(crate) fn pair_at([x, y]: &[Self; 2], position: DVec2, time: f64) -> DVec2 {
        DVec2::new(x.at(position, time), y.at(position, time))
    }
}

impl From<f64> for Profile {
    fn from(value: f64) -> Self {
        Self(Kind::Constant(value))
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Kind::Constant(value) => write!(out, "Profile({value})"),
            Kind::Function(_) => write!(out, "Profile(function)"),
        }
    }
}

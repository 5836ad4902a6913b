//! A monatomic ideal gas: its equation of state and transport coefficients.

use glam::DVec2;

use super::{Conserved, State};
use crate::simd::Vector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CollisionModel {
    /// Relaxation to an anisotropic Gaussian. `beta = 0` is BGK.
    EsBgk {
        beta: f64,
    },
    Shakhov {
        prandtl: f64,
    },
}

impl CollisionModel {
    /// How many times faster than the distribution itself its stress relaxes.
    pub fn stress_rate(self) -> f64 {
        match self {
            Self::EsBgk { beta } => 1.0 - beta,
            Self::Shakhov { .. } => 1.0,
        }
    }

    /// The same for its heat flux.
    pub fn heat_rate(self) -> f64 {
        match self {
            Self::EsBgk { .. } => 1.0,
            Self::Shakhov { prandtl } => prandtl,
        }
    }
}

/// `coefficient * density^density_exponent * theta^theta_exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerLaw {
    pub coefficient: f64,
    pub density_exponent: f64,
    pub theta_exponent: f64,
}

impl PowerLaw {
    #[inline(always)]
    pub fn at<V: Vector>(&self, density: V, theta: V) -> V {
        power(density, self.density_exponent) * self.coefficient * power(theta, self.theta_exponent)
    }
}

#[inline(always)]
fn power<V: Vector>(base: V, exponent: f64) -> V {
    match exponent {
        0.0 => base.constant(1.0),
        -1.0 => base.constant(1.0) / base,
        _ => base.raised(exponent),
    }
}

/// The gas of a simulation.
#[derive(Clone, Debug)]
pub struct Gas {
    pub(crate) gas_constant: f64,
    /// Dimensions of the molecular velocity: 2 or 3.
    pub(crate) dimensions: usize,
    pub(crate) model: CollisionModel,
    pub(crate) collision_time: PowerLaw,
}

impl Gas {
    /// The specific gas constant `R`; 1 for a dimensionless gas.
    pub fn gas_constant(&self) -> f64 {
        self.gas_constant
    }

    /// The ratio of specific heats.
    #[inline]
    pub fn gamma(&self) -> f64 {
        if self.dimensions == 2 { 2.0 } else { 5.0 / 3.0 }
    }

    /// Thermal energy per volume over pressure.
    #[inline]
    pub(crate) fn heat_capacity(&self) -> f64 {
        if self.dimensions == 2 { 1.0 } else { 1.5 }
    }

    /// The state with this density, velocity and temperature.
    pub fn state(&self, density: f64, velocity: DVec2, temperature: f64) -> State {
        State::new(density, velocity, density * self.gas_constant * temperature)
    }

    /// The temperature of a state.
    pub fn temperature(&self, state: &State) -> f64 {
        state.theta() / self.gas_constant
    }

    /// The speed of sound in a state.
    #[inline]
    pub fn sound_speed(&self, state: &State) -> f64 {
        (self.gamma() * state.theta()).sqrt()
    }

    /// Mass, momentum and energy per volume of a state.
    #[inline]
    pub fn conserved(&self, state: &State) -> Conserved {
        let momentum = state.density * state.velocity;
        let energy = self.heat_capacity() * state.pressure + 0.5 * momentum.dot(state.velocity);
        Conserved::new(state.density, momentum, energy)
    }

    /// The state that holds this mass, momentum and energy per volume.
    #[inline]
    pub fn primitive(&self, conserved: &Conserved) -> State {
        let velocity = conserved.momentum / conserved.mass;
        let thermal = conserved.energy - 0.5 * conserved.momentum.dot(velocity);
        State::new(conserved.mass, velocity, (self.gamma() - 1.0) * thermal)
    }

    /// Whether a cell can hold this state: finite, with positive density and pressure, and not so
    /// fast that its thermal energy is lost in round-off.
    pub fn admits(&self, state: &State) -> bool {
        self.primitive(&self.conserved(state)).is_physical()
    }

    /// The relaxation time of the collision model, the paper's `eps / tau`.
    #[inline]
    pub fn collision_time(&self, state: &State) -> f64 {
        self.collision_time.at(state.density, state.theta())
    }

    /// The dynamic viscosity.
    pub fn viscosity(&self, state: &State) -> f64 {
        self.viscosity_at(state.density, state.theta(), state.pressure)
    }

    #[inline(always)]
    pub(crate) fn viscosity_at<V: Vector>(&self, density: V, theta: V, pressure: V) -> V {
        pressure * self.collision_time.at(density, theta) * self.model.stress_rate().recip()
    }

    /// The heat flux for a unit gradient of `theta`, over the viscosity.
    #[inline(always)]
    pub(crate) fn conduction(&self) -> f64 {
        (self.heat_capacity() + 1.0) / self.prandtl()
    }

    /// The thermal conductivity.
    pub fn conductivity(&self, state: &State) -> f64 {
        self.conduction() * self.gas_constant * self.viscosity(state)
    }

    pub(crate) fn prandtl(&self) -> f64 {
        self.model.heat_rate() / self.model.stress_rate()
    }

    /// The mean free path `(mu / p) sqrt(pi R T / 2)`.
    pub fn mean_free_path(&self, state: &State) -> f64 {
        self.free_path_at(self.viscosity(state), state)
    }

    #[inline]
    pub(crate) fn free_path_at(&self, viscosity: f64, state: &State) -> f64 {
        viscosity / state.pressure * (std::f64::consts::FRAC_PI_2 * state.theta()).sqrt()
    }

    /// Whether collisions are infinitely fast: a Knudsen number of zero.
    pub(crate) fn is_inviscid(&self) -> bool {
        self.collision_time.coefficient == 0.0
    }
}

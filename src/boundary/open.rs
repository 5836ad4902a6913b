//! Boundaries that gas crosses.

use std::sync::Arc;

use glam::DVec2;

use super::{BoundaryCondition, BoundaryKind, Face, KineticFace, Profile};
use crate::physics::State;

/// Gas in a given state lies beyond the face: a supersonic inlet or, at rest, a reservoir.
#[derive(Clone)]
pub struct Inflow(Arc<dyn Fn(DVec2, f64) -> State + Send + Sync>);

impl Inflow {
    /// The state as a function of position and time.
    pub fn new(state: impl Fn(DVec2, f64) -> State + Send + Sync + 'static) -> Self {
        Self(Arc::new(state))
    }
}

impl BoundaryCondition for Inflow {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    fn outside(&self, face: &Face, _: &State) -> State {
        self.0(face.position, face.time)
    }
}

pub(crate) struct Outflow;

impl BoundaryCondition for Outflow {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Outflow
    }
}

/// A free stream that takes each Riemann invariant from the side that it comes from.
pub(crate) struct FarField(pub Inflow);

impl BoundaryCondition for FarField {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    fn outside(&self, face: &Face, inside: &State) -> State {
        let (far, gamma) = (self.0.outside(face, inside), face.gas.gamma());
        let (speed_far, sound_far) = (far.velocity.dot(face.normal), face.gas.sound_speed(&far));
        let (speed_inside, sound_inside) =
            (inside.velocity.dot(face.normal), face.gas.sound_speed(inside));
        if !far.is_physical() || speed_far >= sound_far {
            return far;
        }
        let entering = speed_far + 2.0 * sound_far / (gamma - 1.0);
        let leaving = speed_inside - 2.0 * sound_inside / (gamma - 1.0);
        let (speed, sound) =
            (0.5 * (entering + leaving), 0.25 * (gamma - 1.0) * (entering - leaving));
        if speed_inside <= -sound_inside || sound <= 0.0 {
            return *inside;
        }
        // Entropy and tangential velocity travel with the gas.
        let (upstream, upstream_sound) =
            if speed > 0.0 { (far, sound_far) } else { (*inside, sound_inside) };
        let density = upstream.density * (sound / upstream_sound).powf(2.0 / (gamma - 1.0));
        let velocity = upstream.velocity.reject_from_normalized(face.normal) + speed * face.normal;
        State::new(density, velocity, density * sound * sound / gamma)
    }
}

/// Holds the static pressure, and takes the speed across the face from the gas inside.
pub(crate) struct Pressure {
    pub pressure: Profile,
    /// An inlet's temperature. An outlet takes that and the tangential velocity from inside too.
    pub temperature: Option<Profile>,
}

impl BoundaryCondition for Pressure {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    fn outside(&self, face: &Face, inside: &State) -> State {
        let (entering, sound) = (inside.velocity.dot(face.normal), face.gas.sound_speed(inside));
        if entering <= -sound {
            return *inside;
        }
        let pressure = self.pressure.at(face.position, face.time);
        let (theta, along) = match &self.temperature {
            Some(temperature) => {
                (face.gas.gas_constant() * temperature.at(face.position, face.time), DVec2::ZERO)
            }
            None => (inside.theta(), inside.velocity.reject_from_normalized(face.normal)),
        };
        // Past the speed of sound nothing would hold the inflow back: it chokes.
        let velocity = along + entering.min((face.gas.gamma() * theta).sqrt()) * face.normal;
        State::new(pressure / theta, velocity, pressure)
    }
}

pub(crate) struct Vacuum;

impl BoundaryCondition for Vacuum {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    fn outside(&self, _: &Face, inside: &State) -> State {
        // The Euler flux needs some gas to work with.
        const TRACE: f64 = 1e-9;
        State::new(TRACE * inside.density, inside.velocity, TRACE * inside.pressure)
    }

    fn incoming(&self, _: &Face, _: &mut KineticFace) {}

    fn needs_kinetic(&self) -> bool {
        true
    }
}

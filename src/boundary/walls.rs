//! Boundaries that no mass crosses.

use glam::DVec2;

use super::{BoundaryCondition, BoundaryKind, Face, KineticFace, Profile};
use crate::physics::MaxwellWall;

pub(crate) const BAD_ACCOMMODATION: &str = "its accommodation is not between 0 and 1";

/// `None` if the condition is no wall, or says no more of itself than which molecules come in.
pub(crate) fn maxwell_wall(condition: &dyn BoundaryCondition, face: &Face) -> Option<MaxwellWall> {
    (condition.kind() == BoundaryKind::Wall).then_some(())?;
    Some(MaxwellWall {
        accommodation: condition.wall_accommodation(face)?,
        theta: face.gas.gas_constant() * condition.wall_temperature(face)?,
        velocity: condition.wall_velocity(face),
    })
}

pub(crate) struct Specular;

impl BoundaryCondition for Specular {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Mirror
    }
}

/// Maxwell's wall: it re-emits a share of the arriving molecules in equilibrium with itself, and
/// reflects the rest.
#[derive(Clone, Debug)]
pub struct Diffuse {
    temperature: Profile,
    velocity: [Profile; 2],
    accommodation: Profile,
}

impl Diffuse {
    /// A fully diffuse wall at rest.
    pub fn new(temperature: impl Into<Profile>) -> Self {
        Self {
            temperature: temperature.into(),
            velocity: [0.0.into(), 0.0.into()],
            accommodation: 1.0.into(),
        }
    }

    /// Moving at this velocity, of which only the part along the wall counts.
    pub fn velocity(self, x: impl Into<Profile>, y: impl Into<Profile>) -> Self {
        Self { velocity: [x.into(), y.into()], ..self }
    }

    /// Re-emitting this share, from 0 to 1.
    pub fn accommodation(self, share: impl Into<Profile>) -> Self {
        Self { accommodation: share.into(), ..self }
    }
}

impl BoundaryCondition for Diffuse {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Wall
    }

    fn incoming(&self, face: &Face, molecules: &mut KineticFace) {
        let share = self.accommodation.at(face.position, face.time);
        if !(0.0..=1.0).contains(&share) {
            return molecules.fail(BAD_ACCOMMODATION);
        }
        let temperature = self.temperature.at(face.position, face.time);
        let wall =
            face.gas.state(molecules.inside().density, self.wall_velocity(face), temperature);
        molecules.emit_mass_flux(&wall, share * molecules.arriving_mass_flux());
        if share < 1.0 {
            molecules.reflect(1.0 - share);
        }
    }

    fn wall_temperature(&self, face: &Face) -> Option<f64> {
        Some(self.temperature.at(face.position, face.time))
    }

    fn wall_accommodation(&self, face: &Face) -> Option<f64> {
        Some(self.accommodation.at(face.position, face.time))
    }

    fn wall_velocity(&self, face: &Face) -> DVec2 {
        Profile::pair_at(&self.velocity, face.position, face.time)
            .reject_from_normalized(face.surface_normal)
    }
}

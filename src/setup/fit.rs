//! Says when the gas does not fit the discrete velocities.

use super::rule::rounded;
use super::survey::Survey;
use super::velocities::MOST_UNIFORM_POINTS;
use super::{Surfaces, Warnings};
use crate::cells::Physics;
use crate::error::{InputError, Result};
use crate::geometry::Grid;
use crate::physics::{Misfit, State};

/// A Maxwellian whose sampled mass or energy is off by more than this draws a warning.
pub(crate) const MOST_MISFIT: f64 = 0.02;

/// Refuses velocities that cannot work, and warns of those that fit the surveyed gas badly.
pub(super) fn check_fit(
    grid: &Grid,
    physics: &Physics,
    survey: &Survey,
    surfaces: &Surfaces,
    warnings: &mut Warnings,
) -> Result<()> {
    for (face, side) in
        grid.faces.iter().flat_map(|face| face.sides().map(move |side| (face, side)))
    {
        let (surface, axis, name) =
            (&surfaces.0[face.surface], &physics.velocities.axes[side.axis], ["x", "y"][side.axis]);
        let both_signs = axis.negative > 0 && axis.range().1 > 0.0 && axis.negative < axis.points;
        let need = match surface.condition.kind().is_solid() {
            _ if surface.reflects && !axis.is_symmetric() => "symmetric about zero",
            true if !both_signs => "of both signs",
            _ => continue,
        };
        return Err(InputError::new(
            "velocities",
            format!("`{}` needs {name} velocities {need}", surface.name),
        )
        .into());
    }
    for (_, state, position) in &survey.extremes {
        for (index, axis) in physics.velocities.axes.iter().enumerate() {
            let ((min, max), speed) = (axis.range(), state.velocity[index]);
            if !(min..=max).contains(&speed) {
                let error = InputError::new(
                    "velocities",
                    format!("the gas moves at {speed}, outside the range from {min} to {max}"),
                );
                return Err(error.hint("widen the range, or use `velocities: Auto`").into());
            }
        }
        warnings.add_misfit(physics, state, || {
            format!("at x = {:.4}, y = {:.4}, as the scene gives it,", position.x, position.y)
        });
    }
    Ok(())
}

impl Warnings {
    /// Warns if the gas in this state, at the `place` described, does not fit the velocities.
    pub fn add_misfit(&mut self, physics: &Physics, state: &State, place: impl Fn() -> String) {
        let (axes, sigma) = (&physics.velocities.axes, state.theta().sqrt());
        for (index, axis) in axes.iter().enumerate() {
            let (error, misfit) = axis.misfit(state.velocity[index], state.theta());
            let trouble = match misfit {
                _ if error <= MOST_MISFIT => continue,
                Misfit::Outgrown => "outgrows",
                Misfit::TooCold => "is too cold for",
            };
            self.add(misfit.topic(), || {
                let covered = axes.iter().map(|axis| axis.range().1.max(-axis.range().0)).fold(0.0, f64::max);
                let max = round_up(covered.max(state.velocity.abs().max_element() + 5.0 * sigma));
                let spacing = (0..2).map(|index| axes[index].spacing_near(state.velocity[index])).fold(0.0, f64::max).min(sigma);
                let points = ((2.0 * max / spacing).ceil() as usize).min(MOST_UNIFORM_POINTS).next_multiple_of(4);
                format!(
                    "the gas {} {trouble} the velocity grid (temperature {:.4e}, velocity ({:.4}, {:.4})), so stress and heat flux there are unreliable; \
                     try `velocities: Uniform(max: {max}, points: {points})`",
                    place(),
                    physics.gas.temperature(state),
                    state.velocity.x,
                    state.velocity.y,
                )
            });
        }
    }
}

/// Up to two significant digits.
fn round_up(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    rounded((value / unit - 1e-9).ceil() * unit, 2)
}

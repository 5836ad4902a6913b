//! Chooses the discrete velocities.

use std::fmt;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::Warnings;
use super::rule::{Rule, require};
use super::survey::Survey;
use crate::error::{InputError, Result};
use crate::geometry::Grid;
use crate::physics::{Axis, Gas};
use crate::scene::{Scene, Velocities};

/// Four nodes carry the four moments that every equilibrium matches.
const FEWEST_POINTS: usize = 4;
pub(super) const MOST_UNIFORM_POINTS: usize = 512;
const MOST_GAUSS_POINTS: usize = 128;
const MOST_AUTOMATIC_POINTS: usize = 96;

/// The nodes of one axis, with nothing left open.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum AxisRule {
    Uniform { min: f64, max: f64, points: usize },
    GaussHermite { center: f64, theta: f64, points: usize },
    HalfRange { theta: f64, points: usize },
}

impl AxisRule {
    pub fn axis(self) -> Axis {
        match self {
            Self::Uniform { min, max, points } => Axis::uniform(min, max, points),
            Self::GaussHermite { center, theta, points } => {
                Axis::gauss_hermite(center, theta, points)
            }
            Self::HalfRange { theta, points } => Axis::half_range(theta, points),
        }
    }

    /// The rule itself, if it makes an axis. `field` is where it came from.
    pub fn checked(self, field: &str) -> Result<Self> {
        let (points, most, even) = match self {
            Self::Uniform { min, max, points } => {
                require(&format!("{field}.max"), max, Rule::Finite)?;
                require(&format!("{field}.min"), min, Rule::Finite)?;
                if max - min < 1e-30 {
                    return Err(InputError::new(
                        format!("{field}.max"),
                        format!("must be above the lower end, {min:?}, but is {max:?}"),
                    )
                    .into());
                }
                (points, MOST_UNIFORM_POINTS, false)
            }
            Self::GaussHermite { center, theta, points } => {
                require(&format!("{field}.center"), center, Rule::Finite)?;
                require(&format!("{field}.temperature"), theta, Rule::Positive)?;
                (points, MOST_GAUSS_POINTS, false)
            }
            Self::HalfRange { theta, points } => {
                require(&format!("{field}.temperature"), theta, Rule::Positive)?;
                (points, MOST_GAUSS_POINTS, true)
            }
        };
        if !(FEWEST_POINTS..=most).contains(&points) || (even && points % 2 == 1) {
            let message = format!(
                "must be {}from {FEWEST_POINTS} to {most}, but is {points}",
                if even { "an even number " } else { "" }
            );
            return Err(InputError::new(format!("{field}.points"), message).into());
        }
        Ok(self)
    }

    /// As a scene would say it.
    pub(super) fn describe(self, gas: &Gas) -> impl fmt::Display {
        let temperature = |theta: f64| theta / gas.gas_constant();
        match self {
            Self::Uniform { min, max, points } if min == -max => {
                format!("Uniform(max: {max}, points: {points})")
            }
            Self::Uniform { min, max, points } => {
                format!("Uniform(min: {min}, max: {max}, points: {points})")
            }
            Self::GaussHermite { center, theta, points } => {
                format!(
                    "GaussHermite(points: {points}, temperature: {:.6}, center: {center})",
                    temperature(theta)
                )
            }
            Self::HalfRange { theta, points } => {
                format!("HalfRange(points: {points}, temperature: {:.6})", temperature(theta))
            }
        }
    }
}

pub(super) fn choose(
    scene: &Scene,
    grid: &Grid,
    gas: &Gas,
    survey: &Survey,
) -> Result<[AxisRule; 2]> {
    let outlook = Outlook::new(gas, survey);
    let rule = |axis: usize| {
        let (field, velocities) = match &scene.velocities {
            Velocities::PerAxis { x, y } => [("velocities.x", &**x), ("velocities.y", &**y)][axis],
            both => ("velocities", both),
        };
        let theta = |temperature: Option<f64>| {
            temperature
                .map_or(outlook.typical_theta, |temperature| gas.gas_constant() * temperature)
        };
        match *velocities {
            Velocities::Auto => outlook.rule(survey, axis, grid),
            Velocities::Uniform { min, max, points } => {
                AxisRule::Uniform { min: min.unwrap_or(-max), max, points }
            }
            Velocities::GaussHermite { points, temperature, center } => {
                AxisRule::GaussHermite { center, theta: theta(temperature), points }
            }
            Velocities::HalfRange { points, temperature } => {
                AxisRule::HalfRange { theta: theta(temperature), points }
            }
            Velocities::PerAxis { .. } => {
                return Err(InputError::new(field, "`PerAxis` cannot be nested").into());
            }
        }
        .checked(field)
    };
    Ok([rule(0)?, rule(1)?])
}

/// Gas that is pushed along an endless channel is carried by the molecules that take a collision time
/// to cross it. So many half-range nodes across `axis` hold those, and the flow rate to 0.3%.
fn points_for_channel(grid: &Grid, survey: &Survey, axis: usize) -> usize {
    let is_channel =
        survey.wall_gaps[axis].is_some() && grid.periodic[1 - axis] && !survey.solid[1 - axis];
    let pushed = is_channel && survey.acceleration[1 - axis] > 0.0;
    if pushed {
        ((11.0 * survey.highest_knudsen().min(1e12).sqrt()) as usize).next_multiple_of(8)
    } else {
        0
    }
}

pub(super) fn warn_if_too_few(
    grid: &Grid,
    survey: &Survey,
    shape: (usize, usize),
    warnings: &mut Warnings,
) {
    for (axis, points) in [shape.0, shape.1].into_iter().enumerate() {
        let needed = points_for_channel(grid, survey, axis);
        if needed > points + points / 4 + 8 {
            warnings.add("channel", || {
                format!(
                    "the flow along an endless channel of gas this thin is carried by molecules that barely move across it, \
                     which {points} velocity nodes miss; its flow rate needs about {needed} half-range nodes across, of at most {MOST_GAUSS_POINTS}"
                )
            });
        }
    }
}

/// What may become of the surveyed states as the gas collides with itself and expands.
struct Outlook {
    /// The speed that the pressure differences can give it.
    driven_speed: f64,
    hottest: f64,
    coldest: f64,
    typical_theta: f64,
    knudsen: f64,
}

impl Outlook {
    fn new(gas: &Gas, survey: &Survey) -> Self {
        let (excess, sigma) = (gas.gamma() - 1.0, survey.theta.max.sqrt());
        // The shock tube's piston speed, which tends to that of a free expansion.
        let pressure_ratio =
            if survey.vacuum { f64::INFINITY } else { survey.pressure.max / survey.pressure.min };
        let driven_speed =
            sigma * (0.3 * pressure_ratio.ln()).min(2.0 * gas.gamma().sqrt() / excess);
        let impact = |axis: usize| {
            let span = survey.velocity[axis];
            if survey.solid[axis] { span.magnitude() } else { 0.5 * (span.max - span.min) }
        };
        let impact = DVec2::new(impact(0), impact(1)).length();
        // The temperature behind the shock that a piston of this speed drives.
        let heated =
            |theta: f64, piston: f64| theta + excess * piston * (0.5 * piston + 0.8 * theta.sqrt());
        let hottest = heated(survey.theta.min, impact)
            .max(heated(survey.theta.max, driven_speed))
            .max(survey.theta.max);
        // And that in the rarefaction behind it. A wake refills with heated gas, so it is spared.
        let retreat = driven_speed / sigma
            + impact.min(survey.theta.min.sqrt()) / survey.theta.min.sqrt()
                * if survey.solid == [false; 2] { 2.0 } else { 0.5 };
        let coldest = survey.theta.min
            * (1.0 - 0.5 * excess * retreat / gas.gamma().sqrt()).max(0.45).powi(2);
        Self {
            driven_speed,
            hottest,
            coldest,
            typical_theta: 0.5 * (survey.theta.min + survey.theta.max),
            knudsen: survey.highest_knudsen(),
        }
    }

    fn rule(&self, survey: &Survey, axis: usize, grid: &Grid) -> AxisRule {
        let active = grid.active[axis];
        let (span, theta) = (survey.velocity[axis], self.typical_theta);
        let driven = if active { self.driven_speed } else { 0.0 };
        let (contrast, speed) =
            (self.hottest / self.coldest, (span.magnitude() + driven) / theta.sqrt());
        let mild = contrast < 2.0 && speed < 0.7;
        if survey.wall_gaps[axis].is_some() && contrast < 5.0 && speed < 1.5 {
            // The rarer the gas, the more the slowest molecules matter.
            let points = [0.15, 1.5, 15.0].iter().filter(|&&bound| self.knudsen > bound).count()
                * 8
                + if mild { 16 } else { 24 };
            let for_channel = points_for_channel(grid, survey, axis).min(MOST_GAUSS_POINTS);
            return AxisRule::HalfRange { theta, points: points.max(for_channel) };
        }
        // Gauss–Hermite nodes are too far apart for molecules that stream freely along the axis.
        if mild && (!active || self.knudsen < 0.01) {
            return AxisRule::GaussHermite {
                center: 0.0,
                theta,
                points: if active { 12 } else { 8 },
            };
        }
        // Heated gas has spent its speed, so its wide Maxwellian sits nearer the middle.
        let (low, high) = if survey.solid[axis] {
            (span.min.min(0.0), span.max.max(0.0))
        } else {
            (span.min, span.max)
        };
        let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
        let reach = (half + driven + 5.0 * survey.theta.max.sqrt())
            .max(0.5 * half + driven + 4.2 * self.hottest.sqrt());
        let (min, max) = if survey.solid[axis] {
            (-reach - middle.abs(), reach + middle.abs())
        } else {
            (middle - reach, middle + reach)
        };
        let resolving = (max - min) / survey.theta.min.sqrt().min(1.4 * self.coldest.sqrt());
        let streaming = if active { 32.0 + 32.0 * (10.0 * self.knudsen).min(1.0) } else { 0.0 };
        let points = resolving
            .max(if self.knudsen < 0.01 { 16.0 } else { streaming })
            .min(MOST_AUTOMATIC_POINTS as f64);
        AxisRule::Uniform { min, max, points: (points.ceil() as usize).next_multiple_of(4) }
    }
}

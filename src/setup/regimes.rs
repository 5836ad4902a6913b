//! Which cells start kinetic, and the thresholds for switching.

use bevy_ecs::prelude::Resource;

use super::rule::{Rule, require};
use super::survey::Survey;
use super::{Surfaces, Warnings};
use crate::boundary::BoundaryKind;
use crate::error::Result;
use crate::geometry::Cell;
use crate::physics::Gas;
use crate::scene::{Indicator, Regimes, Scene};

/// The default thresholds, for a flow of full amplitude. A slow flow's are smaller in proportion,
/// since there a tiny stress is the whole answer.
const DEFAULT_THRESHOLD: f64 = 1e-3;
const LEAST_AMPLITUDE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub eta: f64,
    pub delta: f64,
    /// Whether the indicator has the first-order gradient terms too.
    pub first_order: bool,
}

#[derive(Resource, Clone, Copy, Debug)]
pub(crate) enum RegimePolicy {
    Adaptive(Thresholds),
    Fluid,
    /// Each cell is kinetic with this chance, for good.
    Fixed {
        fraction: f64,
        seed: u64,
    },
}

impl RegimePolicy {
    pub(super) fn new(scene: &Scene, survey: &Survey) -> Result<Self> {
        Ok(match scene.regimes {
            Regimes::Kinetic => Self::Fixed { fraction: 1.0, seed: 0 },
            Regimes::Fluid => Self::Fluid,
            Regimes::Random { fraction, seed } => Self::Fixed {
                fraction: require("regimes.fraction", fraction, Rule::Fraction)?,
                seed,
            },
            Regimes::Adaptive { eta, delta, indicator } => {
                let default = DEFAULT_THRESHOLD * survey.amplitude().max(LEAST_AMPLITUDE);
                Self::Adaptive(Thresholds {
                    eta: require("regimes.eta", eta.unwrap_or(default), Rule::NotNegative)?,
                    delta: require("regimes.delta", delta.unwrap_or(default), Rule::NotNegative)?,
                    first_order: indicator
                        .map_or(eta.is_none(), |indicator| indicator == Indicator::Gradients),
                })
            }
        })
    }

    pub(super) fn warn(self, gas: &Gas, surfaces: &Surfaces, warnings: &mut Warnings) {
        let wall = surfaces.0.iter().find(|surface| surface.condition.kind() == BoundaryKind::Wall);
        if let Some(wall) = wall.filter(|_| !self.may_be_kinetic(gas)) {
            warnings.add("walls", || format!("no cell is kinetic, so `{}` and any other diffuse wall acts as a slip wall, without friction or heat flux", wall.name));
        }
    }

    pub fn may_be_kinetic(self, gas: &Gas) -> bool {
        match self {
            Self::Adaptive(_) => !gas.is_inviscid(),
            Self::Fluid => false,
            Self::Fixed { .. } => true,
        }
    }

    pub(super) fn share_at_start(self) -> f64 {
        if let Self::Fixed { fraction, .. } = self { fraction } else { 0.0 }
    }

    /// Whether a cell away from walls starts kinetic. The same on every rank and in every release.
    pub fn starts_kinetic(self, cell: &Cell) -> bool {
        let Self::Fixed { fraction, seed } = self else { return false };
        // The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
        let mix = |mut z: u64| {
            z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            z ^ (z >> 31)
        };
        let (column, row) = cell.index();
        let hash =
            mix(mix(seed.wrapping_add(0x9e37_79b9_7f4a_7c15))
                ^ ((row as u64) << 32 | column as u64));
        ((hash >> 11) as f64) < fraction * (1u64 << 53) as f64
    }
}

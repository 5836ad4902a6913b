//! Which cells start kinetic, and the thresholds for switching.

use bevy_ecs::prelude::Resource;

use super::rule::{Rule, require};
use super::survey::Survey;
use super::{Surfaces, Warnings};
use crate::boundary::{BoundaryKind, maxwell_wall};
use crate::error::Result;
use crate::geometry::{Cell, Grid};
use crate::physics::Gas;
use crate::scene::{Fluid, Indicator, Regimes, Scene};

/// The default thresholds, for a flow of full amplitude. A slow flow's are smaller in proportion,
/// since there a tiny stress is the whole answer.
const DEFAULT_THRESHOLD: f64 = 1e-3;
const BURNETT_THRESHOLD: f64 = 3e-3;
const LEAST_AMPLITUDE: f64 = 1e-6;
/// Here first-order slip misses a channel's flow rate by 1%.
const MOST_SLIP_KNUDSEN: f64 = 0.045;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub eta: f64,
    pub delta: f64,
    pub measure: Measure,
}

/// What is held against `eta`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Eigenvalues,
    Gradients,
    Burnett,
}

/// The scene's own fluid, or else the default. A scene that sets its own switching asks for the
/// paper's hybrid, which stays as it was.
pub(super) fn fluid_of(scene: &Scene, gas: &Gas) -> Fluid {
    match (&scene.regimes, scene.fluid) {
        (Regimes::Kinetic, _) => Fluid::Euler,
        (_, Some(fluid)) => fluid,
        (Regimes::Adaptive { eta: None, indicator: None, .. }, None) if !gas.is_inviscid() => {
            Fluid::NavierStokes
        }
        _ => Fluid::Euler,
    }
}

#[derive(Resource, Clone, Copy, Debug)]
pub(crate) enum RegimePolicy {
    Adaptive(Thresholds),
    /// With the default threshold, past which Navier–Stokes cells would have turned kinetic.
    Fluid {
        eta: f64,
    },
    /// Each cell is kinetic with this chance, for good.
    Fixed {
        fraction: f64,
        seed: u64,
    },
}

impl RegimePolicy {
    pub(super) fn new(scene: &Scene, gas: &Gas, fluid: Fluid, survey: &Survey) -> Result<Self> {
        let amplitude = survey.amplitude().max(LEAST_AMPLITUDE);
        let for_burnett = BURNETT_THRESHOLD * amplitude.max(survey.pushed_mach(gas));
        Ok(match scene.regimes {
            Regimes::Kinetic => Self::Fixed { fraction: 1.0, seed: 0 },
            Regimes::Fluid => Self::Fluid { eta: for_burnett },
            Regimes::Random { fraction, seed } => Self::Fixed {
                fraction: require("regimes.fraction", fraction, Rule::Fraction)?,
                seed,
            },
            Regimes::Adaptive { eta, delta, indicator } => {
                let measure = match indicator {
                    Some(Indicator::Eigenvalues) => Measure::Eigenvalues,
                    Some(Indicator::Gradients) => Measure::Gradients,
                    None if fluid == Fluid::NavierStokes => Measure::Burnett,
                    None if eta.is_some() => Measure::Eigenvalues,
                    None => Measure::Gradients,
                };
                let default = if measure == Measure::Burnett {
                    for_burnett
                } else {
                    DEFAULT_THRESHOLD * amplitude
                };
                Self::Adaptive(Thresholds {
                    eta: require("regimes.eta", eta.unwrap_or(default), Rule::NotNegative)?,
                    delta: require("regimes.delta", delta.unwrap_or(default), Rule::NotNegative)?,
                    measure,
                })
            }
        })
    }

    pub(super) fn warn(
        self,
        grid: &Grid,
        gas: &Gas,
        fluid: Fluid,
        survey: &Survey,
        surfaces: &Surfaces,
        warnings: &mut Warnings,
    ) {
        let unfelt = grid.faces.iter().filter(|_| !self.may_be_kinetic(gas)).find(|face| {
            let (condition, view) = surfaces.at(face, gas, 0.0);
            condition.kind() == BoundaryKind::Wall
                && (fluid == Fluid::Euler
                    || gas.is_inviscid()
                    || maxwell_wall(condition, &view).is_none())
        });
        if let Some(face) = unfelt {
            let others = if fluid == Fluid::Euler { " and any other diffuse wall" } else { "" };
            warnings.add("walls", || format!("no cell is kinetic, so `{}`{others} acts as a slip wall, without friction or heat flux", surfaces.0[face.surface].name));
        }
        let knudsen = gas.mean_free_path(&survey.reference) / survey.length;
        if !self.may_be_kinetic(gas) && survey.wall_gaps != [None; 2] && knudsen > MOST_SLIP_KNUDSEN
        {
            warnings.add("walls", || format!("no cell is kinetic, and at a Knudsen number of {knudsen:.2e} the walls' slip conditions fail; use `regimes: Adaptive`"));
        }
    }

    pub fn may_be_kinetic(self, gas: &Gas) -> bool {
        match self {
            Self::Adaptive(_) => !gas.is_inviscid(),
            Self::Fluid { .. } => false,
            Self::Fixed { .. } => true,
        }
    }

    pub fn share_at_start(self) -> f64 {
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

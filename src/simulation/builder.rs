//! Builds a simulation's world from a scene.

use std::path::PathBuf;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Simulation;
use super::checkpoint::Stored;
use crate::boundary::BoundaryCondition;
use crate::cells::lifecycle::{self, Blueprint};
use crate::cells::record::{Carrier, Carriers};
use crate::cells::{CellIndex, FaceLoad, FaceNumber, Physics, States};
use crate::error::{Error, Result};
use crate::geometry::{Grid, Site};
use crate::ranks::Ranks;
use crate::scene::Scene;
use crate::setup::{
    Budget, Choices, Context, Derived, Factory, Initial, Problem, RegimePolicy, Registry,
};
use crate::simd::Simd;
use crate::systems::exchange::Post;
use crate::systems::{
    self, BodyForce, Clock, Failure, Limited, Pinned, Scratches, Steadiness, Tally, Trouble,
    balance, migration,
};
use crate::workers::Workers;

const MOST_THREADS: usize = 1024;

/// The options for setting a scene up. None of them changes the result, bar round-off for `simd`.
#[derive(Clone)]
#[must_use]
pub struct Builder {
    scene: Scene,
    threads: Option<usize>,
    simd: Simd,
    ranks: Ranks,
    memory_limit: Option<u64>,
    registry: Registry,
    carriers: Carriers,
    checkpoint: Option<PathBuf>,
}

impl Builder {
    pub(super) fn new(scene: &Scene) -> Self {
        Self {
            scene: scene.clone(),
            threads: None,
            simd: Simd::default(),
            ranks: Ranks::default(),
            memory_limit: None,
            registry: Registry::new(),
            carriers: Carriers::default(),
            checkpoint: None,
        }
    }

    /// Uses this many threads. The default is one per core, or just one as one of several ranks.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Uses this instruction set rather than the fastest.
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// Shares the cells among these processes, each of which must build the same simulation.
    pub fn ranks(self, ranks: &Ranks) -> Self {
        Self { ranks: ranks.clone(), ..self }
    }

    /// Refuses to need more than this many bytes in this process. The default is what is free,
    /// shared among the ranks on this machine.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Lets a scene use `Custom(name: "...", parameters: (...))` as a boundary, whose parameters
    /// are read into a `T`.
    pub fn boundary<T: BoundaryCondition + DeserializeOwned>(
        mut self,
        name: impl Into<String>,
    ) -> Self {
        let factory: Factory = Arc::new(|parameters| match parameters.parse::<T>() {
            Ok(condition) => Ok(Arc::new(condition)),
            Err(error) => Err(error.code.to_string()),
        });
        self.registry.insert(name.into(), factory);
        self
    }

    /// Makes a component of yours go with its cell: into checkpoints, and to other ranks. `name`
    /// stands for it in the file.
    pub fn carry<T: Component + Serialize + DeserializeOwned>(
        mut self,
        name: impl Into<String>,
    ) -> Self {
        self.carriers.0.push(Carrier::new::<T>(name.into()));
        self
    }

    /// Starts from a checkpoint of this scene rather than from its initial state. The scene may
    /// differ in its name, its output, and when it ends.
    pub fn resume(self, checkpoint: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(checkpoint.into()), ..self }
    }

    /// Checks the scene and derives its numbers, without making any cell.
    pub fn check(&self) -> Result<Derived> {
        self.problem(None).map(|problem| problem.derived)
    }

    fn problem(&self, choices: Option<Choices>) -> Result<Problem> {
        let memory_limit = self
            .memory_limit
            .unwrap_or_else(|| Budget::available() / self.ranks.on_this_machine() as u64);
        Problem::new(
            &self.scene,
            &Context {
                registry: &self.registry,
                simd: self.simd,
                memory_limit,
                ranks: self.ranks.count(),
                choices,
            },
        )
    }

    fn workers(&self) -> Result<Workers> {
        // Several ranks may share a machine, and each would take all its cores.
        let default = || {
            if self.ranks.count() > 1 {
                1
            } else {
                std::thread::available_parallelism().map_or(1, usize::from)
            }
        };
        match self.threads.unwrap_or_else(default) {
            threads @ 1..=MOST_THREADS => Workers::new(threads),
            threads => Err(Error::input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}, but is {threads}"
            ))),
        }
    }

    /// Makes the simulation, ready for its first step.
    pub fn build(self) -> Result<Simulation> {
        let ranks = &self.ranks;
        let mut stored = ranks.agree(
            self.checkpoint.as_ref().map(|path| Stored::open(path, &self.scene, ranks)).transpose(),
        )?;
        let problem = ranks.agree(self.problem(stored.as_ref().map(Stored::choices)))?;
        let Problem { derived, choices, data_checksum, .. } = &problem;
        let (derived, choices, data_checksum) = (derived.clone(), *choices, *data_checksum);
        let (mut world, initial) =
            empty_world(problem, ranks.agree(self.workers())?, ranks.clone(), self.carriers);
        match &mut stored {
            Some(stored) => stored.fill(&mut world, data_checksum)?,
            None => fill(&mut world, &initial),
        }
        migration::settle_in(&mut world);
        world.resource_mut::<Tally>().kinetic_now =
            ranks.sum([world.resource::<CellIndex>().kinetic_cells as i128])[0] as u64;
        Ok(Simulation { world, scene: self.scene, derived, choices, data_checksum })
    }
}

/// A world with everything but its cells.
fn empty_world(
    problem: Problem,
    workers: Workers,
    ranks: Ranks,
    carriers: Carriers,
) -> (World, Initial) {
    let Problem {
        grid,
        physics,
        surfaces,
        initial,
        acceleration,
        regimes,
        stepping,
        budget,
        warnings,
        ..
    } = problem;
    let mut world = World::new();
    world.register_bundle::<lifecycle::OwnParts>();
    let mut index = CellIndex::new(&grid);
    index.faces = world
        .spawn_batch((0..grid.faces.len()).map(|number| (FaceNumber(number), FaceLoad::default())))
        .collect();
    let pinning = grid.faces.iter().filter(|face| {
        regimes.may_be_kinetic(&physics.gas) && surfaces.0[face.surface].condition.needs_kinetic()
    });
    let mut blueprint = Blueprint::new(&physics, stepping.passes.len());
    blueprint.sources = acceleration.is_some();

    macro_rules! insert {
        ($($resource:expr),* $(,)?) => { $(world.insert_resource($resource);)* };
    }
    insert!(
        Pinned(pinning.map(|face| face.site).collect()),
        States::new(&grid),
        Scratches::new(&workers, &physics),
        BodyForce(acceleration)
    );
    insert!(
        index, blueprint, grid, physics, surfaces, regimes, stepping, budget, warnings, workers,
        ranks, carriers
    );
    insert!(
        Clock::default(),
        Failure::default(),
        Limited::default(),
        Trouble::default(),
        Post::default(),
        Tally::default(),
        Steadiness::default()
    );
    systems::schedule::install(&mut world);
    (world, initial)
}

fn fill(world: &mut World, initial: &Initial) {
    let (policy, pinned) =
        (*world.resource::<RegimePolicy>(), world.resource::<Pinned>().0.clone());
    let is_kinetic = |grid: &Grid, site: Site| {
        policy.starts_kinetic(&grid.cell(site)) || pinned.binary_search(&site).is_ok()
    };
    let own = balance::share_out(world, is_kinetic);
    let gas = world.resource::<Physics>().gas.clone();
    lifecycle::spawn(world, &own, |centre| gas.conserved(&initial.state(centre)));
    for site in own {
        if is_kinetic(world.resource(), site) {
            lifecycle::switch(world, site);
        }
    }
}

//! Stage update of the kinetic cells.
//!
//! One sweep does transport, the stage sum, moments and collisions for a cell while it is in cache.
//! It goes through narrow upright strips row by row, so each face is reconstructed once and the
//! rows that a stencil reads are still near. A face's values depend on the face alone, so where a
//! thread starts changes no bit of the result.

use bevy_ecs::prelude::*;

use super::kinetic_faces::KineticFaces;
use super::{Clock, Trouble};
use crate::cells::{KineticStages, KineticState, Partition, Physics, Regime, Source};
use crate::geometry::{Cell, Side, Site};
use crate::numerics::stage_sum::{self, Terms};
use crate::numerics::tableau::Pass;
use crate::numerics::transport::{self, Crossing, Destination, Stencil};
use crate::physics::{Moments, Workspace, collisions, sources};
use crate::setup::Stepping;
use crate::simd::Aligned;
use crate::workers::{HEAVY, PerThread, Workers};

/// About how much of a core's cache one row of a strip may take.
const STRIP_BYTES: usize = 128 << 10;

/// The values on the high face of the cell at `site`, kept for the cell beyond.
struct KeptFace {
    site: Option<Site>,
    values: Aligned,
}

/// One thread's working memory.
pub(crate) struct Scratch {
    pub workspace: Workspace,
    pub spare: [Aligned; 3],
    /// The last face across x, then the last across y in each column of the strip.
    kept: Vec<KeptFace>,
}

#[derive(Resource)]
pub(crate) struct Scratches(pub PerThread<Scratch>);

impl Scratches {
    pub fn new(workers: &Workers, physics: &Physics) -> Self {
        let velocities = &physics.velocities;
        Self(PerThread::new(workers, || Scratch {
            workspace: Workspace::new(velocities),
            spare: std::array::from_fn(|_| velocities.new_distribution()),
            kept: (0..=1 << strip_bits(physics))
                .map(|_| KeptFace { site: None, values: velocities.new_distribution() })
                .collect(),
        }))
    }
}

/// The binary logarithm of a strip's width.
fn strip_bits(physics: &Physics) -> u32 {
    (STRIP_BYTES / (size_of::<f64>() * physics.velocities.distribution_len())).clamp(16, 64).ilog2()
}

pub(super) struct Job<'a> {
    /// Sorts cells by strip, row and column.
    order: u64,
    site: Site,
    state: &'a KineticState,
    stages: &'a mut KineticStages,
    source: Option<&'a Source>,
}

struct Sweep<'a, 'w, 's> {
    physics: &'a Physics,
    faces: &'a KineticFaces<'w, 's>,
    partition: &'a Partition,
    trouble: &'a Trouble,
    clock: &'a Clock,
    pass: &'a Pass,
}

pub(super) fn update(
    (clock, stepping, physics, partition): (
        Res<Clock>,
        Res<Stepping>,
        Res<Physics>,
        Res<Partition>,
    ),
    (workers, scratches, trouble): (Res<Workers>, Res<Scratches>, Res<Trouble>),
    faces: KineticFaces,
    mut cells: Query<(&Cell, &KineticState, &mut KineticStages, Option<&Source>)>,
    mut spare_jobs: Local<Vec<Job<'static>>>,
) {
    let bits = strip_bits(&physics);
    let mut jobs: Vec<Job> = std::mem::take(&mut *spare_jobs);
    cells.iter_mut().for_each(|(cell, state, stages, source)| {
        let (column, row) = (cell.index().0 as u64, cell.index().1 as u64);
        let order = (column >> bits) << 36 | row << 6 | column & ((1 << bits) - 1);
        jobs.push(Job { order, site: cell.site(), state, stages: stages.into_inner(), source });
    });
    jobs.sort_unstable_by_key(|job| job.order);

    scratches
        .0
        .all()
        .for_each(|mut scratch| scratch.kept.iter_mut().for_each(|face| face.site = None));
    let sweep = Sweep {
        physics: &physics,
        faces: &faces,
        partition: &partition,
        trouble: &trouble,
        clock: &clock,
        pass: &stepping.passes[clock.pass],
    };
    workers.for_each_run(&mut jobs[..], HEAVY, |jobs| {
        let scratch = &mut *scratches.0.mine();
        let (mut rest, mut stencils) = (jobs, None);
        while let Some(job) = rest.split_off_first_mut() {
            let own = stencils.unwrap_or_else(|| sweep.high_stencils(job));
            stencils = rest.first().map(|next| sweep.high_stencils(next));
            // All that the next cell reads and no earlier one has: its sum and its top row.
            let next = rest
                .first()
                .zip(stencils)
                .map(|(next, stencils)| [&next.stages.sums[clock.pass], stencils[1][3]]);
            sweep.transport(job, own, next, scratch);
            sweep.add_sources(job, scratch);
            sweep.finish_stage(job, scratch);
        }
    });
    // Collecting in place keeps the emptied list's memory while ending its borrows.
    jobs.clear();
    *spare_jobs = jobs.into_iter().map(|_| unreachable!()).collect();
}

impl<'a> Sweep<'a, '_, '_> {
    #[inline]
    fn high_stencils(&self, job: &Job) -> [Stencil<'a>; 2] {
        let of = |axis: usize| {
            if self.faces.grid.active[axis] {
                self.faces.stencil(job.site, Side::high(axis))
            } else {
                [&[][..]; 4]
            }
        };
        [of(0), of(1)]
    }

    /// Adds the cell's transport to its next stage, and leaves that change over a whole step in
    /// the first spare array.
    fn transport(
        &self,
        job: &mut Job,
        stencils: [Stencil; 2],
        next: Option<[&[f64]; 2]>,
        scratch: &mut Scratch,
    ) {
        let (grid, velocities) = (&*self.faces.grid, &self.physics.velocities);
        let (across_x, across_y) = scratch.kept.split_at_mut(1);
        let mut kept = [&mut across_x[0], &mut across_y[(job.order & 63) as usize]];
        let mut crossings = [None, None];
        for (axis, (kept, crossing)) in
            kept.iter_mut().zip(&mut crossings).enumerate().filter(|(axis, _)| grid.active[*axis])
        {
            let low = Side::low(axis);
            if kept.site.replace(job.site) != Some(grid.next(job.site, low)) {
                transport::face_values(
                    velocities,
                    axis,
                    self.faces.stencil(job.site, low),
                    &mut kept.values,
                );
            }
            self.hand_over(job, low, &kept.values);
            *crossing = Some(Crossing {
                stencil: stencils[axis],
                face: &mut kept.values,
                dt_over_dx: self.clock.dt / grid.spacing()[axis],
            });
        }
        let (sum, later) =
            job.stages.sums[self.clock.pass..].split_first_mut().expect("each pass has a sum");
        let needed_soon = later
            .iter()
            .map(|sum| &sum[..])
            .chain(next.into_iter().flatten())
            .filter(|array| !array.is_empty());
        // Places left over get an array that is in cache anyway.
        let mut upcoming = [job.state.distribution(); 4];
        upcoming.iter_mut().zip(needed_soon).for_each(|(place, array)| *place = array);
        let start = (self.clock.pass == 0).then(|| job.state.distribution());
        let to = Destination {
            change: &mut scratch.spare[0],
            sum,
            start,
            weight: self.pass.explicit,
            upcoming,
        };
        transport::transport_cell(velocities, crossings, to);
        for axis in grid.axes() {
            self.hand_over(job, Side::high(axis), &kept[axis].values);
        }
    }

    /// One flux per face: a fluid neighbour takes the moments of the kinetic one.
    #[inline]
    fn hand_over(&self, job: &mut Job, side: Side, values: &[f64]) {
        let beyond = self.faces.grid.next(job.site, side);
        let to_fluid = self.faces.distributions.index.regimes[beyond] == Regime::Fluid
            && self.partition.owns(beyond);
        job.stages.handed_over[side.index()] =
            to_fluid.then(|| Moments::third(&self.physics.velocities, values).flux(side.axis));
    }

    fn add_sources(&self, job: &mut Job, scratch: &mut Scratch) {
        let (Physics { gas, velocities, .. }, Some(source)) = (self.physics, job.source) else {
            return;
        };
        let [change, rate, spare] = &mut scratch.spare;
        let mut add = |rate: &[f64]| {
            stage_sum::add(velocities.simd, change, self.clock.dt, rate);
            stage_sum::add(
                velocities.simd,
                &mut job.stages.sums[self.clock.pass],
                self.pass.explicit * self.clock.dt,
                rate,
            );
        };
        let total = source.rate + sources::force_rate(&job.state.conserved, source.acceleration);
        if total != Default::default() {
            let gas = (job.state.distribution(), &gas.primitive(&job.state.conserved));
            sources::kinetic_rate(
                velocities,
                gas,
                (total, source.acceleration),
                &mut scratch.workspace,
                [rate, spare],
            );
            add(rate);
        }
        if let Some(nodes) = &source.nodes {
            add(nodes);
        }
    }

    fn finish_stage(&self, job: &mut Job, scratch: &mut Scratch) {
        let (Physics { gas, velocities, .. }, pass) = (self.physics, self.pass);
        let [change, target, _] = &mut scratch.spare;
        let (stage, later) =
            job.stages.sums[self.clock.pass..].split_first_mut().expect("each pass has a sum");
        let start = (self.clock.pass == 0).then(|| job.state.distribution());
        if start.is_some() {
            job.stages.start = job.state.conserved;
        }
        let moments = if pass.collides() {
            collisions::moments(gas, velocities, stage)
        } else {
            Moments::second(velocities, stage)
        };
        job.stages.next = moments.conserved();
        let state = gas.primitive(&job.stages.next);
        if self.trouble.admit(
            &self.faces.limited,
            job.site,
            &gas.primitive(&job.state.conserved),
            &state,
        ) && pass.collides()
        {
            let colliding = collisions::Stage {
                moments: &moments,
                state: &state,
                dt: self.clock.dt,
                diagonal: pass.diagonal,
            };
            let strength =
                collisions::target(gas, velocities, colliding, &mut scratch.workspace, target);
            let terms = Terms { transport: change, target, strength, start };
            stage_sum::collide(velocities.simd, terms, stage, pass.diagonal, later, &pass.later);
        }
    }
}

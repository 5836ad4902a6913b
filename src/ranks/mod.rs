//! The processes of a run, and the few ways in which they talk. With one rank all of it is free.

mod exact_sum;
mod launcher;
mod mpi;
mod transport;

pub(crate) use exact_sum::sum_over_ranks;
pub(crate) use transport::Parcel;

use std::sync::Arc;

use bevy_ecs::prelude::Resource;
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::error::{Error, Result};
use launcher::{Launch, environment};
use transport::Transport;

/// The processes that share a simulation.
///
/// With several, every call on a [`Simulation`](crate::Simulation) that steps, reads, changes or
/// saves it must be made by all of them, in the same order and with the same arguments.
#[derive(Resource, Clone, Default)]
pub struct Ranks(Option<Arc<dyn Transport>>);

impl Ranks {
    /// All the processes that `mpirun` or `srun` started, or just this one if neither did.
    ///
    /// Call it once: MPI starts here, and stops when the last clone is dropped. Without the `mpi`
    /// feature, being one of several is an error. With the variable `RAREFY_ALONE` set, each
    /// process is on its own, as in a sweep.
    pub fn launched() -> Result<Self> {
        let launch = Launch::find(&environment)
            .filter(|&launch| mpi::is_needed(launch) && environment("RAREFY_ALONE").is_none());
        launch.map(|launch| mpi::start(Some(launch))).transpose().map(Self)
    }

    /// As [`launched`](Self::launched), but always asks MPI: for a launcher that is not recognised.
    pub fn from_mpi() -> Result<Self> {
        mpi::start(None).map(|transport| Self(Some(transport)))
    }

    /// A warning, if any rank is confined to fewer cores than `threads`. Every rank must call it.
    pub fn crowding(&self, threads: usize) -> Option<String> {
        let own = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
        let cores = self.all_gather(&[own]).into_iter().min().filter(|&cores| cores < threads)?;
        let fewer = format!("use `--threads {cores}`");
        let remedy = match Launch::find(&environment).and_then(|launch| launch.options_for(threads))
        {
            Some(options) => format!("give each rank more with {options}, or {fewer}"),
            None => fewer,
        };
        let plural = if cores == 1 { "" } else { "s" };
        Some(format!("{threads} threads must share {cores} core{plural}, which is slow; {remedy}"))
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |transport| transport.rank())
    }

    /// How many processes there are.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.count())
    }

    pub(crate) fn on_this_machine(&self) -> usize {
        self.0.as_ref().map_or(1, |transport| transport.on_this_machine())
    }

    /// Whether this is rank 0, the one that should print and write.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// Whether any rank says yes.
    pub fn any(&self, yes: bool) -> bool {
        self.max([f64::from(yes)]) == [1.0]
    }

    /// Every rank's number, in the order of the ranks: for totals of your own.
    pub fn gather(&self, number: f64) -> Vec<f64> {
        self.all_gather(&[number])
    }

    /// Fails on every rank if it failed on any, so that none is left waiting for the others.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        if self.0.is_none() || !self.any(result.is_err()) {
            return result;
        }
        let rank =
            -self.max([if result.is_err() { -(self.rank() as f64) } else { f64::NEG_INFINITY }])[0]
                as usize;
        let own = result.err().filter(|_| rank == self.rank());
        let told = own.as_ref().map_or(Vec::new(), |error| {
            [&[error.is_bad_input().into()], error.to_string().as_bytes()].concat()
        });
        let heard = self.all_gather(&told);
        Err(own.unwrap_or_else(|| Error::Rank {
            rank,
            message: String::from_utf8_lossy(&heard[1..]).into(),
            bad_input: heard[0] == 1,
        }))
    }

    pub(crate) fn max<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.0.iter().for_each(|transport| transport.max(&mut values));
        values
    }

    pub(crate) fn sum<const N: usize>(&self, counts: [i128; N]) -> [i128; N] {
        if self.0.is_none() {
            return counts;
        }
        let all = self.all_gather(&[counts]);
        std::array::from_fn(|k| all.iter().map(|counts| counts[k]).sum())
    }

    /// Everyone's items, in the order of their ranks.
    pub(crate) fn all_gather<T: Copy + FromBytes + IntoBytes + Immutable>(
        &self,
        items: &[T],
    ) -> Vec<T> {
        self.0.as_ref().map_or_else(
            || items.to_vec(),
            |transport| decode(&transport.all_gather(items.as_bytes())),
        )
    }

    pub(crate) fn swap(&self, parcels: &mut [Parcel]) {
        self.0.iter().for_each(|transport| transport.swap(parcels));
    }

    /// Blocks until `to` receives it.
    pub(crate) fn send<T: IntoBytes + Immutable>(&self, to: usize, items: &[T]) {
        self.0.iter().for_each(|transport| transport.send(to, items.as_bytes()));
    }

    pub(crate) fn receive<T: FromBytes>(&self, from: usize) -> Vec<T> {
        self.0.as_ref().map_or(Vec::new(), |transport| decode(&transport.receive(from)))
    }
}

fn decode<T: FromBytes>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).filter_map(|item| T::read_from_bytes(item).ok()).collect()
}

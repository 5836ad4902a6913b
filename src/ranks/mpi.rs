//! The one module that talks to MPI, and the only one that knows whether it was built in.

use std::sync::Arc;

use super::launcher::Launch;
use super::transport::Transport;
use crate::error::{Error, InputError, Result};

const IF_ALONE: &str =
    "if each process is a job of its own, add `--launcher none` or set RAREFY_ALONE=1";

/// Whether to start MPI, which costs time, and for which a lone process has no use.
pub(super) fn is_needed(launch: Launch) -> bool {
    launch.is_shared() || (launch.count.is_none() && cfg!(feature = "mpi"))
}

#[cfg(not(feature = "mpi"))]
pub(super) fn start(launch: Option<Launch>) -> Result<Arc<dyn Transport>> {
    const REBUILD: &str = "build it with `--features mpi`";
    let Some(launch) = launch else {
        return Err(InputError::new("", "this build has no MPI").hint(REBUILD).into());
    };
    let count = launch.count.map_or("several".into(), |count| count.to_string());
    let message = format!(
        "this build has no MPI, but was started as one of {count} ranks, which would all run the same job"
    );
    let error = InputError::new("", message).hint(format!("{REBUILD}; or, {IF_ALONE}"));
    Err(match launch.rank {
        0 => error.into(),
        rank => Error::Rank { rank, message: error.to_string(), bad_input: true },
    })
}

/// Starts MPI, and holds it against what the launcher said.
#[cfg(feature = "mpi")]
pub(super) fn start(launch: Option<Launch>) -> Result<Arc<dyn Transport>> {
    // Steps run on a thread of the pool, so calls come from several threads, but one at a time.
    let (universe, threading) = mpi::initialize_with_threading(mpi::Threading::Serialized)
        .ok_or_else(|| Error::input("MPI was started already; call `Ranks::launched` once"))?;
    let connected = world::World::new(universe);
    if threading < mpi::Threading::Serialized {
        return Err(Error::input("this MPI library does not support MPI_THREAD_SERIALIZED"));
    }
    let contradicts = |launch: Launch| match launch.count {
        Some(count) => connected.count() != count,
        None => connected.count() == 1 && launch.is_shared(),
    };
    if launch.is_some_and(contradicts) {
        let message = "the ranks cannot find each other: the launcher belongs to another MPI library than this build";
        return Err(InputError::new("", message).hint(IF_ALONE).into());
    }
    Ok(Arc::new(connected))
}

#[cfg(feature = "mpi")]
mod world {
    use std::sync::Mutex;

    use mpi::collective::SystemOperation;
    use mpi::datatype::PartitionMut;
    use mpi::environment::Universe;
    use mpi::topology::SimpleCommunicator;
    use mpi::traits::*;

    use crate::ranks::transport::{Parcel, Transport};
    use crate::workers::lock;

    pub struct World {
        rank: usize,
        count: usize,
        on_this_machine: usize,
        /// Held during each call, which keeps the promise of one at a time.
        universe: Mutex<Universe>,
    }

    impl World {
        pub fn new(universe: Universe) -> Self {
            let world = universe.world();
            Self {
                rank: world.rank() as usize,
                count: world.size() as usize,
                on_this_machine: world.split_shared(0).size() as usize,
                universe: Mutex::new(universe),
            }
        }

        fn call<T>(&self, call: impl FnOnce(&SimpleCommunicator) -> T) -> T {
            let universe = lock(&self.universe);
            call(&universe.world())
        }
    }

    impl Drop for World {
        fn drop(&mut self) {
            // Finalising would wait for ranks that are themselves waiting for this one.
            if std::thread::panicking() {
                self.call(|world| world.abort(101));
            }
        }
    }

    impl Transport for World {
        fn rank(&self) -> usize {
            self.rank
        }

        fn count(&self) -> usize {
            self.count
        }

        fn on_this_machine(&self) -> usize {
            self.on_this_machine
        }

        fn max(&self, values: &mut [f64]) {
            let own = smallvec::SmallVec::<[f64; 8]>::from_slice(values);
            self.call(|world| world.all_reduce_into(&own[..], values, SystemOperation::max()));
        }

        fn all_gather(&self, bytes: &[u8]) -> Vec<u8> {
            self.call(|world| {
                let mut lengths = vec![0u64; self.count];
                world.all_gather_into(&(bytes.len() as u64), &mut lengths[..]);
                let total: u64 = lengths.iter().sum();
                let mut all = vec![0; total as usize];
                // An empty Rust slice has the address 1, which Open MPI takes for MPI_IN_PLACE.
                let bytes = if bytes.is_empty() { &[0u8][..0] } else { bytes };
                if (1..=i32::MAX as u64).contains(&total) {
                    let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
                    let starts: Vec<i32> = counts
                        .iter()
                        .scan(0, |next, count| Some(std::mem::replace(next, *next + count)))
                        .collect();
                    world.all_gather_varcount_into(
                        bytes,
                        &mut PartitionMut::new(&mut all[..], counts, starts),
                    );
                    return all;
                }
                // MPI counts in 32 bits, so more than that goes rank by rank, in pieces.
                let mut rest = &mut all[..];
                for (rank, &length) in lengths.iter().enumerate() {
                    let share = rest
                        .split_off_mut(..length as usize)
                        .expect("the shares add up to the total");
                    if rank == self.rank {
                        share.copy_from_slice(bytes);
                    }
                    share
                        .chunks_mut(1 << 30)
                        .for_each(|piece| world.process_at_rank(rank as i32).broadcast_into(piece));
                }
                all
            })
        }

        fn swap(&self, parcels: &mut [Parcel]) {
            self.call(|world| {
                mpi::request::scope(|scope| {
                    let mut receiving = Vec::with_capacity(parcels.len());
                    let mut sending = Vec::with_capacity(parcels.len());
                    for Parcel { peer, outgoing, incoming } in parcels {
                        let peer = world.process_at_rank(*peer as i32);
                        receiving.push(peer.immediate_receive_into(scope, &mut incoming[..]));
                        sending.push(peer.immediate_send(scope, &outgoing[..]));
                    }
                    receiving
                        .into_iter()
                        .chain(sending)
                        .for_each(|request| request.wait_without_status());
                });
            });
        }

        fn send(&self, to: usize, bytes: &[u8]) {
            self.call(|world| world.process_at_rank(to as i32).synchronous_send(bytes));
        }

        fn receive(&self, from: usize) -> Vec<u8> {
            self.call(|world| world.process_at_rank(from as i32).receive_vec().0)
        }
    }
}

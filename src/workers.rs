//! A simulation's own threads, and parallel queries on them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use bevy_ecs::query::{ArchetypeFilter, ContiguousQueryData};

use crate::error::{Error, Result};

/// Below this many cheap rows, handing work to another thread costs more than it saves.
pub(crate) const LIGHT: usize = 512;
/// The same for rows that each touch a whole distribution.
pub(crate) const HEAVY: usize = 4;

/// The simulation's thread pool. Ask for it in a system as `Res<Workers>`.
#[derive(Resource, Clone)]
pub struct Workers {
    /// With one thread all work stays on the caller's.
    pool: Option<Arc<rayon::ThreadPool>>,
}

impl Workers {
    pub(crate) fn new(threads: usize) -> Result<Self> {
        let build = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .thread_name(|index| format!("rarefy-{index}"))
                .build()
        };
        let pool = (threads > 1).then(build).transpose();
        let pool =
            pool.map_err(|cause| Error::input(format!("cannot start {threads} threads: {cause}")))?;
        Ok(Self { pool: pool.map(Arc::new) })
    }

    /// How many threads there are.
    pub fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Calls `work` on every match of a query, in parallel and in no particular order.
    ///
    /// The query's data is `Entity`, `&T`, `&mut T`, an `Option` of one, or a tuple of up to six
    /// whose first is not an `Option`. `work` gets plain references.
    ///
    /// # Panics
    ///
    /// If the query names a component with sparse-set storage.
    pub fn for_each<'a, D: ParallelData, F: ArchetypeFilter>(
        &self,
        query: &'a mut Query<D, F>,
        work: impl Fn(Row<'a, D>) + Sync,
    ) {
        self.each(query, 4 * HEAVY, work);
    }

    /// As [`for_each`](Self::for_each), with at least `grain` rows to a task.
    pub(crate) fn each<'a, D: ParallelData, F: ArchetypeFilter>(
        &self,
        query: &'a mut Query<D, F>,
        grain: usize,
        work: impl Fn(Row<'a, D>) + Sync,
    ) {
        self.fold_query(query, grain, (), work, |(), ()| ());
    }

    /// Maps every match and combines the results. `combine` must be exactly associative and
    /// commutative, or the result would depend on the thread count.
    pub(crate) fn fold_query<'a, D: ParallelData, F: ArchetypeFilter, T: Copy + Send + Sync>(
        &self,
        query: &'a mut Query<D, F>,
        grain: usize,
        nothing: T,
        map: impl Fn(Row<'a, D>) -> T + Sync,
        combine: impl Fn(T, T) -> T + Sync,
    ) -> T {
        let run =
            |rows: D::Columns<'a>| rows.rows().fold(nothing, |total, row| combine(total, map(row)));
        tables(query).fold(nothing, |total, table| {
            combine(total, self.fold_runs(table, grain, &run, &combine))
        })
    }

    /// Calls `work` on runs of a query's rows, for loops that have something to set up.
    pub(crate) fn each_run<'a, D: ParallelData, F: ArchetypeFilter>(
        &self,
        query: &'a mut Query<D, F>,
        grain: usize,
        work: impl Fn(D::Columns<'a>) + Sync,
    ) {
        tables(query).for_each(|table| self.for_each_run(table, grain, &work));
    }

    /// Calls `work` on runs of consecutive rows. A thread tends to get neighbouring runs in order.
    pub(crate) fn for_each_run<C: Columns>(
        &self,
        columns: C,
        grain: usize,
        work: impl Fn(C) + Sync,
    ) {
        self.fold_runs(columns, grain, &work, &|(), ()| ());
    }

    fn fold_runs<C: Columns, T: Send>(
        &self,
        columns: C,
        grain: usize,
        run: &(impl Fn(C) -> T + Sync),
        combine: &(impl Fn(T, T) -> T + Sync),
    ) -> T {
        let count = columns.count();
        match &self.pool {
            // Many more runs than threads, so that they all finish together.
            Some(pool) if count >= 2 * grain => {
                let grain = grain.max(count / (64 * pool.current_num_threads()));
                pool.install(|| halve(columns, grain, run, combine))
            }
            _ => run(columns),
        }
    }

    /// Runs `work` on one of the threads, from where parallel work starts soonest.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

fn tables<'a, D: ParallelData, F: ArchetypeFilter>(
    query: &'a mut Query<D, F>,
) -> impl Iterator<Item = D::Columns<'a>> {
    query
        .contiguous_iter_mut()
        .expect("parallel queries need components with table storage")
        .map(D::columns)
}

fn halve<C: Columns, T: Send>(
    columns: C,
    grain: usize,
    run: &(impl Fn(C) -> T + Sync),
    combine: &(impl Fn(T, T) -> T + Sync),
) -> T {
    let count = columns.count();
    if count < 2 * grain {
        return run(columns);
    }
    let (first, second) = columns.split(count / 2);
    let (first, second) =
        rayon::join(|| halve(first, grain, run, combine), || halve(second, grain, run, combine));
    combine(first, second)
}

/// One `T` per thread, each on cache lines of its own.
pub(crate) struct PerThread<T>(Vec<Padded<T>>);

#[repr(align(128))]
struct Padded<T>(Mutex<T>);

impl<T> PerThread<T> {
    pub fn new(workers: &Workers, make: impl Fn() -> T) -> Self {
        Self((0..workers.threads()).map(|_| Padded(Mutex::new(make()))).collect())
    }

    pub fn mine(&self) -> MutexGuard<'_, T> {
        lock(&self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()].0)
    }

    pub fn all(&self) -> impl Iterator<Item = MutexGuard<'_, T>> {
        self.0.iter().map(|padded| lock(&padded.0))
    }
}

/// Locks data that stays valid even if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Row<'a, D> = <<D as ParallelData>::Columns<'a> as Columns>::Row;

/// Slices of equal length that split together. Not nameable outside the crate.
pub trait Columns: Sized + Send {
    type Row;
    fn count(&self) -> usize;
    fn split(self, at: usize) -> (Self, Self);
    fn rows(self) -> impl Iterator<Item = Self::Row>;
}

/// Query data whose tables can be handed out as plain slices. Not nameable outside the crate.
pub trait ParallelData: ContiguousQueryData {
    type Columns<'w>: Columns;
    fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w>;
}

impl<'a, T: Sync> Columns for &'a [T] {
    type Row = &'a T;
    fn count(&self) -> usize {
        self.len()
    }
    fn split(self, at: usize) -> (Self, Self) {
        self.split_at(at)
    }
    fn rows(self) -> impl Iterator<Item = Self::Row> {
        self.iter()
    }
}

impl<'a, T: Send> Columns for &'a mut [T] {
    type Row = &'a mut T;
    fn count(&self) -> usize {
        self.len()
    }
    fn split(self, at: usize) -> (Self, Self) {
        self.split_at_mut(at)
    }
    fn rows(self) -> impl Iterator<Item = Self::Row> {
        self.iter_mut()
    }
}

impl Columns for std::ops::Range<usize> {
    type Row = usize;
    fn count(&self) -> usize {
        self.len()
    }
    fn split(self, at: usize) -> (Self, Self) {
        (self.start..self.start + at, self.start + at..self.end)
    }
    fn rows(self) -> impl Iterator<Item = usize> {
        self
    }
}

/// A column that a table may lack. It has no length of its own.
impl<C: Columns> Columns for Option<C> {
    type Row = Option<C::Row>;
    fn count(&self) -> usize {
        panic!("a parallel query's first item must not be an Option")
    }
    fn split(self, at: usize) -> (Self, Self) {
        self.map(|columns| columns.split(at)).unzip()
    }
    fn rows(self) -> impl Iterator<Item = Self::Row> {
        let mut rows = self.map(C::rows);
        std::iter::repeat_with(move || rows.as_mut().and_then(Iterator::next))
    }
}

impl ParallelData for Entity {
    type Columns<'w> = &'w [Entity];
    fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w> {
        table
    }
}

impl<T: Component> ParallelData for &T {
    type Columns<'w> = &'w [T];
    fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w> {
        table
    }
}

impl<T: Component<Mutability = Mutable>> ParallelData for &mut T {
    type Columns<'w> = &'w mut [T];
    fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w> {
        table.into_iter().into_slice()
    }
}

impl<D: ParallelData> ParallelData for Option<D> {
    type Columns<'w> = Option<D::Columns<'w>>;
    fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w> {
        table.map(D::columns)
    }
}

macro_rules! tuple {
    ($($T:ident $index:tt),*) => {
        impl<$($T: Columns),*> Columns for ($($T,)*) {
            type Row = ($($T::Row,)*);
            fn count(&self) -> usize {
                Columns::count(&self.0)
            }
            fn split(self, at: usize) -> (Self, Self) {
                let halves = ($(self.$index.split(at),)*);
                (($(halves.$index.0,)*), ($(halves.$index.1,)*))
            }
            fn rows(self) -> impl Iterator<Item = Self::Row> {
                let mut rows = ($(self.$index.rows(),)*);
                std::iter::from_fn(move || Some(($(rows.$index.next()?,)*)))
            }
        }

        impl<$($T: ParallelData),*> ParallelData for ($($T,)*) {
            type Columns<'w> = ($($T::Columns<'w>,)*);
            fn columns<'w>(table: Self::Contiguous<'w, '_>) -> Self::Columns<'w> {
                ($($T::columns(table.$index),)*)
            }
        }
    };
}
tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);
tuple!(A 0, B 1, C 2, D 3, E 4);
tuple!(A 0, B 1, C 2, D 3, E 4, F 5);

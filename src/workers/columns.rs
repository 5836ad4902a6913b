//! Query tables as plain slices, which can be split among threads.

use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use bevy_ecs::query::ContiguousQueryData;

pub(super) type Row<'a, D> = <<D as ParallelData>::Columns<'a> as Columns>::Row;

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

impl<C: Columns, const N: usize> Columns for [C; N] {
    type Row = [C::Row; N];
    fn count(&self) -> usize {
        Columns::count(&self[0])
    }
    fn split(self, at: usize) -> (Self, Self) {
        let mut halves = self.map(|column| Some(column.split(at)).unzip());
        let first = halves.each_mut().map(|halves| halves.0.take().expect("taken once"));
        (first, halves.map(|halves| halves.1.expect("never taken")))
    }
    fn rows(self) -> impl Iterator<Item = Self::Row> {
        let (count, mut rows) = (Columns::count(&self), self.map(C::rows));
        (0..count).map(move |_| rows.each_mut().map(|rows| rows.next().expect("equal lengths")))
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

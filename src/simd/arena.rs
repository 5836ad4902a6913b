//! Arrays of one length, cut from large slabs and used again once dropped.
//!
//! A sweep touches new pages in every cell. Slabs can be backed by huge pages, which spares it
//! those page walks: a kinetic step is 7% faster where the system gives them only on request.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::{Buf, BytesMut};

use super::LINE;

const PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A small problem never gets past the first slab, and so takes no huge page.
const FIRST_SLAB: usize = 512 << 10;
/// Of a slab, only what has been used takes memory.
const LATER_SLAB: usize = 16 * HUGE_PAGE;

pub(crate) struct Arena {
    array_bytes: usize,
    pub(super) store: Arc<Store>,
}

#[derive(Default)]
pub(super) struct Store(Mutex<Stock>);

#[derive(Default)]
struct Stock {
    /// What is left of the last slab, if there has been one.
    uncut: Option<BytesMut>,
    returned: Vec<BytesMut>,
}

impl Store {
    fn stock(&self) -> MutexGuard<'_, Stock> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_back(&self, array: BytesMut) {
        self.stock().returned.push(array);
    }
}

impl Arena {
    pub fn new(length: usize) -> Self {
        Self { array_bytes: length * size_of::<f64>(), store: Arc::default() }
    }

    pub(super) fn zeros(&self) -> BytesMut {
        let mut stock = self.store.stock();
        match stock.returned.pop() {
            Some(mut bytes) => {
                bytes.fill(0);
                bytes
            }
            None => self.cut(&mut stock.uncut),
        }
    }

    fn cut(&self, uncut: &mut Option<BytesMut>) -> BytesMut {
        // Arrays a whole number of pages apart would all compete for the same few cache lines.
        let room = self.array_bytes.next_multiple_of(LINE);
        let room = room + if room.is_multiple_of(PAGE) { LINE } else { 0 };
        let slab = uncut.get_or_insert_with(|| zeroed(FIRST_SLAB, LINE));
        if slab.len() < room {
            *slab = zeroed(LATER_SLAB.max(room.next_multiple_of(HUGE_PAGE)), HUGE_PAGE);
            prefer_huge_pages(slab);
        }
        let mut bytes = slab.split_to(room);
        bytes.truncate(self.array_bytes);
        bytes
    }
}

impl Clone for Arena {
    /// An empty one, so that a copy of a velocity grid keeps no simulation's memory alive.
    fn clone(&self) -> Self {
        Self { array_bytes: self.array_bytes, store: Arc::default() }
    }
}

impl fmt::Debug for Arena {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Arena").finish_non_exhaustive()
    }
}

/// `length` zero bytes at a multiple of `alignment`, which is a power of two.
pub(super) fn zeroed(length: usize, alignment: usize) -> BytesMut {
    let mut bytes = BytesMut::zeroed(length + alignment);
    bytes.advance(bytes.as_ptr().addr().wrapping_neg() % alignment);
    bytes.truncate(length);
    bytes
}

/// Only advice: a system without huge pages refuses it, and nothing changes.
#[allow(unsafe_code)]
fn prefer_huge_pages(_memory: &mut [u8]) {
    #[cfg(target_os = "linux")]
    // SAFETY: the range is borrowed, so it is mapped, and this advice changes neither what it holds
    // nor who may access it.
    unsafe {
        libc::madvise(_memory.as_mut_ptr().cast(), _memory.len(), libc::MADV_HUGEPAGE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Aligned;

    #[test]
    fn arrays_are_zero_aligned_and_apart_and_dropped_ones_are_used_again() {
        for length in [12, 1024, 100_000] {
            let arena = Arena::new(length);
            let count = 2 * FIRST_SLAB / (8 * length) + 3;
            let mut arrays: Vec<Aligned> = (0..count).map(|_| Aligned::zeros_in(&arena)).collect();
            for (number, array) in arrays.iter_mut().enumerate() {
                assert!(array.len() == length && array.as_ptr().addr().is_multiple_of(LINE));
                assert!(array.iter().all(|&value| value == 0.0));
                array.fill(number as f64);
            }
            for (number, array) in arrays.iter().enumerate() {
                assert!(array.iter().all(|&value| value == number as f64));
            }
            let address = arrays.swap_remove(1).as_ptr();
            let again = Aligned::zeros_in(&arena);
            assert!(again.as_ptr() == address && again.iter().all(|&value| value == 0.0));
        }
    }
}

//! A buffer that starts on a cache line, so that no vector load straddles two.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bytes::BytesMut;
use zerocopy::FromBytes;

use super::LINE;
use super::arena::{Arena, Store, zeroed};

pub(crate) struct Aligned {
    bytes: BytesMut,
    /// Where the memory goes back to, if not to the allocator.
    home: Option<Arc<Store>>,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        Self { bytes: zeroed(length * size_of::<f64>(), LINE), home: None }
    }

    pub fn zeros_in(arena: &Arena) -> Self {
        Self { bytes: arena.zeros(), home: Some(arena.store.clone()) }
    }

    pub fn copy_of(values: &[f64]) -> Self {
        let mut copy = Self::zeros(values.len());
        copy.copy_from_slice(values);
        copy
    }
}

impl Drop for Aligned {
    fn drop(&mut self) {
        if let Some(home) = &self.home {
            home.take_back(std::mem::take(&mut self.bytes));
        }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl fmt::Debug for Aligned {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self[..].fmt(out)
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        <[f64]>::ref_from_bytes(&self.bytes).unwrap_or_else(|_| misaligned())
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        <[f64]>::mut_from_bytes(&mut self.bytes).unwrap_or_else(|_| misaligned())
    }
}

#[cold]
fn misaligned() -> ! {
    unreachable!("the bytes are whole numbers, on a cache line")
}

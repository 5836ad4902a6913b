//! A buffer that starts on a cache line, so that no vector load straddles two.

use std::ops::{Deref, DerefMut};

use super::MOST_LANES;

#[derive(Debug, Default)]
pub(crate) struct Aligned {
    storage: Box<[f64]>,
    start: u32,
    length: u32,
}

impl Aligned {
    pub fn zeros(length: usize) -> Self {
        let storage = vec![0.0; length + MOST_LANES - 1].into_boxed_slice();
        let start = storage.as_ptr().addr().wrapping_neg() / size_of::<f64>() % MOST_LANES;
        Self { storage, start: start as u32, length: length as u32 }
    }

    pub fn copy_of(values: &[f64]) -> Self {
        let mut copy = Self::zeros(values.len());
        copy.copy_from_slice(values);
        copy
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start as usize..][..self.length as usize]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start as usize..][..self.length as usize]
    }
}

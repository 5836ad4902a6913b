//! Asks for memory before it is needed, so that it loads while arithmetic goes on.

/// The size of a cache line, in bytes.
pub(crate) const LINE: usize = 64;

/// Starts bringing near the cache line that lies `bytes` on from the start of `value`, where the
/// machine can be asked to. Nothing is read, so an offset past the end does no harm.
#[inline(always)]
pub(crate) fn prefetch<T: ?Sized>(_value: &T, _bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = const { fearless_simd::Level::baseline() }.as_sse2() {
        prefetch_line(sse2, std::ptr::from_ref(_value).cast::<i8>().wrapping_add(_bytes));
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(_sse2: Sse2, address: *const i8) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address);
    }
);

//! Hints for passes over many paths, which would otherwise wait for one path's memory after another.

/// Far enough ahead for memory to answer in time.
const AHEAD: usize = 8;
const CACHE_LINE: usize = 64;

/// Starts to fetch a part of the item that comes a little after `index`.
#[inline]
pub(crate) fn prefetch_ahead<T, P: ?Sized>(items: &[T], index: usize, part: impl Fn(&T) -> &P) {
    let Some(part) = items.get(index + AHEAD).map(part) else { return };
    let start = std::ptr::from_ref(part).cast::<i8>();
    (0..size_of_val(part)).step_by(CACHE_LINE).for_each(|offset| prefetch(start.wrapping_add(offset)));
}

#[cfg(target_arch = "x86_64")]
#[inline]
fn prefetch(place: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 processor has this instruction, which is only a hint and cannot fault.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(place) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_: *const i8) {}

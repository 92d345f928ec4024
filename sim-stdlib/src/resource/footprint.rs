//! Where a resource lies in memory, for those who know that they will seize it soon.

use std::mem::offset_of;
use std::ptr;

use super::Seized;
use super::state::State;
use crate::statistics::Level;
use crate::transport::prefetch;

const LINE: usize = 64;

/// The addresses are never read from, so it does no harm if they are null or out of date.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    state: *const u8,
    request: *const u8,
}

impl Footprint {
    /// The next request will most likely be kept where this one is.
    pub(crate) fn of(held: &Seized) -> Self {
        held.resource().0.with(|state| Self {
            state: ptr::from_ref(state).cast(),
            request: held
                .ticket
                .map_or(ptr::null(), |it| ptr::from_ref(state.line.request(it)).cast()),
        })
    }

    pub(crate) fn is_known(self) -> bool {
        !self.state.is_null()
    }

    /// Brings what a plain seize touches into the cache. The kernel keeps its own records of an
    /// element, and of a request, within a line or two of them.
    #[inline]
    pub(crate) fn prefetch(self) {
        let lines = |first: *const u8, count| {
            (0..count).for_each(|line| prefetch(first.wrapping_add(line * LINE)))
        };
        let used = offset_of!(State, usage) + size_of::<Level>();
        lines(self.state.wrapping_sub(LINE / 2), used.div_ceil(LINE) + 1);
        lines(self.request.wrapping_sub(LINE), 4);
    }
}

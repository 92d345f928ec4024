//! The timer in the Active process's slot, lent out for the length of a move.
//!
//! Nearly every move ends one `advance` and begins another. Neither borrows the kernel: the first
//! finds here that its timer has fired, the second leaves its delay here, and the executor settles
//! up after the move. Whatever else needs the timer, or sets another, calls the loan in first.

use std::cell::Cell;

use super::process::Slot;
use super::{Kernel, Site, TimerId, rarely, state, world};

/// A timer and its simulation, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimerToken(u64);

impl TimerToken {
    #[inline(always)]
    pub(crate) const fn new(world: u32, timer: TimerId) -> Self {
        Self((world as u64) << 32 | timer.0 as u64)
    }

    pub(crate) fn parts(self) -> (u32, TimerId) {
        ((self.0 >> 32) as u32, TimerId(self.0 as u32))
    }
}

/// Added to the token if the timer is free. No token has this bit.
const FREE: u64 = 1 << 30;
/// No simulation has the id in this.
const NOT_LENT: u64 = u64::MAX - FREE;

/// No timer is ever [lent in](Loan::is_lent_in) this: it is neither an id nor the top of a time.
pub(crate) const NO_WORLD: u32 = u32::MAX >> 1;

/// A delay with lesser bits is not negative, and is too small to take a finite time to infinity.
pub(crate) const ORDINARY_BELOW: u64 = 1e290f64.to_bits();

/// A store costs a move more than any other instruction, so this has few words.
pub(crate) struct Loan {
    /// If a delay has been requested, the key of its move time before any rounding. Else it has the
    /// sign bit, as the id of every simulation does: it is `NOT_LENT`, or the timer's token if that
    /// has fired, or the token plus `FREE`.
    state: Cell<u64>,
    pub(super) site: Cell<Option<Site>>,
}

impl Loan {
    pub(super) const fn new() -> Self {
        Self { state: Cell::new(NOT_LENT), site: Cell::new(None) }
    }

    pub(super) fn swap(&self, other: &Self) {
        self.state.swap(&other.state);
        self.site.swap(&other.site);
    }

    /// Takes the timer for a delay, if the timer is free and the delay is an ordinary one.
    #[inline(always)]
    pub(crate) fn request(&self, delay: f64, site: Site) -> Option<TimerToken> {
        let state = self.state.get();
        // One mask tests for a timer that is lent and free.
        if !state & (1 << 63 | FREE) != 0 || delay.to_bits() >= ORDINARY_BELOW {
            rarely();
            return None;
        }
        self.state.set((world().now.get() + delay).to_bits());
        self.site.set(Some(site));
        Some(TimerToken(state - FREE))
    }

    /// Frees the timer, if it is this one and has fired.
    #[inline(always)]
    pub(crate) fn finish(&self, token: TimerToken) -> bool {
        let fired = self.state.get() == token.0;
        if fired {
            self.state.set(token.0 + FREE);
        }
        fired
    }

    /// The key that has been requested, or else a number beyond every key.
    #[inline(always)]
    pub(super) fn key(&self) -> u64 {
        self.state.get()
    }

    #[inline(always)]
    pub(super) fn is_requested(&self) -> bool {
        self.state.get().cast_signed() >= 0
    }

    /// Whether the timer is lent and free. Such a loan need not be ended.
    #[inline(always)]
    pub(super) fn is_free(&self) -> bool {
        !self.is_requested() && self.state.get() & FREE != 0
    }

    /// Whether the timer is lent in the simulation `id`, and so no delay has been requested.
    #[inline(always)]
    pub(crate) fn is_lent_in(&self, id: u32) -> bool {
        TimerToken(self.state.get()).parts().0 == id
    }

    /// Ends the loan, once the timer in the slot is up to date.
    #[inline(always)]
    pub(super) fn settle(&self) {
        self.state.set(NOT_LENT);
    }

    /// Lends a timer that has just fired.
    #[inline(always)]
    pub(super) fn lend_fired(&self, token: TimerToken) {
        self.state.set(token.0);
    }

    /// Lends the timer of a process that is about to move, unless it is running or paused.
    #[inline(always)]
    pub(super) fn lend(&self, token: TimerToken, slot: &mut Slot) {
        self.state.set(token.0 + FREE);
        if slot.paused {
            rarely();
            self.state.set(NOT_LENT);
        } else if !slot.timer.is_idle() {
            rarely();
            self.state.set(if slot.timer.take_fired() { token.0 } else { NOT_LENT });
        }
    }
}

impl Kernel {
    #[inline(always)]
    pub(super) fn own_token(&self, index: u32) -> TimerToken {
        TimerToken(self.first_token.0 + u64::from(index))
    }

    /// Brings the timer in the Active process's slot up to date, and ends the loan.
    #[inline(always)]
    pub(crate) fn call_in_timer(&mut self) {
        let loan = &world().loan;
        if loan.is_requested() {
            let time = self.rounded(f64::from_bits(loan.key()));
            self.start_own_timer(loan.site.get(), time);
        } else if !loan.is_free() && loan.state.get() != NOT_LENT {
            self.processes[self.active].timer.mark_fired();
        }
        loan.settle();
    }

    /// Schedules a delay that has been requested, so that it is ahead of the next among ties.
    #[inline(always)]
    pub(super) fn flush_request(&mut self) {
        if world().loan.is_requested() {
            self.call_in_timer_rarely();
        }
    }

    /// [`call_in_timer`](Self::call_in_timer) for when the timer is most likely free.
    #[inline(always)]
    pub(crate) fn end_loan(&mut self) {
        if !world().loan.is_free() {
            self.call_in_timer_rarely();
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn call_in_timer_rarely(&mut self) {
        self.call_in_timer();
    }

    /// Delays the Active process on the timer in its slot, which must be idle.
    pub(crate) fn start_own_timer(&mut self, site: Option<Site>, time: f64) {
        let slot = &mut self.processes[self.active];
        slot.timer_site = site;
        slot.state |= state::TIME_DELAYED;
        let entry = slot.timer.set(TimerId::of_process(self.active), time);
        self.fel.insert(entry);
    }
}

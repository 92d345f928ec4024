//! The future events list: timers, and their entries in the wheel.
//!
//! Cancelling a timer only changes its tag. Its entry is dropped when it comes due, or sooner if
//! cancelled entries come to outnumber the others.

use std::mem;
use std::task::Waker;

use super::access::prefetch;
use super::{Cause, Kernel, ProcessRef, rarely};
use crate::lists::{Entry, Wheel};

/// The low bits of a timer's tag. The others count how often it has been set.
const STATUS: u32 = 3;
const IDLE: u32 = 0;
const PENDING: u32 = 1;
const FIRED: u32 = 2;
const FROZEN: u32 = 3;

/// So few cancelled entries are not worth a purge.
const PURGE_MIN: usize = 64;
const PREFETCH_MAX: usize = 256;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Timer {
    /// The bits of the move time, or, while frozen, of the time that is left.
    key: u64,
    tag: u32,
}

impl Timer {
    pub(super) const fn new() -> Self {
        Self { key: 0, tag: IDLE }
    }

    fn time(self) -> f64 {
        f64::from_bits(self.key)
    }

    #[inline(always)]
    fn status(self) -> u32 {
        self.tag & STATUS
    }

    #[inline(always)]
    pub(super) fn is_idle(self) -> bool {
        self.status() == IDLE
    }

    #[inline(always)]
    fn set_status(&mut self, status: u32) {
        self.tag = self.tag & !STATUS | status;
    }

    /// Frees the timer if it has fired.
    #[inline(always)]
    pub(super) fn take_fired(&mut self) -> bool {
        let fired = self.status() == FIRED;
        if fired {
            self.tag -= FIRED;
        }
        fired
    }

    /// Frees the timer, whose entry this is.
    #[inline(always)]
    pub(super) fn free_pending(&mut self, entry: Entry) {
        self.tag = entry.tag() - PENDING;
    }

    pub(super) fn mark_fired(&mut self) {
        self.set_status(FIRED);
    }

    /// The timer must be idle. The time must not be negative zero, which no sum with the clock is.
    #[inline(always)]
    pub(super) fn set(&mut self, id: TimerId, time: f64) -> Entry {
        debug_assert!(self.is_idle(), "the timer is in use");
        let (key, tag) = (time.to_bits(), self.tag.wrapping_add(STATUS + 1 + PENDING));
        *self = Self { key, tag };
        Entry::new(key, id.0, tag)
    }

    /// The time is compared too, since tags wrap around.
    #[inline(always)]
    pub(super) fn owns(&self, entry: Entry) -> bool {
        if self.tag != entry.tag() {
            rarely();
            return false;
        }
        entry.key == { self.key }
    }
}

/// The timer in a process's slot, in a wait record, or in the record of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimerId(pub(crate) u32);

impl TimerId {
    const IN_WAIT: u32 = 1 << 31;
    const IN_EVENT: u32 = 1 << 30;

    #[inline(always)]
    pub(crate) fn of_process(index: u32) -> Self {
        Self(index)
    }

    #[inline(always)]
    pub(crate) fn of_wait(index: u32) -> Self {
        Self(index | Self::IN_WAIT)
    }

    #[inline(always)]
    pub(crate) fn of_event(index: u32) -> Self {
        Self(index + Self::IN_EVENT)
    }

    /// The index of its event's record. For any other timer, it is out of range.
    #[inline(always)]
    pub(super) fn as_event(self) -> usize {
        (self.0 ^ Self::IN_EVENT) as usize
    }

    /// Likewise for its wait record.
    #[inline(always)]
    fn as_wait(self) -> usize {
        (self.0 ^ Self::IN_WAIT) as usize
    }

    #[inline(always)]
    pub(crate) fn wait(self) -> Option<u32> {
        (self.0 & Self::IN_WAIT != 0).then_some(self.0 & !Self::IN_WAIT)
    }
}

impl Kernel {
    #[inline(always)]
    fn timer(&self, id: TimerId) -> &Timer {
        if let Some(index) = id.wait() {
            return &self.waits[index].timer;
        }
        match self.processes.records.get(id.0 as usize) {
            Some(slot) => &slot.timer,
            None => &self.events[id.as_event()].timer,
        }
    }

    #[inline(always)]
    fn timer_mut(&mut self, id: TimerId) -> &mut Timer {
        if let Some(index) = id.wait() {
            return &mut self.waits[index].timer;
        }
        match self.processes.get_mut(id.0) {
            Some(slot) => &mut slot.timer,
            None => &mut self.events[id.as_event()].timer,
        }
    }

    /// The move time of a delay that begins now.
    #[inline(always)]
    pub(crate) fn move_time(&self, delay: f64) -> f64 {
        self.rounded(self.now() + delay)
    }

    /// The move time that stands for `time`, which is not past.
    #[inline(always)]
    pub(super) fn rounded(&self, time: f64) -> f64 {
        if self.grid.is_exact() { time } else { self.grid.round_from(self.now(), time) }
    }

    /// Frees the timer in the slot `index`, whatever it was doing.
    pub(crate) fn drop_own_timer(&mut self, index: u32) {
        if index == self.active {
            self.call_in_timer_rarely();
        }
        self.clear_timer(TimerId::of_process(index));
        self.vacate_if_unused(index);
    }

    /// Moves an `advance` from the timer in a slot to the one in a new wait record.
    pub(crate) fn move_own_timer(&mut self, index: u32, wait: u32) {
        let (timer, id) = (self.processes[index].timer, TimerId::of_wait(wait));
        self.drop_own_timer(index);
        match timer.status() {
            PENDING => self.set_timer(id, timer.time()),
            FROZEN => self.set_frozen(id, timer.time()),
            _ => self.waits[wait].stamp = 0,
        }
        self.follow_pause(id, self.active);
    }

    pub(crate) fn own_timer_fired(&self, index: u32) -> bool {
        self.processes[index].timer.status() == FIRED
    }

    #[inline]
    pub(crate) fn set_timer(&mut self, id: TimerId, time: f64) {
        self.flush_request();
        self.clear_timer(id);
        let entry = self.timer_mut(id).set(id, time.abs());
        self.fel.insert(entry);
    }

    pub(crate) fn set_frozen(&mut self, id: TimerId, left: f64) {
        self.clear_timer(id);
        let timer = self.timer_mut(id);
        timer.key = left.to_bits();
        timer.set_status(FROZEN);
    }

    #[inline]
    pub(crate) fn clear_timer(&mut self, id: TimerId) {
        let timer = self.timer_mut(id);
        let pending = timer.status() == PENDING;
        timer.set_status(IDLE);
        if pending {
            self.count_cancelled();
        }
    }

    #[inline(never)]
    fn count_cancelled(&mut self) {
        self.cancelled += 1;
        if self.cancelled > PURGE_MIN && self.cancelled * 2 > self.fel.len() + self.timeouts.len() {
            self.purge();
        }
    }

    #[cold]
    #[inline(never)]
    fn purge(&mut self) {
        let (mut fel, mut timeouts) =
            (mem::replace(&mut self.fel, Wheel::new()), mem::take(&mut self.timeouts));
        fel.retain(|entry| self.is_live_entry(entry));
        timeouts.retain(|&entry| self.is_live_entry(entry));
        (self.fel, self.timeouts) = (fel, timeouts);
        self.cancelled = 0;
    }

    /// The move time, if the timer is on the FEL.
    pub(crate) fn pending_time(&self, id: TimerId) -> Option<f64> {
        let timer = self.timer(id);
        (timer.status() == PENDING).then_some(timer.time())
    }

    pub(crate) fn time_left(&self, id: TimerId) -> f64 {
        let timer = self.timer(id);
        match timer.status() {
            PENDING => timer.time() - self.now(),
            FROZEN => timer.time(),
            _ => 0.0,
        }
    }

    pub(crate) fn is_idle_timer(&self, id: TimerId) -> bool {
        self.timer(id).is_idle()
    }

    pub(crate) fn is_frozen(&self, id: TimerId) -> bool {
        self.timer(id).status() == FROZEN
    }

    /// The earliest entry that has not been cancelled.
    #[inline(always)]
    pub(super) fn first_entry(&mut self) -> Option<Entry> {
        loop {
            if self.fel.due().is_empty() {
                self.refill();
            }
            let entry = self.fel.due_at(0)?;
            if self.is_live_entry(entry) {
                return Some(entry);
            }
            self.fel.pop();
            self.cancelled -= 1;
        }
    }

    /// Makes the next batch of entries due, once none is. Says whether there are any.
    #[inline(always)]
    pub(super) fn refill(&mut self) -> bool {
        let has_any = self.fel.peek().is_some();
        if has_any && self.fel.is_large() {
            self.prefetch_due();
        }
        has_any
    }

    /// The timers that are due soon enough to be prefetched.
    #[inline(always)]
    pub(super) fn batch(&self) -> impl Iterator<Item = TimerId> + Clone {
        self.fel.due().iter().take(PREFETCH_MAX).map(|entry| TimerId(entry.timer()))
    }

    /// In a large model each move would wait for memory twice. This waits for a batch at once.
    #[inline(never)]
    fn prefetch_due(&self) {
        if self.prefetch_events_alone() {
            return;
        }
        let due = self.batch();
        for id in due.clone() {
            if let Some(slot) = self.processes.records.get(id.0 as usize) {
                prefetch(slot);
            } else if let Some(event) = self.events.get(id.as_event()) {
                event.prefetch();
            } else {
                self.waits.records[id.as_wait()].prefetch();
            }
        }
        let mut has_sleepers = false;
        for id in due.clone() {
            if let Some(slot) = self.processes.records.get(id.0 as usize) {
                slot.frame.prefetch();
            } else if let Some(event) = self.events.get(id.as_event()) {
                self.prefetch_place(event);
            } else {
                prefetch(&self.processes[self.waits.records[id.as_wait()].sleeper.process.index]);
                has_sleepers = true;
            }
        }
        if has_sleepers {
            let waits = due.filter_map(|id| self.waits.records.get(id.as_wait()));
            waits.for_each(|it| self.processes[it.sleeper.process.index].frame.prefetch_widely());
        }
    }

    #[inline(always)]
    pub(super) fn is_live_entry(&self, entry: Entry) -> bool {
        match self.processes.records.get(entry.timer() as usize) {
            Some(slot) => slot.timer.owns(entry),
            None => self.is_live_in_record(entry),
        }
    }

    #[inline(never)]
    fn is_live_in_record(&self, entry: Entry) -> bool {
        self.timer(TimerId(entry.timer())).owns(entry)
    }

    pub(super) fn is_timeout(&self, entry: Entry) -> bool {
        let wait = TimerId(entry.timer()).wait();
        wait.is_some_and(|index| matches!(self.waits[index].cause, Cause::Timeout))
    }

    pub(super) fn process_of(&self, entry: Entry) -> ProcessRef {
        let id = TimerId(entry.timer());
        match id.wait() {
            Some(index) => self.waits[index].sleeper.process,
            None if id.as_event() < self.events.len() => self.event_at(id.as_event() as u32),
            None => self.process_at(id.0),
        }
    }

    /// Ends the delay of a live entry. Gives the waker to wake, if it is not ours.
    #[inline(always)]
    pub(super) fn fire(&mut self, entry: Entry) -> Option<Waker> {
        if let Some(slot) = self.processes.get_mut(entry.timer()) {
            slot.timer.tag += FIRED - PENDING;
            self.make_ready(entry.timer());
            return None;
        }
        self.fire_record(TimerId(entry.timer()))
    }

    #[inline(never)]
    fn fire_record(&mut self, id: TimerId) -> Option<Waker> {
        let Some(index) = id.wait() else {
            self.fire_event(id.as_event() as u32);
            return None;
        };
        self.waits[index].timer.mark_fired();
        self.notify(index)
    }

    /// The last move time on the FEL that is not a timeout's, or else the present.
    pub(crate) fn end_of_delays(&self) -> f64 {
        let is_delay = |&entry: &Entry| self.is_live_entry(entry) && !self.is_timeout(entry);
        self.fel.to_vec().into_iter().rfind(is_delay).map_or(self.now(), Entry::time)
    }

    /// The move times on the FEL, in order, each with its process.
    pub(crate) fn future_events(&self) -> Vec<(f64, ProcessRef)> {
        let mut entries = self.fel.to_vec();
        entries.splice(0..0, self.timeouts.iter().copied());
        entries.retain(|&entry| self.is_live_entry(entry));
        entries.sort_by_key(|&entry| (entry.key, self.is_timeout(entry)));
        let event = |entry: Entry| (entry.time(), self.process_of(entry));
        entries.into_iter().map(event).collect()
    }
}

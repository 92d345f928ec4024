//! The two-phase loop, and the order of events within an instant.

use std::task::Waker;

use super::{Kernel, ProcessRef, world};
use crate::lists::Entry;

/// What the executor must do next.
pub(crate) enum Next {
    /// Move the process in this slot, which has left the CEL.
    Move(u32),
    /// Wake a waker that is not ours, and ask again.
    Wake(Waker),
    /// Internal entities are Ready: ask again, carefully.
    Again,
    /// The instant is over, and the next lies beyond the horizon.
    Horizon,
    /// Nothing is left to do.
    Idle,
}

/// When a suspended transfer goes on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resume {
    AfterInternalEntities,
    /// It stopped only to wake a foreign waker.
    AtOnce,
}

impl Kernel {
    #[inline(never)]
    pub(crate) fn next(&mut self) -> Next {
        loop {
            // The Entity Movement Phase: Ready processes move, one at a time.
            if let Some(process) = self.cel.pop(&mut self.processes) {
                return Next::Move(process);
            }
            if self.layered {
                match self.next_layer() {
                    Some(next) => return next,
                    None => continue,
                }
            }

            // The Clock Update Phase: the clock goes to the earliest move time, and the processes
            // due then go from the FEL to the CEL.
            let first = match self.update_clock() {
                Ok(first) => first,
                Err(end) => return end,
            };
            if let Some(waker) = self.transfer(first) {
                return Next::Wake(waker);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn now(&self) -> f64 {
        world().now.get()
    }

    #[inline(always)]
    pub(crate) fn set_clock(&mut self, time: f64) {
        world().now.set(time);
    }

    #[inline(always)]
    fn update_clock(&mut self) -> Result<Entry, Next> {
        let first = self.first_entry().ok_or(Next::Idle)?;
        if first.key > self.horizon {
            return Err(Next::Horizon);
        }
        self.set_clock(first.time());
        Ok(first)
    }

    /// Transfers `first` and the entries tied with it.
    ///
    /// A foreign waker cuts the transfer short, so that its process gets its proper place.
    #[inline(always)]
    pub(super) fn transfer(&mut self, first: Entry) -> Option<Waker> {
        let mut entry = first;
        loop {
            if let Some(waker) = self.transfer_one(entry) {
                self.suspend_transfer(Resume::AtOnce);
                return Some(waker);
            }
            entry = self.entry_due_now()?;
        }
    }

    #[inline(always)]
    pub(super) fn transfer_one(&mut self, entry: Entry) -> Option<Waker> {
        self.fel.pop();
        if entry.timer() as usize >= self.processes.records.len() && self.is_timeout(entry) {
            self.timeouts.push_back(entry);
            self.set_layered(true);
            return None;
        }
        self.fire(entry)
    }

    #[inline(always)]
    fn transfer_in_dialect(&mut self, first: Entry) -> Option<Waker> {
        if self.is_ruled { self.transfer_by_rules(first) } else { self.transfer(first) }
    }

    /// Does not look beyond the present, which would move the wheel ahead of the clock.
    #[inline(always)]
    fn entry_due_now(&mut self) -> Option<Entry> {
        loop {
            let entry = *self.fel.due().first()?;
            if entry.key != self.now().to_bits() {
                return None;
            } else if self.is_live_entry(entry) {
                return Some(entry);
            }
            self.fel.pop();
            self.cancelled -= 1;
        }
    }

    pub(super) fn set_layered(&mut self, layered: bool) {
        self.layered = layered;
        self.set_horizon(self.horizon);
    }

    /// Keeps the clock from passing the time with this key.
    pub(crate) fn set_horizon(&mut self, key: u64) {
        self.horizon = key;
        let is_plain = !self.layered && self.grid.is_exact();
        self.quick_before = if is_plain { key.min(f64::MAX.to_bits()) + 1 } else { 0 };
    }

    fn suspend_transfer(&mut self, resume: Resume) {
        self.transfer_resumes = Some(resume);
        self.moves.check_now();
    }

    /// Like [`next`](Self::next), but first completes a suspended transfer if its time has come.
    pub(crate) fn next_carefully(&mut self) -> Next {
        if let Some(resume) = self.transfer_resumes {
            self.moves.check_now();
            if let Some(waker) = self.fire_internal() {
                return Next::Wake(waker);
            }
            if resume == Resume::AtOnce || !self.cel.has_internal(&self.processes) {
                self.transfer_resumes = None;
                let due = self.entry_due_now();
                if let Some(waker) = due.and_then(|first| self.transfer_in_dialect(first)) {
                    return Next::Wake(waker);
                }
            }
        }
        if self.is_ruled { self.next_by_rules() } else { self.next() }
    }

    /// With the CEL empty, starts the next layer of the instant, or else the next instant.
    #[inline(never)]
    pub(super) fn next_layer(&mut self) -> Option<Next> {
        let before = self.now();
        if self.live_internal == self.live && self.live > 0 && !self.has_end {
            return Some(Next::Idle);
        }
        let first = match self.entry_due_now() {
            Some(first) => first,
            None => {
                if let Some(wait) = self.polled.next(&self.waits) {
                    return self.notify(wait).map(Next::Wake);
                }
                if let Some(timeout) = self.timeouts.pop_front() {
                    if !self.is_live_entry(timeout) {
                        self.cancelled -= 1;
                        return None;
                    }
                    self.polled.start_over();
                    return self.fire(timeout).map(Next::Wake);
                }
                self.set_layered(self.live_internal > 0 || !self.polled.is_empty());
                match self.update_clock() {
                    Ok(first) => first,
                    Err(end) => return Some(end),
                }
            }
        };
        self.polled.start_over();
        if self.live_internal > 0
            && self.may_internal_be_due(self.now() != before)
            && self.collect_internal()
        {
            self.suspend_transfer(Resume::AfterInternalEntities);
            return Some(Next::Again);
        }
        self.transfer_in_dialect(first).map(Next::Wake)
    }

    /// Notes the entries of internal entities among those due now, and says if there are any.
    fn collect_internal(&mut self) -> bool {
        for &entry in self.fel.due() {
            if entry.key != self.now().to_bits() {
                break;
            }
            let is_move = self.is_live_entry(entry) && !self.is_timeout(entry);
            let process = self.process_of(entry);
            if is_move && self.is_live(process) && self.processes[process.index].internal {
                self.due_internal.push_back(entry);
            }
        }
        !self.due_internal.is_empty()
    }

    fn fire_internal(&mut self) -> Option<Waker> {
        while let Some(entry) = self.due_internal.pop_front() {
            if self.is_live_entry(entry) {
                // The entry stays in the wheel, where it now counts as cancelled.
                self.cancelled += 1;
                if let Some(waker) = self.fire(entry) {
                    return Some(waker);
                }
            }
        }
        None
    }

    /// Starts an instant that no entry of the FEL calls for, such as the last.
    pub(crate) fn begin_instant(&mut self, time: f64) {
        self.set_clock(time);
        self.polled.start_over();
        self.collect_internal();
        self.suspend_transfer(Resume::AfterInternalEntities);
    }

    #[inline(always)]
    pub(crate) fn is_any_ready(&self) -> bool {
        self.cel.iter(&self.processes).next().is_some()
    }

    /// Whether there are internal entities, and no other process is Ready or on the FEL.
    pub(crate) fn only_internal_entities_are_scheduled(&self) -> bool {
        let internal = |it: ProcessRef| self.is_live(it) && self.processes[it.index].internal;
        self.live_internal > 0
            && self.current_events().into_iter().all(internal)
            && self.future_events().into_iter().all(|(_, process)| internal(process))
    }

    /// Whether no process is Ready and no timer is set.
    pub(crate) fn is_idle(&self) -> bool {
        !self.is_any_ready() && self.fel.len() + self.timeouts.len() == self.cancelled
    }

    /// The Ready processes, in order.
    pub(crate) fn current_events(&self) -> Vec<ProcessRef> {
        let ready = self.cel.iter(&self.processes);
        ready.map(|index| self.process_at(index)).collect()
    }
}

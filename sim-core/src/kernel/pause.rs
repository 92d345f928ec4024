//! Pauses, which take a process's `advance`s off the FEL and keep the time that is left.

use super::{Cause, Kernel, TimerId};

/// A move time that adding the time left to the clock would miss by a rounding error.
pub(super) struct Unrounded {
    timer: TimerId,
    paused_at: f64,
    move_time: f64,
}

impl Kernel {
    pub(crate) fn pause(&mut self, index: u32) {
        self.extra_mut(index).pauses += 1;
        self.set_paused(index, true);
    }

    /// Undoes one pause, and says whether there was one.
    pub(crate) fn resume(&mut self, index: u32) -> bool {
        let paused = self.processes[index].paused;
        if paused {
            let extra = self.extra_mut(index);
            extra.pauses -= 1;
            let still_paused = extra.pauses > 0;
            self.set_paused(index, still_paused);
        }
        paused
    }

    pub(super) fn set_paused(&mut self, index: u32, paused: bool) {
        let before = self.state_at(index);
        if self.processes[index].paused == paused {
            return;
        }
        if index == self.active {
            self.call_in_timer_rarely();
        }
        self.processes[index].paused = paused;
        if !paused {
            self.thaw_unrounded(index);
        }
        self.follow_pause(TimerId::of_process(index), index);
        let mut timers = self.extra_mut(index).timers.take();
        timers.sweep(self);
        for key in timers.keys() {
            if let Cause::Advance = self.waits[key.index].cause {
                self.follow_pause(TimerId::of_wait(key.index), index);
            }
        }
        self.extra_mut(index).timers = timers;
        if self.is_traced() && self.state_at(index) != before {
            self.trace(index, Some(before), self.state_at(index));
        }
    }

    /// Freezes or thaws the timer of an `advance`, to match the process in the slot `index`.
    pub(super) fn follow_pause(&mut self, timer: TimerId, index: u32) {
        if !self.processes[index].paused {
            return self.thaw(timer);
        }
        // Work that is due now is done, not paused.
        let Some(move_time) = self.pending_time(timer).filter(|&time| time > self.now()) else {
            return;
        };
        let (paused_at, left) = (self.now(), move_time - self.now());
        self.set_frozen(timer, left);
        if self.move_time(left) != move_time {
            self.extra_mut(index).unrounded.push(Unrounded { timer, paused_at, move_time });
        }
    }

    pub(super) fn thaw(&mut self, timer: TimerId) {
        if self.is_frozen(timer) {
            self.set_timer(timer, self.move_time(self.time_left(timer)));
        }
    }

    /// A pause that takes no time leaves every move time exactly as it was.
    fn thaw_unrounded(&mut self, index: u32) {
        while let Some(kept) = self.extra_mut(index).unrounded.pop() {
            let Unrounded { timer, paused_at, move_time } = kept;
            let owner = timer.wait().map_or(index, |wait| self.waits[wait].sleeper.process.index);
            let is_same = self.is_frozen(timer) && self.time_left(timer) == move_time - paused_at;
            if paused_at == self.now() && owner == index && is_same {
                self.set_timer(timer, move_time);
            }
        }
    }
}

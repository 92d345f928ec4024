//! The executor's short cuts from one move to the next.
//!
//! Each does what `suspend`, `next` and `activate` would, for a move in which nothing is unusual,
//! and otherwise leaves the work to them. None orders the CEL or transfers a tie.

use super::process::Slot;
use super::{Kernel, Running, TimerId, rarely, state, world};
use crate::lists::Entry;

/// What became of a move that was offered to [`Kernel::relay`].
pub(crate) enum Relay {
    /// The next move has begun.
    Moving(Running),
    /// The body is back in its slot.
    Suspended,
    /// Nothing has been done.
    Declined(Running),
}

impl Slot {
    #[inline(always)]
    fn state_and_pause(&self) -> u16 {
        u16::from_le_bytes([self.state, self.paused.into()])
    }

    /// Whether this entry is its own, and the process is there to move and is not paused.
    #[inline(always)]
    fn is_due(&self, entry: Entry) -> bool {
        self.timer.owns(entry) && self.state_and_pause() < state::READY.into()
    }

    #[inline(always)]
    fn activate_due(&mut self, entry: Entry) -> Running {
        self.timer.free_pending(entry);
        self.activate()
    }

    /// Sets the timer to the delay that was requested. The entry must go on the FEL.
    #[inline(always)]
    fn set_timer(&mut self, index: u32, key: u64) -> Entry {
        self.timer.set(TimerId::of_process(index), f64::from_bits(key))
    }

    #[inline(always)]
    fn delay(&mut self, body: Running) {
        (self.timer_site, self.state) = (world().loan.site.get(), state::TIME_DELAYED);
        self.frame.put_back(body);
    }
}

impl Kernel {
    #[inline(always)]
    pub(super) fn may_move_plainly(&self) -> bool {
        self.moves.may_be_plain()
    }

    /// Begins the move of a process that is Ready, or of one that is due alone.
    #[inline(always)]
    pub(crate) fn activate_quickly(&mut self) -> Option<Running> {
        if let Some(index) = self.cel.pop(&mut self.processes) {
            return Some(self.activate(index));
        }
        let (&entry, later) = self.fel.due().split_first()?;
        if entry.key >= self.quick_before || is_tied(entry, later) {
            return None;
        }
        let slot = self.processes.get_mut(entry.timer()).filter(|slot| slot.is_due(entry))?;
        let body = slot.activate_due(entry);
        self.fel.pop();
        self.begin_timed_move(entry.key, entry.timer());
        Some(body)
    }

    /// Ends the move of a process that waits. If it began a delay and none is Ready, this begins
    /// the next move too.
    #[inline(always)]
    pub(crate) fn relay(&mut self, body: Running) -> Relay {
        let (loan, index) = (&world().loan, self.active);
        let slots = &mut self.processes.records[..];
        let Some(slot) = slots.get_mut(index as usize) else { return decline(body) };
        let key = loan.key();
        if key >= self.quick_before {
            if !loan.is_requested() {
                let noted = slot.state.wrapping_sub(state::ACTIVE);
                if !loan.is_free() || !(1..state::READY).contains(&noted) {
                    return decline(body);
                }
                slot.state = noted;
                slot.frame.put_back(body);
                return Relay::Suspended;
            } else if slot.state != state::ACTIVE || !self.grid.is_exact() {
                return decline(body);
            }
        } else if slot.state != state::ACTIVE {
            return decline(body);
        } else if self.cel.is_empty() && self.moves.may_be_plain() {
            let (due, limit) = self.fel.due_and_limit();
            match due {
                [place, later @ ..] if place.key < key => {
                    let first = *place;
                    if slots.get(first.timer() as usize).is_some_and(|next| next.is_due(first)) {
                        if later.is_empty() && key <= *limit {
                            *place = slots[index as usize].set_timer(index, key);
                            let next = exchange(slots, index, body, first);
                            self.begin_timed_move(first.key, first.timer());
                            return Relay::Moving(next);
                        } else if !is_tied(first, later) {
                            let entry = slots[index as usize].set_timer(index, key);
                            let next = exchange(slots, index, body, first);
                            self.begin_timed_move(first.key, first.timer());
                            self.fel.replace_first(entry);
                            return Relay::Moving(next);
                        }
                    }
                }
                [first, ..] if first.key == key => {}
                [] if key > *limit => {}
                // The delay ends before all else, so nothing could tell that it skips the lists.
                _ => {
                    self.begin_timed_move(key, index);
                    return Relay::Moving(body);
                }
            }
        }
        let slot = &mut slots[index as usize];
        let entry = slot.set_timer(index, key);
        slot.delay(body);
        loan.settle();
        self.fel.insert(entry);
        Relay::Suspended
    }

    /// Takes the clock to a process whose timer has fired, and counts its move.
    #[inline(always)]
    fn begin_timed_move(&mut self, key: u64, index: u32) {
        self.set_clock(f64::from_bits(key));
        self.active = index;
        self.moves.count();
        world().loan.lend_fired(self.own_token(index));
    }
}

/// Delays the Active process, and gives the body of the one whose entry is `due`.
#[inline(always)]
fn exchange(slots: &mut [Slot], active: u32, body: Running, due: Entry) -> Running {
    slots[active as usize].delay(body);
    slots[due.timer() as usize].activate_due(due)
}

#[inline(always)]
fn is_tied(first: Entry, later: &[Entry]) -> bool {
    later.first().is_some_and(|second| second.key == first.key)
}

#[inline(always)]
fn decline(body: Running) -> Relay {
    rarely();
    Relay::Declined(body)
}

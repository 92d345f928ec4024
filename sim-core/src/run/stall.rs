//! Noticing that processes keep moving while the clock stands still.

use std::panic::Location;

use crate::dialect::Yielding;
use crate::kernel::{Kernel, ProcessRef};
use crate::report::{ErrorKind, Problem};

/// Looks at a move now and then, and at every move once an instant has lasted suspiciously long.
pub(super) struct StallWatch {
    max_of_one: u64,
    max_of_all: u64,
    /// The instant last seen, and the number of the first move seen in it.
    time: f64,
    first_move: u64,
    /// The moves looked at are the same however the run is stepped or traced.
    next_look: u64,
    /// For each slot, the serial number of its process and the moves counted in this instant.
    counts: Vec<(u64, u64)>,
}

impl StallWatch {
    pub(super) fn new(max_of_one: u64, max_of_all: u64) -> Self {
        Self {
            max_of_one,
            max_of_all,
            time: f64::NAN,
            first_move: 0,
            next_look: 0,
            counts: Vec::new(),
        }
    }

    /// Is shown the move that `process` is about to make, and gives the next that it must be shown.
    pub(super) fn watch(&mut self, kernel: &Kernel, process: ProcessRef) -> Result<u64, Problem> {
        if kernel.moves.made() >= self.next_look {
            self.next_look = kernel.moves.made() + self.look(kernel, process)?;
        }
        Ok(self.next_look)
    }

    /// Says after how many moves to look again.
    fn look(&mut self, kernel: &Kernel, process: ProcessRef) -> Result<u64, Problem> {
        // A yield by a short delay moves the clock by one bit, which is no progress.
        let bits = kernel.now().to_bits().wrapping_sub(self.time.to_bits());
        let is_creeping = kernel.dialect.yielding == Yielding::ShortDelay
            && bits <= kernel.moves.made() - self.first_move;
        if kernel.now() != self.time && !is_creeping {
            (self.time, self.first_move) = (kernel.now(), kernel.moves.made());
            self.counts.clear();
        }
        let of_all = kernel.moves.made() - self.first_move + 1;
        if of_all > self.max_of_all {
            let what = format!("processes have moved more than {} times", self.max_of_all);
            return Err(stall(kernel, process, &what));
        }
        let interval = (self.max_of_one.min(self.max_of_all) / 2048).clamp(1, 4096);
        // In a large model, a few moves each are no cause for suspicion.
        let expected = if kernel.live > 1024 { 4 * kernel.live } else { 0 };
        if of_all < interval.max(expected) {
            return Ok(interval);
        }
        let index = process.index as usize;
        if self.counts.len() <= index {
            self.counts.resize(index + 1, (0, 0));
        }
        let (serial, count) = self.counts[index];
        let count = if serial == process.lineage() { count + 1 } else { 1 };
        self.counts[index] = (process.lineage(), count);
        if count > self.max_of_one {
            let what = format!("this process has moved more than {} times", self.max_of_one);
            return Err(stall(kernel, process, &what));
        }
        Ok(1)
    }
}

fn stall(kernel: &Kernel, process: ProcessRef, what: &str) -> Problem {
    let message = format!(
        "stall: {what} while the clock stood still. Look for a loop whose delay is 0, or too \
         small to change the time; if the moves are meant, raise `Simulation::stall_limits`"
    );
    let location = kernel.last_wait_of(process).map(Location::to_string);
    let problem = Problem::new(ErrorKind::Stall, message);
    problem.by(Some(kernel.name(process))).at(location)
}

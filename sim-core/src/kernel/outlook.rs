//! When the two-phase loop will next have something to do.

use super::Kernel;
use crate::lists::Entry;

impl Kernel {
    /// The time of the next event, whatever the horizon. It changes the order of no list.
    pub(crate) fn next_time(&mut self) -> Option<f64> {
        if self.is_any_ready() {
            return Some(self.now());
        }
        let is_due = |&entry: &Entry| entry.time() == self.now() && self.is_live_entry(entry);
        if self.transfer_resumes.is_some() && self.fel.due().iter().any(is_due) {
            return Some(self.now());
        }
        if self.live_internal == self.live && !self.has_end {
            return None;
        }
        if self.is_test_due()
            || self.polled.has_untested(&self.waits)
            || self.timeouts.iter().any(is_due)
        {
            return Some(self.now());
        }
        self.first_entry().map(Entry::time)
    }
}

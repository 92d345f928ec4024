//! What makes a piece of state readable in a condition.

use std::cell::OnceCell;
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

use super::is_tracking;
use crate::kernel::{Filter, WatchList, world};

/// The delay list of the conditions that have read some piece of state: a
/// [`Control`](crate::Control) without the value.
///
/// Keep one beside a field of an [`Element`](crate::Element). Call [`read`](Self::read) in the
/// field's getter and [`changed`](Self::changed) when it changes, and it reads as a control
/// variable. It costs next to nothing while no condition reads it.
pub struct Watchers(OnceCell<Rc<WatchList>>);

impl Watchers {
    /// An empty list.
    #[inline]
    pub fn new() -> Self {
        if world().changes.kind() == 0 { Self(OnceCell::new()) } else { Self::noting_changes() }
    }

    /// Some dialects must know of a change that no condition has asked for.
    #[cold]
    fn noting_changes() -> Self {
        let list = WatchList::default();
        list.note_changes(Location::caller());
        Self(Rc::new(list).into())
    }

    /// If a condition is being evaluated, notes that it depends on the state.
    #[inline(always)]
    pub fn read(&self) {
        if is_tracking() {
            self.read_any();
        }
    }

    /// Wakes the conditions that have read the state, to be tested again.
    #[inline(always)]
    pub fn changed(&self) {
        if self.0.get().is_some() {
            self.wake_all();
        }
    }

    #[cold]
    #[inline(never)]
    fn wake_all(&self) {
        if let Some(list) = self.waiting() {
            list.changed(None);
        }
    }

    #[cold]
    #[inline(never)]
    fn read_any(&self) {
        self.read_for(Filter::ANY, false);
    }

    /// Notes a test that the condition being evaluated has made, and the values that make it true.
    #[inline(always)]
    pub(super) fn read_for(&self, true_for: Filter, outcome: bool) {
        if !self.0.get().is_some_and(|list| world().reads.first(list, true_for, outcome)) {
            self.read_unusually(true_for, outcome);
        }
    }

    #[cold]
    #[inline(never)]
    fn read_unusually(&self, true_for: Filter, outcome: bool) {
        world().reads.variable(self.0.get_or_init(Rc::default), true_for, outcome);
    }

    #[inline(always)]
    pub(super) fn waiting(&self) -> Option<&WatchList> {
        self.0.get().map(|list| &**list).filter(|list| !list.is_empty())
    }
}

impl Default for Watchers {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Watchers {
    /// A condition that read this state must now be reading something else.
    #[inline]
    fn drop(&mut self) {
        self.changed();
    }
}

impl fmt::Debug for Watchers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Watchers").finish_non_exhaustive()
    }
}

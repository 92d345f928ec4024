//! What the condition being evaluated has read.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::ruled::Kinds;
use super::{Filter, Kernel, Site, TimerId, WatchList, world};

enum Read {
    Variable(Rc<WatchList>, Filter),
    /// The clock, in a comparison whose outcome next changes at this time, which may be infinite.
    Clock(f64),
}

pub(crate) struct Reads {
    /// Most conditions read one variable. It is kept here, unless `several` is in use.
    lone: Cell<Option<Rc<WatchList>>>,
    /// The values for which its comparison is true, in two halves. Stored as a `Filter`, they would
    /// be read back with one wide load, which stalls behind the two stores.
    lone_bounds: Cell<(u64, u64)>,
    lone_outcome: Cell<bool>,
    several: RefCell<Vec<Read>>,
    several_len: Cell<usize>,
}

impl Reads {
    pub(super) const fn new() -> Self {
        Self {
            several_len: Cell::new(0),
            lone: Cell::new(None),
            lone_bounds: Cell::new((0, 0)),
            lone_outcome: Cell::new(false),
            several: RefCell::new(Vec::new()),
        }
    }

    pub(super) fn swap(&self, other: &Self) {
        self.several_len.swap(&other.several_len);
        self.lone.swap(&other.lone);
        self.lone_bounds.swap(&other.lone_bounds);
        self.lone_outcome.swap(&other.lone_outcome);
        self.several.swap(&other.several);
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        let lone = self.lone.take();
        let len = if lone.is_some() { 1 } else { self.several_len.get() };
        std::mem::forget(self.lone.replace(lone));
        len
    }

    #[inline(always)]
    fn lone_filter(&self) -> Filter {
        let (low, high) = self.lone_bounds.get();
        Filter::new(low, high).changing(self.lone_outcome.get())
    }

    /// Notes a test of a variable, which is true for the values in `true_for`, and its outcome.
    #[inline]
    pub(crate) fn variable(&self, list: &Rc<WatchList>, true_for: Filter, outcome: bool) {
        if !self.first(list, true_for, outcome) {
            self.edit(|reads| reads.push(Read::Variable(list.clone(), true_for.changing(outcome))));
        }
    }

    /// [`variable`](Self::variable) if nothing has been read. Says whether that was so.
    #[inline(always)]
    pub(crate) fn first(&self, list: &Rc<WatchList>, true_for: Filter, outcome: bool) -> bool {
        if self.several_len.get() > 0 {
            super::rarely();
            return false;
        }
        if let Some(earlier) = self.lone.replace(Some(list.clone())) {
            Self::put_back(earlier);
            return false;
        }
        self.lone_bounds.set(true_for.bounds());
        self.lone_outcome.set(outcome);
        true
    }

    #[cold]
    #[inline(never)]
    fn put_back(lone: Rc<WatchList>) {
        world().reads.lone.set(Some(lone));
    }

    pub(crate) fn clock(&self, changes_at: f64) {
        self.edit(|reads| reads.push(Read::Clock(changes_at)));
    }

    pub(crate) fn forget(&self, range: Range<usize>) {
        self.edit(|reads| drop(reads.drain(range)));
    }

    #[inline(always)]
    pub(crate) fn clear(&self) {
        if self.lone.take().is_none() {
            Self::clear_several();
        }
    }

    #[cold]
    #[inline(never)]
    fn clear_several() {
        world().reads.edit(Vec::clear);
    }

    #[inline(always)]
    fn edit(&self, change: impl FnOnce(&mut Vec<Read>)) {
        let mut several = self.several.borrow_mut();
        several.extend(self.lone.take().map(|list| Read::Variable(list, self.lone_filter())));
        change(&mut several);
        self.several_len.set(several.len());
    }

    /// If one variable was read, offers its list to `join`, and says whether that did.
    #[inline(always)]
    pub(super) fn watch_lone(&self, join: impl FnOnce(&WatchList, Filter) -> bool) -> bool {
        let Some(list) = self.lone.take() else { return false };
        if join(&list, self.lone_filter()) {
            return true;
        }
        super::rarely();
        std::mem::forget(self.lone.replace(Some(list)));
        false
    }

    /// The kinds of the variables read, and the time at which the clock next matters. `None` if
    /// only the clock was read.
    pub(super) fn summary(&self, site: Site) -> Option<(Kinds, f64)> {
        let (mut kinds, mut alarm) = (None, f64::INFINITY);
        self.edit(|reads| {
            for read in reads {
                match read {
                    Read::Variable(list, _) => *kinds.get_or_insert(0) |= list.note_changes(site),
                    Read::Clock(time) => alarm = alarm.min(*time),
                }
            }
        });
        Some((kinds?, alarm))
    }

    /// Puts a wait on the delay list of each variable read, and on the FEL if the clock was.
    pub(crate) fn watch(&self, kernel: &mut Kernel, index: u32, site: Site, clock_wakes: bool) {
        let mut alarm = f64::INFINITY;
        self.edit(|reads| {
            // There is seldom more than one, for which a drain costs more.
            reads.reverse();
            while let Some(read) = reads.pop() {
                match read {
                    Read::Variable(list, filter) => {
                        list.join(kernel, kernel.key_of(index), filter, site)
                    }
                    Read::Clock(time) => alarm = alarm.min(time),
                }
            }
        });
        if clock_wakes && alarm < f64::INFINITY {
            kernel.set_timer(TimerId::of_wait(index), alarm);
        }
    }
}

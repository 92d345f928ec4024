//! Records of the waits that the kernel itself ends: conditions, timers, joins and the like.

use std::mem;
use std::panic::Location;
use std::task::{Context, Poll, Waker};

use super::access::{prefetch, short_cut};
use super::fel::Timer;
use super::{
    Kernel, Note, ProcessRef, Site, Sleeper, TimerId, foreign_waker, kernel, state, visit, world,
};
use crate::lists::{Links, Node, linked};

#[derive(Clone, Copy)]
pub(crate) enum Cause {
    Vacant,
    /// A delay that a pause freezes.
    Advance,
    /// A time that comes whether or not the process is paused.
    Deadline,
    /// A deadline that comes at the end of its instant.
    Timeout,
    Condition,
    Polled,
    Dormant,
    Interrupt,
    /// The end of the process that is the record's `subject`.
    Join,
}

/// What a timer needs when it is due comes first, so that it lies in two cache lines at most.
#[repr(C)]
pub(crate) struct WaitRecord {
    pub(super) timer: Timer,
    /// For a join, the slot of the other process, which its handle keeps from being reused.
    pub(crate) subject: u32,
    /// For a polled condition, that of its process.
    pub(crate) priority: i32,
    pub(crate) cause: Cause,
    pub(crate) site: Site,
    pub(crate) sleeper: Sleeper,
    /// Unique to this sleep, and zero once it has been ended. Lists of waits hold the stamp, so
    /// that leaving them takes nothing but a change to it.
    pub(crate) stamp: u64,
    /// The first stamp of the wait: its place among those woken together.
    pub(crate) ticket: u64,
    pub(crate) since: f64,
    /// For a related condition, its text if that is known.
    pub(crate) text: Option<&'static &'static str>,
    links: Links,
}

linked!(WaitRecord);

impl WaitRecord {
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(self);
        prefetch(std::ptr::from_ref(self).cast::<u8>().wrapping_add(63));
    }

    pub(super) fn blank() -> Self {
        Self {
            links: Links::UNLINKED,
            stamp: 0,
            ticket: 0,
            sleeper: Sleeper::NOBODY,
            cause: Cause::Vacant,
            site: Location::caller(),
            since: 0.0,
            timer: Timer::new(),
            text: None,
            subject: 0,
            priority: 0,
        }
    }
}

impl Node for WaitRecord {
    type Rank = i64;

    fn rank(&self) -> i64 {
        -i64::from(self.priority)
    }
}

/// One sleep of one wait.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WaitKey {
    pub(super) index: u32,
    pub(super) stamp: u64,
    /// The slot of its process, unless it has changed hands. Saves waiting for the record to load.
    pub(super) slot: u32,
}

/// Waits for one thing, oldest first. Those that have left are swept out whenever it is full.
pub(crate) struct Listeners(Vec<WaitKey>);

impl Listeners {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn take(&mut self) -> Self {
        mem::replace(self, Self::new())
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn sweep(&mut self, kernel: &Kernel) {
        self.0.retain(|&key| kernel.is_asleep(key));
    }

    pub(super) fn keys(&self) -> &[WaitKey] {
        &self.0
    }
}

/// Ends all these waits, and says whether there were any.
pub(crate) fn notify_all(listeners: Listeners) -> bool {
    let notify = |any, &key| notify_key(key) | any;
    listeners.0.iter().fold(false, notify)
}

#[inline(never)]
pub(super) fn notify_key(key: WaitKey) -> bool {
    let mut kernel = world().kernel.borrow_mut();
    if !kernel.is_asleep(key) {
        return false;
    }
    if let Some(waker) = kernel.notify(key.index) {
        drop(kernel);
        waker.wake();
    }
    true
}

/// [`notify_key`] for when the CEL is empty and the waker is ours, which calls nothing.
#[inline(always)]
pub(super) fn notify_key_quickly(key: WaitKey) {
    if !short_cut::notify_alone(key) {
        super::rarely();
        notify_key(key);
    }
}

/// A future's hold on its wait record, which it gives up when dropped.
#[derive(Debug)]
pub(crate) struct Wait {
    pub(crate) world: u32,
    pub(crate) index: u32,
}

impl Wait {
    /// Makes the Active process wait. `then` can fill in the record, or set its timer.
    #[inline(always)]
    pub(crate) fn begin(
        context: &Context<'_>,
        cause: Cause,
        site: Site,
        then: impl FnOnce(&mut Kernel, u32),
    ) -> Self {
        let waker = foreign_waker(context);
        let kernel = &mut *world().kernel.borrow_mut();
        let process = kernel.waiter(site);
        let (index, record) = kernel.waits.occupy(WaitRecord::blank);
        kernel.stamps += 1;
        (record.stamp, record.ticket, record.since) =
            (kernel.stamps, kernel.stamps, world().now.get());
        (record.cause, record.site, record.sleeper.process) = (cause, site, process);
        // A vacant record has no waker to drop.
        mem::forget(mem::replace(&mut record.sleeper.waker, waker));
        if let Cause::Polled = cause {
            record.priority = kernel.processes[process.index].priority;
            kernel.polled.join(&mut kernel.waits, index);
            kernel.set_layered(true);
        }
        then(kernel, index);
        kernel.enlist(index, cause);
        kernel.note_cause(index, cause);
        Self { world: kernel.id, index }
    }

    /// Ready once the wait has been ended.
    #[inline(always)]
    pub(crate) fn poll(&self, context: &Context<'_>) -> Poll<()> {
        if self.has_ended() {
            return Poll::Ready(());
        }
        self.sleep_on(context);
        Poll::Pending
    }

    #[inline(always)]
    fn has_ended(&self) -> bool {
        let kernel = world().kernel.borrow();
        kernel.id == self.world && kernel.waits[self.index].stamp == 0
    }

    /// For a related condition: gives up the record if the wait has been ended, after which this
    /// must be forgotten. The record keeps the wait's ticket and starting time until it is reused.
    #[inline(always)]
    pub(crate) fn give_up_if_ended(&self) -> bool {
        #[cold]
        #[inline(never)]
        fn clear_timer(index: u32) {
            kernel(|kernel| kernel.unlist(index, false));
        }

        let &Self { world: home, index } = self;
        let Some(has_timer) = short_cut::give_up_ended_wait(home, index) else { return false };
        if has_timer {
            clear_timer(index);
        }
        true
    }

    /// Goes on waiting, for whoever polls now. If the wait had been ended, it begins a new sleep
    /// and keeps its place.
    #[cold]
    #[inline(never)]
    pub(crate) fn sleep_on(&self, context: &Context<'_>) {
        let waker = foreign_waker(context);
        let earlier = kernel(|kernel| {
            kernel.check_home(self.world);
            let site = kernel.waits[self.index].site;
            let process = kernel.waiter(site);
            let record = &mut kernel.waits[self.index];
            let (cause, earlier) = (record.cause, record.sleeper.process);
            let wakers = record.sleeper.waker.as_ref().zip(waker.as_ref());
            let is_shared = earlier != process && wakers.is_some_and(|(a, b)| a.will_wake(b));
            let earlier_waker = mem::replace(&mut record.sleeper, Sleeper { process, waker }).waker;
            let changed_hands = earlier != process && cause.is_listed_with_its_process();
            if record.stamp == 0 || changed_hands {
                kernel.stamps += 1;
                record.stamp = kernel.stamps;
                kernel.enlist(self.index, cause);
                let timer = TimerId::of_wait(self.index);
                match cause {
                    // Under `Shared` it is the work of no one process, so no pause stops it.
                    Cause::Advance if is_shared => {
                        kernel.waits[self.index].cause = Cause::Deadline;
                        kernel.thaw(timer);
                    }
                    Cause::Advance => kernel.follow_pause(timer, process.index),
                    _ => {}
                }
            }
            kernel.note_cause(self.index, cause);
            earlier_waker
        });
        drop(earlier);
    }
}

impl Drop for Wait {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn vacate(world: u32, index: u32) {
            visit(world, move || kernel(|kernel| kernel.vacate_wait(index)));
        }

        vacate(self.world, self.index);
    }
}

impl Cause {
    fn is_listed_with_its_process(self) -> bool {
        matches!(
            self,
            Self::Advance | Self::Deadline | Self::Timeout | Self::Dormant | Self::Interrupt
        )
    }
}

impl Kernel {
    /// What a frozen `advance` waits on.
    pub(crate) const PAUSED: &str = "a call of `resume`";

    #[inline(always)]
    pub(super) fn is_asleep(&self, key: WaitKey) -> bool {
        self.waits[key.index].stamp == key.stamp
    }

    #[inline(always)]
    pub(super) fn key_of(&self, index: u32) -> WaitKey {
        let stamp = self.waits[index].stamp;
        WaitKey { index, stamp, slot: self.active }
    }

    /// Ends a wait. Gives the waker to wake, if it is not ours.
    #[inline(always)]
    #[must_use]
    pub(super) fn notify(&mut self, index: u32) -> Option<Waker> {
        let record = &mut self.waits[index];
        if mem::take(&mut record.stamp) == 0 {
            return None;
        }
        let (process, waker) = (record.sleeper.process, record.sleeper.waker.take());
        self.rouse(process, waker)
    }

    #[inline(always)]
    fn enlist(&mut self, index: u32, cause: Cause) {
        match cause {
            Cause::Join => {
                self.listen(index, self.waits[index].subject, |extra| &mut extra.joiners)
            }
            Cause::Deadline | Cause::Timeout if self.waits[index].sleeper.waker.is_none() => {}
            Cause::Advance | Cause::Deadline | Cause::Timeout => {
                self.listen(index, self.active, |extra| &mut extra.timers)
            }
            Cause::Dormant => self.listen(index, self.active, |extra| &mut extra.dormancies),
            Cause::Interrupt => self.listen(index, self.active, |extra| &mut extra.interruptibles),
            _ => {}
        }
    }

    fn listen(&mut self, index: u32, process: u32, list: fn(&mut super::Extra) -> &mut Listeners) {
        let mut keys = list(self.extra_mut(process)).take().0;
        if keys.len() == keys.capacity() {
            keys.retain(|&key| self.is_asleep(key));
            keys.reserve(keys.len());
        }
        keys.push(self.key_of(index));
        list(self.extra_mut(process)).0 = keys;
    }

    /// Whether any of the process's listed timers is still set. Drops those that it passes over.
    pub(super) fn has_listed_timer(&mut self, process: u32) -> bool {
        let Some(extra) = self.extras.get_mut(self.processes[process].extra) else {
            return false;
        };
        let keys = &mut extra.timers.0;
        while keys.pop_if(|key| self.waits[key.index].stamp != key.stamp).is_some() {}
        !keys.is_empty()
    }

    #[inline(always)]
    fn note_cause(&mut self, index: u32, cause: Cause) {
        let bit = match cause {
            Cause::Vacant | Cause::Interrupt => return,
            Cause::Advance | Cause::Deadline | Cause::Timeout => state::TIME_DELAYED,
            Cause::Dormant => state::DORMANT,
            Cause::Condition | Cause::Polled | Cause::Join => state::CONDITION_DELAYED,
        };
        self.note_wait(bit, move |kernel| Note {
            kind: bit,
            list: if bit == state::CONDITION_DELAYED {
                kernel.describe(index)
            } else {
                String::new()
            },
            site: kernel.waits[index].site,
            timer: Some(TimerId::of_wait(index)),
        });
    }

    /// What a wait is for, as traces and reports put it.
    pub(crate) fn describe(&self, index: u32) -> String {
        let WaitRecord { cause, site, text, subject, .. } = self.waits[index];
        match cause {
            Cause::Condition => {
                text.map_or_else(|| format!("the condition at {site}"), |text| format!("`{text}`"))
            }
            Cause::Polled => format!("the polled condition at {site}"),
            Cause::Join => format!("the end of {}", self.name(self.process_at(subject))),
            Cause::Dormant => "a call of `reactivate`".to_owned(),
            Cause::Interrupt => "an interrupt".to_owned(),
            Cause::Advance => Self::PAUSED.to_owned(),
            Cause::Vacant | Cause::Deadline | Cause::Timeout => "the clock".to_owned(),
        }
    }

    #[inline(always)]
    fn vacate_wait(&mut self, index: u32) -> Option<Waker> {
        let record = &mut self.waits[index];
        record.stamp = 0;
        let waker = record.sleeper.waker.take();
        let is_polled = matches!(mem::replace(&mut record.cause, Cause::Vacant), Cause::Polled);
        if is_polled || !record.timer.is_idle() {
            self.unlist(index, is_polled);
        }
        self.waits.vacate(index);
        waker
    }

    #[cold]
    #[inline(never)]
    fn unlist(&mut self, index: u32, is_polled: bool) {
        self.clear_timer(TimerId::of_wait(index));
        if is_polled {
            self.polled.leave(&mut self.waits, index);
        }
    }

    /// The line at which a Ready process waited, if that is known.
    pub(crate) fn last_wait_of(&self, process: ProcessRef) -> Option<Site> {
        let own = self.processes[process.index].timer_site;
        own.filter(|_| self.own_timer_fired(process.index)).or_else(|| {
            let mut records = self.waits.records.iter();
            let record = records.find(|record| {
                record.sleeper.process == process && !matches!(record.cause, Cause::Vacant)
            });
            record.map(|record| record.site).or_else(|| self.site_of_event(process))
        })
    }

    /// The waits in progress, each with its live process.
    pub(crate) fn sleeping(&self) -> impl Iterator<Item = (u32, ProcessRef)> {
        let asleep = self.waits.iter().filter(|(_, record)| record.stamp != 0);
        let asleep = asleep.map(|(index, record)| (index, record.sleeper.process));
        asleep.filter(|&(_, process)| self.is_live(process))
    }
}

//! The list of those who wait for an element.

use std::fmt;
use std::mem;
use std::panic::Location;
use std::sync::Arc;
use std::task::{Context, Poll};

use super::Rank;
use crate::control::Watchers;
use crate::kernel::{
    Note, ProcessRef, Site, Sleeper, fail, foreign_waker, is_ours, kernel, short_cut, state, world,
};
use crate::lists::{Links, Node, Pool, Ranked, linked};
use crate::process::current;
use crate::report::{Holder, Line, Survey, Waiter};

/// A ranked line of Condition-Delayed processes, each with a request of type `T`.
///
/// Keep one in an [`Element`](crate::Element). A waiting future [`join`](Self::join)s on its first
/// poll and [`poll`](Self::poll)s its [`Ticket`] after that. The element decides whom to
/// [`serve`](Self::serve). Whoever has the ticket must [`leave`](Self::leave) in the end, at the
/// latest in its `Drop`; until then a served request stays on record, as a holder.
///
/// No operation scans the list. The [crate's page](crate#building-a-block) has an example.
pub struct DelayList<T> {
    name: Arc<str>,
    entries: Pool<Entry<T>>,
    line: Ranked<Rank>,
    /// The state of those who wait.
    state: u8,
    len: usize,
    watchers: Watchers,
}

/// Stands for one request on a [`DelayList`], until it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    index: u32,
    generation: u32,
}

struct Entry<T> {
    links: Links,
    /// Counts the requests that have left this entry.
    generation: u32,
    waiting: bool,
    /// Whether a future waits on it. One that has been put back in line has none until it is polled.
    asleep: bool,
    rank: Rank,
    /// `None` while the entry is vacant.
    request: Option<T>,
    sleeper: Sleeper,
    since: f64,
    site: Site,
}

linked!(Entry<T>);

impl<T> Entry<T> {
    fn blank() -> Self {
        Self {
            links: Links::UNLINKED,
            generation: 0,
            waiting: false,
            asleep: false,
            rank: Rank::new(0),
            request: None,
            sleeper: Sleeper::NOBODY,
            since: 0.0,
            site: Location::caller(),
        }
    }
}

impl<T> Node for Entry<T> {
    type Rank = Rank;

    #[inline(always)]
    fn rank(&self) -> Rank {
        self.rank
    }
}

impl<T> DelayList<T> {
    /// An empty list, called `name` in traces and reports.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            entries: Pool::new(),
            line: Ranked::new(),
            state: state::CONDITION_DELAYED,
            len: 0,
            watchers: Watchers::new(),
        }
    }

    /// An empty user-managed list: those on it are Dormant rather than Condition-Delayed.
    pub fn user_managed(name: &str) -> Self {
        Self { state: state::DORMANT, ..Self::new(name) }
    }

    /// How many wait. It reads as a control variable.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.watchers.read();
        self.len
    }

    /// Whether nobody waits. It reads as a control variable.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The first in line.
    #[inline(always)]
    pub fn first(&self) -> Option<Ticket> {
        self.line.first().map(|index| self.ticket(index))
    }

    /// The one behind this waiter.
    #[track_caller]
    pub fn after(&self, ticket: Ticket) -> Option<Ticket> {
        let behind = self.line.after(&self.entries, ticket.index);
        behind.filter(|_| self.is_waiting(ticket)).map(|index| self.ticket(index))
    }

    /// Those who wait, in order.
    pub fn iter(&self) -> impl Iterator<Item = Ticket> {
        self.line.iter(&self.entries).map(|index| self.ticket(index))
    }

    /// Puts the Active process in line. `location` is the line of the model that waits.
    #[inline(always)]
    pub fn join(
        &mut self,
        rank: Rank,
        request: T,
        context: &Context<'_>,
        location: &'static Location<'static>,
    ) -> Ticket {
        // With the one call first, nothing need be saved across it.
        self.entries.make_room(Entry::blank);
        let mut kernel = world().kernel.borrow_mut();
        let process = kernel.waiter(location);
        kernel.processes[process.index].state |= self.state;
        let ticket = self.occupy(rank, request, process, location, true);
        if !is_ours(context) || kernel.is_traced() {
            drop(kernel);
            self.sleep_on(ticket.index, context);
        } else {
            drop(kernel);
        }
        self.enter_line(ticket.index, rank);
        ticket
    }

    #[inline(always)]
    fn enter_line(&mut self, index: u32, rank: Rank) {
        self.line.push_back_ranked(&mut self.entries, index, rank);
        self.len += 1;
        self.watchers.changed();
    }

    /// Puts a served request back in line, as for a holder that is preempted. Serving it again
    /// wakes nobody, unless it has been polled since.
    #[track_caller]
    pub fn requeue(&mut self, ticket: Ticket, rank: Rank) {
        let entry = self.entry_mut(ticket);
        if entry.waiting {
            fail("`DelayList::requeue` was given a ticket that is in line already");
        }
        (entry.rank, entry.since) = (rank, world().now.get());
        (entry.waiting, entry.asleep) = (true, false);
        self.enter_line(ticket.index, rank);
    }

    /// Moves a waiter to another list without waking it. Its future must learn the new ticket.
    #[track_caller]
    pub fn transfer(&mut self, ticket: Ticket, to: &mut Self, rank: Rank) -> Ticket {
        let entry = self.entry_mut(ticket);
        if !entry.waiting {
            fail("`DelayList::transfer` was given a ticket that has been served");
        }
        let (sleeper, site) = (mem::replace(&mut entry.sleeper, Sleeper::NOBODY), entry.site);
        to.entries.make_room(Entry::blank);
        let moved = to.occupy(rank, self.leave(ticket), sleeper.process, site, true);
        kernel(|kernel| {
            if kernel.is_traced() {
                kernel.trace_transfer(sleeper.process, &to.name, site);
            }
        });
        to.entries[moved.index].sleeper = sleeper;
        to.enter_line(moved.index, rank);
        moved
    }

    /// Puts a served request down to the Active process, to which its guard has moved.
    #[track_caller]
    pub fn adopt(&mut self, ticket: Ticket) {
        self.entry_mut(ticket).sleeper.process = current();
    }

    /// Records a request of the Active process as served without its having waited.
    #[inline(always)]
    pub fn admit(
        &mut self,
        rank: Rank,
        request: T,
        location: &'static Location<'static>,
    ) -> Ticket {
        self.entries.make_room(Entry::blank);
        let process = kernel(|kernel| kernel.waiter(location));
        self.occupy(rank, request, process, location, false)
    }

    /// Takes a waiter out of the line and makes its process Ready.
    #[inline(always)]
    #[track_caller]
    pub fn serve(&mut self, ticket: Ticket) {
        let entry = self.entry_mut(ticket);
        if !mem::take(&mut entry.waiting) {
            fail("`DelayList::serve` was given a ticket that has been served already");
        }
        if !entry.asleep
            || entry.sleeper.waker.is_some()
            || !short_cut::wake_alone(entry.sleeper.process)
        {
            self.rouse(ticket.index);
        }
        self.line.remove(&mut self.entries, ticket.index);
        self.len -= 1;
        self.watchers.changed();
    }

    #[inline(never)]
    fn rouse(&mut self, index: u32) {
        let entry = &mut self.entries[index];
        let (process, waker) = (entry.sleeper.process, entry.sleeper.waker.take());
        if entry.asleep
            && let Some(waker) = kernel(|kernel| kernel.rouse(process, waker))
        {
            waker.wake();
        }
    }

    /// Ready once the request has been served. Until then, it notes whom to wake.
    #[inline(always)]
    #[track_caller]
    pub fn poll(&mut self, ticket: Ticket, context: &Context<'_>) -> Poll<()> {
        if !self.entry(ticket).waiting {
            return Poll::Ready(());
        }
        self.sleep_on(ticket.index, context);
        Poll::Pending
    }

    #[cold]
    #[inline(never)]
    fn sleep_on(&mut self, index: u32, context: &Context<'_>) {
        let waker = foreign_waker(context);
        let process = kernel(|kernel| {
            let site = self.entries[index].site;
            let process = kernel.waiter(site);
            kernel.note_wait(self.state, |_| Note::new(self.state, self.name.to_string(), site));
            process
        });
        let entry = &mut self.entries[index];
        (entry.sleeper, entry.asleep) = (Sleeper { process, waker }, true);
    }

    /// Removes a request, whether it waits or has been served, and gives it back.
    #[inline(always)]
    #[track_caller]
    pub fn leave(&mut self, ticket: Ticket) -> T {
        if self.entry(ticket).waiting {
            self.leave_line(ticket.index);
        } else if world().ending.get() {
            self.note_release(ticket.index);
        }
        let Some(entry) = self.entries.vacate_if(ticket.index, |_| true) else { refuse_ticket() };
        entry.generation = entry.generation.wrapping_add(1);
        entry.request.take().unwrap_or_else(|| refuse_ticket())
    }

    #[cold]
    #[inline(never)]
    fn leave_line(&mut self, index: u32) {
        let entry = &mut self.entries[index];
        (entry.waiting, entry.sleeper.waker) = (false, None);
        self.line.remove(&mut self.entries, index);
        self.len -= 1;
        self.watchers.changed();
    }

    #[cold]
    fn note_release(&self, index: u32) {
        let world = world();
        if let Some(custody) = &mut *world.custody.borrow_mut() {
            custody.released(&self.name, index);
        }
    }

    /// Whether the request is still in line.
    #[inline(always)]
    #[track_caller]
    pub fn is_waiting(&self, ticket: Ticket) -> bool {
        self.entry(ticket).waiting
    }

    /// The request.
    #[inline(always)]
    #[track_caller]
    pub fn request(&self, ticket: Ticket) -> &T {
        self.entry(ticket).request.as_ref().unwrap_or_else(|| refuse_ticket())
    }

    /// The request, to change: for instance, to put in what it is served with.
    #[inline(always)]
    #[track_caller]
    pub fn request_mut(&mut self, ticket: Ticket) -> &mut T {
        self.entry_mut(ticket).request.as_mut().unwrap_or_else(|| refuse_ticket())
    }

    /// The rank of the request.
    #[inline(always)]
    #[track_caller]
    pub fn rank(&self, ticket: Ticket) -> Rank {
        self.entry(ticket).rank
    }

    /// When the request was made.
    #[inline(always)]
    #[track_caller]
    pub fn since(&self, ticket: Ticket) -> f64 {
        self.entry(ticket).since
    }

    /// The process that made the request, or that polled it last.
    #[track_caller]
    pub fn process(&self, ticket: Ticket) -> ProcessRef {
        self.entry(ticket).sleeper.process
    }

    /// Shows those who wait. `describe` gives words that follow "waits on *name*", such as
    /// "for 2 units", or an empty string.
    pub fn show_waiters(&self, survey: &mut Survey, describe: impl Fn(&T) -> String) {
        let waiter = |ticket| {
            let entry = self.entry(ticket);
            Waiter {
                process: entry.sleeper.process.who(),
                request: describe(self.request(ticket)),
                displaced: !entry.asleep,
                since: entry.since,
                location: entry.site,
            }
        };
        survey.lines.push(Line {
            name: self.name.clone(),
            waiters: self.iter().map(waiter).collect(),
            holders: Vec::new(),
            relief_expected: false,
            is_user_managed: self.state == state::DORMANT,
        });
    }

    /// Like [`show_waiters`](Self::show_waiters), and shows the served requests as the holders
    /// for whom the others wait.
    pub fn show_waiters_and_holders(&self, survey: &mut Survey, describe: impl Fn(&T) -> String) {
        self.show_waiters(survey, describe);
        let served = |(_, entry): &(_, &Entry<T>)| entry.request.is_some() && !entry.waiting;
        let holder = |(ticket, entry): (_, &Entry<T>)| Holder {
            ticket,
            process: Some(entry.sleeper.process.who()),
        };
        if let Some(line) = survey.lines.last_mut() {
            line.holders = self.entries.iter().filter(served).map(holder).collect();
        }
    }

    #[inline(always)]
    fn occupy(
        &mut self,
        rank: Rank,
        request: T,
        process: ProcessRef,
        site: Site,
        waiting: bool,
    ) -> Ticket {
        let (index, entry) = self.entries.occupy_room();
        (entry.rank, entry.since, entry.site) = (rank, world().now.get(), site);
        (entry.waiting, entry.asleep, entry.sleeper.process) = (waiting, waiting, process);
        // A vacant entry has no request to drop, and no waker.
        mem::forget(entry.request.replace(request));
        let generation = entry.generation;
        Ticket { index, generation }
    }

    #[inline(always)]
    fn ticket(&self, index: u32) -> Ticket {
        let generation = self.entries[index].generation;
        Ticket { index, generation }
    }

    #[inline(always)]
    #[track_caller]
    fn entry(&self, ticket: Ticket) -> &Entry<T> {
        match self.entries.records.get(ticket.index as usize) {
            Some(entry) if entry.generation == ticket.generation => entry,
            _ => refuse_ticket(),
        }
    }

    #[inline(always)]
    #[track_caller]
    fn entry_mut(&mut self, ticket: Ticket) -> &mut Entry<T> {
        match self.entries.get_mut(ticket.index) {
            Some(entry) if entry.generation == ticket.generation => entry,
            _ => refuse_ticket(),
        }
    }
}

#[cold]
#[track_caller]
fn refuse_ticket() -> ! {
    fail("this ticket has left its `DelayList`, or is from another; a ticket leaves only once")
}

impl<T: fmt::Debug> fmt::Debug for DelayList<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let requests = self.iter().map(|ticket| self.request(ticket));
        out.debug_list().entries(requests).finish()
    }
}

//! What the elements with a line of waiting processes share: the line, and the future that waits.

mod fused;
mod keyed;
mod waiting;

use std::panic::Location;
use std::task::{Context, Poll, ready};

pub(crate) use fused::fused;
pub(crate) use keyed::Keyed;
use sim_core::{DelayList, Rank, Survey, Ticket, current_priority, now};
pub(crate) use waiting::{Request, Waiting};

use crate::statistics::Waits;

/// A line of the model's source.
pub(crate) type Site = &'static Location<'static>;

/// A delay list with figures, of those who ask for an `A` and are served with a `G`.
pub(crate) struct Line<A, G> {
    list: DelayList<Entry<A, G>>,
    pub(crate) waits: Waits,
}

struct Entry<A, G> {
    ask: A,
    /// What it was served with, and how long it had waited then.
    grant: Option<(G, f64)>,
}

impl<A, G> Line<A, G> {
    pub(crate) fn new(name: &str) -> Self {
        Self { list: DelayList::new(name), waits: Waits::new() }
    }

    pub(crate) fn user_managed(name: &str) -> Self {
        Self { list: DelayList::user_managed(name), waits: Waits::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    #[inline(always)]
    pub(crate) fn first(&self) -> Option<Ticket> {
        self.list.first()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Ticket> {
        self.list.iter()
    }

    pub(crate) fn find(&self, mut wanted: impl FnMut(&A) -> bool) -> Option<Ticket> {
        self.iter().find(|&ticket| wanted(self.ask(ticket)))
    }

    pub(crate) fn ask(&self, ticket: Ticket) -> &A {
        &self.list.request(ticket).ask
    }

    pub(crate) fn ask_mut(&mut self, ticket: Ticket) -> &mut A {
        &mut self.list.request_mut(ticket).ask
    }

    pub(crate) fn is_waiting(&self, ticket: Ticket) -> bool {
        self.list.is_waiting(ticket)
    }

    pub(crate) fn process(&self, ticket: Ticket) -> sim_core::ProcessRef {
        self.list.process(ticket)
    }

    /// Whether the Active process would be first if it joined.
    pub(crate) fn would_lead(&self) -> bool {
        self.first().is_none_or(|first| Rank::new(current_priority()) < self.list.rank(first))
    }

    /// Joins with the priority of the Active process.
    pub(crate) fn join(&mut self, ask: A, context: &Context<'_>, site: Site) -> Ticket {
        self.join_at(Rank::new(current_priority()), ask, context, site)
    }

    #[inline(never)]
    pub(crate) fn join_at(
        &mut self,
        rank: Rank,
        ask: A,
        context: &Context<'_>,
        site: Site,
    ) -> Ticket {
        self.waits.join(now());
        self.list.join(rank, Entry { ask, grant: None }, context, site)
    }

    #[inline(always)]
    pub(crate) fn serve(&mut self, ticket: Ticket, grant: G) {
        let waited = now() - self.list.since(ticket);
        self.list.request_mut(ticket).grant = Some((grant, waited));
        self.list.serve(ticket);
        self.waits.leave(now());
    }

    /// Serves the first `count`, or all if they are fewer, and says how many that was.
    pub(crate) fn serve_first(&mut self, count: usize, mut grant: impl FnMut() -> G) -> usize {
        (0..count).map_while(|_| self.first().map(|first| self.serve(first, grant()))).count()
    }

    /// A wait counts when its process takes the grant up, so one that is passed on does not.
    #[inline]
    pub(crate) fn take_up(&mut self, ticket: Ticket, context: &Context<'_>) -> Poll<(A, G)> {
        ready!(self.list.poll(ticket, context));
        let Entry { ask, grant } = self.list.leave(ticket);
        let (grant, waited) = grant.expect("one who is served has a grant");
        self.waits.count(waited);
        Poll::Ready((ask, grant))
    }

    /// Takes a request out. If it had been served, the caller must pass the grant on.
    pub(crate) fn withdraw(&mut self, ticket: Ticket) -> (A, Option<G>) {
        let Entry { ask, grant } = self.list.leave(ticket);
        if grant.is_none() {
            self.waits.leave(now());
        }
        (ask, grant.map(|(grant, _)| grant))
    }

    /// Ends a wait here, and begins one there.
    pub(crate) fn transfer(&mut self, ticket: Ticket, to: &mut Self, rank: Rank) -> Ticket {
        self.waits.count(now() - self.list.since(ticket));
        self.waits.leave(now());
        to.waits.join(now());
        self.list.transfer(ticket, &mut to.list, rank)
    }

    pub(crate) fn survey(&self, survey: &mut Survey, describe: impl Fn(&A) -> String) {
        self.list.show_waiters(survey, |entry| describe(&entry.ask));
    }
}

//! The rules that say who gets free units: the order of the line, and who may pass whom.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Context;

use sim_core::dialect::FirstInLine;
use sim_core::{Rank, Ticket, current, current_priority, fail_at, now};

use super::attached::Attached;
use super::state::{Request, State};
use super::{Discipline, Resource};
use crate::line::Site;

/// What a process asks for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub(super) units: u32,
    pub(super) priority: Option<i32>,
    pub(super) key: Option<f64>,
    /// The number of its attached queue, or zero.
    pub(super) queue: u32,
}

impl Terms {
    pub(super) const ONE: Self = Self { units: 1, priority: None, key: None, queue: 0 };

    #[inline(always)]
    pub(super) fn request(self) -> Request {
        let priority = self.priority.unwrap_or_else(current_priority);
        Request { units: self.units, priority, waited: 0.0 }
    }
}

/// Ties a request to its process's requests in other lines. Such requests evict nobody.
#[derive(Clone)]
pub(super) enum Group {
    /// All are granted at once. While another resource holds them up, those behind may pass.
    /// It holds the tickets, and the resource of this one.
    All(Rc<RefCell<Vec<(Resource, Ticket)>>>, Resource),
    /// The first to be granted is the only one. It puts its resource into the cell.
    Any(Rc<Cell<Option<Resource>>>, Resource),
}

/// Where the hand-over goes on after it has looked at one waiter.
pub(super) enum Verdict {
    Next,
    StartOver,
    Stop,
}

/// Adds to the rank of a request's priority what the discipline orders by. It is the `joined`th.
pub(super) fn ranked(
    rank: Rank,
    discipline: Discipline,
    terms: Terms,
    joined: u64,
    site: Site,
) -> Rank {
    match (discipline, terms.key) {
        (Discipline::Key, Some(key)) => rank.key(key),
        (Discipline::Key, None) => {
            fail_at(site, "this resource ranks by key; ask with `.seize().key(..)`")
        }
        (_, Some(_)) => fail_at(
            site,
            "this request has a key, which its resource would ignore; build the resource with \
             `.discipline(Discipline::Key)`",
        ),
        (Discipline::Lifo, None) => rank.key(-(joined as f64)),
        (Discipline::Priority | Discipline::Fifo, None) => rank,
    }
}

impl State {
    /// Grants a new request or puts it in line. Says whether it was granted.
    #[inline(always)]
    pub(super) fn request(
        &mut self,
        terms: Terms,
        context: &Context<'_>,
        site: Site,
    ) -> (Ticket, bool) {
        if !self.is_plain || terms.key.is_some() {
            return self.request_by_rules(terms, context, site);
        }
        let request = terms.request();
        if let Some(ticket) = self.admit_plainly(&request, site) {
            return (ticket, true);
        }
        self.waits.join(now());
        (self.line.join(Rank::new(request.priority), request, context, site), false)
    }

    /// Grants a new request if that can be done at once, under the default rules.
    #[inline(always)]
    fn admit_plainly(&mut self, request: &Request, site: Site) -> Option<Ticket> {
        let rank = Rank::new(request.priority);
        let leads = || self.line.first().is_none_or(|first| rank < self.line.rank(first));
        (self.fits(request.units) && leads())
            .then(|| self.admit(rank, request.units, request.priority, site))
    }

    #[inline(never)]
    fn request_by_rules(
        &mut self,
        terms: Terms,
        context: &Context<'_>,
        site: Site,
    ) -> (Ticket, bool) {
        match self.try_request(terms, site) {
            Some(ticket) => (ticket, true),
            None => (self.join(terms, None, context, site), false),
        }
    }

    /// Grants a new request if that can be done at once, by eviction if need be.
    pub(super) fn try_request(&mut self, terms: Terms, site: Site) -> Option<Ticket> {
        if self.is_plain && terms.key.is_none() {
            return self.admit_plainly(&terms.request(), site);
        }
        let (request, rank) = (terms.request(), self.rank(terms, site));
        let is_behind = |ticket| rank < self.line.rank(ticket);
        let has_room = if terms.queue != 0 {
            self.passes_queue(terms, site)
        } else if self.fits(request.units) {
            self.may_have(request.units, None, is_behind)
        } else {
            self.is_clear_ahead(is_behind)
                && self.make_room(request.units, request.priority, current())
        };
        let ticket = has_room.then(|| self.admit(rank, request.units, request.priority, site))?;
        // A victim may have freed more than was needed.
        if self.rules.preemptive {
            self.hand_over();
        }
        Some(ticket)
    }

    /// Whether a new request would be granted at once with no eviction.
    pub(super) fn is_free_for(&self, terms: Terms, site: Site) -> bool {
        let rank = self.rank(terms, site);
        self.may_have(terms.units, None, |ticket| rank < self.line.rank(ticket))
    }

    pub(super) fn is_full(&self) -> bool {
        self.rules.queue_limit.is_some_and(|limit| self.line.len() >= limit)
    }

    pub(super) fn join(
        &mut self,
        terms: Terms,
        group: Option<Group>,
        context: &Context<'_>,
        site: Site,
    ) -> Ticket {
        if self.is_full() {
            fail_at(
                site,
                "the line of this resource is at its `queue_limit`; ask with `.seize().or_balk()`, \
                 and say what a process that is turned away does",
            );
        }
        let ticket = self.line.join(self.rank(terms, site), terms.request(), context, site);
        if terms.queue != 0 {
            self.join_queue(ticket, terms, site);
        }
        self.note_join();
        self.joined += 1;
        self.waits.join(now());
        if let Some(group) = group {
            self.groups.insert(ticket, group);
            self.is_plain = false;
        }
        ticket
    }

    /// Says whether it was in one.
    pub(super) fn leave_group(&mut self, ticket: Ticket) -> bool {
        let was_in_group = self.groups.remove(&ticket).is_some();
        if was_in_group && self.groups.is_empty() {
            self.note_change();
        }
        was_in_group
    }

    fn rank(&self, terms: Terms, site: Site) -> Rank {
        if terms.queue != 0 {
            return Attached::rank_in_line();
        }
        let rank = self.rank_of_priority(terms.request().priority);
        ranked(rank, self.rules.discipline, terms, self.joined, site)
    }

    pub(super) fn rank_of_priority(&self, priority: i32) -> Rank {
        let counts = self.rules.preemptive || self.rules.discipline == Discipline::Priority;
        Rank::new(if counts { priority } else { 0 })
    }

    /// Grants a new request for which the resource [`is_free_for`](Self::is_free_for).
    pub(super) fn admit_free(&mut self, terms: Terms, site: Site) -> Ticket {
        self.admit(self.rank(terms, site), terms.units, terms.request().priority, site)
    }

    #[inline]
    fn admit(&mut self, rank: Rank, units: u32, priority: i32, site: Site) -> Ticket {
        let ticket = self.line.admit(rank, Request { units, priority, waited: 0.0 }, site);
        self.set_in_use(*self.in_use + units);
        self.waits.count_at_once();
        if !self.is_plain && self.rules.evicts {
            self.holders.admit(ticket, priority, site);
        }
        ticket
    }

    /// Whether so many units are free for a request that ranks before the first waiter `reached`.
    fn may_have(&self, units: u32, own: Option<Ticket>, reached: impl Fn(Ticket) -> bool) -> bool {
        match self.is_unsettled() {
            true => self.is_left_for(units, own, reached),
            false => self.fits(units) && self.is_clear_ahead(reached),
        }
    }

    /// The rule for passing: whether all those in line before the first that is `reached` may be
    /// passed. Nobody overtakes one who needs more than is free, unless that is the rule.
    fn is_clear_ahead(&self, reached: impl Fn(Ticket) -> bool) -> bool {
        let mut ahead = self.line.iter().take_while(|&ticket| !reached(ticket));
        self.rules.first_in_line == FirstInLine::Overtaken
            || ahead.all(|ticket| self.is_void(ticket) || self.fits(self.need(ticket)))
    }

    /// Whether the request has been granted elsewhere, and is about to leave.
    pub(super) fn is_void(&self, ticket: Ticket) -> bool {
        matches!(self.groups.get(&ticket), Some(Group::Any(winner, _)) if winner.get().is_some())
    }

    /// [`hand_over`](Self::hand_over) under the default rules, with this many units left in use.
    #[inline(always)]
    pub(super) fn hand_over_plainly(&mut self, mut in_use: u32) {
        while in_use < *self.capacity
            && let Some(first) = self.line.first()
        {
            let (since, request) = (self.line.since(first), self.line.request_mut(first));
            if request.units > *self.capacity - in_use {
                break;
            }
            (request.waited, in_use) = (now() - since, in_use + request.units);
            self.line.serve(first);
            self.waits.leave(now());
        }
        if in_use != *self.in_use {
            self.set_in_use(in_use);
        }
    }

    /// Serves all who can be served now.
    pub(super) fn serve_line(&mut self) {
        if let Some((claimant, _)) = self.claim {
            self.consider(claimant);
        }
        let mut next = self.line.first();
        loop {
            next = next.filter(|&ticket| !self.attached.has(ticket));
            if let Some(first) = self.first_of_queues(next) {
                self.grant(first);
                continue;
            }
            let Some(ticket) = next else { return };
            let behind = self.line.after(ticket);
            next = match self.consider(ticket) {
                Verdict::Next => behind,
                Verdict::StartOver => self.line.first(),
                Verdict::Stop => None,
            };
        }
    }

    /// Serves one waiter if that can be done. This is the rule for a first in line that does not fit.
    pub(super) fn consider(&mut self, ticket: Ticket) -> Verdict {
        let (units, priority) = (self.need(ticket), self.line.request(ticket).priority);
        if !self.fits(1) && !self.outranks_a_holder(priority) {
            return Verdict::Stop;
        } else if self.is_void(ticket) {
            return Verdict::Next;
        }
        let group = self.groups.get(&ticket).cloned();
        if self.fits(units) {
            self.grant_with(group, ticket);
        } else if group.is_none() && self.make_room(units, priority, self.line.process(ticket)) {
            self.grant(ticket);
            return Verdict::StartOver;
        } else if self.rules.first_in_line != FirstInLine::Overtaken {
            if group.is_none() {
                self.claim_part(ticket);
            }
            return Verdict::Stop;
        }
        Verdict::Next
    }

    fn grant_with(&mut self, group: Option<Group>, ticket: Ticket) {
        match group {
            None => {}
            Some(Group::Any(winner, this)) => winner.set(Some(this)),
            Some(Group::All(members, this)) => {
                let members = members.borrow();
                let others = members.iter().filter(|member| member.0 != this);
                let is_ready = |&(other, ticket): &(Resource, Ticket)| {
                    other.0.with(|state| {
                        state.may_have(state.need(ticket), Some(ticket), |ahead| ahead == ticket)
                    })
                };
                if !others.clone().all(is_ready) {
                    return;
                }
                others.for_each(|&(other, ticket)| other.0.update(|state| state.grant(ticket)));
            }
        }
        self.grant(ticket);
    }

    fn grant(&mut self, ticket: Ticket) {
        let (since, request) = (self.line.since(ticket), self.line.request_mut(ticket));
        // One that was evicted before it took its grant up has waited twice.
        request.waited += now() - since;
        let Request { priority, waited, .. } = *request;
        let units = self.need(ticket);
        self.claim.take_if(|claim| claim.0 == ticket);
        self.leave_turn_and_queue(ticket, Some(waited));
        self.line.serve(ticket);
        self.waits.leave(now());
        let was_in_group = self.leave_group(ticket);
        self.set_in_use(*self.in_use + units);
        if self.rules.evicts {
            self.holders.add(ticket, priority);
            if was_in_group {
                self.holders.take_up(ticket, None);
            }
        }
    }
}

//! What a simulation keeps for a timeline.

use std::rc::Rc;

use sim_core::{Element, Figures, now};

use super::by_kind::ByKind;
use super::entity::{Entity, EventKind};
use super::index::{Booking, Filter, Key, Stamp, earliest, hash, latest};
use super::outlook::{Cursor, Outlook};
use super::pattern::Pattern;
use super::plan::{Binding, Gate, Lanes, Plan, Planner};
use super::rule::Rule;
use super::search::{Search, rank};

/// A rule, and the events that it has matched.
#[derive(Clone)]
pub(super) struct Outcome<K, E, R> {
    pub(super) label: R,
    pub(super) bindings: Rc<[Binding]>,
    pub(super) events: Box<[Stamp<K, E>]>,
    pub(super) present: usize,
}

impl<K: Copy, E: Copy, R: Clone> Outcome<K, E, R> {
    /// `Rc::make_mut`, which by itself is not inlined.
    #[inline(always)]
    fn rewrite(this: &mut Rc<Self>) -> &mut [Stamp<K, E>] {
        if Rc::strong_count(this) > 1 {
            Rc::make_mut(this);
        }
        &mut Rc::get_mut(this).expect("it is not shared").events
    }
}

struct Armed<K, E: Entity, R> {
    plan: Plan<K, E>,
    /// Written anew by each search, unless the model still holds it. So a match allocates nothing.
    outcome: Rc<Outcome<K, E, R>>,
    /// Its index in `State::names`.
    name: usize,
    matches: u64,
}

/// What an event of one kind sets off.
struct Route<K, E: Entity, R> {
    /// In the order in which they are tried.
    rules: Vec<Armed<K, E, R>>,
    /// The lanes of the past that may want it.
    lanes: Vec<usize>,
    /// What `State::openings` was when all its rules last had too few events to match.
    shut_at: u64,
}

pub(super) struct State<K, E: Entity, R> {
    routes: ByKind<K, Route<K, E, R>>,
    pub(super) lanes: Lanes<K, E>,
    /// Of the rules, without repeats.
    names: Vec<String>,
    /// That of the latest event. They begin at 1.
    serial: u64,
    /// What `serial` was when the figures began.
    serial_at_reset: u64,
    /// That of the latest event to be struck out.
    struck: u64,
    cancelled: u64,
    /// From 1, counts the events added to lanes that a gate counts. Time only shuts such gates.
    openings: u64,
}

impl<K: EventKind, E: Entity, R: Clone + 'static> State<K, E, R> {
    /// The rules are in the order in which they are tried.
    pub(super) fn new(rules: &[(&R, &Rule<K, E>)], retention: f64) -> Self {
        let named = rules.iter().flat_map(|(_, rule)| &rule.patterns[..=rule.present]);
        let blank = || Route { rules: Vec::new(), lanes: Vec::new(), shut_at: 0 };
        let mut routes = ByKind::new(named.filter_map(|pattern| pattern.kind), blank);
        let mut lanes = Lanes { past: Vec::new(), future: Outlook::new() };
        let mut names = Vec::new();
        for &(label, rule) in rules {
            let name = names.iter().position(|name| *name == rule.name).unwrap_or_else(|| {
                names.push(rule.name.clone());
                names.len() - 1
            });
            // Such a rule asks for an entity that is not itself. It has had its warning.
            let trigger = &rule.patterns[rule.present];
            let (Some(kind), None) = (trigger.kind, trigger.not_by) else { continue };
            let planner = Planner::new(rule, &mut lanes, retention);
            let (bindings, plan) = (planner.bindings().into(), planner.plan());
            if let Gate::Count { lane, .. } = plan.gate {
                lanes.past[lane].is_counted = true;
            }
            let blank = Stamp { kind, entity: None, time: 0.0, serial: 0, booking: Booking::NONE };
            let events = vec![blank; plan.steps.len() + 1].into();
            let outcome = Outcome { label: label.clone(), bindings, events, present: plan.present };
            let armed = Armed { plan, outcome: Rc::new(outcome), name, matches: 0 };
            routes.of(kind).rules.push(armed);
        }
        for (index, lane) in lanes.past.iter().enumerate() {
            match lane.filter.kind {
                Some(kind) => routes.of(kind).lanes.push(index),
                None => routes.values_mut().for_each(|route| route.lanes.push(index)),
            }
        }
        let (serial, serial_at_reset, struck, cancelled) = (0, 0, 0, 0);
        let openings = 1;
        Self { routes, lanes, names, serial, serial_at_reset, struck, cancelled, openings }
    }

    /// Tries the rules on an event, and then adds it to the past.
    #[inline(always)]
    pub(super) fn occur(&mut self, kind: K, entity: Option<E>) -> Option<Rc<Outcome<K, E, R>>> {
        self.serial += 1;
        let event =
            Stamp { kind, entity, time: now(), serial: self.serial, booking: Booking::NONE };
        let route = self.routes.of(kind);
        let mut outcome = None;
        if route.shut_at != self.openings
            && let Some(rule) = route.first_match(&mut self.lanes, &event, self.openings)
        {
            rule.matches += 1;
            outcome = Some(rule.outcome.clone());
        }
        for &lane in &route.lanes {
            let lane = &mut self.lanes.past[lane];
            if lane.filter.takes(entity) {
                self.openings += u64::from(lane.is_counted);
                lane.push(&event);
            }
        }
        outcome
    }

    /// Tries the rules on an event that does not occur.
    pub(super) fn suppose(&mut self, kind: K, entity: Option<E>) -> Option<Rc<Outcome<K, E, R>>> {
        let event = Stamp { kind, entity, time: now(), serial: u64::MAX, booking: Booking::NONE };
        let rule = self.routes.of(kind).first_match(&mut self.lanes, &event, self.openings)?;
        Some(rule.outcome.clone())
    }

    /// Takes an event out of the future, or the present one out of the past.
    pub(super) fn cancel(&mut self, event: &Stamp<K, E>) -> bool {
        if let Some(waker) = self.lanes.future.remove(event.booking) {
            waker.wake();
        } else if event.booking == Booking::NONE
            && (event.serial, event.time) == (self.serial, now())
            && self.struck != event.serial
        {
            self.struck = event.serial;
            self.lanes.past.iter_mut().for_each(|lane| lane.strike(event.serial));
        } else {
            return false;
        }
        self.cancelled += 1;
        true
    }

    /// The announced events that fit a pattern without variables, the soonest first.
    pub(super) fn announced(&mut self, pattern: &Pattern<K, E>) -> Vec<Stamp<K, E>> {
        let (key, hash) = match (pattern.fixed_entity(), pattern.fixed_class()) {
            (Some(entity), _) => (Key::Entity, hash(entity)),
            (None, Some(class)) => (Key::Class, hash(class)),
            (None, None) => (Key::Nothing, 0),
        };
        let (filter, horizon) = (Filter::of(pattern), latest(now(), pattern.limit()));
        let outlook = &mut self.lanes.future;
        let mut cursor = Cursor::new(outlook.lane(filter.any_entity(), key), hash, horizon);
        let mut events: Vec<_> = std::iter::from_fn(|| outlook.step(&mut cursor))
            .filter(|event| event.time <= horizon && filter.takes(event.entity))
            .collect();
        events.sort_by_key(rank);
        events
    }
}

impl<K: EventKind, E: Entity, R: Clone> Route<K, E, R> {
    #[inline(always)]
    fn first_match(
        &mut self,
        lanes: &mut Lanes<K, E>,
        event: &Stamp<K, E>,
        openings: u64,
    ) -> Option<&mut Armed<K, E, R>> {
        let horizon = |reach| earliest(event.time, reach);
        let mut is_shut = true;
        for rule in &mut self.rules {
            let own = match rule.plan.gate {
                Gate::Count { lane, reach, count }
                    if !lanes.past[lane].may_have(count, horizon(reach)) =>
                {
                    continue;
                }
                Gate::Own { lane, reach, suffices } => Some((lane, reach, suffices)),
                Gate::Open | Gate::Count { .. } => None,
            };
            is_shut = false;
            if let Some((lane, reach, suffices)) = own {
                let hash = Key::Entity.hash(event.entity);
                let mut past = lanes.past[lane].newest_first(hash, horizon(reach));
                let own = past.find(|past| !suffices || past.entity == event.entity);
                let Some(own) = own else { continue };
                if suffices && rule.plan.trigger.takes(event.entity) {
                    if let [past, present] = Outcome::rewrite(&mut rule.outcome) {
                        *past = *own;
                        *present = *event;
                    }
                    return Some(rule);
                }
            }
            if rule.plan.trigger.takes(event.entity) && rule.search(lanes, &event.rebuilt()) {
                return Some(rule);
            }
        }
        if is_shut {
            self.shut_at = openings;
        }
        None
    }
}

impl<K: EventKind, E: Entity, R: Clone> Armed<K, E, R> {
    #[inline(never)]
    fn search(&mut self, lanes: &mut Lanes<K, E>, event: &Stamp<K, E>) -> bool {
        let Plan { present, ref absences, ref steps, is_plain, .. } = self.plan;
        let chosen = Outcome::rewrite(&mut self.outcome);
        chosen[present] = *event;
        let Lanes { past, future } = lanes;
        if is_plain {
            let mut search = Search { past, future, chosen, present, now: event.time };
            return steps.iter().all(|step| search.choose_plainly(step));
        }
        Search { past, future, chosen, present, now: event.time }.matches(absences, steps)
    }
}

impl<K: 'static, E: Entity, R: 'static> Element for State<K, E, R> {
    const KIND: &'static str = "timeline";

    fn report(&self, figures: &mut Figures) {
        figures.add("events", (self.serial - self.serial_at_reset) as f64);
        figures.add("cancelled", self.cancelled as f64);
        let mut matches = vec![0; self.names.len()];
        for rule in self.routes.values().flat_map(|route| &route.rules) {
            matches[rule.name] += rule.matches;
        }
        for (name, count) in self.names.iter().zip(matches) {
            figures.add(format!("matches.{name}"), count as f64);
        }
    }

    fn reset(&mut self) {
        (self.serial_at_reset, self.cancelled) = (self.serial, 0);
        let rules = self.routes.values_mut().flat_map(|route| &mut route.rules);
        rules.for_each(|rule| rule.matches = 0);
    }
}

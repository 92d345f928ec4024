//! One vehicle's way over the network, and the places that it holds.
//!
//! A vehicle can always stop at its horizon, the end of the last segment that it has been given.
//! Only when it would have to brake for that does it ask for the node there, and then choose and
//! ask for the next segment. So a change of plan or a refusal never needs more than its brakes.

use std::collections::VecDeque;
use std::pin::Pin;
use std::task::{Context, Poll};

use sim_core::now;

use super::profile::{Inertia, Profile};
use crate::resource::{Seize, Seized};
use crate::transport::drawing::{Point, along};
use crate::transport::network::{Map, Room, Way};

pub(super) struct Course {
    inertia: Inertia,
    pub(super) horizon: usize,
    /// The node that it stands on, while it has no legs.
    stand: Option<Seized>,
    /// It is on the first.
    legs: VecDeque<Leg>,
    last_segment: Option<usize>,
    /// The distance to the horizon, and the speed, at `clock`.
    left: f64,
    speed: f64,
    /// Not rounded to the run's resolution, so that rounding does not add up over a route.
    clock: f64,
    run: Option<Run>,
    request: Option<Seize>,
    granted: Option<Seized>,
}

struct Leg {
    way: Way,
    segment: Option<Seized>,
    end: Option<Seized>,
    /// Whether the node at its end has admitted the vehicle. Only the last leg's may not have.
    is_clear: bool,
}

/// A stretch within the first leg, up to a node or the braking point.
struct Run {
    profile: Profile,
    time: f64,
    left: f64,
    speed: f64,
}

impl Course {
    pub(super) fn new(inertia: Inertia, node: usize, stand: Option<Seized>) -> Self {
        Self {
            inertia,
            horizon: node,
            stand,
            legs: VecDeque::new(),
            last_segment: None,
            left: 0.0,
            speed: 0.0,
            clock: 0.0,
            run: None,
            request: None,
            granted: None,
        }
    }

    /// The distance from the end of the first leg to the horizon.
    fn beyond(&self) -> f64 {
        self.legs.iter().skip(1).fold(0.0, |sum, leg| sum + leg.way.length)
    }

    fn must_brake(&self) -> bool {
        self.left <= self.inertia.braking_distance(self.speed) * (1.0 + 1e-9)
    }

    /// Leaves the places that it has passed. Says whether it must now choose a way on or stop.
    pub(super) fn is_at_fork(&mut self, map: &Map) -> bool {
        loop {
            while self.legs.front().is_some_and(|leg| leg.is_clear) && self.left <= self.beyond() {
                self.stand = self.legs.pop_front().and_then(|leg| leg.end);
            }
            if !self.legs.is_empty() {
                self.stand = None;
            }
            if self.request.is_some() || !self.must_brake() {
                return false;
            } else if self.legs.back().is_none_or(|leg| leg.is_clear) {
                return true;
            }
            let Ok(end) = self.ask(map.node_rooms.get(self.horizon)) else { return false };
            if let Some(leg) = self.legs.back_mut() {
                (leg.end, leg.is_clear) = (end, true);
            }
        }
    }

    /// Moves the horizon on along `way`, if it can now.
    pub(super) fn take(&mut self, way: Way, map: &Map) -> bool {
        if self.last_segment == Some(way.segment()) {
            // It has to stop before it can turn back.
            if !self.legs.is_empty() {
                return false;
            }
            self.speed = 0.0;
        }
        let Ok(segment) = self.ask(map.segment_rooms.get(way.segment())) else { return false };
        self.legs.push_back(Leg { way, segment, end: None, is_clear: false });
        self.left += way.length;
        (self.horizon, self.last_segment) = (way.to(), Some(way.segment()));
        true
    }

    fn ask(&mut self, room: Option<&Room>) -> Result<Option<Seized>, ()> {
        let Some(room) = room else { return Ok(None) };
        let held = self.granted.take().filter(|held| held.resource() == room.resource);
        let held = held.or_else(|| room.try_seize());
        if held.is_none() {
            self.request = Some(room.resource.seize());
        }
        held.map(Some).ok_or(())
    }

    pub(super) fn is_asking(&self) -> bool {
        self.request.is_some()
    }

    /// Says whether the place that it asked for has just been granted.
    pub(super) fn poll_request(&mut self, context: &mut Context<'_>) -> bool {
        let Some(Poll::Ready(held)) = self.request.as_mut().map(|it| Pin::new(it).poll(context))
        else {
            return false;
        };
        (self.request, self.granted) = (None, Some(held));
        true
    }

    /// Begins the next stretch and gives the delay to its end, unless it has come to its horizon.
    pub(super) fn begin_run(&mut self, top_speed: f64) -> Option<f64> {
        // A change of plan has made it needless.
        self.granted = None;
        if self.left == 0.0 {
            self.speed = 0.0;
            return None;
        } else if self.speed == 0.0 {
            self.clock = now();
        }
        let profile = Profile::new(self.inertia, self.left, self.speed, top_speed);
        let braking_point = if self.must_brake() { 0.0 } else { profile.braking_point() };
        let left = self.beyond().max(braking_point);
        let (time, speed) = profile.reach(left);
        self.run = Some(Run { profile, time, left, speed });
        Some((time + (self.clock - now())).max(0.0))
    }

    pub(super) fn end_run(&mut self, is_complete: bool) {
        let Some(run) = &self.run else { return };
        if is_complete || now() >= self.clock + run.time {
            (self.left, self.speed, self.clock) = (run.left, run.speed, self.clock + run.time);
        } else {
            (self.left, self.speed) = self.progress();
            self.clock = self.clock.max(now());
        }
        self.run = None;
    }

    /// The distance to the horizon, and the speed, now.
    pub(super) fn progress(&self) -> (f64, f64) {
        let Some(run) = &self.run else { return (self.left, self.speed) };
        let (left, speed) = run.profile.after((now() - self.clock).max(0.0));
        (left.max(run.left).min(self.left), speed)
    }

    /// Stops dead. It keeps a place in line only if it has come up to what it asks for.
    pub(super) fn halt(&mut self) {
        (self.speed, self.granted) = (0.0, None);
        if self.left > 0.0 {
            self.request = None;
        }
    }

    /// Puts its places down to a new driver, so that a gridlock is found while the run goes on.
    pub(super) fn adopt(&self) {
        let on_legs = self.legs.iter().flat_map(|leg| [&leg.segment, &leg.end]);
        on_legs.chain([&self.stand]).flatten().for_each(Seized::adopt);
    }

    pub(super) fn release_all(&mut self) {
        (self.stand, self.request, self.granted) = (None, None, None);
        self.legs.clear();
    }

    /// Where it is, and where and when its run ends.
    pub(super) fn points(&self, map: &Map) -> Option<(Point, Option<(Point, f64)>)> {
        let Some(Leg { way, .. }) = self.legs.front() else {
            return Some((map.nodes[self.horizon].point?, None));
        };
        let ends = map.ends(*way)?;
        let point = |left: f64| along(ends, 1.0 - (left - self.beyond()) / way.length);
        let goal = self.run.as_ref().map(|run| (point(run.left), self.clock + run.time));
        Some((point(self.progress().0), goal))
    }
}

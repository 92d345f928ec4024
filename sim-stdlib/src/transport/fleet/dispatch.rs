//! Pairing loads with vehicles, and parting them.

use std::cmp::Reverse;

use sim_core::{current, current_priority, fail_at, now};

use super::loads::{Load, Stage};
use super::rule::{Offer, Rule};
use super::state::State;
use super::vehicle::Errand;
use crate::line::Site;

impl State {
    /// Gives the load's id.
    pub(super) fn request(&mut self, from: usize, to: usize, site: Site) -> u64 {
        self.requests += 1;
        let (id, priority, process) = (self.requests, current_priority(), current());
        let load = Load { id, from, to, priority, process, since: now(), site };
        self.check_pick_up(&load);
        self.waits.join(now());
        self.waiting.update(|count| *count += 1);
        self.find_vehicle(load);
        id
    }

    pub(super) fn check_route(&self, from: usize, to: usize, site: Site) {
        if !self.map.is_connected() && self.map.distance(from, to) == f64::INFINITY {
            let (map, name) = (&self.map, &self.settings.name);
            fail_at(
                site,
                format_args!(
                    "the fleet \"{name}\" cannot carry a load from \"{}\" to \"{}\": the network \
                     \"{}\" has no route; add a segment, or check the directions of the one-way ones",
                    map.nodes[from].name, map.nodes[to].name, map.name
                ),
            );
        }
    }

    fn check_pick_up(&self, load: &Load) {
        let mut nodes = self.vehicles.iter().map(|vehicle| vehicle.course.horizon);
        if !self.map.is_connected()
            && nodes.all(|node| self.map.distance(node, load.from) == f64::INFINITY)
        {
            fail_at(
                load.site,
                format_args!(
                    "no vehicle of the fleet \"{}\" can reach the load at \"{}\" from where it is; \
                     add a segment that leads there",
                    self.settings.name, self.map.nodes[load.from].name
                ),
            );
        }
    }

    /// Ends a request. The driver finds other work, since a `Drop` must not run the model's rule.
    pub(super) fn withdraw(&mut self, id: u64) {
        self.sleepers.forget(id);
        let Some((load, stage)) = self.loads.remove(&id) else { return };
        self.cancels += u64::from(stage != Stage::Delivered);
        match stage {
            Stage::Delivered => {}
            Stage::Ready => {
                self.ready.remove(&load);
                self.end_wait();
            }
            Stage::Claimed(index) | Stage::Onboard(index) => {
                let vehicle = &mut self.vehicles[index];
                vehicle.claims.retain(|load| load.id != id);
                vehicle.onboard.retain(|load| load.id != id);
                vehicle.needs_review = true;
                let was_handled = vehicle.handling.take_if(|it| it.load == id).is_some();
                if stage == Stage::Claimed(index) && !was_handled {
                    self.end_wait();
                }
                self.note(index);
                self.call_driver(index);
            }
        }
    }

    fn find_vehicle(&mut self, load: Load) {
        match self.best_vehicle(&load) {
            Some(index) => self.claim(index, load),
            None => {
                self.ready.insert(load);
                self.set_stage(load, Stage::Ready);
            }
        }
    }

    fn best_vehicle(&mut self, load: &Load) -> Option<usize> {
        // Unless the rule is the model's own, no score is less than the distance from the horizon.
        // Looked up in a loop of their own, the distances come from memory all at once.
        self.bounds.clear();
        self.bounds.extend(
            self.open
                .iter()
                .map(|&index| (index, self.vehicles[index].course.horizon, f64::NEG_INFINITY)),
        );
        if !self.bounds.is_empty() && !matches!(self.settings.rule, Rule::Own(_)) {
            self.map.with_routes(load.from, |routes| {
                self.bounds.iter_mut().for_each(|(_, node, bound)| *bound = routes.distance[*node]);
            });
        }
        let mut best: Option<(f64, usize)> = None;
        for &(index, _, bound) in &self.bounds {
            // The margin is for rounding, in a route by way of other stops.
            if best.is_none_or(|(least, _)| bound * (1.0 - 1e-9) <= least)
                && let Some(score) = self.score(index, load)
                && best.is_none_or(|(least, _)| score < least)
            {
                best = Some((score, index));
            }
        }
        best.map(|(_, index)| index)
    }

    fn best_load(&self, index: usize, only_at: Option<usize>) -> Option<Load> {
        let rank = |load: &Load| {
            Some(((Reverse(load.priority), self.score(index, load)?, load.id), *load))
        };
        let best = |best: (_, Load), next: (_, Load)| if next.0 < best.0 { next } else { best };
        let found = match (&self.settings.rule, only_at) {
            (Rule::Own(_), Some(node)) => self.ready.at(node).filter_map(rank).reduce(best),
            (Rule::Own(_), None) => self.ready.all().filter_map(rank).reduce(best),
            (_, Some(node)) => self.ready.at(node).find_map(rank),
            (Rule::Oldest, None) => self.ready.all().find_map(rank),
            (Rule::Nearest, None) => {
                self.ready.by_node().filter_map(|mut loads| loads.find_map(rank)).reduce(best)
            }
        };
        found.map(|(_, load)| load)
    }

    /// `None` if the vehicle cannot take the load.
    fn score(&self, index: usize, load: &Load) -> Option<f64> {
        let (vehicle, map) = (&self.vehicles[index], &*self.map);
        // Its stops can be made in any order only if there is a way back from each.
        let suits = |other: &Load| {
            map.are_connected(other.from, load.from) && map.are_connected(other.to, load.to)
        };
        let (mut node, mut distance) = (vehicle.course.horizon, vehicle.course.progress().0);
        for stop in vehicle.claims.iter().chain([load]) {
            distance += map.distance(node, stop.from);
            node = stop.from;
        }
        if distance == f64::INFINITY || !vehicle.claims.iter().chain(&vehicle.onboard).all(suits) {
            return None;
        }
        let Rule::Own(score) = &self.settings.rule else { return Some(distance) };
        let score = score(&Offer {
            vehicle: index as u32 + 1,
            loads: vehicle.loads(),
            idle_for: vehicle.idle_since.map_or(0.0, |since| now() - since),
            distance,
            from: self.settings.network.node_at(load.from),
            to: self.settings.network.node_at(load.to),
            waited: now() - load.since,
            process: load.process,
        })?;
        if score.is_nan() {
            let name = &self.settings.name;
            fail_at(
                self.settings.site,
                format_args!(
                    "the dispatch rule of the fleet \"{name}\" gave NaN; look for a 0 / 0 in it"
                ),
            );
        }
        Some(score)
    }

    fn claim(&mut self, index: usize, load: Load) {
        self.map.expect_trip(self.vehicles[index].course.horizon, load.from);
        self.map.expect_trip(load.from, load.to);
        self.set_stage(load, Stage::Claimed(index));
        self.set_errand(index, Errand::Stay);
        let vehicle = &mut self.vehicles[index];
        vehicle.claims.push(load);
        vehicle.idle_since = None;
        vehicle.read_duty();
        self.note_room(index);
        self.call_driver(index);
    }

    fn has_room(&self, index: usize) -> bool {
        let vehicle = &self.vehicles[index];
        !vehicle.is_down && vehicle.loads() < self.settings.capacity
    }

    /// One that has a load on board goes out of its way for no other, so that each gets there.
    pub(super) fn note_room(&mut self, index: usize) -> bool {
        let is_open = self.has_room(index) && self.vehicles[index].onboard.is_empty();
        if is_open {
            self.open.insert(index);
        } else {
            self.open.remove(&index);
        }
        is_open
    }

    /// Claims ready loads while it has room: those at a node that it has come to, or else any.
    pub(super) fn fill(&mut self, index: usize, only_at: Option<usize>) {
        while self.has_room(index)
            && let Some(load) = self.best_load(index, only_at)
        {
            self.ready.remove(&load);
            self.claim(index, load);
        }
    }

    /// Follows up a change in a vehicle's loads or duty.
    pub(super) fn review(&mut self, index: usize) {
        let vehicle = &mut self.vehicles[index];
        vehicle.needs_review = false;
        vehicle.read_duty();
        let mut given_up = Vec::new();
        if vehicle.is_halted {
            let claims = std::mem::take(&mut vehicle.claims).into_iter();
            (vehicle.claims, given_up) = claims.partition(|load| vehicle.is_handling(load.id));
            vehicle.read_duty();
        }
        if vehicle.loads() == 0 && vehicle.idle_since.is_none() {
            vehicle.idle_since = Some(now());
            if !self.settings.parking.is_empty() {
                self.set_errand(index, Errand::Linger);
            }
        }
        if self.note_room(index) {
            self.fill(index, None);
        }
        given_up.into_iter().for_each(|load| self.find_vehicle(load));
        if !self.map.is_connected() {
            let firsts = self.ready.by_node().filter_map(|mut loads| loads.next());
            firsts.for_each(|load| self.check_pick_up(load));
        }
    }
}

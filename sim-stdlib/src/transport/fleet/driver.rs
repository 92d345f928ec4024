//! The processes of a vehicle: its driver, which is the active entity, and two that stand by.

use std::future::poll_fn;
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use sim_core::{Advance, Handle, advance, fail_at, now, process, wait_until};

use super::loads::Stage;
use super::state::State;
use super::vehicle::{Activity, Errand, Handling};
use crate::resource::Resource;
use crate::transport::alarm::Alarm;
use crate::transport::network::Way;
use crate::transport::quantity::duration;

enum Step {
    Delay(f64),
    WaitForPlace,
    /// The driver ends, so a vehicle with nothing to do is not among the unfinished processes.
    Rest,
}

struct Driver {
    fleet: Handle<State>,
    index: usize,
    timer: Option<Advance>,
    has_ended: bool,
}

impl Driver {
    fn poll(&mut self, state: &mut State, context: &mut Context<'_>) -> Poll<()> {
        loop {
            let vehicle = &mut state.vehicles[self.index];
            let is_due =
                self.timer.as_mut().is_some_and(|it| Pin::new(it).poll(context).is_ready());
            if !(vehicle.course.poll_request(context) || is_due || vehicle.alarm.has_rung()) {
                return Poll::Pending;
            }
            vehicle.alarm.mute();
            vehicle.course.end_run(is_due);
            self.timer = None;
            state.end_handling(self.index, is_due);
            let step = state.step(self.index);
            state.note(self.index);
            let alarm = &mut state.vehicles[self.index].alarm;
            match step {
                Step::Delay(delay) => {
                    alarm.listen(context);
                    self.timer = Some(advance(delay));
                }
                Step::WaitForPlace => alarm.stop_listening(),
                Step::Rest => {
                    (*alarm, self.has_ended) = (Alarm::default(), true);
                    return Poll::Ready(());
                }
            }
        }
    }
}

impl Drop for Driver {
    /// The kernel learns who holds a place from what each process releases at the end of a run.
    fn drop(&mut self) {
        if !self.has_ended {
            self.fleet.try_update(|state| state.vehicles[self.index].course.release_all());
        }
    }
}

impl State {
    pub(super) fn call_driver(&mut self, index: usize) {
        let vehicle = &mut self.vehicles[index];
        if let Some(fleet) = self.handle.filter(|_| vehicle.alarm.ring()) {
            if vehicle.occupies.is_some() {
                vehicle.occupies.set(None);
            }
            let mut driver = Driver { fleet, index, timer: None, has_ended: false };
            process(vehicle.name.clone()).spawn(async move {
                fleet.with(|state| state.vehicles[index].course.adopt());
                poll_fn(|context| fleet.update(|state| driver.poll(state, context))).await;
            });
        }
    }

    fn step(&mut self, index: usize) -> Step {
        if self.vehicles[index].needs_review {
            self.review(index);
        }
        let vehicle = &mut self.vehicles[index];
        if vehicle.is_halted {
            vehicle.course.halt();
            return if vehicle.course.is_asking() { Step::WaitForPlace } else { Step::Rest };
        }
        if vehicle.handling.is_none() {
            if let Some(step) = self.travel(index) {
                return step;
            }
            self.begin_handling(index);
        }
        let vehicle = &mut self.vehicles[index];
        if let Some(handling) = &mut vehicle.handling {
            (vehicle.doing, handling.since) = (Activity::Handling, Some(now()));
            return Step::Delay(handling.left);
        }
        vehicle.doing = Activity::Idle;
        if vehicle.errand == Errand::Linger {
            vehicle.errand = Errand::FindParking;
            return Step::Delay(0.0);
        }
        vehicle.occupies.set(self.map.node_rooms.at(vehicle.course.horizon));
        Step::Rest
    }

    /// `None` if it stands at the node where it wants to be.
    fn travel(&mut self, index: usize) -> Option<Step> {
        while self.vehicles[index].course.is_at_fork(&self.map)
            && let Some(way) = self.way_on(index)
            && self.vehicles[index].course.take(way, &self.map)
        {
            self.vehicles[index].errand.forget_way();
        }
        let vehicle = &mut self.vehicles[index];
        let (doing, speed) = match (vehicle.onboard.is_empty(), vehicle.claims.is_empty()) {
            (false, _) => (Activity::Loaded, self.settings.loaded_speed),
            (true, false) => (Activity::Empty, self.settings.empty_speed),
            (true, true) => (Activity::Parking, self.settings.empty_speed),
        };
        let delay = vehicle.course.begin_run(speed);
        vehicle.doing = if delay.is_some() { doing } else { Activity::Blocked };
        delay.map(Step::Delay).or(vehicle.course.is_asking().then_some(Step::WaitForPlace))
    }

    /// The way on from its horizon, unless it is to stop there.
    fn way_on(&mut self, index: usize) -> Option<Way> {
        let node = self.vehicles[index].course.horizon;
        if self.settings.capacity > 1 {
            self.fill(index, Some(node));
        }
        match self.vehicles[index].errand {
            Errand::Aside(way) => return Some(way),
            Errand::FindParking => self.set_errand(index, self.parking_from(node)),
            _ => {}
        }
        let vehicle = &self.vehicles[index];
        let destination = vehicle.destination().filter(|_| vehicle.business_at(node).is_none())?;
        self.map.first_way(node, destination)
    }

    /// The nearest parking node that is not spoken for.
    pub(super) fn parking_from(&self, node: usize) -> Errand {
        let is_free = |&&place: &&usize| {
            let parked = &self.map.nodes[place].parked;
            self.map.node_rooms.at(place).is_none_or(|room| parked.get() < room.capacity())
        };
        let free = self.settings.parking.iter().filter(is_free);
        free.map(|&place| (self.map.distance(node, place), place))
            .filter(|(distance, _)| distance.is_finite())
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Errand::Stay, |(_, place)| Errand::Park(place))
    }

    fn begin_handling(&mut self, index: usize) {
        let (vehicle, settings) = (&mut self.vehicles[index], &mut self.settings);
        let Some(&load) = vehicle.business_at(vehicle.course.horizon) else { return };
        let claimed = vehicle.claims.iter_mut().find(|claimed| claimed.id == load.id);
        let waited = claimed.map(|load| now() - mem::replace(&mut load.since, now()));
        let (time, what) = match waited {
            Some(_) => (&mut settings.load_time, "a load time"),
            None => (&mut settings.unload_time, "an unload time"),
        };
        let time = time.as_mut().map_or(0.0, |time| time());
        let left = duration(time, format_args!("{what} of \"{}\"", settings.name), settings.site);
        vehicle.handling = Some(Handling { load: load.id, left, since: None });
        if let Some(waited) = waited {
            self.waits.count(waited);
            self.end_wait();
        }
    }

    fn end_handling(&mut self, index: usize, is_due: bool) {
        let vehicle = &mut self.vehicles[index];
        let Some(handling) = &mut vehicle.handling else { return };
        let Some(since) = handling.since.take() else { return };
        // Work that ends at the instant of a failure is done.
        if !is_due && now() < since + handling.left {
            handling.left = (handling.left - (now() - since)).max(0.0);
            return;
        }
        let id = handling.load;
        vehicle.handling = None;
        let picked_up = vehicle.claims.extract_if(.., |load| load.id == id).next();
        if let Some(load) = picked_up {
            vehicle.onboard.push(load);
            self.set_stage(load, Stage::Onboard(index));
            self.note_room(index);
            return;
        }
        let delivered = vehicle.onboard.extract_if(.., |load| load.id == id).next();
        vehicle.needs_review = true;
        if let Some(load) = delivered {
            self.rides.add(now() - load.since);
            self.set_stage(load, Stage::Delivered);
        }
    }
}

/// Holds the vehicle's duty and follows its shifts and failures. Were the driver to hold it, the
/// hope of a repair would hide a gridlock from the kernel.
pub(super) async fn mind_duty(fleet: Handle<State>, index: usize, duty: Resource) {
    let look = move || {
        let is_wanted =
            fleet.with(|state| state.vehicles[index].duty.as_ref().map(|it| *it.is_wanted.read()));
        (is_wanted, duty.capacity(), duty.queue_len(), duty.is_failed())
    };
    loop {
        fleet.update(|state| {
            let vehicle = &mut state.vehicles[index];
            let was_halted = vehicle.is_halted;
            if let Some(record) = vehicle.duty.as_mut().filter(|record| *record.is_wanted) {
                record.held = duty.try_seize();
            }
            let loads = vehicle.loads();
            state.review(index);
            let vehicle = &state.vehicles[index];
            if (vehicle.is_halted, vehicle.loads()) != (was_halted, loads) {
                state.call_driver(index);
            }
            state.note(index);
        });
        let seen = look();
        let duty_changes = || look() != seen;
        wait_until!(duty_changes()).await;
    }
}

/// Moves the vehicle aside whenever it stands idle on a node for which another waits.
pub(super) async fn give_way(fleet: Handle<State>, index: usize) {
    let occupied = move || fleet.with(|state| *state.vehicles[index].occupies.read());
    let is_in_the_way = || occupied().is_some_and(|node| node.queue_len() > 0);
    loop {
        wait_until!(is_in_the_way()).await;
        fleet.update(|state| {
            let vehicle = &state.vehicles[index];
            let Some(way) = state.map.way_aside(vehicle.course.horizon) else {
                fail_at(
                    state.settings.site,
                    format_args!(
                        "\"{}\" stands idle at \"{}\", for which another vehicle waits, and no \
                         segment leads away; add one, or raise the node's capacity",
                        vehicle.name, state.map.nodes[vehicle.course.horizon].name
                    ),
                );
            };
            state.set_errand(index, Errand::Aside(way));
            state.call_driver(index);
        });
    }
}

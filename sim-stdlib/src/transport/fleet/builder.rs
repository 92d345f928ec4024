//! The settings of a fleet.

use std::{fmt, panic};

use sim_core::{Handle, fail, now, process};

use super::course::Course;
use super::driver::{give_way, mind_duty};
use super::profile::Inertia;
use super::state::{Settings, State, Time};
use super::vehicle::{Errand, Vehicle};
use super::{Dispatch, Fleet};
use crate::resource::{Failures, Resource, Schedule};
use crate::transport::network::{Map, Node};
use crate::transport::quantity::positive;

const MOST_VEHICLES: u32 = 1_000_000;

/// A fleet that is yet to be made. See [`Fleet::builder`].
#[must_use = "there is no fleet until `build` is called"]
pub struct FleetBuilder {
    name: String,
    vehicles: u32,
    starts: Vec<Node>,
    parking: Vec<Node>,
    speed: Option<f64>,
    loaded_speed: Option<f64>,
    acceleration: Option<f64>,
    deceleration: Option<f64>,
    capacity: u32,
    load_time: Option<Time>,
    unload_time: Option<Time>,
    dispatch: Dispatch,
    shifts: Option<Box<dyn FnMut(u32) -> Schedule>>,
    failures: Vec<Box<dyn FnMut() -> Failures>>,
}

impl FleetBuilder {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            vehicles: 1,
            starts: Vec::new(),
            parking: Vec::new(),
            speed: None,
            loaded_speed: None,
            acceleration: None,
            deceleration: None,
            capacity: 1,
            load_time: None,
            unload_time: None,
            dispatch: Dispatch::oldest(),
            shifts: None,
            failures: Vec::new(),
        }
    }

    /// How many vehicles it has, up to a million. The default is 1.
    pub fn vehicles(self, vehicles: u32) -> Self {
        Self { vehicles, ..self }
    }

    /// The nodes at which the vehicles start, dealt out in turn. The default is the parking nodes.
    pub fn start_at(self, nodes: impl IntoIterator<Item = Node>) -> Self {
        Self { starts: nodes.into_iter().collect(), ..self }
    }

    /// A vehicle that runs out of work goes to the nearest of these nodes that has room, and can be
    /// claimed on the way. By default it stays where it is.
    pub fn park_at(self, nodes: impl IntoIterator<Item = Node>) -> Self {
        Self { parking: nodes.into_iter().collect(), ..self }
    }

    /// The top speed, which must be given.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// The top speed with a load on board, if that differs.
    pub fn loaded_speed(self, speed: f64) -> Self {
        Self { loaded_speed: Some(speed), ..self }
    }

    /// The speed gained in a unit of time. By default a vehicle starts and stops at once.
    pub fn acceleration(self, rate: f64) -> Self {
        Self { acceleration: Some(rate), ..self }
    }

    /// The speed lost in a unit of time, if that differs. A vehicle asks for a node or segment when
    /// it would have to begin braking for it.
    pub fn deceleration(self, rate: f64) -> Self {
        Self { deceleration: Some(rate), ..self }
    }

    /// How many loads a vehicle holds. The default is 1.
    ///
    /// A vehicle claims loads anywhere until it has one on board, and then only those at nodes that
    /// it comes to. It heads for its oldest claim, or else for the destination of the load that has
    /// been on board longest, and stops on the way wherever it can pick up or set down.
    pub fn capacity(self, loads: u32) -> Self {
        Self { capacity: loads, ..self }
    }

    /// The time to pick up each load. The default is 0.
    pub fn load_time(self, time: impl FnMut() -> f64 + 'static) -> Self {
        Self { load_time: Some(Box::new(time)), ..self }
    }

    /// The time to set down each load. The default is 0.
    pub fn unload_time(self, time: impl FnMut() -> f64 + 'static) -> Self {
        Self { unload_time: Some(Box::new(time)), ..self }
    }

    /// How loads and vehicles are paired. The default is [`Dispatch::oldest`].
    pub fn dispatch(self, dispatch: Dispatch) -> Self {
        Self { dispatch, ..self }
    }

    /// Gives each vehicle, by its number from 1, a schedule: 1 is on shift, and 0 is off.
    ///
    /// By default a vehicle finishes with the loads that it has, and then parks.
    pub fn schedule(self, of_vehicle: impl FnMut(u32) -> Schedule + 'static) -> Self {
        Self { shifts: Some(Box::new(of_vehicle)), ..self }
    }

    /// Makes each vehicle fail on its own. Call this once for each kind of failure.
    ///
    /// By default a vehicle stops dead, keeps its places and the loads on board, and gives up its
    /// claims. It is busy while it has a load on either list, and each such spell is one use.
    pub fn failures(mut self, of_vehicle: impl FnMut() -> Failures + 'static) -> Self {
        self.failures.push(Box::new(of_vehicle));
        self
    }

    /// Makes the fleet. Its network cannot be changed afterwards.
    #[track_caller]
    pub fn build(mut self) -> Fleet {
        let name = self.name.clone();
        if self.starts.is_empty() {
            self.starts.clone_from(&self.parking);
        }
        let (Some(first), Some(speed)) = (self.starts.first(), self.speed) else {
            let missing = if self.speed.is_none() { "`speed`" } else { "`start_at` or `park_at`" };
            fail(format_args!("the fleet \"{name}\" is not fully described; give it {missing}"));
        };
        if !(1..=MOST_VEHICLES).contains(&self.vehicles) || self.capacity == 0 {
            fail(format_args!(
                "the fleet \"{name}\" has {} vehicles for {} loads each; give 1 to {MOST_VEHICLES} \
                 vehicles, and a capacity of 1 or more",
                self.vehicles, self.capacity
            ));
        }
        let (network, loaded_speed) = (first.network, self.loaded_speed.unwrap_or(speed));
        let deceleration = self.deceleration.or(self.acceleration);
        for (what, value) in [
            ("speed", self.speed),
            ("loaded speed", self.loaded_speed),
            ("acceleration", self.acceleration),
            ("deceleration", deceleration),
        ] {
            positive(value.unwrap_or(1.0), format_args!("the {what} of the fleet \"{name}\""));
        }
        let [gain, loss] = [self.acceleration, deceleration].map(|it| it.map_or(0.0, f64::recip));

        let (map, mut vehicles, mut parking) = (network.share(), Vec::new(), Vec::new());
        for number in 1..=self.vehicles {
            let start = network.index_of(self.starts[vehicles.len() % self.starts.len()]);
            vehicles.push(self.vehicle(number, &map, start, Inertia { gain, loss }));
        }
        for &node in &self.parking {
            parking.push(network.index_of(node));
        }
        let settings = Settings {
            name: self.name,
            network,
            empty_speed: speed,
            loaded_speed,
            capacity: self.capacity as usize,
            load_time: self.load_time,
            unload_time: self.unload_time,
            rule: self.dispatch.0,
            parking,
            site: panic::Location::caller(),
        };
        let fleet = Handle::new(&name, || State::new(settings, map, vehicles));
        fleet.update(|state| start(fleet, state));
        Fleet(fleet)
    }

    #[track_caller]
    fn vehicle(&mut self, number: u32, map: &Map, start: usize, inertia: Inertia) -> Vehicle {
        let (name, spot) = (format!("{}.{number}", self.name), &map.nodes[start]);
        let room = map.node_rooms.at(start);
        let stand = room.and_then(Resource::try_seize);
        if room.is_some() && stand.is_none() {
            fail(format_args!(
                "there is no room for \"{name}\" to start at \"{}\"; give `start_at` more nodes, or \
                 raise this one's capacity",
                spot.name
            ));
        }
        let mut duty = None;
        if self.shifts.is_some() || !self.failures.is_empty() {
            let mut builder = Resource::builder(&name);
            if let Some(shifts) = &mut self.shifts {
                builder = builder.schedule(shifts(number));
            }
            duty = Some(self.failures.iter_mut().fold(builder, |it, of| it.failures(of())).build());
        }
        Vehicle::new(name, Course::new(inertia, start, stand), duty, now())
    }
}

fn start(fleet: Handle<State>, state: &mut State) {
    state.handle = Some(fleet);
    let has_narrow_nodes = !state.map.node_rooms.is_empty();
    for index in 0..state.vehicles.len() {
        let vehicle = &mut state.vehicles[index];
        let node = vehicle.course.horizon;
        vehicle.occupies.set(state.map.node_rooms.at(node));
        let helper = |task| process(format!("{} {task}", vehicle.name)).internal();
        if let Some(duty) = &vehicle.duty {
            helper("duty").spawn(mind_duty(fleet, index, duty.resource));
        }
        if has_narrow_nodes {
            helper("lookout").spawn(give_way(fleet, index));
        }
        if state.settings.parking.contains(&node) {
            state.set_errand(index, Errand::Park(node));
        }
        state.review(index);
        state.note(index);
    }
}

impl fmt::Debug for FleetBuilder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("FleetBuilder").field("name", &self.name).finish_non_exhaustive()
    }
}

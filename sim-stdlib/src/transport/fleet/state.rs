//! A fleet's state and figures.

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashMap;
use sim_core::{Element, Figures, Handle, Levels, Survey, now};

use super::loads::{Load, ReadyList, Stage};
use super::rule::Rule;
use super::vehicle::{Activity, Errand, Vehicle};
use crate::line::Site;
use crate::statistics::{Level, Waits};
use crate::transport::drawing;
use crate::transport::network::{Map, Network};
use crate::transport::quantity::Mean;
use crate::transport::sleepers::Sleepers;
use crate::watched::Watched;

pub(super) type Time = Box<dyn FnMut() -> f64>;

pub(super) struct Settings {
    pub(super) name: String,
    pub(super) network: Network,
    pub(super) empty_speed: f64,
    pub(super) loaded_speed: f64,
    pub(super) capacity: usize,
    pub(super) load_time: Option<Time>,
    pub(super) unload_time: Option<Time>,
    pub(super) rule: Rule,
    pub(super) parking: Vec<usize>,
    pub(super) site: Site,
}

pub(super) struct State {
    /// For starting drivers. It is set as soon as there is one.
    pub(super) handle: Option<Handle<State>>,
    pub(super) settings: Settings,
    pub(super) map: Rc<Map>,
    pub(super) vehicles: Vec<Vehicle>,
    /// The vehicles that can claim a load anywhere. None of them will have any that is ready.
    pub(super) open: BTreeSet<usize>,
    /// A buffer for choosing among them: each one, its horizon, and the least that it can score.
    pub(super) bounds: Vec<(usize, usize, f64)>,
    pub(super) ready: ReadyList,
    pub(super) loads: HashMap<u64, (Load, Stage)>,
    pub(super) requests: u64,
    pub(super) sleepers: Sleepers,
    /// Loads whose loading has not begun.
    pub(super) waiting: Watched<usize>,
    pub(super) working: Watched<u32>,
    pub(super) waits: Waits,
    pub(super) rides: Mean,
    pub(super) cancels: u64,
    work: Level,
    /// How many vehicles are in each activity.
    activities: [Level; 8],
}

impl State {
    pub(super) fn new(settings: Settings, map: Rc<Map>, vehicles: Vec<Vehicle>) -> Self {
        let mut sleepers = Sleepers::default();
        sleepers.add_list(&format!("{} ready list", settings.name));
        for Vehicle { name, .. } in &vehicles {
            sleepers.add_list(&format!("{name} claim list"));
            sleepers.add_list(&format!("{name} onboard list"));
        }
        let mut activities = [0.0; 8].map(Level::new);
        activities[Activity::Idle as usize] = Level::new(vehicles.len() as f64);
        Self {
            handle: None,
            settings,
            map,
            vehicles,
            open: BTreeSet::new(),
            bounds: Vec::new(),
            ready: ReadyList::default(),
            loads: HashMap::new(),
            requests: 0,
            sleepers,
            waiting: Watched::new(0),
            working: Watched::new(0),
            waits: Waits::new(),
            rides: Mean::default(),
            cancels: 0,
            work: Level::new(0.0),
            activities,
        }
    }

    /// The number of the delay list for a load that has yet to be delivered.
    pub(super) fn list_of(stage: Stage) -> usize {
        match stage {
            Stage::Ready | Stage::Delivered => 0,
            Stage::Claimed(vehicle) => 1 + 2 * vehicle,
            Stage::Onboard(vehicle) => 2 + 2 * vehicle,
        }
    }

    pub(super) fn set_stage(&mut self, load: Load, stage: Stage) {
        self.loads.insert(load.id, (load, stage));
        self.sleepers.wake(load.id);
    }

    pub(super) fn end_wait(&mut self) {
        self.waits.leave(now());
        self.waiting.update(|count| *count -= 1);
    }

    /// Keeps the count of those who park at each node.
    pub(super) fn set_errand(&mut self, index: usize, errand: Errand) {
        let old = std::mem::replace(&mut self.vehicles[index].errand, errand);
        for (errand, change) in [(old, -1), (errand, 1)] {
            if let Errand::Park(node) = errand {
                let parked = &self.map.nodes[node].parked;
                parked.set(parked.get().saturating_add_signed(change));
            }
        }
    }

    /// Brings the figures and the drawing up to date with a vehicle.
    pub(super) fn note(&mut self, index: usize) {
        let vehicle = &mut self.vehicles[index];
        let (activity, is_work) = (vehicle.activity(), vehicle.loads() > 0 && !vehicle.is_halted);
        let (before, was_work) = std::mem::replace(&mut vehicle.counted, (activity, is_work));
        if activity != before {
            self.activities[before as usize].decrement(now());
            self.activities[activity as usize].increment(now());
        }
        if is_work != was_work {
            self.working.set(*self.working + u32::from(is_work) - u32::from(was_work));
            self.work.set(now(), (*self.working).into());
        }
        if drawing::wants_motion()
            && let Some((at, goal)) = vehicle.course.points(&self.map)
        {
            let state = Activity::NAMES[activity as usize];
            drawing::motion("vehicle", &vehicle.name, state, at, goal);
        }
    }
}

impl Element for State {
    const KIND: &'static str = "fleet";

    fn report(&self, figures: &mut Figures) {
        let times = self.activities.each_ref().map(Level::area);
        let on_shift: f64 = times[..Activity::OffShift as usize].iter().sum();
        let utilization = (on_shift > 0.0).then(|| (self.work.area() / on_shift).min(1.0));
        figures.add_mean("utilization", utilization, on_shift);
        self.waits.report("pick_ups", figures);
        figures.add("deliveries", self.rides.count());
        self.rides.report("ride_mean", figures);
        figures.add("cancels", self.cancels as f64);
        let has_downtime = self.vehicles.first().is_some_and(|vehicle| vehicle.duty.is_some());
        let shown = if has_downtime { times.len() } else { Activity::Failed as usize };
        for (name, time) in Activity::NAMES.iter().zip(times).take(shown) {
            figures.add(format!("{name}_time"), time);
        }
    }

    fn levels(&self, levels: &mut Levels) {
        levels.add("in_use", *self.working);
        levels.add("capacity", self.vehicles.len() as f64);
        levels.add("queue", *self.waiting as f64);
    }

    fn reset(&mut self) {
        self.waits.reset();
        (self.rides, self.cancels) = (Mean::default(), 0);
        self.activities.iter_mut().chain([&mut self.work]).for_each(Level::reset);
    }

    fn survey(&self, survey: &mut Survey) {
        self.sleepers.survey(survey, |id| {
            let (Load { from, to, .. }, nodes) = (self.loads[&id].0, &self.map.nodes);
            format!("to go from {} to {}", nodes[from].name, nodes[to].name)
        });
    }
}

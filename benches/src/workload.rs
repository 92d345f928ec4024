//! The workloads, and the results that theory gives for them.

use std::cell::Cell;

use cpu_time::ProcessTime;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Mm1Store,
    Mm1Process,
    Hold,
    /// The same, with events in place of processes.
    HoldEvents,
    Ring,
    Reneging,
    Priorities,
    MixedDelays,
    Ties,
    IdleTimers,
    Thresholds,
    OpaqueConditions,
    /// With rules, or without.
    Thesis(Thesis, bool),
    History,
    Conveyor,
    /// With room for one vehicle on each segment, or for any number.
    Fleet(bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Thesis {
    Factory,
    Tankers,
    Supertankers,
}

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub name: &'static str,
    pub model: Model,
    /// How many processes there are, or stand by.
    pub size: u64,
    /// How many units of work are done.
    pub units: u64,
}

const fn workload(name: &'static str, model: Model, size: u64, millions: u64) -> Workload {
    Workload { name, model, size, units: millions * 1_000_000 }
}

/// Run on every engine. Each has the least ratio to odem-rs that is wanted.
pub const COMPARED: [(Workload, f64); 6] = [
    (workload("mm1-store", Model::Mm1Store, 0, 5), 2.0),
    (workload("mm1-process", Model::Mm1Process, 0, 5), 2.0),
    (workload("hold-100", Model::Hold, 100, 10), 2.5),
    (workload("hold-10k", Model::Hold, 10_000, 10), 4.0),
    (workload("hold-1m", Model::Hold, 1_000_000, 10), 8.0),
    (workload("ring", Model::Ring, 1_000, 5), 2.0),
];

/// Run on ours alone, at a tenth of their size, their size, and ten times it.
pub const CLIFFS: [Workload; 10] = [
    workload("hold", Model::Hold, 1_000_000, 10),
    workload("large-ring", Model::Ring, 10_000, 5),
    workload("reneging", Model::Reneging, 100_000, 10),
    workload("priorities", Model::Priorities, 100_000, 10),
    workload("mixed-delays", Model::MixedDelays, 100_000, 10),
    workload("ties", Model::Ties, 100_000, 10),
    workload("idle-timers", Model::IdleTimers, 100_000, 5),
    workload("thresholds", Model::Thresholds, 10_000, 5),
    workload("opaque-conditions", Model::OpaqueConditions, 10_000, 10),
    workload("history", Model::History, 10_000, 10),
];

/// A model, and the same with a feature or larger.
#[derive(Clone, Copy)]
pub struct Cost {
    pub plain: Workload,
    pub with: Workload,
    /// The greatest ratio of times that is wanted.
    pub most: f64,
    /// Into how many runs the work can be cut before their set-up matters.
    pub parts: u32,
}

const fn events(hold: Workload, name: &'static str, parts: u32) -> Cost {
    Cost {
        plain: hold,
        with: Workload { name, model: Model::HoldEvents, ..hold },
        most: 1.0,
        parts,
    }
}

const fn ruled(without: &'static str, name: &'static str, model: Thesis) -> Cost {
    let plain = workload(without, Model::Thesis(model, false), 0, 2);
    Cost { plain, with: workload(name, Model::Thesis(model, true), 0, 2), most: 1.25, parts: 20 }
}

const fn fleets(small: &'static str, large: &'static str, is_narrow: bool) -> Cost {
    let plain = workload(small, Model::Fleet(is_narrow), 20, 10);
    Cost { plain, with: Workload { name: large, size: 200, ..plain }, most: 1.5, parts: 2 }
}

pub const COSTS: [Cost; 9] = [
    events(COMPARED[2].0, "events-100", 20),
    events(COMPARED[3].0, "events-10k", 5),
    events(COMPARED[4].0, "events-1m", 1),
    ruled("factory", "factory-rules", Thesis::Factory),
    ruled("tankers", "tankers-rules", Thesis::Tankers),
    ruled("supertankers", "supertankers-rules", Thesis::Supertankers),
    Cost {
        plain: workload("conveyor", Model::Conveyor, 10, 2),
        with: workload("long-conveyor", Model::Conveyor, 10_000, 2),
        most: 1.25,
        parts: 1,
    },
    fleets("fleet", "large-fleet", false),
    fleets("traffic", "large-traffic", true),
];

pub const MEAN_GAP: f64 = 1.0 / 0.9;

impl Workload {
    pub fn all() -> impl Iterator<Item = Self> {
        let costs = COSTS.into_iter().flat_map(|cost| [cost.plain, cost.with]);
        let is_new = |it: &Self| COMPARED.iter().all(|(known, _)| known.name != it.name);
        COMPARED.into_iter().map(|(workload, _)| workload).chain(CLIFFS).chain(costs.filter(is_new))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|workload| workload.name == name)
    }

    pub fn unit(self) -> &'static str {
        match self.model {
            Model::Mm1Store | Model::Mm1Process | Model::IdleTimers => "customer",
            Model::Hold | Model::Priorities | Model::MixedDelays | Model::Ties => "event",
            Model::HoldEvents => "event",
            Model::Ring => "hand-over",
            Model::Reneging => "request",
            Model::Thresholds => "change",
            Model::OpaqueConditions => "test",
            Model::Thesis(Thesis::Factory, _) | Model::History => "part",
            Model::Thesis(..) => "round trip",
            Model::Conveyor => "item",
            Model::Fleet(_) => "move",
        }
    }

    /// The time by which `size` processes, each with one event per unit of time, do the work.
    pub fn end_time(self) -> f64 {
        self.units as f64 / self.size as f64
    }

    /// Checks what a run returned, to four standard errors.
    pub fn check(self, result: f64) -> Result<(), String> {
        let (size, units) = (self.size as f64, self.units as f64);
        let (what, expected, allowed) = match self.model {
            // At a load of 0.9, the mean of n times in the system has a variance of 36,100 / n.
            Model::Mm1Store | Model::Mm1Process | Model::IdleTimers => {
                ("mean time in the system", 10.0, 4.0 * (36_100.0 / units).sqrt())
            }
            Model::Hold | Model::HoldEvents => ("count of events", units, 4.0 * units.sqrt()),
            Model::Ring => ("end time", units, 0.0),
            // The first and last lines are not in the steady state.
            Model::Reneging => ("share who renege", 0.5, 2.0 / units.sqrt() + size / units),
            Model::Priorities | Model::MixedDelays | Model::Ties => ("count in order", units, 0.0),
            Model::Thresholds => ("count woken on time", units, 0.0),
            Model::OpaqueConditions => ("count woken on time", units / size, 0.0),
            Model::Thesis(Thesis::Factory, _) => ("count of parts", units, 4.0 * units.sqrt()),
            // The thesis leaves details open, so the length of a round trip is known only to 2%.
            Model::Thesis(..) => ("count of round trips", units, 0.02 * units),
            Model::History => ("count matched", units, 0.0),
            Model::Conveyor => ("count on time", units, 0.0),
            // The last trip runs over by less than the way across the grid.
            Model::Fleet(_) => ("count of moves", units, 100.0),
        };
        if (result - expected).abs() <= allowed {
            return Ok(());
        }
        Err(format!("the {what} is {result}, where theory gives {expected} ± {allowed}"))
    }
}

thread_local! {
    static COUNT: Cell<u64> = const { Cell::new(0) };
    static START: Cell<Option<ProcessTime>> = const { Cell::new(None) };
}

/// Leaves all that has been done so far out of the time.
pub fn restart_clock() {
    START.set(Some(ProcessTime::now()));
}

pub fn seconds() -> f64 {
    START.get().map_or(f64::NAN, |start| start.elapsed().as_secs_f64())
}

/// Counts an event, at the same cost for every engine.
#[inline]
pub fn count() -> u64 {
    COUNT.set(COUNT.get() + 1);
    COUNT.get()
}

pub fn counted() -> f64 {
    COUNT.take() as f64
}

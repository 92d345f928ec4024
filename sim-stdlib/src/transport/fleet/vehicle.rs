//! One vehicle: its lists, its duty and what it is doing.

use super::course::Course;
use super::loads::Load;
use crate::resource::{Resource, Seized};
use crate::transport::alarm::Alarm;
use crate::transport::network::Way;
use crate::watched::Watched;

pub(super) struct Vehicle {
    pub(super) name: String,
    pub(super) course: Course,
    /// The Claim List, in the order of the claims.
    pub(super) claims: Vec<Load>,
    /// The Onboard List, in the order of loading.
    pub(super) onboard: Vec<Load>,
    pub(super) handling: Option<Handling>,
    pub(super) errand: Errand,
    /// When it last came to have no load. `None` from its first claim until it is reviewed with none.
    pub(super) idle_since: Option<f64>,
    /// Whether it has lost a load since it last looked for work.
    pub(super) needs_review: bool,
    pub(super) duty: Option<Duty>,
    /// Off shift or failed, so that it claims nothing.
    pub(super) is_down: bool,
    pub(super) is_failed: bool,
    /// Down, and not even finishing its work.
    pub(super) is_halted: bool,
    /// The node of limited capacity on which it stands idle.
    pub(super) occupies: Watched<Option<Resource>>,
    /// What it would be doing if it were not down.
    pub(super) doing: Activity,
    /// What the figures have it as: its activity, and whether that is work.
    pub(super) counted: (Activity, bool),
    pub(super) alarm: Alarm,
}

/// The loading or unloading of one load.
pub(super) struct Handling {
    pub(super) load: u64,
    /// The time that was left at `since`, which is `None` while it is halted.
    pub(super) left: f64,
    pub(super) since: Option<f64>,
}

/// Where a vehicle with no load goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Errand {
    Stay,
    /// It will park, once the processes of this instant have had their chance to call it.
    Linger,
    FindParking,
    Park(usize),
    /// Along this way, to clear a node.
    Aside(Way),
}

impl Errand {
    /// Moving aside is over once the way has been taken.
    pub(super) fn forget_way(&mut self) {
        if let Self::Aside(_) = self {
            *self = Self::Stay;
        }
    }
}

/// A resource of one unit, which has the vehicle's shifts and failures, and is held for its work.
pub(super) struct Duty {
    pub(super) resource: Resource,
    pub(super) held: Option<Seized>,
    /// Whether there is work for which the resource is not yet held.
    pub(super) is_wanted: Watched<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Idle,
    Empty,
    Loaded,
    Handling,
    Blocked,
    Parking,
    Failed,
    OffShift,
}

impl Activity {
    pub(super) const NAMES: [&str; 8] =
        ["idle", "empty", "loaded", "handling", "blocked", "parking", "failed", "off_shift"];
}

impl Vehicle {
    pub(super) fn new(name: String, course: Course, duty: Option<Resource>, now: f64) -> Self {
        Self {
            name,
            course,
            claims: Vec::new(),
            onboard: Vec::new(),
            handling: None,
            errand: Errand::Stay,
            idle_since: Some(now),
            needs_review: false,
            duty: duty.map(|resource| Duty {
                resource,
                held: None,
                is_wanted: Watched::new(false),
            }),
            is_down: false,
            is_failed: false,
            is_halted: false,
            occupies: Watched::new(None),
            doing: Activity::Idle,
            counted: (Activity::Idle, false),
            alarm: Alarm::default(),
        }
    }

    pub(super) fn loads(&self) -> usize {
        self.claims.len() + self.onboard.len()
    }

    pub(super) fn is_handling(&self, load: u64) -> bool {
        self.handling.as_ref().is_some_and(|handling| handling.load == load)
    }

    /// Releases the duty if its work is done, and notes what shifts and failures now allow.
    pub(super) fn read_duty(&mut self) {
        let has_work = self.loads() > 0;
        let Some(Duty { resource, held, is_wanted }) = &mut self.duty else { return };
        // A resource checks that a guard which was preempted is released by its own process.
        if let Some(held) = held.take_if(|_| !has_work) {
            held.adopt();
        }
        if **is_wanted != (has_work && held.is_none()) {
            is_wanted.set(!**is_wanted);
        }
        (self.is_down, self.is_failed) = (resource.capacity() == 0, resource.is_failed());
        self.is_halted = match held {
            Some(held) => held.is_preempted(),
            None => self.is_failed || (has_work && self.is_down),
        };
    }

    pub(super) fn activity(&self) -> Activity {
        if self.is_halted && self.is_failed {
            Activity::Failed
        } else if self.is_halted || (self.is_down && self.loads() == 0) {
            Activity::OffShift
        } else {
            self.doing
        }
    }

    /// The load to set down, or else to pick up, at a node.
    pub(super) fn business_at(&self, node: usize) -> Option<&Load> {
        let arrived = self.onboard.iter().find(|load| load.to == node);
        arrived.or_else(|| self.claims.iter().find(|load| load.from == node))
    }

    pub(super) fn destination(&self) -> Option<usize> {
        match (self.claims.first(), self.onboard.first(), self.errand) {
            (Some(load), ..) => Some(load.from),
            (_, Some(load), _) => Some(load.to),
            (.., Errand::Park(node)) => Some(node),
            _ => None,
        }
    }
}

//! How a resource's units spend their time.

use sim_core::Figures;

use crate::statistics::Level;

/// All levels count units.
#[repr(C)]
pub(super) struct Usage {
    pub(super) busy: Level,
    scheduled: Level,
    /// Busy beyond those scheduled.
    overtime: Level,
    /// Scheduled, not busy, and down.
    failed: Level,
    /// The most that the resource has ever had, or will have by its schedule.
    pub(super) units: Level,
}

impl Usage {
    pub(super) fn new(scheduled: u32, greatest: u32) -> Self {
        Self {
            busy: Level::new(0.0),
            scheduled: Level::new(scheduled.into()),
            overtime: Level::new(0.0),
            failed: Level::new(0.0),
            units: Level::new(greatest.into()),
        }
    }

    /// Notes all but how many are busy.
    pub(super) fn note(&mut self, now: f64, scheduled: u32, in_use: u32, is_down: bool) {
        self.scheduled.set(now, scheduled.into());
        self.overtime.set(now, in_use.saturating_sub(scheduled).into());
        self.failed.set(now, if is_down { scheduled.saturating_sub(in_use).into() } else { 0.0 });
        self.units.set(now, self.units.value().max(scheduled.into()));
    }

    pub(super) fn reset(&mut self) {
        let Self { busy, scheduled, overtime, failed, units } = self;
        [busy, scheduled, overtime, failed, units].into_iter().for_each(Level::reset);
    }

    // The areas are summed in different steps, so rounding could take a figure a hair out of range.
    pub(super) fn report(&self, figures: &mut Figures) {
        let offered = self.offered();
        let utilization = (offered > 0.0).then(|| (self.busy.area() / offered).min(1.0));
        figures.add_mean("utilization", utilization, offered);
        figures.add("overtime", self.overtime.area());
    }

    pub(super) fn report_states(&self, figures: &mut Figures) {
        let (busy, failed, all) = (self.busy.area(), self.failed.area(), self.units.area());
        let rest = |time: f64| if time > 1e-12 * all { time } else { 0.0 };
        figures.add("idle_time", rest(self.offered() - busy - failed));
        figures.add("busy_time", busy);
        figures.add("failed_time", failed);
        figures.add("off_shift_time", rest(all - self.offered()));
    }

    fn offered(&self) -> f64 {
        self.scheduled.area() + self.overtime.area()
    }
}

//! A run in progress.

use std::fmt;

use super::Simulation;
use super::progress::{Progress, error};
use super::scene::Scene;
use super::summary::{Stock, figures};
use super::teardown::tear_down;
use crate::element::totals;
use crate::kernel::{
    Frame, Home, ProcessRef, TimeUnit, guarded, intervene, kernel, trace_end, world,
};
use crate::process::spawn;
use crate::report::{Report, RunError};
use crate::time::take_other_unit;

/// A run to step and inspect by hand, from [`Simulation::start`].
///
/// How a run is stepped never changes its result. The stepping methods return `Ok(true)` while it
/// can go on and `Ok(false)` once it has ended; after an error they return that error again.
/// Only [`finish`](Self::finish) looks for a deadlock at the end.
///
/// ```
/// # use sim_core::*;
/// let mut run = Simulation::new().start(async {
///     spawn(advance(5.0));
///     advance(2.0).await;
/// });
/// run.step_instant()?;
/// let times: Vec<f64> = run.fel().iter().map(|&(time, _)| time).collect();
/// assert_eq!(times, [2.0, 5.0]);
/// run.step_to(3.0)?;
/// assert_eq!((run.now(), run.processes().len()), (3.0, 1));
/// assert_eq!(run.finish()?.end_time(), 5.0);
/// # Ok::<(), RunError>(())
/// ```
#[must_use = "nothing happens until the run is stepped or finished"]
pub struct Run {
    pub(super) home: Home,
    progress: Progress,
    time_unit: TimeUnit,
    torn_down: bool,
    is_finished: bool,
}

impl Run {
    pub(super) fn new(settings: Simulation) -> Self {
        let (home, time_unit, fault) = (Home::new(), settings.time_unit, settings.fault());
        let progress = home.enter(|| Progress::begin(settings, fault));
        Self { home, progress, time_unit, torn_down: false, is_finished: false }
    }

    pub(super) fn spawn_model(&mut self, model: impl Future<Output = ()> + 'static) {
        self.home.enter(|| drop(spawn(model)));
    }

    /// Makes one move: the next Ready process moves until it waits or ends. The clock advances
    /// first if it must.
    pub fn step(&mut self) -> Result<bool, RunError> {
        self.home.enter(|| self.progress.go(1, f64::INFINITY))
    }

    /// Makes the next move, and all the others of its instant.
    pub fn step_instant(&mut self) -> Result<bool, RunError> {
        Ok(self.step()? && self.go_through(self.now())?)
    }

    /// Goes through the instant `time`, and leaves the clock there unless the run ends before.
    /// A time that is past does nothing.
    ///
    /// # Panics
    ///
    /// If `time` is NaN, or if a time has just been [converted](crate::TimeUnits) to the unit of
    /// another simulation.
    #[track_caller]
    pub fn step_to(&mut self, time: f64) -> Result<bool, RunError> {
        assert!(!time.is_nan(), "`Run::step_to` was given NaN for a time");
        if let Some(other) = take_other_unit(self.time_unit) {
            panic!(
                "a time such as `8.0.hours()` was converted to {other:?} before `Run::step_to` on \
                 a run whose unit is {:?}; convert it inside, as in `run.with(|| 8.0.hours())`",
                self.time_unit
            );
        }
        self.go_through(time)
    }

    /// Makes one move after another until `condition` is true. It is tested before each, inside the
    /// simulation, and can read anything.
    pub fn step_until(&mut self, mut condition: impl FnMut() -> bool) -> Result<bool, RunError> {
        let mut goes_on = self.home.enter(|| self.progress.go(0, f64::INFINITY))?;
        while goes_on && !self.with(&mut condition) {
            goes_on = self.step()?;
        }
        Ok(goes_on)
    }

    fn go_through(&mut self, time: f64) -> Result<bool, RunError> {
        let moves = if time < self.now() { 0 } else { u64::MAX };
        self.home
            .enter(|| self.progress.go(moves, kernel(|kernel| kernel.grid.tidy(time.max(0.0)))))
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.home.enter(|| kernel(|kernel| kernel.now()))
    }

    /// How many moves have been made. A new run of the same model and seed is in the same state after
    /// as many calls of [`step`](Self::step).
    pub fn moves(&self) -> u64 {
        self.home.enter(|| kernel(|kernel| kernel.moves.made()))
    }

    /// The process that made the last move. It may have ended.
    pub fn last_moved(&self) -> Option<ProcessRef> {
        self.home.enter(|| kernel(|kernel| kernel.last_moved))
    }

    /// The time of the next move, or `None` if the run will end without another. Unlike
    /// [`fel`](Self::fel), this looks at no more than the heads of the lists.
    pub fn next_time(&self) -> Option<f64> {
        let Progress { until, warm_up, ending: None, .. } = self.progress else { return None };
        self.home.enter(|| {
            kernel(|kernel| {
                // Polled conditions are tested at the end of the warm-up and of the run too.
                let tests = [warm_up, until].into_iter().flatten();
                let tests = tests.filter(|&time| time > kernel.now() && kernel.polls());
                let test = tests.reduce(f64::min);
                let next = kernel.next_time().into_iter().chain(test.filter(|_| until.is_some()));
                let next = next.reduce(f64::min)?.min(test.unwrap_or(f64::INFINITY));
                (!kernel.stopped && until.is_none_or(|until| next <= until)).then_some(next)
            })
        })
    }

    /// The current events list: the Ready processes, in the order in which they will move.
    pub fn cel(&self) -> Vec<ProcessRef> {
        self.home.enter(|| kernel(|kernel| kernel.current_events()))
    }

    /// The future events list: each move time in order, with its process.
    pub fn fel(&self) -> Vec<(f64, ProcessRef)> {
        self.home.enter(|| kernel(|kernel| kernel.future_events()))
    }

    /// The live processes, oldest first.
    pub fn processes(&self) -> Vec<ProcessRef> {
        let mut live: Vec<_> =
            self.home.enter(|| kernel(|kernel| kernel.live_processes().collect()));
        live.sort_unstable();
        live
    }

    /// Calls `action` inside the simulation, where handles and [`ProcessRef`]s work. It can look,
    /// and it can act: spawn, cancel, set a variable. Polled conditions see what it did after the
    /// next move.
    pub fn with<R>(&self, action: impl FnOnce() -> R) -> R {
        self.home.enter(|| {
            let result = intervene(action);
            if kernel(|kernel| kernel.active_process().is_none()) {
                world().tell_levels();
            }
            result
        })
    }

    /// The figures so far. A guard that has been moved is put down to the process that seized.
    pub fn report(&self) -> Report {
        self.home.enter(|| {
            let mut report = figures(self.progress.warm_up);
            report.blocked = Scene::capture().blocked();
            report
        })
    }

    /// The name, total and weight of each figure that is a [mean](crate::Figures::add_mean), from
    /// time 0 and through the warm-up. Between two calls, the mean was the rise in the total over
    /// the rise in the weight. Unlike [`report`](Self::report), this looks at no process.
    pub fn totals(&self) -> Vec<(String, f64, f64)> {
        self.home.enter(totals)
    }

    /// Runs to the end, drops the processes that are left, and gives the report.
    pub fn finish(mut self) -> Result<Report, RunError> {
        self.is_finished = true;
        self.home.enter(|| {
            let outcome = self.progress.go(u64::MAX, f64::INFINITY).and_then(|_| {
                let stock = guarded(|| Stock::take(&self.progress)).map_err(error)?;
                self.torn_down = true;
                stock.close().map_err(error)
            });
            trace_end(outcome.as_ref().err());
            outcome
        })
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if !self.torn_down {
            self.home.enter(|| {
                if !self.is_finished {
                    trace_end(self.progress.ending.as_ref().and_then(|it| it.as_ref().err()));
                }
                tear_down(Vec::new(), false)
            });
        }
        Frame::free_pool();
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Run").field("now", &self.now()).finish_non_exhaustive()
    }
}

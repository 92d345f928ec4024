//! Taking a run through its warm-up to its end.

use super::Simulation;
use super::deadlock::Audit;
use super::executor::{Executor, Halt};
use super::stall::StallWatch;
use crate::element::end_warm_up;
use crate::kernel::{Grid, guarded, kernel, world};
use crate::lists::Entry;
use crate::report::{ErrorKind, Problem, RunError};

pub(super) struct Progress {
    executor: Executor,
    pub(super) until: Option<f64>,
    /// The end of the warm-up, while that lies ahead.
    pub(super) warm_up: Option<f64>,
    pub(super) allow_deadlock: bool,
    pub(super) ending: Option<Result<Halt, RunError>>,
}

impl Progress {
    /// Applies the settings to the current simulation.
    pub(super) fn begin(settings: Simulation, fault: Option<String>) -> Self {
        let world = world();
        world.seed.set(settings.seed);
        world.replication.set(settings.replication);
        world.antithetic.set(settings.antithetic);
        world.time_unit.set(settings.time_unit);
        let fault = fault.map(|why| error(Problem::new(ErrorKind::Setting, why)));
        let grid = settings.resolution.map_or(Grid::EXACT, Grid::new);
        kernel(|kernel| {
            kernel.grid = grid;
            kernel.set_dialect(settings.dialect);
            kernel.has_end = settings.until.is_some();
            kernel.max_live = settings.max_processes.max(1);
            kernel.consult_subscriber();
        });
        let audited = settings.until.is_none() && !settings.allow_deadlock;
        Self {
            executor: Executor {
                stall: StallWatch::new(settings.max_moves_of_one, settings.max_moves_of_all),
                audit: audited.then(Audit::new),
            },
            until: settings.until.map(|time| grid.tidy(time).abs()),
            warm_up: Some(grid.tidy(settings.warm_up)).filter(|&time| time > 0.0),
            allow_deadlock: settings.allow_deadlock,
            ending: fault.map(Err),
        }
    }

    /// Makes at most `moves` moves, up to and in the instant `goal`. Says if the run can go on.
    pub(super) fn go(&mut self, moves: u64, goal: f64) -> Result<bool, RunError> {
        if self.ending.is_none() && moves > 0 {
            let last_move = kernel(|kernel| kernel.moves.made()).saturating_add(moves);
            self.ending = guarded(|| self.drive(last_move, goal)).map_err(error).transpose();
            kernel(|kernel| {
                kernel.end_loan();
                kernel.end_move();
            });
            if let Some(Err(_)) = self.ending {
                // What the failed move changed. The first error is the one to report.
                let _ = guarded(|| {
                    world().tell_levels();
                    Ok(())
                });
            }
        }
        self.ending.clone().transpose().map(|ending| ending.is_none())
    }

    /// Gives the reason if the run has ended.
    fn drive(&mut self, last_move: u64, goal: f64) -> Result<Option<Halt>, Problem> {
        loop {
            let last = Entry::key_of(self.until.map_or(goal, |until| until.min(goal)));
            let before_reset = self.warm_up.map_or(u64::MAX, |time| Entry::key_of(time) - 1);
            kernel(|kernel| kernel.set_horizon(last.min(before_reset)));

            let halt = self.executor.run(last_move)?;
            let now = kernel(|kernel| kernel.now());
            match (halt, self.warm_up, self.until) {
                (Halt::Moved, ..) => return Ok(None),
                (Halt::Stopped, ..) | (Halt::Idle, _, None) => return Ok(Some(halt)),
                (_, Some(time), _) if time <= goal => {
                    self.warm_up = None;
                    kernel(|kernel| kernel.begin_instant(time));
                    end_warm_up();
                    world().tell_levels();
                }
                (.., Some(until)) if until <= now => return Ok(Some(halt)),
                (.., Some(until)) if until <= goal => kernel(|kernel| kernel.begin_instant(until)),
                _ => {
                    kernel(|kernel| kernel.set_clock(goal.max(now)));
                    return Ok(None);
                }
            }
        }
    }
}

pub(super) fn error(problem: Problem) -> RunError {
    let world = world();
    problem.into_error(world.now.get(), world.seed.get(), world.replication.get())
}

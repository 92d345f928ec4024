//! The executor: polls the processes that the kernel's two-phase loop makes Active.

use std::task::Context;

use super::deadlock::Audit;
use super::stall::StallWatch;
use crate::kernel::{
    Next, ProcessState, Relay, Running, World, process_waker, retire_fully, run_due_errands,
    run_errands_for, short_cut, world,
};
use crate::report::{ErrorKind, Problem};

/// Why the executor stopped moving processes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It has made the moves it was asked for.
    Moved,
    /// The next instant lies beyond the kernel's horizon.
    Horizon,
    Idle,
    Stopped,
}

pub(super) struct Executor {
    pub(super) stall: StallWatch,
    pub(super) audit: Option<Audit>,
}

impl Executor {
    /// Moves processes until the kernel has counted `last_move` moves, or there is a halt.
    ///
    /// Most moves take the plain path, whose only check is the count against the kernel's
    /// checkpoint. All else that may need doing (stopping, stepping, tracing, watching for stalls)
    /// brings the checkpoint forward, and happens on the careful path.
    pub(super) fn run(&mut self, last_move: u64) -> Result<Halt, Problem> {
        let world = world();
        let waker = process_waker(world.id.get());
        let context = &mut Context::from_waker(&waker);
        world.kernel.borrow_mut().moves.check_now();
        let halt = loop {
            let next = match move_plainly(context) {
                Some(next) => next,
                None => match self.check(world, last_move)? {
                    Some(halt) => break halt,
                    None => self.move_carefully(world, context, last_move)?,
                },
            };
            match next {
                Next::Move(_) | Next::Again => {}
                Next::Wake(waker) => waker.wake(),
                Next::Horizon => break Halt::Horizon,
                Next::Idle => break Halt::Idle,
            }
        };
        self.check(world, last_move)?;
        Ok(halt)
    }

    fn check(&mut self, world: &World, last_move: u64) -> Result<Option<Halt>, Problem> {
        if let Some(problem) = world.fault.borrow_mut().take() {
            return Err(problem);
        }
        let mut kernel = world.kernel.borrow_mut();
        kernel.end_move();
        if kernel.has_due_errands() {
            drop(kernel);
            run_due_errands();
            kernel = world.kernel.borrow_mut();
        }
        if let Some(&process) = kernel.alarm.as_ref().and_then(|alarm| alarm.get()) {
            let message = "this process was woken from another thread. A simulation runs on one \
                           thread, so that its result cannot depend on timing; finish the \
                           other thread's work before the run, or join the thread in the process";
            let problem = Problem::new(ErrorKind::Misuse, message.to_owned());
            return Err(problem.by(Some(kernel.name(process))));
        }
        let (stopped, moves) = (kernel.stopped, kernel.moves.made());
        drop(kernel);
        if let Some(audit) = &mut self.audit {
            audit.look(moves)?;
        }
        Ok(match stopped {
            true => Some(Halt::Stopped),
            false => (moves >= last_move).then_some(Halt::Moved),
        })
    }

    fn move_carefully(
        &mut self,
        world: &World,
        context: &mut Context<'_>,
        last_move: u64,
    ) -> Result<Next, Problem> {
        let mut kernel = world.kernel.borrow_mut();
        let observed = kernel.consult_subscriber();
        kernel.moves.set_checkpoint(last_move);
        let next = kernel.next_carefully();
        let Next::Move(index) = next else {
            kernel.moves.check_now();
            return Ok(next);
        };
        let next_look = self.stall.watch(&kernel, kernel.process_at(index))?;
        let next_audit = self.audit.as_ref().map_or(u64::MAX, Audit::next_at);
        let is_next_careful = observed || kernel.needs_care();
        kernel.moves.check_by(if is_next_careful { 0 } else { next_look.min(next_audit) });
        let _span = observed.then(|| kernel.enter_span(index));
        if kernel.is_traced() {
            kernel.trace(index, Some(ProcessState::Ready), ProcessState::Active);
        }
        let mut doomed = 0;
        if kernel.has_errands_for(index) {
            drop(kernel);
            doomed = run_errands_for(index);
            kernel = world.kernel.borrow_mut();
        }
        let body = kernel.activate(index);
        kernel.processes[index].state |= doomed;
        drop(kernel);
        move_process::<true>(body, context);
        world.kernel.borrow_mut().end_move();
        if observed {
            world.tell_levels();
        }
        Ok(next)
    }
}

/// Moves processes up to the checkpoint, unless the kernel has something else to say first.
#[inline(never)]
fn move_plainly(context: &mut Context<'_>) -> Option<Next> {
    while short_cut::may_move_plainly() {
        let body = match short_cut::activate_quickly() {
            Some(body) => body,
            None => {
                let mut kernel = world().kernel.borrow_mut();
                match kernel.next() {
                    Next::Move(index) => kernel.activate(index),
                    other => return Some(other),
                }
            }
        };
        move_process::<false>(body, context);
    }
    None
}

/// One move, and unless `CAREFUL` those that are relayed from it. The kernel is free while the
/// model's code runs.
#[inline(always)]
fn move_process<const CAREFUL: bool>(mut body: Running, context: &mut Context<'_>) {
    let world = world();
    while let Some(waiting) = body.poll(context) {
        match if CAREFUL { Relay::Declined(waiting) } else { short_cut::relay(waiting) } {
            Relay::Moving(next) => body = next,
            Relay::Suspended => return,
            Relay::Declined(waiting) => {
                let mut kernel = world.kernel.borrow_mut();
                let index = kernel.active;
                if let Some(cancelled) = kernel.suspend(index, waiting) {
                    drop(kernel);
                    drop(cancelled);
                    break;
                }
                if CAREFUL && kernel.is_traced() {
                    let state = kernel.state_at(index);
                    kernel.trace(index, Some(ProcessState::Active), state);
                }
                return;
            }
        }
    }
    let mut kernel = world.kernel.borrow_mut();
    let index = kernel.active;
    kernel.end_loan();
    if CAREFUL && kernel.is_traced() {
        kernel.trace(index, Some(ProcessState::Active), ProcessState::Terminated);
    }
    if kernel.retire(index) {
        return;
    }
    drop(kernel);
    retire_fully(index);
}

//! The events that the kernel gives to a `tracing` subscriber.

use std::fmt;

use super::{Kernel, ProcessRef, ProcessState, Site, TimerId, state, world};

/// Keeps the span of a move entered.
#[cfg(feature = "tracing")]
type InSpan = tracing::span::EnteredSpan;
#[cfg(not(feature = "tracing"))]
type InSpan = ();

/// An event at level TRACE. A text must be given by [`text`], so that no subscriber quotes it.
macro_rules! emit {
    ($target:literal, $($field:ident = $value:expr),* $(,)?) => {{
        #[cfg(feature = "tracing")]
        tracing::trace!(target: $target, parent: None, $($field = $value),*);
        #[cfg(not(feature = "tracing"))]
        let _ = ($($value),*);
    }};
}

#[cfg(feature = "tracing")]
use tracing::field::display as text;

#[cfg(not(feature = "tracing"))]
fn text(shown: impl fmt::Display) -> impl fmt::Display {
    shown
}

/// Shows as `file:line`, or as nothing.
struct At(Option<Site>);

impl fmt::Display for At {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |site| write!(out, "{}:{}", site.file(), site.line()))
    }
}

/// Whether this thread has a subscriber. A callsite first met on a thread with none can be cached as
/// unwanted for all threads, which would silence another thread's scoped subscriber.
#[inline]
fn is_heard() -> bool {
    #[cfg(feature = "tracing")]
    {
        use tracing::level_filters::LevelFilter;
        use tracing::subscriber::NoSubscriber;
        use tracing::{Dispatch, Level, dispatcher};
        LevelFilter::current() >= Level::WARN
            && !dispatcher::get_default(Dispatch::is::<NoSubscriber>)
    }
    #[cfg(not(feature = "tracing"))]
    false
}

pub(super) fn trace_level(element: &str, level: &str, value: f64) {
    if is_heard() {
        let time = world().now.get();
        emit!(
            "sim::level",
            time = time,
            element = text(element),
            level = text(level),
            value = value
        );
    }
}

/// Says that the current run has ended, failed or been dropped.
pub(crate) fn trace_end(error: Option<impl fmt::Display>) {
    if is_heard() {
        emit!("sim::end", time = world().now.get(), error = error.map(text));
    }
}

impl Kernel {
    #[inline(always)]
    pub(crate) fn is_traced(&self) -> bool {
        cfg!(feature = "tracing") && self.tracing
    }

    /// Asks the subscriber what it wants, and says whether that is anything of ours.
    pub(crate) fn consult_subscriber(&mut self) -> bool {
        let (events, levels, span) = match is_heard() {
            #[cfg(feature = "tracing")]
            true => {
                use tracing::{Level, event_enabled, span_enabled};
                let events = event_enabled!(
                    target: "sim::migration", Level::TRACE, time, process, from, to, list, puck, at, due
                ) || event_enabled!(target: "sim::retest", Level::TRACE, time, process, puck, condition, at);
                let levels =
                    event_enabled!(target: "sim::level", Level::TRACE, time, element, level, value);
                // Per-layer filters keep the last answer for what comes next, which is the span.
                (events, levels, span_enabled!(target: "sim::process", Level::WARN, time, process))
            }
            _ => (false, false, false),
        };
        self.tracing = events;
        world().follow_levels(levels);
        events || levels || span
    }

    /// Enters the span that gives a model's own events their time and process.
    pub(crate) fn enter_span(&self, _index: u32) -> InSpan {
        #[cfg(feature = "tracing")]
        tracing::warn_span!(
            target: "sim::process",
            "sim",
            time = self.now(),
            process = %self.name(self.process_at(_index)),
        )
        .entered()
    }

    #[cold]
    pub(super) fn trace_wake(&mut self, index: u32, before: u8) {
        self.processes[index].state = before;
        let from = self.state_at(index);
        self.processes[index].state = before | state::READY;
        self.trace(index, Some(from), ProcessState::Ready);
    }

    /// `from` is `None` for a new process.
    #[cold]
    pub(crate) fn trace(&mut self, index: u32, from: Option<ProcessState>, to: ProcessState) {
        let moved = from == Some(ProcessState::Active);
        let notes = if moved { std::mem::take(&mut self.notes) } else { Vec::new() };
        let slot = &self.processes[index];
        let noted = |kind| notes.iter().find(|note| note.kind == kind);

        let delay = || {
            let own = slot.timer_site.filter(|_| !slot.timer.is_idle());
            let kept = || self.listed_timers(index).next().map(|wait| self.waits[wait].site);
            own.or_else(|| noted(state::TIME_DELAYED).map(|note| note.site)).or_else(kept)
        };
        let on = |kind| noted(kind).map_or(("", None), |note| (&*note.list, Some(note.site)));
        let (list, site) = match to {
            ProcessState::Ready => ("CEL", on(state::READY).1),
            ProcessState::TimeDelayed => ("FEL", delay()),
            ProcessState::ConditionDelayed => on(state::CONDITION_DELAYED),
            ProcessState::Dormant if slot.paused => ("paused", on(state::DORMANT).1.or_else(delay)),
            ProcessState::Dormant => on(state::DORMANT),
            _ => ("", None),
        };
        let waits =
            !matches!(to, ProcessState::Ready | ProcessState::Active | ProcessState::Terminated);
        let timers = (notes.iter().filter_map(|note| note.timer))
            .chain(self.listed_timers(index).map(TimerId::of_wait))
            .chain([TimerId::of_process(index)]);
        let due =
            waits.then(|| timers.filter_map(|timer| self.pending_time(timer)).reduce(f64::min));
        emit!(
            "sim::migration",
            time = self.now(),
            process = text(self.name(self.process_at(index))),
            from = text(from.map_or("new", ProcessState::as_str)),
            to = text(to.as_str()),
            list = text(list),
            puck = slot.serial,
            at = text(At(site)),
            due = due.flatten(),
        );
    }

    /// The records of the process's timers that are listed with it.
    fn listed_timers(&self, index: u32) -> impl Iterator<Item = u32> {
        let keys = self.extra(index).into_iter().flat_map(|extra| extra.timers.keys());
        keys.filter(|&&key| self.is_asleep(key)).map(|key| key.index)
    }

    /// Says that the condition of this wait was false when its process was woken to test it.
    #[cold]
    pub(crate) fn trace_retest(&self, wait: u32) {
        let record = &self.waits[wait];
        emit!(
            "sim::retest",
            time = self.now(),
            process = text(self.name(record.sleeper.process)),
            puck = record.sleeper.process.serial,
            condition = text(self.describe(wait)),
            at = text(At(Some(record.site))),
        );
    }

    /// Says that a process has been put on another list, unless that is not where it waits.
    #[cold]
    pub(crate) fn trace_transfer(&self, process: ProcessRef, list: &str, site: Site) {
        let state = self.is_live(process).then(|| self.state_at(process.index));
        if let Some(state @ (ProcessState::ConditionDelayed | ProcessState::Dormant)) = state {
            emit!(
                "sim::transfer",
                time = self.now(),
                process = text(self.name(process)),
                to = text(state.as_str()),
                list = text(list),
                puck = process.serial,
                at = text(At(Some(site))),
            );
        }
    }
}

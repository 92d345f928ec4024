//! Event scheduling.

use std::marker::PhantomData;
use std::panic::Location;

use sim_core::{Dispatcher, Element, EventRef, Figures, Handle, Watchers, now};

use super::increment::Increment;
use super::scheduled::Scheduled;
use crate::check::is_size;
use crate::line::Site;

pub(super) type Closure = Box<dyn FnOnce()>;

/// Events of the type `E`, and the handler that is called with each at its time.
///
/// An event waits on the FEL without a process. It takes its turn as a process would that had
/// begun an [`advance`](crate::advance) when the event was scheduled. The figures are `events`
/// (those handled), `cancelled` and `pending`.
///
/// ```
/// use sim_stdlib::prelude::*;
///
/// enum Bell {
///     Ring(u32),
/// }
///
/// let report = Simulation::new().until(10.0).run(async {
///     let bell = Agenda::new("bell", |bell, Bell::Ring(number)| {
///         record("rings", number.into());
///         bell.schedule(2.5, Bell::Ring(number + 1));
///     });
///     bell.schedule(2.5, Bell::Ring(1));
/// })?;
/// assert_eq!(report.get("rings"), Some(4.0));
/// # Ok::<(), RunError>(())
/// ```
pub struct Agenda<E = Closure>(pub(super) Handle<State<E>>);

pub(super) struct State<E> {
    pub(super) dispatcher: Dispatcher<E>,
    pub(super) increment: Option<Increment>,
    pub(super) watchers: Watchers,
    /// How many events had been handled or cancelled when the figures were reset.
    gone_at_reset: u64,
    pub(super) cancelled: u64,
}

impl<E> State<E> {
    /// How many events have been handled or cancelled, and how many wait. Working this out spares
    /// each event a count.
    fn gone_and_pending(&self) -> (u64, u64) {
        let pending = self.dispatcher.events().count() as u64;
        (self.dispatcher.scheduled() - pending, pending)
    }

    #[cold]
    #[inline(never)]
    fn schedule_to_tick(&mut self, delay: f64, event: E, site: Site) -> EventRef {
        if !is_size(delay) {
            // The dispatcher refuses it.
            return self.dispatcher.schedule(delay, event, site);
        }
        self.dispatcher.schedule_at(self.rounded(now() + delay), event, site)
    }

    #[inline]
    pub(super) fn rounded(&self, time: f64) -> f64 {
        self.increment.map_or(time, |increment| increment.round_up(time))
    }
}

impl<E: 'static> Element for State<E> {
    const KIND: &'static str = "agenda";
    const KEEPS_VALUES: bool = true;

    fn report(&self, figures: &mut Figures) {
        let (gone, pending) = self.gone_and_pending();
        figures.add("events", (gone - self.gone_at_reset - self.cancelled) as f64);
        figures.add("cancelled", self.cancelled as f64);
        figures.add("pending", pending as f64);
    }

    fn reset(&mut self) {
        (self.gone_at_reset, self.cancelled) = (self.gone_and_pending().0, 0);
    }
}

impl<E: 'static> Agenda<E> {
    /// An agenda whose events occur at their exact times. The handler may own the model's state.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, handler: impl FnMut(Self, E) + 'static) -> Self {
        Self::builder(name).build(handler)
    }

    /// Begins an agenda with another time flow.
    pub fn builder(name: impl AsRef<str>) -> AgendaBuilder<E> {
        AgendaBuilder { name: name.as_ref().to_owned(), increment: None, events: PhantomData }
    }

    /// Makes an event occur after `delay`. One that is negative or not finite is an error.
    #[inline(always)]
    #[track_caller]
    pub fn schedule(self, delay: f64, event: E) -> Scheduled<E> {
        let site = Location::caller();
        let event = self.0.update_at(
            site,
            #[inline(always)]
            |state| match state.increment {
                None => state.dispatcher.schedule(delay, event, site),
                Some(_) => state.schedule_to_tick(delay, event, site),
            },
        );
        Scheduled { agenda: self, event }
    }

    /// Makes an event occur at `time`. One that is past or not finite is an error.
    #[inline(always)]
    #[track_caller]
    pub fn schedule_at(self, time: f64, event: E) -> Scheduled<E> {
        let site = Location::caller();
        let event = self.0.update_at(
            site,
            #[inline(always)]
            |state| state.dispatcher.schedule_at(state.rounded(time), event, site),
        );
        Scheduled { agenda: self, event }
    }
}

impl Agenda {
    /// An agenda whose events are closures.
    ///
    /// ```
    /// use sim_stdlib::prelude::*;
    ///
    /// Simulation::new().run(async {
    ///     let (later, lit) = (Agenda::of_closures("later"), Variable::new("lit", false));
    ///     later.call(3.0, move || lit.set(true));
    ///     wait_until!(lit).await;
    ///     assert_eq!(now(), 3.0);
    /// })?;
    /// # Ok::<(), RunError>(())
    /// ```
    #[track_caller]
    pub fn of_closures(name: impl AsRef<str>) -> Self {
        Self::new(name, |_, closure| closure())
    }

    /// [`schedule`](Self::schedule) for a closure.
    #[track_caller]
    pub fn call(self, delay: f64, closure: impl FnOnce() + 'static) -> Scheduled {
        self.schedule(delay, Box::new(closure))
    }

    /// [`schedule_at`](Self::schedule_at) for a closure.
    #[track_caller]
    pub fn call_at(self, time: f64, closure: impl FnOnce() + 'static) -> Scheduled {
        self.schedule_at(time, Box::new(closure))
    }
}

crate::handle::element_handle!(Agenda<E>);

/// Makes an [`Agenda`].
#[must_use = "there is no agenda until `build` is called"]
pub struct AgendaBuilder<E = Closure> {
    name: String,
    pub(super) increment: Option<Increment>,
    events: PhantomData<fn(E)>,
}

impl<E: 'static> AgendaBuilder<E> {
    /// Makes time flow in fixed increments: each event occurs at the first multiple of `step`
    /// from its time on. `None` is the default, next-event flow.
    #[track_caller]
    pub fn increment(self, step: impl Into<Option<f64>>) -> Self {
        Self { increment: Increment::new(step.into(), &self.name), ..self }
    }

    /// Gives the agenda to the simulation.
    #[track_caller]
    pub fn build(self, mut handler: impl FnMut(Agenda<E>, E) + 'static) -> Agenda<E> {
        let agenda = Agenda(Handle::new(&self.name, || State {
            dispatcher: Dispatcher::new(&self.name),
            increment: self.increment,
            watchers: Watchers::new(),
            gone_at_reset: 0,
            cancelled: 0,
        }));
        let handler = move |due| {
            let event = agenda.0.update(|state| {
                state.watchers.changed();
                state.dispatcher.take(due)
            });
            handler(agenda, event);
        };
        agenda.0.update(|state| state.dispatcher.set_handler(handler));
        agenda
    }
}

impl<E> std::fmt::Debug for AgendaBuilder<E> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("AgendaBuilder").field("name", &self.name).finish_non_exhaustive()
    }
}

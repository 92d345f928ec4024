//! The part from which event scheduling is built.

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::places::Places;
use crate::kernel::{
    Body, Fault, Frame, Kernel, NO_WORLD, ORDINARY_BELOW, PlaceIndex, Site, TimerId, event_number,
    fail, fail_at, kernel, require_simulation, short_cut, visit, world,
};
use crate::report::ErrorKind;

/// Keeps events on the FEL, and calls a handler as each is due. `sim-stdlib` makes its `Agenda` of
/// one of these in an [`Element`](crate::Element).
///
/// A waiting event has no process and no future. It takes its turn as a process of its priority
/// would that had begun an [`advance`](crate::advance) when the event was scheduled. Handling it is
/// one move, under the dispatcher's name and the event's number: `bell#2`. Until then it counts
/// toward [`max_processes`](crate::Simulation::max_processes).
///
/// Dropping the dispatcher cancels its events.
///
/// ```
/// # use sim_core::*;
/// struct Bell(Dispatcher<f64>);
///
/// impl Element for Bell {
///     const KIND: &'static str = "bell";
/// }
///
/// let report = Simulation::new().run(async {
///     let bell = Handle::new("bell", || Bell(Dispatcher::new("bell")));
///     bell.update(|Bell(rings)| {
///         rings.set_handler(move |due| record("pitch", bell.update(|bell| bell.0.take(due))));
///         rings.schedule(2.0, 440.0, std::panic::Location::caller());
///     });
/// })?;
/// assert_eq!((report.end_time(), report.get("pitch")), (2.0, Some(440.0)));
/// # Ok::<(), RunError>(())
/// ```
#[must_use = "its events are cancelled when it is dropped"]
pub struct Dispatcher<E> {
    world: u32,
    /// The same if times need no rounding there, and else `NO_WORLD`.
    exact_world: u32,
    /// That of its latest event.
    serial: u64,
    places: Places<E>,
}

/// When an event is to be due.
#[derive(Clone, Copy)]
enum When {
    At(f64),
    After(f64),
}

/// Stands for the event that is due, until it is [taken](Dispatcher::take) from its dispatcher.
#[derive(Debug)]
#[must_use = "the dispatcher keeps the event until it is taken"]
pub struct Due(PlaceIndex);

/// A `Copy` reference to an event of a [`Dispatcher`]. From when the event is handled or cancelled,
/// acting on it does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EventRef {
    world: u32,
    record: u32,
    serial: u64,
}

impl<E> Dispatcher<E> {
    /// One with no events. Several may have one name.
    #[track_caller]
    pub fn new(name: &str) -> Self {
        require_simulation("Dispatcher::new");
        let Some(serial) = kernel(|kernel| kernel.add_source(name)) else {
            fail("this run has made 16 million dispatchers, which is the limit; reuse them");
        };
        let world = world().id.get();
        let exact_world = if kernel(|kernel| kernel.grid.is_exact()) { world } else { NO_WORLD };
        Self { world, exact_world, serial, places: Places::new() }
    }

    /// Says what to do when an event is due. This must come before the first is scheduled.
    #[track_caller]
    pub fn set_handler(&mut self, handler: impl FnMut(Due) + 'static) {
        check_home(self.world, Location::caller());
        let handler = Rc::new(RefCell::new(handler));
        let make = Rc::new(move |record| Frame::new(Turn { handler: handler.clone(), record }));
        drop(kernel(|kernel| kernel.body_maker(self.serial).replace(make)));
    }

    /// Schedules an event of priority 0. A time that is past or not finite is an error, at `site`.
    #[inline(always)]
    pub fn schedule_at(
        &mut self,
        time: f64,
        event: E,
        site: &'static Location<'static>,
    ) -> EventRef {
        // With their sign bit, negative times and negative zero are beyond the finite ones.
        if (world().now.get().to_bits()..f64::INFINITY.to_bits()).contains(&time.to_bits()) {
            return self.add(time.to_bits(), event, site);
        }
        self.add_carefully(When::At(time), event, site)
    }

    /// The same after a delay. One that is negative or not finite is an error.
    #[inline(always)]
    pub fn schedule(&mut self, delay: f64, event: E, site: &'static Location<'static>) -> EventRef {
        if delay.to_bits() < ORDINARY_BELOW {
            return self.add((world().now.get() + delay).to_bits(), event, site);
        }
        self.add_carefully(When::After(delay), event, site)
    }

    /// The time with this key must be finite, and not past.
    #[inline(always)]
    fn add(&mut self, key: u64, event: E, site: Site) -> EventRef {
        // One test shows that it is at home, that times are exact, and that no delay must go first.
        let is_plain = world().loan.is_lent_in(self.exact_world);
        match if is_plain { self.places.reuse(event) } else { Err(event) } {
            Ok(record) => {
                self.serial += 1;
                let event = self.latest(record);
                short_cut::add_next_event(record, event.serial, key, site);
                event
            }
            Err(event) => self.add_carefully(When::At(f64::from_bits(key)), event, site),
        }
    }

    /// The event gets its number and place before its time is checked. Dropped by the error, it
    /// could run a destructor that uses the element which is being changed.
    #[cold]
    #[inline(never)]
    fn add_carefully(&mut self, when: When, event: E, site: Site) -> EventRef {
        check_home(self.world, site);
        self.serial += 1;
        let record = self.places.reuse(event).unwrap_or_else(|event| self.add_place(event, site));
        let time = match when {
            When::At(time) => time,
            When::After(delay) => end_of(delay, site),
        };
        let (key, event) = (move_time(time, site).to_bits(), self.latest(record));
        kernel(|kernel| kernel.add_event(record, event.serial, key, site));
        event
    }

    /// Gives its record. Only now does it have more events than ever, so the limit is checked here.
    fn add_place(&mut self, event: E, site: Site) -> u32 {
        let make_record = |place| kernel(|kernel| kernel.add_event_record(place, site));
        let record = self.places.push(event, make_record);
        kernel(|kernel| kernel.locate_places(self.serial, self.places.layout()));
        check_room(self.serial, site);
        record
    }

    #[inline(always)]
    fn latest(&self, record: u32) -> EventRef {
        EventRef { world: self.world, record, serial: self.serial }
    }

    /// The event that its own handler has been called for.
    #[inline(always)]
    pub fn take(&mut self, Due(index): Due) -> E {
        self.places.take(index)
    }

    /// Gives one of its own events back, if that still waited.
    #[track_caller]
    pub fn cancel(&mut self, event: EventRef) -> Option<E> {
        let index = event.place()?;
        if event.world != self.world || self.places.record_at(index) != Some(event.record) {
            return None;
        }
        withdraw(event.record);
        Some(self.places.take(index))
    }

    /// Its events, in no useful order.
    pub fn events(&self) -> impl Iterator<Item = &E> {
        self.places.events()
    }

    /// How many events it has been given: those that it has, and those taken or cancelled.
    pub fn scheduled(&self) -> u64 {
        event_number(self.serial)
    }
}

fn end_of(delay: f64, site: Site) -> f64 {
    if !(0.0..f64::INFINITY).contains(&delay) {
        let mend = "give a finite delay, zero or more";
        fail_at(site, format_args!("an event was given a delay of {delay}; {mend}"));
    }
    world().now.get() + delay
}

fn check_home(home: u32, site: Site) {
    if world().id.get() != home {
        fail_at(
            site,
            "this event is used outside its simulation; use it in the model that made it",
        );
    }
}

fn check_room(serial: u64, site: Site) {
    let (live, most) = kernel(|kernel| (kernel.live, kernel.max_live));
    // A destructor that fails while another error unwinds would abort the program.
    if live >= most && !std::thread::panicking() {
        let message = format!(
            "more than {most} events and processes would be waiting. Look for events that \
             multiply, or raise `Simulation::max_processes`"
        );
        Fault::raise(ErrorKind::TooManyProcesses, Some(site), &message);
    }
    if kernel(|kernel| kernel.body_maker(serial).is_none()) {
        fail_at(site, "this dispatcher has no handler; call `set_handler` before scheduling");
    }
}

fn move_time(time: f64, site: Site) -> f64 {
    let (now, rounded) = kernel(|kernel| (kernel.now(), kernel.grid.round(time)));
    if !time.is_finite() || time.max(rounded) < now {
        let why = if time < now { "is in the past" } else { "is not finite" };
        let mend = "give a time from `now()` on";
        fail_at(site, format_args!("an event was given the time {time}, which {why}; {mend}"));
    }
    rounded.max(now).abs()
}

fn withdraw(record: u32) {
    if let Some(process) = kernel(|kernel| kernel.withdraw_event(record)) {
        process.cancel();
    }
}

impl<E> Drop for Dispatcher<E> {
    fn drop(&mut self) {
        visit(self.world, || {
            for record in self.places.records() {
                if !kernel(|kernel| kernel.is_idle_timer(TimerId::of_event(record))) {
                    withdraw(record);
                }
                kernel(|kernel| kernel.remove_event_record(record));
            }
            drop(kernel(|kernel| kernel.body_maker(self.serial).take()));
        });
    }
}

impl<E> fmt::Debug for Dispatcher<E> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Dispatcher").finish_non_exhaustive()
    }
}

impl EventRef {
    /// When it is due, if it still waits.
    #[track_caller]
    pub fn time(self) -> Option<f64> {
        let id = TimerId::of_event(self.record);
        self.if_waiting(|kernel| kernel.pending_time(id).unwrap_or(kernel.now()))
    }

    /// Makes it due at `time`, as if it were scheduled now. Says whether it still waited.
    #[track_caller]
    pub fn reschedule_at(self, time: f64) -> bool {
        let waits = self.place().is_some();
        let time = move_time(time, Location::caller());
        if waits {
            withdraw(self.record);
            kernel(|kernel| {
                kernel.live += 1;
                kernel.set_timer(TimerId::of_event(self.record), time);
            });
        }
        waits
    }

    /// Like [`ProcessRef::set_priority`](crate::ProcessRef::set_priority).
    #[track_caller]
    pub fn set_priority(self, priority: i32) -> bool {
        self.if_waiting(|kernel| kernel.set_event_priority(self.record, priority)).is_some()
    }

    #[track_caller]
    fn if_waiting<R>(self, action: impl FnOnce(&mut Kernel) -> R) -> Option<R> {
        self.place().map(|_| kernel(action))
    }

    /// Its place in its dispatcher, if it still waits.
    #[track_caller]
    fn place(self) -> Option<PlaceIndex> {
        check_home(self.world, Location::caller());
        kernel(|kernel| kernel.place_of_event(self.record, self.serial))
    }
}

/// The move of an event, and of those that follow it at once.
struct Turn<H> {
    handler: Rc<RefCell<H>>,
    record: u32,
}

impl<H: FnMut(Due)> Future for Turn<H> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        handle_from(self.record, &mut *self.handler.borrow_mut());
        Poll::Ready(())
    }
}

/// As an argument, the handler is known to have no other user, so what it has captured can stay
/// in registers from one event to the next.
#[inline(never)]
fn handle_from(record: u32, handler: &mut impl FnMut(Due)) {
    let mut place = kernel(|kernel| kernel.begin_event(record));
    loop {
        handler(Due(place));
        match short_cut::relay_event() {
            Some(next) => place = next,
            None => return,
        }
    }
}

impl<H: FnMut(Due)> Body for Turn<H> {
    fn type_name() -> &'static str {
        "event"
    }
}

//! `Copy` handles to the state of elements.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::Location;
use std::rc::Rc;

use crate::kernel::{
    Changing, Element, Elements, Key, Mode, ProcessRef, ProcessState, Site, World, fail, fail_at,
    kernel, world,
};
use crate::report::Survey;

/// A named, `Copy` handle to an [`Element`] that the simulation owns. Wrap one to make a block.
///
/// Using it after [`remove`](Self::remove), in another simulation or outside one is an error, and
/// touches no other state. Mark the wrapper's methods `#[track_caller]`, so that such errors give
/// the model's line.
pub struct Handle<E>(Key<E>);

impl<E: Element> Handle<E> {
    /// Gives the element that `make` returns to the simulation. An empty name, or one that is
    /// taken, is an error.
    #[track_caller]
    pub fn new(name: &str, make: impl FnOnce() -> E) -> Self {
        if world().mode.get() == Mode::Outside {
            fail(format_args!(
                "the {} \"{name}\" was made outside a simulation; make it in the model that you \
                 pass to `Simulation::run`",
                E::KIND
            ));
        }
        let element = world().changes.making(E::KIND, make);
        check_name(E::KIND, name);
        Self(world().add_element(name, element))
    }

    /// The element of this type and name, if there is one.
    pub fn find(name: &str) -> Option<Self> {
        world().find_element(name).map(Self)
    }

    /// The element's name.
    #[track_caller]
    pub fn name(self) -> String {
        match self.try_name() {
            Some(name) => name.to_string(),
            None => self.refuse(Location::caller()),
        }
    }

    fn try_name(self) -> Option<Rc<str>> {
        let world = world();
        world.cells.contains(self.0).then(|| world.elements.borrow().name(self.0.index()))?
    }

    /// Looks at the element.
    #[inline(always)]
    #[track_caller]
    pub fn with<R>(self, look: impl FnOnce(&E) -> R) -> R {
        match self.0.read() {
            Some(element) => look(&element),
            None => self.refuse(Location::caller()),
        }
    }

    /// Changes the element, which the condition of a `wait_until` must not do.
    #[inline(always)]
    #[track_caller]
    pub fn update<R>(self, change: impl FnOnce(&mut E) -> R) -> R {
        change(self.borrow_mut(Location::caller()).get())
    }

    /// Like [`update`](Self::update), for the `poll` of a future that was made at `location`.
    #[inline(always)]
    pub fn update_at<R>(
        self,
        location: &'static Location<'static>,
        change: impl FnOnce(&mut E) -> R,
    ) -> R {
        change(self.borrow_mut(location).get())
    }

    /// Changes the element after this move, before any other process moves.
    ///
    /// If a process is given, that is made Ready, and the change waits until just before it moves.
    /// Should it end first, the change is made then. If the element is gone, nothing happens.
    pub fn update_later(self, turn_of: Option<ProcessRef>, change: impl FnOnce(&mut E) + 'static) {
        let turn_of = turn_of.filter(|process| process.state() != ProcessState::Terminated);
        kernel(|kernel| kernel.add_errand(turn_of, Box::new(move || _ = self.try_update(change))));
    }

    /// Like [`update`](Self::update), for a `Drop`: it reaches the element from anywhere on its
    /// thread, and gives `None` if the element is gone.
    #[inline(always)]
    #[track_caller]
    pub fn try_update<R>(self, change: impl FnOnce(&mut E) -> R) -> Option<R> {
        match self.0.change() {
            Some(mut element) => Some(change(element.get())),
            None => self.update_elsewhere(Location::caller(), change),
        }
    }

    #[cold]
    #[inline(never)]
    fn update_elsewhere<R>(self, site: Site, change: impl FnOnce(&mut E) -> R) -> Option<R> {
        let has_it = |world: &World| world.cells.contains(self.0);
        if has_it(world()) {
            self.refuse(site);
        }
        World::visit_where(has_it, || self.update_at(site, change))
    }

    #[inline(always)]
    fn borrow_mut<'a>(self, site: Site) -> Changing<'a, E> {
        // With this test first, nothing is read between the two stores of a borrow that calls
        // nothing, and the compiler drops one.
        if world().mode.get() != Mode::Running {
            self.refuse(site);
        }
        match self.0.change() {
            Some(element) => element,
            None => self.refuse(site),
        }
    }

    /// Drops the element and its figures, and frees its name. It is an error if a process waits
    /// on it or holds it.
    #[track_caller]
    pub fn remove(self) {
        let mut survey = Survey::new();
        self.update(|element| element.survey(&mut survey));
        let waiting: usize = survey.lines.iter().map(|line| line.waiters.len()).sum();
        let holding: usize = survey.lines.iter().map(|line| line.holders.len()).sum();
        if waiting + holding > 0 {
            fail(format_args!(
                "the {} \"{}\" cannot be removed with {waiting} waiting on it and {holding} \
                 holding it; wait until it is idle",
                E::KIND,
                self.name(),
            ));
        }
        world().remove_element(self.0.index());
    }

    #[cold]
    #[inline(never)]
    fn refuse(self, site: Site) -> ! {
        refuse(E::KIND, self.try_name(), site)
    }
}

#[track_caller]
fn check_name(kind: &str, name: &str) {
    let elements = world().elements.borrow();
    if let Some(other) = elements.kind_of(name) {
        fail(format_args!(
            "the name \"{name}\" is taken by an earlier {other}; give this {kind} another name, \
             or pass the first one's handle around"
        ));
    } else if name.is_empty() {
        fail(format_args!("this {kind} has an empty name; the report needs one"));
    } else if elements.len() >= Elements::MAX {
        fail(format_args!("{} elements exist, which is the limit; `remove` some", elements.len()));
    }
}

/// Says why an element, which has a name if it is here, could not be reached.
fn refuse(kind: &str, name: Option<Rc<str>>, site: Site) -> ! {
    let message = match (name, world().mode.get()) {
        (None, Mode::Outside) => format!(
            "this {kind} was used outside a simulation; use it in the model, and read its figures \
             from the `Report`"
        ),
        (None, _) => format!(
            "this {kind} belongs to another simulation, or has been removed; make each element in \
             the model that uses it"
        ),
        (Some(name), Mode::Tracking) => format!(
            "a condition changes the {kind} \"{name}\", and would do so each time it is tested; \
             make the call before or after the wait"
        ),
        (Some(name), _) => format!(
            "the {kind} \"{name}\" is used inside a closure that one of its own methods called; \
             use the closure's argument"
        ),
    };
    fail_at(site, message)
}

impl<E> Clone for Handle<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Handle<E> {}

impl<E> PartialEq for Handle<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0.bits() == other.0.bits()
    }
}

impl<E> Eq for Handle<E> {}

impl<E> Hash for Handle<E> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.bits().hash(hasher);
    }
}

impl<E: Element> fmt::Debug for Handle<E> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.try_name() {
            Some(name) => name.fmt(out),
            None => out.write_str("(not in this simulation)"),
        }
    }
}

//! The simulation that this thread is running now.
//!
//! The current world sits in the thread-local itself, so reaching it follows no pointer. Entering
//! a simulation swaps the contents of its [`Home`] with the thread-local, and leaving swaps back.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU32, Ordering};

use super::access::Cells;
use super::elements::Elements;
use super::own_timer::Loan;
use super::reads::Reads;
use super::ruled::Changes;
use super::{Fault, Kernel, TimeUnit, world};
use crate::report::Custody;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Running,
    /// Evaluating the condition of a related wait, whose reads are being collected.
    Tracking,
    /// There is no simulation.
    Outside,
}

pub(crate) struct World {
    /// Tells this simulation from all others in the program. Zero is no simulation.
    pub(crate) id: Cell<u32>,
    pub(crate) mode: Cell<Mode>,
    /// Outside the kernel, so that it can be read while that is borrowed.
    pub(crate) now: Cell<f64>,
    pub(crate) seed: Cell<u64>,
    pub(crate) replication: Cell<u64>,
    pub(crate) antithetic: Cell<bool>,
    pub(crate) time_unit: Cell<TimeUnit>,
    pub(crate) kernel: RefCell<Kernel>,
    pub(crate) elements: RefCell<Elements>,
    pub(crate) loan: Loan,
    pub(crate) reads: Reads,
    pub(crate) changes: Changes,
    pub(crate) cells: Cells,
    pub(crate) fault: RefCell<Fault>,
    /// Whether the run is being torn down.
    pub(crate) ending: Cell<bool>,
    pub(crate) custody: RefCell<Option<Custody>>,
}

thread_local! {
    static HOMES: RefCell<Vec<Weak<World>>> = const { RefCell::new(Vec::new()) };
}

#[inline(always)]
pub(crate) fn kernel<R>(action: impl FnOnce(&mut Kernel) -> R) -> R {
    action(&mut world().kernel.borrow_mut())
}

/// Does `action` in the simulation `id`, if that is alive on this thread.
///
/// This is how a wake or a drop that happens between steps, or in another simulation, gets home.
#[inline(always)]
pub(crate) fn visit<R>(id: u32, action: impl FnOnce() -> R) -> Option<R> {
    if world().id.get() == id {
        Some(action())
    } else {
        World::visit_where(|world| world.id.get() == id, action)
    }
}

/// Acts on the current simulation from outside. If that sets a process moving, polled conditions
/// are tested again after it.
pub(crate) fn intervene<R>(action: impl FnOnce() -> R) -> R {
    let is_any_ready = || kernel(|kernel| kernel.is_any_ready());
    let was_ready = is_any_ready();
    let result = action();
    if !was_ready && is_any_ready() {
        kernel(|kernel| kernel.polled.start_over());
    }
    result
}

/// Refuses a call that needs a simulation when there is none.
#[track_caller]
#[inline]
pub(crate) fn require_simulation(call: &str) {
    if world().mode.get() == Mode::Outside {
        super::fail(format_args!(
            "`{call}` was called outside a simulation; call it in the model that you pass to \
             `Simulation::run`"
        ));
    }
}

impl World {
    pub(super) const fn new(id: u32) -> Self {
        Self {
            id: Cell::new(id),
            mode: Cell::new(if id == 0 { Mode::Outside } else { Mode::Running }),
            now: Cell::new(0.0),
            seed: Cell::new(0),
            replication: Cell::new(0),
            antithetic: Cell::new(false),
            time_unit: Cell::new(TimeUnit::Seconds),
            kernel: RefCell::new(Kernel::new(id)),
            elements: RefCell::new(Elements::new()),
            loan: Loan::new(),
            reads: Reads::new(),
            changes: Changes::new(),
            cells: Cells::new(),
            fault: RefCell::new(Fault::new()),
            ending: Cell::new(false),
            custody: RefCell::new(None),
        }
    }

    fn swap(&self, other: &Self) {
        self.id.swap(&other.id);
        self.mode.swap(&other.mode);
        self.now.swap(&other.now);
        self.seed.swap(&other.seed);
        self.replication.swap(&other.replication);
        self.antithetic.swap(&other.antithetic);
        self.time_unit.swap(&other.time_unit);
        self.kernel.swap(&other.kernel);
        self.elements.swap(&other.elements);
        self.cells.swap(&other.cells);
        self.loan.swap(&other.loan);
        self.reads.swap(&other.reads);
        self.changes.swap(&other.changes);
        self.fault.swap(&other.fault);
        self.ending.swap(&other.ending);
        self.custody.swap(&other.custody);
    }

    /// Whether the simulation `id`, which is not the current one, is alive on this thread.
    pub(super) fn exists(id: u32) -> bool {
        Self::find(|world| world.id.get() == id).is_some()
    }

    /// Does `action` in the first of this thread's other simulations that is `wanted`.
    #[cold]
    #[inline(never)]
    pub(crate) fn visit_where<R>(
        wanted: impl Fn(&World) -> bool,
        action: impl FnOnce() -> R,
    ) -> Option<R> {
        Some(Self::find(wanted)?.swap_in(|| intervene(action)))
    }

    fn find(wanted: impl Fn(&World) -> bool) -> Option<Rc<Self>> {
        let find = |homes: &RefCell<Vec<Weak<World>>>| {
            (homes.borrow().iter().filter_map(Weak::upgrade)).find(|world| wanted(world))
        };
        HOMES.try_with(find).ok()?
    }

    fn swap_in<R>(&self, action: impl FnOnce() -> R) -> R {
        struct Leave<'a>(&'a World);

        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                world().swap(self.0);
            }
        }

        world().swap(self);
        let _leave = Leave(self);
        action()
    }
}

/// Where a simulation is kept while it is not the current one.
pub(crate) struct Home {
    id: u32,
    world: Rc<World>,
}

impl Home {
    pub(crate) fn new() -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(1);
        // A loan tells a token from a time by the top bit. No id is all ones.
        let id = (1 << 31) + NEXT_ID.fetch_add(1, Ordering::Relaxed) % (u32::MAX >> 1);
        let world = Rc::new(World::new(id));
        HOMES.with_borrow_mut(|homes| {
            homes.retain(|home| home.strong_count() > 0);
            homes.push(Rc::downgrade(&world));
        });
        Self { id, world }
    }

    pub(crate) fn enter<R>(&self, action: impl FnOnce() -> R) -> R {
        if self.world.id.get() == self.id {
            return self.world.swap_in(action);
        }
        // It has been entered already: it is current, or lies in the home of one entered since.
        match World::find(|world| world.id.get() == self.id) {
            Some(world) => world.swap_in(action),
            None => action(),
        }
    }
}

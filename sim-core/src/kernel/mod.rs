//! The state of one simulation, and the rules that move processes between its lists.
//!
//! Nothing in here runs a model's code while the [`Kernel`] is borrowed. A future that must be
//! dropped or a foreign waker that must be woken is handed back to the caller instead.

mod access;
mod cancel;
mod cel;
mod dispatch;
mod elements;
mod errands;
mod fault;
mod fel;
mod frame;
mod grid;
mod levels;
mod lifecycle;
mod lone;
mod moves;
mod noted;
mod outlook;
mod own_timer;
mod pause;
mod phases;
mod polled;
mod process;
mod reads;
mod relay;
mod ruled;
mod sleeper;
mod trace;
mod unit;
mod wait;
mod waker;
mod watch;
mod world;

use std::collections::VecDeque;
use std::panic::Location;
use std::sync::{Arc, OnceLock};

pub(crate) use access::{Changing, Key, short_cut, world};
pub(crate) use cancel::cancel;
pub(crate) use dispatch::{PlaceIndex, event_number};
pub use elements::Element;
pub(crate) use elements::Elements;
pub(crate) use errands::{run_due_errands, run_errands_for};
pub(crate) use fault::{Fault, guarded};
pub use fault::{fail, fail_at};
pub(crate) use fel::TimerId;
pub(crate) use frame::{Body, Frame, Running};
pub(crate) use grid::Grid;
pub(crate) use lifecycle::retire_fully;
pub(crate) use noted::{Note, Noted};
pub(crate) use own_timer::{NO_WORLD, ORDINARY_BELOW, TimerToken};
pub(crate) use phases::Next;
pub(crate) use process::{Label, Sender, Traits, state};
pub use process::{ProcessRef, ProcessState};
pub(crate) use relay::Relay;
pub(crate) use sleeper::Sleeper;
pub(crate) use trace::trace_end;
pub use unit::TimeUnit;
pub(crate) use wait::{Cause, Wait, notify_all};
pub(crate) use waker::{foreign_waker, is_ours, process_waker};
pub(crate) use watch::{Filter, WatchList};
pub(crate) use world::{Home, Mode, World, intervene, kernel, require_simulation, visit};

use crate::dialect::Dialect;
use crate::lists::{Entry, NONE, Pool, Wheel};
use cancel::Cancellations;
use cel::Cel;
use dispatch::{EventRecord, Source};
use errands::Errands;
use moves::Moves;
use phases::Resume;
use polled::Polled;
use process::{Extra, Slot};
use wait::{WaitKey, WaitRecord};

/// A line of the model's source.
pub(crate) type Site = &'static Location<'static>;

/// Tells the compiler that the branch which calls this is seldom taken.
#[cold]
#[inline(always)]
pub(crate) fn rarely() {}

pub(crate) struct Kernel {
    /// The same as [`World::id`].
    pub(crate) id: u32,
    /// That of the timer in slot 0.
    first_token: TimerToken,
    pub(crate) grid: Grid,
    pub(crate) dialect: Dialect,
    /// Whether the lists follow rules other than the default's.
    pub(crate) is_ruled: bool,
    /// The clock does not pass the time with this key.
    horizon: u64,
    /// The executor's short cuts may take the clock to a time with a lesser key.
    quick_before: u64,
    /// Whether the run has an `until`. Without one, internal entities do not keep it going.
    pub(crate) has_end: bool,

    /// The slot of the Active process.
    pub(crate) active: u32,
    pub(crate) moves: Moves,
    pub(crate) stopped: bool,
    /// Is brought up to date when the executor leaves its plain path.
    pub(crate) last_moved: Option<ProcessRef>,

    pub(crate) processes: Pool<Slot>,
    extras: Pool<Extra>,
    pub(crate) spawned: u64,
    /// Processes, and events that have yet to be handled.
    pub(crate) live: u64,
    live_internal: u64,
    pub(crate) max_live: u64,
    cancellations: Cancellations,
    errands: Errands,

    cel: Cel,
    /// The process that is yielded to, and the move in which it was.
    pub(crate) handoff: Option<(ProcessRef, u64)>,
    fel: Wheel,
    /// How many entries of the FEL belong to cancelled timers.
    cancelled: usize,
    pub(crate) waits: Pool<WaitRecord>,
    /// The source of the stamps that tell a wait from earlier users of its record.
    stamps: u64,
    /// The dispatchers of events, in the order in which they were made.
    sources: Vec<Source>,
    events: Vec<EventRecord>,
    vacant_events: Vec<u32>,
    pub(crate) polled: Polled,
    /// Entries of internal entities that are due now and go ahead of the others.
    due_internal: VecDeque<Entry>,
    /// Timeouts that are due now and wait for the end of the instant.
    timeouts: VecDeque<Entry>,
    /// Whether an instant may hold more than the CEL: internal entities, polling or timeouts.
    layered: bool,
    /// When the entries due now that have yet to go to the CEL will, if there are any.
    transfer_resumes: Option<Resume>,

    pub(crate) tracing: bool,
    /// When tracing, the waits of the Active process in this move.
    notes: Vec<Note>,
    /// The first process to be woken from another thread. Exists once a waker has been cloned.
    pub(crate) alarm: Option<Arc<OnceLock<ProcessRef>>>,
}

impl Kernel {
    pub(crate) const fn new(id: u32) -> Self {
        Self {
            id,
            first_token: TimerToken::new(id, TimerId(0)),
            grid: Grid::EXACT,
            dialect: Dialect::DEFAULT,
            is_ruled: false,
            horizon: u64::MAX,
            quick_before: 0,
            has_end: false,
            active: NONE,
            moves: Moves::NONE,
            stopped: false,
            last_moved: None,
            processes: Pool::new(),
            extras: Pool::new(),
            spawned: 0,
            live: 0,
            live_internal: 0,
            max_live: 0,
            cancellations: Cancellations::new(),
            errands: Errands::new(),
            cel: Cel::new(),
            handoff: None,
            fel: Wheel::new(),
            cancelled: 0,
            waits: Pool::new(),
            stamps: 0,
            sources: Vec::new(),
            events: Vec::new(),
            vacant_events: Vec::new(),
            polled: Polled::new(),
            due_internal: VecDeque::new(),
            timeouts: VecDeque::new(),
            layered: false,
            transfer_resumes: None,
            tracing: false,
            notes: Vec::new(),
            alarm: None,
        }
    }
}

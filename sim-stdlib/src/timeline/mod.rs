//! Rules over past and future events: did this happen before that, did something happen in
//! between, is something about to happen?
//!
//! Processes [`mark`](Timeline::mark) events on a [`Timeline`] as they occur, or
//! [`announce`](Timeline::announce) them ahead of time. As an event occurs, the timeline tries the
//! rules about it. A rule is a list of [`Pattern`]s, from the earliest to the latest.
//!
//! ```
//! use sim_stdlib::prelude::*;
//! use sim_stdlib::timeline::*;
//!
//! #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
//! enum Log { Sail, Storm, Arrive }
//! use Log::*;
//!
//! const SHIP: Var = Var::new("ship");
//!
//! Simulation::new().run(async {
//!     let sea = Timeline::builder("sea")
//!         .rule("delayed", [last(Sail).by(SHIP).within(10.0), past(Storm), present(Arrive).by(SHIP)])
//!         .build();
//!     sea.mark(Sail, "Ada");
//!     advance(2.0).await;
//!     sea.mark(Storm, None);
//!     sea.mark(Sail, "Bea");
//!     advance(3.0).await;
//!     assert_eq!(sea.mark(Arrive, "Ada").map(|found| found.rule()), Some("delayed"));
//!     assert!(sea.mark(Arrive, "Bea").is_none());
//! })?;
//! # Ok::<(), RunError>(())
//! ```

mod announcement;
mod builder;
mod by_kind;
mod delay;
mod entity;
mod found;
mod handle;
mod history;
mod index;
mod outlook;
mod pattern;
mod plan;
mod review;
mod rule;
mod search;
mod state;

pub use announcement::{Announcement, EventCancelled};
pub use builder::TimelineBuilder;
pub use entity::{Entity, EventKind};
pub use found::{Match, TimelineEvent};
pub use handle::Timeline;
pub use pattern::{Pattern, Term, Var, future, last, next, no, nothing, past, present};

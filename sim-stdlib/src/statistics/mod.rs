//! Figures of observations and of levels over time.

mod level;
mod moments;
mod quantiles;
mod queue;
mod table;
mod tally;
mod variable;
mod waits;

pub(crate) use level::{Area, Level};
pub use queue::{Queue, Queued};
pub use table::Table;
pub use tally::Tally;
pub use variable::{Number, Variable};
pub(crate) use waits::Waits;

/// Tells the compiler that the branch which calls this is seldom taken.
#[cold]
#[inline(always)]
pub(crate) fn rarely() {}

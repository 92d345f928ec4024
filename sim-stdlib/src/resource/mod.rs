//! Units of capacity that processes seize and release.

mod attached;
mod builder;
mod claim;
mod failures;
#[cfg(feature = "transport")]
mod footprint;
mod guard;
mod hand_over;
mod handle;
mod preemption;
mod schedule;
mod seize;
mod set;
mod state;
mod together;
mod turns;
mod usage;

pub use attached::{AttachedQueue, AttachedQueueBuilder};
pub use builder::{Discipline, InHand, ResourceBuilder};
pub use failures::Failures;
#[cfg(feature = "transport")]
pub(crate) use footprint::Footprint;
pub use guard::{Preempted, Seized};
pub use handle::Resource;
pub use schedule::Schedule;
pub use seize::{Balked, Seize};
pub use set::{ResourceSet, SeizeAny, Selection};
pub use together::{Requests, seize_all};

//! Material handling: `use sim_stdlib::transport::*;` beside the prelude.
//!
//! | To model | Use |
//! |---|---|
//! | aisles and guide paths | a [`Network`] of [`Node`]s and [`Segment`]s |
//! | vehicles that fetch and carry | a [`Fleet`] |
//! | belts and rollers | a [`Conveyor`] with [`Station`]s |
//! | places that an entity keeps until the next admits it | [`Location`]s and [`Routing`]s |
//! | a line that is wired rather than written as a process | [`Block`]s |
//!
//! Lengths are in any one unit, and speeds in that unit per unit of time.

mod alarm;
mod blocks;
mod conveyor;
mod drawing;
mod fleet;
mod location;
mod network;
mod quantity;
mod sleepers;

pub use blocks::Block;
pub use conveyor::{Boarding, Conveyor, ConveyorBuilder, Rider, Station};
pub use fleet::{Carry, Dispatch, Fleet, FleetBuilder, Offer};
pub use location::{Destination, Location, Occupant, Routing};
pub use network::{Network, Node, Segment};

/// Asks for the memory at an address to be brought into the cache, where the processor can.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    branches::prefetch_read_data::<T, 0>(address);
}

//! Conveyors, accumulating and not.

mod builder;
mod items;
mod motor;
mod picture;
mod rider;
mod state;
mod track;

pub use builder::ConveyorBuilder;
pub use rider::{Boarding, Rider};
use sim_core::{Handle, fail, now};
use state::State;

use super::quantity::positive;

/// A belt or a line of rollers. Items get on at [`Station`]s, ride to others, and never overlap or
/// overtake.
///
/// An item's position is that of its front. One that is not riding stands. Then the whole conveyor
/// stands with it, unless that is [accumulating](ConveyorBuilder::accumulating).
///
/// | Figure | Meaning |
/// |---|---|
/// | `utilization` | the share of its length that items take up, over time |
/// | `len_mean`, `len_max` | items on it, over time |
/// | `entries`, `exits` | items that got on and off |
/// | `wait_mean`, `wait_max`, `queue_mean`, `queue_max` | of the waits to get on, at all stations together |
/// | `stay_mean` | from getting on to getting off |
/// | `blocked_time` | time switched on with an item standing at a station, or where its ride was given up |
/// | `stopped_time` | time switched off |
///
/// ```
/// use sim_stdlib::{prelude::*, transport::*};
///
/// Simulation::new().run(async {
///     let belt = Conveyor::builder("belt").length(10.0).speed(0.5).item_length(1.0).build();
///     let scale = belt.station("scale", 4.0);
///     let mut carton = belt.board().await;
///     carton.ride_to(scale).await;
///     advance(3.0).await;
///     carton.ride().await;
///     assert_eq!(now(), 8.0 + 3.0 + 12.0);
/// })?;
/// # Ok::<(), RunError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Conveyor(Handle<State>);

impl Conveyor {
    /// Begins to describe one. It needs a length, a speed and an item length.
    pub fn builder(name: impl AsRef<str>) -> ConveyorBuilder {
        ConveyorBuilder::new(name.as_ref())
    }

    /// Its name.
    #[track_caller]
    pub fn name(self) -> String {
        self.0.name()
    }

    /// The station at its start, called `entry`.
    pub fn entry(self) -> Station {
        Station { conveyor: self, index: 0 }
    }

    /// The station at its end, called `exit`.
    pub fn exit(self) -> Station {
        Station { conveyor: self, index: 1 }
    }

    /// Adds a station this far from the entry. A repeated name is an error.
    #[track_caller]
    pub fn station(self, name: impl AsRef<str>, position: f64) -> Station {
        let (name, length) = (name.as_ref(), self.0.with(|state| state.settings.length));
        if !(0.0..=length * (1.0 + 1e-12)).contains(&position) {
            fail(format_args!(
                "the station \"{name}\" at {position} is not on the conveyor \"{}\"; give a \
                 position from 0 to {length}",
                self.name()
            ));
        } else if self.0.with(|state| state.stations.iter().any(|station| station.0 == name)) {
            fail(format_args!(
                "the conveyor \"{}\" has a station \"{name}\" already; give another name",
                self.name()
            ));
        }
        self.0.update(|state| {
            state.catch_up();
            let position = state.track.add_station(position);
            state.draw_station(name, position);
            state.stations.push((name.to_owned(), position));
            Station { conveyor: self, index: state.stations.len() - 1 }
        })
    }

    /// Waits to get on at the entry. See [`Station::board`].
    #[track_caller]
    pub fn board(self) -> Boarding {
        self.entry().board()
    }

    /// Switches it off, if it is on. Items stay where they are, and can still be taken off, and put
    /// on where there is room.
    #[track_caller]
    pub fn stop(self) {
        self.switch(false);
    }

    /// Switches it on, however many times it has been stopped.
    #[track_caller]
    pub fn start(self) {
        self.switch(true);
    }

    #[track_caller]
    fn switch(self, is_running: bool) {
        self.0.update(|state| {
            state.is_running.set(is_running);
            state.stopped.set(now(), (!is_running).into());
            state.call_motor();
        });
    }

    /// Whether it is switched on.
    #[track_caller]
    pub fn is_running(self) -> bool {
        self.0.with(|state| *state.is_running.read())
    }

    /// Changes its speed, at once.
    #[track_caller]
    pub fn set_speed(self, speed: f64) {
        positive(speed, format_args!("the `speed` of the conveyor \"{}\"", self.name()));
        self.0.update(|state| {
            state.settings.speed = speed;
            state.call_motor();
        });
    }

    /// How many items are on it.
    #[track_caller]
    pub fn len(self) -> usize {
        self.0.with(|state| *state.len.read())
    }

    /// Whether there are none.
    #[track_caller]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// How many wait to get on, at all its stations.
    #[track_caller]
    pub fn queue_len(self) -> usize {
        self.0.with(|state| *state.queue_len.read())
    }

    /// Where the front of each item is, the foremost first. These change all the time, so the
    /// condition of a `wait_until` cannot read them.
    #[track_caller]
    pub fn positions(self) -> Vec<f64> {
        // In a condition, this gives the error the model's line.
        now();
        self.0.with(|state| state.places().map(|place| place.front).collect())
    }
}

/// A point of a [`Conveyor`] at which items can get on, stand, and get off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Station {
    conveyor: Conveyor,
    index: usize,
}

impl Station {
    /// Its name.
    #[track_caller]
    pub fn name(self) -> String {
        self.conveyor.0.with(|state| state.stations[self.index].0.clone())
    }

    /// Waits until an item fits with its front here, and puts it on, standing.
    ///
    /// Items on the conveyor have the right of way. Those who wait rank by the priority of their
    /// process, then FIFO, and a short item does not overtake a long one.
    ///
    /// # Cancel safety
    ///
    /// Dropping it leaves the line. A place that had been given to it goes to the next.
    #[track_caller]
    pub fn board(self) -> Boarding {
        Boarding::new(self, None)
    }
}

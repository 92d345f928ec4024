//! Getting on a conveyor, and riding it.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, mem};

use futures_core::FusedFuture;
use sim_core::{Ticket, fail, fail_at, now};

use super::items::{ItemId, Stage};
use super::state::State;
use super::{Conveyor, Station};
use crate::line::{Request, Site, Waiting, fused};

/// The future of [`Station::board`] and [`Conveyor::board`].
#[must_use = "nothing gets on unless this is awaited"]
pub struct Boarding(Waiting<Board>);

struct Board {
    station: Station,
    length: Option<f64>,
    /// `ItemId::NONE` until it has asked.
    id: ItemId,
}

impl Boarding {
    #[track_caller]
    pub(super) fn new(station: Station, length: Option<f64>) -> Self {
        Self(Waiting::new(station.conveyor.0, Board { station, length, id: ItemId::NONE }))
    }

    /// Gives the item a length of its own, which it keeps when it transfers.
    #[track_caller]
    pub fn length(mut self, length: f64) -> Self {
        if self.0.request.id != ItemId::NONE {
            fail("this `board` has begun; give the length before awaiting it");
        }
        self.0.request.length = Some(length);
        self
    }
}

impl Request for Board {
    type State = State;
    type Output = Rider;

    fn make(
        &mut self,
        state: &mut State,
        context: &Context<'_>,
        site: Site,
    ) -> Result<Rider, Ticket> {
        if let Some(why) = self.length.and_then(|length| state.settings.misfit(length)) {
            fail_at(site, why);
        }
        let length = self.length.unwrap_or(state.settings.item_length);
        let ticket;
        (self.id, ticket) = state.ask_to_board(self.station.index, length, context, site);
        Err(ticket)
    }

    fn take_up(&mut self, state: &mut State, ticket: Ticket, context: &Context<'_>) -> Poll<Rider> {
        ready!(state.items.list.poll(ticket, context));
        let asked_at = mem::replace(&mut state.items.get(self.id).since, now());
        state.waits.count(now() - asked_at);
        Poll::Ready(Rider { conveyor: self.station.conveyor, id: self.id, length: self.length })
    }

    fn withdraw(&mut self, state: &mut State, _: Ticket) {
        state.remove(self.id, false);
    }
}

impl Future for Boarding {
    type Output = Rider;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Rider> {
        Pin::new(&mut self.0).poll(context)
    }
}

impl FusedFuture for Boarding {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

impl fmt::Debug for Boarding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Boarding").field(&self.0.request.station).finish()
    }
}

/// An item's place on a [`Conveyor`]. It stands except during [`ride_to`](Self::ride_to), and is
/// taken off, wherever it is, when this is dropped. It can be moved to another process.
#[derive(Debug)]
#[must_use = "the item is taken off at once unless this is kept"]
pub struct Rider {
    conveyor: Conveyor,
    id: ItemId,
    length: Option<f64>,
}

impl Rider {
    /// Rides until its front is at the station, and stands there. It is an error if the station is
    /// behind it or on another conveyor.
    ///
    /// # Cancel safety
    ///
    /// Dropping it makes the item stand where it is.
    #[track_caller]
    pub fn ride_to(&mut self, station: Station) -> impl FusedFuture<Output = ()> + Unpin {
        if station.conveyor != self.conveyor {
            fail(format_args!(
                "an item on \"{}\" cannot ride to \"{}\", which is on \"{}\"; `transfer` it there",
                self.conveyor.name(),
                station.name(),
                station.conveyor.name()
            ));
        }
        Waiting::new(self.conveyor.0, Ride { id: self.id, station: station.index })
    }

    /// Rides to the exit, and stands there.
    ///
    /// # Cancel safety
    ///
    /// As for [`ride_to`](Self::ride_to).
    #[track_caller]
    pub fn ride(&mut self) -> impl FusedFuture<Output = ()> + Unpin {
        self.ride_to(self.conveyor.exit())
    }

    /// Stands where it is until there is room at a station, as a rule of another conveyor, and then
    /// stands there. This is how conveyors merge and divide, and how blocking passes upstream.
    ///
    /// # Cancel safety
    ///
    /// Dropping it leaves the item where it was.
    #[track_caller]
    pub fn transfer(&mut self, to: Station) -> impl FusedFuture<Output = ()> {
        let boarding = Boarding::new(to, self.length);
        fused(async move { *self = boarding.await })
    }

    /// The conveyor that it is on.
    pub fn conveyor(&self) -> Conveyor {
        self.conveyor
    }

    /// Takes the item off, as dropping does.
    pub fn leave(self) {}
}

impl Drop for Rider {
    fn drop(&mut self) {
        self.conveyor.0.try_update(|state| state.remove(self.id, true));
    }
}

struct Ride {
    id: ItemId,
    station: usize,
}

impl Request for Ride {
    type State = State;
    type Output = ();

    fn make(&mut self, state: &mut State, context: &Context<'_>, site: Site) -> Result<(), Ticket> {
        let (item, (name, goal)) = (&state.items[self.id], &state.stations[self.station]);
        let front = match item.stage {
            Stage::Standing => state.stations[item.station].1,
            _ => state.places().find(|place| place.id == self.id).map_or(0.0, |place| place.front),
        };
        if *goal < front - state.track.slack {
            fail_at(
                site,
                format_args!(
                    "an item at {front} on \"{}\" cannot ride back to \"{name}\" at {goal}; to go \
                     round, ride to the exit and `transfer` to the entry",
                    state.settings.name
                ),
            );
        }
        Err(state.begin_ride(self.id, self.station, context, site))
    }

    fn take_up(&mut self, state: &mut State, ticket: Ticket, context: &Context<'_>) -> Poll<()> {
        state.items.list.poll(ticket, context)
    }

    fn withdraw(&mut self, state: &mut State, ticket: Ticket) {
        state.give_up_ride(self.id, ticket);
    }
}

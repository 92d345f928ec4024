//! The items on a conveyor, and those that wait to get on.

use std::ops::Index;
use std::task::Context;

use sim_core::{DelayList, Rank, Ticket};
use slab::Slab;

use super::picture::Drawn;
use super::track::Wish;
use crate::line::Site;

const KEPT: &str = "an item is kept until its rider is dropped";

/// Orders as the items asked to get on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ItemId {
    pub(super) number: u64,
    slot: usize,
}

impl ItemId {
    pub(super) const NONE: Self = Self { number: 0, slot: 0 };
}

pub(super) struct Items {
    /// Each with its number. One that gets on takes the slot of one that has just left, so a long
    /// conveyor goes through them in order, which the processor foresees.
    slots: Slab<(u64, Item)>,
    /// How many have asked to get on.
    pub(super) requests: u64,
    /// Those who board or ride wait on it, and those who stand are its holders.
    pub(super) list: DelayList<ItemId>,
}

pub(super) struct Item {
    pub(super) length: f64,
    pub(super) stage: Stage,
    /// The station at which it last asked to get on, or to which to ride.
    pub(super) station: usize,
    /// `None` after a ride that was given up.
    pub(super) ticket: Option<Ticket>,
    /// Whether the track has it in a berth.
    pub(super) is_berthed: bool,
    /// When it asked to get on, and once it is on, when it got on.
    pub(super) since: f64,
    pub(super) drawn: Option<Drawn>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// With this priority.
    InLine(i32),
    /// At its station.
    Standing,
    /// To this position.
    Riding(f64),
    /// Wherever its ride was given up.
    Stranded,
}

impl Items {
    pub(super) fn new(name: &str) -> Self {
        Self { slots: Slab::new(), requests: 0, list: DelayList::new(name) }
    }

    /// Adds an item that has no ticket, and makes the Active process wait for it to get on.
    pub(super) fn add(
        &mut self,
        item: Item,
        context: &Context<'_>,
        site: Site,
    ) -> (ItemId, Ticket) {
        self.requests += 1;
        let id = ItemId { number: self.requests, slot: self.slots.vacant_key() };
        let ticket = self.list.join(Rank::new(0), id, context, site);
        self.slots.insert((id.number, Item { ticket: Some(ticket), ..item }));
        (id, ticket)
    }

    /// `None` if it has left.
    pub(super) fn find(&self, id: ItemId) -> Option<&Item> {
        self.slots.get(id.slot).filter(|(number, _)| *number == id.number).map(|(_, item)| item)
    }

    pub(super) fn get(&mut self, id: ItemId) -> &mut Item {
        let slot = self.slots.get_mut(id.slot).filter(|(number, _)| *number == id.number);
        &mut slot.expect(KEPT).1
    }

    pub(super) fn remove(&mut self, id: ItemId) -> Option<Item> {
        self.find(id)?;
        Some(self.slots.remove(id.slot).1)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Item> {
        self.slots.iter().map(|(_, (_, item))| item)
    }

    pub(super) fn wish(&self, id: ItemId) -> Wish {
        match self.find(id).map(|item| item.stage) {
            None => Wish::Leave,
            Some(Stage::Riding(goal)) => Wish::RideTo(goal),
            Some(_) => Wish::Stand,
        }
    }

    /// Ends its wait to get on or to arrive.
    pub(super) fn stand(&mut self, id: ItemId) {
        let item = self.get(id);
        (item.stage, item.is_berthed) = (Stage::Standing, true);
        if let Some(ticket) = item.ticket {
            self.list.serve(ticket);
        }
    }
}

impl Index<ItemId> for Items {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        self.find(id).expect(KEPT)
    }
}

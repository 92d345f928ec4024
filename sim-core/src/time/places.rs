//! Where a dispatcher keeps its events.

use std::mem;

use crate::kernel::PlaceIndex;
use crate::lists::NONE;

/// Is beyond every place.
const END: PlaceIndex = PlaceIndex::MAX;

/// It keeps its record in the kernel from one event to the next.
struct Place<E> {
    record: u32,
    content: Content<E>,
}

enum Content<E> {
    Event(E),
    Vacant { next: PlaceIndex },
}

pub(super) struct Places<E> {
    /// The first is never used, since no index is zero.
    all: Vec<Place<E>>,
    /// The place vacated last.
    vacant: PlaceIndex,
}

impl<E> Places<E> {
    pub(super) fn new() -> Self {
        let unused = Place { record: NONE, content: Content::Vacant { next: END } };
        Self { all: vec![unused], vacant: END }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = &E> {
        self.all.iter().filter_map(|place| match &place.content {
            Content::Event(event) => Some(event),
            Content::Vacant { .. } => None,
        })
    }

    pub(super) fn records(&self) -> impl Iterator<Item = u32> {
        self.all[1..].iter().map(|place| place.record)
    }

    pub(super) fn record_at(&self, index: PlaceIndex) -> Option<u32> {
        self.all.get(index.get() as usize).map(|place| place.record)
    }

    /// The address of the place with index zero, and the size of each.
    pub(super) fn layout(&self) -> (*const u8, usize) {
        (self.all.as_ptr().cast(), size_of::<Place<E>>())
    }

    /// Puts an event in a vacant place and gives its record, or else gives the event back.
    #[inline(always)]
    pub(super) fn reuse(&mut self, event: E) -> Result<u32, E> {
        if let Some(place) = self.all.get_mut(self.vacant.get() as usize)
            && let Content::Vacant { next } = place.content
        {
            (self.vacant, place.content) = (next, Content::Event(event));
            return Ok(place.record);
        }
        Err(event)
    }

    /// Puts an event in a new place, and gives the record that is made for that.
    pub(super) fn push(&mut self, event: E, make_record: impl FnOnce(PlaceIndex) -> u32) -> u32 {
        let index = PlaceIndex::new(self.all.len() as u32).expect("the first place is there");
        let record = make_record(index);
        self.all.push(Place { record, content: Content::Event(event) });
        record
    }

    #[inline(always)]
    pub(super) fn take(&mut self, index: PlaceIndex) -> E {
        let vacant = Content::Vacant { next: self.vacant };
        match mem::replace(&mut self.all[index.get() as usize].content, vacant) {
            Content::Event(event) => {
                self.vacant = index;
                event
            }
            Content::Vacant { .. } => panic!("the event is another dispatcher's"),
        }
    }
}

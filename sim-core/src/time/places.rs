//! Where a dispatcher keeps its events.

use std::mem;
use std::num::NonZeroU32;

/// An index with its top bit set. Since it is never zero, it can lie where an event would, and
/// often needs no tag beside it.
#[derive(Clone, Copy)]
struct Link(NonZeroU32);

impl Link {
    const FIRST: NonZeroU32 = NonZeroU32::new(1 << 31).unwrap();
    /// Leads beyond every place.
    const END: Self = Self(NonZeroU32::MAX);

    #[inline(always)]
    fn to(index: u32) -> Self {
        Self(Self::FIRST | index)
    }

    #[inline(always)]
    fn index(self) -> usize {
        (self.0.get() & !Self::FIRST.get()) as usize
    }
}

/// It keeps its record in the kernel from one event to the next.
pub(super) struct Place<E> {
    pub(super) record: u32,
    content: Content<E>,
}

enum Content<E> {
    Event(E),
    Vacant { next: Link },
}

impl<E> Place<E> {
    pub(super) fn event(&self) -> Option<&E> {
        match &self.content {
            Content::Event(event) => Some(event),
            Content::Vacant { .. } => None,
        }
    }
}

pub(super) struct Places<E> {
    all: Vec<Place<E>>,
    /// The place vacated last.
    vacant: Link,
}

impl<E> Places<E> {
    pub(super) fn new() -> Self {
        Self { all: Vec::new(), vacant: Link::END }
    }

    pub(super) fn all(&self) -> &[Place<E>] {
        &self.all
    }

    /// Puts an event in a vacant place and gives its record, or else gives the event back.
    #[inline(always)]
    pub(super) fn reuse(&mut self, event: E) -> Result<u32, E> {
        if let Some(place) = self.all.get_mut(self.vacant.index())
            && let Content::Vacant { next } = place.content
        {
            (self.vacant, place.content) = (next, Content::Event(event));
            return Ok(place.record);
        }
        Err(event)
    }

    /// Puts an event in a new place, after the others.
    pub(super) fn push(&mut self, record: u32, event: E) {
        self.all.push(Place { record, content: Content::Event(event) });
    }

    #[inline(always)]
    pub(super) fn take(&mut self, index: u32) -> E {
        let vacant = Content::Vacant { next: self.vacant };
        match mem::replace(&mut self.all[index as usize].content, vacant) {
            Content::Event(event) => {
                self.vacant = Link::to(index);
                event
            }
            Content::Vacant { .. } => panic!("the event is another dispatcher's"),
        }
    }
}

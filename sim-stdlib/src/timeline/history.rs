//! The past events that fit one filter.
//!
//! They lie in a ring, each linked to the one before it with the same hash. Nothing is ever
//! removed: a new event overwrites the oldest, unless that is still in reach, and then the ring
//! doubles. A link to an event that has been overwritten ends its chain.

use super::entity::{Entity, EventKind};
use super::index::{Filter, Key, Stamp, earliest};

/// The number of the first event. It is so far from 0 that a link of 0 leads nowhere.
const FIRST: u64 = 1 << 48;
const LEAST_SIZE: usize = 8;

#[derive(Clone, Copy)]
struct Record<K, E> {
    /// Its time is NaN, and so never in reach, if the record is unused.
    event: Stamp<K, E>,
    previous: u64,
}

pub(super) struct History<K, E: Entity> {
    pub(super) filter: Filter<K, E>,
    pub(super) key: Key,
    /// How far back any rule looks here.
    pub(super) reach: f64,
    /// Whether the gate of a rule counts its events.
    pub(super) is_counted: bool,
    /// Event `n` is at `n` modulo the length, which is a power of two.
    ring: Vec<Record<K, E>>,
    /// The length less one, or zero.
    mask: usize,
    /// The number of the newest event for each value of `hash >> shift`.
    heads: Vec<u64>,
    shift: u32,
    next: u64,
}

impl<K: EventKind, E: Entity> History<K, E> {
    pub(super) fn new(filter: Filter<K, E>, key: Key) -> Self {
        Self {
            filter,
            key,
            reach: 0.0,
            is_counted: false,
            ring: Vec::new(),
            mask: 0,
            heads: vec![0; 2],
            shift: 63,
            next: FIRST,
        }
    }

    #[inline(always)]
    fn index(&self, number: u64) -> usize {
        number as usize & self.mask
    }

    #[inline(always)]
    pub(super) fn push(&mut self, event: &Stamp<K, E>) {
        let (index, horizon) = (self.index(self.next), earliest(event.time, self.reach));

        match self.ring.get(index) {
            Some(oldest) if oldest.event.time >= horizon => self.grow_for(&event.rebuilt()),
            Some(_) => self.write(event),
            None => self.grow_for(&event.rebuilt()),
        }
    }

    #[inline(always)]
    fn write(&mut self, event: &Stamp<K, E>) {
        let index = self.index(self.next);
        let head = &mut self.heads[(self.key.hash(event.entity) >> self.shift) as usize];
        self.ring[index] = Record { event: *event, previous: std::mem::replace(head, self.next) };
        self.next += 1;
    }

    #[cold]
    #[inline(never)]
    fn grow_for(&mut self, event: &Stamp<K, E>) {
        let size = LEAST_SIZE.max(2 * self.ring.len());
        let unused = Record { event: Stamp { time: f64::NAN, ..*event }, previous: 0 };
        let oldest = self.index(self.next);
        let old = std::mem::replace(&mut self.ring, vec![unused; size]);
        (self.mask, self.heads) = (size - 1, vec![0; 2 * size]);
        self.shift = 64 - self.heads.len().ilog2();
        let (newer, older) = old.split_at(oldest.min(old.len()));
        older.iter().chain(newer).for_each(|record| self.write(&record.event));
        self.write(event);
    }

    /// Takes back the newest event, if it is this one.
    pub(super) fn strike(&mut self, serial: u64) {
        let index = self.index(self.next - 1);
        if let Some(Record { event, previous }) = self.ring.get_mut(index)
            && event.serial == serial
            && !event.time.is_nan()
        {
            self.heads[(self.key.hash(event.entity) >> self.shift) as usize] = *previous;
            event.time = f64::NAN;
            self.next -= 1;
        }
    }

    /// False only if there are fewer than `count` events from `horizon` on.
    #[inline(always)]
    pub(super) fn may_have(&self, count: u64, horizon: f64) -> bool {
        self.ring.get(self.index(self.next - count)).is_some_and(|it| it.event.time >= horizon)
    }

    /// The events from `horizon` on with this hash, and perhaps a few with another.
    #[inline(always)]
    pub(super) fn newest_first(
        &self,
        hash: u64,
        horizon: f64,
    ) -> impl Iterator<Item = &Stamp<K, E>> {
        let mut number = self.heads[(hash >> self.shift) as usize];
        std::iter::from_fn(move || {
            if self.next - number > self.ring.len() as u64 {
                return None;
            }
            let record = self.ring.get(self.index(number))?;
            number = record.previous;
            (record.event.time >= horizon).then_some(&record.event)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::index::{Booking, hash};
    use super::super::pattern::past;
    use super::*;

    #[test]
    fn memory_is_bounded_by_the_reach_however_many_entities_pass() {
        let mut history = History::new(Filter::of(&past(())), Key::Entity);
        history.reach = 100.0;
        for serial in 1..100_000u64 {
            let (entity, time) = (Some(serial), serial as f64);
            history.push(&Stamp { kind: (), entity, time, serial, booking: Booking::NONE });
            let oldest = serial.saturating_sub(100).max(1);
            assert!(history.newest_first(hash(oldest), 0.0).any(|event| event.serial == oldest));
        }
        // The least power of two that holds 101 events.
        assert_eq!((history.ring.len(), history.heads.len()), (128, 256));
    }
}

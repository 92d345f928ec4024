//! What the stores of past and future events share: an event, and how events are filed.

use std::hash::{Hash, Hasher};

use super::entity::{Entity, EventKind};
use super::pattern::Pattern;

/// An event at its time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp<K, E> {
    pub(super) kind: K,
    pub(super) entity: Option<E>,
    pub(super) time: f64,
    /// Orders the events of one instant.
    pub(super) serial: u64,
    pub(super) booking: Booking,
}

impl<K: Copy, E: Copy> Stamp<K, E> {
    /// A copy to lend to a function that is not inlined, so that the event itself can stay in
    /// registers. The compiler would see through a plain copy, and lend the original.
    #[inline(always)]
    pub(super) fn rebuilt(&self) -> Self {
        let &Self { kind, entity, time, serial, booking } = self;
        Self { kind, entity, time, serial, booking }
    }
}

/// Names an announcement, whatever becomes of its time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Booking {
    pub(super) slot: u32,
    /// How many the slot had held before.
    pub(super) turn: u32,
}

impl Booking {
    /// For an event that has occurred.
    pub(super) const NONE: Self = Self { slot: u32::MAX, turn: u32::MAX };
}

/// Sums of times are off by a few digits in the last place, which must not break a limit.
const SLACK: f64 = 4.0 * f64::EPSILON;

#[inline(always)]
pub(super) fn earliest(now: f64, reach: f64) -> f64 {
    now * (1.0 - SLACK) - reach
}

pub(super) fn latest(now: f64, reach: f64) -> f64 {
    (now + reach) * (1.0 + SLACK)
}

/// The part of a pattern that is the same in every match.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Filter<K, E: Entity> {
    pub(super) kind: Option<K>,
    /// Whether events without an entity pass.
    takes_none: bool,
    entity: Option<E>,
    class: Option<E::Type>,
}

impl<K: EventKind, E: Entity> Filter<K, E> {
    pub(super) fn of(pattern: &Pattern<K, E>) -> Self {
        let (entity, class) = (pattern.fixed_entity(), pattern.fixed_class());
        Self { kind: pattern.kind, takes_none: pattern.conditions() == 0, entity, class }
    }

    pub(super) fn any_entity(self) -> Self {
        Self { takes_none: true, entity: None, class: None, ..self }
    }

    #[inline(always)]
    pub(super) fn takes_kind(&self, kind: K) -> bool {
        self.kind.is_none_or(|own| own == kind)
    }

    #[inline(always)]
    pub(super) fn takes(&self, entity: Option<E>) -> bool {
        let Some(entity) = entity else { return self.takes_none };
        self.entity.is_none_or(|own| own == entity)
            && self.class.is_none_or(|own| own == entity.entity_type())
    }
}

/// What a lane of events is looked up by.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Nothing,
    Entity,
    Class,
}

impl Key {
    #[inline(always)]
    pub(super) fn hash<E: Entity>(self, entity: Option<E>) -> u64 {
        match (self, entity) {
            (Self::Entity, Some(entity)) => hash(entity),
            (Self::Class, Some(entity)) => hash(entity.entity_type()),
            _ => 0,
        }
    }
}

/// Its high bits are the good ones.
#[inline(always)]
pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = Fibonacci(0);
    value.hash(&mut hasher);
    hasher.0
}

/// One multiplication spreads numbers that count up, as those of entities do, more evenly than a
/// random hash would, and the cost of a run is the same every time.
struct Fibonacci(u64);

impl Hasher for Fibonacci {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.0 = (self.0.rotate_left(5) ^ u64::from_le_bytes(word))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }
}

//! Events that wait on the FEL without a process.
//!
//! Such an event is a timer in a small record that its dispatcher keeps. When it is due it takes a
//! slot, and goes through the CEL as a process would, so every rule for the order of an instant
//! holds for it too. If the next move is another event of the same dispatcher, that takes over the
//! slot and the poll.

use std::num::NonZeroU32;
use std::rc::Rc;

use super::access::prefetch;
use super::fel::Timer;
use super::{Frame, Kernel, ProcessRef, Site, TimerId, Traits, rarely};
use crate::lists::Entry;

/// The serial number of an event has that of its dispatcher, from 1, above this many bits. No run
/// spawns enough processes to reach them.
const NUMBER_BITS: u32 = 40;

/// Where a dispatcher keeps an event. Since it is never zero, a vacant place can keep the next
/// one's where its event would lie, often with no tag beside it.
pub(crate) type PlaceIndex = NonZeroU32;

/// Serves the events at one place of a dispatcher, one after another.
#[repr(C)]
pub(super) struct EventRecord {
    pub(super) timer: Timer,
    place: PlaceIndex,
    /// Zero while the record is vacant.
    serial: u64,
    priority: i32,
    /// The event's slot if it has been due. Else one that exists and has another serial number.
    slot: u32,
    site: Site,
}

impl EventRecord {
    /// It may lie in two cache lines.
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(self);
        prefetch(std::ptr::from_ref(self).wrapping_add(1).wrapping_byte_sub(1));
    }
}

/// Makes the body that handles the event in a record.
pub(crate) type MakeBody = Rc<dyn Fn(u32) -> Frame>;

/// A dispatcher as the kernel knows it. The name outlasts it.
pub(super) struct Source {
    name: String,
    make_body: Option<MakeBody>,
    /// The address of its first place, which is never read from, and the size of each.
    places: (*const u8, usize),
}

impl Source {
    #[inline(always)]
    fn prefetch(&self, place: PlaceIndex) {
        let (first, size) = self.places;
        prefetch(first.wrapping_add(place.get() as usize * size));
    }
}

/// The number that the event with this serial number has in its dispatcher.
pub(crate) fn event_number(serial: u64) -> u64 {
    serial % (1 << NUMBER_BITS)
}

impl ProcessRef {
    /// The number of its dispatcher if it is an event, and else 0.
    pub(crate) fn source(self) -> u64 {
        self.serial >> NUMBER_BITS
    }

    /// Its serial number, but the same for all the events of one dispatcher.
    pub(crate) fn lineage(self) -> u64 {
        if self.source() == 0 { self.serial } else { self.source() << NUMBER_BITS }
    }
}

impl Kernel {
    /// Gives the serial number before that of its first event, or `None` if there are too many.
    pub(crate) fn add_source(&mut self, name: &str) -> Option<u64> {
        let places = (std::ptr::null(), 0);
        self.sources.push(Source { name: name.to_owned(), make_body: None, places });
        (self.sources.len() as u64).checked_mul(1 << NUMBER_BITS)
    }

    pub(crate) fn body_maker(&mut self, serial: u64) -> &mut Option<MakeBody> {
        &mut self.sources[(serial >> NUMBER_BITS) as usize - 1].make_body
    }

    /// If this is an event, the name of its dispatcher and its number there.
    pub(super) fn event_identity(&self, event: ProcessRef) -> Option<(&str, u64)> {
        Some((&self.source_of(event.serial)?.name, event_number(event.serial)))
    }

    /// A record for the events at this place of a dispatcher.
    pub(crate) fn add_event_record(&mut self, place: PlaceIndex, site: Site) -> u32 {
        if let Some(index) = self.vacant_events.pop() {
            self.events[index as usize].place = place;
            return index;
        }
        let index = self.events.len();
        assert!(index < 1 << 30, "more than 2^30 events");
        self.events.push(EventRecord {
            timer: Timer::new(),
            place,
            serial: 0,
            priority: 0,
            slot: 0,
            site,
        });
        index as u32
    }

    pub(crate) fn remove_event_record(&mut self, index: u32) {
        self.events[index as usize].serial = 0;
        self.vacant_events.push(index);
    }

    pub(super) fn event_at(&self, index: u32) -> ProcessRef {
        let EventRecord { serial, slot, .. } = self.events[index as usize];
        ProcessRef { world: self.id, serial, index: slot }
    }

    /// The place of the event with this record and serial number, if it has yet to be handled.
    pub(crate) fn place_of_event(&self, index: u32, serial: u64) -> Option<PlaceIndex> {
        let record = &self.events[index as usize];
        (record.serial == serial && !record.timer.is_idle()).then_some(record.place)
    }

    /// Where an event was scheduled.
    pub(super) fn site_of_event(&self, event: ProcessRef) -> Option<Site> {
        self.events.iter().find(|record| record.serial == event.serial).map(|record| record.site)
    }

    /// Each event on the FEL, with its time, its priority and where it was scheduled.
    pub(crate) fn pending_events(&self) -> impl Iterator<Item = (ProcessRef, f64, i32, Site)> {
        (0..).zip(&self.events).filter_map(|(index, record)| {
            let time = self.pending_time(TimerId::of_event(index))?;
            Some((self.event_at(index), time, record.priority, record.site))
        })
    }

    pub(crate) fn add_event(&mut self, index: u32, serial: u64, key: u64, site: Site) {
        self.flush_request();
        self.add_next_event(index, serial, key, site);
    }

    /// The same, if no delay has been requested that must go on the FEL first.
    #[inline(always)]
    pub(super) fn add_next_event(&mut self, index: u32, serial: u64, key: u64, site: Site) {
        let record = &mut self.events[index as usize];
        (record.serial, record.site, record.priority) = (serial, site, 0);
        let entry = record.timer.set(TimerId::of_event(index), f64::from_bits(key));
        self.live += 1;
        self.fel.insert_after_pop(entry);
    }

    /// Says where a dispatcher keeps its events, so that those due can be prefetched.
    pub(crate) fn locate_places(&mut self, serial: u64, places: (*const u8, usize)) {
        self.sources[(serial >> NUMBER_BITS) as usize - 1].places = places;
    }

    #[inline(always)]
    pub(super) fn prefetch_place(&self, &EventRecord { serial, place, .. }: &EventRecord) {
        if let Some(source) = self.source_of(serial) {
            source.prefetch(place);
        }
    }

    #[inline(always)]
    fn source_of(&self, serial: u64) -> Option<&Source> {
        self.sources.get(((serial >> NUMBER_BITS) as usize).wrapping_sub(1))
    }

    /// Prefetches the batch with less work if it holds only events, and there is one dispatcher.
    /// Says whether that is so.
    #[inline(always)]
    pub(super) fn prefetch_events_alone(&self) -> bool {
        let [source] = &self.sources[..] else { return false };
        let records = self.batch().map(|id| self.events.get(id.as_event()));
        for record in records.clone() {
            let Some(record) = record else { return false };
            record.prefetch();
        }
        records.flatten().for_each(|record| source.prefetch(record.place));
        true
    }

    /// Takes an event off the FEL. If it is on the CEL instead, gives the process to cancel.
    pub(crate) fn withdraw_event(&mut self, index: u32) -> Option<ProcessRef> {
        let id = TimerId::of_event(index);
        let is_on_fel = self.pending_time(id).is_some();
        self.live -= u64::from(is_on_fel);
        self.clear_timer(id);
        (!is_on_fel).then_some(self.event_at(index))
    }

    pub(crate) fn set_event_priority(&mut self, index: u32, priority: i32) {
        self.events[index as usize].priority = priority;
        let process = self.event_at(index);
        if self.is_live(process) {
            self.set_priority(process.index, priority);
        }
    }

    /// Gives an event that is due its place on the CEL. It has counted as live all along.
    #[inline(never)]
    pub(super) fn fire_event(&mut self, index: u32) {
        let record = &mut self.events[index as usize];
        record.timer.mark_fired();
        let (serial, priority) = (record.serial, record.priority);
        let make_body = self.body_maker(serial).as_ref();
        let frame = make_body.expect("a dispatcher with events has a handler")(index);
        let traits = Traits { priority, ..Traits::default() };
        let process = self.admit(frame, traits, serial);
        self.processes[process.index].has_handle = false;
        self.events[index as usize].slot = process.index;
    }

    /// Begins the move of an event that has come through the CEL, and gives its place.
    #[inline]
    pub(crate) fn begin_event(&mut self, index: u32) -> PlaceIndex {
        let record = &mut self.events[index as usize];
        record.timer.take_fired();
        record.place
    }

    /// Ends the move of an event and begins the next, if that is an event of the same dispatcher
    /// that is due alone and nothing is unusual. Gives its place.
    #[inline(always)]
    pub(crate) fn relay_event(&mut self) -> Option<PlaceIndex> {
        if !self.cel.is_empty() || !self.moves.may_be_plain() {
            return None;
        }
        let entry = self.first_unless_tied()?;
        let record = self.events.get_mut(TimerId(entry.timer()).as_event())?;
        let (serial, slot) = (record.serial, self.processes.get_mut(self.active)?);
        if entry.key >= self.quick_before
            || (serial ^ slot.serial) >> NUMBER_BITS != 0
            || !record.timer.owns(entry)
        {
            return None;
        }
        record.timer.free_pending(entry);
        (slot.serial, slot.priority) = (serial, record.priority);
        let place = record.place;
        self.fel.pop();
        self.live -= 1;
        self.moves.count();
        self.set_clock(entry.time());
        Some(place)
    }

    /// The first entry, unless it is tied.
    #[inline(always)]
    fn first_unless_tied(&mut self) -> Option<Entry> {
        loop {
            match *self.fel.due() {
                [first, second, ..] if first.key != second.key => return Some(first),
                [_, _, ..] => {
                    rarely();
                    return None;
                }
                [only] => {
                    rarely();
                    return Some(only);
                }
                [] => {
                    rarely();
                    // A refill takes the wheel past the present, so the clock must be free to move.
                    if self.quick_before == 0 || !self.refill() {
                        return None;
                    }
                }
            }
        }
    }
}

//! An exact hierarchical timer wheel: no tick, no horizon, and FIFO among equal times.
//!
//! A key is the 64 bits of a move time, read as 11 digits of 6 bits. Each digit has a level of 64
//! buckets and a word that says which of them are occupied. The entries due soonest stand sorted
//! in a short buffer in front of the levels.
//!
//! # Invariants
//!
//! 1. `due[head..]` is sorted, and holds exactly the entries whose key is at most `limit`.
//! 2. `cursor <= limit`. Every other entry is at the level of the highest digit in which its key
//!    differs from `cursor`, in the bucket of its own digit there. So lower levels hold earlier
//!    entries, and so do lower buckets of one level.
//! 3. Entries of equal key are in one place, in the order in which they were inserted.
//!
//! An entry moves down at most once for each level, so all operations are amortized O(1).

use super::buckets::{Bucket, Chunks, Entry};
use super::sort;

const DIGIT_BITS: u8 = 6;
const SLOTS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = 11;
/// With this many words for the levels, a mask takes the place of a bounds check.
const WORDS: usize = LEVELS.next_power_of_two();

/// A bucket with more entries is spread over lower levels rather than sorted.
const SORT_MAX: usize = 128;
/// A refill takes buckets until this many entries are due.
const BATCH: usize = 16;
/// The same for a wheel with more than `LARGE` entries, whose processes are prefetched by the batch.
const LARGE_BATCH: usize = 64;
const LARGE: usize = 4096;
/// An insert that finds more entries due than the last refill left, by this many, sends the later
/// ones to the levels.
const DUE_SLACK: usize = 24;
/// A buffer this short takes an insert from the front, where a popped entry has left room.
const SHORT: usize = 4;
/// How many inserts the buffer takes before its popped entries must be dropped.
const DUE_ROOM: usize = 128;

pub(crate) struct Wheel {
    due: Vec<Entry>,
    head: usize,
    due_max: usize,
    /// A buffer for the entries that a refill sorts.
    gathered: Vec<Entry>,
    limit: u64,
    cursor: u64,
    /// How many entries are in buckets.
    bucketed: usize,
    /// Bit `l` is set if `occupied[l]` is not zero.
    occupied_levels: u32,
    occupied: [u64; WORDS],
    /// Empty until first needed: a model with a handful of timers never pays for it.
    buckets: Vec<Bucket>,
    chunks: Chunks,
}

impl Wheel {
    pub(crate) const fn new() -> Self {
        Self {
            due: Vec::new(),
            head: 0,
            due_max: DUE_SLACK,
            gathered: Vec::new(),
            limit: u64::MAX,
            cursor: 0,
            bucketed: 0,
            occupied_levels: 0,
            occupied: [0; WORDS],
            buckets: Vec::new(),
            chunks: Chunks::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.due.len() - self.head + self.bucketed
    }

    #[inline(always)]
    pub(crate) fn is_large(&self) -> bool {
        self.bucketed > LARGE
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, entry: Entry) {
        if entry.key > self.limit {
            self.place(entry);
        } else if let Some(due) = self.due.get_mut(self.head.wrapping_sub(1)..)
            && due.len() <= SHORT
        {
            self.head -= 1;
            sort::replace_first_evenly(due, entry);
        } else if self.due.len() - self.head < self.due_max && self.due.len() != self.due.capacity()
        {
            self.insert_due(entry);
        } else {
            self.make_room_and_insert(entry);
        }
    }

    /// [`insert`](Self::insert) for when an entry has most likely just been popped.
    #[inline(always)]
    pub(crate) fn insert_after_pop(&mut self, entry: Entry) {
        if entry.key > self.limit {
            self.place(entry);
        } else if let Some(due) = self.due.get_mut(self.head.wrapping_sub(1)..)
            && due.len() <= SORT_MAX / 4
        {
            self.head -= 1;
            sort::replace_first(due, entry);
        } else {
            self.insert_rarely(entry);
        }
    }

    #[cold]
    #[inline(never)]
    fn insert_rarely(&mut self, entry: Entry) {
        self.insert(entry);
    }

    /// The [`due`](Self::due) entries, and the greatest key that belongs among them. The caller
    /// may replace one, if that keeps them in order.
    #[inline(always)]
    pub(crate) fn due_and_limit(&mut self) -> (&mut [Entry], &u64) {
        let due = if self.head < self.due.len() { &mut self.due[self.head..] } else { &mut [] };
        (due, &self.limit)
    }

    /// Pops the entry that was peeked at, and inserts a later one.
    #[inline(always)]
    pub(crate) fn replace_first(&mut self, entry: Entry) {
        if entry.key > self.limit {
            self.pop();
            return self.place(entry);
        }
        match &mut self.due[self.head..] {
            due if due.len() <= SORT_MAX / 4 || entry.key < due[SORT_MAX / 4].key => {
                sort::replace_first(due, entry);
            }
            _ => self.replace_first_from_behind(entry),
        }
    }

    #[cold]
    #[inline(never)]
    fn replace_first_from_behind(&mut self, entry: Entry) {
        self.pop();
        self.insert(entry);
    }

    /// The earliest entry.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> Option<Entry> {
        if self.head >= self.due.len() {
            self.refill();
        }
        self.due.get(self.head).copied()
    }

    /// Removes the entry that [`peek`](Self::peek) gave.
    #[inline(always)]
    pub(crate) fn pop(&mut self) {
        debug_assert!(self.head < self.due.len(), "pop without peek");
        self.head += 1;
    }

    /// The earliest entries, in order. All that tie with one peeked at are among them.
    #[inline(always)]
    pub(crate) fn due(&self) -> &[Entry] {
        &self.due[self.head..]
    }

    /// The entry that is due `ahead` places after the earliest, if the buffer has it.
    #[inline(always)]
    pub(crate) fn due_at(&self, ahead: usize) -> Option<Entry> {
        self.due.get(self.head + ahead).copied()
    }

    /// Drops the entries that `keep` rejects.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(Entry) -> bool) {
        self.drop_popped();
        self.due.retain(|&entry| keep(entry));
        self.place_again(LEVELS, keep);
    }

    /// All entries, in order.
    pub(crate) fn to_vec(&self) -> Vec<Entry> {
        let mut all = self.due().to_vec();
        all.extend(self.buckets.iter().flat_map(|bucket| self.chunks.iter(bucket)));
        all.sort_by_key(|entry| entry.key);
        all
    }

    #[inline(always)]
    fn insert_due(&mut self, entry: Entry) {
        // A short delay finds its place sooner from the front, where a popped entry has left room.
        if self.head > 0 && self.due_at(BATCH).is_some_and(|later| entry.key < later.key) {
            self.head -= 1;
            return sort::replace_first(&mut self.due[self.head..], entry);
        }
        let head = self.head;
        self.due.push(entry);
        sort::sink_last(&mut self.due[head..], entry);
    }

    #[cold]
    #[inline(never)]
    fn make_room_and_insert(&mut self, entry: Entry) {
        if self.due().len() >= self.due_max {
            self.lower_limit(entry.key.min(self.due()[BATCH].key));
        }
        // Not while many ties are left: moving them at every insert would be quadratic.
        if self.due().len() < self.due_max.max(self.head) {
            self.drop_popped();
            self.due.reserve(DUE_ROOM);
        }
        if entry.key > self.limit {
            self.place(entry);
        } else {
            self.insert_due(entry);
        }
    }

    fn drop_popped(&mut self) {
        self.due.drain(..self.head);
        self.head = 0;
    }

    fn lower_limit(&mut self, limit: u64) {
        if self.buckets.is_empty() {
            self.buckets = vec![Bucket::EMPTY; LEVELS * SLOTS];
        }
        if limit < self.cursor {
            // A peek took the cursor past this time. Only the levels below the digit in which
            // the two cursors differ were placed by digits that now change.
            let levels = Digit::highest_of(limit ^ self.cursor).level.into();
            self.cursor = limit;
            self.place_again(levels, |_| true);
        }
        self.limit = limit;
        let kept = self.due.iter().rposition(|entry| entry.key <= limit);
        let kept = kept.map_or(0, |last| last + 1).max(self.head);
        for index in kept..self.due.len() {
            self.place(self.due[index]);
        }
        self.due.truncate(kept);
    }

    /// Empties each bucket of the lowest `levels`, and places anew what `keep` accepts.
    fn place_again(&mut self, levels: usize, mut keep: impl FnMut(Entry) -> bool) {
        for level in 0..levels {
            let mut slots = self.occupied[level];
            while slots != 0 {
                let bucket = self.take_bucket(level, slots.trailing_zeros() as usize);
                self.drain(bucket, |wheel, entry| {
                    if keep(entry) {
                        wheel.place(entry);
                    }
                });
                slots &= slots - 1;
            }
        }
    }

    #[inline(always)]
    fn place(&mut self, entry: Entry) {
        let digit = Digit::highest_of(entry.key ^ self.cursor);
        let slot = (entry.key >> digit.shift) as usize % SLOTS;
        self.occupied[usize::from(digit.level) % WORDS] |= 1 << slot;
        self.occupied_levels |= u32::from(digit.level_bit);
        self.bucketed += 1;
        self.chunks.push(&mut self.buckets[usize::from(digit.level) * SLOTS + slot], entry);
    }

    #[inline(always)]
    fn take_bucket(&mut self, level: usize, slot: usize) -> Bucket {
        self.occupied[level] &= !(1 << slot);
        self.occupied_levels &= !(u32::from(self.occupied[level] == 0) << level);
        let bucket =
            std::mem::replace(&mut self.buckets[level * SLOTS + slot], self.chunks.roomy_bucket());
        self.bucketed -= bucket.len;
        bucket
    }

    #[inline(always)]
    fn drain(&mut self, mut bucket: Bucket, mut each: impl FnMut(&mut Self, Entry)) {
        while bucket.len > 0 {
            let (chunk, count) = self.chunks.first_chunk(&mut bucket);
            for offset in 0..count {
                each(self, self.chunks.entry(chunk, offset));
            }
            self.chunks.release(chunk);
        }
    }

    /// Fills the empty buffer from the earliest buckets.
    #[inline(never)]
    fn refill(&mut self) {
        self.due.clear();
        self.gathered.clear();
        (self.head, self.limit) = (0, u64::MAX);
        let batch = if self.is_large() { LARGE_BATCH } else { BATCH };
        // The more of the wheel is in the buffer, the more inserts must find a place in it.
        let sort_max = (self.bucketed / 3).clamp(BATCH, SORT_MAX);
        while self.occupied_levels != 0 {
            let level = self.occupied_levels.trailing_zeros() as usize;
            let slot = self.occupied[level].trailing_zeros() as usize;
            let Bucket { least_key, len, .. } = self.buckets[level * SLOTS + slot];
            // Spreading a bucket moves the cursor, which must wait until the clock is there.
            let enough = if len > sort_max { 1 } else { batch };
            if self.gathered.len() >= enough {
                self.limit = least_key - 1;
                break;
            }
            let mut bucket = self.take_bucket(level, slot);
            if len > sort_max {
                self.spread(bucket);
            } else {
                while bucket.len > 0 {
                    self.chunks.move_chunk(&mut bucket, &mut self.gathered);
                }
            }
        }
        if self.gathered.len() > SORT_MAX + LARGE_BATCH {
            // So many are ties, which `spread` took in order.
            std::mem::swap(&mut self.due, &mut self.gathered);
        } else {
            sort::sort_into(&self.gathered, &mut self.due);
        }
        self.due_max = self.due.len().min(SORT_MAX + LARGE_BATCH) + DUE_SLACK;
        // A long buffer must drain, not take every insert from now on.
        if let Some(last) = self.due.last().filter(|_| self.due.len() > DUE_SLACK) {
            self.limit = last.key;
        }
    }

    /// Takes the cursor to a bucket's earliest entries, gathers those, and moves the others down.
    #[inline(never)]
    fn spread(&mut self, bucket: Bucket) {
        self.cursor = bucket.least_key;
        self.drain(bucket, |wheel, entry| {
            if entry.key == bucket.least_key {
                wheel.gathered.push(entry);
            } else {
                wheel.place(entry);
            }
        });
    }
}

/// Which digit of a key.
#[derive(Clone, Copy)]
struct Digit {
    level: u8,
    /// How many bits are below it.
    shift: u8,
    level_bit: u16,
}

impl Digit {
    /// The digit of each bit. A look-up is quicker than the division and shifts that it spares.
    const OF_BIT: [Self; 64] = {
        let mut digits = [Self { level: 0, shift: 0, level_bit: 0 }; 64];
        let mut bit = 0;
        while bit < 64 {
            let level = bit / DIGIT_BITS;
            digits[bit as usize] = Self { level, shift: level * DIGIT_BITS, level_bit: 1 << level };
            bit += 1;
        }
        digits
    };

    /// The highest that is not zero, or else the lowest.
    #[inline(always)]
    fn highest_of(difference: u64) -> Self {
        Self::OF_BIT[(difference | 1).ilog2() as usize]
    }
}

#[cfg(test)]
mod tests;

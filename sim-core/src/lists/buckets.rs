//! The wheel's buckets: FIFO chains of fixed-size chunks from one shared store.
//!
//! Sharing chunks keeps memory in step with the number of entries, whichever buckets they pass
//! through. A bucket that has been emptied keeps one chunk, and once those in use all have one, a
//! wheel of steady size allocates nothing.

use std::hint::select_unpredictable;

use super::NONE;

const CHUNK: usize = 16;

/// One timer on the FEL.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Entry {
    /// The bits of the move time. Non-negative floats order as their bits do.
    pub(crate) key: u64,
    /// The timer and its tag. As two words rather than three fields, an entry travels in registers.
    owner: u64,
}

impl Entry {
    #[inline(always)]
    pub(crate) fn new(key: u64, timer: u32, tag: u32) -> Self {
        Self { key, owner: u64::from(tag) << 32 | u64::from(timer) }
    }

    #[inline(always)]
    pub(crate) fn timer(self) -> u32 {
        self.owner as u32
    }

    /// The timer's tag when it was set. A timer with another tag has been cancelled since.
    #[inline(always)]
    pub(crate) fn tag(self) -> u32 {
        (self.owner >> 32) as u32
    }

    /// This entry if `keep`, and else the other, chosen without a branch.
    #[inline(always)]
    pub(super) fn or(self, keep: bool, other: Self) -> Self {
        Self {
            key: select_unpredictable(keep, self.key, other.key),
            owner: select_unpredictable(keep, self.owner, other.owner),
        }
    }

    #[inline(always)]
    pub(crate) fn key_of(time: f64) -> u64 {
        debug_assert!(time >= 0.0, "move time {time}");
        // Without its sign, negative zero is zero.
        time.abs().to_bits()
    }

    #[inline(always)]
    pub(crate) fn time(self) -> f64 {
        f64::from_bits(self.key)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bucket {
    pub(super) least_key: u64,
    pub(super) len: usize,
    /// How many entries its chunks can hold.
    room: usize,
    first: u32,
    last: u32,
}

impl Bucket {
    pub(super) const EMPTY: Self =
        Self { least_key: u64::MAX, len: 0, room: 0, first: NONE, last: NONE };
}

pub(super) struct Chunks {
    entries: Vec<[Entry; CHUNK]>,
    /// For each chunk, the next of its bucket or the next spare one.
    next: Vec<u32>,
    spare: u32,
}

impl Chunks {
    pub(super) const fn new() -> Self {
        Self { entries: Vec::new(), next: Vec::new(), spare: NONE }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, bucket: &mut Bucket, entry: Entry) {
        if bucket.len == bucket.room {
            return self.extend_and_push(bucket, entry);
        }
        self.push_in_room(bucket, entry);
    }

    #[inline(always)]
    fn push_in_room(&mut self, bucket: &mut Bucket, entry: Entry) {
        self.entries[bucket.last as usize][bucket.len % CHUNK] = entry;
        bucket.len += 1;
        bucket.least_key = bucket.least_key.min(entry.key);
    }

    /// As the last call of its caller, this needs no value to be saved across it.
    #[cold]
    #[inline(never)]
    fn extend_and_push(&mut self, bucket: &mut Bucket, entry: Entry) {
        let chunk = self.take_spare();
        match self.next.get_mut(bucket.last as usize) {
            Some(link) => *link = chunk,
            None => bucket.first = chunk,
        }
        (bucket.last, bucket.room) = (chunk, bucket.room + CHUNK);
        self.push_in_room(bucket, entry);
    }

    /// One that has a chunk already. Whether a bucket is empty is hard to predict, and would
    /// otherwise be asked at every push.
    #[inline(always)]
    pub(super) fn roomy_bucket(&mut self) -> Bucket {
        let chunk = self.take_spare();
        Bucket { room: CHUNK, first: chunk, last: chunk, ..Bucket::EMPTY }
    }

    #[inline(always)]
    fn take_spare(&mut self) -> u32 {
        match self.next.get(self.spare as usize) {
            Some(&next) => std::mem::replace(&mut self.spare, next),
            None => self.grow(),
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> u32 {
        let chunk = u32::try_from(self.entries.len()).expect("fewer than 2^36 timers");
        self.entries.push([Entry::default(); CHUNK]);
        self.next.push(NONE);
        chunk
    }

    /// Unlinks the first chunk of a bucket that is being emptied. Gives it, and how much it holds.
    #[inline(always)]
    pub(super) fn first_chunk(&self, bucket: &mut Bucket) -> (u32, usize) {
        let (chunk, count) = (bucket.first, bucket.len.min(CHUNK));
        bucket.len -= count;
        if bucket.len > 0 {
            bucket.first = self.next[chunk as usize];
            // Reading the next chunk's lines now overlaps their misses with the work on this one.
            let ahead = &self.entries[bucket.first as usize];
            std::hint::black_box(ahead.iter().step_by(4).fold(0, |sum, entry| sum ^ entry.key));
        }
        (chunk, count)
    }

    #[inline(always)]
    pub(super) fn entry(&self, chunk: u32, offset: usize) -> Entry {
        self.entries[chunk as usize][offset % CHUNK]
    }

    #[inline(always)]
    pub(super) fn release(&mut self, chunk: u32) {
        self.next[chunk as usize] = std::mem::replace(&mut self.spare, chunk);
    }

    /// Moves the first chunk of a bucket that is being emptied to the end of `entries`.
    #[inline(always)]
    pub(super) fn move_chunk(&mut self, bucket: &mut Bucket, entries: &mut Vec<Entry>) {
        let (chunk, count) = self.first_chunk(bucket);
        let len = entries.len() + count;
        // Copying a fixed number needs no loop and no call.
        let chunk_entries = &self.entries[chunk as usize];
        if count <= 4 {
            entries.extend_from_slice(&chunk_entries[..4]);
        } else {
            entries.extend_from_slice(chunk_entries);
        }
        entries.truncate(len);
        self.release(chunk);
    }

    pub(super) fn iter(&self, bucket: &Bucket) -> impl Iterator<Item = Entry> {
        let next = |&chunk: &u32| self.next.get(chunk as usize).copied();
        std::iter::successors(Some(bucket.first), next)
            .take(bucket.len.div_ceil(CHUNK))
            .flat_map(|chunk| self.entries[chunk as usize])
            .take(bucket.len)
    }
}

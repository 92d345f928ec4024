//! The look-ups that every operation makes: the current world, and its kernel or an element.
//!
//! Their safe forms are a closure passed to `LocalKey::with`, which the compiler often fails to
//! inline, a borrow of a `RefCell`, and a cloned `Rc<dyn Any>` with a downcast. What the last two
//! cost is in docs/performance.md.

#![allow(unsafe_code)]

use std::any::Any;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{World, rarely};

thread_local! {
    // At thread exit this is the empty world, which owns nothing. Having no destructor spares
    // every access a check, and lets other thread-locals drop handles in any order.
    static CURRENT: ManuallyDrop<Current> = const {
        let recent = [const { Cell::new(NO_CELL) }; RECENT];
        ManuallyDrop::new(Current { world: World::new(0), recent })
    };
}

#[repr(C)]
struct Current {
    world: World,
    /// The cells used last, each at the low bits of its key. One here is `NO_CELL`, or is among the
    /// cells of `world`.
    recent: [Cell<Flag>; RECENT],
}

#[inline(always)]
fn current<'a>() -> &'a Current {
    // SAFETY: the thread-local is never moved, and outlives every call made on its thread. The
    // reference cannot leave the thread, since `World` is not `Sync`.
    unsafe { &*CURRENT.with(|current| ptr::from_ref::<Current>(current)) }
}

/// The place among the recent cells for a key, or for an index.
#[inline(always)]
fn recent<'a>(key: u64) -> &'a Cell<Flag> {
    &current().recent[key as usize % RECENT]
}

/// The simulation that this thread is running now. Use the reference at once; never store it.
#[inline(always)]
pub(crate) fn world<'a>() -> &'a World {
    &current().world
}

/// Methods of the kernel as functions that check that it is free, but do not mark it as borrowed.
/// The two stores that this saves are a good part of what they cost.
///
/// A method belongs here only if it neither borrows the kernel nor runs any of the model's code,
/// not even a destructor or a subscriber. Debug builds hold it to that.
pub(crate) mod short_cut {
    use super::super::{
        Kernel, PlaceIndex, ProcessRef, Relay, Running, Site, Wait, WaitKey, world,
    };

    macro_rules! methods {
        ($(fn $method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
            #[inline(always)]
            pub(crate) fn $method($($argument: $type),*) -> $output {
                let kernel = &world().kernel;
                if cfg!(debug_assertions) {
                    return Kernel::$method(&mut kernel.borrow_mut(), $($argument),*);
                }
                assert!(kernel.try_borrow_mut().is_ok(), "the kernel is in use");
                // SAFETY: nothing has borrowed the kernel, and nothing will until this returns.
                Kernel::$method(unsafe { &mut *kernel.as_ptr() }, $($argument),*)
            }
        )*};
    }

    methods! {
        fn may_move_plainly() -> bool;
        fn activate_quickly() -> Option<Running>;
        fn relay(body: Running) -> Relay;
        fn relay_event() -> Option<PlaceIndex>;
        fn add_next_event(index: u32, serial: u64, key: u64, site: Site) -> ();
        fn wake_alone(process: ProcessRef) -> bool;
        fn notify_alone(key: WaitKey) -> bool;
        fn begin_lone_wait(text: Option<&'static &'static str>, site: Site) -> Option<Wait>;
        fn give_up_ended_wait(home: u32, index: u32) -> Option<bool>;
    }
}

/// Asks for the memory at an address to be brought into the cache, where the processor can.
#[inline(always)]
pub(super) fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing and faults on no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// An element's index in the low bits. The others count the elements that the whole program has
/// made, so no two keys are equal: a key that matches a cell proves the cell's type.
pub(crate) struct Key<E>(NonZeroU64, PhantomData<fn(E) -> E>);

pub(super) const INDEX_BITS: u32 = 24;

impl<E> Key<E> {
    #[inline(always)]
    pub(crate) fn index(self) -> u32 {
        self.bits() as u32 % (1 << INDEX_BITS)
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0.get()
    }
}

impl<E> Clone for Key<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Key<E> {}

/// A `RefCell` whose flag is its key, so that one comparison shows it to be the right one and free.
#[repr(C)]
pub(super) struct KeyedCell<E> {
    /// The key while it is free, and else `TAKEN`.
    flag: Cell<u64>,
    key: Cell<u64>,
    readers: Cell<u64>,
    value: UnsafeCell<E>,
}

/// Neither is the key of any element.
const TAKEN: u64 = 0;
const NEW: u64 = 1;

pub(crate) struct Reading<'a, E>(&'a KeyedCell<E>);
/// With the key, to put back.
pub(crate) struct Changing<'a, E>(&'a KeyedCell<E>, u64);

impl<E> KeyedCell<E> {
    pub(super) fn new(value: E) -> Self {
        let value = UnsafeCell::new(value);
        Self { flag: Cell::new(NEW), key: Cell::new(NEW), readers: Cell::new(0), value }
    }

    #[inline(always)]
    fn is_free(&self) -> bool {
        self.flag.get() != TAKEN
    }

    /// `None` if it is being changed.
    #[inline(always)]
    pub(super) fn read(&self) -> Option<Reading<'_, E>> {
        (self.is_free() || self.readers.get() > 0).then(|| {
            self.flag.set(TAKEN);
            self.readers.set(self.readers.get() + 1);
            Reading(self)
        })
    }

    /// `None` if it is in use.
    pub(super) fn change(&self) -> Option<Changing<'_, E>> {
        self.is_free().then(|| self.change_free(self.key.get()))
    }

    /// It must be free, and have this key.
    #[inline(always)]
    fn change_free(&self, key: u64) -> Changing<'_, E> {
        self.flag.set(TAKEN);
        Changing(self, key)
    }
}

impl<E> Deref for Reading<'_, E> {
    type Target = E;

    #[inline(always)]
    fn deref(&self) -> &E {
        // SAFETY: the cell is not free while it has readers, so no `Changing` exists.
        unsafe { &*self.0.value.get() }
    }
}

impl<E> Drop for Reading<'_, E> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.readers.set(self.0.readers.get() - 1);
        if self.0.readers.get() == 0 {
            self.0.flag.set(self.0.key.get());
        }
    }
}

impl<E> Changing<'_, E> {
    #[inline(always)]
    pub(crate) fn get(&mut self) -> &mut E {
        // SAFETY: the cell was free, and stays taken with no readers until this is dropped.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<E> Drop for Changing<'_, E> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.flag.set(self.1);
    }
}

/// The state of each element, by index.
pub(crate) struct Cells {
    /// No method lets a reference to the vector out, or runs other code while it has one.
    all: UnsafeCell<Vec<Owned>>,
    /// While levels are traced, the indices of the elements that have been made or looked up.
    used: RefCell<Option<Vec<u32>>>,
}

/// Points to a [`KeyedCell`] of any type, and so to its flag.
type Flag = NonNull<u64>;

const NO_CELL: Flag = NonNull::from_ref(&TAKEN);
const RECENT: usize = 4096;

struct Owned {
    /// Zero if there is no element here.
    key: u64,
    /// The `KeyedCell<E>` that `keeper`, a `Keeper<E>`, keeps alive.
    cell: Flag,
    keeper: Box<dyn Any>,
}

/// Leaks the cell rather than free it while it is borrowed.
struct Keeper<E>(Rc<KeyedCell<E>>);

impl<E> Drop for Keeper<E> {
    fn drop(&mut self) {
        if !self.0.is_free() {
            std::mem::forget(self.0.clone());
        }
    }
}

impl Owned {
    fn vacant() -> Self {
        Self { key: 0, cell: NO_CELL, keeper: Box::new(()) }
    }
}

impl Cells {
    pub(super) const fn new() -> Self {
        Self { all: UnsafeCell::new(Vec::new()), used: RefCell::new(None) }
    }

    fn replace(&self, cells: Vec<Owned>) -> Vec<Owned> {
        // SAFETY: see the field.
        unsafe { self.all.get().replace(cells) }
    }

    pub(super) fn swap(&self, other: &Self) {
        let (own, others) = (self.replace(Vec::new()), other.replace(Vec::new()));
        current()
            .recent
            .iter()
            .take(own.len().max(others.len()))
            .for_each(|cell| cell.set(NO_CELL));
        self.replace(others);
        other.replace(own);
        self.used.swap(&other.used);
    }

    #[inline]
    pub(super) fn notes_uses(&self) -> bool {
        self.used.borrow().is_some()
    }

    /// Starts or stops noting which elements are used. At the start, all count as used.
    #[cold]
    pub(super) fn note_uses(&self, is_wanted: bool) {
        self.used.replace(is_wanted.then(Vec::new));
        self.use_all();
    }

    pub(crate) fn use_all(&self) {
        let cells = self.replace(Vec::new());
        (0..cells.len()).for_each(|index| self.note_use(index as u32));
        self.replace(cells);
    }

    fn note_use(&self, index: u32) {
        if let Some(used) = &mut *self.used.borrow_mut() {
            used.push(index);
        }
    }

    /// Gives those used since the last call, in order, and sees to it that their next use is noted.
    pub(super) fn take_used(&self) -> Vec<u32> {
        let mut used = self.used.borrow_mut().as_mut().map(std::mem::take).unwrap_or_default();
        used.sort_unstable();
        used.dedup();
        used.iter().for_each(|&index| recent(index.into()).set(NO_CELL));
        used
    }

    fn put(&self, index: u32, owned: Owned) {
        recent(index.into()).set(NO_CELL);
        self.note_use(index);
        let mut cells = self.replace(Vec::new());
        cells.resize_with(cells.len().max(index as usize + 1), Owned::vacant);
        let earlier = std::mem::replace(&mut cells[index as usize], owned);
        self.replace(cells);
        drop(earlier);
    }

    pub(super) fn insert<E: 'static>(&self, index: u32, cell: Rc<KeyedCell<E>>) -> Key<E> {
        static MADE: AtomicU64 = AtomicU64::new(1);
        let count = MADE.fetch_add(1, Ordering::Relaxed);
        assert!(count < 1 << (64 - INDEX_BITS), "this program has made over 10^12 elements");
        assert!(index < 1 << INDEX_BITS, "element index {index}");
        let key = count << INDEX_BITS | u64::from(index);
        assert!(cell.flag.get() == NEW, "a cell gets one key");
        cell.flag.set(key);
        cell.key.set(key);
        self.put(
            index,
            Owned { key, cell: NonNull::from_ref(&*cell).cast(), keeper: Box::new(Keeper(cell)) },
        );
        Key(NonZeroU64::new(key).expect("the count is not zero"), PhantomData)
    }

    pub(super) fn remove(&self, index: u32) {
        self.put(index, Owned::vacant());
    }

    /// The key of the element at `index`, if it is an `E`.
    pub(super) fn key<E: 'static>(&self, index: u32) -> Option<Key<E>> {
        // SAFETY: see the field. `is` only compares type ids.
        let owned = unsafe { &*self.all.get() }.get(index as usize)?;
        owned.keeper.is::<Keeper<E>>().then_some(Key(NonZeroU64::new(owned.key)?, PhantomData))
    }

    /// Gives the cell of a key, if it is here, and notes its use.
    fn find(&self, key: u64) -> Option<Flag> {
        let index = key as usize % (1 << INDEX_BITS);
        // SAFETY: see the field.
        let owned = unsafe { &*self.all.get() }.get(index).filter(|owned| owned.key == key)?;
        self.note_use(index as u32);
        Some(owned.cell)
    }

    pub(crate) fn contains<E>(&self, key: Key<E>) -> bool {
        self.find(key.bits()).is_some()
    }
}

impl<E> Key<E> {
    /// Its cell in the current world, if that is among the recent ones and is free.
    #[inline(always)]
    fn recent(self) -> Option<Flag> {
        let cell = recent(self.bits()).get();
        // SAFETY: see `Current::recent`.
        if unsafe { cell.read() } != self.bits() {
            rarely();
            return None;
        }
        Some(cell)
    }

    /// `None` if the element is not in the current world, or is being changed.
    #[inline(always)]
    pub(crate) fn read<'a>(self) -> Option<Reading<'a, E>> {
        let cell = match self.recent() {
            Some(cell) => cell,
            None => recall(self.0, false)?,
        };
        // SAFETY: the key proves the type, and the cell is not freed while the borrow lasts.
        unsafe { cell.cast::<KeyedCell<E>>().as_ref() }.read()
    }

    /// `None` if the element is not in the current world, or is in use.
    #[inline(always)]
    pub(crate) fn change<'a>(self) -> Option<Changing<'a, E>> {
        let cell = match self.recent() {
            Some(cell) => cell,
            None => recall(self.0, true)?,
        };
        // SAFETY: as in `read`.
        Some(unsafe { cell.cast::<KeyedCell<E>>().as_ref() }.change_free(self.bits()))
    }
}

/// Puts a cell among the recent ones. As a C function it cannot unwind, which lets its callers
/// keep their values in registers.
#[cold]
#[inline(never)]
extern "C" fn recall(key: NonZeroU64, must_be_free: bool) -> Option<Flag> {
    let cell = world().cells.find(key.get())?;
    recent(key.get()).set(cell);
    if must_be_free { Key::<()>(key, PhantomData).recent() } else { Some(cell) }
}

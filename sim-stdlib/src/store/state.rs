//! A store, and the requests to put and get.

use std::task::{Context, Poll, ready};

use sim_core::{Element, Figures, Levels, Survey, Ticket, now};

use super::items::{Item, Items, KeyOf};
use crate::line::{Line, Request, Site};
use crate::statistics::{Area, rarely};
use crate::watched::Watched;

pub(super) type Filter<T> = Box<dyn Fn(&T) -> bool>;

pub(super) struct State<T> {
    /// None of them is wanted by a getter that waits.
    pub(super) items: Watched<Items<T>>,
    pub(super) getters: Line<Option<Filter<T>>, Item<T>>,
    /// They are served with a place, and with the serial number of their item.
    putters: Line<(), u64>,
    pub(super) capacity: Option<usize>,
    /// Places kept for putters that have been served, and for items that getters may give back.
    reserved: usize,
    next_serial: u64,
    serial_at_reset: u64,
    /// Places that putters were given and did not use, since the reset.
    unused: u64,
    /// Of the number of items.
    held: Area,
    most_held: usize,
    /// While it holds fewer, a put need only add its item: the store is plain, no getter waits, and
    /// it has held more before.
    quick_below: usize,
    /// While it holds more, a get need only take its item. Zero if the store is plain.
    quick_above: usize,
}

impl<T> State<T> {
    pub(super) fn new(name: &str, capacity: Option<usize>, key: Option<KeyOf<T>>) -> Self {
        Self {
            quick_above: if capacity.is_none() && key.is_none() { 0 } else { usize::MAX },
            items: Watched::new(Items::new(key)),
            getters: Line::new(name),
            putters: Line::new(name),
            capacity,
            reserved: 0,
            next_serial: 0,
            serial_at_reset: 0,
            unused: 0,
            held: Area::new(),
            most_held: 0,
            quick_below: 0,
        }
    }

    /// Whether it has no bound and no key.
    fn is_plain(&self) -> bool {
        self.quick_above == 0
    }

    fn has_room(&self) -> bool {
        self.capacity.is_none_or(|capacity| self.items.len() + self.reserved < capacity)
    }

    #[inline(always)]
    fn serial(&mut self) -> u64 {
        self.next_serial += 1;
        self.next_serial
    }

    #[inline(always)]
    pub(super) fn try_put(&mut self, value: T) -> Result<(), T> {
        let len = self.items.fifo.len();
        if len >= self.quick_below {
            return self.try_put_slowly(value);
        }
        let now = now();
        // Tested here, the deque's growth is no call across which the item must be saved.
        if len == self.items.fifo.capacity() {
            return self.try_put_slowly(value);
        }
        self.held.step(now, count(len));
        let item = Item { serial: self.serial(), value };
        self.items.update(|items| items.fifo.push_back(item));
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn try_put_slowly(&mut self, value: T) -> Result<(), T> {
        if !self.has_room() {
            return Err(value);
        }
        let item = Item { serial: self.serial(), value };
        self.place(item);
        self.putters.waits.count_at_once();
        if self.is_plain() && self.getters.first().is_none() {
            self.quick_below = self.most_held;
        }
        Ok(())
    }

    /// Hands an item to the first getter that wants it, or else keeps it.
    #[inline(always)]
    fn place(&mut self, item: Item<T>) {
        match self.getters.find(|filter| filter.as_ref().is_none_or(|wants| wants(&item.value))) {
            Some(getter) => {
                self.reserved += 1;
                self.getters.serve(getter, item);
            }
            None => {
                self.held.step(now(), count(self.items.len()));
                self.items.update(|items| items.insert(item));
                self.most_held = self.most_held.max(self.items.len());
            }
        }
    }

    #[inline(always)]
    pub(super) fn try_get(&mut self) -> Option<T> {
        if self.items.fifo.len() <= self.quick_above {
            rarely();
            return if self.is_plain() { None } else { self.try_get_matching(&|_| true) };
        }
        let now = now();
        self.items.update(|items| {
            self.held.step(now, count(items.fifo.len()));
            let item = items.fifo.pop_front()?;
            self.getters.waits.count_at_once();
            Some(item.value)
        })
    }

    #[inline(never)]
    pub(super) fn try_get_matching(&mut self, wanted: &dyn Fn(&T) -> bool) -> Option<T> {
        let value = self.items.update_if(|items| items.take_first(wanted))?;
        self.held.step(now(), count(self.items.len() + 1));
        self.getters.waits.count_at_once();
        self.admit_putters();
        Some(value)
    }

    #[inline(always)]
    fn admit_putters(&mut self) {
        if self.putters.first().is_some() {
            self.admit_waiting_putters();
        }
    }

    #[inline(never)]
    fn admit_waiting_putters(&mut self) {
        while let Some(putter) = self.putters.first().filter(|_| self.has_room()) {
            self.reserved += 1;
            let serial = self.serial();
            self.putters.serve(putter, serial);
        }
    }

    #[cold]
    #[inline(never)]
    fn take_up_item(&mut self, ticket: Ticket, context: &Context<'_>) -> Poll<T> {
        let (_, item) = ready!(self.getters.take_up(ticket, context));
        self.reserved -= 1;
        self.admit_putters();
        Poll::Ready(item.value)
    }

    #[inline(always)]
    fn join_getters(
        &mut self,
        filter: Option<Filter<T>>,
        context: &Context<'_>,
        site: Site,
    ) -> Ticket {
        self.quick_below = 0;
        self.getters.join(filter, context, site)
    }

    fn withdraw_getter(&mut self, ticket: Ticket) {
        if let (_, Some(item)) = self.getters.withdraw(ticket) {
            self.reserved -= 1;
            self.place(item);
        }
    }
}

/// One instruction, where an unsigned number takes five.
#[inline(always)]
fn count(items: usize) -> f64 {
    items.cast_signed() as f64
}

impl<T: 'static> Element for State<T> {
    const KIND: &'static str = "store";

    fn report(&self, figures: &mut Figures) {
        self.held.report_mean("len_mean", count(self.items.len()), figures);
        figures.add("len_max", count(self.most_held));
        figures.add(
            "puts",
            (self.next_serial - self.serial_at_reset).saturating_sub(self.unused) as f64,
        );
        self.getters.waits.report("gets", figures);
        if self.capacity.is_some() {
            self.putters.waits.report_as("put_", figures);
        }
    }

    fn levels(&self, levels: &mut Levels) {
        levels.add("len", self.items.len() as f64);
        if let Some(capacity) = self.capacity {
            levels.add("capacity", capacity as f64);
            levels.add("put_queue", self.putters.len() as f64);
        }
        levels.add("queue", self.getters.len() as f64);
    }

    fn reset(&mut self) {
        (self.serial_at_reset, self.unused) = (self.next_serial, 0);
        (self.held, self.most_held, self.quick_below) = (Area::new(), self.items.len(), 0);
        self.getters.waits.reset();
        self.putters.waits.reset();
    }

    fn survey(&self, survey: &mut Survey) {
        let wants = |filter: &Option<_>| {
            if filter.is_some() { "for an item that matches" } else { "for an item" }
        };
        self.getters.survey(survey, |filter| wants(filter).to_owned());
        self.putters
            .survey(survey, |()| format!("for room (capacity {})", self.capacity.unwrap_or(0)));
    }
}

/// The item stays here until there is room for it.
pub(super) struct PutRequest<T>(pub(super) Option<T>);

impl<T: 'static> Request for PutRequest<T> {
    type State = State<T>;
    type Output = ();

    #[inline(always)]
    fn make(
        &mut self,
        store: &mut State<T>,
        context: &Context<'_>,
        site: Site,
    ) -> Result<(), Ticket> {
        let Some(Err(value)) = self.0.take().map(|value| store.try_put(value)) else {
            return Ok(());
        };
        self.0 = Some(value);
        Err(store.putters.join((), context, site))
    }

    #[inline(never)]
    fn take_up(&mut self, store: &mut State<T>, ticket: Ticket, context: &Context<'_>) -> Poll<()> {
        let ((), serial) = ready!(store.putters.take_up(ticket, context));
        store.reserved -= 1;
        if let Some(value) = self.0.take() {
            store.place(Item { serial, value });
        }
        Poll::Ready(())
    }

    fn withdraw(&mut self, store: &mut State<T>, ticket: Ticket) {
        if store.putters.withdraw(ticket).1.is_some() {
            store.reserved -= 1;
            store.unused += 1;
            store.admit_putters();
        }
    }
}

/// Says which items a getter will take.
pub(super) trait Wants<T> {
    fn try_get(&self, store: &mut State<T>) -> Option<T>;
    fn filter(&mut self) -> Option<Filter<T>>;
}

pub(super) struct Any;

impl<T> Wants<T> for Any {
    #[inline(always)]
    fn try_get(&self, store: &mut State<T>) -> Option<T> {
        store.try_get()
    }

    fn filter(&mut self) -> Option<Filter<T>> {
        None
    }
}

impl<T, F: Fn(&T) -> bool + 'static> Wants<T> for Option<F> {
    fn try_get(&self, store: &mut State<T>) -> Option<T> {
        store.try_get_matching(self.as_ref()?)
    }

    fn filter(&mut self) -> Option<Filter<T>> {
        Some(Box::new(self.take()?))
    }
}

pub(super) struct GetRequest<T, W>(pub(super) W, pub(super) std::marker::PhantomData<fn() -> T>);

impl<T: 'static, W: Wants<T>> Request for GetRequest<T, W> {
    type State = State<T>;
    type Output = T;

    #[inline(always)]
    fn make(
        &mut self,
        store: &mut State<T>,
        context: &Context<'_>,
        site: Site,
    ) -> Result<T, Ticket> {
        self.0.try_get(store).ok_or_else(|| store.join_getters(self.0.filter(), context, site))
    }

    #[inline(always)]
    fn take_up(&mut self, store: &mut State<T>, ticket: Ticket, context: &Context<'_>) -> Poll<T> {
        store.take_up_item(ticket, context)
    }

    fn withdraw(&mut self, store: &mut State<T>, ticket: Ticket) {
        store.withdraw_getter(ticket);
    }
}

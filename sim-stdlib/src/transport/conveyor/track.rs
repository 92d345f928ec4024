//! Where the items of a conveyor are, as a function of how far it has run.
//!
//! An item's position is that of its front. Marks, one for each station, cut the track into
//! stretches. An item stands of its own accord only in the berth of a mark, so on a stretch all are
//! held up by the first alone: each is either where the belt has taken it, or packed behind the
//! first. Nothing but `places` and `rebuild` looks at more than the two ends of a stretch.

use std::collections::VecDeque;

use super::items::ItemId;

/// Lengths are summed as whole numbers of these parts of the track, so that no error builds up.
const PARTS: f64 = (1_u64 << 60) as f64;

pub(super) struct Track {
    length: f64,
    /// By position, from the entry to the exit.
    marks: Vec<Mark>,
    /// How far the belt has run.
    pub(super) odometer: f64,
    /// Positions that differ by less are the same but for rounding.
    pub(super) slack: f64,
}

#[derive(Default)]
struct Mark {
    position: f64,
    /// If not, it is where an item's ride was given up.
    is_station: bool,
    berth: Option<Piece>,
    /// The items on their way from the mark before, the foremost first.
    stretch: VecDeque<Piece>,
    /// The wrapping sum of the lengths that have entered the stretch.
    entered: u64,
    /// Where the first of the stretch would come to rest if no berth changed.
    limit: f64,
}

#[derive(Clone, Copy)]
struct Piece {
    id: ItemId,
    length: f64,
    /// Its position less the odometer, had nothing held it up. For the first of a stretch, with
    /// what has held it up so far.
    offset: f64,
    /// `entered`, as it was before this one.
    before: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) id: ItemId,
    pub(super) length: f64,
    pub(super) front: f64,
    /// Where it would come to rest if no berth changed.
    pub(super) limit: f64,
}

/// What an item wants.
#[derive(Clone, Copy)]
pub(super) enum Wish {
    RideTo(f64),
    Stand,
    Leave,
}

/// What has become of an item at a mark.
pub(super) enum Turn {
    SetOff,
    Arrived,
}

impl Track {
    pub(super) fn new(length: f64) -> Self {
        let station = |position| Mark { position, is_station: true, ..Mark::default() };
        Self { length, marks: vec![station(0.0), station(length)], odometer: 0.0, slack: 0.0 }
    }

    /// Gives its position, which is that of a mark that was there if they all but coincide.
    pub(super) fn add_station(&mut self, position: f64) -> f64 {
        let places = self.places();
        let berthed: Vec<_> = self.marks.iter().filter_map(|mark| Some(mark.berth?.id)).collect();
        let index = self.mark_near(position, self.length * 1e-12);
        self.marks[index].is_station = true;
        let position = self.marks[index].position;
        self.lay_out(&places, |id| berthed.contains(&id));
        position
    }

    fn mark_near(&mut self, position: f64, slack: f64) -> usize {
        let position = position.clamp(0.0, self.length);
        let index = self.marks.partition_point(|mark| mark.position < position - slack);
        if self.marks[index].position > position + slack {
            self.marks.insert(index, Mark { position, ..Mark::default() });
        }
        index
    }

    /// Takes off the items that leave, and gives a berth to those that stand.
    pub(super) fn rebuild(&mut self, wish: impl Fn(ItemId) -> Wish) {
        let mut places = self.places();
        places.retain(|place| !matches!(wish(place.id), Wish::Leave));
        self.marks.retain(|mark| mark.is_station);
        self.lay_out(&places, |id| matches!(wish(id), Wish::Stand));
    }

    fn lay_out(&mut self, places: &[Place], stands: impl Fn(ItemId) -> bool) {
        for mark in &mut self.marks {
            mark.berth = None;
            mark.stretch.clear();
        }
        for place in places.iter().filter(|place| stands(place.id)) {
            let index = self.mark_near(place.front, self.slack);
            self.put_in_berth(index, place.id, place.length);
        }
        for &Place { id, length, front, .. } in places.iter().filter(|place| !stands(place.id)) {
            let index = self.marks.partition_point(|mark| mark.position < front - self.slack);
            self.enter(index.min(self.marks.len() - 1), id, length, front);
        }
        self.set_limits();
    }

    fn put_in_berth(&mut self, index: usize, id: ItemId, length: f64) {
        self.marks[index].berth = Some(Piece { id, length, offset: 0.0, before: 0 });
    }

    fn enter(&mut self, index: usize, id: ItemId, length: f64, front: f64) {
        let mark = &mut self.marks[index];
        let (offset, before) = (front - self.odometer, mark.entered);
        mark.stretch.push_back(Piece { id, length, offset, before });
        mark.entered = before.wrapping_add((length / self.length * PARTS) as u64);
    }

    fn span(&self, from: u64, to: u64) -> f64 {
        to.wrapping_sub(from) as f64 / PARTS * self.length
    }

    fn set_limits(&mut self) {
        let mut limit = f64::INFINITY;
        for index in (0..self.marks.len()).rev() {
            let mark = &mut self.marks[index];
            if let Some(piece) = &mark.berth {
                limit = mark.position - piece.length;
            }
            mark.limit = limit;
            if let Some(&Piece { before, .. }) = mark.stretch.front() {
                limit -= self.span(before, self.marks[index].entered);
            }
        }
    }

    /// The reading must not lie beyond the next arrival at a mark.
    pub(super) fn run_to(&mut self, odometer: f64) {
        self.odometer = odometer;
        for mark in &mut self.marks {
            if let Some(first) = mark.stretch.front_mut() {
                first.offset = first.offset.min(mark.limit - odometer);
            }
        }
    }

    /// Does as they wish with the items that are in berths or have come to marks.
    pub(super) fn serve_marks<S>(
        &mut self,
        items: &mut S,
        wish: impl Fn(&S, ItemId) -> Wish,
        tell: impl Fn(&mut S, ItemId, Turn),
    ) {
        for index in (0..self.marks.len()).rev() {
            let mark = &mut self.marks[index];
            let position = mark.position;
            let has_come = |first: &Piece| first.offset + self.odometer >= position - self.slack;
            if mark.berth.is_none() && mark.stretch.front().is_some_and(has_come) {
                mark.berth = mark.stretch.pop_front();
                if let (Some(first), Some(next)) = (mark.berth, mark.stretch.front_mut()) {
                    next.offset = next.offset.min(first.offset - first.length);
                }
            }
            let Some(Piece { id, length, .. }) = mark.berth else { continue };
            match wish(items, id) {
                Wish::Stand => {}
                Wish::Leave => mark.berth = None,
                Wish::RideTo(goal) if goal <= position + self.slack => {
                    tell(items, id, Turn::Arrived);
                }
                Wish::RideTo(_) => {
                    mark.berth = None;
                    self.enter(index + 1, id, length, position);
                    tell(items, id, Turn::SetOff);
                }
            }
        }
        self.set_limits();
    }

    /// How far the belt must run for an item to come to a mark. Infinite if none would.
    pub(super) fn run_to_arrival(&self) -> f64 {
        let open = self.marks.iter().filter(|mark| mark.limit >= mark.position - self.slack);
        let runs = open.filter_map(|mark| {
            Some(mark.position - (mark.stretch.front()?.offset + self.odometer))
        });
        runs.fold(f64::INFINITY, f64::min)
    }

    pub(super) fn has_standing_item(&self) -> bool {
        self.marks.iter().any(|mark| mark.berth.is_some())
    }

    /// Puts an item on at a station if it fits. If not, says how far the belt must run before it
    /// may, which is infinite if something else must happen first.
    pub(super) fn board(
        &mut self,
        station: f64,
        (id, length): (ItemId, f64),
        is_moving: bool,
    ) -> Result<(), f64> {
        let index = self.marks.partition_point(|mark| mark.position < station);
        let (upstream, downstream) = self.marks.split_at(index + 1);
        let last = |mark| self.place_on(mark, mark.stretch.back()).or(Self::berthed(mark));
        if let Some(ahead) = downstream.iter().find_map(last) {
            let (gap, final_gap) =
                (ahead.front - ahead.length - station, ahead.limit - ahead.length - station);
            // At the entry no part of the item is on the belt yet. Were it let on only to stand,
            // the conveyor would hold one more than its length.
            let is_entry = index == 0;
            if final_gap < if is_entry { self.slack } else { -self.slack } {
                return Err(f64::INFINITY);
            } else if gap < -self.slack {
                return Err(-gap);
            } else if is_entry && !is_moving && gap <= self.slack {
                return Err(f64::INFINITY);
            }
        }
        let first = |mark| Self::berthed(mark).or(self.place_on(mark, mark.stretch.front()));
        let behind = upstream.iter().rev().find_map(first);
        if behind.is_some_and(|behind| behind.front > station - length + self.slack) {
            return Err(f64::INFINITY);
        }
        self.put_in_berth(index, id, length);
        self.set_limits();
        Ok(())
    }

    fn berthed(mark: &Mark) -> Option<Place> {
        let Piece { id, length, .. } = mark.berth?;
        Some(Place { id, length, front: mark.position, limit: mark.position })
    }

    fn place_on(&self, mark: &Mark, piece: Option<&Piece>) -> Option<Place> {
        let (&Piece { id, length, offset, before }, first) = (piece?, mark.stretch.front()?);
        let packed = self.span(first.before, before);
        let front = offset.min(first.offset - packed) + self.odometer;
        Some(Place { id, length, front, limit: mark.limit - packed })
    }

    /// Of all items, the foremost first.
    pub(super) fn places(&self) -> Vec<Place> {
        let of_mark = |mark| {
            let on_stretch = move |piece| self.place_on(mark, Some(piece));
            Self::berthed(mark).into_iter().chain(mark.stretch.iter().filter_map(on_stretch))
        };
        self.marks.iter().rev().flat_map(of_mark).collect()
    }
}

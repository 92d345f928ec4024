//! A conveyor's state and figures.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::task::Context;

use sim_core::{Element, Figures, Handle, Levels, Rank, Survey, Ticket, current_priority, now};

use super::items::{Item, ItemId, Items, Stage};
use super::motor::Drive;
use super::track::Track;
use crate::line::Site;
use crate::statistics::{Level, Waits};
use crate::transport::alarm::Alarm;
use crate::transport::drawing::Point;
use crate::transport::quantity::Mean;
use crate::watched::Watched;

pub(super) struct Settings {
    pub(super) name: String,
    pub(super) length: f64,
    pub(super) speed: f64,
    pub(super) item_length: f64,
    pub(super) is_accumulating: bool,
    pub(super) ends: Option<(Point, Point)>,
}

pub(super) struct State {
    /// For starting the motor. It is set as soon as there is one.
    pub(super) handle: Option<Handle<State>>,
    pub(super) settings: Settings,
    /// The name and position of each. The entry and the exit are the first two.
    pub(super) stations: Vec<(String, f64)>,
    /// It lags behind `items` until the motor has moved, later in the same instant.
    pub(super) track: Track,
    pub(super) drive: Drive,
    pub(super) alarm: Alarm,
    /// Whether an item has left or stopped where it has no berth.
    pub(super) is_disturbed: bool,
    pub(super) items: Items,
    /// Those who wait to get on, by the bits of their station's position.
    pub(super) boarders: BTreeMap<u64, BTreeSet<(Reverse<i32>, ItemId)>>,
    pub(super) shortest_item: f64,
    pub(super) is_running: Watched<bool>,
    pub(super) len: Watched<usize>,
    pub(super) queue_len: Watched<usize>,
    covered: f64,
    pub(super) waits: Waits,
    stays: Mean,
    held: Level,
    cover: Level,
    pub(super) stopped: Level,
    pub(super) blocked: Level,
}

impl State {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            handle: None,
            stations: vec![("entry".to_owned(), 0.0), ("exit".to_owned(), settings.length)],
            track: Track::new(settings.length),
            drive: Drive::default(),
            alarm: Alarm::default(),
            is_disturbed: false,
            items: Items::new(&settings.name),
            boarders: BTreeMap::new(),
            shortest_item: settings.item_length,
            is_running: Watched::new(true),
            len: Watched::new(0),
            queue_len: Watched::new(0),
            covered: 0.0,
            waits: Waits::new(),
            stays: Mean::default(),
            held: Level::new(0.0),
            cover: Level::new(0.0),
            stopped: Level::new(0.0),
            blocked: Level::new(0.0),
            settings,
        }
    }

    pub(super) fn ask_to_board(
        &mut self,
        station: usize,
        length: f64,
        context: &Context<'_>,
        site: Site,
    ) -> (ItemId, Ticket) {
        let priority = current_priority();
        let item = Item {
            length,
            stage: Stage::InLine(priority),
            station,
            ticket: None,
            is_berthed: false,
            since: now(),
            drawn: None,
        };
        let (id, ticket) = self.items.add(item, context, site);
        let line = self.boarders.entry(self.stations[station].1.to_bits()).or_default();
        line.insert((Reverse(priority), id));
        let is_first = line.first().is_some_and(|first| first.1 == id);
        self.shortest_item = self.shortest_item.min(length);
        self.waits.join(now());
        self.queue_len.update(|count| *count += 1);
        if is_first {
            self.call_motor();
        }
        (id, ticket)
    }

    /// For one whom the track has just let on.
    pub(super) fn admit(&mut self, id: ItemId) {
        let item = self.items.get(id);
        let (stage, station, length) = (item.stage, item.station, item.length);
        self.leave_line(id, stage, station);
        self.items.stand(id);
        self.count(1, length);
    }

    fn leave_line(&mut self, id: ItemId, stage: Stage, station: usize) {
        let key = self.stations[station].1.to_bits();
        if let (Stage::InLine(priority), Some(line)) = (stage, self.boarders.get_mut(&key)) {
            line.remove(&(Reverse(priority), id));
            if line.is_empty() {
                self.boarders.remove(&key);
            }
            self.waits.leave(now());
            self.queue_len.update(|count| *count -= 1);
        }
    }

    fn count(&mut self, change: isize, length: f64) {
        self.len.update(|len| *len = len.saturating_add_signed(change));
        self.covered = if *self.len == 0 { 0.0 } else { self.covered + change as f64 * length };
        self.held.set(now(), *self.len as f64);
        self.cover.set(now(), (self.covered / self.settings.length).min(1.0));
    }

    pub(super) fn begin_ride(
        &mut self,
        id: ItemId,
        station: usize,
        context: &Context<'_>,
        site: Site,
    ) -> Ticket {
        let ticket = self.items.list.join(Rank::new(0), id, context, site);
        let item = self.items.get(id);
        (item.stage, item.station) = (Stage::Riding(self.stations[station].1), station);
        if let Some(held) = item.ticket.replace(ticket) {
            self.items.list.leave(held);
        }
        self.call_motor();
        ticket
    }

    pub(super) fn give_up_ride(&mut self, id: ItemId, ticket: Ticket) {
        if self.items.list.is_waiting(ticket) {
            self.items.list.leave(ticket);
            let item = self.items.get(id);
            (item.stage, item.ticket) = (Stage::Stranded, None);
            self.is_disturbed |= !item.is_berthed;
            self.call_motor();
        }
    }

    /// `has_ridden` says that its process had taken up its place.
    pub(super) fn remove(&mut self, id: ItemId, has_ridden: bool) {
        let Some(item) = self.items.remove(id) else { return };
        if let Some(ticket) = item.ticket {
            self.items.list.leave(ticket);
        }
        if let Stage::InLine(_) = item.stage {
            self.leave_line(id, item.stage, item.station);
        } else {
            self.count(-1, item.length);
            self.is_disturbed |= !item.is_berthed;
            self.draw_exit(id, &item);
        }
        if has_ridden {
            self.stays.add(now() - item.since);
        }
        self.call_motor();
    }
}

impl Element for State {
    const KIND: &'static str = "conveyor";

    fn report(&self, figures: &mut Figures) {
        self.cover.report_mean("utilization", figures);
        self.held.report_mean("len_mean", figures);
        figures.add("len_max", self.held.max());
        self.waits.report("entries", figures);
        figures.add("exits", self.stays.count());
        self.stays.report("stay_mean", figures);
        figures.add("blocked_time", self.blocked.area());
        figures.add("stopped_time", self.stopped.area());
    }

    fn levels(&self, levels: &mut Levels) {
        levels.add("len", *self.len as f64);
        levels.add("queue", *self.queue_len as f64);
        levels.add("running", *self.is_running);
    }

    fn reset(&mut self) {
        self.waits.reset();
        self.stays = Mean::default();
        let levels = [&mut self.held, &mut self.cover, &mut self.stopped, &mut self.blocked];
        levels.into_iter().for_each(Level::reset);
    }

    fn survey(&self, survey: &mut Survey) {
        self.items.list.show_waiters_and_holders(survey, |id| {
            let item = &self.items[*id];
            let what = if let Stage::InLine(_) = item.stage { "get on at" } else { "ride to" };
            let stopped = if *self.is_running { "" } else { " (stopped)" };
            format!("to {what} {}{stopped}", self.stations[item.station].0)
        });
        let has_unknown_holder = self.items.iter().any(|item| item.ticket.is_none());
        let will_move = self.drive.next.is_some() || self.alarm.has_rung();
        if will_move || has_unknown_holder || !*self.is_running {
            survey.expect_relief();
        }
    }
}

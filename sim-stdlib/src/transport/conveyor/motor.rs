//! The internal entity that runs a conveyor from one event to the next.

use std::future::{pending, poll_fn};
use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll};

use sim_core::{AdvanceTo, Timeout, advance_to, now, process, timeout};

use super::items::Items;
use super::state::State;
use super::track::{Place, Turn};
use crate::transport::drawing;

/// The odometer's reading as a function of time.
#[derive(Default)]
pub(super) struct Drive {
    /// When the speed last changed, and the reading then.
    since: f64,
    reading: f64,
    pub(super) speed: f64,
    /// The reading at the next event.
    pub(super) next: Option<f64>,
}

impl Drive {
    fn reading_now(&self) -> f64 {
        self.reading + (now() - self.since) * self.speed
    }

    pub(super) fn time_of(&self, reading: f64) -> f64 {
        (self.since + (reading - self.reading) / self.speed).max(now())
    }
}

#[derive(Default)]
struct Motor {
    timer: Option<(f64, AdvanceTo)>,
    /// Drawing waits for the end of the instant, to leave out the stops that take no time.
    end_of_instant: Option<Timeout<std::future::Pending<()>>>,
}

impl Motor {
    fn poll(&mut self, state: &mut State, context: &mut Context<'_>) -> Poll<()> {
        loop {
            let timer = self.timer.as_mut();
            let is_due = timer.is_some_and(|(_, timer)| Pin::new(timer).poll(context).is_ready());
            if !is_due && !state.alarm.has_rung() {
                break;
            }
            state.settle(is_due);
            state.alarm.listen(context);
            let time = state.drive.next.map(|next| state.drive.time_of(next));
            if is_due || time != self.timer.as_ref().map(|timer| timer.0) {
                self.timer = time.map(|time| (time, advance_to(time)));
            }
            if state.settings.ends.is_some() && drawing::wants_motion() {
                self.end_of_instant.get_or_insert_with(|| timeout(0.0, pending()));
            }
        }
        if self.end_of_instant.take_if(|end| Pin::new(end).poll(context).is_ready()).is_some() {
            state.draw_items();
        }
        Poll::Pending
    }
}

impl State {
    pub(super) fn call_motor(&mut self) {
        if let Some(conveyor) = self.handle.filter(|_| self.alarm.ring()) {
            let mut motor = Motor::default();
            let run = poll_fn(move |context| conveyor.update(|state| motor.poll(state, context)));
            process(format!("{} motor", self.settings.name)).internal().spawn(run);
        }
    }

    fn is_moving(&self) -> bool {
        *self.is_running && (self.settings.is_accumulating || !self.track.has_standing_item())
    }

    /// For a change to the track itself, which cannot wait for the motor.
    pub(super) fn catch_up(&mut self) {
        if self.items.requests > 0 {
            self.settle(false);
            self.call_motor();
        }
    }

    /// Brings the track up to now, and follows up all that has changed.
    fn settle(&mut self, is_due: bool) {
        let mut goal = self.drive.reading_now().max(self.track.odometer);
        // A resolution rounds the time of an event, so the belt may be short of it or past it.
        if let Some(next) = self.drive.next.filter(|_| is_due) {
            goal = goal.max(next);
        }
        let scale = self.settings.length + goal + self.settings.speed * now();
        self.track.slack = 1e-9 * self.shortest_item + 1e-14 * scale;
        loop {
            self.track.run_to(self.drive.next.map_or(goal, |next| next.min(goal)));
            self.react();
            if self.track.odometer >= goal || !self.is_moving() {
                break;
            }
        }
        let speed = if self.is_moving() { self.settings.speed } else { 0.0 };
        if speed != self.drive.speed {
            self.drive = Drive { since: now(), reading: self.track.odometer, speed, ..self.drive };
        }
        let is_blocked = *self.is_running && self.track.has_standing_item();
        self.blocked.set(now(), is_blocked.into());
    }

    /// Does all that is due at this reading, and finds the next event.
    fn react(&mut self) {
        if mem::take(&mut self.is_disturbed) {
            self.track.rebuild(|id| self.items.wish(id));
        }
        loop {
            self.track.serve_marks(&mut self.items, Items::wish, |items, id, turn| match turn {
                Turn::Arrived => items.stand(id),
                Turn::SetOff => items.get(id).is_berthed = false,
            });
            if self.track.run_to_arrival() > self.track.slack {
                break;
            }
        }
        let run = self.let_on().min(self.track.run_to_arrival());
        self.drive.next =
            (run.is_finite() && self.is_moving()).then_some(self.track.odometer + run);
    }

    /// Lets on those who fit, downstream first. Gives the run after which another may.
    fn let_on(&mut self) -> f64 {
        let (mut run, mut below) = (f64::INFINITY, u64::MAX);
        while let Some((&station, line)) = self.boarders.range(..below).next_back()
            && let Some(&(_, id)) = line.first()
        {
            below = station;
            let item = (id, self.items.get(id).length);
            match self.track.board(f64::from_bits(station), item, self.is_moving()) {
                Ok(()) => self.admit(id),
                Err(needed) => run = run.min(needed),
            }
        }
        run
    }

    /// Of the items that are on it now, the foremost first.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> {
        let reading = self.drive.reading_now().min(self.drive.next.unwrap_or(f64::INFINITY));
        let run = (reading - self.track.odometer).max(0.0);
        let places = self.track.places().into_iter();
        places.filter(|place| self.items.find(place.id).is_some()).map(move |place| {
            let front = (place.front + run).min(place.limit).clamp(0.0, self.settings.length);
            Place { front, ..place }
        })
    }
}

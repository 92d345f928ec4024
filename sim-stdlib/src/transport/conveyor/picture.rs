//! Drawing a conveyor and its items.

use sim_core::now;

use super::items::{Item, ItemId, Stage};
use super::state::State;
use crate::transport::drawing::{self, Point, along};

/// The last motion that was given for an item.
#[derive(Clone, Copy)]
pub(super) struct Drawn {
    state: &'static str,
    goal: f64,
    arrival: f64,
}

impl State {
    fn point(&self, position: f64) -> Option<Point> {
        Some(along(self.settings.ends?, position / self.settings.length))
    }

    pub(super) fn draw_belt(&self) {
        if let Some((from, to)) = self.settings.ends {
            drawing::layout("conveyor", &self.settings.name, from, Some(to));
        }
    }

    pub(super) fn draw_station(&self, name: &str, position: f64) {
        if let Some(point) = self.point(position) {
            drawing::layout("station", name, point, None);
        }
    }

    /// Gives a new motion for each item whose last one no longer holds.
    pub(super) fn draw_items(&mut self) {
        for place in Vec::from_iter(self.places()) {
            let item = &self.items[place.id];
            let (state, goal) = match item.stage {
                Stage::Riding(goal) if self.drive.speed > 0.0 => ("riding", goal.min(place.limit)),
                Stage::Riding(_) => ("riding", place.front),
                _ => ("standing", place.front),
            };
            let run = goal - place.front;
            let arrival = now() + if run > self.track.slack { run / self.drive.speed } else { 0.0 };
            let holds = |old: Drawn| {
                let lag = (old.arrival.max(now()) - arrival) * self.settings.speed;
                old.state == state && lag.abs().max((old.goal - goal).abs()) <= self.track.slack
            };
            let middle = |front: f64| self.point(front - place.length / 2.0);
            if let (Some(from), Some(to)) = (middle(place.front), middle(goal))
                && !item.drawn.is_some_and(holds)
            {
                self.draw(place.id, state, from, Some((to, arrival)));
                self.items.get(place.id).drawn = Some(Drawn { state, goal, arrival });
            }
        }
    }

    pub(super) fn draw_exit(&self, id: ItemId, item: &Item) {
        if let Some(point) = item.drawn.and_then(|drawn| self.point(drawn.goal)) {
            self.draw(id, "gone", point, None);
        }
    }

    fn draw(&self, id: ItemId, state: &str, at: Point, goal: Option<(Point, f64)>) {
        drawing::motion(
            "item",
            format_args!("{}.{}", self.settings.name, id.number),
            state,
            at,
            goal,
        );
    }
}

//! The time-weighted figures of a quantity that changes in steps.

use std::borrow::Cow;

use sim_core::{Figures, now};

use super::rarely;

/// The integral over time of a value that its owner keeps.
pub(crate) struct Area {
    changed_at: f64,
    /// From `start` to `changed_at`.
    sum: f64,
    start: f64,
}

impl Area {
    pub(crate) fn new() -> Self {
        Self { changed_at: now(), sum: 0.0, start: now() }
    }

    /// Notes that the value, which has been `old`, changes now.
    #[inline(always)]
    pub(crate) fn step(&mut self, now: f64, old: f64) {
        self.sum += old * (now - self.changed_at);
        self.changed_at = now;
    }

    fn with_last(&self, value: f64) -> f64 {
        self.sum + value * (now() - self.changed_at)
    }

    fn span(&self) -> f64 {
        now() - self.start
    }

    /// `value` is the present one.
    pub(crate) fn report_mean(
        &self,
        name: impl Into<Cow<'static, str>>,
        value: f64,
        figures: &mut Figures,
    ) {
        figures.add_mean(name, self.with_last(value) / self.span(), self.span());
    }
}

pub(crate) struct Level {
    value: f64,
    area: Area,
    /// Counts a value that was held for no time, too.
    max: f64,
}

impl Level {
    pub(crate) fn new(value: f64) -> Self {
        Self { value, area: Area::new(), max: value }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, now: f64, value: f64) {
        self.step(now, value);
        if value > self.max {
            rarely();
            self.max = value;
        }
    }

    #[inline(always)]
    pub(crate) fn increment(&mut self, now: f64) {
        self.set(now, self.value + 1.0);
    }

    #[inline(always)]
    pub(crate) fn decrement(&mut self, now: f64) {
        self.step(now, self.value - 1.0);
    }

    #[inline(always)]
    fn step(&mut self, now: f64, value: f64) {
        self.area.step(now, self.value);
        self.value = value;
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.value);
    }

    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    pub(crate) fn area(&self) -> f64 {
        self.area.with_last(self.value)
    }

    /// NaN if no time has passed.
    pub(crate) fn mean(&self) -> f64 {
        self.area() / self.span()
    }

    /// The time that the figures cover.
    pub(crate) fn span(&self) -> f64 {
        self.area.span()
    }

    pub(crate) fn report_mean(&self, name: impl Into<Cow<'static, str>>, figures: &mut Figures) {
        self.area.report_mean(name, self.value, figures);
    }

    pub(crate) fn max(&self) -> f64 {
        self.max
    }
}

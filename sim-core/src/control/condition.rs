//! Related waiting.

use std::fmt;
use std::ops::Range;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use futures_core::FusedFuture;

use super::Control;
use crate::kernel::{Cause, Kernel, Mode, Site, Wait, fail_at, is_ours, kernel, short_cut, world};
use crate::lists::NONE;

/// Waits until `condition` is true. It is true when the process goes on.
///
/// The kernel notes which control variables the condition reads, through any function call, and
/// tests it again only when one of them changes. Processes that one change wakes become Ready in
/// the order in which they began to wait. Each tests its condition when it moves, so a value that
/// is changed and changed back before then goes unseen.
///
/// The macro [`wait_until!`](crate::wait_until!) is shorter, wakes less often, and shows the
/// condition's text in traces and errors.
///
/// The run ends with an error if the condition calls [`now`](crate::now), changes a control
/// variable, or is false without having read one or the [`clock`](crate::clock). Other state that
/// it reads, such as a `Cell`, cannot wake it: for that, use [`wait_until_polled`](crate::wait_until_polled).
///
/// # Cancel safety
///
/// Dropping it takes it off all its delay lists, and off the FEL.
#[inline(always)]
#[track_caller]
pub fn wait_until<F: FnMut() -> bool>(condition: F) -> WaitUntil<F> {
    WaitUntil { condition, text: None, site: Some(Location::caller()), wait: None }
}

/// The future of [`wait_until`](wait_until()) and [`wait_until!`](crate::wait_until!).
#[must_use = "the process does not wait unless this is awaited"]
pub struct WaitUntil<F> {
    condition: F,
    text: Text,
    /// `None` once the condition has been true.
    site: Option<Site>,
    wait: Option<Wait>,
}

type Text = Option<&'static &'static str>;

impl<F> Unpin for WaitUntil<F> {}

impl<F: FnMut() -> bool> Future for WaitUntil<F> {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let earlier = match &self.wait {
            None if self.site.is_none() => return Poll::Ready(()),
            None => NONE,
            Some(wait) if wait.give_up_if_ended() => {
                let index = wait.index;
                std::mem::forget(self.wait.take());
                index
            }
            Some(wait) => {
                wait.sleep_on(context);
                return Poll::Pending;
            }
        };
        if track(&mut self.condition) {
            world().reads.clear();
            self.site = None;
            // It is `None` already. Saying so again spares the drop its test.
            std::mem::forget(self.wait.take());
            return Poll::Ready(());
        }
        let Some(site) = self.site else { return Poll::Ready(()) };
        let wait = match earlier {
            NONE => sleep(self.text, site, context),
            _ => sleep_again(self.text, site, context, earlier),
        };
        std::mem::forget(self.wait.replace(wait));
        Poll::Pending
    }
}

/// Evaluates a condition, and collects what it reads.
#[inline(always)]
fn track(condition: &mut impl FnMut() -> bool) -> bool {
    struct Restore(Mode);

    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            world().mode.set(self.0);
        }
    }

    let _restore = Restore(world().mode.replace(Mode::Tracking));
    (*condition)()
}

/// Puts a false condition on the lists of what it read.
#[inline(always)]
fn sleep(text: Text, site: Site, context: &Context<'_>) -> Wait {
    let lone = if is_ours(context) { short_cut::begin_lone_wait(text, site) } else { None };
    lone.unwrap_or_else(|| sleep_in_general(text, site, context))
}

#[cold]
#[inline(never)]
fn sleep_in_general(text: Text, site: Site, context: &Context<'_>) -> Wait {
    if kernel(|kernel| kernel.is_ruled) {
        return sleep_by_rules(text, site, context, None);
    }
    begin(text, site, context, |kernel, index| world().reads.watch(kernel, index, site, true))
}

#[cold]
#[inline(never)]
fn sleep_by_rules(text: Text, site: Site, context: &Context<'_>, ticket: Option<u64>) -> Wait {
    begin(text, site, context, |kernel, index| kernel.watch_by_rules(index, site, ticket))
}

#[inline(always)]
fn begin(
    text: Text,
    site: Site,
    context: &Context<'_>,
    watch: impl FnOnce(&mut Kernel, u32),
) -> Wait {
    if reads_so_far() == 0 {
        refuse_untracked(text, site);
    }
    Wait::begin(context, Cause::Condition, site, |kernel, index| {
        kernel.waits[index].text = text;
        watch(kernel, index);
    })
}

/// A condition that was tested in vain keeps its place among those woken together.
#[cold]
#[inline(never)]
fn sleep_again(text: Text, site: Site, context: &Context<'_>, earlier: u32) -> Wait {
    let (earlier, is_ruled) = kernel(|kernel| {
        let record = &kernel.waits[earlier];
        ((record.ticket, record.since), kernel.is_ruled)
    });
    let wait = match is_ruled {
        true => sleep_by_rules(text, site, context, Some(earlier.0)),
        false => sleep(text, site, context),
    };
    let mut kernel = world().kernel.borrow_mut();
    let record = &mut kernel.waits[wait.index];
    (record.ticket, record.since) = earlier;
    if kernel.is_traced() {
        kernel.trace_retest(wait.index);
    }
    wait
}

#[cold]
fn refuse_untracked(text: Option<&&str>, site: Site) -> ! {
    kernel(|kernel| kernel.waiter(site));
    let condition = text.map_or("the condition of this `wait_until`".to_owned(), |text| {
        format!("the condition `{text}`")
    });
    fail_at(
        site,
        format_args!(
            "{condition} is false, and no control variable, element or `clock()` makes it so: \
             nothing could wake it. Keep what it reads in a `Control`, or use `wait_until_polled`"
        ),
    )
}

impl<F: FnMut() -> bool> FusedFuture for WaitUntil<F> {
    fn is_terminated(&self) -> bool {
        self.site.is_none()
    }
}

impl<F> fmt::Debug for WaitUntil<F> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("WaitUntil").field("text", &self.text).finish_non_exhaustive()
    }
}

/// Waits until a condition on control variables, elements and the [`clock`](crate::clock) is true.
///
/// This is [`wait_until`](crate::wait_until()) with the expression taken apart at `&&`, `||` and
/// `!`. The process sleeps only on the variables that contribute to its being false, and the text
/// appears in traces and errors. A `Control<bool>` can stand for its value.
///
/// ```
/// # use sim_core::*;
/// #[control]
/// struct Machine {
///     jobs: u32,
///     broken: bool,
/// }
///
/// let error = Simulation::new().run(async {
///     let m = Machine::new(3, true);
///     // Sleeps on `broken` alone: no change to `jobs` could make this true.
///     wait_until!(m.jobs > 0 && !m.broken).await;
/// });
/// assert!(error.unwrap_err().message().contains("`m.jobs > 0 && !m.broken`"));
/// ```
#[macro_export]
macro_rules! wait_until {
    ($($condition:tt)*) => {
        $crate::__private::described(
            &::core::stringify!($($condition)*),
            #[inline(always)]
            || $crate::__private::condition!($crate $($condition)*),
        )
    };
}

/// A wait whose condition has this text.
#[inline(always)]
#[track_caller]
pub fn described<F: FnMut() -> bool>(text: &'static &'static str, condition: F) -> WaitUntil<F> {
    let text = Some(text);
    WaitUntil { text, ..wait_until(condition) }
}

/// How many reads the condition being evaluated has made.
#[inline(always)]
pub fn reads_so_far() -> usize {
    world().reads.len()
}

/// Drops reads that turned out not to matter.
#[inline]
pub fn forget_reads(range: Range<usize>) {
    world().reads.forget(range);
}

/// The value of one part of a condition.
#[inline(always)]
pub fn truth<T: Truth + ?Sized>(part: &T) -> bool {
    part.is_true()
}

/// What can stand between the `&&`, `||` and `!` of a condition.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither true nor false",
    label = "expected a `bool` or a `Control<bool>`",
    note = "compare it with a value, as in `jobs > 0`"
)]
pub trait Truth {
    /// Its value.
    fn is_true(&self) -> bool;
}

#[diagnostic::do_not_recommend]
impl Truth for bool {
    #[inline(always)]
    fn is_true(&self) -> bool {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl Truth for Control<bool> {
    #[inline(always)]
    fn is_true(&self) -> bool {
        *self == true
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth + ?Sized> Truth for &T {
    fn is_true(&self) -> bool {
        T::is_true(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth + ?Sized> Truth for Rc<T> {
    fn is_true(&self) -> bool {
        T::is_true(self)
    }
}

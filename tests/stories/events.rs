//! Event scheduling, alone and among processes.

use sim_stdlib::{Dispatcher, ErrorKind};

use crate::story::*;

fn diary() -> Agenda<&'static str> {
    Agenda::new("diary", |_, what| log(what))
}

/// One that has a vacant place, with which `schedule` takes a short cut.
fn used_diary() -> Agenda<&'static str> {
    let diary = diary();
    diary.schedule(1.0, "never").cancel();
    diary
}

#[test]
fn events_occur_at_their_times_and_keep_the_run_going() {
    let report = tell("b@1, a@2, c@2", async {
        let diary = diary();
        diary.schedule(2.0, "a");
        diary.schedule(1.0, "b");
        diary.schedule_at(2.0, "c");
    });
    assert_eq!((report.end_time(), report.blocked().len()), (2.0, 0));
    assert_figures(&report, &[("diary.events", 3.0), ("diary.pending", 0.0)]);
}

#[test]
fn events_and_processes_of_one_instant_go_by_priority_and_then_as_scheduled() {
    tell("urgent@5, keen@5, first@5, second@5, third@5, fourth@5, idle@5", async {
        let (diary, later) = (diary(), Agenda::of_closures("later"));
        diary.schedule(5.0, "idle").priority(-1);
        diary.schedule(5.0, "first");
        spawn(after(5.0, "second"));
        process("keen").priority(1).spawn(after(5.0, "keen"));
        advance(1.0).await;
        later.call(4.0, || log("third"));
        diary.schedule(4.0, "fourth");
        later.call_at(5.0, || log("urgent")).priority(2);
    });
}

#[test]
fn events_come_after_internal_entities_and_before_polled_conditions_and_timeouts() {
    tell("shift@5, event@5, no delay@5, polled@5, timeout@5", async {
        let later = Agenda::of_closures("later");
        spawn(async { log(timeout(5.0, wait()).await.map_or("timeout", |()| "woken")) });
        spawn(async {
            wait_until_polled(|| now() >= 5.0).await;
            log("polled");
        });
        later.call(5.0, move || {
            log("event");
            later.call(0.0, || log("no delay"));
        });
        process("shift").internal().spawn(after(5.0, "shift"));
    });
}

#[test]
fn internal_entities_go_on_for_as_long_as_an_event_waits() {
    let report = tell("shift@2, shift@4, last@5", async {
        diary().schedule(5.0, "last");
        process("shifts").internal().spawn(async {
            loop {
                after(2.0, "shift").await;
            }
        });
    });
    assert_eq!(report.end_time(), 5.0);
}

#[test]
fn a_cancelled_event_is_given_back_and_does_not_move_the_clock() {
    let report = tell("kept@1", async {
        let diary = diary();
        let dropped = diary.schedule(9.0, "dropped");
        assert_eq!((dropped.time(), dropped.cancel()), (Some(9.0), Some("dropped")));
        // This one is kept where that was.
        let kept = diary.schedule(1.0, "kept");
        assert!(dropped.cancel().is_none() && !dropped.reschedule(1.0) && dropped.time().is_none());
        wait_until!(kept.time().is_none()).await;
        assert!(kept.cancel().is_none());
    });
    assert_eq!((report.end_time(), report.get("diary.cancelled")), (1.0, Some(1.0)));
}

#[test]
fn an_event_that_is_due_can_still_be_cancelled_moved_or_promoted() {
    tell("d@1, c@1, b@3", async {
        let diary = diary();
        let [a, b, _, d] = ["a", "b", "c", "d"].map(|name| diary.schedule(1.0, name));
        current().set_priority(9);
        advance(1.0).await;
        assert_eq!((a.time(), a.cancel()), (Some(1.0), Some("a")));
        assert!(b.reschedule(5.0) && b.reschedule_at(3.0));
        d.priority(1);
    });
}

#[test]
fn a_handler_can_spawn_seize_and_end_the_warm_up() {
    let report = tell("served@3", async {
        let (later, desk) = (Agenda::of_closures("later"), Resource::new("desk", 1));
        later.call(1.0, move || {
            let seat = desk.try_seize().unwrap();
            later.call(2.0, || seat.release());
            spawn(async move {
                let _seat = desk.seize().await;
                log("served");
            });
            end_warm_up();
        });
    });
    assert_figures(&report, &[("desk.utilization", 1.0), ("later.events", 1.0)]);
}

async fn ticking(each: fn()) {
    let agenda = Agenda::new("tick", move |agenda, ()| {
        each();
        agenda.schedule(1.0, ());
    });
    agenda.schedule(1.0, ());
}

#[test]
fn a_chain_of_events_heeds_the_warm_up_until_and_stop() {
    let report = Simulation::new().warm_up(3.0).until(7.0).run(ticking(|| ())).unwrap();
    assert_figures(&report, &[("tick.events", 5.0), ("tick.pending", 1.0)]);
    let report = Simulation::new().run(ticking(|| _ = (now() == 4.0).then(stop))).unwrap();
    assert_eq!((report.end_time(), report.get("tick.events")), (4.0, Some(4.0)));
}

#[test]
fn the_figures_count_what_was_handled_and_cancelled_since_the_warm_up() {
    let report = Simulation::new().warm_up(3.5).until(7.5).run(async {
        let agenda = Agenda::new("agenda", |_, ()| ());
        let [_, two, three, _, five, six, _, _, _] =
            [1, 2, 3, 4, 5, 6, 7, 8, 9].map(|time| agenda.schedule(time.into(), ()));
        two.cancel();
        three.reschedule_at(4.5);
        advance(4.0).await;
        assert_eq!([five, five, two].map(Scheduled::cancel), [Some(()), None, None]);
        six.reschedule_at(20.0);
        agenda.schedule(1.0, ());
    });
    // Those at 4, 4.5, 5 and 7 are handled, and those at 8, 9 and 20 are left.
    let figures = [("agenda.events", 4.0), ("agenda.cancelled", 1.0), ("agenda.pending", 3.0)];
    assert_figures(&report.unwrap(), &figures);
}

#[test]
fn a_chain_of_events_passes_over_those_that_are_cancelled_wherever_they_lie() {
    for cancelled in 0..64 {
        let times = [1.0, 2.0, 2.5, 40.0, 1e3, 1e6];
        let is_kept = move |index: &usize| cancelled >> index & 1 == 0;
        let kept = (0..6).filter(is_kept).map(|index| format!("{index}@{}", times[index]));
        tell(&kept.collect::<Vec<_>>().join(", "), async move {
            let agenda = Agenda::new("agenda", |_, index: usize| log(index));
            let events: Vec<_> = (0..6).map(|index| agenda.schedule(times[index], index)).collect();
            (0..6).filter(|index| !is_kept(index)).for_each(|index| _ = events[index].cancel());
        });
    }
}

#[test]
fn a_dispatcher_counts_and_cancels_only_its_own_events() {
    tell("", async {
        let [mut ours, mut theirs] = ["ours", "theirs"].map(Dispatcher::new);
        ours.set_handler(|_| log("ours"));
        theirs.set_handler(|_| log("theirs"));
        let here = std::panic::Location::caller();
        let first = ours.schedule(1.0, 'a', here);
        let foreign = ['x', 'y'].map(|event| theirs.schedule(1.0, event, here));
        assert_eq!(foreign.map(|event| ours.cancel(event)), [None, None]);
        assert_eq!(ours.cancel(first), Some('a'));
        ours.schedule(1.0, 'b', here);
        assert_eq!((ours.scheduled(), ours.events().collect::<String>()), (2, "b".to_owned()));
        assert_eq!((theirs.scheduled(), theirs.events().count()), (2, 2));
    });
}

#[test]
fn each_event_is_one_step_and_is_listed_on_the_fel() {
    let mut run = Simulation::new().start(ticking(|| log(current())));
    run.step().unwrap();
    for number in 1..4 {
        let [(time, event)] = run.fel()[..] else { panic!("{:?}", run.fel()) };
        assert_eq!((time, run.with(|| event.name())), (number.into(), format!("tick#{number}")));
        assert_eq!(run.processes(), []);
        assert_eq!(run.inspect(event).state(), ProcessState::TimeDelayed);
        run.step().unwrap();
        assert_eq!(logged(), format!("tick#{number}@{number}"));
    }
}

#[test]
fn a_panic_in_a_handler_is_the_error_of_the_run() {
    let error = error_of(ticking(|| assert!(now() < 3.0, "too late")));
    assert_eq!((error.kind(), error.time()), (ErrorKind::Panic, 3.0));
    assert_says(error, &["too late", "tick#3", "events.rs"]);
}

#[test]
fn events_that_stall_or_multiply_are_errors() {
    let breeding = |young| async move {
        let agenda = Agenda::new("breed", move |agenda, ()| {
            (0..young).for_each(|_| _ = agenda.schedule(0.0, ()));
        });
        agenda.schedule(0.0, ());
    };
    let limited = Simulation::new().stall_limits(1_000, u64::MAX).max_processes(100);
    let error = limited.clone().run(breeding(1)).unwrap_err();
    assert_says(error, &["stall", "breed#", "events.rs"]);
    assert_says(limited.run(breeding(2)).unwrap_err(), &["more than 100 events", "events.rs"]);
}

#[test]
fn bad_times_are_refused() {
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        let ticked = || Agenda::builder("a").increment(1.0).build(|_, _| ());
        for diary in [diary, used_diary, ticked] {
            let error = error_of(async move { _ = diary().schedule(bad, "") });
            assert_says(error, &[&format!("a delay of {bad}"), "events.rs"]);
            let error = error_of(async move { _ = diary().schedule_at(bad, "") });
            assert_says(error, &[&format!("the time {bad}"), "events.rs"]);
        }
        let error = error_of(async move { _ = diary().schedule(1.0, "").reschedule_at(bad) });
        assert_says(error, &[&format!("the time {bad}"), "events.rs"]);
        let error = error_of(async move { _ = Agenda::<()>::builder("a").increment(bad) });
        assert_says(error, &[&format!("an increment of {bad}"), "events.rs"]);
    }
    for step in [None, Some(1.0)] {
        let error = error_of(async move {
            advance(2.0).await;
            let agenda = Agenda::builder("a").increment(step).build(|_, ()| ());
            agenda.schedule(1.0, ()).cancel();
            agenda.schedule_at(0.5, ());
        });
        assert_says(error, &["is in the past", "events.rs"]);
    }
}

#[test]
fn a_huge_delay_is_refused_only_if_its_end_is_not_finite() {
    let error = error_of(async {
        let diary = used_diary();
        assert_eq!(diary.schedule(f64::MAX, "last").time(), Some(f64::MAX));
        advance(f64::MAX).await;
        diary.schedule(f64::MAX, "beyond");
    });
    assert_says(error, &["the time inf", "events.rs"]);
}

#[test]
fn an_event_that_is_refused_may_have_a_destructor_that_uses_its_agenda() {
    struct Alarm(Scheduled);

    impl Drop for Alarm {
        fn drop(&mut self) {
            self.0.time();
        }
    }

    for step in [None, Some(1.0)] {
        let error = error_of(async move {
            let later: Agenda = Agenda::builder("later").increment(step).build(|_, _| ());
            let alarm = Alarm(later.call(1.0, || ()));
            later.call(-1.0, move || drop(alarm));
        });
        assert_says(error, &["a delay of -1", "events.rs"]);
    }
}

#[test]
fn an_event_goes_behind_a_delay_that_its_process_has_just_begun() {
    tell("process@1, event@1", async {
        let diary = used_diary();
        futures::join!(after(1.0, "process"), async { _ = diary.schedule(1.0, "event") });
    });
}

#[test]
fn removing_an_agenda_cancels_its_events() {
    let report = tell("", async {
        let (later, diary) = (Agenda::of_closures("later"), diary());
        later.call(1.0, move || {
            diary.remove();
            later.remove();
        });
        diary.schedule(1.0, "due");
        diary.schedule(5.0, "ahead");
    });
    assert_eq!(report.end_time(), 1.0);
}

#[test]
fn a_new_agenda_is_not_confused_with_one_that_has_been_removed() {
    tell("new@2, new@2", async {
        let old = diary();
        (1..=3).for_each(|time| _ = old.schedule(time.into(), "old"));
        old.remove();
        let new = diary();
        new.schedule(2.0, "new");
        new.schedule(2.0, "new");
    });
}

#[test]
fn a_delay_of_negative_zero_is_no_delay() {
    tell("first@0, again@0", async {
        let diary = diary();
        diary.schedule(-0.0, "first");
        advance(0.0).await;
        diary.schedule(-0.0, "again");
    });
}

#[test]
fn a_fixed_increment_rounds_up_but_not_for_rounding_error() {
    tell("a@0.1, b@0.1, c@0.3, d@0.3, e@0.4", async {
        let diary = Agenda::builder("diary").increment(0.1).build(|_, what| log(what));
        diary.schedule(0.01, "a");
        advance(0.1).await;
        diary.schedule_at(0.05, "b");
        diary.schedule(0.2, "c");
        diary.schedule(0.11, "d");
        diary.schedule(0.0, "e").reschedule(0.201);
    });
}

#[test]
fn a_resolution_rounds_the_times_of_events() {
    tell_with(Simulation::new().resolution(0.5), "a@1, b@1", async {
        let diary = used_diary();
        diary.schedule(1.2, "a");
        diary.schedule(0.8, "b");
    });
}

/// An actor takes turns at random times, many of them tied. It is a process, or a chain of events.
#[derive(Clone, Copy)]
struct Actor {
    number: u32,
    dice: Stream,
    bell: Variable<u32>,
}

impl Actor {
    fn priority(self) -> i32 {
        self.number as i32 % 3 - 1
    }

    fn turn(self) -> f64 {
        log(format_args!("{} at {}", self.number, current().priority()));
        if self.dice.bernoulli(0.1) {
            self.bell.update(|rings| *rings += 1);
        }
        let delay = self.dice.uniform(0.0, 8.0);
        if self.dice.bernoulli(0.7) { delay.floor() } else { (now() + delay).ceil() - now() }
    }
}

/// Bit `n` of `as_events` says whether actor `n` is a chain of events.
async fn play(as_events: u32) {
    let (dice, bell) = (Stream::new("dice"), Variable::new("bell", 0));
    let agendas = ["even", "odd"].map(|name| {
        Agenda::new(name, |agenda, actor: Actor| {
            agenda.schedule(actor.turn(), actor).priority(actor.priority());
        })
    });
    for number in 0..5 {
        let actor = Actor { number, dice, bell };
        process("actor").priority(actor.priority()).spawn(async move {
            if as_events >> number & 1 == 1 {
                let agenda = agendas[number as usize % 2];
                agenda.schedule(actor.turn(), actor).priority(actor.priority());
                return;
            }
            loop {
                advance(actor.turn()).await;
            }
        });
    }
    for rings in 1.. {
        log(timeout(9.0, wait_until!(bell >= rings)).await.is_ok());
    }
}

#[test]
fn any_process_can_be_a_chain_of_events_and_nothing_moves_in_another_order() {
    for (seed, dialect) in (0..).zip([Dialect::default(); 7].into_iter().chain(Dialect::presets()))
    {
        let simulation = Simulation::new().seed(seed).dialect(dialect).until(200.0);
        simulation.clone().run(play(0)).unwrap();
        let expected = logged();
        for as_events in 1..32 {
            simulation.clone().run(play(as_events)).unwrap();
            assert_eq!(logged(), expected, "seed {seed}, events {as_events:b}");
        }
        let mut run = simulation.start(play(31));
        while run.step().unwrap() {}
        assert_eq!(logged(), expected, "seed {seed}, step by step");
    }
}

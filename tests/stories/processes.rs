use std::pin::Pin;

use futures::poll;

use crate::story::*;

async fn customer() -> String {
    advance(1.0).await;
    current().name()
}

#[test]
fn a_process_is_named_after_its_function_and_gives_its_result() {
    tell("customer#2@1, vip#3@1", async {
        let both = [spawn(customer()), process("vip").spawn(customer())];
        for handle in both {
            log(handle.await.unwrap());
        }
    });
}

#[test]
fn a_fork_shares_the_identity_and_priority_of_its_object() {
    tell("lathe#2 4@1", async {
        process("lathe").priority(4).spawn(async {
            let puck = fork(async { fork(customer()).await.unwrap() });
            assert_ne!(puck.id(), current());
            let priority = puck.id().priority();
            log(format_args!("{} {priority}", puck.await.unwrap()));
        });
    });
}

#[test]
fn a_future_of_any_size_and_alignment_can_be_a_process() {
    #[repr(align(256))]
    struct Aligned(u8);

    tell("3@1", async {
        let (large, aligned) = ([1u8; 5000], Aligned(2));
        let large = spawn(async move { (advance(1.0).await, large[4999]).1 });
        let aligned = spawn(async move {
            let aligned = aligned;
            advance(1.0).await;
            assert!((&raw const aligned).is_aligned());
            aligned.0
        });
        spawn(std::future::pending::<()>()).cancel();
        log(large.await.unwrap() + aligned.await.unwrap());
    });
}

#[test]
fn cancelling_releases_what_a_process_holds_before_it_returns() {
    let report = tell("+a@0, +b@2, -b@3", async {
        let r = Resource::new("r", 1);
        let a = spawn(job("a", r.seize(), 100.0));
        advance(2.0).await;
        assert!(a.cancel());
        assert_eq!(r.in_use(), 0);
        assert_eq!(a.await, Err(Cancelled));
        job("b", r.seize(), 1.0).await;
    });
    assert_eq!(report.end_time(), 3.0);
}

#[test]
fn a_process_that_cancels_itself_ends_when_it_next_waits() {
    tell("goes on@0, Err(Cancelled)@0, Err(Cancelled)@0", async {
        let waits = spawn(async {
            assert!(current().cancel());
            log("goes on");
            after(1.0, "never").await;
        });
        let returns = spawn(async { current().cancel() });
        log(format_args!("{:?}", waits.await));
        log(format_args!("{:?}", returns.await));
    });
}

#[test]
fn acting_on_an_ended_process_does_nothing_even_when_its_slot_is_reused() {
    tell("heir@3", async {
        let ended = spawn(async {}).id();
        advance(1.0).await;
        spawn(after(2.0, "heir"));
        advance(1.0).await;
        let acts = [ended.cancel(), ended.pause(), ended.resume(), ended.reactivate()];
        assert_eq!(acts, [false; 4]);
        assert!(!ended.interrupt("late") && !ended.set_priority(1));
        assert_eq!(ended.state(), ProcessState::Terminated);
    });
}

#[test]
fn a_process_is_in_one_of_five_states() {
    use ProcessState::*;
    tell("", async {
        let gate = Variable::new("gate", false);
        let all =
            [spawn(advance(1.0)), spawn(async move { wait_until!(gate).await }), spawn(wait())];
        assert_eq!((current().state(), all[0].id().state()), (Active, Ready));
        yield_now().await;
        assert_eq!(
            all.each_ref().map(|p| p.id().state()),
            [TimeDelayed, ConditionDelayed, Dormant]
        );
    });
}

#[test]
fn reactivate_ends_only_a_wait_that_has_begun() {
    tell("false true false@1, awake@1", async {
        let sleeper = spawn(async {
            wait().await;
            log("awake");
        });
        let early = sleeper.reactivate();
        advance(1.0).await;
        log(format_args!("{early} {} {}", sleeper.reactivate(), sleeper.reactivate()));
    });
}

#[test]
fn pauses_nest_and_keep_the_remaining_time() {
    tell("done@15", async {
        let worker = spawn(after(10.0, "done"));
        advance(2.0).await;
        assert!(worker.pause() && worker.pause());
        advance(1.0).await;
        assert!(worker.resume());
        advance(4.0).await;
        assert!(worker.resume() && !worker.resume());
    });
}

#[test]
fn a_pause_freezes_every_advance_of_a_process() {
    tell("short@7, long@9", async {
        let worker = spawn(async { futures::join!(after(4.0, "long"), after(2.0, "short")) });
        advance(1.0).await;
        worker.pause();
        advance(5.0).await;
        worker.resume();
    });
}

#[test]
fn deadlines_run_on_in_a_pause_and_an_advance_begun_in_it_waits() {
    tell("gave up@3, deadline@5, done@12", async {
        let worker = spawn(async {
            assert!(timeout(3.0, advance(2.0)).await.is_err());
            log("gave up");
            advance_to(5.0).await;
            log("deadline");
            after(2.0, "done").await;
        });
        advance(1.0).await;
        worker.pause();
        advance(9.0).await;
        worker.resume();
    });
}

#[test]
fn work_that_is_due_at_the_instant_of_a_pause_is_done() {
    tell("done@5", async {
        let worker = spawn(after(5.0, "done")).id();
        process("failure").internal().spawn(async move {
            advance(5.0).await;
            worker.pause();
        });
    });
}

/// Were the delay taken back out of its move time, it would be 0.20000000000000004.
#[test]
fn a_delay_begun_in_a_pause_is_kept_exactly_however_the_process_came_to_move() {
    for is_paused_by_itself in [true, false] {
        tell("0.2@0.1", async move {
            let worker = spawn(async move {
                advance(0.1).await;
                if is_paused_by_itself {
                    current().pause();
                }
                let mut work = advance(0.2);
                assert!(futures::poll!(&mut work).is_pending());
                log(work.time_left());
            });
            if !is_paused_by_itself {
                advance(0.1).await;
                worker.pause();
            }
        });
    }
}

#[test]
fn a_process_left_paused_is_reported() {
    let report = tell("", async {
        let worker = process("worker").spawn(advance(5.0));
        advance(1.0).await;
        worker.pause();
    });
    assert_says(&report.blocked()[0], &["worker#2 waits on a call of `resume`"]);
}

#[test]
fn an_interrupt_waits_until_its_target_is_interruptible() {
    tell("interrupted by boss#3: call@4", async {
        let worker = spawn(async {
            advance(4.0).await;
            log(interruptible(async { log("never") }).await.unwrap_err());
        });
        process("boss").spawn(async move { assert!(worker.interrupt("call")) });
    });
}

#[test]
fn an_interrupt_at_the_instant_that_work_ends_is_kept_for_the_next_call() {
    tell("Ok(())@2, Some(7)@2", async {
        let worker = current();
        at(2.0, async move { assert!(worker.interrupt(7u8)) });
        yield_now().await;
        log(format_args!("{:?}", interruptible(advance(2.0)).await));
        let next = interruptible(advance(2.0)).await.unwrap_err();
        assert_eq!(next.cause::<u32>(), None);
        log(format_args!("{:?}", next.cause::<u8>()));
    });
}

#[test]
fn the_innermost_interruptible_takes_the_interrupt() {
    tell("inner@1, Ok(())@3", async {
        let worker = current();
        at(1.0, async move { assert!(worker.interrupt(())) });
        let outer = interruptible(async {
            assert!(interruptible(advance(9.0)).await.is_err());
            log("inner");
            advance(2.0).await;
        });
        log(format_args!("{:?}", outer.await));
    });
}

#[test]
fn a_race_drops_its_loser_at_once() {
    tell("", async {
        let closed = Resource::new("closed", 0);
        let mut both = race(closed.seize(), advance(1.0));
        assert!(matches!(Pin::new(&mut both).await, Winner::Second(())));
        assert_eq!(closed.queue_len(), 0);
    });
}

#[test]
fn a_handle_can_be_awaited_again_after_a_timeout() {
    tell("customer#2@1", async {
        let mut handle = spawn(customer());
        assert_eq!(timeout(0.5, &mut handle).await, Err(TimedOut));
        log(handle.await.unwrap());
    });
}

#[test]
fn a_begun_advance_can_move_to_another_process() {
    for (heir_starts, pause_giver) in [(0.0, false), (0.0, true), (5.0, false)] {
        tell(&format!("heir@{}", f64::max(heir_starts, 3.0)), async move {
            spawn(async move {
                let mut delay = advance(3.0);
                assert!(poll!(&mut delay).is_pending());
                if pause_giver {
                    current().pause();
                }
                at(heir_starts, async {
                    // This takes the giver's slot if that was freed too early.
                    let bystander = spawn(wait());
                    delay.await;
                    log("heir");
                    assert!(bystander.cancel());
                });
            });
        });
    }
}

#[test]
fn a_pause_that_takes_no_time_leaves_the_move_time_exact() {
    for (pause, end) in (1..40).flat_map(|end| (0..end).map(move |pause| (pause, end))) {
        let (pause, end) = (f64::from(pause) / 10.0, f64::from(end) / 10.0);
        tell(&format!("a@{end}, b@{end}"), async move {
            let worker = spawn(async move { futures::join!(after(end, "a"), after(end, "b")) });
            advance(pause).await;
            assert!(worker.pause() && worker.resume());
        });
    }
}

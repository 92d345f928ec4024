use futures::StreamExt;

use crate::refusal::*;
use crate::story::*;

#[test]
fn a_full_store_holds_its_putters_up() {
    let order = "put 1@0, put 2@0, got 1@4, put 3@4, got 2@6";
    let report = tell_with(Simulation::new().until(10.0), order, async {
        let store = Store::builder("s").capacity(2).build();
        for item in 1..=3 {
            spawn(async move { (store.put(item).await, log(format_args!("put {item}"))) });
        }
        advance(4.0).await;
        assert_eq!((store.try_put(9), store.capacity()), (Err(9), Some(2)));
        log(format_args!("got {}", store.get().await));
        assert_eq!(store.try_put(9), Err(9), "the room is kept for the one who waited");
        advance(2.0).await;
        log(format_args!("got {}", store.try_get().unwrap()));
    });
    assert_figures(&report, &[("s.puts", 3.0), ("s.gets", 2.0), ("s.len_mean", 1.6)]);
    assert_figures(&report, &[("s.put_wait_mean", 4.0 / 3.0), ("s.put_queue_mean", 0.4)]);
}

#[test]
fn a_put_that_is_given_up_gives_its_item_back_and_its_room_to_the_next() {
    let report = tell("", async {
        let store = Store::builder("s").capacity(1).build();
        store.put("first").await;
        let mut put = store.put("mine");
        timeout(1.0, &mut put).await.unwrap_err();
        spawn(store.put("next"));
        yield_now().await;
        assert_eq!((store.try_get(), put.into_item()), (Some("first"), Some("mine")));
        assert_eq!((store.get().await, store.try_get()), ("next", None));
    });
    assert_figures(&report, &[("s.puts", 2.0)]);
}

#[test]
fn a_ranked_store_gives_the_least_key_first_and_fifo_among_equals() {
    tell("c@0, d@0, b@0, a@0", async {
        let store = Store::builder("s").ranked_by(|item: &(f64, &str)| item.0).build();
        for item in [(5.0, "a"), (2.0, "b"), (2.0, "c"), (-1.0, "d")] {
            store.put(item).await;
        }
        log(store.get_where(|item| item.0 > 0.0 && item.1 != "b").await.1);
        while let Some((_, name)) = store.try_get() {
            log(name);
        }
    });
}

#[test]
fn a_stream_keeps_the_item_that_comes_after_a_timeout() {
    tell("nothing@1, 7@3, 8@4", async {
        let store = Store::new("s");
        at(2.0, store.put(7));
        at(4.0, store.put(8));
        let mut items = store.stream();
        log(timeout(1.0, items.next()).await.map_or("nothing", |_| "something"));
        advance(2.0).await;
        items.take(2).for_each(async |item| log(item)).await;
    });
}

#[test]
fn the_report_says_who_waits_for_what() {
    let report = tell("", async {
        let store = Store::builder("s").capacity(1).build();
        store.put(1).await;
        spawn(store.put(2));
        spawn(store.get_where(|&item| item == 2));
    });
    assert_says(report, &["on s for room (capacity 1)", "on s for an item that matches"]);
}

#[test]
fn misuses_are_refused() {
    refused_call(&["\"s\" has capacity 0"], || Store::<()>::builder("s").capacity(0).build());
    refused(&["this wait has ended"], async {
        let mut put = Store::new("s").put(());
        (&mut put).await;
        put.await;
    });
    let nan = async { Store::builder("s").ranked_by(|&key| key).build().put(f64::NAN).await };
    assert_says(error_of(nan), &["key to rank by is NaN"]);
}

/// Below the most that it has held, a put takes a short cut.
#[test]
fn a_store_that_has_been_fuller_still_serves_getters_and_counts_after_the_warm_up() {
    let report = tell_with(Simulation::new().warm_up(2.0).until(6.0), "7@1", async {
        let bin = Store::new("bin");
        (0..5).for_each(|item| bin.try_put(item).unwrap());
        while bin.try_get().is_some() {}
        spawn(async move { log(bin.get().await) });
        advance(1.0).await;
        bin.put(7).await;
        advance(2.0).await;
        for item in 0..2 {
            bin.put(item).await;
            advance(1.0).await;
        }
        bin.get().await;
    });
    // From 2 to 6 it holds 0, 1, 2 and 1.
    assert_figures(&report, &[("bin.len_max", 2.0), ("bin.len_mean", 1.0), ("bin.gets", 1.0)]);
}

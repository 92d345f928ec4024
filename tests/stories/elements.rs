//! Handles, figures and the report.

use crate::story::*;

#[test]
fn a_repeated_name_is_refused_across_kinds() {
    let error = error_of(async { _ = (Resource::new("joe", 1), Tally::new("joe")) });
    assert_says(error, &["the name \"joe\" is taken by an earlier resource"]);
    assert_says(error_of(async { _ = (Tally::new("x"), Stream::new("x")) }), &["earlier tally"]);
}

#[test]
fn two_figures_of_one_name_are_refused() {
    let error = error_of(async {
        Tally::new("wait").record(1.0);
        record("wait.mean", 2.0);
    });
    assert_says(error, &["two figures are called \"wait.mean\""]);
}

#[test]
fn an_element_made_during_the_run_is_measured_from_then() {
    let report = tell_with(Simulation::new().until(10.0), "+a@6, -a@7", async {
        advance(6.0).await;
        job("a", Resource::new("late", 1).seize(), 1.0).await;
    });
    assert_figures(&report, &[("late.utilization", 0.25)]);
}

#[test]
fn a_removed_element_frees_its_name_and_its_handle_reaches_nothing() {
    let report = tell("", async {
        Tally::new("t").remove();
        Variable::new("t", 3);
    });
    assert_eq!((report.get("t.count"), report.get("t.last")), (None, Some(3.0)));

    let error = error_of(async {
        let old = Tally::new("t");
        old.remove();
        Tally::new("t");
        old.record(1.0);
    });
    assert_says(error, &["this tally belongs to another simulation, or has been removed"]);
}

#[test]
fn an_element_in_use_cannot_be_removed() {
    let error = error_of(async {
        let r = Resource::new("r", 1);
        let _held = r.seize().await;
        r.remove();
    });
    assert_says(
        error,
        &["the resource \"r\" cannot be removed with 0 waiting on it and 1 holding it"],
    );

    let error = error_of(async {
        let level = Variable::new("level", 0);
        at(1.0, async move { level.remove() });
        wait_until!(level > 0).await;
    });
    assert_says(error, &["at time 1 ", "this variable", "has been removed"]);
}

#[test]
fn a_tally_keeps_a_small_deviation_beside_a_large_mean() {
    let report = tell("", async {
        let tally = Tally::new("t");
        for value in [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0] {
            tally.record(1e12 + value);
        }
    });
    assert_figures(
        &report,
        &[
            ("t.count", 8.0),
            ("t.mean", 1e12 + 5.0),
            ("t.std_dev", (32.0f64 / 7.0).sqrt()),
            ("t.min", 1e12 + 2.0),
            ("t.max", 1e12 + 9.0),
        ],
    );
}

#[test]
fn a_figure_of_nothing_has_no_value() {
    let report = tell("", async { _ = (Tally::new("t"), Resource::new("r", 1)) });
    for name in ["t.mean", "t.max", "r.utilization", "r.wait_mean", "r.wait_max", "r.nonsense", "r"]
    {
        assert_eq!(report.get(name), None, "{name}");
    }
    assert_eq!(report.get("t.count"), Some(0.0));
}

#[test]
fn a_variable_is_weighted_by_time_from_the_warm_up_to_the_end() {
    let report = tell_with(Simulation::new().warm_up(2.0).until(10.0), "", async {
        let level = Variable::new("level", 100);
        for (time, value) in [(1.0, 3), (4.0, -1), (6.0, 5)] {
            advance_to(time).await;
            level.set(value);
        }
    });
    let mean = (3.0 * 2.0 - 2.0 + 5.0 * 4.0) / 8.0;
    assert_figures(&report, &[("level.mean", mean), ("level.min", -1.0), ("level.max", 5.0)]);
}

#[test]
fn the_report_prints_tables_and_who_is_left() {
    let report = tell_with(Simulation::new().seed(3).warm_up(1.0).until(4.0), "", async {
        let (level, _) = (Variable::new("level", 1), Variable::new("a.longer.name", 0.5));
        record("profit", 1.0);
        record("profit", 1234.56);
        for _ in 0..3 {
            process("clerk").spawn(async move { wait_until!(level > 9).await });
        }
        advance(2.0).await;
        level.set(2);
    });
    let location = report.blocked()[0].location().unwrap();
    assert_eq!(
        report.to_string(),
        format!(
            "\
Run ended at time 4 (seed 3); figures are from time 1 on

variable         mean     min     max    last
level           1.667       1       2       2
a.longer.name  0.5000  0.5000  0.5000  0.5000

figure   value
profit  1234.6

Unfinished: 3 clerk
Still waiting:
  clerk#2 waits on `level > 9` since time 0 ({location})
    and 2 more like it"
        )
    );
    assert_eq!(report.get("a.longer.name.max"), Some(0.5));
    assert_eq!(report.figures().last(), Some(("profit".to_owned(), 1234.56)));
}

#[test]
fn a_preempted_holder_is_listed_once() {
    let report = tell_with(Simulation::new().until(5.0), "+victim@0, +urgent@1", async {
        let lathe = Resource::builder("lathe").capacity(1).preemptive().build();
        process("victim").spawn(job("victim", lathe.seize(), 9.0));
        at(1.0, job("urgent", lathe.seize().priority(1), 9.0));
    });
    let waits: Vec<_> = report.blocked().iter().map(|wait| (wait.process(), wait.on())).collect();
    assert_eq!(waits, [("victim#2", "lathe")]);
}

#[test]
fn the_continued_part_of_a_table_leaves_out_rows_without_values() {
    struct Gauge(usize);

    impl sim_stdlib::Element for Gauge {
        const KIND: &'static str = "gauge";

        fn report(&self, figures: &mut sim_stdlib::Figures) {
            for (place, letter) in ["a", "b", "c"].into_iter().enumerate() {
                figures.add(letter.repeat(60), (place < self.0).then_some(1.0));
            }
        }
    }

    let report = tell("", async {
        for (name, values) in [("none", 0), ("one", 1), ("two", 2)] {
            sim_stdlib::Handle::new(name, || Gauge(values));
        }
    });
    let text = report.to_string();
    let names: Vec<_> =
        text.lines().skip(1).filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names, ["gauge", "none", "one", "two", "gauge", "two"]);
}

struct Number(u32);

impl sim_stdlib::Element for Number {
    const KIND: &'static str = "number";
}

fn number(name: &str, value: u32) -> sim_stdlib::Handle<Number> {
    sim_stdlib::Handle::new(name, || Number(value))
}

#[test]
fn an_element_can_be_read_inside_a_read_and_changed_after_it() {
    let run = Simulation::new().run(async {
        let seven = number("seven", 7);
        let sum = seven.with(|outer| seven.with(|inner| outer.0 + inner.0) + outer.0);
        seven.update(|seven| seven.0 = sum);
        record("sum", seven.with(|seven| seven.0).into());
    });
    assert_eq!(run.unwrap().get("sum"), Some(21.0));
}

#[test]
fn an_element_in_use_cannot_be_changed_nor_one_being_changed_read() {
    let misuses: [fn(sim_stdlib::Handle<Number>); 4] = [
        |it| it.update(|_| it.update(|_| ())),
        |it| it.update(|_| it.with(|_| ())),
        |it| it.with(|_| it.update(|_| ())),
        |it| it.with(|_| (it.with(|_| ()), it.update(|_| ())).1),
    ];
    for misuse in misuses {
        let error = error_of(async move { misuse(number("seven", 7)) });
        assert_says(error, &["the number \"seven\" is used inside a closure"]);
    }
}

/// The kernel finds recent elements by the low 12 bits of their index.
#[test]
fn elements_4096_apart_are_told_apart_even_while_one_is_in_use() {
    let run = Simulation::new().run(async {
        let all = Vec::from_iter((0..8193).map(|index| number(&format!("n{index}"), index)));
        all[0].update(|first| {
            all[4096].update(|middle| first.0 += middle.0 + all[8192].with(|last| last.0));
        });
        let values = [0, 4096, 8192].map(|index| all[index].with(|number| number.0));
        assert_eq!(values, [12288, 4096, 8192]);
    });
    run.unwrap();
}

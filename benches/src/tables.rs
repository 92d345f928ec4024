//! The timed tables, in Markdown.

use crate::Result;
use crate::measure::{Engine, Engines, Measurement, keep_to_one_core};
use crate::workload::{CLIFFS, COMPARED, COSTS, Cost, Model, Workload};

/// The percentage by which a build without LTO may be slower.
const MOST_LOSS: f64 = 30.0;

/// Takes the runs in turn, `repeats` times over. Gives the measurements of each.
fn in_turn(
    engines: &Engines,
    runs: &[(Engine, Workload)],
    repeats: u32,
) -> Result<Vec<Vec<Measurement>>> {
    let mut all = vec![Vec::new(); runs.len()];
    for _ in 0..repeats {
        for (own, &(engine, workload)) in all.iter_mut().zip(runs) {
            own.push(engines.measure(engine, workload)?);
        }
    }
    Ok(all)
}

fn fastest(all: &[Measurement]) -> Measurement {
    *all.iter().min_by(|a, b| a.ns_per_unit.total_cmp(&b.ns_per_unit)).expect("there is a run")
}

fn best(engines: &Engines, runs: &[(Engine, Workload)], repeats: u32) -> Result<Vec<Measurement>> {
    Ok(in_turn(engines, runs, repeats)?.iter().map(|all| fastest(all)).collect())
}

pub fn row<const N: usize>(cells: [String; N]) {
    let (first, rest) = cells.split_first().expect("a row has a name");
    let rest: String = rest.iter().map(|cell| format!(" {cell:>12} |")).collect();
    println!("| {first:<18} |{rest}");
}

pub fn head<const N: usize>(title: &str, names: [&str; N]) {
    println!("\n{title}\n");
    row(names.map(str::to_owned));
    println!("|{}|{}", "-".repeat(20), "-------------:|".repeat(N - 1));
}

fn cell(value: Option<f64>, decimals: usize) -> String {
    value
        .filter(|value| value.is_finite())
        .map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

pub fn compared(engines: &Engines, repeats: u32, wanted: &dyn Fn(&str) -> bool) -> Result<()> {
    let with_simpy = engines.has_simpy();
    if !with_simpy {
        eprintln!("SimPy is left out: `pip install simpy`, or set PYTHON to a Python that has it.");
    }
    head(
        "Nanoseconds for each unit of work",
        [
            "workload",
            "unit",
            "ours",
            "odem-rs",
            "event loop",
            "SimPy",
            "vs odem-rs",
            "wanted",
            "vs SimPy",
        ],
    );
    let (mut memory, mut builds) = (None, Vec::new());
    for (workload, least) in COMPARED.into_iter().filter(|(workload, _)| wanted(workload.name)) {
        let rust = [Engine::Ours, Engine::OursDefault, Engine::Odem, Engine::Floor];
        let mut runs = rust.map(|engine| (engine, workload)).to_vec();
        // SimPy does a tenth of the work, which for a million processes would be mostly set-up.
        if with_simpy && workload.size < 1_000_000 {
            runs.push((Engine::SimPy, Workload { units: workload.units / 10, ..workload }));
        }
        let best = best(engines, &runs, repeats)?;
        let time = |index: usize| best.get(index).map(|best| best.ns_per_unit);
        let ratio = |index| time(index).map(|time| time / best[0].ns_per_unit);
        row([
            workload.name.to_owned(),
            workload.unit().to_owned(),
            cell(time(0), 1),
            cell(time(2), 1),
            cell(time(3), 1),
            cell(time(4), 0),
            cell(ratio(2), 2),
            format!("{least}{}", if ratio(2) < Some(least) { " MISSED" } else { "" }),
            cell(ratio(4), 0),
        ]);
        let loss = 100.0 * (best[1].ns_per_unit / best[0].ns_per_unit - 1.0);
        builds.push([
            workload.name.to_owned(),
            cell(time(0), 1),
            cell(time(1), 1),
            format!("{loss:+.0}%{}", if loss > MOST_LOSS { " MISSED" } else { "" }),
            cell(Some(best[2].ns_per_unit / best[1].ns_per_unit), 2),
        ]);
        if workload.size == 1_000_000 {
            memory = Some((workload, best));
        }
    }
    head(
        "Nanoseconds for each unit of work in a default release build, against odem-rs with LTO",
        ["workload", "with LTO", "without LTO", "change", "vs odem-rs"],
    );
    builds.into_iter().for_each(row);
    if let Some((workload, best)) = memory {
        head("Bytes for each waiting process", ["workload", "ours", "odem-rs", "event loop"]);
        let bytes = |index: usize| cell(Some(best[index].bytes / workload.size as f64), 0);
        row([workload.name.to_owned(), bytes(0), bytes(2), bytes(3)]);
    }
    Ok(())
}

pub fn cliffs(engines: &Engines, repeats: u32, wanted: &dyn Fn(&str) -> bool) -> Result<()> {
    head(
        "Nanoseconds for each unit of work, as the model grows",
        ["workload", "unit", "size", "at a tenth", "at the size", "at ten times", "bytes each"],
    );
    for workload in CLIFFS.into_iter().filter(|workload| wanted(workload.name)) {
        let sizes = [workload.size / 10, workload.size, workload.size * 10];
        let runs = sizes.map(|size| {
            // Set-up is included, so each of a hold's processes gets the same number of events.
            let units = if workload.model == Model::Hold { 10 * size } else { workload.units };
            (Engine::Ours, Workload { size, units, ..workload })
        });
        let best = best(engines, &runs, repeats.min(3))?;
        let time = |index: usize| cell(Some(best[index].ns_per_unit), 1);
        let (name, unit) = (workload.name.to_owned(), workload.unit().to_owned());
        let bytes = cell(Some(best[2].bytes / sizes[2] as f64), 0);
        row([name, unit, workload.size.to_string(), time(0), time(1), time(2), bytes]);
    }
    Ok(())
}

/// These ratios are near 1, and a machine's speed drifts by more than they differ from it. So the
/// two sides run in many short pairs on one core, whose median counts.
pub fn costs(engines: &Engines, repeats: u32, wanted: &dyn Fn(&str) -> bool) -> Result<()> {
    keep_to_one_core();
    head(
        "Nanoseconds for each unit of work without a feature and with it, and the ratios of pairs",
        [
            "workload",
            "unit",
            "against",
            "without",
            "with",
            "pairs",
            "quartiles",
            "median",
            "wanted",
        ],
    );
    let chosen = COSTS.into_iter().filter(|cost| wanted(cost.plain.name) || wanted(cost.with.name));
    for Cost { plain, with, most, parts } in chosen {
        let part = |whole: Workload| Workload { units: whole.units / u64::from(parts), ..whole };
        let runs = [plain, with].map(|whole| (Engine::Ours, part(whole)));
        let all = in_turn(engines, &runs, repeats.saturating_mul(2 * parts))?;
        let pairs = all[0].iter().zip(&all[1]);
        let mut ratios =
            Vec::from_iter(pairs.map(|(plain, with)| with.ns_per_unit / plain.ns_per_unit));
        ratios.sort_by(f64::total_cmp);
        let [low, median, high] = [1, 2, 3].map(|quarters| ratios[ratios.len() * quarters / 4]);
        row([
            with.name.to_owned(),
            with.unit().to_owned(),
            plain.name.to_owned(),
            cell(Some(fastest(&all[0]).ns_per_unit), 1),
            cell(Some(fastest(&all[1]).ns_per_unit), 1),
            ratios.len().to_string(),
            format!("{low:.2} to {high:.2}"),
            cell(Some(median), 3),
            format!("{most}{}", if median > most { " MISSED" } else { "" }),
        ]);
    }
    Ok(())
}

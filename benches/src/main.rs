//! `cargo benchmark`. docs/performance.md explains the workloads and the method.

mod budgets;
mod floor;
mod measure;
mod odem;
mod ours;
mod studies;
mod tables;
mod timelines;
mod transport;
mod workload;

use std::process::ExitCode;

use measure::Engines;
use workload::{CLIFFS, COMPARED, COSTS, Workload};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
Usage: cargo benchmark [--repeats N] [WORKLOAD...]
           times, ratios and memory, from N runs of each (default 5); what features cost, from more
       cargo benchmark --studies
           the gain from a second thread, and the cost of shards and of merging them
       cargo benchmark --budgets [--margin PERCENT] [--store] [WORKLOAD...]
           instruction counts, which may exceed those in benches/budgets.txt by PERCENT (default 3);
           --store writes them there";

fn main() -> ExitCode {
    run().map_or_else(
        |why| {
            eprintln!("error: {why}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let mut arguments = pico_args::Arguments::from_env();
    if let Some(engine) = arguments.opt_value_from_str::<_, String>("--child")? {
        let workload = named(&arguments.free_from_str::<String>()?)?;
        let (size, units) = (arguments.free_from_str()?, arguments.free_from_str()?);
        return measure::run_here(&engine, Workload { size, units, ..workload });
    }
    if arguments.contains(["-h", "--help"]) {
        println!("{USAGE}\nWorkloads: {}", names());
        return Ok(());
    }
    let (budgets, studies) = (arguments.contains("--budgets"), arguments.contains("--studies"));
    let (margin, store) = match budgets {
        true => (arguments.opt_value_from_str("--margin")?, arguments.contains("--store")),
        false => (None, false),
    };
    let repeats = arguments.opt_value_from_str("--repeats")?.map_or(5, std::num::NonZeroU32::get);
    let chosen =
        arguments.finish().into_iter().map(|name| Ok(named(&name.to_string_lossy())?.name));
    let chosen: Vec<_> = chosen.collect::<Result<_>>()?;
    let wanted = &|name: &str| chosen.is_empty() || chosen.contains(&name);

    if studies {
        return studies::run(repeats);
    }
    let engines = Engines::prepare()?;
    if budgets {
        return budgets::check(&engines, wanted, margin.unwrap_or(3.0), store);
    }
    if COMPARED.iter().any(|(workload, _)| wanted(workload.name)) {
        tables::compared(&engines, repeats, wanted)?;
    }
    if CLIFFS.iter().any(|workload| wanted(workload.name)) {
        tables::cliffs(&engines, repeats, wanted)?;
    }
    if COSTS.iter().any(|cost| wanted(cost.plain.name) || wanted(cost.with.name)) {
        tables::costs(&engines, repeats, wanted)?;
    }
    Ok(())
}

fn named(name: &str) -> Result<Workload> {
    let unknown = || format!("no workload is called {name:?}; there are {}\n{USAGE}", names());
    Ok(Workload::named(name).ok_or_else(unknown)?)
}

fn names() -> String {
    Workload::all().map(|workload| workload.name).collect::<Vec<_>>().join(", ")
}

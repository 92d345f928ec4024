//! One run of one workload on one engine, in a process of its own.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::workload::{Workload, restart_clock, seconds};
use crate::{Result, floor, odem, ours};

pub const FOLDER: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Ours,
    /// Built with Cargo's default release profile, which has no LTO across crates.
    OursDefault,
    Odem,
    Floor,
    SimPy,
}

#[derive(Clone, Copy)]
pub struct Measurement {
    pub ns_per_unit: f64,
    /// The growth of the peak resident memory.
    pub bytes: f64,
}

/// What the child process does: prints the result, the CPU seconds and the bytes gained.
pub fn run_here(engine: &str, workload: Workload) -> Result<()> {
    let before = peak_bytes();
    restart_clock();
    let result = match engine {
        "ours" => Some(ours::run(workload)?),
        "odem" => odem::run(workload),
        "floor" => floor::run(workload),
        _ => None,
    };
    let result = result.ok_or(format!("{engine} cannot run {}", workload.name))?;
    println!("{result} {} {}", seconds(), peak_bytes() - before);
    Ok(())
}

/// NaN where there is no `/proc`.
fn peak_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.and_then(|peak| peak.trim().parse().ok()).map_or(f64::NAN, |kib: f64| kib * 1024.0)
}

/// Keeps this thread on one core from now on, and on Linux the processes that it starts. The cores
/// of a shared machine can differ in speed by half at one moment.
pub fn keep_to_one_core() {
    let core = core_affinity::get_core_ids().and_then(|mut cores| cores.pop());
    if !core.is_some_and(core_affinity::set_for_current) {
        eprintln!("warning: the runs cannot be kept on one core, so their ratios will vary more");
    }
}

pub struct Engines {
    lto: PathBuf,
    default: PathBuf,
    python: PathBuf,
}

impl Engines {
    /// Builds this program once more, with the default release profile.
    pub fn prepare() -> Result<Self> {
        let lto = env::current_exe()?;
        let cargo = env::var_os("CARGO").unwrap_or("cargo".into());
        output(Command::new(cargo).args(["build", "--quiet", "--release"]).current_dir(FOLDER))?;
        let (target, name) =
            lto.ancestors().nth(2).zip(lto.file_name()).ok_or("no target folder")?;
        let default = target.join("release").join(name);
        let python = env::var_os("PYTHON").unwrap_or("python3".into()).into();
        Ok(Self { lto, default, python })
    }

    pub fn has_simpy(&self) -> bool {
        output(Command::new(&self.python).args(["-c", "import simpy"])).is_ok()
    }

    pub fn command(&self, engine: Engine, workload: Workload) -> Command {
        let (program, name) = match engine {
            Engine::Ours => (&self.lto, "ours"),
            Engine::OursDefault => (&self.default, "ours"),
            Engine::Odem => (&self.lto, "odem"),
            Engine::Floor => (&self.lto, "floor"),
            Engine::SimPy => (&self.python, ""),
        };
        let mut command = Command::new(program);
        if engine == Engine::SimPy {
            command.arg(Path::new(FOLDER).join("simpy_workloads.py"));
            command.arg(format!("{:?}", workload.model));
        } else {
            command.args(["--child", name, workload.name]);
        }
        command.args([workload.size, workload.units].map(|number| number.to_string()));
        command
    }

    /// Runs the workload, and checks its result.
    pub fn measure(&self, engine: Engine, workload: Workload) -> Result<Measurement> {
        measure(&mut self.command(engine, workload), workload)
            .map_err(|why| format!("{} on {engine:?}: {why}", workload.name).into())
    }
}

pub fn measure(command: &mut Command, workload: Workload) -> Result<Measurement> {
    let text = output(command)?;
    let numbers: Vec<f64> = text.split_whitespace().flat_map(str::parse).collect();
    let [result, seconds, bytes] = numbers[..] else {
        return Err(format!("unexpected output {text:?}").into());
    };
    workload.check(result)?;
    Ok(Measurement { ns_per_unit: seconds * 1e9 / workload.units as f64, bytes })
}

fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|why| format!("cannot run {program}: {why}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

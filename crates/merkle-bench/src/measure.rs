//! Timing, peak memory, and the table of results.

use std::{
    ffi::OsStr,
    process::{ChildStdin, Command, Stdio},
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};

pub(crate) const MIB: f64 = (1 << 20) as f64;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of each contender's measure. They take turns, so that a noisy spell hits all of them.
pub(crate) fn interleave<const N: usize>(runs: usize, contenders: [&dyn Fn() -> Result<f64>; N]) -> Result<[f64; N]> {
    let mut measures = [const { Vec::new() }; N];
    for _ in 0..runs {
        for (measures, contender) in measures.iter_mut().zip(contenders) {
            measures.push(contender()?);
        }
    }
    Ok(measures.map(median))
}

/// The seconds that `work` takes. Freeing its result is not counted.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// A whole process, from its start to its exit.
pub(crate) struct Process {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: f64,
    pub(crate) stdout: String,
}

impl Process {
    pub(crate) fn run(program: impl AsRef<OsStr>, arguments: &[&str]) -> Result<Self> {
        Self::feed(program, arguments, |_| Ok(()))
    }

    /// The system reports the peak of all of a process's children together, so each gets its own watcher.
    pub(crate) fn feed(
        program: impl AsRef<OsStr>,
        arguments: &[&str],
        input: impl FnOnce(ChildStdin) -> Result<()>,
    ) -> Result<Self> {
        let mut watcher = Command::new(std::env::current_exe()?);
        watcher
            .arg("watch")
            .arg(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut watcher = watcher.spawn()?;
        input(watcher.stdin.take().context("no pipe")?)?;
        let output = watcher.wait_with_output()?;
        ensure!(output.status.success(), "{arguments:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        let (seconds, peak_bytes, stdout) = serde_json::from_slice(&output.stdout)?;
        Ok(Self { seconds, peak_bytes, stdout })
    }
}

pub(crate) fn watch(program: &str, arguments: &[&str]) -> Result<()> {
    let (seconds, output) = timed(|| Command::new(program).args(arguments).stdin(Stdio::inherit()).output());
    let output = output?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak_bytes = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * unit;
    println!("{}", serde_json::json!([seconds, peak_bytes, String::from_utf8(output.stdout)?.trim()]));
    Ok(())
}

pub(crate) enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub(crate) fn heading(title: &str) {
    println!("\n| {title} | measured | result | target |\n|---|---|---|---|");
}

pub(crate) fn row(measure: &str, measured: &str, result: f64, unit: &str, target: Option<Target>) {
    let verdict = |is_met| if is_met { "met" } else { "MISSED" };
    let target = match target {
        Some(Target::AtLeast(least)) => format!("at least {least}{unit}: {}", verdict(result >= least)),
        Some(Target::AtMost(most)) => format!("at most {most}{unit}: {}", verdict(result <= most)),
        None => String::new(),
    };
    println!("| {measure} | {measured} | {result:.2}{unit} | {target} |");
}

/// A row for the ratio of two named times, the first over the second.
pub(crate) fn ratio(measure: &str, over: (&str, f64), under: (&str, f64), target: Option<Target>) {
    let measured = format!("{} {} / {} {}", over.0, duration(over.1), under.0, duration(under.1));
    row(measure, &measured, over.1 / under.1, "x", target);
}

fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.2} s"),
        0.001.. => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{:.2} µs", seconds * 1e6),
    }
}

//! The `chain-check` command: signals, progress and printing.

mod args;

use std::{
    fmt::Display,
    fs,
    io::{self, BufWriter, ErrorKind, Write},
    path::Path,
    process,
    time::Duration,
};

use anyhow::{Context, Result};
use args::Args;
use chain_check::{Anvil, Chain, ContractOptions, Report, check_all, check_contract, check_tree};
use clap::Parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use merkle_io::{Event, ListOptions, TreeFile, printable};
use serde::Serialize;
use serde_json::{Serializer, ser::Formatter};
use tokio::task::spawn_blocking;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let status = supervise(Args::parse()).await.unwrap_or_else(|error| {
        tell(&format!("error: {error:#}"));
        2
    });
    // Returning would wait for the worker, which a signal leaves running.
    process::exit(status);
}

/// Owns anvil while a worker thread does the job, so that anvil has stopped by the time this returns.
async fn supervise(args: Args) -> Result<i32> {
    if let (Some(list), Some(contract)) = (args.list.clone(), args.contract()) {
        return until_stopped(move || run_contract(&args, &list, &contract)).await;
    }

    let tree = args.list.as_deref().map(|list| open(list, &args.options)).transpose()?;
    if let Some(url) = args.rpc_url.clone() {
        return until_stopped(move || run(&args, tree, &Chain::read_only(&url, args.timeout())?)).await;
    }

    let anvil = Anvil::start()?;
    let url = anvil.url().to_owned();
    until_stopped(move || run(&args, tree, &Chain::deploying(&url)?)).await
}

/// The exit status of a job that gives its verdict, or of the signal that comes first.
async fn until_stopped(job: impl FnOnce() -> Result<bool> + Send + 'static) -> Result<i32> {
    tokio::select! {
        biased;
        signal = stop_signal() => Ok(128 + signal?),
        ok = async { spawn_blocking(job).await } => Ok(if ok?? { 0 } else { 1 }),
    }
}

/// The number of the first signal to ask us to stop. After any other, anvil's own guard stops it.
#[cfg(unix)]
async fn stop_signal() -> io::Result<i32> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    tokio::select! {
        _ = interrupt.recv() => Ok(SignalKind::interrupt().as_raw_value()),
        _ = terminate.recv() => Ok(SignalKind::terminate().as_raw_value()),
    }
}

#[cfg(not(unix))]
async fn stop_signal() -> io::Result<i32> {
    tokio::signal::ctrl_c().await.map(|()| 2)
}

/// An "ok" beside a root vouches for the file's rows too, so they are hashed again.
fn open(list: &Path, options: &ListOptions) -> Result<TreeFile> {
    let tree = TreeFile::open_or_build(list, options, &mut tell_of)?;
    tree.check()?;
    Ok(tree)
}

fn run(args: &Args, tree: Option<TreeFile>, chain: &Chain) -> Result<bool> {
    let report = match tree {
        Some(tree) => check_file(chain, &tree)?,
        None => check_everything(chain)?,
    };
    print(&report, args)?;
    if let (Some(path), Some(chart)) = (&args.svg, report.gas_chart()) {
        fs::write(path, chart).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(report.ok())
}

fn check_everything(chain: &Chain) -> Result<Report> {
    let spinner = ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(100));
    check_all(chain, &mut |step| spinner.set_message(step.to_owned()))
}

fn check_file(chain: &Chain, tree: &TreeFile) -> Result<Report> {
    let bar = progress_bar()?.with_message("proofs");
    bar.set_length(tree.indices().count() as u64);
    check_tree(chain, tree, tree.root(), tree.indices(), &mut |done| bar.set_position(done))
}

fn run_contract(args: &Args, list: &Path, contract: &ContractOptions) -> Result<bool> {
    let bar = progress_bar()?;
    let report = check_contract(list, &args.options, contract, &mut tell_of, &mut |step, done, total| {
        bar.set_length(total);
        bar.set_position(done);
        bar.set_message(step.to_owned());
    })?;
    bar.finish_and_clear();

    print(&report, args)?;
    Ok(report.ok())
}

fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos} of {human_len}, {eta} left")?;
    Ok(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
}

fn tell_of(event: Event) {
    match event {
        Event::Note(note) => tell(&format!("note: {note}")),
        Event::Warning(warning) => tell(&format!("warning: {warning}")),
        _ => {}
    }
}

fn tell(message: &str) {
    // With stderr gone, there is nobody to tell.
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

fn print(report: &(impl Display + Serialize), args: &Args) -> Result<()> {
    match write_report(BufWriter::new(io::stdout()), report, args) {
        // The reader has seen enough, and the exit status still tells the outcome.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the report"),
    }
}

fn write_report(mut out: impl Write, report: &(impl Display + Serialize), args: &Args) -> io::Result<()> {
    if args.json {
        report.serialize(&mut Serializer::with_formatter(&mut out, Printable))?;
        writeln!(out)?;
    } else if args.full {
        write!(out, "{report:#}")?;
    } else {
        write!(out, "{report}")?;
    }
    out.flush()
}

/// JSON is read in terminals too.
struct Printable;

impl Formatter for Printable {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        out.write_all(printable(text).as_bytes())
    }
}

//! The `chain-check` command: arguments, signals and printing.

use std::{
    fmt, fs,
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
    process,
    time::Duration,
};

use anyhow::{Context, Result};
use chain_check::{Anvil, Chain, Report, check_all, check_tree};
use clap::Parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use merkle_io::{Event, ListOptions, TreeFile};

const EXAMPLES: &str = "\
Examples:
  chain-check                                   every scheme and kind of proof, then gas
  chain-check leaves.txt --scheme positional    every proof of a list of hashes
  chain-check airdrop.csv --scheme openzeppelin --types address,uint256
  chain-check airdrop.tree --rpc-url http://127.0.0.1:8545

Exit status: 0 if Rust and Solidity agree, 1 on a mismatch, 2 for bad usage, bad input or a bad node.";

/// Without a list, these would be ignored.
const LIST_FLAGS: [&str; 11] =
    ["scheme", "order", "depth", "types", "leaf", "header", "no_header", "columns", "decimals", "unique", "max_rows"];

/// Checks Merkle roots and proofs against the Solidity verifiers on a real EVM, and measures their gas
#[derive(Parser)]
#[command(version, max_term_width = 110, after_help = EXAMPLES)]
#[command(mut_group("ListOptions", |group| group.args(LIST_FLAGS).requires("list")))]
struct Args {
    /// A list, or a file that `merkle build` wrote. Without one, every scheme and kind of proof is checked
    #[arg(value_name = "LIST | TREE")]
    list: Option<PathBuf>,

    /// Use a running node rather than start anvil. It gets only eth_call with state overrides
    #[arg(long, value_name = "URL")]
    rpc_url: Option<String>,

    /// How long to wait for each answer from that node
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "rpc_url")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=86_400))]
    timeout: u64,

    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,

    /// Also print the gas of every depth and operation
    #[arg(long, conflicts_with_all = ["list", "json"])]
    full: bool,

    /// Also write the chart of gas by depth
    #[arg(long, value_name = "PATH", conflicts_with = "list")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    options: ListOptions,
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let status = supervise(Args::parse()).await.unwrap_or_else(|error| {
        tell(format_args!("error: {error:#}"));
        2
    });
    // Returning would wait for the worker, which a signal leaves running.
    process::exit(status);
}

/// Owns anvil while a worker thread does the job, so that anvil has stopped by the time this returns.
async fn supervise(args: Args) -> Result<i32> {
    let tree = args.list.as_deref().map(|list| open(list, &args.options)).transpose()?;
    let anvil = args.rpc_url.is_none().then(Anvil::start).transpose()?;
    let anvil_url = anvil.as_ref().map(|anvil| anvil.url().to_owned());
    let job = async { tokio::task::spawn_blocking(move || run(&args, tree, anvil_url)).await };
    tokio::select! {
        biased;
        signal = stop_signal() => Ok(128 + signal?),
        ok = job => Ok(if ok?? { 0 } else { 1 }),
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

fn open(list: &Path, options: &ListOptions) -> Result<TreeFile> {
    let tree = TreeFile::open_or_build(list, options, &mut |event| match event {
        Event::Note(note) => tell(format_args!("note: {note}")),
        Event::Warning(warning) => tell(format_args!("warning: {warning}")),
        _ => {}
    })?;
    tree.check()?;
    Ok(tree)
}

fn run(args: &Args, tree: Option<TreeFile>, anvil_url: Option<String>) -> Result<bool> {
    let chain = match &args.rpc_url {
        Some(url) => Chain::read_only(url, Duration::from_secs(args.timeout))?,
        None => Chain::deploying(&anvil_url.context("anvil is not running")?)?,
    };
    let report = tree.map_or_else(|| check_everything(&chain), |tree| check_file(&chain, &tree))?;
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
    let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} proofs, {eta} left")?;
    let bar = ProgressBar::new(tree.indices().count() as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    check_tree(chain, tree, tree.root(), tree.indices(), &mut |done| bar.set_position(done))
}

fn tell(message: fmt::Arguments) {
    // With stderr gone, there is nobody to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

fn print(report: &Report, args: &Args) -> Result<()> {
    let text = if args.json {
        serde_json::to_string(report)? + "\n"
    } else if args.full {
        format!("{report:#}")
    } else {
        report.to_string()
    };
    match io::stdout().write_all(text.as_bytes()) {
        // The reader has seen enough, and the exit status still tells the outcome.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the report"),
    }
}

//! The `chain-check` command: picks the check that the flags ask for, and prints its report.

mod args;
mod output;
mod signals;

use std::{fs, path::Path, process, time::Duration};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use indicatif::ProgressBar;
use merkle_io::{ListOptions, LiveMap, TreeFile};

use crate::{
    checks::{
        contract::{ContractOptions, List, check_contract},
        suite::check_all,
        tree::check_tree,
    },
    findings::Report,
    node::{anvil::Anvil, chain::Chain},
};
use args::Args;
use output::{print, progress_bar, tell, tell_of};
use signals::until_stopped;

/// Runs the command, and exits. Public only so that the binary can call it: it is no part of the API.
#[tokio::main(flavor = "current_thread")]
pub async fn main() {
    let status = supervise(Args::parse()).await.unwrap_or_else(|error| {
        tell(&format!("error: {error:#}"));
        2
    });
    // Returning would wait for the worker, which a signal leaves running.
    process::exit(status);
}

/// Owns anvil while a worker thread does the job, so that anvil has stopped by the time this returns.
async fn supervise(args: Args) -> Result<i32> {
    if let (Some(list), Some(url), Some(contract)) = (args.list.clone(), args.rpc_url.clone(), args.contract.clone()) {
        return until_stopped(move || run_contract(&args, &list, &url, &contract)).await;
    }

    if let Some(path) = &args.svg {
        // A live log is a database, and may hold the only copy of its rows.
        ensure!(
            !LiveMap::is_candidate(path),
            "--svg would replace {}, which is a tree file or a database",
            path.display()
        );
    }

    let tree = match &args.list {
        Some(list) => Some(open(list, &args.options)?),
        None => None,
    };
    if let Some(url) = args.rpc_url.clone() {
        return until_stopped(move || run(&args, tree, &Chain::read_only(&url, args.timeout())?)).await;
    }

    let anvil = Anvil::start()?;
    let url = anvil.url().to_owned();
    until_stopped(move || run(&args, tree, &Chain::deploying(&url)?)).await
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

fn run_contract(args: &Args, path: &Path, url: &str, contract: &ContractOptions) -> Result<bool> {
    let tree = open(path, &args.options)?;
    let list = List { path, options: &args.options };

    let bar = progress_bar()?;
    let report = check_contract(&tree, list, contract, url, args.timeout(), &mut |step, done, total| {
        bar.set_length(total);
        bar.set_position(done);
        bar.set_message(step.to_owned());
    })?;
    bar.finish_and_clear();

    print(&report, args)?;
    Ok(report.ok)
}

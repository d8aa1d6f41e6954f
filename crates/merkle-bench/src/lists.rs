//! The `merkle` command, as whole processes on generated lists.

use std::{cell::Cell, io::Write, path::Path};

use alloy_primitives::B256;
use anyhow::{Result, ensure};
use merkle_core::{Accumulator, Scheme, keccak256};

use crate::{
    measure::{
        MIB, Process,
        Target::{AtLeast, AtMost},
        heading, interleave, ratio, row,
    },
    rows::{OPTIONS, address, write_list},
};

const OPENZEPPELIN: &str = "
    import { readFileSync } from 'node:fs';
    import { StandardMerkleTree } from '@openzeppelin/merkle-tree';
    const rows = readFileSync(process.argv[1], 'utf8').trim().split('\\n').slice(1).map((line) => line.split(','));
    console.log(StandardMerkleTree.of(rows, ['address', 'uint256']).root);";

/// Runs processes that must all print the same, and keeps the highest peak of memory.
#[derive(Default)]
struct Series {
    stdout: Cell<Option<String>>,
    peak_bytes: Cell<f64>,
}

impl Series {
    fn peer(&self, process: Process) -> Result<f64> {
        let earlier = self.stdout.replace(Some(process.stdout.clone()));
        ensure!(
            earlier.as_ref().is_none_or(|earlier| *earlier == process.stdout),
            "{earlier:?} is not {}",
            process.stdout
        );
        Ok(process.seconds)
    }

    fn ours(&self, merkle: &Path, arguments: &[&str]) -> Result<f64> {
        let process = Process::run(merkle, arguments)?;
        self.peak_bytes.set(self.peak_bytes.get().max(process.peak_bytes));
        self.peer(process)
    }
}

pub(crate) fn against_peers(merkle: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    heading("`root`, openzeppelin, whole process");
    for (case, has_checksums) in [("lowercase", false), ("EIP-55", true)] {
        let (list, series) = (write_list(&folder, 1_000_000, has_checksums)?, Series::default());
        let root = || series.ours(merkle, &[&["root", &list], &OPTIONS[..]].concat());
        let [peer, ours] =
            interleave(7, [&|| series.peer(Process::run(std::env::current_exe()?, &["merkrs", &list])?), &root])?;
        ratio(&format!("1,000,000 rows, {case}"), ("merkrs", peer), ("ours", ours), Some(AtLeast(8.0)));
        row("the same, memory", "peak", series.peak_bytes.get() / MIB, " MiB", Some(AtMost(100.0)));
    }
    let (list, series) = (write_list(&folder, 100_000, true)?, Series::default());
    let root = || series.ours(merkle, &[&["root", &list], &OPTIONS[..]].concat());
    let [peer, ours] = interleave(
        3,
        [&|| series.peer(Process::run("node", &["--input-type=module", "-e", OPENZEPPELIN, &list])?), &root],
    )?;
    ratio("100,000 rows, EIP-55", ("@openzeppelin/merkle-tree", peer), ("ours", ours), Some(AtLeast(200.0)));
    Ok(())
}

pub(crate) fn at_scale(merkle: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [small, medium, large] = [1_000, 1_000_000, 10_000_000].map(|rows| write_list(&folder, rows, true));
    let (small, medium, large) = (small?, medium?, large?);
    let tree = |list: &str| format!("{list}.tree");
    let build = |series: &Series, list: &str| {
        // Freeing the last run's file is no part of this one.
        std::fs::remove_file(tree(list)).ok();
        series.ours(merkle, &[&["build", list, "-o", &tree(list)], &OPTIONS[..]].concat())
    };

    heading("at scale, whole process");
    let (of_medium, of_large) = (Series::default(), Series::default());
    let [ten_million, million] = interleave(5, [&|| build(&of_large, &large), &|| build(&of_medium, &medium)])?;
    ratio("`build`, time", ("10,000,000 rows", ten_million), ("1,000,000", million), Some(AtMost(12.0)));
    row("`build`, 10,000,000 rows, memory", "peak", of_large.peak_bytes.get() / 1e7, " B a row", Some(AtMost(200.0)));

    build(&Series::default(), &small)?;
    let row_number = Cell::new(0);
    let find = |list: &str, rows: u64| {
        let key = address(row_number.replace(row_number.get() + 104_729) % rows).to_string();
        Ok(Process::run(merkle, &["prove", &tree(list), "--find", &key])?.seconds)
    };
    let [in_large, in_small] = interleave(101, [&|| find(&large, 10_000_000), &|| find(&small, 1_000)])?;
    ratio("`prove --find`", ("10,000,000 rows", in_large), ("1,000", in_small), Some(AtMost(2.0)));
    piped(merkle)
}

fn piped(merkle: &Path) -> Result<()> {
    const REPEATS: usize = 1000;
    let leaves: Vec<B256> = (0..100_000u64).map(|i| keccak256(i.to_be_bytes())).collect();
    let text: String = leaves.iter().map(|leaf| format!("{leaf}\n")).collect();
    let feed = |mut pipe: std::process::ChildStdin| {
        for _ in 0..REPEATS {
            pipe.write_all(text.as_bytes())?;
        }
        Ok(())
    };
    let process = Process::feed(merkle, &["root", "-", "--scheme", "positional"], feed)?;

    let mut accumulator = Accumulator::new(Scheme::POSITIONAL)?;
    for _ in 0..REPEATS {
        accumulator.append(&leaves)?;
    }
    ensure!(process.stdout == accumulator.root().to_string(), "the piped root is wrong");
    let measured = format!("peak, in {:.1} s", process.seconds);
    row(
        "`root`, positional, 100,000,000 hashes through a pipe",
        &measured,
        process.peak_bytes / MIB,
        " MiB",
        Some(AtMost(64.0)),
    );
    Ok(())
}

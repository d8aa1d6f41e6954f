//! Live files, as whole processes: a write to a large one beside the same write to a small one.

use std::{cell::Cell, fs, ops::Range, path::Path};

use alloy_primitives::U256;
use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::{
    measure::{MIB, Process, Target::AtMost, heading, interleave, ratio, row},
    rows::{self, path_in, write_lines},
};

const TYPES: [&str; 2] = ["--types", "address,uint256"];
const SMALL: u64 = 1_000;
const LARGE_LOG: u64 = 10_000_000;
const LARGE_MAP: u64 = 1_000_000;

fn address(row: u64) -> String {
    format!("{:#x}", rows::address(row))
}

struct Bench<'a> {
    merkle: &'a Path,
    folder: TempDir,
    /// Numbers the rows that are in no file yet, and picks among those that are.
    counter: Cell<u64>,
    peak_bytes: Cell<f64>,
}

impl Bench<'_> {
    fn path(&self, name: &str) -> Result<String> {
        path_in(&self.folder, name)
    }

    fn list(&self, rows: Range<u64>) -> Result<String> {
        let path = self.path("list.csv")?;
        write_lines(&path, "", rows, |row| format!("{},{}\n", address(row), U256::from(row + 1) << 50))?;
        Ok(path)
    }

    fn new_rows(&self, count: u64) -> Result<String> {
        let start = self.counter.replace(self.counter.get() + count);
        self.list(start..start + count)
    }

    fn some_row(&self, rows: u64) -> u64 {
        self.counter.replace(self.counter.get() + 1) * 104_729 % rows
    }

    fn run(&self, arguments: &[&str]) -> Result<Process> {
        let process = Process::run(self.merkle, arguments)?;
        self.peak_bytes.set(self.peak_bytes.get().max(process.peak_bytes));
        Ok(process)
    }

    /// Writes `file` anew. Freeing the last run's is no part of this one.
    fn build(&self, command: &[&str], list: &str, file: &str) -> Result<Process> {
        fs::remove_file(file).ok();
        self.run(&[command, &[list, "-o", file], &TYPES].concat())
    }

    /// Times `work` on the large file and the small one, given with their counts of rows.
    fn compare(
        &self,
        measure: &str,
        files: [(&str, u64); 2],
        work: impl Fn(&str, u64) -> Result<Process>,
    ) -> Result<()> {
        let [large, small] = files.map(|(file, rows)| {
            let work = &work;
            move || Ok(work(file, rows)?.seconds)
        });
        self.peak_bytes.set(0.0);
        let [large, small] = interleave(101, [&large, &small])?;
        let millions = format!("{},000,000", files[0].1.div_ceil(1_000_000));
        ratio(measure, (&millions, large), ("1,000", small), Some(AtMost(2.0)));
        row("the same, memory", "peak", self.peak_bytes.get() / MIB, " MiB", Some(AtMost(32.0)));
        Ok(())
    }
}

pub(crate) fn run(merkle: &Path) -> Result<()> {
    let bench =
        Bench { merkle, folder: tempfile::tempdir()?, counter: Cell::new(LARGE_LOG), peak_bytes: Cell::new(0.0) };
    heading("live files, whole process");
    logs(&bench)?;
    maps(&bench)
}

fn logs(bench: &Bench) -> Result<()> {
    const FROZEN: [&str; 3] = ["build", "--scheme", "positional"];
    const LIVE: [&str; 4] = ["build", "--scheme", "positional", "--live"];
    let (large, small, frozen) = (bench.path("large.log")?, bench.path("small.log")?, bench.path("large.tree")?);

    let list = bench.list(0..LARGE_LOG)?;
    let [live_time, frozen_time] = interleave(
        3,
        [&|| Ok(bench.build(&LIVE, &list, &large)?.seconds), &|| Ok(bench.build(&FROZEN, &list, &frozen)?.seconds)],
    )?;
    ratio("`build`, 10,000,000 rows", ("`--live`", live_time), ("frozen", frozen_time), Some(AtMost(4.0)));
    let [live_size, frozen_size] =
        [fs::metadata(&large)?.len(), fs::metadata(&frozen)?.len()].map(|size| size as f64 / MIB);
    let sizes = format!("`--live` {live_size:.0} MiB / frozen {frozen_size:.0} MiB");
    row("the same, disk", &sizes, live_size / frozen_size, "x", Some(AtMost(1.5)));

    let proof = |file: &str| bench.run(&["prove", file, "--find", &address(7)]).map(|process| process.stdout);
    ensure!(proof(&large)? == proof(&frozen)?, "the live file and the frozen one differ");
    fs::remove_file(frozen)?;

    let rebuild_small = || bench.build(&LIVE, &bench.list(0..SMALL)?, &small);
    rebuild_small()?;
    let files = [(large.as_str(), LARGE_LOG), (small.as_str(), SMALL)];
    // Right after a build, the rows' index entries are each in a tile of their own, which is the worst case.
    let built = Cell::new(LARGE_LOG);
    bench.compare("`truncate`, 100 rows that were built", files, |file, rows| {
        if rows == SMALL {
            rebuild_small()?;
        }
        let kept = if rows == SMALL { SMALL - 100 } else { built.replace(built.get() - 100) - 100 };
        bench.run(&["truncate", file, "--count", &kept.to_string()])
    })?;
    bench.compare("`truncate`, 100 rows that were appended", files, |file, rows| {
        bench.run(&["append", file, &bench.new_rows(100)?])?;
        let kept = if rows == SMALL { SMALL - 100 } else { built.get() };
        bench.run(&["truncate", file, "--count", &kept.to_string()])
    })?;

    rebuild_small()?;
    let files = [(large.as_str(), built.get()), (small.as_str(), SMALL)];
    bench.compare("`prove --find`", files, |file, rows| {
        bench.run(&["prove", file, "--find", &address(bench.some_row(rows))])
    })?;
    bench.compare("`append`, one row", files, |file, _| bench.run(&["append", file, &bench.new_rows(1)?]))?;
    bench.compare("`update`", files, |file, rows| {
        let (index, key) = (bench.some_row(rows).to_string(), address(bench.counter.get()));
        bench.run(&["update", file, "--index", &index, &key, "1"])
    })?;

    // Some appends pay for the index entries that those before them left waiting, so this takes the mean of many. The
    // first 200 fill the upper tiles of the index, which a build leaves empty.
    let append = |file: &str| Ok::<_, anyhow::Error>(bench.run(&["append", file, &bench.new_rows(1000)?])?.seconds);
    for _ in 0..200 {
        append(&large)?;
    }
    let (mut in_large, mut in_small) = (0.0, 0.0);
    for _ in 0..200 {
        rebuild_small()?;
        in_small += append(&small)? / 200.0;
        in_large += append(&large)? / 200.0;
    }
    ratio("`append`, 1,000 rows, mean", ("10,000,000", in_large), ("1,000", in_small), Some(AtMost(5.0)));
    Ok(())
}

fn maps(bench: &Bench) -> Result<()> {
    let (large, small) = (bench.path("large.map")?, bench.path("small.map")?);
    let files = [(large.as_str(), LARGE_MAP), (small.as_str(), SMALL)];
    for (file, keys) in files {
        let list = bench.list(0..keys)?;
        let root = bench.build(&["sparse", "build"], &list, file)?.stdout;
        ensure!(root == bench.run(&["sparse", "root", &list, TYPES[0], TYPES[1]])?.stdout, "the map's root is wrong");
    }

    bench.compare("`sparse prove`", files, |file, keys| {
        bench.run(&["sparse", "prove", file, "--key", &address(bench.some_row(keys))])
    })?;
    bench.compare("`sparse set`, one key", files, |file, _| bench.run(&["sparse", "set", file, &bench.new_rows(1)?]))
}

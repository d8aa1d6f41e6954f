//! Every proof of a million rows, written and verified, against building their tree.

use std::{cell::Cell, fs, fs::File, io, path::Path};

use anyhow::{Result, ensure};

use crate::{
    measure::{MIB, Process, Target::AtMost, heading, interleave, ratio, row},
    rows::{OPTIONS, write_list},
};

const ROWS: u64 = 1_000_000;
const RUNS: usize = 5;

/// The highest peak of memory among some runs.
#[derive(Default)]
struct Peak(Cell<f64>);

impl Peak {
    fn seconds_of(&self, process: &Process) -> f64 {
        self.0.set(self.0.get().max(process.peak_bytes));
        process.seconds
    }
}

pub(crate) fn run(merkle: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let list = write_list(&folder, ROWS, true)?;
    let [tree, lines, shards, copy] = ["tree", "jsonl", "shards", "copy"].map(|ending| format!("{list}.{ending}"));

    // Freeing the last run's files is no part of a run.
    let build = || {
        fs::remove_file(&tree).ok();
        Process::run(merkle, &[&["build", &list, "-o", &tree], &OPTIONS[..]].concat())
    };
    let export = |format: &str, output: &str| {
        fs::remove_dir_all(&shards).ok();
        Process::run(merkle, &["export", &tree, "--format", format, "-o", output])
    };
    let root = build()?.stdout;
    let build = || Ok(build()?.seconds);

    heading("every proof of 1,000,000 rows, whole process");
    for (format, output, most) in
        [("jsonl", "/dev/null", 4.0), ("openzeppelin", "/dev/null", 1.5), ("shards", &shards, 12.0)]
    {
        let peak = Peak::default();
        let [built, exported] = interleave(RUNS, [&build, &|| Ok(peak.seconds_of(&export(format, output)?))])?;
        ratio(&format!("`export --format {format}`"), ("export", exported), ("`build`", built), Some(AtMost(most)));
        row("the same, memory", "peak", peak.0.get() / ROWS as f64, " B a row", Some(AtMost(100.0)));
    }

    let plain_copy = || {
        fs::remove_dir_all(&copy).ok();
        Ok(Process::run("cp", &["-R", &shards, &copy])?.seconds)
    };
    let [exported, copied] = interleave(RUNS, [&|| Ok(export("shards", &shards)?.seconds), &plain_copy])?;
    ratio("`export --format shards`, beside the disk", ("export", exported), ("`cp -R`", copied), None);
    fs::remove_dir_all(&copy)?;

    export("jsonl", &lines)?;
    let peak = Peak::default();
    let verify = || {
        let arguments = [&["verify", "-", "--root", &root], &OPTIONS[..]].concat();
        let process =
            Process::feed(merkle, &arguments, |mut pipe| Ok(io::copy(&mut File::open(&lines)?, &mut pipe).map(drop)?))?;
        let valid = process.stdout.lines().filter(|line| line.starts_with("valid: ")).count();
        ensure!(valid as u64 == ROWS, "{valid} of {ROWS} proofs are valid");
        Ok(peak.seconds_of(&process))
    };
    let [built, verified] = interleave(RUNS, [&build, &verify])?;
    ratio("`verify`, through a pipe", ("verify", verified), ("`build`", built), Some(AtMost(8.0)));
    row("the same, memory", "peak", peak.0.get() / MIB, " MiB", Some(AtMost(100.0)));
    Ok(())
}

//! The `chain-check` command, against real anvil nodes. Without anvil, these tests fail.

mod default_run;
mod floors;
mod lists;
mod nodes;
#[cfg(unix)]
mod processes;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use merkle_core::{B256, keccak256};
use serde_json::Value;
use tempfile::TempDir;

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn chain_check() -> Command {
    Command::new(env!("CARGO_BIN_EXE_chain-check"))
}

fn leaf(number: usize) -> B256 {
    keccak256(format!("leaf{number}"))
}

/// The command, on a list of `count` hashes.
fn on_hashes(folder: &TempDir, count: usize, scheme: &str) -> Command {
    let list = folder.path().join("hashes.txt");
    fs::write(&list, (0..count).map(|number| format!("{}\n", leaf(number))).collect::<String>()).unwrap();
    let mut command = chain_check();
    command.arg(list).args(["--scheme", scheme]);
    command
}

#[track_caller]
fn stdout(output: Output, status: i32) -> String {
    assert_eq!(output.status.code(), Some(status), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn report(command: &mut Command) -> Value {
    serde_json::from_str(&stdout(command.arg("--json").output().unwrap(), 0)).unwrap()
}

#[track_caller]
fn assert_refused(output: Output, cause: &str) {
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(stderr.contains(cause), "{stderr}");
    assert_eq!(stdout(output, 2), "");
}

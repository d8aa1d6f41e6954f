//! However a run ends, its anvil ends too.

use std::{
    os::unix::fs::PermissionsExt,
    process::{Child, Stdio},
    thread,
    time::Duration,
};

use super::*;

fn wait_for<T>(what: &str, find: impl Fn() -> Option<T>) -> T {
    let poll = |_| {
        thread::sleep(Duration::from_millis(20));
        find()
    };
    (0..6000).find_map(poll).unwrap_or_else(|| panic!("never saw {what}"))
}

/// Starts `command` with an anvil that leaves its process id and its log in `folder`.
fn start(folder: &TempDir, mut command: Command) -> Child {
    let packages = fs::read_dir(project().join("node_modules/@foundry-rs")).unwrap();
    let anvil = packages.map(|package| package.unwrap().path().join("bin/anvil")).find(|binary| binary.is_file());
    let wrapper = folder.path().join("anvil");
    let script = format!("#!/bin/bash\necho $$ >pid\nexec '{}' \"$@\" > >(tee log)\n", anvil.unwrap().display());
    // Written by another process: a file that this one has open in any thread cannot be run.
    assert!(
        Command::new("sh").args(["-c", r#"printf %s "$0" >"$1""#, &script]).arg(&wrapper).status().unwrap().success()
    );
    fs::set_permissions(&wrapper, fs::Permissions::from_mode(0o755)).unwrap();
    command.env("ANVIL", wrapper).current_dir(folder).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn anvil_id(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join("pid")).unwrap().trim().to_owned()
}

fn start_and_get_busy(folder: &TempDir) -> Child {
    let child = start(folder, chain_check());
    wait_for("a call", || fs::read_to_string(folder.path().join("log")).ok().filter(|log| log.contains("eth_call")));
    assert!(is_running(&anvil_id(folder)));
    child
}

fn signal(name: &str, id: &str) {
    assert!(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, name, id]).status().unwrap().success());
}

fn is_running(id: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", id]).output().unwrap().stdout;
    state.trim_ascii().first().is_some_and(|&letter| letter != b'Z')
}

#[test]
fn anvil_has_stopped_after_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let output = start(&folder, on_hashes(&folder, 3, "flare")).wait_with_output().unwrap();
    assert!(stdout(output, 0).contains("ok: 3 proofs"));
    assert!(!is_running(&anvil_id(&folder)));
}

#[test]
fn anvil_stops_on_every_signal() {
    for (name, status) in [("INT", Some(130)), ("TERM", Some(143)), ("USR1", None), ("KILL", None)] {
        let folder = tempfile::tempdir().unwrap();
        let child = start_and_get_busy(&folder);
        signal(name, &child.id().to_string());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (status, 0), "{name}");
        wait_for("anvil stop", || (!is_running(&anvil_id(&folder))).then_some(()));
    }
}

#[test]
fn an_anvil_that_dies_is_an_error_and_no_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let child = start_and_get_busy(&folder);
    signal("KILL", &anvil_id(&folder));
    assert_refused(child.wait_with_output().unwrap(), "is not answering");
}

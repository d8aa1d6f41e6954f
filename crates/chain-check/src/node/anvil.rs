//! Finds anvil, starts it, and sees that it never outlives us.

use std::{
    env, fs,
    io::{self, BufRead, BufReader, PipeReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::node::node_modules;

/// Gas prices differ between hardforks, so figures mean nothing unless it is pinned.
pub(crate) const HARDFORK: &str = "prague";

const START_TIMEOUT: Duration = Duration::from_secs(30);
const STOP_TIMEOUT: Duration = Duration::from_secs(2);

/// A running anvil on a free loopback port, at the Prague hardfork.
///
/// It stops when this is dropped. On Unix it also stops when this process dies, even by `SIGKILL`.
///
/// ```
/// let anvil = chain_check::Anvil::start()?;
/// assert!(anvil.url().starts_with("http://127.0.0.1:"));
/// # anyhow::Ok(())
/// ```
#[derive(Debug)]
pub struct Anvil {
    child: Child,
    url: String,
}

impl Anvil {
    /// Starts the binary named by `$ANVIL`, or else the one from npm's `@foundry-rs/anvil`, or else the
    /// one on `PATH`, and waits until it listens.
    pub fn start() -> Result<Self> {
        let binary = find()?;
        let (output, writer) = io::pipe()?;
        let child = guarded(&binary)
            .args(["--host", "127.0.0.1", "--port", "0", "--accounts", "1", "--hardfork", HARDFORK])
            // Otherwise old states go to a folder in the user's home, and stay there after a kill.
            .arg("--prune-history")
            .stdin(Stdio::piped())
            .stderr(writer.try_clone()?)
            .stdout(writer)
            .spawn()
            .with_context(|| format!("cannot run {}", binary.display()))?;

        let mut anvil = Self { child, url: String::new() };
        let address = listening_address(output).with_context(|| format!("{} did not start", binary.display()))?;
        anvil.url = format!("http://{address}");
        Ok(anvil)
    }

    /// Where it answers JSON-RPC.
    pub fn url(&self) -> &str {
        &self.url
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        // The guard goes first, as it also reaches the real binary behind a launcher.
        drop(self.child.stdin.take());
        let deadline = Instant::now() + STOP_TIMEOUT;
        while cfg!(unix) && matches!(self.child.try_wait(), Ok(None)) && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(2));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Runs `binary` in a process group of its own, beside a guard that kills the group once our end of its
/// standard input closes. The kernel closes that end however we die.
#[cfg(unix)]
fn guarded(binary: &Path) -> Command {
    use std::os::unix::process::CommandExt;

    const GUARD: &str = r#"
        exec 3<&0
        { read -r _ <&3; kill -s KILL -- -$$; } >/dev/null 2>&1 &
        exec "$0" "$@" </dev/null 3<&-
    "#;
    let mut command = Command::new("/bin/sh");
    command.args(["-c", GUARD]).arg(binary).process_group(0);
    command
}

#[cfg(not(unix))]
fn guarded(binary: &Path) -> Command {
    Command::new(binary)
}

fn listening_address(output: PipeReader) -> Result<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut output = BufReader::new(output);
        let _ = sender.send(read_address(&mut output));
        // anvil logs every request, and would stall on a full pipe.
        let _ = io::copy(&mut output, &mut io::sink());
    });
    receiver.recv_timeout(START_TIMEOUT).map_err(|_| anyhow!("it was not listening after {START_TIMEOUT:?}"))?
}

fn read_address(output: impl BufRead) -> Result<String> {
    let mut said = String::new();
    for line in output.lines().map_while(Result::ok) {
        if let Some(address) = line.strip_prefix("Listening on ") {
            return Ok(address.to_owned());
        }
        said = format!("{said}\n{line}");
    }
    bail!("it exited before listening{said}")
}

fn find() -> Result<PathBuf> {
    if let Some(named) = env::var_os("ANVIL").filter(|named| !named.is_empty()).map(PathBuf::from) {
        let binary = on_path(&named).unwrap_or(named);
        ensure!(binary.is_file(), "$ANVIL names {}, which is not a file", binary.display());
        return Ok(std::path::absolute(binary)?);
    }
    let name = PathBuf::from(format!("anvil{}", env::consts::EXE_SUFFIX));
    let from_npm = node_modules::folders()
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder.join("@foundry-rs")).into_iter().flatten().flatten())
        .filter(|package| package.file_name().to_string_lossy().starts_with("anvil-"))
        .map(|package| package.path().join("bin").join(&name))
        .find(|binary| binary.is_file());
    from_npm.or_else(|| on_path(&name)).context(
        "anvil is not in $ANVIL, in node_modules or on PATH: \
         run `npm install @foundry-rs/anvil`, install Foundry, or give --rpc-url",
    )
}

/// As in a shell, only a bare name is looked up.
fn on_path(name: &Path) -> Option<PathBuf> {
    let path = env::var_os("PATH").filter(|_| name.components().count() == 1)?;
    env::split_paths(&path).map(|folder| folder.join(name)).find(|binary| binary.is_file())
}

//! Compiles other projects' verifiers from node_modules, so that none of their code ships with ours.

use std::{
    collections::{BTreeMap, HashMap},
    fs,
    io::Write,
    path::Path,
    process::{self, Command, Stdio},
};

use alloy_primitives::Bytes;
use anyhow::{Context, Result, ensure};
use merkle_core::keccak256;
use serde_json::{Value, json};

use crate::{
    cases::contracts::{Contract, EMBEDDED},
    node::node_modules,
};

const COMPILE: &str = include_str!("../../embedded/compile.cjs");

const PACKAGES: [&str; 4] =
    ["@openzeppelin/contracts", "@polytope-labs/solidity-merkle-trees", "@solarity/solidity-lib", "solady"];

/// Each package's version.
pub(crate) type Versions = BTreeMap<&'static str, String>;

pub(crate) struct Peers {
    pub(crate) versions: Versions,
    pub(crate) code: Bytes,
}

impl Peers {
    /// `None` unless one node_modules has every peer, and the compiler that built our own contracts.
    pub(crate) fn find() -> Result<Option<Self>> {
        let found = node_modules::folders().into_iter().find_map(|folder| {
            version(&folder, "solc").filter(|solc| *solc == EMBEDDED.solc)?;
            let versions = PACKAGES.iter().map(|&name| Some((name, version(&folder, name)?))).collect::<Option<_>>()?;
            Some((folder, versions))
        });
        let Some((folder, versions)) = found else { return Ok(None) };
        let code = cached_code(&folder, &versions)
            .with_context(|| format!("cannot compile the peers in {}", folder.display()))?;
        Ok(Some(Self { versions, code }))
    }

    /// What [`find`](Self::find) looks for, in words.
    pub(crate) fn requirements() -> String {
        format!("solc@{}, {}", EMBEDDED.solc, PACKAGES.join(", "))
    }
}

fn version(folder: &Path, package: &str) -> Option<String> {
    let manifest: Value = serde_json::from_slice(&fs::read(folder.join(package).join("package.json")).ok()?).ok()?;
    manifest["version"].as_str().map(str::to_owned)
}

fn cached_code(folder: &Path, versions: &Versions) -> Result<Bytes> {
    let sources = json!({ "Peers.sol": EMBEDDED.peers_source });
    let key = keccak256(json!([COMPILE, EMBEDDED.solc, EMBEDDED.settings, sources, versions]).to_string());
    let cache = folder.join(".cache/chain-check");
    let entry = cache.join(format!("{key}.json"));
    if let Ok(code) = fs::read(&entry).map_err(Into::into).and_then(|output| parse(&output)) {
        return Ok(code);
    }

    let output =
        compile(&json!({ "nodeModules": folder.to_str(), "settings": EMBEDDED.settings, "sources": sources }))?;
    // Without a cache, the next run is merely slower.
    let draft = cache.join(process::id().to_string());
    let _ =
        fs::create_dir_all(&cache).and_then(|()| fs::write(&draft, &output)).and_then(|()| fs::rename(draft, entry));
    parse(&output)
}

fn compile(input: &Value) -> Result<Vec<u8>> {
    let mut node = Command::new("node")
        .args(["--input-type=commonjs", "-e", COMPILE])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot run node")?;
    node.stdin.take().context("node has no standard input")?.write_all(input.to_string().as_bytes())?;
    let output = node.wait_with_output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

fn parse(output: &[u8]) -> Result<Bytes> {
    serde_json::from_slice::<HashMap<Contract, Bytes>>(output)?.remove(&Contract::Peers).context("solc gave no code")
}

//! A folder of claims for a static host. docs/formats.md gives its layout.

use std::{fs, io, path::Path};

use merkle_core::{keccak256, keccak256_batch};
use serde_json::{Map, Value, json};

use crate::{
    abi::Type,
    error::{Error, OnFile, Result},
    event::Event,
    jobs::{export::report_progress, prove::read_claim},
    store::{
        StoredTree,
        atomic::{draft_prefix, folder_of},
    },
};

const FORMAT: &str = "evm-merkle-shards";
const MANIFEST: &str = "manifest.json";
/// On average. A claim among a million rows takes about 1.7 kB.
const MOST_ROWS_PER_SHARD: u64 = 256;

pub(crate) fn export_shards(tree: &StoredTree, folder: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
    if tree.is_slice() {
        return Err(Error::Options(
            "shards of a slice would report the other keys as missing: export the whole tree".into(),
        ));
    }
    let folder = &fs::canonicalize(folder).unwrap_or_else(|_| folder.into());
    if folder.exists() && !is_replaceable(folder).on_file("read", folder)? {
        return Err(Error::Options(format!("{} holds other files: choose a new or an empty folder", folder.display())));
    }
    tree.check()?;
    let work = tempfile::Builder::new()
        .prefix(&draft_prefix(folder))
        .tempdir_in(folder_of(folder))
        .on_file("write", folder)?;
    let (new, old) = (work.path().join("new"), work.path().join("old"));
    fs::create_dir(&new).on_file("write", folder)?;
    let write = |name: &str, json: &[u8]| fs::write(new.join(name), json).on_file("write", folder);

    let digits = (1..8).find(|digits| tree.rows().end <= MOST_ROWS_PER_SHARD << (4 * digits)).unwrap_or(8);
    let mut rows = rows_by_prefix(tree, digits)?.into_iter().enumerate().peekable();
    let mut digests = Map::new();
    for prefix in 0..1 << (4 * digits) {
        let mut claims = Vec::new();
        while let Some((done, (_, row))) = rows.next_if(|(_, (own, _))| *own == prefix) {
            report_progress(tree, done as u64, events);
            claims.push(read_claim(tree, row.into())?);
        }
        let (name, json) = (
            format!("{prefix:0digits$x}"),
            serde_json::to_vec(&claims).map_err(io::Error::from).on_file("write", folder)?,
        );
        write(&format!("{name}.json"), &json)?;
        digests.insert(name, json!(keccak256(json)));
    }
    write(MANIFEST, format!("{}\n", manifest(tree, digits, digests)).as_bytes())?;

    // The earlier export goes into the work folder, and is removed with it.
    if folder.exists() {
        fs::rename(folder, &old).on_file("replace", folder)?;
    }
    fs::rename(&new, folder).inspect_err(|_| drop(fs::rename(&old, folder))).on_file("write", folder)
}

/// Each row under the first `digits` hex digits of its key's hash, sorted. Hashing keeps shards even
/// where keys are counters or vanity addresses.
fn rows_by_prefix(tree: &StoredTree, digits: usize) -> Result<Vec<(u32, u32)>> {
    let (format, field) = (tree.leaf_format(), tree.leaf_format().key_field());
    let mut rows = Vec::new();
    for batch in tree.batches(tree.rows()) {
        let mut hashes: Vec<_> = batch?.iter().map(|row| format.key(field, row)).collect();
        // A key that is not a single word comes hashed already.
        if matches!(format.fields[field].ty, Type::Word(_)) {
            hashes = keccak256_batch(&hashes.iter().map(|word| word.as_slice()).collect::<Vec<_>>());
        }
        let prefixes = hashes.iter().map(|hash| u32::from_be_bytes(hash.as_chunks().0[0]) >> (32 - 4 * digits));
        rows.extend(prefixes.zip(rows.len() as u32..));
    }
    rows.sort_unstable();
    Ok(rows)
}

fn manifest(tree: &StoredTree, digits: usize, digests: Map<String, Value>) -> Value {
    let (summary, format) = (tree.summary(), tree.leaf_format());
    json!({
        "format": FORMAT,
        "version": 1,
        "scheme": summary.scheme,
        "order": summary.order,
        "depth": summary.depth,
        "leaf": summary.leaf,
        "types": summary.types,
        "keyColumn": format.has_values().then(|| format.key_field()),
        "root": summary.root,
        "leafCount": summary.leaf_count,
        "rowCount": summary.row_count,
        "prefixLength": digits,
        "shards": digests,
    })
}

/// Whether the folder holds nothing but a manifest of ours and the shards that it lists.
fn is_replaceable(folder: &Path) -> io::Result<bool> {
    let manifest = fs::read(folder.join(MANIFEST)).ok().and_then(|json| serde_json::from_slice::<Value>(&json).ok());
    let manifest = manifest.filter(|manifest| manifest["format"] == FORMAT).unwrap_or_default();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        let is_shard = name.to_str().and_then(|name| manifest["shards"].get(name.strip_suffix(".json")?)).is_some();
        if !is_shard && (name != MANIFEST || manifest.is_null()) {
            return Ok(false);
        }
    }
    Ok(true)
}

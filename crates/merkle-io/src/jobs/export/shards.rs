//! A folder of claims for a static host. docs/formats.md gives its layout.

use std::{fs, io, ops::Range, path::Path};

use merkle_core::B256;
use serde_json::{Map, Value, json};

use super::{json::Json, source::Source};
use crate::{
    abi::Type,
    error::{Error, OnFile, Result, try_extend},
    event::{Event, Events},
    hashing::hash_each,
    limits::MIB,
    pipeline,
    row::Rows,
    store::{
        StoredTree,
        atomic::{draft_prefix, folder_of},
    },
};

const FORMAT: &str = "evm-merkle-shards";
const MANIFEST: &str = "manifest.json";
/// On average. A claim among a million rows takes about 1.7 kB.
const MOST_ROWS_PER_SHARD: u64 = 256;
/// The rows are read this many times, so that only the rows of that share of the shards are in memory at once.
const PASSES: u64 = 16;
/// Their files are hashed as one batch.
const SHARDS_PER_JOB: usize = 8;
/// What the npm package's `lookup` reads by default.
const LOOKUP_BYTES: usize = 16 * MIB;
const LOOKUP_ITEMS: usize = LOOKUP_BYTES / 64;

pub(crate) fn export_shards(tree: &StoredTree, folder: &Path, events: Events) -> Result<()> {
    if tree.is_slice() {
        return Err(Error::Options(
            "shards of a slice would report the other keys as missing: export the whole tree".into(),
        ));
    }
    let folder = &fs::canonicalize(folder).unwrap_or_else(|_| folder.into());
    if folder.exists() && !is_replaceable(folder).on_file("read", folder)? {
        return Err(Error::Options(format!("{} holds other files: choose a new or an empty folder", folder.display())));
    }
    let source = Source::new(tree, events)?;

    let work = tempfile::Builder::new()
        .prefix(&draft_prefix(folder))
        .tempdir_in(folder_of(folder))
        .on_file("write", folder)?;
    let (new, old) = (work.path().join("new"), work.path().join("old"));
    fs::create_dir(&new).on_file("write", folder)?;
    let digits = (1..8).find(|digits| tree.rows().end <= MOST_ROWS_PER_SHARD << (4 * digits)).unwrap_or(8);
    Writer { source: &source, digits, draft: &new, folder }.write_all(events)?;

    // The earlier export goes into the work folder, and is removed with it.
    if folder.exists() {
        fs::rename(folder, &old).on_file("replace", folder)?;
    }
    fs::rename(&new, folder).inspect_err(|_| drop(fs::rename(&old, folder))).on_file("write", folder)
}

struct Writer<'a> {
    source: &'a Source<'a>,
    /// The hex digits in a prefix.
    digits: usize,
    draft: &'a Path,
    /// Where the draft will go.
    folder: &'a Path,
}

#[derive(Default)]
struct NumberedRows {
    numbers: Vec<u32>,
    rows: Rows,
}

struct Shard {
    name: String,
    content: NumberedRows,
}

struct Written {
    name: String,
    digest: B256,
    row_count: usize,
    is_too_large: bool,
}

impl Writer<'_> {
    fn write_all(&self, events: Events) -> Result<()> {
        let prefixes = self.prefixes()?;
        let shards_per_pass = (1 << (4 * self.digits)) / PASSES;

        let (mut digests, mut done, mut too_large) = (Map::new(), 0, None);
        for pass in 0..PASSES {
            let shards = self.gather(pass * shards_per_pass..(pass + 1) * shards_per_pass, &prefixes)?;
            let mut jobs = shards.chunks(SHARDS_PER_JOB);
            let note = |written: Result<Vec<Written>>| {
                for Written { name, digest, row_count, is_too_large } in written? {
                    if is_too_large {
                        too_large.get_or_insert(format!("{name}.json"));
                    }
                    digests.insert(name, json!(digest));
                    done += row_count as u64;
                }
                events(self.source.progress(done));
                Ok(())
            };
            pipeline::run(|| Ok(jobs.next()), |shards| self.write_shards(shards), note)?;
        }

        let manifest = format!("{}\n", self.manifest(digests));
        self.write(MANIFEST, manifest.as_bytes())?;
        if let Some(name) = too_large.or(is_too_large(manifest.as_bytes()).then(|| MANIFEST.into())) {
            events(Event::Warning(format!(
                "{name} is larger than `lookup` reads by default: give it a higher maxBytes. If many rows share \
                 their key, put the account first in --key"
            )));
        }
        Ok(())
    }

    /// For each row, the first digits of its key's hash. Hashing keeps shards even where keys are counters or
    /// vanity addresses.
    fn prefixes(&self) -> Result<Vec<u32>> {
        let (format, field) = (self.source.tree.leaf_format(), self.source.tree.key()[0]);
        let prefix = |hash: B256| u32::from_be_bytes(hash.as_chunks().0[0]) >> (32 - 4 * self.digits);

        let mut prefixes = Vec::new();
        self.source.scan(
            |_, rows| {
                let keys: Vec<B256> = rows.iter().map(|row| format.key(field, row)).collect();
                Ok(match format.fields[field].ty {
                    Type::Word(_) => hash_each(&keys),
                    // Any other key comes hashed already.
                    _ => keys,
                })
            },
            |hashes| try_extend(&mut prefixes, hashes.into_iter().map(prefix)),
        )?;
        Ok(prefixes)
    }

    /// The shards of the `wanted` prefixes.
    fn gather(&self, wanted: Range<u64>, prefixes: &[u32]) -> Result<Vec<Shard>> {
        let named = |prefix| Shard { name: format!("{prefix:00$x}", self.digits), content: NumberedRows::default() };
        let mut shards: Vec<Shard> = wanted.clone().map(named).collect();
        let prefix = |number: u32| u64::from(prefixes[number as usize]);

        self.source.scan(
            |numbers, rows| {
                let mut kept = NumberedRows::default();
                for (number, row) in numbers.zip(rows.iter()) {
                    if wanted.contains(&prefix(number as u32)) {
                        kept.push(number as u32, row);
                    }
                }
                Ok(kept)
            },
            |kept| {
                for (&number, row) in kept.numbers.iter().zip(kept.rows.iter()) {
                    shards[(prefix(number) - wanted.start) as usize].content.push(number, row);
                }
                Ok(())
            },
        )?;
        Ok(shards)
    }

    fn write_shards(&self, shards: &[Shard]) -> Result<Vec<Written>> {
        let mut files = Vec::new();
        for Shard { name, content } in shards {
            let mut json = Json::default();
            let values = self.source.print_values(&content.rows)?;
            json.text("[");
            for (place, (&number, values)) in content.numbers.iter().zip(values.iter()).enumerate() {
                if place > 0 {
                    json.text(",");
                }
                self.source.print_claim(number.into(), values, &mut json)?;
            }
            json.text("]");
            self.write(&format!("{name}.json"), &json.0)?;
            json.0.shrink_to_fit();
            files.push(json.0);
        }

        let digests = hash_each(&files);
        let written = shards.iter().zip(files).zip(digests).map(|((shard, file), digest)| Written {
            name: shard.name.clone(),
            digest,
            row_count: shard.content.numbers.len(),
            is_too_large: is_too_large(&file),
        });
        Ok(written.collect())
    }

    fn write(&self, name: &str, json: &[u8]) -> Result<()> {
        fs::write(self.draft.join(name), json).on_file("write", self.folder)
    }

    fn manifest(&self, digests: Map<String, Value>) -> Value {
        let tree = self.source.tree;
        let (summary, key) = (tree.summary(), tree.key());
        let mut manifest = json!({
            "format": FORMAT,
            // A reader of version 1 would take the padding for zero.
            "version": if summary.padding.is_some() { 2 } else { 1 },
            "scheme": summary.scheme,
            "order": summary.order,
            "depth": summary.depth,
            "leaf": summary.leaf,
            "types": summary.types,
            "keyColumn": tree.leaf_format().has_values().then(|| key[0]),
            "root": summary.root,
            "leafCount": summary.leaf_count,
            "rowCount": summary.row_count,
            "prefixLength": self.digits,
        });
        if key.len() > 1 {
            manifest["keyColumns"] = json!(key);
        }
        if let Some(padding) = summary.padding {
            manifest["padding"] = json!(padding);
        }
        manifest["shards"] = digests.into();
        manifest
    }
}

impl NumberedRows {
    fn push(&mut self, number: u32, row: &[u8]) {
        self.numbers.push(number);
        self.rows.push(row);
    }
}

fn is_too_large(json: &[u8]) -> bool {
    // An item takes at least two bytes, so most files need no count.
    let has_too_many_items = || memchr::memchr3_iter(b',', b'[', b'{', json).count() > LOOKUP_ITEMS;
    json.len() > LOOKUP_BYTES || json.len() > 2 * LOOKUP_ITEMS && has_too_many_items()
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

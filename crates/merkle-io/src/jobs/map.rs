//! A live map: a sparse tree on disk.

use std::{
    io::{BufWriter, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use alloy_primitives::B256;
use merkle_core::SparseSibling;
use serde::Serialize;

use super::{
    edit::decimals_after,
    log::draft_of_new,
    sparse::{Entries, Sibling, SparseClaim, parse_key, require_pair},
};
use crate::{
    abi::Types,
    error::{OnFile, Result},
    event::Event,
    list::ReadOptions,
    store::{
        Kind,
        atomic::{self, Draft},
        is_tree_file,
        live::{MapChange, StoredMap, Tiles},
        not_found,
    },
};

/// A sparse tree in a live file, with the roots and proofs of a [`SparseList`](crate::SparseList). A write is whole or
/// absent, waits for any other writer, and is on the disk once it returns. Other threads can read meanwhile.
///
/// While it is open, nothing else in this process may open the file by other means: see [`LiveLog`](crate::LiveLog).
///
/// ```
/// use merkle_core::B256;
/// use merkle_io::LiveMap;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("balances.map");
/// let map = LiveMap::create(&path, &"uint256,uint256".parse()?)?;
/// let [one, two] = [1, 2].map(B256::with_last_byte);
/// let root = map.write(&[(one, Some(two)), (two, Some(two)), (two, None)])?;
///
/// let claims = map.claims(&[map.key("1")?, two])?;
/// assert_eq!((claims[0].value, claims[1].value), (Some(two), None));
/// assert!(claims.iter().all(|claim| claim.verify(root).valid));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LiveMap {
    path: PathBuf,
    writer: Arc<Tiles>,
    types: Types,
}

/// One write to a map, with all that a contract that stores only the root needs to replay it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct SparseWrite {
    /// The key, with its value and its proof before the write.
    #[serde(flatten)]
    pub before: SparseClaim,
    /// For a removal, what the key's nearest sibling is made of, unless the key was the only one.
    #[serde(serialize_with = "serialize_sibling")]
    pub sibling: Option<SparseSibling>,
    /// `None` for a removal.
    pub new_value: Option<B256>,
    /// The root after the write.
    pub new_root: B256,
}

fn serialize_sibling<S: serde::Serializer>(sibling: &Option<SparseSibling>, serializer: S) -> Result<S::Ok, S::Error> {
    sibling.map(Sibling::from).serialize(serializer)
}

impl LiveMap {
    /// Starts an empty map. `types` are the key's and the value's. Fails if there is a file at `path`.
    pub fn create(path: &Path, types: &Types) -> Result<Self> {
        require_pair(types)?;
        StoredMap::create(draft_of_new(path)?, types.clone(), vec![None; 2], Vec::new(), &mut |_| {})?;
        Self::open(path)
    }

    /// Writes the map of a list, which may be empty and must not repeat a key, and gives its root. Until it succeeds, a
    /// file that is already at `path` stays as it is.
    pub fn build(
        list: &Path,
        types: &Types,
        read: &ReadOptions,
        path: &Path,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        atomic::refuse_to_overwrite(list, path)?;
        let draft = Draft::new(path)?;
        let Entries { pairs, rules } = Entries::read(list, types, read, true, events)?;
        if pairs.is_empty() {
            events(Event::Warning("the list has no rows, so the map starts empty".into()));
        }

        let mut types = types.clone();
        for (field, name) in types.0.iter_mut().zip(rules.names) {
            field.name = name;
        }
        events(Event::stage("hashing"));
        StoredMap::create(draft, types, rules.decimals, settings(pairs), events)
    }

    /// Whether `path` is for [`open`](Self::open) to read or refuse, rather than a list.
    pub fn is_candidate(path: &Path) -> bool {
        is_tree_file(path)
    }

    /// Opens a live map.
    pub fn open(path: &Path) -> Result<Self> {
        let writer = Tiles::open(path, Kind::Map)?;
        let types = StoredMap::types_in(&writer)?;
        Ok(Self { path: std::path::absolute(path).on_file("open", path)?, writer, types })
    }

    /// The types of the key and the value.
    pub fn types(&self) -> &Types {
        &self.types
    }

    /// The word of a key that is written as in a list.
    pub fn key(&self, text: &str) -> Result<B256> {
        parse_key(&self.types, text)
    }

    /// The root now.
    pub fn root(&self) -> Result<B256> {
        Ok(self.snapshot()?.root())
    }

    /// The claims for these keys, all under the same root. Each has been verified.
    pub fn claims(&self, keys: &[B256]) -> Result<Vec<SparseClaim>> {
        let map = self.snapshot()?;
        let claim =
            |&key: &B256| map.look_up(key).map(|found| SparseClaim::new(map.root(), key, found.value, found.proof));
        keys.iter().map(claim).collect()
    }

    /// Gives each key its value, in order, and returns the new root. `None` removes a key, if it is there.
    pub fn write(&self, changes: &[(B256, Option<B256>)]) -> Result<B256> {
        StoredMap::write(&self.writer, &mut |_| {}, |map, _| apply(map, changes.to_vec(), None))
    }

    /// As [`write`](Self::write), with the proof of each write. The removal of a key that is not there has none.
    pub fn write_with_proofs(&self, changes: &[(B256, Option<B256>)]) -> Result<Vec<SparseWrite>> {
        StoredMap::write(&self.writer, &mut |_| {}, |map, _| {
            changes.iter().filter_map(|&change| replayable(map, change).transpose()).collect()
        })
    }

    /// Sets the keys of a list, which must not repeat one, and gives the new root. The file `proofs` gets a
    /// [`SparseWrite`] of each row as a line of JSON, and is on the disk before the map changes.
    pub fn set(
        &self,
        list: &Path,
        read: &ReadOptions,
        proofs: Option<&Path>,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        if let Some(proofs) = proofs {
            atomic::refuse_to_overwrite(list, proofs)?;
        }
        let Entries { pairs, rules } = Entries::read(list, &self.types, read, false, events)?;
        StoredMap::write(&self.writer, events, |map, _| {
            map.decimals = decimals_after(&map.decimals, &rules.decimals, |field| rules.label(field))?;
            apply(map, settings(pairs), self.draft(proofs)?)
        })
    }

    /// Removes keys that are written as in a list, and gives the new root. Fails with
    /// [`NotFound`](crate::Error::NotFound) unless all are there. `proofs` is as in [`set`](Self::set).
    pub fn remove(
        &self,
        keys: &[impl AsRef<str>],
        proofs: Option<&Path>,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        StoredMap::write(&self.writer, events, |map, _| {
            let mut changes = Vec::new();
            for text in keys {
                let key = self.key(text.as_ref())?;
                if map.look_up(key)?.value.is_none() {
                    return Err(not_found(text.as_ref(), "map", String::new()));
                }
                changes.push((key, None));
            }
            apply(map, changes, self.draft(proofs)?)
        })
    }

    fn snapshot(&self) -> Result<StoredMap> {
        StoredMap::read(Tiles::snapshot(&self.path, self.writer.name(), Kind::Map)?)
    }

    fn draft(&self, proofs: Option<&Path>) -> Result<Option<Draft>> {
        let Some(proofs) = proofs else { return Ok(None) };
        atomic::refuse_to_overwrite(&self.path, proofs)?;
        Draft::of_export(proofs).map(Some)
    }
}

fn settings(pairs: Vec<(B256, B256)>) -> Vec<MapChange> {
    pairs.into_iter().map(|(key, value)| (key, Some(value))).collect()
}

/// Gives the new root. Proofs cannot be made after the fact, so their file goes first.
fn apply(map: &mut StoredMap, changes: Vec<MapChange>, proofs: Option<Draft>) -> Result<B256> {
    let Some(draft) = proofs else {
        map.apply(changes)?;
        return Ok(map.root());
    };

    let mut out = BufWriter::new(draft.file());
    for change in changes {
        if let Some(write) = replayable(map, change)? {
            let json = serde_json::to_writer(&mut out, &write).map_err(std::io::Error::from);
            json.and_then(|()| out.write_all(b"\n")).on_file("write", draft.destination())?;
        }
    }
    out.flush().on_file("write", draft.destination())?;
    drop(out);
    draft.commit()?;
    Ok(map.root())
}

/// Makes one change, and checks that its proof replays it. `None` if there is nothing to remove.
fn replayable(map: &mut StoredMap, (key, new_value): MapChange) -> Result<Option<SparseWrite>> {
    let (root, found) = (map.root(), map.look_up(key)?);
    let sibling = if new_value.is_none() { map.sibling(&found)? } else { None };
    if found.value.is_none() && new_value.is_none() {
        return Ok(None);
    }
    let before = SparseClaim::new(root, key, found.value, found.proof);

    map.apply(vec![(key, new_value)])?;
    map.vouch(before.replay(root, new_value, sibling) == Some(map.root()))?;
    Ok(Some(SparseWrite { before, sibling, new_value, new_root: map.root() }))
}

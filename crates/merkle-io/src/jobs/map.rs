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
    event::{Event, Events},
    read::ReadOptions,
    store::{
        Expected, Kind,
        atomic::{self, Draft},
        is_tree_file, keep,
        live::{self, MapChange, StoredMap, Tiles},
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
    /// file that is already at `path` stays as it is. A live file there is then kept as `FILE.replaced`.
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
        let writer = live::open_to_write(path, Kind::Map)?;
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
        self.write_if(&Expected::default(), changes)
    }

    /// As [`write`](Self::write), if the map is as `expected`.
    pub fn write_if(&self, expected: &Expected, changes: &[(B256, Option<B256>)]) -> Result<B256> {
        self.change(expected, None, &mut |_| {}, |_| Ok(changes.to_vec()))
    }

    /// As [`write`](Self::write), with the proof of each write. The removal of a key that is not there has none.
    pub fn write_with_proofs(&self, changes: &[(B256, Option<B256>)]) -> Result<Vec<SparseWrite>> {
        self.write_with_proofs_if(&Expected::default(), changes)
    }

    /// As [`write_with_proofs`](Self::write_with_proofs), if the map is as `expected`.
    pub fn write_with_proofs_if(
        &self,
        expected: &Expected,
        changes: &[(B256, Option<B256>)],
    ) -> Result<Vec<SparseWrite>> {
        let change =
            |map: &mut StoredMap| changes.iter().filter_map(|&change| replayable(map, change).transpose()).collect();
        StoredMap::write(&self.writer, expected, &mut |_| {}, change, |_, writes, _| Ok(writes))
    }

    /// Sets the keys of a list, which must not repeat one, and gives the new root. The file `proofs` gets a
    /// [`SparseWrite`] of each row as a line of JSON, and is on the disk before the map changes. An earlier file of
    /// that name is kept as `FILE.replaced`, since its proofs cannot be made again.
    pub fn set(
        &self,
        list: &Path,
        read: &ReadOptions,
        proofs: Option<&Path>,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        self.set_if(&Expected::default(), list, read, proofs, events)
    }

    /// As [`set`](Self::set), if the map is as `expected`.
    pub fn set_if(
        &self,
        expected: &Expected,
        list: &Path,
        read: &ReadOptions,
        proofs: Option<&Path>,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        if let Some(proofs) = proofs {
            atomic::refuse_to_overwrite(list, proofs)?;
        }
        let Entries { pairs, rules } = Entries::read(list, &self.types, read, false, events)?;
        self.change(expected, proofs, events, |map| {
            map.decimals = decimals_after(&map.decimals, &rules.decimals, |field| rules.label(field))?;
            Ok(settings(pairs))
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
        self.remove_if(&Expected::default(), keys, proofs, events)
    }

    /// As [`remove`](Self::remove), if the map is as `expected`.
    pub fn remove_if(
        &self,
        expected: &Expected,
        keys: &[impl AsRef<str>],
        proofs: Option<&Path>,
        events: &mut dyn FnMut(Event),
    ) -> Result<B256> {
        self.change(expected, proofs, events, |map| {
            let mut changes = Vec::new();
            for text in keys {
                let key = self.key(text.as_ref())?;
                if map.look_up(key)?.value.is_none() {
                    return Err(not_found(text.as_ref(), "map", String::new()));
                }
                changes.push((key, None));
            }
            Ok(changes)
        })
    }

    /// Makes the changes that `choose` gives, and returns the new root.
    fn change(
        &self,
        expected: &Expected,
        proofs: Option<&Path>,
        events: Events,
        choose: impl FnOnce(&mut StoredMap) -> Result<Vec<MapChange>>,
    ) -> Result<B256> {
        let change = |map: &mut StoredMap| {
            let changes = choose(map)?;
            let Some(proofs) = proofs else { return map.apply(changes).map(|()| None) };
            atomic::refuse_to_overwrite(&self.path, proofs)?;
            apply_with_proofs(map, changes, Draft::of_export(proofs)?).map(Some)
        };
        StoredMap::write(&self.writer, expected, events, change, |root, proofs: Option<Draft>, events| {
            // Proofs cannot be made after the fact, so their file goes first.
            if let Some(draft) = proofs {
                draft.sync()?;
                keep(draft.destination(), &[], events)?;
                draft.commit()?;
            }
            Ok(root)
        })
    }

    fn snapshot(&self) -> Result<StoredMap> {
        StoredMap::read(live::open_snapshot(&self.path, self.writer.name(), Kind::Map)?)
    }
}

fn settings(pairs: Vec<(B256, B256)>) -> Vec<MapChange> {
    pairs.into_iter().map(|(key, value)| (key, Some(value))).collect()
}

/// Writes the proof of each change into `draft`, and gives that back.
fn apply_with_proofs(map: &mut StoredMap, changes: Vec<MapChange>, draft: Draft) -> Result<Draft> {
    let mut out = BufWriter::new(draft.file());
    for change in changes {
        if let Some(write) = replayable(map, change)? {
            let json = serde_json::to_writer(&mut out, &write).map_err(std::io::Error::from);
            json.and_then(|()| out.write_all(b"\n")).on_file("write", draft.destination())?;
        }
    }
    out.flush().on_file("write", draft.destination())?;
    drop(out);
    Ok(draft)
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

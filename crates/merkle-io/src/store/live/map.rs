//! A sparse tree in tiles. Each tile is held to the hash above it as it is read, and so to the root.

use std::{collections::BTreeMap, sync::Arc};

use alloy_primitives::{B256, U256};
use merkle_core::{SparseProof, SparseSibling};
use serde::{Deserialize, Serialize};

use super::{
    subtree::{Content, ENTRIES_PER_TILE, Entry, LEVELS_PER_TILE, Place, SLOTS_PER_TILE, Slot, Subtree, path},
    tiles::{Tile, Tiles},
};
use crate::{
    abi::{Type, Types},
    error::{Error, Result},
    event::Events,
    store::{Expected, Guard, Kind, atomic::Draft},
};

/// A key and its new value. `None` removes it.
pub(crate) type MapChange = (B256, Option<B256>);

/// One state of a live map.
pub(crate) struct StoredMap {
    tiles: Arc<Tiles>,
    /// The key's and the value's, with the names of their columns.
    types: Types,
    pub(crate) decimals: Vec<Option<u8>>,
    root: Slot,
    last_tile: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Metadata {
    types: Vec<String>,
    names: Vec<Option<String>>,
    decimals: Vec<Option<u8>>,
    root: Slot,
    last_tile: u64,
}

/// Where the path of a key ends.
pub(crate) struct Lookup {
    pub(crate) value: Option<B256>,
    pub(crate) proof: SparseProof,
    nearest_sibling: Option<Subtree>,
}

impl StoredMap {
    /// Writes a new map, and gives its root.
    pub(crate) fn create(
        draft: Draft,
        types: Types,
        decimals: Vec<Option<u8>>,
        changes: Vec<MapChange>,
        events: Events,
    ) -> Result<B256> {
        Tiles::create(draft, Kind::Map, events, |tiles, _| {
            let mut map = Self { tiles: tiles.clone(), types, decimals, root: Slot::default(), last_tile: 0 };
            map.apply(changes)?;
            map.save()?;
            Ok(map.root())
        })
    }

    pub(crate) fn read(tiles: Arc<Tiles>) -> Result<Self> {
        let map = Self::described(tiles)?;
        map.load(map.root, Place::default())?;
        Ok(map)
    }

    /// They never change, so this needs no transaction.
    pub(crate) fn types_in(tiles: &Arc<Tiles>) -> Result<Types> {
        Ok(Self::described(tiles.clone())?.types)
    }

    fn described(tiles: Arc<Tiles>) -> Result<Self> {
        let unreadable = || tiles.damaged("its metadata cannot be read");
        let metadata = serde_json::from_slice(&tiles.get(Tile::Metadata)?).map_err(|_| unreadable())?;
        let Metadata { types, names, decimals, root, last_tile } = metadata;
        let mut types: Types = types.join(",").parse().map_err(|_| unreadable())?;
        if !Self::can_hold(&types) || names.len() != 2 || decimals.len() != 2 || last_tile >= 1 << 57 {
            return Err(unreadable());
        }

        for (field, name) in types.0.iter_mut().zip(names) {
            field.name = name;
        }
        Ok(Self { tiles, types, decimals, root, last_tile })
    }

    /// Runs `change` in one transaction, after any other writer's. Once this returns, the write is on the disk.
    /// `before_commit` runs when nothing can refuse the write any more, with what `change` gave.
    pub(crate) fn write<C, T>(
        tiles: &Arc<Tiles>,
        expected: &Expected,
        events: Events,
        change: impl FnOnce(&mut Self) -> Result<C>,
        before_commit: impl FnOnce(B256, C, Events) -> Result<T>,
    ) -> Result<T> {
        tiles.write(events, |events| {
            let mut map = Self::read(tiles.clone())?;
            let guard = Guard::new(expected, map.count(), map.root())?;
            let changed = change(&mut map)?;
            guard.check_new_root(map.root())?;
            map.save()?;
            before_commit(map.root(), changed, events)
        })
    }

    fn save(&self) -> Result<()> {
        let metadata = Metadata {
            types: self.types.canonical(),
            names: self.types.0.iter().map(|field| field.name.clone()).collect(),
            decimals: self.decimals.clone(),
            root: self.root,
            last_tile: self.last_tile,
        };
        self.tiles.put(Tile::Metadata, &serde_json::to_vec(&metadata).expect("it has only strings, numbers and lists"))
    }

    /// Whether these are two types of one word each.
    pub(crate) fn can_hold(types: &Types) -> bool {
        types.0.len() == 2 && types.0.iter().all(|field| matches!(field.ty, Type::Word(_)))
    }

    pub(crate) fn root(&self) -> B256 {
        self.root.hash
    }

    /// The number of entries.
    pub(super) fn count(&self) -> u64 {
        self.root.count
    }

    /// Reads every tile, which holds it to the root.
    pub(super) fn check_tiles(&self) -> Result<()> {
        let mut pending = vec![(self.root, Place::default())];
        while let Some((slot, place)) = pending.pop() {
            if let Content::Slots(slots) = self.load(slot, place)?.content {
                let children = slots.into_iter().enumerate().filter(|(_, child)| child.count > 0);
                pending.extend(children.map(|(turn, child)| (child, place.below(turn, LEVELS_PER_TILE))));
            }
        }
        Ok(())
    }

    /// Fails unless `holds`, which says that a proof led to the root.
    pub(crate) fn vouch(&self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.inconsistent()) }
    }

    fn inconsistent(&self) -> Error {
        self.tiles.damaged("its entries do not give its root")
    }

    /// The proof has been verified.
    pub(crate) fn look_up(&self, key: B256) -> Result<Lookup> {
        let (mut subtree, mut nearest_sibling) = (self.load(self.root, Place::default())?, None);
        let mut proof = SparseProof { bitmap: U256::ZERO, siblings: Vec::new(), neighbour: None };
        let mut depth = 0;
        while subtree.count() > 1 {
            let [left, right] = subtree.halves();
            let (own, sibling) = if subtree.place.turn(key, 1) == 0 { (left, right) } else { (right, left) };
            if sibling.count() > 0 {
                proof.bitmap.set_bit(depth, true);
                proof.siblings.insert(0, sibling.hash());
            }
            (subtree, nearest_sibling, depth) = (self.enter(own)?, Some(sibling), depth + 1);
        }

        let end = only_entry(&subtree);
        let value = end.filter(|entry| entry.key == key).map(|entry| entry.value);
        proof.neighbour = end.filter(|entry| entry.key != key).map(|entry| (entry.key, entry.value));
        self.vouch(match value {
            Some(value) => proof.verify_presence(self.root(), key, value),
            None => proof.verify_absence(self.root(), key),
        })?;
        Ok(Lookup { value, proof, nearest_sibling })
    }

    /// What the nearest sibling on a path is made of. Ask before the map changes.
    pub(crate) fn sibling(&self, lookup: &Lookup) -> Result<Option<SparseSibling>> {
        let Some(sibling) = &lookup.nearest_sibling else { return Ok(None) };
        let sibling = self.enter(sibling.clone())?;
        if sibling.count() < 2 {
            return Ok(only_entry(&sibling).map(|Entry { key, value }| SparseSibling::Leaf { key, value }));
        }
        let [left, right] = sibling.halves().map(|half| half.hash());
        Ok(Some(SparseSibling::Branch { left, right }))
    }

    /// Makes the changes, of which the last counts where several have one key.
    pub(crate) fn apply(&mut self, mut changes: Vec<MapChange>) -> Result<()> {
        changes.sort_by_cached_key(|&(key, _)| path(key));
        self.root = self.change(self.root, Place::default(), &changes)?;
        Ok(())
    }

    /// Gives the subtree's new slot. `changes` are from left to right.
    fn change(&mut self, slot: Slot, place: Place, changes: &[MapChange]) -> Result<Slot> {
        let mut slots = match self.load(slot, place)?.content {
            Content::Slots(slots) => slots,
            Content::Entries(entries) => return self.store_entries(slot, place, &merge(entries, changes)),
        };
        let turn = |&(key, _): &MapChange| place.turn(key, LEVELS_PER_TILE);
        for run in changes.chunk_by(|a, b| turn(a) == turn(b)) {
            let turn = turn(&run[0]);
            self.check_gap(&slots, place, turn)?;
            slots[turn] = self.change(slots[turn], place.below(turn, LEVELS_PER_TILE), run)?;
            self.check_gap(&slots, place, turn)?;
        }

        let subtree = Subtree { place, content: Content::Slots(slots.clone()) };
        if subtree.count() > ENTRIES_PER_TILE {
            return self.store(slot, &subtree);
        }

        // So few are left that they move up into this tile.
        let mut entries = Vec::new();
        for (turn, child) in slots.into_iter().enumerate().filter(|(_, child)| child.count > 0) {
            if let Content::Entries(more) = self.load(child, place.below(turn, LEVELS_PER_TILE))?.content {
                entries.extend(more);
            }
            self.tiles.delete(Tile::Subtree(child.tile))?;
        }
        self.store_entries(slot, place, &entries)
    }

    /// If the slot at `turn` is empty, reads the nearest that is not. A lone entry there moves up through the gap with
    /// the same hash, so the root vouches for neither that slot's count nor its place. Only its tile does.
    fn check_gap(&self, slots: &[Slot], place: Place, turn: usize) -> Result<()> {
        let nearest = (0..SLOTS_PER_TILE).filter(|&other| slots[other].count > 0).min_by_key(|other| other ^ turn);
        if let Some(nearest) = nearest.filter(|&nearest| nearest != turn) {
            self.load(slots[nearest], place.below(nearest, LEVELS_PER_TILE))?;
        }
        Ok(())
    }

    /// Stores entries in the place of `old`, over as many tiles as they need.
    fn store_entries(&mut self, old: Slot, place: Place, entries: &[Entry]) -> Result<Slot> {
        if entries.len() as u64 <= ENTRIES_PER_TILE {
            return self.store(old, &Subtree { place, content: Content::Entries(entries.to_vec()) });
        }
        let mut slots = vec![Slot::default(); SLOTS_PER_TILE];
        let turn = |entry: &Entry| place.turn(entry.key, LEVELS_PER_TILE);
        for run in entries.chunk_by(|a, b| turn(a) == turn(b)) {
            let turn = turn(&run[0]);
            slots[turn] = self.store_entries(Slot::default(), place.below(turn, LEVELS_PER_TILE), run)?;
        }
        self.store(old, &Subtree { place, content: Content::Slots(slots) })
    }

    fn store(&mut self, old: Slot, subtree: &Subtree) -> Result<Slot> {
        if subtree.count() == 0 {
            if old.count > 0 {
                self.tiles.delete(Tile::Subtree(old.tile))?;
            }
            return Ok(Slot::default());
        }

        let mut tile = old.tile;
        if old.count == 0 {
            self.last_tile += 1;
            tile = self.last_tile;
        }
        self.tiles.put(Tile::Subtree(tile), &subtree.encode())?;
        Ok(Slot { hash: subtree.hash(), count: subtree.count(), tile })
    }

    /// Reads on into the next tile, if the subtree is no more than a slot.
    fn enter(&self, subtree: Subtree) -> Result<Subtree> {
        match subtree.only_slot() {
            Some((slot, place)) => self.load(slot, place),
            None => Ok(subtree),
        }
    }

    fn load(&self, slot: Slot, place: Place) -> Result<Subtree> {
        let tile = Tile::Subtree(slot.tile);
        let bytes = if slot.count == 0 { Arc::default() } else { self.tiles.get(tile)? };
        Subtree::decode(&bytes, slot, place).ok_or_else(|| self.inconsistent())
    }
}

fn only_entry(subtree: &Subtree) -> Option<Entry> {
    match &subtree.content {
        Content::Entries(entries) => entries.first().copied(),
        Content::Slots(_) => None,
    }
}

/// The entries after the changes, from left to right.
fn merge(entries: Vec<Entry>, changes: &[MapChange]) -> Vec<Entry> {
    let mut by_path: BTreeMap<U256, Entry> = entries.into_iter().map(|entry| (path(entry.key), entry)).collect();
    for &(key, value) in changes {
        match value {
            Some(value) => by_path.insert(path(key), Entry { key, value }),
            None => by_path.remove(&path(key)),
        };
    }
    by_path.into_values().collect()
}

//! A part of a sparse tree, as one tile of a live map holds it. No storage here.
//!
//! A subtree with few entries is just those entries. A larger one is the 16 subtrees four levels down, as *slots*.

use alloy_primitives::{B256, U256};
use merkle_core::keccak256;
use serde::{Deserialize, Serialize};

use crate::store::little_endian;

/// A proof hashes them all, at about 2.4 hashes each.
pub(super) const ENTRIES_PER_TILE: u64 = 32;
pub(super) const LEVELS_PER_TILE: usize = 4;
pub(super) const SLOTS_PER_TILE: usize = 1 << LEVELS_PER_TILE;
const SLOT_BYTES: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) key: B256,
    pub(super) value: B256,
}

/// Stands for a subtree in another tile. All zero if that is empty, and so has no tile.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Slot {
    pub(super) hash: B256,
    pub(super) count: u64,
    pub(super) tile: u64,
}

/// The way from the root to a subtree.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    depth: usize,
    /// Its turns, as the leading bits.
    turns: U256,
}

#[derive(Clone)]
pub(super) struct Subtree {
    pub(super) place: Place,
    pub(super) content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    /// From left to right.
    Entries(Vec<Entry>),
    /// From left to right: 16, or the 8, 4, 2 or 1 under a node within the tile.
    Slots(Vec<Slot>),
}

/// A key's turns from the root. In this order, each subtree's keys are one run.
pub(super) fn path(key: B256) -> U256 {
    U256::from_be_bytes(key.0).reverse_bits()
}

impl Place {
    /// Which of the subtrees `levels` down has `key`, from the left.
    pub(super) fn turn(self, key: B256, levels: usize) -> usize {
        (path(key) << self.depth >> (256 - levels)).to()
    }

    pub(super) fn below(self, turn: usize, levels: usize) -> Self {
        let depth = self.depth + levels;
        Self { depth, turns: self.turns | U256::from(turn) << (256 - depth) }
    }

    fn leads_to(self, key: B256) -> bool {
        (path(key) ^ self.turns).leading_zeros() >= self.depth
    }
}

impl Subtree {
    /// `None` unless `bytes` are the subtree that `slot` stands for.
    pub(super) fn decode(bytes: &[u8], slot: Slot, place: Place) -> Option<Self> {
        let content = if slot.count <= ENTRIES_PER_TILE {
            let entry =
                |bytes: &[u8; 64]| Entry { key: B256::from_slice(&bytes[..32]), value: B256::from_slice(&bytes[32..]) };
            let entries: Vec<Entry> = bytes.as_chunks().0.iter().map(entry).collect();
            let is_in_order = entries.is_sorted_by(|a, b| path(a.key) < path(b.key));
            if !is_in_order || !entries.iter().all(|entry| place.leads_to(entry.key)) {
                return None;
            }
            Content::Entries(entries)
        } else {
            if bytes.len() != SLOTS_PER_TILE * SLOT_BYTES || place.depth + LEVELS_PER_TILE > 256 {
                return None;
            }
            let slot = |bytes: &[u8]| Slot {
                hash: B256::from_slice(&bytes[..32]),
                count: little_endian(&bytes[32..40]),
                tile: little_endian(&bytes[40..]),
            };
            let slots: Vec<Slot> = bytes.chunks(SLOT_BYTES).map(slot).collect();
            // An empty slot that counted entries would keep a lone entry from moving up.
            if slots.iter().any(|slot| slot.hash.is_zero() != (slot.count == 0)) {
                return None;
            }
            Content::Slots(slots)
        };
        let subtree = Self { place, content };
        if subtree.count() == slot.count && subtree.hash() == slot.hash { Some(subtree) } else { None }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        match &self.content {
            Content::Entries(entries) => {
                entries.iter().flat_map(|entry| [entry.key.0, entry.value.0]).flatten().collect()
            }
            Content::Slots(slots) => {
                let encode =
                    |slot: &Slot| [&slot.hash.0[..], &slot.count.to_le_bytes(), &slot.tile.to_le_bytes()].concat();
                slots.iter().flat_map(encode).collect()
            }
        }
    }

    pub(super) fn count(&self) -> u64 {
        match &self.content {
            Content::Entries(entries) => entries.len() as u64,
            Content::Slots(slots) => slots.iter().fold(0, |count, slot| count.saturating_add(slot.count)),
        }
    }

    pub(super) fn hash(&self) -> B256 {
        match (&self.content, self.count()) {
            (_, 0) => B256::ZERO,
            (Content::Entries(entries), 1) => {
                keccak256([entries[0].key.0, entries[0].value.0, B256::with_last_byte(1).0].as_flattened())
            }
            _ => match self.only_slot() {
                Some((slot, _)) => slot.hash,
                None => keccak256(self.halves().map(|half| half.hash().0).as_flattened()),
            },
        }
    }

    /// The slot that has this subtree's hash, if one does: its only slot, or that of its only entry.
    pub(super) fn only_slot(&self) -> Option<(Slot, Place)> {
        let Content::Slots(slots) = &self.content else { return None };
        if slots.len() > 1 && self.count() > 1 {
            return None;
        }
        let turn = slots.iter().position(|slot| slot.count > 0).unwrap_or(0);
        Some((slots[turn], self.place.below(turn, slots.len().ilog2() as usize)))
    }

    /// Its two children. It must have several entries, and no [only slot](Self::only_slot).
    pub(super) fn halves(&self) -> [Self; 2] {
        let [left, right] = match &self.content {
            Content::Entries(entries) => {
                let (left, right) =
                    entries.split_at(entries.partition_point(|entry| self.place.turn(entry.key, 1) == 0));
                [left, right].map(|half| Content::Entries(half.to_vec()))
            }
            Content::Slots(slots) => {
                let (left, right) = slots.split_at(slots.len() / 2);
                [left, right].map(|half| Content::Slots(half.to_vec()))
            }
        };
        [Self { place: self.place.below(0, 1), content: left }, Self { place: self.place.below(1, 1), content: right }]
    }
}

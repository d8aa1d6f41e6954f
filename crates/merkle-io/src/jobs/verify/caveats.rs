//! What a valid proof does not show, though a reader might think so. Each is told once.

use std::collections::BTreeSet;

use alloy_primitives::{B256, U256};

use super::{
    Trusted,
    judge::Judge,
    number,
    proof::{Kind, Proof},
    row::is_single_row,
    stated::{Hash, ProofJson, parse},
};
use crate::{
    error::quoted,
    event::{Event, Events},
    limits::REPORTED,
    row::weakness::{padding_leaf, rows_share_leaves, takes_inner_nodes},
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Caveat {
    Values,
    /// The member of this name is false, though the proof holds.
    Misstates(&'static str),
    InnerNode,
    SharedLeaf,
    Padding,
}

impl Caveat {
    fn message(self) -> String {
        match self {
            Self::Values => "the values were not checked, only the leaf: pass --types to check them".into(),
            Self::Misstates(name) => {
                format!(
                    "a proof holds, but its own \"{name}\" is not the one that it was checked with: do not use that"
                )
            }
            Self::InnerNode => "with sorted pairs and these leaves, an inner node can pass as a leaf: make sure that \
                                the leaf or the row is one that you expect"
                .into(),
            Self::SharedLeaf => "with two or more dynamic fields packed, other values can give the same leaf".into(),
            Self::Padding => "a proven leaf is the tree's padding, so it may be no row of the list".into(),
        }
    }
}

#[derive(Default)]
pub(super) struct Caveats {
    warnings: BTreeSet<Caveat>,
    /// The names of members that nothing checked. One past those that are reported shows that there are more.
    unchecked: BTreeSet<String>,
}

impl Caveats {
    fn warn(&mut self, caveat: Caveat) {
        self.warnings.insert(caveat);
    }

    /// Gives whether the name is new.
    pub(super) fn note_unchecked(&mut self, name: &str) -> bool {
        if self.unchecked.len() > REPORTED || self.unchecked.contains(name) {
            return false;
        }
        self.unchecked.insert(name.into())
    }

    pub(super) fn tell_new(&mut self, found: Self, events: Events) {
        for caveat in found.warnings {
            if self.warnings.insert(caveat) {
                events(Event::Warning(caveat.message()));
            }
        }

        let new = found.unchecked.iter().filter(|name| self.note_unchecked(name));
        let names: Vec<String> = new.map(|name| quoted(name.as_bytes())).collect();
        if !names.is_empty() {
            let more = if self.unchecked.len() > REPORTED { ", and perhaps more" } else { "" };
            events(Event::Note(format!("stated, but not proven: {}{more}", names.join(", "))));
        }
    }
}

impl Judge<'_> {
    /// `own_leaves` are those that were hashed here, rather than taken from the prover.
    pub(super) fn warn_of_leaves(
        &self,
        leaves: &[B256],
        own_leaves: &[B256],
        is_depth_checked: bool,
        caveats: &mut Caveats,
    ) {
        let can_be_node = if self.has_types {
            takes_inner_nodes(self.scheme, &self.format)
        } else {
            !self.scheme.binds_index() && own_leaves.is_empty()
        };
        if can_be_node && !is_depth_checked {
            caveats.warn(Caveat::InnerNode);
        }
        if rows_share_leaves(&self.format) {
            caveats.warn(Caveat::SharedLeaf);
        }
        let is_end_known = self.scheme.binds_index() && self.trusted.leaf_count.is_some();
        if !is_end_known && padding_leaf(self.scheme).is_some_and(|padding| leaves.contains(&padding)) {
            caveats.warn(Caveat::Padding);
        }
    }

    /// Each member of a valid proof was checked, or agrees with what is trusted, or is told of.
    pub(super) fn account_for(&self, stated: &ProofJson, proof: &Proof, caveats: &mut Caveats) {
        let Trusted { root, leaf_count, old_root, old_leaf_count, .. } = *self.trusted;
        let index = match proof.kind {
            Kind::Single { index, .. } if self.scheme.binds_index() => Some(index),
            _ => None,
        };
        let hashes = [("root", Some(root)), ("oldRoot", old_root)];
        // Where a scheme binds indices, a row's place in the list is its index.
        let numbers = [("leafCount", leaf_count), ("oldLeafCount", old_leaf_count), ("row", index)];

        for (name, value) in stated.unread() {
            if let Some(&(name, Some(known))) = hashes.iter().find(|(known, _)| *known == name) {
                if !parse(value, name).is_ok_and(|Hash(hash)| hash == known) {
                    caveats.warn(Caveat::Misstates(name));
                }
            } else if let Some(&(name, Some(known))) = numbers.iter().find(|(known, _)| *known == name) {
                if number(value) != Ok(U256::from(known)) {
                    caveats.warn(Caveat::Misstates(name));
                }
            } else if !self.has_types && (name == "values" || is_single_row(name)) {
                caveats.warn(Caveat::Values);
            } else {
                caveats.note_unchecked(name);
            }
        }
    }
}

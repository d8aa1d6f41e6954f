//! Whether a tree may follow another in a distributor that pays the difference from what was claimed before.

use std::collections::{BTreeSet, HashMap};

use alloy_primitives::{B256, I256};
use serde::Serialize;

use super::{Change, Row, has_same_types, keys};
use crate::{
    abi::{Type, WordType},
    error::{Error, Result},
    event::{Event, Events},
    names::Meaning,
    row::{Rows, Rules, Total, Totals, keys::hint_at_wider_key, totals::annotate},
    store::StoredTree,
};

/// What a new root of cumulative amounts does to the claims under the old one. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Cumulative {
    /// Whether no amount fell, and no row vanished.
    pub ok: bool,
    /// The first tree's root.
    pub old_root: B256,
    /// The second tree's root.
    pub new_root: B256,
    /// Rows with a lower amount than before.
    pub fell: Vec<Change>,
    /// Rows of the first tree that the second lacks, or has with another value that is no integer, such as a token.
    pub vanished: Vec<Row>,
    /// The new total of each amount less the old one, for each token if the key has one. Where `ok`, that is what
    /// the distributor needs in addition.
    pub adds: Vec<Total>,
}

pub(crate) fn cumulative(old: &StoredTree, new: &StoredTree, events: Events) -> Result<Cumulative> {
    let format = new.leaf_format();
    if !has_same_types(old, new) {
        let [old, new] = [old, new].map(|tree| tree.leaf_format().types().canonical().join(","));
        return Err(Error::Options(format!("--cumulative needs trees of the same types, not ({old}) and ({new})")));
    }
    let [key, _] = keys(old, new);
    let rules = joint_rules(&old.rules, &new.rules, key);
    let amounts: Vec<usize> =
        (0..format.fields.len()).filter(|&field| rules.meaning(format, field) == Meaning::Amount).collect();
    if amounts.is_empty() {
        return Err(Error::Options("--cumulative found no column of amounts: name one `amount`".into()));
    }
    old.check()?;
    new.check()?;
    hint_at_wider_key(format, key, events);

    let mut totals = Totals::new(format, &rules);
    let before = Keyed::read(old, key, |rows| totals.subtract(format, rows))?;
    let after = Keyed::read(new, key, |rows| totals.add(format, rows))?;

    let (mut fell, mut vanished, mut passed_over) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (row, old_row) in old.rows().zip(before.rows.iter()) {
        let Some((other, new_row)) = after.find(format.joint_key(key, old_row)) else {
            vanished.push(Row::read(old, row)?);
            continue;
        };
        let (mut has_fallen, mut is_another) = (false, false);
        for (field, column) in format.fields.iter().enumerate() {
            let (was, is) = (format.key(field, old_row), format.key(field, new_row));
            if amounts.contains(&field) {
                has_fallen |= is_less(&column.ty, is, was);
            } else if was != is && !column.ty.is_integer() {
                is_another = true;
            } else if was != is && rules.meaning(format, field) != Meaning::Index {
                passed_over.insert(field);
            }
        }
        if is_another {
            vanished.push(Row::read(old, row)?);
        } else if has_fallen {
            fell.push(Change { old: Row::read(old, row)?, new: Row::read(new, other)? });
        }
    }
    for field in passed_over {
        events(Event::Warning(format!(
            "column {} changed, and was not compared, since it looks like no amount. If it tells rows apart, add it \
             to --key",
            rules.label(field).escape_debug()
        )));
    }

    let mut adds = totals.finish(&rules);
    annotate(&mut adds, format, &rules);
    adds.retain(|total| total.is_amount);
    let ok = fell.is_empty() && vanished.is_empty();
    Ok(Cumulative { ok, old_root: old.root(), new_root: new.root(), fell, vanished, adds })
}

/// The new tree's names and decimals, and the old one's where it has none.
fn joint_rules(old: &Rules, new: &Rules, key: &[usize]) -> Rules {
    Rules {
        names: new.names.iter().zip(&old.names).map(|(new, old)| new.clone().or(old.clone())).collect(),
        decimals: new.decimals.iter().zip(&old.decimals).map(|(new, old)| new.or(*old)).collect(),
        key: key.to_vec(),
        ..new.clone()
    }
}

fn is_less(ty: &Type, a: B256, b: B256) -> bool {
    match ty {
        Type::Word(WordType::Int(_)) => I256::from_raw(a.into()) < I256::from_raw(b.into()),
        _ => a < b,
    }
}

/// A tree's encoded rows, no two of which have the same key.
#[derive(Default)]
struct Keyed {
    rows: Rows,
    first_row: u64,
    by_key: HashMap<B256, usize>,
}

impl Keyed {
    fn read(tree: &StoredTree, key: &[usize], mut each: impl FnMut(&Rows)) -> Result<Self> {
        let format = tree.leaf_format();
        let mut keyed = Self { first_row: tree.rows().start, ..Self::default() };
        for batch in tree.batches(tree.rows()) {
            let batch = batch?;
            each(&batch);
            for (place, row) in (keyed.rows.len()..).zip(batch.iter()) {
                if keyed.by_key.insert(format.joint_key(key, row), place).is_some() {
                    return Err(Error::Input(format!(
                        "{} has several rows for {}, so it is unclear which follows which: merge them, or name the \
                         columns that tell them apart, as in --key ACCOUNT,TOKEN",
                        tree.path().display(),
                        format.describe(key, row)
                    )));
                }
            }
            keyed.rows.try_append(&batch)?;
        }
        Ok(keyed)
    }

    /// The row with this key, and its number.
    fn find(&self, key: B256) -> Option<(u64, &[u8])> {
        let place = *self.by_key.get(&key)?;
        Some((self.first_row + place as u64, self.rows.get(place)))
    }
}

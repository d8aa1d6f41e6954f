//! Changes to a tree file. A live file takes them in place, and a frozen one is checked and written anew.

use std::{path::Path, sync::Arc};

use merkle_core::{Prover, Tree};

use super::build::{columns_of, start_like};
use crate::{
    abi::Cell,
    error::{Error, Result},
    event::{Event, Events},
    limits,
    read::{Columns, ReadOptions},
    row::{LeafFormat, Rows, Rules, Summary},
    store::{
        Checked, Expected, Guard, Kind, Selector, StoredTree,
        atomic::{self, Draft},
        frozen::{self, RowWriter},
        live::{self, LogWriter, Tiles},
        open_current,
    },
};

/// From here on, an edit of a frozen file takes long enough to mention live ones.
const MANY_ROWS: u64 = 100_000;

/// Gives one row of a tree file new values, one for each type, as [`append`](crate::append) would write the file.
/// Of `read`, only `decimals` and `unique` apply.
pub fn update(
    tree: &Path,
    selector: &Selector,
    values: &[impl AsRef<str>],
    read: &ReadOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    update_if(tree, &Expected::default(), selector, values, read, events)
}

/// As [`update`], if the tree is as `expected`.
pub fn update_if(
    tree: &Path,
    expected: &Expected,
    selector: &Selector,
    values: &[impl AsRef<str>],
    read: &ReadOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    match Editable::open(tree, "update", events)? {
        Editable::Live(tiles) => LogWriter::write(&tiles, expected, events, |log, _| {
            let Replacement { row, encoded, rules } = Replacement::new(log.tree(), selector, values, read)?;
            log.update(row, &encoded)?;
            log.adopt(rules)
        }),
        Editable::Frozen(old) => rewrite(&old, expected, events, |draft, tree, _, _| {
            let Replacement { row, encoded, rules } = Replacement::new(&old, selector, values, read)?;
            tree.update(row, old.leaf_format().leaf_of_row(&encoded.bytes))?;
            let mut rows = start_like(&old, draft, rules)?;
            rows.copy(&old, 0..row)?;
            rows.push(&encoded, &[])?;
            rows.copy(&old, row + 1..old.rows().end)?;
            Ok(rows)
        }),
    }
}

/// Keeps only the first `leaf_count` leaves of a tree file whose scheme binds indices, if the tree is as `expected`.
/// The file then answers as one built from those rows would. Only a live file can be left with none.
pub fn truncate(tree: &Path, expected: &Expected, leaf_count: u64, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    match Editable::open(tree, "truncate", events)? {
        Editable::Live(tiles) => LogWriter::write(&tiles, expected, events, |log, _| log.truncate(leaf_count)),
        Editable::Frozen(_) if leaf_count == 0 => Err(Error::Options(
            "a frozen file needs at least one leaf: `merkle build --live` makes one that may be empty".into(),
        )),
        Editable::Frozen(old) => rewrite(&old, expected, events, |draft, tree, guard, _| {
            guard.check_truncation(tree.leaf_count(), leaf_count)?;
            *tree = Tree::new(tree.layout().scheme(), &tree.leaves()[..leaf_count as usize])?;
            let mut rows = start_like(&old, draft, old.rules.clone())?;
            rows.copy(&old, 0..leaf_count)?;
            Ok(rows)
        }),
    }
}

/// A tree file that is open to be changed.
pub(super) enum Editable {
    Live(Arc<Tiles>),
    /// It holds the file's lock for as long as it lives.
    Frozen(Box<StoredTree>),
}

impl Editable {
    /// `action` is for messages. The file may be of another kind after a wait for `build`.
    pub(super) fn open(path: &Path, action: &str, events: Events) -> Result<Self> {
        open_current(path, || {
            if Kind::of(path).is_database() {
                return live::open_to_write(path, Kind::Log).map(Self::Live);
            }
            lock_frozen(path, action, events).map(|tree| Self::Frozen(Box::new(tree)))
        })
    }
}

struct Replacement {
    row: u64,
    encoded: Rows,
    rules: Rules,
}

impl Replacement {
    fn new(tree: &StoredTree, selector: &Selector, values: &[impl AsRef<str>], read: &ReadOptions) -> Result<Self> {
        let row = match tree.select(selector)?[..] {
            [row] => row,
            ref rows => {
                let (shown, more) = rows.split_at(rows.len().min(limits::REPORTED));
                let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
                return Err(Error::Options(format!("rows {shown:?}{more} all have that key: choose one with --row")));
            }
        };
        let columns = columns_of(tree, &[], read)?;
        let rules = rules_after(tree, &columns)?;

        let mut encoded = Rows::default();
        push_values(&mut encoded, tree.leaf_format(), values, &columns.rules.decimals)?;
        Ok(Self { row, encoded, rules })
    }
}

/// Encodes one row that comes from no list.
pub(super) fn push_values(
    rows: &mut Rows,
    format: &LeafFormat,
    values: &[impl AsRef<str>],
    decimals: &[Option<u8>],
) -> Result<()> {
    let cells: Vec<Cell> = values.iter().map(|value| Cell::plain(value.as_ref().as_bytes())).collect();
    rows.push(&format.encode_alone(&cells, decimals)?);
    Ok(())
}

fn lock_frozen(path: &Path, action: &str, events: Events) -> Result<StoredTree> {
    let tree = frozen::open(atomic::lock(path, events)?, path)?;
    let scheme = tree.layout().scheme();
    if !scheme.binds_index() {
        return Err(Error::Options(format!(
            "cannot {action} a tree of the sorted scheme {scheme}, only one that binds indices, such as positional or padded: \
             change the list, and build again"
        )));
    }
    if tree.is_slice() {
        return Err(Error::Options(format!("cannot {action} a slice: use the whole tree's file")));
    }
    Ok(tree)
}

/// `change` edits the tree, and writes all the rows of the new file.
pub(super) fn rewrite(
    old: &StoredTree,
    expected: &Expected,
    events: Events,
    change: impl for<'a> FnOnce(&'a Draft, &mut Tree, Guard, Events) -> Result<RowWriter<'a>>,
) -> Result<Summary> {
    let guard = Guard::new(expected, old.layout().leaf_count(), old.root())?;
    if old.rows().end >= MANY_ROWS {
        events(Event::Note(
            "each edit checks and copies a frozen file whole: `merkle build TREE --live -o FILE` makes one that is edited in place"
                .into(),
        ));
    }
    events(Event::stage("checking"));
    let Checked::Whole { mut tree, .. } = old.checked()? else { unreachable!("a slice is refused when it is locked") };

    let draft = Draft::new(old.path())?;
    let rows = change(&draft, &mut tree, guard, events)?;
    guard.check_new_root(tree.root())?;
    let mut nodes = rows.finish(events)?;
    nodes.index_leaves(tree.leaves())?;
    events(Event::stage("writing"));
    let summary = nodes.finish(&tree, tree.root(), 0, &[])?;
    draft.commit()?;
    Ok(summary)
}

/// The rules once rows that were read as `columns` say are added.
pub(super) fn rules_after(tree: &StoredTree, columns: &Columns) -> Result<Rules> {
    let rules = &tree.rules;
    let decimals = decimals_after(&rules.decimals, &columns.rules.decimals, |field| columns.describe(field))?;
    if !rules.unique.is_empty() && !columns.rules.unique.is_empty() && rules.unique != columns.rules.unique {
        return Err(Error::Options("the tree was built with --unique on another column, which still applies".into()));
    }
    let unique = if rules.unique.is_empty() { &columns.rules.unique } else { &rules.unique };
    Ok(Rules { decimals, unique: unique.clone(), ..rules.clone() })
}

/// An amount of 2 could be 2 tokens or 2 base units, and guessing would be silent.
pub(super) fn decimals_after(
    kept: &[Option<u8>],
    given: &[Option<u8>],
    describe: impl Fn(usize) -> String,
) -> Result<Vec<Option<u8>>> {
    let mut decimals = Vec::new();
    for (field, (&kept, &given)) in kept.iter().zip(given).enumerate() {
        if let Some(own @ 1..) = kept
            && given != Some(own)
            && given != Some(0)
        {
            return Err(Error::Options(format!(
                "column {} has {own} decimals in this tree: pass --decimals COLUMN={own} again, or COLUMN=0 for base units",
                describe(field).replace('\n', "\\n")
            )));
        }
        decimals.push(given.max(kept));
    }
    Ok(decimals)
}

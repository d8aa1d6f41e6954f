//! Appends and updates. A live file takes them in place, and a frozen one is checked and written anew.

use std::path::Path;

use merkle_core::{Prover, Tree};

use super::build::{columns_of, start_like};
use crate::{
    abi::Cell,
    error::{Error, Result},
    event::{Event, Events},
    limits,
    list::{self, Columns, List, ListOptions, ReadOptions, Text},
    row::{LeafFormat, Rows, Rules, Summary},
    store::{
        Checked, Kind, Selector, StoredTree,
        atomic::{self, Draft},
        frozen::{self, RowWriter},
        live::{LogWriter, Tiles},
        require_room,
    },
};

/// From here on, an edit of a frozen file takes long enough to mention live ones.
const MANY_ROWS: u64 = 100_000;

/// Adds a list's rows to the end of a tree file whose scheme binds indices, whole or not at all.
/// It waits for any other writer. Tree options need not be given, and must agree if they are.
///
/// ```
/// # use merkle_io::{ListOptions, ReadOptions, Selector};
/// # let folder = tempfile::tempdir()?;
/// # let (list, tree) = (folder.path().join("amounts.csv"), folder.path().join("amounts.tree"));
/// # let mut options = ListOptions::default();
/// # (options.scheme, options.types) = (Some("positional".parse()?), Some("uint256".parse()?));
/// std::fs::write(&list, "1\n2\n")?;
/// merkle_io::build(&list, &options, &tree, &mut |_| {})?;
/// merkle_io::append(&tree, &list, &ListOptions::default(), &mut |_| {})?;
///
/// let summary = merkle_io::update(&tree, &Selector::Row(3), &["10"], &ReadOptions::default(), &mut |_| {})?;
/// assert_eq!((summary.leaf_count, summary.totals[0].total.as_str()), (4, "14"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn append(tree: &Path, list: &Path, options: &ListOptions, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    append_expecting(tree, None, list, options, events)
}

/// As [`append`], but fails unless the tree has `leaf_count` leaves, if that is given. So a retry cannot add rows twice.
pub fn append_expecting(
    tree: &Path,
    leaf_count: Option<u64>,
    list: &Path,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    let (text, row_limit) = (Text::open(list)?, options.read.row_limit());
    if Kind::of(tree).is_database() {
        return LogWriter::write(&Tiles::open(tree, Kind::Log)?, events, |log, events| {
            expect_count(log.tree(), leaf_count)?;
            list::open(text, &options_to_append(log.tree(), options)?, events, |mut list, events| {
                log.adopt(prepare(log.tree(), &mut list, events)?)?;
                list.read(row_limit, events, |batch| log.append(&batch.rows, &batch.leaves, &batch.lines))?;
                Ok(())
            })
        });
    }

    let old = lock_frozen(tree, "append to", events)?;
    expect_count(&old, leaf_count)?;
    rewrite(&old, events, |draft, tree, events| {
        list::open(text, &options_to_append(&old, options)?, events, |mut list, events| {
            let mut rows = start_like(&old, draft, prepare(&old, &mut list, events)?)?;
            rows.copy(&old, old.rows())?;
            list.read(row_limit, events, |batch| {
                require_room(tree.leaf_count(), batch.leaves.len())?;
                rows.push(&batch.rows, &batch.lines)?;
                Ok(tree.append(&batch.leaves)?)
            })?;
            Ok(rows)
        })
    })
}

/// Gives one row of a tree file new values, one for each type, as [`append`] would write the file.
/// Of `read`, only `decimals` and `unique` apply.
pub fn update(
    tree: &Path,
    selector: &Selector,
    values: &[impl AsRef<str>],
    read: &ReadOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    if Kind::of(tree).is_database() {
        return LogWriter::write(&Tiles::open(tree, Kind::Log)?, events, |log, _| {
            let Replacement { row, encoded, rules } = Replacement::new(log.tree(), selector, values, read)?;
            log.update(row, &encoded)?;
            log.adopt(rules)
        });
    }

    let old = lock_frozen(tree, "update", events)?;
    let Replacement { row, encoded, rules } = Replacement::new(&old, selector, values, read)?;
    rewrite(&old, events, |draft, tree, _| {
        tree.update(row, old.leaf_format().leaf_of_row(&encoded.bytes))?;
        let mut rows = start_like(&old, draft, rules)?;
        rows.copy(&old, 0..row)?;
        rows.push(&encoded, &[])?;
        rows.copy(&old, row + 1..old.rows().end)?;
        Ok(rows)
    })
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

pub(super) fn expect_count(tree: &StoredTree, expected: Option<u64>) -> Result<()> {
    let found = tree.layout().leaf_count();
    match expected {
        Some(expected) if expected != found => Err(Error::Options(format!(
            "the tree has {found} leaves, not the {expected} expected, so nothing was written: an earlier try may have succeeded"
        ))),
        _ => Ok(()),
    }
}

/// The tree holds the lock for as long as it lives.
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
fn rewrite(
    old: &StoredTree,
    events: Events,
    change: impl for<'a> FnOnce(&'a Draft, &mut Tree, Events) -> Result<RowWriter<'a>>,
) -> Result<Summary> {
    if old.rows().end >= MANY_ROWS {
        events(Event::Note(
            "each edit checks and copies a frozen file whole: `merkle build TREE --live -o FILE` makes one that is edited in place"
                .into(),
        ));
    }
    events(Event::stage("checking"));
    let Checked::Whole { mut tree, .. } = old.checked()? else { unreachable!("a slice is refused when it is locked") };

    let draft = Draft::new(old.path())?;
    let mut nodes = change(&draft, &mut tree, events)?.finish(events)?;
    nodes.index_leaves(tree.leaves())?;
    events(Event::stage("writing"));
    let summary = nodes.finish(&tree, tree.root(), 0, &[])?;
    draft.commit()?;
    Ok(summary)
}

fn options_to_append(tree: &StoredTree, given: &ListOptions) -> Result<ListOptions> {
    let mut options = given.for_tree(tree.layout().scheme(), tree.leaf_format())?;
    // With these names in the types, a header that has them in another order is followed.
    if let Some(types) = &mut options.types {
        for (field, name) in types.0.iter_mut().zip(tree.names()) {
            field.name.clone_from(name);
        }
    }
    Ok(options)
}

/// Readies a list to go after the tree's rows, and gives the rules that then hold.
fn prepare(tree: &StoredTree, list: &mut List, events: Events) -> Result<Rules> {
    let names: Vec<&String> = tree.names().iter().flatten().collect();
    if list.columns.header.is_none() && names.len() > 1 {
        events(Event::Note(format!("the list has no header, so its values are read as {names:?}")));
    }
    if !list.request.key.is_empty() && list.columns.rules.key != tree.rules.key {
        return Err(Error::Options("the tree was built with another --key, which still applies".into()));
    }
    list.columns.rules.key.clone_from(&tree.rules.key);
    list.first_row = tree.rows().end;
    rules_after(tree, &list.columns)
}

/// The rules once rows that were read as `columns` say are added.
fn rules_after(tree: &StoredTree, columns: &Columns) -> Result<Rules> {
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

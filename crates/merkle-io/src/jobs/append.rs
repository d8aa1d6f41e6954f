//! Adds a list's rows to a tree file.

use std::path::Path;

use merkle_core::Prover;

use super::{
    build::start_like,
    edit::{Editable, rewrite, rules_after},
};
use crate::{
    detect,
    error::{Error, Result},
    event::{Event, Events},
    read::{Batch, List, ListOptions, Text},
    row::{Rules, Summary},
    store::{Expected, Guard, StoredTree, live::LogWriter, require_room},
};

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
    append_if(tree, &Expected::default(), list, None, options, events)
}

/// As [`append`], but fails with [`Error::Options`] unless the tree has `leaf_count` leaves, if that is given. So a retry
/// cannot add rows twice.
pub fn append_expecting(
    tree: &Path,
    leaf_count: Option<u64>,
    list: &Path,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    let expected = Expected { leaf_count, ..Expected::default() };
    append_if(tree, &expected, list, None, options, events).map_err(Error::without_conflict)
}

/// As [`append`], if the tree is as `expected`.
///
/// `index_column` names a column, hashed or not, that gives each row's index. Then batches may overlap: a row whose leaf
/// the tree already has at that index is skipped. A row that differs, or that leaves a gap, is an [`Error::Conflict`].
/// The list may then be empty, as when a poll finds no events.
pub fn append_if(
    tree: &Path,
    expected: &Expected,
    list: &Path,
    index_column: Option<&str>,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    let (mut text, row_limit) = (Text::open(list)?, options.read.row_limit());
    let has_no_rows = index_column.is_some() && detect::is_blank(&mut text)?;
    match Editable::open(tree, "append to", events)? {
        Editable::Live(tiles) if has_no_rows => LogWriter::write(&tiles, expected, events, |_, _| Ok(())),
        Editable::Frozen(old) if has_no_rows => {
            Guard::new(expected, old.layout().leaf_count(), old.root())?.check_new_root(old.root())?;
            Ok(old.summary())
        }
        Editable::Live(tiles) => LogWriter::write(&tiles, expected, events, |log, events| {
            detect::open(text, &options_for(log.tree(), options, index_column)?, events, |mut list, events| {
                log.adopt(prepare(log.tree(), &mut list, events)?)?;
                list.read(row_limit, events, |batch| {
                    let new = new_rows(batch, log.tree(), log.guard)?;
                    log.append(&new.rows, &new.leaves, &new.lines)
                })?;
                Ok(())
            })
        }),
        Editable::Frozen(old) => rewrite(&old, expected, events, |draft, tree, guard, events| {
            detect::open(text, &options_for(&old, options, index_column)?, events, |mut list, events| {
                let mut rows = start_like(&old, draft, prepare(&old, &mut list, events)?)?;
                rows.copy(&old, old.rows())?;
                list.read(row_limit, events, |batch| {
                    let new = new_rows(batch, tree, guard)?;
                    require_room(tree.leaf_count(), new.leaves.len())?;
                    rows.push(&new.rows, &new.lines)?;
                    Ok(tree.append(&new.leaves)?)
                })?;
                Ok(rows)
            })
        }),
    }
}

/// The rows of a batch that go after the tree's. Unless the batch has indices, that is all of them.
pub(super) fn new_rows<P: Prover>(batch: Batch, tree: &P, guard: Guard) -> Result<Batch>
where
    Error: From<P::Error>,
{
    if batch.indices.is_empty() {
        return Ok(batch);
    }
    let (leaf_count, mut new) = (tree.layout().leaf_count(), Batch::default());
    for (row, &index) in batch.indices.iter().enumerate() {
        let name = || batch.lines.get(row).map_or("a row".into(), |line| format!("line {line}"));
        let next_index = leaf_count + new.leaves.len() as u64;
        if index > next_index {
            let fact = format!("{} has index {index}, where {next_index} is next", name());
            return Err(guard.gap(&fact, next_index..index));
        }
        if index == next_index {
            new.rows.push(batch.rows.get(row));
            new.leaves.push(batch.leaves[row]);
            new.lines.extend(batch.lines.get(row));
            continue;
        }

        let known = if index < leaf_count { tree.leaf(index)? } else { new.leaves[(index - leaf_count) as usize] };
        if known != batch.leaves[row] {
            return Err(guard.differs(&name(), index));
        }
    }
    Ok(new)
}

/// How to read a list that goes after the tree's rows.
fn options_for(tree: &StoredTree, given: &ListOptions, index_column: Option<&str>) -> Result<ListOptions> {
    let mut options = given.for_tree(tree.layout().scheme(), tree.leaf_format())?;
    options.read.index_column = index_column.map(String::from);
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
    list.may_be_empty = list.request.read.index_column.is_some();
    rules_after(tree, &list.columns)
}

//! New tree files from old ones. Rows and nodes are copied, and only nodes above a change are hashed.

use std::{ops::Range, path::Path};

use merkle_core::{Prover, Tree};

use crate::{
    abi::Cell,
    error::{Error, Result},
    event::{Event, Events},
    limits,
    list::{self, Columns, ListOptions, ReadOptions, Request, Text},
    row::{Rows, Rules, Summary},
    store::{
        Selector, StoredTree,
        atomic::{self, Draft},
        write::RowWriter,
    },
};

/// Adds a list's rows to the end of a `positional` or `padded` tree file, and replaces the file
/// atomically. It waits for any other writer. Tree options need not be given, and must agree if they are.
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
    let text = Text::open(list)?;
    edit(tree, "append to", events, |old, draft, tree, events| {
        let mut options = options.for_tree(old.layout().scheme(), old.leaf_format())?;
        // With these names in the types, a header that has them in another order is followed.
        options
            .types
            .iter_mut()
            .flat_map(|types| &mut types.0)
            .zip(old.names())
            .for_each(|(field, name)| field.name.clone_from(name));
        list::open(text, &options, events, |list, events| {
            let names: Vec<&String> = old.names().iter().flatten().collect();
            if list.columns.header.is_none() && names.len() > 1 {
                events(Event::Note(format!("the list has no header, so its values are read as {names:?}")));
            }
            let mut rows = rewrite(old, draft, rules_after(old, &list.columns)?, old.rows())?;
            let row_limit = options.read.row_limit().min(limits::ROWS - tree.leaf_count());
            list.read(row_limit, events, |batch| {
                rows.push(&batch.rows, &batch.lines)?;
                Ok(tree.append(&batch.leaves)?)
            })?;
            Ok(rows)
        })
    })
}

/// Gives one row of a `positional` or `padded` tree file new values, one for each type, as [`append`]
/// would write the file. Of `read`, only `decimals` and `unique` apply.
pub fn update(
    tree: &Path,
    selector: &Selector,
    values: &[impl AsRef<str>],
    read: &ReadOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    edit(tree, "update", events, |old, draft, tree, _| {
        let row = match old.select(selector)?[..] {
            [row] => row,
            ref rows => return Err(Error::Options(format!("rows {rows:?} all have that key: choose one with --row"))),
        };
        let format = old.leaf_format();
        let read =
            ReadOptions { decimals: read.decimals.clone(), unique: read.unique.clone(), ..ReadOptions::default() };
        let names = old.names().iter().map(|name| name.clone().unwrap_or_default()).collect();
        let columns = Columns::new(&Request { format: format.clone(), key: Vec::new(), read }, Some(names), &[])?;
        let rules = rules_after(old, &columns)?;

        let cells: Vec<Cell> = values.iter().map(|value| Cell::plain(value.as_ref().as_bytes())).collect();
        let bytes = format.encode_alone(&cells, &columns.rules.decimals)?;
        tree.update(row, format.leaves(&[&bytes])[0])?;

        let mut rows = rewrite(old, draft, rules, 0..row)?;
        rows.push(&Rows { ends: vec![bytes.len()], bytes }, &[])?;
        old.batches(row + 1..old.rows().end).try_for_each(|batch| rows.push(&batch?, &[]))?;
        Ok(rows)
    })
}

/// `change` edits the tree, and writes all the rows of the new file.
fn edit(
    path: &Path,
    action: &str,
    events: Events,
    change: impl for<'a> FnOnce(&StoredTree, &'a Draft, &mut Tree, Events) -> Result<RowWriter<'a>>,
) -> Result<Summary> {
    // `old` holds the lock until the new file is in place.
    let old = StoredTree::from_file(atomic::lock(path, events)?, path)?;
    let scheme = old.layout().scheme();
    if !scheme.binds_index() {
        return Err(Error::Options(format!(
            "cannot {action} a tree of the sorted scheme {scheme}, only a positional or padded one: change the list, and build again"
        )));
    }
    if old.is_slice() {
        return Err(Error::Options(format!("cannot {action} a slice: use the whole tree's file")));
    }
    let (draft, mut tree) = (Draft::new(path)?, Tree::load(&old)?);
    let mut nodes = change(&old, &draft, &mut tree, events)?.finish(events)?;
    nodes.index_leaves(tree.leaves())?;
    events(Event::stage("writing"));
    let summary = nodes.finish(&tree, tree.root(), 0, &[])?;
    draft.commit()?;
    Ok(summary)
}

/// Starts a new file with some of this one's rows.
pub(super) fn rewrite<'a>(
    tree: &StoredTree,
    draft: &'a Draft,
    rules: Rules,
    rows: Range<u64>,
) -> Result<RowWriter<'a>> {
    let mut writer = RowWriter::new(draft.file(), draft.destination(), tree.leaf_format().clone(), rules)?;
    tree.batches(rows).try_for_each(|batch| writer.push(&batch?, &[]))?;
    Ok(writer)
}

/// The rules once rows that were read as `columns` say are added.
fn rules_after(tree: &StoredTree, columns: &Columns) -> Result<Rules> {
    let rules = &tree.rules;
    // An amount of 2 could be 2 tokens or 2 base units, and guessing would be silent.
    let mut decimals = rules.decimals.clone();
    for (field, (kept, &given)) in decimals.iter_mut().zip(&columns.rules.decimals).enumerate() {
        match *kept {
            Some(own @ 1..) if given != Some(own) && given != Some(0) => {
                return Err(Error::Options(format!(
                    "column {} has {own} decimals in this tree: \
                     pass --decimals COLUMN={own} again, or COLUMN=0 for base units",
                    columns.describe(field)
                )));
            }
            _ => *kept = given.max(*kept),
        }
    }
    if !rules.unique.is_empty() && !columns.rules.unique.is_empty() && rules.unique != columns.rules.unique {
        return Err(Error::Options("the tree was built with --unique on another column, which still applies".into()));
    }
    let unique = if rules.unique.is_empty() { &columns.rules.unique } else { &rules.unique };
    Ok(Rules { decimals, unique: unique.clone(), ..rules.clone() })
}

//! Tree files from lists, and from each other.

use std::{fs::File, path::Path};

use merkle_core::Prover;

use crate::{
    error::{Error, OnFile, Result, try_extend},
    event::{Event, Events},
    read::{Columns, List, ListOptions, ReadOptions, Request, Text},
    row::{Rules, Summary},
    search,
    store::{
        self, Checked, StandardInput, StoredTree,
        atomic::{self, Draft},
        frozen::{self, RowWriter},
        live::LogWriter,
    },
};

/// Writes the frozen tree file of a list, or of another tree file. Until it succeeds, a file that is already at `tree`
/// stays as it is. If that is a live file or another database, it is then kept as `FILE.replaced`, with a warning.
/// The crate's front page has an example.
pub fn build(list: &Path, options: &ListOptions, tree: &Path, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    atomic::refuse_to_overwrite(list, tree)?;
    if store::is_tree_file(list) {
        let source = open_to_copy(list, options)?;
        return freeze(&source, tree, events);
    }

    let (text, draft) = (Text::open(list)?, Draft::new(tree)?);
    let summary = search::open(text, options, events, |list, events| write(list, draft.file(), tree, events))?;
    store::replace(draft, events)?;
    Ok(summary.expect("an empty list is refused"))
}

/// As [`build`], for a live file: one that takes an append or an update in O(log n). The scheme must bind indices, and
/// the list may be empty. [`LiveLog`](crate::LiveLog) has an example.
pub fn build_live(list: &Path, options: &ListOptions, tree: &Path, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    atomic::refuse_to_overwrite(list, tree)?;
    if store::is_tree_file(list) {
        let source = open_to_copy(list, options)?;
        events(Event::stage("checking"));
        source.check()?;
        return LogWriter::copy(Draft::new(tree)?, &source, events);
    }

    // The frozen file's writer has every rule for a whole list already, and its result copies quickly.
    let (text, draft) = (Text::open(list)?, Draft::new(tree)?);
    let scratch = tempfile::tempfile_in(atomic::folder_of(draft.destination())).on_file("write", tree)?;
    let empty = search::open(text, options, events, |mut list, events| {
        LogWriter::require_log(list.scheme)?;
        list.may_be_empty = true;
        let shape = (list.scheme, list.request.format.clone(), list.columns.rules.clone());
        Ok(if write(list, &scratch, tree, events)?.is_none() { Some(shape) } else { None })
    })?;
    match empty {
        Some((scheme, format, rules)) => {
            events(Event::Warning("the list has no rows, so the log starts empty".into()));
            LogWriter::create(draft, scheme, format, rules, events)
        }
        None => LogWriter::copy(draft, &frozen::open(scratch, tree)?, events),
    }
}

/// `None` if the list is empty, as no frozen file is.
fn write(list: List, file: &File, path: &Path, events: Events) -> Result<Option<Summary>> {
    let (scheme, stated_root, row_limit) = (list.scheme, list.stated_root, list.request.read.row_limit());
    let mut rows = RowWriter::new(file, path, scheme, list.request.format.clone(), list.columns.rules.clone())?;
    let mut leaves = Vec::new();
    list.read(row_limit, events, |batch| {
        rows.push(&batch.rows, &batch.lines)?;
        try_extend(&mut leaves, batch.leaves.into_iter())
    })?;
    if leaves.is_empty() {
        return Ok(None);
    }
    let mut nodes = rows.finish(events)?;
    nodes.index_leaves(&leaves)?;

    events(Event::stage("hashing"));
    let (tree, indices) = store::tree_and_indices(scheme, leaves)?;
    events(Event::stage("writing"));
    let summary = nodes.finish(&tree, tree.root(), 0, &indices)?;
    summary.report(stated_root, events);
    Ok(Some(summary))
}

fn freeze(source: &StoredTree, path: &Path, events: Events) -> Result<Summary> {
    if source.rows().is_empty() {
        return Err(Error::Input(format!(
            "{} has no rows yet, and a frozen file needs one: pass --live",
            source.path().display()
        )));
    }
    events(Event::stage("checking"));
    let checked = source.checked()?;

    let draft = Draft::new(path)?;
    let mut rows = start_like(source, &draft, source.rules.clone())?;
    rows.copy(source, source.rows())?;
    let mut nodes = rows.finish(events)?;
    let leaves = source.rows().map(|row| checked.leaf(checked.index_of_row(row))).collect::<Result<Vec<_>>>()?;
    nodes.index_leaves(&leaves)?;

    events(Event::stage("writing"));
    let indices = if let Checked::Whole { indices, .. } = &checked { &indices[..] } else { &[] };
    let summary = nodes.finish(&checked, source.root(), source.rows().start, indices)?;
    store::replace(draft, events)?;
    Ok(summary)
}

/// Starts a frozen file for rows like those of `tree`.
pub(super) fn start_like<'a>(tree: &StoredTree, draft: &'a Draft, rules: Rules) -> Result<RowWriter<'a>> {
    RowWriter::new(draft.file(), draft.destination(), tree.layout().scheme(), tree.leaf_format().clone(), rules)
}

/// A copy keeps its source's rules, so options that ask for others would go unheard.
fn open_to_copy(path: &Path, options: &ListOptions) -> Result<StoredTree> {
    let tree = open_tree(path, path, options)?;
    let asked = columns_of(&tree, &[], &options.read)?.rules;
    let has_other_decimals =
        asked.decimals.iter().zip(&tree.rules.decimals).any(|(asked, own)| asked.is_some() && asked != own);
    if tree.other_key.is_some() || has_other_decimals || !asked.unique.is_empty() && asked.unique != tree.rules.unique {
        return Err(Error::Options(
            "a copy of a tree file keeps its --key, --unique and --decimals: to change them, build from the list"
                .into(),
        ));
    }
    Ok(tree)
}

/// What `--key`, `--decimals` and `--unique` mean for a tree's own columns.
pub(super) fn columns_of(tree: &StoredTree, key: &[String], read: &ReadOptions) -> Result<Columns> {
    let read = ReadOptions { decimals: read.decimals.clone(), unique: read.unique.clone(), ..ReadOptions::default() };
    let names = tree.names().iter().map(|name| name.clone().unwrap_or_default()).collect();
    Columns::new(&Request { format: tree.leaf_format().clone(), key: key.to_vec(), read }, Some(names), &[])
}

fn open_tree(path: &Path, name: &Path, options: &ListOptions) -> Result<StoredTree> {
    let mut tree = StoredTree::open_as(path, name)?;
    options.for_tree(tree.layout().scheme(), tree.leaf_format())?;
    if !options.key.is_empty() {
        let key = columns_of(&tree, &options.key, &ReadOptions::default())?.rules.key;
        tree.other_key = Some(key).filter(|key| *key != tree.rules.key);
    }
    Ok(tree)
}

pub(crate) fn open_or_build(path: &Path, options: &ListOptions, events: Events) -> Result<StoredTree> {
    let copy = if path == Path::new("-") { Some(StandardInput::copy(events)?) } else { None };
    let (path, name) = match &copy {
        Some(copy) => (copy.path(), Path::new(StandardInput::NAME)),
        None => (path, path),
    };
    if store::is_tree_file(path) {
        return open_tree(path, name, options);
    }

    let folder = std::env::temp_dir();
    let file = tempfile::tempfile_in(&folder).on_file("write to", &folder)?;
    let is_as_stated = search::open(Text::open(path)?, options, events, |list, events| {
        let stated_root = list.stated_root;
        let root = write(list, &file, &folder, events)?.map(|summary| summary.root);
        Ok(stated_root.is_none() || stated_root == root)
    });
    match is_as_stated {
        Ok(true) => frozen::open(file, name),
        Ok(false) => Err(Error::Input(format!("the rows of {} are not the tree that it states", name.display()))),
        // With no options, a tree file may well have been meant.
        Err(Error::Options(cause)) if options.describe().is_empty() => Err(Error::Options(format!(
            "{} is not a tree file, or its start is damaged. For a list, {cause}",
            name.display()
        ))),
        Err(error) => Err(error),
    }
}

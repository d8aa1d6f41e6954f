use std::{fs::File, io::Read, path::Path};

use merkle_core::{B256, Prover, Tree};

use crate::{
    error::{Error, OnFile, Result, try_extend},
    event::{Event, Events},
    list::{ListOptions, Text},
    recipe,
    row::Summary,
    store::{
        MAGIC, StoredTree,
        atomic::{self, Draft},
        write::RowWriter,
    },
};

/// Writes the tree file of a list. Until it succeeds, a file that is already at `tree` stays as it is.
/// The crate's front page has an example.
pub fn build(list: &Path, options: &ListOptions, tree: &Path, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    atomic::refuse_to_overwrite(list, tree)?;
    let (text, draft) = (Text::open(list)?, Draft::new(tree)?);
    let (summary, _) = write(text, options, draft.file(), tree, events)?;
    commit_in_turn(draft, tree, events)?;
    Ok(summary)
}

/// An edit that is under way would put its own result over ours, so it goes first.
pub(super) fn commit_in_turn(draft: Draft, tree: &Path, events: Events) -> Result<()> {
    let _lock = tree.exists().then(|| atomic::lock(tree, events)).transpose()?;
    draft.commit()
}

/// Also gives the root that a published file states.
fn write(
    text: Text,
    options: &ListOptions,
    file: &File,
    path: &Path,
    events: Events,
) -> Result<(Summary, Option<B256>)> {
    recipe::open(text, options, events, |list, events| {
        let (scheme, stated_root, row_limit) = (list.scheme, list.stated_root, list.request.read.row_limit());
        let mut rows = RowWriter::new(file, path, list.request.format.clone(), list.columns.rules.clone())?;
        let mut leaves = Vec::new();
        list.read(row_limit, events, |batch| {
            rows.push(&batch.rows, &batch.lines)?;
            try_extend(&mut leaves, batch.leaves.into_iter())
        })?;
        let mut nodes = rows.finish(events)?;
        nodes.index_leaves(&leaves)?;

        events(Event::stage("hashing"));
        let (tree, indices) = Tree::with_indices(scheme, leaves)?;
        events(Event::stage("writing"));
        let summary = nodes.finish(&tree, tree.root(), 0, &indices)?;
        summary.report(stated_root, events);
        Ok((summary, stated_root))
    })
}

pub(crate) fn open_or_build(path: &Path, options: &ListOptions, events: &mut dyn FnMut(Event)) -> Result<StoredTree> {
    let mut start = [0; MAGIC.len()];
    // Only a regular file can be looked at twice.
    if path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == MAGIC {
        let tree = StoredTree::open(path)?;
        options.for_tree(tree.layout().scheme(), tree.leaf_format())?;
        return Ok(tree);
    }
    let folder = std::env::temp_dir();
    let file = tempfile::tempfile_in(&folder).on_file("write to", &folder)?;
    let (summary, stated_root) = write(Text::open(path)?, options, &file, &folder, events)?;
    if stated_root.is_some_and(|stated| stated != summary.root) {
        return Err(Error::Input(format!("the rows of {} are not the tree that it states", path.display())));
    }
    StoredTree::from_file(file, path)
}

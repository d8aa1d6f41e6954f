//! The root of a list, with nothing written.

use std::path::Path;

use merkle_core::{Accumulator, Layout, Prover, Tree};

use crate::{
    error::{Result, try_extend},
    event::{Event, Events},
    read::{List, ListOptions, Text, WATCHED_ROWS},
    row::{Repeats, Summary, Totals, keys::hint_at_wider_key},
    search,
};

/// The root of a list, without writing anything. For the schemes that bind indices, memory stays the same
/// however long the list is.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let list = folder.path().join("amounts.csv");
/// std::fs::write(&list, "7\n")?;
/// let mut options = merkle_io::ListOptions::default();
/// (options.scheme, options.types) = (Some("sorted-pairs".parse()?), Some("uint8".parse()?));
///
/// let summary = merkle_io::root(&list, &options, &mut |_event| {})?;
/// assert_eq!(summary.root, merkle_core::keccak256([7]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn root(list: &Path, options: &ListOptions, events: &mut dyn FnMut(Event)) -> Result<Summary> {
    search::open(Text::open(list)?, options, events, root_of)
}

fn root_of(list: List, events: Events) -> Result<Summary> {
    let (scheme, stated_root) = (list.scheme, list.stated_root);
    let (format, rules) = (list.request.format.clone(), list.columns.rules.clone());
    let mut unique = list.unique();
    let mut totals = Totals::new(&format, &rules);
    let mut accumulator = Accumulator::new(scheme).ok();
    let mut leaves = Vec::new();

    let streams = accumulator.is_some() && rules.unique.is_empty();
    let read = &list.request.read;
    let row_limit = if streams { read.max_rows.unwrap_or(u64::MAX) } else { read.row_limit() };
    let watched_rows = if rules.unique == rules.key {
        // No key can repeat, or the list is refused.
        0
    } else if streams {
        WATCHED_ROWS
    } else {
        usize::MAX
    };
    let mut keys = Repeats::new(&rules.key, watched_rows);

    let row_count = list.read(row_limit, events, |batch| {
        totals.add(&format, &batch.rows);
        keys.extend(&format, &batch.rows, &batch.lines)?;
        unique.extend(&format, &batch)?;
        match &mut accumulator {
            Some(accumulator) => Ok(accumulator.append(&batch.leaves)?),
            None => try_extend(&mut leaves, batch.leaves.into_iter()),
        }
    })?;
    unique.finish(&format)?;
    if keys.warn("key", "", events)? {
        hint_at_wider_key(&format, &rules.key, events);
    }
    if streams && row_count > WATCHED_ROWS as u64 {
        events(Event::Note(format!(
            "looked for duplicate keys in the first {WATCHED_ROWS} rows only; `merkle build` looks in all"
        )));
    }

    events(Event::stage("hashing"));
    let (root, layout) = match accumulator {
        Some(accumulator) => (accumulator.root(), Layout::new(scheme, row_count)?),
        None => Tree::new(scheme, leaves).map(|tree| (tree.root(), tree.layout()))?,
    };
    let summary = Summary::new(root, layout, &format, &rules, row_count, totals.finish(&rules));
    summary.report(stated_root, events);
    Ok(summary)
}

use std::path::Path;

use merkle_core::{Accumulator, Layout, Prover, Tree};

use crate::{
    error::{Result, try_extend},
    event::{Event, Events},
    list::{self, List, ListOptions, Text},
    row::{Keys, Summary, Totals},
};

/// The root of a list, without writing anything. For `positional` and `padded`, memory stays the same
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
    list::open(Text::open(list)?, options, events, root_of)
}

fn root_of(list: List, events: Events) -> Result<Summary> {
    let (scheme, format, rules, stated_root) =
        (list.scheme, list.request.format.clone(), list.columns.rules.clone(), list.stated_root);
    let mut unique =
        (!rules.unique.is_empty()).then(|| (Keys::new(&rules.unique), list.columns.describe_all(&rules.unique)));
    let mut totals = Totals::new(&format, &rules);
    let (mut accumulator, mut leaves) = (Accumulator::new(scheme).ok(), Vec::new());

    let read = &list.request.read;
    let row_limit =
        if accumulator.is_some() && unique.is_none() { read.max_rows.unwrap_or(u64::MAX) } else { read.row_limit() };
    let row_count = list.read(row_limit, events, |batch| {
        totals.add(&format, &batch.rows);
        unique.iter_mut().try_for_each(|(keys, _)| keys.extend(&format, &batch.rows, &batch.lines))?;
        match &mut accumulator {
            Some(accumulator) => Ok(accumulator.append(&batch.leaves)?),
            None => try_extend(&mut leaves, batch.leaves.into_iter()),
        }
    })?;
    unique.map_or(Ok(()), |(keys, column)| keys.refuse_repeats(&format, &column, "--unique forbids that"))?;

    events(Event::stage("hashing"));
    let (root, layout) = match accumulator {
        Some(accumulator) => (accumulator.root(), Layout::new(scheme, row_count)?),
        None => Tree::new(scheme, leaves).map(|tree| (tree.root(), tree.layout()))?,
    };
    let summary = Summary::new(root, layout, &format, &rules, row_count, totals.finish(&rules));
    summary.report(stated_root, events);
    Ok(summary)
}

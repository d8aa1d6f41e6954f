//! Finds the options that give a list a known root.

use std::path::Path;

use alloy_primitives::B256;
use merkle_core::Prover;
use serde::Serialize;

use crate::{
    detect::{InMemoryFile, is_name},
    error::Result,
    event::Event,
    limits::keep_reported,
    read::{ListOptions, Text},
    search::{self, Goal, Outcome, Subjects},
    store::{self, StoredTree},
};

/// What [`identify`] found, and what it tried. As JSON, its fields are in camel case.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Identification {
    /// Every way that gives the root. Schemes can agree on a list, above all on a short one.
    pub matches: Vec<Match>,
    /// The first thousand ways of reading the list that were tried, as flags, likeliest first.
    pub tried: Vec<String>,
    /// How many leaves were tried in all.
    pub tried_count: u64,
    /// What the search's budget did not reach, in words.
    pub untried: Vec<String>,
}

/// Options that give the root.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Match {
    /// The scheme's name.
    pub scheme: String,
    /// The order of the leaves.
    pub order: String,
    /// The depth, if it is more than the least that fits.
    pub depth: Option<u32>,
    /// The padding, if it is not zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub padding: Option<B256>,
    /// The leaf encoding.
    pub leaf: String,
    /// The types: none for a list of hashes.
    pub types: Vec<String>,
    /// All of it as flags for `merkle root`.
    pub options: String,
}

/// Searches for the rows, columns, types, leaf encoding and scheme that give `root`, from likely to unlikely and
/// within a budget. Whatever `options` gives is taken as known. `list` may be a tree file too, for its rows.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let list = folder.path().join("amounts.csv");
/// std::fs::write(&list, "7\n")?;
/// let root = merkle_core::keccak256([7]);
/// let found = merkle_io::identify(&list, root, &Default::default(), &mut |_event| {})?;
/// assert_eq!(found.matches[0].types, ["uint8"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn identify(
    list: &Path,
    root: B256,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<Identification> {
    let (file, _) = load(list)?;
    let subjects = Subjects::new(file.book(options)?)?;
    let Outcome { solutions, tried, tried_count, untried } =
        search::solve_as_written(&subjects, options, Goal::Root(root), events)?;

    let mut matches = Vec::new();
    for solution in solutions {
        let subject = &subjects.all[solution.subject];
        for recipe in solution.equivalents(subject, options)? {
            let options = recipe.options(options);
            let (scheme, format) = options.resolve()?;
            matches.push(Match {
                scheme: scheme.to_string(),
                order: scheme.order().to_string(),
                depth: scheme.depth(),
                padding: scheme.padding(),
                leaf: format.encoding().to_string(),
                types: format.types().canonical(),
                options: options.flags(),
            });
        }
        for event in solution.read.said.into_iter().chain(solution.read.forbidden.map(Event::Warning)) {
            events(event);
        }
        let describe = |(row, cause): &(usize, String)| format!("line {}: {cause}", subject.sheet.line(*row));
        let mut locked: Vec<String> = solution.locked.iter().map(describe).collect();
        keep_reported(&mut locked);
        if !locked.is_empty() {
            events(Event::Warning(format!(
                "the root has rows that nobody can claim, so no other command gives it from this list:\n  {}",
                locked.join("\n  ")
            )));
        }
    }
    Ok(Identification { matches, tried, tried_count, untried })
}

/// A list, or a tree file's rows as one, and then that tree too.
pub(super) fn load(path: &Path) -> Result<(InMemoryFile, Option<StoredTree>)> {
    if !store::is_tree_file(path) {
        return Ok((InMemoryFile::read(Text::open(path)?)?, None));
    }
    let tree = StoredTree::open(path)?;
    tree.check()?;
    let names: Option<Vec<String>> = tree.names().iter().cloned().collect();
    let mut lines = Vec::new();
    // Only names over values are told from a row.
    let format = tree.leaf_format();
    let is_header = |names: &Vec<String>| names.iter().all(|name| is_name(name.as_bytes())) && !format.is_all_strings();
    if let Some(names) = names.filter(|names| format.has_values() && is_header(names)) {
        lines.push(serde_json::json!(names).to_string());
    }
    for row in tree.rows() {
        lines.push(match tree.values(row)? {
            Some(values) => values.to_string(),
            None => format!("[\"{}\"]", tree.leaf(tree.index_of_row(row)?)?),
        });
    }

    // As JSON Lines, one row alone would pass for a list of its values.
    let document = format!("[{}]", lines.join(",\n"));
    let list = InMemoryFile::read(Text::decoded(path, Box::new(document.as_bytes()), None))?;
    Ok((list, Some(tree)))
}

//! Finds the options that give a list a known root.

use std::{collections::HashSet, path::Path};

use alloy_primitives::{B256, FixedBytesSliceExt};
use merkle_core::{Layout, LeafEncoding, Order, Scheme};
use serde::Serialize;

use crate::{
    error::Result,
    event::{Event, Events},
    list::{self, ListOptions, Text},
    recipe::guess,
    row::{LeafFormat, Rows},
};

const ENCODINGS: [LeafEncoding; 4] =
    [LeafEncoding::Hash, LeafEncoding::Abi, LeafEncoding::AbiDouble, LeafEncoding::Packed];
const DEEPEST: u32 = 64;

/// What [`identify`] found, and what it tried.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Identification {
    /// Every way that gives the root. Schemes can agree on a list, above all on a short one.
    pub matches: Vec<Match>,
    /// Each way of reading the list that was tried, as flags. Each was tried under every scheme.
    pub tried: Vec<String>,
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
    /// The leaf encoding.
    pub leaf: String,
    /// The types: none for a list of hashes.
    pub types: Vec<String>,
    /// All of it as flags for `merkle root`.
    pub options: String,
}

/// Tries every scheme, order, depth and leaf encoding, and likely types if `options` has none. Whatever
/// `options` does give is taken as known.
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
    // Read once, as it may be a pipe.
    let mut text = Text::open(list)?;
    let bytes = text.read_whole()?;
    let reopen = || Text::new(&text.path, Box::new(&bytes[..]), None);

    let readings = if options.types.is_some() {
        vec![options.clone()]
    } else {
        guess::readings(list::sample_columns(reopen()?, options)?, bytes.len(), options)?
    };
    let mut search = Search { root, given: options, seen: HashSet::new(), found: Identification::default() };
    let mut first_error = None;
    for (done, reading) in (0..).zip(&readings) {
        events(Event::Progress { stage: "trying", done, total: Some(readings.len() as u64) });
        // The first reading that works says which lines it skips. The others would say the same.
        let is_first = search.found.tried.is_empty();
        let mut notes = Vec::new();
        match read(reopen()?, reading, &mut |event| notes.push(event)) {
            Ok(rows) => search.encodings(&rows, reading)?,
            Err(error) => {
                first_error.get_or_insert((done, error));
                continue;
            }
        }
        notes.into_iter().filter(|event| is_first && matches!(event, Event::Note(_))).for_each(&mut *events);
        if !search.found.matches.is_empty() {
            break;
        }
    }
    match first_error {
        Some((_, error)) if search.found.tried.is_empty() => return Err(error),
        Some((0, error)) if search.found.matches.is_empty() => {
            events(Event::Warning(format!("the likeliest types cannot read the list: {error}")));
        }
        _ => {}
    }
    Ok(search.found)
}

fn read(text: Text, reading: &ListOptions, events: Events) -> Result<Vec<Rows>> {
    let any_tree =
        ListOptions { scheme: Some(Scheme::POSITIONAL), order: None, depth: None, leaf: None, ..reading.clone() };
    let mut batches = Vec::new();
    list::open(text, &any_tree, events, |list, events| {
        list.read(reading.read.row_limit(), events, |batch| {
            batches.push(batch.rows);
            Ok(())
        })
    })?;
    Ok(batches)
}

struct Search<'a> {
    root: B256,
    given: &'a ListOptions,
    /// Leaves that gave no match. Many types encode alike, such as uint128 and uint256 unless packed.
    seen: HashSet<(B256, u32)>,
    found: Identification,
}

impl Search<'_> {
    fn encodings(&mut self, batches: &[Rows], reading: &ListOptions) -> Result<()> {
        let rows: Vec<&[u8]> = batches.iter().flat_map(Rows::iter).collect();
        let mut tried = Vec::new();
        for encoding in ENCODINGS.into_iter().filter(|&encoding| self.given.leaf.is_none_or(|given| given == encoding))
        {
            let Ok(format) = LeafFormat::new(reading.types.clone().unwrap_or_default(), encoding) else { continue };
            tried.push(encoding.to_string());
            let leaves = format.leaves(&rows);
            let is_new = self.seen.insert((leaves[0], crc32fast::hash(leaves.as_flattened())));
            if is_new || !self.found.matches.is_empty() {
                self.schemes(&leaves, &format, reading)?;
            }
        }
        let flags = ListOptions { types: reading.types.clone(), ..ListOptions::default() }.describe();
        self.found
            .tried
            .push([flags, reading.read.describe(), vec![format!("--leaf {}", tried.join("|"))]].concat().join(" "));
        Ok(())
    }

    fn schemes(&mut self, leaves: &[B256], format: &LeafFormat, reading: &ListOptions) -> Result<()> {
        let given = self.given;
        let other_order = |scheme: &Scheme| {
            scheme.with_order(if scheme.order() == Order::Input { Order::Sorted } else { Order::Input }).ok()
        };
        let schemes = Scheme::ALL.iter().copied().chain(Scheme::ALL.iter().filter_map(other_order));
        let is_allowed = |scheme: &Scheme| {
            given.scheme.is_none_or(|given| given.name() == scheme.name())
                && given.order.is_none_or(|order| order == scheme.order())
        };
        for scheme in schemes.filter(is_allowed) {
            let Some(depth) = self.matching_depth(scheme, leaves)? else { continue };
            let (order, types) = (Some(scheme.order()), Some(format.types().clone()));
            let options = ListOptions {
                scheme: Some(scheme),
                order,
                depth,
                types,
                leaf: Some(format.encoding()),
                ..reading.clone()
            };
            self.found.matches.push(Match {
                scheme: scheme.to_string(),
                order: scheme.order().to_string(),
                depth,
                leaf: format.encoding().to_string(),
                types: format.types().canonical(),
                options: [options.describe(), options.read.describe()].concat().join(" "),
            });
        }
        Ok(())
    }

    /// Whether the scheme gives the root, and the depth that it needs if that is not the least.
    fn matching_depth(&self, scheme: Scheme, leaves: &[B256]) -> Result<Option<Option<u32>>> {
        let mut root = scheme.root(leaves)?;
        if root == self.root {
            return Ok(Some(None));
        }
        if scheme.with_depth(0).is_ok() {
            // Each further level pairs the root with a subtree of zeros.
            let pair = scheme.with_order(Order::Input)?;
            for depth in Layout::new(scheme, leaves.len() as u64)?.depth()..DEEPEST {
                root = pair.root(&[root, Scheme::PADDED.with_depth(depth)?.root(&[])?])?;
                if root == self.root {
                    return Ok(Some(Some(depth + 1)));
                }
            }
        }
        Ok(None)
    }
}

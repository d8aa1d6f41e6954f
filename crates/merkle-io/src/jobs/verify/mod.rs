//! Checks proofs, trusting nothing that they say about the tree.
//!
//! ```text
//! text ─ blocks ─ stated (wrapper) ─ proof (row) ─ judge (climb, hints) ─ verdicts and caveats
//! ```

mod blocks;
mod caveats;
mod climb;
mod hints;
mod judge;
mod proof;
mod row;
mod stated;
mod wrapper;

use std::path::Path;

use alloy_primitives::{B256, U256};
use blocks::Blocks;
use caveats::Caveats;
use judge::Judge;
use serde_json::value::RawValue;

use crate::{
    abi::{Context, WordType, json_cell},
    error::{Error, Result},
    event::Event,
    pipeline,
    read::{ListOptions, Text},
};

/// What the checker of a proof must know from a source of their own, besides the scheme and types.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(next_help_heading = "What is trusted", about = None, long_about = None))]
#[non_exhaustive]
pub struct Trusted {
    /// The root, from a source that you trust
    #[cfg_attr(feature = "clap", arg(long, value_name = "HASH"))]
    pub root: B256,

    /// The leaf count, from the same source. Needed for positional, and for padded without --depth.
    /// A tree that is padded deeper than it needs takes --depth too
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub leaf_count: Option<u64>,

    /// The earlier root, for a consistency proof
    #[cfg_attr(feature = "clap", arg(long, value_name = "HASH", requires = "old_leaf_count"))]
    pub old_root: Option<B256>,

    /// The earlier leaf count, for a consistency proof
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", requires = "old_root"))]
    pub old_leaf_count: Option<u64>,

    /// The proof is in the placeholder format
    #[cfg_attr(feature = "clap", arg(long))]
    pub placeholders: bool,
}

impl Trusted {
    /// Trusts this root, and nothing else yet.
    pub fn new(root: B256) -> Self {
        Self { root, leaf_count: None, old_root: None, old_leaf_count: None, placeholders: false }
    }
}

/// What a proof shows, or why it shows nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the proof holds.
    pub valid: bool,
    /// In words.
    pub message: String,
}

impl Verdict {
    pub(crate) fn new(outcome: Result<String, String>) -> Self {
        Self { valid: outcome.is_ok(), message: outcome.unwrap_or_else(|message| message) }
    }
}

/// One verdict for each proof in a file. With types in `options`, leaves are recomputed from the values.
///
/// ```
/// # use merkle_io::{ListOptions, Trusted};
/// # let folder = tempfile::tempdir()?;
/// # let proof = folder.path().join("proof.json");
/// std::fs::write(&proof, r#"{"values": ["7"], "proof": []}"#)?;
/// let mut options = ListOptions::default();
/// (options.scheme, options.types) = (Some("sorted-pairs".parse()?), Some("uint8".parse()?));
///
/// let trusted = Trusted::new(merkle_core::keccak256([7]));
/// assert!(merkle_io::verify(&proof, &options, &trusted, &mut |_event| {})?[0].valid);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify(
    proofs: &Path,
    options: &ListOptions,
    trusted: &Trusted,
    events: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    verify_stream(proofs, options, trusted, events, &mut |more| verdicts.extend(more))?;
    Ok(verdicts)
}

/// As [`verify`], for any number of proofs in constant memory: `each` gets the verdicts in order, some at a time.
/// A proof that cannot be read ends the run with an error, perhaps after verdicts on earlier ones.
pub fn verify_stream(
    proofs: &Path,
    options: &ListOptions,
    trusted: &Trusted,
    events: &mut dyn FnMut(Event),
    each: &mut dyn FnMut(Vec<Verdict>),
) -> Result<()> {
    let judge = Judge::new(options, trusted)?;
    for flag in options.list_flags() {
        let why = if flag == "--decimals" {
            "a proof has its values as they are hashed, in base units"
        } else {
            "it is for reading a list"
        };
        events(Event::Warning(format!("{flag} has no effect here: {why}")));
    }
    let mut blocks = Blocks::new(Text::open(proofs)?);

    let (mut count, mut told, mut has_failed) = (0, Caveats::default(), false);
    pipeline::run(
        // An error waits its turn, so that the verdicts before it are the same at any thread count.
        || {
            let block = if has_failed { None } else { blocks.next().transpose() };
            has_failed |= matches!(block, Some(Err(_)));
            Ok(block)
        },
        |block| judge.block(&block?),
        |judged| {
            let judged = judged.map_err(|unreadable| unreadable.after(count))?;
            count += judged.verdicts.len();
            told.tell_new(judged.caveats, events);
            each(judged.verdicts);
            Ok(())
        },
    )?;
    if count == 0 { Err(no_proof()) } else { Ok(()) }
}

pub(crate) fn no_proof() -> Error {
    Error::Input("there is no proof to verify: the input is empty".into())
}

/// A number in a JSON file, bare or in a string.
fn number(value: &RawValue) -> Result<U256, String> {
    let word = WordType::Uint(256).parse(&json_cell(value.get())?.text, None, &mut Context::default());
    word.map(B256::into).map_err(|refusal| refusal.to_string())
}

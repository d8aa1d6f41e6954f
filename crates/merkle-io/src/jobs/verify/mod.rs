//! Checks the proofs that `merkle prove` prints, trusting nothing that they say about the tree.

use std::path::Path;

use alloy_primitives::{B256, U256};
use merkle_core::{Multiproof, Scheme, SortedMultiproof, from_placeholders};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::{
    abi::{MixedCase, WordType, json_cell},
    error::{Error, Result, quoted},
    event::Event,
    list::{Document, ListOptions, Text},
    row::LeafFormat,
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

/// Any of the kinds of proof.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stated<'a> {
    root: Option<B256>,
    proof: Vec<B256>,
    leaf: Option<B256>,
    #[serde(borrow)]
    index: Option<&'a RawValue>,
    values: Option<&'a RawValue>,
    leaves: Option<Vec<B256>>,
    start: Option<&'a RawValue>,
    indices: Option<Vec<&'a RawValue>>,
    proof_flags: Option<Vec<bool>>,
    packed_flags: Option<Vec<B256>>,
    old_root: Option<B256>,
}

/// A proof's verdict, unless it cannot be judged at all.
type Judged<T> = Result<Result<T, String>>;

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
    let (scheme, format) = options.resolve()?;
    if trusted.placeholders && scheme != Scheme::POSITIONAL {
        return Err(Error::Options("only positional proofs have a placeholder format".into()));
    }
    let all_of_depth = scheme.depth().map(|depth| 1u64.checked_shl(depth).unwrap_or(u64::MAX));
    let Some(leaf_count) = trusted.leaf_count.or(all_of_depth).or((!scheme.binds_index()).then_some(0)) else {
        return Err(Error::Options(format!(
            "--leaf-count is needed for {scheme} proofs. Take it from where you got the root: it is as trusted as that"
        )));
    };

    let document = Document::read(&mut Text::open(proofs)?)?;
    let proofs: Vec<Stated> = document.objects()?;
    if proofs.is_empty() {
        return Err(no_proof());
    }
    if !format.has_values() && proofs.iter().any(|proof| proof.values.is_some()) {
        events(Event::Warning("the values were not checked, only the leaf: pass --types to check them".into()));
    }
    let judge = Judge { scheme, format, trusted, leaf_count };
    proofs.into_iter().map(|proof| judge.proof(proof).map(Verdict::new)).collect()
}

struct Judge<'a> {
    scheme: Scheme,
    format: LeafFormat,
    trusted: &'a Trusted,
    leaf_count: u64,
}

impl Judge<'_> {
    fn proof(&self, stated: Stated) -> Judged<String> {
        // Whoever reads the fields of one kind afterwards must not find that another kind was checked.
        let is_single = stated.leaf.is_some() || stated.index.is_some();
        let is_several = stated.leaves.is_some() || stated.indices.is_some() || stated.start.is_some();
        let is_consistency = stated.old_root.is_some() || self.trusted.old_root.is_some();
        if [is_single, is_several, is_consistency].into_iter().filter(|&is_kind| is_kind).count() > 1 {
            return Ok(Err("it mixes the fields of different kinds of proof".into()));
        }
        let other_root = stated.root.filter(|&root| root != self.trusted.root);
        let outcome = if is_consistency {
            self.consistency(&stated.proof)
        } else if is_several {
            self.several(stated)
        } else {
            self.single(stated)
        }?;
        Ok(outcome.map_err(|cause| match other_root {
            Some(root) => format!(
                "{cause}\n  the proof was made for {root}\n  the trusted root is    {}\n  \
                 It may come from another version of the list: `merkle diff` compares two trees",
                self.trusted.root
            ),
            None => cause,
        }))
    }

    /// The leaf to check: the values' if there are types, which a stated one must then equal.
    fn leaf(&self, stated: Option<B256>, values: Option<&RawValue>) -> Judged<B256> {
        if !self.format.has_values() {
            return stated.map(Ok).ok_or_else(|| missing("leaf"));
        }
        let leaf = self.format.leaf(&self.format.parse_json(values.ok_or_else(|| missing("values"))?.get())?)?;
        Ok(match stated {
            Some(stated) if stated != leaf => Err(format!("the values give the leaf {leaf}, not the proof's {stated}")),
            _ => Ok(leaf),
        })
    }

    fn single(&self, stated: Stated) -> Judged<String> {
        let (scheme, root, leaf_count) = (self.scheme, self.trusted.root, self.leaf_count);
        let index = if scheme.binds_index() { index(stated.index.ok_or_else(|| missing("index"))?)? } else { 0 };
        Ok(self.leaf(stated.leaf, stated.values)?.and_then(|leaf| {
            let mut proof = stated.proof;
            if self.trusted.placeholders {
                proof = from_placeholders(index, leaf_count, &proof).map_err(|error| error.to_string())?;
            }
            match scheme.compute_root(leaf, index, leaf_count, &proof) {
                Some(found) if found != root => {
                    Err(format!("the proof leads to {found}, not to the trusted root {root}"))
                }
                Some(_) if scheme.binds_index() => Ok(format!("leaf {leaf} is at index {index}")),
                Some(_) => Ok(format!("leaf {leaf} is in the tree")),
                None if scheme.binds_index() && index >= leaf_count => {
                    Err(format!("its index is past the end of {leaf_count} leaves"))
                }
                None => Err(match scheme.depth() {
                    Some(depth) => {
                        format!("it has {} siblings, which a tree of depth {depth} cannot give", proof.len())
                    }
                    None => {
                        format!("{} siblings is the wrong length for index {index} of {leaf_count} leaves", proof.len())
                    }
                }),
            }
        }))
    }

    fn several(&self, stated: Stated) -> Judged<String> {
        let (root, leaves, proof) = (self.trusted.root, stated.leaves.unwrap_or_default(), stated.proof);
        if self.format.has_values() {
            let rows = serde_json::from_str::<Vec<&RawValue>>(stated.values.ok_or_else(|| missing("values"))?.get());
            let Some(rows) = rows.ok().filter(|rows| rows.len() == leaves.len()) else {
                return Ok(Err("there is not one row of values for each leaf".into()));
            };
            for (&leaf, row) in leaves.iter().zip(rows) {
                if let Err(cause) = self.leaf(Some(leaf), Some(row))? {
                    return Ok(Err(cause));
                }
            }
        }
        let count = leaves.len();
        let holds = if self.scheme.binds_index() {
            let listed =
                stated.indices.map(|indices| indices.into_iter().map(index).collect::<Result<Vec<_>>>()).transpose()?;
            let run = stated
                .start
                .map(index)
                .transpose()?
                .map(|start| (0..count as u64).map(|i| start.saturating_add(i)).collect());
            let agree = listed.as_ref().zip(run.as_ref()).is_none_or(|(listed, run)| listed == run);
            let indices = listed.or(run).ok_or_else(|| missing("indices"))?;
            agree && self.scheme.verify_multiproof(root, self.leaf_count, &Multiproof { indices, leaves, proof })
        } else {
            let flags = stated.proof_flags.ok_or_else(|| missing("proofFlags"))?;
            let multiproof = SortedMultiproof { indices: Vec::new(), leaves, proof, flags };
            let packed: Vec<B256> = multiproof.packed_flags().into_iter().map(B256::from).collect();
            stated.packed_flags.is_none_or(|stated| stated == packed) && multiproof.verify(root)
        };
        let place = if self.scheme.binds_index() { "at their indices" } else { "in the tree" };
        Ok(holds
            .then(|| format!("{count} leaves are {place}"))
            .ok_or(format!("the leaves and the proof do not lead to the trusted root {root}")))
    }

    fn consistency(&self, proof: &[B256]) -> Judged<String> {
        let Trusted { root, old_root: Some(old_root), old_leaf_count: Some(old_count), .. } = *self.trusted else {
            return Err(Error::Options(
                "a consistency proof needs --old-root and --old-leaf-count, from a source that you trust".into(),
            ));
        };
        let claim = format!("the {} leaves under {root} begin with the {old_count} under {old_root}", self.leaf_count);
        let holds = self.scheme.verify_consistency(old_root, old_count, root, self.leaf_count, proof);
        Ok(if holds { Ok(claim) } else { Err(format!("the proof does not show that {claim}")) })
    }
}

pub(crate) fn no_proof() -> Error {
    Error::Input("there is no proof to verify: the input is empty".into())
}

fn missing(field: &str) -> Error {
    Error::Input(format!("the proof has no \"{field}\", which these options need"))
}

/// A number in a JSON file, bare or in a string.
pub(crate) fn number(value: &RawValue) -> Result<U256, String> {
    let word = WordType::Uint(256).parse(&json_cell(value.get())?.text, None, &mut MixedCase::default());
    word.map(B256::into).map_err(|refusal| refusal.to_string())
}

/// An index past 64 bits is a forgery rather than bad input, and `u64::MAX` is in no tree.
fn index(value: &RawValue) -> Result<u64> {
    let refusal =
        |_| Error::Input(format!("the proof's index {} is not a whole number from 0", quoted(value.get().as_bytes())));
    number(value).map(|index| index.saturating_to()).map_err(refusal)
}

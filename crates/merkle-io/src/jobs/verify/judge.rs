//! From a block of proofs to their verdicts.

use alloy_primitives::B256;
use merkle_core::{Layout, Multiproof, ProofKind, Scheme, SortedMultiproof, from_placeholders};

use super::{
    Trusted, Verdict,
    blocks::unreadable_json,
    caveats::Caveats,
    climb::{Path, compute_roots},
    hints::not_of_depth,
    proof::{Kind, Proof, Route},
    row::StatedRows,
    stated::ProofJson,
    wrapper::unwrap,
};
use crate::{
    abi::Types,
    error::{Error, Result},
    read::{Block, ListOptions, not_utf8},
    row::{LeafFormat, weakness::has_one_depth},
};

/// What a proof shows, or why it shows nothing.
type Outcome = Result<String, String>;

pub(super) struct Judge<'a> {
    pub(super) scheme: Scheme,
    pub(super) trusted: &'a Trusted,
    pub(super) has_types: bool,
    pub(super) format: LeafFormat,
    pub(super) leaf_count: u64,
    /// Under sorted pairing, the length that a trusted depth or leaf count gives every proof.
    depth: Option<usize>,
}

pub(super) struct Judged {
    pub(super) verdicts: Vec<Verdict>,
    pub(super) caveats: Caveats,
}

/// Why a block has no verdicts.
pub(super) struct Unreadable {
    /// The proof's place in the block, if the fault is in one proof.
    place: Option<usize>,
    error: Error,
}

impl Unreadable {
    /// The error, given the number of proofs before the block.
    pub(super) fn after(self, count: usize) -> Error {
        match (self.error, self.place.map(|place| count + place)) {
            (Error::Input(cause), Some(place @ 1..)) => Error::Input(format!("proof {}: {cause}", place + 1)),
            (error, _) => error,
        }
    }
}

impl From<Error> for Unreadable {
    fn from(error: Error) -> Self {
        Self { place: None, error }
    }
}

impl<'a> Judge<'a> {
    pub(super) fn new(options: &ListOptions, trusted: &'a Trusted) -> Result<Self> {
        let (scheme, mut format) = options.resolve()?;
        if trusted.placeholders && !scheme.has_proof(ProofKind::Placeholders) {
            return Err(Error::Options("only positional proofs have a placeholder format".into()));
        }
        let leaf_count = match (trusted.leaf_count, scheme.depth()) {
            (Some(leaf_count), _) => leaf_count,
            (None, Some(depth)) => 1u64.checked_shl(depth).unwrap_or(u64::MAX),
            (None, None) if !scheme.binds_index() => 0,
            (None, None) => {
                return Err(Error::Options(format!(
                    "--leaf-count is needed for {scheme} proofs. Take it from where you got the root: it is as trusted as that"
                )));
            }
        };

        let has_types = format.has_values();
        if !has_types {
            format = LeafFormat::new(Types::default(), scheme.default_leaf())?;
        }
        let depth = scheme.depth().or(Layout::new(scheme, leaf_count).ok().map(Layout::depth));
        let depth = depth.filter(|_| !scheme.binds_index() && has_one_depth(scheme)).map(|depth| depth as usize);
        Ok(Self { scheme, trusted, has_types, format, leaf_count, depth })
    }

    pub(super) fn block(&self, block: &Block) -> Result<Judged, Unreadable> {
        let mut caveats = Caveats::default();
        let mut all_stated = parse_block(block, &self.format, &mut caveats)?;

        let mut rows = StatedRows::new(&self.format, self.has_types);
        let mut proofs = Vec::with_capacity(all_stated.len());
        for (place, stated) in all_stated.iter_mut().enumerate() {
            rows.checksums.row = place;
            let proof = self.read(stated, &mut rows);
            proofs.push(proof.map_err(|error| Unreadable { place: Some(place), error })?);
        }
        if let Some((address, refusal)) = rows.checksums.wrong_checksums().next() {
            return Err(Unreadable { place: Some(address.row), error: refusal.in_value(address.field) });
        }

        let leaves = rows.leaves();
        let paths: Vec<Path> = proofs.iter().filter_map(|proof| path(proof, &leaves)).collect();
        let mut climbed = paths.iter().zip(compute_roots(self.scheme, self.leaf_count, &paths));

        let mut verdicts = Vec::with_capacity(proofs.len());
        for (proof, stated) in proofs.iter().zip(&all_stated) {
            let own_leaves = &leaves[proof.rows.clone()];
            let outcome = match &proof.kind {
                Kind::Single { leaf, .. } => {
                    let (path, root) = climbed.next().expect("each single proof has a path");
                    let outcome = self.single(path, *leaf, own_leaves, root, &mut caveats);
                    outcome.map_err(|cause| cause + &self.diagnose(proof, path, &rows))
                }
                Kind::Several { leaves, route } => {
                    self.several(leaves.as_deref(), own_leaves, route, &proof.siblings, &mut caveats)
                }
                Kind::Consistency => self.consistency(&proof.siblings)?,
                Kind::Refused(cause) => Err(cause.clone()),
            };
            if outcome.is_ok() {
                self.account_for(stated, proof, &mut caveats);
            }
            verdicts.push(Verdict::new(outcome.map_err(|cause| cause + &self.other_root(stated))));
        }
        Ok(Judged { verdicts, caveats })
    }

    fn read(&self, stated: &mut ProofJson, rows: &mut StatedRows) -> Result<Proof> {
        let mut proof = Proof::read(stated, self, rows)?;
        for shared in &stated.shared {
            if proof.rows.clone().any(|row| self.format.key(shared.field, rows.get(row)) != shared.key) {
                let name = self.format.fields[shared.field].name.as_deref().unwrap_or_default();
                proof.kind = Kind::Refused(format!("its \"{name}\" is not the one that the file states"));
            }
        }
        if self.trusted.placeholders
            && let Kind::Single { index, .. } = proof.kind
        {
            match from_placeholders(index, self.leaf_count, &proof.siblings) {
                Ok(siblings) => proof.siblings = siblings,
                Err(error) => proof.kind = Kind::Refused(error.to_string()),
            }
        }
        Ok(proof)
    }

    /// `own_leaves` are those of each form of the row, and `found` is where the path leads.
    fn single(
        &self,
        &Path { leaf, index, siblings }: &Path,
        stated_leaf: Option<B256>,
        own_leaves: &[B256],
        found: Option<B256>,
        caveats: &mut Caveats,
    ) -> Outcome {
        if let Some(stated) = stated_leaf.iter().chain(own_leaves).find(|&&stated| stated != leaf) {
            return Err(other_leaf(leaf, *stated));
        }

        let (root, length) = (self.trusted.root, siblings.len());
        // Without --depth, a padded tree may be deeper than its leaves need.
        let may_be_deeper = self.scheme.depth().is_none() && self.scheme.name() == Scheme::SORTED_PADDED.name();
        match (found, self.depth) {
            (_, Some(depth)) if length < depth || length > depth && !may_be_deeper => {
                return Err(not_of_depth(length, depth));
            }
            (Some(found), _) if found != root => {
                return Err(format!("the proof leads to {found}, not to the trusted root {root}"));
            }
            (Some(_), _) => {}
            (None, _) => return Err(self.misfit(index, length)),
        }

        self.warn_of_leaves(&[leaf], own_leaves, self.depth.is_some() && !may_be_deeper, caveats);
        Ok(if self.scheme.binds_index() {
            format!("leaf {leaf} is at index {index}")
        } else {
            format!("leaf {leaf} is in the tree")
        })
    }

    fn several(
        &self,
        stated_leaves: Option<&[B256]>,
        own_leaves: &[B256],
        route: &Route,
        siblings: &[B256],
        caveats: &mut Caveats,
    ) -> Outcome {
        let all = stated_leaves.unwrap_or(own_leaves);
        if let Some((&leaf, &stated)) = own_leaves.iter().zip(all).find(|(leaf, stated)| leaf != stated) {
            return Err(other_leaf(leaf, stated));
        }

        let (root, leaves, proof) = (self.trusted.root, all.to_vec(), siblings.to_vec());
        let holds = match route {
            Route::Indices(indices) => {
                let multiproof = Multiproof { indices: indices.clone(), leaves, proof };
                self.scheme.verify_multiproof(root, self.leaf_count, &multiproof)
            }
            Route::Flags(flags) => {
                let multiproof = SortedMultiproof { indices: Vec::new(), leaves, proof, flags: flags.clone() };
                self.scheme.verify_sorted_multiproof(root, &multiproof)
            }
            Route::Contradictory => false,
        };
        if !holds {
            return Err(format!("the leaves and the proof do not lead to the trusted root {root}"));
        }

        self.warn_of_leaves(all, own_leaves, false, caveats);
        let place = if self.scheme.binds_index() { "at their indices" } else { "in the tree" };
        Ok(format!("{} leaves are {place}", all.len()))
    }

    fn consistency(&self, siblings: &[B256]) -> Result<Outcome> {
        let Trusted { root, old_root: Some(old_root), old_leaf_count: Some(old_count), .. } = *self.trusted else {
            return Err(Error::Options(
                "a consistency proof needs --old-root and --old-leaf-count, from a source that you trust".into(),
            ));
        };
        let claim = format!("the {} leaves under {root} begin with the {old_count} under {old_root}", self.leaf_count);
        let holds = self.scheme.verify_consistency(old_root, old_count, root, self.leaf_count, siblings);
        Ok(if holds { Ok(claim) } else { Err(format!("the proof does not show that {claim}")) })
    }
}

fn parse_block<'a>(block: &'a Block, format: &LeafFormat, caveats: &mut Caveats) -> Result<Vec<ProofJson<'a>>> {
    let text =
        str::from_utf8(&block.bytes).map_err(|error| not_utf8(block.line, &block.bytes[..error.valid_up_to()]))?;

    let mut proofs = Vec::new();
    for stated in serde_json::Deserializer::from_str(text).into_iter::<ProofJson>() {
        let mut stated = stated.map_err(|error| unreadable_json(block.line, &error))?;
        if stated.siblings.is_some() {
            proofs.push(stated);
            continue;
        }
        proofs.extend(unwrap(&mut stated, format)?);
        for (name, _) in stated.unread() {
            caveats.note_unchecked(name);
        }
    }
    Ok(proofs)
}

/// The path of a proof of one leaf. It starts from the row's leaf, where there is a row.
fn path<'a>(proof: &'a Proof, leaves: &[B256]) -> Option<Path<'a>> {
    let Kind::Single { leaf, index } = proof.kind else { return None };
    let leaf = leaves[proof.rows.clone()].first().copied().or(leaf).expect("a proof without either is not read");
    Some(Path { leaf, index, siblings: &proof.siblings })
}

fn other_leaf(leaf: B256, stated: B256) -> String {
    format!("the values give the leaf {leaf}, not the proof's {stated}")
}

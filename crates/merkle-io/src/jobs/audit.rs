//! Checks a published file against itself.

use std::{
    collections::{HashMap, HashSet},
    path::Path,
};

use alloy_primitives::{B256, U256};
use merkle_core::{Prover, Scheme, Tree, keccak256_batch};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::{
    error::{Error, Result},
    event::Event,
    jobs::verify::number,
    limits::{self, REPORTED},
    list::{Claims, Document, List, ListOptions, Published, Text},
    row::{LeafFormat, Rows, Summary, Totals},
};

/// What an audit found. As JSON, the summary's fields stand beside the others, all in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Audit {
    /// Whether nothing is wrong.
    pub ok: bool,
    /// `openzeppelin`, `flare` or `uniswap`.
    pub format: &'static str,
    /// The root that the file states.
    pub stated_root: B256,
    /// The tree that its rows give.
    #[serde(flatten)]
    pub rebuilt: Summary,
    /// Leaves, or subtrees, that are under the stated root but come from no row.
    pub unexplained: Vec<B256>,
    /// What is wrong, in words: up to 20 findings of each kind, and a count of the rest.
    pub problems: Vec<String>,
}

/// Rebuilds an OpenZeppelin dump, a Flare reward file or a Uniswap claims file from its rows, and checks
/// every stored node, proof and total. `root` is one that the file should have, such as a contract's.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let dump = folder.path().join("dump.json");
/// let leaf = merkle_core::keccak256("a");
/// let values = format!(r#"[{{"value": "{leaf}", "treeIndex": 0}}]"#);
/// std::fs::write(&dump, format!(r#"{{"format": "simple-v1", "tree": ["{leaf}"], "values": {values}}}"#))?;
/// assert!(merkle_io::audit(&dump, Some(leaf), &mut |_event| {})?.ok);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn audit(file: &Path, root: Option<B256>, events: &mut dyn FnMut(Event)) -> Result<Audit> {
    let document = Document::read(&mut Text::open(file)?)?;
    let published = Published::recognise(&document)?;
    let Some(published) = published else {
        document.parse::<&RawValue>()?;
        return Err(Error::Input(
            "the file is not an OpenZeppelin dump, a Flare reward file or a Uniswap claims file".into(),
        ));
    };
    let list = List::from_published(&published, &ListOptions::default(), events)?;
    let (scheme, format, rules) = (list.scheme, list.request.format.clone(), list.columns.rules.clone());

    let (mut totals, mut rows, mut leaves, mut lines) =
        (Totals::new(&format, &rules), Rows::default(), Vec::new(), Vec::new());
    let row_count = list.read(limits::ROWS, events, |batch| {
        totals.add(&format, &batch.rows);
        batch.rows.iter().for_each(|row| rows.push_with(|out| out.extend(row)));
        leaves.extend(batch.leaves);
        lines.extend(batch.lines);
        Ok(())
    })?;
    events(Event::stage("checking"));
    let (tree, indices) = Tree::with_indices(scheme, &leaves)?;
    let rebuilt = Summary::new(tree.root(), tree.layout(), &format, &rules, row_count, totals.finish(&rules));

    let stated_root = published.root;
    let mut auditor = Auditor { format, rows, leaves, lines, stated_root, problems: Vec::new() };
    let wrong_root = root.filter(|&root| root != stated_root);
    auditor.report(wrong_root.map(|root| format!("the file states the root {stated_root}, not the expected {root}")));
    auditor.report(
        (tree.root() != stated_root)
            .then(|| format!("the rows give the root {}, but the file states {stated_root}", tree.root())),
    );
    let unexplained = match &published.claims {
        Claims::OpenZeppelin { tree, slots } => auditor.heap(tree, slots),
        Claims::Flare { proofs, epoch, weight_based } => {
            auditor.flare_totals(*epoch, *weight_based);
            auditor.proofs(proofs, &tree, &indices)
        }
        Claims::Uniswap { proofs, total } => {
            auditor.uniswap_totals(*total, &rebuilt);
            auditor.proofs(proofs, &tree, &indices)
        }
    };
    auditor.report(
        unexplained.iter().map(|node| format!("no row explains the leaf or subtree {node}: it may hide a claim")),
    );
    let problems = auditor.problems;
    Ok(Audit { ok: problems.is_empty(), format: scheme.name(), stated_root, rebuilt, unexplained, problems })
}

struct Auditor {
    format: LeafFormat,
    rows: Rows,
    leaves: Vec<B256>,
    lines: Vec<u64>,
    stated_root: B256,
    problems: Vec<String>,
}

impl Auditor {
    fn report(&mut self, findings: impl IntoIterator<Item = String>) {
        let mut findings = findings.into_iter().fuse();
        self.problems.extend(findings.by_ref().take(REPORTED));
        self.problems
            .extend(Some(findings.count()).filter(|&more| more > 0).map(|more| format!("and {more} more like that")));
    }

    /// Reports what `check` says of each row, under its line.
    fn report_rows(&mut self, mut check: impl FnMut(&Self, usize) -> Option<String>) {
        let finding =
            |row| check(self, row).map(|finding| format!("row {row}, on line {}: {finding}", self.lines[row]));
        let findings: Vec<String> = (0..self.leaves.len()).filter_map(finding).collect();
        self.report(findings);
    }

    fn column(&self, field: usize) -> Vec<U256> {
        self.rows.iter().map(|row| self.format.key(field, row).into()).collect()
    }

    /// A dump stores nodes instead of proofs. Returns the leaves that no row explains.
    fn heap(&mut self, nodes: &[B256], slots: &[usize]) -> Vec<B256> {
        let pairs: Vec<_> = nodes[1..].chunks(2).map(|pair| [pair[0].min(pair[1]).0, pair[0].max(pair[1]).0]).collect();
        let parents = keccak256_batch(&pairs.iter().map(|pair| pair.as_flattened()).collect::<Vec<_>>());
        let broken = (0..parents.len()).filter(|&slot| nodes[slot] != parents[slot]);
        self.report(
            broken.map(|slot| format!("tree[{slot}] is not the hash of its children, so proofs through it fail")),
        );

        let mut is_explained = vec![false; nodes.len()];
        self.report_rows(|auditor, row| {
            let (slot, leaf) = (slots[row], auditor.leaves[row]);
            if slot < parents.len() || nodes.get(slot) != Some(&leaf) {
                return Some(format!("the row's leaf {leaf} is not at its treeIndex, {slot}"));
            }
            std::mem::replace(&mut is_explained[slot], true).then(|| format!("an earlier row has treeIndex {slot} too"))
        });
        (parents.len()..nodes.len()).filter(|&slot| !is_explained[slot]).map(|slot| nodes[slot]).collect()
    }

    /// Returns the siblings in good proofs that are on no row's own path.
    fn proofs(&mut self, proofs: &[Vec<B256>], tree: &Tree, indices: &[u64]) -> Vec<B256> {
        let is_rebuilt = tree.root() == self.stated_root;
        let (mut on_paths, mut siblings) = (HashSet::new(), Vec::new());
        self.report_rows(|auditor, row| {
            // Comparing is much faster than hashing, and settles every row of a sound file.
            if is_rebuilt && tree.proof(indices[row]).is_ok_and(|own| own == proofs[row]) {
                return None;
            }
            let mut path = vec![auditor.leaves[row]];
            for sibling in &proofs[row] {
                path.extend(Scheme::FLARE.compute_root(path[path.len() - 1], 0, 0, &[*sibling]));
            }
            let end = path[path.len() - 1];
            if end != auditor.stated_root {
                return Some(format!("the row's proof leads to {end}, not to the stated root"));
            }
            on_paths.extend(path);
            siblings.extend(&proofs[row]);
            None
        });
        // A row whose proof is wrong still explains its own leaf.
        on_paths.extend(&self.leaves);
        siblings.into_iter().filter(|&sibling| !is_rebuilt && on_paths.insert(sibling)).collect()
    }

    /// Compares a number that the file may state with what its rows give.
    fn compare(&mut self, name: &str, stated: Option<&RawValue>, found: &str) {
        self.report(match stated.map(number) {
            Some(Ok(stated)) if stated.to_string() != found => {
                Some(format!("{name} is {stated}, but the rows give {found}"))
            }
            Some(Err(cause)) => Some(format!("{name}: {cause}")),
            _ => None,
        });
    }

    fn flare_totals(&mut self, epoch: Option<&RawValue>, weight_based: Option<&RawValue>) {
        let mut epochs = self.column(0);
        epochs.sort_unstable();
        epochs.dedup();
        self.compare("rewardEpochId", epoch, &epochs.iter().map(U256::to_string).collect::<Vec<_>>().join(" and "));
        // Claim types 0 and 1 are direct and fee claims. The others are shared out by weight.
        let count = self.column(3).into_iter().filter(|&claim_type| claim_type > U256::ONE).count();
        self.compare("noOfWeightBasedClaims", weight_based, &count.to_string());
    }

    fn uniswap_totals(&mut self, total: Option<&RawValue>, rebuilt: &Summary) {
        self.compare("tokenTotal", total, &rebuilt.totals[1].total);
        // The distributor marks a claim as paid by its index alone.
        let (indices, mut first_rows) = (self.column(0), HashMap::new());
        self.report_rows(|auditor, row| {
            let first = *first_rows.entry(indices[row]).or_insert(row);
            (first != row).then(|| {
                format!(
                    "index {} is on line {} too, so only one of them can be paid",
                    indices[row], auditor.lines[first]
                )
            })
        });
    }
}

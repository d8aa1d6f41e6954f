//! What the checks found, as data. It serializes as the command's JSON.

pub(crate) mod contract;
pub(crate) mod gas;
pub(crate) mod groups;
pub(crate) mod payments;
pub(crate) mod targets;

use alloy_primitives::B256;
use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    cases::case::{Answer, Case, Subject},
    findings::gas::Gas,
};

/// More than this many mismatches are only counted.
const MISMATCHES_KEPT: usize = 20;

/// The outcome of [`check_all`](crate::check_all) or [`check_tree`](crate::check_tree). It displays as
/// the command's text, with `{:#}` as that of `--full`, and serializes as its JSON.
///
/// ```
/// # use chain_check::{Anvil, Chain, check_tree};
/// # use merkle_core::{Scheme, Tree, keccak256};
/// # let anvil = Anvil::start()?;
/// # let chain = Chain::deploying(anvil.url())?;
/// let tree = Tree::new(Scheme::POSITIONAL, &["a", "b"].map(keccak256))?;
/// let report = check_tree(&chain, &tree, keccak256("another root"), 0..2, &mut |_| ())?;
///
/// assert!(!report.ok());
/// assert!(report.to_string().contains("scheme positional, 2 leaves, index 1"));
/// assert_eq!(serde_json::to_value(&report)?["mismatches"][0]["solidity"], "rejected");
/// # anyhow::Ok(())
/// ```
#[derive(Debug)]
pub struct Report {
    pub(crate) root: Option<B256>,
    pub(crate) checks: Vec<Tally>,
    pub(crate) mismatches: Vec<Mismatch>,
    pub(crate) gas: Option<Gas>,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Tally {
    pub(crate) name: &'static str,
    pub(crate) matched: u64,
    pub(crate) accepted: u64,
    pub(crate) rejected: u64,
    pub(crate) inner_nodes: u64,
    pub(crate) mismatched: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Mismatch {
    #[serde(flatten)]
    pub(crate) subject: Subject,
    pub(crate) function: String,
    pub(crate) expected: String,
    pub(crate) rust: String,
    pub(crate) solidity: String,
}

impl Report {
    /// Whether there was no mismatch.
    pub fn ok(&self) -> bool {
        self.mismatches.is_empty()
    }

    /// How many honest proofs both Rust and Solidity accepted.
    pub fn accepted(&self) -> u64 {
        self.total(|tally| tally.accepted)
    }

    /// How many forged proofs both Rust and Solidity rejected.
    pub fn rejected(&self) -> u64 {
        self.total(|tally| tally.rejected)
    }

    pub(crate) fn new() -> Self {
        Self { root: None, checks: Vec::new(), mismatches: Vec::new(), gas: None }
    }

    pub(crate) fn begin(&mut self, name: &'static str) {
        self.checks.push(Tally { name, ..Tally::default() });
    }

    pub(crate) fn tally(&mut self) -> &mut Tally {
        self.checks.last_mut().expect("cases run inside a section")
    }

    pub(crate) fn add_mismatch(&mut self, mismatch: Mismatch) {
        self.tally().mismatched += 1;
        if self.mismatches.len() < MISMATCHES_KEPT {
            self.mismatches.push(mismatch);
        }
    }

    pub(crate) fn total(&self, count: fn(&Tally) -> u64) -> u64 {
        self.checks.iter().map(count).sum()
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("ok", &self.ok())?;
        map.serialize_entry("root", &self.root)?;
        map.serialize_entry("accepted", &self.accepted())?;
        map.serialize_entry("rejected", &self.rejected())?;
        map.serialize_entry("checks", &self.checks)?;
        map.serialize_entry("mismatches", &self.mismatches)?;
        map.serialize_entry("gas", &self.gas)?;
        map.end()
    }
}

impl Mismatch {
    pub(crate) fn new(case: &Case, solidity: Answer) -> Self {
        Self {
            subject: case.subject.clone(),
            function: format!("{:?}.{}", case.call.contract, case.call.signature),
            expected: case.intent.to_string(),
            rust: case.rust.to_string(),
            solidity: solidity.to_string(),
        }
    }
}

//! What a run found, as text and as JSON.

use std::fmt;

use alloy_primitives::B256;
use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    cases::case::{Answer, Case, Subject},
    checks::gas::Gas,
    report::table::{Table, thousands},
};

/// More than this many mismatches are only counted.
const MISMATCHES_KEPT: usize = 20;

/// The outcome of [`check_all`](crate::check_all) or [`check_tree`](crate::check_tree). It displays as
/// the command's text, and serializes as its JSON.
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
    checks: Vec<Tally>,
    mismatches: Vec<Mismatch>,
    pub(crate) gas: Option<Gas>,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Tally {
    name: &'static str,
    pub(crate) matched: u64,
    pub(crate) accepted: u64,
    pub(crate) rejected: u64,
    pub(crate) inner_nodes: u64,
    mismatched: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Mismatch {
    #[serde(flatten)]
    subject: Subject,
    function: String,
    expected: String,
    rust: String,
    solidity: String,
}

impl Report {
    /// Whether there was no mismatch. A missed gas target does not count as one.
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

    /// Execution gas by depth as an SVG image, after a [`check_all`](crate::check_all) with no mismatch.
    pub fn gas_chart(&self) -> Option<String> {
        self.gas.as_ref()?.chart()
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

    fn total(&self, count: fn(&Tally) -> u64) -> u64 {
        self.checks.iter().map(count).sum()
    }

    fn table(&self) -> Table {
        let header = ["check", "hashes matched", "proofs accepted", "forgeries rejected", "mismatches"];
        let mut table = Table::new(header, &[0]);
        for tally in &self.checks {
            let counts = [tally.matched, tally.accepted, tally.rejected, tally.mismatched].map(thousands);
            table.push([tally.name.to_owned()].into_iter().chain(counts));
        }
        table
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(root) = self.root {
            writeln!(f, "root {root}\n")?;
        }
        if let Some(gas) = &self.gas {
            writeln!(f, "{gas}")?;
        }
        if self.checks.len() > 1 {
            writeln!(f, "## Rust against Solidity\n\n{}", self.table())?;
        }
        let inner_nodes = self.total(|tally| tally.inner_nodes);
        if inner_nodes > 0 {
            writeln!(
                f,
                "Sorted pairing cannot tell a leaf from an inner node: both sides accepted {} inner nodes with\n\
                 shortened proofs, which are not counted above. A contract must hash the leaf from its fields itself.\n",
                thousands(inner_nodes)
            )?;
        }
        for mismatch in &self.mismatches {
            writeln!(f, "{mismatch}")?;
        }

        let [accepted, rejected] = [self.accepted(), self.rejected()].map(thousands);
        match self.total(|tally| tally.mismatched) {
            0 => writeln!(f, "ok: {accepted} proofs accepted and {rejected} forgeries rejected on chain"),
            count => writeln!(f, "FAILED: {} mismatches, {} shown above", thousands(count), self.mismatches.len()),
        }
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

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject: Subject { scheme, leaf_count, index }, function, expected, rust, solidity } = self;
        let index = index.as_ref().map(|index| format!(", index {index}")).unwrap_or_default();
        writeln!(f, "mismatch: scheme {scheme}, {leaf_count} leaves{index}")?;
        writeln!(f, "  function: {function}\n  expected: {expected}\n  Rust:     {rust}\n  Solidity: {solidity}")
    }
}

//! What the verifiers cost. docs/gas.md gives the method.

pub(crate) mod depths;
mod operations;
mod targets;

use anyhow::Result;
use serde::Serialize;

use crate::{cases::case::Case, checks::checker::Checker, node::peers::Versions};
use depths::Curve;
use operations::Operation;
use targets::Target;

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Gas {
    /// The default run.
    Survey(Survey),
    /// The proofs of one tree.
    Tree { mean: Cost, max: Cost },
}

#[derive(Debug, Serialize)]
pub(crate) struct Survey {
    /// `None` where they were left out.
    pub(crate) peers: Option<Versions>,
    pub(crate) targets: Vec<Target>,
    pub(crate) operations: Vec<Operation>,
    pub(crate) verifiers: Vec<Curve>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Cost {
    /// Between two `gasleft()` reads around the internal call.
    pub(crate) execution: u64,
    /// At the standard price, before EIP-7623's floor.
    pub(crate) calldata: u64,
    /// From a receipt, where a transaction was sent.
    pub(crate) transaction: Option<u64>,
}

/// Running totals over many calls.
#[derive(Default)]
pub(crate) struct Totals {
    count: u64,
    sum: Cost,
    max: Cost,
}

impl Gas {
    pub(crate) fn measure(checker: &mut Checker, peers: Option<Versions>) -> Result<Self> {
        let verifiers = depths::measure(checker)?;
        let operations = operations::measure(checker)?;
        let targets = targets::judge(&verifiers, &operations);
        Ok(Self::Survey(Survey { peers, targets, operations, verifiers }))
    }

    pub(crate) fn of_tree(totals: &Totals) -> Self {
        Self::Tree { mean: totals.mean(), max: totals.max }
    }

    pub(crate) fn chart(&self) -> Option<String> {
        match self {
            Self::Survey(survey) => Some(crate::report::chart::Chart(&survey.verifiers).to_string()),
            Self::Tree { .. } => None,
        }
    }
}

impl Cost {
    /// Checks `case`, and sends it as a transaction too if the chain takes them.
    fn of(checker: &mut Checker, case: Case) -> Result<Self> {
        let execution = checker.run(std::slice::from_ref(&case))?[0];
        // After a mismatch the transaction might revert, and hide it behind an error.
        let sends = checker.sends_transactions() && checker.report.ok();
        let transaction = sends.then(|| checker.transact(&case.call)).transpose()?;
        Ok(Self { execution, calldata: calldata_gas(&case.call.calldata), transaction })
    }
}

impl Totals {
    pub(crate) fn add(&mut self, cases: &[Case], execution: &[u64]) {
        for (case, &execution) in cases.iter().zip(execution) {
            self.add_one(execution, calldata_gas(&case.call.calldata));
        }
    }

    fn add_one(&mut self, execution: u64, calldata: u64) {
        self.count += 1;
        self.sum.execution = self.sum.execution.saturating_add(execution);
        self.sum.calldata += calldata;
        self.max.execution = self.max.execution.max(execution);
        self.max.calldata = self.max.calldata.max(calldata);
    }

    /// Rounded up, so that rounding never meets a target.
    fn mean(&self) -> Cost {
        let [execution, calldata] = [self.sum.execution, self.sum.calldata].map(|sum| sum.div_ceil(self.count));
        Cost { execution, calldata, transaction: None }
    }
}

/// EIP-2028: 4 gas for a zero byte, and 16 for any other.
fn calldata_gas(calldata: &[u8]) -> u64 {
    calldata.iter().map(|&byte| if byte == 0 { 4 } else { 16 }).sum()
}

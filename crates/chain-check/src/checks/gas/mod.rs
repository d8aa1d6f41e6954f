//! Measures what the verifiers cost. docs/gas.md gives the method.

mod depths;
mod operations;

use std::slice;

use anyhow::Result;

use crate::{
    cases::case::Case,
    checks::checker::Checker,
    findings::{
        gas::{Cost, Gas, Survey},
        targets,
    },
    node::peers::Versions,
};

/// Running totals over many calls.
#[derive(Default)]
pub(crate) struct Totals {
    count: u64,
    sum: Cost,
    max: Cost,
}

pub(crate) fn survey(checker: &mut Checker, peers: Option<Versions>) -> Result<Gas> {
    let verifiers = depths::measure(checker)?;
    let operations = operations::measure(checker)?;
    let targets = targets::judge(&verifiers, &operations);
    Ok(Gas::Survey(Survey { peers, targets, operations, verifiers }))
}

/// Checks `case`, and sends it as a transaction too if the chain takes them.
fn cost_of(checker: &mut Checker, case: Case) -> Result<Cost> {
    let execution = checker.run(slice::from_ref(&case))?[0];
    let mut cost = Cost { execution, calldata: calldata_gas(&case.call.calldata), transaction: None };

    // After a mismatch the transaction might revert, and hide it behind an error.
    if checker.sends_transactions() && checker.report.ok() {
        cost.transaction = Some(checker.transact(&case.call)?);
    }
    Ok(cost)
}

impl Totals {
    pub(crate) fn add(&mut self, cases: &[Case], execution: &[u64]) {
        for (case, &execution) in cases.iter().zip(execution) {
            self.add_one(execution, calldata_gas(&case.call.calldata));
        }
    }

    pub(crate) fn of_tree(&self) -> Gas {
        Gas::Tree { mean: self.mean(), max: self.max }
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

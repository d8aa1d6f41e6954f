//! Rows and forgeries as `eth_call`s on the user's node, each with nothing before it.

use anyhow::{Result, ensure};

use super::{Progress, forgeries, spread::Spread, trial::Trial};
use crate::{findings::contract::Findings, node::remote::Remote};

/// How many rows are held in memory at once.
const CHUNK: u64 = 500;

pub(super) fn run(trial: &Trial, remote: &Remote, findings: &mut Findings, progress: Progress) -> Result<()> {
    ensure!(remote.has_code(trial.plan.contract)?, trial.no_code_in(remote));

    let mut accepted = Spread::default();
    progress("calls", 0, trial.turns);
    for rows in trial.chunks(0..trial.turns, CHUNK) {
        let rows = rows?;
        let outcomes = remote.call_all(&trial.messages(&rows)?)?;
        for (row, outcome) in rows.iter().zip(&outcomes) {
            let amount = trial.dues.due(row).amount;
            findings.payments.count_in_list(amount);
            if let Some(reason) = trial.judge.refusal(outcome) {
                findings.refuse(row, amount, reason);
            } else {
                findings.accepted += 1;
                accepted.offer(row.number);
            }
        }
        progress("calls", findings.accepted + findings.refused, trial.turns);
    }
    forgeries::run(trial, &accepted.kept(), |messages| remote.call_all(messages), findings)
}

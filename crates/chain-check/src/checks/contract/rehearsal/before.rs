//! Runs the steps of `--before`. One that fails ends the run, since the claims would then meet another state than
//! the user means.

use alloy_primitives::U256;
use anyhow::{Context, Result, bail, ensure};

use crate::{
    cases::{
        step::{Step, StepTransaction},
        text::one_line,
    },
    checks::contract::trial::Trial,
    fork::{Fork, machine::Machine},
};

pub(super) fn run(trial: &Trial, fork: &mut Fork) -> Result<()> {
    for (text, step) in &trial.steps {
        take(trial, fork, step).with_context(|| format!("--before {text}"))?;
    }
    Ok(())
}

fn take(trial: &Trial, fork: &mut Fork, step: &Step) -> Result<()> {
    match *step {
        Step::Wait { seconds } => *fork.clock() += U256::from(seconds),
        Step::WaitUntil { unix_time } => {
            let (now, then) = (*fork.clock(), U256::try_from(unix_time).unwrap_or_default());
            ensure!(then >= now, "that time has passed: it is {unix_time} in Unix time, and the fork is at {now}");
            *fork.clock() = then;
        }
        Step::Send { ref transactions, chain_id } => {
            if let Some(chain_id) = chain_id {
                ensure!(chain_id == fork.chain_id, "it is for chain {chain_id}, and the node's is {}", fork.chain_id);
            }
            for (number, transaction) in (1..).zip(transactions) {
                let sent = fork.keep(|machine| send(trial, machine, transaction));
                sent.with_context(|| format!("transaction {number} of {}", transactions.len()))?;
            }
        }
    }
    Ok(())
}

fn send(trial: &Trial, machine: &mut Machine, transaction: &StepTransaction) -> Result<()> {
    let mut receipt = machine.run_step(transaction)?;
    if let Err(revert) = &receipt.outcome {
        bail!("it fails: {}", one_line(&trial.judge.decode(revert).to_string()));
    }
    // A transaction also succeeds where it finds no code, and where a token answers false.
    if let Some(call) = receipt.failed_calls.iter().find(|call| call.is_outermost) {
        bail!(call.describe(&trial.judge));
    }
    if let (Some(expected), Some(created)) = (transaction.creates, receipt.created) {
        ensure!(
            created == expected,
            "it would create its contract at {created}, and not at {expected}. The nonce of {} has moved since the \
             script ran: run it again, or leave this step out if it has been sent",
            transaction.from
        );
    }
    machine.commit(&mut receipt)
}

//! Puts every row of a tree to the user's own contract.

mod calls;
mod diagnosis;
mod forgeries;
mod options;
mod rehearsal;
mod spread;
mod trial;

use std::time::Duration;

use anyhow::Result;
use merkle_io::TreeFile;

use crate::{
    findings::contract::{ContractReport, Findings},
    fork::Fork,
    node::remote::Remote,
};
pub(crate) use diagnosis::List;
pub(crate) use options::ContractOptions;
use trial::Trial;

/// Hears what is being done, how many steps of it are done, and how many there are.
type Progress<'a> = &'a mut dyn FnMut(&str, u64, u64);

/// Calls a deployed contract with each row and its proof, and with forgeries, and looks for the cause of whatever
/// fails. The node at `url` gets reads alone.
pub(crate) fn check_contract(
    tree: &TreeFile,
    list: List,
    contract: &ContractOptions,
    url: &str,
    timeout: Duration,
    progress: Progress,
) -> Result<ContractReport> {
    let mut trial = Trial::new(tree, contract)?;
    let remote = Remote::at_latest_block(url, timeout)?;
    let mut findings = Findings::default();

    if trial.is_rehearsal {
        progress("forking", 0, trial.turns);
        let mut fork = Fork::of(&remote, trial.turns)?;
        rehearsal::run(&mut trial, &mut fork, &mut findings, progress)?;
        diagnosis::run(&trial, &mut fork, list, &mut findings, progress)?;
    } else {
        calls::run(&trial, &remote, &mut findings, progress)?;
        if findings.accepted == 0 {
            // Only an EVM of our own can show what the contract hashes. The verdict stands without that.
            let diagnosed = Fork::of(&remote, trial.turns)
                .and_then(|mut fork| diagnosis::run(&trial, &mut fork, list, &mut findings, progress));
            if let Err(error) = diagnosed {
                findings.warnings.push(format!("the search for the cause failed: {error:#}"));
            }
        }
    }
    findings.payments.amount_column = trial.dues.amount().map(|column| trial.columns.label(column));
    Ok(ContractReport::new(trial.subject(remote.block), findings))
}

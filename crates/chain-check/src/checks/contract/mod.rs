//! Puts every row of a tree to the user's own contract.

mod calls;
mod conflicts;
mod diagnosis;
mod leaf_search;
mod options;
mod rehearsal;
mod replays;
mod spread;
mod trial;

use std::time::Duration;

use anyhow::Result;
use merkle_io::TreeFile;

use crate::findings::contract::{ContractReport, Findings};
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
    let trial = Trial::new(tree, contract, url, timeout)?;

    let mut findings = Findings::default();
    let accepted = if contract.rehearse {
        rehearsal::run(&trial, &mut findings, progress)?
    } else {
        calls::run(&trial, &mut findings, progress)?
    };
    calls::forge(&trial, &accepted.rows(), &mut findings)?;

    if findings.accepted == 0 && findings.causes.is_empty() {
        diagnosis::run(&trial, list, &mut findings, progress)?;
    }
    Ok(ContractReport::new(trial.subject(contract.rehearse), findings))
}

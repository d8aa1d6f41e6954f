//! Puts every row of a tree to the user's own contract.

mod calls;
mod conflicts;
mod diagnosis;
mod leaf_search;
mod rehearsal;
mod replays;
mod trial;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use alloy_primitives::{Address, U256};
use anyhow::Result;
use merkle_io::{Event, ListOptions, TreeFile};

use crate::findings::contract::{ContractReport, Findings};
use trial::Trial;

/// Hears what is being done, how many steps of it are done, and how many there are.
type Progress<'a> = &'a mut dyn FnMut(&str, u64, u64);

/// A deployed contract, and how to call it. Each field is the `chain-check` flag of its name.
#[derive(Clone)]
#[non_exhaustive]
pub struct ContractOptions {
    /// The node. It gets reads alone.
    pub rpc_url: String,
    /// How long to wait for each answer from it.
    pub timeout: Duration,
    /// The contract.
    pub to: Address,
    /// The function's signature, or its name if one of `abi` has it.
    pub call: String,
    /// ABIs, or artifacts of forge or Hardhat, that name custom errors.
    pub abi: Vec<PathBuf>,
    /// `NAME=VALUE` for each parameter that no column names.
    pub arg: Vec<String>,
    /// The sender: a column, or an address.
    pub from: Option<String>,
    /// The wei to send with each call.
    pub value: U256,
    /// Check only this many rows, evenly spread.
    pub sample: Option<u64>,
    /// Send every claim in turn as a transaction, on a fork of our own.
    pub rehearse: bool,
}

impl ContractOptions {
    /// Calls of every row, with no fork.
    pub fn new(rpc_url: &str, to: Address, call: &str) -> Self {
        Self {
            rpc_url: rpc_url.to_owned(),
            timeout: Duration::from_secs(10),
            to,
            call: call.to_owned(),
            abi: Vec::new(),
            arg: Vec::new(),
            from: None,
            value: U256::ZERO,
            sample: None,
            rehearse: false,
        }
    }
}

/// Calls a deployed contract with each row of a list or a tree file and its proof, and with forgeries, and looks for
/// the cause of whatever fails. `progress` hears what is being done, how many steps of it are done, and how many
/// there are.
///
/// ```no_run
/// use chain_check::{ContractOptions, check_contract};
///
/// let distributor = "0x5FbDB2315678afecb367f032d93F642f64180aa3".parse()?;
/// let call = "claim(address account,uint256 amount,bytes32[] proof)";
/// let mut contract = ContractOptions::new("http://127.0.0.1:8545", distributor, call);
/// contract.rehearse = true;
///
/// let report = check_contract("airdrop.tree".as_ref(), &Default::default(), &contract, &mut |_| (), &mut |_, _, _| ())?;
/// assert!(report.ok(), "{report}");
/// # anyhow::Ok(())
/// ```
pub fn check_contract(
    list: &Path,
    options: &ListOptions,
    contract: &ContractOptions,
    events: &mut dyn FnMut(Event),
    progress: &mut dyn FnMut(&str, u64, u64),
) -> Result<ContractReport> {
    let tree = TreeFile::open_or_build(list, options, events)?;
    tree.check()?;
    let trial = Trial::new(&tree, contract)?;

    let mut findings = Findings::default();
    let accepted = if contract.rehearse {
        rehearsal::run(&trial, &mut findings, progress)?
    } else {
        calls::run(&trial, &mut findings, progress)?
    };
    calls::forge(&trial, &accepted.rows(), &mut findings)?;

    if findings.accepted == 0 && findings.causes.is_empty() {
        diagnosis::run(&trial, list, options, &mut findings, progress)?;
    }
    Ok(ContractReport::new(trial.subject(contract.rehearse), findings))
}

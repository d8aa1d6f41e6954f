//! The command's flags.

use std::{path::PathBuf, time::Duration};

use clap::{Command, Id, Parser, value_parser};
use merkle_io::ListOptions;

use crate::checks::contract::ContractOptions;

const EXAMPLES: &str = "\
Examples:
  chain-check                                   every scheme and kind of proof, then gas
  chain-check leaves.txt --scheme positional    every proof of a list of hashes
  chain-check airdrop.csv --scheme openzeppelin --types address,uint256
  chain-check airdrop.tree --rpc-url http://127.0.0.1:8545
  chain-check airdrop.tree --rpc-url URL --to ADDRESS --pays amount \\
      --call 'claim(uint256 index,address account,uint256 amount,bytes32[] proof)'

Exit status: 0 if all is well; 1 for a mismatch, a refused row, an accepted forgery or a wrong payment; 2 for bad \
usage, bad input, a failed step or a bad node.";

/// Checks Merkle roots and proofs on a real EVM, against our Solidity verifiers or your own contract
#[derive(Parser)]
#[command(name = "chain-check", version, max_term_width = 110, after_help = EXAMPLES)]
#[command(mut_group("ListOptions", |group| group.args(list_flags()).requires("list")))]
pub(super) struct Args {
    /// A list, or a file that `merkle build` wrote. Without one, every scheme and kind of proof is checked
    #[arg(value_name = "LIST | TREE")]
    pub(super) list: Option<PathBuf>,

    /// Use a running node rather than start anvil. It is only read from
    #[arg(long, value_name = "URL")]
    pub(super) rpc_url: Option<String>,

    /// How long to wait for each answer from that node
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "rpc_url")]
    #[arg(value_parser = value_parser!(u64).range(1..=86_400))]
    timeout: u64,

    /// Print the report as one JSON object
    #[arg(long)]
    pub(super) json: bool,

    /// Also print the gas of every depth and operation
    #[arg(long, conflicts_with_all = ["list", "json"])]
    pub(super) full: bool,

    /// Also write the chart of gas by depth
    #[arg(long, value_name = "PATH", conflicts_with = "list")]
    pub(super) svg: Option<PathBuf>,

    #[command(flatten)]
    pub(super) contract: Option<ContractOptions>,

    #[command(flatten)]
    pub(super) options: ListOptions,
}

impl Args {
    pub(super) fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout)
    }
}

/// Without a list, these would be ignored.
fn list_flags() -> Vec<Id> {
    let command = <ListOptions as clap::Args>::augment_args(Command::new("list"));
    command.get_arguments().map(|flag| flag.get_id().clone()).collect()
}

//! The command's flags.

use std::{path::PathBuf, time::Duration};

use alloy_primitives::{Address, U256};
use chain_check::ContractOptions;
use clap::{Command, Id, Parser, value_parser};
use merkle_io::ListOptions;

const EXAMPLES: &str = "\
Examples:
  chain-check                                   every scheme and kind of proof, then gas
  chain-check leaves.txt --scheme positional    every proof of a list of hashes
  chain-check airdrop.csv --scheme openzeppelin --types address,uint256
  chain-check airdrop.tree --rpc-url http://127.0.0.1:8545
  chain-check airdrop.tree --rpc-url URL --to ADDRESS --rehearse \\
      --call 'claim(uint256 index,address account,uint256 amount,bytes32[] proof)'

Exit status: 0 if all is well; 1 for a mismatch, a refused row, an accepted forgery or a second payment; 2 for bad \
usage, bad input or a bad node.";

/// Checks Merkle roots and proofs on a real EVM, against our Solidity verifiers or your own contract
#[derive(Parser)]
#[command(name = "chain-check", version, max_term_width = 110, after_help = EXAMPLES)]
#[command(mut_group("ListOptions", |group| group.args(list_flags()).requires("list")))]
pub(crate) struct Args {
    /// A list, or a file that `merkle build` wrote. Without one, every scheme and kind of proof is checked
    #[arg(value_name = "LIST | TREE")]
    pub(crate) list: Option<PathBuf>,

    /// Use a running node rather than start anvil. It is only read from
    #[arg(long, value_name = "URL")]
    pub(crate) rpc_url: Option<String>,

    /// How long to wait for each answer from that node
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "rpc_url")]
    #[arg(value_parser = value_parser!(u64).range(1..=86_400))]
    timeout: u64,

    /// Print the report as one JSON object
    #[arg(long)]
    pub(crate) json: bool,

    /// Also print the gas of every depth and operation
    #[arg(long, conflicts_with_all = ["list", "json"])]
    pub(crate) full: bool,

    /// Also write the chart of gas by depth
    #[arg(long, value_name = "PATH", conflicts_with = "list")]
    pub(crate) svg: Option<PathBuf>,

    #[command(flatten)]
    contract: ContractFlags,

    #[command(flatten)]
    pub(crate) options: ListOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Your own contract")]
struct ContractFlags {
    /// The contract to call with every row
    #[arg(long, value_name = "ADDRESS", requires_all = ["list", "rpc_url", "call"])]
    to: Option<Address>,

    /// Its function, with the names of the parameters. With --abi, the function's name is enough
    #[arg(long, value_name = "SIGNATURE", requires = "to")]
    call: Option<String>,

    /// What a parameter takes: a literal, @COLUMN, @proof, @leaf, @index, @leafCount or @root
    #[arg(long, value_name = "NAME=VALUE", requires = "to")]
    arg: Vec<String>,

    /// Who sends each call. By default, a stranger
    #[arg(long, value_name = "COLUMN|ADDRESS", requires = "to")]
    from: Option<String>,

    /// The coin to send with each call
    #[arg(long, value_name = "WEI", requires = "to", value_parser = wei)]
    value: Option<U256>,

    /// An ABI, or an artifact of forge or Hardhat, to name custom errors
    #[arg(long, value_name = "PATH", requires = "to")]
    abi: Vec<PathBuf>,

    /// Check only this many rows, evenly spread
    #[arg(long, value_name = "N", requires = "to", value_parser = value_parser!(u64).range(1..))]
    sample: Option<u64>,

    /// Fork the node into our own anvil, and send every claim there in turn, and some of them again
    #[arg(long, requires = "to")]
    rehearse: bool,
}

impl Args {
    pub(crate) fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout)
    }

    /// `None` without `--to`.
    pub(crate) fn contract(&self) -> Option<ContractOptions> {
        let flags = &self.contract;
        let mut contract = ContractOptions::new(self.rpc_url.as_ref()?, flags.to?, flags.call.as_ref()?);
        contract.timeout = self.timeout();
        contract.abi = flags.abi.clone();
        contract.arg = flags.arg.clone();
        contract.from = flags.from.clone();
        contract.value = flags.value.unwrap_or_default();
        contract.sample = flags.sample;
        contract.rehearse = flags.rehearse;
        Some(contract)
    }
}

/// Without a list, these would be ignored.
fn list_flags() -> Vec<Id> {
    let command = <ListOptions as clap::Args>::augment_args(Command::new("list"));
    command.get_arguments().map(|flag| flag.get_id().clone()).collect()
}

/// An empty word, as an unset shell variable gives, would pass for zero.
fn wei(text: &str) -> Result<U256, &'static str> {
    text.parse().ok().filter(|_| !text.is_empty()).ok_or("it must be a whole number")
}

//! The flags that name a deployed contract, and say how to call it.

use std::path::PathBuf;

use alloy_primitives::{Address, U256};
use clap::value_parser;

// `--to` and `--call` are not `required`, since a run may have none of these flags.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Your own contract")]
pub(crate) struct ContractOptions {
    /// The contract to call with every row
    #[arg(long, value_name = "ADDRESS", required = false, requires_all = ["list", "rpc_url", "call"])]
    pub(super) to: Address,

    /// Its function, with the names of the parameters. With --abi, the function's name is enough
    #[arg(long, value_name = "SIGNATURE", required = false, requires = "to")]
    pub(super) call: String,

    /// What a parameter takes: a literal, @COLUMN, @proof, @leaf, @index, @leafCount or @root
    #[arg(long, value_name = "NAME=VALUE", requires = "to")]
    pub(super) arg: Vec<String>,

    /// Who sends each call. By default, a stranger
    #[arg(long, value_name = "COLUMN|ADDRESS", requires = "to")]
    pub(super) from: Option<String>,

    /// The coin to send with each call
    #[arg(long, value_name = "WEI", requires = "to", value_parser = wei)]
    pub(super) value: Option<U256>,

    /// An ABI, or an artifact of forge or Hardhat, to name custom errors
    #[arg(long, value_name = "PATH", requires = "to")]
    pub(super) abi: Vec<PathBuf>,

    /// Check only this many rows, evenly spread
    #[arg(long, value_name = "N", requires = "to", value_parser = value_parser!(u64).range(1..))]
    pub(super) sample: Option<u64>,

    /// Fork the node into our own anvil, and send every claim there in turn, and some of them again
    #[arg(long, requires = "to")]
    pub(super) rehearse: bool,
}

fn wei(text: &str) -> Result<U256, &'static str> {
    match text.parse() {
        // An empty word, as an unset shell variable gives, would pass for zero.
        Ok(wei) if !text.is_empty() => Ok(wei),
        _ => Err("it must be a whole number"),
    }
}

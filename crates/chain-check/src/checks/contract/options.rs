//! The flags that name a deployed contract, and say how to call it.

use std::path::PathBuf;

use alloy_primitives::Address;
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

    /// The wei to send with each call: a number or @COLUMN, or two of those multiplied
    #[arg(long, value_name = "A[*B]", requires = "to")]
    pub(super) value: Option<String>,

    /// An ABI, or an artifact of forge or Hardhat, to name custom errors
    #[arg(long, value_name = "PATH", requires = "to")]
    pub(super) abi: Vec<PathBuf>,

    /// Check only this many rows, evenly spread
    #[arg(long, value_name = "N", requires = "to", value_parser = value_parser!(u64).range(1..))]
    pub(super) sample: Option<u64>,

    /// Send every claim in turn on a fork of the node, and some of them again, and see who is paid
    #[arg(long, requires = "to")]
    pub(super) rehearse: bool,

    /// Rehearse, and fail unless each row's key ends with exactly this column more of one token or of coin
    #[arg(long, value_name = "COLUMN", requires = "to")]
    pub(super) pays: Option<String>,

    /// Rehearse after this step: FROM:TO:CALLDATA, a wait such as +7d, an RFC 3339 date, the file of a `forge script`
    /// dry run, or a Safe batch. Steps run in the order given
    #[arg(long, value_name = "STEP", requires = "to")]
    pub(super) before: Vec<String>,
}

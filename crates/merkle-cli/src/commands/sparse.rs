use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use merkle_core::B256;
use merkle_io::{ReadOptions, SparseClaim, SparseList, Types};

use super::verify::judged;
use crate::console::Console;

#[derive(Subcommand)]
pub(crate) enum Sparse {
    /// Print the root of a key,value list
    #[command(after_help = "\
Example:
  merkle sparse root balances.csv --types address,uint256")]
    Root(SparseInput),

    /// Print the proof that a key is present, or that it is absent
    #[command(after_help = "\
Example:
  merkle sparse prove balances.csv --types address,uint256 --key 0x1111111111111111111111111111111111111111")]
    Prove {
        /// The key, written as in the list. May be repeated
        #[arg(long, required = true, allow_negative_numbers = true)]
        key: Vec<String>,
        #[command(flatten)]
        input: SparseInput,
    },

    /// Check proofs against a root that you trust, and say what they show
    #[command(after_help = "\
Example:
  merkle sparse verify proof.json --root 0x…")]
    Verify {
        /// What `merkle sparse prove` printed
        proof: PathBuf,
        /// The root, from a source that you trust
        #[arg(long, value_name = "HASH")]
        root: B256,
    },
}

#[derive(clap::Args)]
pub(crate) struct SparseInput {
    /// CSV, JSON or JSON Lines, or - for standard input
    list: PathBuf,
    /// The types of the key and the value. Each is stored as its 32-byte ABI word
    #[arg(long, value_name = "KEY,VALUE", default_value = "bytes32,bytes32")]
    types: Types,
    #[command(flatten)]
    read: ReadOptions,
}

impl Sparse {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let mut read =
            |input: SparseInput| SparseList::read(&input.list, &input.types, &input.read, &mut console.events());
        match self {
            Self::Root(input) => {
                let root = read(input)?.tree().root();
                console.print(root)?;
            }
            Self::Prove { key: keys, input } => {
                let list = read(input)?;
                let claims = keys.iter().map(|key| list.claim(key)).collect::<Result<Vec<_>, _>>()?;
                claims.iter().try_for_each(|claim| console.print_json(claim))?;
            }
            Self::Verify { proof, root } => {
                return judged(
                    console,
                    &SparseClaim::read(&proof)?.iter().map(|claim| claim.verify(root)).collect::<Vec<_>>(),
                );
            }
        }
        Ok(true)
    }
}

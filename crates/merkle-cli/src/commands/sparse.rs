use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Subcommand;
use merkle_core::B256;
use merkle_io::{LiveMap, ReadOptions, SparseClaim, SparseList, Types};

use super::{Format, verify::judged, writing::ExpectedRoots};
use crate::console::Console;

#[derive(Subcommand)]
pub(crate) enum Sparse {
    /// Write the live map of a key,value list, which may be empty, and print its root
    #[command(after_help = "\
Example:
  merkle sparse build balances.csv --types address,uint256 -o balances.map")]
    Build {
        /// The map's file. One that is there already is replaced only by a complete new one, and a live one is
        /// kept as MAP.replaced
        #[arg(short, long, value_name = "MAP")]
        output: PathBuf,
        #[command(flatten)]
        input: SparseInput,
    },

    /// Insert or update a list's keys in a live map, and print the new root
    #[command(after_help = "\
Example:
  merkle sparse set balances.map changes.csv --proofs writes.jsonl")]
    Set {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        input: SparseInput,
    },

    /// Remove keys from a live map, and print the new root
    #[command(after_help = "\
Example:
  merkle sparse remove balances.map --key 0x1111111111111111111111111111111111111111")]
    Remove {
        #[command(flatten)]
        target: Target,
        /// The key, written as in a list. May be repeated
        #[arg(long, required = true, allow_negative_numbers = true)]
        key: Vec<String>,
    },

    /// Print the root of a key,value list or a live map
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
pub(crate) struct Target {
    /// A file that `merkle sparse build` wrote
    map: PathBuf,
    /// Write here, one a line, the proofs with which a contract that stores only the root replays each write. An
    /// earlier file is kept as PATH.replaced
    #[arg(long, value_name = "PATH")]
    proofs: Option<PathBuf>,
    #[command(flatten)]
    roots: ExpectedRoots,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub(crate) struct SparseInput {
    /// CSV, JSON or JSON Lines, or - for standard input. For root and prove, also a live map
    list: PathBuf,
    /// The types of the key and the value, each stored as its 32-byte ABI word. The default is a map's own, else
    /// bytes32,bytes32
    #[arg(long, value_name = "KEY,VALUE")]
    types: Option<Types>,
    #[command(flatten)]
    read: ReadOptions,
}

impl SparseInput {
    fn types(&self) -> Result<Types> {
        Ok(self.types.clone().map_or_else(|| "bytes32,bytes32".parse(), Ok)?)
    }

    fn read(&self, console: &mut Console) -> Result<SparseList> {
        Ok(SparseList::read(&self.list, &self.types()?, &self.read, &mut console.events())?)
    }

    fn open(&self, path: &Path) -> Result<LiveMap> {
        let map = LiveMap::open(path)?;
        if let Some(types) = &self.types {
            let own = map.types().canonical();
            ensure!(types.canonical() == own, "--types {types} contradicts the map's {}", own.join(","));
        }
        Ok(map)
    }

    fn root(&self, console: &mut Console) -> Result<B256> {
        if LiveMap::is_candidate(&self.list) {
            return Ok(self.open(&self.list)?.root()?);
        }
        Ok(self.read(console)?.tree().root())
    }

    fn claims(&self, keys: &[String], console: &mut Console) -> Result<Vec<SparseClaim>> {
        if LiveMap::is_candidate(&self.list) {
            let map = self.open(&self.list)?;
            let keys = keys.iter().map(|key| map.key(key)).collect::<Result<Vec<_>, _>>()?;
            return Ok(map.claims(&keys)?);
        }
        let list = self.read(console)?;
        Ok(keys.iter().map(|key| list.claim(key)).collect::<Result<_, _>>()?)
    }
}

impl Sparse {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        match self {
            Self::Build { output, input } => {
                let outcome = LiveMap::build(&input.list, &input.types()?, &input.read, &output, &mut console.events());
                Format { json: false }.written_map(console, outcome)
            }
            Self::Set { target, input } => {
                let (map, expected, proofs) = (input.open(&target.map)?, target.roots.expected(), target.proofs);
                let outcome = map.set_if(&expected, &input.list, &input.read, proofs.as_deref(), &mut console.events());
                target.format.written_map(console, outcome)
            }
            Self::Remove { target, key: keys } => {
                let (map, expected) = (LiveMap::open(&target.map)?, target.roots.expected());
                let outcome = map.remove_if(&expected, &keys, target.proofs.as_deref(), &mut console.events());
                target.format.written_map(console, outcome)
            }
            Self::Root(input) => {
                let root = input.root(console)?;
                console.print(root)?;
                Ok(true)
            }
            Self::Prove { key: keys, input } => {
                for claim in input.claims(&keys, console)? {
                    console.print_json(&claim)?;
                }
                Ok(true)
            }
            Self::Verify { proof, root } => {
                let verdicts: Vec<_> = SparseClaim::read(&proof)?.iter().map(|claim| claim.verify(root)).collect();
                judged(console, &verdicts)
            }
        }
    }
}

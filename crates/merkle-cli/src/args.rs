//! The command line. Doc comments here are its help.

use std::{ops::Range, path::PathBuf};

use clap::{ArgGroup, Parser, Subcommand, ValueEnum};
use merkle_core::B256;
use merkle_io::{ListOptions, ReadOptions, Trusted, Types};

/// From a list to a root and proofs, for every common EVM Merkle tree
#[derive(Parser)]
#[command(
    name = "merkle",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  merkle build airdrop.csv --scheme openzeppelin --types address,uint256 -o airdrop.tree
  merkle prove airdrop.tree --find 0x1111111111111111111111111111111111111111

A LIST is CSV, JSON or JSON Lines, and - is standard input.
Results go to stdout, the rest to stderr.
Exit 0 is yes; 1 is no (invalid, not found, no match, different); 2 is bad usage or bad input."
)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print a list's root
    #[command(after_help = "\
Examples:
  merkle root airdrop.csv --scheme openzeppelin --types address,uint256 --decimals amount=18
  cat hashes.txt | merkle root - --scheme positional")]
    Root {
        /// CSV, JSON or JSON Lines, or - for standard input
        list: PathBuf,
        #[command(flatten)]
        format: Format,
        #[command(flatten)]
        options: ListOptions,
    },

    /// Write a list's tree file, and print its root
    #[command(after_help = "\
Example:
  merkle build airdrop.csv --scheme openzeppelin --types address,uint256 --unique 1 -o airdrop.tree")]
    Build {
        /// CSV, JSON or JSON Lines, or - for standard input
        list: PathBuf,
        /// The tree file. One that is there already is replaced only by a complete new one
        #[arg(short, long, value_name = "TREE")]
        output: PathBuf,
        #[command(flatten)]
        format: Format,
        #[command(flatten)]
        options: ListOptions,
    },

    /// Print proofs from a tree file, one JSON object a line
    #[command(after_help = "\
Examples:
  merkle prove airdrop.tree --find 0x1111111111111111111111111111111111111111
  merkle prove batch.tree --index 3,42,999 --multi
  merkle prove batch.tree --range 40..48
  merkle prove batch.tree --extends 500")]
    Prove(Prove),

    /// Check proofs against a root that you trust
    #[command(after_help = "\
Example:
  merkle verify proof.json --scheme positional --types address,uint256 --root 0x… --leaf-count 1000")]
    Verify {
        /// What `merkle prove` printed
        proof: PathBuf,
        #[command(flatten)]
        trusted: Trusted,
        #[command(flatten)]
        options: ListOptions,
    },

    /// Write all of a tree's proofs for other programs
    #[command(after_help = "\
Examples:
  merkle export airdrop.tree --format openzeppelin -o dump.json
  merkle export airdrop.tree --format shards -o public/claims")]
    Export {
        /// A file that `merkle build` wrote
        tree: PathBuf,
        #[arg(long)]
        format: Export,
        /// The file, or the folder for shards. Without it, standard output
        #[arg(short, long, value_name = "PATH", required_if_eq("format", "shards"))]
        output: Option<PathBuf>,
    },

    /// Check a tree file, describe it, draw it, and print the Solidity that verifies it
    #[command(after_help = "\
Examples:
  merkle inspect airdrop.tree --index 3
  merkle inspect airdrop.tree --solidity > src/Verifier.sol")]
    Inspect {
        /// A file that `merkle build` wrote
        tree: PathBuf,
        /// Draw the path of this leaf's proof
        #[arg(long, value_name = "N", conflicts_with_all = ["json", "solidity"])]
        index: Option<u64>,
        /// Print the Solidity alone
        #[arg(long, conflicts_with = "json")]
        solidity: bool,
        #[command(flatten)]
        format: Format,
    },

    /// Find the options that give a list a known root
    #[command(after_help = "\
Options that you give are taken as known, and the rest are tried.

Example:
  merkle identify airdrop.csv --root 0x…")]
    Identify {
        /// CSV, JSON or JSON Lines, or - for standard input
        list: PathBuf,
        /// The root to reproduce
        #[arg(long, value_name = "HASH")]
        root: B256,
        #[command(flatten)]
        format: Format,
        #[command(flatten)]
        options: ListOptions,
    },

    /// Check an OpenZeppelin dump, a Flare reward file or a Uniswap claims file against its own rows
    #[command(after_help = "\
Example:
  merkle audit reward-distribution-data.json --root 0x…")]
    Audit {
        /// The published JSON file
        file: PathBuf,
        /// The root that the file should have, such as the contract's
        #[arg(long, value_name = "HASH")]
        root: Option<B256>,
        #[command(flatten)]
        format: Format,
    },

    /// List the rows that were added, removed and changed between two tree files
    #[command(after_help = "\
Example:
  merkle diff march.tree april.tree")]
    Diff {
        /// The earlier tree file
        old: PathBuf,
        /// The later tree file
        new: PathBuf,
        #[command(flatten)]
        format: Format,
    },

    /// Cut a range of a positional or padded tree into a small file that can prove each of its leaves
    #[command(after_help = "\
Example:
  merkle extract batch.tree --range 40..48 -o batch.slice && merkle prove batch.slice --index 42")]
    Extract {
        /// A file that `merkle build` wrote
        tree: PathBuf,
        /// The indices from A up to, but not including, B
        #[arg(long, value_name = "A..B", value_parser = range)]
        range: Range<u64>,
        /// The slice's file
        #[arg(short, long, value_name = "SLICE")]
        output: PathBuf,
        #[command(flatten)]
        format: Format,
    },

    /// Add a list's rows to a positional or padded tree file, and print the new root
    #[command(after_help = "\
The tree file knows its scheme and types.

Example:
  merkle append batch.tree more.csv")]
    Append {
        /// A file that `merkle build` wrote
        tree: PathBuf,
        /// CSV, JSON or JSON Lines, or - for standard input
        list: PathBuf,
        #[command(flatten)]
        format: Format,
        #[command(flatten)]
        options: ListOptions,
    },

    /// Replace one row of a positional or padded tree file, and print the new root
    #[command(after_help = "\
Example:
  merkle update batch.tree --index 42 0x1111111111111111111111111111111111111111 250")]
    Update(Update),

    /// A sparse tree, which proves that a key is present or absent
    #[command(subcommand)]
    Sparse(Sparse),

    /// Print a completion script for a shell
    #[command(after_help = "\
Example:
  merkle completions bash > ~/.local/share/bash-completion/completions/merkle")]
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Format {
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(clap::Args)]
#[command(group(ArgGroup::new("leaves").required(true).args(["index", "row", "find", "range", "extends"])))]
pub(crate) struct Prove {
    /// A file that `merkle build` wrote
    pub(crate) tree: PathBuf,
    /// Leaves by their place in the tree, from 0
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub(crate) index: Vec<u64>,
    /// Entries by their place in the list, from 0
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub(crate) row: Vec<u64>,
    /// Every row with this leaf or key: the first address or bytes20 column, else the first column.
    /// May be repeated
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub(crate) find: Vec<String>,
    /// One proof for the indices from A up to, but not including, B
    #[arg(long, value_name = "A..B", value_parser = range)]
    pub(crate) range: Option<Range<u64>>,
    /// A consistency proof: that the tree extends its own first N leaves
    #[arg(long, value_name = "N")]
    pub(crate) extends: Option<u64>,
    /// One multiproof for all the chosen leaves
    #[arg(long, conflicts_with_all = ["range", "extends"])]
    pub(crate) multi: bool,
    /// Positional proofs with a zero at each promoted level, as in the yellow paper
    #[arg(long, conflicts_with_all = ["range", "extends", "multi"])]
    pub(crate) placeholders: bool,
}

#[derive(clap::Args)]
#[command(group(ArgGroup::new("leaf").required(true).args(["index", "find"])))]
pub(crate) struct Update {
    /// A file that `merkle build` wrote
    pub(crate) tree: PathBuf,
    /// The row's new values, one for each type, or its new hash
    #[arg(required = true, allow_negative_numbers = true)]
    pub(crate) values: Vec<String>,
    /// The row by its place, from 0
    #[arg(long, visible_alias = "row", value_name = "N")]
    pub(crate) index: Option<u64>,
    /// The one row with this leaf or key
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub(crate) find: Option<String>,
    /// Multiply a value by 10^N, exactly
    #[arg(long, value_name = "COLUMN=N", value_delimiter = ',')]
    pub(crate) decimals: Vec<String>,
    #[command(flatten)]
    pub(crate) format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Export {
    /// A dump that @openzeppelin/merkle-tree loads
    Openzeppelin,
    /// Every proof, one JSON object a line
    Jsonl,
    /// A folder of small files by key, for a static host
    Shards,
}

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
    pub(crate) list: PathBuf,
    /// The types of the key and the value. Each is stored as its 32-byte ABI word
    #[arg(long, value_name = "KEY,VALUE", default_value = "bytes32,bytes32")]
    pub(crate) types: Types,
    #[command(flatten)]
    pub(crate) read: ReadOptions,
}

fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let range = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range.filter(|range| !range.is_empty()).ok_or("write A..B with A below B, such as 40..48 for the indices 40 to 47")
}

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use merkle_io::{ListOptions, TreeFile};

use crate::console::Console;

/// Write all of a tree's proofs for other programs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle export airdrop.tree --format openzeppelin -o dump.json
  merkle export airdrop.tree --format shards -o public/claims
  merkle export claims.csv --scheme uniswap --types uint256,address,uint256 --format uniswap -o claims.json")]
pub(crate) struct Export {
    /// A file that `merkle build` wrote, or a list with its options
    tree: PathBuf,
    #[arg(long)]
    format: Layout,
    /// The file, or the folder for shards. Without it, standard output
    #[arg(short, long, value_name = "PATH", required_if_eq("format", "shards"))]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: ListOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    /// A dump that @openzeppelin/merkle-tree loads
    Openzeppelin,
    /// Every proof, one JSON object a line
    Jsonl,
    /// A folder of small files by key, for a static host
    Shards,
    /// The claims file of Uniswap's merkle-distributor
    Uniswap,
    /// Flare's reward file
    Flare,
}

impl Export {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let export = match self.format {
            Layout::Openzeppelin => TreeFile::export_openzeppelin,
            Layout::Jsonl => TreeFile::export_jsonl,
            Layout::Shards => TreeFile::export_shards,
            Layout::Uniswap => TreeFile::export_uniswap,
            Layout::Flare => TreeFile::export_flare,
        };
        let tree = TreeFile::open_or_build(&self.tree, &self.options, &mut console.events())?;
        export(&tree, self.output.as_deref().unwrap_or(Path::new("-")), &mut console.events())?;
        Ok(true)
    }
}

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use merkle_io::TreeFile;

use crate::console::Console;

/// Write all of a tree's proofs for other programs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle export airdrop.tree --format openzeppelin -o dump.json
  merkle export airdrop.tree --format shards -o public/claims")]
pub(crate) struct Export {
    /// A file that `merkle build` wrote
    tree: PathBuf,
    #[arg(long)]
    format: Layout,
    /// The file, or the folder for shards. Without it, standard output
    #[arg(short, long, value_name = "PATH", required_if_eq("format", "shards"))]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    /// A dump that @openzeppelin/merkle-tree loads
    Openzeppelin,
    /// Every proof, one JSON object a line
    Jsonl,
    /// A folder of small files by key, for a static host
    Shards,
}

impl Export {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let export = match self.format {
            Layout::Openzeppelin => TreeFile::export_openzeppelin,
            Layout::Jsonl => TreeFile::export_jsonl,
            Layout::Shards => TreeFile::export_shards,
        };
        export(&TreeFile::open(&self.tree)?, self.output.as_deref().unwrap_or(Path::new("-")), &mut console.events())?;
        Ok(true)
    }
}

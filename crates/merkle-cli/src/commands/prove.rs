use std::{ops::Range, path::PathBuf};

use anyhow::{Result, ensure};
use clap::ArgGroup;
use merkle_core::{B256, Prover, Scheme, to_placeholders};
use merkle_io::{ListOptions, Selector, TreeFile};

use super::range;
use crate::console::Console;

/// Print proofs from a tree file or a list, one JSON object a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle prove airdrop.tree --find 0x1111111111111111111111111111111111111111
  merkle prove batch.tree --index 3,42,999 --multi
  merkle prove batch.tree --range 40..48
  merkle prove batch.tree --extends 500
  merkle prove batch.tree --index 42 --at 500
  merkle prove airdrop.csv --scheme openzeppelin --types address,uint256 --row 0 --abi")]
#[command(group(ArgGroup::new("leaves").required(true).args(["index", "row", "find", "range", "extends"])))]
pub(crate) struct Prove {
    /// A file that `merkle build` wrote, a published file, or a list with its options
    tree: PathBuf,
    /// Leaves by their place in the tree, from 0
    #[arg(long, value_name = "N", value_delimiter = ',')]
    index: Vec<u64>,
    /// Entries by their place in the list, from 0
    #[arg(long, value_name = "N", value_delimiter = ',')]
    row: Vec<u64>,
    /// Every row with this leaf or key: the first column of --key, else the first address or bytes20, else the first.
    /// May be repeated
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    find: Vec<String>,
    /// One proof for the indices from A up to, but not including, B
    #[arg(long, value_name = "A..B", value_parser = range)]
    range: Option<Range<u64>>,
    /// A consistency proof: that the tree extends its own first N leaves
    #[arg(long, value_name = "N")]
    extends: Option<u64>,
    /// One multiproof for all the chosen leaves
    #[arg(long, conflicts_with_all = ["range", "extends"])]
    multi: bool,
    /// Positional proofs of one length, with a zero for each level at which the node has no sibling
    #[arg(long, conflicts_with_all = ["range", "extends", "multi"])]
    placeholders: bool,
    /// Prove against an earlier tree: that of the first N leaves as they are now, or the latest that had this root
    #[arg(long, value_name = "N|ROOT", value_parser = earlier_tree)]
    at: Option<EarlierTree>,
    /// One row's proof as a line of hex, for vm.ffi: abi.encode(root, leaf, index, leafCount, proof, abi.encode(values))
    #[arg(long, conflicts_with_all = ["range", "extends", "multi"])]
    abi: bool,
    #[command(flatten)]
    options: ListOptions,
}

#[derive(Clone, Copy)]
enum EarlierTree {
    LeafCount(u64),
    Root(B256),
}

fn earlier_tree(text: &str) -> Result<EarlierTree, &'static str> {
    let by_count = |_| text.parse().map(EarlierTree::LeafCount);
    text.parse().map(EarlierTree::Root).or_else(by_count).or(Err("write a leaf count, or a root of 64 hex digits"))
}

impl Prove {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let file = TreeFile::open_or_build(&self.tree, &self.options, &mut console.events())?;
        let tree = match self.at.unwrap_or(EarlierTree::LeafCount(file.layout().leaf_count())) {
            EarlierTree::LeafCount(leaf_count) => file.at(leaf_count)?,
            EarlierTree::Root(root) => {
                let Some(tree) = file.at_root(root)? else {
                    console.tell(format_args!("not found: no tree of this file's first leaves has the root {root}"));
                    return Ok(false);
                };
                tree
            }
        };
        let scheme = tree.layout().scheme();
        ensure!(
            !self.placeholders || scheme == Scheme::POSITIONAL,
            "only positional proofs have placeholders; this tree is {scheme}"
        );

        let by_place = self.index.into_iter().map(Selector::Index).chain(self.row.into_iter().map(Selector::Row));
        let mut rows = Vec::new();
        for selector in by_place.chain(self.find.into_iter().map(Selector::Find)) {
            rows.extend(tree.select(&selector)?);
        }
        ensure!(
            !self.abi || rows.len() == 1,
            "--abi prints one proof, and {} rows match: choose one with --row",
            rows.len()
        );

        if let Some(range) = self.range {
            console.print_json(&tree.range_claim(range)?)?;
        } else if let Some(old_leaf_count) = self.extends {
            console.print_json(&tree.consistency_claim(old_leaf_count)?)?;
        } else if self.multi {
            console.print_json(&tree.multi_claim(&rows)?)?;
        } else {
            for row in rows {
                let mut claim = tree.claim_of_row(row)?;
                if self.placeholders {
                    claim.proof = to_placeholders(claim.index, claim.leaf_count, &claim.proof)?;
                }
                if self.abi {
                    let digits: String = claim.abi_encode().iter().map(|byte| format!("{byte:02x}")).collect();
                    console.print(format_args!("0x{digits}"))?;
                } else {
                    console.print_json(&claim)?;
                }
            }
        }
        Ok(true)
    }
}

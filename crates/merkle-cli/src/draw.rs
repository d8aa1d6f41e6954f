//! Draws a small tree whole, or the path of one proof in a large one.

use anyhow::Result;
use merkle_core::{Layout, Prover};
use merkle_io::TreeFile;

const MOST_LEAVES_DRAWN: u64 = 16;

pub(crate) fn draw(tree: &TreeFile, index: Option<u64>) -> Result<String> {
    let layout = tree.layout();
    if layout.leaf_count() == 0 && index.is_none() {
        return Ok(format!("root {:#} of no leaves", tree.root()));
    }
    let is_small = layout.leaf_count() <= MOST_LEAVES_DRAWN && tree.indices() == (0..layout.leaf_count());
    let followed = index.or((!is_small).then_some(tree.indices().start));
    if let Some(index) = followed {
        tree.claim(index)?;
    }

    let mut drawing = Drawing { tree, layout, followed, lines: Vec::new() };
    drawing.node(layout.depth(), 0, "root ", "")?;
    Ok(drawing.lines.join("\n"))
}

struct Drawing<'a> {
    tree: &'a TreeFile,
    layout: Layout,
    /// The leaf whose path is drawn. Without one, all are.
    followed: Option<u64>,
    lines: Vec<String>,
}

impl Drawing<'_> {
    fn node(&mut self, level: u32, offset: u64, branch: &str, indent: &str) -> Result<()> {
        let children = self.children(level, offset);
        if let [carried] = children[..] {
            return self.node(level - 1, carried, branch, indent);
        }
        let label = match level {
            _ if self.is_padding(level, offset) => " padding".into(),
            0 => {
                let values = self.tree.claim(offset)?.values;
                format!(" index {offset}{}", values.map_or(String::new(), |values| format!(" {values}")))
            }
            _ => String::new(),
        };
        self.line(level, offset, branch, &label)?;
        for (place, &child) in children.iter().enumerate() {
            let (branch, below) = if place == 0 { ("├─ ", "│  ") } else { ("└─ ", "   ") };
            let branch = format!("{indent}{branch}");
            if self.followed.is_some_and(|index| self.ancestor(index, level - 1) != Some(child)) {
                self.line(level - 1, child, &branch, " sibling")?;
            } else {
                self.node(level - 1, child, &branch, &format!("{indent}{below}"))?;
            }
        }
        Ok(())
    }

    fn line(&mut self, level: u32, offset: u64, branch: &str, label: &str) -> Result<()> {
        let node = self.tree.nodes(level, offset..offset + 1)?[0];
        self.lines.push(format!("{branch}{node:#}{label}"));
        Ok(())
    }

    fn is_padding(&self, level: u32, offset: u64) -> bool {
        offset > (self.layout.leaf_count() - 1).unbounded_shr(level)
    }

    fn ancestor(&self, index: u64, level: u32) -> Option<u64> {
        (0..level).try_fold(index, |offset, below| self.layout.parent(below, offset))
    }

    /// A node's children are near twice its offset, or at either end of their level in a heap.
    fn children(&self, level: u32, offset: u64) -> Vec<u64> {
        let Some(below) = level.checked_sub(1) else { return Vec::new() };
        let last = (self.layout.leaf_count() - 1).unbounded_shr(below);
        let mut near: Vec<u64> = ((2 * offset).saturating_sub(2)..2 * offset + 3).chain([0, last]).collect();
        near.retain(|&child| self.layout.parent(below, child) == Some(offset));
        near.sort_unstable();
        near.dedup();
        near
    }
}

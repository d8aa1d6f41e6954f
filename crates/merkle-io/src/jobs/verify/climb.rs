//! [`Scheme::compute_root`] for many proofs at once. They climb a level together, so each level is one batch of hashes.

use alloy_primitives::B256;
use merkle_core::{Layout, Scheme};

use crate::hashing::hash_each;

pub(super) struct Path<'a> {
    pub(super) leaf: B256,
    pub(super) index: u64,
    pub(super) siblings: &'a [B256],
}

/// Where a path's siblings stand under ordered pairing: bit `i` is for sibling `i`.
#[derive(Clone, Copy, Default)]
struct Sides {
    is_left: u64,
    /// It must be the node itself.
    is_itself: u64,
}

struct Climber<'a> {
    place: usize,
    node: B256,
    siblings: &'a [B256],
    /// `None` under sorted pairing.
    sides: Option<Sides>,
}

pub(super) fn compute_roots(scheme: Scheme, leaf_count: u64, paths: &[Path]) -> Vec<Option<B256>> {
    let mut climbers = Vec::with_capacity(paths.len());
    for (place, path) in paths.iter().enumerate() {
        let sides = if scheme.binds_index() { sides(scheme, leaf_count, path) } else { None };
        let is_of_depth = scheme.depth().is_none_or(|depth| path.siblings.len() == depth as usize);
        if is_of_depth && sides.is_some() == scheme.binds_index() {
            climbers.push(Climber { place, node: path.leaf, siblings: path.siblings, sides });
        }
    }

    let mut roots = vec![None; paths.len()];
    let mut pairs: Vec<[[u8; 32]; 2]> = Vec::with_capacity(climbers.len());
    for step in 0.. {
        pairs.clear();
        climbers.retain(|&Climber { place, node, siblings, sides }| {
            let Some(&sibling) = siblings.get(step) else {
                roots[place] = Some(node);
                return false;
            };
            let is_left = match sides {
                Some(sides) if sides.is_itself >> step & 1 == 1 && sibling != node => return false,
                Some(sides) => sides.is_left >> step & 1 == 1,
                None => sibling < node,
            };
            // Indexed, since a branch on the side is mispredicted half the time.
            let pair = [node.0, sibling.0];
            pairs.push([pair[usize::from(is_left)], pair[usize::from(!is_left)]]);
            true
        });
        if climbers.is_empty() {
            break;
        }

        let parents = hash_each(pairs.iter().map(|pair| pair.as_flattened()));
        for (climber, parent) in climbers.iter_mut().zip(parents) {
            climber.node = parent;
        }
    }
    roots
}

/// `None` if the index is past the end, or the proof has the wrong length for it.
fn sides(scheme: Scheme, leaf_count: u64, path: &Path) -> Option<Sides> {
    let depth = Layout::new(scheme, leaf_count).ok()?.depth();
    let last = leaf_count.checked_sub(1).filter(|&last| path.index <= last)?;
    let promotes = scheme == Scheme::POSITIONAL;

    let (mut sides, mut count) = (Sides::default(), 0);
    for level in 0..depth {
        let offset = path.index >> level;
        let is_odd_one_out = offset == last >> level && offset.is_multiple_of(2);
        if is_odd_one_out && promotes {
            continue;
        }
        sides.is_left |= (offset & 1) << count;
        sides.is_itself |= u64::from(is_odd_one_out && scheme.pairs_with_itself()) << count;
        count += 1;
    }
    (count == path.siblings.len()).then_some(sides)
}

#[cfg(test)]
mod tests {
    use merkle_core::{Prover, Tree, keccak256};

    use super::*;

    #[test]
    fn a_batch_gives_the_roots_that_the_core_gives_one_by_one() {
        let deep = [Scheme::PADDED, Scheme::SORTED_PADDED].map(|scheme| scheme.with_depth(64).unwrap());
        for &scheme in Scheme::ALL.iter().chain(&deep) {
            for count in [1, 2, 3, 4, 5, 6, 7, 11] {
                let leaves: Vec<B256> = (0..count).map(|i| keccak256([i])).collect();
                let tree = Tree::new(scheme, &leaves).unwrap();
                let mut proofs = Vec::new();
                for proof in (0..count).map(|index| tree.proof(index.into()).unwrap()) {
                    proofs.extend([
                        proof.iter().skip(1).copied().collect(),
                        [&proof[..], &leaves[..1]].concat(),
                        proof,
                    ]);
                }
                // Every proof at every index, from the last leaf: in a self-paired tree it may be its own sibling.
                let leaf = leaves[leaves.len() - 1];
                let indices = (0..=u64::from(count)).chain([u64::MAX]);
                let paths: Vec<Path> = indices
                    .flat_map(|index| proofs.iter().map(move |siblings| Path { leaf, index, siblings }))
                    .collect();

                for leaf_count in [0, count.into(), u64::from(count) + 1] {
                    let one_by_one = |path: &Path| scheme.compute_root(leaf, path.index, leaf_count, path.siblings);
                    let expected: Vec<_> = paths.iter().map(one_by_one).collect();
                    assert_eq!(compute_roots(scheme, leaf_count, &paths), expected, "{scheme} {count} {leaf_count}");
                }
            }
        }
    }
}

//! Each tree written the slow and obvious way, sharing no code with the library.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use merkle_core::{B256, Order, Scheme, SortedMultiproof, SparseProof, SparseSibling, U256};
use tiny_keccak::{Hasher, Keccak};

pub(crate) fn hash(parts: &[&[u8]]) -> B256 {
    let mut hasher = Keccak::v256();
    parts.iter().for_each(|part| hasher.update(part));
    let mut digest = B256::ZERO;
    hasher.finalize(&mut digest.0);
    digest
}

pub(crate) fn ordered(left: B256, right: B256) -> B256 {
    hash(&[&left.0, &right.0])
}

fn sorted(a: B256, b: B256) -> B256 {
    ordered(a.min(b), a.max(b))
}

pub(crate) struct Tree {
    pub(crate) leaves: Vec<B256>,
    pub(crate) root: B256,
    pub(crate) proofs: Vec<Vec<B256>>,
}

pub(crate) fn tree(scheme: Scheme, rows: &[B256]) -> Tree {
    let mut leaves = rows.to_vec();
    if scheme.order() == Order::Sorted {
        leaves.sort();
        if ["flare", "uniswap"].contains(&scheme.name()) {
            leaves.dedup();
        }
    }
    let (root, proofs) = match scheme.name() {
        "flare" | "openzeppelin" => from_heap(scheme, &leaves),
        _ => from_levels(scheme, &leaves),
    };
    Tree { leaves, root, proofs }
}

pub(crate) fn depth(scheme: Scheme, leaf_count: usize) -> u32 {
    scheme.depth().unwrap_or(leaf_count.next_power_of_two().ilog2())
}

pub(crate) fn is_ordered(scheme: Scheme) -> bool {
    ["positional", "padded", "zero-sibling", "self-paired"].contains(&scheme.name())
}

/// The levels from the leaves to the root, with their padding nodes.
pub(crate) fn levels(scheme: Scheme, leaves: &[B256]) -> Vec<Vec<B256>> {
    let pair = if is_ordered(scheme) { ordered } else { sorted };
    let padding = scheme.padding().unwrap_or(B256::ZERO);
    let (mut levels, mut nodes, mut pad_subtree) = (vec![], leaves.to_vec(), padding);
    for _ in 0..depth(scheme, leaves.len()) {
        if nodes.len() % 2 == 1 {
            match scheme.name() {
                "padded" | "sorted-padded" => nodes.push(pad_subtree),
                "murky" | "zero-sibling" => nodes.push(padding),
                "self-paired" | "sorted-self-paired" => nodes.push(nodes[nodes.len() - 1]),
                _ => {}
            }
        }
        levels.push(nodes.clone());
        nodes = nodes.chunks(2).map(|two| if let [a, b] = *two { pair(a, b) } else { two[0] }).collect();
        pad_subtree = pair(pad_subtree, pad_subtree);
    }
    if nodes.is_empty() {
        nodes.push(if scheme.name() == "padded" { pad_subtree } else { B256::ZERO });
    }
    levels.push(nodes);
    levels
}

fn from_levels(scheme: Scheme, leaves: &[B256]) -> (B256, Vec<Vec<B256>>) {
    let levels = levels(scheme, leaves);
    let proofs = (0..leaves.len() as u64).map(|index| siblings(&levels, &[index]));
    (levels[levels.len() - 1][0], proofs.collect())
}

/// The siblings of these leaves that are not above one of them, level by level.
pub(crate) fn siblings(levels: &[Vec<B256>], indices: &[u64]) -> Vec<B256> {
    let mut proof = vec![];
    for (level, nodes) in levels.iter().enumerate() {
        let known: BTreeSet<usize> = indices.iter().map(|&index| index as usize >> level).collect();
        let needed = known.iter().map(|offset| offset ^ 1).filter(|offset| !known.contains(offset));
        proof.extend(needed.filter_map(|offset| nodes.get(offset)));
    }
    proof
}

fn heap_slot(scheme: Scheme, n: usize, index: usize) -> usize {
    if scheme.name() == "flare" { n - 1 + index } else { 2 * n - 2 - index }
}

fn heap(scheme: Scheme, leaves: &[B256]) -> Vec<B256> {
    let n = leaves.len();
    let mut array = vec![B256::ZERO; 2 * n - 1];
    for (index, &leaf) in leaves.iter().enumerate() {
        array[heap_slot(scheme, n, index)] = leaf;
    }
    for i in (0..n - 1).rev() {
        array[i] = sorted(array[2 * i + 1], array[2 * i + 2]);
    }
    array
}

fn heap_sibling(slot: usize) -> usize {
    if slot % 2 == 1 { slot + 1 } else { slot - 1 }
}

fn from_heap(scheme: Scheme, leaves: &[B256]) -> (B256, Vec<Vec<B256>>) {
    let array = heap(scheme, leaves);
    let proof = |index| {
        let (mut slot, mut proof) = (heap_slot(scheme, leaves.len(), index), vec![]);
        while slot > 0 {
            proof.push(array[heap_sibling(slot)]);
            slot = (slot - 1) / 2;
        }
        proof
    };
    (array[0], (0..leaves.len()).map(proof).collect())
}

/// `leaves` are in tree order.
pub(crate) fn sorted_multiproof(scheme: Scheme, leaves: &[B256], indices: &[u64]) -> SortedMultiproof {
    let array = heap(scheme, leaves);
    let slot = |&index: &u64| heap_slot(scheme, leaves.len(), index as usize);
    let mut indices = indices.to_vec();
    indices.sort_by_key(|index| std::cmp::Reverse(slot(index)));

    let mut queue: VecDeque<usize> = indices.iter().map(slot).collect();
    let (mut proof, mut flags) = (vec![], vec![]);
    while let Some(slot) = queue.pop_front().filter(|&slot| slot > 0) {
        flags.push(queue.front() == Some(&heap_sibling(slot)));
        if flags[flags.len() - 1] {
            queue.pop_front();
        } else {
            proof.push(array[heap_sibling(slot)]);
        }
        queue.push_back((slot - 1) / 2);
    }
    SortedMultiproof { leaves: indices.iter().map(|index| array[slot(index)]).collect(), indices, proof, flags }
}

/// The positional root as RFC 9162 defines it: split at the largest power of two below the length.
pub(crate) fn positional_root(leaves: &[B256]) -> B256 {
    match leaves {
        [] => B256::ZERO,
        [leaf] => *leaf,
        _ => {
            let (left, right) = leaves.split_at(leaves.len().next_power_of_two() / 2);
            ordered(positional_root(left), positional_root(right))
        }
    }
}

/// RFC 9162's SUBPROOF. Start with `is_old_root` true.
pub(crate) fn consistency(old_count: usize, leaves: &[B256], is_old_root: bool) -> Vec<B256> {
    if old_count == leaves.len() {
        return if is_old_root { vec![] } else { vec![positional_root(leaves)] };
    }
    let (left, right) = leaves.split_at(leaves.len().next_power_of_two() / 2);
    if old_count <= left.len() {
        [consistency(old_count, left, is_old_root), vec![positional_root(right)]].concat()
    } else {
        [consistency(old_count - left.len(), right, false), vec![positional_root(left)]].concat()
    }
}

pub(crate) type Entries = BTreeMap<B256, B256>;

fn bit(key: B256, depth: usize) -> bool {
    U256::from_be_bytes(key.0).bit(depth)
}

fn half(entries: &Entries, depth: usize, side: bool) -> Entries {
    entries.clone().into_iter().filter(|(key, _)| bit(*key, depth) == side).collect()
}

pub(crate) fn sparse_root(entries: &Entries, depth: usize) -> B256 {
    match entries.first_key_value() {
        None => B256::ZERO,
        Some((key, value)) if entries.len() == 1 => hash(&[&key.0, &value.0, &U256::ONE.to_be_bytes::<32>()]),
        _ => {
            let [left, right] = [false, true].map(|side| sparse_root(&half(entries, depth, side), depth + 1));
            ordered(left, right)
        }
    }
}

pub(crate) fn sparse_proof(entries: &Entries, key: B256) -> SparseProof {
    let (mut entries, mut bitmap, mut siblings, mut depth) = (entries.clone(), U256::ZERO, vec![], 0);
    while entries.len() > 1 {
        let other = half(&entries, depth, !bit(key, depth));
        if !other.is_empty() {
            bitmap.set_bit(depth, true);
            siblings.insert(0, sparse_root(&other, depth + 1));
        }
        entries = half(&entries, depth, bit(key, depth));
        depth += 1;
    }
    SparseProof { bitmap, siblings, neighbour: entries.into_iter().find(|entry| entry.0 != key) }
}

/// What the last subtree that the path of `key` passes by is made of.
pub(crate) fn sparse_sibling(entries: &Entries, key: B256) -> Option<SparseSibling> {
    let (mut entries, mut other, mut depth) = (entries.clone(), Entries::new(), 0);
    while entries.len() > 1 {
        other = half(&entries, depth, !bit(key, depth));
        entries = half(&entries, depth, bit(key, depth));
        depth += 1;
    }

    let (&key, &value) = other.first_key_value()?;
    if other.len() == 1 {
        return Some(SparseSibling::Leaf { key, value });
    }
    let [left, right] = [false, true].map(|side| sparse_root(&half(&other, depth, side), depth + 1));
    Some(SparseSibling::Branch { left, right })
}

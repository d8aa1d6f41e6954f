// Hashes leaves into a tree and picks siblings from it. Five leaves, in the two layouts:
//
//   levels (promote)             heap, by position in the array
//           root                          0
//         /      \                     /     \
//       n         4                  1         2
//     /   \       |                /   \      / \
//    n     n      4               3     4    5   6
//   / \   / \     |              / \
//  0   1 2   3    4             7   8        leaves are at 4 to 8

import { HASH_SIZE, orderedHash, sortedHash, ZERO, type Hash, type Pairing } from "./hash.js";
import { depthFor, isHeap, type Rules } from "./scheme.js";

export interface Nodes {
  readonly root: Hash;
  leaf(index: number): Hash;
  /** The proof for a leaf, from the leaf upward. */
  siblings(index: number): Hash[];
}

/** `leaves` are in tree order. A heap needs at least one. */
export function buildNodes(leaves: readonly Hash[], rules: Rules): Nodes {
  const pair = rules.pairing === "sorted" ? sortedHash : orderedHash;
  return isHeap(rules.shape) ? buildHeap(leaves, rules, pair) : buildLevels(leaves, rules, pair);
}

/** Hashes side by side in one buffer, as an object for each would take several times the memory. */
class HashArray {
  readonly length: number;
  readonly #bytes: Uint8Array;

  constructor(length: number) {
    this.length = length;
    this.#bytes = new Uint8Array(length * HASH_SIZE);
  }

  get(position: number): Hash {
    return this.#bytes.subarray(position * HASH_SIZE, (position + 1) * HASH_SIZE);
  }

  set(position: number, hash: Hash): void {
    this.#bytes.set(hash, position * HASH_SIZE);
  }
}

function buildHeap(leaves: readonly Hash[], { shape }: Rules, pair: Pairing): Nodes {
  const leafCount = leaves.length;
  const heap = new HashArray(2 * leafCount - 1);
  const positionOf = (index: number) => (shape === "heap" ? leafCount - 1 + index : heap.length - 1 - index);

  for (const [index, leaf] of leaves.entries()) heap.set(positionOf(index), leaf);
  for (let parent = leafCount - 2; parent >= 0; parent--) {
    heap.set(parent, pair(heap.get(2 * parent + 1), heap.get(2 * parent + 2)));
  }

  return {
    root: heap.get(0),
    leaf: (index) => heap.get(positionOf(index)),
    siblings(index) {
      const siblings = [];
      for (let position = positionOf(index); position > 0; position = (position - 1) >> 1) {
        siblings.push(heap.get(position % 2 === 1 ? position + 1 : position - 1));
      }
      return siblings;
    },
  };
}

interface Level {
  readonly nodes: HashArray;
  /** The sibling of an unpaired last node. With none, that node is promoted. */
  readonly filler: Hash | undefined;
}

function nodeAt({ nodes, filler }: Level, position: number): Hash | undefined {
  return position < nodes.length ? nodes.get(position) : filler;
}

function levelAbove(level: Level, rules: Rules, pair: Pairing): Level {
  const nodes = new HashArray(Math.ceil(level.nodes.length / 2));
  for (let parent = 0; parent < nodes.length; parent++) {
    const left = level.nodes.get(2 * parent);
    const right = nodeAt(level, 2 * parent + 1);
    nodes.set(parent, right ? pair(left, right) : left);
  }

  // Padding is never stored: the root of one subtree of pad leaves stands for all of it at each level.
  const { filler } = level;
  return { nodes, filler: filler && rules.shape === "pad" ? pair(filler, filler) : fillerOf(nodes, rules) };
}

function fillerOf(nodes: HashArray, { shape, padding }: Rules): Hash | undefined {
  if (shape === "promote") return undefined;
  return shape === "self-paired" ? nodes.get(nodes.length - 1) : (padding ?? ZERO);
}

function buildLevels(leaves: readonly Hash[], rules: Rules, pair: Pairing): Nodes {
  const depth = depthFor(BigInt(leaves.length), rules.depth);
  const bottom = new HashArray(leaves.length);
  for (const [index, leaf] of leaves.entries()) bottom.set(index, leaf);

  const belowRoot: Level[] = [];
  let top: Level = { nodes: bottom, filler: fillerOf(bottom, rules) };
  while (belowRoot.length < depth) {
    belowRoot.push(top);
    top = levelAbove(top, rules, pair);
  }

  const isEmpty = leaves.length === 0 && rules.shape !== "pad";
  return {
    root: isEmpty ? ZERO : nodeAt(top, 0)!,
    leaf: (index) => bottom.get(index),
    siblings(index) {
      const siblings = [];
      let position = index;
      for (const level of belowRoot) {
        const sibling = nodeAt(level, position ^ 1);
        if (sibling) siblings.push(sibling);
        position >>= 1;
      }
      return siblings;
    },
  };
}

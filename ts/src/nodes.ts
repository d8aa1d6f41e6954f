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

import { HASH_SIZE, orderedHash, sortedHash, ZERO, type Hash } from "./hash.js";
import { depthFor, isHeap, type Rules } from "./scheme.js";

export interface Nodes {
  readonly root: Hash;
  leaf(index: number): Hash;
  /** The proof for some leaves. The indices are distinct and in the tree, in any order. */
  path(indices: readonly number[]): Path;
}

export interface Path {
  /** In the order in which a verifier takes their leaves. */
  readonly indices: number[];
  /** From the leaves upward. */
  readonly siblings: Hash[];
  /** In a heap: for each hash on the way up, whether the verifier already has both children. */
  readonly flags?: boolean[];
}

/** `leaves` are in tree order. A heap needs at least one. */
export function buildNodes(leaves: readonly Hash[], rules: Rules): Nodes {
  return isHeap(rules.shape) ? new Heap(leaves, rules) : new Levels(leaves, rules);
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

export class Heap implements Nodes {
  readonly root: Hash;
  readonly nodeCount: number;
  readonly #nodes: HashArray;
  readonly #isReversed: boolean;

  constructor(leaves: readonly Hash[], { shape }: Rules) {
    this.nodeCount = 2 * leaves.length - 1;
    this.#nodes = new HashArray(this.nodeCount);
    this.#isReversed = shape === "reversed-heap";

    for (const [index, leaf] of leaves.entries()) this.#nodes.set(this.positionOf(index), leaf);
    for (let parent = leaves.length - 2; parent >= 0; parent--) {
      this.#nodes.set(parent, sortedHash(this.node(2 * parent + 1), this.node(2 * parent + 2)));
    }
    this.root = this.node(0);
  }

  positionOf(index: number): number {
    const last = this.nodeCount - 1;
    return this.#isReversed ? last - index : last / 2 + index;
  }

  node(position: number): Hash {
    return this.#nodes.get(position);
  }

  leaf(index: number): Hash {
    return this.node(this.positionOf(index));
  }

  path(given: readonly number[]): Path {
    // OpenZeppelin's verifier works through the array from its end.
    const indices = [...given].sort((a, b) => this.positionOf(b) - this.positionOf(a));
    const queue = indices.map((index) => this.positionOf(index));

    const siblings = [];
    const flags = [];
    let taken = 0;
    while (queue[taken]! > 0) {
      const position = queue[taken++]!;
      const sibling = position % 2 === 1 ? position + 1 : position - 1;
      const isKnown = queue[taken] === sibling;
      if (isKnown) taken++;
      else siblings.push(this.node(sibling));
      flags.push(isKnown);
      queue.push((position - 1) >> 1);
    }
    return { indices, siblings, flags };
  }
}

export class Levels implements Nodes {
  readonly root: Hash;
  /** From the leaves up to the root. */
  readonly #levels: Level[];

  constructor(leaves: readonly Hash[], rules: Rules) {
    const depth = depthFor(BigInt(leaves.length), rules.depth);
    const bottom = new HashArray(leaves.length);
    for (const [index, leaf] of leaves.entries()) bottom.set(index, leaf);

    let top: Level = { nodes: bottom, filler: fillerOf(bottom, rules) };
    this.#levels = [top];
    while (this.#levels.length <= depth) {
      top = levelAbove(top, rules);
      this.#levels.push(top);
    }

    const isEmpty = leaves.length === 0 && rules.shape !== "pad";
    this.root = isEmpty ? ZERO : nodeAt(top, 0)!;
  }

  leaf(index: number): Hash {
    return this.#levels[0]!.nodes.get(index);
  }

  path(given: readonly number[]): Path {
    const indices = [...given].sort((a, b) => a - b);
    return { indices, siblings: this.#siblings(0, indices) };
  }

  /** For `positional`: the root of the first `oldLeafCount` leaves, and RFC 9162's proof that they begin this tree. */
  consistency(oldLeafCount: number): { oldRoot: Hash; proof: Hash[] } {
    // The old tree is one full subtree for each set bit of its count. These run from the smallest, which is the last.
    const peaks = [];
    for (const [height, { nodes }] of this.#levels.entries()) {
      const width = oldLeafCount >> height;
      if (width % 2 === 1) peaks.push({ height, position: width - 1, node: nodes.get(width - 1) });
    }
    const oldRoot = peaks.map(({ node }) => node).reduce((right, left) => orderedHash(left, right));
    if (oldLeafCount === this.#levels[0]!.nodes.length) return { oldRoot, proof: [] };

    // A lone peak is the old root, which the verifier has.
    const { height, position, node } = peaks[0]!;
    const siblings = this.#siblings(height, [position]);
    return { oldRoot, proof: peaks.length === 1 ? siblings : [node, ...siblings] };
  }

  /** What a verifier lacks, level by level and left to right, to climb from these ascending positions. */
  #siblings(height: number, positions: readonly number[]): Hash[] {
    const siblings = [];
    let known = positions;
    for (const level of this.#levels.slice(height, -1)) {
      const parents = [];
      for (let i = 0; i < known.length; i++) {
        const position = known[i]!;
        const sibling = nodeAt(level, position ^ 1);
        if (known[i + 1] === (position ^ 1)) i++;
        else if (sibling) siblings.push(sibling);
        parents.push(position >> 1);
      }
      known = parents;
    }
    return siblings;
  }
}

interface Level {
  readonly nodes: HashArray;
  /** The sibling of an unpaired last node. With none, that node is promoted. */
  readonly filler: Hash | undefined;
}

function nodeAt({ nodes, filler }: Level, position: number): Hash | undefined {
  return position < nodes.length ? nodes.get(position) : filler;
}

function levelAbove(level: Level, rules: Rules): Level {
  const pair = rules.pairing === "sorted" ? sortedHash : orderedHash;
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

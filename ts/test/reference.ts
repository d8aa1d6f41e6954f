// Slow, plain provers written from the definitions, on viem's keccak. They share no code with the source.

import { concat, keccak256, toHex, zeroHash, type Hex } from "viem";

export const word = (value: bigint | number): Hex => toHex(value, { size: 32 });
export const range = (length: number): number[] => [...Array(length).keys()];
export const sampleLeaves = (count: number): Hex[] => range(count).map((i) => keccak256(toHex(`leaf${i}`)));
export const FOREIGN = keccak256(toHex("in no tree"));

export const ordered = (left: Hex, right: Hex): Hex => keccak256(concat([left, right]));
export const sorted = (a: Hex, b: Hex): Hex => (a < b ? ordered(a, b) : ordered(b, a));

export function padTo(leaves: Hex[], depth: number, padding: Hex = zeroHash): Hex[] {
  return range(2 ** depth).map((i) => leaves[i] ?? padding);
}

/** The largest power of two below `count`. */
function split(count: number): number {
  return 2 ** (Math.ceil(Math.log2(count)) - 1);
}

/** RFC 9162's MTH, without its prefixes. */
export function rootOf(leaves: Hex[], pair = ordered): Hex {
  if (leaves.length === 1) return leaves[0]!;
  const k = split(leaves.length);
  return pair(rootOf(leaves.slice(0, k), pair), rootOf(leaves.slice(k), pair));
}

/** RFC 9162's PATH. */
export function pathOf(leaves: Hex[], index: number, pair = ordered): Hex[] {
  if (leaves.length === 1) return [];
  const k = split(leaves.length);
  const [left, right] = [leaves.slice(0, k), leaves.slice(k)];
  return index < k
    ? [...pathOf(left, index, pair), rootOf(right, pair)]
    : [...pathOf(right, index - k, pair), rootOf(left, pair)];
}

/** RFC 9162's SUBPROOF. */
export function consistencyOf(leaves: Hex[], oldCount: number, whole = true): Hex[] {
  if (oldCount === leaves.length) return whole ? [] : [rootOf(leaves)];
  const k = split(leaves.length);
  const [left, right] = [leaves.slice(0, k), leaves.slice(k)];
  return oldCount <= k
    ? [...consistencyOf(left, oldCount, whole), rootOf(right)]
    : [...consistencyOf(right, oldCount - k, false), rootOf(left)];
}

/** Every aligned block with no chosen leaf whose sibling block has one, smallest blocks first. */
export function multiproofOf(leaves: Hex[], indices: number[]): Hex[] {
  const proof: Hex[] = [];
  for (let size = 1; size < leaves.length; size *= 2) {
    const chosen = new Set(indices.map((index) => Math.floor(index / size)));
    for (const block of range(Math.ceil(leaves.length / size))) {
      if (!chosen.has(block) && chosen.has(block ^ 1))
        proof.push(rootOf(leaves.slice(block * size, (block + 1) * size)));
    }
  }
  return proof;
}

/** Flags as words, the first in the lowest bit. */
export function pack(flags: boolean[]): Hex[] {
  const bitsOf = (i: number) =>
    flags
      .slice(256 * i, 256 * (i + 1))
      .map(Number)
      .reverse()
      .join("");
  return range(Math.ceil(flags.length / 256)).map((i) => word(BigInt(`0b${bitsOf(i)}`)));
}

export function heapRootOf(leaves: Hex[], position = 0): Hex {
  const leaf = leaves[position - (leaves.length - 1)];
  return leaf ?? sorted(heapRootOf(leaves, 2 * position + 1), heapRootOf(leaves, 2 * position + 2));
}

/** Every level from the leaves up to the root, each odd one below that lengthened by its last node's sibling. */
export function levelsOf(level: Hex[], pair: typeof ordered, siblingOf: (last: Hex) => Hex): Hex[][] {
  if (level.length === 1) return [level];
  const even = level.length % 2 === 0 ? level : [...level, siblingOf(level.at(-1)!)];
  const parents = range(even.length / 2).map((i) => pair(even[2 * i]!, even[2 * i + 1]!));
  return [even, ...levelsOf(parents, pair, siblingOf)];
}

export interface Entry {
  key: Hex;
  value: Hex;
}

const bitOf = (key: Hex, depth: number) => (BigInt(key) >> BigInt(depth)) & 1n;

export function sparseRootOf(entries: Entry[], depth = 0): Hex {
  const [first] = entries;
  if (!first) return zeroHash;
  if (entries.length === 1) return keccak256(concat([first.key, first.value, word(1)]));
  const half = (bit: bigint) => entries.filter(({ key }) => bitOf(key, depth) === bit);
  return ordered(sparseRootOf(half(0n), depth + 1), sparseRootOf(half(1n), depth + 1));
}

export function sparseProofOf(entries: Entry[], key: Hex) {
  const siblings: Hex[] = [];
  let bitmap = 0n;
  let rest = entries;
  for (let depth = 0; rest.length > 1; depth++) {
    const away = rest.filter((entry) => bitOf(entry.key, depth) !== bitOf(key, depth));
    rest = rest.filter((entry) => !away.includes(entry));
    if (away.length === 0) continue;
    siblings.unshift(sparseRootOf(away, depth + 1));
    bitmap |= 1n << BigInt(depth);
  }
  const [end = null] = rest;
  const present = end?.key === key;
  return { key, value: present ? end.value : null, bitmap: word(bitmap), siblings, neighbour: present ? null : end };
}

/** Every subset of `0..count` but the empty one, each ascending. */
export function subsets(count: number): number[][] {
  return range(2 ** count - 1).map((i) => range(count).filter((bit) => ((i + 1) >> bit) & 1));
}

/** The list with one entry changed, dropped or added, in every way. */
export function forgeries(hashes: readonly Hex[]): Hex[][] {
  return [
    ...hashes.flatMap((_, i) => [hashes.with(i, FOREIGN), hashes.toSpliced(i, 1)]),
    [...hashes, FOREIGN],
    [...hashes, zeroHash],
    [zeroHash, ...hashes],
  ];
}

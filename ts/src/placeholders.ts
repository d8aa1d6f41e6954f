// The yellow paper's format for positional proofs: one entry for every level, zero where the node is promoted.

import { MerkleError } from "./errors.js";
import { equal, toHex, ZERO, type Hash, type Hex } from "./hash.js";
import { readCount, readHashes, readObject, type Integer } from "./read.js";

/** The part of a positional proof that fixes its path. */
export interface PositionalPath {
  readonly index: Integer;
  readonly leafCount: Integer;
  readonly proof: readonly Hex[];
}

/**
 * A positional proof's siblings with a zero added at each promoted level, for `verifyWithPlaceholders`.
 * @throws {MerkleError} if their number does not fit the index and leaf count.
 */
export function addPlaceholders(path: PositionalPath): Hex[] {
  const { index, leafCount, entries } = readPath(path);
  const promoted = promotedLevels(index, leafCount);
  checkEntryCount(entries, promoted.filter((isPromoted) => !isPromoted).length);
  let used = 0;
  return promoted.map((isPromoted) => toHex(isPromoted ? ZERO : entries[used++]!));
}

/**
 * The reverse of {@link addPlaceholders}. A sibling that happens to be zero stays.
 * @throws {MerkleError} if the length is wrong, or a placeholder is not zero.
 */
export function removePlaceholders(path: PositionalPath): Hex[] {
  const { index, leafCount, entries } = readPath(path);
  return withoutPlaceholders(entries, index, leafCount).map(toHex);
}

export function withoutPlaceholders(entries: readonly Hash[], index: bigint, leafCount: bigint): Hash[] {
  const promoted = promotedLevels(index, leafCount);
  checkEntryCount(entries, promoted.length);
  const bad = entries.findIndex((entry, level) => promoted[level] && !equal(entry, ZERO));
  if (bad >= 0) throw new MerkleError("invalid-proof", `proof[${bad}] is at a promoted level, so it must be zero`);
  return entries.filter((_, level) => !promoted[level]);
}

function readPath(path: PositionalPath): { index: bigint; leafCount: bigint; entries: Hash[] } {
  const { index, leafCount, proof } = readObject(path, "path");
  return {
    index: readCount(index, "index"),
    leafCount: readCount(leafCount, "leafCount"),
    entries: readHashes(proof, "proof"),
  };
}

/** For each level from the leaf upward, whether the path has no sibling there. */
function promotedLevels(index: bigint, leafCount: bigint): boolean[] {
  if (index >= leafCount) {
    throw new MerkleError("out-of-range", `index ${index} is past the end: the leaf count is ${leafCount}`);
  }
  const promoted = [];
  for (let position = index, last = leafCount - 1n; last > 0n; position /= 2n, last /= 2n) {
    promoted.push((position ^ 1n) > last);
  }
  return promoted;
}

function checkEntryCount(entries: readonly Hash[], expected: number): void {
  if (entries.length !== expected) {
    throw new MerkleError("invalid-proof", `the proof has ${entries.length} entries; its path has ${expected}`);
  }
}

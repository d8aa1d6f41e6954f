import { readLeaves } from "./claim.js";
import { holds } from "./envelope.js";
import { invalidValue } from "./errors.js";
import { readFlags } from "./flags.js";
import { equal, sortedHash, type Hash, type Hex } from "./hash.js";
import { provesPositions, type Placed } from "./positional.js";
import { readArray, type Fields, type Integer } from "./read.js";
import { checkHas } from "./scheme.js";
import { readStatedHashes, readStatedIndex } from "./spelling.js";
import { readCommitment, type TrustedList } from "./trusted.js";
import type { InputValue } from "./value.js";

/** A proof for several leaves at once. */
export interface Multiproof {
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
  /** One row for each leaf. */
  readonly values?: readonly (readonly InputValue[])[] | undefined;
  /** Under ordered pairing: each leaf's index, strictly ascending. The heap schemes ignore it. */
  readonly indices?: readonly Integer[] | undefined;
  /** For `flare` and `openzeppelin`: OpenZeppelin's flags. */
  readonly proofFlags?: readonly boolean[] | undefined;
  /** The same flags, with flag `i` at bit `i % 256` of word `i / 256`. If both are given, they must agree. */
  readonly packedFlags?: readonly Integer[] | undefined;
}

/** What `getMultiProof` of @openzeppelin/merkle-tree gives: a standard tree's `leaves` are rows. */
interface OpenZeppelinMultiproof {
  readonly leaves: readonly unknown[];
  readonly proof: readonly string[];
  readonly proofFlags: readonly boolean[];
}

/** A proof for consecutive leaves. */
export interface RangeProof {
  /** The index of the first leaf. */
  readonly start: Integer;
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
  /** One row for each leaf. */
  readonly values?: readonly (readonly InputValue[])[] | undefined;
}

/**
 * Whether all the leaves are in the trusted tree, which has ordered pairing or is a heap. A wrong or malformed
 * proof gives false, and so does one with no leaves. With `types`, the leaves are recomputed from `values`.
 * Take the leaf count from where you took the root.
 * @throws {MerkleError} if `trusted` is not valid, or the proof has `values` that nothing would check.
 */
export function verifyMultiproof(
  multiproof: Multiproof | OpenZeppelinMultiproof | string,
  trusted: TrustedList,
): boolean {
  const commitment = readCommitment(trusted);
  const { rules, root, bounds } = commitment;
  checkHas(rules, "multiproofs");

  return holds(multiproof, "several", (fields) => {
    const leaves = readLeaves(fields, commitment);
    const siblings = readStatedHashes(fields.proof, "proof");
    if (bounds) return provesPositions(root, bounds, withIndices(leaves, fields), siblings);

    // A `start` would make it a range, which flags cannot prove.
    if (leaves.length === 0 || fields.start !== undefined) return false;
    const flags = readFlags(fields, leaves.length + siblings.length - 1);
    return provesWithFlags(root, leaves, siblings, flags);
  });
}

/**
 * Whether the leaves sit side by side from `start` in a trusted tree with ordered pairing. Otherwise as
 * {@link verifyMultiproof}. Take the leaf count from where you took the root.
 */
export function verifyRange(range: RangeProof | string, trusted: TrustedList): boolean {
  const commitment = readCommitment(trusted);
  const { rules, root, bounds } = commitment;
  checkHas(rules, "range proofs");

  return holds(range, "several", (fields) => {
    const leaves = readLeaves(fields, commitment);
    if (!bounds || fields.start === undefined) return false;
    return provesPositions(root, bounds, withIndices(leaves, fields), readStatedHashes(fields.proof, "proof"));
  });
}

/** Each leaf with its index. The command prints a range with both `start` and `indices`, which must then agree. */
function withIndices(leaves: Hash[], { start, indices }: Fields): Placed[] {
  if (start === undefined) {
    const listed = readIndices(indices, leaves.length);
    return leaves.map((node, i) => ({ index: listed[i]!, node }));
  }

  const first = readStatedIndex(start, "start");
  if (indices !== undefined && readIndices(indices, leaves.length).some((index, i) => index !== first + BigInt(i))) {
    throw invalidValue("indices", indices, "does not run on from start");
  }
  return leaves.map((node, i) => ({ index: first + BigInt(i), node }));
}

function readIndices(indices: unknown, count: number): bigint[] {
  const listed = readArray(indices, "indices", readStatedIndex);
  if (listed.length !== count) throw invalidValue("indices", indices, "is not one for each leaf");
  return listed;
}

/** Each flag pairs the queue's next node with the one after it (true), or with the next sibling (false). */
function provesWithFlags(root: Hash, leaves: Hash[], siblings: Hash[], flags: boolean[]): boolean {
  const queue = [...leaves];
  let taken = 0;
  let used = 0;
  for (const flag of flags) {
    const node = queue[taken++];
    const sibling = flag ? queue[taken++] : siblings[used++];
    if (!node || !sibling) return false;
    queue.push(sortedHash(node, sibling));
  }
  // Anything left over would be a leaf or a sibling that the root does not depend on.
  return used === siblings.length && taken === queue.length - 1 && equal(queue[taken]!, root);
}

// What a verifier must get from its caller, and never from the proof.

import { MerkleError } from "./errors.js";
import type { Hash, Hex } from "./hash.js";
import { LEAF_OPTIONS, RowFormat } from "./leaf.js";
import { checkOptionNames, readCount, readHash, type Integer } from "./read.js";
import { depthFor, readRules, SCHEME_OPTIONS, type LeafEncoding, type Rules, type SchemeOptions } from "./scheme.js";

/** A tree as you know it from a source that you trust, such as a contract's storage. */
export interface TrustedTree extends SchemeOptions {
  readonly root: Hex;
  /**
   * As trusted as the root: never take it from the prover, since neighbouring counts can share a path.
   * Schemes with ordered pairing need it. To the others it gives at most the length of a proof.
   * `padded` can take `depth` in its place, and needs `depth` too if it is deeper than its leaves require.
   */
  readonly leafCount?: Integer | undefined;
}

/** A trusted tree, and how its leaves were made. */
export interface TrustedList<Types extends readonly string[] = readonly string[]> extends TrustedTree {
  /** One Solidity type for each column. Leave it out for a list of hashes. */
  readonly types?: Types | undefined;
  /** Overrides the scheme's leaf encoding. */
  readonly leafEncoding?: LeafEncoding | undefined;
}

const LIST_OPTIONS = [...SCHEME_OPTIONS, ...LEAF_OPTIONS, "root", "leafCount"] as const;

/** What fixes every path in a tree with ordered pairing. */
export interface Bounds {
  /** Indices must be below this. */
  readonly leafCount: bigint;
  /** The number of leaves, padding included. */
  readonly width: bigint;
  /** Whether an unpaired last node must be its own sibling. */
  readonly selfPaired: boolean;
}

/** A {@link TrustedList}, checked. */
export interface Commitment {
  readonly rules: Rules;
  readonly root: Hash;
  readonly leafCount: bigint | undefined;
  /** Absent under sorted pairing, where a proof says nothing of position. */
  readonly bounds: Bounds | undefined;
  /** Absent for a list of hashes. */
  readonly format: RowFormat | undefined;
  /** The caller has asked for only the leaves to be checked. */
  readonly ignoresValues: boolean;
}

export function readCommitment(trusted: TrustedList, otherOptions: readonly string[] = []): Commitment {
  checkOptionNames(trusted, [...LIST_OPTIONS, ...otherOptions]);
  const rules = readRules(trusted);
  const root = readHash(trusted.root, "root");
  const leafCount = trusted.leafCount === undefined ? undefined : readCount(trusted.leafCount, "leafCount");
  const bounds = rules.pairing === "ordered" ? boundsOf(rules, leafCount) : undefined;
  const format = readRowFormat(trusted, rules);
  return { rules, root, leafCount, bounds, format, ignoresValues: !format && trusted.leafEncoding === "hash" };
}

function boundsOf({ scheme, shape, depth }: Rules, trustedCount: bigint | undefined): Bounds {
  const leafCount = trustedCount ?? (depth === undefined ? undefined : 1n << BigInt(depth));
  if (leafCount === undefined) {
    const needed = shape === "pad" ? "depth or leafCount" : "leafCount";
    throw new MerkleError("invalid-option", `${scheme} needs a trusted ${needed}, from the same source as the root`);
  }

  const width = shape === "promote" ? leafCount : 1n << BigInt(depthFor(leafCount, depth));
  return { leafCount, width, selfPaired: shape === "self-paired" };
}

function readRowFormat({ types, leafEncoding }: TrustedList, rules: Rules): RowFormat | undefined {
  if (types === undefined && (leafEncoding ?? "hash") === "hash") return undefined;
  return new RowFormat(types, leafEncoding ?? rules.defaultEncoding);
}

// The proofs that a tree gives. Each has the fields that `merkle prove` prints.

import type { Hex } from "./hash.js";
import type { Values } from "./value.js";

/** A proof for one leaf. */
export interface Proof {
  readonly root: Hex;
  readonly leaf: Hex;
  /** The leaf's place in tree order, from 0. */
  readonly index: number;
  /** Its place in input order, from 0. */
  readonly row: number;
  readonly leafCount: number;
  /** The siblings, from the leaf upward. */
  readonly proof: readonly Hex[];
}

/** A proof for one leaf, with the row that the leaf was made from. */
export interface RowProof<Types extends readonly string[] = readonly string[]> extends Proof {
  readonly values: Values<Types>;
}

/** One proof for several leaves, which are in the order that a verifier needs. A tree of rows adds their `values`. */
export type ProofOfSeveral<P extends Proof = Proof> = {
  readonly root: Hex;
  readonly leafCount: number;
  readonly indices: readonly number[];
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
  /** From `flare` and `openzeppelin`, for OpenZeppelin's `multiProofVerify`. */
  readonly proofFlags?: readonly boolean[];
  /** The same flags, for `SortedMultiProof`. */
  readonly packedFlags?: readonly Hex[];
} & { readonly [Field in keyof P as Field & "values"]: readonly P[Field][] };

/** That a tree begins with all the leaves of an older one. */
export interface ConsistencyProof {
  readonly oldRoot: Hex;
  readonly oldLeafCount: number;
  readonly root: Hex;
  readonly leafCount: number;
  readonly proof: readonly Hex[];
}

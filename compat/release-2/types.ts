// What release 2 added to the npm package's types. The check is that this compiles.

import type * as Now from "evm-merkle";
import type { Fits, Keeps } from "../fits.js";

// Release 1's file holds these to what they were.
type Hex = Now.Hex;
type Integer = Now.Integer;
type InputValue = Now.InputValue;
type Types = readonly ["uint256", "address"];
type Values = readonly [bigint, Hex];

type DumpedValue = string | boolean | DumpedValue[];

interface StandardDump {
  format: "standard-v1";
  leafEncoding: string[];
  tree: Hex[];
  values: { value: DumpedValue[]; treeIndex: number }[];
}

interface SimpleDump {
  format: "simple-v1";
  tree: Hex[];
  values: { value: Hex; treeIndex: number }[];
}

interface ProofOfSeveral {
  readonly root: Hex;
  readonly leafCount: number;
  readonly indices: readonly number[];
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
  readonly proofFlags?: readonly boolean[];
  readonly packedFlags?: readonly Hex[];
}

interface ConsistencyProof {
  readonly oldRoot: Hex;
  readonly oldLeafCount: number;
  readonly root: Hex;
  readonly leafCount: number;
  readonly proof: readonly Hex[];
}

interface Weakness {
  readonly code: "inner-node" | "shared-leaf" | "padding";
  readonly message: string;
}

type Siblings = { readonly proof: readonly string[] } | { readonly merkleProof: readonly string[] };
type ServedRow = { readonly body: object } | { readonly response: object } | { readonly response_hex: string };
type AnyClaim = Now.Claim | (Siblings & ServedRow) | readonly [siblings: readonly string[], row: object];
type Claims = AnyClaim | readonly AnyClaim[] | string;

interface OpenZeppelinMultiproof {
  readonly leaves: readonly unknown[];
  readonly proof: readonly string[];
  readonly proofFlags: readonly boolean[];
}

interface MerkleTree<Several = ProofOfSeveral> {
  proveMulti: (places: { readonly indices: readonly Integer[] } | { readonly rows: readonly Integer[] }) => Several;
  proveRange: (range: { readonly start: Integer; readonly end: Integer }) => Several & { readonly start: number };
  proveConsistency: (old: { readonly oldLeafCount: Integer }) => ConsistencyProof;
}

interface Package {
  leafWeaknesses: (options: Now.SchemeOptions & Now.LeafOptions) => Weakness[];
  verifyConsistency: (consistency: string, trusted: Now.TrustedHistory) => boolean;
  verifyMultiproof: (multiproof: Now.Multiproof | OpenZeppelinMultiproof | string, trusted: Now.TrustedList) => boolean;
  verifyProof: (claims: Claims, trusted: Now.VerifyOptions) => boolean;
  verifyRange: (range: Now.RangeProof | string, trusted: Now.TrustedList) => boolean;
  verifySparseProof: (proof: string, trusted: { readonly root: Hex }) => boolean;
}

/** A type has gained these fields, and keeps them. */
type Has<
  Type,
  Fields extends Pick<Type, keyof Fields & keyof Type> & Record<Exclude<keyof Fields, keyof Type>, "gone">,
> = [Type, Fields];
type Rows = readonly (readonly InputValue[])[];

export type Checks = [
  Fits<typeof Now, Package>,

  // What a program passes in may grow.
  Fits<"zero-sibling" | "self-paired" | "sorted-self-paired", Now.Scheme>,
  Fits<"packed-double" | "word", Now.LeafEncoding>,
  Fits<Claims, Now.Claims>,
  Has<Now.SchemeOptions, { padding: Hex | undefined }>,
  Has<Now.LookupOptions, { keyColumns: readonly number[] | undefined; maxBytes: number | undefined }>,
  Has<Now.Multiproof, { values: Rows | undefined }>,
  Has<Now.RangeProof, { values: Rows | undefined }>,
  Keeps<StandardDump, Now.StandardDump>,
  Keeps<SimpleDump, Now.SimpleDump>,
  Keeps<ProofOfSeveral, Now.ProofOfSeveral>,
  Keeps<ConsistencyProof, Now.ConsistencyProof>,
  Keeps<Weakness, Now.Weakness>,

  // What it gets back may not.
  Fits<Now.StandardDump, StandardDump>,
  Fits<Now.SimpleDump, SimpleDump>,
  Fits<Now.ProofOfSeveral, ProofOfSeveral>,
  Fits<Now.ConsistencyProof, ConsistencyProof>,
  Fits<Now.Weakness, Weakness>,
  Fits<Now.MerkleTree, MerkleTree>,
  Fits<Now.MerkleTree<Now.RowProof<Types>>, MerkleTree<ProofOfSeveral & { readonly values: readonly Values[] }>>,
];

/** What these give depends on what they are given. */
export function inferred(
  now: typeof Now,
  types: Types,
  dump: StandardDump,
): [
  { readonly values: Values; readonly proof: readonly Hex[]; readonly index?: bigint }[],
  StandardDump,
  StandardDump | SimpleDump,
] {
  return [now.parseProofs("text", types), now.MerkleTree.load(dump).dump(), now.MerkleTree.load("text").dump()];
}

// The npm package's types in release 1. The check is that this compiles.

import type * as Now from "evm-merkle";
import type { Fits, Keeps } from "../fits.js";

type Hex = `0x${string}`;
type Integer = bigint | number | string;
type Order = "input" | "sorted";
type LeafEncoding = "hash" | "abi" | "abi-double" | "packed";
type Scheme =
  "positional" | "flare" | "padded" | "openzeppelin" | "sorted-pairs" | "uniswap" | "sorted-padded" | "murky";
type MerkleErrorCode =
  "invalid-option" | "invalid-type" | "invalid-value" | "invalid-proof" | "no-leaves" | "out-of-range";
type InputValue = bigint | number | boolean | string | readonly InputValue[] | { readonly [name: string]: InputValue };
type Value = bigint | boolean | string | readonly Value[];

/** A row with a column of each kind, and its values. */
type Types = readonly ["uint256", "int8", "address", "bytes4", "bool", "string", "uint8[]", "(bool,string)"];
type Values = readonly [bigint, bigint, Hex, Hex, boolean, string, readonly Value[], readonly Value[]];

interface SchemeOptions {
  readonly scheme: Scheme;
  readonly order?: Order | undefined;
  readonly depth?: number | undefined;
}

interface LeafOptions<T = readonly string[]> {
  readonly scheme: Scheme;
  readonly types: T;
  readonly leafEncoding?: LeafEncoding | undefined;
}

interface TrustedTree extends SchemeOptions {
  readonly root: Hex;
  readonly leafCount?: Integer | undefined;
}

interface TrustedList<T = readonly string[]> extends TrustedTree {
  readonly types?: T | undefined;
  readonly leafEncoding?: LeafEncoding | undefined;
}

interface TrustedHistory {
  readonly oldRoot: Hex;
  readonly oldLeafCount: Integer;
  readonly root: Hex;
  readonly leafCount: Integer;
}

interface VerifyOptions extends TrustedList {
  readonly placeholders?: boolean | undefined;
}

interface LookupOptions<T = readonly string[]> extends TrustedList<T> {
  readonly url: string | URL;
  readonly signal?: AbortSignal | undefined;
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

interface Claim {
  readonly leaf?: Hex | undefined;
  readonly values?: readonly InputValue[] | undefined;
  readonly index?: Integer | undefined;
  readonly proof: readonly Hex[];
}

interface Multiproof {
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
  readonly indices?: readonly Integer[] | undefined;
  readonly proofFlags?: readonly boolean[] | undefined;
  readonly packedFlags?: readonly Integer[] | undefined;
}

interface RangeProof {
  readonly start: Integer;
  readonly leaves: readonly Hex[];
  readonly proof: readonly Hex[];
}

interface PositionalPath {
  readonly index: Integer;
  readonly leafCount: Integer;
  readonly proof: readonly Hex[];
}

interface SparseProof {
  readonly key: Hex;
  readonly value: Hex | null;
  readonly bitmap: Integer;
  readonly siblings: readonly Hex[];
  readonly neighbour?: { readonly key: Hex; readonly value: Hex } | null | undefined;
}

interface Proof {
  readonly root: Hex;
  readonly leaf: Hex;
  readonly index: number;
  readonly row: number;
  readonly leafCount: number;
  readonly proof: readonly Hex[];
}

interface RowProof extends Proof {
  readonly values: Values;
}

type LookupResult<P = Proof> =
  | { readonly status: "found"; readonly proofs: readonly [P, ...P[]] }
  | { readonly status: "missing" }
  | { readonly status: "request-failed"; readonly url: string; readonly reason: string; readonly cause: unknown }
  | { readonly status: "tampered"; readonly url: string; readonly reason: string };

interface MerkleTree<P = Proof> {
  readonly root: Hex;
  readonly leafCount: number;
  readonly rowCount: number;
  prove: ((place: { readonly index: Integer }) => P) & ((place: { readonly row: Integer }) => P);
  find: (key: InputValue) => P[];
}

interface Package {
  addPlaceholders: (path: PositionalPath) => Hex[];
  removePlaceholders: (path: PositionalPath) => Hex[];
  hashLeaf: (values: readonly InputValue[], options: LeafOptions) => Hex;
  lookup: (key: InputValue, options: LookupOptions) => Promise<LookupResult>;
  verifyConsistency: (consistency: { readonly proof: readonly Hex[] }, trusted: TrustedHistory) => boolean;
  verifyMultiproof: (multiproof: Multiproof, trusted: TrustedTree) => boolean;
  verifyProof: (claim: Claim, trusted: VerifyOptions) => boolean;
  verifyRange: (range: RangeProof, trusted: TrustedTree) => boolean;
  verifySparseProof: (proof: SparseProof, trusted: { readonly root: Hex }) => boolean;
  MerkleError: new (
    code: MerkleErrorCode,
    message: string,
  ) => Error & { name: "MerkleError"; code: Now.MerkleErrorCode };
  MerkleTree: { fromLeaves: (leaves: readonly Hex[], options: SchemeOptions) => MerkleTree };
}

export type Checks = [
  Fits<typeof Now, Package>,

  // What a program passes in may grow.
  Fits<Hex, Now.Hex>,
  Fits<Integer, Now.Integer>,
  Fits<Order, Now.Order>,
  Fits<LeafEncoding, Now.LeafEncoding>,
  Fits<Scheme, Now.Scheme>,
  Fits<MerkleErrorCode, Now.MerkleErrorCode>,
  Fits<InputValue, Now.InputValue>,
  Fits<Value, Now.Value>,
  Fits<Values, Now.Values<Types>>,
  Fits<LookupResult, Now.LookupResult>,
  Fits<LeafOptions<Types>, Now.LeafOptions<Types>>,
  Fits<TrustedList<Types>, Now.TrustedList<Types>>,
  Fits<LookupOptions<Types>, Now.LookupOptions<Types>>,
  Keeps<SchemeOptions, Now.SchemeOptions>,
  Keeps<LeafOptions, Now.LeafOptions>,
  Keeps<TrustedTree, Now.TrustedTree>,
  Keeps<TrustedList, Now.TrustedList>,
  Keeps<TrustedHistory, Now.TrustedHistory>,
  Keeps<VerifyOptions, Now.VerifyOptions>,
  Keeps<LookupOptions, Now.LookupOptions>,
  Keeps<Claim, Now.Claim>,
  Keeps<Multiproof, Now.Multiproof>,
  Keeps<RangeProof, Now.RangeProof>,
  Keeps<PositionalPath, Now.PositionalPath>,
  Keeps<SparseProof, Now.SparseProof>,
  Keeps<Proof, Now.Proof>,
  Keeps<RowProof, Now.RowProof<Types>>,

  // What it gets back may not.
  Fits<Now.Hex, Hex>,
  Fits<Now.Value, Value>,
  Fits<Now.Values<Types>, Values>,
  Fits<Now.Proof, Proof>,
  Fits<Now.RowProof<Types>, RowProof>,
  Fits<Now.LookupResult, LookupResult>,
  Fits<Now.LookupResult<Now.RowProof<Types>>, LookupResult<RowProof>>,
  Fits<Now.MerkleTree, MerkleTree>,
  Fits<Now.MerkleTree<Now.RowProof<Types>>, MerkleTree<RowProof>>,
];

/** The values' types follow from `types`. */
export function inferred(
  now: typeof Now,
  rows: readonly (readonly InputValue[])[],
  options: SchemeOptions & LeafOptions<Types>,
  site: LookupOptions<Types> & { readonly types: Types },
): [MerkleTree<RowProof>, Promise<LookupResult<RowProof>>] {
  return [now.MerkleTree.fromRows(rows, options), now.lookup("key", site)];
}

import { readClaims, readLeaf, readRow } from "./claim.js";
import { falseIfMalformed, MerkleError, show } from "./errors.js";
import { equal, sortedHash, toHex, type Hash, type Hex } from "./hash.js";
import { RowFormat } from "./leaf.js";
import { withoutPlaceholders } from "./placeholders.js";
import { provesPositions } from "./positional.js";
import type { Fields, Integer } from "./read.js";
import { checkHas, depthFor, isHeap, type Rules } from "./scheme.js";
import { readStatedHashes, readStatedIndex } from "./spelling.js";
import { readCommitment, type Commitment, type TrustedList } from "./trusted.js";
import type { InputValue, Values } from "./value.js";

/** What a prover says about one leaf. A `Proof` is one, and so is a parsed line of `merkle prove`. */
export interface Claim {
  /** May be left out where `values` are checked. */
  readonly leaf?: Hex | undefined;
  readonly values?: readonly InputValue[] | undefined;
  /** Needed and proved under ordered pairing. The other schemes ignore it. */
  readonly index?: Integer | undefined;
  readonly proof: readonly Hex[];
}

/** A proof of one row in the forms that Flare serves. A struct is an array, or an object if its types are named. */
type ServedClaim =
  | (({ readonly proof: readonly string[] } | { readonly merkleProof: readonly string[] }) &
      ({ readonly body: object } | { readonly response: object } | { readonly response_hex: string }))
  | readonly [siblings: readonly string[], row: object];

/**
 * One proof or an array of them, or JSON text, which may also be a whole file around one such array.
 * Only text keeps bare integers above 2^53 exact.
 */
export type Claims = Claim | ServedClaim | readonly (Claim | ServedClaim)[] | string;

/** What {@link verifyProof} trusts. */
export interface VerifyOptions extends TrustedList {
  /** For `positional`: the proof has a zero at each promoted level. */
  readonly placeholders?: boolean | undefined;
}

/**
 * Whether a leaf is in the trusted tree, or each leaf of an array that is not empty. A wrong or malformed proof
 * gives false.
 *
 * The root and the leaf count come from `trusted` alone; any in the claim are ignored. With `types`,
 * the leaf is recomputed from the claim's row.
 * @throws {MerkleError} if `trusted` is not valid, or the claim has a row that nothing would check.
 */
export function verifyProof(claims: Claims, trusted: VerifyOptions): boolean {
  const commitment = readCommitment(trusted, ["placeholders"]);
  const placeholders = readPlaceholdersOption(trusted, commitment.rules);

  const proves = (claim: Fields) => provesClaim(commitment, claim, placeholders);
  return falseIfMalformed(() => readClaims(claims, commitment.format).every(proves));
}

/**
 * Proofs in any form that {@link verifyProof} takes, as exact `values`, `proof` and any `index`. Nothing is verified.
 * @throws {MerkleError} saying why a proof cannot be read, where `verifyProof` only gives false.
 */
export function parseProofs<const Types extends readonly string[]>(
  claims: Claims,
  types: Types,
): { readonly values: Values<Types>; readonly proof: readonly Hex[]; readonly index?: bigint }[] {
  const format = new RowFormat(types, "abi");
  return readClaims(claims, format).map((claim) => ({
    values: format.present(readRow(claim, format)) as Values<Types>,
    proof: readStatedHashes(claim.proof, "proof").map(toHex),
    ...(claim.index !== undefined && { index: readStatedIndex(claim.index, "index") }),
  }));
}

function provesClaim(commitment: Commitment, claim: Fields, placeholders: boolean): boolean {
  const leaf = readLeaf(claim, commitment);
  let siblings = readStatedHashes(claim.proof, "proof");
  if (placeholders && commitment.bounds) {
    siblings = withoutPlaceholders(siblings, readStatedIndex(claim.index, "index"), commitment.bounds.leafCount);
  }
  return provesLeaf(commitment, leaf, claim.index, siblings);
}

export function provesLeaf(commitment: Commitment, leaf: Hash, index: unknown, siblings: Hash[]): boolean {
  const { root, bounds } = commitment;
  if (bounds) return provesPositions(root, bounds, [{ index: readStatedIndex(index, "index"), node: leaf }], siblings);
  return reachesLeaves(commitment, siblings.length) && equal(siblings.reduce(sortedHash, leaf), root);
}

/** Where all leaves are at one depth that is known, a shorter proof is that of an inner node. */
function reachesLeaves({ rules, leafCount }: Commitment, length: number): boolean {
  if (rules.depth !== undefined) return length === rules.depth;
  if (!leafCount || rules.shape === "promote" || isHeap(rules.shape)) return true;

  // A padded tree may be deeper than its leaves need.
  return rules.shape === "pad" ? length >= depthFor(leafCount) : length === depthFor(leafCount);
}

function readPlaceholdersOption({ placeholders = false }: VerifyOptions, rules: Rules): boolean {
  if (typeof placeholders !== "boolean") {
    throw new MerkleError("invalid-option", `placeholders must be true or false, not ${show(placeholders)}`);
  }
  if (placeholders) checkHas(rules, "placeholders");
  return placeholders;
}

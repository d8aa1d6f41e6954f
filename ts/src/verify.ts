import { holds, readLeaf } from "./claim.js";
import { MerkleError, show } from "./errors.js";
import { equal, sortedHash, type Hash, type Hex } from "./hash.js";
import { withoutPlaceholders } from "./placeholders.js";
import { provesPositions } from "./positional.js";
import { readCount, readHashes, type Integer } from "./read.js";
import { checkHasProof, type Rules } from "./scheme.js";
import { readCommitment, type Commitment, type TrustedList } from "./trusted.js";
import type { InputValue } from "./value.js";

/** What a prover says about one leaf. A `Proof` is one, and so is a parsed line of `merkle prove`. */
export interface Claim {
  /** May be left out where `values` are checked. */
  readonly leaf?: Hex | undefined;
  readonly values?: readonly InputValue[] | undefined;
  /** Needed and proved under ordered pairing. The other schemes ignore it. */
  readonly index?: Integer | undefined;
  readonly proof: readonly Hex[];
}

/** What {@link verifyProof} trusts. */
export interface VerifyOptions extends TrustedList {
  /** For `positional`: the proof has a zero at each promoted level. */
  readonly placeholders?: boolean | undefined;
}

/**
 * Whether a leaf is in the trusted tree. A wrong or malformed proof gives false.
 *
 * The root and the leaf count come from `trusted` alone; any in the claim are ignored. With `types`,
 * the leaf is recomputed from the claim's `values`.
 * @throws {MerkleError} if `trusted` is not valid, or the claim has `values` that nothing would check.
 */
export function verifyProof(claim: Claim, trusted: VerifyOptions): boolean {
  const commitment = readCommitment(trusted, ["placeholders"]);
  const placeholders = readPlaceholdersOption(trusted, commitment.rules);

  return holds(claim, "single", (fields) => {
    const { index, proof } = fields;
    const leaf = readLeaf(fields, commitment);

    let siblings = readHashes(proof, "proof");
    if (placeholders && commitment.bounds) {
      siblings = withoutPlaceholders(siblings, readCount(index, "index"), commitment.bounds.leafCount);
    }
    return provesLeaf(commitment, leaf, index, siblings);
  });
}

export function provesLeaf({ rules, root, bounds }: Commitment, leaf: Hash, index: unknown, siblings: Hash[]): boolean {
  if (bounds) return provesPositions(root, bounds, [{ index: readCount(index, "index"), node: leaf }], siblings);
  if (rules.depth !== undefined && siblings.length !== rules.depth) return false;
  return equal(siblings.reduce(sortedHash, leaf), root);
}

function readPlaceholdersOption({ placeholders = false }: VerifyOptions, rules: Rules): boolean {
  if (typeof placeholders !== "boolean") {
    throw new MerkleError("invalid-option", `placeholders must be true or false, not ${show(placeholders)}`);
  }
  if (placeholders) checkHasProof(rules, "placeholders");
  return placeholders;
}

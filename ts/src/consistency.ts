import { holds } from "./envelope.js";
import { equal, orderedHash, type Hex } from "./hash.js";
import { checkOptionNames, readCount, readHash, type Integer } from "./read.js";
import { readStatedHashes } from "./spelling.js";

/** Two states of a positional tree. Each leaf count is as trusted as its root: never take it from the prover. */
export interface TrustedHistory {
  readonly oldRoot: Hex;
  readonly oldLeafCount: Integer;
  readonly root: Hex;
  readonly leafCount: Integer;
}

/**
 * Whether a positional tree begins with all the leaves of an older one (RFC 9162, section 2.1.4).
 * A wrong or malformed proof gives false, and so does an old leaf count of 0.
 * @throws {MerkleError} if `trusted` is not valid.
 */
export function verifyConsistency(
  consistency: { readonly proof: readonly Hex[] } | string,
  trusted: TrustedHistory,
): boolean {
  checkOptionNames(trusted, ["oldRoot", "oldLeafCount", "root", "leafCount"]);
  const oldRoot = readHash(trusted.oldRoot, "oldRoot");
  const oldLeafCount = readCount(trusted.oldLeafCount, "oldLeafCount");
  const root = readHash(trusted.root, "root");
  const leafCount = readCount(trusted.leafCount, "leafCount");

  return holds(consistency, "consistency", (fields) => {
    const nodes = readStatedHashes(fields.proof, "proof");
    if (oldLeafCount === 0n || oldLeafCount > leafCount) return false;
    if (oldLeafCount === leafCount) return nodes.length === 0 && equal(oldRoot, root);

    // Start at the largest full subtree that ends the old tree: both trees have that node.
    let position = oldLeafCount - 1n;
    let last = leafCount - 1n;
    for (; position % 2n === 1n; position /= 2n) last /= 2n;

    // If that subtree is the whole old tree, the proof leaves it out.
    let used = 0;
    const shared = position === 0n ? oldRoot : nodes[used++];
    if (!shared) return false;

    let [oldNode, newNode] = [shared, shared];
    for (; last > 0n; position /= 2n, last /= 2n) {
      if ((position ^ 1n) > last) continue; // Promoted in both trees.
      const sibling = nodes[used++];
      if (!sibling) return false;
      if (position % 2n === 1n) {
        oldNode = orderedHash(sibling, oldNode);
        newNode = orderedHash(sibling, newNode);
      } else {
        newNode = orderedHash(newNode, sibling); // Only the new tree reaches further right.
      }
    }
    return used === nodes.length && equal(oldNode, oldRoot) && equal(newNode, root);
  });
}

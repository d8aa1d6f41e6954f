// The sparse tree maps 32-byte keys to 32-byte values. An empty subtree is zero, a subtree with one
// entry is its leaf, and any other splits on the next bit of the key, least significant first.

import { concatBytes } from "@noble/hashes/utils.js";
import { holds } from "./envelope.js";
import { equal, HASH_SIZE, keccak, orderedHash, toHex, ZERO, type Hash, type Hex } from "./hash.js";
import { checkOptionNames, readHash, readObject, type Integer } from "./read.js";
import { bitLength } from "./scheme.js";
import { readStatedBits, readStatedHash, readStatedHashes } from "./spelling.js";

/** A proof that `key` has `value`, or that it is absent. */
export interface SparseProof {
  readonly key: Hex;
  /** Null claims that the key is absent. Zero is an ordinary value. */
  readonly value: Hex | null;
  /** Bit `d` is set if the sibling met when splitting on key bit `d` is not empty. */
  readonly bitmap: Integer;
  /** The siblings that are not empty, from the leaf upward. */
  readonly siblings: readonly Hex[];
  /** For absence: the other entry at which the key's path ends, if it does not end at an empty subtree. */
  readonly neighbour?: { readonly key: Hex; readonly value: Hex } | null | undefined;
}

/**
 * Whether the proof's `key` has the proof's `value` under the trusted root, or is absent if that is
 * null. Check that the key is the one you asked about. A wrong or malformed proof gives false.
 * @throws {MerkleError} if `trusted` is not valid.
 */
export function verifySparseProof(proof: SparseProof | string, trusted: { readonly root: Hex }): boolean {
  checkOptionNames(trusted, ["root"]);
  const root = readHash(trusted.root, "root");

  return holds(proof, "sparse", (fields) => {
    const key = readStatedHash(fields.key, "key");
    const bitmap = readStatedBits(fields.bitmap, "bitmap");
    const siblings = readStatedHashes(fields.siblings, "siblings");
    const depth = bitLength(bitmap);

    let node = endOfPath(key, depth, fields.value, fields.neighbour ?? null);
    if (!node) return false;

    const path = toInteger(key);
    let used = 0;
    for (let bit = 1n << BigInt(depth); (bit >>= 1n) > 0n;) {
      let sibling: Hash | undefined = ZERO;
      if (bitmap & bit) {
        sibling = siblings[used++];
        if (!sibling || equal(sibling, ZERO)) return false;
      }
      node = path & bit ? orderedHash(sibling, node) : orderedHash(node, sibling);
    }
    return used === siblings.length && equal(node, root);
  });
}

/** The node that the proof says is `depth` levels down the key's path, unless it contradicts itself. */
function endOfPath(key: Hash, depth: number, value: unknown, neighbour: unknown): Hash | undefined {
  if (neighbour === null) return value === null ? ZERO : leafOf(key, readStatedHash(value, "value"));
  if (value !== null) return undefined;

  const other = readObject(neighbour, "neighbour");
  const otherKey = readStatedHash(other.key, "neighbour.key");
  const difference = toInteger(key) ^ toInteger(otherKey);
  const sharesPath = BigInt.asUintN(depth, difference) === 0n;
  return difference !== 0n && sharesPath ? leafOf(otherKey, readStatedHash(other.value, "neighbour.value")) : undefined;
}

/** The third word, `uint256(1)`, keeps a leaf apart from an inner node. */
function leafOf(key: Hash, value: Hash): Hash {
  const one = new Uint8Array(HASH_SIZE).fill(1, -1);
  return keccak(concatBytes(key, value, one));
}

function toInteger(key: Hash): bigint {
  return BigInt(toHex(key));
}

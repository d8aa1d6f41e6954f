import { keccak_256 } from "@noble/hashes/sha3.js";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";

/** Hex with a `0x` prefix, as in viem. This package returns hashes in lowercase. */
export type Hex = `0x${string}`;

/** A leaf or an inner node: 32 bytes. */
export type Hash = Uint8Array;

/** Gives the parent of two nodes. */
type Pairing = (left: Hash, right: Hash) => Hash;

export const HASH_SIZE = 32;
export const ZERO: Hash = new Uint8Array(HASH_SIZE);

export function keccak(bytes: Uint8Array): Hash {
  return keccak_256(bytes);
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${bytesToHex(bytes)}`;
}

export function fromHex(hex: Hex): Uint8Array {
  return hexToBytes(hex.slice(2));
}

/** Orders hashes by their bytes, ascending. */
export function compare(a: Hash, b: Hash): number {
  for (let i = 0; i < HASH_SIZE; i++) {
    if (a[i] !== b[i]) return a[i]! - b[i]!;
  }
  return 0;
}

export function equal(a: Hash, b: Hash): boolean {
  return compare(a, b) === 0;
}

const pair = new Uint8Array(2 * HASH_SIZE);

export const orderedHash: Pairing = (left, right) => {
  pair.set(left);
  pair.set(right, HASH_SIZE);
  return keccak(pair);
};

export const sortedHash: Pairing = (a, b) => (compare(a, b) <= 0 ? orderedHash(a, b) : orderedHash(b, a));

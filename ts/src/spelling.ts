// What other programs wrote is read more freely than what a caller gives, since a hash then confirms the reading.

import type { AbiType } from "./abi-type.js";
import { HASH_SIZE, type Hash } from "./hash.js";
import { readArray, readCount, readHash } from "./read.js";

/** Rewrites another spelling of a value that is not an array or a tuple, and leaves anything else alone. */
export type Respell = (type: AbiType, value: unknown) => unknown;

const BYTES32: AbiType = { kind: "bytes", size: HASH_SIZE };
const UINT256: AbiType = { kind: "uint", bits: 256 };

/** The spellings that the command takes in a proof. vectors/proof-json.json holds the two together. */
export const asInProof: Respell = (type, value) => {
  if (typeof value !== "string" || type.kind === "string") return value;

  const text = value.trim().replace("0X", "0x");
  if (type.kind === "uint" || type.kind === "int") return text.replace(/^\+(?=\d)/, "");
  const isBareHash = type.kind === "bytes" && type.size === HASH_SIZE && !text.startsWith("0x");
  return isBareHash ? `0x${text}` : text;
};

export function readStatedHash(value: unknown, place: string): Hash {
  return readHash(asInProof(BYTES32, value), place);
}

export function readStatedHashes(value: unknown, place: string): Hash[] {
  return readArray(value, place, readStatedHash);
}

export function readStatedIndex(value: unknown, place: string): bigint {
  return readCount(asInProof(UINT256, value), place);
}

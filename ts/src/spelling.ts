// What other programs wrote is read more freely than what a caller gives, since a hash then confirms the reading.

import { ADDRESS_SIZE, type AbiType } from "./abi-type.js";
import { HASH_SIZE, toHex, type Hash } from "./hash.js";
import { isObject, readArray, readCount, readHash } from "./read.js";

/** Rewrites another spelling of a value that is not an array or a tuple, and leaves anything else alone. */
export type Respell = (type: AbiType, value: unknown) => unknown;

const BYTES32: AbiType = { kind: "bytes", size: HASH_SIZE };
const UINT256: AbiType = { kind: "uint", bits: 256 };

const BARE_HASH = /^[\da-f]{64}$/i;
const DECIMAL = /^[1-9]\d*$/;

/** The spellings that the command takes in a proof. vectors/proof-json.json holds the two together. */
export const asInProof: Respell = (type, value) => {
  if (typeof value !== "string" || type.kind === "string") return value;

  const text = value.trim().replace("0X", "0x");
  if (type.kind === "uint" || type.kind === "int") return withoutZeroFraction(text.replace(/^\+(?=\d)/, ""));
  const isBareHash = type.kind === "bytes" && type.size === HASH_SIZE && !text.startsWith("0x");
  return isBareHash ? `0x${text}` : text;
};

/** `5.0` has been a float, so it is 5 only where that cannot have been rounded. */
function withoutZeroFraction(text: string): string {
  const [, whole] = /^(-?\d+)\.0+$/.exec(text) ?? [];
  return whole !== undefined && Number.isSafeInteger(Number(whole)) ? whole : text;
}

/** What @openzeppelin/merkle-tree hashes too, in this or an earlier version, and so leaves in its dumps. */
export const asInDump: Respell = (type, given) => {
  const value = given instanceof Uint8Array ? toHex(given) : asInProof(type, given);
  const digits = typeof value === "string" && value.startsWith("0x") ? value.slice(2).toLowerCase() : undefined;
  switch (type.kind) {
    case "address":
      return digits === undefined ? value : `0x${digits.padStart(2 * ADDRESS_SIZE, "0")}`;
    case "bytes":
      return digits === undefined ? value : `0x${digits.padEnd(2 * (type.size ?? 0), "0")}`;
    case "bool":
      return value === 0 || value === 1 ? value === 1 : value;
    case "uint":
    case "int":
      return hexOfBigNumber(value) ?? value;
    default:
      return value;
  }
};

/** ethers 5 keeps it in `_hex`, and writes it to JSON as `hex`. */
function hexOfBigNumber(value: unknown): unknown {
  return isObject(value) ? (value.hex ?? value._hex) : undefined;
}

/** Whether this is a hash as Rust programs write one by default: an array of 32 numbers. */
export function isHashAsBytes(value: unknown): value is number[] {
  const isByte = (item: unknown) => typeof item === "number" && item === (item & 0xff);
  return Array.isArray(value) && value.length === HASH_SIZE && Array.from(value).every(isByte);
}

export function readStatedHash(value: unknown, place: string): Hash {
  return isHashAsBytes(value) ? Uint8Array.from(value) : readHash(asInProof(BYTES32, value), place);
}

export function readStatedHashes(value: unknown, place: string): Hash[] {
  return readArray(value, place, readStatedHash);
}

export function readStatedIndex(value: unknown, place: string): bigint {
  return readCount(asInProof(UINT256, value), place);
}

/** Reads 256 bits of flags, written as a hash or as an integer. What could be either is a decimal integer. */
export function readStatedBits(value: unknown, place: string): bigint {
  const isBareHash = typeof value === "string" && BARE_HASH.test(value) && !DECIMAL.test(value);
  const isHash = isBareHash || isHashAsBytes(value);
  return isHash ? BigInt(toHex(readStatedHash(value, place))) : readStatedIndex(value, place);
}

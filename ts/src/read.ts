// Strict readers for input whose type the compiler cannot vouch for. `place` names it in errors.

import { invalidValue, MerkleError, show } from "./errors.js";
import { fromHex, HASH_SIZE, type Hash, type Hex } from "./hash.js";

/** A bigint, a safe JS integer, a decimal string or a `0x` hex string. */
export type Integer = bigint | number | string;

/** An object whose members are not yet checked. */
export type Fields = Readonly<Record<string, unknown>>;

const INTEGER = /^-?(?:\d+|0x[\da-fA-F]+)$/;
/** Room for 256 bits and many leading zeros. BigInt() takes seconds on millions of digits, and then throws. */
const LONGEST_INTEGER = 1000;
const HEX = /^0x[\da-fA-F]*$/;

function readAnyInteger(value: unknown, place: string): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return BigInt(value);
    const cause = Number.isInteger(value)
      ? "is an unsafe JS number and may have been rounded; pass a bigint or a string"
      : "is not an integer";
    throw invalidValue(place, value, cause);
  }
  if (typeof value === "string" && value.length > LONGEST_INTEGER) throw invalidValue(place, value, "is out of range");
  // BigInt() alone would read "" as 0, and take binary, octal and blanks.
  if (typeof value === "string" && INTEGER.test(value)) {
    return value.startsWith("-") ? -BigInt(value.slice(1)) : BigInt(value);
  }
  throw invalidValue(place, value, "is not an integer; write digits only, with no fraction, exponent or separator");
}

export function readUnsigned(value: unknown, bits: number, place: string): bigint {
  const integer = readAnyInteger(value, place);
  if (BigInt.asUintN(bits, integer) !== integer) throw invalidValue(place, value, `is out of range for uint${bits}`);
  return integer;
}

export function readSigned(value: unknown, bits: number, place: string): bigint {
  const integer = readAnyInteger(value, place);
  if (BigInt.asIntN(bits, integer) !== integer) throw invalidValue(place, value, `is out of range for int${bits}`);
  return integer;
}

/** Reads an index or a leaf count, as wide as the Solidity verifiers take them. */
export function readCount(value: unknown, place: string): bigint {
  return readUnsigned(value, 256, place);
}

/** Reads `size` bytes, or any whole number of bytes. Keeps the letter case. */
export function readHex(value: unknown, size: number | undefined, place: string): Hex {
  if (typeof value !== "string" || !HEX.test(value)) throw invalidValue(place, value, "is not 0x and hex digits");
  const digits = value.length - 2;
  if (size === undefined ? digits % 2 !== 0 : digits !== 2 * size) {
    const expected = size === undefined ? "an even number" : 2 * size;
    throw invalidValue(place, value, `has ${digits} hex digits; expected ${expected}`);
  }
  return value as Hex;
}

export function readHash(value: unknown, place: string): Hash {
  return fromHex(readHex(value, HASH_SIZE, place));
}

/** Reads each item of an array. Unlike `map`, it does not pass over holes. */
export function readArray<T>(
  value: unknown,
  place: string,
  readItem: (item: unknown, place: string, position: number) => T,
): T[] {
  if (!Array.isArray(value)) throw invalidValue(place, value, "is not an array");
  return Array.from(value, (item, position) => readItem(item, `${place}[${position}]`, position));
}

export function readHashes(value: unknown, place: string): Hash[] {
  return readArray(value, place, readHash);
}

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function readObject(value: unknown, place: string): Fields {
  if (!isObject(value)) throw invalidValue(place, value, "is not an object");
  return value;
}

/** Refuses options that would otherwise be ignored: a misspelt one means a wrong root, or a check not made. */
export function checkOptionNames(options: unknown, known: readonly string[]): void {
  for (const name of Object.keys(readObject(options, "options"))) readChoice(name, known, "option");
}

export function readChoice<T extends string | number>(value: unknown, choices: readonly T[], what: string): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) {
    throw new MerkleError("invalid-option", `unknown ${what} ${show(value)}; expected one of ${choices.join(", ")}`);
  }
  return choice;
}

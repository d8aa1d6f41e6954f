// viem's encoders pad odd hex and coerce numbers, so every value is checked here before they see it.

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { ADDRESS_SIZE, type AbiType } from "./abi-type.js";
import { invalidValue } from "./errors.js";
import { keccak, type Hex } from "./hash.js";
import { readArray, readHex, readObject, readSigned, readUnsigned } from "./read.js";
import type { Respell } from "./spelling.js";

/** A value as you may give it. A tuple is an array, or an object if all its components are named. */
export type InputValue =
  bigint | number | boolean | string | readonly InputValue[] | { readonly [name: string]: InputValue };

/** A value as it is returned: integers are bigint, addresses EIP-55, bytes lowercase hex and tuples arrays. */
export type Value = bigint | boolean | string | readonly Value[];

/** The returned values of a row: `Values<["address", "uint256"]>` is `[Hex, bigint]`. */
export type Values<Types extends readonly string[]> = { readonly [Column in keyof Types]: ValueOf<Types[Column]> };

// prettier-ignore
type ValueOf<Type> =
  Type extends `${string}${"[" | "("}${string}` ? readonly Value[] :
  Type extends `${"uint" | "int"}${string}` ? bigint :
  Type extends `${"address" | "bytes"}${string}` ? Hex :
  Type extends `bool${string}` ? boolean :
  Type extends `string${string}` ? string :
  Value;

/** Checks a value and gives its one normal form, with addresses in lowercase. */
export function readValue(type: AbiType, given: unknown, place: string, respell?: Respell): Value {
  if (type.kind === "tuple") return readValues(type.components, membersOf(given, type.names, place), place, respell);
  if (type.kind === "array") {
    checkLength(given, type.length, place);
    return readArray(given, place, (item, itemPlace) => readValue(type.item, item, itemPlace, respell));
  }

  const value = respell ? respell(type, given) : given;
  switch (type.kind) {
    case "uint":
      return readUnsigned(value, type.bits, place);
    case "int":
      return readSigned(value, type.bits, place);
    case "address":
      return readAddress(value, place);
    case "bytes":
      return readHex(value, type.size, place).toLowerCase();
    case "bool":
      return readBool(value, place);
    case "string":
      return readString(value, place);
  }
}

/** Reads a row, or the components of a tuple. */
export function readValues(types: readonly AbiType[], values: unknown, place: string, respell?: Respell): Value[] {
  checkLength(values, types.length, place);
  return readArray(values, place, (value, itemPlace, i) => readValue(types[i]!, value, itemPlace, respell));
}

/** The members of a struct, in order. An object binds by name alone: by place, two names could be swapped unseen. */
export function membersOf(struct: unknown, names: readonly string[] | undefined, place: string): unknown {
  if (Array.isArray(struct)) return struct;
  if (!names) {
    throw invalidValue(place, struct, 'is not an array; to read an object, name every type, as in "uint256 amount"');
  }

  const object = readObject(struct, place);
  if (Object.keys(object).length !== names.length || !names.every((name) => Object.hasOwn(object, name))) {
    throw invalidValue(place, struct, `must have exactly the fields ${names.join(", ")}`);
  }
  return names.map((name) => object[name]);
}

/** A copy of a value in normal form, with checksums on its addresses. */
export function presentValue(type: AbiType, value: Value): Value {
  switch (type.kind) {
    case "address":
      return withChecksum(value as string);
    case "array":
      return (value as Value[]).map((item) => presentValue(type.item, item));
    case "tuple":
      return (value as Value[]).map((item, position) => presentValue(type.components[position]!, item));
    default:
      return value;
  }
}

function checkLength(value: unknown, length: number | undefined, place: string): void {
  if (length !== undefined && Array.isArray(value) && value.length !== length) {
    throw invalidValue(place, value, `has the wrong length; expected ${length}`);
  }
}

function readAddress(value: unknown, place: string): string {
  const address = readHex(value, ADDRESS_SIZE, place);
  const lowercase = address.toLowerCase();
  const mixedCase = address !== lowercase && /[a-f]/.test(address);
  if (mixedCase && address !== withChecksum(lowercase)) {
    throw invalidValue(place, value, "has a wrong EIP-55 checksum; check it for a mistyped digit");
  }
  return lowercase;
}

/** EIP-55. viem's `getAddress` takes five times as long, which is as much as the rest of a row's work. */
function withChecksum(lowercase: string): string {
  const digits = lowercase.slice(2);
  const hash = keccak(utf8ToBytes(digits));
  const uppercase = digits.toUpperCase();
  let address = "0x";
  for (let i = 0; i < digits.length; i++) {
    const topBitOfNibble = i % 2 === 0 ? 0x80 : 0x08;
    address += (hash[i >> 1]! & topBitOfNibble ? uppercase : digits).charAt(i);
  }
  return address;
}

function readBool(value: unknown, place: string): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value === "string" && /^(?:true|false)$/i.test(value)) return value.toLowerCase() === "true";
  throw invalidValue(place, value, "is not true or false");
}

function readString(value: unknown, place: string): string {
  if (typeof value !== "string") throw invalidValue(place, value, "is not a string");
  // UTF-8 encoding would turn every lone surrogate into U+FFFD, giving different strings one leaf.
  if (/\p{Surrogate}/u.test(value)) throw invalidValue(place, value, "is not well-formed Unicode");
  return value;
}

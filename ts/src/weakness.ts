// The ways in which a proof can hold for a row that was never in the list, though no hash is broken.

import { ADDRESS_SIZE, isDynamic, type AbiType } from "./abi-type.js";
import { equal, HASH_SIZE, ZERO } from "./hash.js";
import { LEAF_OPTIONS, RowFormat, type LeafOptions } from "./leaf.js";
import { checkOptionNames } from "./read.js";
import { readRules, SCHEME_OPTIONS, takesPadding, type SchemeOptions } from "./scheme.js";
import type { Value } from "./value.js";

/** A way to prove a row that is not in the list. */
export interface Weakness {
  readonly code: keyof typeof MESSAGES;
  readonly message: string;
}

const MESSAGES = {
  "inner-node": "under sorted pairing, an inner node can pass as the leaf of a row",
  "shared-leaf": "with two or more dynamic values packed, different rows can share a leaf",
  padding: "the row of zeros has the padding as its leaf, so it passes unless the verifier refuses its index",
} as const;

/**
 * What a prover could do with this leaf encoding; `[]` if nothing is known. `abi-double` cures each.
 * @throws {MerkleError} if an option or a type is not valid.
 */
export function leafWeaknesses(options: SchemeOptions & LeafOptions): Weakness[] {
  checkOptionNames(options, [...SCHEME_OPTIONS, ...LEAF_OPTIONS]);
  const { defaultEncoding, pairing, shape, padding = ZERO } = readRules(options);
  const format = new RowFormat(options.types, options.leafEncoding ?? defaultEncoding);

  const codes: Weakness["code"][] = [];
  if (pairing === "sorted" && canBeInnerNode(format)) codes.push("inner-node");
  if (format.isPacked && format.types.filter(isDynamic).length > 1) codes.push("shared-leaf");
  if (takesPadding(shape) && equal(format.leaf(format.types.map(zeroOf)), padding)) codes.push("padding");
  return codes.map((code) => ({ code, message: MESSAGES[code] }));
}

function canBeInnerNode({ encoding, types }: RowFormat): boolean {
  const dynamic = types.filter(isDynamic);
  const fixed = types.filter((type) => !isDynamic(type));
  switch (encoding) {
    case "hash":
    case "word":
      // A node fits a narrower type by chance: one as narrow as an address, once in 2^96.
      return sum(fixed.map(packedSize)) > ADDRESS_SIZE;
    case "abi":
      return dynamic.length === 0 && sum(fixed.map(abiSize)) === 2 * HASH_SIZE;
    case "packed": {
      const missing = 2 * HASH_SIZE - sum(fixed.map(packedSize));
      if (missing <= 0) return missing === 0;
      // An array grows by whole words, and bytes and strings by any length.
      return dynamic.some(({ kind }) => kind !== "array" || missing % HASH_SIZE === 0);
    }
    case "abi-double":
    case "packed-double":
      return false;
  }
}

/** For a type that is not dynamic. */
function abiSize(type: AbiType): number {
  if (type.kind === "array") return type.length! * abiSize(type.item);
  return type.kind === "tuple" ? sum(type.components.map(abiSize)) : HASH_SIZE;
}

/** For a type that is not dynamic. */
function packedSize(type: AbiType): number {
  switch (type.kind) {
    case "uint":
    case "int":
      return type.bits / 8;
    case "address":
      return ADDRESS_SIZE;
    case "bool":
      return 1;
    case "bytes":
      return type.size!;
    default:
      return abiSize(type);
  }
}

function zeroOf(type: AbiType): Value {
  switch (type.kind) {
    case "uint":
    case "int":
      return 0n;
    case "address":
      return `0x${"00".repeat(ADDRESS_SIZE)}`;
    case "bytes":
      return `0x${"00".repeat(type.size ?? 0)}`;
    case "bool":
      return false;
    case "string":
      return "";
    case "array":
      return Array<Value>(type.length ?? 0).fill(zeroOf(type.item));
    case "tuple":
      return type.components.map(zeroOf);
  }
}

function sum(sizes: readonly number[]): number {
  return sizes.reduce((total, size) => total + size, 0);
}

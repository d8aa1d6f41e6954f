// Reads what a prover sends. Whoever reads a proof after it has passed must find nothing in it that went unchecked.

import { falseIfMalformed, invalidValue, MerkleError } from "./errors.js";
import { equal, HASH_SIZE, type Hash } from "./hash.js";
import { readArray, readHash, readObject, type Fields } from "./read.js";
import type { Commitment } from "./trusted.js";
import type { Value } from "./value.js";

/** The fields that mark each kind of proof. */
const MARKS = {
  single: ["leaf", "index"],
  several: ["leaves", "indices", "start"],
  consistency: ["oldRoot"],
  sparse: ["bitmap"],
} as const;

type Kind = keyof typeof MARKS;

/** More than a transaction can carry. A row of millions of values would take viem's encoder past a string's length. */
const MAX_ROW_WORDS = (16 * 2 ** 20) / HASH_SIZE;

/** Runs `check` on the fields of a proof. One that is malformed, or is also of another kind, gives false. */
export function holds(proof: unknown, kind: Kind, check: (fields: Fields) => boolean): boolean {
  return falseIfMalformed(() => check(readFields(proof, kind)));
}

function readFields(proof: unknown, kind: Kind): Fields {
  const fields = readObject(proof, "proof");
  for (const [otherKind, names] of Object.entries(MARKS)) {
    const foreign = otherKind !== kind && names.find((name) => fields[name] !== undefined);
    if (foreign) throw invalidValue(foreign, fields[foreign], "belongs to another kind of proof");
  }
  return fields;
}

/** The leaf to check. With types it is the leaf of the values, which a stated one must equal. */
export function readLeaf({ leaf: stated, values }: Fields, { format, ignoresValues }: Commitment): Hash {
  if (!format) {
    if (values !== undefined && !ignoresValues) throw uncheckedValues();
    return readHash(stated, "leaf");
  }

  const row = format.read(values, "values");
  if (wordsIn(row) > MAX_ROW_WORDS) throw invalidValue("values", values, "is past the limit of 16 MiB for a row");

  const leaf = format.leaf(row);
  if (stated !== undefined && !equal(leaf, readHash(stated, "leaf"))) {
    throw invalidValue("leaf", stated, "is not the leaf of the values");
  }
  return leaf;
}

/** The same for a proof of several leaves, which has one row of `values` for each. */
export function readLeaves({ leaves, values }: Fields, commitment: Commitment): Hash[] {
  if (values === undefined || commitment.ignoresValues) {
    return readArray(leaves, "leaves", (leaf) => readLeaf({ leaf }, commitment));
  }
  if (!commitment.format) throw uncheckedValues();

  const rows = readArray(values, "values", (row) => row);
  const stated = leaves === undefined ? undefined : readArray(leaves, "leaves", (leaf) => leaf);
  if (stated && stated.length !== rows.length) throw invalidValue("values", values, "is not one row for each leaf");
  return rows.map((row, i) => readLeaf({ leaf: stated?.[i], values: row }, commitment));
}

/** Roughly the length of a value's ABI encoding. */
function wordsIn(value: Value): number {
  if (typeof value === "string") return 1 + Math.floor(value.length / HASH_SIZE);
  if (typeof value !== "object") return 1;

  let words = 1;
  for (const item of value) words += wordsIn(item);
  return words;
}

function uncheckedValues(): MerkleError {
  return new MerkleError(
    "invalid-option",
    'the proof has values: give types to check them, or leafEncoding "hash" to check only the leaf',
  );
}

// Turns what a proof says of its rows into the leaves to check.

import { readDocument, ROW_FIELDS } from "./envelope.js";
import { invalidValue, MerkleError } from "./errors.js";
import { equal, fromHex, HASH_SIZE, type Hash } from "./hash.js";
import { hashEncoded, type RowFormat } from "./leaf.js";
import { readArray, readHex, type Fields } from "./read.js";
import { asInProof, isHashAsBytes, readStatedHash } from "./spelling.js";
import type { Commitment } from "./trusted.js";
import { readValue, type Value } from "./value.js";

type RowForm = (typeof ROW_FIELDS)[number];

/** More than a transaction can carry. A row of millions of values would take viem's encoder past a string's length. */
const MAX_ROW_WORDS = (16 * 2 ** 20) / HASH_SIZE;

/** The proofs in a document. A column that is also stated around them, such as an epoch, must be the same in each. */
export function readClaims(input: unknown, format: RowFormat | undefined): readonly Fields[] {
  const { claims, wrapper } = readDocument(input);
  if (!format?.names) return claims;

  for (const [column, name] of format.names.entries()) {
    if (!Object.hasOwn(wrapper, name)) continue;
    const stated = readValue(format.types[column]!, wrapper[name], name, asInProof);
    if (!claims.every((claim) => isSame(readRow(claim, format)[column]!, stated))) {
      throw invalidValue(name, wrapper[name], "is not that of every proof");
    }
  }
  return claims;
}

/** The row of a proof of one leaf. Where it comes in several forms they must agree, or one would go unchecked. */
export function readRow(fields: Fields, format: RowFormat): Value[] {
  const forms = formsOfRow(fields);
  const rows = forms.map((form) => readForm(form, fields[form], format));
  const row = rows.pop() ?? readOwnMembers(fields, format);

  if (wordsIn(row) > MAX_ROW_WORDS) throw new MerkleError("invalid-value", "the row is past the limit of 16 MiB");
  if (!rows.every((other) => isSame(row, other))) {
    throw new MerkleError("invalid-value", `${forms.join(" and ")} differ`);
  }
  return row;
}

function formsOfRow(fields: Fields): RowForm[] {
  return ROW_FIELDS.filter((name) => fields[name] !== undefined);
}

function readForm(form: RowForm, stated: unknown, format: RowFormat): Value[] {
  if (form === "response_hex") return format.decode(readHex(stated, undefined, form), form);
  return format.read(form === "values" ? stated : format.columnsOf(stated, form), form, asInProof);
}

function readOwnMembers(fields: Fields, { names, types }: RowFormat): Value[] {
  if (!names) throw new MerkleError("invalid-value", "the proof has no values");
  return names.map((name, column) => readValue(types[column]!, fields[name], name, asInProof));
}

/** The leaf to check. With types it is the leaf of the row, which a stated one must equal. */
export function readLeaf(fields: Fields, commitment: Commitment): Hash {
  const leaf = leafOfRow(fields, commitment);
  if (!leaf) return readStatedHash(fields.leaf, "leaf");

  if (fields.leaf !== undefined && !equal(leaf, readStatedHash(fields.leaf, "leaf"))) {
    throw invalidValue("leaf", fields.leaf, "is not the leaf of the values");
  }
  return leaf;
}

/** The same for a proof of several leaves. Its rows are in `values`, or in `leaves` as OpenZeppelin gives them. */
export function readLeaves({ leaves, values }: Fields, commitment: Commitment): Hash[] {
  if (values === undefined || commitment.ignoresValues) {
    return readArray(leaves, "leaves", (entry) => readLeafOrRow(entry, commitment));
  }
  if (!commitment.format) throw uncheckedValues();

  const rows = readArray(values, "values", (row) => row);
  const stated = leaves === undefined ? undefined : readArray(leaves, "leaves", (leaf) => leaf);
  if (stated && stated.length !== rows.length) throw invalidValue("values", values, "is not one row for each leaf");
  return rows.map((row, i) => readLeaf({ leaf: stated?.[i], values: row }, commitment));
}

/** An array is a row, unless there are no types and it could be the bytes of a hash. */
function readLeafOrRow(entry: unknown, commitment: Commitment): Hash {
  const isLeaf = !Array.isArray(entry) || (!commitment.format && isHashAsBytes(entry));
  return readLeaf(isLeaf ? { leaf: entry } : { values: entry }, commitment);
}

/** Nothing where only the stated leaf is to be checked. */
function leafOfRow(fields: Fields, { rules, format, ignoresValues }: Commitment): Hash | undefined {
  if (format) return format.leaf(readRow(fields, format));

  const forms = formsOfRow(fields);
  if (forms.length === 0 || ignoresValues) return undefined;

  // Without types, only a row that comes already encoded can be hashed.
  const isEncoded = forms.every((form) => form === "response_hex");
  if (!isEncoded || !rules.defaultEncoding.startsWith("abi")) throw uncheckedValues();

  const encoded = fromHex(readHex(fields.response_hex, undefined, "response_hex"));
  if (encoded.length === 2 * HASH_SIZE) {
    throw invalidValue("response_hex", fields.response_hex, "could be the children of an inner node");
  }
  return hashEncoded(encoded, rules.defaultEncoding);
}

function isSame(a: Value, b: Value): boolean {
  if (typeof a !== "object" || typeof b !== "object") return a === b;
  return a.length === b.length && a.every((item, i) => isSame(item, b[i]!));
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

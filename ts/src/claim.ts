// Reads what a prover sends. Whoever reads a proof after it has passed must find no second leaf or row in it.

import { falseIfMalformed, invalidValue, MerkleError } from "./errors.js";
import { equal, fromHex, HASH_SIZE, type Hash } from "./hash.js";
import { parseIfText } from "./json.js";
import { hashEncoded, type RowFormat } from "./leaf.js";
import { readArray, readHex, readObject, type Fields } from "./read.js";
import { asInProof, readStatedHash } from "./spelling.js";
import type { Commitment } from "./trusted.js";
import type { Value } from "./value.js";

/** The fields that mark each kind of proof. */
const MARKS = {
  single: ["leaf", "index", "body", "response", "response_hex"],
  several: ["leaves", "indices", "start"],
  consistency: ["oldRoot"],
  sparse: ["bitmap"],
} as const;

type Kind = keyof typeof MARKS;

const SIBLING_FIELDS = ["proof", "merkleProof"] as const;
const ROW_FIELDS = ["values", "body", "response", "response_hex"] as const;

/** More than a transaction can carry. A row of millions of values would take viem's encoder past a string's length. */
const MAX_ROW_WORDS = (16 * 2 ** 20) / HASH_SIZE;

/** Runs `check` on a proof, parsed or as JSON text. One that is malformed, or is also of another kind, gives false. */
export function holds(proof: unknown, kind: Kind, check: (fields: Fields) => boolean): boolean {
  return falseIfMalformed(() => check(readFields(parseIfText(proof, "the proof"), kind)));
}

/** Each proof of one leaf in a document, which is one such proof or an array of them, parsed or as JSON text. */
export function readClaims(input: unknown): Fields[] {
  const document = parseIfText(input, "the proof");
  const claims = Array.isArray(document) && !isPair(document) ? (document as unknown[]) : [document];
  if (claims.length === 0) throw new MerkleError("invalid-value", "there is no proof: the array is empty");

  return Array.from(claims, (claim) =>
    readFields(isPair(claim) ? { proof: claim[0], body: claim[1] } : claim, "single"),
  );
}

/** Whether this is `[siblings, row]`, which is how a struct of the two is passed to a contract. */
function isPair(value: unknown): value is [unknown, unknown] {
  if (!Array.isArray(value) || value.length !== 2) return false;
  const first: unknown = value[0];
  return Array.isArray(first) && first.every((sibling) => typeof sibling === "string");
}

/** The fields of a proof, with its siblings under `proof`. */
function readFields(proof: unknown, kind: Kind): Fields {
  const fields = readObject(proof, "proof");
  for (const [otherKind, names] of Object.entries(MARKS)) {
    const foreign = otherKind !== kind && names.find((name) => fields[name] !== undefined);
    if (foreign) throw invalidValue(foreign, fields[foreign], "belongs to another kind of proof");
  }
  return whichOf(fields, SIBLING_FIELDS) === "merkleProof" ? { ...fields, proof: fields.merkleProof } : fields;
}

/** Which of several names for one thing is used. With two, one would go unchecked. */
function whichOf<Name extends string>(fields: Fields, names: readonly Name[]): Name | undefined {
  const used = names.filter((name) => fields[name] !== undefined);
  if (used.length > 1) throw new MerkleError("invalid-value", `the proof has both ${used.join(" and ")}`);
  return used[0];
}

/** The row of a proof of one leaf, in whichever form it came. */
export function readRow(fields: Fields, format: RowFormat): Value[] {
  const name = whichOf(fields, ROW_FIELDS) ?? "values";
  const stated = fields[name];
  if (name === "response_hex") return format.decode(readHex(stated, undefined, name), name);
  return format.read(name === "values" ? stated : format.columnsOf(stated, name), name, asInProof);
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
    return readArray(leaves, "leaves", (leaf) =>
      readLeaf(Array.isArray(leaf) ? { values: leaf } : { leaf }, commitment),
    );
  }
  if (!commitment.format) throw uncheckedValues();

  const rows = readArray(values, "values", (row) => row);
  const stated = leaves === undefined ? undefined : readArray(leaves, "leaves", (leaf) => leaf);
  if (stated && stated.length !== rows.length) throw invalidValue("values", values, "is not one row for each leaf");
  return rows.map((row, i) => readLeaf({ leaf: stated?.[i], values: row }, commitment));
}

/** Nothing where only the stated leaf is to be checked. */
function leafOfRow(fields: Fields, { rules, format, ignoresValues }: Commitment): Hash | undefined {
  if (format) {
    const row = readRow(fields, format);
    if (wordsIn(row) > MAX_ROW_WORDS) throw new MerkleError("invalid-value", "the row is past the limit of 16 MiB");
    return format.leaf(row);
  }

  const name = whichOf(fields, ROW_FIELDS);
  if (name === undefined || ignoresValues) return undefined;
  if (name !== "response_hex" || !rules.defaultEncoding.startsWith("abi")) throw uncheckedValues();

  const encoded = fromHex(readHex(fields[name], undefined, name));
  if (encoded.length === 2 * HASH_SIZE)
    throw invalidValue(name, fields[name], "could be the children of an inner node");
  return hashEncoded(encoded, rules.defaultEncoding);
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

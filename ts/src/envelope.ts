// Finds the proofs in what a prover sends. Whoever reads one after it has passed must find no unchecked leaf or row.

import { falseIfMalformed, invalidValue, MerkleError } from "./errors.js";
import { toHex } from "./hash.js";
import { parseIfText } from "./json.js";
import { isObject, readObject, type Fields } from "./read.js";
import { readStatedHashes } from "./spelling.js";

const SIBLING_FIELDS = ["proof", "merkleProof"] as const;
export const ROW_FIELDS = ["values", "body", "response", "response_hex"] as const;

/** The fields that mark each kind of proof. */
const MARKS = {
  single: ["leaf", "index", "body", "response", "response_hex"],
  several: ["leaves", "indices", "start"],
  consistency: ["oldRoot"],
  sparse: ["bitmap"],
} as const;

type Kind = keyof typeof MARKS;

/** Proofs of one leaf each. */
export interface Document {
  readonly claims: readonly Fields[];
  /** The members of the object around their array, if there is one. */
  readonly wrapper: Fields;
}

/** Runs `check` on a proof, parsed or as JSON text. One that is malformed, or is also of another kind, gives false. */
export function holds(proof: unknown, kind: Kind, check: (fields: Fields) => boolean): boolean {
  return falseIfMalformed(() => check(readFields(parseIfText(proof, "the proof"), kind)));
}

/** Reads one proof, an array of them, or an object around one such array, parsed or as JSON text. */
export function readDocument(input: unknown): Document {
  const document = parseIfText(input, "the proof");
  if (isClaim(document)) return { claims: [readClaim(document)], wrapper: {} };
  if (Array.isArray(document) && document.length > 0) return { claims: Array.from(document, readClaim), wrapper: {} };

  const wrapper = withoutNulls(readObject(document, "the proof"));
  const [list, ...others] = Object.values(wrapper).filter((member) => Array.isArray(member) && isClaim(member[0]));
  if (!list) throw new MerkleError("invalid-value", `the proof has no ${SIBLING_FIELDS.join(" or ")}`);
  if (others.length > 0) throw new MerkleError("invalid-value", "there are several arrays of proofs; pass one of them");

  refuseFields(wrapper, [...ROW_FIELDS, ...Object.values(MARKS).flat()], "is outside the proofs");
  return { claims: Array.from(list as unknown[], readClaim), wrapper };
}

function isClaim(value: unknown): boolean {
  return isPair(value) || (isObject(value) && SIBLING_FIELDS.some((name) => value[name] != null));
}

/** Whether this is `[siblings, row]`, which is how a struct of the two is passed to a contract. */
function isPair(value: unknown): value is [unknown, unknown] {
  if (!Array.isArray(value) || value.length !== 2) return false;
  const first: unknown = value[0];
  return Array.isArray(first) && first.every((sibling) => typeof sibling === "string");
}

function readClaim(claim: unknown): Fields {
  return readFields(isPair(claim) ? { proof: claim[0], body: claim[1] } : claim, "single");
}

/** The fields of a proof, with its siblings under `proof`. */
function readFields(proof: unknown, kind: Kind): Fields {
  const given = readObject(proof, "proof");
  // Only to a sparse proof does null mean anything.
  const fields = kind === "sparse" ? given : withoutNulls(given);

  for (const [otherKind, names] of Object.entries(MARKS)) {
    if (otherKind !== kind) refuseFields(fields, names, "belongs to another kind of proof");
  }
  if (fields.merkleProof === undefined) return fields;

  const spellings = SIBLING_FIELDS.filter((name) => fields[name] !== undefined);
  const siblings = spellings.map((name) => readStatedHashes(fields[name], name).map(toHex).join());
  if (new Set(siblings).size > 1) throw new MerkleError("invalid-value", `${spellings.join(" and ")} differ`);
  return { ...fields, proof: fields.merkleProof };
}

function refuseFields(fields: Fields, names: readonly string[], cause: string): void {
  const name = names.find((candidate) => fields[candidate] !== undefined);
  if (name !== undefined) throw invalidValue(name, fields[name], cause);
}

/** Copies only where it must, since a copy loses the getters of a class. */
function withoutNulls(fields: Fields): Fields {
  if (!Object.values(fields).includes(null)) return fields;
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

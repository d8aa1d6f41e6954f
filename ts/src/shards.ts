// Reads the folder that `merkle export --format shards` writes: `manifest.json`, and one
// `<prefix>.json` for every prefix of keccak256(abi.encode(key)). Nothing in it is trusted.

import { checkDownloadOptions, download, DOWNLOAD_OPTIONS, RequestFailed, type DownloadOptions } from "./download.js";
import { invalidValue, MerkleError, show } from "./errors.js";
import { equal, fromHex, keccak, toHex, ZERO, type Hash, type Hex } from "./hash.js";
import { parseJson } from "./json.js";
import { RowFormat } from "./leaf.js";
import type { Proof, RowProof } from "./proofs.js";
import {
  readArray,
  readChoice,
  readCount,
  readHash,
  readHashes,
  readObject,
  readUnsigned,
  type Fields,
} from "./read.js";
import { readCommitment, type Commitment, type TrustedList } from "./trusted.js";
import type { InputValue } from "./value.js";
import { provesLeaf } from "./verify.js";

/** Where the shards are, and what their proofs must lead to. */
export interface LookupOptions<Types extends readonly string[] = readonly string[]>
  extends TrustedList<Types>, DownloadOptions {
  /** The folder that holds `manifest.json`. */
  readonly url: string | URL;
  /** The places in a row, from 0, of the columns that `merkle build --key` named. */
  readonly keyColumns?: readonly number[] | undefined;
}

/** The outcome of {@link lookup}. */
export type LookupResult<P extends Proof = Proof> =
  /** Every proof is for the key and leads to the trusted root. */
  | { readonly status: "found"; readonly proofs: readonly [P, ...P[]] }
  /** The key's shard matches the manifest and has no such key. A root cannot prove that. */
  | { readonly status: "missing" }
  /** A file did not arrive, so nothing is known about the key. A 404 is one of these, as is a web page. */
  | { readonly status: "request-failed"; readonly url: string; readonly reason: string; readonly cause: unknown }
  /** A file arrived, but is damaged, forged, past a limit, or for another tree. */
  | { readonly status: "tampered"; readonly url: string; readonly reason: string };

/**
 * Fetches the proofs for a key and verifies them against the trusted tree, in two requests. The key
 * is the first `address` or `bytes20` column, or else the first column; without `types` it is the leaf.
 * With `keyColumns` it is the first of those, or an array of values for the first few.
 * Take the leaf count from where you took the root.
 *
 * "missing" rests on the manifest: whoever can rewrite that can hide a row. "found" is as sound as the leaf encoding.
 * @throws {MerkleError} if the key or the options are not valid. A server cannot make it throw.
 */
export function lookup<const Types extends readonly string[]>(
  key: InputValue,
  options: LookupOptions<Types> & { readonly types: Types },
): Promise<LookupResult<RowProof<Types>>>;
export function lookup(key: InputValue, options: LookupOptions): Promise<LookupResult>;
export async function lookup(key: InputValue, options: LookupOptions): Promise<LookupResult> {
  const query = readQuery(key, options);
  const folder = readFolder(options.url);

  let url = `${folder}manifest.json`;
  try {
    const shard = locateShard(await download(url, options), query);
    url = `${folder}${shard.prefix}.json`;
    const [first, ...rest] = readShard(await download(url, options), shard, query);
    return first ? { status: "found", proofs: [first, ...rest] } : { status: "missing" };
  } catch (error) {
    if (error instanceof RequestFailed) {
      return { status: "request-failed", url, reason: error.message, cause: error.cause };
    }
    if (error instanceof MerkleError) return { status: "tampered", url, reason: error.message };
    throw error;
  }
}

interface Query {
  readonly commitment: Commitment;
  readonly format: RowFormat;
  /** What a row must have. The first picks the shard. */
  readonly keys: readonly Key[];
}

interface Key {
  readonly column: number;
  readonly encoded: Hex;
}

interface Shard {
  readonly prefix: string;
  readonly hash: Hash;
  readonly leafCount: number;
}

function readQuery(key: InputValue, options: LookupOptions): Query {
  const commitment = readCommitment(options, ["url", "keyColumns", ...DOWNLOAD_OPTIONS]);
  checkDownloadOptions(options);
  const format = commitment.format ?? RowFormat.hashes();
  const columns = readKeyColumns(options.keyColumns, format);

  // A lone key column may itself hold arrays.
  const { kind } = format.types[columns[0]!]!;
  const isOneKey = !Array.isArray(key) || (columns.length === 1 && (kind === "array" || kind === "tuple"));
  const values: readonly unknown[] = isOneKey ? [key] : key;
  if (values.length === 0 || values.length > columns.length) {
    throw invalidValue("key", key, `does not fit keyColumns, which is [${columns.join(", ")}]`);
  }

  const keys = values.map((value, i) => ({ column: columns[i]!, encoded: format.encodeKey(value, columns[i]) }));
  return { commitment, format, keys };
}

/** These come from the caller, since a manifest could pass off a row that has the key in another column. */
function readKeyColumns(keyColumns: unknown, format: RowFormat): number[] {
  if (keyColumns === undefined) return [format.keyColumn];

  const places = [...format.types.keys()];
  const columns = readArray(keyColumns, "keyColumns", (column) => readChoice(column, places, "key column"));
  if (columns.length === 0) throw new MerkleError("invalid-option", "keyColumns is empty");
  return columns;
}

function readFolder(url: unknown): string {
  const folder = url instanceof URL ? url.href : url;
  if (typeof folder !== "string" || !/^[^?#]+$/.test(folder)) {
    throw new MerkleError("invalid-option", `url must name a folder, with no query or fragment, not ${show(folder)}`);
  }
  return folder.endsWith("/") ? folder : `${folder}/`;
}

function locateShard(bytes: Uint8Array, query: Query): Shard {
  const manifest = readObject(parseFile(bytes, "the manifest"), "the manifest");
  checkManifest(manifest, query);

  const digits = toHex(keccak(fromHex(query.keys[0]!.encoded))).slice(2);
  const prefixLength = readSafeCount(manifest.prefixLength, "prefixLength");
  if (prefixLength < 1 || prefixLength > digits.length) {
    throw invalidValue("prefixLength", prefixLength, `is not from 1 to ${digits.length}`);
  }

  const prefix = digits.slice(0, prefixLength);
  const hash = readHash(readObject(manifest.shards, "shards")[prefix], `shards.${prefix}`);
  return { prefix, hash, leafCount: readSafeCount(manifest.leafCount, "leafCount") };
}

/** Without these checks, the folder of another tree would call every key missing. */
function checkManifest(manifest: Fields, { commitment, format, keys }: Query): void {
  const { root, rules, leafCount } = commitment;
  expect("format", manifest.format, "evm-merkle-shards");
  expect("version", manifest.version, manifest.padding ? 2 : 1);
  expect("root", manifest.root, toHex(root));
  expect("scheme", manifest.scheme, rules.scheme);
  expect("leaf", manifest.leaf, format.encoding);
  if (rules.padding) expect("padding", manifest.padding ?? toHex(ZERO), toHex(rules.padding));
  if (leafCount !== undefined) expect("leafCount", readCount(manifest.leafCount, "leafCount"), leafCount);

  const typeNames = commitment.format?.typeNames ?? [];
  const types = readArray(manifest.types, "types", (type) => type);
  expect("number of types", types.length, typeNames.length);
  for (const [column, name] of typeNames.entries()) expect(`types[${column}]`, types[column], name);
  expect("keyColumn", manifest.keyColumn, commitment.format ? keys[0]!.column : null);
}

function expect(field: string, found: unknown, expected: unknown): void {
  if (found !== expected) throw invalidValue(field, found, `is not the expected ${show(expected)}`);
}

/** The verified proofs that a shard holds for the key. */
function readShard(bytes: Uint8Array, shard: Shard, { commitment, format, keys }: Query): Proof[] {
  if (!equal(keccak(bytes), shard.hash)) {
    throw new MerkleError("invalid-proof", "the shard's hash is not the one in the manifest");
  }

  const proofs: Proof[] = [];
  for (const [position, entry] of readArray(parseFile(bytes, "the shard"), "shard", readObject).entries()) {
    const place = `shard[${position}]`;
    const values = format.read(commitment.format ? entry.values : [entry.leaf], `${place}.values`);
    if (!keys.every(({ column, encoded }) => format.encodeKey(values[column], column) === encoded)) continue;

    const leaf = format.leaf(values);
    const index = readSafeCount(entry.index, `${place}.index`);
    const siblings = readHashes(entry.proof, `${place}.proof`);
    if (!equal(leaf, readHash(entry.leaf, `${place}.leaf`)) || !provesLeaf(commitment, leaf, index, siblings)) {
      throw new MerkleError("invalid-proof", `${place} does not lead to the trusted root`);
    }
    if (index >= shard.leafCount) throw invalidValue(`${place}.index`, index, "is past the leaf count");

    proofs.push({
      root: toHex(commitment.root),
      leaf: toHex(leaf),
      index,
      row: readSafeCount(entry.row, `${place}.row`),
      leafCount: shard.leafCount,
      proof: siblings.map(toHex),
      ...(commitment.format && { values: format.present(values) }),
    });
  }

  // Only ordered pairing can tell a proof sent twice from a row that is in the list twice.
  if (commitment.bounds && new Set(proofs.map(({ index }) => index)).size < proofs.length) {
    throw new MerkleError("invalid-proof", "the shard repeats an index");
  }
  return proofs;
}

/** Reads a count that a JS number holds exactly. */
function readSafeCount(value: unknown, place: string): number {
  return Number(readUnsigned(value, 53, place));
}

function parseFile(bytes: Uint8Array, what: string): unknown {
  return parseJson(new TextDecoder().decode(bytes), what);
}

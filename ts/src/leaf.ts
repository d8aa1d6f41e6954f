import { encodeAbiParameters, encodePacked } from "viem/utils";
import { decodeInOrder } from "./abi-decode.js";
import { canonicalName, isPackable, isWord, namesOf, readColumn, type AbiType, type Column } from "./abi-type.js";
import { invalidValue, MerkleError } from "./errors.js";
import { fromHex, keccak, toHex, type Hash, type Hex } from "./hash.js";
import { checkOptionNames, readArray, readChoice } from "./read.js";
import { readRules, type LeafEncoding, type Scheme } from "./scheme.js";
import type { Respell } from "./spelling.js";
import { membersOf, presentValue, readValue, readValues, type InputValue, type Value } from "./value.js";

/** The options that turn a row into a leaf. */
export interface LeafOptions<Types extends readonly string[] = readonly string[]> {
  readonly scheme: Scheme;
  /** One Solidity type for each column, such as `["address", "uint256"]`. */
  readonly types: Types;
  /** Overrides the scheme's leaf encoding. */
  readonly leafEncoding?: LeafEncoding | undefined;
}

export const LEAF_OPTIONS = ["types", "leafEncoding"] as const;

const ENCODINGS: readonly LeafEncoding[] = ["hash", "abi", "abi-double", "packed", "packed-double", "word"];

/**
 * The leaf of one row.
 * @throws {MerkleError} if a type or a value is not valid.
 */
export function hashLeaf(values: readonly InputValue[], options: LeafOptions): Hex {
  checkOptionNames(options, ["scheme", ...LEAF_OPTIONS]);
  const { defaultEncoding } = readRules(options);
  const format = new RowFormat(options.types, options.leafEncoding ?? defaultEncoding);
  return toHex(format.leaf(format.read(values, "values")));
}

/** The rows that a tree was built from. */
export interface List {
  readonly format: RowFormat;
  readonly rows: readonly (readonly Value[])[];
}

/** The columns of a list and its leaf encoding. Its methods take rows that came from `read`. */
export class RowFormat {
  /** A list of hashes is a list with one column, which is both the leaf and the key. */
  static hashes(): RowFormat {
    return new RowFormat(["bytes32"], "hash");
  }

  readonly encoding: LeafEncoding;
  readonly types: readonly AbiType[];
  readonly typeNames: readonly string[];
  /** Absent unless every column has one. */
  readonly names: readonly string[] | undefined;
  /** The column that a row is looked up by: the first `address` or `bytes20`, or else the first. */
  readonly keyColumn: number;
  readonly #parameters: readonly Column["parameter"][];

  constructor(types: unknown, encoding: unknown) {
    if (!Array.isArray(types) || types.length === 0) {
      throw new MerkleError("invalid-type", 'types must list one type for each column, as in ["address", "uint256"]');
    }
    const columns = readArray(types, "types", readColumn);
    this.types = columns.map(({ type }) => type);
    this.typeNames = this.types.map(canonicalName);
    this.#parameters = columns.map(({ parameter }) => parameter);
    this.names = namesOf(this.#parameters);

    const addressColumn = this.typeNames.findIndex((name) => name === "address" || name === "bytes20");
    this.keyColumn = Math.max(addressColumn, 0);

    this.encoding = readChoice(encoding, ENCODINGS, "leaf encoding");
    this.#checkEncoding();
  }

  get isPacked(): boolean {
    return this.encoding === "packed" || this.encoding === "packed-double";
  }

  #checkEncoding(): void {
    const names = this.typeNames.join();
    if (this.encoding === "hash" && names !== "bytes32") {
      throw new MerkleError("invalid-type", `a hash leaf is one bytes32, not ${names}`);
    }
    if (this.encoding === "word" && !(this.types.length === 1 && this.types.every(isWord))) {
      throw new MerkleError("invalid-type", `a word leaf is one integer, address, bool or bytesN, not ${names}`);
    }
    const unpackable = this.types.find((type) => !isPackable(type));
    if (this.isPacked && unpackable) {
      throw new MerkleError("invalid-type", `Solidity cannot pack ${canonicalName(unpackable)}; use abi or abi-double`);
    }
  }

  read(values: unknown, place: string, respell?: Respell): Value[] {
    return readValues(this.types, values, place, respell);
  }

  /** What `read` takes, for a row that comes as a struct: the only column if that is one, or else the columns. */
  columnsOf(struct: unknown, place: string): unknown {
    const isOneStruct = this.types.length === 1 && this.types[0]!.kind === "tuple";
    return isOneStruct ? [struct] : membersOf(struct, this.names, place);
  }

  /** Reads `abi.encode(row)`, exactly as Solidity writes it. */
  decode(encoded: Hex, place: string): Value[] {
    const row = decodeInOrder(this.types, fromHex(encoded));
    if (encodeAbiParameters(this.#parameters, row) !== encoded.toLowerCase()) {
      throw invalidValue(place, encoded, `is not the abi.encode of ${this.typeNames.join()}`);
    }
    return row;
  }

  present(row: readonly Value[]): Value[] {
    return this.types.map((type, column) => presentValue(type, row[column]!));
  }

  leaf(row: readonly Value[]): Hash {
    const encoded = this.isPacked ? encodePacked(this.typeNames, row) : encodeAbiParameters(this.#parameters, row);
    return hashEncoded(fromHex(encoded), this.encoding);
  }

  /** `abi.encode(key)`, which is the same however the key was spelt. */
  encodeKey(key: unknown, column = this.keyColumn): Hex {
    const value = readValue(this.types[column]!, key, "key");
    return encodeAbiParameters([this.#parameters[column]!], [value]);
  }
}

/** The leaf of a row that is already encoded. */
export function hashEncoded(encoded: Uint8Array, encoding: LeafEncoding): Hash {
  switch (encoding) {
    case "hash":
    case "word":
      return encoded;
    case "abi":
    case "packed":
      return keccak(encoded);
    case "abi-double":
    case "packed-double":
      return keccak(keccak(encoded));
  }
}

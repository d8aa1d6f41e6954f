import { MerkleError, show } from "./errors.js";
import { compare, equal, toHex, type Hash, type Hex } from "./hash.js";
import { LEAF_OPTIONS, RowFormat, type LeafOptions } from "./leaf.js";
import { buildNodes, type Nodes } from "./nodes.js";
import { checkOptionNames, readArray, readCount, readHashes, type Integer } from "./read.js";
import { readRules, SCHEME_OPTIONS, type Rules, type SchemeOptions } from "./scheme.js";
import type { InputValue, Value, Values } from "./value.js";

/** A proof for one leaf, with the fields that `merkle prove` prints. */
export interface Proof {
  readonly root: Hex;
  readonly leaf: Hex;
  /** The leaf's place in tree order, from 0. */
  readonly index: number;
  /** Its place in input order, from 0. */
  readonly row: number;
  readonly leafCount: number;
  /** The siblings, from the leaf upward. */
  readonly proof: readonly Hex[];
}

/** A proof for one leaf, with the row that the leaf was made from. */
export interface RowProof<Types extends readonly string[] = readonly string[]> extends Proof {
  readonly values: Values<Types>;
}

interface List {
  readonly format: RowFormat;
  readonly rows: readonly (readonly Value[])[];
}

/** A tree that keeps its nodes. It does not change once built. */
export class MerkleTree<P extends Proof = Proof> {
  /**
   * Builds a tree from rows of Solidity values.
   * @throws {MerkleError} naming the first option, type or value that is not valid.
   */
  static fromRows<const Types extends readonly string[]>(
    rows: readonly (readonly InputValue[])[],
    options: SchemeOptions & LeafOptions<Types>,
  ): MerkleTree<RowProof<Types>> {
    checkOptionNames(options, [...SCHEME_OPTIONS, ...LEAF_OPTIONS]);
    const rules = readRules(options);
    const format = new RowFormat(options.types, options.leafEncoding ?? rules.defaultEncoding);
    const checked = readArray(rows, "rows", (row, place) => format.read(row, place));
    const leaves = checked.map((row) => format.leaf(row));
    return new MerkleTree(leaves, rules, { format, rows: checked });
  }

  /**
   * Builds a tree from 32-byte leaves, which are used as given.
   * @throws {MerkleError} naming the first option or leaf that is not valid.
   */
  static fromLeaves(leaves: readonly Hex[], options: SchemeOptions): MerkleTree {
    checkOptionNames(options, SCHEME_OPTIONS);
    return new MerkleTree(readHashes(leaves, "leaves"), readRules(options), undefined);
  }

  readonly root: Hex;
  /** Less than `rowCount` where the scheme dropped duplicates. Padding does not count. */
  readonly leafCount: number;
  /** The number of rows or leaves that were given. */
  readonly rowCount: number;

  readonly #nodes: Nodes;
  readonly #list: List | undefined;
  readonly #rowOfIndex: number[] = [];
  readonly #indexOfRow: Uint32Array;
  #rowsOfKey: Map<Hex, number[]> | undefined;

  private constructor(leaves: readonly Hash[], rules: Rules, list: List | undefined) {
    if (leaves.length === 0 && rules.pairing === "sorted") {
      throw new MerkleError("no-leaves", `${rules.scheme} needs at least one leaf`);
    }

    const rows = [...leaves.keys()];
    const sorted = rules.order === "sorted";
    if (sorted) rows.sort((a, b) => compare(leaves[a]!, leaves[b]!));

    const kept: Hash[] = [];
    this.#indexOfRow = new Uint32Array(leaves.length);
    for (const row of rows) {
      const [leaf, previous] = [leaves[row]!, kept.at(-1)];
      const dropped = sorted && rules.unique && previous && equal(leaf, previous);
      if (!dropped) {
        kept.push(leaf);
        this.#rowOfIndex.push(row);
      }
      this.#indexOfRow[row] = kept.length - 1;
    }

    this.#nodes = buildNodes(kept, rules);
    this.#list = list;
    this.root = toHex(this.#nodes.root);
    this.leafCount = kept.length;
    this.rowCount = leaves.length;
  }

  /**
   * The proof for a place in tree order (`index`) or in input order (`row`), both from 0.
   * A row that was dropped as a duplicate gets the proof of the leaf that was kept.
   * @throws {MerkleError} if the tree has no such place.
   */
  prove(
    place: { readonly index: Integer; readonly row?: never } | { readonly row: Integer; readonly index?: never },
  ): P {
    checkOptionNames(place, ["index", "row"]);
    if ((place.index === undefined) === (place.row === undefined)) {
      throw new MerkleError("invalid-option", "give either an index or a row");
    }
    return this.#proveRow(
      place.index === undefined
        ? readBelow(place.row, this.rowCount, "row")
        : this.#rowOfIndex[readBelow(place.index, this.leafCount, "index")]!,
    );
  }

  /**
   * A proof for each row with this key, in input order; none if the key is absent. The key is the
   * first `address` or `bytes20` column, or else the first column. In a tree from leaves, it is the leaf.
   * @throws {MerkleError} if the key is not a valid value for that column.
   */
  find(key: InputValue): P[] {
    const format = this.#list?.format ?? RowFormat.hashes();
    const encodedKey = format.encodeKey(key);
    this.#rowsOfKey ??= this.#groupRowsByKey();
    return (this.#rowsOfKey.get(encodedKey) ?? []).map((row) => this.#proveRow(row));
  }

  #groupRowsByKey(): Map<Hex, number[]> {
    const list = this.#list;
    const groups = new Map<Hex, number[]>();
    for (const [row, index] of this.#indexOfRow.entries()) {
      const key = list ? list.format.encodeKey(list.rows[row]![list.format.keyColumn]) : toHex(this.#nodes.leaf(index));
      const group = groups.get(key);
      if (group) group.push(row);
      else groups.set(key, [row]);
    }
    return groups;
  }

  #proveRow(row: number): P {
    const index = this.#indexOfRow[row]!;
    const list = this.#list;
    const proof: Proof = {
      root: this.root,
      leaf: toHex(this.#nodes.leaf(index)),
      index,
      row,
      leafCount: this.leafCount,
      proof: this.#nodes.siblings(index).map(toHex),
      ...(list && { values: list.format.present(list.rows[row]!) }),
    };
    return proof as P;
  }
}

function readBelow(value: unknown, count: number, name: "index" | "row"): number {
  const position = readCount(value, name);
  if (position >= count) {
    const counted = name === "index" ? "leaf count" : "row count";
    throw new MerkleError("out-of-range", `${name} ${show(position)} is past the end: the ${counted} is ${count}`);
  }
  return Number(position);
}

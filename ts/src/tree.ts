import { checkNodes, readDump, writeDump, type SimpleDump, type StandardDump } from "./dump.js";
import { MerkleError } from "./errors.js";
import { packFlags } from "./flags.js";
import { compare, equal, toHex, type Hash, type Hex } from "./hash.js";
import { LEAF_OPTIONS, RowFormat, type LeafOptions, type List } from "./leaf.js";
import { buildNodes, Heap, Levels, type Nodes } from "./nodes.js";
import type { ConsistencyProof, Proof, ProofOfSeveral, RowProof } from "./proofs.js";
import { checkOptionNames, readArray, readCount, readHashes, type Integer } from "./read.js";
import { checkHas, readRules, SCHEME_OPTIONS, type Rules, type SchemeOptions } from "./scheme.js";
import type { InputValue, Value } from "./value.js";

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

  /**
   * Reads a dump of @openzeppelin/merkle-tree, parsed or as JSON text, and hashes every row and node again.
   * The rows then give `root`, which you must still compare with one that you trust. The types are the dump's own.
   * @throws {MerkleError} naming the first part of the dump that is not valid.
   */
  static load(dump: { readonly format: "standard-v1" }): MerkleTree<RowProof>;
  static load(dump: { readonly format: string } | string): MerkleTree<Proof & Partial<RowProof>>;
  static load(dump: unknown): MerkleTree {
    const { leaves, list, rowOfIndex, nodes } = readDump(dump);
    const tree = new MerkleTree(leaves, readRules({ scheme: "openzeppelin" }), list, rowOfIndex);
    checkNodes(nodes, tree.#nodesAs(Heap));
    return tree;
  }

  readonly root: Hex;
  /** Less than `rowCount` where the scheme dropped duplicates. Padding does not count. */
  readonly leafCount: number;
  /** The number of rows or leaves that were given. */
  readonly rowCount: number;

  readonly #rules: Rules;
  readonly #nodes: Nodes;
  readonly #list: List | undefined;
  readonly #rowOfIndex: number[] = [];
  readonly #indexOfRow: Uint32Array;
  #rowsOfKey: Map<Hex, number[]> | undefined;

  private constructor(
    leaves: readonly Hash[],
    rules: Rules,
    list: List | undefined,
    rows = rowsInOrder(leaves, rules),
  ) {
    if (leaves.length === 0 && rules.pairing === "sorted") {
      throw new MerkleError("no-leaves", `${rules.scheme} needs at least one leaf`);
    }

    const dropsRepeats = rules.order === "sorted" && rules.unique;
    const kept: Hash[] = [];
    this.#indexOfRow = new Uint32Array(leaves.length);
    for (const row of rows) {
      const [leaf, previous] = [leaves[row]!, kept.at(-1)];
      const dropped = dropsRepeats && previous && equal(leaf, previous);
      if (!dropped) {
        kept.push(leaf);
        this.#rowOfIndex.push(row);
      }
      this.#indexOfRow[row] = kept.length - 1;
    }

    this.#rules = rules;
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
    if (place.index === undefined) return this.#proveRow(this.#readRow(place.row));
    return this.#proveRow(this.#rowOfIndex[this.#readIndex(place.index)]!);
  }

  /**
   * One proof for several `rows` or `indices`, given in any order: by index under ordered pairing, and with flags
   * for `flare` and `openzeppelin`.
   * @throws {MerkleError} if the scheme has no such proof, or the places are none, repeated or not in the tree.
   */
  proveMulti(
    places:
      | { readonly indices: readonly Integer[]; readonly rows?: never }
      | { readonly rows: readonly Integer[]; readonly indices?: never },
  ): ProofOfSeveral<P> {
    checkHas(this.#rules, "multiproofs");
    checkOptionNames(places, ["indices", "rows"]);
    if ((places.indices === undefined) === (places.rows === undefined)) {
      throw new MerkleError("invalid-option", "give either indices or rows");
    }

    const indices = places.indices
      ? readArray(places.indices, "indices", (index) => this.#readIndex(index))
      : readArray(places.rows, "rows", (row) => this.#indexOfRow[this.#readRow(row)]!);
    if (indices.length === 0) throw new MerkleError("invalid-value", "a multiproof needs at least one leaf");
    if (new Set(indices).size < indices.length) throw new MerkleError("invalid-value", "a leaf is asked for twice");
    return this.#proveSeveral(indices);
  }

  /**
   * One proof for the indices from `start` up to, but not including, `end`, under ordered pairing.
   * @throws {MerkleError} if the scheme has no such proof, or the range is empty or not in the tree.
   */
  proveRange(range: {
    readonly start: Integer;
    readonly end: Integer;
  }): ProofOfSeveral<P> & { readonly start: number } {
    checkHas(this.#rules, "range proofs");
    checkOptionNames(range, ["start", "end"]);
    const start = this.#readIndex(range.start, "start");
    const end = this.#readEnd(range.end, start, "end");
    return { ...this.#proveSeveral(Array.from({ length: end - start }, (_, i) => start + i)), start };
  }

  /**
   * The proof that a `positional` tree extends its own first `oldLeafCount` leaves.
   * @throws {MerkleError} for another scheme, or a count that is zero or more than this tree's.
   */
  proveConsistency(old: { readonly oldLeafCount: Integer }): ConsistencyProof {
    checkHas(this.#rules, "consistency proofs");
    checkOptionNames(old, ["oldLeafCount"]);
    const oldLeafCount = this.#readEnd(old.oldLeafCount, 0, "oldLeafCount");
    const { oldRoot, proof } = this.#nodesAs(Levels).consistency(oldLeafCount);
    return {
      oldRoot: toHex(oldRoot),
      oldLeafCount,
      root: this.root,
      leafCount: this.leafCount,
      proof: proof.map(toHex),
    };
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

  /**
   * What @openzeppelin/merkle-tree loads, fit for `JSON.stringify`: `standard-v1` for rows, `simple-v1` for leaves.
   * @throws {MerkleError} unless the scheme is `openzeppelin`, and any rows have `abi-double` leaves.
   */
  dump(this: MerkleTree<RowProof>): StandardDump;
  dump(): StandardDump | SimpleDump;
  dump(): StandardDump | SimpleDump {
    checkHas(this.#rules, "dumps");
    return writeDump(this.#nodesAs(Heap), this.#indexOfRow, this.#list);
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
    const proof: Proof = {
      root: this.root,
      leaf: toHex(this.#nodes.leaf(index)),
      index,
      row,
      leafCount: this.leafCount,
      proof: this.#nodes.path([index]).siblings.map(toHex),
      ...(this.#list && { values: valuesOf(this.#list, row) }),
    };
    return proof as P;
  }

  #proveSeveral(given: readonly number[]): ProofOfSeveral<P> {
    const { indices, siblings, flags } = this.#nodes.path(given);
    const list = this.#list;
    const proof: ProofOfSeveral = {
      root: this.root,
      leafCount: this.leafCount,
      indices,
      leaves: indices.map((index) => toHex(this.#nodes.leaf(index))),
      proof: siblings.map(toHex),
      ...(flags && { proofFlags: flags, packedFlags: packFlags(flags) }),
      ...(list && { values: indices.map((index) => valuesOf(list, this.#rowOfIndex[index]!)) }),
    };
    return proof as ProofOfSeveral<P>;
  }

  /** For a caller that has checked the scheme, which fixes the layout. */
  #nodesAs<Layout>(layout: new (...args: never[]) => Layout): Layout {
    if (this.#nodes instanceof layout) return this.#nodes;
    throw new TypeError(`${this.#rules.scheme} has another layout`);
  }

  #readRow(value: unknown): number {
    return readBelow(value, "row", this.rowCount, "row count");
  }

  #readIndex(value: unknown, name = "index"): number {
    return readBelow(value, name, this.leafCount, "leaf count");
  }

  /** Where a run of at least one leaf ends. */
  #readEnd(value: unknown, start: number, name: string): number {
    const end = readCount(value, name);
    if (end <= start || end > this.leafCount) {
      throw new MerkleError(
        "out-of-range",
        `${name} must be from ${start + 1} to the leaf count, ${this.leafCount}, not ${end}`,
      );
    }
    return Number(end);
  }
}

function rowsInOrder(leaves: readonly Hash[], { order }: Rules): number[] {
  const rows = [...leaves.keys()];
  if (order === "sorted") rows.sort((a, b) => compare(leaves[a]!, leaves[b]!));
  return rows;
}

function valuesOf({ format, rows }: List, row: number): Value[] {
  return format.present(rows[row]!);
}

function readBelow(value: unknown, name: string, count: number, counted: string): number {
  const position = readCount(value, name);
  if (position >= count) {
    throw new MerkleError("out-of-range", `${name} ${position} is past the end: the ${counted} is ${count}`);
  }
  return Number(position);
}

// The dumps of @openzeppelin/merkle-tree. `tree` is the heap's array, and `treeIndex` a row's position in it.

import { invalidValue, MerkleError } from "./errors.js";
import { equal, toHex, type Hash, type Hex } from "./hash.js";
import { parseIfText } from "./json.js";
import { RowFormat, type List } from "./leaf.js";
import type { Heap } from "./nodes.js";
import { readArray, readObject, type Fields } from "./read.js";
import { asInDump, readStatedHashes, readStatedIndex } from "./spelling.js";
import type { Value } from "./value.js";

/** A value as JSON can hold it, with integers as decimal strings. */
type DumpedValue = string | boolean | DumpedValue[];

/** What `StandardMerkleTree.load` takes. */
export interface StandardDump {
  format: "standard-v1";
  leafEncoding: string[];
  tree: Hex[];
  values: { value: DumpedValue[]; treeIndex: number }[];
}

/** What `SimpleMerkleTree.load` takes. */
export interface SimpleDump {
  format: "simple-v1";
  tree: Hex[];
  values: { value: Hex; treeIndex: number }[];
}

export interface Dumped {
  /** In input order, each hashed from its row. */
  readonly leaves: Hash[];
  readonly list: List | undefined;
  readonly rowOfIndex: number[];
  /** As stated. Only the leaves among them are checked yet. */
  readonly nodes: Hash[];
}

/** Reads a dump whose rows are exactly the leaves of its tree, with none hidden and none repeated. */
export function readDump(input: unknown): Dumped {
  const dump = readObject(parseIfText(input, "the dump"), "the dump");
  const format = readFormat(dump);
  const nodes = readStatedHashes(dump.tree, "tree");
  const entries = readArray(dump.values, "values", readObject);
  if (nodes.length !== 2 * entries.length - 1) {
    throw invalidValue("tree", dump.tree, `is not a tree whose leaves are the ${entries.length} values`);
  }

  const rows: Value[][] = [];
  const leaves: Hash[] = [];
  const rowOfIndex = Array<number>(entries.length).fill(-1);
  for (const [row, { value, treeIndex }] of entries.entries()) {
    const place = `values[${row}]`;
    const position = Number(readStatedIndex(treeIndex, `${place}.treeIndex`));
    const index = nodes.length - 1 - position;
    if (rowOfIndex[index] !== -1) throw invalidValue(`${place}.treeIndex`, treeIndex, "is not a leaf of its own");
    rowOfIndex[index] = row;

    const values = format.read(format.encoding === "hash" ? [value] : value, `${place}.value`, asInDump);
    const leaf = format.leaf(values);
    if (!equal(leaf, nodes[position]!)) {
      throw new MerkleError("invalid-value", `${place} does not hash to tree[${position}]`);
    }
    rows.push(values);
    leaves.push(leaf);
  }
  return { leaves, list: format.encoding === "hash" ? undefined : { format, rows }, rowOfIndex, nodes };
}

function readFormat({ format, leafEncoding, hash }: Fields): RowFormat {
  if (hash !== undefined) throw invalidValue("hash", hash, "says that the nodes are not keccak256 of sorted pairs");
  if (format === "standard-v1") return new RowFormat(leafEncoding, "abi-double");
  if (format === "simple-v1") return RowFormat.hashes();
  throw invalidValue("format", format, "is not standard-v1 or simple-v1");
}

/** From the bottom up, so that the node that is named is the wrong one, and not one above it. */
export function checkNodes(stated: readonly Hash[], heap: Heap): void {
  for (let position = stated.length - 1; position >= 0; position--) {
    if (!equal(stated[position]!, heap.node(position))) {
      throw new MerkleError("invalid-value", `tree[${position}] is not the hash of its children`);
    }
  }
}

export function writeDump(heap: Heap, indexOfRow: Iterable<number>, list: List | undefined): StandardDump | SimpleDump {
  if (list && list.format.encoding !== "abi-double") {
    const cause = `a dump holds rows only with abi-double leaves, not ${list.format.encoding}`;
    throw new MerkleError("invalid-option", `${cause}; to dump the leaves alone, build the tree with fromLeaves`);
  }

  const tree = Array.from({ length: heap.nodeCount }, (_, position) => toHex(heap.node(position)));
  const positions = Array.from(indexOfRow, (index) => heap.positionOf(index));
  if (!list) {
    return {
      format: "simple-v1",
      tree,
      values: positions.map((treeIndex) => ({ value: tree[treeIndex]!, treeIndex })),
    };
  }

  const { format, rows } = list;
  const values = positions.map((treeIndex, row) => ({ value: format.present(rows[row]!).map(toDumped), treeIndex }));
  return { format: "standard-v1", leafEncoding: [...format.typeNames], tree, values };
}

function toDumped(value: Value): DumpedValue {
  if (typeof value === "object") return value.map(toDumped);
  return typeof value === "bigint" ? value.toString() : value;
}

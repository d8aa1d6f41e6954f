import assert from "node:assert/strict";
import { test } from "node:test";
import { StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { concat, getAddress, keccak256, pad, type Hex } from "viem";
import { hashLeaf, MerkleTree, type InputValue, type LeafEncoding } from "../src/index.js";
import { FOREIGN, sampleLeaves, word } from "./reference.js";
import { A, assertRefused, B, CHECKSUMMED, SCHEMES, untyped } from "./support.js";

function leafOf(type: string, value: unknown, leafEncoding: LeafEncoding = "abi"): Hex {
  return hashLeaf([untyped(value)], { scheme: "positional", types: [type], leafEncoding });
}

test("each scheme has its default leaf encoding", () => {
  const abi = keccak256(concat([pad(A), word(5)]));
  const double = keccak256(abi);
  const packed = keccak256(concat([A, word(5)]));
  assert.deepEqual(
    SCHEMES.map((scheme) => hashLeaf([A, 5], { scheme, types: ["address", "uint"] })),
    [abi, abi, abi, double, packed, packed, packed, double, keccak256(packed), packed, packed],
  );
  assert.equal(leafOf("bytes32", FOREIGN, "hash"), FOREIGN);
});

test("a word leaf is its one value's ABI word", () => {
  assert.equal(leafOf("address", A, "word"), pad(A));
  assert.equal(leafOf("bytes20", A, "word"), pad(A, { dir: "right" }));
  assert.equal(leafOf("int8", -1, "word"), word(2n ** 256n - 1n));
  for (const types of [["bytes"], ["string"], ["uint8[1]"], ["(uint8)"], ["uint8", "uint8"]]) {
    assertRefused(() => hashLeaf([], { scheme: "flare", types, leafEncoding: "word" }), "invalid-type", /word leaf/);
  }
});

test("leaves equal OpenZeppelin's, whose ABI encoder is not ours", () => {
  const cases: [string, InputValue][] = [
    ["int8", -128],
    ["int256", -(2n ** 255n)],
    ["uint256", 2n ** 256n - 1n],
    ["bool", true],
    ["bytes20", A],
    ["bytes", `0x${"ab".repeat(33)}`],
    ["string", " ünï 😀 "],
    ["string", "0x12"],
    ["string[]", ["a", "", "b".repeat(40)]],
    ["uint16[][]", [[1, 2], [], [3]]],
    [
      "(address,uint256)[]",
      [
        [A, 1],
        [B, 2],
      ],
    ],
    ["(string,(bool,bytes))", ["x", [false, "0x01"]]],
  ];
  for (const [type, value] of cases) {
    assert.equal(leafOf(type, value, "abi-double"), StandardMerkleTree.of([[value]], [type]).root, type);
  }
});

test("packed values take their own width, and a word inside an array", () => {
  const cases: [string, InputValue, Hex][] = [
    ["int16", -2, "0xfffe"],
    ["uint24", 1, "0x000001"],
    ["bool", "TRUE", "0x01"],
    ["string", "é", "0xc3a9"],
    ["bytes", "0x", "0x"],
    ["int8[]", [-1, 1], concat([word(2n ** 256n - 1n), word(1)])],
    ["bytes1[2]", ["0xab", "0xCD"], concat([pad("0xab", { dir: "right" }), pad("0xcd", { dir: "right" })])],
    ["address[]", [A], pad(A)],
  ];
  for (const [type, value, bytes] of cases) assert.equal(leafOf(type, value, "packed"), keccak256(bytes), type);
});

test("every spelling of a value gives one leaf", () => {
  const address = pad(CHECKSUMMED);
  const cases: [string, InputValue[], Hex][] = [
    ["uint", [100n, 100, "100", "0100", "0x64", "0x064"], word(100)],
    ["int8", [-1n, -1, "-1", "-0x1"], word(2n ** 256n - 1n)],
    ["bool", [false, "false", "FALSE", "False"], word(0)],
    ["address", [CHECKSUMMED, CHECKSUMMED.toLowerCase(), `0x${CHECKSUMMED.slice(2).toUpperCase()}`], address],
    ["tuple(address a,uint b)", [[CHECKSUMMED, 1], { b: 1, a: CHECKSUMMED }], concat([address, word(1)])],
  ];
  for (const [type, spellings, bytes] of cases) {
    for (const value of spellings) assert.equal(leafOf(type, value), keccak256(bytes), type);
  }
});

test("checksums are viem's, and one wrong letter case is caught", () => {
  const addresses = sampleLeaves(200).map((leaf) => getAddress(leaf.slice(0, 42)));
  const tree = MerkleTree.fromRows(
    addresses.map((address) => [address]),
    { scheme: "positional", types: ["address"] },
  );
  for (const [row, address] of addresses.entries()) assert.deepEqual(tree.prove({ row }).values, [address]);

  for (const { 0: letter, index } of CHECKSUMMED.matchAll(/[a-f]/gi)) {
    const flipped = letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
    const mistyped = CHECKSUMMED.slice(0, index) + flipped + CHECKSUMMED.slice(index + 1);
    assertRefused(() => leafOf("address", mistyped), "invalid-value", /checksum/);
  }
});

test("bad values are refused with their cause", () => {
  const cases: [string, unknown[], RegExp][] = [
    [
      "uint256",
      ["", " ", "0x", "1.5", "1.0", "2.1E+22", "1,000", "1_000", "1 000", "0b1", "1\n", "١"],
      /not an integer/,
    ],
    ["uint256", [1.5, NaN, Infinity, null, undefined, true, [1], {}], /not an integer/],
    ["uint256", [2 ** 53, 1e21], /unsafe JS number/],
    ["int256", [-(2 ** 53)], /unsafe JS number/],
    ["uint256", [-1, "-1", 2n ** 256n], /out of range for uint256/],
    ["uint8", [256, "0x100"], /out of range for uint8/],
    ["int8", [128, -129, "0xff"], /out of range for int8/],
    ["address", ["0x", A.slice(0, -1), `${A}1`], /hex digits; expected 40/],
    ["address", ["", "alice.eth", A.slice(2), `${A.slice(0, -1)}g`, 1n], /not 0x and hex digits/],
    ["bytes4", ["0x010203", "0x0102030405"], /expected 8/],
    ["bytes", ["0x1"], /even number/],
    ["bytes", ["", "text", new Uint8Array(1)], /not 0x and hex digits/],
    ["bool", ["", "yes", "1", 0, 1], /not true or false/],
    ["string", [1, null], /not a string/],
    ["string", ["\ud83d", "a\ude00"], /Unicode/],
    ["uint8[2]", [[1], [1, 2, 3]], /expected 2/],
    ["uint8[]", ["12", { length: 0 }], /not an array/],
    ["uint8[]", [new Array(1)], /^values\[0\]\[0\]/],
    ["(uint8,bool)", [{ 0: 1, 1: true }], /not an array/],
    ["(uint8 a,bool b)", [{ a: 1 }, { a: 1, c: true }, { a: 1, b: true, c: 0 }], /exactly the fields a, b/],
  ];
  for (const [type, values, message] of cases) {
    for (const value of values) assertRefused(() => leafOf(type, value), "invalid-value", message);
  }
});

test("bad types are refused", () => {
  for (const type of ["", "uint7", "uint264", "bytes0", "bytes33", "adress", "address,uint256", "()", "(uint8"]) {
    assertRefused(() => leafOf(type, 1), "invalid-type", /^types\[0\].*not a Solidity type/);
  }
  assertRefused(() => leafOf("function", 1), "invalid-type", /cannot hold/);
  assertRefused(() => leafOf("uint8[0]", []), "invalid-type", /array length/);
  assertRefused(() => leafOf("uint256", 1, "hash"), "invalid-type", /one bytes32/);
  for (const type of ["(uint8,bool)", "(uint8,bool)[]", "uint8[2][2]", "string[]", "bytes[2]"]) {
    assertRefused(() => leafOf(type, [], "packed"), "invalid-type", /cannot pack/);
    assertRefused(() => leafOf(type, [], "packed-double"), "invalid-type", /cannot pack/);
  }
  for (const types of [[], "address", undefined]) {
    assertRefused(() => hashLeaf([], { scheme: "flare", types: untyped(types) }), "invalid-type", /one type for each/);
  }
  assertRefused(() => leafOf("uint8", 1, untyped("double")), "invalid-option", /unknown leaf encoding/);
});

test("a misspelt scheme is refused even where the encoding is given", () => {
  const hash = () => hashLeaf([1], { scheme: untyped("nope"), types: ["uint8"], leafEncoding: "abi" });
  assertRefused(hash, "invalid-option", /unknown scheme/);
});

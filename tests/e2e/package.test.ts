// What the command prints, the npm package verifies unchanged.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Hex } from "viem";
import {
  lookup,
  MerkleTree,
  verifyConsistency,
  verifyMultiproof,
  verifyProof,
  verifyRange,
  verifySparseProof,
} from "../../ts/src/index.js";
import { FOREIGN, range, sampleLeaves } from "../../ts/test/reference.js";
import { serveFolder } from "../../ts/test/shard-server.js";
import { A, B, ORDERED_SCHEMES, SCHEMES, toJson } from "../../ts/test/support.js";
import { workspace } from "./merkle.js";

const types = ["uint32", "address", "int96"];
const rows = (count: number) => sampleLeaves(count).map((hash, i) => [`${i}`, hash.slice(0, 42), `${3 - i}`]);

test("both give the same proof objects in every scheme", (context) => {
  const { lines, build } = workspace(context);
  for (const scheme of SCHEMES) {
    const root = build(rows(11), `--scheme ${scheme} --types ${types.join(",")}`);
    const tree = MerkleTree.fromRows(rows(11), { scheme, types });
    const printed = lines("export tree --format jsonl");
    assert.deepEqual(printed, JSON.parse(toJson(range(11).map((row) => tree.prove({ row })))));
    for (const claim of printed) assert.ok(verifyProof(claim, { scheme, types, root, leafCount: 11 }));
  }
});

test("every other kind of proof holds under its root, and under no other", (context) => {
  const { merkle, build } = workspace(context);
  const check = (words: string, root: Hex, verify: (proof: never, root: Hex) => boolean) => {
    const proof = JSON.parse(merkle(words)) as never;
    assert.deepEqual([verify(proof, root), verify(proof, FOREIGN)], [true, false], words);
  };
  const tree = { scheme: "positional", leafCount: 11 } as const;
  const old = { oldRoot: build(sampleLeaves(6), "--scheme positional"), oldLeafCount: 6, leafCount: 11 };
  const root = build(sampleLeaves(11), "--scheme positional");
  check("prove tree --index 10 --placeholders", root, (p, root) =>
    verifyProof(p, { ...tree, root, placeholders: true }),
  );
  check("prove tree --range 3..9", root, (p, root) => verifyRange(p, { ...tree, root }));
  check("prove tree --index 10,0,4 --multi", root, (p, root) => verifyMultiproof(p, { ...tree, root }));
  check("prove tree --extends 6", root, (p, root) => verifyConsistency(p, { ...old, root }));

  const flare = build(sampleLeaves(11), "--scheme flare");
  check("prove tree --row 10,0,4 --multi", flare, (p, root) => verifyMultiproof(p, { scheme: "flare", root }));

  const map = "samples/airdrop.csv --types address,uint256 --decimals amount=18";
  const sparse = merkle(`sparse root ${map}`) as Hex;
  for (const key of [A, B, ...rows(6).map((row) => row[1]!)]) {
    check(`sparse prove ${map} --key ${key}`, sparse, (p, root) => verifySparseProof(p, { root }));
  }
});

test("both give the same multi, range and consistency proofs, and a changed value fails them", (context) => {
  const { merkle, build } = workspace(context);
  for (const scheme of [...ORDERED_SCHEMES, "flare", "openzeppelin"] as const) {
    const root = build(rows(11), `--scheme ${scheme} --types ${types.join(",")}`);
    const tree = MerkleTree.fromRows(rows(11), { scheme, types });
    const trusted = { scheme, types, root, leafCount: 11 };
    const printed = (flags: string, ours: object) => {
      const text = merkle(`prove tree ${flags}`);
      assert.deepEqual(JSON.parse(text), JSON.parse(toJson(ours)), `${scheme} ${flags}`);
      return [text, text.replace('"-7"', '"-8"')];
    };

    const multi = printed("--row 10,0,4 --multi", tree.proveMulti({ rows: [10, 0, 4] }));
    assert.deepEqual(
      multi.map((text) => verifyMultiproof(text, trusted)),
      [true, false],
    );
    if (ORDERED_SCHEMES.includes(scheme)) {
      const run = printed("--range 3..11", tree.proveRange({ start: 3, end: 11 }));
      assert.deepEqual(
        run.map((text) => verifyRange(text, trusted)),
        [true, false],
      );
    }
    if (scheme === "positional") printed("--extends 6", tree.proveConsistency({ oldLeafCount: 6 }));
  }
});

test("both write the same dump, and each reads the other's", (context) => {
  const { merkle, build, write } = workspace(context);
  const root = build(rows(11), `--scheme openzeppelin --types ${types.join(",")}`);
  const dump = MerkleTree.fromRows(rows(11), { scheme: "openzeppelin", types }).dump();
  assert.deepEqual(MerkleTree.load(merkle("export tree --format openzeppelin")).dump(), dump);

  write("dump.json", JSON.stringify(dump));
  assert.equal(merkle("root dump.json"), root);
});

test("exported shards answer lookups", async (context) => {
  const { folder, merkle, build, read, write } = workspace(context);
  const { url, requests } = await serveFolder(context, join(folder, "shards"));
  const list = [...rows(40), ["40", A, "1"], ["41", A, "2"]];
  const root = build(list, `--scheme positional --types ${types.join(",")}`);
  merkle("export tree --format shards -o shards");
  const options = { url, scheme: "positional", types, root, leafCount: 42 } as const;

  for (const [, key] of list) {
    const result = await lookup(key!, options);
    assert.ok(result.status === "found");
    assert.deepEqual(
      result.proofs.map(({ row }) => row),
      range(42).filter((row) => list[row]![1] === key),
    );
  }
  const shard = requests.at(-1)!.slice(1);
  assert.equal((await lookup(B, options)).status, "missing");
  write(shard, read(shard).replace('"41"', '"42"'));
  assert.equal((await lookup(A, options)).status, "tampered");
  rmSync(join(folder, shard));
  assert.equal((await lookup(A, options)).status, "request-failed");
});

test("shards are found by a string key, and by the leaf in a list of hashes", async (context) => {
  const { folder, merkle, build } = workspace(context);
  const { url } = await serveFolder(context, join(folder, "shards"));
  for (const [list, flags, key, format] of [
    [[["ü", "1"]], " --types string,uint8", "ü", { types: ["string", "uint8"] }],
    [sampleLeaves(9), "", sampleLeaves(9)[4]!, {}],
  ] as const) {
    const root = build(list, `--scheme flare${flags}`);
    merkle("export tree --format shards -o shards");
    assert.equal((await lookup(key, { url, scheme: "flare", root, ...format })).status, "found");
  }
});

test("shards with a padding are found by a key of several columns", async (context) => {
  const { folder, merkle, build } = workspace(context);
  const { url } = await serveFolder(context, join(folder, "shards"));
  const [T, U] = rows(2).map((row) => row[1]!) as [string, string];
  const list = [
    [T, A, "5"],
    [U, A, "7"],
    [A, B, "9"],
  ];

  for (const scheme of ["padded", "sorted-padded", "murky", "zero-sibling"] as const) {
    const root = build(list, `--scheme ${scheme} --padding ${FOREIGN} --types address,address,uint8 --key 2,1`);
    merkle("export tree --format shards -o shards");
    const shape = { scheme, padding: FOREIGN, types: ["address", "address", "uint8"] };
    const tree = MerkleTree.fromRows(list, shape);
    const options = { ...shape, url, root, leafCount: 3, keyColumns: [1, 0] };
    const found = (...places: number[]) => ({ status: "found", proofs: places.map((row) => tree.prove({ row })) });

    assert.deepEqual(await lookup(A, options), found(0, 1));
    assert.deepEqual(await lookup([A, U], options), found(1));
    assert.deepEqual(await lookup([B, T], options), { status: "missing" });
    assert.equal((await lookup(A, { ...options, keyColumns: undefined })).status, "tampered");
  }
});

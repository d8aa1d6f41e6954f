import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { lookup, MerkleTree, type InputValue, type LookupResult } from "../src/index.js";
import { FOREIGN, sampleLeaves } from "./reference.js";
import { serve, serveShards, type Printed } from "./shard-server.js";
import { A, B, CHECKSUMMED, SCHEMES } from "./support.js";

const types = ["uint256", "address"] as const;
const OTHERS = sampleLeaves(40).map((leaf) => leaf.slice(0, 42));
const ROWS = [A, CHECKSUMMED, A, ...OTHERS].map((address, row) => [10n ** 24n + BigInt(row), address]);

async function setUp(context: TestContext) {
  const scheme = "positional";
  const tree = MerkleTree.fromRows(ROWS, { scheme, types });
  const host = await serveShards(context, tree, { scheme, leaf: "abi", types, keyColumn: 1, prefixLength: 1 });
  const options = { url: host.url, scheme, types, root: tree.root, leafCount: tree.leafCount } as const;
  return { ...host, tree, options, shardOfA: join(host.folder, `${host.prefixOf(A)}.json`) };
}

function assertFailure(result: LookupResult, status: "tampered" | "request-failed", reason: RegExp): void {
  assert.equal(result.status, status);
  assert.match(result.reason, reason);
}

test("a key's rows are found in two requests, however it is spelt", async (context) => {
  const { tree, options, requests, prefixOf } = await setUp(context);
  assert.deepEqual(await lookup(A, options), {
    status: "found",
    proofs: [tree.prove({ row: 0 }), tree.prove({ row: 2 })],
  });
  assert.deepEqual(requests, ["/shards/manifest.json", `/shards/${prefixOf(A)}.json`]);

  const result = await lookup(CHECKSUMMED.toLowerCase(), { ...options, url: new URL(`${options.url}/`) });
  assert.deepEqual(result, { status: "found", proofs: [tree.prove({ row: 1 })] });
  assert.deepEqual(await lookup(B, options), { status: "missing" });
});

test("a list of hashes is looked up by leaf, in every scheme", async (context) => {
  const leaves = sampleLeaves(7);
  for (const scheme of SCHEMES) {
    const tree = MerkleTree.fromLeaves(leaves, { scheme });
    const { url } = await serveShards(context, tree, {
      scheme,
      leaf: "hash",
      types: [],
      keyColumn: null,
      prefixLength: 2,
    });
    const options = { url, scheme, root: tree.root, leafCount: 7 };
    assert.deepEqual(await lookup(leaves[6]!, options), { status: "found", proofs: [tree.prove({ row: 6 })] });
    assert.deepEqual(await lookup(FOREIGN, options), { status: "missing" });
  }
});

test("a string key is hashed as abi.encode gives it", async (context) => {
  const list = { scheme: "murky", types: ["string", "uint8"] } as const;
  const tree = MerkleTree.fromRows(
    [
      ["ünï", 1],
      ["Ünï", 2],
    ],
    list,
  );
  const { url } = await serveShards(context, tree, { ...list, leaf: "abi-double", keyColumn: 0, prefixLength: 2 });
  assert.deepEqual(await lookup("Ünï", { ...list, url, root: tree.root }), {
    status: "found",
    proofs: [tree.prove({ row: 1 })],
  });
});

test("a key of several columns finds the rows that have all of them", async (context) => {
  const list = { scheme: "openzeppelin", types: ["address", "address", "uint8"] } as const;
  const [T, U] = OTHERS as [string, string];
  const tree = MerkleTree.fromRows(
    [
      [T, A, 5],
      [U, A, 7],
      [A, B, 9],
    ],
    list,
  );
  const host = await serveShards(context, tree, { ...list, leaf: "abi-double", keyColumn: 1, prefixLength: 1 });
  const options = { ...list, url: host.url, root: tree.root, keyColumns: [1, 0] };
  const rowsOf = async (key: InputValue) => {
    const result = await lookup(key, options);
    return result.status === "found" ? result.proofs.map(({ row }) => row) : result.status;
  };

  assert.deepEqual(await rowsOf(A), [0, 1]);
  assert.deepEqual(await rowsOf([A]), [0, 1]);
  assert.deepEqual(await rowsOf([A, U]), [1]);
  assert.equal(await rowsOf([A, B]), "missing");
  assert.equal(await rowsOf([U, A]), "missing");

  assertFailure(await lookup(A, { ...options, keyColumns: undefined }), "tampered", /keyColumn: 1/);
  for (const key of [[], [A, U, 7]]) await assert.rejects(lookup(key, options), /does not fit keyColumns/);
  for (const keyColumns of [[], [3]]) {
    await assert.rejects(lookup(A, { ...options, keyColumns }), { code: "invalid-option" });
  }
});

test("an array is one key where the only key column holds arrays", async (context) => {
  const list = { scheme: "flare", types: ["uint8[]"] } as const;
  const tree = MerkleTree.fromRows([[[1, 2]], [[1]]], list);
  const { url } = await serveShards(context, tree, { ...list, leaf: "abi", keyColumn: 0, prefixLength: 1 });
  assert.deepEqual(await lookup([1], { ...list, url, root: tree.root }), {
    status: "found",
    proofs: [tree.prove({ row: 1 })],
  });
});

test("a manifest with a padding is version 2, and has the padding that is given", async (context) => {
  const leaves = sampleLeaves(3);
  const shape = { scheme: "murky", padding: FOREIGN } as const;
  const tree = MerkleTree.fromLeaves(leaves, shape);
  const { url, publish } = await serveShards(context, tree, {
    ...shape,
    leaf: "hash",
    types: [],
    keyColumn: null,
    prefixLength: 1,
  });
  const options = { ...shape, url, root: tree.root };
  assertFailure(await lookup(leaves[2]!, options), "tampered", /version/);

  publish(undefined, { version: 2 });
  assert.deepEqual(await lookup(leaves[2]!, options), { status: "found", proofs: [tree.prove({ row: 2 })] });
  assertFailure(await lookup(leaves[2]!, { ...options, padding: leaves[0] }), "tampered", /padding/);
});

test("a file that does not arrive is a failed request, never a missing key", async (context) => {
  const { options, shardOfA } = await setUp(context);
  rmSync(shardOfA);
  assertFailure(await lookup(A, options), "request-failed", /404/);

  const failing = await serve(context, (_, response) => response.writeHead(503).end());
  assertFailure(await lookup(A, { ...options, url: failing }), "request-failed", /503/);

  const dropping = await serve(context, (request) => request.destroy());
  assertFailure(await lookup(A, { ...options, url: dropping }), "request-failed", /fetch failed/);

  const truncating = await serve(context, (_, response) => {
    response.writeHead(200, { "content-length": 100 }).write("{", () => response.destroy());
  });
  assertFailure(await lookup(A, { ...options, url: truncating }), "request-failed", /terminated/);

  const controller = new AbortController();
  const stalling = await serve(context, () => {
    controller.abort();
  });
  assertFailure(await lookup(A, { ...options, url: stalling, signal: controller.signal }), "request-failed", /abort/);
});

test("a web page in place of a file is a failed request, but a file that is only called HTML is read", async (context) => {
  const { options, folder, shardOfA } = await setUp(context);
  const asHtml = async (url: string) =>
    new Response(await (await fetch(url)).arrayBuffer(), { headers: { "content-type": "text/html; charset=utf-8" } });
  assert.equal((await lookup(A, { ...options, fetch: asHtml })).status, "found");

  for (const file of [shardOfA, join(folder, "manifest.json")]) {
    for (const page of ["<!doctype html><title>Claim</title>", "\uFEFF\r\n <HTML>", `<p>${",".repeat(300_000)}`]) {
      writeFileSync(file, page);
      assertFailure(await lookup(A, options), "request-failed", /web page/);
    }
    writeFileSync(file, "Welcome!");
    assertFailure(await lookup(A, { ...options, fetch: asHtml }), "request-failed", /web page/);
  }
});

test("the caller's fetch is used", async (context) => {
  const { options } = await setUp(context);
  const redirected = (url: string, init: RequestInit) => fetch(url.replace("/relative", options.url), init);
  assert.equal((await lookup(A, { ...options, url: "/relative", fetch: redirected })).status, "found");
});

test("a shard that differs from the manifest is tampered, even when emptied", async (context) => {
  const { options, shardOfA } = await setUp(context);
  for (const text of [readFileSync(shardOfA, "utf8").replace('"1000', '"9000'), "[]", ""]) {
    writeFileSync(shardOfA, text);
    assertFailure(await lookup(A, options), "tampered", /hash is not the one in the manifest/);
  }
});

test("a forged shard is tampered, even with a manifest to match", async (context) => {
  const { options, publish } = await setUp(context);
  const each = (change: (proof: Printed) => object) => (proofs: Printed[]) =>
    proofs.map((proof) => ({ ...proof, ...change(proof) }));
  const edits: [(proofs: Printed[]) => unknown, RegExp][] = [
    [each(({ values }) => ({ values: [1, values![1]] })), /trusted root/],
    [each(({ values }) => ({ values: [values![0], A] })), /trusted root/],
    [each(({ index }) => ({ index: index + 1 })), /trusted root/],
    [each(({ proof }) => ({ proof: proof.slice(1) })), /trusted root/],
    [each(() => ({ leaf: FOREIGN })), /trusted root/],
    [each(() => ({ values: undefined })), /values.*not an array/],
    [(proofs) => [...proofs, ...proofs], /repeats an index/],
    [() => [null], /not an object/],
    [() => ({}), /not an array/],
  ];
  for (const [edit, reason] of edits) {
    publish(edit);
    assertFailure(await lookup(A, options), "tampered", reason);
  }
});

test("a found proof carries the trusted root and leaf count, not the shard's", async (context) => {
  const { tree, options, publish } = await setUp(context);
  publish((proofs) => proofs.map((proof) => ({ ...proof, root: FOREIGN, leafCount: 1 })));
  assert.deepEqual(await lookup(CHECKSUMMED, options), { status: "found", proofs: [tree.prove({ row: 1 })] });
});

test("a manifest that is damaged or for another tree is tampered, not missing", async (context) => {
  const { options, publish, folder } = await setUp(context);
  const changes = [
    { format: "other" },
    { version: 2 },
    { root: FOREIGN },
    { scheme: "padded" },
    { leaf: "packed" },
    { types: ["uint128", "address"] },
    { types: [] },
    { keyColumn: 0 },
    { leafCount: 1 },
    { prefixLength: 0 },
    { prefixLength: 65 },
    { shards: {} },
  ];
  for (const change of changes) {
    publish(undefined, change);
    assertFailure(await lookup(B, options), "tampered", new RegExp(Object.keys(change).join()));
  }
  writeFileSync(join(folder, "manifest.json"), '{"format":');
  assertFailure(await lookup(B, options), "tampered", /not JSON/);
});

test("the caller's own mistakes are errors, before any request", async (context) => {
  const { options, requests } = await setUp(context);
  await assert.rejects(lookup("alice.eth", options), { code: "invalid-value" });
  await assert.rejects(lookup(A, { ...options, leafCount: undefined }), { code: "invalid-option" });
  await assert.rejects(lookup(A, { ...options, url: `${options.url}?v=2` }), { code: "invalid-option" });
  await assert.rejects(lookup(A, { ...options, maxBytes: NaN }), { code: "invalid-option" });
  assert.deepEqual(requests, []);
});

test("a file past a limit is tampered, and maxBytes moves both limits", async (context) => {
  const { options, publish, prefixOf } = await setUp(context);
  const withFiller = (filler: unknown) => (proofs: Printed[]) =>
    proofs.map((proof) => (proof.row === 0 ? { ...proof, filler } : proof));

  publish(withFiller(Array(300_000).fill("")));
  const result = await lookup(A, options);
  assertFailure(result, "tampered", /limit of 262144 JSON items.*maxBytes/);
  assert.equal("url" in result && result.url, `${options.url}/${prefixOf(A)}.json`);
  assert.equal((await lookup(A, { ...options, maxBytes: 32 * 2 ** 20 })).status, "found");
  assertFailure(await lookup(A, { ...options, maxBytes: 100 }), "tampered", /limit of 100 bytes/);
});

test("a file without end is read only as far as the limit", async (context) => {
  const { options } = await setUp(context);
  let mebibytes = 0;
  const endless = new ReadableStream({
    pull(controller) {
      mebibytes++;
      controller.enqueue(new Uint8Array(2 ** 20));
    },
  });
  const result = await lookup(A, { ...options, fetch: () => Promise.resolve(new Response(endless)) });
  assertFailure(result, "tampered", /limit of 16777216 bytes/);
  assert.ok(mebibytes <= 18);
});

test("a host's text is escaped in the reason", async (context) => {
  const { options, publish } = await setUp(context);
  publish(undefined, { scheme: "\u009b2J\u202e" });
  assertFailure(await lookup(A, options), "tampered", /"\\u\{9b\}2J\\u\{202e\}"/);
  const failing = () => Promise.reject(new Error("\u001b[2J"));
  assertFailure(await lookup(A, { ...options, fetch: failing }), "request-failed", /^Error: \\u\{1b\}\[2J$/);
});

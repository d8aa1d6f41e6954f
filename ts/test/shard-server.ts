// Writes a shards folder in the format of `merkle export`, and serves it on loopback.

import { once } from "node:events";
import { readFile, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import type { TestContext } from "node:test";
import { encodeAbiParameters, keccak256, toHex } from "viem";
import type { LeafEncoding, MerkleTree, Proof, Scheme } from "../src/index.js";
import { range } from "./reference.js";
import { temporaryFolder, toJson } from "./support.js";

export interface Layout {
  scheme: Scheme;
  leaf: LeafEncoding;
  types: readonly string[];
  keyColumn: number | null;
  prefixLength: number;
}

export type Printed = Proof & { values?: readonly unknown[] };

export async function serve(context: TestContext, listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  context.after(() => {
    server.close().closeAllConnections();
  });
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/shards`;
}

export async function serveFolder(context: TestContext, folder: string) {
  const requests: string[] = [];
  const url = await serve(context, ({ url: path = "" }, response) => {
    requests.push(path);
    readFile(join(folder, basename(path)), (error, bytes) => response.writeHead(error ? 404 : 200).end(bytes));
  });
  return { url, requests };
}

export async function serveShards(context: TestContext, tree: MerkleTree, layout: Layout) {
  const { types, keyColumn, prefixLength } = layout;
  const folder = temporaryFolder(context);

  const prefixOf = (key: unknown) => {
    const type = keyColumn === null ? "bytes32" : types[keyColumn]!;
    return keccak256(encodeAbiParameters([{ type }], [key])).slice(2, 2 + prefixLength);
  };
  const keyOf = (proof: Printed) => (keyColumn === null ? proof.leaf : proof.values![keyColumn]);

  /** Writes the folder, after passing each shard through `edit`. The manifest matches the edited shards. */
  const publish = (edit = (proofs: Printed[]): unknown => proofs, changes = {}) => {
    const proofs = range(tree.rowCount).map((row) => tree.prove({ row }));
    const byPrefix = proofs.map((proof) => prefixOf(keyOf(proof)));
    const shards: Record<string, string> = {};
    for (const prefix of range(16 ** prefixLength).map((i) => i.toString(16).padStart(prefixLength, "0"))) {
      const text = toJson(edit(proofs.filter((_, row) => byPrefix[row] === prefix)));
      writeFileSync(join(folder, `${prefix}.json`), text);
      shards[prefix] = keccak256(toHex(text));
    }
    const { root, leafCount, rowCount } = tree;
    const manifest = { format: "evm-merkle-shards", version: 1, order: "input", depth: null, ...layout };
    writeFileSync(
      join(folder, "manifest.json"),
      toJson({ ...manifest, root, leafCount, rowCount, shards, ...changes }),
    );
  };
  publish();

  return { ...(await serveFolder(context, folder)), folder, prefixOf, publish };
}

// Runs each js or ts example against the built package. A comment after `console.log` is its expected output.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { promisify } from "node:util";
import ts from "typescript";
import { MerkleTree } from "../src/index.js";
import { serveShards } from "./shard-server.js";
import { A, B, PROJECT } from "./support.js";

const MANUAL = "docs/typescript.md";
const PAGES = ["README.md", ...readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`)];
const EXAMPLE_URL = "https://cdn.example/airdrop";

function examplesOf(page: string): string[] {
  const fences = readFileSync(join(PROJECT, page), "utf8").matchAll(/^```(js|javascript|ts|typescript)\n(.*?)^```/gms);
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022 };
  return [...fences].map(([, language, code]) =>
    language!.startsWith("t") ? ts.transpileModule(code!, { compilerOptions }).outputText : code!,
  );
}

/** Stands in for the examples' CDN, with the list of the manual's first example. */
async function serveAirdrop(context: TestContext): Promise<string> {
  const list = { scheme: "openzeppelin", types: ["address", "uint256"] } as const;
  const tree = MerkleTree.fromRows(
    [
      [A, 5n * 10n ** 18n],
      [B, 25n * 10n ** 17n],
    ],
    list,
  );
  return (await serveShards(context, tree, { ...list, leaf: "abi-double", keyColumn: 0, prefixLength: 1 })).url;
}

test("the manual has examples", () => {
  assert.notDeepEqual(examplesOf(MANUAL), []);
});

for (const page of PAGES) {
  for (const [position, example] of examplesOf(page).entries()) {
    test(`${page}: example ${position + 1} prints what it says`, async (context) => {
      const code = example.replaceAll(EXAMPLE_URL, await serveAirdrop(context));
      const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", code], {
        cwd: PROJECT,
        env: { NO_COLOR: "1" },
      });
      const expected = [...example.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => `${line!}\n`);
      assert.equal(stdout, expected.join(""), "each console.log needs a comment with its output");
    });
  }
}

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { assertNoneLost } from "./output.js";
import { PROJECT, readLines, RELEASES, run } from "./project.js";
import { PACKAGED_FOLDERS, signaturesIn } from "./signatures.js";

const recorded = RELEASES.flatMap((release) => readLines(`${release}/recorded/solidity.txt`));

test("every library and example keeps its path, its pragma and its members", () => {
  assertNoneLost(recorded, signaturesIn(PROJECT));
});

test("the package ships and exports its code, its types and its contracts", () => {
  const paths = new Set(recorded.map((line) => line.split(" ")[0]!));
  const contracts = [...paths].filter((path) => PACKAGED_FOLDERS.some((folder) => path.startsWith(folder)));
  const packed = run("npm pack --dry-run --ignore-scripts --json", PROJECT);
  const [{ files }] = JSON.parse(packed.stdout) as [{ files: { path: string }[] }];
  assertNoneLost(
    ["dist/index.js", "dist/index.d.ts", ...contracts],
    files.map(({ path }) => path),
  );

  for (const path of ["package.json", ...contracts]) {
    assert.equal(createRequire(import.meta.url).resolve(`evm-merkle/${path}`), join(PROJECT, path));
  }
});

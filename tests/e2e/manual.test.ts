// The manual's `console` blocks print what they show, its Solidity compiles, and its links lead somewhere.
// In shown output, a line of `...` stands for any lines, and `…` for any text within a line.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { connect } from "../../ts/test/anvil.js";
import { compile } from "../../ts/test/solc.js";
import { PROJECT } from "../../ts/test/support.js";
import { launchOfTheManual } from "./launch/stage.js";
import { blocks, steps, textOf } from "./manual.js";
import { workspace } from "./merkle.js";

const list = (folder: string) => readdirSync(join(PROJECT, folder));
const PAGES = [
  "README.md",
  ...list("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
  ...["examples/airdrop", "contracts", "ts"].map((folder) => `${folder}/README.md`),
  ...list("crates").map((name) => `crates/${name}/README.md`),
].filter((page) => existsSync(join(PROJECT, page)));

function pattern(shown: string): RegExp {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`^${literal.replace(/^\\\.\\\.\\\.\n/gm, "(?:.*\n)*?").replaceAll("…", ".*")}$`);
}

test("the README shows commands", () => {
  assert.notDeepEqual(blocks("README.md", "console"), []);
});

for (const page of PAGES.filter((page) => blocks(page, "console").length > 0)) {
  test(`${page}: commands print what it shows`, async (context) => {
    const { shell } = workspace(context);
    const variables = textOf(page).includes("$DISTRIBUTOR") ? await launchOfTheManual(context) : "";
    for (const { command, shown } of steps(page)) {
      const { stdout } = shell(`exec 2>&1; ${variables} ${command}`);
      assert.ok(pattern(shown).test(stdout), `$ ${command}\n${stdout}`);
    }
  });
}

test("every Solidity example compiles", () => {
  const sources = PAGES.flatMap((page) => blocks(page, "solidity").map((code, i) => [`${page}/${i}`, code] as const));
  assert.ok(compile(Object.fromEntries(sources)).length > 0);
});

test("the rollup of docs/live-trees.md agrees with its log", async (context) => {
  const page = "docs/live-trees.md";
  const { client, deploy, receipt } = await connect(context);
  const { shell, lines } = workspace(context);
  for (const { command } of steps(page)) shell(command);
  const artifact = compile({ rollup: blocks(page, "solidity")[0]! })[0]!;
  const rollup = { abi: artifact.abi, address: await deploy(artifact, []) };

  const publish = async (...args: unknown[]) => {
    const { request } = await client.simulateContract({ ...rollup, functionName: "publish", args });
    await receipt(client.writeContract(request));
  };
  const { root, index, values, proof } = lines("prove records.log --find 2 --at 2")[0]!;
  const holds = (at: number) => client.readContract({ ...rollup, functionName: "holds", args: [at, ...values, proof] });
  await publish(root, 2, []);
  assert.deepEqual([await holds(index), await holds(index - 1)], [true, false]);

  // The page updates the last record after it has frozen old.tree.
  const grown = lines("prove old.tree --extends 2")[0]!;
  await publish(grown.root, grown.leafCount, grown.proof);
  const updated = lines("prove records.log --extends 3")[0]!;
  await assert.rejects(publish(updated.root, updated.leafCount, updated.proof), /not an append/);
});

test("every link within the project has a target", () => {
  const slug = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  for (const page of PAGES) {
    for (const [link, file, anchor] of textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(existsSync(join(PROJECT, target)), `${page}: ${link}`);
      const headings = () => [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading!));
      assert.ok(!anchor || headings().includes(anchor), `${page}: ${link}`);
    }
  }
});

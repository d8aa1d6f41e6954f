// The manual's `console` blocks print what they show, its Solidity compiles, and its links lead somewhere.
// In shown output, a line of `...` stands for any lines, and `…` for any text within a line.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { compile } from "../../ts/test/solc.js";
import { PROJECT } from "../../ts/test/support.js";
import { launchOfTheManual } from "./launch/stage.js";
import { workspace } from "./merkle.js";

const list = (folder: string) => readdirSync(join(PROJECT, folder));
const PAGES = [
  "README.md",
  ...list("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
  "examples/airdrop/README.md",
  ...list("crates").map((name) => `crates/${name}/README.md`),
].filter((page) => existsSync(join(PROJECT, page)));

const textOf = (page: string) => readFileSync(join(PROJECT, page), "utf8");

function blocks(page: string, language: string): string[] {
  return [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code!);
}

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
    for (const step of blocks(page, "console").join("").split(/^\$ /m).slice(1)) {
      const [, command, shown] = /^(.*?[^\\])\n(.*)$/s.exec(step)!;
      const { stdout } = shell(`exec 2>&1; ${variables} ${command!}`);
      assert.ok(pattern(shown!).test(stdout), `$ ${command!}\n${stdout}`);
    }
  });
}

test("every Solidity example compiles", () => {
  const sources = PAGES.flatMap((page) => blocks(page, "solidity").map((code, i) => [`${page}/${i}`, code] as const));
  assert.ok(compile(Object.fromEntries(sources)).length > 0);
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

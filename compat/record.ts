// Records what a release offers. Its commands must be first on PATH.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { answerTo } from "./answers.js";
import { allFlags } from "./flags.js";
import { COMPAT, filesOf, readLines, run } from "./project.js";
import { signaturesIn } from "./signatures.js";

const [release, checkout] = process.argv.slice(2);
assert.ok(release !== undefined && checkout !== undefined, "usage: record.ts release-N CHECKOUT");

const save = (name: string, lines: string[]): void => {
  writeFileSync(join(COMPAT, release, "recorded", name), `${lines.join("\n")}\n`);
};

// As a test, so that the nodes that it starts are stopped at its end.
test(`record ${release}`, async (context) => {
  const written = run("bash ../write-files.sh", filesOf(release));
  assert.equal(written.status, 0, written.stderr);

  save("solidity.txt", signaturesIn(checkout));
  save("flags.txt", allFlags());

  const answers = [];
  for (const command of readLines(`${release}/commands.txt`)) {
    const { status, output } = await answerTo(command, release, context);
    answers.push(JSON.stringify({ command, status, output }));
  }
  save("commands.jsonl", answers);
});

// Records what a release offers. Its commands must be first on PATH, and the argument is a checkout of it.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { allFlags } from "./flags.js";
import { readOutput, shapeOf, type Recorded } from "./output.js";
import { COMPAT, FILES, readLines, run, runOnCopy } from "./project.js";
import { signaturesIn } from "./signatures.js";

function save(name: string, lines: string[]): void {
  writeFileSync(join(COMPAT, "recorded", name), `${lines.join("\n")}\n`);
}

function record(command: string): Recorded {
  const { status, stdout } = runOnCopy(command);
  const output = readOutput(stdout);
  return { command, status, output: command.startsWith("chain-check") ? shapeOf(output) : output };
}

const checkout = process.argv[2];
assert.ok(checkout !== undefined, "usage: record.ts CHECKOUT");

const written = run("bash ../write-files.sh", FILES);
assert.equal(written.status, 0, written.stderr);

save("solidity.txt", signaturesIn(checkout));
save("flags.txt", allFlags());
save(
  "commands.jsonl",
  readLines("commands.txt").map((command) => JSON.stringify(record(command))),
);

// Runs the `merkle` command that the calling script has built.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import type { TestContext } from "node:test";
import type { Hex } from "viem";
import { PROJECT, temporaryFolder } from "../../ts/test/support.js";

const BINARIES = resolve(PROJECT, process.env.CARGO_TARGET_DIR ?? "target", process.env.MERKLE_PROFILE ?? "debug");
export const MERKLE = join(BINARIES, "merkle");
export const CHAIN_CHECK = join(BINARIES, "chain-check");

/** Where a shell finds both commands, and chain-check finds anvil. */
export const ENVIRONMENT = {
  ...process.env,
  PATH: `${BINARIES}${delimiter}${process.env.PATH ?? ""}`,
  NODE_PATH: join(PROJECT, "node_modules"),
};

/** A line of `merkle prove`. */
export interface Printed {
  root: Hex;
  leaf: Hex;
  index: number;
  row: number;
  leafCount: number;
  proof: Hex[];
  values: string[];
}

/** An empty folder but for `samples`, and the command at work in it. */
export function workspace(context: TestContext) {
  const folder = temporaryFolder(context);
  symlinkSync(join(PROJECT, "samples"), join(folder, "samples"));

  const options = { cwd: folder, env: ENVIRONMENT, encoding: "utf8" } as const;

  /** Words are split at spaces. */
  const merkle = (words: string): string => {
    const run = spawnSync(MERKLE, words.split(" "), options);
    assert.equal(run.status, 0, `merkle ${words}: ${run.error?.message ?? run.stderr}`);
    return run.stdout.trim();
  };
  const lines = (words: string) =>
    merkle(words)
      .split("\n")
      .map((line) => JSON.parse(line) as Printed);
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
  };
  return {
    folder,
    merkle,
    lines,
    shell: (script: string, ...words: string[]) => spawnSync("bash", ["-c", script, ...words], options),
    write,
    read: (name: string) => readFileSync(join(folder, name), "utf8"),
    /** Builds the file `tree` from `rows`, and gives the root. */
    build: (rows: readonly unknown[], options: string) => {
      write("list.json", JSON.stringify(rows));
      return merkle(`build list.json ${options} -o tree`) as Hex;
    },
  };
}

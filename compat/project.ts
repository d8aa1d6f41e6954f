// Where things are, and how a command line is run.

import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = fileURLToPath(new URL("..", import.meta.url));
export const COMPAT = join(PROJECT, "compat");
export const FILES = join(COMPAT, "files");

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** The lines of a file under compat/, without blank ones and comments. */
export function readLines(path: string): string[] {
  const lines = readFileSync(join(COMPAT, path), "utf8").split("\n");
  return lines.filter((line) => line !== "" && !line.startsWith("#"));
}

/** Runs a line of shell in `folder`, with the `merkle` and `chain-check` that are first on PATH. */
export function run(command: string, folder: string): Outcome {
  const env = { ...process.env, NODE_PATH: join(PROJECT, "node_modules") };
  return spawnSync("bash", ["-o", "pipefail", "-c", command], { cwd: folder, env, encoding: "utf8" });
}

/** Runs it in a copy of the files, which it may change. */
export function runOnCopy(command: string): Outcome {
  const folder = mkdtempSync(join(tmpdir(), "evm-merkle-"));
  try {
    cpSync(FILES, folder, { recursive: true });
    return run(command, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

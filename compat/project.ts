// Where things are, and how a command line is run.

import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = fileURLToPath(new URL("..", import.meta.url));
export const COMPAT = join(PROJECT, "compat");

/** The folders of compat/ that each keep what one release offered. */
export const RELEASES = readdirSync(COMPAT).filter((name) => name.startsWith("release-"));

export const filesOf = (release: string): string => join(COMPAT, release, "files");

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

/** Runs it in a copy of a release's files, which it may change. */
export function runOnCopy(command: string, release: string): Outcome {
  const folder = mkdtempSync(join(tmpdir(), "evm-merkle-"));
  try {
    cpSync(filesOf(release), folder, { recursive: true });
    return run(command, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { fileURLToPath } from "node:url";
import { MerkleError, type MerkleErrorCode, type Scheme } from "../src/index.js";
import type { VectorFiles } from "./vector-checks.js";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));

export const A = "0x1111111111111111111111111111111111111111";
export const B = "0x2222222222222222222222222222222222222222";
/** One of EIP-55's own examples. */
export const CHECKSUMMED = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

export const SCHEMES: readonly Scheme[] = [
  "positional",
  "flare",
  "padded",
  "openzeppelin",
  "sorted-pairs",
  "uniswap",
  "sorted-padded",
  "murky",
  "zero-sibling",
  "self-paired",
  "sorted-self-paired",
];
/** The schemes whose proofs bind an index. */
export const ORDERED_SCHEMES: readonly Scheme[] = ["positional", "padded", "zero-sibling", "self-paired"];

export function temporaryFolder(context: TestContext): string {
  const folder = mkdtempSync(join(tmpdir(), "evm-merkle-"));
  context.after(() => {
    rmSync(folder, { recursive: true });
  });
  return folder;
}

export function readVectors(): VectorFiles {
  const folder = join(PROJECT, "vectors");
  const files: VectorFiles = {};
  for (const name of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
    files[name] = JSON.parse(readFileSync(join(folder, name), "utf8")) as VectorFiles[string];
  }
  return files;
}

export function assertRefused(action: () => unknown, code: MerkleErrorCode, message: RegExp): void {
  assert.throws(action, (error) => {
    assert.ok(error instanceof MerkleError, String(error));
    assert.equal(error.code, code, error.message);
    assert.match(error.message, message);
    return true;
  });
}

/** Passes what the compiler would refuse, as a JavaScript caller can. */
export const untyped = (value: unknown) => value as never;

/** JSON as the command prints it, with integers as decimal strings. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => (typeof item === "bigint" ? item.toString() : item));
}

// What of a command's output a program may rely on.

import assert from "node:assert/strict";

export type Json = null | boolean | number | string | Json[] | { [field: string]: Json };

/** A command line, with what its release answered. */
export interface Recorded {
  command: string;
  status: number | null;
  output: Json[];
}

/** Text for people, advice, and the hashes of files that may gain fields: only their types must stay. */
const FREE_FIELDS = ["problems", "tried", "solidity", "options", "shards"];

/** The same, for how far a search went and what a report left aside. */
const SEARCH_FIELDS = ["triedCount", "untried", "unsolved", "unchecked"];

/** Lists that may gain items, anywhere. */
const GROWING_FIELDS = ["matches"];

function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** The JSON documents, bare hashes and verdicts in the output. The rest is for people. */
export function readOutput(stdout: string): Json[] {
  const whole = parseJson(stdout);
  if (whole !== undefined) return [whole];

  const results = stdout.split("\n").map((line) => parseJson(line) ?? /^(0x\w{64}$|(in)?valid:)/.exec(line)?.[0]);
  return results.filter((result) => result !== undefined);
}

const isObject = (value: Json | undefined): value is Record<string, Json> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function typeOf(value: Json | undefined): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : typeof value;
}

/** Every field's path and type, for a report whose figures depend on the contracts and on the checks that ran. */
export function shapeOf(value: Json, path = ""): string[] {
  const lines = [`${path}: ${typeOf(value)}`];
  if (Array.isArray(value)) {
    for (const item of value) lines.push(...shapeOf(item, `${path}[]`));
  } else if (isObject(value)) {
    for (const [field, item] of Object.entries(value)) lines.push(...shapeOf(item, `${path}.${field}`));
  }
  return [...new Set(lines)];
}

/** Where `now` has lost or changed something that `old` had. An object may gain fields. */
export function differences(old: Json, now: Json | undefined, path = "output"): string[] {
  const changed = [`${path} was ${JSON.stringify(old)}, and is ${now === undefined ? "gone" : JSON.stringify(now)}`];
  const field = path.slice(path.lastIndexOf(".") + 1);
  if (typeOf(old) !== typeOf(now)) return changed;
  if (FREE_FIELDS.includes(field) || SEARCH_FIELDS.includes(field)) return [];

  if (Array.isArray(old) && Array.isArray(now)) {
    if (GROWING_FIELDS.includes(field)) {
      return old.every((item) => now.some((other) => differences(item, other).length === 0)) ? [] : changed;
    }
    if (old.length !== now.length) return changed;
    return old.flatMap((item, i) => differences(item, now[i], `${path}[${i}]`));
  }
  if (isObject(old) && isObject(now)) {
    return Object.entries(old).flatMap(([name, item]) => differences(item, now[name], `${path}.${name}`));
  }
  return old === now ? [] : changed;
}

/** Fails with the lines of `old` that `now` lacks. */
export function assertNoneLost(old: string[], now: string[]): void {
  assert.notEqual(old.length, 0, "nothing was recorded");
  const lost = old.filter((line) => !now.includes(line));
  assert.deepEqual(lost, []);
}

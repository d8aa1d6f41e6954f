// Reads the files that a release wrote, for the tests of the npm package.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Proof } from "evm-merkle";
import type { Json } from "./output.js";
import { filesOf, readLines } from "./project.js";

/** A line of `merkle prove`. */
export type Printed = Proof & { values: string[] };

export const asJson = (value: unknown): Json =>
  JSON.parse(JSON.stringify(value, (_, item: unknown) => (typeof item === "bigint" ? String(item) : item))) as Json;

export function filesOfRelease(release: string) {
  const text = (name: string): string => readFileSync(join(filesOf(release), name), "utf8");
  const lines = (name: string): string[] => readLines(`${release}/files/${name}`);
  return {
    text,
    lines,
    read: (name: string): unknown => JSON.parse(text(name)),
    proofsIn: (name: string): Printed[] => lines(name).map((line) => JSON.parse(line) as Printed),
    /** Serves a shards folder with no server. */
    site: (folder: string) => ({
      url: `http://127.0.0.1/${folder}`,
      fetch: (url: string) => Promise.resolve(new Response(text(new URL(url).pathname))),
    }),
  };
}

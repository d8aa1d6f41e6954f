// Input past each limit is refused within 256 MiB. Most inputs here never end, so reading on would hang.

import assert from "node:assert/strict";
import { test } from "node:test";
import { workspace } from "../e2e/merkle.js";

const endless = (text: string) => `yes '${text}' | tr -d '\\n'`;
const ROOT = "merkle root - --scheme flare";

const CASES: [name: string, command: string, cause: RegExp][] = [
  ["a cell", `(printf 0x; ${endless("00")} | head -c 5000000) | ${ROOT} --types bytes`, /4 MiB/],
  ["a row", `${endless("1")} | ${ROOT} --types uint8`, /16 MiB/],
  ["an open quote", `(printf '1\\n"'; yes 1) | ${ROOT} --types uint8`, /16 MiB/],
  ["cells in a row", `${endless("1,")} | head -c 10000000 | ${ROOT} --types uint8`, /16384/],
  ["nested types", `echo 1 | ${ROOT} --types uint8${"[]".repeat(10_000)}`, /32/],
  ["nested values", `${endless("[")} | head -c 10000000 | ${ROOT} --types 'uint8[]'`, /line 1/],
  ["a huge fixed array", `echo '"[1]"' | ${ROOT} --types 'uint8[4000000000]'`, /4000000000/],
  ["a JSON file", "yes '[' | head -c 1M > big; truncate -s 3G big; merkle audit big", /2 GiB/],
  ["piped JSON", `(echo '['; yes '[1],') | ${ROOT} --types uint8`, /out of memory/],
  ["rows", `yes 1 | ${ROOT} --types uint8 --max-rows 1000000`, /1000000 rows/],
  ["rows that memory cannot hold", `yes 1 | ${ROOT} --types uint8`, /memory/],
  ["rows of a tree file", "yes 1 | merkle build - --scheme flare --types uint8 -o tree", /memory/],
  ["bad rows", `(echo 1; yes 256) | ${ROOT} --types uint8`, /bad rows/],
  ["a depth", "echo 1 | merkle root - --scheme padded --types uint8 --depth 65", /64/],
];

for (const [name, command, cause] of CASES) {
  test(name, (context) => {
    const run = workspace(context).shell('ulimit -d 262144; RAYON_NUM_THREADS=2 timeout 60 bash -c "$0"', command);
    assert.deepEqual([run.status, run.stdout], [2, ""], run.stderr);
    assert.match(run.stderr, cause);
  });
}

import assert from "node:assert/strict";
import { test } from "node:test";
import { allFlags } from "./flags.js";
import { assertNoneLost, differences, readOutput, shapeOf, type Recorded } from "./output.js";
import { readLines, runOnCopy } from "./project.js";

const recorded = readLines("recorded/commands.jsonl").map((line) => JSON.parse(line) as Recorded);

test("every command and flag is still offered", () => {
  assertNoneLost(readLines("recorded/flags.txt"), allFlags());
});

test("every command line has a recorded answer", () => {
  assert.deepEqual(
    recorded.map(({ command }) => command),
    readLines("commands.txt"),
  );
});

for (const old of recorded) {
  test(old.command, () => {
    const { status, stdout, stderr } = runOnCopy(old.command);
    assert.equal(status, old.status, `exit ${String(status)}, where release 1 gave ${String(old.status)}: ${stderr}`);

    const output = readOutput(stdout);
    if (old.command.startsWith("chain-check")) {
      assertNoneLost(old.output as string[], shapeOf(output));
    } else {
      assert.deepEqual(differences(old.output, output), []);
    }
  });
}

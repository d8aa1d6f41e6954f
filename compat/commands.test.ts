import assert from "node:assert/strict";
import { test } from "node:test";
import { answerTo, isShapeOnly } from "./answers.js";
import { allFlags } from "./flags.js";
import { assertNoneLost, differences, type Recorded } from "./output.js";
import { readLines, RELEASES } from "./project.js";

const flags = allFlags();

for (const release of RELEASES) {
  const recorded = readLines(`${release}/recorded/commands.jsonl`).map((line) => JSON.parse(line) as Recorded);

  test(`${release}: every command and flag is still offered`, () => {
    assertNoneLost(readLines(`${release}/recorded/flags.txt`), flags);
  });

  test(`${release}: every command line has a recorded answer`, () => {
    assert.deepEqual(
      recorded.map(({ command }) => command),
      readLines(`${release}/commands.txt`),
    );
  });

  for (const old of recorded) {
    test(`${release}: ${old.command}`, async (context) => {
      const { status, output, stderr } = await answerTo(old.command, release, context);
      assert.equal(status, old.status, `exit ${String(status)}, where it was ${String(old.status)}: ${stderr}`);

      if (isShapeOnly(old.command)) {
        assertNoneLost(old.output as string[], output as string[]);
      } else {
        assert.deepEqual(differences(old.output, output), []);
      }
    });
  }
}

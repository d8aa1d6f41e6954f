// Kills, a full disk and flipped bits lose nothing, and make the command print nothing wrong.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { setTimeout } from "node:timers/promises";
import { MERKLE, workspace } from "../e2e/merkle.js";
import { range } from "../../ts/test/reference.js";

const OPTIONS = "--scheme positional --types uint64,uint64";
const WRITES = [`build new.csv ${OPTIONS} -o tree`, "append tree new.csv", "update tree --index 7 1 1"];

function withTree(context: TestContext, rows: number) {
  const space = workspace(context);
  const list = (first: number) => range(rows).map((i) => `${first + i},${i}\n`);
  space.write("old.csv", list(0).join(""));
  space.write("new.csv", list(rows).join(""));
  space.merkle(`build old.csv ${OPTIONS} -o tree`);
  const path = join(space.folder, "tree");
  return { ...space, path, old: readFileSync(path) };
}

for (const words of WRITES) {
  test(`killing \`${words}\` leaves the old file or the new one`, async (context) => {
    const { folder, merkle, path, old } = withTree(context, 100_000);
    const started = performance.now();
    const root = merkle(words);
    const [duration, complete] = [performance.now() - started, readFileSync(path)];

    const seen = { old: 0, new: 0, draft: 0 };
    const drafts = () => readdirSync(folder).filter((name) => name.endsWith(".partial"));
    for (let kills = 0; kills < 200; kills++) {
      writeFileSync(path, old);
      const child = spawn(MERKLE, words.split(" "), { cwd: folder });
      let printed = "";
      child.stdout.on("data", (chunk: Buffer) => (printed += chunk.toString()));
      const closed = once(child, "close");
      await setTimeout(Math.random() * 1.5 * duration);
      child.kill("SIGKILL");
      await closed;

      const isNew = readFileSync(path).equals(complete);
      assert.ok(isNew || readFileSync(path).equals(old));
      assert.ok(printed === "" || (isNew && printed === `${root}\n`), "a root is printed only once it is on disk");
      seen[isNew ? "new" : "old"]++;
      seen.draft += Number(drafts().length > 0);
    }
    context.diagnostic(JSON.stringify(seen));
    assert.ok(seen.old > 0 && seen.new > 0 && seen.draft > 0, "the kills must fall before, during and after a write");

    writeFileSync(path, old);
    assert.equal(merkle(words), root);
    const withContent = drafts().filter((name) => readFileSync(join(folder, name)).length > 0);
    assert.deepEqual(withContent, []);
  });
}

test("a full disk gives an error, and leaves the old file alone", (context) => {
  const { shell, old } = withTree(context, 10_000);
  const exports = ["openzeppelin", "jsonl", "shards"].map((format) => `export ../oz.tree --format ${format} -o out`);
  assert.equal(
    shell("mkdir disk && merkle build old.csv --scheme openzeppelin --types uint64,uint64 -o oz.tree").status,
    0,
  );
  // A small disk in a mount namespace of our own, which ends with the shell.
  const script = `
    mount -t tmpfs -o size=$0 tmpfs disk && cp tree disk && cd disk || exit 99
    merkle $1; status=$?
    cmp tree ../tree && ls -A && exit $status`;
  for (const words of [...WRITES, "extract tree --range 0..9999 -o out", ...exports]) {
    for (const spare of [0, 0.1, 0.5, 0.9]) {
      const size = `${Math.ceil(old.length * (1 + spare))}`;
      const run = shell('unshare -rm bash -c "$0" "$1" "$2"', script, size, words.replace("new.csv", "../new.csv"));
      assert.deepEqual([run.status, run.stdout], [2, "tree\n"], `${words}: ${run.stderr}`);
      assert.match(run.stderr, /No space left on device/);
    }
  }
  assert.equal(shell("merkle export tree --format jsonl > /dev/full").status, 2);
  assert.equal(shell("merkle prove tree --index 0 > /dev/full").status, 2);
});

test("a flipped bit or a cut gives the right answer or an error", (context) => {
  const { folder, path, old } = withTree(context, 300);
  const run = (words: string) => spawnSync(MERKLE, words.split(" "), { cwd: folder, encoding: "utf8" });
  const questions = ["prove tree --find 123", "prove tree --find 999", "prove tree --range 5..9"];
  const answers = questions.map(run);
  assert.deepEqual(
    answers.map(({ status }) => status),
    [0, 1, 0],
  );

  const flipped = (at: number) => old.map((byte, i) => (i === at ? byte ^ (1 << (at % 8)) : byte));
  // Every byte of the header, the metadata and the checksums, and a spread of the rest.
  const places = range(old.length).filter((at) => at < 12 || at > old.length - 500 || at % 97 === 0);
  for (const damaged of [...places.map(flipped), ...places.map((at) => old.subarray(0, at))]) {
    writeFileSync(path, damaged);
    assert.equal(run("inspect tree").status, 2);
    for (const [i, { status, stdout }] of questions.map(run).entries()) {
      assert.deepEqual([status, stdout], status === 2 ? [2, ""] : [answers[i]!.status, answers[i]!.stdout]);
    }
  }
});

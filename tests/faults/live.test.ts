// A live file loses nothing to kills, rival processes, a full disk or damage, and never gives a wrong proof.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { setTimeout } from "node:timers/promises";
import { MERKLE, workspace } from "../e2e/merkle.js";
import { range } from "../../ts/test/reference.js";

const TYPES = "--types uint64,uint64";
const LOG = { build: `build --scheme positional ${TYPES} --live`, read: "inspect file --json" };
const MAP = { build: `sparse build ${TYPES}`, read: "sparse prove file --key 7 --key 1234 --key 25000" };
const WRITES = [
  { kind: LOG, words: "append file new.csv" },
  { kind: LOG, words: "update file --index 7 1 1" },
  { kind: LOG, words: "truncate file --count 7" },
  { kind: LOG, words: `${LOG.build} new.csv -o file` },
  { kind: MAP, words: "sparse set file new.csv" },
  { kind: MAP, words: "sparse remove file --key 7" },
];

const rows = (first: number, count: number) =>
  range(count)
    .map((i) => `${first + i},${first + i + 1}\n`)
    .join("");

function withFile(context: TestContext, build: string, count: number) {
  const space = workspace(context);
  space.write("old.csv", rows(0, count));
  space.write("new.csv", rows(count, count));
  space.merkle(`${build} old.csv -o file`);

  const path = join(space.folder, "file");
  const old = readFileSync(path);
  return {
    ...space,
    path,
    old,
    /** Puts `bytes` in the file's place, with nothing beside it. */
    restore: (bytes: Uint8Array = old) => {
      for (const suffix of ["", "-wal", "-shm", "-journal", ".replaced"]) rmSync(path + suffix, { force: true });
      writeFileSync(path, bytes);
    },
    run: (words: string) => spawnSync(MERKLE, words.split(" "), { cwd: space.folder, encoding: "utf8" }),
    start: (words: string) => {
      const child = spawn(MERKLE, words.split(" "), { cwd: space.folder });
      const output = { stdout: "", stderr: "" };
      child.stdout.on("data", (chunk: Buffer) => (output.stdout += chunk.toString()));
      child.stderr.on("data", (chunk: Buffer) => (output.stderr += chunk.toString()));
      return { child, output, done: once(child, "close").then(() => ({ ...output, status: child.exitCode })) };
    },
  };
}

for (const { kind, words } of WRITES) {
  test(`killing \`${words}\` leaves the old state or the new one`, async (context) => {
    const { merkle, restore, start } = withFile(context, kind.build, 20_000);
    const before = merkle(kind.read);
    const started = performance.now();
    const root = merkle(words);
    const [duration, after] = [performance.now() - started, merkle(kind.read)];

    const seen = { old: 0, new: 0 };
    for (let kills = 0; kills < 100; kills++) {
      restore();
      const { child, done } = start(words);
      await setTimeout(Math.random() * 2 * duration);
      child.kill("SIGKILL");
      const { stdout } = await done;

      const state = merkle(kind.read);
      assert.ok(state === before || state === after);
      assert.ok(stdout === "" || (state === after && stdout === `${root}\n`), "a root is printed only once it is kept");
      seen[state === after ? "new" : "old"]++;
      if (state === before && kills % 5 === 0) assert.equal(merkle(words), root);
    }
    context.diagnostic(JSON.stringify(seen));
    assert.ok(seen.old > 0 && seen.new > 0, "the kills must fall both before and after a commit");
  });
}

test("a write that returned survives the kill of a later one, which holds nobody up", async (context) => {
  const { merkle, path, start } = withFile(context, LOG.build, 1000);
  // A reader that is stuck on a full pipe keeps every write in the write-ahead log.
  const reader = spawn(MERKLE, ["export", path, "--format", "jsonl"]);
  context.after(() => reader.kill("SIGKILL"));
  await once(reader.stdout, "readable");
  merkle("append file new.csv");
  const kept = merkle(LOG.read);
  const logged = statSync(`${path}-wal`).size;
  assert.ok(logged > 0);

  // This list never ends, so its write is under way when it is killed.
  const writer = start("append file -");
  context.after(() => writer.child.kill("SIGKILL"));
  writer.child.stdin.on("error", () => undefined).write(rows(2000, 600_000));
  for (let waits = 0; statSync(`${path}-wal`).size === logged; waits++) {
    assert.ok(waits < 6000, "the write never reached the disk");
    await setTimeout(10);
  }
  assert.equal(merkle(LOG.read), kept);

  const rival = start("append file old.csv --expect-count 2000");
  await once(rival.child.stderr, "data");
  assert.match(rival.output.stderr, /waiting for another writer/);
  rival.child.kill("SIGKILL");
  reader.kill("SIGKILL");
  writer.child.kill("SIGKILL");
  await Promise.all([rival.done, writer.done]);

  assert.equal(merkle(LOG.read), kept);
  merkle("append file old.csv --expect-count 2000");
});

test("writers take turns, and a reader meanwhile sees one whole state", async (context) => {
  const { merkle, start, write } = withFile(context, LOG.build, 100);
  const append = async (writer: number) => {
    for (const turn of range(15)) {
      write(`${writer}.csv`, rows(100 * (1 + 15 * writer + turn), 100));
      const { status, stderr } = await start(`append file ${writer}.csv`).done;
      assert.equal(status, 0, stderr);
    }
  };

  const writers = { areDone: false };
  const writing = Promise.all(range(3).map(append)).finally(() => (writers.areDone = true));
  const seen = new Map<number, string>();
  while (!writers.areDone) {
    // `inspect` rehashes every row, and works out every index and total again.
    const { status, stdout, stderr } = await start(LOG.read).done;
    assert.equal(status, 0, stderr);
    const { leafCount, root } = JSON.parse(stdout) as { leafCount: number; root: string };
    seen.set(leafCount, root);
  }
  await writing;

  assert.ok(seen.size > 2, "the reads must fall among the writes");
  for (const [count, root] of seen) {
    assert.equal(count % 100, 0);
    assert.match(merkle(`prove file --index 0 --at ${count}`), new RegExp(`"root":"${root}"`));
  }
  assert.match(merkle(LOG.read), new RegExp(`"leafCount":4600,.*"duplicateKeys":0,.*"total":"${(4599 * 4600) / 2}"`));
});

test("of rivals that expect the same count, one appends", async (context) => {
  const { merkle, start } = withFile(context, LOG.build, 5000);
  const runs = await Promise.all(range(4).map(() => start("append file new.csv --expect-count 5000").done));
  assert.deepEqual(runs.map(({ status }) => status).sort(), [0, 2, 2, 2]);
  assert.match(merkle(LOG.read), /"leafCount":10000,/);
});

for (const { kind, words } of WRITES) {
  test(`a full disk gives \`${words}\` an error, and loses nothing`, (context) => {
    const { merkle, shell, old } = withFile(context, kind.build, 10_000);
    const before = merkle(kind.read);
    const root = merkle(words);
    const after = merkle(kind.read);
    merkle(`${kind.build} old.csv -o file`);

    // A small disk in a mount namespace of our own, which ends with the shell. It then grows, so that we can look.
    const script = `
      mkdir -p disk && mount -t tmpfs -o size=$0 tmpfs disk && cp file disk && cd disk || exit 99
      merkle $1; status=$?
      mount -o remount,size=1g . && merkle $2 && exit $status`;
    let failures = 0;
    for (const spare of [0, 8192, 32_768, 40_960, old.length / 2, old.length * 1.5, old.length * 9]) {
      const size = `${Math.ceil(old.length + spare)}`;
      const write = words.replace("new.csv", "../new.csv");
      const run = shell('unshare -rm bash -c "$0" "$1" "$2" "$3"', script, size, write, kind.read);
      if (run.status === 0) {
        assert.equal(run.stdout, `${root}\n${after}\n`);
      } else {
        assert.deepEqual([run.status, run.stdout], [2, `${before}\n`], run.stderr);
        assert.match(run.stderr, /disk is full|No space left on device/);
        failures++;
      }
    }
    assert.ok(failures >= 3 && failures < 7, `${failures} of the disks were too small`);
  });
}

const QUESTIONS = [
  { kind: LOG, questions: ["prove file --find 123", "prove file --find 9999", "prove file --range 5..9 --at 200"] },
  { kind: MAP, questions: ["sparse root file", "sparse prove file --key 123 --key 9999"] },
];

for (const { kind, questions } of QUESTIONS) {
  test(`damage to the file of \`${kind.build}\` gives the right answer or an error`, (context) => {
    const { old, restore, run } = withFile(context, kind.build, 300);
    const asked = [kind.read, ...questions];
    const answers = asked.map(run);
    assert.ok(answers.every(({ status }) => status === 0 || status === 1));

    // SQLite's header, the start of every page, and a spread of the rest.
    const places = range(old.length).filter((at) => at < 100 || at % 4096 < 12 || at % 397 === 0);
    const flipped = places.map((at) => old.map((byte, i) => (i === at ? byte ^ (1 << (at % 8)) : byte)));
    const pages = range(old.length / 4096).map((page) => page * 4096);
    const cut = pages.flatMap((at) => [old.subarray(0, at + 100), old.subarray(0, at + 4095)]);
    const zeroed = pages.map((at) => Buffer.from(old).fill(0, at, at + 4096));

    let errors = 0;
    for (const damaged of [...flipped, ...cut, ...zeroed]) {
      restore(damaged);
      for (const [i, { status, stdout, stderr }] of asked.map(run).entries()) {
        assert.deepEqual([status, stdout], status === 2 ? [2, ""] : [answers[i]!.status, answers[i]!.stdout], stderr);
        errors += Number(status === 2);
      }
    }
    assert.ok(errors > pages.length);
  });

  test(`another program's database and a newer version of \`${kind.build}\` are named, and left alone`, (context) => {
    const { old, path, restore, run } = withFile(context, kind.build, 10);
    const [USER_VERSION, APPLICATION_ID] = [60, 68];
    const writes = WRITES.filter((write) => write.kind === kind && !write.words.startsWith("build"));
    for (const [at, cause] of [
      [USER_VERSION, /format version 2.*upgrade/],
      [APPLICATION_ID, /another program's SQLite database/],
    ] as const) {
      const other = Buffer.from(old);
      other.writeUInt32BE(2, at);
      restore(other);
      for (const { status, stderr } of [...questions, ...writes.map(({ words }) => words)].map(run)) {
        assert.equal(status, 2);
        assert.match(stderr, cause);
      }
      assert.ok(readFileSync(path).equals(other) && !existsSync(`${path}-wal`));
    }
  });
}

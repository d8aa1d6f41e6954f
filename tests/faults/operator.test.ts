// An operator's ordinary slips cost no write, and give no wrong answer.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { MERKLE, workspace } from "../e2e/merkle.js";
import { pausable } from "./paused.js";

const LOG = "--scheme positional --types uint64 --live";
/** In a user namespace of its own, even root is held to a file's mode. */
const WITHOUT_PRIVILEGE = "unshare -U";

/** A file `log` of the numbers below 1,000. */
function withLog(context: TestContext) {
  const space = workspace(context);
  const ok = (script: string) => {
    const { status, stdout, stderr } = space.shell(script);
    assert.equal(status, 0, `${script}: ${stderr}`);
    return stdout + stderr;
  };
  ok(`seq 0 999 | merkle build - ${LOG} -o log`);

  return {
    ...space,
    ok,
    refused: (script: string, cause: RegExp) => {
      const { status, stderr } = space.shell(script);
      assert.equal(status, 2, `${script}: ${stderr}`);
      assert.match(stderr, cause);
    },
    leafCount: (name: string) =>
      (JSON.parse(space.merkle(`inspect ${name} --json`)) as { leafCount: number }).leafCount,
    /** Every file's name and bytes. The index of a write-ahead log is left out, as readers write to it. */
    files: () => {
      const names = readdirSync(space.folder).filter((name) => name !== "samples" && !name.endsWith("-shm"));
      return names.map((name) => [name, readFileSync(join(space.folder, name))]);
    },
    /** Until it is killed, a reader that is stuck on a full pipe keeps every later write in the write-ahead log. */
    holdOpen: async () => {
      const reader = spawn(MERKLE, ["export", "log", "--format", "jsonl"], { cwd: space.folder });
      context.after(() => reader.kill("SIGKILL"));
      await once(reader.stdout, "readable");
      return async () => {
        reader.kill("SIGKILL");
        await once(reader, "exit");
      };
    },
  };
}

test("a log that cannot be read, or cannot be written, is not replaced, and keeps its last writes", async (context) => {
  const { ok, refused, files, holdOpen, leafCount } = withLog(context);
  const kill = await holdOpen();
  ok("echo 1000 | merkle append log -");
  await kill();

  const before = files();
  for (const mode of ["000", "444"]) {
    for (const command of [`build - ${LOG}`, "build - --scheme padded --types uint8", "export - --format jsonl"]) {
      const options = command.startsWith("export") ? "--scheme padded --types uint8" : "";
      refused(
        `chmod ${mode} log; echo 1 | ${WITHOUT_PRIVILEGE} merkle ${command} ${options} -o log`,
        /Permission denied|must be writable|left .*log-wal|is a live tree/,
      );
      ok("chmod 644 log");
      assert.deepEqual(files(), before, `${mode}: ${command}`);
    }
  }
  assert.equal(leafCount("log"), 1001);
});

test("a log or a map that is replaced is kept, each time under a name of its own, unless it is empty", (context) => {
  const { ok, merkle, leafCount, files } = withLog(context);
  const start = `merkle build /dev/null ${LOG} -o log`;
  assert.match(ok(start), /warning: the earlier .*log is kept as .*log\.replaced\n/);
  assert.doesNotMatch(ok(start), /kept/);
  assert.match(ok(`echo 1 | merkle append log - && ${start}`), /kept as .*log\.replaced\.2\n/);
  assert.deepEqual(["log", "log.replaced", "log.replaced.2"].map(leafCount), [0, 1000, 1]);

  const root = ok("echo 1,2 | merkle sparse build - --types uint8,uint8 -o map").trim();
  assert.match(ok("merkle extract log.replaced --range 0..2 -o map"), /kept as .*map\.replaced\n/);
  assert.equal(merkle("sparse root map.replaced"), root);
  assert.deepEqual(
    files().map(([name]) => name),
    ["log", "log.replaced", "log.replaced.2", "map", "map.replaced"],
  );
});

test("another program's database is kept, byte for byte", (context) => {
  const { ok } = withLog(context);
  ok("printf none | dd of=log bs=1 seek=68 conv=notrunc && cp log theirs");
  assert.match(ok("echo 1 | merkle build - --scheme padded --types uint8 -o log"), /kept as .*log\.replaced\n/);
  ok("cmp theirs log.replaced");
});

test("no output takes the name of a log's write-ahead log", (context) => {
  const { refused } = withLog(context);
  refused("merkle export log --format jsonl -o log-wal", /SQLite keeps part of .*log under that name/);
});

test("the proofs of an earlier `sparse set` outlive the next one", (context) => {
  const { ok, read } = withLog(context);
  const set = "echo 1,2 | merkle sparse set map - --proofs writes.jsonl";
  ok(`merkle sparse build /dev/null --types uint8,uint8 -o map && ${set}`);
  const first = read("writes.jsonl");
  assert.match(ok(set), /kept as .*writes\.jsonl\.replaced\n/);
  assert.equal(read("writes.jsonl.replaced"), first);
  assert.notEqual(read("writes.jsonl"), first);
});

test("a write whose root cannot be printed says that it was kept", (context) => {
  const { ok, refused, merkle, leafCount } = withLog(context);
  ok("merkle sparse build /dev/null --types uint8,uint8 -o map");
  for (const write of [
    "echo 1000 | merkle append log -",
    "merkle update log --index 0 7 --json",
    "merkle truncate log --count 500",
    "merkle build log -o frozen",
    "echo 1,2 | merkle sparse set map -",
  ]) {
    refused(`${write} >/dev/full`, /the write was kept, so do not repeat it; the root is now 0x\w{64}/);
  }
  assert.deepEqual(["log", "frozen"].map(leafCount), [500, 500]);
  assert.match(merkle("sparse prove map --key 1"), /"value":"0x0+2"/);
});

test("a hard link takes no write, and gives no answer while the log is open under its other name", async (context) => {
  const { ok, refused, holdOpen, leafCount } = withLog(context);
  const kill = await holdOpen();
  ok("echo 1000 | merkle append log - && ln log link");
  refused("merkle prove link --find 1000", /open under another name, a hard link/);
  refused("echo 1001 | merkle append link -", /hard link/);
  refused("echo 1001 | merkle append log -", /second name, a hard link/);
  await kill();

  refused("echo 1001 | merkle append link -", /second name, a hard link/);
  assert.deepEqual(["log", "link"].map(leafCount), [1001, 1001]);
  ok("rm link && ln -s log link && echo 1001 | merkle append link -");
  assert.equal(leafCount("log"), 1002);
});

test("a log on standard input is refused if its last writes are elsewhere, and else comes with a warning", async (context) => {
  const { ok, refused, holdOpen } = withLog(context);
  assert.match(ok("cat log | merkle prove - --find 999"), /warning: standard input is a live file/);
  await holdOpen();
  ok("echo 1000 | merkle append log -");
  refused("merkle prove - --find 1000 < log", /latest writes are in .*log-wal: give its path/);
  ok("merkle prove /dev/stdin --find 1000 < log");
});

for (const copy of ["cp", "cp -p", "mv"]) {
  test(`\`${copy}\` of a backup over a killed writer's log is refused, until the -wal is moved away`, async (context) => {
    const { ok, refused, files, holdOpen, leafCount } = withLog(context);
    ok("cp log backup && seq 1000 4999 | merkle append log -");
    const kill = await holdOpen();
    ok("echo 5000 | merkle append log -");
    await kill();

    ok(`${copy} backup log`);
    const before = files();
    for (const command of ["merkle prove log --find 3", "echo 1 | merkle append log -"]) {
      refused(command, /log does not go with .*log-wal .* move .*log-wal away/);
    }
    assert.deepEqual(files(), before);
    ok("mv log-wal stale");
    assert.equal(leafCount("log"), 1000);
  });
}

test("two readers that start together both refuse a backup over a stale -wal, at whichever step", async (context) => {
  const { folder, ok, files, holdOpen } = withLog(context);
  ok("cp log backup && seq 1000 4999 | merkle append log -");
  const kill = await holdOpen();
  ok("echo 5000 | merkle append log -");
  await kill();
  ok("cp backup log");

  const [start, before] = [pausable(context, folder), files()];
  /** Gives false if the first reader has no such step. */
  const race = async (earlyStep: number, lateStep: number) => {
    const early = start("prove log --index 0", earlyStep);
    if (!(await early.halted())) return false;
    const late = start("prove log --index 0", lateStep);
    await late.halted();
    early.resume();
    await early.halted();
    late.resume();
    for (const { stderr } of await Promise.all([early.done, late.done])) {
      assert.match(stderr, /does not go with/, `steps ${earlyStep} and ${lateStep}`);
    }
    assert.deepEqual(files(), before);
    return true;
  };

  let steps = 0;
  while (await race(steps + 1, 1)) steps++;
  assert.ok(steps > 5);
  for (let early = 1; early <= steps; early++) {
    for (let late = 2; late <= steps; late++) await race(early, late);
  }
});

test("the manual's way to restore a backup works over a killed writer's log, and keeps that", async (context) => {
  const { ok, holdOpen, leafCount } = withLog(context);
  ok("merkle build log --live -o backup && seq 1000 4999 | merkle append log -");
  const kill = await holdOpen();
  ok("echo 5000 | merkle append log -");
  await kill();

  ok("merkle build backup --live -o log");
  assert.deepEqual(["log", "log.replaced"].map(leafCount), [1000, 5001]);
});

test("what a reader without the right to write leaves behind is named to the writer", (context) => {
  const { ok, refused, leafCount } = withLog(context);
  ok(`chmod 444 log && ${WITHOUT_PRIVILEGE} merkle prove log --index 0 && chmod 644 log`);
  const append = `echo 1000 | ${WITHOUT_PRIVILEGE} merkle append log -`;
  refused(append, /a reader who may not write to it left .*log-shm/);
  ok(`chmod 644 log-* && ${append}`);
  assert.equal(leafCount("log"), 1001);
});

test("a count past the log's end names the leaves that are missing", (context) => {
  const { refused } = withLog(context);
  refused("echo 1 | merkle append log - --expect-count 1002", /leaves 1000 and 1001 are missing/);
});

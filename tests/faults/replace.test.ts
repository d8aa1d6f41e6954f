// Replacing a file loses nothing, at whichever step a rival writer comes or a kill falls.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { workspace } from "../e2e/merkle.js";
import { pausable, type PausePoint } from "./paused.js";

const TYPES = "--types uint64,uint64";
const TREE = {
  write: "append file more.csv",
  rootOfList: `root --scheme positional ${TYPES}`,
  read: (name: string) => `inspect ${name} --json`,
};
const FROZEN = { ...TREE, name: "frozen file", build: `build --scheme positional ${TYPES}` };
const LOG = { ...TREE, name: "log", build: `${FROZEN.build} --live` };
const MAP = {
  name: "map",
  build: `sparse build ${TYPES}`,
  write: "sparse set file more.csv",
  rootOfList: `sparse root ${TYPES}`,
  read: (name: string) => `sparse prove ${name} --key 1 --key 1001 --key 2001`,
};
type Kind = typeof LOG;

const rows = (first: number, count: number) => Array.from({ length: count }, (_, i) => `${first + i},${i}\n`).join("");
const LISTS = { old: rows(0, 900), new: rows(1000, 70), more: rows(2000, 300) };

function withOldFile(context: TestContext, kind: Kind) {
  const { folder, merkle, write } = workspace(context);
  const contents = new Map<string, string>();
  for (const [name, list] of Object.entries(LISTS)) {
    write(`${name}.csv`, list);
    write("both.csv", name === "more" ? list : list + LISTS.more);
    contents.set(merkle(`${kind.rootOfList} both.csv`), `${name} and more`);
    contents.set(merkle(`${kind.rootOfList} ${name}.csv`), name);
  }
  merkle(`${kind.build} old.csv -o file`);
  const old = readFileSync(join(folder, "file"));

  return {
    merkle,
    start: pausable(context, folder),
    reset: () => {
      for (const name of readdirSync(folder).filter((name) => name.includes("file"))) rmSync(join(folder, name));
      writeFileSync(join(folder, "file"), old);
    },
    /** Which lists the file holds, once it has been checked. */
    contentOf: (name: string) => {
      if (!existsSync(join(folder, name))) return "nothing";
      return contents.get(/"root":"(\w+)"/.exec(merkle(kind.read(name)))![1]!) ?? "something else";
    },
  };
}

const REPLACEMENTS: [old: Kind, by: Kind][] = [
  [LOG, LOG],
  [LOG, FROZEN],
  [FROZEN, LOG],
  [MAP, MAP],
];

for (const [kind, by] of REPLACEMENTS) {
  const build = `${by.build} new.csv -o file`;
  const kept = (content: string) => (kind === FROZEN ? "nothing" : content);

  for (const [first, second] of [
    [build, kind.write],
    [kind.write, build],
  ] as const) {
    test(`on a ${kind.name}, \`${second}\` at each step of \`${first}\` goes before it or after it`, async (context) => {
      const { start, reset, contentOf } = withOldFile(context, kind);
      const seen = new Set<string>();

      /** Gives false if the first command has no such step. */
      const race = async (firstPause: number, secondPause: PausePoint) => {
        reset();
        const early = start(first, firstPause);
        if (!(await early.halted())) return false;
        const late = start(second, secondPause);
        await late.halted();
        early.resume();
        await early.halted();
        late.resume();

        const where = `step ${firstPause}, with the other paused at ${secondPause}`;
        const outcomes = await Promise.all([early.done, late.done]);
        const [built, written] = first === build ? outcomes : [outcomes[1], outcomes[0]];
        const content = contentOf("file");
        assert.equal(written.status, 0, `${where}: ${written.stderr}`);
        if (built.status !== 0) {
          // On a slow machine, `build` may tire of waiting.
          assert.match(built.stderr, /another program has it open/, where);
          assert.equal(content, "old and more", where);
          return true;
        }
        assert.ok(content === "new" || content === "new and more", `${where}: the file holds ${content}`);
        assert.equal(contentOf("file.replaced"), kept(content === "new" ? "old and more" : "old"), where);
        seen.add(content);
        return true;
      };

      // At its first fsync, a writer is in the middle of its commit.
      let steps = 0;
      while ((await race(steps + 1, "fsync")) && (await race(steps + 1, "never"))) steps++;
      context.diagnostic(`${steps} steps`);
      assert.equal(seen.size, 2, "the pauses must fall both before and after the first command's turn");
    });
  }

  test(`a ${kind.name} outlives a kill at each step of \`${build}\`, and takes the next write`, async (context) => {
    const { merkle, start, reset, contentOf } = withOldFile(context, kind);
    const seen = new Set<string>();
    for (let step = 1; ; step++) {
      reset();
      // Killed as it closes, a writer leaves its write-ahead log behind.
      const writer = start(kind.write, kind === FROZEN ? "never" : "unlink");
      await writer.halted();
      writer.kill();
      await writer.done;

      const builder = start(build, step);
      if (!(await builder.halted())) break;
      builder.kill();
      await builder.done;

      const content = contentOf("file");
      assert.ok(content === "new" || content === "old and more", `step ${step}: the file holds ${content}`);
      if (content === "new") assert.equal(contentOf("file.replaced"), kept("old and more"), `step ${step}`);
      merkle(kind.write);
      seen.add(content);
    }
    assert.equal(seen.size, 2, "the kills must fall both before and after the rename");
  });
}

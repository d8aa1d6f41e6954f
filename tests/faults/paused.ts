// Runs `merkle` under pause.c, which stops it at a chosen step.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import type { TestContext } from "node:test";
import { PROJECT, temporaryFolder } from "../../ts/test/support.js";
import { MERKLE } from "../e2e/merkle.js";

/** A step's number from 1, a function's name, or "never". */
export type PausePoint = number | string;

/** Compiles pause.c, and gives a way to start commands with it in `folder`. */
export function pausable(context: TestContext, folder: string) {
  const library = join(temporaryFolder(context), "pause.so");
  const flags = ["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror"];
  execFileSync("cc", [...flags, "-o", library, join(PROJECT, "tests/faults/pause.c"), "-ldl"]);

  return (words: string, pauseAt: PausePoint) => {
    const env = { ...process.env, LD_PRELOAD: library, PAUSE_AT: String(pauseAt) };
    const child = spawn(MERKLE, words.split(" "), { cwd: folder, env, stdio: ["ignore", "ignore", "pipe", "pipe"] });
    const channel = (child.stdio[3] as Duplex).on("error", () => undefined);
    let stderr = "";
    child.stderr!.on("data", (chunk: Buffer) => (stderr += chunk.toString()));
    const done = once(child, "close").then(() => ({ status: child.exitCode, stderr }));

    return {
      done,
      /** Waits until it is paused, is waiting for a rival, or has ended. Gives false if it has ended. */
      halted: () =>
        new Promise<boolean>((resolve) => {
          channel.once("data", () => {
            resolve(true);
          });
          void done.then(() => {
            resolve(false);
          });
        }),
      resume: () => channel.resume().write("r"),
      kill: () => child.kill("SIGKILL"),
    };
  };
}

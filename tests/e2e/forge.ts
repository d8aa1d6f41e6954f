// Contracts as forge builds them, under foundry.toml's settings.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Abi, Hex } from "viem";
import type { Artifact } from "../../ts/test/solc.js";
import { PROJECT } from "../../ts/test/support.js";

/** A contract that forge has built in `project`, from a file of the same name. */
export function readArtifact(project: string, name: string): Artifact {
  const json = readFileSync(join(project, `contracts/out/${name}.sol/${name}.json`), "utf8");
  const { abi, bytecode } = JSON.parse(json) as { abi: Abi; bytecode: { object: Hex } };
  return { abi, bytecode: bytecode.object };
}

export function buildWithForge(path: string): Artifact {
  execFileSync(join(PROJECT, "scripts/forge"), ["build", path]);
  return readArtifact(PROJECT, basename(path, ".sol"));
}

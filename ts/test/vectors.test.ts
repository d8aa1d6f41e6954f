import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PROJECT } from "./support.js";
import { checkList, listsOf, type VectorFiles } from "./vector-checks.js";

const FOLDER = join(PROJECT, "vectors");

const files: VectorFiles = {};
for (const name of readdirSync(FOLDER).filter((name) => name.endsWith(".json"))) {
  files[name] = JSON.parse(readFileSync(join(FOLDER, name), "utf8")) as VectorFiles[string];
}

for (const name of listsOf(files)) {
  test(name, () => {
    checkList(files, name);
  });
}

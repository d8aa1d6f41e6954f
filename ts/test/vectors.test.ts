import { test } from "node:test";
import { readVectors } from "./support.js";
import { checkList, listsOf } from "./vector-checks.js";

const files = readVectors();

for (const name of listsOf(files)) {
  test(name, () => {
    checkList(files, name);
  });
}

// Compiles Solidity with npm's solc, for chain-check's own contracts and for the peers alike.
// Reads {nodeModules, settings, sources: {path: text}} on stdin, and prints {contract: runtime code}.
// An import is read from the current directory if it lies under contracts/, and else from nodeModules.
const { readFileSync } = require("node:fs");
const { basename, join } = require("node:path");
const { json } = require("node:stream/consumers");

json(process.stdin).then(({ nodeModules, settings, sources }) => {
  const paths = Object.keys(sources);
  const forEachPath = (value) => Object.fromEntries(paths.map((path) => [path, value(path)]));
  const input = {
    language: "Solidity",
    sources: forEachPath((path) => ({ content: sources[path] })),
    settings: {
      ...settings,
      // Without the hash of the sources, a changed comment leaves the code as it was.
      metadata: { appendCBOR: false },
      outputSelection: forEachPath(() => ({ "*": ["evm.deployedBytecode.object"] })),
    },
  };
  const read = (path) => ({
    contents: readFileSync(path.startsWith("contracts/") ? path : join(nodeModules, path), "utf8"),
  });
  const output = JSON.parse(require(join(nodeModules, "solc")).compile(JSON.stringify(input), { import: read }));

  const errors = (output.errors ?? []).filter((error) => error.severity === "error");
  if (errors.length > 0) {
    console.error(errors.map((error) => error.formattedMessage).join("\n"));
    process.exitCode = 1;
    return;
  }
  const code = paths.map((path) => {
    const name = basename(path, ".sol");
    return [name, `0x${output.contracts[path][name].evm.deployedBytecode.object}`];
  });
  console.log(JSON.stringify(Object.fromEntries(code)));
});

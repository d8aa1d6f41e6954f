// Lists what the Solidity libraries and examples offer to other contracts, from solc's syntax tree.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

interface Node {
  nodeType: string;
  /** `start:length:file`, in bytes. */
  src: string;
  name?: string;
  visibility?: string;
  contractKind?: string;
  nodes?: Node[];
  kind?: string;
  stateMutability?: string;
  mutability?: string;
  typeName?: Node;
  members?: Node[];
  parameters?: { parameters: Node[] };
  returnParameters?: { parameters: Node[] };
}

interface Output {
  errors?: { formattedMessage: string }[];
  sources: Record<string, { ast: { nodes: Node[] } }>;
}

function parse(source: Buffer): Node[] {
  const solc = createRequire(import.meta.url)("solc") as { compile(input: string): string };
  const settings = { stopAfter: "parsing", outputSelection: { "*": { "": ["ast"] } } };
  const input = { language: "Solidity", sources: { file: { content: source.toString() } }, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input))) as Output;
  assert.equal(output.errors?.[0]?.formattedMessage, undefined);
  return output.sources.file!.ast.nodes;
}

function textOf(node: Node, source: Buffer): string {
  const [start = 0, length = 0] = node.src.split(":").map(Number);
  return source.toString("utf8", start, start + length).replace(/\s+/g, " ");
}

/** A member as a caller sees it, or nothing if no caller can. Parameters have names, since calls may use them. */
function signatureOf(member: Node, source: Buffer): string | undefined {
  if (member.visibility === "private") return undefined;

  const name = member.name ?? "";
  const list = (nodes: Node[] = []) => nodes.map((node) => textOf(node, source)).join(", ");
  const parameters = list(member.parameters?.parameters);
  switch (member.nodeType) {
    case "FunctionDefinition": {
      const returns = list(member.returnParameters?.parameters.map((node) => node.typeName!));
      const modifiers = [member.visibility, member.stateMutability].join(" ").trim();
      return `${member.kind!} ${name}(${parameters}) ${modifiers} returns (${returns})`;
    }
    case "StructDefinition":
      return `struct ${name} { ${list(member.members)} }`;
    case "ErrorDefinition":
      return `error ${name}(${parameters})`;
    case "EventDefinition":
      return `event ${name}(${parameters})`;
    case "VariableDeclaration":
      return `${textOf(member.typeName!, source)} ${member.visibility!} ${member.mutability!} ${name}`;
    default:
      return undefined;
  }
}

/** What the npm package ships. */
export const PACKAGED_FOLDERS = ["contracts/src/examples", "contracts/src/libraries"];
/** What comes only with the repository: the import paths of `forge install`, and the airdrop. */
const OTHER_FOLDERS = ["contracts/src/contracts/src/libraries", "examples/airdrop/script", "examples/airdrop/src"];

/** The files that a contract may import from the checkout at `root`. */
function solidityFiles(root: string): string[] {
  const folders = [...PACKAGED_FOLDERS, ...OTHER_FOLDERS].filter((folder) => existsSync(join(root, folder)));
  return folders.flatMap((folder) => {
    const names = readdirSync(join(root, folder)).filter((name) => name.endsWith(".sol"));
    return names.sort().map((name) => `${folder}/${name}`);
  });
}

/** One line for each pragma, contract and member, after its file's path. */
export function signaturesIn(root: string): string[] {
  const lines = [];
  for (const path of solidityFiles(root)) {
    const source = readFileSync(join(root, path));
    for (const node of parse(source)) {
      if (node.nodeType === "PragmaDirective") lines.push(`${path} ${textOf(node, source)}`);
      if (node.nodeType !== "ContractDefinition") continue;

      lines.push(`${path} ${node.contractKind!} ${node.name!}`);
      for (const member of node.nodes!) {
        const signature = signatureOf(member, source);
        if (signature !== undefined) lines.push(`${path} ${node.name!}: ${signature}`);
      }
    }
  }
  return lines;
}

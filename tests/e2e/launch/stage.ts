// A node with a token on it, and `chain-check` at work against contracts there.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { MerkleTree } from "merkletreejs";
import { encodePacked, getAddress, keccak256, parseEther, toHex, type Abi, type Address, type Hex } from "viem";
import { connect } from "../../../ts/test/anvil.js";
import type { Artifact } from "../../../ts/test/solc.js";
import { PROJECT } from "../../../ts/test/support.js";
import { CHAIN_CHECK, ENVIRONMENT, workspace } from "../merkle.js";

export const UNISWAP_CLAIM = "claim(uint256 index,address account,uint256 amount,bytes32[] merkleProof)";
export const UNISWAP_TREE = "--scheme uniswap --types uint256,address,uint256";

export interface Claim {
  index: bigint;
  account: Address;
  amount: bigint;
}

interface Run {
  status: unknown;
  stdout: string;
  stderr: string;
}

interface Group {
  reason: string;
  count: number;
  total: string | null;
  rows: number[];
}

/** What `--json` prints. */
export interface Report {
  ok: boolean;
  accepted: number;
  rejected: number;
  replayed: number;
  refusals: Group[];
  acceptedForgeries: { row: number; forgery: string }[];
  paidTwice: number[];
  stolen: number[];
  listTotal: string | null;
  paid: { asset: string; total: string; elsewhere: string }[];
  mispaid: Group[];
  contractRoot: Hex | null;
  contractLeaf?: Hex;
  causes: { kind: string; advice: string }[];
  warnings: string[];
  gas: { mean: number; max: number; total: number } | null;
}

/** Asserts that the run failed for one cause. */
export function assertCause({ ok, causes }: Report, kind: string, advice: RegExp) {
  assert.deepEqual([ok, causes.map((cause) => cause.kind)], [false, [kind]], JSON.stringify(causes));
  assert.match(causes[0]!.advice, advice);
}

export const reasonsAndRows = (groups: Group[]) => groups.map(({ reason, rows }) => [reason, rows]);

export function uniswapArtifact(name: string): Artifact {
  const path = join(PROJECT, `node_modules/@uniswap/merkle-distributor/build/${name}.json`);
  const { abi, bytecode } = JSON.parse(readFileSync(path, "utf8")) as { abi: Abi; bytecode: string };
  return { abi, bytecode: `0x${bytecode}` };
}

export const madeUpClaims = (count: number): Claim[] =>
  Array.from({ length: count }, (_, row) => ({
    index: BigInt(row),
    account: getAddress(keccak256(toHex(row)).slice(0, 42)),
    amount: BigInt(100 * (row + 1)),
  }));

export const total = (claims: Claim[]) => claims.reduce((sum, { amount }) => sum + amount, 0n);

const toCsv = (claims: Claim[]) =>
  `index,account,amount\n${claims.map(({ index, account, amount }) => `${index},${account},${amount}\n`).join("")}`;

/** The tree of Uniswap's distributor, as merkletreejs builds it. */
export function uniswapTree(claims: Claim[]) {
  const leaves = claims.map(({ index, account, amount }) =>
    keccak256(encodePacked(["uint256", "address", "uint256"], [index, account, amount])),
  );
  const tree = new MerkleTree(leaves, keccak256, { sort: true });
  return { root: tree.getHexRoot() as Hex, proof: (row: number) => tree.getHexProof(leaves[row]!) as Hex[] };
}

export async function stage(context: TestContext) {
  const node = await connect(context);
  const files = workspace(context);
  const erc20 = uniswapArtifact("TestERC20");
  const token = await node.deploy(erc20, ["Token", "TKN", 0n]);

  const fund = (holder: Address, amount: bigint) =>
    node.receipt(
      node.client.writeContract({ ...erc20, address: token, functionName: "setBalance", args: [holder, amount] }),
    );

  /** Deploys a contract that takes a token and a root, and gives it `funds`. */
  const launch = async (artifact: Artifact, root: Hex, funds: bigint) => {
    const address = await node.deploy(artifact, [token, root]);
    await fund(address, funds);
    return address;
  };

  /** Does not block, so that a server in this process can answer it. */
  const chainCheck = (...words: string[]) =>
    new Promise<Run>((resolve) => {
      // A check of the user's contract must need no anvil of its own.
      const env = words.includes("--to") ? { PATH: files.folder } : ENVIRONMENT;
      execFile(CHAIN_CHECK, words, { cwd: files.folder, env }, (error, stdout, stderr) => {
        resolve({ status: error ? error.code : 0, stdout, stderr });
      });
    });

  /** Checks the file `tree` against a contract. */
  const check = (to: Address, call: string, ...flags: string[]) =>
    chainCheck("tree", "--rpc-url", node.url, "--timeout", "120", "--to", to, "--call", call, ...flags);

  const report = async (to: Address, call: string, ...flags: string[]) => {
    const { status, stdout, stderr } = await check(to, call, "--json", ...flags);
    assert.ok(stdout, stderr);
    const parsed = JSON.parse(stdout) as Report;
    assert.equal(status, parsed.ok ? 0 : 1);
    return parsed;
  };

  /** Writes `list.csv`, builds the file `tree` from it, and gives the root. */
  const build = (claims: Claim[], options = UNISWAP_TREE) => {
    files.write("list.csv", toCsv(claims));
    return files.merkle(`build list.csv ${options} -o tree`) as Hex;
  };
  return { ...node, ...files, token, fund, launch, chainCheck, check, report, build };
}

/**
 * What the manual's launch takes for granted: Uniswap's distributor, funded for samples/airdrop.csv.
 * Gives the shell line that sets `$RPC` and `$DISTRIBUTOR`.
 */
export async function launchOfTheManual(context: TestContext): Promise<string> {
  const { url, launch, read } = await stage(context);
  // The sample is in the order of its addresses, so a row's rank is its number.
  const claims = read("samples/airdrop.csv")
    .trim()
    .split("\n")
    .slice(1)
    .map((line, row) => {
      const [account, amount] = line.split(",");
      return { index: BigInt(row), account: account as Address, amount: parseEther(amount!) };
    });
  const distributor = await launch(uniswapArtifact("MerkleDistributor"), uniswapTree(claims).root, total(claims));
  return `RPC=${url} DISTRIBUTOR=${distributor};`;
}

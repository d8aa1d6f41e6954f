// What an address can claim. The root and the leaf count come from the contract, and the site's files are not trusted.

import { lookup } from "evm-merkle";
import {
  BaseError,
  ContractFunctionRevertedError,
  ContractFunctionZeroDataError,
  erc20Abi,
  formatUnits,
  getAddress,
  isAddress,
  type Address,
} from "viem";
import { chain, distributor, node } from "./site.js";
import type { Row, State } from "./state.js";

export async function check(text: string): Promise<State> {
  if (!isAddress(text)) return { is: "not-an-address" };
  try {
    if ((await node.getChainId()) !== chain.id) return { is: "no-contract" };
    return await checkAccount(getAddress(text));
  } catch (error) {
    console.error(error);
    return { is: isRefusal(error) ? "no-contract" : "no-node" };
  }
}

/** Whether the node answered, and it was the call that failed. */
export function isRefusal(error: unknown): boolean {
  const refuses = (cause: unknown) =>
    cause instanceof ContractFunctionRevertedError || cause instanceof ContractFunctionZeroDataError;
  return error instanceof BaseError && error.walk(refuses) !== null;
}

async function checkAccount(account: Address): Promise<State> {
  const [root, leafCount, deadline, token, block] = await Promise.all([
    node.readContract({ ...distributor, functionName: "ROOT" }),
    node.readContract({ ...distributor, functionName: "LEAF_COUNT" }),
    node.readContract({ ...distributor, functionName: "DEADLINE" }),
    node.readContract({ ...distributor, functionName: "TOKEN" }),
    node.getBlock(),
  ]);

  const result = await lookup(account, {
    url: new URL("shards/", location.href),
    scheme: "positional",
    types: ["address", "uint256"],
    root,
    leafCount,
    signal: AbortSignal.timeout(30_000),
  });
  if (result.status === "missing") return { is: "not-listed" };
  if (result.status === "tampered") return { is: "tampered" };
  if (result.status === "request-failed") return { is: "no-files" };

  const listed = result.proofs.map(({ index, values, proof }) => ({ index: BigInt(index), amount: values[1], proof }));
  const rows = await unclaimed(listed);
  if (rows.length === 0) return { is: "already-claimed", total: await formatTotal(listed, token) };

  const total = await formatTotal(rows, token);
  // The chain's clock decides, not the visitor's.
  if (block.timestamp >= deadline) return { is: "expired", total, deadline: formatTime(deadline) };
  return { is: "claimable", offer: { account, rows, total }, deadline: formatTime(deadline) };
}

async function unclaimed(rows: readonly Row[]): Promise<Row[]> {
  const claimed = await Promise.all(
    rows.map(({ index }) => node.readContract({ ...distributor, functionName: "isClaimed", args: [index] })),
  );
  return rows.filter((_, i) => !claimed[i]);
}

async function formatTotal(rows: readonly Row[], token: Address): Promise<string> {
  const total = rows.reduce((sum, { amount }) => sum + amount, 0n);
  const erc20 = { address: token, abi: erc20Abi };

  // ERC-20 makes both optional, and some old tokens give their symbol as bytes32.
  const symbol = await node.readContract({ ...erc20, functionName: "symbol" }).catch(() => "tokens");
  try {
    return `${group(formatUnits(total, await node.readContract({ ...erc20, functionName: "decimals" })))} ${symbol}`;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return `${group(total.toString())} base units`;
  }
}

/** Puts commas in a decimal number, and keeps every digit. */
function group(number: string): string {
  return number.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString("en"));
}

function formatTime(seconds: bigint): string {
  const day = { year: "numeric", month: "long", day: "numeric" } as const;
  const time = { hour: "numeric", minute: "2-digit", timeZoneName: "short" } as const;
  return new Date(Number(seconds) * 1000).toLocaleString("en", { ...day, ...time });
}

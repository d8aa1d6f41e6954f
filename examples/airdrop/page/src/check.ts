// What an address can claim. The root and the leaf count come from the contract, and the site's files are not trusted.

import { lookup } from "evm-merkle";
import { erc20Abi, formatUnits, getAddress, isAddress, type Address } from "viem";
import { isClaimed, isRefusal } from "./node.js";
import { chain, distributor, node } from "./site.js";
import type { Row, State } from "./state.js";

/** Words with dots between them, such as alice.eth. */
const NAME = /^[^\s.]+(\.[^\s.]+)+$/;

export async function check(text: string): Promise<State> {
  const account = readAddress(text);
  if (!account) return { is: NAME.test(text) ? "a-name" : "not-an-address" };
  try {
    if ((await node.getChainId()) !== chain.id) return { is: "no-contract" };
    return await checkAccount(account);
  } catch (error) {
    console.error(error);
    return { is: isRefusal(error) ? "no-contract" : "no-node" };
  }
}

/** Only mixed case is a checksum. An address in capitals has none, like one in lower case. */
function readAddress(text: string): Address | undefined {
  const digits = /^0x(.*)$/i.exec(text)?.[1] ?? "";
  const address = `0x${digits === digits.toUpperCase() ? digits.toLowerCase() : digits}`;
  return isAddress(address) ? getAddress(address) : undefined;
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
  const claimed = await Promise.all(rows.map(({ index }) => isClaimed(index)));
  return rows.filter((_, i) => !claimed[i]);
}

async function formatTotal(rows: readonly Row[], token: Address): Promise<string> {
  const total = rows.reduce((sum, { amount }) => sum + amount, 0n);
  const erc20 = { address: token, abi: erc20Abi };

  // ERC-20 makes both optional, and some old tokens give their symbol as bytes32.
  const [symbol, decimals] = await Promise.all([
    unlessRefused(node.readContract({ ...erc20, functionName: "symbol" })),
    unlessRefused(node.readContract({ ...erc20, functionName: "decimals" })),
  ]);
  if (decimals === undefined) return `${group(total.toString())} base units`;
  return `${group(formatUnits(total, decimals))} ${symbol ?? "tokens"}`;
}

/** Nothing if the contract has no answer. A failure of the node still throws. */
async function unlessRefused<Result>(call: Promise<Result>): Promise<Result | undefined> {
  try {
    return await call;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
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

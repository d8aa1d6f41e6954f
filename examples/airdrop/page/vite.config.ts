import { isAddress, type Chain } from "viem";
import * as chains from "viem/chains";
import { defineConfig } from "vite";

/** What the page is built for. All of it ends up in the published files. */
export interface Site {
  readonly chain: Pick<Chain, "id" | "name" | "nativeCurrency" | "rpcUrls">;
  readonly distributor: `0x${string}`;
}

function readSite(): Site {
  const { PAGE_CHAIN = "", PAGE_RPC = "", PAGE_DISTRIBUTOR = "" } = process.env;
  const chain = (chains as Record<string, unknown>)[PAGE_CHAIN] as Chain | undefined;
  if (!chain) throw new Error("set PAGE_CHAIN to a name in viem/chains, such as anvil, mainnet or flare");
  if (!/^https?:\/\/./.test(PAGE_RPC)) throw new Error("set PAGE_RPC to a node's URL that every visitor may see");
  if (!isAddress(PAGE_DISTRIBUTOR)) throw new Error("set PAGE_DISTRIBUTOR to the distributor's address");

  const { id, name, nativeCurrency } = chain;
  const rpcUrls = { default: { http: [PAGE_RPC] } };
  return { chain: { id, name, nativeCurrency, rpcUrls }, distributor: PAGE_DISTRIBUTOR };
}

export default defineConfig({
  // Relative links, so that the page works in any folder of any static host.
  base: "./",
  // A shard that is missing must be a 404, not a copy of the page.
  appType: "mpa",
  define: { SITE: JSON.stringify(readSite()) },
  resolve: { tsconfigPaths: true },
});

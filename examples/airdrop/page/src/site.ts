import { createPublicClient, http, parseAbi } from "viem";
import type { Site } from "../vite.config.js";

/** Filled in when the page is built. */
declare const SITE: Site;

export const chain = SITE.chain;

/** Every read goes to the page's own node, so that an address can be checked without a wallet. */
export const node = createPublicClient({ chain, transport: http(), pollingInterval: 1000, ccipRead: false });

export const distributor = {
  address: SITE.distributor,
  abi: parseAbi([
    "function TOKEN() view returns (address)",
    "function ROOT() view returns (bytes32)",
    "function LEAF_COUNT() view returns (uint256)",
    "function DEADLINE() view returns (uint256)",
    "function isClaimed(uint256 index) view returns (bool)",
    "function claim(uint256 index, address account, uint256 amount, bytes32[] proof)",
  ]),
} as const;

// The wallets that are installed in this browser.

import type { EIP1193Provider } from "viem";

export interface InstalledWallet {
  readonly id: string;
  /** The wallet's own words, so only ever shown as text. */
  readonly name: string;
  readonly provider: EIP1193Provider;
}

declare global {
  interface Window {
    ethereum?: EIP1193Provider;
  }
  interface WindowEventMap {
    "eip6963:announceProvider": CustomEvent<{ info: { uuid: string; name: string }; provider: EIP1193Provider }>;
  }
}

const announced = new Map<string, InstalledWallet>();

/** Asks each wallet to announce itself, by EIP-6963. One that loads after the page still does. */
export function discoverWallets(onFound: () => void): void {
  window.addEventListener("eip6963:announceProvider", ({ detail: { info, provider } }) => {
    announced.set(info.uuid, { id: info.uuid, name: info.name, provider });
    onFound();
  });
  window.dispatchEvent(new Event("eip6963:requestProvider"));
}

/** Those that have announced themselves, and then `window.ethereum`, which is all that an older wallet sets. */
export function installedWallets(): InstalledWallet[] {
  const wallets = [...announced.values()];
  const { ethereum } = window;
  if (ethereum && !wallets.some(({ provider }) => provider === ethereum)) {
    wallets.push({ id: "window.ethereum", name: "The browser's default wallet", provider: ethereum });
  }
  return wallets;
}

// The wallets that visitors bring.

import assert from "node:assert/strict";
import { keccak256 } from "viem";
import { ALICE, AMOUNT, OFFER, PAID, SENDER, type Stage } from "../stage.js";
import { visit } from "../visitor.js";
import { announce, REJECTED, UNKNOWN_CHAIN, Wallet } from "../wallet.js";

const WRONG_NETWORK = "Your wallet is on the wrong network";
const UNKNOWN_NETWORK = "Your wallet may not have Anvil";
const [SWITCH, ADD] = ["Switch to Anvil and claim", "Add Anvil and claim"];

export async function walletScenarios({ scenario, anvil, rpcUrl, balanceOf, browser, pageUrl }: Stage) {
  await scenario("the wallet is on the wrong network", async ({ press, sees, wallet, isOffered }) => {
    wallet.chainId = 1;
    await isOffered();
    await press("Claim");
    await sees(WRONG_NETWORK, SWITCH);
    assert.equal(wallet.sent, 0);

    await press(SWITCH);
    await sees(PAID);
  });

  await scenario("the wallet rejects, fails, and then agrees", async ({ press, sees, wallet, isOffered }) => {
    wallet.refusals.set("eth_requestAccounts", REJECTED);
    await press("Connect wallet");
    await sees("Your wallet was not connected");
    wallet.refusals.clear();

    await isOffered();
    wallet.refusals.set("eth_sendTransaction", REJECTED);
    await press("Claim");
    await sees("You rejected the request", "Try again");

    wallet.refusals.set("eth_sendTransaction", { code: -32003, message: "<b>insufficient funds</b> for gas" });
    await press("Try again");
    assert.match(await sees("Your wallet could not do that", "Try again"), /<b>insufficient funds<\/b>/);
    assert.equal(await balanceOf(ALICE), 0n);

    wallet.refusals.clear();
    await press("Try again");
    await sees(PAID);
  });

  await scenario("the wallet sends something else", async ({ press, sees, wallet, isOffered }) => {
    wallet.beforeSending = () => Promise.resolve({ from: ALICE, to: ALICE });
    await isOffered();
    await press("Claim");
    await sees("The claim did not go through", "Try again");
  });

  await scenario("there is no wallet", async ({ context }) => {
    const { check, press, sees } = await visit(context, browser, pageUrl);
    await press("Connect wallet");
    await sees("No wallet found");
    await check(ALICE);
    await sees(OFFER, "Claim");
    await press("Claim");
    await sees("No wallet found");
  });

  // Some wallets put 4902 inside another error.
  const wrapped = { code: -32603, message: "Internal error", data: { originalError: UNKNOWN_CHAIN } };
  for (const error of [UNKNOWN_CHAIN, wrapped]) {
    await scenario(`the wallet lacks the chain, and says ${error.code}`, async ({ press, sees, wallet, isOffered }) => {
      wallet.knowOnlyMainnet(error);
      await isOffered();
      await press("Claim");
      await press(SWITCH);
      assert.ok((await sees(UNKNOWN_NETWORK, ADD)).includes(rpcUrl));
      assert.deepEqual(wallet.added, []);

      await press(ADD);
      await sees(PAID);
      const nativeCurrency = { name: "Ether", symbol: "ETH", decimals: 18 };
      assert.deepEqual(wallet.added, [{ chainId: "0x7a69", chainName: "Anvil", nativeCurrency, rpcUrls: [rpcUrl] }]);
    });
  }

  await scenario(
    "the chain is not added, by choice and then by a fault",
    async ({ press, sees, wallet, isOffered }) => {
      wallet.knowOnlyMainnet(UNKNOWN_CHAIN);
      await isOffered();
      wallet.refusals.set("wallet_addEthereumChain", REJECTED);
      for (const button of ["Claim", SWITCH, ADD]) await press(button);
      await sees("You rejected the request", "Try again");

      wallet.refusals.set("wallet_addEthereumChain", { code: 4200, message: "Unsupported method" });
      for (const button of ["Try again", SWITCH, ADD]) await press(button);
      assert.match(await sees("Your wallet could not add Anvil", "Try again"), /chain 31337, currency ETH/);

      wallet.chainId = anvil.chain.id;
      await press("Try again");
      await sees(PAID);
    },
  );

  await scenario("a Safe pays, though its hash is never mined", async ({ press, sees, wallet, isOffered }) => {
    wallet.hashFor = keccak256;
    await anvil.setAutomine(false);
    await isOffered();
    await press("Claim");
    await sees("Claim sent");
    await anvil.mine({ blocks: 1 });
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
  });

  await scenario("a Safe's owners take their time", async ({ page, press, sees, wallet, isOffered }) => {
    await page.clock.install();
    wallet.hashFor = keccak256;
    await anvil.setAutomine(false);
    await isOffered();
    await press("Claim");
    await sees("Claim sent");
    await page.clock.fastForward("10:00");
    assert.match(await sees("Claim sent, but not yet confirmed"), /Safe/);

    await anvil.mine({ blocks: 1 });
    await press("Check");
    await sees("Already claimed");
  });

  await scenario("someone else sends the claim first", async ({ press, sees, wallet, isOffered }) => {
    wallet.beforeSending = async (transaction) => {
      await anvil.request({ method: "eth_sendTransaction", params: [{ ...transaction, from: SENDER }] });
      return { ...transaction, gas: "0x30000" };
    };
    await isOffered();
    await press("Claim");
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
  });

  await scenario("the visitor chooses among several wallets", async ({ page, press, sees, wallet }) => {
    const [early, late] = [
      new Wallet("0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC", rpcUrl),
      new Wallet(SENDER, rpcUrl),
    ];
    await announce(page, early, "<b>Early</b>", "before the page");
    await page.reload();
    const menu = page.getByLabel("Your wallet");
    await menu.selectOption({ label: "The browser's default wallet" });
    await announce(page, late, "Late", "now");
    const names = await menu.getByRole("option").allInnerTexts();
    assert.deepEqual(names, ["<b>Early</b>", "Late", "The browser's default wallet"]);

    await press("Connect wallet");
    await sees(OFFER, "Claim");
    await menu.selectOption({ label: "<b>Early</b>" });
    await press("Connect wallet");
    await sees("You can claim 400 DEMO", "Claim");
    await menu.selectOption({ label: "Late" });
    await press("Claim");
    await sees("Claimed 400 DEMO");
    assert.deepEqual([wallet.sent, early.sent, late.sent], [0, 0, 1]);
  });

  await scenario("one wallet needs no menu, with or without window.ethereum", async ({ context, wallet }) => {
    const { page, press, sees } = await visit(context, browser, pageUrl);
    await announce(page, wallet, "Only", "now");
    await press("Connect wallet");
    await sees(OFFER, "Claim");

    await page.evaluate(`addEventListener("eip6963:announceProvider", ({ detail }) => (window.ethereum = detail.provider));
      dispatchEvent(new Event("eip6963:requestProvider"));`);
    await press("Claim");
    await sees(PAID);
    assert.equal(await page.getByLabel("Your wallet").isVisible(), false);
  });
}

// What an address is offered and paid.

import assert from "node:assert/strict";
import { concat, keccak256, parseEther, toHex } from "viem";
import { ALICE, AMOUNT, DISTRIBUTOR, OFFER, PAID, SENDER, TOKEN, type Stage } from "../stage.js";

const DAY = 24 * 60 * 60;

export async function claimScenarios({ scenario, anvil, deploy, distributor, balanceOf, publish }: Stage) {
  await scenario("an address is checked and paid, from the keyboard alone", async ({ page, sees, widens }) => {
    await page.keyboard.type(` ${ALICE.toLowerCase()}\n`);
    assert.match(await sees(OFFER, "Claim"), new RegExp(`verified.*Claim before .*${ALICE}`, "s"));
    for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
    assert.equal(await page.evaluate("document.activeElement.role"), "status");

    for (const key of ["Shift+Tab", "Shift+Tab", "Enter"]) await page.keyboard.press(key);
    assert.match(await sees("Already claimed"), /1,250\.5 DEMO/);
    await widens();
  });

  await scenario("a wallet gives the address, and a claim waits for its block", async ({ press, sees, wallet }) => {
    await press("Connect wallet");
    await sees(OFFER, "Claim");

    await anvil.setAutomine(false);
    wallet.beforeSending = async (transaction) => {
      await sees("Continue in your wallet");
      return transaction;
    };
    await press("Claim");
    await sees("Claim sent");
    await anvil.mine({ blocks: 1 });
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
  });

  await scenario("one wallet may claim for another address", async ({ check, press, sees }) => {
    const other = "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC";
    await check(other);
    await press("Claim");
    await sees("Claimed 400 DEMO");
    assert.deepEqual([await balanceOf(other), await balanceOf(ALICE)], [parseEther("400"), 0n]);
  });

  await scenario("an address on two rows is paid for both", async ({ check, press, sees, wallet }) => {
    const root = publish(`${ALICE},1\n${SENDER},2\n${ALICE},0.5\n`);
    const { timestamp } = await anvil.getBlock();
    // The terms are immutables, so this gives the page's distributor another list.
    const other = await deploy(distributor, [TOKEN, root, 3, timestamp + BigInt(DAY), SENDER]);
    await anvil.setCode({ address: DISTRIBUTOR, bytecode: (await anvil.getCode({ address: other }))! });

    await check(ALICE);
    assert.match(await sees("You can claim 1.5 DEMO", "Claim"), /2 transactions/);
    await press("Claim");
    await sees("Claimed 1.5 DEMO");
    assert.deepEqual([await balanceOf(ALICE), wallet.sent], [parseEther("1.5"), 2]);
  });

  await scenario("not listed, and not an address", async ({ page, check, sees, isOffered }) => {
    await check(SENDER);
    await sees("This address is not on the list");
    for (const text of ["", "0x7099...79C8", ALICE.slice(0, -1), `${ALICE}0`, ALICE.replace("C5", "c5")]) {
      await check(text);
      await sees("That is not an address");
    }

    await isOffered();
    await page.keyboard.press("Backspace");
    assert.equal((await page.getByRole("status").innerText()).trim(), "");
    assert.equal(await page.getByRole("button").count(), 2);
  });

  await scenario("the deadline passes while the page is open", async ({ press, sees, wallet, isOffered }) => {
    await anvil.mine({ blocks: 2, interval: 14 * DAY });
    await isOffered();
    await anvil.mine({ blocks: 2, interval: 2 * DAY });
    await press("Claim");
    assert.match(await sees("This airdrop has ended"), /1,250\.5 DEMO/);
    assert.equal(wallet.sent, 0);
  });

  await scenario("the distributor is short of tokens", async ({ press, sees, wallet, isOffered }) => {
    // An ERC20 of OpenZeppelin's keeps its balances in slot 0.
    const slot = keccak256(concat([toHex(BigInt(DISTRIBUTOR), { size: 32 }), toHex(0, { size: 32 })]));
    await anvil.setStorageAt({ address: TOKEN, index: slot, value: toHex(AMOUNT - 1n, { size: 32 }) });
    await isOffered();
    await press("Claim");
    await sees("The claim would fail, so it was not sent");
    assert.equal(wallet.sent, 0);
  });

  await scenario("an address in capitals is accepted, and a name is not looked up", async ({ check, sees }) => {
    for (const [prefix, name] of [
      ["0x", "alice.eth"],
      ["0X", "pay.Álice.cb.id"],
    ] as const) {
      await check(prefix + ALICE.slice(2).toUpperCase());
      assert.match(await sees(OFFER, "Claim"), new RegExp(ALICE));
      await check(name);
      await sees("Names are not looked up");
    }
  });
}

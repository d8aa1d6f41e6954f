// The airdrop example, from its README's commands to a changed balance, and through each state of its page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { parseEther } from "viem";
import { claimScenarios } from "./scenarios/claims.js";
import { siteScenarios } from "./scenarios/site.js";
import { walletScenarios } from "./scenarios/wallets.js";
import { DISTRIBUTOR, setStage, TOKEN } from "./stage.js";

test("the airdrop example", { timeout: 900_000 }, async (suite) => {
  const stage = await setStage(suite);

  await suite.test("its commands rehearse, deploy and fund", async () => {
    assert.match(
      stage.output,
      new RegExp(
        `Deployed to: ${TOKEN}.*Distributor ${DISTRIBUTOR}.*after 1 step\n.*\nok: .*Distributor ${DISTRIBUTOR}`,
        "s",
      ),
    );
    assert.equal(await stage.balanceOf(DISTRIBUTOR), parseEther("4737.75"));
  });

  await claimScenarios(stage);
  await walletScenarios(stage);
  await siteScenarios(stage);
});

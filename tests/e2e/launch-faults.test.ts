// `chain-check --to` against contracts with one planted fault each. It must name the fault in its owner's terms.

import assert from "node:assert/strict";
import { test } from "node:test";
import { toFunctionSelector } from "viem";
import { compilePlanted } from "./launch/planted.js";
import { assertCause, madeUpClaims, stage, total, UNISWAP_CLAIM } from "./launch/stage.js";

const PLANTED = compilePlanted();
const CLAIMS = madeUpClaims(9);

test("distributors", async (context) => {
  const { build, launch, report, check, deploy, token, write } = await stage(context);
  const root = build(CLAIMS);
  // No funds are to spare, so a replay after the last claim has nothing to take.
  const plant = (name: keyof typeof PLANTED, funds = total(CLAIMS)) => launch(PLANTED[name], root, funds);
  const rehearse = async (name: keyof typeof PLANTED) => report(await plant(name), UNISWAP_CLAIM, "--rehearse");

  await context.test("a sound one passes, and so does a cumulative one, whose replays succeed", async () => {
    for (const name of ["sound", "cumulative"] as const) {
      const { ok, accepted, warnings } = await rehearse(name);
      assert.deepEqual([ok, accepted, warnings], [true, 9, []], name);
    }
  });

  await context.test("another leaf encoding, with the root in the code or in storage", async () => {
    assertCause(await report(await plant("abiLeaf"), UNISWAP_CLAIM), "leaf", /hashes the row's values as --leaf abi\./);
    assertCause(await rehearse("doubleLeafRootInStorage"), "leaf", /as --leaf abi-double\./);
  });

  await context.test("no replay guard, whether it pays in tokens, in coin or in a ledger", async () => {
    const inCoin = await deploy(PLANTED.noGuardInCoin, [token, root], total(CLAIMS));
    for (const address of [await plant("noGuard"), await plant("noGuardInLedger"), inCoin]) {
      const found = await report(address, UNISWAP_CLAIM, "--rehearse");
      assertCause(found, "replay", /pays again.*Mark each claim/);
      assert.deepEqual([found.accepted, found.paidTwice[0]], [9, 0]);
    }
  });

  await context.test("no replay guard, and no funds to show it with", async () => {
    const { warnings } = await report(await plant("noGuard", 100n), UNISWAP_CLAIM, "--rehearse", "--sample", "1");
    assert.match(warnings.join(), /a replay of row 0 tries to pay again/);
  });

  await context.test("a guard that later claims wipe", async () => {
    assertCause(await rehearse("forgetfulGuard"), "replay", /pays again/);
  });

  await context.test("no proof check", async () => {
    const { status, stdout } = await check(await plant("noProofCheck"), UNISWAP_CLAIM);
    assert.match(stdout, /accepted forgery: row 0 with a changed sibling\n[^]*does not check the proof/);
    assert.equal(status, 1);
  });

  await context.test("an amount that the leaf leaves out", async () => {
    assertCause(await report(await plant("amountNotHashed"), UNISWAP_CLAIM), "unchecked", /can choose @amount/);
  });

  await context.test("msg.sender in the leaf", async () => {
    const [address, call] = [await plant("senderInLeaf"), "claim(uint256 index,uint256 amount,bytes32[] proof)"];
    assertCause(await report(address, call), "sender", /msg\.sender.*add --from account$/);
    const { ok, accepted, rejected } = await report(address, call, "--from", "account", "--rehearse");
    // A sibling, the whole proof, two values and the sender are forged in each row.
    assert.deepEqual([ok, accepted, rejected], [true, 9, 9 * 5]);
  });

  await context.test("a fee", async () => {
    const address = await plant("fee");
    assertCause(await report(address, UNISWAP_CLAIM), "unknown", /merkleRoot\(\) gives this tree's.*--value/);
    assert.ok((await report(address, UNISWAP_CLAIM, "--value", "7", "--rehearse")).ok);
  });

  await context.test("refusals are grouped by reason, and a contract's text stays text", async () => {
    const address = await plant("manyReasons");
    write("abi.json", JSON.stringify(PLANTED.manyReasons.abi));
    const groups = async (...flags: string[]) =>
      (await report(address, UNISWAP_CLAIM, ...flags)).refusals.map(({ reason, rows }) => [reason, rows]);
    const custom = "InvalidProof(address,uint256)";
    const expected = (name: string) => [
      ['Error("\x1b[2Jok\n\u202e")', [1, 2]],
      ["Panic(0x01): assertion failed", [3]],
      [name, [5, 6, 7, 8]],
    ];
    assert.deepEqual(await groups(), expected(`custom error ${toFunctionSelector(custom)}, which --abi can name`));
    assert.deepEqual(await groups("--abi", "abi.json", "--rehearse"), expected(custom));

    const { stdout } = await check(address, UNISWAP_CLAIM, "--abi", "abi.json");
    assert.match(stdout, /^[ -~\n]*$/);
    assert.match(stdout, /2 rows refused: Error\(".+2Jok.+"\)\n/);
    assert.ok(stdout.includes(`with (${CLAIMS[5]!.account}, 600)`), stdout);
  });
});

test("structs, as in Flare's claims, and functions that return their verdict", async (context) => {
  const { merkle, deploy, report, write } = await stage(context);
  const root = merkle("build samples/rewards.csv --scheme flare --types uint24,bytes20,uint120,uint8 -o tree");
  const address = await deploy(PLANTED.structs, [root]);
  write("abi.json", JSON.stringify(PLANTED.structs.abi));

  const reward = "(uint24 rewardEpochId,bytes20 beneficiary,uint120 amount,uint8 claimType)";
  const claim = `claim(address _rewardOwner,uint24 _rewardEpochId,bool _wrap,(bytes32[] merkleProof,${reward} body)[] _proofs)`;
  const args = ["--arg", "rewardOwner=@beneficiary", "--arg", "_wrap=true"];
  const verify = "verify((uint24,bytes20,uint120,uint8),bytes32[])";
  for (const [call, ...flags] of [
    [claim, ...args],
    ["claim", "--abi", "abi.json", "--rehearse", ...args],
    [`${verify} returns (bool)`],
    [`${verify} view returns (bool)`, "--rehearse"],
    ["climb(bytes32 node,bytes32[] proof) returns (bytes32)", "--arg", "node=@leaf"],
  ]) {
    const { ok, accepted, rejected, warnings } = await report(address, call!, ...flags);
    assert.deepEqual([ok, accepted, rejected > 0, warnings], [true, 5, true, []], call);
  }
  assertCause(await report(address, verify), "call", /end --call with `returns \(bool\)`/);

  const other = await deploy(PLANTED.structs, [`0x${"11".repeat(32)}`]);
  const refused = await report(other, `${verify} returns (bool)`, "--rehearse");
  assert.deepEqual([refused.refusals[0]!.reason, refused.refusals[0]!.count], ["returned false", 5]);
  assertCause(refused, "root", /the contract's root is 0x1{64}, and/);
});

// `chain-check --to` against contracts that others wrote, and against our examples.

import assert from "node:assert/strict";
import { test } from "node:test";
import { erc20Abi, parseEther } from "viem";
import { compileFile } from "../../ts/test/solc.js";
import {
  madeUpClaims,
  stage,
  total,
  UNISWAP_CLAIM,
  UNISWAP_TREE,
  uniswapArtifact,
  uniswapTree,
} from "./launch/stage.js";

const DISTRIBUTOR = uniswapArtifact("MerkleDistributor");

test("Uniswap's distributor takes every row, and the gas and the balances are those on anvil", async (context) => {
  const { build, launch, report, client, receipt, token, fund } = await stage(context);
  const claims = madeUpClaims(7);
  // One account has two rows, and another holds tokens already. Both cost less gas than a first payment.
  claims[5]!.account = claims[1]!.account;
  await fund(claims[3]!.account, 9n);
  const { root, proof } = uniswapTree(claims);
  build(claims);
  const address = await launch(DISTRIBUTOR, root, total(claims));
  const block = await client.getBlockNumber({ cacheTime: 0 });

  const calls = await report(address, UNISWAP_CLAIM);
  // A sibling, the whole proof and three values are forged in each row.
  assert.deepEqual([calls.ok, calls.accepted, calls.rejected, calls.gas], [true, 7, 7 * 5, null]);
  const rehearsal = await report(address, UNISWAP_CLAIM, "--pays", "amount");
  assert.deepEqual([rehearsal.ok, rehearsal.accepted, rehearsal.warnings], [true, 7, []]);
  assert.ok(rehearsal.replayed >= 7);
  assert.equal(await client.getBlockNumber({ cacheTime: 0 }), block);

  const gas: number[] = [];
  for (const [row, { index, account, amount }] of claims.entries()) {
    const args = [index, account, amount, proof(row)];
    const sent = client.writeContract({ ...DISTRIBUTOR, address, functionName: "claim", args });
    gas.push(Number((await receipt(sent)).gasUsed));
  }
  const sum = gas.reduce((a, b) => a + b);
  assert.deepEqual(rehearsal.gas, { mean: Math.ceil(sum / 7), max: Math.max(...gas), total: sum });
  const accounts = [...new Set(claims.map(({ account }) => account))];
  const balances = await Promise.all(
    accounts.map((account) =>
      client.readContract({ abi: erc20Abi, address: token, functionName: "balanceOf", args: [account] }),
    ),
  );
  const gained = String(balances.reduce((a, b) => a + b) - 9n);
  assert.deepEqual(rehearsal.paid, [{ asset: token.toLowerCase(), total: gained, elsewhere: "0" }]);
  assert.equal(rehearsal.listTotal, gained);

  const spent = await report(address, UNISWAP_CLAIM);
  assert.deepEqual(
    spent.refusals.map(({ reason, rows, total }) => [reason, rows, total]),
    [['Error("MerkleDistributor: Drop already claimed.")', [0, 1, 2, 3, 4, 5, 6], gained]],
  );
});

test("one unit short of funds shows only in a rehearsal", async (context) => {
  const { build, launch, report, token } = await stage(context);
  const claims = madeUpClaims(503);
  const address = await launch(DISTRIBUTOR, build(claims), total(claims) - 1n);

  assert.equal((await report(address, UNISWAP_CLAIM)).accepted, 503);
  const { accepted, refusals, causes } = await report(address, UNISWAP_CLAIM, "--rehearse");
  assert.deepEqual([accepted, refusals.map(({ rows }) => rows)], [502, [[502]]]);
  const advice = `the unpaid rows need 50300 of token ${token}, and the contract has 50299 left. Send it 1 more.`;
  assert.ok(causes[0]!.advice.toLowerCase().includes(advice.toLowerCase()), causes[0]!.advice);

  const sample = await report(address, UNISWAP_CLAIM, "--rehearse", "--sample", "10");
  assert.deepEqual(
    [sample.accepted, sample.warnings],
    [10, ["a sample cannot show that the funds last for every row."]],
  );
});

test("two rows that share an index are named", async (context) => {
  const { build, launch, check } = await stage(context);
  const claims = madeUpClaims(6);
  claims[4]!.index = 1n;
  const address = await launch(DISTRIBUTOR, build(claims), total(claims));

  const { status, stdout } = await check(address, UNISWAP_CLAIM, "--rehearse");
  assert.equal(status, 1);
  assert.match(stdout, /row 4 is refused once row 1 is claimed, and both have @index 1\./);
  assert.match(stdout, /FAILED: 1 of 6 rows refused\n$/);
});

test("a stale root is shown beside ours, and another recipe's is explained", async (context) => {
  const { build, launch, report, chainCheck, url, merkle } = await stage(context);
  const claims = madeUpClaims(5);
  const { root } = uniswapTree(claims);
  const address = await launch(DISTRIBUTOR, root, total(claims));

  const ours = build(madeUpClaims(6));
  const stale = await report(address, UNISWAP_CLAIM);
  assert.equal(stale.contractRoot, root);
  assert.match(
    stale.causes[0]!.advice,
    new RegExp(`the contract's root is ${root}, and this tree's is ${ours}.*stale`),
  );

  const otherRecipe = `${UNISWAP_TREE} --leaf abi`;
  build(claims, otherRecipe);
  for (const input of [["tree"], ["list.csv", ...otherRecipe.split(" ")]]) {
    const { stdout } = await chainCheck(...input, "--rpc-url", url, "--to", address, "--call", UNISWAP_CLAIM);
    const [, options] = /the contract's root is this list's under these options: (.*)/.exec(stdout) ?? [stdout];
    assert.ok(options, stdout);
    assert.equal(merkle(`root list.csv ${options}`), root);
  }
});

test("bad usage and a missing contract exit 2, with the cure", async (context) => {
  const { build, launch, check, token } = await stage(context);
  const claims = madeUpClaims(3);
  const address = await launch(DISTRIBUTOR, build(claims), total(claims));

  for (const [cause, call, ...flags] of [
    [/nothing is bound to uint256 epoch, bool wrap.*@amount/, UNISWAP_CLAIM.replace("(", "(uint256 epoch,bool wrap,")],
    [/no parameter takes the proof/, "claim(uint256 index,address account,uint256 amount)"],
    [/amount is a bool, so it cannot take a uint256/, UNISWAP_CLAIM.replace("uint256 amount", "bool amount")],
    [/row 2: 300 does not fit uint8 amount/, UNISWAP_CLAIM.replace("uint256 amount", "uint8 amount")],
    [/--arg sum=1 is not NAME=VALUE for a parameter/, UNISWAP_CLAIM, "--arg", "sum=1"],
    [/no column is named sum/, UNISWAP_CLAIM, "--arg", "amount=@sum"],
    [/--arg amount=1.5: that is no uint256/, UNISWAP_CLAIM, "--arg", "amount=1.5"],
    [/not of addresses/, UNISWAP_CLAIM, "--from", "amount"],
    [/--pays account: that is a column of address/, UNISWAP_CLAIM, "--pays", "account"],
    [/--value : it must be a whole number/, UNISWAP_CLAIM, "--value", ""],
    [/--value 1\*2\*3: it has more than two/, UNISWAP_CLAIM, "--value", "1*2*3"],
    [/row 0: --value is negative, or too large/, UNISWAP_CLAIM, "--value", `@amount*${2n ** 255n}`],
    [/list.csv is neither an ABI nor an artifact/, UNISWAP_CLAIM, "--abi", "list.csv"],
  ] as const) {
    const { status, stdout, stderr } = await check(address, call, ...flags);
    assert.match(stderr, cause);
    assert.deepEqual([status, stdout], [2, ""]);
  }

  const empty = await check(claims[0]!.account, UNISWAP_CLAIM);
  assert.match(empty.stderr, /there is no code at 0x/);
  assert.equal(empty.status, 2);
  assert.match((await check(token, UNISWAP_CLAIM)).stdout, /seems to have no function claim\(uint256,address,/);
  assert.equal((await check(address, "claim(uint256,address,uint256,bytes32[])")).status, 0);
});

test("the reward example pays in coin, and is named short by one wei", async (context) => {
  const { merkle, deploy, report, write } = await stage(context);
  const artifact = compileFile("contracts/src/examples/RewardClaim.sol");
  write("RewardClaim.json", JSON.stringify({ abi: artifact.abi }));
  const root = merkle("build samples/rewards.csv --scheme flare --types uint24,bytes20,uint120,uint8 -o tree");
  const funds = parseEther("5.75") + 9007199254740993n + 1n;
  const flags = ["--abi", "RewardClaim.json", "--rehearse"];

  const funded = await report(await deploy(artifact, [root], funds), "claim", ...flags);
  assert.deepEqual([funded.ok, funded.accepted, funded.warnings], [true, 5, []]);
  assert.deepEqual(funded.paid, [{ asset: "coin", total: String(funds), elsewhere: "0" }]);
  const { refusals, causes } = await report(await deploy(artifact, [root], funds - 1n), "claim", ...flags);
  assert.deepEqual([refusals[0]!.reason, refusals[0]!.rows], ["PaymentFailed()", [4]]);
  assert.match(causes[0]!.advice, /need 1 wei, and the contract has 0 left\. Send it 1 more/);
});

test("the airdrop example takes the proven index, and refuses a false one", async (context) => {
  const { merkle, deploy, fund, report, write, token, client } = await stage(context);
  const artifact = compileFile("examples/airdrop/src/Distributor.sol");
  write("Distributor.json", JSON.stringify(artifact));
  const root = merkle(
    "build samples/airdrop.csv --scheme positional --types address,uint256 --decimals amount=18 -o tree",
  );
  const address = await deploy(artifact, [token, root, 5, 2n ** 64n, client.account.address]);
  const flags = ["--abi", "Distributor.json", "--arg", "index=@index", "--rehearse"];

  assert.match((await report(address, "claim", ...flags)).causes[0]!.advice, /Send it 149750000000000000000 more/);
  await fund(address, parseEther("149.75"));
  const { ok, accepted, rejected } = await report(address, "claim", ...flags);
  // A sibling, the whole proof, two indices and two values are forged in each row.
  assert.deepEqual([ok, accepted, rejected], [true, 5, 5 * 6]);
});

// Proofs in the layouts that Flare serves, with made-up values. Leaves come from viem's encoder.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, encodeAbiParameters, keccak256, pad, parseAbiParameters, type Hex } from "viem";
import { parseProofs, verifyProof } from "../src/index.js";
import { FOREIGN, sampleLeaves, sorted, word } from "./reference.js";
import { A, assertRefused, CHECKSUMMED, untyped } from "./support.js";

const proof = sampleLeaves(3);

function commit(types: string[], values: unknown[]) {
  const encoded = encodeAbiParameters(parseAbiParameters(types.join()), values);
  const root = proof.reduce(sorted, keccak256(encoded));
  return { encoded, trusted: { scheme: "flare", types, root } as const };
}

/** JSON with bare integers, as Python writes it. */
function serve(document: unknown): string {
  const text = JSON.stringify(document, (_, item: unknown) => (typeof item === "bigint" ? `#${item}` : item), 1);
  return text.replace(/"#(-?\d+)"/g, "$1");
}

const REWARD = ["uint24 rewardEpochId", "bytes20 beneficiary", "uint120 amount", "uint8 claimType"];
const amount = 10n ** 24n + 1n;
const reward = { beneficiary: A, claimType: 2, amount: `${amount}`, rewardEpochId: 7 };
const rewardRow = [7n, A, amount, 2n];

const RESPONSE =
  "(bytes32 attestationType,uint64 votingRound,(bool listEvents,uint32[] logIndices) requestBody," +
  "(address sourceAddress,uint256 value,int8 change,string memo,(bytes32[2] topics,bytes data)[] events) responseBody)";
const events = [
  { topics: [FOREIGN, word(1)], data: `0x${"ab".repeat(33)}` },
  { topics: [word(2), word(3)], data: "0x" },
];
const memo = '\uFEFFé "1e400": 12345678901234567890\\';
const response = {
  attestationType: pad("0x45", { dir: "right" }),
  votingRound: 9,
  requestBody: { listEvents: true, logIndices: [0, 4] },
  responseBody: { sourceAddress: CHECKSUMMED, value: 2n ** 53n + 1n, change: -3, memo, events },
};
const responseRow = [
  [response.attestationType, 9n, [true, [0n, 4n]], [CHECKSUMMED, 2n ** 53n + 1n, -3n, memo, events.map(Object.values)]],
];

test("a reward claim passes as an object and as a pair, whether its types are columns or one struct", () => {
  const { trusted } = commit(REWARD, rewardRow);
  const forms = [{ merkleProof: proof, body: reward }, { proof, body: rewardRow }, [proof, rewardRow] as const];
  for (const types of [REWARD, [`(${REWARD.join()})`]]) {
    for (const form of forms) {
      for (const claims of [form, [form, form], serve(form), serve([form]), `\uFEFF${serve(form)}`]) {
        assert.equal(verifyProof(claims, { ...trusted, types }), true);
        assert.equal(verifyProof(claims, { ...trusted, types, root: FOREIGN }), false);
      }
    }
  }
  for (const form of forms) assert.deepEqual(parseProofs(serve(form), REWARD), [{ values: rewardRow, proof }]);
});

test("an array passes only if it has proofs, and all of them hold", () => {
  const { trusted } = commit(REWARD, rewardRow);
  const honest = { proof, body: reward };
  const forged = { proof, body: { ...reward, claimType: 1 } };
  for (const claims of [[], [honest, forged], [forged, honest], [[honest]], new Array(1)]) {
    assert.equal(verifyProof(untyped(claims), trusted), false);
  }
});

test("a row may be the proof's own members", () => {
  const { trusted } = commit(REWARD, rewardRow);
  assert.equal(verifyProof({ ...reward, proof }, trusted), true);
  assert.equal(verifyProof(serve({ ...reward, proof, amount: 1 }), trusted), false);
  assertRefused(() => parseProofs(serve({ ...reward, proof, amount: null }), REWARD), "invalid-value", /^amount/);
});

test("a whole file passes, unless something around its proofs could be taken for a checked row", () => {
  const { trusted } = commit(REWARD, rewardRow);
  for (const claim of [{ merkleProof: proof, body: reward }, [proof, rewardRow]]) {
    const file = { rewardEpochId: 7, network: "test", rewardClaims: [claim, claim] };
    assert.equal(verifyProof(serve(file), trusted), true);
    assert.equal(parseProofs(serve(file), REWARD).length, 2);

    for (const change of [
      { rewardEpochId: 8 },
      { amount: 1 },
      { values: [1] },
      { leaf: FOREIGN },
      { more: [claim] },
      { rewardClaims: [] },
    ]) {
      assert.equal(verifyProof(serve({ ...file, ...change }), trusted), false);
    }
  }
});

test("an object binds by name alone, with no member missing or spare", () => {
  const { trusted } = commit(REWARD, rewardRow);
  const swapped = { claimType: 7, beneficiary: A, amount, rewardEpochId: 2 };
  for (const body of [swapped, { ...reward, bonus: 1 }, { ...reward, amount: undefined }]) {
    assert.equal(verifyProof(serve({ proof, body }), trusted), false);
  }

  const types = ["uint24", "bytes20", "uint120", "uint8"];
  assert.equal(verifyProof([proof, rewardRow], { ...trusted, types }), true);
  assert.equal(verifyProof({ proof, body: swapped }, { ...trusted, types }), false);
  assertRefused(() => parseProofs({ proof, body: swapped }, types), "invalid-value", /name every type/);
  assertRefused(
    () => verifyProof({ proof, body: reward }, { ...trusted, types: undefined }),
    "invalid-option",
    /give types/,
  );
});

test("a proof that says one thing twice must agree with itself", () => {
  const { encoded, trusted } = commit(REWARD, rewardRow);
  const otherRow = rewardRow.with(2, 1n);
  const extras = [
    [{ values: rewardRow }, { values: otherRow }],
    [{ response: reward }, { response: { ...reward, amount: 1 } }],
    [{ response_hex: encoded }, { response_hex: commit(REWARD, otherRow).encoded }],
    [{ merkleProof: proof }, { merkleProof: proof.slice(1) }],
    [{ merkleProof: proof }, { merkleProof: proof, proof: [] }],
  ];
  for (const [same, other] of extras) {
    assert.equal(verifyProof({ proof, body: reward, ...same }, trusted), true);
    assert.equal(verifyProof({ proof, body: reward, ...other }, trusted), false);
  }

  const repeated = serve({ proof, body: reward }).replace('"amount"', '"\\u0061mount": "9", "amount"');
  assert.equal(verifyProof(repeated, trusted), false);
  assertRefused(() => parseProofs(repeated, REWARD), "invalid-value", /repeats a name/);
});

test("bare integers stay exact in text, and are refused once JSON.parse may have rounded them", () => {
  const { trusted } = commit([RESPONSE], [response]);
  const text = serve([{ response, proof }]);
  assert.equal(verifyProof(text, trusted), true);
  assert.deepEqual(parseProofs(text, [RESPONSE]), [{ values: responseRow, proof }]);
  for (const near of ["9007199254740992", "9007199254740993.1"]) {
    assert.equal(verifyProof(text.replace("9007199254740993", near), trusted), false);
  }
  assert.equal(verifyProof(text.replace('"votingRound": 9', "$&.00000000000000000001"), trusted), false);

  const rounded = { ...response, responseBody: { ...response.responseBody, value: 2n ** 53n } };
  const parsed = untyped(JSON.parse(text));
  assert.equal(verifyProof(parsed, commit([RESPONSE], [rounded]).trusted), false);
  assertRefused(() => parseProofs(parsed, [RESPONSE]), "invalid-value", /unsafe JS number/);
});

test("a struct with a dynamic member is not its fields", () => {
  const { trusted } = commit([RESPONSE], [response]);
  const fields = ["bytes32", "uint64", "(bool,uint32[])", "(address,uint256,int8,string,(bytes32[2],bytes)[])"];
  assert.equal(verifyProof([proof, responseRow[0]!], { ...trusted, types: [`(${fields.join()})`] }), true);
  assert.equal(verifyProof([proof, responseRow[0]!], { ...trusted, types: fields }), false);
});

test("a raw response passes with or without types, and decodes to its values", () => {
  const { encoded, trusted } = commit([RESPONSE], [response]);
  const raw = { response_hex: encoded, attestation_type: response.attestationType, proof };
  assert.deepEqual(parseProofs(raw, [RESPONSE]), [{ values: responseRow, proof }]);
  assert.equal(verifyProof(raw, { ...trusted, types: REWARD }), false);

  for (const options of [trusted, { ...trusted, types: undefined }]) {
    assert.equal(verifyProof(serve([raw]), options), true);

    // Offsets, lengths and padding too, which a decoder might pass over.
    const changed = [`${encoded}${"00".repeat(32)}`, encoded.slice(0, -64), "0x"];
    for (let digit = 2; digit < encoded.length; digit += 31) {
      changed.push(encoded.slice(0, digit) + (encoded[digit] === "f" ? "e" : "f") + encoded.slice(digit + 1));
    }
    for (const bytes of changed) assert.equal(verifyProof({ ...raw, response_hex: bytes }, options), false);
  }
});

test("the children of an inner node do not pass as a raw response", () => {
  const [low, high] = sampleLeaves(2).sort() as [Hex, Hex];
  const trusted = { scheme: "flare", root: sorted(low, high) } as const;
  assert.equal(verifyProof({ response_hex: concat([low, high]), proof: [] }, trusted), false);
});

test("text that is not JSON is false", () => {
  const { trusted } = commit(REWARD, rewardRow);
  const text = serve({ proof, body: reward });
  for (const broken of ["", text.slice(0, -1), text.replace("{", "{12345678901234567890:1,"), "[".repeat(100_000)]) {
    assert.equal(verifyProof(broken, trusted), false);
    assertRefused(() => parseProofs(broken, REWARD), "invalid-value", /not JSON/);
  }
});

// Prints the fraud proof example's batch as CSV: 1,000 records of agent 1, but for 42 and 999, which name agent 2.

/** @param {number} number */
const word = (number) => `0x${number.toString(16).padStart(64, "0")}`;

console.log("agentId,actionId,specHash,inputHash,outputHash,timestamp,outcome");
for (let index = 0; index < 1000; index++) {
  const agent = index === 42 || index === 999 ? 2 : 1;
  const words = [agent, index, 7, 1000 + index, 2000 + index].map(word);
  console.log([...words, 1_800_000_000 + index, index % 3].join(","));
}

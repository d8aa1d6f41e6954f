#!/usr/bin/env bash
# Writes a file of each format that release 2 added. record.ts runs it in files/, with that release's `merkle`.
set -euo pipefail
rm -f ./*.log ./*.log-wal ./*.map

AIRDROP=(airdrop.csv --types address,uint256 --decimals amount=18)
TOKENS=(march.csv --types address,address,uint256 --key account,token)
PADDING=0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563

for scheme in zero-sibling self-paired sorted-self-paired; do
  merkle build "${AIRDROP[@]}" --scheme $scheme -o $scheme.tree
  merkle export $scheme.tree --format jsonl -o $scheme.jsonl
done
merkle build hashes.txt --scheme sorted-pairs --types bytes32 --leaf word -o word.tree

# Version 2 of the tree file, of the slice and of shards.
merkle build hashes.txt --scheme padded --depth 4 --padding $PADDING -o padding.tree
merkle build "${TOKENS[@]}" --scheme positional --unique account,token -o tokens.tree
merkle extract tokens.tree --range 1..3 -o tokens.slice
merkle export padding.tree --format shards -o padding-shards
merkle build april.csv --scheme openzeppelin --types address,address,uint256 --key token,account -o by-token.tree
merkle export by-token.tree --format shards -o token-shards

merkle build airdrop.csv --scheme uniswap --types uint256,address,uint256 --columns @rank,address,amount --decimals amount=18 -o ranked.tree
merkle export ranked.tree --format uniswap -o uniswap.json
merkle export rewards.csv --scheme flare --types uint24,bytes20,uint120,uint8 --format flare -o flare.json
merkle export by-token.tree --format openzeppelin -o dump.json

# Live files. The long ones have several tiles of each kind.
merkle build /dev/null --scheme padded --depth 32 --live -o empty.log
merkle build "${TOKENS[@]}" --scheme positional --unique amount --live -o tokens.log
seq 0 519 | merkle build - --scheme positional --types uint16 --live -o long.log
seq 520 529 | merkle append long.log -
merkle update long.log --index 7 9
merkle sparse build "${AIRDROP[@]}" -o balances.map
seq 0 99 | sed 's/.*/&,&/' | merkle sparse build - --types uint8,uint8 -o long.map
merkle sparse remove long.map --key 3 --proofs removal.jsonl

# What a killed writer leaves: its last write is in the write-ahead log alone. A reader that is stuck keeps it there.
cp long.log open.log
coproc merkle export open.log --format jsonl
read -r -n 1 -u "${COPROC[0]}"
echo 530 | merkle append open.log -
cp open.log killed.log && cp open.log-wal killed.log-wal
kill "$COPROC_PID" && wait || true
rm open.log*

#!/usr/bin/env bash
# Writes a file of every format from the lists in files/. record.ts runs it there, with a release's `merkle`.
set -euo pipefail

for scheme in positional flare padded openzeppelin sorted-pairs uniswap sorted-padded murky; do
  merkle build airdrop.csv --scheme $scheme --types address,uint256 --decimals amount=18 --unique address -o $scheme.tree
  merkle export $scheme.tree --format jsonl -o $scheme.jsonl
done

merkle build hashes.txt --scheme positional -o hashes.tree
merkle build hashes.txt --scheme flare -o flare-hashes.tree
merkle build hashes.txt --scheme padded --depth 32 -o bridge.tree
merkle build hashes.txt --scheme openzeppelin --order input -o unsorted.tree
merkle build - --scheme flare -o repeated.tree < <(cat hashes.txt hashes.txt)
merkle build records.json --scheme positional --types 'string,int16,bytes,uint8[],(bool,bytes4)' -o records.tree

cp positional.tree edited.tree
merkle append edited.tree more.csv --decimals amount=18
merkle update edited.tree --index 1 --decimals amount=18 0x2222222222222222222222222222222222222222 3
merkle extract edited.tree --range 2..5 -o edited.slice

merkle export openzeppelin.tree --format openzeppelin -o standard-dump.json
merkle export unsorted.tree --format openzeppelin -o simple-dump.json
merkle export openzeppelin.tree --format shards -o shards
merkle export hashes.tree --format shards -o hash-shards

merkle prove positional.tree --index 4 --placeholders >placeholders.json
merkle prove positional.tree --index 0,3 --multi >multi-of-rows.json
merkle prove hashes.tree --index 0,3 --multi >multi.json
merkle prove hashes.tree --range 1..4 >range.json
merkle prove hashes.tree --extends 3 >consistency.json
merkle prove flare-hashes.tree --row 0,3 --multi >sorted-multi.json
merkle sparse prove map.csv --types uint256,uint256 --key 4 --key 2 --key 8 >sparse.jsonl

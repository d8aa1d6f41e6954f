//! The claims files that the front ends of Uniswap's distributor and of Flare's rewards read.

use std::{ops::Range, path::Path};

use alloy_primitives::{Address, B256, U256, U512, hex};
use merkle_core::{LeafEncoding, Prover};
use rayon::slice::ParallelSliceMut;
use serde_json::json;

use super::{output::write_file, source::Source};
use crate::{
    error::{Error, Result, try_extend},
    event::Events,
    row::Rows,
    store::StoredTree,
};

/// The leaf that a project's contract hashes. Both contracts take the proofs of any scheme with sorted pairs.
struct Contract {
    format: &'static str,
    types: &'static [&'static str],
    names: &'static [&'static str],
    encoding: LeafEncoding,
}

const UNISWAP: Contract = Contract {
    format: "uniswap",
    types: &["uint256", "address", "uint256"],
    names: &["index", "account", "amount"],
    encoding: LeafEncoding::Packed,
};

const FLARE: Contract = Contract {
    format: "flare",
    types: &["uint24", "bytes20", "uint120", "uint8"],
    names: &["rewardEpochId", "beneficiary", "amount", "claimType"],
    encoding: LeafEncoding::Abi,
};

/// Past this, a reader in JavaScript would round a bare number.
const LARGEST_BARE_NUMBER: u64 = (1 << 53) - 1;

impl Contract {
    fn refuse_other(&self, tree: &StoredTree) -> Result<()> {
        let (scheme, own) = (tree.layout().scheme(), tree.leaf_format());
        let (own_types, own_encoding) = (own.types().canonical(), own.encoding());
        if own_types == self.types && own_encoding == self.encoding && !scheme.binds_index() {
            return Ok(());
        }
        let (format, types, names) = (self.format, self.types.join(","), self.names.join(", "));
        Err(Error::Options(format!(
            "the {format} format is for trees built with --scheme {format} --types {types} ({names}), and this one is \
             {scheme}, with {own_encoding} leaves of ({}): use jsonl or shards",
            own_types.join(",")
        )))
    }
}

/// The words of a row whose types a [`Contract`] has accepted.
fn words<const N: usize>(row: &[u8]) -> [U256; N] {
    std::array::from_fn(|place| U256::from_be_slice(&row[32 * place..][..32]))
}

pub(crate) fn export_uniswap(tree: &StoredTree, output: &Path, events: Events) -> Result<()> {
    UNISWAP.refuse_other(tree)?;
    let source = Source::new(tree, events)?;
    let total = uniswap_total(&source)?;

    write_file(tree, output, |output| {
        let (root, total) = (tree.root(), hex_number(total));
        output.write(format!("{{\"merkleRoot\":\"{root}\",\"tokenTotal\":\"{total}\",\"claims\":{{"))?;
        source.write_rows(output, events, |numbers, rows, json| {
            for (row, [index, account, amount]) in numbers.zip(rows.iter().map(words)) {
                json.text(if row == 0 { "\n\"" } else { ",\n\"" }).show(Address::from_word(account.into()));
                json.text("\":{\"index\":").show(index);
                json.text(",\"amount\":\"").text(hex_number(U512::from(amount)));
                json.text("\",\"proof\":").hashes(&source.proof(row)?).text("}");
            }
            Ok(())
        })?;
        output.write("\n}}\n")
    })
}

/// The sum of the amounts. Fails if the file cannot hold every claim exactly.
fn uniswap_total(source: &Source) -> Result<U512> {
    let (mut total, mut accounts) = (U512::ZERO, Vec::new());
    source.scan(
        |_, rows| Ok(rows.iter().map(words).collect::<Vec<[U256; 3]>>()),
        |claims| {
            for &[index, _, amount] in &claims {
                if index > U256::from(LARGEST_BARE_NUMBER) {
                    return Err(Error::Input(format!("the index {index} is too large for a JSON number: use jsonl")));
                }
                total += U512::from(amount);
            }
            try_extend(&mut accounts, claims.iter().map(|&[_, account, _]| Address::from_word(account.into())))
        },
    )?;

    accounts.par_sort_unstable();
    match accounts.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::Input(format!(
            "{} has several rows, but the uniswap format has one claim an address: merge them, or use shards",
            pair[0]
        ))),
        None => Ok(total),
    }
}

/// In whole bytes, as ethers prints it.
fn hex_number(number: U512) -> String {
    let bytes = number.to_be_bytes::<64>();
    hex::encode_prefixed(&bytes[64 - number.byte_len().max(1)..])
}

pub(crate) fn export_flare(tree: &StoredTree, output: &Path, events: Events) -> Result<()> {
    FLARE.refuse_other(tree)?;
    if tree.rows().end != tree.layout().leaf_count() {
        return Err(Error::Input("the list repeats a claim, which the file would count twice: remove it".into()));
    }
    let source = Source::new(tree, events)?;
    let [epoch] = words(&tree.encoded_rows(0..1)?.bytes);
    let weight_based = count_weight_based(&source, epoch)?;

    write_file(tree, output, |output| {
        output.write(format!("{{\"rewardEpochId\":{epoch},\"rewardClaims\":["))?;
        source.write_rows(output, events, |numbers, rows, json| {
            for (row, [epoch, beneficiary, amount, claim_type]) in numbers.zip(rows.iter().map(words)) {
                json.text(if row == 0 { "\n" } else { ",\n" }).text("{\"merkleProof\":").hashes(&source.proof(row)?);
                json.text(",\"body\":{\"beneficiary\":\"").text(hex::encode_prefixed(&B256::from(beneficiary)[..20]));
                json.text("\",\"claimType\":").show(claim_type);
                json.text(",\"amount\":\"").show(amount);
                json.text("\",\"rewardEpochId\":").show(epoch).text("}}");
            }
            Ok(())
        })?;

        let component = |(ty, name)| json!({ "name": name, "type": ty });
        let components: Vec<_> = FLARE.types.iter().zip(FLARE.names).map(component).collect();
        let (root, abi) = (tree.root(), json!({ "components": components, "name": "_claim", "type": "tuple" }));
        output
            .write(format!("\n],\"noOfWeightBasedClaims\":{weight_based},\"merkleRoot\":\"{root}\",\"abi\":{abi}}}\n"))
    })
}

/// Claim types 0 and 1 are direct and fee claims, and the others are shared out by weight.
/// Fails if a row is of another epoch.
fn count_weight_based(source: &Source, epoch: U256) -> Result<u64> {
    let count_some = |numbers: Range<u64>, rows: &Rows| {
        let mut count = 0;
        for (row, [own, _, _, claim_type]) in numbers.zip(rows.iter().map(words)) {
            if own != epoch {
                return Err(Error::Input(format!(
                    "a reward file is for one epoch, but row 0 is of {epoch} and row {row} of {own}: split the list"
                )));
            }
            count += u64::from(claim_type > U256::ONE);
        }
        Ok(count)
    };
    let mut total = 0;
    source.scan(count_some, |count| {
        total += count;
        Ok(())
    })?;
    Ok(total)
}

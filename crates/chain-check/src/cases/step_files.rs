//! Files of transactions that are yet to be signed: a dry run of `forge script`, and a batch of Safe's Transaction
//! Builder.

use std::{collections::HashMap, path::Path};

use alloy_dyn_abi::{DynSolType, DynSolValue, JsonAbiExt, Specifier};
use alloy_json_abi::{Function, Param, StateMutability};
use alloy_primitives::{Address, Bytes, TxKind, U64, U256};
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use crate::cases::{
    abi::read_text,
    step::{Step, StepTransaction},
    text::one_line,
};

#[derive(Deserialize)]
struct ForgeRun {
    transactions: Vec<ForgeEntry>,
    chain: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ForgeEntry {
    contract_address: Option<Address>,
    transaction: ForgeTransaction,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ForgeTransaction {
    from: Address,
    to: Option<Address>,
    value: Option<U256>,
    input: Option<Bytes>,
    /// What older versions of forge call the input.
    data: Option<Bytes>,
    authorization_list: Option<Vec<Value>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SafeBatch {
    chain_id: Option<U64>,
    meta: SafeMeta,
    transactions: Vec<SafeTransaction>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SafeMeta {
    created_from_safe_address: Option<String>,
}

/// It has its calldata, or a function with the text of each argument.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SafeTransaction {
    to: Address,
    value: Option<U256>,
    data: Option<Bytes>,
    contract_method: Option<SafeMethod>,
    contract_inputs_values: Option<HashMap<String, Box<RawValue>>>,
    /// 0 for a call, and 1 for a delegatecall.
    operation: Option<U64>,
}

#[derive(Deserialize)]
struct SafeMethod {
    name: String,
    inputs: Vec<Param>,
}

pub(super) fn read(path: &Path) -> Result<Step> {
    let text = read_text(path)?;
    let json: Value = serde_json::from_str(&text).context("that file is not JSON")?;
    let Some(first) = json["transactions"].get(0) else {
        bail!("that file has no transactions. Give the run-latest.json of a `forge script` dry run, or a Safe batch");
    };
    if first.get("transaction").is_some() {
        of_forge(serde_json::from_str(&text).context("cannot read it as a run of `forge script`")?)
    } else {
        of_safe(serde_json::from_str(&text).context("cannot read it as a Safe batch")?)
    }
}

fn of_forge(run: ForgeRun) -> Result<Step> {
    let mut transactions = Vec::new();
    for ForgeEntry { contract_address, transaction } in run.transactions {
        let ForgeTransaction { from, to, value, input, data, authorization_list } = transaction;
        ensure!(authorization_list.is_none_or(|list| list.is_empty()), "EIP-7702 delegations cannot be rehearsed");
        transactions.push(StepTransaction {
            from,
            to: to.into(),
            value: value.unwrap_or_default(),
            data: input.or(data).unwrap_or_default(),
            creates: contract_address.filter(|_| to.is_none()),
        });
    }
    Ok(Step::Send { transactions, chain_id: run.chain })
}

fn of_safe(batch: SafeBatch) -> Result<Step> {
    let safe = batch.meta.created_from_safe_address.and_then(|address| address.parse().ok());
    let from = safe.context("the batch does not name its Safe: put that address in meta.createdFromSafeAddress")?;

    let mut transactions = Vec::new();
    for (number, transaction) in (1..).zip(batch.transactions) {
        let data = transaction.calldata().with_context(|| format!("transaction {number}"))?;
        let (to, value) = (TxKind::Call(transaction.to), transaction.value.unwrap_or_default());
        transactions.push(StepTransaction { from, to, value, data, creates: None });
    }
    Ok(Step::Send { transactions, chain_id: batch.chain_id.map(|id| id.to()) })
}

impl SafeTransaction {
    fn calldata(&self) -> Result<Bytes> {
        ensure!(self.operation.unwrap_or_default().is_zero(), "a delegatecall cannot be rehearsed");
        let data = self.data.clone().unwrap_or_default();
        let method = self.contract_method.as_ref().filter(|it| !matches!(it.name.as_str(), "receive" | "fallback"));
        let Some(SafeMethod { name, inputs }) = method.filter(|_| data.is_empty()) else { return Ok(data) };

        let mut arguments = Vec::new();
        for (place, input) in inputs.iter().enumerate() {
            // An input with no name goes by its place.
            let key = if input.name.is_empty() { place.to_string() } else { input.name.clone() };
            let json = self.contract_inputs_values.as_ref().and_then(|values| values.get(&key));
            let json = json.with_context(|| format!("it has no value for {}", one_line(&key)))?;
            let ty = input.resolve()?;
            arguments.push(safe_value(&ty, json).with_context(|| format!("{} is no {ty}", one_line(&key)))?);
        }
        let (name, inputs) = (name.clone(), inputs.clone());
        let function = Function { name, inputs, outputs: Vec::new(), state_mutability: StateMutability::Payable };
        Ok(function.abi_encode_input(&arguments)?.into())
    }
}

/// Safe keeps a value as the text that was typed, which for an array or a struct is most often a JSON array.
/// Its items stay raw, as JSON's own numbers would round a large amount.
fn safe_value(ty: &DynSolType, json: &RawValue) -> Option<DynSolValue> {
    let text: String = serde_json::from_str(json.get()).unwrap_or_else(|_| json.get().to_owned());
    let items: Option<Vec<&RawValue>> = serde_json::from_str(&text).ok();
    match (ty, items) {
        (DynSolType::String, _) => Some(DynSolValue::String(text.clone())),
        (DynSolType::Array(item), Some(items)) => {
            items.iter().map(|json| safe_value(item, json)).collect::<Option<_>>().map(DynSolValue::Array)
        }
        (DynSolType::FixedArray(item, length), Some(items)) if items.len() == *length => {
            items.iter().map(|json| safe_value(item, json)).collect::<Option<_>>().map(DynSolValue::FixedArray)
        }
        (DynSolType::Tuple(members), Some(items)) if items.len() == members.len() => {
            let values = members.iter().zip(items).map(|(member, json)| safe_value(member, json));
            values.collect::<Option<_>>().map(DynSolValue::Tuple)
        }
        _ => ty.coerce_str(&text).ok(),
    }
}

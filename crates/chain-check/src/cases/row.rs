//! The rows of the user's tree, as values that a call can carry.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, I256, U256, hex};
use anyhow::{Context, Result, bail};
use merkle_io::TreeFile;
use serde_json::Value;

#[derive(Clone)]
pub(crate) struct Row {
    /// Its place in the list, from 0.
    pub(crate) number: u64,
    pub(crate) values: Vec<DynSolValue>,
    pub(crate) leaf: B256,
    pub(crate) index: U256,
    pub(crate) proof: Vec<B256>,
}

/// What each value of a row is. A list of hashes has one column, the leaf.
pub(crate) struct Columns {
    pub(crate) types: Vec<DynSolType>,
    pub(crate) names: Vec<Option<String>>,
}

impl Columns {
    pub(crate) fn of(tree: &TreeFile) -> Result<Self> {
        let mut types = Vec::new();
        for ty in tree.leaf_format().types().canonical() {
            types.push(ty.parse()?);
        }
        if types.is_empty() {
            types.push(DynSolType::FixedBytes(32));
        }
        let mut names = tree.column_names().to_vec();
        names.resize(types.len(), None);
        Ok(Self { types, names })
    }

    pub(crate) fn read(&self, tree: &TreeFile, number: u64) -> Result<Row> {
        let claim = tree.claim_of_row(number)?;
        let values = match &claim.values {
            Some(values) => from_json_array(&self.types, &serde_json::to_value(values)?)?,
            None => vec![DynSolValue::FixedBytes(claim.leaf, 32)],
        };
        Ok(Row { number, values, leaf: claim.leaf, index: U256::from(claim.index), proof: claim.proof })
    }

    pub(crate) fn named(&self, name: &str) -> Result<Option<usize>> {
        let has_name = |&column: &usize| self.names[column].as_deref().is_some_and(|own| same_name(own, name));
        match (0..self.names.len()).filter(has_name).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            _ => bail!("several columns are named {name}: pick one by its number, from 1"),
        }
    }

    /// By its name, or by its number from 1.
    pub(crate) fn find(&self, word: &str) -> Result<usize> {
        let numbered = word.parse::<usize>().ok().filter(|number| (1..=self.types.len()).contains(number));
        let column = self.named(word)?.or(numbered.map(|number| number - 1));
        column.with_context(|| format!("no column is named {word}; a row has {}", self.describe()))
    }

    /// As [`find`](Self::find) takes it.
    pub(crate) fn label(&self, column: usize) -> String {
        self.names[column].clone().unwrap_or_else(|| (column + 1).to_string())
    }

    pub(crate) fn describe(&self) -> String {
        let columns = (0..self.types.len()).map(|column| format!("{} @{}", self.types[column], self.label(column)));
        columns.collect::<Vec<_>>().join(", ")
    }
}

/// `_rewardEpochId` is `reward_epoch_id`, and `Reward Epoch ID`.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace(['_', ' ', '-', '@'], "");
    !letters(a).is_empty() && letters(a) == letters(b)
}

fn from_json_array(types: &[DynSolType], json: &Value) -> Result<Vec<DynSolValue>> {
    let items = json.as_array().context("a row is a JSON array")?;
    types.iter().zip(items).map(|(ty, item)| from_json(ty, item)).collect()
}

pub(crate) fn from_json(ty: &DynSolType, json: &Value) -> Result<DynSolValue> {
    let items = |ty| json.as_array().into_iter().flatten().map(|item| from_json(ty, item)).collect::<Result<_>>();
    Ok(match (ty, json) {
        (DynSolType::Array(item), _) => DynSolValue::Array(items(item)?),
        (DynSolType::FixedArray(item, _), _) => DynSolValue::FixedArray(items(item)?),
        (DynSolType::Tuple(types), _) => DynSolValue::Tuple(from_json_array(types, json)?),
        (DynSolType::String, Value::String(text)) => DynSolValue::String(text.clone()),
        (_, Value::String(text)) => ty.coerce_str(text)?,
        _ => ty.coerce_str(&json.to_string())?,
    })
}

/// The least changes to a value: one for each member of a struct.
pub(crate) fn changes(value: &DynSolValue) -> Vec<DynSolValue> {
    let mut changed = value.clone();
    match &mut changed {
        DynSolValue::Bool(flag) => *flag = !*flag,
        DynSolValue::Uint(number, _) => *number ^= U256::ONE,
        DynSolValue::Int(number, _) => *number ^= I256::ONE,
        DynSolValue::Address(address) => address[19] ^= 1,
        DynSolValue::FixedBytes(word, length) => word[*length - 1] ^= 1,
        DynSolValue::Bytes(bytes) => bytes.push(1),
        DynSolValue::String(text) => text.push('x'),
        DynSolValue::Array(items) => return changed_lists(items, 1).map(DynSolValue::Array).collect(),
        DynSolValue::FixedArray(items) => return changed_lists(items, 1).map(DynSolValue::FixedArray).collect(),
        DynSolValue::Tuple(items) => return changed_lists(items, usize::MAX).map(DynSolValue::Tuple).collect(),
        _ => return Vec::new(),
    }
    vec![changed]
}

/// Copies of `items`, each with a change to one of the first `count`.
fn changed_lists(items: &[DynSolValue], count: usize) -> impl Iterator<Item = Vec<DynSolValue>> {
    let mut lists = Vec::new();
    for (place, item) in items.iter().enumerate().take(count) {
        for changed in changes(item) {
            let mut list = items.to_vec();
            list[place] = changed;
            lists.push(list);
        }
    }
    lists.into_iter()
}

/// A value for a message.
pub(crate) fn show(value: &DynSolValue) -> String {
    let list = |items: &[DynSolValue]| items.iter().map(show).collect::<Vec<_>>().join(", ");
    match value {
        DynSolValue::Bool(flag) => flag.to_string(),
        DynSolValue::Uint(number, _) => number.to_string(),
        DynSolValue::Int(number, _) => number.to_string(),
        DynSolValue::Address(address) => address.to_string(),
        DynSolValue::String(text) => format!("\"{text}\""),
        DynSolValue::Array(items) | DynSolValue::FixedArray(items) => format!("[{}]", list(items)),
        DynSolValue::Tuple(items) => format!("({})", list(items)),
        bytes => hex::encode_prefixed(bytes.abi_encode_packed()),
    }
}

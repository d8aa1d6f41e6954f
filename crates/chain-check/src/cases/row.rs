//! The rows of the user's tree, as values that a call can carry.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, U256};
use anyhow::{Result, bail, ensure};
use merkle_io::TreeFile;

use crate::cases::value::{converts, from_json_array};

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
        if let Some(column) = self.named(word)? {
            return Ok(column);
        }
        match word.parse::<usize>() {
            Ok(number) if (1..=self.types.len()).contains(&number) => Ok(number - 1),
            _ => bail!("no column is named {word}; a row has {}", self.describe()),
        }
    }

    /// A column of integers. It may be named with an `@` before it.
    pub(crate) fn find_numbers(&self, word: &str) -> Result<usize> {
        let column = self.find(word.strip_prefix('@').unwrap_or(word))?;
        let ty = &self.types[column];
        ensure!(converts(ty, &DynSolType::Uint(256)), "that is a column of {ty}, and not of numbers");
        Ok(column)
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

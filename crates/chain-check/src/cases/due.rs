//! Whom a row is to pay, and how much.

use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, U256};
use anyhow::{Context, Result, ensure};
use merkle_io::TreeFile;

use crate::cases::{
    row::{Columns, Row, same_name},
    value::{addresses, as_number, converts},
};

/// Which columns say what a row is due.
pub(crate) struct DueColumns {
    key: Option<usize>,
    /// The columns that may be the amount. The first is taken for it.
    amounts: Vec<usize>,
}

/// A list of hashes has neither, and an allowlist has no amount.
#[derive(Clone, Copy)]
pub(crate) struct Due {
    pub(crate) key: Option<Address>,
    pub(crate) amount: Option<U256>,
}

impl DueColumns {
    /// `pays` is the column of `--pays`. Without it, the amount is a column that `merkle build` totals as one.
    pub(crate) fn of(tree: &TreeFile, columns: &Columns, pays: Option<&str>) -> Result<Self> {
        let key = key_column(tree, columns)?;
        if let Some(name) = pays {
            let amount = columns.find_numbers(name).with_context(|| format!("--pays {name}"))?;
            ensure!(key.is_some(), "--pays needs an address to pay, and a row has only {}", columns.describe());
            return Ok(Self { key, amounts: vec![amount] });
        }

        let totals = tree.summary().totals;
        let is_amount = |&column: &usize| totals.iter().any(|it| it.is_amount && it.column == columns.label(column));
        let mut amounts: Vec<usize> = (0..columns.types.len()).filter(is_amount).collect();
        amounts.sort_by_key(|&column| {
            let name = columns.label(column);
            (name.to_lowercase().contains("price"), !same_name(&name, "amount"))
        });
        Ok(Self { key, amounts })
    }

    pub(crate) fn key(&self) -> Option<usize> {
        self.key
    }

    pub(crate) fn amount(&self) -> Option<usize> {
        self.amounts.first().copied()
    }

    /// Of several columns that may be the amount, takes the one that has what `row` was paid.
    pub(crate) fn learn_from(&mut self, row: &Row, paid: U256) {
        self.amounts.sort_by_key(|&column| as_number(&row.values[column]) != Some(paid));
    }

    /// A negative amount is due nothing.
    pub(crate) fn due(&self, row: &Row) -> Due {
        Due {
            key: self.key.and_then(|column| addresses(&row.values[column..=column]).first().copied()),
            amount: self.amount().map(|column| as_number(&row.values[column]).unwrap_or_default()),
        }
    }
}

/// The tree's key if that is an address, or else the first column that has an address in it.
fn key_column(tree: &TreeFile, columns: &Columns) -> Result<Option<usize>> {
    let row = columns.read(tree, tree.indices().start)?;
    let mut first = None;
    for column in 0..row.values.len() {
        let Some(address) = addresses(&row.values[column..=column]).first().copied() else { continue };
        // A tree file does not name its key, but it finds a row by that column alone.
        let finds_row = || tree.find(&address.to_string()).is_ok_and(|rows| rows.contains(&row.number));
        if converts(&columns.types[column], &DynSolType::Address) && finds_row() {
            return Ok(Some(column));
        }
        first.get_or_insert(column);
    }
    Ok(first)
}

//! The coin that goes with each claim, from `--value`.

use alloy_primitives::U256;
use anyhow::{Context, Result, ensure};

use crate::cases::{
    row::{Columns, Row},
    value::as_number,
};

/// The product of a number and of some of the row's values.
pub(crate) struct Price {
    number: U256,
    pub(crate) columns: Vec<usize>,
}

impl Price {
    /// Reads `A` or `A*B`, where each is a number or `@COLUMN`.
    pub(crate) fn parse(text: &str, columns: &Columns) -> Result<Self> {
        let factors: Vec<&str> = text.split('*').map(str::trim).collect();
        ensure!(factors.len() <= 2, "it has more than two factors");

        let mut price = Self { number: U256::ONE, columns: Vec::new() };
        for factor in factors {
            if factor.starts_with('@') {
                price.columns.push(columns.find_numbers(factor)?);
                continue;
            }
            // An empty word, as an unset shell variable gives, would pass for zero.
            let number = factor.parse().ok().filter(|_| !factor.is_empty());
            let number = number.context("it must be a whole number or @COLUMN, or two of those with * between")?;
            price.number = price.number.checked_mul(number).context("it is more than a uint256 holds")?;
        }
        Ok(price)
    }

    pub(crate) fn of(&self, row: &Row) -> Result<U256> {
        let mut wei = self.number;
        for &column in &self.columns {
            let product = as_number(&row.values[column]).and_then(|factor| wei.checked_mul(factor));
            wei = product.with_context(|| format!("row {}: --value is negative, or too large", row.number))?;
        }
        Ok(wei)
    }
}

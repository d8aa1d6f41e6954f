//! Doubts about an index, a key or a leaf that several rows have. A contract may pay only one of them.

use alloy_primitives::{B256, U256};
use merkle_core::{Scheme, keccak256};
use rayon::prelude::*;

use super::{Auditor, fields::Shown};
use crate::{
    abi::{Context, Form, Style, Type, WordType},
    names::{self, Meaning},
    row::keys::repeats,
    search::Kind,
};

impl Auditor<'_, '_> {
    /// Each row's word in a column, as it is hashed, so that `1`, `0x01` and `1e0` are one. Several columns are joined.
    fn words(&self, columns: &[usize]) -> Vec<B256> {
        let (recipe, sheet) = (&self.solution.recipe, &self.subject.sheet);
        let mark = recipe.style.mark.or(self.given.read.style().mark);
        let word = |row: usize, column: usize| {
            let cell = sheet.cell(row, column);
            let (ty, decimals) = match recipe.fields.iter().find(|own| own.source.column() == Some(column)) {
                Some(own) => (&own.field.ty, own.decimals),
                None => (&Type::Word(WordType::Uint(256)), None),
            };
            let Type::Word(ty) = ty else { return keccak256(&cell.text) };
            let mark = mark.filter(|_| cell.form != Form::Json);
            let style = Style { mark, reads_exponents: true, is_lenient: true, ..Style::default() };
            ty.parse(cell.trimmed(), decimals, &mut Context::new(style)).unwrap_or_else(|_| keccak256(&cell.text))
        };
        let joined = |row: usize| {
            let words = columns.iter().map(|&column| word(row, column));
            words.reduce(|left, right| keccak256([left.0, right.0].concat())).unwrap_or_default()
        };
        (0..sheet.len()).into_par_iter().map(joined).collect()
    }

    /// A distributor marks a claim as paid by its index alone, so no two rows may share one.
    pub(super) fn doubt_index(&mut self, shown: &[Shown]) {
        let (recipe, read) = (&self.solution.recipe, &self.solution.read);
        let is_uniswap_s_leaf = matches!(&recipe.fields[..], [index, to, amount]
            if index.field.ty.is_integer() && to.field.ty.is_account() && amount.field.ty.is_integer());
        let named_index = self.column_named("index", shown);
        if let Some(column) = named_index {
            self.doubt_index_in(column, true);
        }

        for (field, own) in recipe.fields.iter().enumerate().filter(|(_, own)| own.field.ty.is_integer()) {
            let Some(column) = own.source.column().filter(|&column| Some(column) != named_index) else { continue };
            let given_name = self.given.types.as_ref().and_then(|types| types.0.get(field)?.name.as_deref());
            let label = read.rules.label(field);
            if [Some(&label[..]), given_name].into_iter().flatten().any(names::is_surely_index) {
                self.doubt_index_in(column, true);
            } else if self.asked.strict && field == 0 && is_uniswap_s_leaf && !names::is_amount(&label) {
                self.doubt_index_in(column, false);
            }
        }
    }

    /// Only `--strict` doubts a column that is not `is_named` as the index, since it may be a token's id.
    fn doubt_index_in(&mut self, column: usize, is_named: bool) {
        let (solution, sheet) = (self.solution, &self.subject.sheet);
        let is_doubted = is_named && self.given.read.columns.is_empty();
        let is_uniswap = self.is_in_format_of(Scheme::UNISWAP)
            && sheet
                .declared()
                .is_some_and(|own| own.format.types().canonical() == solution.recipe.types().canonical())
            && is_named;
        if !is_doubted && !is_uniswap && !self.asked.strict {
            return;
        }
        let indices = self.words(&[column]);
        let number = |index: Option<&B256>| U256::from_be_bytes(index.copied().unwrap_or_default().0);

        // Indices may go on from an earlier list's or a date, but they lie close together.
        let (least, most) = (number(indices.iter().min()), number(indices.iter().max()));
        if is_doubted
            && names::meaning(sheet.columns[column].name.rsplit('.').next().unwrap_or_default()) == Meaning::Index
            && (most - least > U256::from(1_000_000 + 100 * sheet.len()) || most.bit_len() > 32)
        {
            self.doubt_flag("--columns", format!("the index goes from {least} to {most}, so it may be the amount"));
        }

        let repeated = repeats(&indices);
        let describe = |&(first, row): &(usize, usize)| {
            let (index, line) = (number(indices.get(row)), sheet.line(first));
            (row, format!("index {index} is on line {line} too, so only one of them can be paid"))
        };
        let in_words = |pair: &(usize, usize)| {
            let (row, message) = describe(pair);
            format!("row {row}, on line {}: {message}, if the contract goes by it", sheet.line(row))
        };
        let Some(first) = repeated.first() else { return };
        if is_uniswap {
            return self.report_unclaimable(repeated.iter().map(describe).collect());
        }
        // `--strict` asks for the columns anyway, so giving them cannot show that this was looked at.
        if self.asked.strict {
            self.doubt_column(column, format!("repeats: {}", in_words(first)));
        }
        if is_doubted && let Some(first) = repeats(&self.words(&[vec![column], self.token_columns()].concat())).first()
        {
            self.doubt_flag("--columns", in_words(first));
        }
    }

    /// Where several hashed addresses vary, those that need not be the account. Each token may count its own indices.
    fn token_columns(&self) -> Vec<usize> {
        let (subject, mut columns) = (self.subject, self.solution.recipe.columns());
        columns.retain(|&column| subject.kinds[column] == Kind::Address && subject.varies(column));
        let is_account = |&column: &usize| {
            column >= subject.sheet.key_count() && names::is_account(&subject.sheet.columns[column].name)
        };
        if let Some(account) = columns.iter().position(is_account).or((columns.len() == 1).then_some(0)) {
            columns.remove(account);
        }
        columns
    }

    /// For `--strict`: the keys that other commands warn of. A contract may mark a claim as paid by its account.
    pub(super) fn doubt_repeated_keys(&mut self) {
        let (solution, sheet) = (self.solution, &self.subject.sheet);
        // Flare pays a beneficiary once for each claim type.
        let is_flare = solution.is_declared && self.is_in_format_of(Scheme::FLARE);
        let fields = if is_flare { &[1, 3][..] } else { &solution.read.rules.key[..] };
        let column = |&field: &usize| solution.recipe.fields.get(field)?.source.column();
        let columns: Option<Vec<usize>> = fields.iter().map(column).collect();
        let Some(columns) = columns.filter(|_| self.asked.strict) else { return };

        // Equal leaves have a doubt of their own, unless the scheme tells them apart.
        let leaves = &solution.read.leaves;
        let is_new = |&(first, row): &(usize, usize)| solution.scheme.binds_index() || leaves[first] != leaves[row];
        if let Some((first, row)) = repeats(&self.words(&columns)).into_iter().find(is_new) {
            let (line, first_line) = (sheet.line(row), sheet.line(first));
            let place = format!("row {row}, on line {line}, has the key of row {first}, on line {first_line}");
            self.doubt_column(columns[0], format!("repeats: {place}, and a contract may pay only one of them"));
        }
    }

    /// Under sorted pairing, a contract cannot tell two equal leaves apart. Returns a warning of the first such row.
    pub(super) fn doubt_repeated_leaves(&mut self) -> Option<String> {
        let (solution, sheet) = (self.solution, &self.subject.sheet);
        if solution.scheme.binds_index() || !solution.dropped_rows.is_empty() {
            return None;
        }
        let repeated = repeats(&solution.read.leaves);
        let (count, &(first, row)) = (repeated.len(), repeated.first()?);
        let (line, first_line) = (sheet.line(row), sheet.line(first));
        let warning = format!(
            "row {row}, on line {line}, has the leaf of row {first}, on line {first_line}, so it may not be paid again ({count} in all)"
        );
        if self.asked.strict
            && let Some(&last) = solution.recipe.columns().last()
        {
            self.doubt_column(last, format!("ends a leaf that repeats: {warning}"));
        }
        Some(warning)
    }
}

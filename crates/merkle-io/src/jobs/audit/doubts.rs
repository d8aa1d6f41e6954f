//! What a recipe leaves open, though it gives the root. The list of doubts is closed, and docs/audit.md has it. Those
//! about the leaf's fields are here, and the rest in `choices`, `copies` and `figures`. A flag settles a doubt only about
//! what it fixes.

use alloy_primitives::{B256, U256};
use rayon::prelude::*;

use super::{Auditor, Doubt, fields::Shown};
use crate::{
    abi::Cell,
    names::{self, Meaning},
    read::{JsonPath, Source, Step, same_name, shell_word, sort_key},
    row::keys::repeats,
    search::Kind,
};

/// The flag that settles a doubt about the values at a path.
pub(super) fn ignore(path: &JsonPath) -> String {
    format!("--ignore {}", shell_word(&path.to_string()))
}

/// Any digit counts, since "about 5k" promises as much as 5000 does.
pub(super) fn could_be_number_or_address(cell: &Cell) -> bool {
    let text = String::from_utf8_lossy(&cell.text);
    text.contains(char::is_numeric) || text.to_lowercase().contains(".eth")
}

impl Auditor<'_, '_> {
    /// One doubt is enough for each flag that settles any.
    pub(super) fn doubt(&mut self, message: String, settle: String) {
        if self.doubts.iter().all(|doubt| doubt.settle != settle) {
            self.doubts.push(Doubt { message, settle });
        }
    }

    /// The doubt's message is the path and then `predicate`, such as "is 5, but the rows give 6".
    pub(super) fn doubt_value(&mut self, path: &JsonPath, predicate: String) {
        if !self.asked.ignores(path) {
            self.doubt(format!("{} {predicate}", path.shown()), ignore(path));
        }
    }

    /// A doubt about the hashed values in one column.
    fn doubt_column(&mut self, column: usize, predicate: String) {
        let (sheet, heading) = (&self.subject.sheet, &self.subject.sheet.columns[column]);
        let name = if sheet.is_json() { &heading.name } else { &heading.item };
        self.doubt_value(&sheet.path.join(Step::One(name.clone())), predicate);
    }

    /// A doubt that is settled by giving one of the recipe's own flags.
    pub(super) fn doubt_flag(&mut self, name: &str, message: String) {
        let mut options = self.solution.recipe.options(self.given);
        options.read.columns = self.solution.recipe.items();
        let flag = options.each_flag().into_iter().find(|flag| flag.split(' ').next() == Some(name));
        // Only a padding of zero has no flag.
        self.doubt(message, flag.unwrap_or(format!("{name} {}", B256::ZERO)));
    }

    pub(super) fn doubt_recipe(&mut self, shown: &[Shown]) {
        self.doubt_cut();
        self.doubt_scales();
        self.doubt_missing_fields(shown);
        self.doubt_names();
        self.doubt_index(shown);
        self.doubt_hidden_claims();
        self.doubt_padding();
    }

    fn doubt_missing_fields(&mut self, shown: &[Shown]) {
        if !self.given.read.columns.is_empty() {
            return;
        }
        // A copy of a hashed field is as good as hashed, under its own name.
        let (subject, columns) = (self.subject, self.solution.recipe.columns());
        let hashed = columns.iter().map(|&column| (subject.kinds[column], &subject.sheet.columns[column].name));
        let hashed: Vec<_> =
            hashed.chain(shown.iter().filter(|field| field.is_copy).map(|field| (field.kind, &field.name))).collect();
        let has_address = hashed.iter().any(|(kind, _)| *kind == Kind::Address);
        let has_account = hashed.iter().any(|(kind, name)| *kind == Kind::Address && names::is_account(name));
        let has_number = hashed.iter().any(|(kind, _)| [Kind::Number, Kind::Other].contains(kind));
        let has_amount = hashed.iter().any(|(_, name)| names::is_amount(name));

        for field in shown.iter().filter(|field| field.is_in_most_rows && !field.is_copy) {
            let is_unnamed = field.name.parse::<usize>().is_ok();
            let what = match field.kind {
                // One address in every row is a token or a contract.
                Kind::Address if field.column.is_some_and(|column| !subject.varies(column)) => continue,
                Kind::Address if !has_address || !has_account && names::is_account(&field.name) => "account",
                Kind::Address | Kind::Hash => continue,
                _ if has_amount => continue,
                _ if names::is_surely_amount(&field.name) => "amount",
                Kind::Number
                    if !has_number
                        && (is_unnamed
                            || names::is_amount(&field.name)
                                && !names::words(&field.name).contains(&"balance".into())) =>
                {
                    "amount"
                }
                _ => continue,
            };
            self.doubt_flag("--columns", format!("the leaf lacks {:?}, which looks like the rows' {what}", field.name));
        }
    }

    /// Names in `--types` come from the contract, so the column that a field is read from must not mean something else.
    fn doubt_names(&mut self) {
        let Some(types) = self.given.types.as_ref().filter(|_| self.given.read.columns.is_empty()) else { return };
        for (field, source) in types.0.iter().zip(self.solution.recipe.sources()) {
            let (Some(wanted), Some(column)) = (&field.name, source.column()) else { continue };
            let found = &self.subject.sheet.columns[column].name;
            let meanings = [names::meaning(wanted), names::meaning(found)];
            let is_other = meanings.contains(&Meaning::Amount)
                && !meanings.contains(&Meaning::Unknown)
                && meanings[0] != meanings[1];
            if is_other
                || self.asked.strict
                    && !same_name(wanted, found)
                    && found.parse::<usize>().is_err()
                    && !self.solution.is_declared
            {
                self.doubt_flag("--columns", format!("the leaf's {wanted:?} is read from the column {found:?}"));
            }
        }
    }

    /// A distributor marks a claim as paid by its index alone, so no two rows may share one.
    fn doubt_index(&mut self, shown: &[Shown]) {
        let Some(column) = self.column_named("index", shown) else { return };
        let (subject, sheet, is_declared) = (self.subject, &self.subject.sheet, self.solution.is_declared);
        let is_doubted = self.given.read.columns.is_empty();
        if !is_doubted && !is_declared && !self.asked.strict {
            return;
        }
        let index = |row: usize| B256::from(sort_key(&sheet.cell(row, column)).unwrap_or(U256::from(row)));
        let indices: Vec<B256> = (0..sheet.len()).into_par_iter().map(index).collect();
        let number = |row: usize| U256::from_be_bytes(indices[row].0);

        // Indices may go on from an earlier list's or a date, but they lie close together.
        let (least, most) =
            (indices.iter().min().copied().unwrap_or_default(), indices.iter().max().copied().unwrap_or_default());
        let (least, most) = (U256::from_be_bytes(least.0), U256::from_be_bytes(most.0));
        if is_doubted && (most - least > U256::from(1_000_000 + 100 * sheet.len()) || most.bit_len() > 32) {
            self.doubt_flag("--columns", format!("the index goes from {least} to {most}, so it may be the amount"));
        }

        // With a second address that varies, such as a token, the distributor may go by that too.
        let mut addresses = self.solution.recipe.columns();
        addresses.retain(|&column| subject.kinds[column] == Kind::Address && subject.varies(column));
        let repeated = if addresses.len() > 1 { Vec::new() } else { repeats(&indices) };
        let describe = |&(first, row): &(usize, usize)| {
            (
                row,
                format!("index {} is on line {} too, so only one of them can be paid", number(row), sheet.line(first)),
            )
        };
        if is_declared {
            self.report_unclaimable(repeated.iter().map(describe).collect());
        } else if let Some((row, message)) = repeated.first().map(describe) {
            let message = format!("row {row}, on line {}: {message}, if the contract goes by it", sheet.line(row));
            // `--strict` asks for the columns anyway, so giving them cannot show that this was looked at.
            if self.asked.strict {
                self.doubt_column(column, format!("repeats: {message}"));
            }
            if is_doubted {
                self.doubt_flag("--columns", message);
            }
        }
    }

    fn doubt_hidden_claims(&mut self) {
        // Where proofs bind an index, a claim can hide only from a contract that does not check their length.
        let (sheet, binds_index) = (&self.subject.sheet, self.solution.scheme.binds_index());
        let rows = self.solution.read.node_like_rows.iter();
        let rows: Vec<_> = rows.filter(|row| if binds_index { self.asked.strict } else { row.if_sorted }).collect();
        let (Some(first), Some(&last)) = (rows.first(), self.solution.recipe.columns().last()) else { return };

        let (count, row, line) = (rows.len(), first.row, sheet.line(first.row));
        let message = format!(
            "ends a leaf that could be an inner node, made of two hashes, and so hide claims: \
             in row {row}, on line {line}, and {count} in all"
        );
        self.doubt_column(last, message);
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

    /// The column of this name, if it is hashed or a copy of what is.
    pub(super) fn column_named(&self, name: &str, shown: &[Shown]) -> Option<usize> {
        let is_named = |own: &str| own.rsplit('.').next().is_some_and(|last| last.trim().eq_ignore_ascii_case(name));
        let names = self.solution.read.rules.names.iter().zip(self.solution.recipe.sources());
        let mut hashed = names.filter(|(own, _)| own.as_deref().is_some_and(is_named)).map(|(_, source)| source);
        let mut copies = shown.iter().filter(|field| field.is_copy && is_named(&field.name));
        hashed.find_map(Source::column).or_else(|| copies.find_map(|field| field.column))
    }
}

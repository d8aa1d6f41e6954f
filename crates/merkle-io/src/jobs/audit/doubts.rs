//! What a recipe leaves open, though it gives the root. The list of doubts is closed, and docs/audit.md has it. Those
//! about the leaf's fields are here, and the rest in `choices`, `repeats`, `copies` and `figures`. A flag settles a doubt only about
//! what it fixes.

use alloy_primitives::B256;

use super::{Auditor, Doubt, fields::Shown};
use crate::{
    abi::Cell,
    names::{self, Meaning},
    read::{JsonPath, Source, Step, same_name, shell_word},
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
    pub(super) fn doubt_column(&mut self, column: usize, predicate: String) {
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
        self.doubt_decimal_comma();
        self.doubt_missing_fields(shown);
        self.doubt_names();
        self.doubt_index(shown);
        self.doubt_repeated_keys();
        self.doubt_figures_in_names();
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

    /// The ledger has a CSV's headings, but not the names of hashed members.
    fn doubt_figures_in_names(&mut self) {
        let sheet = &self.subject.sheet;
        for column in self.solution.recipe.columns().into_iter().filter(|_| self.asked.strict && sheet.is_json()) {
            if column >= sheet.key_count() && sheet.columns[column].name.split('.').any(names::states_a_figure) {
                self.doubt_column(column, "has a figure in its name, which nothing proves".into());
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

    /// The column of this name, if it is hashed or a copy of what is.
    pub(super) fn column_named(&self, name: &str, shown: &[Shown]) -> Option<usize> {
        let is_named = |own: &str| own.rsplit('.').next().is_some_and(|last| last.trim().eq_ignore_ascii_case(name));
        let names = self.solution.read.rules.names.iter().zip(self.solution.recipe.sources());
        let mut hashed = names.filter(|(own, _)| own.as_deref().is_some_and(is_named)).map(|(_, source)| source);
        let mut copies = shown.iter().filter(|field| field.is_copy && is_named(&field.name));
        hashed.find_map(Source::column).or_else(|| copies.find_map(|field| field.column))
    }
}

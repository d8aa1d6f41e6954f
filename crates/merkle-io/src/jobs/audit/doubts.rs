//! What a recipe leaves open, though it gives the root. The list of doubts is closed, and docs/audit.md has it: `copies`
//! and `figures` raise one each, and the rest are here. A flag settles a doubt only about what it fixes.

use alloy_primitives::{B256, U256};
use rayon::prelude::*;

use super::{Auditor, Doubt, fields::Shown, number::Number};
use crate::{
    abi::{Cell, Type, WordType},
    names,
    read::{JsonPath, LeafField, Source, Step, named, shell_word, sort_key},
    row::{is_packed, keys::repeats, weakness::zeros_pass_as_padding},
    search::{Kind, USUAL_WIDTHS, given_scales},
};

/// No token has this many whole units for one account, so such an amount is in base units.
const BASE_UNITS: usize = 1 << 50;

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
    /// `message` goes on from the path.
    pub(super) fn doubt_value(&mut self, path: &JsonPath, message: String) {
        if !self.asked.ignores(path) {
            let message = format!("{} {message}", path.to_string().escape_debug());
            self.doubts.push(Doubt { message, settle: ignore(path) });
        }
    }

    /// A doubt that is settled by giving one of the recipe's own flags.
    fn doubt_flag(&mut self, name: &str, message: String) {
        let mut options = self.solution.recipe.options(self.given);
        options.read.columns = self.solution.recipe.items();
        let flag = options.each_flag().into_iter().find(|flag| flag.split(' ').next() == Some(name));
        // Only a padding of zero has no flag.
        self.doubts.push(Doubt { message, settle: flag.unwrap_or(format!("{name} {}", B256::ZERO)) });
    }

    pub(super) fn doubt_recipe(&mut self, shown: &[Shown]) {
        self.doubt_cut();
        self.doubt_scales();
        self.doubt_missing_fields(shown);
        self.doubt_index(shown);
        self.doubt_hidden_claims();
        self.doubt_padding();
    }

    /// Packed, `uint248 1` and then `uint8 0` are the bytes of `uint256 256`.
    fn doubt_cut(&mut self) {
        let recipe = &self.solution.recipe;
        if self.given.types.is_some() || self.solution.is_declared || !is_packed(recipe.leaf) {
            return;
        }
        let bits = |own: &LeafField| match own.field.ty {
            Type::Word(word) if !own.field.ty.is_account() => Some(8 * word.packed().len()),
            _ => None,
        };
        let widths: Vec<Option<usize>> = recipe.fields.iter().map(bits).collect();
        let has_neighbours = widths.windows(2).any(|pair| matches!(pair, [Some(a), Some(b)] if a + b <= 256));
        // An odd width at one end and a byte at the other shift all that lies between them.
        let is_shifted = widths.iter().flatten().sum::<usize>() % 256 == 0
            && widths.iter().flatten().any(|bits| *bits != 256 && !USUAL_WIDTHS.contains(bits));
        if has_neighbours || is_shifted {
            let message = "the search chose where to cut the leaf's packed bytes, and a contract could read them as other numbers";
            self.doubt_flag("--types", message.into());
        }
    }

    /// The fields that the search chose to scale.
    fn scaled_by_search(&self) -> Vec<(&LeafField, u8)> {
        let given = given_scales(self.subject, self.given).unwrap_or_default();
        let fields =
            self.solution.recipe.fields.iter().filter(|own| given.iter().all(|(source, _)| *source != own.source));
        fields.filter_map(|own| Some((own, own.decimals?))).collect()
    }

    fn doubt_scale(&mut self, item: &str, decimals: u8, why: &str) {
        let message = format!("the search chose to multiply {item:?} by 10^{decimals}{why}");
        self.doubts
            .push(Doubt { message, settle: format!("--decimals {}", shell_word(&format!("{item}={decimals}"))) });
    }

    fn doubt_scales(&mut self) {
        let (subject, sheet) = (self.subject, &self.subject.sheet);
        let in_rows = subject.fields().filter(|&column| names::is_token_decimals(&sheet.columns[column].name));
        let beside = self
            .subjects
            .facts_of(subject)
            .filter(|fact| fact.path.names().next_back().is_some_and(names::is_token_decimals));
        let stated =
            in_rows.map(|column| sheet.cell(0, column)).chain(beside.filter_map(|fact| fact.value.cell().ok()));
        let stated: Vec<Number> = stated.filter_map(|cell| Number::read(&cell, None)).collect();

        let mut doubted = Vec::new();
        for (own, decimals) in self.scaled_by_search() {
            let columns = own.source.columns();
            let is_huge =
                |cell: &Cell| Number::read(cell, self.solution.recipe.style.mark) > Some(Number::count(BASE_UNITS));
            let why = if let Some(other) = stated.iter().find(|&&other| other != Number::count(decimals.into())) {
                format!(", but the file states {other} decimals")
            } else if sheet.dump().is_some() {
                ", but a dump holds its values as they are hashed".into()
            } else if columns.iter().any(|&column| names::is_in_base_units(&sheet.columns[column].name))
                || subject.sample_rows.iter().any(|&row| sheet.cells(row, columns).iter().any(is_huge))
            {
                ", but it seems to be in base units already".into()
            } else {
                continue;
            };
            doubted.push((own.item.clone(), decimals, why));
        }
        for (item, decimals, why) in doubted {
            self.doubt_scale(&item, decimals, &why);
        }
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
                Kind::Number if !has_number && (is_unnamed || names::is_amount(&field.name)) => "amount",
                _ => continue,
            };
            self.doubt_flag("--columns", format!("the leaf lacks {:?}, which looks like the rows' {what}", field.name));
        }
    }

    /// A distributor marks a claim as paid by its index alone, so no two rows may share one.
    fn doubt_index(&mut self, shown: &[Shown]) {
        let Some(column) = self.column_named("index", shown) else { return };
        let (subject, sheet, is_declared) = (self.subject, &self.subject.sheet, self.solution.is_declared);
        let is_doubted = self.given.read.columns.is_empty();
        if !is_doubted && !is_declared {
            return;
        }
        let index = |row: usize| B256::from(sort_key(&sheet.cell(row, column)).unwrap_or(U256::from(row)));
        let indices: Vec<B256> = (0..sheet.len()).into_par_iter().map(index).collect();
        let number = |row: usize| U256::from_be_bytes(indices[row].0);

        // Indices may go on from an earlier list's, but not from so far.
        let most = U256::from(1_000_000 + 100 * sheet.len());
        if let Some(row) = (0..sheet.len()).find(|&row| number(row) > most).filter(|_| is_doubted) {
            let (index, line) = (number(row), sheet.line(row));
            self.doubt_flag(
                "--columns",
                format!("the index {index}, on line {line}, is so large that it may be the amount"),
            );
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
            self.doubt_flag("--columns", message);
        }
    }

    fn doubt_hidden_claims(&mut self) {
        // Where proofs bind an index, a claim can hide only from a contract that does not check their length.
        let (sheet, binds_index) = (&self.subject.sheet, self.solution.scheme.binds_index());
        let rows = self.solution.read.node_like_rows.iter();
        let rows: Vec<_> = rows.filter(|row| if binds_index { self.asked.strict } else { row.if_sorted }).collect();
        let (Some(first), Some(&last)) = (rows.first(), self.solution.recipe.columns().last()) else { return };

        let name = if sheet.is_json() { &sheet.columns[last].name } else { &sheet.columns[last].item };
        let (count, row, line) = (rows.len(), first.row, sheet.line(first.row));
        let message = format!(
            "ends a leaf that could be an inner node, made of two hashes, and so hide claims: \
             in row {row}, on line {line}, and {count} in all"
        );
        self.doubt_value(&sheet.path.join(Step::One(name.clone())), message);
    }

    fn doubt_padding(&mut self) {
        let (scheme, format) = (self.solution.scheme, &self.solution.read.format);
        // A zero padding comes with its scheme, and as a row it is the zero address, which nobody owns.
        let is_harmless_zero = self.given.scheme.is_some() || format.fields[0].ty == Type::Word(WordType::Address);
        let is_chosen = self.given.padding.is_none() && (scheme.padding().is_some() || !is_harmless_zero);
        if is_chosen && zeros_pass_as_padding(scheme, format) {
            let message =
                "the padding that the search chose is also the leaf of a row of zeros, which the file does not list";
            self.doubt_flag("--padding", message.into());
        }
    }

    /// For `--strict`: all that neither the user nor a format that we know has fixed.
    pub(super) fn doubt_every_choice(&mut self, has_scheme: bool) {
        let (solution, given, recipe) = (self.solution, self.given, &self.solution.recipe);
        let (scheme, known) = (solution.scheme, self.doubts.len());
        let is_tree_open = has_scheme && self.subject.sheet.declared().is_none_or(|declared| declared.scheme != scheme);
        let is_leaf_open = !solution.is_declared;
        let options = recipe.options(given);
        let usual_leaf = if options.types.is_some() { scheme.default_leaf() } else { merkle_core::LeafEncoding::Hash };

        // Columns of different kinds cannot change places.
        let mut kinds: Vec<bool> =
            recipe.columns().iter().map(|&column| self.subject.kinds[column] == Kind::Address).collect();
        kinds.dedup();
        let are_columns_plain = recipe.has_default_columns && kinds.len() == recipe.fields.len() && kinds.len() <= 2;

        let choices = [
            ("--scheme", is_tree_open && given.scheme.is_none()),
            (
                "--order",
                is_tree_open
                    && given.order.is_none()
                    && (given.scheme.is_none() || scheme.order() != named(scheme).order()),
            ),
            ("--depth", is_tree_open && given.depth.is_none() && scheme.depth().is_some()),
            ("--padding", is_tree_open && given.padding.is_none() && scheme.padding().is_some()),
            ("--sort-by", has_scheme && given.read.sort_by.is_empty() && !recipe.sort_by.is_empty()),
            ("--types", is_leaf_open && given.types.is_none() && options.types.is_some()),
            ("--leaf", is_leaf_open && given.leaf.is_none() && (given.scheme.is_none() || recipe.leaf != usual_leaf)),
            ("--columns", is_leaf_open && given.read.columns.is_empty() && !are_columns_plain),
            ("--decimal-mark", given.read.decimal_mark.is_none() && recipe.style.mark.is_some()),
            ("--exponents", !given.read.exponents && recipe.style.reads_exponents),
            ("--lenient", !given.read.lenient && recipe.style.is_lenient),
        ];
        for (flag, _) in choices.into_iter().filter(|(_, is_chosen)| *is_chosen) {
            self.doubt_flag(flag, format!("the search chose {flag}"));
        }
        let scaled: Vec<(String, u8)> =
            self.scaled_by_search().into_iter().map(|(own, scale)| (own.item.clone(), scale)).collect();
        for (item, decimals) in scaled {
            self.doubt_scale(&item, decimals, "");
        }

        let choices = self.doubts.split_off(known);
        let new: Vec<Doubt> = choices
            .into_iter()
            .filter(|choice| self.doubts.iter().all(|doubt| doubt.settle != choice.settle))
            .collect();
        self.doubts.extend(new);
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

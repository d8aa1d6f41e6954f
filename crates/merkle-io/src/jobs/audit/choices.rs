//! Doubts about what the search chose, or a tree file stated, where the user's flags left it open.

use merkle_core::LeafEncoding;

use super::{Auditor, number::Number};
use crate::{
    abi::{Cell, DecimalMark, Type, WordType, could_be_thousands},
    names,
    read::{LeafField, named, shell_word},
    row::{is_packed, weakness::zeros_pass_as_padding},
    search::{Kind, USUAL_WIDTHS, given_scales, known_paddings},
};

/// No token has this many whole units for one account, so such an amount is in base units.
const BASE_UNITS: usize = 1 << 50;

impl Auditor<'_, '_> {
    /// Packed, `uint248 1` and then `uint8 0` are the bytes of `uint256 256`.
    pub(super) fn doubt_cut(&mut self) {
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
        // `uint248, address, uint256, uint8` can be `uint256, address, uint256`, with every field read a byte early.
        let is_shifted = widths.iter().flatten().sum::<usize>() % 256 == 0
            && widths.iter().flatten().any(|bits| *bits != 256 && !USUAL_WIDTHS.contains(bits));
        if has_neighbours || is_shifted {
            let message =
                "no flag says where to cut the leaf's packed bytes, and a contract could read them as other numbers";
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
        self.doubt(message, format!("--decimals {}", shell_word(&format!("{item}={decimals}"))));
    }

    pub(super) fn doubt_scales(&mut self) {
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

    /// One cell such as `0,5` makes the search read every `1,000` as 1.
    pub(super) fn doubt_decimal_comma(&mut self) {
        let (recipe, sheet) = (&self.solution.recipe, &self.subject.sheet);
        if self.given.read.decimal_mark.is_some() || recipe.style.mark != Some(DecimalMark::Comma) {
            return;
        }
        let is_ambiguous = |cell: Cell| {
            let with_points: Vec<u8> =
                cell.trimmed().iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
            could_be_thousands(&with_points)
        };
        for column in recipe.columns() {
            if 2 * (0..sheet.len()).filter(|&row| is_ambiguous(sheet.cell(row, column))).count() > sheet.len() {
                let name = &sheet.columns[column].name;
                let message =
                    format!("the search chose a decimal comma, but most of {name:?} can be read with either mark");
                self.doubt_flag("--decimal-mark", message);
            }
        }
    }

    pub(super) fn doubt_padding(&mut self) {
        let (scheme, format) = (self.solution.scheme, &self.solution.read.format);
        // A zero padding comes with its scheme, and as a row it is the zero address, which nobody owns.
        let is_harmless_zero = self.given.scheme.is_some() || format.fields[0].ty == Type::Word(WordType::Address);
        let is_chosen = self.given.padding.is_none() && (scheme.padding().is_some() || !is_harmless_zero);
        if is_chosen && zeros_pass_as_padding(scheme, format) {
            self.doubt_flag(
                "--padding",
                "the padding is also the leaf of a row of zeros, which the file does not list".into(),
            );
        } else if is_chosen && scheme.padding().is_some_and(|padding| !known_paddings().contains(&padding)) {
            self.doubt_flag(
                "--padding",
                "the file's padding is no known one, so it could be the leaf of a hidden row".into(),
            );
        }
    }

    /// For `--strict`: all that neither the user nor a format that we know has fixed.
    pub(super) fn doubt_every_choice(&mut self, has_scheme: bool) {
        let (solution, given, recipe) = (self.solution, self.given, &self.solution.recipe);
        let scheme = solution.scheme;
        let is_tree_open = has_scheme && self.subject.sheet.declared().is_none_or(|declared| declared.scheme != scheme);
        let is_leaf_open = !solution.is_declared;
        let options = recipe.options(given);
        let usual_leaf = if options.types.is_some() { scheme.default_leaf() } else { LeafEncoding::Hash };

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
            self.doubt_flag(flag, format!("no flag of yours gives {flag}, and no format that we know fixes it"));
        }
        let scaled: Vec<(String, u8)> =
            self.scaled_by_search().into_iter().map(|(own, scale)| (own.item.clone(), scale)).collect();
        for (item, decimals) in scaled {
            self.doubt_scale(&item, decimals, "");
        }
    }
}

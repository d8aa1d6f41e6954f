//! A way to make leaves, confirmed by the reader that `root` uses.

use std::ops::Range;

use alloy_primitives::B256;
use merkle_core::Scheme;

use super::{
    Kind, Subject,
    space::{Leaf, Space},
};
use crate::{
    abi::{Field, Style},
    detect::Sheet,
    error::{Error, Result, try_extend},
    event::{Event, Events},
    names,
    read::{LeafField, List, ListOptions, Published, Recipe, Source},
    row::{
        LeafFormat, Rules, Total, Totals,
        weakness::{self, NodeLike},
    },
};

pub(super) struct Candidate {
    pub(super) recipe: Recipe,
    pub(super) is_declared: bool,
}

/// What the reader made of the rows.
pub(crate) struct Read {
    /// In the order of the file.
    pub(crate) leaves: Vec<B256>,
    pub(crate) format: LeafFormat,
    pub(crate) rules: Rules,
    pub(crate) totals: Vec<Total>,
    /// The spans of the JSON values that went into the leaves.
    pub(crate) spans: Vec<Range<usize>>,
    pub(crate) node_like_rows: Vec<NodeLike>,
    /// The rows that `--unique` forbids, in words. They do not make the recipe a wrong one.
    pub(crate) forbidden: Option<String>,
    /// Its notes and warnings.
    pub(crate) said: Vec<Event>,
}

impl Candidate {
    pub(super) fn new(subject: &Subject, space: &Space, Leaf { terms, encoding }: Leaf, given: &ListOptions) -> Self {
        let sheet = &subject.sheet;
        let mut fields = Vec::new();
        for term in terms.iter().map(|&term| &space.terms[term]) {
            fields.push(LeafField {
                field: Field { name: None, ty: term.reading.ty.clone() },
                source: term.source.clone(),
                item: term.source.spell(|column| sheet.columns[column].item.clone()),
                decimals: term.reading.decimals,
            });
        }
        let recipe = Recipe {
            scheme: None,
            sort_by: Vec::new(),
            leaf: encoding,
            has_default_columns: sheet.is_default(fields.iter().map(|field| &field.source)),
            fields,
            ranked_column: space.ranked_column,
            rows: sheet.rows_flag(),
            has_header: (given.read.header || given.read.no_header).then_some(given.read.header),
            style: Style { is_lenient: given.read.lenient, ..space.style },
        };
        Self { recipe, is_declared: false }
    }

    /// The recipe that the file's format declares, unless what is `given` says otherwise.
    pub(super) fn declared(subject: &Subject, given: &ListOptions) -> Option<Self> {
        let sheet = &subject.sheet;
        let Published { options: own, format, .. } = sheet.declared()?;
        let is_declared = sheet.dump().is_none_or(|dump| !dump.has_named_values);
        let mut fields = Vec::new();
        for (place, field) in format.fields.iter().enumerate() {
            let (source, item) = match own.read.columns.get(place) {
                Some(item) => (sheet.locate("", item).ok()?, item.clone()),
                None if !is_declared => (Source::Column(place), sheet.columns.get(place)?.item.clone()),
                None => (Source::Column(place), Source::Column(place).item()),
            };
            // A dump's own names for its values are no better than a header's, so the user's come first.
            let name = given
                .types
                .as_ref()
                .and_then(|types| types.0.get(place)?.name.clone())
                .filter(|_| sheet.dump().is_some());
            let field = Field { name: name.or(field.name.clone()), ty: field.ty.clone() };
            fields.push(LeafField { field, source, item, decimals: None });
        }

        let given_sources = given.read.columns.iter().map(|item| sheet.locate("", item).ok());
        let is_overruled = given.types.as_ref().is_some_and(|types| types.canonical() != format.types().canonical())
            || given.leaf.is_some_and(|leaf| leaf != format.encoding())
            || !given.read.columns.is_empty() && !given_sources.eq(fields.iter().map(|own| Some(own.source.clone())))
            || given.read.decimals.iter().any(|rule| !rule.ends_with("=0"));
        let recipe = Recipe {
            scheme: None,
            sort_by: Vec::new(),
            leaf: format.encoding(),
            fields,
            has_default_columns: own.read.columns.is_empty(),
            ranked_column: None,
            rows: sheet.rows_flag(),
            has_header: None,
            style: Style { is_verbatim: given.read.verbatim, ..Style::default() },
        };
        (!is_overruled).then_some(Self { recipe, is_declared })
    }

    /// Reads all rows. What the search can do without, but the reader must be told, is added to the recipe here.
    pub(super) fn read(&mut self, sheet: &Sheet, given: &ListOptions, events: Events) -> Result<Read> {
        let error = match read(sheet, &self.recipe.options(given), events) {
            Ok(read) => return Ok(read),
            Err(error) => error,
        };
        for (is_lenient, has_header) in [(true, None), (false, sheet.has_header()), (true, sheet.has_header())] {
            let mut recipe = self.recipe.clone();
            recipe.style.is_lenient |= is_lenient;
            recipe.has_header = has_header.or(recipe.has_header);
            if recipe != self.recipe
                && let Ok(read) = read(sheet, &recipe.options(given), events)
            {
                self.recipe = recipe;
                return Ok(read);
            }
        }
        Err(error)
    }
}

/// Whether a leaf of these sources would only repeat what a row stores, and leave out its account or its amount.
pub(super) fn is_opaque<'s>(subject: &Subject, sources: impl Iterator<Item = &'s Source>) -> bool {
    let kinds = sources.flat_map(Source::columns).map(|&column| subject.kinds[column]);
    let mut kinds = kinds.filter(|&kind| kind != Kind::Index).peekable();
    let is_all_hashes = kinds.peek().is_some() && kinds.all(|kind| kind == Kind::Hash);
    let is_value = |column: usize| match subject.kinds[column] {
        Kind::Address | Kind::Other => true,
        kind => kind != Kind::Hash && names::is_amount(&subject.sheet.columns[column].name),
    };
    is_all_hashes && subject.fields().any(is_value)
}

pub(super) fn read(sheet: &Sheet, options: &ListOptions, events: Events) -> Result<Read> {
    // This scheme raises no warnings of its own, and the leaves are the same under any.
    let (scheme, order, depth, padding) = (Some(Scheme::POSITIONAL), None, None, None);
    let own = Published::new(ListOptions { scheme, order, depth, padding, ..options.clone() }, None)?;
    let mut said = Vec::new();
    let mut keep = |event| if matches!(event, Event::Progress { .. }) { events(event) } else { said.push(event) };
    let read = sheet.open(&own, &own.options, &mut keep, |list, events| read_list(list, sheet, events))?;
    if read.leaves.len() != sheet.len() {
        return Err(Error::Options("it is unclear where the list's data starts: pass --header or --no-header".into()));
    }
    Ok(Read { said, ..read })
}

fn read_list(mut list: List, sheet: &Sheet, events: Events) -> Result<Read> {
    if sheet.columns.len() > 1 && list.separator() != sheet.separator() {
        return Err(Error::Input(
            "it is unclear what separates the cells: name it in a first line, such as sep=;".into(),
        ));
    }
    // Where every cell of a bare dump is hashed, all of its rows are one span. That saves an audit a quarter of its time.
    let whole = sheet.dump().filter(|dump| dump.is_bare && !list.columns.has_others).map(|dump| dump.values.span());
    list.columns.keeps_spans = whole.is_none();
    let (format, rules) = (list.request.format.clone(), list.columns.rules.clone());
    let (mut totals, mut unique) = (Totals::new(&format, &rules), list.unique());
    let (mut leaves, mut spans, mut node_like_rows) =
        (Vec::with_capacity(sheet.len()), Vec::from_iter(whole), Vec::new());

    let row_limit = list.request.read.row_limit();
    list.read(row_limit, events, |batch| {
        unique.extend(&format, &batch)?;
        totals.add(&format, &batch.rows);
        node_like_rows.extend(weakness::node_like_rows(&format, &batch.rows, leaves.len()));
        try_extend(&mut spans, batch.spans.into_iter())?;
        try_extend(&mut leaves, batch.leaves.into_iter())
    })?;
    let forbidden = unique.finish(&format).err().map(|refusal| refusal.to_string());
    let totals = totals.finish(&rules);
    Ok(Read { leaves, format, rules, totals, spans, node_like_rows, forbidden, said: Vec::new() })
}

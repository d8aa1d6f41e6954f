//! A way to make leaves, as options, confirmed by the reader that `root` uses.

use alloy_primitives::B256;
use merkle_core::Scheme;

use super::{
    Kind, Subject,
    space::{Leaf, Space},
};
use crate::{
    abi::{Field, Type, Types, WordType},
    error::{Error, Result, try_extend},
    event::{Event, Events},
    list::{ListOptions, Published, ReadOptions, Source, names},
    row::{LeafFormat, Rules, Total, Totals},
};

pub(super) struct Candidate {
    pub(super) options: ListOptions,
    pub(super) sources: Vec<Source>,
    pub(super) is_declared: bool,
}

/// What the reader made of the rows.
pub(crate) struct Read {
    /// In the order of the file.
    pub(crate) leaves: Vec<B256>,
    pub(crate) format: LeafFormat,
    pub(crate) rules: Rules,
    pub(crate) totals: Vec<Total>,
    /// The rows that `--unique` forbids, in words. They do not make the recipe a wrong one.
    pub(crate) forbidden: Option<String>,
    /// Its notes and warnings.
    pub(crate) said: Vec<Event>,
}

impl Candidate {
    pub(super) fn new(subject: &Subject, space: &Space, Leaf { terms, encoding }: Leaf, given: &ListOptions) -> Self {
        let item = |source: &Source| {
            source.column().map_or_else(|| source.item(), |column| subject.sheet.columns[column].item.clone())
        };
        let (mut fields, mut sources, mut decimals) = (Vec::new(), Vec::new(), Vec::new());
        for term in terms.iter().map(|&term| &space.terms[term]) {
            fields.push(Field { name: None, ty: term.reading.ty.clone() });
            sources.push(term.source.clone());
            if let Some(scale) = term.reading.decimals {
                decimals.push(format!("{}={scale}", item(&term.source)));
            }
        }
        let read = ReadOptions {
            rows: subject.sheet.rows_flag(),
            columns: if subject.sheet.is_default(&sources) { Vec::new() } else { sources.iter().map(item).collect() },
            decimals,
            decimal_mark: space.style.mark,
            exponents: space.style.reads_exponents,
            sort_by: Vec::new(),
            ..given.read.clone()
        };
        let is_hash = matches!(fields[..], [Field { ty: Type::Word(WordType::Bytes(32)), .. }]);
        let options = ListOptions {
            types: if is_hash { None } else { Some(Types(fields)) },
            leaf: Some(encoding),
            read,
            key: given.key.clone(),
            ..ListOptions::default()
        };
        Self { options, sources, is_declared: false }
    }

    /// The recipe that the file's format declares, unless what is `given` says otherwise.
    pub(super) fn declared(subject: &Subject, given: &ListOptions) -> Option<Self> {
        let own = &subject.sheet.declared()?.options;
        let (_, format) = own.resolve().ok()?;
        let is_overruled = given.types.as_ref().is_some_and(|types| types.canonical() != format.types().canonical())
            || given.leaf.is_some_and(|leaf| leaf != format.encoding())
            || !given.read.columns.is_empty()
            || !given.read.decimals.is_empty();
        if is_overruled {
            return None;
        }

        let mut sources = Vec::new();
        for item in &own.read.columns {
            sources.push(subject.sheet.locate("", item).ok()?);
        }
        if sources.is_empty() {
            sources = (0..format.fields.len()).map(Source::Column).collect();
        }

        let read = ReadOptions {
            rows: subject.sheet.rows_flag(),
            unique: given.read.unique.clone(),
            max_rows: given.read.max_rows,
            ..own.read.clone()
        };
        let options = ListOptions { leaf: Some(format.encoding()), read, key: given.key.clone(), ..own.clone() };
        Some(Self { options, sources, is_declared: true })
    }

    /// Reads all rows. Flags that the search can do without, but the reader cannot, are added here.
    pub(super) fn read(&mut self, subject: &Subject, events: Events) -> Result<Read> {
        let error = match read(subject, &self.options, events) {
            Ok(read) => return Ok(read),
            Err(error) => error,
        };
        let has_header = subject.sheet.has_header();
        for (lenient, has_header) in [(true, None), (false, has_header), (true, has_header)] {
            let mut options = self.options.clone();
            options.read.lenient |= lenient;
            if let Some(has_header) = has_header {
                (options.read.header, options.read.no_header) = (has_header, !has_header);
            }
            if options.flags() != self.options.flags()
                && let Ok(read) = read(subject, &options, events)
            {
                self.options = options;
                return Ok(read);
            }
        }
        Err(error)
    }
}

/// Whether a leaf of these sources would only repeat what a row stores, and leave out its account or its amount.
pub(super) fn is_opaque(subject: &Subject, sources: &[Source]) -> bool {
    let kinds = sources.iter().filter_map(Source::column).map(|column| subject.kinds[column]);
    let mut kinds = kinds.filter(|&kind| kind != Kind::Index).peekable();
    let is_all_hashes = kinds.peek().is_some() && kinds.all(|kind| kind == Kind::Hash);
    let is_value = |column: usize| match subject.kinds[column] {
        Kind::Address | Kind::Other => true,
        kind => kind != Kind::Hash && names::is_amount(&subject.sheet.columns[column].name),
    };
    is_all_hashes && subject.fields().any(is_value)
}

fn read(subject: &Subject, options: &ListOptions, events: Events) -> Result<Read> {
    // This scheme raises no doubts of its own, and the leaves are the same under any.
    let options = ListOptions { scheme: Some(Scheme::POSITIONAL), order: None, ..options.clone() };
    let (mut said, own) = (Vec::new(), Published { options: options.clone(), root: None });
    let mut keep = |event| if matches!(event, Event::Progress { .. }) { events(event) } else { said.push(event) };

    let mut read = subject.sheet.open(&own, &options, &mut keep, |list, events| {
        let (format, rules) = (list.request.format.clone(), list.columns.rules.clone());
        let (mut totals, mut leaves) = (Totals::new(&format, &rules), Vec::with_capacity(subject.sheet.len()));
        let mut unique = list.unique();
        list.read(options.read.row_limit(), events, |batch| {
            unique.extend(&format, &batch)?;
            totals.add(&format, &batch.rows);
            try_extend(&mut leaves, batch.leaves.into_iter())
        })?;
        let forbidden = unique.finish(&format).err().map(|refusal| refusal.to_string());
        Ok(Read { leaves, forbidden, totals: totals.finish(&rules), format, rules, said: Vec::new() })
    })?;
    if read.leaves.len() != subject.sheet.len() {
        return Err(Error::Options("it is unclear where the list's data starts: pass --header or --no-header".into()));
    }
    read.said = said;
    Ok(read)
}

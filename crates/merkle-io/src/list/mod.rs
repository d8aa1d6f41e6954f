//! Reads a list, in any of its forms, into batches of encoded rows and their leaves.
//!
//! ```text
//! bytes ─ text ─┬─ dialect, csv ──────────────┬─ columns ─ batch
//!               ├─ json (lines) ──────────────┤
//!               └─ document, published, json ─┘
//! ```

mod batch;
mod body;
mod columns;
mod csv;
mod dialect;
mod document;
mod header;
mod json;
pub(crate) mod options;
mod published;
mod sample;
mod text;

use alloy_primitives::B256;
use merkle_core::Scheme;

use crate::{
    error::{Error, Result},
    event::{Event, Events},
    limits,
    row::{Keys, LeafFormat},
};
pub(crate) use batch::Batch;
use batch::{BadRows, Doubts};
use body::{Body, json_lines};
pub(crate) use columns::Columns;
pub(crate) use document::Document;
use json::{JsonRow, Syntax};
pub(crate) use options::{ListOptions, ReadOptions};
pub(crate) use published::{Claims, Published};
pub(crate) use sample::{Sampled, sample_columns};
#[allow(unused_imports)]
pub(crate) use text::Block;
pub(crate) use text::{TREE_FILE_MAGIC, Text};

/// What the reader is asked to find in each row.
pub(crate) struct Request {
    pub(crate) format: LeafFormat,
    pub(crate) key: Vec<String>,
    pub(crate) read: ReadOptions,
}

impl Request {
    /// Whether `--columns` uses a name, which only a header can have.
    fn names_columns(&self) -> bool {
        self.read.columns.iter().any(|column| column.trim().parse::<usize>().is_err())
    }
}

/// A list whose form is known, ready to be read.
pub(crate) struct List<'a> {
    pub(crate) scheme: Scheme,
    pub(crate) request: Request,
    pub(crate) columns: Columns,
    /// The root that a published file states, if it is read as its publisher meant.
    pub(crate) stated_root: Option<B256>,
    /// Where `@row` starts to count: above 0 when the rows are added to a tree.
    #[allow(dead_code)]
    pub(crate) first_row: u64,
    body: Body<'a>,
}

/// Finds out what `text` is, and hands the list to `then`.
pub(crate) fn open<T>(
    mut text: Text,
    options: &ListOptions,
    events: Events,
    then: impl FnOnce(List, Events) -> Result<T>,
) -> Result<T> {
    text.read_ahead(dialect::SAMPLE_ROWS)?;
    let syntax = json::syntax(&text.buffer);
    if syntax == Syntax::JsonDocument {
        let document = Document::read(&mut text)?;
        return match Published::recognise(&document)? {
            Some(published) => then(List::from_published(&published, options, events)?, events),
            None => then(List::from_rows(&document.rows(options)?, options, events)?, events),
        };
    }
    let (scheme, request) = resolve(options)?;
    let (columns, body) = if syntax == Syntax::JsonLines {
        let first = json_lines(&text.buffer, 1).next().and_then(Result::ok);
        let (columns, is_header) = json::detect(first, &request, events)?;
        let header_end = first.filter(|_| is_header).map(|row| row.value.as_bytes().as_ptr_range().end.addr());
        text.take(header_end.map_or(0, |end| end - text.buffer.as_ptr().addr()));
        (columns, Body::JsonLines(text))
    } else {
        let (separator, columns) = dialect::detect(&mut text, &request, events)?;
        (columns, Body::Delimited(text, separator))
    };
    then(List { scheme, request, columns, stated_root: None, first_row: 0, body }, events)
}

fn resolve(options: &ListOptions) -> Result<(Scheme, Request)> {
    let (scheme, format) = options.resolve()?;
    Ok((scheme, Request { format, key: options.key.clone(), read: options.read.clone() }))
}

fn no_rows() -> Error {
    Error::Input("the list has no rows: check that this is the right file, and that it was saved".into())
}

impl<'a> List<'a> {
    fn from_rows(rows: &'a [JsonRow<'a>], options: &ListOptions, events: Events) -> Result<Self> {
        let (scheme, request) = resolve(options)?;
        let (columns, is_header) = json::detect(rows.first().copied(), &request, events)?;
        Ok(Self {
            scheme,
            request,
            columns,
            stated_root: None,
            first_row: 0,
            body: Body::Document(&rows[usize::from(is_header)..]),
        })
    }

    pub(crate) fn from_published(published: &'a Published, given: &ListOptions, events: Events) -> Result<Self> {
        let list = Self::from_rows(&published.rows, &published.options_under(given), events)?;
        let (scheme, format) = published.options.resolve()?;
        let is_as_published = list.scheme == scheme && list.request.format.encoding() == format.encoding();
        Ok(Self { stated_root: is_as_published.then_some(published.root), ..list })
    }

    /// Hands every batch to `sink`, in order, and returns the number of rows. Once a row is bad, the rest
    /// are only checked.
    pub(crate) fn read(self, row_limit: u64, events: Events, mut sink: impl FnMut(Batch) -> Result<()>) -> Result<u64> {
        let Self { scheme, request, columns, body, .. } = self;
        let format = &request.format;
        columns.surprises(&request).for_each(&mut *events);
        let is_map = matches!(body, Body::Document([JsonRow { key: Some(_), .. }, ..]));
        let mut map_keys =
            columns.picks.iter().position(|&column| is_map && column == 0).map(|field| Keys::new(&[field]));

        let (mut count, mut bad_rows, mut doubts) = (0, BadRows::default(), Doubts::default());
        body.encode(&request, &columns, &mut |mut batch, progress| {
            events(progress);
            count += batch.lines.len() as u64;
            doubts = doubts.or(batch.doubts);
            bad_rows.merge(std::mem::take(&mut batch.bad_rows));
            if bad_rows.count > limits::COUNTED_BAD_ROWS {
                events(Event::Note("stopped reading, so there may be more bad rows than are counted".into()));
                return Err(std::mem::take(&mut bad_rows).into());
            }
            if count > row_limit {
                return Err(too_many_rows(row_limit));
            }
            if bad_rows.count > 0 {
                return Ok(());
            }
            map_keys.iter_mut().try_for_each(|keys| keys.extend(format, &batch.rows, &batch.lines))?;
            sink(batch)
        })?;

        if bad_rows.count > 0 {
            return Err(bad_rows.into());
        }
        if let Some(keys) = map_keys {
            keys.refuse_repeats(format, &columns.describe_all(&keys.fields), "a JSON map must not repeat a key")?;
        }
        doubts.warnings().chain(weak_leaves(format, scheme)).for_each(|warning| events(Event::Warning(warning)));
        if count == 0 { Err(no_rows()) } else { Ok(count) }
    }
}

impl From<BadRows> for Error {
    fn from(BadRows { first, count }: BadRows) -> Self {
        Self::BadRows { first, count }
    }
}

fn too_many_rows(limit: u64) -> Error {
    Error::Input(format!("the list is past the limit of {limit} rows: raise it with --max-rows, or split the list"))
}

fn weak_leaves(format: &LeafFormat, scheme: Scheme) -> impl Iterator<Item = String> {
    let inner_node = (format.can_look_like_node() && !scheme.binds_index()).then_some(
        "a leaf can be the single hash of 64 bytes, as an inner node is, so under sorted pairing an inner node could \
         pass as a leaf",
    );
    let dynamic_fields = format.fields.iter().filter(|field| field.ty.is_dynamic()).count();
    let shared_leaf = (format.is_packed() && dynamic_fields > 1)
        .then_some("with two or more dynamic fields packed, different rows can share a leaf");
    let risks = inner_node.into_iter().chain(shared_leaf);
    let self_paired = scheme.pairs_with_itself().then(|| {
        "an odd node is paired with itself, so the rows a,b,c and a,b,c,c share a root: keep the leaf count with it"
            .into()
    });
    risks.map(|risk| format!("{risk}. Use --leaf abi-double if the contract is yours to choose")).chain(self_paired)
}

//! Tells titles and a header from data. When in doubt a row is data, so that it is read or refused,
//! never dropped.

use merkle_core::LeafEncoding;

use crate::{
    abi::{Cell, Field, Type, Types, WordType},
    error::{Error, Result, quoted},
    event::{Event, Events},
    names::words,
    read::{ReadOptions, Record, Request, Source, index_column, source},
    row::LeafFormat,
};

/// How many rows may stand above the data.
const MOST_ABOVE: usize = 10;

/// A field's type, and the text under it unless the row is too short.
type TypedCell<'r> = (&'r Type, Option<&'r [u8]>);

impl Record<'_> {
    fn describe(&self) -> String {
        quoted(self.names().join(", ").as_bytes())
    }

    fn has_words(&self) -> bool {
        self.cells.iter().any(|cell| cell.trimmed().contains(&b' '))
    }

    /// Whether this row can be a title over a header or data of `width` cells.
    fn is_title(&self, width: usize) -> bool {
        let is_value = |cell: &Cell| match cell.trimmed() {
            text if text.contains(&b' ') => has_hex_run(text, 16),
            text => has_hex_run(text, 16) || is_number(text) || is_domain_name(text) || is_stand_in(text),
        };
        !self.cells.iter().any(is_value) && (self.width() != width || self.has_words())
    }

    /// The cell under each field that is not a string, which any text would be.
    fn typed_cells<'r>(&'r self, request: &'r Request) -> Option<Vec<TypedCell<'r>>> {
        let names = self.names();
        // A doubt about the index column is for the columns to report, once it is known whether this is their header.
        let unhashed = index_column::unhashed(request, Some(&names), names.len()).unwrap_or(None);
        let sources = source::of_fields(request, Some(&names), names.len(), unhashed).ok()?;
        index_column::find(request, Some(&names), &sources).ok()?;
        let mut columns: Vec<(&Type, usize)> = Vec::new();
        for (field, source) in request.format.fields.iter().zip(&sources) {
            match source {
                Source::Members(own) => {
                    columns.extend(source::members(field).iter().map(|member| &member.ty).zip(own.clone()))
                }
                _ => columns.extend(source.columns().iter().map(|&column| (&field.ty, column))),
            }
        }
        let typed = columns.into_iter().filter(|(ty, _)| **ty != Type::String);
        Some(typed.map(|(ty, column)| (ty, self.cells.get(column).map(Cell::trimmed))).collect())
    }

    /// `width` is that of the rows below. A header that is as short as they are is still a header.
    fn is_header(&self, request: &Request, width: usize) -> bool {
        let Some(cells) = self.typed_cells(request) else { return false };
        if request.names_columns() {
            return true;
        }
        let may_be_short = self.width() == width && width > 1;
        let is_no_account =
            |(ty, cell): &TypedCell| cell.is_some_and(|cell| !(ty.is_account() && is_domain_name(cell)));
        cells.iter().any(is_no_account) && cells.iter().all(|(_, cell)| cell.map_or(may_be_short, is_name))
    }

    /// Why this header may be a row after all.
    fn doubt(&self, request: &Request) -> Option<&'static str> {
        let cells = self.typed_cells(request).unwrap_or_default();
        let is_dotted = |(ty, cell): &TypedCell| ty.is_account() && cell.is_some_and(|cell| cell.contains(&b'.'));
        if self.cells.iter().any(|cell| has_hex_run(cell.trimmed(), 16)) {
            Some("it looks like data")
        } else if !cells.is_empty() && cells.iter().all(is_dotted) && !request.names_columns() && !request.read.header {
            Some("it may be a name that stands for an address: pass --header or --no-header")
        } else {
            None
        }
    }
}

/// How many of the first records are not data, and the header's names if the last of them is one.
pub(super) fn find(records: &[Record], request: &Request, events: Events) -> Result<(usize, Option<Vec<String>>)> {
    if request.read.no_header || records.is_empty() {
        return Ok((0, None));
    }
    let fields = &request.format.fields;
    let top = &records[..records.len().min(MOST_ABOVE)];
    let under_titles = |&at: &usize| top[..at].iter().all(|above| above.is_title(top[at].width()));
    let width = records[records.len() - 1].width();
    let mut headers = (0..top.len()).filter(|&at| top[at].is_header(request, width)).filter(under_titles);
    // A name that was asked for marks the header. Otherwise a title can look like one, so take the lowest.
    let found = if request.names_columns() { headers.next() } else { headers.next_back() };

    let is_lone_title = |row: &&Record| row.width() == 1 && fields.len() > 1 && row.is_title(fields.len());
    let lone_titles = top.iter().take_while(is_lone_title).count();
    let must_have_header = request.read.header || request.names_columns();
    let header =
        if found.is_none() && must_have_header && lone_titles < records.len() { Some(lone_titles) } else { found };
    let has_flat_strings = records[0].width() == source::member_count(fields)
        && records[0].width() > 1
        && fields.iter().flat_map(source::members).all(|member| member.ty == Type::String);
    if header.is_none() && (request.format.is_all_strings() || has_flat_strings) {
        let (line, row) = (records[0].line, records[0].describe());
        return Err(Error::Options(format!(
            "line {line}: every column is a string, so {row} could be a header or data: pass --header or --no-header"
        )));
    }

    // With no header under it, a lone string may be a row that lacks its other cells.
    let titles = header.unwrap_or(if fields[0].ty == Type::String { 0 } else { lone_titles });
    for title in &records[..titles] {
        events(Event::Note(format!("skipped line {} as a title: {}", title.line, title.describe())));
    }
    let Some(header) = header.map(|at| &records[at]) else { return Ok((titles, None)) };
    let message = format!("skipped line {} as the header: {}", header.line, header.describe());
    events(match header.doubt(request) {
        Some(doubt) => Event::Warning(format!("{message}, though {doubt}")),
        None => Event::Note(message),
    });
    Ok((titles + 1, Some(header.names())))
}

/// How many of the first records are not data, where no types are given. The last record shows which columns hold
/// values, and [`find`] goes by those as it does by types.
pub(super) fn find_without_types<'a>(records: &[Record<'a>], read: &ReadOptions) -> usize {
    let field = |cell: &Cell| {
        let address = Type::Word(WordType::Address);
        let ty = if cell.is_blank() || is_name(cell.trimmed()) {
            Type::String
        } else if address.reads(cell, None) {
            address
        } else {
            Type::Word(WordType::Uint(256))
        };
        Field { name: None, ty }
    };
    let fields = records.last().map_or(Vec::new(), |last| last.cells[..last.width()].iter().map(field).collect());
    let format = LeafFormat::new(Types(fields), LeafEncoding::Abi).expect("abi encodes any type");
    let read = ReadOptions { header: read.header, no_header: read.no_header, ..ReadOptions::default() };
    // A header may leave a column unnamed, as pandas does its index.
    let name_blanks = |record: &Record<'a>| {
        let name = |cell: &Cell<'a>| if cell.is_blank() { Cell::plain(b"_") } else { cell.clone() };
        Record { line: record.line, cells: record.cells[..record.width()].iter().map(name).collect() }
    };
    let records: Vec<Record> = records.iter().map(name_blanks).collect();
    // It fails only where every column is text, and then the first row is data.
    find(&records, &Request { format, key: Vec::new(), read }, &mut |_| {}).map_or(0, |(skipped, _)| skipped)
}

/// Whether text reads as a column's name, rather than as a value, however mistyped.
pub(crate) fn is_name(text: &[u8]) -> bool {
    let count = |is_kind: fn(&u8) -> bool| text.iter().filter(|byte| is_kind(byte)).count();
    text.first().is_some_and(|first| first.is_ascii_alphabetic() || b"_#".contains(first) || !first.is_ascii())
        && count(u8::is_ascii_digit) <= count(|byte| byte.is_ascii_alphabetic()).max(count(|byte| !byte.is_ascii()) / 4)
        && !is_stand_in(text)
        && !has_hex_run(text, 8)
        && !is_ens_name(text)
}

fn has_hex_run(text: &[u8], length: usize) -> bool {
    text.starts_with(b"0x") || text.split(|byte| !byte.is_ascii_hexdigit()).any(|run| run.len() >= length)
}

pub(super) fn is_number(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit) && text.iter().all(|byte| byte.is_ascii_digit() || b".,+-eE".contains(byte))
}

fn is_ens_name(text: &[u8]) -> bool {
    text.to_ascii_lowercase().ends_with(b".eth")
}

/// Whether a dotted word is likelier to be a name such as `alice.cb.id` than a column's or a file's. Name services
/// have too many endings to list, so this lists what headers say.
fn is_domain_name(text: &[u8]) -> bool {
    const ENDINGS: [&str; 13] = [
        "address",
        "addresses",
        "addr",
        "account",
        "recipient",
        "owner",
        "holder",
        "amount",
        "csv",
        "tsv",
        "txt",
        "xlsx",
        "json",
    ];
    const OF_COLUMNS: [&str; 13] =
        ["user", "wallet", "id", "key", "value", "to", "from", "data", "args", "event", "node", "eth", "evm"];

    let Ok(text) = str::from_utf8(text) else { return false };
    let labels: Vec<&str> = text.split('.').collect();
    let is_label = |label: &&str| !label.is_empty() && !label.contains(char::is_whitespace);
    let words = words(text);
    let is_column = words.last().is_some_and(|last| ENDINGS.contains(&last.as_str()))
        || words.iter().all(|word| OF_COLUMNS.contains(&word.as_str()));
    let ends_in_letters = labels[labels.len() - 1].chars().all(char::is_alphabetic);
    is_ens_name(text.as_bytes()) || labels.len() > 1 && labels.iter().all(is_label) && ends_in_letters && !is_column
}

/// Words that are values, or that programs and spreadsheets write in place of one.
fn is_stand_in(text: &[u8]) -> bool {
    let words = ["true", "false", "null", "nan", "none", "undefined", "n/a", "#n/a"];
    matches!(text, [b'#', .., b'!' | b'?']) || words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

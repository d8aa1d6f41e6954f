//! A list whose types are not known: cells by row and column, for the recipe search to try things on.

pub(crate) mod written;

use super::{
    dialect::{SAMPLE_ROWS, Sample},
    header::{self, is_name},
    in_memory::Delimited,
    json::{published::Dump, table::Table},
};
use crate::{
    abi::Cell,
    error::{Error, Result},
    event::Events,
    read::{
        Json, JsonPath, Layout, List, ListOptions, Place, Published, ReadOptions, Records, Source, no_rows, same_name,
    },
};

pub(crate) struct Sheet<'a> {
    pub(crate) path: JsonPath,
    pub(crate) columns: Vec<Column>,
    /// False if `--rows` names another place.
    pub(crate) is_chosen: bool,
    body: Body<'a>,
}

pub(crate) struct Column {
    /// For people. A column that has no name has its number.
    pub(crate) name: String,
    /// As `--columns` takes it.
    pub(crate) item: String,
    pub(crate) origin: Origin,
    /// The column whose object or array holds this one.
    pub(crate) parent: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It has a number.
    Own,
    Inside,
    /// In an entry that holds several rows, as an account's does.
    Entry,
    /// Beside the table, and so the same for every row.
    Document,
}

enum Body<'a> {
    Delimited {
        file: &'a Delimited,
        separator: u8,
        /// The titles and the header, and then the rows: each with its line.
        above: Vec<(u64, &'a [u8])>,
        rows: Vec<(u64, &'a [u8])>,
        /// The most cells that a row has, which may be more than there are columns.
        widest: usize,
    },
    Json {
        table: Box<Table<'a>>,
        layout: Layout,
        first_row: usize,
    },
}

impl<'a> Sheet<'a> {
    pub(super) fn delimited(file: &'a Delimited, read: &ReadOptions) -> Result<Self> {
        let (mut text, bytes) = (file.text(), &file.bytes[..]);
        text.read_ahead(SAMPLE_ROWS)?;
        let Sample { records, separator, .. } = Sample::without_types(&mut text);
        let start = header::find_without_types(&records, read);
        if start >= records.len() {
            return Err(no_rows());
        }
        let header = start.checked_sub(1).map_or(Vec::new(), |header| records[header].names());
        let width = records[records.len() - 1].width().max(header.len());

        let (mut reader, mut cells, mut rows) = (Records { rest: bytes, line: 1, separator }, Vec::new(), Vec::new());
        let (mut rest, mut above, mut widest) = (bytes, Vec::new(), 0);
        while let Some((line, fault)) = reader.next(&mut cells) {
            // A broken row is a row, which the reader will refuse.
            let is_row = fault.is_some() || !cells.iter().all(Cell::is_blank);
            let record = (line, &rest[..rest.len() - reader.rest.len()]);
            if is_row && line >= records[start].line {
                rows.push(record);
                widest = widest.max(cells.len());
            } else if is_row {
                above.push(record);
            }
            rest = reader.rest;
        }
        let column = |column| Column::own(&header, column);
        let body = Body::Delimited { file, separator, above, rows, widest };
        Ok(Self { path: JsonPath::default(), columns: (0..width).map(column).collect(), is_chosen: true, body })
    }

    pub(super) fn json(table: Table<'a>, is_chosen: bool) -> Result<Self> {
        let layout = Layout::without_types(&table)?;
        let names: Vec<String> = layout.headings[..layout.own].iter().map(|heading| heading.name.clone()).collect();
        let mut columns: Vec<Column> = (0..layout.own).map(|column| Column::own(&names, column)).collect();
        for (column, heading) in layout.headings.iter().enumerate().skip(layout.own) {
            let last = heading.last_step();
            let item = if layout.other(last) == Some(column) { last } else { &heading.name };
            let origin = match heading.place {
                Place::Inside(_) => Origin::Inside,
                Place::Outer { is_per_entry: true, .. } => Origin::Entry,
                _ => Origin::Document,
            };
            columns.push(Column { name: heading.name.clone(), item: item.into(), origin, parent: None });
        }
        for (column, heading) in columns.iter_mut().zip(&layout.headings) {
            column.parent = layout.headings.iter().position(|other| other.place.holds(&heading.place));
        }
        let first_row = usize::from(layout.has_header_row);
        Ok(Self {
            path: table.path.clone(),
            columns,
            is_chosen,
            body: Body::Json { table: table.into(), layout, first_row },
        })
    }

    /// A sheet for each outermost entry, such as a token, where rows are nested.
    pub(crate) fn split(&self) -> Result<Vec<Self>> {
        self.table().map_or(Vec::new(), Table::split).into_iter().map(|part| Self::json(part, true)).collect()
    }

    fn table(&self) -> Option<&Table<'a>> {
        if let Body::Json { table, .. } = &self.body { Some(table) } else { None }
    }

    pub(crate) fn is_json(&self) -> bool {
        self.table().is_some()
    }

    pub(crate) fn dump(&self) -> Option<&Dump<'a>> {
        self.table()?.dump.as_ref()
    }

    pub(crate) fn declared(&self) -> Option<&Published> {
        self.table()?.declared.as_ref()
    }

    /// A column, and then each that holds it.
    pub(crate) fn ancestry(&self, column: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(column), |&column| self.columns[column].parent)
    }

    /// The columns that are members or items of this one.
    pub(crate) fn parts(&self, column: usize) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |&part| self.columns[part].parent == Some(column))
    }

    /// How many of the first columns have numbers.
    pub(crate) fn own_count(&self) -> usize {
        self.columns.iter().take_while(|column| column.origin == Origin::Own).count()
    }

    /// How many of the first columns are the keys of maps.
    pub(crate) fn key_count(&self) -> usize {
        self.table().map_or(0, |table| table.keys)
    }

    /// Whether all the rows are members of one map, whose keys are the first column.
    pub(crate) fn is_one_map(&self) -> bool {
        matches!(&self.body, Body::Json { layout, .. } if layout.is_one_map)
    }

    /// What `--rows` has to say, if anything.
    pub(crate) fn rows_flag(&self) -> Option<String> {
        self.table().filter(|table| !table.is_plain && !table.path.0.is_empty()).map(|table| table.path.to_string())
    }

    /// `None` for JSON.
    pub(crate) fn separator(&self) -> Option<u8> {
        if let Body::Delimited { separator, .. } = self.body { Some(separator) } else { None }
    }

    /// Whether a row above the data was taken for a header. `None` where there can be none.
    pub(crate) fn has_header(&self) -> Option<bool> {
        match &self.body {
            Body::Delimited { above, .. } => Some(!above.is_empty()),
            Body::Json { layout, .. } => layout.has_header_row.then_some(true),
        }
    }

    /// Whether these sources are what a reader takes when `--columns` is not given.
    pub(crate) fn is_default<'s>(&self, sources: impl Iterator<Item = &'s Source>) -> bool {
        let has_members = matches!(&self.body, Body::Json { layout, .. } if layout.has_names);
        !has_members && (0..self.own_count()).map(Source::Column).eq(sources.cloned())
    }

    pub(crate) fn len(&self) -> usize {
        match &self.body {
            Body::Delimited { rows, .. } => rows.len(),
            Body::Json { table, first_row, .. } => table.rows.len() - first_row,
        }
    }

    pub(crate) fn line(&self, row: usize) -> u64 {
        match &self.body {
            Body::Delimited { rows, .. } => rows[row].0,
            Body::Json { table, first_row, .. } => table.rows[first_row + row].line,
        }
    }

    /// Some cells of a row, blank where it has none.
    pub(crate) fn cells(&self, row: usize, columns: &[usize]) -> Vec<Cell<'a>> {
        match &self.body {
            Body::Delimited { rows, separator, .. } => {
                let mut cells = Vec::new();
                Records { rest: rows[row].1, line: 0, separator: *separator }.next(&mut cells);
                columns.iter().map(|&column| cells.get(column).cloned().unwrap_or_default()).collect()
            }
            Body::Json { table, layout, first_row } => {
                let cell = |value: Json<'a>| {
                    if value.text().is_empty() { Cell::default() } else { value.cell().unwrap_or_default() }
                };
                layout.values_or_blanks(&table.rows[first_row + row], columns).into_iter().map(cell).collect()
            }
        }
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell<'a> {
        self.cells(row, &[column]).swap_remove(0)
    }

    /// What an item of a flag stands for.
    pub(crate) fn locate(&self, flag: &str, item: &str) -> Result<Source> {
        let named =
            self.columns.iter().position(|column| same_name(&column.item, item) || same_name(&column.name, item));
        let alias = match (item.to_lowercase().as_str(), self.key_count()) {
            ("address", 1) => Some(0),
            ("amount", 1) => self.columns.iter().position(|column| column.name == "value"),
            _ => None,
        };
        if let Some(column) = named.or(alias) {
            return Ok(Source::Column(column));
        }

        if Source::generated(item).is_none() && item.trim().trim_start_matches('+').contains('+') {
            let parts = item.split('+').map(|part| Ok(self.locate(flag, part)?.columns().to_vec()));
            return Ok(Source::Sum(parts.collect::<Result<Vec<_>>>()?.concat()));
        }

        let names: Vec<String> = self.columns.iter().map(|column| column.name.clone()).collect();
        match Source::parse(flag, item, Some(&names))? {
            Source::Column(column) if column >= names.len() => {
                Err(Error::Options(format!("{flag}: there is no column {item}, as the list has {}", names.len())))
            }
            source => Ok(source),
        }
    }

    /// These rows under `own` options, but for those that are `given`.
    pub(crate) fn open<T>(
        &self,
        own: &Published,
        given: &ListOptions,
        events: Events,
        then: impl FnOnce(List, Events) -> Result<T>,
    ) -> Result<T> {
        match &self.body {
            Body::Delimited { file, .. } => super::open::open(file.text(), &own.options.under(given), events, then),
            Body::Json { table, .. } => then(List::published(table, Some(own), given, events)?, events),
        }
    }
}

impl Column {
    pub(crate) fn is_in_row(&self) -> bool {
        matches!(self.origin, Origin::Own | Origin::Inside)
    }
    fn own(names: &[String], column: usize) -> Self {
        let number = (column + 1).to_string();
        let name = names.get(column).filter(|name| !name.trim().is_empty()).unwrap_or(&number);
        let is_usable = is_name(name.as_bytes())
            && !name.contains([',', '='])
            && name.chars().all(|c| c.is_alphanumeric() || c.is_ascii_graphic() || c == ' ')
            && names.iter().filter(|other| same_name(other, name)).count() == 1;
        Self {
            item: if is_usable { name.clone() } else { number.clone() },
            name: name.clone(),
            origin: Origin::Own,
            parent: None,
        }
    }
}

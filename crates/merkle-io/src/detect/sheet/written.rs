//! A sheet's values as the file has them: slices of its text, whose positions in memory tell one value from another.

use std::ops::Range;

use super::{Body, Sheet};
use crate::{
    abi::Cell,
    detect::header::is_name,
    names,
    read::{Json, Records},
};

/// The span of a row's text, from its key to the end of its value.
pub(crate) struct Extent {
    pub(crate) span: Range<usize>,
    pub(crate) row: usize,
}

pub(crate) fn span_of(text: &[u8]) -> Range<usize> {
    text.as_ptr().addr()..text.as_ptr().addr() + text.len()
}

/// Whether a cell of a header only names its column.
fn is_heading(cell: &Cell) -> bool {
    is_name(cell.trimmed()) && !names::states_a_figure(&String::from_utf8_lossy(&cell.text))
}

impl<'a> Sheet<'a> {
    /// The text of some cells of a row, empty where it has none.
    pub(crate) fn written(&self, row: usize, columns: &[usize]) -> Vec<&'a [u8]> {
        match &self.body {
            Body::Delimited { rows, separator, .. } => {
                let cells = Records { rest: rows[row].1, line: 0, separator: *separator }.written_cells();
                columns.iter().map(|&column| cells.get(column).copied().unwrap_or_default()).collect()
            }
            Body::Json { table, layout, first_row } => {
                let values = layout.values_or_blanks(&table.rows[first_row + row], columns);
                values.into_iter().map(|value| value.text().as_bytes()).collect()
            }
        }
    }

    /// The value of any such text in this sheet's file.
    pub(crate) fn value(&self, written: &'a [u8]) -> Cell<'a> {
        match self.body {
            Body::Delimited { separator, .. } => Records { rest: written, line: 0, separator }.cell(),
            // An array needs no second look, and may be long.
            Body::Json { .. } if written.starts_with(b"[") => Cell::plain(written),
            Body::Json { .. } => Json::new(str::from_utf8(written).unwrap_or_default()).cell().unwrap_or_default(),
        }
    }

    /// Each row's extent, in the order of their positions.
    pub(crate) fn extents(&self) -> Vec<Extent> {
        let mut extents: Vec<Extent> = (0..self.len()).map(|row| Extent { span: self.extent(row), row }).collect();
        extents.sort_unstable_by_key(|extent| extent.span.start);
        // A dump's row is only the `value` of an entry, which may have other members.
        for (extent, entry) in
            extents.iter_mut().zip(self.dump().and_then(|dump| dump.values.entries().ok()).unwrap_or_default())
        {
            extent.span = span_of(entry.value.text().as_bytes());
        }
        extents
    }

    /// A span that takes in every extent.
    pub(crate) fn span(&self) -> Range<usize> {
        match self.dump() {
            Some(dump) => span_of(dump.values.text().as_bytes()),
            None => (0..self.len())
                .map(|row| self.extent(row))
                .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
                .unwrap_or_default(),
        }
    }

    fn extent(&self, row: usize) -> Range<usize> {
        match &self.body {
            Body::Delimited { rows, .. } => span_of(rows[row].1),
            Body::Json { table, first_row, .. } => {
                let row = &table.rows[first_row + row];
                row.key.unwrap_or(row.value).position()..span_of(row.value.text().as_bytes()).end
            }
        }
    }

    /// The positions of the rows' keys that could pass for the names of members, as people's names do.
    pub(crate) fn named_keys(&self) -> impl Iterator<Item = usize> {
        let keys =
            self.table().into_iter().flat_map(|table| table.rows.iter().flat_map(|row| row.keys().take(table.keys)));
        keys.filter(|key| is_name(key.content().as_bytes())).map(Json::position)
    }

    /// The spans of the names in a JSON list's first row, if that is a header.
    pub(crate) fn heading_spans(&self) -> Vec<Range<usize>> {
        let Body::Json { table, first_row: 1, .. } = &self.body else { return Vec::new() };
        let items = table.rows[0].value.entries().unwrap_or_default().into_iter().map(|item| item.value);
        items.filter(|item| item.cell().is_ok_and(|cell| is_heading(&cell))).map(Json::span).collect()
    }

    /// Visits every cell of delimited text that is not blank, under its column's name, but for the `skipped` columns of
    /// any but the `whole_rows`. A title's cells come under their line, and so does any cell of the header that is no name.
    pub(crate) fn each_cell(&self, skipped: &[usize], whole_rows: &[usize], mut visit: impl FnMut(&str, &'a [u8])) {
        let Body::Delimited { above, rows, widest, separator, .. } = &self.body else { return };
        let filled = |record: &'a [u8]| {
            let cells = Records { rest: record, line: 0, separator: *separator }.written_cells();
            cells.into_iter().enumerate().filter(|(_, cell)| !self.value(cell).is_blank())
        };
        for (place, &(line, record)) in above.iter().enumerate() {
            for (_, cell) in filled(record) {
                if place + 1 < above.len() || !is_heading(&self.value(cell)) {
                    visit(&format!("line {line}"), cell);
                }
            }
        }

        if whole_rows.is_empty() && (0..*widest).all(|column| skipped.contains(&column)) {
            return;
        }
        let name = |column: usize| self.columns.get(column).map_or((column + 1).to_string(), |own| own.item.clone());
        let names: Vec<String> = (0..*widest).map(name).collect();
        for (row, &(_, record)) in rows.iter().enumerate() {
            let skipped = if whole_rows.binary_search(&row).is_ok() { &[] } else { skipped };
            for (column, cell) in filled(record).filter(|(column, _)| !skipped.contains(column)) {
                visit(&names[column.min(widest - 1)], cell);
            }
        }
    }
}

//! Which of a table's columns the types and the flags mean.

use super::table::Table;
use crate::{
    abi::{Type, WordType},
    detect::header,
    error::{Error, Result},
    event::{Event, Events},
    read::{Columns, Heading, JsonRow, Layout, Place, Record, Request, Source, locate, member_count, same_name},
};

impl Layout {
    /// Where the request leaves no doubt, `--columns` is filled in.
    pub(crate) fn detect(table: &Table, request: &mut Request, events: Events) -> Result<(Self, Columns)> {
        table.note_skipped(events);
        let first = &table.rows[0];
        let mut layout = Self::new(table, wants_whole_value(table, request))?;
        let implied = if table.is_lone_row() { None } else { layout.implied_columns(first, request) };
        if let Some(columns) = &implied {
            request.read.columns.clone_from(columns);
        }
        layout.name_key_and_value(request);
        layout.keep_named(request);

        let cells = layout.own_cells(first).map_err(|cause| Error::Input(format!("line {}: {cause}", first.line)))?;
        let records = [Record { line: first.line, cells }];
        let has_header =
            layout.headings[layout.keys..].iter().any(|heading| !heading.name.is_empty()) || layout.has_names;
        let mut header = has_header.then(|| layout.names());

        // Headers are rare in JSON, so only an array of names can be one, and strings are data.
        let may_be_header = !has_header && first.value.is_array() && layout.keys == 0 && layout.body.is_none();
        if may_be_header && (request.read.header || request.names_columns() || !request.format.is_all_strings()) {
            let skipped;
            (skipped, header) = header::find(&records, request, events)?;
            layout.has_header_row = skipped > 0;
            // Objects under it go by its names.
            for (heading, name) in layout.headings.iter_mut().zip(header.iter().flatten()) {
                *heading = Heading { name: name.clone(), place: Place::Inside(vec![name.clone()]) };
            }
        }
        // A map of arrays has no names but its keys'.
        if header.is_none() && layout.keys > 0 && request.names_columns() {
            header = Some(layout.names());
        }
        let columns = Columns::new(request, header, &records[usize::from(layout.has_header_row)..])?.exact();
        if implied.is_some() || layout.has_names && !columns.has_others {
            // Members have no order of their own, and some programs sort them.
            let names: Vec<String> = (0..columns.sources.len()).map(|field| columns.rules.label(field)).collect();
            events(Event::Note(format!("read each object's members in the order {names:?}; --columns sets another")));
        }
        Ok((layout, columns))
    }

    /// Whether the table's first row has a single value, and not an array or an object, in this column.
    pub(crate) fn has_value(table: &Table, column: &str) -> bool {
        let Ok(layout) = Self::new(table, false) else { return false };
        let own = locate("", column, Some(&layout.names()[..layout.own])).ok().filter(|&own| own < layout.own);
        let Some(found) = own.or_else(|| layout.other(column)) else { return false };
        // The items of a list of rows have columns too, such as `1.index`.
        let is_in_list =
            found >= layout.own && layout.headings[found].name.split('.').any(|step| step.parse::<usize>().is_ok());
        let value = layout.lookup(&table.rows[0], None, &layout.headings[found].place);
        !is_in_list && value.is_ok_and(|value| !value.is_container())
    }

    /// Where the own columns are not the fields: those that the types name, or else every value but the proof.
    fn implied_columns(&self, first: &JsonRow, request: &Request) -> Option<Vec<String>> {
        let fields = &request.format.fields;

        let is_container =
            |heading: &Heading| self.lookup(first, None, &heading.place).is_ok_and(|value| value.is_container());
        let own_fit = self.own == fields.len()
            && (fields.iter().any(|field| field.ty.is_nested()) || !self.headings[..self.own].iter().any(is_container));
        if own_fit || !request.read.columns.is_empty() {
            return None;
        }
        let is_column = |name: &String| self.is_own(name) || self.other(name).is_some();
        if let Some(by_name) = fields.iter().map(|field| field.name.clone().filter(is_column)).collect() {
            return Some(by_name);
        }

        let mut values = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            let is_in_row = column < self.own || heading.is_inside();
            if !is_in_row || heading.is_in_proof() || is_container(heading) {
                continue;
            }
            // The items of a list may be more in the next row.
            if column >= self.own && heading.last_step().parse::<usize>().is_ok() {
                return None;
            }
            values.push(if column < self.own { Source::Column(column).item() } else { heading.name.clone() });
        }
        [fields.len(), member_count(fields)].contains(&values.len()).then_some(values)
    }

    /// A map's key may be called `address` too, and its value `amount`.
    fn name_key_and_value(&mut self, request: &Request) {
        if self.keys != 1 {
            return;
        }
        let (named, fields) = (request.named_columns(), &request.format.fields);
        let is_named = |name: &str| named.iter().any(|named| same_name(named, name));

        let is_pair = self.own == 2 && self.headings[1].name == "value" && !self.has_names;
        let has_address = fields.iter().any(|field| field.ty == Type::Word(WordType::Address));
        let ends_in_integer = fields.last().is_some_and(|field| field.ty.is_integer());
        let has_own_address =
            self.is_own("address") || self.other("address").is_some_and(|column| self.headings[column].is_inside());
        if !has_own_address && !is_named("key") && (is_named("address") || is_pair && has_address) {
            self.headings[0].name = "address".into();
        }
        if is_pair && !is_named("value") && (is_named("amount") || ends_in_integer) {
            self.headings[1].name = "amount".into();
        }
    }

    /// Keeps the other columns that flags name, under those names.
    fn keep_named(&mut self, request: &Request) {
        let mut kept: Vec<Heading> = Vec::new();
        let mut names: Vec<&str> = Vec::new();
        for item in request.read.columns.iter().chain(&request.read.sort_by).chain(&request.read.index_column) {
            if self.is_own(item) || self.other(item).is_some() || Source::generated(item).is_some() {
                names.push(item);
            } else {
                names.extend(item.split('+'));
            }
        }
        for name in names {
            match self.other(name) {
                Some(column) if !kept.iter().any(|kept| same_name(&kept.name, name)) => {
                    kept.push(Heading { name: name.into(), place: self.headings[column].place.clone() });
                }
                // The error will list every name that there is.
                None if self.has_names && !self.is_own(name) && Source::generated(name).is_none() => return,
                _ => {}
            }
        }
        self.headings.splice(self.own.., kept);
    }
}

impl Request {
    /// The columns that any flag names.
    fn named_columns(&self) -> Vec<&str> {
        let read = &self.read;
        let mut named: Vec<&str> =
            read.columns.iter().chain(&read.sort_by).chain(&self.key).map(String::as_str).collect();
        named.extend(read.index_column.as_deref());
        named.extend(read.decimals.iter().filter_map(|rule| Some(rule.rsplit_once('=')?.0)));
        named.extend(read.unique.iter().flat_map(|unique| unique.split(',')));
        named
    }
}

/// Whether a map's value is one cell, such as an array or a proof, rather than the row's other fields.
fn wants_whole_value(table: &Table, request: &Request) -> bool {
    let (value, fields, columns) = (table.rows[0].value, &request.format.fields, &request.read.columns);
    if table.keys == 0 {
        return false;
    }
    if columns.is_empty() {
        let ends_nested = fields.len() == table.keys + 1 && fields[table.keys].ty.is_nested();
        return ends_nested || fields.len() == table.keys && value.is_hash_list();
    }
    let numbers_items =
        columns.iter().any(|column| column.trim().parse::<usize>().is_ok_and(|number| number > table.keys));
    value.is_array()
        && !numbers_items
        && (value.is_hash_list() || columns.iter().any(|column| same_name(column, "value")))
}

//! Which cell of a row holds each field, and how many cells a row must have.

use super::{Request, header::Record};
use crate::{
    abi::{Cell, Field, Type},
    error::{Error, Result},
    event::Event,
    row::Rules,
};

/// A uint256 has at most 78 digits.
const MOST_DECIMALS: u8 = 77;

pub(crate) struct Columns {
    pub(crate) header: Option<Vec<String>>,
    /// Each field's column, from 0.
    pub(super) picks: Vec<usize>,
    pub(crate) rules: Rules,
    /// Whether there may be columns that no field uses.
    pub(super) has_others: bool,
    width: usize,
    trailing: Trailing,
}

/// Which rows may have blank cells past the last column. An unquoted `1,000` also adds a cell, and moves
/// a blank last column there, so they are allowed only where that cannot be what happened.
enum Trailing {
    /// The last column is never blank.
    Any,
    /// The first rows all have this many cells.
    Exactly(usize),
    None,
}

impl Columns {
    /// `data` is the first rows under the header.
    pub(crate) fn new(request: &Request, header: Option<Vec<String>>, data: &[Record]) -> Result<Self> {
        let fields = &request.format.fields;
        let picks = pick(request, header.as_deref())?;
        refuse_crossed_names(request, header.as_deref(), &picks)?;
        let needed = picks.iter().max().map_or(0, |last| last + 1);
        let has_others = !request.read.columns.is_empty();
        let width = match &header {
            Some(names) if names.len() > fields.len() && !has_others || names.len() < needed => {
                return Err(width_mismatch(request, names));
            }
            Some(names) => names.len(),
            None if has_others => data.first().map_or(0, |first| first.cells.len()).max(needed),
            None => needed,
        };
        let ends_in_value =
            fields.iter().zip(&picks).any(|(field, pick)| pick + 1 == width && field.ty != Type::String);
        let trailing = match data {
            _ if ends_in_value => Trailing::Any,
            [first, rest @ ..] if rest.iter().all(|row| row.cells.len() == first.cells.len()) => {
                Trailing::Exactly(first.cells.len())
            }
            _ => Trailing::None,
        };
        let name = |i: usize| header.as_ref().map(|names| names[picks[i]].clone()).or_else(|| fields[i].name.clone());
        let names = (0..fields.len()).map(|i| name(i).filter(|name| !name.is_empty())).collect();

        let key = vec![request.format.key_field()];
        let rules = Rules { names, decimals: vec![None; fields.len()], key, unique: Vec::new() };
        let mut columns = Self { header, picks, rules, has_others, width, trailing };
        if !request.key.is_empty() {
            columns.rules.key = columns.fields(request, "--key", request.key.iter().map(String::as_str))?;
        }
        if let Some(unique) = &request.read.unique {
            // A header's name may have a comma in it.
            let whole = columns.fields(request, "--unique", [unique.as_str()]);
            columns.rules.unique = whole.or_else(|_| columns.fields(request, "--unique", unique.split(',')))?;
        }
        for rule in &request.read.decimals {
            columns.scale(request, rule)?;
        }
        Ok(columns)
    }

    /// Says where names in the types moved a column, or differ from the header's.
    pub(super) fn surprises(&self, request: &Request) -> impl Iterator<Item = Event> {
        let fields = request.format.fields.iter().enumerate().filter(|_| !self.has_others);
        fields.filter_map(|(field, Field { name, .. })| {
            let (wanted, found) = (name.as_ref()?, self.rules.names[field].as_ref()?);
            let column = self.describe(field);
            if !same_name(wanted, found) {
                return Some(Event::Warning(format!("read column {column} as {wanted:?}, by its place")));
            }
            (self.picks[field] != field)
                .then(|| Event::Note(format!("read column {column} as value {}, by its name", field + 1)))
        })
    }

    /// The same columns, for a format that has no trailing separators.
    pub(super) fn exact(self) -> Self {
        Self { trailing: Trailing::None, ..self }
    }

    fn scale(&mut self, request: &Request, rule: &str) -> Result<()> {
        let parts = rule.rsplit_once('=').and_then(|(column, n)| Some((column, n.trim().parse::<u8>().ok()?)));
        let Some((column, decimals)) = parts.filter(|(_, decimals)| *decimals <= MOST_DECIMALS) else {
            return Err(Error::Options(format!("--decimals {rule}: write COLUMN=N, with N from 0 to {MOST_DECIMALS}")));
        };
        let field = self.field(request, "--decimals", column)?;
        let mut ty = &request.format.fields[field].ty;
        while let Type::Array(item, _) = ty {
            ty = item;
        }
        if !ty.is_integer() {
            return Err(Error::Options(format!(
                "--decimals {rule}: that column is {}, not an integer",
                ty.describe(false)
            )));
        }
        match self.rules.decimals[field].replace(decimals) {
            Some(_) => Err(Error::Options(format!("--decimals names column {} twice", self.describe(field)))),
            None => Ok(()),
        }
    }

    fn fields<'c>(
        &self,
        request: &Request,
        flag: &str,
        columns: impl IntoIterator<Item = &'c str>,
    ) -> Result<Vec<usize>> {
        let mut fields = Vec::new();
        for column in columns {
            let field = self.field(request, flag, column)?;
            if fields.contains(&field) {
                return Err(Error::Options(format!("{flag} names column {} twice", self.describe(field))));
            }
            fields.push(field);
        }
        Ok(fields)
    }

    /// The columns of several fields, for a message.
    pub(crate) fn describe_all(&self, fields: &[usize]) -> String {
        fields.iter().map(|&field| self.describe(field)).collect::<Vec<_>>().join(" and ")
    }

    /// The field in the column that a flag names.
    fn field(&self, request: &Request, flag: &str, column: &str) -> Result<usize> {
        let is_named = |name: &Option<String>| name.as_ref().is_some_and(|name| same_name(name, column));
        match locate(flag, column, self.header.as_deref()) {
            Ok(place) => self.picks.iter().position(|&pick| pick == place).ok_or_else(|| {
                Error::Options(format!("{flag}: column {column} is not one of those that make up the leaf"))
            }),
            Err(error) => request.format.fields.iter().position(|field| is_named(&field.name)).ok_or(error),
        }
    }

    /// A field's column, for a message.
    pub(crate) fn describe(&self, field: usize) -> String {
        match &self.rules.names[field] {
            Some(name) => format!("{} ({})", self.picks[field] + 1, name.escape_debug()),
            None => (self.picks[field] + 1).to_string(),
        }
    }

    pub(super) fn fits(&self, cells: &[Cell]) -> bool {
        let Some(extra) = cells.get(self.width..) else { return false };
        let may_trail = match self.trailing {
            Trailing::Any => true,
            Trailing::Exactly(length) => cells.len() == length,
            Trailing::None => false,
        };
        extra.is_empty() || may_trail && extra.iter().all(Cell::is_blank)
    }

    /// The column at fault in a row that does not fit, and the message.
    pub(super) fn misfit(&self, found: usize, has_types: bool) -> (String, String) {
        let cure = match (found < self.width, has_types) {
            (true, _) => "fill it in, and separate cells with commas, semicolons or tabs",
            (false, true) => {
                "write numbers without commas, quote cells that hold one, or choose columns with --columns"
            }
            (false, false) => "without --types, a row is one 32-byte hash",
        };
        let how = if found < self.width { "few" } else { "many" };
        (
            (found.min(self.width) + 1).to_string(),
            format!("too {how} cells, {found} where {} belong: {cure}", self.width),
        )
    }
}

/// Each field's column, from 0: by `--columns`, else by the names in the types, else in order.
pub(super) fn pick(request: &Request, header: Option<&[String]>) -> Result<Vec<usize>> {
    let (fields, wanted) = (&request.format.fields, &request.read.columns);
    if wanted.is_empty() {
        let by_name = fields.iter().map(|field| locate("", field.name.as_ref()?, header).ok());
        return Ok(by_name.collect::<Option<_>>().unwrap_or_else(|| (0..fields.len()).collect()));
    }
    if wanted.len() != fields.len() {
        let (columns, types) = (wanted.len(), fields.len());
        return Err(Error::Options(format!(
            "--columns names {columns} columns, but a row has {types} values: see --types"
        )));
    }
    wanted.iter().map(|column| locate("--columns", column, header)).collect()
}

/// Columns are read by place unless every name matches. A field must not then pass over the column of its own name.
fn refuse_crossed_names(request: &Request, header: Option<&[String]>, picks: &[usize]) -> Result<()> {
    for (field, &pick) in request.format.fields.iter().zip(picks).filter(|_| request.read.columns.is_empty()) {
        let Some(name) = &field.name else { continue };
        if let Some(place) = locate("", name, header).ok().filter(|&place| place != pick) {
            return Err(Error::Options(format!(
                "{name:?} is value {} of a row, but column {} of the header, and other names do not match: \
                 choose the columns with --columns",
                pick + 1,
                place + 1
            )));
        }
    }
    Ok(())
}

pub(super) fn locate(flag: &str, column: &str, header: Option<&[String]>) -> Result<usize> {
    let fail = |cause: String| Err(Error::Options(format!("{flag}: {cause}")));
    let names = header.unwrap_or_default();
    let named: Vec<usize> = (0..names.len()).filter(|&place| same_name(&names[place], column)).collect();
    match (&named[..], column.trim().parse::<usize>()) {
        (&[place], Ok(number)) if number != place + 1 && (1..=names.len()).contains(&number) => {
            fail(format!("{column} is both a column's name and another's number: rename that column"))
        }
        (&[place], _) => Ok(place),
        ([], Ok(number @ 1..=crate::limits::COLUMNS)) => Ok(number - 1),
        ([], Ok(_)) => fail(format!("there is no column {column}: they are numbered from 1")),
        ([], _) if header.is_none() => {
            fail(format!("the list has no header to find {column:?} in: give its number, from 1"))
        }
        ([], _) => fail(format!("no column is named {column:?}; the header has {names:?}")),
        _ => fail(format!("several columns are named {column:?}: give its number, from 1")),
    }
}

pub(super) fn same_name(a: &str, b: &str) -> bool {
    a == b || a.trim().to_lowercase() == b.trim().to_lowercase()
}

fn width_mismatch(request: &Request, names: &[String]) -> Error {
    let wanted = match request.format.has_values() {
        true => format!(
            "the types are {}: correct --types, or choose columns with --columns",
            request.format.types().canonical().join(",")
        ),
        false => "without --types a row is one 32-byte hash: pass --types, such as address,uint256".into(),
    };
    let shown = &names[..names.len().min(crate::limits::REPORTED)];
    Error::Options(format!("the list has the {} columns {shown:?}, but {wanted}", names.len()))
}

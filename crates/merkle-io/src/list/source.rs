//! Where each field's value comes from: a column that a flag or a name picks, or a generator.

use super::Request;
use crate::{
    error::{Error, Result},
    limits,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// From 0.
    Column(usize),
    /// The row's number from 0.
    Row,
    /// The rank of the row's address.
    Rank,
    Constant(String),
}

impl Source {
    /// What an item of `--columns` generates, unless a header has that name.
    pub(crate) fn generated(item: &str) -> Option<Self> {
        match item.trim() {
            "@row" => Some(Self::Row),
            "@rank" => Some(Self::Rank),
            _ => item.strip_prefix('=').map(|value| Self::Constant(value.into())),
        }
    }

    pub(crate) fn parse(flag: &str, item: &str, header: Option<&[String]>) -> Result<Self> {
        let is_in_header = header.is_some_and(|names| names.iter().any(|name| same_name(name, item)));
        match Self::generated(item) {
            Some(generated) if !is_in_header => Ok(generated),
            _ => locate(flag, item, header).map(Self::Column),
        }
    }

    pub(crate) fn column(&self) -> Option<usize> {
        if let Self::Column(column) = self { Some(*column) } else { None }
    }

    /// As `--columns` takes it.
    pub(crate) fn item(&self) -> String {
        match self {
            Self::Column(column) => (column + 1).to_string(),
            Self::Row => "@row".into(),
            Self::Rank => "@rank".into(),
            Self::Constant(value) => format!("={value}"),
        }
    }
}

/// Each field's source: by `--columns`, else by the names in the types, else the columns in order.
/// `width` is the number of columns. If there is one too many, it is the index column that is not hashed.
pub(super) fn of_fields(request: &Request, header: Option<&[String]>, width: usize) -> Result<Vec<Source>> {
    let (fields, wanted) = (&request.format.fields, &request.read.columns);
    if wanted.is_empty() {
        let by_name: Option<Vec<usize>> =
            fields.iter().map(|field| locate("", field.name.as_ref()?, header).ok()).collect();
        let index_column = request.read.index_column.as_ref().filter(|_| width == fields.len() + 1);
        let unhashed = index_column.and_then(|column| locate("", column, header).ok());
        let in_order = || (0..).filter(|&column| Some(column) != unhashed).take(fields.len()).collect();
        return Ok(by_name.unwrap_or_else(in_order).into_iter().map(Source::Column).collect());
    }
    check_column_count(wanted.len(), fields.len())?;
    wanted.iter().map(|item| Source::parse("--columns", item, header)).collect()
}

/// The column of `--index-column`. Where no header has its name, that may be a field's.
pub(super) fn of_index(request: &Request, header: Option<&[String]>, sources: &[Source]) -> Result<Option<usize>> {
    let Some(column) = &request.read.index_column else { return Ok(None) };
    if !request.read.sort_by.is_empty() || sources.iter().any(|source| matches!(source, Source::Row | Source::Rank)) {
        return Err(Error::Options("--index-column numbers the rows, so it takes no --sort-by, @row or @rank".into()));
    }
    let of_field = request.index_field().and_then(|field| sources[field].column());
    locate("--index-column", column, header).or_else(|error| of_field.ok_or(error)).map(Some)
}

pub(crate) fn check_column_count(columns: usize, types: usize) -> Result<()> {
    if columns != types {
        return Err(Error::Options(format!(
            "--columns names {columns} columns, but a row has {types} values: see --types"
        )));
    }
    Ok(())
}

/// The column and the decimals of one item of `--decimals`.
pub(crate) fn parse_scale(rule: &str) -> Result<(&str, u8)> {
    // A uint256 has at most 78 digits.
    const MOST_DECIMALS: u8 = 77;
    match rule.rsplit_once('=').map(|(column, decimals)| (column, decimals.trim().parse())) {
        Some((column, Ok(decimals @ ..=MOST_DECIMALS))) => Ok((column, decimals)),
        _ => Err(Error::Options(format!("--decimals {rule}: write COLUMN=N, with N from 0 to {MOST_DECIMALS}"))),
    }
}

/// Columns are read by place unless every name matches. A field must not then pass over the column of its own name.
pub(super) fn refuse_crossed_names(request: &Request, header: Option<&[String]>, sources: &[Source]) -> Result<()> {
    if !request.read.columns.is_empty() {
        return Ok(());
    }
    for (field, source) in request.format.fields.iter().zip(sources) {
        if let Some(name) = &field.name
            && let Ok(place) = locate("", name, header)
            && source.column() != Some(place)
        {
            return Err(Error::Options(format!(
                "{name:?} is value {} of a row, but column {} of the header, and other names do not match: \
                 choose the columns with --columns",
                source.item(),
                place + 1
            )));
        }
    }
    Ok(())
}

/// The column, from 0, that a name or a number from 1 stands for.
pub(super) fn locate(flag: &str, column: &str, header: Option<&[String]>) -> Result<usize> {
    let fail = |cause: String| Err(Error::Options(format!("{flag}: {cause}")));
    let names = header.unwrap_or_default();
    let named: Vec<usize> = (0..names.len()).filter(|&place| same_name(&names[place], column)).collect();
    match (&named[..], column.trim().parse::<usize>()) {
        (&[place], Ok(number)) if number != place + 1 && (1..=names.len()).contains(&number) => {
            fail(format!("{column} is both a column's name and another's number: rename that column"))
        }
        (&[place], _) => Ok(place),
        ([], Ok(number @ 1..=limits::COLUMNS)) => Ok(number - 1),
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

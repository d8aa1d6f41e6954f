//! Where each field's value comes from: a column that a flag or a name picks, or a generator.

use super::list::Request;
use crate::{
    abi::{Field, Type},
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
    /// These columns, added up.
    Sum(Vec<usize>),
    /// A tuple, with a column for each member.
    Members(Vec<usize>),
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
            None if !is_in_header && item.trim().trim_start_matches('+').contains('+') => {
                item.split('+').map(|part| locate(flag, part, header)).collect::<Result<_>>().map(Self::Sum)
            }
            _ => locate(flag, item, header).map(Self::Column),
        }
    }

    pub(crate) fn column(&self) -> Option<usize> {
        if let Self::Column(column) = self { Some(*column) } else { None }
    }

    /// Every column that it reads.
    pub(crate) fn columns(&self) -> &[usize] {
        match self {
            Self::Column(column) => std::slice::from_ref(column),
            Self::Sum(columns) | Self::Members(columns) => columns,
            Self::Row | Self::Rank | Self::Constant(_) => &[],
        }
    }

    /// As `--columns` takes it, with each column by its number.
    pub(crate) fn item(&self) -> String {
        self.spell(|column| (column + 1).to_string())
    }

    /// The same, with each column as `name` gives it.
    pub(crate) fn spell(&self, name: impl Fn(usize) -> String) -> String {
        let joined = |mark| self.columns().iter().map(|&column| name(column)).collect::<Vec<_>>().join(mark);
        match self {
            Self::Column(_) | Self::Members(_) => joined(","),
            Self::Sum(_) => joined("+"),
            Self::Row => "@row".into(),
            Self::Rank => "@rank".into(),
            Self::Constant(value) => format!("={value}"),
        }
    }
}

/// Each field's source: by `--columns`, else by the names in the types, else the `width` columns in order.
/// Those pass over `unhashed`, an index column that is no part of the leaf.
pub(crate) fn of_fields(
    request: &Request,
    header: Option<&[String]>,
    width: usize,
    unhashed: Option<usize>,
) -> Result<Vec<Source>> {
    let (fields, wanted) = (&request.format.fields, &request.read.columns);
    if !wanted.is_empty() {
        let sources = wanted.iter().map(|item| Source::parse("--columns", item, header));
        return group_members(fields, sources.collect::<Result<_>>()?);
    }
    let by_name = |fields: &[&Field]| -> Option<Vec<usize>> {
        fields.iter().map(|field| locate("", field.name.as_ref()?, header).ok()).collect()
    };
    let (whole, members): (Vec<&Field>, Vec<&Field>) =
        (fields.iter().collect(), fields.iter().flat_map(members).collect());
    let in_order = |count: usize| (0..).filter(|&column| Some(column) != unhashed).take(count).collect();
    let columns = match by_name(&whole) {
        Some(columns) => columns,
        None if width == members.len() + usize::from(unhashed.is_some()) => {
            by_name(&members).unwrap_or_else(|| in_order(members.len()))
        }
        None => in_order(fields.len()),
    };
    group_members(fields, columns.into_iter().map(Source::Column).collect())
}

/// A tuple's members, or any other field itself.
pub(crate) fn members(field: &Field) -> &[Field] {
    if let Type::Tuple(members) = &field.ty { members } else { std::slice::from_ref(field) }
}

/// How many columns these fields take if each member of a tuple has its own.
pub(crate) fn member_count(fields: &[Field]) -> usize {
    fields.iter().flat_map(members).count()
}

/// A source for each field, given one for each field or one for each member.
pub(crate) fn group_members(fields: &[Field], sources: Vec<Source>) -> Result<Vec<Source>> {
    let (columns, types) = (sources.len(), fields.len());
    if columns == types {
        return Ok(sources);
    }
    if columns != member_count(fields) {
        return Err(Error::Options(format!(
            "--columns names {columns} columns, but a row has {types} values: see --types"
        )));
    }
    let (mut grouped, mut rest) = (Vec::new(), &sources[..]);
    for field in fields {
        let own;
        (own, rest) = rest.split_at(members(field).len());
        if !matches!(field.ty, Type::Tuple(_)) {
            grouped.push(own[0].clone());
            continue;
        }
        let columns = own.iter().map(Source::column).collect::<Option<_>>();
        let refusal = || Error::Options("--columns: each member of a tuple must be one column".into());
        grouped.push(Source::Members(columns.ok_or_else(refusal)?));
    }
    Ok(grouped)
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
pub(crate) fn locate(flag: &str, column: &str, header: Option<&[String]>) -> Result<usize> {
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

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b || a.trim().to_lowercase() == b.trim().to_lowercase()
}

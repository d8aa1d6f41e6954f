//! `--index-column`: which column gives each row's index, and whether that column is also part of the leaf.
//!
//! A relayer sends batch after batch with the same flags, so the answer must not depend on what one batch's cells hold.

use super::{
    list::Request,
    source::{Source, locate, members, same_name},
};
use crate::{
    abi::Field,
    error::{Error, Result},
};

const FLAG: &str = "--index-column";

/// The field that has the name given to the flag.
pub(super) fn named_field(request: &Request) -> Option<usize> {
    let wanted = request.read.index_column.as_ref()?;
    request.format.fields.iter().position(|field| has_name(field, wanted))
}

fn has_name(field: &Field, wanted: &str) -> bool {
    field.name.as_ref().is_some_and(|name| same_name(name, wanted))
}

/// The index column, if the fields are to pass over it. `cell_count` is the header's, or else the first row's.
pub(crate) fn unhashed(request: &Request, header: Option<&[String]>, cell_count: usize) -> Result<Option<usize>> {
    let given = request.read.index_column.as_ref().filter(|_| request.read.columns.is_empty());
    let Some(column) = given.and_then(|given| locate(FLAG, given, header).ok()) else { return Ok(None) };

    // A tuple takes one column, or one for each member.
    let fields = &request.format.fields;
    let readings: [Vec<&Field>; 2] = [fields.iter().collect(), fields.iter().flat_map(members).collect()];
    let name = header.and_then(|names| names.get(column));
    if name.is_some_and(|name| readings.iter().flatten().any(|field| has_name(field, name))) {
        return Ok(None);
    }

    // Without a header, a cell too many could as well be a trailing separator, or come from a number such as 1,000.
    let fits = |needed: usize| needed == cell_count || header.is_none() && needed < cell_count;
    let is_integer_there = |reading: &[&Field]| reading.get(column).is_some_and(|field| field.ty.is_integer());
    let may_be_hashed = readings.iter().any(|reading| is_integer_there(reading) && fits(reading.len()));
    let may_be_unhashed = readings.iter().any(|reading| fits(reading.len() + 1));
    if may_be_hashed && may_be_unhashed {
        return Err(Error::Options(format!(
            "{FLAG}: column {} may or may not be part of the leaf: name the leaf's columns with --columns",
            column + 1
        )));
    }
    Ok((!may_be_hashed).then_some(column))
}

/// The index column, once each field has its source.
pub(crate) fn find(request: &Request, header: Option<&[String]>, sources: &[Source]) -> Result<Option<usize>> {
    let Some(given) = &request.read.index_column else { return Ok(None) };
    if !request.read.sort_by.is_empty() || sources.iter().any(|source| matches!(source, Source::Row | Source::Rank)) {
        return Err(Error::Options(format!("{FLAG} numbers the rows, so it takes no --sort-by, @row or @rank")));
    }
    // Where no header has the name, a field may.
    let of_field = named_field(request).and_then(|field| sources[field].column());
    locate(FLAG, given, header).or_else(|error| of_field.ok_or(error)).map(Some)
}

//! Rows that a generator hashed though their account is malformed, or is another row's. Nobody can claim them.

use merkle_core::{LeafEncoding, keccak256};
use rayon::prelude::*;

use super::{Goal, Kind, Outcome, Solution, Subject, Subjects, solve::solve};
use crate::{
    abi::{Type, WordType},
    error::{Result, quoted},
    event::{Event, Events},
    read::ListOptions,
    row::{LeafFormat, is_packed, keys::repeats},
};

const ADDRESS: Type = Type::Word(WordType::Address);

/// [`solve`], and if that does not give the root, once more with each address hashed just as it is written.
pub(crate) fn solve_as_written(
    subjects: &Subjects,
    given: &ListOptions,
    goal: Goal,
    events: Events,
) -> Result<Outcome> {
    // What the first search says of a bad cell is beside the point if the second succeeds.
    let mut said = Vec::new();
    let mut keep = |event| if matches!(event, Event::Progress { .. }) { events(event) } else { said.push(event) };
    let first = solve(subjects, given, goal, &mut keep);

    let is_solved = |outcome: &Outcome| outcome.solutions.iter().any(Solution::is_exact);
    let has_locked_rows = |subject: &Subject| {
        subject.is_searched() && subject.fields_of(Kind::Address).any(|column| !locked_rows(subject, column).is_empty())
    };
    if !first.as_ref().is_ok_and(is_solved)
        && given.leaf.is_none_or(is_packed)
        && subjects.all.iter().any(has_locked_rows)
        && let Some(second) = solve_verbatim(subjects, given, goal, events)
    {
        return Ok(second);
    }
    said.into_iter().for_each(events);
    first
}

fn solve_verbatim(subjects: &Subjects, given: &ListOptions, goal: Goal, events: Events) -> Option<Outcome> {
    // Packed, an address is the same as its 20 `bytes`.
    let mut given = given.clone();
    (given.read.verbatim, given.leaf) = (true, given.leaf.or(Some(LeafEncoding::Packed)));
    for field in given.types.iter_mut().flat_map(|types| &mut types.0).filter(|field| field.ty == ADDRESS) {
        field.ty = Type::Bytes;
    }
    let mut progress = |event| {
        if matches!(event, Event::Progress { .. }) {
            events(event)
        }
    };
    let mut outcome = solve(subjects, &given, goal, &mut progress).ok()?;
    outcome.solutions.retain(Solution::is_exact);

    for solution in &mut outcome.solutions {
        let subject = &subjects.all[solution.subject];
        for field in &mut solution.recipe.fields {
            if let Some(column) = field.source.column()
                && subject.kinds[column] == Kind::Address
                && (field.field.ty == Type::Bytes || field.field.ty.is_account())
            {
                solution.locked.extend(locked_rows(subject, column));
                field.field.ty = ADDRESS;
            }
        }
        solution.locked.sort();
        solution.read.format = LeafFormat::new(solution.recipe.types(), solution.recipe.leaf).ok()?;
    }
    // Only rows that are reported as locked excuse a reading that no other command has.
    outcome.solutions.retain(|solution| !solution.locked.is_empty());
    (!outcome.solutions.is_empty()).then_some(outcome)
}

/// Each row whose cell in a column of addresses locks it, and why.
fn locked_rows(subject: &Subject, column: usize) -> Vec<(usize, String)> {
    let sheet = &subject.sheet;
    let malformed = |row: usize| {
        let text = sheet.cell(row, column).text;
        let is_address = text.len() == 42 && text.starts_with(b"0x") && text[2..].iter().all(u8::is_ascii_hexdigit);
        (!is_address).then(|| (row, format!("{} is no address, but was hashed as it stands", quoted(&text))))
    };
    let mut locked: Vec<(usize, String)> = (0..sheet.len()).into_par_iter().filter_map(malformed).collect();

    if column == 0 && sheet.is_one_map() {
        let keys: Vec<_> =
            (0..sheet.len()).map(|row| keccak256(sheet.cell(row, column).text.to_ascii_lowercase())).collect();
        for (first, row) in repeats(&keys) {
            let (key, line) = (quoted(&sheet.cell(row, column).text), sheet.line(first));
            locked.push((row, format!("the map has {key} on line {line} too, and a lookup finds only one of them")));
        }
    }
    locked
}

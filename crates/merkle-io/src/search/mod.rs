//! The search for how a file's rows became its root. `identify` and `audit` share it.
//!
//! ```text
//! subjects   each table of rows, with the roots, proofs and hashes that the file holds for it
//! guess      the types that can read a column
//! space      leaves: which columns, in which order, as which types; each has a cost, and cheap is likely
//! leaves     a candidate's leaves, from values that are read once
//! evidence   tests a candidate on a few rows, against stored proofs or hashes
//! shapes     tests a candidate on all rows, against a root
//! solve      spends a budget on those, cheapest first
//! candidate  a leaf as a recipe, confirmed by the ordinary reader
//! solution   those leaves, with the shape that `fit` finds for them
//! locked     a second search, for lists whose malformed accounts were hashed anyway
//! ```

mod candidate;
mod evidence;
mod fit;
mod guess;
mod leaves;
mod locked;
mod proof;
mod shapes;
mod solution;
mod solve;
mod space;
mod subject;
mod subjects;

use solve::solve;

use crate::{
    detect::{self, InMemoryFile, Sheet, several_tables},
    error::Result,
    event::{Event, Events},
    read::{List, ListOptions, Published, Text},
};
pub(crate) use evidence::{climb, spread};
pub(crate) use guess::{Kind, USUAL_WIDTHS};
pub(crate) use locked::solve_as_written;
pub(crate) use proof::{read_hashes, read_proof, siblings_in_objects};
pub(crate) use shapes::known_paddings;
pub(crate) use solution::Solution;
pub(crate) use solve::{Goal, Outcome};
pub(crate) use space::given_scales;
pub(crate) use subject::{Role, Subject};
pub(crate) use subjects::Subjects;

/// Opens a list as [`detect::open`] does. A published file's root and proofs show the options that are not given.
pub(crate) fn open<T>(
    mut text: Text,
    given: &ListOptions,
    events: Events,
    then: impl FnOnce(List, Events) -> Result<T>,
) -> Result<T> {
    if !detect::needs_recipe(&mut text, given)? {
        return detect::open(text, given, events, then);
    }
    let file = InMemoryFile::read(text)?;
    let Ok(book) = file.book(given) else { return file.open(given, events, then) };
    // A dump's word is enough, and so is a known layout's once types are given.
    if let [only] = &book.sheets[..]
        && let Some(declared) = only.declared().filter(|_| only.dump().is_some() || given.types.is_some())
    {
        return only.open(declared, given, events, then);
    }

    // With a scheme and no types, one column is a list of hashes, whatever stands beside it.
    let is_one_column = |sheet: &Sheet| sheet.rows_flag().is_none() && sheet.own_count() == 1;
    if given.scheme.is_some() && (given.read.columns.len() == 1 || book.sheets.iter().any(is_one_column)) {
        return file.open(given, events, then);
    }

    let subjects = Subjects::new(book)?;
    let solutions = own_recipes(&subjects, given, events);
    let sheet = |solution: &Solution| &subjects.all[solution.subject].sheet;
    let solution = match &solutions[..] {
        [] => return file.open(given, events, then),
        [only] => only,
        several => {
            return Err(several_tables(several.iter().map(|solution| (&sheet(solution).path, sheet(solution).len()))));
        }
    };
    let own = Published::new(solution.recipe.options(given), Some(solution.stated_root))?;
    if !solution.is_declared
        || sheet(solution).declared().is_some_and(|declared| declared.options.scheme != own.options.scheme)
    {
        events(Event::Note(format!("the file's own options are {}", own.options.flags())));
    }
    sheet(solution).open(&own, given, events, then)
}

/// Empty if the search fails, since the reader has the better words for what is wrong.
fn own_recipes(subjects: &Subjects, given: &ListOptions, events: Events) -> Vec<Solution> {
    if !subjects.state_a_tree() {
        return Vec::new();
    }
    // A scheme that is given is the one to build, which need not be the file's.
    let known = ListOptions { types: given.types.clone(), read: given.read.clone(), ..ListOptions::default() };
    let mut progress = |event| {
        if matches!(event, Event::Progress { .. }) {
            events(event)
        }
    };
    solve(subjects, &known, Goal::OwnRoots { expected: None }, &mut progress)
        .map_or(Vec::new(), |found| found.solutions)
}

//! Where nothing matched, a damaged cell is the likeliest cause that can be named.

use std::ops::ControlFlow::Break;

use super::{DEAREST, Trial};
use crate::{
    error::Result,
    event::{Event, Events},
    list::{ListOptions, Source},
    recipe::candidate::Candidate,
};

/// Reads the rows in the likeliest way, and tells how that went. Types that are given must read them.
pub(super) fn explain(trial: &Trial, given: &ListOptions, events: Events) -> Result<()> {
    let mut candidate = likeliest(trial, given);
    if let Some(types) = &given.types {
        let in_order: Vec<Source> = (0..types.0.len()).map(Source::Column).collect();
        if candidate.is_none() || trial.subject.sheet.is_default(&in_order) {
            // Only leaves are made, so the tree's shape is left out.
            let options = ListOptions { depth: None, padding: None, ..given.clone() };
            candidate = Some(Candidate { options, sources: Vec::new(), is_declared: false });
        }
    }

    let Some(mut candidate) = candidate else { return Ok(()) };
    match candidate.read(trial.subject, events) {
        Ok(read) => {
            for note in read.said.into_iter().filter(|event| matches!(event, Event::Note(_))) {
                events(note);
            }
        }
        Err(error) if given.types.is_some() => return Err(error),
        Err(error) => events(Event::Warning(format!("the likeliest types cannot read the list: {error}"))),
    }
    Ok(())
}

fn likeliest(trial: &Trial, given: &ListOptions) -> Option<Candidate> {
    let mut first = None;
    for cost in 0..=DEAREST {
        let flow = trial.space.each(cost, &mut (1 << 20), &mut |leaf| {
            first = Some(trial.candidate(leaf, given));
            Break(())
        });
        if flow.is_break() {
            break;
        }
    }
    first
}

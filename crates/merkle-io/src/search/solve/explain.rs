//! Where nothing matched, a damaged cell is the likeliest cause that can be named.

use std::ops::ControlFlow::Break;

use super::{DEAREST, Trial};
use crate::{
    error::Result,
    event::{Event, Events},
    read::{ListOptions, Source},
    search::candidate::{self, Candidate},
};

/// Reads the rows in the likeliest way, and tells how that went. Types that are given must read them.
pub(super) fn explain(trial: &Trial, given: &ListOptions, events: Events) -> Result<()> {
    let sheet = &trial.subject.sheet;
    let in_order: Vec<Source> =
        (0..given.types.as_ref().map_or(0, |types| types.0.len())).map(Source::Column).collect();
    let read = match likeliest(trial, given) {
        Some(mut candidate) if given.types.is_none() || !sheet.is_default(in_order.iter()) => {
            candidate.read(sheet, given, events)
        }
        None if given.types.is_none() => return Ok(()),
        _ => candidate::read(sheet, given, events),
    };
    match read {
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

//! Why a contract refuses rows, from what it hashes and compares while it does.

mod leaves;
mod roots;
mod sightings;

use alloy_primitives::B256;
use anyhow::Result;

use super::{Progress, trial::Trial};
use crate::{
    cases::{
        message::{Message, Outcome},
        plan::Sender,
        row::Row,
    },
    findings::contract::{CauseKind, Findings},
    fork::{Fork, hashing::Comparison},
};
pub(crate) use roots::List;
use sightings::Sighting;

/// The fork must be in the state before any claim.
pub(super) fn run(
    trial: &Trial,
    fork: &mut Fork,
    list: List,
    findings: &mut Findings,
    progress: Progress,
) -> Result<()> {
    let Some(sighting) = sightings::of_refused_rows(trial, fork, findings)? else { return Ok(()) };
    let (ours, comparison) = (trial.tree.root(), sighting.comparison());
    findings.contract_root = comparison.map(|comparison| comparison.root);

    let is_unexplained = findings.accepted == 0 && findings.causes.is_empty();
    if is_unexplained && let Some(column) = needed_sender(trial, fork, &sighting.row)? {
        leaves::explain_sender(trial, Some(column), findings);
        return Ok(());
    }

    if let Some(Comparison { root, .. }) = comparison
        && root != ours
    {
        roots::explain(trial.tree, root, "", list, findings, progress);
    }
    if let Some(check) = &sighting.check {
        leaves::explain(trial, &sighting.row, check, findings)?;
    }
    if !is_unexplained || !findings.causes.is_empty() {
        return Ok(());
    }

    if sighting.found_no_function {
        let (signature, selector) = (trial.function.signature(), trial.plan.selector);
        let advice = format!("the contract seems to have no function {signature}, {selector}: check --call and --to.");
        findings.explain(CauseKind::Call, advice);
    } else if comparison.is_some() {
        explain_unknown("the contract holds this tree's root, and the proof leads to it", &sighting, findings);
    } else if let Some(resized) = sightings::with_other_length(trial, fork, &sighting.row)? {
        explain_length(trial, &sighting.row, &resized, list, findings, progress);
    } else {
        explain_by_getter(trial, fork, &sighting, list, findings, progress)?;
    }
    Ok(())
}

/// The column from whose address the row is accepted.
fn needed_sender(trial: &Trial, fork: &mut Fork, row: &Row) -> Result<Option<usize>> {
    let message = trial.plan.message(row)?;
    for column in 0..row.values.len() {
        if let Some(from) = Sender::Column(column).of(row)
            && trial.judge.accepts(&call_each(trial, fork, &[Message { from, ..message.clone() }])?[0])
        {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

/// For a contract that reads `row`'s proof only once it has the length of `resized`'s.
fn explain_length(
    trial: &Trial,
    row: &Row,
    resized: &Sighting,
    list: List,
    findings: &mut Findings,
    progress: Progress,
) {
    findings.contract_root = resized.comparison().map(|comparison| comparison.root);
    if let Some(root) = findings.contract_root.filter(|&root| root != trial.tree.root()) {
        return roots::explain(trial.tree, root, "", list, findings, progress);
    }
    let advice = format!(
        "the contract holds this tree's root, but wants {} siblings for row {}, whose proof has {}. Check the leaf \
         count or the depth that it was given.",
        resized.row.proof.len(),
        row.number,
        row.proof.len()
    );
    findings.explain(CauseKind::Leaf, advice);
}

/// For a contract that was not seen to compare the proof with a root. A getter's root need not be the one in use.
fn explain_by_getter(
    trial: &Trial,
    fork: &mut Fork,
    sighting: &Sighting,
    list: List,
    findings: &mut Findings,
    progress: Progress,
) -> Result<()> {
    let (getters, messages): (Vec<String>, Vec<Message>) = roots::getter_calls(trial).into_iter().unzip();
    let outcomes = call_each(trial, fork, &messages)?;
    let answers = getters.iter().zip(outcomes).filter_map(|(getter, outcome)| {
        let root = B256::try_from(&outcome.ok()?[..]).ok()?;
        Some((getter, root))
    });

    let unseen = "the contract was not seen to compare the proof with a root";
    let Some((getter, root)) = answers.min_by_key(|(_, root)| root.is_zero()) else {
        explain_unknown(&format!("{unseen}, and no usual getter gives one"), sighting, findings);
        return Ok(());
    };
    findings.contract_root = Some(root);
    if root == trial.tree.root() {
        explain_unknown(&format!("{unseen}, though {getter} gives this tree's"), sighting, findings);
    } else {
        roots::explain(trial.tree, root, &format!(" by {getter}, as {unseen}"), list, findings, progress);
    }
    Ok(())
}

fn explain_unknown(seen: &str, sighting: &Sighting, findings: &mut Findings) {
    let mishap = sighting.mishap.as_ref().map(|mishap| format!(" On the way, {mishap}.")).unwrap_or_default();
    let advice = format!(
        "{seen}, so go by the reason above.{mishap} It may be unfunded or past its deadline, or want --value or \
         --from. If it is paused or not open yet, give the call or the wait that opens it to --before."
    );
    findings.explain(CauseKind::Unknown, advice);
}

/// Plain calls stay on the user's node, which has the chain's own precompiles.
fn call_each(trial: &Trial, fork: &mut Fork, messages: &[Message]) -> Result<Vec<Outcome>> {
    if trial.is_rehearsal { fork.call_each(messages) } else { fork.remote.call_all(messages) }
}

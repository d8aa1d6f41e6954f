//! Explains a row that passes alone, but not after the rows before it.

use anyhow::Result;

use crate::{
    cases::{row::Row, value::show},
    checks::contract::trial::Trial,
    findings::contract::{CauseKind, Findings},
    fork::Fork,
};

/// How many rows are worth explaining, since each costs a pass over the list.
pub(super) const MOST: usize = 3;

/// The fork must be in the state before any claim.
pub(super) fn explain(trial: &Trial, fork: &mut Fork, refused: u64, findings: &mut Findings) -> Result<()> {
    let row = trial.row(refused)?;
    if !passes_after(trial, fork, None, &row)? {
        return Ok(());
    }

    for earlier in suspects(trial, &row)? {
        if passes_after(trial, fork, Some(&earlier), &row)? {
            continue;
        }
        let mut shared = Vec::new();
        for (column, value) in row.values.iter().enumerate() {
            if *value == earlier.values[column] {
                shared.push(format!("@{} {}", trial.columns.label(column), show(value)));
            }
        }
        let advice = format!(
            "row {refused} is refused once row {} is claimed, and both have {}. The contract pays only one of them: \
             give each row its own, or merge them.",
            earlier.number,
            shared.join(" and ")
        );
        findings.explain(CauseKind::Conflict, advice);
        return Ok(());
    }

    let advice = format!(
        "row {refused} passes alone, but not after the rows before it. Look for funds or a cap that they use up."
    );
    findings.explain(CauseKind::Conflict, advice);
    Ok(())
}

/// For each column, the first earlier row that has the same value there.
fn suspects(trial: &Trial, row: &Row) -> Result<Vec<Row>> {
    let mut unmatched: Vec<usize> = (0..row.values.len()).collect();
    let mut suspects = Vec::new();
    for number in (0..trial.turns).map(|turn| trial.row_number(turn)).take_while(|&number| number < row.number) {
        let earlier = trial.row(number)?;
        let before = unmatched.len();
        unmatched.retain(|&column| earlier.values[column] != row.values[column]);
        if unmatched.len() < before {
            suspects.push(earlier);
        }
    }
    Ok(suspects)
}

/// Whether `row` is accepted after no other claim than that of `earlier`.
fn passes_after(trial: &Trial, fork: &mut Fork, earlier: Option<&Row>, row: &Row) -> Result<bool> {
    fork.try_out(|machine| {
        if let Some(earlier) = earlier {
            let mut receipt = machine.run(&trial.plan.message(earlier)?)?;
            machine.commit(&mut receipt)?;
        }
        Ok(trial.judge.accepts(&machine.run(&trial.plan.message(row)?)?.outcome))
    })
}

//! Our own gas targets, each against a figure from the same run. Only the JSON has them, for a test to hold us to.

use serde::Serialize;

use crate::findings::gas::{self as rows, Curve, Operation, Verifier};

/// `ours`, `theirs` and `met` are `None` where a figure needs a peer or a transaction that the run lacked.
#[derive(Debug, Serialize)]
pub(crate) struct Target {
    name: &'static str,
    ours: Option<f64>,
    goal: String,
    theirs: Option<f64>,
    met: Option<bool>,
}

#[derive(Clone, Copy)]
enum Goal {
    Below,
    AtMostPercent(u32),
}

pub(crate) fn judge(curves: &[Curve], operations: &[Operation]) -> Vec<Target> {
    use Goal::{AtMostPercent, Below};
    use Verifier::{Positional, Solady, Sorted};

    let curve = |verifier| curves.iter().find(|curve| curve.verifier == verifier);
    let slope = |verifier| curve(verifier)?.per_level(|cost| Some(cost.execution));
    let at_20 = |verifier| Some(curve(verifier)?.at(20).execution as f64);
    let cost = |name| operations.iter().find(|operation| operation.name == name).map(|operation| operation.cost);
    let execution = |name| Some(cost(name)?.execution as f64);
    let transaction = |name| Some(cost(name)?.transaction? as f64);

    let (solady, ours_at_20) = ("Solady's", "positional, depth 20");
    #[rustfmt::skip]
    let targets = [
        ("positional, per level",               slope(Positional),                    Below,              solady,                slope(Solady)),
        ("sorted, per level",                   slope(Sorted),                        Below,              solady,                slope(Solady)),
        ("positional, depth 20",                at_20(Positional),                    AtMostPercent(105), solady,                at_20(Solady)),
        ("sorted, depth 20",                    at_20(Sorted),                        Below,              solady,                at_20(Solady)),
        ("positional, mean of 1,000 leaves",    execution(rows::MEAN_OF_1000),        AtMostPercent(100), "a fixed limit",       Some(1900.0)),
        ("positional multiproof",               execution(rows::MULTIPROOF),          AtMostPercent(40),  "polytope-labs'",      execution(rows::POLYTOPE)),
        ("positional multiproof, transaction",  transaction(rows::MULTIPROOF),        Below,              "32 single proofs",    transaction(rows::SINGLE_PROOFS)),
        ("sorted multiproof, transaction",      transaction(rows::SORTED_MULTIPROOF), AtMostPercent(90),  "OpenZeppelin's",      transaction(rows::OPENZEPPELIN_MULTIPROOF)),
        ("sparse presence, mean",               execution(rows::PRESENCE),            AtMostPercent(200), ours_at_20,            at_20(Positional)),
        ("sparse absence, mean",                execution(rows::ABSENCE),             AtMostPercent(200), ours_at_20,            at_20(Positional)),
    ];
    let target = |(name, ours, goal, against, theirs): (_, Option<f64>, Goal, &str, _)| {
        let met = ours.zip(theirs).map(|(ours, theirs)| goal.is_met(ours, theirs));
        Target { name, ours, goal: goal.describe(against), theirs, met }
    };
    targets.map(target).into()
}

impl Goal {
    fn is_met(self, ours: f64, theirs: f64) -> bool {
        match self {
            Self::Below => ours < theirs,
            Self::AtMostPercent(percent) => ours * 100.0 <= theirs * f64::from(percent),
        }
    }

    fn describe(self, against: &str) -> String {
        match self {
            Self::Below => format!("below {against}"),
            Self::AtMostPercent(100) => format!("at most {against}"),
            Self::AtMostPercent(percent) => format!("at most {percent}% of {against}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Goal;

    #[test]
    fn one_gas_too_many_misses_a_goal() {
        assert!(Goal::Below.is_met(99.0, 100.0) && !Goal::Below.is_met(100.0, 100.0));
        assert!(Goal::AtMostPercent(105).is_met(2100.0, 2000.0) && !Goal::AtMostPercent(105).is_met(2101.0, 2000.0));
    }
}

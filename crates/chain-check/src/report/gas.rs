//! The gas figures as tables.

use std::{fmt, iter};

use crate::checks::gas::{Cost, Gas, Survey, depths::MAX_DEPTH};
use crate::{
    cases::contracts::EMBEDDED,
    node::{anvil::HARDFORK, peers::Peers},
    report::table::{Table, thousands},
};

type Part = fn(Cost) -> Option<u64>;

const PARTS: [(&str, Part); 3] = [
    ("Execution", |cost| Some(cost.execution)),
    ("Calldata", |cost| Some(cost.calldata)),
    ("Transaction", |cost| cost.transaction),
];

const NOT_MEASURED: &str = "-";

impl fmt::Display for Gas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Survey(survey) => survey.fmt(f),
            Self::Tree { mean, max } => {
                let mut table = Table::new(["gas of a proof", "execution", "calldata"], &[0]);
                for (name, cost) in [("mean", mean), ("max", max)] {
                    table.push([name.to_owned(), thousands(cost.execution), thousands(cost.calldata)]);
                }
                table.fmt(f)
            }
        }
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_receipts = self.verifiers[0].at(1).transaction.is_some();
        for (name, part) in PARTS.into_iter().filter(|(_, part)| part(self.verifiers[0].at(1)).is_some()) {
            writeln!(f, "## {name} gas by depth\n\n{}", self.depth_table(part))?;
        }
        writeln!(f, "## Gas of other operations\n\n{}", self.operation_table())?;
        writeln!(f, "## Gas targets\n\n{}", self.target_table())?;

        let runs = &EMBEDDED.settings["optimizer"]["runs"];
        writeln!(f, "Compiled by solc {} with {runs} optimizer runs.", EMBEDDED.solc)?;
        if has_receipts {
            writeln!(f, "Transactions ran at the {HARDFORK} hardfork.")?;
        } else {
            writeln!(f, "No transaction was sent, so transaction gas and the accumulator's push were left out.")?;
        }
        match &self.peers {
            Some(versions) => {
                let packages: Vec<_> = versions.iter().map(|(name, version)| format!("{name} {version}")).collect();
                writeln!(f, "Peers: {}.", packages.join(", "))
            }
            None => {
                writeln!(f, "The peers were left out of every check, as no node_modules has {}.", Peers::requirements())
            }
        }
    }
}

impl Survey {
    fn depth_table(&self, part: Part) -> Table {
        let curves = || self.verifiers.iter();
        let mut table = Table::new(iter::once("depth").chain(curves().map(|curve| curve.verifier.label())), &[]);
        for depth in 1..=MAX_DEPTH {
            table.push(iter::once(depth.to_string()).chain(curves().map(|curve| whole(part(curve.at(depth))))));
        }
        table.push(iter::once("per level".to_owned()).chain(curves().map(|curve| figure(curve.per_level(part)))));
        table
    }

    fn operation_table(&self) -> Table {
        let mut table = Table::new(["operation", "execution", "calldata", "transaction"], &[0]);
        for operation in &self.operations {
            table.push(iter::once(operation.name.to_owned()).chain(PARTS.map(|(_, part)| whole(part(operation.cost)))));
        }
        table
    }

    fn target_table(&self) -> Table {
        let mut table = Table::new(["measure", "ours", "goal", "theirs", "result"], &[0, 2, 4]);
        for target in &self.targets {
            let result = target.met.map_or("not measured", |met| if met { "met" } else { "MISSED" });
            let [ours, theirs] = [target.ours, target.theirs].map(figure);
            table.push([target.name.to_owned(), ours, target.goal.clone(), theirs, result.to_owned()]);
        }
        table
    }
}

fn whole(gas: Option<u64>) -> String {
    gas.map_or(NOT_MEASURED.to_owned(), thousands)
}

/// Only a small slope needs its tenths.
fn figure(gas: Option<f64>) -> String {
    match gas {
        Some(gas) if gas < 1000.0 => format!("{gas:.1}"),
        _ => whole(gas.map(|gas| gas.round() as u64)),
    }
}

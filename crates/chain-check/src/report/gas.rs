//! The gas figures as tables.

use std::{fmt, iter};

use crate::{
    cases::contracts::EMBEDDED,
    findings::gas::{Cost, MAX_DEPTH, Survey},
    node::{anvil::HARDFORK, peers::Peers},
    report::table::{Table, thousands},
};

type Part = fn(Cost) -> Option<u64>;

const EXECUTION: Part = |cost| Some(cost.execution);

const PARTS: [(&str, Part); 3] =
    [("Execution", EXECUTION), ("Calldata", |cost| Some(cost.calldata)), ("Transaction", |cost| cost.transaction)];

const NOT_MEASURED: &str = "-";

/// The few figures of the default run's one screen.
pub(super) fn write_headline(f: &mut fmt::Formatter<'_>, survey: &Survey) -> fmt::Result {
    let labels = survey.verifiers.iter().map(|curve| curve.verifier.label());
    let slopes = survey.verifiers.iter().map(|curve| figure(curve.per_level(EXECUTION)));
    let mut table = Table::new(iter::once("execution gas").chain(labels), &[0]);
    table.push(iter::once("per level".to_owned()).chain(slopes));
    writeln!(f, "{table}")?;

    if survey.peers.is_none() {
        writeln!(f, "The peers were left out, as no node_modules has them.")?;
    }
    writeln!(f, "--full prints the gas of every depth and operation.")
}

pub(super) fn write_tables(f: &mut fmt::Formatter<'_>, survey: &Survey) -> fmt::Result {
    let any_cost = survey.verifiers[0].at(1);
    for (name, part) in PARTS {
        if part(any_cost).is_some() {
            writeln!(f, "## {name} gas by depth\n\n{}", depth_table(survey, part))?;
        }
    }
    writeln!(f, "## Gas of other operations\n\n{}", operation_table(survey))?;

    let runs = &EMBEDDED.settings["optimizer"]["runs"];
    writeln!(f, "Compiled by solc {} with {runs} optimizer runs.", EMBEDDED.solc)?;
    if any_cost.transaction.is_some() {
        writeln!(f, "Transactions ran at the {HARDFORK} hardfork.")?;
    } else {
        writeln!(f, "No transaction was sent, so transaction gas and the accumulator's push were left out.")?;
    }
    if let Some(versions) = &survey.peers {
        let packages: Vec<_> = versions.iter().map(|(name, version)| format!("{name} {version}")).collect();
        writeln!(f, "Peers: {}.\n", packages.join(", "))
    } else {
        writeln!(f, "The peers were left out of every check, as no node_modules has {}.\n", Peers::requirements())
    }
}

pub(super) fn tree_table(mean: Cost, max: Cost) -> Table {
    let mut table = Table::new(["gas of a proof", "execution", "calldata"], &[0]);
    for (name, cost) in [("mean", mean), ("max", max)] {
        table.push([name.to_owned(), thousands(cost.execution), thousands(cost.calldata)]);
    }
    table
}

fn depth_table(survey: &Survey, part: Part) -> Table {
    let curves = &survey.verifiers;
    let labels = curves.iter().map(|curve| curve.verifier.label());
    let mut table = Table::new(iter::once("depth").chain(labels), &[]);
    for depth in 1..=MAX_DEPTH {
        let costs = curves.iter().map(|curve| whole(part(curve.at(depth))));
        table.push(iter::once(depth.to_string()).chain(costs));
    }

    let slopes = curves.iter().map(|curve| figure(curve.per_level(part)));
    table.push(iter::once("per level".to_owned()).chain(slopes));
    table
}

fn operation_table(survey: &Survey) -> Table {
    let mut table = Table::new(["operation", "execution", "calldata", "transaction"], &[0]);
    for operation in &survey.operations {
        let costs = PARTS.map(|(_, part)| whole(part(operation.cost)));
        table.push(iter::once(operation.name.to_owned()).chain(costs));
    }
    table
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

//! The report on the user's own contract. Every line may hold text from a file, a node or a contract.

use std::{collections::HashSet, fmt};

use crate::{
    cases::text::one_line,
    findings::{
        contract::{ContractReport, Findings, OtherLeaf, Subject},
        groups::Group,
        payments::{Expected, Mispayment, Paid, Payments},
    },
    report::table::thousands,
};

impl fmt::Display for ContractReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let findings = &self.findings;
        let mut paragraphs = vec![heading(&self.subject, findings)];
        paragraphs.extend(findings.refusals.0.iter().map(|it| group(it, &format!("refused: {}", it.reason))));
        paragraphs.extend(findings.payments.mispaid.0.iter().map(|it| group(it, &it.reason)));
        paragraphs.extend(findings.other_leaf.iter().map(both_leaves));
        paragraphs.push(breaches(findings));
        paragraphs.extend(findings.causes.iter().map(|cause| vec![format!("cause: {}", cause.advice)]));
        paragraphs.push(findings.warnings.iter().map(|warning| format!("warning: {warning}")).collect());

        for lines in paragraphs.iter().filter(|lines| !lines.is_empty()) {
            for line in lines {
                writeln!(f, "{}", one_line(line))?;
            }
            writeln!(f)?;
        }
        writeln!(f, "{}", self.verdict())
    }
}

impl ContractReport {
    fn verdict(&self) -> String {
        let checked = self.findings.accepted + self.findings.refused;
        let mut rows = counted(checked, "row", "rows");
        if checked < self.subject.row_count {
            rows = format!("a sample of {rows} in {}", thousands(self.subject.row_count));
        }
        if self.ok { format!("ok: {}", self.successes(&rows)) } else { format!("FAILED: {}", self.failures(&rows)) }
    }

    fn successes(&self, rows: &str) -> String {
        let findings = &self.findings;
        let forgeries = counted(findings.rejected, "forgery", "forgeries");
        if !self.subject.rehearsed {
            return format!("{rows} accepted, each alone, and {forgeries} rejected; --rehearse sends them in turn");
        }
        let replays = counted(findings.replayed, "replay", "replays");
        let harmless = if findings.replays_paid { "took no row past its amount" } else { "paid nothing" };
        format!("{rows} accepted in turn, {forgeries} rejected, and {replays} {harmless}{}", who_was_paid(findings))
    }

    fn failures(&self, rows: &str) -> String {
        let findings = &self.findings;
        let mut failures = Vec::new();
        if findings.refused > 0 {
            failures.push(format!("{} of {rows} refused", thousands(findings.refused)));
        }
        failures.extend(findings.payments.faults().map(count_and_reason));
        if !findings.accepted_forgeries.is_empty() {
            let count = findings.accepted_forgeries.len() as u64;
            failures.push(format!("{} accepted", counted(count, "forgery", "forgeries")));
        }
        if !findings.paid_twice.is_empty() {
            failures.push(format!("{} paid twice", counted(findings.paid_twice.len() as u64, "row", "rows")));
        }
        if !findings.stolen.is_empty() && findings.payments.group(Mispayment::Stolen).is_none() {
            failures.push(format!("{} open to theft", counted(findings.stolen.len() as u64, "row", "rows")));
        }
        failures.join(", ")
    }
}

/// The end of the last line of a rehearsal that passed.
fn who_was_paid(findings: &Findings) -> String {
    let Payments { amount_column, mispaid, expected, paid, .. } = &findings.payments;
    if *expected == Expected::Nothing {
        String::new()
    } else if paid.is_empty() {
        "; but nobody was paid".to_owned()
    } else if !mispaid.0.is_empty() {
        format!("; but {}", mispaid.0.iter().map(count_and_reason).collect::<Vec<_>>().join(", and "))
    } else if let Some(column) = amount_column {
        format!("; each row was paid its @{}", one_line(column))
    } else {
        "; each row was paid".to_owned()
    }
}

fn count_and_reason(group: &Group) -> String {
    format!("{} {}", counted(group.count, "row", "rows"), group.reason)
}

fn heading(subject: &Subject, findings: &Findings) -> Vec<String> {
    let Subject { root, contract, block, function, arguments, .. } = subject;
    let place = if subject.rehearsed { "on a fork of" } else { "at" };
    let steps = match subject.step_count {
        0 => String::new(),
        count => format!(", after {}", counted(count as u64, "step", "steps")),
    };
    let mut lines = vec![
        format!("root       {root}"),
        format!("contract   {contract}, {place} block {block}{steps}"),
        format!("function   {function}"),
        format!("arguments  {}", arguments.join(" ")),
    ];
    if let Some(gas) = findings.gas {
        let [mean, max, total] = [gas.mean, gas.max, gas.total].map(thousands);
        lines.push(format!("gas        mean {mean}, most {max}, total {total}"));
    }
    if let (Some(total), Some(column)) = (findings.payments.list_total, &findings.payments.amount_column) {
        let sample = if findings.accepted + findings.refused < subject.row_count { " of the sample" } else { "" };
        lines.push(format!("listed     {} in @{column}{sample}", total.0));
    }
    if subject.rehearsed && findings.payments.paid.is_empty() {
        lines.push("paid       nothing".to_owned());
    }
    lines.extend(findings.payments.paid.iter().map(paid));
    lines
}

fn paid(paid: &Paid) -> String {
    let asset = paid.token.map_or("wei".to_owned(), |token| format!("of token {token}"));
    let mut line = format!("paid       {} {asset}", paid.total.0);
    if !paid.elsewhere.0.is_zero() {
        line += &format!(", and {} more went elsewhere", paid.elsewhere.0);
    }
    line
}

fn both_leaves(leaf: &OtherLeaf) -> Vec<String> {
    vec![
        format!("the leaf of row {}", leaf.row),
        format!("  in the contract  {}", leaf.theirs),
        format!("  in the tree      {}", leaf.ours),
    ]
}

/// `what` follows the number of rows.
fn group(group: &Group, what: &str) -> Vec<String> {
    let mut lines = vec![format!("{} {what}", counted(group.count, "row", "rows"))];
    for example in &group.examples {
        let arguments = example.arguments.as_ref().map(|arguments| format!(", with {arguments}")).unwrap_or_default();
        lines.push(format!("  row {}: {}{arguments}", example.row, example.values.join(", ")));
    }

    let more = group.count - group.examples.len() as u64;
    if more > 0 {
        lines.push(format!("  and {} more, which --json lists", thousands(more)));
    }
    if let Some(total) = group.total {
        lines.push(format!("  listed for {} in all", total.0));
    }
    lines
}

/// The forgeries that passed, each kind once, and the second payments.
fn breaches(findings: &Findings) -> Vec<String> {
    let mut lines = Vec::new();
    let mut seen = HashSet::new();
    for accepted in &findings.accepted_forgeries {
        if seen.insert(&accepted.forgery) {
            lines.push(format!("accepted forgery: row {} with {}", accepted.row, accepted.forgery));
        }
    }
    if let Some(row) = findings.paid_twice.first() {
        lines.push(format!("second payment: row {row}"));
    }
    lines
}

fn counted(count: u64, one: &str, several: &str) -> String {
    format!("{} {}", thousands(count), if count == 1 { one } else { several })
}

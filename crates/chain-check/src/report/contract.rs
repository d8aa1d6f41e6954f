//! The report on the user's own contract. Every line may hold text from a file, a node or a contract.

use std::{collections::HashSet, fmt};

use crate::{
    cases::text::one_line,
    findings::contract::{ContractReport, Findings, Refusal, Subject},
    report::table::thousands,
};

impl fmt::Display for ContractReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let findings = &self.findings;
        let mut paragraphs = vec![heading(&self.subject, findings)];
        paragraphs.extend(findings.refusals.iter().map(refusal));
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
        let Findings { accepted, refused, rejected, replayed, .. } = self.findings;
        let checked = accepted + refused;
        let mut rows = counted(checked, "row", "rows");
        if checked < self.subject.row_count {
            rows = format!("a sample of {rows} in {}", thousands(self.subject.row_count));
        }

        if self.ok {
            let forgeries = counted(rejected, "forgery", "forgeries");
            return if self.subject.rehearsed {
                let replays = counted(replayed, "replay", "replays");
                format!("ok: {rows} accepted in turn, {forgeries} rejected, and {replays} paid nothing")
            } else {
                format!("ok: {rows} accepted, each alone, and {forgeries} rejected; --rehearse sends them in turn")
            };
        }

        let forged = self.findings.accepted_forgeries.len() as u64;
        let paid_twice = self.findings.paid_twice.len() as u64;
        let mut failures = Vec::new();
        if refused > 0 {
            failures.push(format!("{} of {rows} refused", thousands(refused)));
        }
        if forged > 0 {
            failures.push(format!("{} accepted", counted(forged, "forgery", "forgeries")));
        }
        if paid_twice > 0 {
            failures.push(format!("{} paid twice", counted(paid_twice, "row", "rows")));
        }
        format!("FAILED: {}", failures.join(", "))
    }
}

fn heading(subject: &Subject, findings: &Findings) -> Vec<String> {
    let Subject { root, contract, block, function, arguments, .. } = subject;
    let place = if subject.rehearsed { "on a fork of" } else { "at" };
    let mut lines = vec![
        format!("root       {root}"),
        format!("contract   {contract}, {place} block {block}"),
        format!("function   {function}"),
        format!("arguments  {}", arguments.join(" ")),
    ];
    if let Some(gas) = findings.gas {
        let [mean, max, total] = [gas.mean, gas.max, gas.total].map(thousands);
        lines.push(format!("gas        mean {mean}, most {max}, total {total}"));
    }
    lines
}

fn refusal(refusal: &Refusal) -> Vec<String> {
    let mut lines = vec![format!("{} refused: {}", counted(refusal.count, "row", "rows"), refusal.reason)];
    for example in &refusal.examples {
        let arguments = example.arguments.as_ref().map(|arguments| format!(", with {arguments}")).unwrap_or_default();
        lines.push(format!("  row {}: {}{arguments}", example.row, example.values.join(", ")));
    }

    let more = refusal.count - refusal.examples.len() as u64;
    if more > 0 {
        lines.push(format!("  and {} more, which --json lists", thousands(more)));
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

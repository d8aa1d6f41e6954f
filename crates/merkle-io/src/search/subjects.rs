//! How a file's tables relate: which are trees, which hold another's proofs or leaves, and whose each root is.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
};

use super::subject::{Role, StatedRoot, Subject, most_common};
use crate::{
    abi::Cell,
    detect::{Book, Fact, Origin, Sheet, Written},
    error::Result,
    names,
    read::JsonPath,
};

/// Past this many entries, nested rows are likelier to be one tree than one for each.
const MOST_PARTS: usize = 256;

pub(crate) struct Subjects<'a> {
    pub(crate) all: Vec<Subject<'a>>,
    pub(crate) written: Written<'a>,
    facts: Vec<Fact<'a>>,
    /// One for each fact.
    nearest: Vec<Nearest>,
}

/// The most steps of its path that a fact shares with any rows, and with rows that have proofs or nodes.
struct Nearest {
    rows: usize,
    tree: usize,
}

impl<'a> Subjects<'a> {
    pub(crate) fn new(book: Book<'a>) -> Result<Self> {
        let mut all: Vec<Subject> = book.sheets.into_iter().map(Subject::new).collect();
        join_proofs(&mut all);
        if all.iter().any(|subject| subject.role == Role::Rows && subject.hashes.is_empty()) {
            for subject in all.iter_mut().filter(|subject| !subject.hashes.is_empty() && subject.role != Role::Proofs) {
                subject.role = Role::Hashes;
            }
        }

        for whole in 0..all.len() {
            if all[whole].role == Role::Rows {
                add_parts(&mut all, whole)?;
            }
        }

        let nearest_to = |fact: &Fact| {
            let steps = |subject: &Subject| subject.nearness(&fact.path);
            let rows = all.iter().filter(|subject| subject.role != Role::Proofs);
            Nearest {
                rows: rows.clone().map(steps).max().unwrap_or(0),
                tree: rows.filter(|subject| subject.has_evidence()).map(steps).max().unwrap_or(0),
            }
        };
        let mut subjects = Self {
            nearest: book.facts.iter().map(nearest_to).collect(),
            all,
            written: book.written,
            facts: book.facts,
        };
        for subject in 0..subjects.all.len() {
            let roots = subjects.stated_roots(&subjects.all[subject]);
            subjects.all[subject].roots.extend(roots);
        }
        Ok(subjects)
    }

    /// Whether the file has a root or proofs for any of its rows.
    pub(crate) fn state_a_tree(&self) -> bool {
        self.all.iter().any(|subject| subject.has_evidence() || !subject.roots.is_empty())
    }

    /// The facts that may be about a subject: all but those that stand nearer to another tree. Rows without proofs may be
    /// no tree, so they take a fact only from rows like them.
    pub(crate) fn facts_of<'s>(&'s self, subject: &'s Subject) -> impl Iterator<Item = &'s Fact<'a>> {
        let is_about_it = |(fact, nearest): &(&Fact, &Nearest)| {
            let own = subject.nearness(&fact.path);
            own >= nearest.tree && (own >= nearest.rows || own == 0 || subject.has_evidence())
        };
        self.facts.iter().zip(&self.nearest).filter(is_about_it).map(|(fact, _)| fact)
    }

    /// The roots that stand nearest to a subject. Of one for each token, a part takes its token's.
    fn stated_roots(&self, subject: &Subject) -> Vec<StatedRoot> {
        let nearness = |path: &JsonPath| {
            let has_key = |name: &str| {
                name.starts_with("0x") && subject.sheet.path.names().any(|own| own.eq_ignore_ascii_case(name))
            };
            (subject.nearness(path), path.names().any(has_key))
        };
        let mut roots = Vec::new();
        for fact in self.facts_of(subject) {
            let Some(name) = fact.path.names().rev().take(2).find(|name| names::is_root(name)) else { continue };
            let is_hex = fact.value.text().starts_with("\"0x");
            let (root, is_sure) = (fact.value.hash(), names::is_surely_root(name));
            if root.is_some() || is_sure && is_hex {
                roots.push((
                    nearness(&fact.path),
                    StatedRoot { name: fact.path.to_string(), root, is_sure, column: None },
                ));
            }
        }
        let nearest = roots.iter().map(|(nearness, _)| *nearness).max();
        roots.into_iter().filter(|(nearness, _)| Some(*nearness) == nearest).map(|(_, root)| root).collect()
    }

    /// Any decimals that the file states, for the search to try first.
    pub(super) fn stated_decimals(&self, subject: &Subject) -> Option<u8> {
        self.decimals_named(subject, |name| name.to_lowercase().contains("decimals"))
    }

    /// The same, under a name that is sure enough to judge by.
    pub(crate) fn token_decimals(&self, subject: &Subject) -> Option<u8> {
        self.decimals_named(subject, names::is_token_decimals)
    }

    fn decimals_named(&self, subject: &Subject, is_decimals: fn(&str) -> bool) -> Option<u8> {
        let stated = self.facts_of(subject).filter(|fact| fact.path.names().next_back().is_some_and(is_decimals));
        stated.filter_map(|fact| fact.value.content().parse().ok()).find(|decimals| (1..=36).contains(decimals))
    }

    /// The lists of hashes that may be a subject's leaves or nodes.
    pub(crate) fn hashes_beside<'s>(&'s self, subject: &'s Subject) -> impl Iterator<Item = &'s Subject<'a>> {
        let is_nearest = |path: &JsonPath| {
            let searched = self.all.iter().filter(|other| other.is_searched());
            searched.map(|other| other.nearness(path)).max() == Some(subject.nearness(path))
        };
        self.all.iter().filter(move |hashes| hashes.role == Role::Hashes && is_nearest(&hashes.sheet.path))
    }
}

impl Subject<'_> {
    /// Whether each row is a proof, with at most a key to say whose.
    fn has_only_proofs(&self) -> bool {
        let keys = self.sheet.key_count();
        self.proof_column.is_some() && keys <= 1 && self.sheet.own_count() == keys + 1
    }

    /// A tree's proofs end in one of two nodes. Whether two parts have two each, and none in common: one damaged
    /// proof cannot make it so.
    fn has_several_tops(&self, parts: &[Sheet]) -> bool {
        let mut rows = 0..self.proofs.len();
        let tops =
            |part: &Sheet| most_common(2, rows.by_ref().take(part.len()).filter_map(|row| self.siblings(row)?.pop()));
        let mut pairs = parts.iter().map(tops).filter(|tops| tops.len() == 2);
        let Some(first) = pairs.next() else { return false };
        pairs.any(|pair| !pair.iter().any(|top| first.contains(top)))
    }
}

/// Adds a subject for each entry of nested rows, if each may be a tree by itself.
fn add_parts(all: &mut Vec<Subject>, whole: usize) -> Result<()> {
    let parts = all[whole].sheet.split()?;
    if all[whole].has_several_tops(&parts) {
        all[whole].role = Role::Divided;
    } else if !all[whole].proofs.is_empty() || !(2..=MOST_PARTS).contains(&parts.len()) {
        return Ok(());
    }
    all.extend(parts.into_iter().map(|part| Subject { role: Role::Part(whole), ..Subject::new(part) }));
    Ok(())
}

/// Gives rows the proofs that are stored apart from them: in a map by one of their columns, or in an array as long.
fn join_proofs(all: &mut [Subject]) {
    // Beside rows of values, hashes are only their leaves or nodes, and proofs that went to those would go unchecked.
    let has_values =
        all.iter().any(|subject| subject.role == Role::Rows && subject.hashes.is_empty() && !subject.has_only_proofs());
    let lacks_proofs = |subject: &Subject| {
        subject.role == Role::Rows && subject.proofs.is_empty() && (subject.hashes.is_empty() || !has_values)
    };

    for apart in 0..all.len() {
        if !all[apart].has_only_proofs() {
            continue;
        }
        let sheet = &all[apart].sheet;
        let mut rows: Vec<usize> = (0..all.len()).filter(|&other| lacks_proofs(&all[other])).collect();
        rows.sort_by_key(|&other| {
            let rows = &all[other].sheet;
            (Reverse(rows.path.shared_steps(&sheet.path)), rows.dump().is_none(), rows.len().abs_diff(sheet.len()))
        });
        for other in rows {
            if let Some(Matched { proofs, keys, strays }) = matched(&all[other], &all[apart]) {
                all[other].proofs = proofs;
                all[other].proof_keys = keys;
                all[other].stray_proofs = strays;
                all[apart].role = Role::Proofs;
                break;
            }
        }
    }
}

struct Matched<'a> {
    /// One for each row.
    proofs: Vec<Option<&'a [u8]>>,
    /// The rows' column that the proofs go by, and the text of their keys.
    keys: Option<(usize, Vec<&'a [u8]>)>,
    /// The keys that no row has.
    strays: Vec<String>,
}

/// `None` if these are not the proofs of those rows.
fn matched<'a>(rows: &Subject, apart: &Subject<'a>) -> Option<Matched<'a>> {
    if apart.sheet.key_count() == 0 {
        let mut proofs = apart.proofs.clone();
        let strays = (rows.sheet.len()..proofs.len()).map(|place| place.to_string()).collect();
        proofs.resize(rows.sheet.len(), Some(b"null"));
        return Some(Matched { proofs, keys: None, strays });
    }
    let text = |cell: &Cell| String::from_utf8_lossy(cell.trimmed()).to_lowercase();
    let keys: Vec<String> = (0..apart.sheet.len()).map(|row| text(&apart.sheet.cell(row, 0))).collect();
    let known: HashSet<&String> = keys.iter().collect();
    let has_the_keys =
        |cells: &Vec<Cell>| 2 * cells.iter().filter(|cell| known.contains(&text(cell))).count() >= cells.len();
    let is_per_row = |column: usize| rows.sheet.columns[column].origin != Origin::Document;
    let column = (0..rows.sample.len()).find(|&column| is_per_row(column) && has_the_keys(&rows.sample[column]))?;

    // Of two rows with one key, a map keeps the later one's proof.
    let places: HashMap<String, usize> =
        (0..rows.sheet.len()).map(|row| (text(&rows.sheet.cell(row, column)), row)).collect();
    let (mut proofs, mut strays) = (vec![None; rows.sheet.len()], Vec::new());
    for (key, proof) in keys.iter().zip(&apart.proofs) {
        match places.get(key) {
            Some(&row) if proofs[row].is_none() => proofs[row] = *proof,
            _ => strays.push(key.clone()),
        }
    }
    Some(Matched { proofs, keys: Some((column, apart.written_column(0))), strays })
}

//! Rows that may be a tree, with all that the file holds about that tree.

use std::collections::{HashMap, HashSet};

use alloy_primitives::B256;
use rayon::prelude::*;

use super::guess::{Kind, Sample};
use crate::{
    abi::{Cell, Style},
    error::Result,
    list::{Book, Fact, JsonPath, Origin, Sheet, names, read_hashes},
};

/// How many rows a guess about a column rests on. The first few are next to each other, and the rest spread out.
const SAMPLE_ROWS: usize = 64;
/// Past this many entries, nested rows are likelier to be one tree than one for each.
const MOST_PARTS: usize = 256;

pub(crate) struct Subjects<'a> {
    pub(crate) all: Vec<Subject<'a>>,
    pub(crate) facts: Vec<Fact<'a>>,
}

pub(crate) struct Subject<'a> {
    pub(crate) sheet: Sheet<'a>,
    pub(crate) role: Role,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) sample_rows: Vec<usize>,
    /// For each column, its cells in those rows.
    pub(super) sample: Vec<Vec<Cell<'a>>>,
    pub(crate) proof_column: Option<usize>,
    /// One for each row, or none at all.
    pub(crate) proofs: Vec<Proof>,
    /// The keys of proofs that are stored apart from the rows, and that no row has.
    pub(crate) stray_proofs: Vec<String>,
    pub(crate) roots: Vec<StatedRoot>,
    /// Every hash, if the rows are nothing else.
    pub(crate) hashes: Vec<B256>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Rows,
    /// One entry of nested rows, which may be a tree by itself. The number is the subject that has them all.
    Part(usize),
    /// Nested rows whose proofs show that each part is a tree.
    Divided,
    /// Hashes beside other rows: their leaves or their nodes.
    Hashes,
    /// The proofs of other rows.
    Proofs,
    /// Not at the place that `--rows` names.
    Ignored,
}

#[derive(Clone)]
pub(crate) enum Proof {
    /// Proofs are stored apart from the rows, and none is for this one.
    Absent,
    Unreadable,
    Siblings(Vec<B256>),
}

pub(crate) struct StatedRoot {
    pub(crate) name: String,
    /// `None` if what stands under a root's name is no hash.
    pub(crate) root: Option<B256>,
    /// Whether its name can mean nothing else.
    pub(crate) is_sure: bool,
}

impl Proof {
    fn read(text: &[u8]) -> Self {
        let mut siblings = Vec::with_capacity(text.len() / 66);
        read_hashes(text, &mut siblings).map_or(Self::Unreadable, |()| Self::Siblings(siblings))
    }

    pub(crate) fn siblings(&self) -> Option<&[B256]> {
        if let Self::Siblings(siblings) = self { Some(siblings) } else { None }
    }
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
            let parts = if all[whole].role == Role::Rows { all[whole].sheet.split()? } else { Vec::new() };
            let is_divided = all[whole].has_several_tops(&parts);
            if is_divided || all[whole].proofs.is_empty() && (2..=MOST_PARTS).contains(&parts.len()) {
                all.extend(parts.into_iter().map(|part| Subject { role: Role::Part(whole), ..Subject::new(part) }));
            }
            if is_divided {
                all[whole].role = Role::Divided;
            }
        }
        let mut subjects = Self { all, facts: book.facts };
        for subject in 0..subjects.all.len() {
            let roots = subjects.stated_roots(&subjects.all[subject]);
            subjects.all[subject].roots.extend(roots);
        }
        Ok(subjects)
    }

    /// The facts that may be about a subject: all but those that stand nearer to another tree.
    pub(crate) fn facts_of<'s>(&'s self, subject: &'s Subject) -> impl Iterator<Item = &'s Fact<'a>> {
        let is_nearer_another = |fact: &Fact| {
            let own = fact.path.shared_steps(&subject.sheet.path);
            let has_own_facts = subject.has_evidence() || self.facts.len() < 2 || own > 0;
            self.all.iter().any(|other| {
                let is_tree = other.has_evidence() || has_own_facts && !subject.has_evidence();
                is_tree && other.role != Role::Proofs && fact.path.shared_steps(&other.sheet.path) > own
            })
        };
        self.facts.iter().filter(move |fact| !is_nearer_another(fact))
    }

    /// The roots that stand nearest to a subject. Of one for each token, a part takes its token's.
    fn stated_roots(&self, subject: &Subject) -> Vec<StatedRoot> {
        let nearness = |path: &JsonPath| {
            let has_key = |name: &str| {
                name.starts_with("0x") && subject.sheet.path.names().any(|own| own.eq_ignore_ascii_case(name))
            };
            (path.shared_steps(&subject.sheet.path), path.names().any(has_key))
        };
        let mut roots = Vec::new();
        for fact in self.facts_of(subject) {
            let Some(name) = fact.path.names().rev().take(2).find(|name| names::is_root(name)) else { continue };
            let is_hex = fact.value.text().starts_with("\"0x");
            let (root, is_sure) = (fact.value.hash(), names::is_surely_root(name));
            if root.is_some() || is_sure && is_hex {
                roots.push((nearness(&fact.path), StatedRoot { name: fact.path.to_string(), root, is_sure }));
            }
        }
        let nearest = roots.iter().map(|(nearness, _)| *nearness).max();
        roots.into_iter().filter(|(nearness, _)| Some(*nearness) == nearest).map(|(_, root)| root).collect()
    }

    /// A token's decimals, where the file states them.
    pub(crate) fn stated_decimals(&self, subject: &Subject) -> Option<u8> {
        let is_decimals =
            |fact: &&Fact| fact.path.names().next_back().is_some_and(|name| name.to_lowercase().contains("decimals"));
        self.facts_of(subject)
            .filter(is_decimals)
            .find_map(|fact| fact.value.content().parse().ok().filter(|decimals| (1..=36).contains(decimals)))
    }

    /// The lists of hashes that may be a subject's leaves or nodes.
    pub(crate) fn hashes_beside(&self, subject: &Subject) -> impl Iterator<Item = &Subject<'a>> {
        let nearest = |hashes: &Subject| {
            self.all
                .iter()
                .filter(|other| other.is_searched())
                .map(|other| hashes.sheet.path.shared_steps(&other.sheet.path))
                .max()
        };
        let path = subject.sheet.path.clone();
        self.all.iter().filter(move |hashes| {
            hashes.role == Role::Hashes && Some(hashes.sheet.path.shared_steps(&path)) == nearest(hashes)
        })
    }
}

impl<'a> Subject<'a> {
    fn new(sheet: Sheet<'a>) -> Self {
        let count = sheet.len();
        let mut sample_rows: Vec<usize> =
            (0..count.min(8)).chain((1..=SAMPLE_ROWS).map(|step| step * (count - 1) / SAMPLE_ROWS)).collect();
        sample_rows.sort_unstable();
        sample_rows.dedup();

        let columns: Vec<usize> = (0..sheet.columns.len()).collect();
        let mut sample = vec![Vec::new(); columns.len()];
        for &row in &sample_rows {
            for (cells, cell) in sample.iter_mut().zip(sheet.cells(row, &columns)) {
                cells.push(cell);
            }
        }
        let role = if sheet.is_chosen { Role::Rows } else { Role::Ignored };
        let (proofs, stray_proofs, roots, hashes) = Default::default();
        let mut subject = Self {
            sheet,
            role,
            kinds: Vec::new(),
            sample_rows,
            sample,
            proof_column: None,
            proofs,
            stray_proofs,
            roots,
            hashes,
        };

        subject.proof_column = columns.iter().copied().find(|&column| subject.holds_proofs(column));
        let style = super::space::style(&subject, Style::default());
        let kind = |(cells, column): (&Vec<Cell>, usize)| match subject.proof_column {
            Some(proofs) if proofs == column => Kind::Other,
            _ => Sample { cells, style, stated_decimals: None }.guess(&subject.sheet.columns[column].name).0,
        };
        subject.kinds = subject.sample.iter().zip(0..).map(kind).collect();
        subject.read_stored();
        subject
    }

    fn read_stored(&mut self) {
        let sheet = &self.sheet;
        let read = |column: usize| {
            (0..sheet.len()).into_par_iter().map(|row| Proof::read(&sheet.cell(row, column).text)).collect::<Vec<_>>()
        };
        if let Some(dump) = sheet.dump() {
            self.proofs = dump
                .proofs
                .iter()
                .map(|proof| proof.map_or(Proof::Absent, |proof| Proof::read(proof.text().as_bytes())))
                .collect();
            self.roots.push(StatedRoot { name: "tree[0]".into(), root: Some(dump.nodes[0]), is_sure: true });
            return;
        }
        self.proofs = self.proof_column.map_or(Vec::new(), read);

        let own: Vec<usize> =
            (0..sheet.columns.len()).filter(|&column| sheet.columns[column].origin == Origin::Own).collect();
        let is_hashes = |cell: &Cell| matches!(Proof::read(&cell.text), Proof::Siblings(hashes) if !hashes.is_empty());
        if sheet.is_json()
            && self.proofs.is_empty()
            && own.iter().all(|&column| self.sample[column].iter().any(is_hashes))
        {
            self.hashes = own
                .into_iter()
                .flat_map(read)
                .flat_map(|proof| proof.siblings().unwrap_or_default().to_vec())
                .collect();
        }
        // Some tools repeat the root in every row.
        for (column, cells) in sheet.columns.iter().zip(&self.sample) {
            if matches!(column.origin, Origin::Own | Origin::Inside) && names::is_root(&column.name) {
                let root = most_common(
                    cells.iter().filter_map(|cell| str::from_utf8(cell.trimmed()).ok()?.parse::<B256>().ok()),
                )
                .first()
                .copied();
                self.roots.extend(root.map(|_| StatedRoot {
                    name: column.name.clone(),
                    root,
                    is_sure: names::is_surely_root(&column.name),
                }));
            }
        }
    }

    /// A list of hashes is a proof if its name says so, or if many rows end in the same few, as all paths do.
    fn holds_proofs(&self, column: usize) -> bool {
        let (heading, cells) = (&self.sheet.columns[column], &self.sample[column]);
        let proofs: Vec<Proof> =
            cells.iter().filter(|cell| !cell.is_blank()).map(|cell| Proof::read(&cell.text)).collect();
        let is_in_row = matches!(heading.origin, Origin::Own | Origin::Inside);
        if !is_in_row
            || self.sheet.dump().is_some()
            || 2 * proofs.iter().filter_map(Proof::siblings).count() < cells.len()
        {
            return false;
        }
        let is_whole_row =
            self.sheet.columns.iter().filter(|other| other.origin == Origin::Own).count() == self.sheet.key_count() + 1;
        if names::is_proof(&heading.name)
            || is_whole_row && column == self.sheet.key_count() && self.sheet.path.names().any(names::is_proof)
        {
            return true;
        }
        let tops: Vec<B256> = proofs.iter().filter_map(|proof| proof.siblings()?.last().copied()).collect();
        let commonest = most_common(tops.iter().copied());
        let under_two = tops.iter().filter(|top| commonest[..commonest.len().min(2)].contains(top)).count();
        cells[0].trimmed().starts_with(b"[")
            && !tops.is_empty()
            && 4 * under_two >= 3 * tops.len()
            && (self.sheet.key_count() > 0 || !is_whole_row)
    }

    /// A tree's proofs end in one of two nodes. Whether some part's proofs all end elsewhere.
    fn has_several_tops(&self, parts: &[Sheet]) -> bool {
        let top = |proof: &Proof| proof.siblings().map(|siblings| siblings.last().copied());
        if parts.len() < 2 || self.proofs.is_empty() {
            return false;
        }
        let commonest = most_common(self.proofs.iter().filter_map(top));
        let mut rest = &self.proofs[..];
        parts.iter().any(|part| {
            let (proofs, after) = rest.split_at(part.len());
            rest = after;
            proofs.len() > 1
                && proofs
                    .iter()
                    .all(|proof| top(proof).is_some_and(|top| !commonest[..commonest.len().min(2)].contains(&top)))
        })
    }

    pub(crate) fn is_searched(&self) -> bool {
        matches!(self.role, Role::Rows | Role::Part(_))
    }

    /// Whether the file holds proofs or nodes for these rows, and so surely means them as a tree.
    pub(crate) fn has_evidence(&self) -> bool {
        !self.proofs.is_empty() || self.sheet.dump().is_some()
    }

    pub(crate) fn stated_hashes(&self) -> impl Iterator<Item = B256> {
        self.roots.iter().filter_map(|stated| stated.root)
    }
}

/// Gives rows the proofs that are stored apart from them: in a map by one of their columns, or in an array as long.
fn join_proofs(all: &mut [Subject]) {
    for apart in 0..all.len() {
        let sheet = &all[apart].sheet;
        let own_columns = sheet.columns.iter().filter(|column| column.origin == Origin::Own).count();
        if all[apart].proofs.is_empty() || sheet.key_count() > 1 || own_columns != sheet.key_count() + 1 {
            continue;
        }
        let mut rows: Vec<usize> =
            (0..all.len()).filter(|&other| all[other].role == Role::Rows && all[other].proofs.is_empty()).collect();
        rows.sort_by_key(|&other| {
            (std::cmp::Reverse(all[other].sheet.path.shared_steps(&sheet.path)), !all[other].hashes.is_empty())
        });
        if let Some((other, (proofs, strays))) =
            rows.into_iter().find_map(|other| Some((other, matched(&all[other], &all[apart])?)))
        {
            (all[other].proofs, all[other].stray_proofs) = (proofs, strays);
            all[apart].role = Role::Proofs;
        }
    }
}

/// Each row's proof, and the keys that no row has. `None` if these are not the proofs of those rows.
fn matched(rows: &Subject, apart: &Subject) -> Option<(Vec<Proof>, Vec<String>)> {
    if apart.sheet.key_count() == 0 {
        let mut proofs = apart.proofs.clone();
        let strays = (rows.sheet.len()..proofs.len()).map(|place| place.to_string()).collect();
        proofs.resize(rows.sheet.len(), Proof::Unreadable);
        return Some((proofs, strays));
    }
    let text = |cell: &Cell| String::from_utf8_lossy(cell.trimmed()).to_lowercase();
    let keys: Vec<String> = (0..apart.sheet.len()).map(|row| text(&apart.sheet.cell(row, 0))).collect();
    let known: HashSet<&String> = keys.iter().collect();
    let column = rows
        .sample
        .iter()
        .position(|cells| 2 * cells.iter().filter(|cell| known.contains(&text(cell))).count() >= cells.len())?;

    // Of two rows with one key, a map keeps the later one's proof.
    let places: HashMap<String, usize> =
        (0..rows.sheet.len()).map(|row| (text(&rows.sheet.cell(row, column)), row)).collect();
    let (mut proofs, mut strays) = (vec![Proof::Absent; rows.sheet.len()], Vec::new());
    for (key, proof) in keys.iter().zip(&apart.proofs) {
        match places.get(key) {
            Some(&row) if matches!(proofs[row], Proof::Absent) => proofs[row] = proof.clone(),
            _ => strays.push(key.clone()),
        }
    }
    Some((proofs, strays))
}

/// The distinct items, commonest first.
pub(super) fn most_common<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut sorted: Vec<T> = items.collect();
    sorted.sort_unstable();
    let mut runs: Vec<&[T]> = sorted.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.into_iter().map(|run| run[0]).collect()
}

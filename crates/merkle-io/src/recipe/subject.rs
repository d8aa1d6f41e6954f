//! Rows that may be a tree, with all that the file holds about that tree.

use alloy_primitives::B256;
use rayon::prelude::*;

use super::{
    guess::{Kind, Sample},
    space,
};
use crate::{
    abi::{Cell, Style},
    list::{Json, Origin, Sheet, is_uniform, names, read_hashes},
};

/// How many rows a guess about a column rests on. The first few are next to each other, and the rest spread out.
const SAMPLE_ROWS: usize = 64;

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
        if read_hashes(text, &mut siblings).is_some() {
            return Self::Siblings(siblings);
        }
        // merkletreejs writes each sibling as an object, beside its side.
        let only_hash = |object: Json| match object
            .entries()
            .ok()?
            .iter()
            .filter_map(|member| member.value.hash())
            .collect::<Vec<_>>()[..]
        {
            [hash] if object.is_object() => Some(hash),
            _ => None,
        };
        let items = str::from_utf8(text)
            .ok()
            .map(Json::new)
            .filter(|list| list.is_array())
            .and_then(|list| list.entries().ok());
        items
            .and_then(|items| items.iter().map(|item| only_hash(item.value)).collect())
            .map_or(Self::Unreadable, Self::Siblings)
    }

    pub(crate) fn siblings(&self) -> Option<&[B256]> {
        if let Self::Siblings(siblings) = self { Some(siblings) } else { None }
    }
}

impl<'a> Subject<'a> {
    pub(super) fn new(sheet: Sheet<'a>) -> Self {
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
        let style = space::style(&subject, Style::default());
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

        let own = 0..sheet.own_count();
        let is_hashes = |cell: &Cell| matches!(Proof::read(&cell.text), Proof::Siblings(hashes) if !hashes.is_empty());
        if sheet.is_json()
            && self.proofs.is_empty()
            && own.clone().all(|column| self.sample[column].iter().any(is_hashes))
        {
            self.hashes = own.flat_map(read).flat_map(|proof| proof.siblings().unwrap_or_default().to_vec()).collect();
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
        let is_whole_row = self.sheet.own_count() == self.sheet.key_count() + 1;
        if names::is_proof(&heading.name)
            || is_whole_row && column == self.sheet.key_count() && self.sheet.path.names().any(names::is_proof)
        {
            return true;
        }
        let tops: Vec<B256> = proofs.iter().filter_map(|proof| proof.siblings()?.last().copied()).collect();
        let commonest = most_common(tops.iter().copied());
        let under_two = tops.iter().filter(|top| commonest[..commonest.len().min(2)].contains(top)).count();
        cells[0].trimmed().starts_with(b"[")
            && !cells[0].text.contains(&b'{')
            && !tops.is_empty()
            && 4 * under_two >= 3 * tops.len()
            && (self.sheet.key_count() > 0 || !is_whole_row)
    }

    /// Whether a column is one of the row's values, rather than a wrapper of some, an item of a list, or its proof.
    pub(crate) fn is_field(&self, column: usize) -> bool {
        let heading = &self.sheet.columns[column];
        let is_in_row = matches!(heading.origin, Origin::Own | Origin::Inside) && self.proof_column != Some(column);
        is_in_row
            && !self.is_wrapper(column)
            && heading.parent.is_none_or(|parent| self.is_wrapper(parent) && self.proof_column != Some(parent))
    }

    /// Whether a column's members or items are likelier to be fields than it is itself.
    fn is_wrapper(&self, column: usize) -> bool {
        let heading = &self.sheet.columns[column];
        let values = || self.sample[column].iter().filter_map(|cell| str::from_utf8(&cell.text).ok()).map(Json::new);
        let has_parts = self.sheet.columns.iter().any(|other| other.parent == Some(column));
        let is_in_list = heading.parent.is_some_and(|parent| !self.is_wrapper(parent));
        let is_row_of_values = ["values", "value", "inputs"].contains(&heading.name.as_str());
        has_parts && !is_in_list && (is_row_of_values || values().any(|value| value.is_object() || !is_uniform(value)))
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

/// The distinct items, commonest first.
pub(super) fn most_common<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut sorted: Vec<T> = items.collect();
    sorted.sort_unstable();
    let mut runs: Vec<&[T]> = sorted.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.into_iter().map(|run| run[0]).collect()
}

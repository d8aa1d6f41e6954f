//! Rows that may be a tree, with all that the file holds about that tree.

use alloy_primitives::B256;
use rayon::prelude::*;

use super::{
    Proof,
    guess::{Kind, Sample},
    space,
};
use crate::{
    abi::{Cell, Style},
    list::{Json, JsonPath, Sheet, is_uniform, names},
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

pub(crate) struct StatedRoot {
    pub(crate) name: String,
    /// `None` if what stands under a root's name is no hash.
    pub(crate) root: Option<B256>,
    /// Whether its name can mean nothing else.
    pub(crate) is_sure: bool,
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

        let mut subject = Self {
            sheet,
            role,
            kinds: Vec::new(),
            sample_rows,
            sample,
            proof_column: None,
            proofs: Vec::new(),
            stray_proofs: Vec::new(),
            roots: Vec::new(),
            hashes: Vec::new(),
        };

        let likely = columns.into_iter().filter(|&column| subject.holds_proofs(column));
        subject.proof_column = likely.min_by_key(|&column| !names::is_proof(&subject.sheet.columns[column].name));
        let style = space::style(&subject, Style::default());
        for (column, cells) in subject.sample.iter().enumerate() {
            let kind = if subject.proof_column == Some(column) {
                Kind::Other
            } else {
                Sample { cells, style, stated_decimals: None }.guess(&subject.sheet.columns[column].name).kind
            };
            subject.kinds.push(kind);
        }
        subject.read_stored();
        subject
    }

    fn read_stored(&mut self) {
        if let Some(dump) = self.sheet.dump() {
            let read = |proof: &Option<Json>| proof.map_or(Proof::Absent, |proof| Proof::read(proof.text().as_bytes()));
            self.proofs = dump.proofs.iter().map(read).collect();
            self.roots.push(StatedRoot { name: "tree[0]".into(), root: Some(dump.nodes[0]), is_sure: true });
            return;
        }

        if let Some(column) = self.proof_column {
            self.proofs = self.read_as_proofs(column);
        } else if self.has_only_hashes() {
            for column in 0..self.sheet.own_count() {
                for proof in self.read_as_proofs(column) {
                    self.hashes.extend(proof.siblings().unwrap_or_default());
                }
            }
        }

        // Some tools repeat the root in every row.
        for (column, cells) in self.sheet.columns.iter().zip(&self.sample) {
            if column.is_in_row()
                && names::is_root(&column.name)
                && let [root] = most_common(1, cells.iter().filter_map(Cell::hash))[..]
            {
                let is_sure = names::is_surely_root(&column.name);
                self.roots.push(StatedRoot { name: column.name.clone(), root: Some(root), is_sure });
            }
        }
    }

    fn read_as_proofs(&self, column: usize) -> Vec<Proof> {
        let sheet = &self.sheet;
        (0..sheet.len()).into_par_iter().map(|row| Proof::read(&sheet.cell(row, column).text)).collect()
    }

    fn has_only_hashes(&self) -> bool {
        let is_hashes = |cell: &Cell| Proof::read(&cell.text).siblings().is_some_and(|hashes| !hashes.is_empty());
        self.sheet.is_json() && self.sample[..self.sheet.own_count()].iter().all(|cells| cells.iter().any(is_hashes))
    }

    /// A list of hashes is a proof if its name says so, or if many rows end in the same few, as all paths do.
    fn holds_proofs(&self, column: usize) -> bool {
        let (sheet, cells) = (&self.sheet, &self.sample[column]);
        let proofs: Vec<Proof> =
            cells.iter().filter(|cell| !cell.is_blank()).map(|cell| Proof::read(&cell.text)).collect();
        let is_mostly_hashes = 2 * proofs.iter().filter_map(Proof::siblings).count() >= cells.len();
        if !sheet.columns[column].is_in_row() || sheet.dump().is_some() || !is_mostly_hashes {
            return false;
        }

        let is_whole_row = sheet.own_count() == sheet.key_count() + 1;
        let is_named_by_path = is_whole_row && column == sheet.key_count() && sheet.path.names().any(names::is_proof);
        if is_named_by_path || names::is_proof(&sheet.columns[column].name) {
            return true;
        }

        let is_plain_array = cells[0].trimmed().starts_with(b"[") && !cells[0].text.contains(&b'{');
        let has_owner = sheet.key_count() > 0 || !is_whole_row;
        let tops: Vec<B256> = proofs.iter().filter_map(|proof| proof.siblings()?.last().copied()).collect();
        let commonest = most_common(2, tops.iter().copied());
        let under_two = tops.iter().filter(|top| commonest.contains(top)).count();
        is_plain_array && has_owner && !tops.is_empty() && 4 * under_two >= 3 * tops.len()
    }

    /// The columns that [are fields](Self::is_field).
    pub(crate) fn fields(&self) -> impl Iterator<Item = usize> {
        (0..self.kinds.len()).filter(|&column| self.is_field(column))
    }

    pub(crate) fn fields_of(&self, kind: Kind) -> impl Iterator<Item = usize> {
        self.fields().filter(move |&column| self.kinds[column] == kind)
    }

    /// Whether a column is one of the row's values, rather than a wrapper of some, an item of a list, or its proof.
    pub(crate) fn is_field(&self, column: usize) -> bool {
        let heading = &self.sheet.columns[column];
        let is_in_row = heading.is_in_row() && self.proof_column != Some(column);
        is_in_row
            && !self.is_wrapper(column)
            && heading.parent.is_none_or(|parent| self.is_wrapper(parent) && self.proof_column != Some(parent))
    }

    /// Whether a column's members or items are likelier to be fields than it is itself.
    fn is_wrapper(&self, column: usize) -> bool {
        let heading = &self.sheet.columns[column];
        let values = || self.sample[column].iter().filter_map(Json::in_cell);
        let has_parts = self.sheet.parts(column).next().is_some();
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

    pub(crate) fn states(&self, root: B256) -> bool {
        self.stated_hashes().any(|stated| stated == root)
    }

    /// How many steps from the top of the document it shares with a place.
    pub(crate) fn nearness(&self, path: &JsonPath) -> usize {
        self.sheet.path.shared_steps(path)
    }

    pub(crate) fn stated_hashes(&self) -> impl Iterator<Item = B256> {
        self.roots.iter().filter_map(|stated| stated.root)
    }
}

/// Up to `count` distinct items, commonest first.
pub(super) fn most_common<T: Ord + Copy>(count: usize, items: impl Iterator<Item = T>) -> Vec<T> {
    let mut sorted: Vec<T> = items.collect();
    sorted.sort_unstable();
    let mut runs: Vec<&[T]> = sorted.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.into_iter().take(count).map(|run| run[0]).collect()
}

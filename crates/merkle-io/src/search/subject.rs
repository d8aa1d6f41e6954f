//! Rows that may be a tree, with all that the file holds about that tree.

use alloy_primitives::B256;
use rayon::prelude::*;

use super::{
    guess::{Kind, Sample},
    read_proof, space,
};
use crate::{
    abi::{Cell, Style},
    detect::{Sheet, is_uniform},
    names,
    read::{Json, JsonPath, Recipe},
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
    /// The text of each row's proof, or none at all. Proofs that are stored apart may leave a row out.
    pub(crate) proofs: Vec<Option<&'a [u8]>>,
    /// For proofs that are stored apart: the column that says whose each is, and the text of their keys.
    pub(crate) proof_keys: Option<(usize, Vec<&'a [u8]>)>,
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
    /// Its column, if each row states it.
    pub(crate) column: Option<usize>,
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
            proof_keys: None,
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
            self.proofs = dump.proofs.iter().map(|proof| proof.map(|proof| proof.text().as_bytes())).collect();
            self.roots.push(StatedRoot {
                name: "tree[0]".into(),
                root: Some(dump.nodes[0]),
                is_sure: true,
                column: None,
            });
            return;
        }

        if let Some(column) = self.proof_column {
            self.proofs = self.written_column(column).into_iter().map(Some).collect();
        } else if self.has_only_hashes() {
            for column in 0..self.sheet.own_count() {
                for text in self.written_column(column) {
                    self.hashes.extend(read_proof(&self.sheet.value(text).text, usize::MAX).unwrap_or_default());
                }
            }
        }

        // Some tools repeat the root in every row.
        for (number, (column, cells)) in self.sheet.columns.iter().zip(&self.sample).enumerate() {
            if column.is_in_row()
                && names::is_root(&column.name)
                && let [root] = most_common(1, cells.iter().filter_map(Cell::hash))[..]
                && 2 * cells.iter().filter(|cell| cell.hash() == Some(root)).count() >= cells.len()
            {
                let is_sure = names::is_surely_root(&column.name);
                self.roots.push(StatedRoot {
                    name: column.name.clone(),
                    root: Some(root),
                    is_sure,
                    column: Some(number),
                });
            }
        }
    }

    pub(crate) fn written_column(&self, column: usize) -> Vec<&'a [u8]> {
        let sheet = &self.sheet;
        (0..sheet.len()).into_par_iter().map(|row| sheet.written(row, &[column])[0]).collect()
    }

    /// The siblings in a row's proof, if it has one that can be read. Kept as hashes, proofs would take half as much
    /// memory again as their file.
    pub(crate) fn siblings(&self, row: usize) -> Option<Vec<B256>> {
        self.first_siblings(row, usize::MAX)
    }

    pub(super) fn first_siblings(&self, row: usize, most: usize) -> Option<Vec<B256>> {
        read_proof(&self.sheet.value((*self.proofs.get(row)?)?).text, most)
    }

    fn has_only_hashes(&self) -> bool {
        let is_hashes = |cell: &Cell| read_proof(&cell.text, usize::MAX).is_some_and(|hashes| !hashes.is_empty());
        let own = &self.sample[..self.sheet.own_count()];
        self.is_levels() || self.sheet.is_json() && own.iter().all(|cells| cells.iter().any(is_hashes))
    }

    /// Whether each row is one list of hashes, and each list is half as long as another, down to the root alone.
    fn is_levels(&self) -> bool {
        let [cells] = &self.sample[self.sheet.key_count()..self.sheet.own_count()] else { return false };
        let mut lengths: Vec<usize> =
            cells.iter().map(|cell| read_proof(&cell.text, usize::MAX).map_or(0, |level| level.len())).collect();
        lengths.sort_unstable();
        matches!(lengths[..], [1, 2, ..]) && lengths.windows(2).all(|pair| pair[0] == pair[1].div_ceil(2))
    }

    /// A list of hashes is a proof if its name says so, or if many rows end in the same few, as all paths do.
    fn holds_proofs(&self, column: usize) -> bool {
        let (sheet, cells) = (&self.sheet, &self.sample[column]);
        let filled = cells.iter().filter(|cell| !cell.is_blank());
        let proofs: Vec<Vec<B256>> = filled.filter_map(|cell| read_proof(&cell.text, usize::MAX)).collect();
        let is_mostly_hashes = 2 * proofs.len() >= cells.len();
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
        let tops: Vec<B256> = proofs.iter().filter_map(|proof| proof.last().copied()).collect();
        let commonest = most_common(2, tops.iter().copied());
        let under_two = tops.iter().filter(|top| commonest.contains(top)).count();
        is_plain_array && has_owner && !tops.is_empty() && 4 * under_two >= 3 * tops.len() && !self.is_levels()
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

    /// Whether the sampled rows differ in a column, or are only one.
    pub(crate) fn varies(&self, column: usize) -> bool {
        let cells = &self.sample[column];
        cells.len() == 1 || cells.iter().any(|cell| !cell.text.eq_ignore_ascii_case(&cells[0].text))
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

    /// Its roots, less any that is a field of the leaf, and so cannot be this tree's.
    pub(crate) fn roots_beside(&self, recipe: &Recipe) -> impl Iterator<Item = &StatedRoot> {
        let hashed = recipe.columns();
        self.roots.iter().filter(move |stated| stated.column.is_none_or(|column| !hashed.contains(&column)))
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

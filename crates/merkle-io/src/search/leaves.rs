//! A candidate's leaves. Each column is read once for each scale, however many candidates use it.

use std::{collections::HashMap, sync::Arc};

use alloy_primitives::{B256, U256};
use merkle_core::LeafEncoding;
use rayon::prelude::*;

use super::{
    Kind, Subject,
    space::{Leaf, Space, Term},
};
use crate::{
    abi::{Cell, Context, Field, Style, Type, Types, WordType},
    read::Source,
    row::{LeafFormat, Rows, hash_encoded, is_packed, packed_part, ranks},
};

const ROWS_PER_TASK: usize = 1024;

/// `abi.encode` of one value of each row, a task's rows at a time. A constant has one.
struct Values {
    tasks: Vec<Rows>,
    is_constant: bool,
    /// A cell that cannot be read has zeros in its place.
    is_complete: bool,
}

pub(super) struct Leaves<'s> {
    subject: &'s Subject<'s>,
    space: &'s Space,
    /// The rows whose leaves are wanted.
    rows: Vec<usize>,
    by_term: Vec<Option<Arc<Values>>>,
    by_reading: HashMap<(Source, String, Option<u8>), Arc<Values>>,
}

impl Values {
    fn get(&self, place: usize) -> &[u8] {
        if self.is_constant {
            self.tasks[0].get(0)
        } else {
            self.tasks[place / ROWS_PER_TASK].get(place % ROWS_PER_TASK)
        }
    }
}

impl<'s> Leaves<'s> {
    pub(super) fn new(subject: &'s Subject<'s>, space: &'s Space, rows: Vec<usize>) -> Self {
        Self { subject, space, rows, by_term: vec![None; space.terms.len()], by_reading: HashMap::new() }
    }

    /// Whether these terms can read every row.
    pub(super) fn can_read(&mut self, terms: &[usize]) -> bool {
        terms.iter().all(|&term| self.load(term).is_complete)
    }

    /// The leaves of the first `count` rows.
    pub(super) fn of(&mut self, Leaf { terms, encoding }: Leaf, count: usize) -> Vec<B256> {
        for &term in terms {
            self.load(term);
        }
        let fields: Vec<(&Type, &Values)> = terms
            .iter()
            .filter_map(|&term| Some((&self.space.terms[term].reading.ty, self.by_term[term].as_deref()?)))
            .collect();
        let task = |start: usize| {
            let mut rows = Rows::default();
            for place in start..count.min(start + ROWS_PER_TASK) {
                rows.push_with(|out| {
                    if is_packed(encoding) { pack(&fields, place, out) } else { encode(&fields, place, out) }
                });
            }
            hash_encoded(encoding, &rows)
        };
        if count <= ROWS_PER_TASK {
            task(0)
        } else {
            (0..count).into_par_iter().step_by(ROWS_PER_TASK).map(task).collect::<Vec<_>>().concat()
        }
    }

    fn load(&mut self, term: usize) -> &Values {
        if self.by_term[term].is_none() {
            let Term { source, reading } = &self.space.terms[term];
            // An integer has the same word at every width.
            let ty = match &reading.ty {
                Type::Word(WordType::Uint(_)) => Type::Word(WordType::Uint(256)),
                Type::Word(WordType::Int(_)) => Type::Word(WordType::Int(256)),
                ty => ty.clone(),
            };
            let key = (source.clone(), ty.describe(true), reading.decimals);
            let values =
                self.by_reading.get(&key).cloned().unwrap_or_else(|| Arc::new(self.read(source, ty, reading.decimals)));
            self.by_reading.insert(key, values.clone());
            self.by_term[term] = Some(values);
        }
        self.by_term[term].as_deref().expect("it was just loaded")
    }

    fn read(&self, source: &Source, ty: Type, decimals: Option<u8>) -> Values {
        let style = self.space.style;
        let zeros = vec![0; ty.head_bytes()];
        let format =
            LeafFormat::new(Types(vec![Field { name: None, ty }]), LeafEncoding::Abi).expect("abi encodes any type");
        let all_ranks = if *source == Source::Rank { self.subject.ranks(self.space.ranked_column) } else { Vec::new() };

        let task = |rows: &[usize]| {
            let (mut values, mut is_complete, mut context) = (Rows::default(), true, Context::new(style));
            for &row in rows {
                let cell = self.subject.cell(row, source, &format.fields[0].ty, &all_ranks, style);
                values.push_with(|out| {
                    let start = out.len();
                    if format.encode(|_| &cell, &[decimals], &mut context, out).is_err() {
                        out.truncate(start);
                        out.extend(&zeros);
                        is_complete = false;
                    }
                });
            }
            (values, is_complete)
        };
        let is_constant = matches!(source, Source::Constant(_));
        let rows = if is_constant { &self.rows[..1] } else { &self.rows };
        let (tasks, complete): (Vec<Rows>, Vec<bool>) = rows.par_chunks(ROWS_PER_TASK).map(task).unzip();
        Values { tasks, is_constant, is_complete: !complete.contains(&false) }
    }
}

impl<'a> Subject<'a> {
    /// The cell that a row has for a field of type `ty`. `ranks` are needed for `@rank` only.
    pub(crate) fn cell(&self, row: usize, source: &Source, ty: &Type, ranks: &[u32], style: Style) -> Cell<'a> {
        let text = match source {
            Source::Column(column) => return self.sheet.cell(row, *column),
            Source::Sum(columns) | Source::Members(columns) => {
                return source.join(&self.sheet.cells(row, columns), ty, style);
            }
            Source::Row => row.to_string(),
            Source::Rank => ranks.get(row).unwrap_or(&0).to_string(),
            Source::Constant(value) => value.clone(),
        };
        Cell { text: text.into_bytes().into(), ..Cell::default() }
    }

    /// Each row's `@rank`, by this column or else by its first address.
    pub(crate) fn ranks(&self, column: Option<usize>) -> Vec<u32> {
        let Some(column) = column.or_else(|| self.fields_of(Kind::Address).next()) else { return Vec::new() };
        let address = |row| {
            let cell = self.sheet.cell(row, column);
            WordType::Address.parse(&cell.text, None, &mut Context::default()).unwrap_or_default()
        };
        ranks(&(0..self.sheet.len()).into_par_iter().map(address).collect::<Vec<_>>())
    }
}

fn pack(fields: &[(&Type, &Values)], place: usize, out: &mut Vec<u8>) {
    for (ty, values) in fields {
        out.extend_from_slice(packed_part(ty, values.get(place), 0));
    }
}

/// Joins the encodings of single values. A dynamic one is an offset and then its tail, and only the offset changes.
fn encode(fields: &[(&Type, &Values)], place: usize, out: &mut Vec<u8>) {
    let mut tail_start: usize = fields.iter().map(|(ty, _)| ty.head_bytes()).sum();
    for (ty, values) in fields {
        if ty.is_dynamic() {
            out.extend(U256::from(tail_start).to_be_bytes::<32>());
            tail_start += values.get(place).len() - 32;
        } else {
            out.extend_from_slice(values.get(place));
        }
    }
    for (_, values) in fields.iter().filter(|(ty, _)| ty.is_dynamic()) {
        out.extend_from_slice(&values.get(place)[32..]);
    }
}

//! Every way to make a leaf of a sheet's columns. Each unusual choice costs something, so cheap is likely.

mod likely;
mod walk;

use std::ops::ControlFlow;

use likely::{Wanted, likely_sources};
use merkle_core::LeafEncoding;

use super::{
    Subject, Subjects,
    guess::{Guess, Kind, Reading, Sample},
};
use crate::{
    abi::{Cell, DecimalMark, Field, Style, Type, Types, WordType},
    error::Result,
    names,
    read::{ListOptions, Source, group_members, member_count, parse_scale},
    row::{LeafFormat, is_packed},
};

/// The columns that are considered, and how many of them make one leaf.
pub(super) const MOST_COLUMNS: usize = 48;
pub(super) const MOST_FIELDS: usize = 16;
const NEVER: u32 = 1000;

/// A source, read one way.
pub(super) struct Term {
    pub(super) source: Source,
    pub(super) reading: Reading,
}

/// Something that may be a field.
struct Slot {
    /// `None` for a salt, which usually comes first.
    kind: Option<Kind>,
    /// One of these two is zero.
    cost_to_take: u32,
    cost_to_leave: u32,
    is_generated_index: bool,
    terms: Vec<usize>,
}

pub(super) struct Space {
    pub(super) terms: Vec<Term>,
    pub(super) style: Style,
    /// The address that `@rank` goes by, if the given options say.
    pub(super) ranked_column: Option<usize>,
    /// In the order of the file.
    slots: Vec<Slot>,
    types: Option<Vec<Type>>,
    is_order_given: bool,
    leaf: Option<LeafEncoding>,
}

/// One way to make a leaf.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'t> {
    /// For each field, its number among the space's terms.
    pub(super) terms: &'t [usize],
    pub(super) encoding: LeafEncoding,
}

pub(super) type Visit<'v> = &'v mut dyn FnMut(Leaf) -> ControlFlow<()>;

/// The way of writing numbers that reads the most cells, unless it is given. Rounded spreadsheets write exponents
/// too, so only JSON's are taken on trust.
pub(super) fn style(subject: &Subject, given: Style) -> Style {
    let plain = Style { is_lenient: true, ..given };
    let marked = |mark| Style { mark: given.mark.or(Some(mark)), ..plain };
    let with_exponents = Style { reads_exponents: given.reads_exponents || subject.sheet.is_json(), ..plain };
    let count = |style: &Style| -> usize {
        subject.sample.iter().map(|cells| Sample { cells, style: *style, stated_decimals: None }.number_count()).sum()
    };
    let plainest_last = [marked(DecimalMark::Comma), marked(DecimalMark::Point), with_exponents, plain];
    plainest_last.into_iter().max_by_key(count).unwrap_or(plain)
}

impl Space {
    /// What `given` says is taken as known.
    pub(super) fn new(subjects: &Subjects, subject: &Subject, given: &ListOptions) -> Result<Self> {
        let types = given.types.as_ref().map(|types| match &types.0[..] {
            [] => vec![Type::Word(WordType::Bytes(32))],
            fields => fields.iter().map(|field| field.ty.clone()).collect(),
        });
        let given_sources = given_sources(subject, given)?;
        let is_order_given = !given_sources.is_empty();
        let mut space = Self {
            terms: Vec::new(),
            style: style(subject, given.read.style()),
            ranked_column: ranked_column(subject, given),
            slots: Vec::new(),
            types,
            is_order_given,
            leaf: given.leaf,
        };

        let given_source = |source| Wanted { source, cost_to_take: 0, cost_to_leave: NEVER };
        let wanted = if is_order_given {
            given_sources.into_iter().map(given_source).collect()
        } else {
            likely_sources(subject)
        };
        let scales = given_scales(subject, given)?;
        for wanted in wanted {
            let scale = scales.iter().find(|(source, _)| *source == wanted.source).map(|(_, decimals)| *decimals);
            space.add(subject, wanted, scale, subjects.stated_decimals(subject));
        }
        if !is_order_given {
            space.add_salt();
        }
        Ok(space)
    }

    fn add(&mut self, subject: &Subject, wanted: Wanted, scale: Option<u8>, stated_decimals: Option<u8>) {
        let last_row = (subject.sheet.len() - 1).to_string();
        let generated = match &wanted.source {
            Source::Constant(value) => vec![Cell::plain(value.as_bytes())],
            Source::Sum(_) | Source::Members(_) => {
                // Several columns are one field only where the columns are given, so its place is known.
                let ty = self.types.as_ref().map_or(&Type::Bytes, |types| &types[self.slots.len()]);
                subject.sample_rows.iter().map(|&row| subject.cell(row, &wanted.source, ty, &[], self.style)).collect()
            }
            _ => vec![Cell::plain(last_row.as_bytes())],
        };
        let (cells, name) = match wanted.source {
            Source::Column(column) => (&subject.sample[column][..], subject.sheet.columns[column].name.as_str()),
            Source::Row | Source::Rank => (&generated[..], "index"),
            _ => (&generated[..], ""),
        };
        let sample = Sample { cells, style: self.style, stated_decimals: scale.or(stated_decimals) };
        let Guess { kind, mut readings } = sample.guess(name);
        if let Some(types) = &self.types {
            let distinct = (0..types.len()).filter(|&place| !types[..place].contains(&types[place]));
            readings = distinct.flat_map(|place| sample.of_type(&types[place])).collect();
        }
        let is_generated_index = matches!(wanted.source, Source::Row | Source::Rank);
        if is_generated_index || kind == Kind::Index && names::is_index_or_id(name) {
            readings.retain(|reading| reading.decimals.is_none() && (reading.ty.is_integer() || !is_generated_index));
        }
        if let Some(scale) = scale {
            readings.retain(|reading| reading.decimals.unwrap_or(0) == scale);
            let least = readings.iter().map(|reading| reading.cost).min().unwrap_or(0);
            for reading in &mut readings {
                reading.cost -= least;
            }
        }

        let first = self.terms.len();
        self.terms.extend(readings.into_iter().map(|reading| Term { source: wanted.source.clone(), reading }));
        let Wanted { cost_to_take, cost_to_leave, .. } = wanted;
        self.slots.push(Slot {
            kind: Some(kind),
            cost_to_take,
            cost_to_leave,
            is_generated_index,
            terms: (first..self.terms.len()).collect(),
        });
    }

    /// One byte that tells leaves from nodes, or one kind of leaf from another.
    fn add_salt(&mut self) {
        let first = self.terms.len();
        for salt in 0..=u8::MAX {
            let (cost, only_if_packed) = if salt < 2 { (0, None) } else { (4, Some(true)) };
            let reading = Reading { ty: Type::Word(WordType::Uint(8)), decimals: None, cost, only_if_packed };
            self.terms.push(Term { source: Source::Constant(salt.to_string()), reading });
        }
        let slot = Slot {
            kind: None,
            cost_to_take: 3,
            cost_to_leave: 0,
            is_generated_index: false,
            terms: (first..self.terms.len()).collect(),
        };
        self.slots.insert(0, slot);
    }

    pub(super) fn sources(&self, leaf: Leaf) -> impl Iterator<Item = &Source> {
        leaf.terms.iter().map(|&term| &self.terms[term].source)
    }

    /// The encodings that can hash these terms, and what each costs. Those that give the same leaves are all listed.
    pub(super) fn encodings(&self, terms: &[usize]) -> Vec<(LeafEncoding, u32)> {
        use LeafEncoding::{Abi, AbiDouble, Hash, Packed, PackedDouble, Word};
        let readings = || terms.iter().map(|&term| &self.terms[term].reading);
        let only = readings().next().filter(|_| terms.len() == 1).map(|reading| &reading.ty);
        let unhashed = match only {
            Some(Type::Word(WordType::Bytes(32))) => Some((Hash, 0)),
            Some(Type::Word(_)) => Some((Word, 1)),
            _ => None,
        };
        let suits = |&(encoding, _): &(LeafEncoding, u32)| {
            let packs = is_packed(encoding);
            self.leaf.is_none_or(|given| given == encoding)
                && readings().all(|reading| {
                    reading.only_if_packed.is_none_or(|only| only == packs)
                        && (!packs || LeafFormat::can_pack(&reading.ty))
                })
        };
        unhashed.into_iter().chain([(Abi, 0), (AbiDouble, 0), (Packed, 0), (PackedDouble, 1)]).filter(suits).collect()
    }
}

/// The sources of the fields, if `--columns` says, or if only a column for each member of a tuple can be meant.
fn given_sources(subject: &Subject, given: &ListOptions) -> Result<Vec<Source>> {
    let located = given.read.columns.iter().map(|item| subject.sheet.locate("--columns", item));
    let mut sources = located.collect::<Result<Vec<_>>>()?;
    let hash = [Field { name: None, ty: Type::Word(WordType::Bytes(32)) }];
    let Some(Types(fields)) = &given.types else { return Ok(sources) };
    let fields = if fields.is_empty() { &hash[..] } else { fields };

    let is_flat = member_count(fields) > fields.len() && member_count(fields) == subject.fields().count();
    let reads_whole = |field: &Field| subject.sample.iter().any(|cells| field.ty.reads(&cells[0], None));
    if sources.is_empty()
        && is_flat
        && !fields.iter().filter(|field| matches!(field.ty, Type::Tuple(_))).any(reads_whole)
    {
        sources = subject.fields().map(Source::Column).collect();
    }
    if sources.is_empty() { Ok(sources) } else { group_members(fields, sources) }
}

/// As the reader has it: the key if that is an address, or else the leaf's first.
fn ranked_column(subject: &Subject, given: &ListOptions) -> Option<usize> {
    let items = given.key.iter().take(1).chain(&given.read.columns);
    let mut columns = items.filter_map(|item| subject.sheet.locate("", item).ok()?.column());
    columns.find(|&column| subject.kinds[column] == Kind::Address)
}

/// The sources that `--decimals` names, each with its number.
pub(crate) fn given_scales(subject: &Subject, given: &ListOptions) -> Result<Vec<(Source, u8)>> {
    let mut scales = Vec::new();
    for rule in &given.read.decimals {
        let (column, decimals) = parse_scale(rule)?;
        // A name in the types stands for that field's column.
        let in_types =
            given.types.iter().flat_map(|types| &types.0).position(|field| field.name.as_deref() == Some(column));
        let source = match (subject.sheet.locate("--decimals", column), in_types) {
            (Err(_), Some(field)) => match given.read.columns.get(field) {
                Some(item) => subject.sheet.locate("--columns", item)?,
                None => Source::Column(field),
            },
            (located, _) => located?,
        };
        scales.push((source, decimals));
    }
    Ok(scales)
}

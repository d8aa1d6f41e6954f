//! Every way to make a leaf of a sheet's columns. Each unusual choice costs something, so cheap is likely.

use std::ops::ControlFlow;

use merkle_core::LeafEncoding;

use super::{
    Subject, Subjects,
    guess::{Kind, Reading, Sample},
};
use crate::{
    abi::{Cell, DecimalMark, Style, Type, WordType},
    error::{Error, Result},
    list::{Json, ListOptions, Origin, Source, is_uniform, names},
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
    /// In the order of the file.
    slots: Vec<Slot>,
    types: Option<Vec<Type>>,
    is_order_given: bool,
    leaf: Option<LeafEncoding>,
}

/// Is handed the terms of a leaf's fields, and its encoding.
pub(super) type Visit<'v> = &'v mut dyn FnMut(&[usize], LeafEncoding) -> ControlFlow<()>;

/// The way of writing numbers that reads the most cells, unless it is given. Rounded spreadsheets write exponents
/// too, so only JSON's are taken on trust.
pub(super) fn style(subject: &Subject, given: Style) -> Style {
    let plain = Style { is_lenient: true, ..given };
    let marked = |mark| Style { mark: given.mark.or(Some(mark)), ..plain };
    let with_exponents = Style { reads_exponents: given.reads_exponents || subject.sheet.is_json(), ..plain };
    let count = |style: &Style| -> usize {
        subject.sample.iter().map(|cells| Sample { cells, style: *style, stated_decimals: None }.number_count()).sum()
    };
    [marked(DecimalMark::Comma), marked(DecimalMark::Point), with_exponents, plain]
        .into_iter()
        .max_by_key(count)
        .unwrap_or(plain)
}

impl Space {
    /// What `given` says is taken as known.
    pub(super) fn new(subjects: &Subjects, subject: &Subject, given: &ListOptions) -> Result<Self> {
        let types = given.types.as_ref().map(|types| match &types.0[..] {
            [] => vec![Type::Word(WordType::Bytes(32))],
            fields => fields.iter().map(|field| field.ty.clone()).collect(),
        });
        let is_order_given = !given.read.columns.is_empty();
        if is_order_given && let Some(types) = types.as_ref().filter(|types| types.len() != given.read.columns.len()) {
            let (columns, types) = (given.read.columns.len(), types.len());
            return Err(Error::Options(format!(
                "--columns names {columns} columns, but a row has {types} values: see --types"
            )));
        }
        let mut space = Self {
            terms: Vec::new(),
            style: style(subject, given.read.style()),
            slots: Vec::new(),
            types,
            is_order_given,
            leaf: given.leaf,
        };

        let mut wanted = Vec::new();
        for item in &given.read.columns {
            wanted.push(Wanted {
                source: subject.sheet.locate("--columns", item)?,
                cost_to_take: 0,
                cost_to_leave: NEVER,
            });
        }
        if !is_order_given {
            wanted = likely_sources(subject);
        }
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
        let generated = [Cell::plain(if let Source::Constant(value) = &wanted.source {
            value.as_bytes()
        } else {
            last_row.as_bytes()
        })];
        let (cells, name) = match wanted.source {
            Source::Column(column) => (&subject.sample[column][..], subject.sheet.columns[column].name.as_str()),
            Source::Row | Source::Rank => (&generated[..], "index"),
            Source::Constant(_) => (&generated[..], ""),
        };
        let sample = Sample { cells, style: self.style, stated_decimals: scale.or(stated_decimals) };
        let (kind, mut readings) = sample.guess(name);
        if let Some(types) = &self.types {
            let distinct = (0..types.len()).filter(|&place| !types[..place].contains(&types[place]));
            readings = distinct.flat_map(|place| sample.of_type(&types[place])).collect();
        }
        let is_generated_index = matches!(wanted.source, Source::Row | Source::Rank);
        if is_generated_index || kind == Kind::Index && !names::is_amount(name) && names::is_index(name) {
            readings.retain(|reading| reading.decimals.is_none() && (reading.ty.is_integer() || !is_generated_index));
        }
        if let Some(scale) = scale {
            readings.retain(|reading| reading.decimals.unwrap_or(0) == scale);
            let least = readings.iter().map(|reading| reading.cost).min().unwrap_or(0);
            readings.iter_mut().for_each(|reading| reading.cost -= least);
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

    /// Visits every candidate that costs exactly `cost`. `steps` counts the work of finding them.
    pub(super) fn each(&self, cost: u32, steps: &mut u64, visit: Visit) -> ControlFlow<()> {
        Walk { space: self, steps, visit, taken: Vec::new(), terms: Vec::new() }.choose_slots(0, cost)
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

struct Wanted {
    source: Source,
    cost_to_take: u32,
    cost_to_leave: u32,
}

/// Generated indices, and then each column, with what it costs to have it in the leaf or not to.
fn likely_sources(subject: &Subject) -> Vec<Wanted> {
    let (columns, kinds) = (&subject.sheet.columns, &subject.kinds);
    let in_row: Vec<usize> = (0..columns.len()).filter(|&column| subject.is_field(column)).collect();
    let count = |kind: Kind| in_row.iter().filter(|&&column| kinds[column] == kind).count();
    let has_values = in_row.iter().any(|&column| kinds[column] == Kind::Address);

    let index_cost = if count(Kind::Index) > 0 { 3 } else { 1 };
    let mut wanted = vec![Wanted { source: Source::Row, cost_to_take: index_cost, cost_to_leave: 0 }];
    if count(Kind::Address) == 1 {
        wanted.push(Wanted { source: Source::Rank, cost_to_take: index_cost, cost_to_leave: 0 });
    }
    for (column, heading) in columns.iter().enumerate() {
        let name = heading.name.rsplit('.').next().unwrap_or_default();
        let is_in_proof = std::iter::successors(Some(column), |&column| columns[column].parent)
            .any(|column| Some(column) == subject.proof_column);
        if is_in_proof
            || kinds[column] == Kind::Hash && names::is_root(name)
            || heading.origin == Origin::Document && names::is_total(name)
        {
            continue;
        }
        let lowercase = |column: usize| subject.sample[column].iter().map(|cell| cell.trimmed().to_ascii_lowercase());
        let is_copy = in_row.iter().any(|&earlier| earlier < column && lowercase(earlier).eq(lowercase(column)));
        let (cost_to_take, cost_to_leave) = match kinds[column] {
            Kind::Text if !in_row.contains(&column) => (5, 0),
            _ if !in_row.contains(&column) || is_copy => (2, 0),
            Kind::Text if has_values => (2, 0),
            Kind::Hash if has_values && names::is_leaf(name) => (3, 0),
            Kind::Address => (0, 2),
            // Among many numbers, most are likely statistics.
            Kind::Number if count(Kind::Number) > 5 && !names::is_amount(name) => (1, 0),
            _ => (0, 1),
        };
        wanted.push(Wanted { source: Source::Column(column), cost_to_take, cost_to_leave });
    }
    wanted.truncate(MOST_COLUMNS);
    wanted
}

impl Subject<'_> {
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
}

fn given_scales(subject: &Subject, given: &ListOptions) -> Result<Vec<(Source, u8)>> {
    let mut scales = Vec::new();
    for rule in &given.read.decimals {
        let Some((column, Ok(decimals))) =
            rule.rsplit_once('=').map(|(column, decimals)| (column, decimals.trim().parse()))
        else {
            return Err(Error::Options(format!("--decimals {rule}: write COLUMN=N")));
        };
        // Without a header, a name in the types stands for the column at its place.
        let in_types =
            given.types.iter().flat_map(|types| &types.0).position(|field| field.name.as_deref() == Some(column));
        let source =
            subject.sheet.locate("--decimals", column).or_else(|error| in_types.map(Source::Column).ok_or(error))?;
        scales.push((source, decimals));
    }
    Ok(scales)
}

/// A candidate in the making: first its slots, then their order, then a reading of each, then the encoding.
struct Walk<'w> {
    space: &'w Space,
    steps: &'w mut u64,
    visit: Visit<'w>,
    taken: Vec<usize>,
    terms: Vec<usize>,
}

impl Walk<'_> {
    fn choose_slots(&mut self, next: usize, left: u32) -> ControlFlow<()> {
        let Space { slots, types, .. } = self.space;
        let Some(slot) = slots.get(next) else { return self.choose_order(left) };
        let has_room = self.taken.len() < types.as_ref().map_or(MOST_FIELDS, Vec::len) || self.space.is_order_given;
        let has_index = slot.is_generated_index && self.taken.iter().any(|&other| slots[other].is_generated_index);
        if has_room && !has_index && !slot.terms.is_empty() && slot.cost_to_take <= left {
            self.taken.push(next);
            self.choose_slots(next + 1, left - slot.cost_to_take)?;
            self.taken.pop();
        }
        if slot.cost_to_leave <= left {
            self.choose_slots(next + 1, left - slot.cost_to_leave)?;
        }
        ControlFlow::Continue(())
    }

    /// The file's order and the usual one are free. Each field that jumps ahead of the usual order costs one.
    fn choose_order(&mut self, left: u32) -> ControlFlow<()> {
        let Space { slots, types, is_order_given, .. } = self.space;
        self.step()?;
        let has_column = self.taken.iter().any(|&slot| slots[slot].kind.is_some() && !slots[slot].is_generated_index);
        if !has_column || types.as_ref().is_some_and(|types| types.len() != self.taken.len()) {
            return ControlFlow::Continue(());
        }
        let in_file = self.taken.clone();
        self.choose_readings(&in_file, left)?;
        if *is_order_given {
            return ControlFlow::Continue(());
        }
        let mut usual = in_file.clone();
        usual.sort_by_key(|&slot| slots[slot].kind);
        self.permute(&mut usual, 0, &in_file, left)
    }

    fn permute(&mut self, order: &mut [usize], settled: usize, in_file: &[usize], left: u32) -> ControlFlow<()> {
        if settled == order.len() {
            return if order == in_file { ControlFlow::Continue(()) } else { self.choose_readings(order, left) };
        }
        self.permute(order, settled + 1, in_file, left)?;
        for jumper in (settled + 1..order.len()).filter(|_| left > 0) {
            order[settled..=jumper].rotate_right(1);
            self.permute(order, settled + 1, in_file, left - 1)?;
            order[settled..=jumper].rotate_left(1);
        }
        ControlFlow::Continue(())
    }

    fn choose_readings(&mut self, order: &[usize], left: u32) -> ControlFlow<()> {
        let (space, place) = (self.space, self.terms.len());
        self.step()?;
        let Some(&slot) = order.get(place) else {
            if left <= 1 {
                for (encoding, _) in space.encodings(&self.terms).into_iter().filter(|&(_, cost)| cost == left) {
                    (self.visit)(&self.terms, encoding)?;
                }
            }
            return ControlFlow::Continue(());
        };
        for &term in &space.slots[slot].terms {
            let reading = &space.terms[term].reading;
            if reading.cost <= left && space.types.as_ref().is_none_or(|types| types[place] == reading.ty) {
                self.terms.push(term);
                self.choose_readings(order, left - reading.cost)?;
                self.terms.pop();
            }
        }
        ControlFlow::Continue(())
    }

    fn step(&mut self) -> ControlFlow<()> {
        *self.steps = self.steps.saturating_sub(1);
        if *self.steps == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

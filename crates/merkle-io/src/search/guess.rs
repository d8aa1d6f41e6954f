//! The types that can read a column, by what its values are.

use alloy_primitives::U256;

use crate::{
    abi::{Cell, Context, Field, Style, Type, Types, WordType},
    detect::is_uniform,
    names,
    read::Json,
};

/// What a column holds. In this order, fields most often stand in a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Index,
    Address,
    Number,
    /// 32 bytes or more.
    Hash,
    /// A bool, an array or a tuple.
    Other,
    Text,
}

/// One way to read a column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) ty: Type,
    pub(super) decimals: Option<u8>,
    pub(super) cost: u32,
    /// Set where this reading differs from a cheaper one only when packed, or only when not.
    pub(super) only_if_packed: Option<bool>,
}

/// What a column holds, and the ways to read it.
pub(super) struct Guess {
    pub(super) kind: Kind,
    pub(super) readings: Vec<Reading>,
}

/// A column's first cells, and how to read numbers in them.
pub(super) struct Sample<'s> {
    pub(super) cells: &'s [Cell<'s>],
    pub(super) style: Style,
    /// A token's decimals, if the file states them.
    pub(super) stated_decimals: Option<u8>,
}

const UINT256: Type = Type::Word(WordType::Uint(256));
const INT256: Type = Type::Word(WordType::Int(256));
const ADDRESS: Type = Type::Word(WordType::Address);
const BYTES32: Type = Type::Word(WordType::Bytes(32));
/// The decimals that tokens have, each with its cost.
const USUAL_DECIMALS: [(u8, u32); 4] = [(18, 0), (6, 1), (8, 2), (9, 3)];
pub(crate) const USUAL_WIDTHS: [usize; 6] = [128, 96, 64, 32, 16, 8];

fn reading(ty: Type, cost: u32) -> Reading {
    Reading { ty, decimals: None, cost, only_if_packed: None }
}

impl Sample<'_> {
    fn count(&self, ty: &Type, decimals: Option<u8>) -> usize {
        self.cells.iter().filter(|cell| ty.reads_in(self.style, cell, decimals)).count()
    }

    /// A few damaged cells do not change what a column is.
    fn reads(&self, ty: &Type, decimals: Option<u8>) -> bool {
        2 * self.count(ty, decimals) >= self.cells.len()
    }

    fn reads_all(&self, ty: &Type) -> bool {
        self.count(ty, None) == self.cells.len()
    }

    pub(super) fn number_count(&self) -> usize {
        self.count(&INT256, Some(18))
    }

    pub(super) fn guess(&self, name: &str) -> Guess {
        let unpacked = |ty, cost| Reading { only_if_packed: Some(false), ..reading(ty, cost) };
        // Any number of addresses, end to end, are often just one.
        let is_addresses = |cell: &Cell| cell.trimmed().starts_with(b"0x") && cell.trimmed().len() % 40 == 2;
        let is_packed_addresses = self.cells.iter().all(is_addresses)
            && 4 * self.count(&ADDRESS, None) <= 3 * self.cells.len()
            && !names::is_account(name);
        if is_packed_addresses && self.reads_all(&Type::Bytes) {
            return self.or_text(Kind::Hash, vec![reading(Type::Bytes, 0)], 4);
        }
        if self.reads(&ADDRESS, None) {
            if self.style.is_verbatim {
                return Guess { kind: Kind::Address, readings: vec![reading(Type::Bytes, 0)] };
            }
            let padded_right = unpacked(Type::Word(WordType::Bytes(20)), 2);
            let padded_left = Reading { only_if_packed: Some(true), ..reading(UINT256, 4) };
            let readings = vec![reading(ADDRESS, 0), padded_right, padded_left, unpacked(Type::Bytes, 5)];
            return self.or_text(Kind::Address, readings, 2);
        }
        if self.reads(&BYTES32, None) {
            return self.or_text(Kind::Hash, vec![reading(BYTES32, 0), unpacked(Type::Bytes, 4)], 3);
        }

        let numbers = self.numbers();
        if !numbers.is_empty() {
            let is_index = names::is_index_or_id(name) || !names::is_amount(name) && self.counts_up();
            let kind = if is_index { Kind::Index } else { Kind::Number };
            return self.or_text(kind, [numbers, self.bytes(2), self.others(3)].concat(), 4);
        }

        let others = self.others(0);
        if self.reads(&Type::Bytes, None) {
            self.or_text(Kind::Hash, [self.bytes(0), others].concat(), 4)
        } else if !others.is_empty() {
            self.or_text(Kind::Other, others, 4)
        } else {
            self.or_text(Kind::Text, Vec::new(), 0)
        }
    }

    /// Any cell but bare JSON may also have been hashed as the string that it is.
    fn or_text(&self, kind: Kind, mut readings: Vec<Reading>, cost: u32) -> Guess {
        if self.reads(&Type::String, None) {
            readings.push(reading(Type::String, cost));
        }
        Guess { kind, readings }
    }

    /// The readings of a type that is known.
    pub(super) fn of_type(&self, ty: &Type) -> Vec<Reading> {
        let scales = if ty.innermost().is_integer() { self.scales(ty) } else { vec![(None, 0)] };
        let readable = scales.into_iter().filter(|&(decimals, _)| self.reads(ty, decimals));
        readable.map(|(decimals, cost)| Reading { decimals, ..reading(ty.clone(), cost) }).collect()
    }

    /// Whole tokens are often scaled before they are hashed. With a fraction among them, they must be.
    fn scales(&self, ty: &Type) -> Vec<(Option<u8>, u32)> {
        let has_fractions = self.count(ty, Some(18)) > self.count(ty, None);
        let (whole, scaled) = if has_fractions { (2, 0) } else { (0, 1) };
        let mut scales = vec![(None, whole)];
        let stated = self.stated_decimals.map(|decimals| (decimals, 0));
        for (decimals, cost) in stated.into_iter().chain(USUAL_DECIMALS) {
            if !scales.iter().any(|&(known, _)| known == Some(decimals)) {
                scales.push((Some(decimals), scaled + cost));
            }
        }
        scales
    }

    fn numbers(&self) -> Vec<Reading> {
        let is_signed = self.count(&INT256, Some(18)) > self.count(&UINT256, Some(18));
        let widest = if is_signed { INT256 } else { UINT256 };
        let mut readings = Vec::new();
        for full in self.of_type(&widest) {
            let bits = self.most_bits(full.decimals, is_signed);
            // Amounts in base units are not scaled again.
            if full.decimals.is_some() && self.most_bits(None, is_signed) > 50 {
                readings.push(Reading { cost: full.cost + 4, ..full });
                continue;
            }
            for width in (8..256).step_by(8).filter(|&width| width >= bits) {
                let ty = Type::Word(if is_signed { WordType::Int(width) } else { WordType::Uint(width) });
                let cost = full.cost + if USUAL_WIDTHS.contains(&width) { 3 } else { 5 };
                readings.push(Reading { ty, cost, only_if_packed: Some(true), ..full.clone() });
            }
            readings.push(full);
        }
        readings.sort_by_key(|reading| reading.cost);
        readings
    }

    fn words(&self, decimals: Option<u8>, is_signed: bool) -> impl Iterator<Item = U256> {
        let ty = if is_signed { WordType::Int(256) } else { WordType::Uint(256) };
        let word = move |cell| ty.parse_cell(cell, decimals, &mut Context::new(self.style)).ok();
        self.cells.iter().filter_map(word).map(Into::into)
    }

    fn most_bits(&self, decimals: Option<u8>, is_signed: bool) -> usize {
        let bits = |word: U256| if is_signed && word.bit(255) { (!word).bit_len() } else { word.bit_len() };
        self.words(decimals, is_signed).map(bits).max().unwrap_or(0) + usize::from(is_signed)
    }

    /// Whether the first rows number themselves.
    fn counts_up(&self) -> bool {
        let first: Vec<U256> = self.words(None, false).take(4).collect();
        first.len() == 4
            && first[0] <= U256::ONE
            && first.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(U256::ONE))
    }

    fn bytes(&self, cost: u32) -> Vec<Reading> {
        let length = self.cells.first().map_or(0, |cell| cell.trimmed().len().saturating_sub(1) / 2);
        let fixed = Type::Word(WordType::Bytes(length));

        let mut types = Vec::new();
        if (1..=32).contains(&length) && self.reads_all(&fixed) {
            types.push(fixed);
        }
        if self.reads(&Type::Bytes, None) {
            types.push(Type::Bytes);
        }
        types.into_iter().zip(cost..).map(|(ty, cost)| reading(ty, cost)).collect()
    }

    fn others(&self, cost: u32) -> Vec<Reading> {
        let values: Vec<Json> = self.cells.iter().filter_map(Json::in_cell).collect();
        let ty = self.other_type(&values);

        let mut readings = self.of_type(&ty);
        if let (Type::Array(item, None), Some(first)) = (&ty, values.first()) {
            let fixed = Type::Array(item.clone(), Some(first.first_entries(64).len().max(1)));
            if self.reads_all(&fixed) {
                readings.push(Reading { only_if_packed: Some(false), ..reading(fixed, 2) });
            }
        }
        readings.into_iter().map(|reading| Reading { cost: reading.cost + cost, ..reading }).collect()
    }

    /// The bool, array or tuple that reads the most cells, and of those the likeliest.
    fn other_type(&self, values: &[Json]) -> Type {
        let simple: Types =
            "bool,address[],bytes32[],uint256[],bool[],bytes[],string[]".parse().expect("they are types");
        let mut candidates: Vec<Type> = simple.0.into_iter().map(|field| field.ty).collect();
        if values.first().is_some_and(|first| first.is_container())
            && let Some(inferred) = self.infer(values, 0)
        {
            let place = if matches!(inferred.innermost(), Type::Tuple(_)) { 0 } else { candidates.len() };
            candidates.insert(place, inferred);
        }
        let unread = |ty: &Type| self.cells.len() - self.count(ty, None).max(self.count(ty, Some(18)));
        candidates.into_iter().min_by_key(unread).expect("there are candidates")
    }

    /// The likeliest type of JSON values that should all have one.
    fn infer(&self, values: &[Json], depth: usize) -> Option<Type> {
        const MOST_ENTRIES: usize = 32;
        let Some(&first) = values.first() else { return Some(UINT256) };
        if !first.is_container() {
            let cells: Vec<Cell> = values.iter().filter_map(|value| value.cell().ok()).collect();
            let Guess { readings, .. } = Sample { cells: &cells, ..*self }.guess("");
            return readings.into_iter().next().map(|reading| reading.ty).filter(|ty| !ty.is_nested());
        }
        if depth == 4 {
            return None;
        }
        let entries: Vec<_> = values.iter().map(|value| value.first_entries(MOST_ENTRIES)).collect();
        if first.is_array() && values.iter().all(|&value| is_uniform(value)) {
            let items: Vec<Json> = entries.iter().flatten().map(|item| item.value).take(8 * MOST_ENTRIES).collect();
            return Some(Type::Array(self.infer(&items, depth + 1)?.into(), None));
        }
        let mut fields = Vec::new();
        for (place, entry) in entries[0].iter().enumerate() {
            let column: Vec<Json> = entries.iter().filter_map(|entries| Some(entries.get(place)?.value)).collect();
            fields.push(Field { name: entry.key.map(|_| entry.name().into()), ty: self.infer(&column, depth + 1)? });
        }
        // Only a type that can be written down can be an option.
        let ty = Type::Tuple(fields);
        let written: Types = ty.describe(true).parse().ok()?;
        if written.0[0].ty == ty { Some(ty) } else { None }
    }
}

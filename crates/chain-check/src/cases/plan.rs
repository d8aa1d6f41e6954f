//! Turns a row into a call to the user's contract, and into forgeries of that call.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, Selector, U256, address};
use anyhow::{Context, Result, ensure};
use merkle_core::Layout;

use crate::cases::{
    binding::{Binding, Shape, Slot, Source},
    forgery::corrupt,
    message::Message,
    price::Price,
    row::{Columns, Row},
    value::{as_number, changes, convert, converts, show},
};

/// Sends where `--from` names nobody. Any address would do that is in no list and holds no role.
pub(crate) const NOBODY: Address = address!("c4a1c4ec00000000000000000000000000000001");

/// Another address like [`NOBODY`] for each number.
pub(crate) fn stranger(number: u32) -> Address {
    let mut address = NOBODY;
    address[4..8].copy_from_slice(&(number + 1).to_be_bytes());
    address
}

#[derive(Clone, Copy)]
pub(crate) enum Sender {
    Fixed(Address),
    Column(usize),
}

pub(crate) struct Plan {
    pub(crate) contract: Address,
    pub(crate) selector: Selector,
    pub(crate) binding: Binding,
    pub(crate) sender: Sender,
    pub(crate) price: Price,
}

pub(crate) struct Forgery {
    pub(crate) row: u64,
    /// Such as "a changed sibling".
    pub(crate) name: String,
    /// What a contract that accepts it leaves unchecked.
    pub(crate) unchecked: Unchecked,
    pub(crate) message: Message,
}

/// A stranger's try at having a row's claim paid to them.
pub(crate) struct Theft {
    /// The parameter in which they name themselves, if any.
    pub(crate) parameter: Option<String>,
    pub(crate) message: Message,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unchecked {
    Proof,
    Sender,
    Index,
    /// With the column's label.
    Value(String),
}

impl Sender {
    /// Reads `--from`.
    pub(crate) fn parse(from: Option<&str>, columns: &Columns) -> Result<Self> {
        let Some(from) = from else { return Ok(Self::Fixed(NOBODY)) };
        if from.starts_with("0x") {
            return Ok(Self::Fixed(from.parse().with_context(|| format!("--from {from} is no address"))?));
        }
        let column = columns.find(from).with_context(|| format!("--from {from}"))?;
        let ty = &columns.types[column];
        ensure!(converts(ty, &DynSolType::Address), "--from {from} is a column of {ty}, and not of addresses");
        Ok(Self::Column(column))
    }

    pub(crate) fn column(self) -> Option<usize> {
        match self {
            Self::Column(column) => Some(column),
            Self::Fixed(_) => None,
        }
    }

    /// `None` for a column that holds no address.
    pub(crate) fn of(self, row: &Row) -> Option<Address> {
        match self {
            Self::Fixed(address) => Some(address),
            Self::Column(column) => convert(row.values[column].clone(), &DynSolType::Address)?.as_address(),
        }
    }
}

impl Plan {
    pub(crate) fn message(&self, row: &Row) -> Result<Message> {
        self.message_of(row, &self.arguments(row)?)
    }

    /// What the call carries besides the proof, in its own order and types.
    pub(crate) fn fields(&self, row: &Row) -> Result<Vec<DynSolValue>> {
        let slots = self.binding.slots.iter().filter(|slot| slot.source != Source::Proof);
        slots.map(|slot| value(slot, row)).collect()
    }

    /// Whether `--arg` gives a parameter this number, as it does the quantity of a mint.
    pub(crate) fn asks_for(&self, quantity: U256) -> bool {
        let is_quantity = |value| as_number(value) == Some(quantity);
        self.binding.slots.iter().any(|slot| matches!(&slot.source, Source::Literal(value) if is_quantity(value)))
    }

    /// The row's claim as `thief` would send it: as it is, and with the thief in place of each address in turn.
    pub(crate) fn thefts(&self, row: &Row, thief: Address) -> Result<Vec<Theft>> {
        let honest = self.arguments(row)?;
        let mut thefts = vec![Theft { parameter: None, message: self.message_of(row, &honest)? }];
        for (place, slot) in self.binding.slots.iter().enumerate() {
            if let Some(own_address) = convert(thief.into(), &slot.ty) {
                let mut arguments = honest.clone();
                arguments[place] = own_address;
                thefts.push(Theft { parameter: Some(slot.path.clone()), message: self.message_of(row, &arguments)? });
            }
        }
        for theft in &mut thefts {
            theft.message.from = thief;
        }
        Ok(thefts)
    }

    /// Copies of the row's claim, each with the least change to one parameter other than the proof.
    pub(crate) fn variations(&self, row: &Row) -> Result<Vec<Message>> {
        // Two equal leaves side by side have each other's proof, so a changed index would be the other's own claim.
        if row.proof.first() == Some(&row.leaf) {
            return Ok(Vec::new());
        }
        let honest = self.arguments(row)?;
        let mut messages = Vec::new();
        for (place, _) in self.binding.slots.iter().enumerate().filter(|(_, slot)| slot.source != Source::Proof) {
            for changed in changes(&honest[place]) {
                let mut arguments = honest.clone();
                arguments[place] = changed;
                messages.push(self.message_of(row, &arguments)?);
            }
        }
        Ok(messages)
    }

    pub(crate) fn passes(&self, source: &Source) -> bool {
        self.binding.slots.iter().any(|slot| slot.source == *source)
    }

    /// Calls that a sound contract refuses. Each changes one thing that the honest call carries.
    pub(crate) fn forgeries(&self, row: &Row, columns: &Columns, layout: Layout) -> Vec<Forgery> {
        let mut forgeries = Vec::new();
        let mut add = |name: &str, unchecked: Unchecked, change: &dyn Fn(&mut Row)| {
            let mut forged = row.clone();
            change(&mut forged);
            // What does not fit the parameter cannot be sent by anyone.
            if let Ok(message) = self.message(&forged) {
                forgeries.push(Forgery { row: row.number, name: name.to_owned(), unchecked, message });
            }
        };

        if row.proof.is_empty() {
            add("an extra sibling", Unchecked::Proof, &|row| row.proof.push(B256::repeat_byte(0xee)));
        } else {
            add("a changed sibling", Unchecked::Proof, &|row| corrupt(&mut row.proof[0]));
            add("an empty proof", Unchecked::Proof, &|row| row.proof.clear());
        }
        if self.passes(&Source::Leaf) {
            add("a changed leaf", Unchecked::Proof, &|row| corrupt(&mut row.leaf));
        }
        if self.passes(&Source::Index) && layout.scheme().binds_index() {
            add("an index past the tree", Unchecked::Index, &|row| row.index += U256::ONE << layout.depth());
            // Two equal leaves side by side have each other's proof.
            if row.proof.first() != Some(&row.leaf) {
                add("a changed index", Unchecked::Index, &|row| row.index ^= U256::ONE);
            }
        }

        for (column, honest) in row.values.iter().enumerate() {
            let (name, unchecked) = if self.passes(&Source::Column(column)) {
                let label = columns.label(column);
                (format!("a changed @{label}"), Unchecked::Value(label))
            } else if self.sender.column() == Some(column) {
                ("a stranger as sender".to_owned(), Unchecked::Sender)
            } else {
                continue;
            };
            for changed in changes(honest) {
                add(&name, unchecked.clone(), &|row| row.values[column] = changed.clone());
            }
        }
        forgeries
    }

    /// The value of each slot.
    fn arguments(&self, row: &Row) -> Result<Vec<DynSolValue>> {
        self.binding.slots.iter().map(|slot| value(slot, row)).collect()
    }

    fn message_of(&self, row: &Row, arguments: &[DynSolValue]) -> Result<Message> {
        let encoded = fill(&self.binding.parameters, arguments).abi_encode_params();
        let data = [self.selector.as_slice(), &encoded].concat().into();
        let from = self.sender.of(row).context("the sender is no address")?;
        Ok(Message { from, to: self.contract, value: self.price.of(row)?, data })
    }
}

fn fill(shape: &Shape, arguments: &[DynSolValue]) -> DynSolValue {
    match shape {
        Shape::Slot(slot) => arguments[*slot].clone(),
        Shape::ArrayOfOne(item) => DynSolValue::Array(vec![fill(item, arguments)]),
        Shape::Struct(members) => DynSolValue::Tuple(members.iter().map(|member| fill(member, arguments)).collect()),
    }
}

fn value(slot: &Slot, row: &Row) -> Result<DynSolValue> {
    let hash = |&hash: &B256| DynSolValue::FixedBytes(hash, 32);
    let value = match &slot.source {
        Source::Literal(value) => value.clone(),
        Source::Column(column) => row.values[*column].clone(),
        Source::Proof if slot.ty == DynSolType::Bytes => {
            DynSolValue::Bytes(row.proof.iter().flatten().copied().collect())
        }
        Source::Proof => DynSolValue::Array(row.proof.iter().map(hash).collect()),
        Source::Leaf => hash(&row.leaf),
        Source::Index => row.index.into(),
    };
    let Slot { path, ty, .. } = slot;
    convert(value.clone(), ty).with_context(|| format!("row {}: {} does not fit {ty} {path}", row.number, show(&value)))
}

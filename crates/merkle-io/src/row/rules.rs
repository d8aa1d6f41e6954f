//! What a list says about its fields beyond their types. A stored tree keeps this, and holds edits to it.

use super::LeafFormat;
use crate::{
    abi::{Type, WordType},
    names::{self, Meaning},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Each field's name, from the header or else from the types.
    pub(crate) names: Vec<Option<String>>,
    pub(crate) decimals: Vec<Option<u8>>,
    /// Never empty. Rows are found by the first of these fields, and are the same row when all agree.
    pub(crate) key: Vec<usize>,
    /// The fields whose combination must not repeat, if there are any.
    pub(crate) unique: Vec<usize>,
}

impl Rules {
    /// The fields that tell the rows of one account apart, such as a token. Totals are given for each.
    pub(crate) fn groups(&self) -> &[usize] {
        &self.key[1..]
    }

    /// A field's name, or its number from 1.
    pub(crate) fn label(&self, field: usize) -> String {
        self.names[field].clone().unwrap_or_else(|| (field + 1).to_string())
    }

    /// What a field's number seems to be: by its decimals, its name or its place. No root depends on this.
    pub(crate) fn meaning(&self, format: &LeafFormat, field: usize) -> Meaning {
        let Type::Word(WordType::Uint(bits) | WordType::Int(bits)) = format.fields[field].ty else {
            return Meaning::Unknown;
        };
        let is_uniswap_s_leaf = matches!(&format.fields[..], [_, to, amount]
            if to.ty == Type::Word(WordType::Address) && amount.ty.is_integer());
        let meaning = match &self.names[field] {
            Some(name) => names::meaning(name),
            None if field == 0 && is_uniswap_s_leaf => Meaning::Index,
            None if bits <= 32 && format.fields.len() > 2 => Meaning::Label,
            None => Meaning::Unknown,
        };
        let is_key = self.key.contains(&field) && format.fields.len() > 1;
        match meaning {
            Meaning::Index if is_key || self.decimals[field].is_none() => meaning,
            _ if is_key => Meaning::Id,
            _ if self.decimals[field].is_some() => Meaning::Amount,
            Meaning::Unknown => Meaning::Amount,
            _ => meaning,
        }
    }
}

//! What a list says about its fields beyond their types. A stored tree keeps this, and holds edits to it.

use super::LeafFormat;
use crate::abi::{Type, WordType};

/// Words that mark an integer as a label rather than as money.
const LABELS: [&str; 27] = [
    "index",
    "idx",
    "id",
    "row",
    "rank",
    "number",
    "nonce",
    "salt",
    "constant",
    "epoch",
    "round",
    "week",
    "cycle",
    "type",
    "kind",
    "tier",
    "outcome",
    "network",
    "block",
    "time",
    "timestamp",
    "deadline",
    "length",
    "interval",
    "duration",
    "decimals",
    "bips",
];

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

    /// Whether a field looks like money, by its decimals, its name or its place. No root depends on this.
    pub(crate) fn is_amount(&self, format: &LeafFormat, field: usize) -> bool {
        let Type::Word(WordType::Uint(bits) | WordType::Int(bits)) = format.fields[field].ty else { return false };
        if self.key.contains(&field) && format.fields.len() > 1 {
            return false;
        }
        match &self.names[field] {
            _ if self.decimals[field].is_some() => true,
            Some(name) => !words(name).last().is_some_and(|last| LABELS.contains(&last.as_str())),
            None => !self.is_index(format, field) && (bits > 32 || format.fields.len() <= 2),
        }
    }

    /// Whether a field looks like the number by which a distributor marks a claim as paid.
    pub(crate) fn is_index(&self, format: &LeafFormat, field: usize) -> bool {
        let types: Vec<&Type> = format.fields.iter().map(|field| &field.ty).collect();
        match (&self.names[field], &types[..]) {
            (Some(name), _) => types[field].is_integer() && name.trim().eq_ignore_ascii_case("index"),
            (None, [index, Type::Word(WordType::Address), amount]) => {
                field == 0 && index.is_integer() && amount.is_integer()
            }
            _ => false,
        }
    }
}

/// The lowercase words of a name in camel case, snake case or plain text.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if letter.is_alphabetic() {
            if !previous.is_alphabetic() || previous.is_lowercase() && letter.is_uppercase() {
                words.push(String::new());
            }
            words.last_mut().expect("a word was started").extend(letter.to_lowercase());
        }
        previous = letter;
    }
    words
}

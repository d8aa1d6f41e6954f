//! What a member's name suggests. A name says what a file claims, and never what is hashed.

use crate::row::words;

fn has_word(name: &str, any_of: &[&str]) -> bool {
    words(name).iter().any(|word| any_of.contains(&word.as_str()))
}

pub(crate) fn is_proof(name: &str) -> bool {
    name.to_lowercase().contains("proof") || has_word(name, &["siblings", "branch", "witness", "path"])
}

/// A root of this file's own, rather than an earlier one's.
pub(crate) fn is_root(name: &str) -> bool {
    let is_another = has_word(name, &["parent", "previous", "prev", "old", "last", "prior", "state"]);
    !is_another && words(name).iter().any(|word| word.ends_with("root") || word.ends_with("roots"))
}

/// A name that can mean nothing but the tree's root.
pub(crate) fn is_surely_root(name: &str) -> bool {
    const WORDS: [&str; 8] = ["root", "roots", "merkle", "merkleroot", "tree", "hash", "hex", "claims"];
    is_root(name) && words(name).iter().all(|word| WORDS.contains(&word.as_str()))
}

pub(crate) fn is_total(name: &str) -> bool {
    name.to_lowercase().contains("total")
        || has_word(name, &["sum", "count", "num"])
        || words(name).starts_with(&["number".into(), "of".into()])
}

pub(crate) fn is_leaf(name: &str) -> bool {
    has_word(name, &["leaf", "leaves", "node", "nodes", "hash", "l"])
}

pub(crate) fn is_index(name: &str) -> bool {
    has_word(name, &["index", "idx", "id", "i", "nonce", "position", "row"])
}

pub(crate) fn is_amount(name: &str) -> bool {
    const WORDS: [&str; 12] = [
        "amount",
        "amounts",
        "wei",
        "balance",
        "reward",
        "rewards",
        "value",
        "earnings",
        "allocation",
        "quantity",
        "claimable",
        "tokens",
    ];
    has_word(name, &WORDS)
}

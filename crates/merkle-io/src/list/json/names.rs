//! What a member's name suggests. A name says what a file claims, and never what is hashed.

use crate::row::words;

fn has_word(name: &str, any_of: &[&str]) -> bool {
    words(name).iter().any(|word| any_of.contains(&word.as_str()))
}

fn has_only_words(name: &str, allowed: &str) -> bool {
    words(name).iter().all(|word| allowed.split(' ').any(|own| own == word))
}

/// A name that can mean nothing but the proof in this tree.
pub(crate) fn is_surely_proof(name: &str) -> bool {
    is_proof(name) && has_only_words(name, "proof proofs merkle merkleproof hex claim")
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
    is_root(name) && has_only_words(name, "root roots merkle merkleroot tree hash hex claims")
}

pub(crate) fn is_total(name: &str) -> bool {
    name.to_lowercase().contains("total")
        || has_word(name, &["sum", "count", "num"])
        || words(name).starts_with(&["number".into(), "of".into()])
}

/// A total that is a number of rows, rather than a sum.
pub(crate) fn is_count(name: &str) -> bool {
    let rows = ["recipients", "users", "accounts", "addresses", "leaves", "entries"];
    has_word(name, &["count", "num", "number"]) && !has_word(name, &["token", "tokens"])
        || has_word(name, &rows) && !is_amount(name)
}

/// A total that can mean nothing but the rows' own, whose hashed columns have `column_words` in their names. A count of
/// claims may be of those that were made so far, and a value may be in dollars.
pub(crate) fn is_surely_total(name: &str, column_words: &[String]) -> bool {
    const OF_ANY: &str = "total totals of recipients users accounts addresses leaves leaf entries";
    const OF_SUMS: &str = "sum token tokens amount amounts in wei balance claim claims claimable reward rewards airdrop \
                           allocation distributed distribution";
    let columns = column_words.iter().filter(|word| *word != "value").cloned().collect::<Vec<_>>().join(" ");
    has_only_words(
        name,
        &format!(
            "{OF_ANY} {}",
            if is_count(name) { "count num number".into() } else { format!("{OF_SUMS} {columns}") }
        ),
    )
}

/// The decimals of the token that is paid, rather than a price's.
pub(crate) fn is_token_decimals(name: &str) -> bool {
    has_word(name, &["decimals"]) && has_only_words(name, "decimals token reward asset")
}

pub(crate) fn is_in_base_units(name: &str) -> bool {
    has_word(name, &["wei", "raw"])
}

/// Whom a row pays. A map's key often is.
pub(crate) fn is_account(name: &str) -> bool {
    const WORDS: &str =
        "address addr account recipient receiver beneficiary claimer claimant wallet user holder owner to";
    name == "key" || !words(name).is_empty() && has_only_words(name, WORDS)
}

/// What a row pays, and not a balance that it was worked out from.
pub(crate) fn is_surely_amount(name: &str) -> bool {
    has_word(name, &["amount", "amounts"])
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

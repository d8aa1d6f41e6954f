//! What the name of a column or a member suggests. A name may order the search and raise a doubt, and never decides
//! what is hashed.

/// What a number is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// That by which a distributor marks a claim as paid.
    Index,
    /// Any other that tells rows or accounts apart.
    Id,
    /// A time, a kind or another setting.
    Label,
    Amount,
    Unknown,
}

/// The last word counts most: `rewardEpochId` is no reward.
pub(crate) fn meaning(name: &str) -> Meaning {
    const IDS: &str = "index idx id i nonce position row";
    const LABELS: &str = "rank number salt constant epoch round week cycle type kind tier outcome network block time \
                          timestamp deadline length interval duration decimals bips";
    const AMOUNTS: &str =
        "amount amounts wei balance reward rewards value earnings allocation quantity claimable tokens";
    let last = words(name).pop().unwrap_or_default();
    if name.trim().eq_ignore_ascii_case("index") {
        Meaning::Index
    } else if has_word(&last, IDS) {
        Meaning::Id
    } else if has_word(&last, LABELS) {
        Meaning::Label
    } else if has_word(name, AMOUNTS) {
        Meaning::Amount
    } else {
        Meaning::Unknown
    }
}

pub(crate) fn is_amount(name: &str) -> bool {
    meaning(name) == Meaning::Amount
}

pub(crate) fn is_index_or_id(name: &str) -> bool {
    matches!(meaning(name), Meaning::Index | Meaning::Id)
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

/// Lists of words have spaces between them.
fn has_word(name: &str, any_of: &str) -> bool {
    words(name).iter().any(|word| any_of.split(' ').any(|own| own == word))
}

fn has_only_words(name: &str, allowed: &str) -> bool {
    words(name).iter().all(|word| allowed.split(' ').any(|own| own == word))
}

/// A name that can mean nothing but the proof in this tree.
pub(crate) fn is_surely_proof(name: &str) -> bool {
    is_proof(name) && has_only_words(name, "proof proofs merkle merkleproof hex claim")
}

pub(crate) fn is_proof(name: &str) -> bool {
    name.to_lowercase().contains("proof") || has_word(name, "siblings branch witness path")
}

/// A root of this file's own, rather than an earlier one's.
pub(crate) fn is_root(name: &str) -> bool {
    let is_another = has_word(name, "parent previous prev old last prior state");
    !is_another && words(name).iter().any(|word| word.ends_with("root") || word.ends_with("roots"))
}

/// A name that can mean nothing but the tree's root.
pub(crate) fn is_surely_root(name: &str) -> bool {
    is_root(name) && has_only_words(name, "root roots merkle merkleroot tree hash hex claims")
}

pub(crate) fn is_total(name: &str) -> bool {
    name.to_lowercase().contains("total")
        || has_word(name, "sum count num")
        || words(name).starts_with(&["number".into(), "of".into()])
}

/// A total that is a number of rows, rather than a sum.
pub(crate) fn is_count(name: &str) -> bool {
    let rows = "recipients users accounts addresses leaves entries";
    has_word(name, "count num number") && !has_word(name, "token tokens") || has_word(name, rows) && !is_amount(name)
}

/// A total that can mean nothing but the rows' own, whose hashed columns have `column_words` in their names. A count of
/// claims may be of those that were made so far, and a value may be in dollars.
pub(crate) fn is_surely_total(name: &str, column_words: &[String]) -> bool {
    const OF_ANY: &str =
        "total totals of recipient recipients user users account accounts address addresses leaf leaves entry entries";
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
    has_word(name, "decimals") && has_only_words(name, "decimals token reward asset")
}

pub(crate) fn is_in_base_units(name: &str) -> bool {
    has_word(name, "wei raw")
}

pub(crate) fn is_in_whole_tokens(name: &str) -> bool {
    has_word(name, "tokens formatted display readable decimal")
}

/// A name with no digit or sign in it, which its [`words`] would leave out.
pub(crate) fn is_only_words(name: &str) -> bool {
    name.chars().all(|letter| letter.is_alphabetic() || " _-.()".contains(letter))
}

/// A member that only groups figures, and does not say whose they are.
pub(crate) fn is_wrapper(name: &str) -> bool {
    is_only_words(name) && has_only_words(name, "meta metadata info data stats statistics summary totals merkle tree")
}

/// A name that can mean nothing but the number by which a claim is marked as paid.
pub(crate) fn is_surely_index(name: &str) -> bool {
    has_word(name, "index idx") && has_only_words(name, "index idx claim leaf merkle tree")
}

/// Whom a row pays. A map's key often is.
pub(crate) fn is_account(name: &str) -> bool {
    const WORDS: &str =
        "address addr account recipient receiver beneficiary claimer claimant wallet user holder owner to";
    name == "key" || !words(name).is_empty() && has_only_words(name, WORDS)
}

/// A name that says no more than the hashed field's `own` does, but for how it is written: `amountWei` beside `amount`.
pub(crate) fn respells(name: &str, own: &str) -> bool {
    const SPELLINGS: &str = "in wei raw hex decimal formatted display readable string";
    let is_paid = matches!(meaning(own), Meaning::Amount | Meaning::Unknown);
    let allowed = format!("{} {SPELLINGS} {}", words(own).join(" "), if is_paid { "amount tokens" } else { "" });
    !words(name).is_empty() && has_only_words(name, &allowed)
}

/// A name with a figure in it, such as `amount×1000`, is a statement of its own. A bare number is only a place.
pub(crate) fn states_a_figure(name: &str) -> bool {
    name.contains(char::is_numeric) && !name.chars().all(char::is_numeric)
}

/// A name that can mean nothing but this tree's leaves or nodes.
pub(crate) fn is_surely_node(name: &str) -> bool {
    has_word(name, "leaf leafs leaves node nodes layers levels")
        && has_only_words(name, "leaf leafs leaves node nodes layers levels merkle tree hash hashes")
}

/// What a row pays, and not a balance that it was worked out from.
pub(crate) fn is_surely_amount(name: &str) -> bool {
    is_amount(name) && has_word(name, "amount amounts")
}

pub(crate) fn is_leaf(name: &str) -> bool {
    has_word(name, "leaf leaves node nodes hash l")
}

//! The sparse tree of a key,value list, and its proofs as JSON.

use std::path::Path;

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Scheme, SparseProof, SparseSibling, SparseTree};
use serde::{Deserialize, Serialize};

use crate::{
    abi::{Cell, Types},
    detect,
    error::{Error, Result, try_extend},
    event::{Event, Events},
    jobs::verify::Verdict,
    read::{Document, ListOptions, ReadOptions, Text},
    row::{LeafFormat, Rules},
    store::live::StoredMap,
};

/// The sparse tree of a list with two columns. A key or a value is its type's 32-byte ABI word.
///
/// ```
/// # use merkle_io::{ReadOptions, SparseList};
/// # let folder = tempfile::tempdir()?;
/// # let list = folder.path().join("balances.csv");
/// std::fs::write(&list, "id,balance\n1,100\n2,0\n")?;
/// let sparse = SparseList::read(&list, &"uint256,uint256".parse()?, &ReadOptions::default(), &mut |_| {})?;
///
/// let claim = sparse.claim("3")?;
/// assert!(claim.value.is_none() && claim.verify(sparse.tree().root()).valid);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SparseList {
    tree: SparseTree,
    types: Types,
}

/// That a key is present with a value, or absent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct SparseClaim {
    /// The root that the proof was made for.
    pub root: B256,
    /// The key.
    pub key: B256,
    /// `None` claims that the key is absent. In JSON that is an explicit null.
    #[serde(deserialize_with = "Option::deserialize")]
    pub value: Option<B256>,
    bitmap: B256,
    siblings: Vec<B256>,
    neighbour: Option<Entry>,
    /// The line of a write has these too. They are read so that no line is valid with a false result.
    #[serde(default, skip_serializing)]
    new_root: Option<B256>,
    #[serde(default, skip_serializing)]
    new_value: Option<B256>,
    #[serde(default, skip_serializing)]
    sibling: Option<Sibling>,
}

/// A [`SparseSibling`] as the Solidity has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Sibling {
    is_leaf: bool,
    first: B256,
    second: B256,
}

impl From<SparseSibling> for Sibling {
    fn from(sibling: SparseSibling) -> Self {
        match sibling {
            SparseSibling::Leaf { key, value } => Self { is_leaf: true, first: key, second: value },
            SparseSibling::Branch { left, right } => Self { is_leaf: false, first: left, second: right },
        }
    }
}

impl From<Sibling> for SparseSibling {
    fn from(Sibling { is_leaf, first, second }: Sibling) -> Self {
        if is_leaf { Self::Leaf { key: first, value: second } } else { Self::Branch { left: first, right: second } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    key: B256,
    value: B256,
}

impl SparseList {
    /// Reads the list, which must not repeat a key. `types` are the key's and the value's.
    pub fn read(list: &Path, types: &Types, read: &ReadOptions, events: &mut dyn FnMut(Event)) -> Result<Self> {
        let entries = Entries::read(list, types, read, false, events)?;
        events(Event::stage("hashing"));
        Ok(Self { tree: SparseTree::from_entries(&entries.pairs)?, types: types.clone() })
    }

    /// The tree.
    pub fn tree(&self) -> &SparseTree {
        &self.tree
    }

    /// The claim for a key, written as in the list.
    pub fn claim(&self, key: &str) -> Result<SparseClaim> {
        let key = parse_key(&self.types, key)?;
        Ok(SparseClaim::new(self.tree.root(), key, self.tree.get(key), self.tree.proof(key)))
    }
}

/// The keys and values of a list, in its order.
pub(super) struct Entries {
    pub(super) pairs: Vec<(B256, B256)>,
    pub(super) rules: Rules,
}

impl Entries {
    /// Fails if a key repeats.
    pub(super) fn read(
        list: &Path,
        types: &Types,
        read: &ReadOptions,
        may_be_empty: bool,
        events: Events,
    ) -> Result<Self> {
        require_pair(types)?;
        // The reader makes leaves for a scheme, which go unused here.
        let options = ListOptions {
            scheme: Some(Scheme::POSITIONAL),
            types: Some(types.clone()),
            read: read.clone(),
            ..ListOptions::default()
        };
        detect::open(Text::open(list)?, &options, events, |mut list, events| {
            list.may_be_empty = may_be_empty;
            list.columns.rules.key = vec![0];
            let (format, rules) = (list.request.format.clone(), list.columns.rules.clone());
            let (mut keys, mut unique) = (list.unique_in(&[0], "it must be unique"), list.unique());

            let mut pairs = Vec::new();
            list.read(read.row_limit(), events, |batch| {
                keys.extend(&format, &batch)?;
                unique.extend(&format, &batch)?;
                try_extend(&mut pairs, batch.rows.iter().map(|row| (format.key(0, row), format.key(1, row))))
            })?;
            keys.finish(&format)?;
            unique.finish(&format)?;
            Ok(Self { pairs, rules })
        })
    }
}

pub(super) fn require_pair(types: &Types) -> Result<()> {
    if StoredMap::can_hold(types) {
        return Ok(());
    }
    Err(Error::Options(format!("a key and a value each fill one word, as in address,uint256; {types} do not")))
}

/// The word of a key that is written as in a list of these types.
pub(super) fn parse_key(types: &Types, text: &str) -> Result<B256> {
    let format = LeafFormat::new(Types(types.0[..1].to_vec()), LeafEncoding::Abi)?;
    Ok(B256::from_slice(&format.encode_alone(&[Cell::plain(text.as_bytes())], &[])?))
}

impl SparseClaim {
    pub(super) fn new(root: B256, key: B256, value: Option<B256>, proof: SparseProof) -> Self {
        let neighbour = proof.neighbour.map(|(key, value)| Entry { key, value });
        Self {
            root,
            key,
            value,
            bitmap: proof.bitmap.into(),
            siblings: proof.siblings,
            neighbour,
            new_root: None,
            new_value: None,
            sibling: None,
        }
    }

    /// The claims in a file of JSON objects: at least one.
    pub fn read(path: &Path) -> Result<Vec<Self>> {
        let claims = Document::read(&mut Text::open(path)?)?.objects()?;
        if claims.is_empty() { Err(super::verify::no_proof()) } else { Ok(claims) }
    }

    /// The proof, as the Solidity verifier takes it.
    pub fn proof(&self) -> SparseProof {
        let neighbour = self.neighbour.map(|entry| (entry.key, entry.value));
        SparseProof { bitmap: self.bitmap.into(), siblings: self.siblings.clone(), neighbour }
    }

    /// The root once the key has `new_value`, or is removed. `None` if the proof does not hold.
    pub(super) fn replay(&self, root: B256, new_value: Option<B256>, sibling: Option<SparseSibling>) -> Option<B256> {
        match (self.value, new_value) {
            (None, None) => None,
            (None, Some(new)) => self.proof().replay_insert(root, self.key, new),
            (Some(old), Some(new)) => self.proof().replay_update(root, self.key, old, new),
            (Some(old), None) => self.proof().replay_remove(root, self.key, old, sibling),
        }
    }

    /// Whether the claim holds under a root that you trust. If it was read from a write, that must give its new root.
    pub fn verify(&self, root: B256) -> Verdict {
        let (key, proof) = (self.key, self.proof());
        let (holds, claim) = match self.value {
            Some(value) => (proof.verify_presence(root, key, value), format!("key {key} has the value {value}")),
            None => (proof.verify_absence(root, key), format!("key {key} is absent")),
        };
        let is_write = self.new_root.is_some() || self.new_value.is_some();
        let replayed = || self.replay(root, self.new_value, self.sibling.map(Into::into));
        if holds && is_write && (self.new_root.is_none() || replayed() != self.new_root) {
            return Verdict::new(Err(format!("{claim}, but the write does not give the new root that it states")));
        }
        let made_for = if self.root == root { String::new() } else { format!("; it was made for {}", self.root) };
        Verdict::new(if holds {
            Ok(format!("{claim}{made_for}"))
        } else {
            Err(format!("the proof does not show that {claim} under {root}{made_for}"))
        })
    }
}

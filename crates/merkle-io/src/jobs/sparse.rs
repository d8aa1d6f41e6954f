//! The sparse tree of a key,value list, and its proofs as JSON.

use std::path::Path;

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Scheme, SparseProof, SparseTree};
use serde::{Deserialize, Serialize};

use crate::{
    abi::{Cell, Type, Types},
    error::{Error, Result, try_extend},
    event::Event,
    jobs::verify::Verdict,
    list::{self, Document, ListOptions, ReadOptions, Text},
    row::{Keys, LeafFormat},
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
    key_format: LeafFormat,
}

/// That a key is present with a value, or absent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    key: B256,
    value: B256,
}

impl SparseList {
    /// Reads the list, which must not repeat a key. `types` are the key's and the value's.
    pub fn read(list: &Path, types: &Types, read: &ReadOptions, events: &mut dyn FnMut(Event)) -> Result<Self> {
        if types.0.len() != 2 || !types.0.iter().all(|field| matches!(field.ty, Type::Word(_))) {
            return Err(Error::Options(format!(
                "a key and a value each fill one word, as in address,uint256; {types} do not"
            )));
        }
        // The reader makes leaves for a scheme, which go unused here.
        let options = ListOptions {
            scheme: Some(Scheme::POSITIONAL),
            types: Some(types.clone()),
            read: read.clone(),
            ..ListOptions::default()
        };
        let entries = list::open(Text::open(list)?, &options, events, |list, events| {
            let format = list.request.format.clone();
            let given = &list.columns.rules.unique[..];
            let combinations = std::iter::once(&[0][..]).chain((!given.is_empty() && given != [0]).then_some(given));
            let mut unique: Vec<_> =
                combinations.map(|fields| (Keys::new(fields), list.columns.describe_all(fields))).collect();
            let mut entries = Vec::new();
            list.read(read.row_limit(), events, |batch| {
                unique.iter_mut().try_for_each(|(keys, _)| keys.extend(&format, &batch.rows, &batch.lines))?;
                try_extend(&mut entries, batch.rows.iter().map(|row| (format.key(0, row), format.key(1, row))))
            })?;
            unique.iter().try_for_each(|(keys, column)| keys.refuse_repeats(&format, column, "it must be unique"))?;
            Ok(entries)
        })?;
        events(Event::stage("hashing"));
        let key_format = LeafFormat::new(Types(types.0[..1].to_vec()), LeafEncoding::Abi)?;
        Ok(Self { tree: SparseTree::from_entries(&entries)?, key_format })
    }

    /// The tree.
    pub fn tree(&self) -> &SparseTree {
        &self.tree
    }

    /// The claim for a key, written as in the list.
    pub fn claim(&self, key: &str) -> Result<SparseClaim> {
        let key = B256::from_slice(&self.key_format.encode_alone(&[Cell::plain(key.as_bytes())], &[])?);
        let SparseProof { bitmap, siblings, neighbour } = self.tree.proof(key);
        let neighbour = neighbour.map(|(key, value)| Entry { key, value });
        Ok(SparseClaim {
            root: self.tree.root(),
            key,
            value: self.tree.get(key),
            bitmap: bitmap.into(),
            siblings,
            neighbour,
        })
    }
}

impl SparseClaim {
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

    /// Whether the claim holds under a root that you trust.
    pub fn verify(&self, root: B256) -> Verdict {
        let (key, proof) = (self.key, self.proof());
        let (holds, claim) = match self.value {
            Some(value) => (proof.verify_presence(root, key, value), format!("key {key} has the value {value}")),
            None => (proof.verify_absence(root, key), format!("key {key} is absent")),
        };
        let made_for = if self.root == root { String::new() } else { format!("; it was made for {}", self.root) };
        Verdict::new(if holds {
            Ok(claim)
        } else {
            Err(format!("the proof does not show that {claim} under {root}{made_for}"))
        })
    }
}

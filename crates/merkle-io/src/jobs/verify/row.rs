//! The rows that proofs state, in each of their forms. They are gathered, so that they are hashed as one batch.

use alloy_primitives::{B256, hex};
use merkle_core::LeafEncoding;
use serde_json::value::RawValue;

use super::stated::{ProofJson, missing, parse};
use crate::{
    abi::{Cell, Context, Field, Type, json_cell, json_cells},
    error::{Error, Result},
    row::{LeafFormat, Rows},
    store::is_encoding_of,
};

/// Members that hold the row as a struct.
const STRUCTS: [&str; 2] = ["body", "response"];
/// The member that holds `abi.encode` of the row.
const ENCODED: &str = "response_hex";

pub(super) struct StatedRows<'a> {
    format: &'a LeafFormat,
    /// Without types, only a row that comes encoded can be hashed, and then by `format`'s encoding.
    has_types: bool,
    rows: Rows,
    /// Its `row` is the number of the proof that is being read.
    pub(super) checksums: Context,
}

impl<'a> StatedRows<'a> {
    pub(super) fn new(format: &'a LeafFormat, has_types: bool) -> Self {
        Self { format, has_types, rows: Rows::default(), checksums: Context::default() }
    }

    pub(super) fn count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn get(&self, row: usize) -> &[u8] {
        self.rows.get(row)
    }

    pub(super) fn leaves(&self) -> Vec<B256> {
        self.format.leaves(&self.rows)
    }

    /// Adds the row of a proof of one leaf, once for each form that it comes in.
    pub(super) fn add_all_forms(&mut self, stated: &mut ProofJson) -> Result<()> {
        let before = self.count();
        if (self.has_types || self.is_abi())
            && let Some(encoded) = stated.take_as::<String>(ENCODED)?
        {
            self.add_encoded(&encoded)?;
        }
        if !self.has_types {
            return Ok(());
        }

        if let Some(values) = stated.take("values") {
            self.add_values(values)?;
        }
        for name in STRUCTS {
            if let Some(value) = stated.take(name) {
                self.add_struct(name, value)?;
            }
        }
        if self.count() == before {
            // The columns may stand among the proof's own members.
            let cells = self.by_name(stated).ok_or_else(|| missing("values"))?;
            self.add(&cells?)?;
        }
        Ok(())
    }

    /// An array with one item for each column.
    pub(super) fn add_values(&mut self, values: &RawValue) -> Result<()> {
        self.add(&json_cells(values.get()).map_err(Error::Input)?)
    }

    /// The one struct of the types, or else all their columns. An object binds by name, never by place.
    fn add_struct(&mut self, name: &str, value: &RawValue) -> Result<()> {
        if self.is_one_struct() {
            return self.add(&[json_cell(value.get()).map_err(Error::Input)?]);
        }
        if !value.get().starts_with('{') {
            return self.add_values(value);
        }

        let mut members: ProofJson = parse(value, name)?;
        let names: Vec<String> = members.unread().map(|(name, _)| name.into()).collect();
        match self.by_name(&mut members) {
            Some(cells) if members.unread().next().is_none() && members.siblings.is_none() => self.add(&cells?),
            _ => Err(Error::Input(format!(
                "\"{name}\" has the members {names:?}, and the types are {}: name each type as its member is named, \
                 in the order of the Solidity struct",
                self.format.types()
            ))),
        }
    }

    /// `None` unless every type has a name, and the object has those members.
    fn by_name<'t>(&self, object: &mut ProofJson<'t>) -> Option<Result<Vec<Cell<'t>>>> {
        let values: Vec<&RawValue> =
            self.format.fields.iter().map(|field| object.take(field.name.as_ref()?)).collect::<Option<_>>()?;
        Some(values.into_iter().map(|value| json_cell(value.get()).map_err(Error::Input)).collect())
    }

    fn add_encoded(&mut self, text: &str) -> Result<()> {
        let refuse = |cause: &str| Err(Error::Input(format!("\"{ENCODED}\" {cause}")));
        let Ok(bytes) = hex::decode(text) else { return refuse("is not hex") };
        if !self.is_abi() {
            return refuse(&format!("is an abi.encode, but the leaves are {}", self.format.encoding()));
        }
        if self.has_types && !is_encoding_of(&self.format.fields, &bytes) {
            return refuse(&format!("is not the abi.encode of {}", self.format.types().canonical().join(",")));
        }
        if !self.has_types && bytes.len() == 64 {
            return refuse("is 64 bytes long, so it could be the children of an inner node: give --types");
        }
        self.rows.push(&bytes);
        Ok(())
    }

    fn add(&mut self, cells: &[Cell]) -> Result<()> {
        self.format.encode_cells(cells, &[], &mut self.checksums, &mut self.rows.bytes)?;
        self.rows.ends.push(self.rows.bytes.len());
        Ok(())
    }

    /// The leaf that a row would have as one struct rather than as columns, or the other way round, and how to get
    /// it. `None` where the two are the same.
    pub(super) fn other_reading(&self, row: usize) -> Option<(B256, &'static str)> {
        if !self.has_types || !self.is_abi() || !self.format.fields.iter().any(|field| field.ty.is_dynamic()) {
            return None;
        }
        let encoded = self.get(row);

        // A dynamic struct is encoded as its fields are, after a word with their offset.
        let (other, cure) = if self.is_one_struct() {
            (encoded[32..].to_vec(), "as columns: take the parentheses off the types")
        } else {
            ([&B256::with_last_byte(32)[..], encoded].concat(), "as one struct: put the types in parentheses")
        };
        Some((self.format.leaf_of_row(&other), cure))
    }

    fn is_abi(&self) -> bool {
        matches!(self.format.encoding(), LeafEncoding::Abi | LeafEncoding::AbiDouble)
    }

    fn is_one_struct(&self) -> bool {
        matches!(self.format.fields[..], [Field { ty: Type::Tuple(_), .. }])
    }
}

/// Whether a proof of one leaf keeps its row in the member of this name.
pub(super) fn is_single_row(name: &str) -> bool {
    STRUCTS.contains(&name) || name == ENCODED
}

//! From a row's cells to `abi.encode(fields)`, the form in which rows are kept, and from that to a leaf.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::B256;
use merkle_core::{LeafEncoding, keccak256};

use super::Rows;
use crate::{
    abi::{
        Cell, Context, Fault, Field, Refusal, Type, Types, Values, WordType, describe_value, json_cells, parse_value,
    },
    error::{Error, Result},
    hashing::hash_each,
    limits,
};

/// A row's types, and how its values become a leaf.
///
/// ```
/// use merkle_core::{LeafEncoding, keccak256};
/// use merkle_io::LeafFormat;
///
/// let format = LeafFormat::new("uint8,string".parse()?, LeafEncoding::Packed)?;
/// let values = format.parse_json(r#"["0x21", "hi"]"#)?;
/// assert_eq!(format.leaf(&values)?, keccak256("!hi"));
/// # Ok::<(), merkle_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LeafFormat {
    types: Types,
    encoding: LeafEncoding,
    /// The types, or one `bytes32` for a list of hashes.
    pub(crate) fields: Vec<Field>,
    /// Where each field starts in the encoding.
    heads: Vec<usize>,
    all_words: bool,
    tuple: DynSolType,
}

impl LeafFormat {
    /// Fails if the encoding cannot express the types. With no types, a row is one `bytes32`.
    pub fn new(mut types: Types, encoding: LeafEncoding) -> Result<Self> {
        let hash = Field { name: None, ty: Type::Word(WordType::Bytes(32)) };
        let fields = if types.0.is_empty() { vec![hash.clone()] } else { types.0.clone() };
        if encoding != LeafEncoding::Hash {
            types.0.clone_from(&fields);
        } else if fields.len() > 1 || fields[0].ty != hash.ty {
            return Err(Error::Options(format!("--leaf hash takes one bytes32 as it is, so it cannot encode {types}")));
        }
        if encoding == LeafEncoding::Word && !matches!(fields[..], [Field { ty: Type::Word(_), .. }]) {
            return Err(Error::Options(format!(
                "--leaf word takes one value that fills one word, such as an address, so it cannot encode {types}"
            )));
        }
        if let Some(field) = fields.iter().find(|field| is_packed(encoding) && !Self::can_pack(&field.ty)) {
            let ty = field.ty.describe(false);
            return Err(Error::Options(format!(
                "Solidity has no packed encoding of {ty}: use --leaf abi or abi-double"
            )));
        }
        let (mut heads, mut next) = (Vec::new(), 0usize);
        for field in &fields {
            heads.push(next);
            next = next.saturating_add(field.ty.head_bytes());
        }
        Ok(Self {
            heads,
            all_words: fields.iter().all(|field| matches!(field.ty, Type::Word(_))),
            tuple: Type::Tuple(fields.clone()).to_dyn(),
            types,
            encoding,
            fields,
        })
    }

    /// The types: none for a list of hashes.
    pub fn types(&self) -> &Types {
        &self.types
    }

    /// The leaf encoding.
    pub fn encoding(&self) -> LeafEncoding {
        self.encoding
    }

    /// Reads a JSON array with one value for each type, as strictly as a row of a list.
    pub fn parse_json(&self, row: &str) -> Result<Values> {
        let encoded = self.encode_alone(&json_cells(row).map_err(Error::Input)?, &[])?;
        self.decode(&encoded).ok_or_else(|| Error::Input("the values are too large to decode".into()))
    }

    /// The leaf of these values. Fails if they are of other types.
    pub fn leaf(&self, values: &Values) -> Result<B256> {
        let row = DynSolValue::Tuple(values.0.clone());
        if !self.tuple.matches(&row) {
            return Err(Error::Input(format!("the values {values} are not of the types {}", self.types)));
        }
        Ok(self.leaf_of_row(&row.abi_encode_params()))
    }

    pub(crate) fn has_values(&self) -> bool {
        !self.types.0.is_empty()
    }

    pub(crate) fn is_all_strings(&self) -> bool {
        self.fields.iter().all(|field| field.ty == Type::String)
    }

    /// Appends a row's encoding. `cell(i)` is the cell of field `i`, and an error names its field.
    pub(crate) fn encode<'c>(
        &self,
        cell: impl Fn(usize) -> &'c Cell<'c>,
        decimals: &[Option<u8>],
        context: &mut Context,
        out: &mut Vec<u8>,
    ) -> Result<(), (usize, Refusal)> {
        let mut values = Vec::new();
        for (i, field) in self.fields.iter().enumerate() {
            let (cell, decimals) = (cell(i), decimals.get(i).copied().flatten());
            if cell.text.len() > limits::CELL_BYTES {
                return Err((i, Fault::TooLong.of(&cell.text)));
            }
            context.field = i;
            let refused = |refusal| (i, refusal);
            match &field.ty {
                Type::Word(word) if self.all_words => word.encode(cell, decimals, context, out).map_err(refused)?,
                ty => values.push(parse_value(ty, cell, decimals, context).map_err(refused)?),
            }
        }
        if !self.all_words {
            out.extend(DynSolValue::Tuple(values).abi_encode_params());
        }
        Ok(())
    }

    /// As [`encode`](Self::encode), for a row that is not part of a list. Its checksums are left in `context`.
    pub(crate) fn encode_cells(
        &self,
        cells: &[Cell],
        decimals: &[Option<u8>],
        context: &mut Context,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if cells.len() != self.fields.len() {
            let types = Types(self.fields.clone());
            return Err(Error::Input(format!("found {} values, but the types are {types}", cells.len())));
        }
        let start = out.len();
        self.encode(|i| &cells[i], decimals, context, out).map_err(|(field, refusal)| {
            out.truncate(start);
            refusal.in_value(field)
        })
    }

    /// The same, with its checksums checked.
    pub(crate) fn encode_alone(&self, cells: &[Cell], decimals: &[Option<u8>]) -> Result<Vec<u8>> {
        let (mut context, mut encoded) = (Context::default(), Vec::new());
        self.encode_cells(cells, decimals, &mut context, &mut encoded)?;
        match context.wrong_checksums().next() {
            Some((address, refusal)) => Err(refusal.in_value(address.field)),
            None => Ok(encoded),
        }
    }

    pub(crate) fn decode(&self, encoded: &[u8]) -> Option<Values> {
        let Ok(DynSolValue::Tuple(values)) = self.tuple.abi_decode_params(encoded) else { return None };
        Some(Values(values))
    }

    /// The leaves of rows that [`encode`](Self::encode) wrote.
    pub(crate) fn leaves(&self, rows: &Rows) -> Vec<B256> {
        if !self.is_packed() {
            return hash_encoded(self.encoding, rows);
        }
        let mut packed = Rows::default();
        for row in rows.iter() {
            packed.push_with(|out| self.pack(row, out));
        }
        hash_encoded(self.encoding, &packed)
    }

    pub(crate) fn leaf_of_row(&self, row: &[u8]) -> B256 {
        let mut rows = Rows::default();
        rows.push(row);
        self.leaves(&rows)[0]
    }

    pub(crate) fn can_pack(ty: &Type) -> bool {
        !ty.is_nested() || matches!(ty, Type::Array(item, _) if matches!(**item, Type::Word(_)))
    }

    pub(crate) fn is_packed(&self) -> bool {
        is_packed(self.encoding)
    }

    /// Whether some values, which a prover may choose, make a leaf the single hash of 64 bytes, as an inner node is.
    pub(crate) fn can_look_like_node(&self) -> bool {
        let (dynamic, fixed): (Vec<&Type>, Vec<&Type>) =
            self.fields.iter().map(|field| &field.ty).partition(|ty| ty.is_dynamic());
        let bytes = fixed.into_iter().map(|ty| match ty {
            Type::Word(word) if self.encoding == LeafEncoding::Packed => word.packed().len(),
            ty => ty.head_bytes(),
        });
        let Some(missing) = 64usize.checked_sub(bytes.fold(0, usize::saturating_add)) else { return false };
        match self.encoding {
            LeafEncoding::Abi => missing == 0 && dynamic.is_empty(),
            // An array grows by whole words, and bytes and strings by any length.
            LeafEncoding::Packed => missing == 0 || dynamic.iter().any(|ty| !ty.is_nested() || missing % 32 == 0),
            LeafEncoding::Word => matches!(self.fields[0].ty, Type::Word(word) if word.packed().len() > 20),
            _ => false,
        }
    }

    pub(super) fn pack(&self, row: &[u8], out: &mut Vec<u8>) {
        for (field, &head) in self.fields.iter().zip(&self.heads) {
            out.extend_from_slice(packed_part(&field.ty, row, head));
        }
    }

    /// The field that rows are found by: the first `address` or `bytes20`, else the first.
    pub(crate) fn key_field(&self) -> usize {
        self.fields.iter().position(|field| field.ty.is_account()).unwrap_or(0)
    }

    /// 32 bytes that stand for one field of an encoded row: see [`key_of`]. Zero if the row is malformed.
    #[inline(always)]
    pub(crate) fn key(&self, field: usize, row: &[u8]) -> B256 {
        if !matches!(self.fields[field].ty, Type::Word(_)) {
            return self.decoded_key(field, row);
        }
        row.get(self.heads[field]..).and_then(<[u8]>::first_chunk).map_or(B256::ZERO, B256::from)
    }

    #[cold]
    fn decoded_key(&self, field: usize, row: &[u8]) -> B256 {
        self.decode(row).map_or(B256::ZERO, |values| key_of(&values.0[field]))
    }

    /// 32 bytes that stand for several fields together.
    pub(crate) fn joint_key(&self, fields: &[usize], row: &[u8]) -> B256 {
        match *fields {
            [field] => self.key(field, row),
            _ => keccak256(fields.iter().flat_map(|&field| self.key(field, row).0).collect::<Vec<u8>>()),
        }
    }

    /// Overwrites a field that fills one word.
    pub(crate) fn set_word(&self, field: usize, row: &mut [u8], word: B256) {
        row[self.heads[field]..][..32].copy_from_slice(word.as_slice());
    }

    /// Some fields of a row as a person would write them.
    pub(crate) fn describe(&self, fields: &[usize], row: &[u8]) -> String {
        let Some(values) = self.decode(row) else { return String::new() };
        let describe = |&field: &usize| match self.fields[field].ty {
            Type::Word(_) => describe_value(&values.0[field]).replace('"', ""),
            _ => describe_value(&values.0[field]),
        };
        fields.iter().map(describe).collect::<Vec<_>>().join(" ")
    }
}

pub(crate) fn is_packed(encoding: LeafEncoding) -> bool {
    matches!(encoding, LeafEncoding::Packed | LeafEncoding::PackedDouble)
}

/// The leaves of rows that are already encoded, or packed if the encoding packs.
pub(crate) fn hash_encoded(encoding: LeafEncoding, rows: &Rows) -> Vec<B256> {
    match encoding {
        LeafEncoding::Hash | LeafEncoding::Word => rows.iter().map(B256::from_slice).collect(),
        LeafEncoding::AbiDouble | LeafEncoding::PackedDouble => hash_each(&hash_each(rows.iter())),
        _ => hash_each(rows.iter()),
    }
}

/// `abi.encodePacked` of the field whose head is at `head`, cut out of its row's `abi.encode`. Items of arrays keep
/// their padding, as in Solidity.
pub(crate) fn packed_part<'a>(ty: &Type, row: &'a [u8], head: usize) -> &'a [u8] {
    let number = |at: usize| row[at + 24..at + 32].iter().fold(0, |number, &byte| number << 8 | usize::from(byte));
    let tail = |item_bytes: usize| &row[number(head) + 32..][..number(number(head)) * item_bytes];
    match ty {
        Type::Word(word) => &row[head..][word.packed()],
        Type::Bytes | Type::String => tail(1),
        Type::Array(_, None) => tail(32),
        fixed => &row[head..][..fixed.head_bytes()],
    }
}

/// A value's ABI word, or the hash of its encoding if it has no single word.
pub(crate) fn key_of(value: &DynSolValue) -> B256 {
    value.as_word().unwrap_or_else(|| keccak256(value.abi_encode()))
}

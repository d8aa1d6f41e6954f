//! Lists of ABI types. Unlike alloy's, they keep the names of fields, which JSON objects are matched by.

use std::{fmt, str::FromStr};

use alloy_dyn_abi::DynSolType;

use super::WordType;
use crate::{error::Error, limits};

/// The ABI type of each column. The default has none, which is a list of ready-made hashes.
///
/// ```
/// let types: merkle_io::Types = "address account, tuple(uint id, bool done)[]".parse()?;
/// assert_eq!(types.canonical(), ["address", "(uint256,bool)[]"]);
/// # Ok::<(), merkle_io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Types(pub(crate) Vec<Field>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: Option<String>,
    pub(crate) ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Word(WordType),
    Bytes,
    String,
    /// With its length, if that is fixed.
    Array(Box<Type>, Option<usize>),
    Tuple(Vec<Field>),
}

impl Types {
    /// Each type as it stands in a function's signature.
    pub fn canonical(&self) -> Vec<String> {
        self.0.iter().map(|field| field.ty.describe(false)).collect()
    }
}

impl Type {
    pub(crate) fn is_dynamic(&self) -> bool {
        match self {
            Self::Word(_) => false,
            Self::Bytes | Self::String | Self::Array(_, None) => true,
            Self::Array(item, Some(_)) => item.is_dynamic(),
            Self::Tuple(fields) => fields.iter().any(|field| field.ty.is_dynamic()),
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        matches!(self, Self::Word(WordType::Uint(_) | WordType::Int(_)))
    }

    /// An `address`, or the `bytes20` that Flare writes one as.
    pub(crate) fn is_account(&self) -> bool {
        matches!(self, Self::Word(WordType::Address | WordType::Bytes(20)))
    }

    /// The type of an array's items, however deep.
    pub(crate) fn innermost(&self) -> &Self {
        if let Self::Array(item, _) = self { item.innermost() } else { self }
    }

    pub(crate) fn is_nested(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Tuple(_))
    }

    /// The bytes that it takes in the fixed part of an encoding.
    pub(crate) fn head_bytes(&self) -> usize {
        match self {
            _ if self.is_dynamic() => 32,
            Self::Array(item, Some(length)) => item.head_bytes().saturating_mul(*length),
            Self::Tuple(fields) => fields.iter().map(|field| field.ty.head_bytes()).fold(0, usize::saturating_add),
            _ => 32,
        }
    }

    pub(crate) fn to_dyn(&self) -> DynSolType {
        match self {
            Self::Word(word) => word.to_dyn(),
            Self::Bytes => DynSolType::Bytes,
            Self::String => DynSolType::String,
            Self::Array(item, None) => DynSolType::Array(item.to_dyn().into()),
            Self::Array(item, Some(length)) => DynSolType::FixedArray(item.to_dyn().into(), *length),
            Self::Tuple(fields) => DynSolType::Tuple(fields.iter().map(|field| field.ty.to_dyn()).collect()),
        }
    }

    fn nesting(&self) -> usize {
        match self {
            Self::Array(item, _) => 1 + item.nesting(),
            Self::Tuple(fields) => 1 + fields.iter().map(|field| field.ty.nesting()).fold(0, usize::max),
            _ => 0,
        }
    }

    pub(crate) fn describe(&self, with_names: bool) -> String {
        match self {
            Self::Array(item, None) => format!("{}[]", item.describe(with_names)),
            Self::Array(item, Some(length)) => format!("{}[{length}]", item.describe(with_names)),
            Self::Tuple(fields) => format!("({})", describe_fields(fields, with_names)),
            _ => self.to_dyn().to_string(),
        }
    }
}

fn describe_fields(fields: &[Field], with_names: bool) -> String {
    let describe = |field: &Field| match &field.name {
        Some(name) if with_names => format!("{} {name}", field.ty.describe(with_names)),
        _ => field.ty.describe(with_names),
    };
    fields.iter().map(describe).collect::<Vec<_>>().join(",")
}

impl fmt::Display for Types {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe_fields(&self.0, true))
    }
}

impl FromStr for Types {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut parser = Parser(text);
        let fields = parser.fields(0).and_then(|fields| parser.expect_end().map(|()| fields));
        fields.map(Self).map_err(Error::Options)
    }
}

/// The text that is still to read.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn eat(&mut self, mark: char) -> bool {
        let Some(rest) = self.0.trim_start().strip_prefix(mark) else { return false };
        self.0 = rest;
        true
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    fn unexpected(&self, expected: &str) -> String {
        format!("expected {expected} in the types, but found {}", crate::error::quoted(self.0.as_bytes()))
    }

    fn expect(&mut self, mark: char) -> Result<(), String> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    fn expect_end(&self) -> Result<(), String> {
        if self.0.trim().is_empty() { Ok(()) } else { Err(self.unexpected("a comma")) }
    }

    fn fields(&mut self, depth: usize) -> Result<Vec<Field>, String> {
        let mut fields = Vec::new();
        loop {
            let ty = self.ty(depth)?;
            let name = self.word();
            // JSON objects often have a member of this name, which a tuple must then have too.
            if elementary(name).is_some() && !(name == "address" && depth > 0) {
                return Err(format!("expected a comma before `{name}` in the types"));
            }
            fields.push(Field { name: Some(name.to_owned()).filter(|name| !name.is_empty()), ty });
            if !self.eat(',') {
                return Ok(fields);
            }
        }
    }

    fn ty(&mut self, depth: usize) -> Result<Type, String> {
        let too_deep = || format!("the types nest deeper than the limit of {}", limits::NESTING);
        let mut ty = match self.word() {
            "" | "tuple" if self.eat('(') => {
                let fields = if depth < limits::NESTING { self.fields(depth + 1) } else { Err(too_deep()) }?;
                self.expect(')')?;
                Type::Tuple(fields)
            }
            "" => return Err(self.unexpected("a type, such as address or uint256,")),
            name => {
                elementary(name).ok_or_else(|| format!("`{name}` is not an ABI type, such as address or uint256"))?
            }
        };
        while self.eat('[') {
            let length = match self.word() {
                "" => None,
                digits => {
                    // Each item takes at least two bytes of a cell.
                    let length = digits.parse().ok().filter(|length| (1..=limits::CELL_BYTES / 2).contains(length));
                    Some(length.ok_or_else(|| format!("`{digits}` is not the length of an array that fits a cell"))?)
                }
            };
            self.expect(']')?;
            ty = Type::Array(ty.into(), length);
            if depth + ty.nesting() > limits::NESTING {
                return Err(too_deep());
            }
        }
        Ok(ty)
    }
}

fn elementary(name: &str) -> Option<Type> {
    Some(match DynSolType::parse(name).ok()? {
        DynSolType::Address => Type::Word(WordType::Address),
        DynSolType::Bool => Type::Word(WordType::Bool),
        DynSolType::Uint(bits) => Type::Word(WordType::Uint(bits)),
        DynSolType::Int(bits) => Type::Word(WordType::Int(bits)),
        DynSolType::FixedBytes(length) => Type::Word(WordType::Bytes(length)),
        // An address and a selector, which the ABI encodes as bytes24.
        DynSolType::Function => Type::Word(WordType::Bytes(24)),
        DynSolType::Bytes => Type::Bytes,
        DynSolType::String => Type::String,
        _ => return None,
    })
}

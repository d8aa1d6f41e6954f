//! How a list's rows become a root. The search finds one, and flags and the leaf's expression are printed from it.

use merkle_core::{LeafEncoding, Scheme};

use super::{
    options::{ListOptions, ReadOptions},
    source::Source,
};
use crate::abi::{Field, Style, Type, Types, WordType};

#[derive(Clone, PartialEq)]
pub(crate) struct Recipe {
    /// `None` while only the leaf is known.
    pub(crate) scheme: Option<Scheme>,
    /// The columns that the rows are put in order by, as `--sort-by` takes them.
    pub(crate) sort_by: Vec<String>,
    pub(crate) leaf: LeafEncoding,
    pub(crate) fields: Vec<LeafField>,
    /// Whether a reader takes these columns without being told.
    pub(crate) has_default_columns: bool,
    /// The address that `@rank` goes by, if not the first.
    pub(crate) ranked_column: Option<usize>,
    /// Where the rows are, if that has to be said.
    pub(crate) rows: Option<String>,
    /// Whether the first row is a header, if that has to be said.
    pub(crate) has_header: Option<bool>,
    pub(crate) style: Style,
}

#[derive(Clone, PartialEq)]
pub(crate) struct LeafField {
    pub(crate) field: Field,
    pub(crate) source: Source,
    /// The source as `--columns` takes it.
    pub(crate) item: String,
    /// The power of ten that it is multiplied by.
    pub(crate) decimals: Option<u8>,
}

impl Recipe {
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> + Clone {
        self.fields.iter().map(|field| &field.source)
    }

    /// Every column that goes into the leaf.
    pub(crate) fn columns(&self) -> Vec<usize> {
        self.sources().flat_map(Source::columns).copied().collect()
    }

    /// The items of `--columns`.
    pub(crate) fn items(&self) -> Vec<String> {
        let items = |field: &LeafField| match field.source {
            Source::Members(_) => field.item.split(',').map(String::from).collect(),
            _ => vec![field.item.clone()],
        };
        self.fields.iter().flat_map(items).collect()
    }

    pub(crate) fn types(&self) -> Types {
        Types(self.fields.iter().map(|field| field.field.clone()).collect())
    }

    /// The options that read a list in this way. What does not change the root is as `given` has it.
    pub(crate) fn options(&self, given: &ListOptions) -> ListOptions {
        let scale = |field: &LeafField| Some(format!("{}={}", field.item, field.decimals?));
        let read = ReadOptions {
            header: self.has_header == Some(true),
            no_header: self.has_header == Some(false),
            rows: self.rows.clone(),
            columns: if self.has_default_columns { Vec::new() } else { self.items() },
            decimals: self.fields.iter().filter_map(scale).collect(),
            decimal_mark: self.style.mark,
            exponents: self.style.reads_exponents,
            lenient: self.style.is_lenient,
            verbatim: self.style.is_verbatim,
            sort_by: self.sort_by.clone(),
            ..given.read.clone()
        };
        let is_hash = matches!(&self.fields[..], [only] if only.field.ty == Type::Word(WordType::Bytes(32)));
        ListOptions {
            scheme: self.scheme.map(named),
            order: self.scheme.map(Scheme::order),
            depth: self.scheme.and_then(Scheme::depth),
            padding: self.scheme.and_then(Scheme::padding),
            types: if is_hash { None } else { Some(self.types()) },
            leaf: Some(self.leaf),
            key: given.key.clone(),
            read,
        }
    }

    /// All that changes the root, as flags for a shell.
    pub(crate) fn flags(&self) -> String {
        self.options(&ListOptions::default()).flags()
    }

    /// The leaf in Solidity, with each field under its column's name.
    pub(crate) fn expression(&self) -> String {
        let fields = self.fields.iter().map(LeafField::describe).collect::<Vec<_>>().join(", ");
        match self.leaf {
            LeafEncoding::Abi => format!("keccak256(abi.encode({fields}))"),
            LeafEncoding::AbiDouble => format!("keccak256(bytes.concat(keccak256(abi.encode({fields}))))"),
            LeafEncoding::Packed => format!("keccak256(abi.encodePacked({fields}))"),
            LeafEncoding::PackedDouble => format!("keccak256(bytes.concat(keccak256(abi.encodePacked({fields}))))"),
            LeafEncoding::Word => format!("bytes32(abi.encode({fields}))"),
            _ => fields,
        }
    }
}

impl LeafField {
    fn describe(&self) -> String {
        // A file chooses its columns' names, and one must not pass for a part of the expression.
        let name = |item: &str| match item.parse::<usize>() {
            Ok(number) => self.field.name.clone().filter(|_| item == self.item).unwrap_or(format!("column{number}")),
            _ if item.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c)) => item.into(),
            _ => format!("{item:?}"),
        };
        let joined = |mark, spaced| self.item.split(mark).map(name).collect::<Vec<_>>().join(spaced);
        let value = match &self.source {
            Source::Column(_) => name(&self.item),
            Source::Row | Source::Rank => self.source.item(),
            Source::Constant(value) => value.escape_debug().to_string(),
            Source::Sum(_) => format!("({})", joined('+', " + ")),
            Source::Members(_) => format!("({})", joined(',', ", ")),
        };
        let scale = self.decimals.map_or(String::new(), |decimals| format!(" × 10^{decimals}"));
        format!("{} {value}{scale}", self.field.ty.describe(false))
    }
}

/// The scheme as its name alone gives it.
pub(crate) fn named(scheme: Scheme) -> Scheme {
    scheme.name().parse().expect("a scheme's name is known")
}

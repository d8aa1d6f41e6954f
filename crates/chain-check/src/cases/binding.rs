//! Decides what each parameter of the user's function takes. docs/chain-check.md gives the rules.

use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::{Function, Param};
use alloy_primitives::{B256, U256};
use anyhow::{Context, Result, bail, ensure};

use crate::cases::{
    row::{Columns, same_name},
    value::converts,
};

/// Where a value comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Literal(DynSolValue),
    Column(usize),
    Proof,
    Leaf,
    Index,
}

/// A parameter, or a member of a struct, that takes one value.
pub(crate) struct Slot {
    /// Such as `claims.body.amount`. What has no name goes by its number from 1.
    pub(crate) path: String,
    pub(crate) ty: DynSolType,
    pub(crate) source: Source,
}

/// How slots make up a parameter.
pub(crate) enum Shape {
    Slot(usize),
    Struct(Vec<Shape>),
    ArrayOfOne(Box<Shape>),
}

pub(crate) struct Binding {
    pub(crate) parameters: Shape,
    pub(crate) slots: Vec<Slot>,
}

/// What there is to bind to.
pub(crate) struct Offer<'a> {
    pub(crate) columns: &'a Columns,
    /// Each is `NAME=VALUE`.
    pub(crate) args: &'a [String],
    /// The columns that `--from` and `--value` use, which no parameter need take.
    pub(crate) spare_columns: &'a [usize],
    pub(crate) root: B256,
    pub(crate) leaf_count: u64,
}

struct OpenSlot {
    path: String,
    ty: DynSolType,
    source: Option<Source>,
}

struct Binder<'a> {
    offer: &'a Offer<'a>,
    slots: Vec<OpenSlot>,
    unused_args: Vec<&'a String>,
}

pub(crate) fn bind(function: &Function, offer: &Offer) -> Result<Binding> {
    let mut binder = Binder { offer, slots: Vec::new(), unused_args: offer.args.iter().collect() };
    let parameters = binder.by_name(&function.inputs, "")?;
    if let Some(arg) = binder.unused_args.first() {
        let paths: Vec<_> = binder.slots.iter().map(|slot| slot.path.as_str()).collect();
        bail!("--arg {arg} is not NAME=VALUE for a parameter that is left; they are {}", paths.join(", "));
    }
    binder.lone_proof();
    binder.by_place();

    let (mut slots, mut unbound) = (Vec::new(), Vec::new());
    for OpenSlot { path, ty, source } in binder.slots {
        match source {
            Some(source) => slots.push(Slot { path, ty, source }),
            None => unbound.push(format!("{ty} {path}")),
        }
    }
    ensure!(
        unbound.is_empty(),
        "nothing is bound to {}. Give each --arg NAME=VALUE, where VALUE is a literal, @proof, @leaf, @index, \
         @leafCount, @root, or a column: {}. If the contract hashes an index that the list lacks, \
         --columns @row or @rank adds one",
        unbound.join(", "),
        offer.columns.describe()
    );
    ensure!(
        slots.iter().any(|slot| slot.source == Source::Proof),
        "no parameter takes the proof: give --arg NAME=@proof"
    );
    Ok(Binding { parameters, slots })
}

impl<'a> Binder<'a> {
    fn by_name(&mut self, params: &[Param], prefix: &str) -> Result<Shape> {
        let mut shapes = Vec::new();
        for (number, param) in (1..).zip(params) {
            let name = if param.name.is_empty() { number.to_string() } else { param.name.clone() };
            shapes.push(self.parameter(param, format!("{prefix}{name}"))?);
        }
        Ok(Shape::Struct(shapes))
    }

    fn parameter(&mut self, param: &Param, path: String) -> Result<Shape> {
        let columns = self.offer.columns;
        let ty: DynSolType = param.resolve().with_context(|| format!("{path} has no ABI type"))?;
        let is_struct = matches!(param.ty.as_str(), "tuple" | "tuple[]");

        let source = match self.take_arg(&path, &param.name) {
            Some(value) => Some(self.source(value, &ty).with_context(|| format!("--arg {path}={value}"))?),
            // A struct is taken apart, unless a column holds it whole.
            None if is_struct && !columns.types.contains(&ty) => {
                let members = self.by_name(&param.components, &format!("{path}."))?;
                return Ok(if param.ty == "tuple" { members } else { Shape::ArrayOfOne(members.into()) });
            }
            None => columns.named(&param.name)?.map(Source::Column),
        };

        let Some(source) = source else { return Ok(self.add_slot(path, ty, None)) };
        let given = self.type_of(&source, &ty);
        let shape = self.place(&path, &ty, source, &given);
        shape.with_context(|| format!("{path} is a {ty}, so it cannot take a {given}: see --arg"))
    }

    /// Gives `source` to a parameter that can take it whole, or else as an array of one.
    fn place(&mut self, path: &str, ty: &DynSolType, source: Source, given: &DynSolType) -> Option<Shape> {
        if converts(given, ty) || (source == Source::Proof && *ty == DynSolType::Bytes) {
            return Some(self.add_slot(path.to_owned(), ty.clone(), Some(source)));
        }
        let DynSolType::Array(item) = ty else { return None };
        Some(Shape::ArrayOfOne(self.place(path, item, source, given)?.into()))
    }

    fn add_slot(&mut self, path: String, ty: DynSolType, source: Option<Source>) -> Shape {
        self.slots.push(OpenSlot { path, ty, source });
        Shape::Slot(self.slots.len() - 1)
    }

    /// The value of the `--arg` with this path, or else with this name.
    fn take_arg(&mut self, path: &str, name: &str) -> Option<&'a str> {
        for wanted in [path, name] {
            for arg in self.offer.args {
                if let Some((given, value)) = arg.split_once('=')
                    && same_name(given, wanted)
                {
                    self.unused_args.retain(|&unused| unused != arg);
                    return Some(value);
                }
            }
        }
        None
    }

    fn source(&self, value: &str, ty: &DynSolType) -> Result<Source> {
        let Offer { columns, root, leaf_count, .. } = *self.offer;
        let Some(word) = value.strip_prefix('@') else {
            return Ok(Source::Literal(literal(value, ty).with_context(|| format!("that is no {ty}"))?));
        };
        if let Some(column) = columns.named(word)? {
            return Ok(Source::Column(column));
        }
        Ok(match word {
            "proof" => Source::Proof,
            "leaf" => Source::Leaf,
            "index" => Source::Index,
            "leafCount" => Source::Literal(U256::from(leaf_count).into()),
            "root" => Source::Literal(DynSolValue::FixedBytes(root, 32)),
            _ => Source::Column(columns.find(word)?),
        })
    }

    fn type_of(&self, source: &Source, wanted: &DynSolType) -> DynSolType {
        match source {
            // An empty array has no type of its own.
            Source::Literal(value) => value.as_type().unwrap_or_else(|| wanted.clone()),
            Source::Column(column) => self.offer.columns.types[*column].clone(),
            Source::Proof => proof_type(),
            Source::Leaf => DynSolType::FixedBytes(32),
            Source::Index => DynSolType::Uint(256),
        }
    }

    /// The only open `bytes32[]` takes the proof.
    fn lone_proof(&mut self) {
        if self.takes(&Source::Proof) {
            return;
        }
        let mut candidates = self.slots.iter_mut().filter(|slot| slot.source.is_none() && slot.ty == proof_type());
        if let (Some(slot), None) = (candidates.next(), candidates.next()) {
            slot.source = Some(Source::Proof);
        }
    }

    /// The open slots take the columns that are left, or those that are not spare, if the types are the same.
    fn by_place(&mut self) {
        let Offer { columns, spare_columns, .. } = *self.offer;
        let left: Vec<_> = (0..columns.types.len()).filter(|&column| !self.takes(&Source::Column(column))).collect();
        let without = |spare: &[usize]| left.iter().copied().filter(|column| !spare.contains(column)).collect();
        let mut choices: Vec<Vec<usize>> = vec![left.clone()];
        choices.extend(spare_columns.chunks(1).chain([spare_columns]).map(without));

        let mut open: Vec<_> = self.slots.iter_mut().filter(|slot| slot.source.is_none()).collect();
        for candidates in choices {
            let offered = candidates.iter().map(|&column| &columns.types[column]);
            let wanted = open.iter().map(|slot| &slot.ty);
            if offered.eq(wanted) {
                for (slot, column) in open.iter_mut().zip(candidates) {
                    slot.source = Some(Source::Column(column));
                }
                return;
            }
        }
    }

    fn takes(&self, source: &Source) -> bool {
        self.slots.iter().any(|slot| slot.source.as_ref() == Some(source))
    }
}

/// `text` as a value of this type, or else as one item of it.
fn literal(text: &str, ty: &DynSolType) -> Option<DynSolValue> {
    match (ty.coerce_str(text), ty) {
        (Ok(value), _) => Some(value),
        (Err(_), DynSolType::Array(item)) => Some(DynSolValue::Array(vec![literal(text, item)?])),
        (Err(_), _) => None,
    }
}

fn proof_type() -> DynSolType {
    DynSolType::Array(DynSolType::FixedBytes(32).into())
}

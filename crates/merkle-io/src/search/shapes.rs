//! Every tree that leaves can make: each scheme, order, padding and depth.

use std::{borrow::Cow, cell::OnceCell};

use alloy_primitives::B256;
use merkle_core::{Layout, Order, Scheme, keccak256};
use rayon::prelude::*;

use super::{Kind, Subject, evidence::climb};
use crate::{
    detect::Sheet,
    error::{Error, Result},
    read::{ListOptions, named, sort_key},
};

/// What the commonest trees cost, then the common ones, then the rest.
pub(super) const SHAPE_COSTS: [u32; 3] = [0, 2, 4];
const DEEPEST: u32 = 64;

#[derive(Clone)]
pub(super) struct Shape {
    pub(super) scheme: Scheme,
    /// Which of the row orders, if not the file's.
    pub(super) row_order: Option<usize>,
    pub(super) cost: u32,
    /// If it may be padded deeper: the padding on each level.
    deeper: Vec<B256>,
}

/// The rows as `--sort-by` puts them.
struct RowOrder {
    columns: Vec<usize>,
    rows: OnceCell<Option<Vec<usize>>>,
}

pub(super) struct Shapes<'s> {
    subject: &'s Subject<'s>,
    /// In the order of `Scheme::ALL`.
    pub(super) all: Vec<Shape>,
    row_orders: Vec<RowOrder>,
}

impl<'s> Shapes<'s> {
    /// What `given` says is taken as known.
    pub(super) fn new(subject: &'s Subject<'s>, given: &ListOptions) -> Result<Self> {
        let mut sort_by = Vec::new();
        for item in &given.read.sort_by {
            sort_by.extend(subject.sheet.locate("--sort-by", item)?.column());
        }
        let (given_order, row_orders) = if sort_by.is_empty() {
            let order = |columns| RowOrder { columns, rows: OnceCell::new() };
            (None, likely_orders(subject).into_iter().map(order).collect())
        } else {
            let refusal = "--sort-by takes columns that hold a number or an address in every row";
            let rows = sorted_rows(&subject.sheet, &sort_by).ok_or_else(|| Error::Options(refusal.into()))?;
            (Some(0), vec![RowOrder { columns: sort_by, rows: Some(rows).filter(|rows| !rows.is_sorted()).into() }])
        };

        let mut all = Vec::new();
        for scheme in schemes(given) {
            let shape = Shape { scheme, row_order: given_order, cost: cost(scheme), deeper: deeper(scheme) };
            if given_order.is_none() && scheme.order() == Order::Input && shape.cost < SHAPE_COSTS[2] {
                let sorted = |order| Shape { row_order: Some(order), cost: SHAPE_COSTS[2], ..shape.clone() };
                all.extend((0..row_orders.len()).map(sorted));
            }
            all.push(shape);
        }
        all.sort_by_key(|shape| shape.row_order.is_some());
        let least = all.iter().map(|shape| shape.cost).min().unwrap_or(0);
        for shape in &mut all {
            shape.cost -= least;
        }

        Ok(Self { subject, all, row_orders })
    }

    /// The rows in a shape's order. `None` if that is the file's, or cannot be had.
    pub(super) fn rows(&self, shape: &Shape) -> Option<&[usize]> {
        let RowOrder { columns, rows } = &self.row_orders[shape.row_order?];
        rows.get_or_init(|| sorted_rows(&self.subject.sheet, columns).filter(|rows| !rows.is_sorted())).as_deref()
    }

    /// The items of `--sort-by` for a shape.
    pub(super) fn sort_by(&self, shape: &Shape) -> Vec<String> {
        let columns = shape.row_order.map_or(&[][..], |order| &self.row_orders[order].columns);
        columns.iter().map(|&column| self.subject.sheet.columns[column].item.clone()).collect()
    }

    /// The leaves in a shape's order. `None` if the shape is not worth trying. They are numbered if they hold `@row`.
    pub(super) fn arrange<'l>(&self, shape: &Shape, leaves: &'l [B256], is_numbered: bool) -> Option<Cow<'l, [B256]>> {
        match self.rows(shape) {
            // `@row` counts after the sort, so these are not the leaves that it would give.
            Some(_) if is_numbered => None,
            Some(rows) => Some(rows.iter().map(|&row| leaves[row]).collect()),
            None if shape.row_order.is_some() && self.all[0].row_order.is_none() => None,
            None => Some(leaves.into()),
        }
    }
}

impl Shape {
    /// The scheme, at the depth that it takes, if it gives one of `roots`; and that root.
    pub(super) fn reaches(&self, leaves: &[B256], roots: &[B256]) -> Option<(Scheme, B256)> {
        let mut root = self.scheme.root(leaves).ok()?;
        if roots.contains(&root) {
            return Some((self.scheme, root));
        }
        let least = Layout::new(self.scheme, leaves.len() as u64).ok()?.depth();
        for (depth, padding) in (1..).zip(&self.deeper).skip(least as usize) {
            root = if self.scheme.binds_index() {
                keccak256([root.0, padding.0].as_flattened())
            } else {
                climb(root, padding)
            };
            if roots.contains(&root) {
                return Some((self.scheme.with_depth(depth).ok()?, root));
            }
        }
        None
    }

    /// About how many batched hashes [`reaches`](Self::reaches) takes as long as.
    pub(super) fn work(&self, leaf_count: usize) -> u64 {
        let sorting = if self.scheme.order() == Order::Sorted { leaf_count / 2 } else { 0 };
        (leaf_count + sorting + 64 + 12 * self.deeper.len()) as u64
    }
}

/// `None` unless these columns hold a number or an address in every row.
fn sorted_rows(sheet: &Sheet, columns: &[usize]) -> Option<Vec<usize>> {
    let key = |row| sheet.cells(row, columns).iter().map(|cell| sort_key(cell).ok()).collect::<Option<Vec<_>>>();
    let keys = (0..sheet.len()).into_par_iter().map(key).collect::<Option<Vec<_>>>()?;
    let mut rows: Vec<usize> = (0..keys.len()).collect();
    rows.par_sort_by_key(|&row| &keys[row]);
    Some(rows)
}

/// The columns that rows are often sorted by: an index, an address, or both of two addresses.
fn likely_orders(subject: &Subject) -> Vec<Vec<usize>> {
    let sortable: Vec<usize> =
        subject.fields().filter(|&column| subject.kinds[column] <= Kind::Address).take(4).collect();
    let mut orders: Vec<Vec<usize>> = sortable.iter().map(|&column| vec![column]).collect();

    let addresses: Vec<usize> = sortable.into_iter().filter(|&column| subject.kinds[column] == Kind::Address).collect();
    if let [a, b] = addresses[..] {
        orders.extend([vec![a, b], vec![b, a]]);
    }
    orders
}

/// After zero: Hop's, zkSync's and Safe's.
pub(crate) fn known_paddings() -> Vec<B256> {
    vec![B256::ZERO, keccak256([0; 32]), keccak256([0; 88]), keccak256([])]
}

fn schemes(given: &ListOptions) -> Vec<Scheme> {
    let other_order = |scheme: &Scheme| {
        scheme.with_order(if scheme.order() == Order::Input { Order::Sorted } else { Order::Input }).ok()
    };
    let mut plain: Vec<Scheme> =
        Scheme::ALL.iter().copied().chain(Scheme::ALL.iter().filter_map(other_order)).collect();
    plain.retain(|scheme| given.scheme.is_none_or(|given| given.name() == scheme.name()));
    plain.retain(|scheme| given.order.is_none_or(|order| order == scheme.order()));

    let mut schemes = Vec::new();
    for padding in given.padding.map_or_else(known_paddings, |padding| vec![padding]) {
        schemes.extend(plain.iter().filter_map(|&scheme| padded(scheme, padding, given.depth)));
    }
    schemes
}

/// `None` if the scheme takes no such padding or depth.
fn padded(mut scheme: Scheme, padding: B256, depth: Option<u32>) -> Option<Scheme> {
    if !padding.is_zero() {
        scheme = scheme.with_padding(padding).ok()?;
    }
    if let Some(depth) = depth {
        scheme = scheme.with_depth(depth).ok()?;
    }
    Some(scheme)
}

fn cost(scheme: Scheme) -> u32 {
    let is_usual_order = named(scheme).order() == scheme.order();
    SHAPE_COSTS[match (scheme.name(), is_usual_order) {
        _ if scheme.padding().is_some() => 2,
        ("uniswap" | "sorted-pairs" | "openzeppelin", true) => 0,
        ("positional" | "padded" | "flare" | "murky" | "sorted-padded", true)
        | ("sorted-pairs" | "openzeppelin", false) => 1,
        _ => 2,
    }]
}

fn deeper(scheme: Scheme) -> Vec<B256> {
    if scheme.depth().is_some() || scheme.with_depth(0).is_err() {
        return Vec::new();
    }
    let above = |node: &B256| Some(keccak256([node.0, node.0].as_flattened()));
    std::iter::successors(Some(scheme.padding().unwrap_or_default()), above).take(DEEPEST as usize).collect()
}

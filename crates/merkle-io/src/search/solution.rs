//! A whole recipe: a candidate's leaves, and the tree that they make.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Scheme, Tree};

use super::{
    Subject,
    candidate::{Candidate, Read, is_opaque},
    evidence::implied_root,
    fit::{Fit, Fitting},
    shapes::{Shape, Shapes},
};
use crate::{
    abi::Type,
    error::Result,
    read::{ListOptions, Recipe, Source},
    row::keys::repeats,
};

/// A subject's rows, read under a recipe.
pub(crate) struct Solution {
    pub(crate) subject: usize,
    /// Unless the solution `is_exact`, its scheme is only the likeliest.
    pub(crate) recipe: Recipe,
    /// The recipe's.
    pub(crate) scheme: Scheme,
    /// Whether its leaf is the one that the file's format declares.
    pub(crate) is_declared: bool,
    /// Whether the leaf is only a hash or bytes that the row stores, beside values that it may or may not stand for.
    pub(crate) is_opaque: bool,
    pub(crate) read: Read,
    /// The rows in the order that the tree takes them, if not the file's.
    pub(crate) row_order: Option<Vec<usize>>,
    /// The rows that have no leaf of their own, as the scheme drops one that an earlier row has. In order.
    pub(crate) dropped_rows: Vec<usize>,
    /// The rows that nobody can claim, each with the reason. Only [`solve_as_written`](super::solve_as_written) finds any.
    pub(crate) locked: Vec<(usize, String)>,
    /// What the recipe gives.
    pub(crate) root: B256,
    /// The root that the file states, or that its proofs lead to, or that was asked for.
    pub(crate) stated_root: B256,
}

impl Solution {
    /// `number` is the subject's. `roots` are those that its tree may have.
    pub(super) fn new(
        number: usize,
        subject: &Subject,
        candidate: Candidate,
        read: Read,
        shapes: &Shapes,
        roots: &[B256],
    ) -> Option<Self> {
        let declared = subject.sheet.declared().map(|declared| declared.scheme);
        let mut likely: Vec<&Shape> = shapes.all.iter().collect();
        likely.sort_by_key(|shape| {
            (Some(shape.scheme) != declared, shape.cost, shape.scheme.default_leaf() != read.format.encoding())
        });

        let Candidate { recipe, is_declared } = candidate;
        let fitting = Fitting { subject, shapes, likely, leaves: &read.leaves, is_numbered: is_numbered(&recipe) };
        let fit = fitting.reaching(roots).or_else(|| fitting.likeliest(is_declared))?;

        let stated_root = held_root(subject, &recipe, &fit, implied_root(subject, &read.leaves), roots);

        let Fit { shape, scheme, root, .. } = fit;
        Some(Self {
            subject: number,
            scheme,
            is_declared,
            is_opaque: !is_declared && is_opaque(subject, recipe.sources()),
            recipe: Recipe { scheme: Some(scheme), sort_by: shapes.sort_by(shape), ..recipe },
            dropped_rows: dropped_rows(scheme, &read.leaves),
            locked: Vec::new(),
            read,
            row_order: shapes.rows(shape).map(<[usize]>::to_vec),
            root,
            stated_root,
        })
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.root == self.stated_root
    }

    /// The tree, and each row's index in it.
    pub(crate) fn tree(&self) -> Result<(Tree, Vec<u64>)> {
        let leaves = &self.read.leaves;
        let Some(order) = &self.row_order else { return Ok(Tree::with_indices(self.scheme, leaves)?) };
        let (tree, in_order) =
            Tree::with_indices(self.scheme, order.iter().map(|&row| leaves[row]).collect::<Vec<_>>())?;
        let mut indices = vec![0; order.len()];
        for (&row, index) in order.iter().zip(in_order) {
            indices[row] = index;
        }
        Ok((tree, indices))
    }

    /// Every scheme and encoding that gives the same root from these rows. They agree above all on short lists.
    pub(crate) fn equivalents(&self, subject: &Subject, given: &ListOptions) -> Result<Vec<Recipe>> {
        use LeafEncoding::{Abi, AbiDouble, Packed, PackedDouble};
        let (format, shapes) = (&self.read.format, Shapes::new(subject, given)?);
        let is_all_words =
            format.fields.iter().all(|field| matches!(field.ty, Type::Word(word) if word.packed().len() == 32));
        let encodings = match format.encoding() {
            Abi | Packed if is_all_words && given.leaf.is_none() => vec![Abi, Packed],
            AbiDouble | PackedDouble if is_all_words && given.leaf.is_none() => vec![AbiDouble, PackedDouble],
            encoding => vec![encoding],
        };

        let mut schemes = Vec::new();
        for shape in shapes.all.iter().filter(|shape| shapes.sort_by(shape) == self.recipe.sort_by) {
            if let Some(leaves) = shapes.arrange(shape, &self.read.leaves, is_numbered(&self.recipe))
                && let Some((scheme, _)) = shape.reaches(&leaves, &[self.root])
            {
                schemes.push(scheme);
            }
        }
        // A padding that no node meets is beside the point.
        if schemes.iter().any(|scheme| scheme.padding().is_none()) {
            schemes.retain(|scheme| scheme.padding().is_none());
        }
        schemes.sort_by_key(|&scheme| scheme != self.scheme);

        let mut all = Vec::new();
        for leaf in encodings {
            all.extend(schemes.iter().map(|&scheme| Recipe { scheme: Some(scheme), leaf, ..self.recipe.clone() }));
        }
        Ok(all)
    }
}

fn dropped_rows(scheme: Scheme, leaves: &[B256]) -> Vec<usize> {
    // Two equal leaves are the root of a scheme that drops one.
    let drops_duplicates = scheme.root(&[leaves[0]; 2]).is_ok_and(|root| root == leaves[0]);
    if drops_duplicates { repeats(leaves).into_iter().map(|(_, row)| row).collect() } else { Vec::new() }
}

fn is_numbered(recipe: &Recipe) -> bool {
    recipe.sources().any(|source| *source == Source::Row)
}

/// What the file holds the tree's root to be. `implied` is where most proofs lead.
fn held_root(subject: &Subject, recipe: &Recipe, fit: &Fit, implied: Option<B256>, roots: &[B256]) -> B256 {
    let confirmed = if fit.is_confirmed { Some(fit.root) } else { None };
    let plainest_first = [
        confirmed.filter(|&root| subject.states(root)),
        implied.filter(|&root| subject.states(root)),
        subject.roots_beside(recipe).filter(|stated| stated.is_sure).find_map(|stated| stated.root),
        // Under ordered pairing, only a whole tree shows where proofs lead.
        confirmed.filter(|_| fit.scheme.binds_index()),
        implied,
        confirmed,
        subject.stated_hashes().next(),
        roots.first().copied(),
    ];
    // Proofs that agree on nothing state no root, and no tree has this one.
    plainest_first.into_iter().flatten().next().unwrap_or(B256::ZERO)
}

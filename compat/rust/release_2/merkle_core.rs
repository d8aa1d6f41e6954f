use std::{fmt::Debug, hash::Hash};

use merkle_core::{
    B256, Earlier, Error, LeafEncoding, ProofKind, Prover, Scheme, Slice, SortedMultiproof, SparseProof, SparseSibling,
    SparseTree, Tree,
};

plain_types! {
    Earlier<'static, Tree>: [Prover<Error = Error>];
    ProofKind: [Copy + Eq + Hash];
    SparseSibling: [Copy + Eq];
}

items! {
    Scheme::with_padding => fn(Scheme, B256) -> Result<Scheme, Error>;
    Scheme::has_proof => fn(Scheme, ProofKind) -> bool;
    Scheme::verify_sorted_multiproof => fn(Scheme, B256, &SortedMultiproof) -> bool;

    SparseTree::sibling => fn(&SparseTree, B256) -> Option<SparseSibling>;
    SparseProof::replay_insert => fn(&SparseProof, B256, B256, B256) -> Option<B256>;
    SparseProof::replay_update => fn(&SparseProof, B256, B256, B256, B256) -> Option<B256>;
    SparseProof::replay_remove => fn(&SparseProof, B256, B256, B256, Option<SparseSibling>) -> Option<B256>;

    |level, found| Error::NotSelfPaired { level, found } => fn(u32, B256) -> Error;
}

/// Programs match on it with no wildcard, so it can gain neither a variant nor a field.
fn _sibling(sibling: SparseSibling) -> [B256; 2] {
    match sibling {
        SparseSibling::Leaf { key, value } => [key, value],
        SparseSibling::Branch { left, right } => [left, right],
    }
}

const fn _constant_functions(scheme: Scheme) {
    let _: (Option<B256>, bool) = (scheme.padding(), scheme.pairs_with_itself());
}

fn _generic_functions<'a, P: Prover + ?Sized>(source: &'a P, earlier: Earlier<'a, P>) {
    let _: Result<Earlier<'a, P>, P::Error> = Earlier::new(source, 1);
    let _: Result<Slice, P::Error> = Slice::appended::<P>(source, &[B256::ZERO]);
    let _: Result<Slice, P::Error> = Slice::updated::<P>(source, 0, B256::ZERO);
    let _: (B256, Result<B256, P::Error>) = (earlier.root(), earlier.leaf(0));
}

fn assert_places<T: Copy + Debug>(values: &[T], first: usize, place: impl Fn(T) -> usize) {
    for (expected, &value) in (first..).zip(values) {
        assert_eq!(place(value), expected, "{value:?}");
    }
}

#[test]
fn the_new_schemes_encodings_and_kinds_keep_their_names_and_places() {
    let schemes = [Scheme::ZERO_SIBLING, Scheme::SELF_PAIRED, Scheme::SORTED_SELF_PAIRED];
    assert_eq!(Scheme::ALL[8..11], schemes);
    assert_eq!(["zero-sibling", "self-paired", "sorted-self-paired"].map(str::parse), schemes.map(Ok));

    let encodings = [LeafEncoding::PackedDouble, LeafEncoding::Word];
    assert_places(&encodings, 4, |encoding| encoding as usize);
    assert_eq!(["packed-double", "word"].map(str::parse), encodings.map(Ok));

    use ProofKind::{Consistency, Multi, Placeholders, Range, Single, SortedMulti};
    assert_places(&[Single, Placeholders, Multi, Range, SortedMulti, Consistency], 0, |kind| kind as usize);
}

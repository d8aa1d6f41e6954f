use std::{borrow::Cow, fmt::Display, hash::Hash, ops::Range, str::FromStr};

use alloy_primitives::{B256, U256};
use merkle_core::{
    Accumulator, Error, Layout, LeafEncoding, Multiproof, Order, Prover, Scheme, Slice, SortedMultiproof, SparseProof,
    SparseTree, Tree, from_placeholders, keccak256, keccak256_batch, to_placeholders,
};

type Result<T> = std::result::Result<T, Error>;

plain_types! {
    Accumulator: [Clone + Eq];
    Error: [Clone + Eq + std::error::Error];
    Layout: [Copy + Eq];
    LeafEncoding: [Copy + Eq + Hash + Display + FromStr<Err = Error>];
    Multiproof: [Clone + Eq];
    Order: [Copy + Eq + Hash + Display + FromStr<Err = Error>];
    Scheme: [Copy + Eq + Hash + Display + FromStr<Err = Error>];
    Slice: [Clone + Eq + Prover<Error = Error>];
    SortedMultiproof: [Clone + Eq];
    SparseProof: [Clone + Eq];
    SparseTree: [Clone + Default];
    Tree: [Clone + Eq + Prover<Error = Error>];
}

items! {
    merkle_core::B256::ZERO => B256;
    merkle_core::U256::ZERO => U256;
    keccak256_batch => fn(&[&[u8]]) -> Vec<B256>;
    to_placeholders => fn(u64, u64, &[B256]) -> Result<Vec<B256>>;
    from_placeholders => fn(u64, u64, &[B256]) -> Result<Vec<B256>>;

    Scheme::ALL => &'static [Scheme];
    Scheme::with_order => fn(Scheme, Order) -> Result<Scheme>;
    Scheme::with_depth => fn(Scheme, u32) -> Result<Scheme>;
    Scheme::verify => fn(Scheme, B256, B256, u64, u64, &[B256]) -> bool;
    Scheme::compute_root => fn(Scheme, B256, u64, u64, &[B256]) -> Option<B256>;
    Scheme::verify_multiproof => fn(Scheme, B256, u64, &Multiproof) -> bool;
    Scheme::verify_range => fn(Scheme, B256, u64, &[B256], u64, &[B256]) -> bool;
    Scheme::verify_consistency => fn(Scheme, B256, u64, B256, u64, &[B256]) -> bool;

    Layout::new => fn(Scheme, u64) -> Result<Layout>;
    Layout::levels => fn(Layout, Range<u64>) -> Result<Vec<Range<u64>>>;
    Layout::parent => fn(Layout, u32, u64) -> Option<u64>;

    Tree::root => fn(&Tree) -> B256;
    Tree::leaf_count => fn(&Tree) -> u64;
    Tree::leaves => fn(&Tree) -> &[B256];
    Tree::append => fn(&mut Tree, &[B256]) -> Result<()>;
    Tree::update => fn(&mut Tree, u64, B256) -> Result<()>;

    Slice::new => fn(Scheme, u64, &[B256], u64, &[B256]) -> Result<Slice>;
    Slice::root => fn(&Slice) -> B256;

    Accumulator::new => fn(Scheme) -> Result<Accumulator>;
    Accumulator::resume => fn(Scheme, u64, &[B256]) -> Result<Accumulator>;
    Accumulator::leaf_count => fn(&Accumulator) -> u64;
    Accumulator::peaks => fn(&Accumulator) -> &[B256];
    Accumulator::append => fn(&mut Accumulator, &[B256]) -> Result<()>;
    Accumulator::root => fn(&Accumulator) -> B256;

    SortedMultiproof::verify => fn(&SortedMultiproof, B256) -> bool;
    SortedMultiproof::packed_flags => fn(&SortedMultiproof) -> Vec<U256>;

    SparseTree::new => fn() -> SparseTree;
    SparseTree::from_entries => fn(&[(B256, B256)]) -> Result<SparseTree>;
    SparseTree::root => fn(&SparseTree) -> B256;
    SparseTree::get => fn(&SparseTree, B256) -> Option<B256>;
    SparseTree::insert => fn(&mut SparseTree, B256, B256) -> Option<B256>;
    SparseTree::remove => fn(&mut SparseTree, B256) -> Option<B256>;
    SparseTree::proof => fn(&SparseTree, B256) -> SparseProof;
    SparseProof::verify_presence => fn(&SparseProof, B256, B256, B256) -> bool;
    SparseProof::verify_absence => fn(&SparseProof, B256, B256) -> bool;
}

// Programs build these whole, so they can neither gain nor lose a field.
items! {
    |indices, leaves, proof| Multiproof { indices, leaves, proof } => fn(Vec<u64>, Vec<B256>, Vec<B256>) -> Multiproof;
    |indices, leaves, proof, flags| SortedMultiproof { indices, leaves, proof, flags }
        => fn(Vec<u64>, Vec<B256>, Vec<B256>, Vec<bool>) -> SortedMultiproof;
    |bitmap, siblings, neighbour| SparseProof { bitmap, siblings, neighbour }
        => fn(U256, Vec<B256>, Option<(B256, B256)>) -> SparseProof;

    |kind, found, expected| Error::UnknownName { kind, found, expected } => fn(&'static str, String, String) -> Error;
    |scheme, what, supported| Error::Unsupported { scheme, what, supported }
        => fn(&'static str, &'static str, &'static str) -> Error;
    |scheme| Error::NoLeaves { scheme } => fn(&'static str) -> Error;
    |depth, limit| Error::TooDeep { depth, limit } => fn(u32, u32) -> Error;
    |leaf_count, depth| Error::TooManyLeaves { leaf_count, depth } => fn(u128, u32) -> Error;
    |index, leaf_count| Error::IndexOutOfRange { index, leaf_count } => fn(u64, u64) -> Error;
    Error::NothingToProve => Error;
    |index| Error::RepeatedIndex { index } => fn(u64) -> Error;
    |old_leaf_count, leaf_count| Error::NotAnEarlierSize { old_leaf_count, leaf_count } => fn(u64, u64) -> Error;
    |found, expected| Error::WrongLength { found, expected } => fn(usize, usize) -> Error;
    |level, found| Error::NonZeroPlaceholder { level, found } => fn(u32, B256) -> Error;
    |level, offset| Error::NodeNotHeld { level, offset } => fn(u32, u64) -> Error;
    |key| Error::RepeatedKey { key } => fn(B256) -> Error;
}

const fn _constant_functions(scheme: Scheme, layout: Layout) {
    let _: (&'static str, Order, Option<u32>) = (scheme.name(), scheme.order(), scheme.depth());
    let _: (LeafEncoding, bool) = (scheme.default_leaf(), scheme.binds_index());
    let _: (Scheme, u64, u32) = (layout.scheme(), layout.leaf_count(), layout.depth());
}

fn _generic_functions<'a, L: Into<Cow<'a, [B256]>> + Copy, P: Prover>(
    leaves: L,
    message: impl AsRef<[u8]>,
    source: &P,
) {
    let _: B256 = keccak256(message);
    let _: Result<B256> = Scheme::FLARE.root(leaves);
    let _: Result<Tree> = Tree::new(Scheme::FLARE, leaves);
    let _: Result<(Tree, Vec<u64>)> = Tree::with_indices(Scheme::FLARE, leaves);
    let _: std::result::Result<Tree, P::Error> = Tree::load::<P>(source);
}

/// Storage of a user's own, with an error type of its own and only the two methods that it must have.
struct Storage(Tree);

struct StorageError;

impl From<Error> for StorageError {
    fn from(_: Error) -> Self {
        Self
    }
}

type Stored<T> = std::result::Result<T, StorageError>;

impl Prover for Storage {
    type Error = StorageError;

    fn layout(&self) -> Layout {
        self.0.layout()
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Stored<Cow<'_, [B256]>> {
        Ok(self.0.nodes(level, offsets)?)
    }
}

items! {
    &Storage(Tree::new(Scheme::POSITIONAL, vec![]).unwrap()) => &dyn Prover<Error = StorageError>;
    Storage::leaf => fn(&Storage, u64) -> Stored<B256>;
    Storage::proof => fn(&Storage, u64) -> Stored<Vec<B256>>;
    Storage::range_proof => fn(&Storage, Range<u64>) -> Stored<Vec<B256>>;
    Storage::multiproof => fn(&Storage, &[u64]) -> Stored<Multiproof>;
    Storage::sorted_multiproof => fn(&Storage, &[u64]) -> Stored<SortedMultiproof>;
    Storage::consistency_proof => fn(&Storage, u64) -> Stored<Vec<B256>>;
}

#[test]
fn schemes_orders_and_encodings_keep_their_names_and_places() {
    let schemes = [
        (Scheme::POSITIONAL, "positional"),
        (Scheme::FLARE, "flare"),
        (Scheme::PADDED, "padded"),
        (Scheme::OPENZEPPELIN, "openzeppelin"),
        (Scheme::SORTED_PAIRS, "sorted-pairs"),
        (Scheme::UNISWAP, "uniswap"),
        (Scheme::SORTED_PADDED, "sorted-padded"),
        (Scheme::MURKY, "murky"),
    ];
    for (place, (scheme, name)) in schemes.into_iter().enumerate() {
        assert_eq!((Scheme::ALL[place], name.parse()), (scheme, Ok(scheme)));
    }

    for (place, (order, name)) in [(Order::Input, "input"), (Order::Sorted, "sorted")].into_iter().enumerate() {
        assert_eq!((order as usize, name.parse()), (place, Ok(order)));
    }

    let encodings = [
        (LeafEncoding::Hash, "hash"),
        (LeafEncoding::Abi, "abi"),
        (LeafEncoding::AbiDouble, "abi-double"),
        (LeafEncoding::Packed, "packed"),
    ];
    for (place, (encoding, name)) in encodings.into_iter().enumerate() {
        assert_eq!((encoding as usize, name.parse()), (place, Ok(encoding)));
    }
}

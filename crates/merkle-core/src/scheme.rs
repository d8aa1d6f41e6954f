//! A scheme is three choices: the order of the leaves, the shape of the tree, and the pairing.

use alloc::{string::ToString, vec::Vec};
use core::{fmt, str::FromStr};

use alloy_primitives::B256;

use crate::error::{Error, Result};

/// With more levels than this, indices would not fit in a `u64`.
pub(crate) const MAX_DEPTH: u32 = 64;

/// How leaves become a root: a named scheme, perhaps with another order, a depth or a padding.
///
/// ```
/// use merkle_core::{Order, Scheme};
///
/// let bridge = "padded".parse::<Scheme>()?.with_depth(32)?;
/// assert_eq!((bridge.name(), bridge.depth()), ("padded", Some(32)));
///
/// assert_eq!(Scheme::OPENZEPPELIN.with_order(Order::Input)?.order(), Order::Input);
/// assert!(Scheme::POSITIONAL.with_order(Order::Sorted).is_err());
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scheme {
    name: &'static str,
    order: Order,
    /// Applies only while the order is sorted.
    pub(crate) drops_duplicates: bool,
    pub(crate) shape: Shape,
    pub(crate) pairing: Pairing,
    default_leaf: LeafEncoding,
    depth: Option<u32>,
    /// Never zero, so that each tree has one `Scheme`.
    padding: Option<B256>,
}

/// The order of the leaves in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// As given.
    Input,
    /// Ascending by bytes. Equal leaves keep their order, unless the scheme drops them.
    Sorted,
}

/// How a row's fields become a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LeafEncoding {
    /// The row is 32 bytes, used as given.
    Hash,
    /// `keccak256(abi.encode(fields))`.
    Abi,
    /// The hash of the `Abi` leaf.
    AbiDouble,
    /// `keccak256(abi.encodePacked(fields))`.
    Packed,
    /// The hash of the `Packed` leaf.
    PackedDouble,
    /// The ABI word of the row's one field, not hashed.
    Word,
}

/// What happens on a level with an odd number of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// The last node moves up unchanged, and stays last.
    Promote,
    /// The first node moves up, and goes last. That is an array heap with leaf `k` at `n-1+k`.
    Heap,
    /// The last node moves up, and goes first. That is an array heap with leaf `k` at `2n-2-k`.
    ReversedHeap,
    /// The last node is paired with the root of a subtree of pad leaves.
    Pad,
    /// The last node is paired with the same value on every level.
    FixedSibling,
    /// The last node is paired with itself.
    SelfPaired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pairing {
    /// `H(left ‖ right)`
    Ordered,
    /// `H(min ‖ max)`
    Sorted,
}

#[rustfmt::skip]
impl Scheme {
    /// Proofs bind a leaf to its index. The roots of Substrate's binary-merkle-tree and rs_merkle.
    pub const POSITIONAL: Self =    Self::row("positional",    Order::Input,  Shape::Promote,      Pairing::Ordered, LeafEncoding::Abi);
    /// The Flare Systems Protocol's tree. Drops duplicate leaves.
    pub const FLARE: Self =         Self::row("flare",         Order::Sorted, Shape::Heap,         Pairing::Sorted,  LeafEncoding::Abi).dropping_duplicates();
    /// Padded with zero leaves. At depth 32, the tree of the Nomad and Polygon zkEVM bridges.
    pub const PADDED: Self =        Self::row("padded",        Order::Input,  Shape::Pad,          Pairing::Ordered, LeafEncoding::Abi);
    /// The tree of @openzeppelin/merkle-tree.
    pub const OPENZEPPELIN: Self =  Self::row("openzeppelin",  Order::Sorted, Shape::ReversedHeap, Pairing::Sorted,  LeafEncoding::AbiDouble);
    /// The tree of merkletreejs with `sortPairs`.
    pub const SORTED_PAIRS: Self =  Self::row("sorted-pairs",  Order::Input,  Shape::Promote,      Pairing::Sorted,  LeafEncoding::Packed);
    /// The tree of Uniswap's merkle-distributor. Drops duplicate leaves.
    pub const UNISWAP: Self =       Self::row("uniswap",       Order::Sorted, Shape::Promote,      Pairing::Sorted,  LeafEncoding::Packed).dropping_duplicates();
    /// Rocket Pool's reward tree.
    pub const SORTED_PADDED: Self = Self::row("sorted-padded", Order::Sorted, Shape::Pad,          Pairing::Sorted,  LeafEncoding::Packed);
    /// The tree of murky's `Merkle`.
    pub const MURKY: Self =         Self::row("murky",         Order::Input,  Shape::FixedSibling, Pairing::Sorted,  LeafEncoding::AbiDouble);
    /// An odd node is paired with zero on every level. The tree of Arbitrum's outbox.
    pub const ZERO_SIBLING: Self =  Self::row("zero-sibling",  Order::Input,  Shape::FixedSibling, Pairing::Ordered, LeafEncoding::PackedDouble);
    /// An odd node is [paired with itself](Self::pairs_with_itself). The tree of merkletreejs with `duplicateOdd`.
    pub const SELF_PAIRED: Self =   Self::row("self-paired",   Order::Input,  Shape::SelfPaired,   Pairing::Ordered, LeafEncoding::Packed);
    /// The tree of merkletreejs with `duplicateOdd` and `sortPairs`.
    pub const SORTED_SELF_PAIRED: Self = Self::row("sorted-self-paired", Order::Input, Shape::SelfPaired, Pairing::Sorted, LeafEncoding::Packed);
}

impl Scheme {
    /// Every named scheme.
    pub const ALL: &[Self] = &[
        Self::POSITIONAL,
        Self::FLARE,
        Self::PADDED,
        Self::OPENZEPPELIN,
        Self::SORTED_PAIRS,
        Self::UNISWAP,
        Self::SORTED_PADDED,
        Self::MURKY,
        Self::ZERO_SIBLING,
        Self::SELF_PAIRED,
        Self::SORTED_SELF_PAIRED,
    ];

    const fn row(name: &'static str, order: Order, shape: Shape, pairing: Pairing, default_leaf: LeafEncoding) -> Self {
        Self { name, order, drops_duplicates: false, shape, pairing, default_leaf, depth: None, padding: None }
    }

    const fn dropping_duplicates(self) -> Self {
        Self { drops_duplicates: true, ..self }
    }

    /// The same scheme with its leaves in another order. In input order, no duplicates are dropped.
    ///
    /// Fails on sorting a scheme that [binds indices](Self::binds_index).
    pub fn with_order(self, order: Order) -> Result<Self> {
        self.require(order == Order::Input || !self.binds_index(), "sorted leaves", "a scheme with sorted pairs")?;
        Ok(Self { order, ..self })
    }

    /// The same scheme padded to `2^depth` leaves, rather than to the least depth that fits.
    ///
    /// Fails on a scheme that does not pad, and past depth 64.
    pub fn with_depth(self, depth: u32) -> Result<Self> {
        self.require(self.shape == Shape::Pad, "a depth", "padded or sorted-padded")?;
        if depth > MAX_DEPTH {
            return Err(Error::TooDeep { depth, limit: MAX_DEPTH });
        }
        Ok(Self { depth: Some(depth), ..self })
    }

    /// The same scheme with another value than zero as its padding: the pad leaf of `padded` and
    /// `sorted-padded`, or the odd node's sibling on every level of `murky` and `zero-sibling`.
    ///
    /// Fails on the other schemes.
    ///
    /// ```
    /// use merkle_core::{Scheme, keccak256};
    ///
    /// let (leaf, pad) = (keccak256("a"), keccak256([0; 32]));
    /// let hop = Scheme::PADDED.with_padding(pad)?;
    /// assert_eq!(hop.root(&[leaf; 3])?, Scheme::PADDED.root(&[leaf, leaf, leaf, pad])?);
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    pub fn with_padding(self, padding: B256) -> Result<Self> {
        let pads = matches!(self.shape, Shape::Pad | Shape::FixedSibling);
        self.require(pads, "a padding", "padded, sorted-padded, murky or zero-sibling")?;
        Ok(Self { padding: if padding.is_zero() { None } else { Some(padding) }, ..self })
    }

    /// The name that [`str::parse`] reads.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The order of the leaves.
    pub const fn order(self) -> Order {
        self.order
    }

    /// The depth, if [`with_depth`](Self::with_depth) fixed it.
    pub const fn depth(self) -> Option<u32> {
        self.depth
    }

    /// The padding, if [`with_padding`](Self::with_padding) set one that is not zero.
    pub const fn padding(self) -> Option<B256> {
        self.padding
    }

    /// The leaf encoding that users of this scheme expect.
    pub const fn default_leaf(self) -> LeafEncoding {
        self.default_leaf
    }

    /// Whether a proof shows where its leaf sits: true of `positional`, `padded`, `zero-sibling` and
    /// `self-paired`. The other schemes sort each pair before hashing it, so their proofs show membership alone.
    pub const fn binds_index(self) -> bool {
        matches!(self.pairing, Pairing::Ordered)
    }

    /// Whether an odd node is its own sibling. Then `[a, b, c]` and `[a, b, c, c]` share a root, and only
    /// a trusted leaf count tells them apart.
    pub const fn pairs_with_itself(self) -> bool {
        matches!(self.shape, Shape::SelfPaired)
    }

    pub(crate) fn require(self, holds: bool, what: &'static str, supported: &'static str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::Unsupported { scheme: self.name, what, supported }) }
    }

    pub(crate) fn require_indices(self, what: &'static str) -> Result<()> {
        self.require(self.binds_index(), what, "a scheme that binds indices, such as positional or padded")
    }
}

impl Order {
    const ALL: &[Self] = &[Self::Input, Self::Sorted];

    const fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Sorted => "sorted",
        }
    }
}

impl LeafEncoding {
    const ALL: &[Self] = &[Self::Hash, Self::Abi, Self::AbiDouble, Self::Packed, Self::PackedDouble, Self::Word];

    const fn name(self) -> &'static str {
        match self {
            Self::Hash => "hash",
            Self::Abi => "abi",
            Self::AbiDouble => "abi-double",
            Self::Packed => "packed",
            Self::PackedDouble => "packed-double",
            Self::Word => "word",
        }
    }
}

/// Prints a type's `name`, and parses the names in its `ALL`.
macro_rules! named {
    ($type:ty, $kind:literal) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                Self::ALL.iter().copied().find(|known| known.name() == name).ok_or_else(|| Error::UnknownName {
                    kind: $kind,
                    found: name.to_string(),
                    expected: Self::ALL.iter().map(|known| known.name()).collect::<Vec<_>>().join(", "),
                })
            }
        }
    };
}

named!(Scheme, "scheme");
named!(Order, "order");
named!(LeafEncoding, "leaf encoding");

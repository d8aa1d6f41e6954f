use merkle_core::{B256, LeafEncoding, Order, Scheme};

use crate::{
    abi::Types,
    error::{Error, Result},
    limits,
    row::LeafFormat,
};

/// Which tree to make of a list. Start from `default()`; with the `clap` feature these are flags.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(next_help_heading = "Tree options", about = None, long_about = None))]
#[non_exhaustive]
pub struct ListOptions {
    /// positional, flare, padded, openzeppelin, sorted-pairs, uniswap, sorted-padded, murky, zero-sibling, self-paired
    /// or sorted-self-paired. A published file brings its own
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub scheme: Option<Scheme>,

    /// The order of the leaves, for the schemes with sorted pairs
    #[cfg_attr(feature = "clap", arg(long, value_name = "input|sorted"))]
    pub order: Option<Order>,

    /// Pad to 2^N leaves, for padded and sorted-padded
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub depth: Option<u32>,

    /// Instead of zero: the pad leaf of padded and sorted-padded, or the odd node's sibling in murky and zero-sibling
    #[cfg_attr(feature = "clap", arg(long, value_name = "HASH"))]
    pub padding: Option<B256>,

    /// The ABI type of each column, such as address,uint256. Without it, a row is one 32-byte hash
    #[cfg_attr(feature = "clap", arg(long, value_name = "TYPES"))]
    pub types: Option<Types>,

    /// How a row becomes a leaf, if not in the scheme's usual way: hash, abi, abi-double, packed, packed-double or word
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub leaf: Option<LeafEncoding>,

    /// Rows are found by the first of these columns, and are the same row when all agree. With account,token each token
    /// has its own total. The default is the first address, else the first column
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B", value_delimiter = ','))]
    pub key: Vec<String>,

    /// How to find the values in the list.
    #[cfg_attr(feature = "clap", command(flatten))]
    pub read: ReadOptions,
}

/// How to find the values in a list. A column is given by its header name, or by its number from 1.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(next_help_heading = "List options", about = None, long_about = None))]
#[non_exhaustive]
pub struct ReadOptions {
    /// The first row is a header
    #[cfg_attr(feature = "clap", arg(long, conflicts_with = "no_header"))]
    pub header: bool,

    /// The first row is data
    #[cfg_attr(feature = "clap", arg(long))]
    pub no_header: bool,

    /// The columns to use, in the order of the types: header names, or numbers from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B", value_delimiter = ','))]
    pub columns: Vec<String>,

    /// Multiply a column by 10^N, exactly: with amount=18, 1.5 is 1500000000000000000
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN=N", value_delimiter = ','))]
    pub decimals: Vec<String>,

    /// Refuse a list in which this column, or this combination of columns, repeats
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B"))]
    pub unique: Option<String>,

    /// Refuse a longer list. The default is 100000000 wherever rows are held in memory
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub max_rows: Option<u64>,
}

const NO_SCHEME: &str = "--scheme is needed, since a wrong guess is a wrong root. The schemes:
  positional     proofs bind a leaf to its index; the roots of Substrate and rs_merkle
  flare          the Flare Systems Protocol
  padded         proofs bind a leaf to its index; bridges, with --depth 32
  openzeppelin   @openzeppelin/merkle-tree
  sorted-pairs   merkletreejs with sortPairs
  uniswap        Uniswap's merkle-distributor
  sorted-padded  Rocket Pool's reward trees
  murky          murky's Merkle
  zero-sibling   proofs bind a leaf to its index; Arbitrum's outbox
  self-paired    merkletreejs with duplicateOdd; sorted-self-paired with sortPairs too
If you have a root already, `merkle identify` finds its scheme.";

impl ListOptions {
    pub(crate) fn resolve(&self) -> Result<(Scheme, LeafFormat)> {
        let mut scheme = self.scheme.ok_or_else(|| Error::Options(NO_SCHEME.into()))?;
        if let Some(order) = self.order {
            scheme = scheme.with_order(order)?;
        }
        if let Some(depth) = self.depth {
            scheme = scheme.with_depth(depth)?;
        }
        if let Some(padding) = self.padding {
            scheme = scheme.with_padding(padding)?;
        }
        let types = self.types.clone().unwrap_or_default();
        let usual = if types.0.is_empty() { LeafEncoding::Hash } else { scheme.default_leaf() };
        Ok((scheme, LeafFormat::new(types, self.leaf.unwrap_or(usual))?))
    }

    /// These options for a tree that exists. Fails if any that are given contradict it.
    pub(crate) fn for_tree(&self, scheme: Scheme, format: &LeafFormat) -> Result<Self> {
        let own = Self {
            scheme: Some(scheme),
            order: Some(scheme.order()),
            depth: scheme.depth(),
            padding: scheme.padding(),
            types: Some(format.types().clone()),
            leaf: Some(format.encoding()),
            key: self.key.clone(),
            read: self.read.clone(),
        };
        if self.padding.is_some_and(|padding| padding.is_zero()) && own.padding.is_some() {
            return Err(Error::Options(format!(
                "a zero --padding contradicts the tree's {}",
                own.describe().join(" ")
            )));
        }
        match self.describe().into_iter().find(|flag| !own.describe().contains(flag)) {
            Some(flag) => Err(Error::Options(format!("{flag} contradicts the tree's {}", own.describe().join(" ")))),
            None => Ok(own),
        }
    }

    /// The tree options that are set, as flags for a shell.
    pub(crate) fn describe(&self) -> Vec<String> {
        let types = self.types.as_ref().map(|types| types.canonical().join(",")).filter(|types| !types.is_empty());
        let flags = [
            self.scheme.map(|scheme| format!("--scheme {scheme}")),
            self.order.map(|order| format!("--order {order}")),
            self.depth.map(|depth| format!("--depth {depth}")),
            self.padding.filter(|padding| !padding.is_zero()).map(|padding| format!("--padding {padding}")),
            types.map(|types| format!("--types {}", shell_word(&types))),
            self.leaf.map(|leaf| format!("--leaf {leaf}")),
        ];
        flags.into_iter().flatten().collect()
    }
}

impl ReadOptions {
    /// The most rows to hold in memory.
    pub(crate) fn row_limit(&self) -> u64 {
        self.max_rows.unwrap_or(limits::DEFAULT_ROWS).min(limits::ROWS)
    }

    /// The options that change the root, as flags for a shell.
    pub(crate) fn describe(&self) -> Vec<String> {
        let list =
            |flag, items: &[String]| (!items.is_empty()).then(|| format!("{flag} {}", shell_word(&items.join(","))));
        let header =
            [(self.header, "--header"), (self.no_header, "--no-header")].map(|(set, flag)| set.then(|| flag.into()));
        header
            .into_iter()
            .chain([list("--columns", &self.columns), list("--decimals", &self.decimals)])
            .flatten()
            .collect()
    }
}

fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_ascii_alphanumeric() || ",=_-".contains(c)) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

use merkle_core::{B256, LeafEncoding, Order, Scheme};

use crate::{
    abi::{DecimalMark, Style, Types},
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

    /// Where the rows are in a JSON document, if several places could be: members between dots, and * for each entry
    #[cfg_attr(feature = "clap", arg(long, value_name = "PATH"))]
    pub rows: Option<String>,

    /// The columns to use, in the order of the types: header names, numbers from 1, @row (the row's number from 0),
    /// @rank (its address's rank, as Uniswap numbers claims), =VALUE (a constant) or A+B (a sum)
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B", value_delimiter = ','))]
    pub columns: Vec<String>,

    /// Multiply a column by 10^N, exactly: with amount=18, 1.5 is 1500000000000000000
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN=N", value_delimiter = ','))]
    pub decimals: Vec<String>,

    /// The mark before a fraction. The other mark, or a space, may then group digits in threes
    #[cfg_attr(feature = "clap", arg(long, value_name = "point|comma"))]
    pub decimal_mark: Option<DecimalMark>,

    /// Read numbers such as 1.8E+7 exactly. Only for exports that are not rounded, as a spreadsheet's are
    #[cfg_attr(feature = "clap", arg(long))]
    pub exponents: bool,

    /// To reproduce another tool's tree: only warn of a wrong checksum, and of 0 or 1 as a bool
    #[cfg_attr(feature = "clap", arg(long))]
    pub lenient: bool,

    /// Take the rows in ascending order of these columns, which hold numbers or addresses
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B", value_delimiter = ','))]
    pub sort_by: Vec<String>,

    /// Refuse a list in which this column, or this combination of columns, repeats
    #[cfg_attr(feature = "clap", arg(long, value_name = "A,B"))]
    pub unique: Option<String>,

    /// Refuse a longer list. The default is 100000000 wherever rows are held in memory
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub max_rows: Option<u64>,

    /// The column that gives each row's index in the tree. Only an append has one.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub(crate) index_column: Option<String>,

    /// See [`Style::is_verbatim`]. A map may then repeat a key, too. Only the search sets this.
    #[cfg_attr(feature = "clap", arg(skip))]
    pub(crate) verbatim: bool,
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

    /// A file's own options, but for those that are `given`. Another scheme brings its own order and leaf.
    pub(crate) fn under(&self, given: &Self) -> Self {
        let mut options = given.clone();
        options.scheme = given.scheme.or(self.scheme);
        options.types = options.types.or_else(|| self.types.clone());
        if options.scheme == self.scheme {
            (options.order, options.leaf) = (given.order.or(self.order), given.leaf.or(self.leaf));
            (options.depth, options.padding) = (given.depth.or(self.depth), given.padding.or(self.padding));
        }

        let (read, own) = (&mut options.read, &self.read);
        if read.columns.is_empty() {
            read.columns.clone_from(&own.columns);
        }
        if read.decimals.is_empty() && read.columns == own.columns {
            read.decimals.clone_from(&own.decimals);
        }
        if read.sort_by.is_empty() {
            read.sort_by.clone_from(&own.sort_by);
        }
        (read.header, read.no_header) = (own.header, own.no_header);
        read.decimal_mark = read.decimal_mark.or(own.decimal_mark);
        (read.exponents, read.lenient) = (read.exponents || own.exponents, read.lenient || own.lenient);
        options
    }

    /// Whether a file's own columns can stand under types that are `given`.
    pub(crate) fn has_room_for(&self, given: &Self) -> bool {
        let count = |options: &Self| options.types.as_ref().map(|types| types.0.len());
        given.types.is_none() || !given.read.columns.is_empty() || count(given) == count(self)
    }

    /// All that changes the root, as flags for a shell.
    pub(crate) fn flags(&self) -> String {
        self.each_flag().join(" ")
    }

    /// The same, each with its value.
    pub(crate) fn each_flag(&self) -> Vec<String> {
        // A JSON object is read into a tuple by the names inside its type.
        self.tree_flags(true).into_iter().chain(self.read.flags()).collect()
    }

    /// The names of the flags that are given, and that only say how to read a list.
    pub(crate) fn list_flags(&self) -> Vec<String> {
        let name = |flag: String| flag.split(' ').take(1).collect();
        let others = [
            ("--key", !self.key.is_empty()),
            ("--unique", self.read.unique.is_some()),
            ("--max-rows", self.read.max_rows.is_some()),
        ];
        self.read
            .flags()
            .map(name)
            .chain(others.into_iter().filter(|(_, is_given)| *is_given).map(|(flag, _)| flag.into()))
            .collect()
    }

    pub(crate) fn describe(&self) -> Vec<String> {
        self.tree_flags(false)
    }

    fn tree_flags(&self, with_inner_names: bool) -> Vec<String> {
        let fields = self.types.iter().flat_map(|types| &types.0);
        let types = fields.map(|field| field.ty.describe(with_inner_names)).collect::<Vec<_>>().join(",");
        let flags = [
            self.scheme.map(|scheme| format!("--scheme {scheme}")),
            self.order.map(|order| format!("--order {order}")),
            self.depth.map(|depth| format!("--depth {depth}")),
            self.padding.filter(|padding| !padding.is_zero()).map(|padding| format!("--padding {padding}")),
            (!types.is_empty()).then(|| format!("--types {}", shell_word(&types))),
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

    pub(crate) fn style(&self) -> Style {
        Style {
            mark: self.decimal_mark,
            reads_exponents: self.exponents,
            is_lenient: self.lenient,
            is_verbatim: self.verbatim,
        }
    }

    /// The options that change the root, as flags for a shell.
    fn flags(&self) -> impl Iterator<Item = String> {
        let list =
            |flag, items: &[String]| (!items.is_empty()).then(|| format!("{flag} {}", shell_word(&items.join(","))));
        let flags = [
            self.rows.as_ref().map(|path| format!("--rows {}", shell_word(path))),
            self.header.then(|| "--header".into()),
            self.no_header.then(|| "--no-header".into()),
            list("--columns", &self.columns),
            list("--decimals", &self.decimals),
            self.decimal_mark.map(|mark| format!("--decimal-mark {mark}")),
            self.exponents.then(|| "--exponents".into()),
            self.lenient.then(|| "--lenient".into()),
            list("--sort-by", &self.sort_by),
        ];
        flags.into_iter().flatten()
    }
}

pub(crate) fn shell_word(text: &str) -> String {
    // zsh expands a word that starts with an equals sign.
    if !text.starts_with('=') && text.chars().all(|c| c.is_ascii_alphanumeric() || ",=_-.@".contains(c)) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

//! Which cell of a row holds each field, and how many cells a row must have.

use super::{
    index_column,
    list::Request,
    record::Record,
    source::{self, Source, locate, same_name},
};
use crate::{
    abi::{Cell, Context, Field, Form, Style, Type, WordType, parse_value},
    error::{Error, Result},
    event::Event,
    limits,
    row::{LeafFormat, Rules},
};

const ADD_A_COLUMN: &str = "in --columns, @row or @rank adds an index, and =VALUE a constant";

pub(crate) struct Columns {
    pub(crate) header: Option<Vec<String>>,
    pub(crate) rules: Rules,
    /// One for each field.
    pub(crate) sources: Vec<Source>,
    /// The cell of each field that has no column. A number is zero until its row's place is known.
    stand_ins: Vec<Cell<'static>>,
    /// Whether any field is made of several columns.
    has_joined: bool,
    pub(super) sort_by: Vec<usize>,
    /// The column of `--index-column`.
    pub(super) index: Option<usize>,
    /// Whether there may be columns that no field uses.
    pub(crate) has_others: bool,
    /// Whether batches say which of a document's values they were read from.
    pub(crate) keeps_spans: bool,
    width: usize,
    trailing: Trailing,
}

/// Which rows may have blank cells past the last column. An unquoted `1,000` also adds a cell, and moves
/// a blank last column there, so they are allowed only where that cannot be what happened.
enum Trailing {
    /// The last column is never blank.
    Any,
    /// The first rows all have this many cells.
    Exactly(usize),
    None,
}

impl Columns {
    /// `data` is the first rows under the header.
    pub(crate) fn new(request: &Request, header: Option<Vec<String>>, data: &[Record]) -> Result<Self> {
        let (fields, names) = (&request.format.fields, header.as_deref());
        let first_width = names.map_or_else(|| data.first().map_or(0, Record::width), <[String]>::len);
        let cell_count = names.map_or_else(|| data.first().map_or(0, |first| first.cells.len()), <[String]>::len);
        let unhashed = index_column::unhashed(request, names, cell_count)?;
        let sources = source::of_fields(request, names, first_width, unhashed)?;
        let index = index_column::find(request, names, &sources)?;
        source::refuse_crossed_names(request, names, &sources)?;
        let sort_by = request.read.sort_by.iter().map(|column| locate("--sort-by", column, names));
        let sort_by = sort_by.collect::<Result<Vec<_>>>()?;

        let hashed = || sources.iter().flat_map(Source::columns);
        let needed = hashed().chain(&sort_by).chain(&index).max().map_or(0, |last| last + 1);
        let has_others = !request.read.columns.is_empty();
        let width = match names {
            Some(names)
                if names.len() > hashed().count() + usize::from(unhashed.is_some()) && !has_others
                    || names.len() < needed =>
            {
                return Err(width_mismatch(request, names));
            }
            Some(names) => names.len(),
            None if has_others => data.first().map_or(0, |first| first.cells.len()).max(needed),
            None => needed,
        };
        let is_last_value = |(field, source): (&Field, &Source)| {
            source.column().is_some_and(|column| column + 1 == width) && field.ty != Type::String
        };
        let trailing = match data {
            _ if fields.iter().zip(&sources).any(is_last_value) => Trailing::Any,
            [first, rest @ ..] if rest.iter().all(|row| row.cells.len() == first.cells.len()) => {
                Trailing::Exactly(first.cells.len())
            }
            _ => Trailing::None,
        };

        let rules = Rules {
            names: fields.iter().zip(&sources).map(|(field, source)| name_of(field, source, names)).collect(),
            decimals: vec![None; fields.len()],
            key: vec![request.format.key_field()],
            unique: Vec::new(),
        };
        let stand_ins = sources.iter().map(stand_in).collect();
        let has_joined = sources.iter().any(|source| matches!(source, Source::Sum(_) | Source::Members(_)));
        let mut columns = Self {
            header,
            rules,
            sources,
            stand_ins,
            has_joined,
            sort_by,
            index,
            has_others,
            keeps_spans: false,
            width,
            trailing,
        };
        columns.read_rules(request)?;
        columns.check_generated(request)?;
        Ok(columns)
    }

    fn read_rules(&mut self, request: &Request) -> Result<()> {
        if !request.key.is_empty() {
            self.rules.key = self.fields(request, "--key", request.key.iter().map(String::as_str))?;
        }
        if let Some(unique) = &request.read.unique {
            // A header's name may have a comma in it.
            let whole = self.fields(request, "--unique", [unique.as_str()]);
            self.rules.unique = whole.or_else(|_| self.fields(request, "--unique", unique.split(',')))?;
        }
        for rule in &request.read.decimals {
            self.scale(request, rule)?;
        }
        Ok(())
    }

    fn check_generated(&self, request: &Request) -> Result<()> {
        let fields = &request.format.fields;
        for (field, source) in self.sources.iter().enumerate() {
            let (ty, decimals) = (&fields[field].ty, self.rules.decimals[field]);
            let cause = match source {
                Source::Column(_) | Source::Members(_) => None,
                Source::Constant(_) => {
                    let context = &mut Context::new(request.read.style());
                    parse_value(ty, &self.stand_ins[field], decimals, context).err().map(|refusal| refusal.to_string())
                }
                _ if !ty.is_integer() => Some(format!("it is a number, but its type is {}", ty.describe(false))),
                Source::Sum(_) => None,
                _ if decimals.is_some() => Some("it takes no --decimals".into()),
                Source::Rank if self.ranked_field(request).is_none() => Some("no field is an address to rank".into()),
                _ => None,
            };
            if let Some(cause) = cause {
                return Err(Error::Options(format!("--columns {}: {cause}", source.item())));
            }
        }
        Ok(())
    }

    /// The address that `@rank` goes by: the key, or else the first.
    pub(super) fn ranked_field(&self, request: &Request) -> Option<usize> {
        let fields = &request.format.fields;
        let is_address = |&field: &usize| {
            fields[field].ty == Type::Word(WordType::Address) && self.sources[field].column().is_some()
        };
        std::iter::once(self.rules.key[0]).chain(0..fields.len()).find(is_address)
    }

    /// A cell for each field, if any is made of several columns. Only those fields' cells are filled in.
    #[inline]
    pub(super) fn join(&self, format: &LeafFormat, cells: &[Cell], style: Style) -> Vec<Cell<'static>> {
        if !self.has_joined {
            return Vec::new();
        }
        let join = |(source, field): (&Source, &Field)| match source {
            Source::Sum(columns) | Source::Members(columns) => {
                let parts: Vec<Cell> = columns.iter().map(|&column| cells[column].clone()).collect();
                source.join(&parts, &field.ty, style)
            }
            _ => Cell::default(),
        };
        self.sources.iter().zip(&format.fields).map(join).collect()
    }

    /// `joined` is what [`join`](Self::join) made of the same `cells`.
    pub(super) fn cell<'c>(&'c self, field: usize, cells: &'c [Cell<'c>], joined: &'c [Cell<'c>]) -> &'c Cell<'c> {
        match self.sources[field] {
            Source::Column(column) => &cells[column],
            Source::Sum(_) | Source::Members(_) => &joined[field],
            _ => &self.stand_ins[field],
        }
    }

    /// The columns whose cells are read.
    pub(crate) fn used(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().flat_map(Source::columns).chain(&self.sort_by).chain(&self.index).copied()
    }

    /// Says where names in the types moved a column, or differ from the header's.
    pub(super) fn surprises(&self, request: &Request) -> Vec<Event> {
        let mut surprises = Vec::new();
        if self.has_others {
            return surprises;
        }
        for (field, Field { name, .. }) in request.format.fields.iter().enumerate() {
            let (Some(wanted), Some(found)) = (name, &self.rules.names[field]) else { continue };
            let column = self.describe(field);
            if !same_name(wanted, found) {
                surprises.push(Event::Warning(format!("read column {column} as {wanted:?}, by its place")));
            } else if self.sources[field] != Source::Column(field) && self.index.is_none() {
                surprises.push(Event::Note(format!("read column {column} as value {}, by its name", field + 1)));
            }
        }
        surprises
    }

    /// The same columns, for a format that has no trailing separators.
    pub(crate) fn exact(self) -> Self {
        Self { trailing: Trailing::None, ..self }
    }

    fn scale(&mut self, request: &Request, rule: &str) -> Result<()> {
        let (column, decimals) = source::parse_scale(rule)?;
        let field = self.field(request, "--decimals", column)?;
        let ty = request.format.fields[field].ty.innermost();
        if !ty.is_integer() {
            let ty = ty.describe(false);
            return Err(Error::Options(format!("--decimals {rule}: that column is {ty}, not an integer")));
        }
        match self.rules.decimals[field].replace(decimals) {
            Some(_) => Err(Error::Options(format!("--decimals names column {} twice", self.describe(field)))),
            None => Ok(()),
        }
    }

    fn fields<'c>(
        &self,
        request: &Request,
        flag: &str,
        columns: impl IntoIterator<Item = &'c str>,
    ) -> Result<Vec<usize>> {
        let mut fields = Vec::new();
        for column in columns {
            let field = self.field(request, flag, column)?;
            if fields.contains(&field) {
                return Err(Error::Options(format!("{flag} names column {} twice", self.describe(field))));
            }
            fields.push(field);
        }
        Ok(fields)
    }

    /// The field in the column that a flag names.
    fn field(&self, request: &Request, flag: &str, column: &str) -> Result<usize> {
        let is_named = |name: &Option<String>| name.as_ref().is_some_and(|name| same_name(name, column));
        match Source::parse(flag, column, self.header.as_deref()) {
            Ok(source) => self.sources.iter().position(|own| *own == source).ok_or_else(|| {
                Error::Options(format!("{flag}: column {column} is not one of those that make up the leaf"))
            }),
            Err(error) => {
                let by_type = request.format.fields.iter().position(|field| is_named(&field.name));
                by_type.or_else(|| self.rules.names.iter().position(is_named)).ok_or(error)
            }
        }
    }

    /// A field's column, for a message.
    pub(crate) fn describe(&self, field: usize) -> String {
        let item = self.sources[field].item();
        match &self.rules.names[field] {
            Some(name) => format!("{item} ({})", name.escape_debug()),
            None => item,
        }
    }

    /// The columns of several fields, for a message.
    pub(crate) fn describe_all(&self, fields: &[usize]) -> String {
        fields.iter().map(|&field| self.describe(field)).collect::<Vec<_>>().join(" and ")
    }

    pub(crate) fn fits(&self, cells: &[Cell]) -> bool {
        let Some(extra) = cells.get(self.width..) else { return false };
        let may_trail = match self.trailing {
            Trailing::Any => true,
            Trailing::Exactly(length) => cells.len() == length,
            Trailing::None => false,
        };
        extra.is_empty() || may_trail && extra.iter().all(Cell::is_blank)
    }

    /// The column at fault in a row that does not fit, and the message.
    pub(super) fn misfit(&self, found: usize, has_types: bool) -> (String, String) {
        let (how, cure) = match (found < self.width, has_types) {
            (true, _) if found > 1 && self.header.is_none() => {
                ("few", format!("fill it in. If no row has it: {ADD_A_COLUMN}"))
            }
            (true, _) => ("few", "fill it in, and separate cells with commas, semicolons or tabs".into()),
            (false, true) => (
                "many",
                "write numbers without commas, quote cells that hold one, or choose columns with --columns".into(),
            ),
            (false, false) => ("many", "without --types, a row is one 32-byte hash".into()),
        };
        (
            (found.min(self.width) + 1).to_string(),
            format!("too {how} cells, {found} where {} belong: {cure}", self.width),
        )
    }
}

fn name_of(field: &Field, source: &Source, header: Option<&[String]>) -> Option<String> {
    let own = field.name.clone();
    match source {
        Source::Column(column) => header.map(|names| names[*column].clone()).filter(|name| !name.is_empty()).or(own),
        Source::Sum(_) => own.or_else(|| header.map(|names| source.spell(|column| names[column].clone()))),
        Source::Members(_) => own,
        Source::Row | Source::Rank => own.or_else(|| Some("index".into())),
        Source::Constant(_) => own.or_else(|| Some("constant".into())),
    }
}

fn stand_in(source: &Source) -> Cell<'static> {
    match source {
        Source::Constant(value) => Cell { text: value.clone().into_bytes().into(), form: Form::Plain },
        _ => Cell::plain(b"0"),
    }
}

fn width_mismatch(request: &Request, names: &[String]) -> Error {
    let types = request.format.types().canonical();
    let wanted = match types.len() {
        0 => "without --types a row is one 32-byte hash: pass --types, such as address,uint256".into(),
        count if count > names.len() => format!("there are {count} types, {}: {ADD_A_COLUMN}", types.join(",")),
        _ => format!("the types are {}: correct --types, or choose columns with --columns", types.join(",")),
    };
    let shown = &names[..names.len().min(limits::REPORTED)];
    Error::Options(format!("the list has the {} columns {shown:?}, but {wanted}", names.len()))
}

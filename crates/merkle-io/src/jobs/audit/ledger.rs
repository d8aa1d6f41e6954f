//! Every value of a file that no hash accounts for, grouped by its path.
//!
//! The reader says which values it hashed, by the spans of their text in memory. One walk, which knows nothing of tables,
//! collects all the others. A value leaves the ledger only by being checked, and what stays is reported as unproved.

use std::{borrow::Cow, collections::HashMap, ops::Range};

use memchr::memchr;
use rayon::prelude::*;
use serde_json::value::RawValue;

use super::{Checked, Unproved};
use crate::{
    abi::big_number,
    detect::{Sheet, Written, is_name, span_of},
    error::quoted,
    limits::NESTING,
    read::{Document, Json, JsonPath, Step},
};

/// The step under which the keys of a map are listed, where those are values.
pub(super) const KEY: &str = "@key";
/// The items of a short array inside a row are its fields, so each of the first few has a path of its own.
const NUMBERED_ITEMS: usize = 16;
/// Past these limits a member is listed under `*`, so that paths cannot fill memory.
const MOST_PATHS: usize = 1 << 16;
const LONGEST_NAME: usize = 100;

/// What is known of a file's values before the walk.
#[derive(Default)]
pub(super) struct Marks {
    /// The spans of the values that are hashed, or that are stored proofs or a dump's nodes.
    pub(super) proved: Vec<Range<usize>>,
    /// In delimited text: the columns that are hashed, in all but the rows that the scheme drops.
    pub(super) hashed_columns: Vec<usize>,
    pub(super) dropped_rows: Vec<usize>,
    /// The positions of keys that are values, though they look like the names of members.
    pub(super) named_keys: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Group<'a> {
    pub(super) path: JsonPath,
    /// The text of each value, in the order of their positions.
    pub(super) values: Vec<&'a [u8]>,
    /// The groups one step further in, by that step.
    inner: HashMap<String, usize>,
}

pub(super) struct Ledger<'a> {
    pub(super) groups: Vec<Group<'a>>,
    pub(super) checked: Vec<Checked>,
}

impl<'a> Ledger<'a> {
    /// `sheet` is any of the file's.
    pub(super) fn new(written: Written<'a>, sheet: &Sheet<'a>, mut marks: Marks) -> Self {
        marks.proved.par_sort_unstable_by_key(|value| value.start);
        marks.named_keys.sort_unstable();
        let mut ledger = Self { groups: vec![Group::default()], checked: Vec::new() };
        match written {
            Written::Delimited => sheet.each_cell(&marks.hashed_columns, &marks.dropped_rows, |column, text| {
                if marks.proved.binary_search_by_key(&span_of(text).start, |value| value.start).is_err() {
                    let group = ledger.inner(0, Some(column));
                    ledger.groups[group].values.push(text);
                }
            }),
            Written::Json(document) => Walk::new(document, document.text(), &marks).value(&mut ledger, 0),
            Written::JsonLines(document) => Walk::new(document, document.text(), &marks).items(&mut ledger, 0),
        }

        ledger.groups.retain(|group| !group.values.is_empty());
        for group in &mut ledger.groups {
            group.values.sort_unstable_by_key(|text| text.as_ptr());
        }
        ledger
    }

    /// The group of a member of `outer`, or with no name that of each of its entries.
    fn inner(&mut self, outer: usize, name: Option<&str>) -> usize {
        if let Some(&known) = self.groups[outer].inner.get(name.unwrap_or_default()) {
            return known;
        }
        if name.is_some() && self.groups.len() >= MOST_PATHS {
            return self.inner(outer, None);
        }
        let (number, path) = (self.groups.len(), &self.groups[outer].path);
        let path = path.join(name.map_or(Step::Each, |name| Step::One(name.into())));
        self.groups[outer].inner.insert(name.unwrap_or_default().into(), number);
        self.groups.push(Group { path, ..Group::default() });
        number
    }

    /// Takes those values of a group that lie in `span` and `pass`, and lists them as equal to something.
    pub(super) fn check(&mut self, group: usize, span: &Range<usize>, equals: &str, pass: impl Fn(&'a [u8]) -> bool) {
        let group = &mut self.groups[group];
        let count = group.values.extract_if(group.places(span), |text| pass(text)).count() as u64;
        if count == 0 {
            return;
        }
        let path = group.path.to_string();
        match self.checked.iter_mut().find(|checked| checked.path == path && checked.equals == equals) {
            Some(checked) => checked.count += count,
            None => self.checked.push(Checked { path, count, equals: equals.into() }),
        }
    }

    /// The same, in every group.
    pub(super) fn check_all(&mut self, span: &Range<usize>, equals: &str, pass: impl Fn(&'a [u8]) -> bool) {
        for group in 0..self.groups.len() {
            self.check(group, span, equals, &pass);
        }
    }
}

impl Group<'_> {
    /// Where among its values those are that lie in `span`.
    pub(super) fn places(&self, span: &Range<usize>) -> Range<usize> {
        let before = |position: usize| self.values.partition_point(|text| text.as_ptr().addr() < position);
        before(span.start)..before(span.end)
    }

    /// `example` is one of its values.
    pub(super) fn describe(&self, example: &[u8]) -> Unproved {
        Unproved { path: self.path.to_string(), count: self.values.len() as u64, example: quoted(example) }
    }
}

/// A place in JSON that is known to be valid.
struct Walk<'a, 'm> {
    document: &'a Document,
    marks: &'m Marks,
    rest: &'a str,
    /// The spans of the proved values from here on.
    proved: &'m [Range<usize>],
}

impl<'a, 'm> Walk<'a, 'm> {
    fn new(document: &'a Document, text: &'a str, marks: &'m Marks) -> Self {
        let before = marks.proved.partition_point(|value| value.start < text.as_ptr().addr());
        Self { document, marks, rest: text.trim_ascii_start(), proved: &marks.proved[before..] }
    }

    fn value(&mut self, ledger: &mut Ledger<'a>, group: usize) {
        if self.is_container() && ledger.groups[group].path.0.len() <= 2 * NESTING {
            let is_array = self.rest.starts_with('[');
            self.advance(1);
            if is_array {
                self.items(ledger, group)
            } else {
                self.members(ledger, group)
            }
            return self.advance(1);
        }
        let value = self.take();
        match self.document.unfolded(value) {
            Some(inner) => Walk::new(self.document, inner.text(), self.marks).value(ledger, group),
            None => ledger.groups[group].values.push(value.text().as_bytes()),
        }
    }

    fn items(&mut self, ledger: &mut Ledger<'a>, outer: usize) {
        let is_in_row = ledger.groups[outer].path.0.contains(&Step::Each);
        for place in 0.. {
            if self.rest.is_empty() || self.rest.starts_with(']') {
                return;
            }
            if self.skip_proved() {
                continue;
            }
            let is_hash = || self.rest.get(..68).is_some_and(|text| Json::new(text).hash().is_some());
            let is_field = is_in_row && place < NUMBERED_ITEMS && !self.is_container() && !is_hash();
            let group = ledger.inner(outer, is_field.then(|| place.to_string()).as_deref());
            self.value(ledger, group);
        }
    }

    fn members(&mut self, ledger: &mut Ledger<'a>, outer: usize) {
        while self.rest.starts_with('"') {
            let key = if self.skip_proved() { None } else { Some(self.take()) };
            let is_member = |name: &Cow<str>| {
                name.len() <= LONGEST_NAME && !name.contains(char::is_control) && is_name(name.as_bytes())
            };
            let name = key
                .filter(|key| self.marks.named_keys.binary_search(&key.position()).is_err())
                .map(Json::content)
                .filter(is_member);
            if let Some(key) = key.filter(|_| name.is_none()) {
                let entries = ledger.inner(outer, None);
                let keys = ledger.inner(entries, Some(KEY));
                ledger.groups[keys].values.push(key.text().as_bytes());
            }
            if !self.skip_proved() {
                let group = ledger.inner(outer, name.as_deref());
                self.value(ledger, group);
            }
        }
    }

    /// Passes over the next key or value if it is proved, and returns whether it is.
    fn skip_proved(&mut self) -> bool {
        let here = self.rest.as_ptr().addr();
        let passed = self.proved.iter().take_while(|value| value.start < here).count();
        self.proved = &self.proved[passed..];
        let Some(value) = self.proved.first().filter(|value| value.start == here && !value.is_empty()) else {
            return false;
        };
        self.advance(value.len());
        true
    }

    /// Whether the next value holds others. An empty one does not, nor does an ethers `BigNumber`.
    fn is_container(&self) -> bool {
        let Some(inside) = self.rest.strip_prefix(['[', '{']) else { return false };
        let end = || memchr(b'}', &self.rest.as_bytes()[..self.rest.len().min(512)]);
        !inside.trim_ascii_start().starts_with([']', '}'])
            && end().and_then(|end| big_number(&self.rest[..=end])).is_none()
    }

    fn take(&mut self) -> Json<'a> {
        let mut values = serde_json::Deserializer::from_str(self.rest).into_iter::<&RawValue>();
        let text = values.next().and_then(Result::ok).map_or(self.rest, RawValue::get);
        self.advance(text.len());
        Json::new(text)
    }

    /// Passes over `length` bytes, and then the commas, colons and spaces before the next value or bracket.
    fn advance(&mut self, length: usize) {
        let rest = self.rest.get(length..).unwrap_or_default();
        self.rest = rest.trim_start_matches([',', ':', ' ', '\n', '\r', '\t']);
    }
}

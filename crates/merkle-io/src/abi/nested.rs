//! Reads a cell of any type. Arrays and tuples are JSON, except that parentheses may stand for
//! brackets and only strings need quotes. The type leads the reading, so its depth bounds the recursion.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::hex;

use super::{Cell, Context, Fault, Field, Form, Refusal, Style, Type, big_number, trim, word::strip_0x};

impl Type {
    /// Whether the cell has the form of this type, whatever its checksums.
    pub(crate) fn reads(&self, cell: &Cell, decimals: Option<u8>) -> bool {
        self.reads_in(Style::default(), cell, decimals)
    }

    pub(crate) fn reads_in(&self, style: Style, cell: &Cell, decimals: Option<u8>) -> bool {
        parse_value(self, cell, decimals, &mut Context::new(style)).is_ok()
    }
}

pub(crate) fn parse_value(
    ty: &Type,
    cell: &Cell,
    decimals: Option<u8>,
    context: &mut Context,
) -> Result<DynSolValue, Refusal> {
    match ty {
        Type::Word(word) => Ok(word.value(word.parse_cell(cell, decimals, context)?)),
        Type::Bytes if context.style.is_verbatim => Ok(DynSolValue::Bytes(verbatim_bytes(&cell.text))),
        Type::Bytes => bytes(cell.trimmed()).map(DynSolValue::Bytes).map_err(|fault| fault.of(cell.trimmed())),
        Type::String if cell.form == Form::Json => Err(Fault::NotAString.of(&cell.text)),
        Type::String => match str::from_utf8(&cell.text) {
            Ok(text) => Ok(DynSolValue::String(text.into())),
            Err(_) => Err(Fault::NotUtf8.of(&cell.text)),
        },
        _ if cell.is_blank() => Err(Fault::Blank.of(b"")),
        Type::Array(..) | Type::Tuple(_) => {
            let mut reader = Reader { rest: cell.trimmed(), decimals, context };
            let value = reader.value(ty)?;
            if reader.rest.is_empty() { Ok(value) } else { Err(Fault::Syntax("the end of the cell").of(reader.rest)) }
        }
    }
}

fn bytes(text: &[u8]) -> Result<Vec<u8>, Fault> {
    match strip_0x(text) {
        None if text.is_empty() => Err(Fault::Blank),
        None => Err(Fault::NoPrefix),
        Some(digits) if !digits.iter().all(u8::is_ascii_hexdigit) => Err(Fault::NotHex),
        Some(digits) => hex::decode(digits).or(Err(Fault::OddHex)),
    }
}

fn verbatim_bytes(text: &[u8]) -> Vec<u8> {
    let decode = |digits: &[u8]| hex::decode([&b"0x0"[..2 + digits.len() % 2], digits].concat()).ok();
    text.strip_prefix(b"0x").and_then(decode).unwrap_or_else(|| text.into())
}

struct Reader<'a> {
    rest: &'a [u8],
    decimals: Option<u8>,
    context: &'a mut Context,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, mark: u8) -> bool {
        self.rest = self.rest.trim_ascii_start();
        let Some(rest) = self.rest.strip_prefix(&[mark]) else { return false };
        self.rest = rest;
        true
    }

    fn expect(&mut self, mark: u8, expected: &'static str) -> Result<(), Refusal> {
        if self.eat(mark) { Ok(()) } else { Err(Fault::Syntax(expected).of(self.rest)) }
    }

    fn value(&mut self, ty: &Type) -> Result<DynSolValue, Refusal> {
        match ty {
            Type::Array(item, None) => self.list(None, |_| item).map(DynSolValue::Array),
            Type::Array(item, length) => self.list(*length, |_| item).map(DynSolValue::FixedArray),
            Type::Tuple(fields) if self.eat(b'{') => self.object(fields).map(DynSolValue::Tuple),
            Type::Tuple(fields) => self.list(Some(fields.len()), |i| &fields[i].ty).map(DynSolValue::Tuple),
            _ => parse_value(ty, &self.scalar()?, self.decimals, self.context),
        }
    }

    fn list<'t>(&mut self, length: Option<usize>, ty: impl Fn(usize) -> &'t Type) -> Result<Vec<DynSolValue>, Refusal> {
        let start = self.rest.trim_ascii_start();
        let close = if self.eat(b'(') {
            b')'
        } else {
            self.expect(b'[', "an array or a tuple")?;
            b']'
        };
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(b',', "a comma or a closing bracket")?;
            }
            if length == Some(items.len()) {
                return Err(Fault::TooManyItems(items.len()).of(start));
            }
            items.push(self.value(ty(items.len()))?);
        }
        match length {
            Some(expected) if items.len() < expected => Err(Fault::TooFewItems(expected).of(start)),
            _ => Ok(items),
        }
    }

    fn object(&mut self, fields: &[Field]) -> Result<Vec<DynSolValue>, Refusal> {
        let start = self.rest;
        let mut values = vec![None; fields.len()];
        loop {
            let name = self.scalar()?;
            let is_named = |field: &Field| field.name.as_ref().is_some_and(|own| own.as_bytes() == &*name.text);
            let place = fields.iter().position(is_named).filter(|&place| values[place].is_none());
            let place = place.ok_or_else(|| Fault::FieldNames.of(start))?;
            self.expect(b':', "a colon")?;
            values[place] = Some(self.value(&fields[place].ty)?);
            if self.eat(b'}') {
                return values.into_iter().collect::<Option<_>>().ok_or_else(|| Fault::FieldNames.of(start));
            }
            self.expect(b',', "a comma or a closing brace")?;
        }
    }

    fn scalar(&mut self) -> Result<Cell<'a>, Refusal> {
        let text = self.rest.trim_ascii_start();
        if text.starts_with(b"\"") {
            let mut strings = serde_json::Deserializer::from_slice(text).into_iter::<String>();
            let string = strings.next().and_then(Result::ok).ok_or_else(|| Fault::NotAString.of(text))?;
            self.rest = &text[strings.byte_offset()..];
            return Ok(Cell { text: string.into_bytes().into(), form: Form::Quoted });
        }
        if text.starts_with(b"{")
            && let Some(end) = text.iter().position(|&byte| byte == b'}')
            && let Some(number) = str::from_utf8(&text[..=end]).ok().and_then(big_number)
        {
            self.rest = &text[end + 1..];
            return Ok(number);
        }
        let (bare, rest) = text.split_at(text.iter().position(|byte| b",:])}".contains(byte)).unwrap_or(text.len()));
        self.rest = rest;
        Ok(Cell { text: trim(bare).into(), form: Form::Json })
    }
}

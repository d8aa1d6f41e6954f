//! The cell of a field that is made of several columns. Where a part cannot be read, the cell cannot be either.

use alloy_primitives::U256;

use super::source::Source;
use crate::{
    abi::{Cell, Context, Form, Style, Type, WordType, could_be_thousands},
    row::totals::in_tokens,
};

/// The places after the point that a sum of fractions keeps.
const PLACES: u8 = 36;

impl Source {
    /// `parts` are the cells of its [columns](Self::columns), and `ty` is its field's type.
    pub(crate) fn join(&self, parts: &[Cell], ty: &Type, style: Style) -> Cell<'static> {
        let text = match (self, ty) {
            (Self::Members(_), Type::Tuple(members)) => {
                let items: Vec<_> =
                    parts.iter().zip(members).map(|(cell, member)| item(cell, &member.ty, style)).collect();
                [&b"["[..], &items.join(&b','), b"]"].concat()
            }
            _ => match sum(parts, None, style).or_else(|| sum(parts, Some(PLACES), style)) {
                Some(sum) => sum.into_bytes(),
                None => parts.iter().map(Cell::trimmed).collect::<Vec<_>>().join(&b" + "[..]),
            },
        };
        Cell { text: text.into(), form: Form::Json }
    }
}

fn sum(parts: &[Cell], places: Option<u8>, style: Style) -> Option<String> {
    let mut sum = U256::ZERO;
    for part in parts {
        // The sum no longer shows that a point, as in "2.500", could have been a thousands mark.
        if places.is_some() && could_be_thousands(part.trimmed()) && style.mark.is_none() {
            return None;
        }
        sum = sum.checked_add(WordType::Uint(256).parse_cell(part, places, &mut Context::new(style)).ok()?.into())?;
    }
    Some(in_tokens(&sum.to_string(), places.unwrap_or(0)))
}

/// A cell as one item of a JSON array. In quotes, its commas and brackets cannot reach the items beside it.
fn item(cell: &Cell, ty: &Type, style: Style) -> Vec<u8> {
    if cell.form == Form::Json || ty.is_nested() && ty.reads_in(style, cell, None) {
        return cell.text.to_vec();
    }
    match str::from_utf8(&cell.text) {
        Ok(text) => serde_json::Value::from(text).to_string().into_bytes(),
        Err(_) => b"not UTF-8".into(),
    }
}

//! The user's function, from its signature or from an ABI file.

use std::{fs, path::Path};

use alloy_dyn_abi::DynSolType;
use alloy_json_abi::{Function, JsonAbi, Param, StateMutability};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

/// Words that may stand between a parameter's type and its name.
const QUALIFIERS: [&str; 3] = ["calldata", "memory", "payable"];

/// Structs within structs.
const DEEPEST: usize = 16;

/// Reads an ABI, or an artifact of forge or Hardhat that holds one.
pub(crate) fn read_abi(path: &Path) -> Result<JsonAbi> {
    let text = read_text(path)?;
    let parse = || {
        let json: Value = serde_json::from_str(&text)?;
        serde_json::from_str(&json.get("abi").unwrap_or(&json).to_string())
    };
    parse().with_context(|| format!("{} is neither an ABI nor an artifact with one", path.display()))
}

/// A file's text, without its byte order mark.
pub(super) fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(decode(&bytes).trim_start_matches('\u{feff}').to_owned())
}

/// PowerShell writes a command's output as UTF-16.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// `call` is a signature, or the name of a function in one of `abis`.
pub(crate) fn function(call: &str, abis: &[JsonAbi]) -> Result<Function> {
    if call.contains('(') {
        return parse_signature(call).with_context(|| format!("cannot read --call {call}"));
    }
    let Some(overloads) = abis.iter().find_map(|abi| abi.function(call)) else {
        bail!("--call takes a signature such as '{call}(uint256 amount,bytes32[] proof)', or a name that --abi has");
    };
    let signatures: Vec<_> = overloads.iter().map(Function::signature).collect();
    ensure!(overloads.len() == 1, "--call {call} could be {}: give its signature", signatures.join(" or "));
    Ok(overloads[0].clone())
}

/// alloy's own parser refuses the names of a struct's members, which they are bound by.
fn parse_signature(text: &str) -> Result<Function> {
    let (head, rest) = text.split_once('(').context("it has no parameters")?;
    let name = match head.split_whitespace().collect::<Vec<_>>()[..] {
        [name] | ["function", name] if is_identifier(name) => name.to_owned(),
        _ => bail!("it must start with the function's name"),
    };
    let (inputs, rest) = parse_list(rest, 0)?;

    let (modifiers, returned) = rest.split_once('(').unwrap_or((rest, ")"));
    let (outputs, rest) = parse_list(returned, 0)?;
    let is_plain = modifiers.split_whitespace().all(|word| is_identifier(word.trim_end_matches(';')));
    ensure!(is_plain && matches!(rest.trim(), "" | ";"), "only modifiers and `returns (…)` may follow the parameters");
    let is_view = modifiers.split_whitespace().any(|word| matches!(word.trim_end_matches(';'), "view" | "pure"));
    let state_mutability = if is_view { StateMutability::View } else { StateMutability::NonPayable };
    Ok(Function { name, inputs, outputs, state_mutability })
}

/// Reads parameters up to the closing parenthesis, and also gives what follows it.
fn parse_list(mut text: &str, depth: usize) -> Result<(Vec<Param>, &str)> {
    ensure!(depth <= DEEPEST, "structs are nested more than {DEEPEST} deep");
    let mut params = Vec::new();
    if let Some(rest) = text.trim_start().strip_prefix(')') {
        return Ok((params, rest));
    }

    loop {
        text = text.trim_start();
        let mut members = None;
        if let Some(inside) = text.strip_prefix('(').or(text.strip_prefix("tuple(")) {
            let (list, rest) = parse_list(inside, depth + 1)?;
            (members, text) = (Some(list), rest);
        }

        let end = text.find([',', ')']).context("a parenthesis is not closed")?;
        params.push(parse_param(&text[..end], members)?);
        if text[end..].starts_with(')') {
            return Ok((params, &text[end + 1..]));
        }
        text = &text[end + 1..];
    }
}

/// `text` is a whole parameter, or what follows the `members` of a struct.
fn parse_param(text: &str, members: Option<Vec<Param>>) -> Result<Param> {
    let text = if members.is_some() { format!("tuple{text}") } else { text.to_owned() };
    let words: Vec<_> = text.split_whitespace().filter(|word| !QUALIFIERS.contains(word)).collect();
    let (ty, name) = match words[..] {
        [ty] => (ty, ""),
        [ty, name] if is_identifier(name) => (ty, name),
        _ => bail!("`{}` is not a type and a name", text.trim()),
    };

    let ty = if members.is_some() {
        ty.to_owned()
    } else {
        // This spells `uint` as `uint256`, as the selector needs.
        let parsed = DynSolType::parse(ty).ok();
        parsed
            .with_context(|| format!("{ty} is no ABI type; write a struct as (address account,uint256 amount)"))?
            .to_string()
    };
    Ok(Param { ty, name: name.to_owned(), components: members.unwrap_or_default(), internal_type: None })
}

fn is_identifier(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '$'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_may_be_pasted_from_solidity() {
        let pasted = "function claim(uint index, address payable to, tuple(bytes32[] proof, (uint24 epoch) body)[] \
                      calldata claims) external payable returns (bool ok);";
        let function = function(pasted, &[]).unwrap();
        assert_eq!(function.signature_with_outputs(), "claim(uint256,address,(bytes32[],(uint24))[])(bool)");
        assert_eq!(function.inputs[2].components[1].components[0].name, "epoch");
    }

    #[test]
    fn an_abi_is_read_as_windows_saves_it() {
        let text = "\u{feff}[{\"type\": \"error\", \"name\": \"Late\", \"inputs\": []}]\r\n";
        let file = tempfile::NamedTempFile::new().unwrap();
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            fs::write(&file, bytes).unwrap();
            assert_eq!(read_abi(file.path()).unwrap().errors().next().unwrap().signature(), "Late()");
        }
    }

    #[test]
    fn a_broken_signature_is_refused() {
        for (call, cause) in [
            ("claim", "takes a signature"),
            ("(uint256)", "function's name"),
            ("claim(uint256", "not closed"),
            ("claim(uint256,)", "not a type and a name"),
            ("claim(uint256 a bytes32[] b)", "not a type and a name"),
            ("claim(Reward reward)", "write a struct as"),
            ("claim(uint256), bytes32[] proof)", "only modifiers"),
            (&format!("claim{}", "(".repeat(99)), "nested"),
        ] {
            let error = format!("{:#}", function(call, &[]).unwrap_err());
            assert!(error.contains(cause), "{call}: {error}");
        }
    }
}

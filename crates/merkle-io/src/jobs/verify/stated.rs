//! What a prover sends, as JSON. It keeps track of which members were read, since nothing vouches for the rest.

use std::{borrow::Cow, fmt};

use alloy_primitives::{B256, hex};
use serde::{
    Deserialize, Deserializer,
    de::{self, MapAccess, SeqAccess, Visitor, value::SeqAccessDeserializer},
};
use serde_json::value::RawValue;

use super::wrapper::SharedColumn;
use crate::{
    abi::cause_of,
    error::{Error, Result, quoted},
};

const SIBLINGS: [&str; 2] = ["proof", "merkleProof"];

/// An object, or the pair `[siblings, row]`, which stands for `{proof, body}`. A null member counts as absent.
pub(super) struct ProofJson<'a> {
    /// They are most of the text, so they are read in the same pass.
    pub(super) siblings: Option<Vec<B256>>,
    pub(super) shared: Vec<SharedColumn>,
    members: Vec<Member<'a>>,
}

struct Member<'a> {
    name: Cow<'a, str>,
    value: &'a RawValue,
    is_read: bool,
}

impl<'a> ProofJson<'a> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.members.iter().any(|member| member.name == name)
    }

    /// A member, which the caller must then check.
    pub(super) fn take(&mut self, name: &str) -> Option<&'a RawValue> {
        let member = self.members.iter_mut().find(|member| member.name == name)?;
        member.is_read = true;
        Some(member.value)
    }

    pub(super) fn take_as<T: Deserialize<'a>>(&mut self, name: &str) -> Result<Option<T>> {
        self.take(name).map(|value| parse(value, name)).transpose()
    }

    /// The members that nobody took.
    pub(super) fn unread(&self) -> impl Iterator<Item = (&str, &'a RawValue)> {
        self.members.iter().filter(|member| !member.is_read).map(|member| (&*member.name, member.value))
    }
}

pub(super) fn no_siblings() -> Error {
    Error::Input("found no \"proof\" or \"merkleProof\". For a whole list and its root, use `merkle audit`".into())
}

pub(super) fn missing(name: &str) -> Error {
    Error::Input(format!("the proof has no \"{name}\", which these options need"))
}

pub(super) fn parse<'a, T: Deserialize<'a>>(value: &'a RawValue, name: &str) -> Result<T> {
    serde_json::from_str(value.get())
        .map_err(|error| Error::Input(format!("{} cannot be read: {}", quoted(name.as_bytes()), cause_of(&error))))
}

impl<'de> Deserialize<'de> for ProofJson<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StatedVisitor)
    }
}

struct StatedVisitor;

#[derive(Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> Visitor<'de> for StatedVisitor {
    type Value = ProofJson<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a proof: an object, or the pair [siblings, row]")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut stated = ProofJson { siblings: None, shared: Vec::new(), members: Vec::with_capacity(8) };
        let mut names = Vec::with_capacity(8);
        while let Some(Name(name)) = map.next_key()? {
            names.push(name.clone());
            if !SIBLINGS.contains(&&*name) {
                if let Some(value) = map.next_value()? {
                    stated.members.push(Member { name, value, is_read: false });
                }
            } else if let Some(Hashes(siblings)) = map.next_value()? {
                if stated.siblings.is_some_and(|earlier| earlier != siblings) {
                    return Err(de::Error::custom("a proof has two different lists of siblings"));
                }
                stated.siblings = Some(siblings);
            }
        }

        // Other readers would disagree on which one counts.
        names.sort_unstable();
        match names.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(de::Error::custom(format!("a proof repeats {}", quoted(pair[0].as_bytes())))),
            None => Ok(stated),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, pair: A) -> Result<Self::Value, A::Error> {
        let (Hashes(siblings), value) = Deserialize::deserialize(SeqAccessDeserializer::new(pair))?;
        Ok(ProofJson {
            siblings: Some(siblings),
            shared: Vec::new(),
            members: vec![Member { name: "body".into(), value, is_read: false }],
        })
    }
}

pub(super) struct Hashes(pub(super) Vec<B256>);

impl<'de> Deserialize<'de> for Hashes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(HashesVisitor).map(Self)
    }
}

struct HashesVisitor;

impl<'de> Visitor<'de> for HashesVisitor {
    type Value = Vec<B256>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of hashes")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<B256>, A::Error> {
        // Room for nearly any proof, which JSON does not give the length of.
        let mut hashes = Vec::with_capacity(32);
        while let Some(Hash(hash)) = items.next_element()? {
            hashes.push(hash);
        }
        Ok(hashes)
    }
}

/// 64 hex digits, with or without `0x`, or an array of 32 bytes.
pub(super) struct Hash(pub(super) B256);

impl<'de> Deserialize<'de> for Hash {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(HashVisitor).map(Self)
    }
}

struct HashVisitor;

impl<'de> Visitor<'de> for HashVisitor {
    type Value = B256;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a hash")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<B256, E> {
        let digits = match text.as_bytes().trim_ascii() {
            [b'0', b'x' | b'X', digits @ ..] | digits => digits,
        };
        let mut hash = B256::ZERO;
        if digits.len() != 64 || hex::decode_to_slice(digits, &mut hash.0).is_err() {
            return Err(E::custom(format!("{} is not a hash of 64 hex digits", quoted(text.as_bytes()))));
        }
        Ok(hash)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, bytes: A) -> Result<B256, A::Error> {
        <[u8; 32]>::deserialize(SeqAccessDeserializer::new(bytes)).map(B256::from)
    }
}

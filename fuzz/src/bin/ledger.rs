//! Whatever JSON stands around a sound tree, the audit lists each value in it as unproved or as checked, once.
//! serde_json, which shares no code with the audit's walk, counts them.

#![no_main]

use std::fmt;

use merkle_core::{Scheme, keccak256};
use merkle_fuzz::{options, with_file};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// How many scalars and empty containers a value has. Unlike a map, it keeps the members that repeat a key.
struct Count(u64);

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Count(1))
    }
}

impl<'de> Visitor<'de> for Count {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        let mut count = 0;
        while let Some(Self(more)) = items.next_element()? {
            count += more;
        }
        Ok(Self(count.max(1)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self, A::Error> {
        let mut count = 0;
        while let Some((_, Self(more))) = members.next_entry::<String, _>()? {
            count += more;
        }
        Ok(Self(count.max(1)))
    }
}

libfuzzer_sys::fuzz_target!(|json: &str| {
    let Ok(Count(count)) = serde_json::from_str(json) else { return };
    let root = Scheme::SORTED_PAIRS.root(&[keccak256([7]), keccak256([9])]).expect("two leaves make a tree");
    let mut known = options(Scheme::SORTED_PAIRS, "uint8");
    known.read.columns = vec!["paid".into()];

    for (copies, file) in [
        (1, format!(r#"{{"rows": [{{"paid": 7}}, {{"paid": 9}}], "other": {json}}}"#)),
        (1, format!(r#"[{{"paid": 7}}, {{"other": {json}, "paid": 9}}]"#)),
        (2, format!("{{\"paid\": 7, \"other\": {json}}}\n{{\"paid\": 9, \"other\": {json}}}")),
    ] {
        let audit = with_file(file.as_bytes(), |path| merkle_io::audit_file(path, Some(root), &known, &mut |_| {}));
        let Some(audit) = audit.ok().filter(|audit| audit.ok && !json.contains("paid")) else { continue };
        let unproved = audit.unproved.iter().map(|own| (&own.path, own.count));
        let listed = unproved.chain(audit.checked.iter().map(|own| (&own.path, own.count)));
        let listed: u64 = listed.filter(|(path, _)| !path.ends_with("@key")).map(|(_, count)| count).sum();

        // An ethers BigNumber is one value, and JSON in a string may be many.
        if !["hex", "\"[", "\"{"].iter().any(|mark| json.contains(mark)) {
            assert_eq!(listed, copies * count, "{file}\n{audit:#?}");
        }
        assert!(listed > 0, "{file}");
    }
});

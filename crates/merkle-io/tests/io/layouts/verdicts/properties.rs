//! The audit's two promises, on honest files of many layouts. The seed is fixed, so a failure can be seen again.

use alloy_primitives::{U256, keccak256};
use alloy_sol_types::SolValue;
use proptest::{prelude::*, sample::select, test_runner::RngSeed};

use super::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Objects,
    Map,
    Tuples,
    Nested,
    InString,
    Lines,
    Csv,
    Dump,
}

/// An honest file, by the choices that make it.
#[derive(Clone, Debug)]
struct Honest {
    layout: Layout,
    scheme: Scheme,
    amounts: Vec<u64>,
    has_proofs: bool,
    /// Which of the values that the leaf does not cover it has.
    extras: [bool; 8],
}

fn honest() -> impl Strategy<Value = Honest> {
    use Layout::*;
    let layouts = select(vec![Objects, Map, Tuples, Nested, InString, Lines, Csv, Dump]);
    let schemes = select(vec![Scheme::UNISWAP, Scheme::SORTED_PAIRS, Scheme::POSITIONAL, Scheme::MURKY]);
    let amounts = prop::collection::vec(1000..900_000u64, 3..9);
    (layouts, schemes, amounts, any::<bool>(), any::<[bool; 8]>()).prop_map(
        |(layout, scheme, amounts, has_proofs, extras)| {
            let scheme = if layout == Dump { Scheme::OPENZEPPELIN } else { scheme };
            Honest { layout, scheme, amounts, has_proofs: has_proofs && layout != Dump, extras }
        },
    )
}

impl Honest {
    /// The file, and the root that it has. `paid` gives the index and the amount that each row's leaf has.
    fn publish(&self, paid: impl Fn(usize) -> (U256, U256)) -> (Value, B256) {
        let leaf = |i: usize| match (self.layout, paid(i)) {
            (Layout::Dump, (index, amount)) => keccak256(keccak256((index, to(i), amount).abi_encode_params())),
            (_, (index, amount)) => packed((index, to(i), amount)),
        };
        let rows = 0..self.amounts.len();
        let leaves: Vec<B256> = rows.clone().map(leaf).collect();
        let (tree, indices) = Tree::with_indices(self.scheme, &leaves).unwrap();
        let [copy, in_tokens, bonus, stored_leaf, total, count, decimals, second_list] = self.extras;

        let row = |i: usize| {
            let amount = self.amounts[i];
            let members = [
                ("index", json!(i), true),
                ("to", json!(to(i)), !matches!(self.layout, Layout::Map | Layout::Nested)),
                ("amount", json!(amount.to_string()), true),
                ("hex", json!(U256::from(amount)), copy),
                ("tokens", json!(format!("0.{amount:06}")), in_tokens),
                ("bonus", json!(amount % 97 + 11), bonus),
                ("leaf", json!(leaves[i]), stored_leaf),
                ("proof", json!(tree.proof(indices[i]).unwrap()), self.has_proofs),
            ];
            members.into_iter().filter(|(_, _, is_there)| *is_there).map(|(name, value, _)| (name, value))
        };
        let object = |i| row(i).collect::<Value>();
        let mut file = match self.layout {
            Layout::Lines | Layout::Csv => return (rows.map(object).collect(), tree.root()),
            Layout::Objects | Layout::InString => json!({ "rows": rows.clone().map(object).collect::<Value>() }),
            Layout::Map => json!({ "rows": rows.clone().map(|i| (to(i).to_string(), object(i))).collect::<Value>() }),
            Layout::Tuples => {
                json!({ "rows": rows.clone().map(|i| row(i).map(|(_, value)| value).collect::<Value>()).collect::<Value>() })
            }
            Layout::Nested => {
                json!({ "rows": rows.clone().map(|i| (to(i).to_string(), json!([object(i)]))).collect::<Value>() })
            }
            Layout::Dump => {
                let mut sorted = leaves.clone();
                sorted.sort();
                let mut nodes: Vec<B256> =
                    vec![B256::ZERO; rows.len() - 1].into_iter().chain(sorted.into_iter().rev()).collect();
                for slot in (0..rows.len() - 1).rev() {
                    let (a, b) = (nodes[2 * slot + 1], nodes[2 * slot + 2]);
                    nodes[slot] = keccak256([a.min(b).0, a.max(b).0].concat());
                }
                let value = |i: usize| json!([i, to(i), self.amounts[i].to_string()]);
                let slot = |i: usize| json!(nodes.iter().position(|node| *node == leaves[i]));
                let values =
                    rows.clone().map(|i| with(with(row(i).skip(3).collect(), "value", value(i)), "treeIndex", slot(i)));
                let types = ["uint256", "address", "uint256"];
                json!({ "format": "standard-v1", "leafEncoding": types, "tree": nodes, "values": values.collect::<Value>() })
            }
        };
        let people = rows.clone().map(|i| json!({ "wallet": to(i), "gets": self.amounts[i] })).collect();
        for (name, value, is_there) in [
            ("root", json!(tree.root()), true),
            ("total", json!(self.amounts.iter().sum::<u64>()), total),
            ("leafCount", json!(rows.len()), count),
            ("decimals", json!(6), decimals),
            ("people", people, second_list),
        ] {
            if is_there {
                file[name] = value;
            }
        }
        (file, tree.root())
    }

    fn truly_paid(&self, row: usize) -> (U256, U256) {
        (n(row), U256::from(self.amounts[row]))
    }

    fn write(&self, file: &Value) -> String {
        let lines = |line: &dyn Fn(&Value) -> String| {
            file.as_array().unwrap().iter().map(|row| line(row) + "\n").collect::<String>()
        };
        let cell = |value: &Value| {
            format!("\"{}\"", value.as_str().map_or(value.to_string(), String::from).replace('"', "\"\""))
        };
        match self.layout {
            Layout::InString => with(file.clone(), "rows", json!(file["rows"].to_string())).to_string(),
            Layout::Lines => lines(&Value::to_string),
            Layout::Csv => {
                let header = file[0].as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(",");
                header + "\n" + &lines(&|row| row.as_object().unwrap().values().map(cell).collect::<Vec<_>>().join(","))
            }
            _ => format!("{file:#}"),
        }
    }

    /// What the contract's source says of the tree, and which columns a reader takes for its fields.
    fn flags(&self, root: B256) -> [String; 3] {
        let leaf = if self.layout == Layout::Dump { "abi-double" } else { "packed" };
        let columns = match self.layout {
            Layout::Tuples | Layout::Dump => "1,2,3",
            Layout::Map | Layout::Nested => "index,key,amount",
            _ => "index,to,amount",
        };
        let tree = format!("--root {root} --scheme {} --order {} --leaf {leaf}", self.scheme, self.scheme.order());
        [tree, "--types uint256,address,uint256".into(), format!("--columns {columns}")]
    }
}

/// Changes each value, and each address among the keys, for which `pick` gives a number, and adds its path to `changed`.
fn tamper(
    value: &Value,
    path: &[String],
    pick: &mut dyn FnMut(&[String]) -> Option<u64>,
    changed: &mut Vec<Vec<String>>,
) -> Value {
    let below = |step: String| [path, &[step]].concat();
    let mut other = |value: &Value, path: &[String], pick: &mut dyn FnMut(&[String]) -> Option<u64>| {
        let Some(by) = pick(path) else { return value.clone() };
        changed.push(path.to_vec());
        match value.as_str() {
            Some(hex) if hex.len() > 40 => json!(&keccak256(format!("{hex}{by}")).to_string()[..hex.len()]),
            Some(text) if by % 2 == 0 => {
                json!(text.replacen(|c: char| c.is_ascii_digit() && c != '0', &format!("{by}1"), 1) + "7")
            }
            Some(text) => json!(format!("{text}{by}")),
            None => json!(value.as_u64().unwrap() * by + 13),
        }
    };
    match value {
        Value::Array(items) => {
            items.iter().enumerate().map(|(i, item)| tamper(item, &below(i.to_string()), pick, changed)).collect()
        }
        Value::Object(members) => {
            let rename = |key: &String| match key.starts_with("0x") {
                true => other(&json!(key), &[below(key.clone()), vec!["@key".into()]].concat(), pick)
                    .as_str()
                    .unwrap()
                    .into(),
                false => key.clone(),
            };
            let keys: Vec<String> = members.keys().map(rename).collect();
            keys.into_iter()
                .zip(members)
                .map(|(new, (key, member))| (new, tamper(member, &below(key.clone()), pick, changed)))
                .collect()
        }
        _ => other(value, path, pick),
    }
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_changed_value_stops_the_audit_or_is_listed_as_unproved(
        honest in honest(),
        names in prop::collection::vec(select("index to amount hex tokens bonus leaf proof total leafCount decimals root wallet gets @key 1 2 3 4 tree treeIndex".split(' ').collect::<Vec<_>>()), 1..4),
        picks in prop::collection::vec(prop::option::weighted(0.7, 1..1000u64), 1..12),
    ) {
        let (file, root) = honest.publish(|row| honest.truly_paid(row));
        let flags = honest.flags(root).join(" ");
        let sound = audit_text(&honest.write(&file), &flags).unwrap();
        prop_assert!(sound.ok, "{sound:#?}\n{}", honest.write(&file));

        let (mut picks, mut changed) = (picks.iter().cycle(), Vec::new());
        let mut pick = |path: &[String]| picks.next().unwrap().filter(|_| path.iter().rev().take(2).any(|step| names.contains(&step.as_str())));
        let text = honest.write(&tamper(&file, &[], &mut pick, &mut changed));
        let Some(found) = audit_text(&text, &flags).ok().filter(|found| found.ok) else { return Ok(()) };
        for path in changed {
            let path = if honest.layout == Layout::Csv { &path[1..2] } else { &path[..] };
            let is_it = |listed: &&str| {
                listed.split('.').count() == path.len() && listed.split('.').zip(path).all(|(step, own)| step == "*" || step == own)
            };
            prop_assert!(unproved(&found).iter().any(is_it), "{path:?} in {text}\n{found:#?}");
        }
    }
}

/// How a root pays other amounts than its file shows.
#[derive(Clone, Copy, Debug)]
enum Fraud {
    Factor(u64),
    ShiftedBits(usize),
    ShiftedRows,
    SwappedColumns,
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_root_of_other_amounts_never_passes_under_strict(
        honest in honest(),
        fraud in prop_oneof![
            select(vec![2, 10, 1_000_000, 100_000_000, 1_000_000_000_000_000_000]).prop_map(Fraud::Factor),
            select(vec![8, 16, 128]).prop_map(Fraud::ShiftedBits),
            Just(Fraud::ShiftedRows),
            Just(Fraud::SwappedColumns),
        ],
    ) {
        let amount = |row: usize| U256::from(honest.amounts[row % honest.amounts.len()]);
        prop_assume!(amount(0) != amount(1));
        let paid = |row: usize| match fraud {
            Fraud::Factor(factor) => (n(row), amount(row) * U256::from(factor)),
            Fraud::ShiftedBits(bits) => (n(row), amount(row) << bits),
            Fraud::ShiftedRows => (n(row), amount(row + 1)),
            Fraud::SwappedColumns => (amount(row), n(row)),
        };
        // Every unproved value is waved through, so only the recipe can stop it.
        let finding = |honest: &Honest, paid: &dyn Fn(usize) -> (U256, U256), known: usize| {
            let (file, root) = honest.publish(paid);
            let flags = format!("--strict --ignore . {}", honest.flags(root)[..known].join(" "));
            audit_text(&honest.write(&file), &flags).map(|found| found.finding).ok()
        };
        prop_assert_eq!(finding(&honest, &|row| honest.truly_paid(row), 3), Some(Finding::Ok));
        for known in [2, 3] {
            prop_assert_ne!(finding(&honest, &paid, known), Some(Finding::Ok));
        }

        // With no types, a search that finds nothing takes many seconds. These it finds, and must then doubt.
        if matches!(fraud, Fraud::Factor(1_000_000) | Fraud::SwappedColumns) && honest.layout != Layout::Dump {
            let plain = Honest { has_proofs: true, extras: [false; 8], ..honest.clone() };
            prop_assert_eq!(finding(&plain, &paid, 1), Some(Finding::Doubtful));
        }
    }
}

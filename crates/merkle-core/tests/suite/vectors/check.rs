//! Reads the files, as the Solidity and TypeScript tests do.

use merkle_core::{
    Accumulator, B256, Multiproof, ProofKind, Prover, Scheme, SortedMultiproof, SparseProof, SparseSibling, SparseTree,
    Tree, from_placeholders, to_placeholders,
};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{leaves, reference};

struct Case(Value);

impl Case {
    fn get<T: DeserializeOwned>(&self, field: &str) -> T {
        T::deserialize(&self.0[field]).unwrap()
    }

    fn optional<T: DeserializeOwned>(&self, field: &str) -> Option<T> {
        self.get(field)
    }

    fn hashes(&self, field: &str) -> Vec<B256> {
        self.get(field)
    }

    /// `None` past 64 bits: Rust's types refuse such a claim before any verifier sees it.
    fn number(&self, field: &str) -> Option<u64> {
        self.get::<String>(field).parse().ok()
    }

    fn scheme(&self) -> Scheme {
        let mut scheme = self.optional::<String>("scheme").map_or(Scheme::POSITIONAL, |name| name.parse().unwrap());
        if let Some(order) = self.optional::<String>("order") {
            scheme = scheme.with_order(order.parse().unwrap()).unwrap();
        }
        if self.optional("fixedDepth") == Some(true) {
            scheme = scheme.with_depth(self.get("depth")).unwrap();
        }
        if let Some(padding) = self.optional("padding").filter(|padding: &B256| !padding.is_zero()) {
            scheme = scheme.with_padding(padding).unwrap();
        }
        scheme
    }

    fn verifies(&self, scheme: Scheme, proof: &[B256]) -> Option<bool> {
        Some(scheme.verify(self.get("root"), self.get("leaf"), self.number("index")?, self.number("leafCount")?, proof))
    }
}

fn cases(file: &str, section: &str) -> Vec<Case> {
    let sections: Value = serde_json::from_slice(&std::fs::read(super::path(file)).unwrap()).unwrap();
    let cases: Vec<Case> = sections[section].as_array().unwrap().iter().cloned().map(Case).collect();
    assert!(!cases.is_empty());
    cases
}

fn assert_verdicts(file: &str, section: &str, verdict: impl Fn(&Case) -> Option<bool>) {
    for case in cases(file, section) {
        assert_eq!(verdict(&case).unwrap_or(false), case.get::<bool>("valid"), "{section}: {}", case.0["name"]);
    }
}

fn trees() -> Vec<Case> {
    ["trees", "moreTrees"].into_iter().flat_map(|section| cases("roots.json", section)).collect()
}

#[test]
fn roots_and_all_their_proofs() {
    for case in trees() {
        let scheme = case.scheme();
        let rows: Vec<B256> = leaves(case.get("distinct")).into_iter().cycle().take(case.get("rowCount")).collect();
        let tree = Tree::new(scheme, rows).unwrap();
        let siblings = (0..case.get("leafCount")).flat_map(|index| tree.proof(index).unwrap());
        let digest = reference::hash(&[&siblings.flat_map(|sibling| sibling.0).collect::<Vec<u8>>()]);
        assert_eq!((tree.root(), digest), (case.get("root"), case.get("proofsDigest")), "{}", case.0);
    }
}

#[test]
fn the_roots_include_the_known_values() {
    let known = [
        ("positional", "input", 5, "0x16bc99223463abffb4c8353550e2e0269bacaa095142d4ac6b965f367101e03d"),
        ("flare", "sorted", 5, "0x33b571773ac535695c4a1e935150051b9c54746703149429751222e9911eba21"),
        ("padded", "input", 5, "0x6e530dcd7facdfe7060c2347c2ffcf1f96e0466bc3c794b1879de22fce5f7c9b"),
        ("openzeppelin", "sorted", 5, "0xa995d04f7ffafb7a990e7650ba1d89f5bd72e634e817d9b4f82004fa974cf16d"),
        ("openzeppelin", "input", 5, "0xebaa4dd5d92481e1809ca380928ad821909979d5d91cdc4b3a5cbe3e4e120c83"),
        ("sorted-pairs", "input", 5, "0x7adbfc0c500b092ffd8f23315f1d88b701e8805c0c25a6d0442502c800842e47"),
        ("uniswap", "sorted", 5, "0x79288199ab7820dfb02aa3067e0d98f7d1eba1f424d6049d6793cba896bfa9fe"),
        ("murky", "input", 5, "0x8e714fd4732fab51ea81bcec20e87bc681e80e4fcedf586d79132c30dad4988d"),
        ("self-paired", "input", 3, "0x63511c78b8c28f0605fb9e2302d11da41d739933af40f297ba38f4244c291ee4"),
        ("sorted-self-paired", "input", 5, "0x8681edc55816656eec829af110b43bd3005dbc32b8b663bd0f5449261b3d2436"),
        ("zero-sibling", "input", 5, "0x799aa907cd16bca10978162c36d244d6deeb865148be9537c7e7a7e6eff7d388"),
        ("positional", "input", 1000, "0x62187e6359868ee37cbf8ce50c6ea7e8b3ad366cf7f20aa0f2989b03afa4bbb8"),
    ];
    let cases = trees();
    for (scheme, order, rows, root) in known {
        let case = cases.iter().find(|Case(c)| c["scheme"] == scheme && c["order"] == order && c["rowCount"] == rows);
        assert_eq!(case.unwrap().0["root"], root, "{scheme}");
    }
}

#[test]
fn single_proofs() {
    for section in ["positional", "sorted", "moreTrees"] {
        assert_verdicts("proofs.json", section, |case| case.verifies(case.scheme(), &case.hashes("proof")));
    }
    assert_verdicts("proofs.json", "padded", |case| {
        case.verifies(Scheme::PADDED.with_depth(case.get("depth")).unwrap(), &case.hashes("proof"))
    });
    assert_verdicts("proofs.json", "placeholders", |case| {
        let (index, leaf_count) = (case.number("index")?, case.number("leafCount")?);
        let proof = from_placeholders(index, leaf_count, &case.hashes("proof")).ok()?;
        assert_eq!(to_placeholders(index, leaf_count, &proof), Ok(case.hashes("proof")));
        case.verifies(Scheme::POSITIONAL, &proof)
    });
}

#[test]
fn multiproofs() {
    for section in ["positional", "moreTrees"] {
        assert_verdicts("multiproofs.json", section, |case| {
            let indices =
                case.get::<Vec<String>>("indices").iter().map(|index| index.parse().ok()).collect::<Option<_>>()?;
            let multiproof = Multiproof { indices, leaves: case.get("leaves"), proof: case.get("proof") };
            Some(case.scheme().verify_multiproof(case.get("root"), case.number("leafCount")?, &multiproof))
        });
    }
    for section in ["ranges", "moreRanges"] {
        assert_verdicts("multiproofs.json", section, |case| {
            let (start, leaf_count) = (case.number("start")?, case.number("leafCount")?);
            let (leaves, proof) = (case.hashes("leaves"), case.hashes("proof"));
            Some(case.scheme().verify_range(case.get("root"), start, &leaves, leaf_count, &proof))
        });
    }
    assert_verdicts("multiproofs.json", "sorted", |case| {
        let (leaves, proof, flags) = (case.get("leaves"), case.get("proof"), case.get("proofFlags"));
        let multiproof = SortedMultiproof { indices: vec![], leaves, proof, flags };
        assert_eq!(multiproof.packed_flags(), case.get::<Vec<merkle_core::U256>>("packedFlags"));
        Some(multiproof.verify(case.get("root")))
    });
}

#[test]
fn kinds_of_proof() {
    let kinds = [
        ("placeholders", ProofKind::Placeholders),
        ("multi", ProofKind::Multi),
        ("range", ProofKind::Range),
        ("sortedMulti", ProofKind::SortedMulti),
        ("consistency", ProofKind::Consistency),
    ];
    for case in cases("multiproofs.json", "kinds") {
        for (field, kind) in kinds {
            assert_eq!(case.scheme().has_proof(kind), case.get::<bool>(field), "{}", case.0);
        }
    }
}

#[test]
fn changes() {
    let scheme = Scheme::POSITIONAL;
    assert_verdicts("changes.json", "consistency", |case| {
        let (old_count, count, proof) = (case.number("oldLeafCount")?, case.number("leafCount")?, case.hashes("proof"));
        Some(scheme.verify_consistency(case.get("oldRoot"), old_count, case.get("root"), count, &proof))
    });
    assert_verdicts("changes.json", "updates", |case| {
        let proof = case.hashes("proof");
        let new_root =
            scheme.compute_root(case.get("newLeaf"), case.number("index")?, case.number("leafCount")?, &proof);
        Some(case.verifies(scheme, &proof)? && new_root == case.get("newRoot"))
    });
    for case in cases("changes.json", "accumulator") {
        for (scheme, root) in [(scheme, "root"), (Scheme::PADDED.with_depth(32).unwrap(), "paddedRoot")] {
            let mut accumulator = Accumulator::new(scheme).unwrap();
            accumulator.append(&leaves(case.get("leafCount"))).unwrap();
            assert_eq!((accumulator.root(), accumulator.peaks().to_vec()), (case.get(root), case.hashes("peaks")));
        }
    }
}

#[test]
fn sparse() {
    for case in cases("sparse.json", "trees") {
        let entries: Vec<_> = case.hashes("keys").into_iter().zip(case.hashes("values")).collect();
        let tree = SparseTree::from_entries(&entries).unwrap();
        assert_eq!(tree.root(), case.get::<B256>("root"));
        for write in cases("sparse.json", "proofs").iter().filter(|c| c.get("valid") && c.0["root"] == case.0["root"]) {
            let mut tree = tree.clone();
            tree.insert(write.get("key"), write.get("newValue"));
            assert_eq!(tree.root(), write.get::<B256>("newRoot"));
        }
    }
    assert_verdicts("sparse.json", "proofs", |case| {
        let neighbour =
            case.get::<bool>("hasNeighbour").then(|| (case.get("neighbourKey"), case.get("neighbourValue")));
        let proof = SparseProof { bitmap: case.get("bitmap"), siblings: case.get("siblings"), neighbour };
        let (root, key) = (case.get("root"), case.get("key"));
        let (value, new_value) = (case.get("value"), case.get("newValue"));
        let (verdict, new_root) = if case.get("present") {
            (proof.verify_presence(root, key, value), proof.replay_update(root, key, value, new_value))
        } else {
            (proof.verify_absence(root, key), proof.replay_insert(root, key, new_value))
        };
        assert_eq!(new_root, if verdict { case.get("newRoot") } else { None });
        Some(verdict)
    });
}

#[test]
fn sparse_removals() {
    for case in cases("sparse.json", "removals") {
        let (first, second): (B256, B256) = (case.get("siblingFirst"), case.get("siblingSecond"));
        let sibling = if case.get("siblingIsLeaf") {
            Some(SparseSibling::Leaf { key: first, value: second })
        } else if first.is_zero() && second.is_zero() {
            None
        } else {
            Some(SparseSibling::Branch { left: first, right: second })
        };

        let proof = SparseProof { bitmap: case.get("bitmap"), siblings: case.get("siblings"), neighbour: None };
        let new_root = proof.replay_remove(case.get("root"), case.get("key"), case.get("value"), sibling);
        assert_eq!(new_root, if case.get("valid") { case.get("newRoot") } else { None }, "{}", case.0["name"]);
    }
}

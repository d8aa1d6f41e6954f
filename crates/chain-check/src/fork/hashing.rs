//! Reads a contract's own leaf and root from what it hashes and compares.
//!
//! Whatever its source, a verifier leaves the same trail:
//!
//! ```text
//! leaf   = keccak256(the claim's bytes)
//! node   = keccak256(leaf and the first sibling, in either order)
//! …
//! last   = keccak256(node and the last sibling)
//! last == root
//! ```

use alloy_primitives::{Address, B256, Bytes, U256, map::HashMap};
use revm::{
    bytecode::opcode::{EQ, EXTCODESIZE, KECCAK256, SUB, XOR},
    interpreter::{Interpreter, interpreter_types::Jumps},
};

/// The most hashes that are kept of one transaction, and the most comparisons.
const MOST_KEPT: usize = 2048;

/// A longer input to a hash is not kept.
const LONGEST_INPUT: usize = 2048;

/// What one transaction hashed and compared.
#[derive(Default)]
pub(crate) struct Hashing {
    /// In order.
    hashes: Vec<Hash>,
    /// The same, by their outputs.
    inputs: HashMap<B256, Bytes>,
    /// The two sides of each comparison that has a hash on one side, which comes first.
    comparisons: Vec<[B256; 2]>,
    selector: U256,
    tried_selector: bool,
    matched_selector: bool,
    /// The last address that was asked for its code, and had none.
    pub(crate) lacks_code: Option<Address>,
    /// The instruction that is running, and the top two words of the stack before it.
    running: (u8, [U256; 2]),
}

struct Hash {
    input: Bytes,
    output: B256,
}

/// A contract's check of one proof.
pub(crate) struct ProofCheck {
    pub(crate) leaf: B256,
    /// `None` for a leaf that the contract was given, or did not get by Keccak.
    pub(crate) leaf_bytes: Option<LeafBytes>,
    /// Where the proof led. `None` if that was compared with nothing.
    pub(crate) comparison: Option<Comparison>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct LeafBytes {
    pub(crate) bytes: Bytes,
    pub(crate) is_hashed_twice: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub(crate) reached: B256,
    pub(crate) root: B256,
}

impl Hashing {
    pub(super) fn of_call(calldata: &[u8]) -> Self {
        Self { selector: U256::from_be_slice(&calldata[..calldata.len().min(4)]), ..Self::default() }
    }

    pub(super) fn before_instruction(&mut self, interpreter: &Interpreter) {
        let operand = |depth| interpreter.stack.peek(depth).unwrap_or_default();
        self.running = (interpreter.bytecode.opcode(), [operand(0), operand(1)]);
    }

    pub(super) fn after_instruction(&mut self, interpreter: &Interpreter) {
        let (opcode, [first, second]) = self.running;
        let result = interpreter.stack.peek(0).unwrap_or_default();
        match opcode {
            KECCAK256 => self.add_hash(interpreter, first.saturating_to(), second.saturating_to(), result.into()),
            // Optimisers turn `a != b` into either of the last two.
            EQ | SUB | XOR => self.add_comparison(first, second),
            EXTCODESIZE if result.is_zero() => self.lacks_code = Some(Address::from_word(first.into())),
            _ => {}
        }
    }

    fn add_hash(&mut self, interpreter: &Interpreter, offset: usize, length: usize, output: B256) {
        // An instruction that ran out of gas may name memory that is not there.
        let is_in_memory = offset.saturating_add(length) <= interpreter.memory.len();
        if is_in_memory && length <= LONGEST_INPUT && self.hashes.len() < MOST_KEPT {
            let input = Bytes::copy_from_slice(&interpreter.memory.slice_len(offset, length));
            self.inputs.insert(output, input.clone());
            self.hashes.push(Hash { input, output });
        }
    }

    fn add_comparison(&mut self, first: U256, second: U256) {
        for (one, other) in [(first, second), (second, first)] {
            if one == self.selector {
                self.tried_selector = true;
                self.matched_selector |= one == other;
            }
            if self.comparisons.len() < MOST_KEPT && self.inputs.contains_key(&B256::from(one)) {
                self.comparisons.push([one.into(), other.into()]);
            }
        }
    }

    /// Whether the call's selector was compared with those of the contract's functions, and equalled none.
    pub(crate) fn found_no_function(&self) -> bool {
        self.tried_selector && !self.matched_selector
    }

    /// The contract's check of `proof`, if it began one. Of several roots, `our_root` is the one to report.
    pub(crate) fn proof_check(&self, proof: &[B256], our_root: B256) -> Option<ProofCheck> {
        let (leaf, last) = match proof.first() {
            Some(&sibling) => self.longest_climb(sibling, proof)?,
            // A lone leaf is its own root.
            None => {
                let is_ours = |sides: &&[B256; 2]| sides.contains(&our_root);
                let [leaf, _] = *self.comparisons.iter().find(is_ours).or(self.comparisons.last())?;
                (leaf, leaf)
            }
        };

        let roots = self.comparisons.iter().filter(|[hash, _]| *hash == last).map(|&[_, root]| root);
        let root = roots.min_by_key(|&root| (root != last, root != our_root));
        let comparison = root.map(|root| Comparison { reached: last, root });
        Some(ProofCheck { leaf, leaf_bytes: self.leaf_bytes(leaf), comparison })
    }

    /// The leaf, and the last node above it. The slot of a mapping can look like a pair with a zero sibling, so the
    /// climb that takes the most siblings is the true one.
    fn longest_climb(&self, first_sibling: B256, proof: &[B256]) -> Option<(B256, B256)> {
        let (mut longest, mut most_pairs) = (None, 0);
        for (start, hash) in self.hashes.iter().enumerate() {
            let Some(leaf) = hash.paired_with(first_sibling) else { continue };
            let (mut node, mut pairs) = (leaf, 0);
            for hash in &self.hashes[start..] {
                if pairs < proof.len() && hash.paired_with(node) == Some(proof[pairs]) {
                    (node, pairs) = (hash.output, pairs + 1);
                }
            }
            if pairs > most_pairs {
                (longest, most_pairs) = (Some((leaf, node)), pairs);
            }
        }
        longest
    }

    fn leaf_bytes(&self, leaf: B256) -> Option<LeafBytes> {
        let bytes = self.inputs.get(&leaf)?;
        let inner = B256::try_from(&bytes[..]).ok().and_then(|hash| self.inputs.get(&hash));
        Some(LeafBytes { bytes: inner.unwrap_or(bytes).clone(), is_hashed_twice: inner.is_some() })
    }
}

impl Hash {
    /// The other node, if this is the hash of two and `node` is one of them. Some trees put a byte before a pair.
    fn paired_with(&self, node: B256) -> Option<B256> {
        let (&[] | &[_], &[left, right]) = self.input.as_rchunks::<32>() else { return None };
        if left == node {
            Some(right.into())
        } else if right == node {
            Some(left.into())
        } else {
            None
        }
    }
}

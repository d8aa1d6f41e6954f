//! The library, from rows and hashes in memory.

use std::hint::black_box;

use alloy_primitives::B256;
use anyhow::{Context, Result, ensure};
use merkle_core::{Scheme, SparseTree, Tree, keccak256, keccak256_batch};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{
    kernel,
    measure::{
        Process,
        Target::{AtLeast, AtMost},
        heading, interleave, ratio, row, timed,
    },
    peers,
};

const LEAF_COUNT: usize = 1 << 20;
const RUNS: usize = 11;

fn leaves(count: usize) -> Vec<B256> {
    (0..count).map(|i| keccak256(i.to_be_bytes())).collect()
}

/// From borrowed leaves, so that we copy them as the peers do.
fn ours(scheme: Scheme, leaves: &[B256]) -> (B256, Tree) {
    let tree = Tree::new(scheme, leaves).expect("there are leaves");
    (tree.root(), tree)
}

fn time<T>(expected: B256, build: impl FnOnce() -> (B256, T)) -> Result<f64> {
    let (seconds, (root, _tree)) = timed(build);
    ensure!(root == expected, "the roots differ: {root} and {expected}");
    Ok(seconds)
}

pub(crate) fn run() -> Result<()> {
    let (one, two) =
        (ThreadPoolBuilder::new().num_threads(1).build()?, ThreadPoolBuilder::new().num_threads(2).build()?);
    let leaves = leaves(LEAF_COUNT);
    heading("2^20 rows of 64 bytes, all nodes kept");
    from_rows(&leaves, &one, &two)?;

    heading("2^20 leaves, all nodes kept");
    positional(&leaves, &one, &two)?;
    flare_and_sparse(&leaves, &two)?;
    for scheme in ["positional", "flare"] {
        let bytes: f64 = Process::run(std::env::current_exe()?, &["hold", scheme])?.stdout.parse()?;
        row(
            &format!("{scheme}, memory"),
            "growth of resident memory",
            bytes / LEAF_COUNT as f64,
            " B a leaf",
            Some(AtMost(70.0)),
        );
    }
    heading("small trees");
    for count in [2, 3, 4, 5, 8, 16, 100, 1000] {
        small(&leaves[..count])?;
    }
    Ok(())
}

/// Each library is given the rows as it takes them: Plonky3 as one matrix, and ours as a slice for each.
fn from_rows(words: &[B256], one: &ThreadPool, two: &ThreadPool) -> Result<()> {
    const ROW_BYTES: usize = 64;
    let bytes: Vec<u8> = words.iter().flat_map(|&word| [word.0, (!word).0]).flatten().collect();
    let rows: Vec<&[u8]> = bytes.chunks(ROW_BYTES).collect();
    let root = peers::plonky3(&bytes, ROW_BYTES).0;
    let build = || {
        let tree = Tree::new(Scheme::POSITIONAL, keccak256_batch(&rows)).expect("there are leaves");
        (tree.root(), tree)
    };

    for (threads, pool) in [("1 thread", one), ("2 threads", two)] {
        let [peer, ours] = interleave(
            2 * RUNS + 1,
            [&|| pool.install(|| time(root, || peers::plonky3(&bytes, ROW_BYTES))), &|| {
                pool.install(|| time(root, build))
            }],
        )?;
        // Plonky3 cannot be held back, so against a narrowed kernel the ratio is no fair test.
        let (name, target) = if kernel::is_narrowed() {
            ("p3-merkle-tree, with AVX-512,", None)
        } else {
            ("p3-merkle-tree", Some(AtLeast(1.05)))
        };
        ratio(threads, (name, peer), ("ours", ours), target);
    }
    Ok(())
}

fn positional(leaves: &[B256], one: &ThreadPool, two: &ThreadPool) -> Result<()> {
    let (root, bytes) = (peers::plain_positional(leaves).0, leaves.iter().map(|leaf| leaf.0).collect::<Vec<_>>());
    // As many hashes as the tree has, on leaves that stay in the cache and with no new pages.
    let kernel = || {
        for _ in 0..LEAF_COUNT / 1024 {
            drop(black_box(Scheme::POSITIONAL.root(black_box(&leaves[..1024]))));
        }
    };
    let [rs_merkle, alloy, on_one, on_two, kernel] = interleave(
        RUNS,
        [
            &|| time(root, || peers::rs_merkle(&bytes)),
            &|| time(root, || peers::alloy_merkle_tree(leaves)),
            &|| one.install(|| time(root, || ours(Scheme::POSITIONAL, leaves))),
            &|| two.install(|| time(root, || ours(Scheme::POSITIONAL, leaves))),
            &|| Ok(timed(kernel).0),
        ],
    )?;
    let mut peers = [("rs_merkle", rs_merkle), ("alloy-merkle-tree", alloy)];
    peers.sort_by(|a, b| a.1.total_cmp(&b.1));
    ratio("positional, 1 thread", peers[0], ("ours", on_one), Some(AtLeast(4.0)));
    ratio("positional, 2 threads", peers[0], ("ours", on_two), Some(AtLeast(7.5)));
    ratio("the same, the slower peer", peers[1], ("ours", on_two), None);
    ratio("positional, over the bare kernel", ("tree", on_one), ("kernel", kernel), Some(AtMost(1.1)));
    Ok(())
}

fn flare_and_sparse(leaves: &[B256], two: &ThreadPool) -> Result<()> {
    let root = peers::plain_flare(leaves).0;
    let entries: Vec<(B256, B256)> = leaves.iter().map(|&key| (key, !key)).collect();
    let [plain, flare, sparse] = interleave(
        RUNS,
        [
            &|| time(root, || peers::plain_flare(leaves)),
            &|| two.install(|| time(root, || ours(Scheme::FLARE, leaves))),
            &|| {
                let (seconds, tree) = two.install(|| timed(|| SparseTree::from_entries(&entries)));
                Ok(tree.map(|_| seconds)?)
            },
        ],
    )?;
    ratio("flare, 2 threads", ("plain sort and loop", plain), ("ours", flare), Some(AtLeast(5.0)));
    ratio("sparse, 2 threads", ("sparse", sparse), ("flare", flare), Some(AtMost(5.0)));
    Ok(())
}

fn small(leaves: &[B256]) -> Result<()> {
    let repeats = 20_000 / leaves.len();
    let each = |build: &dyn Fn(&[B256]) -> B256| {
        let (seconds, ()) = timed(|| {
            for _ in 0..repeats {
                black_box(build(black_box(leaves)));
            }
        });
        Ok(seconds / repeats as f64)
    };
    let [plain, positional, plain_flare, flare] = interleave(
        RUNS,
        [
            &|| each(&|leaves| peers::plain_positional(leaves).0),
            &|| each(&|leaves| ours(Scheme::POSITIONAL, leaves).0),
            &|| each(&|leaves| peers::plain_flare(leaves).0),
            &|| each(&|leaves| ours(Scheme::FLARE, leaves).0),
        ],
    )?;
    for (scheme, plain, ours) in [("positional", plain, positional), ("flare", plain_flare, flare)] {
        ratio(&format!("{scheme}, {} leaves", leaves.len()), ("plain loop", plain), ("ours", ours), Some(AtLeast(1.0)));
    }
    Ok(())
}

/// Prints how much a kept tree adds to this process's resident memory, its leaves included.
pub(crate) fn hold(scheme: Scheme) -> Result<()> {
    let resident = || {
        let status = std::fs::read_to_string("/proc/self/status").context("measuring memory takes Linux")?;
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<u64>().ok());
        anyhow::Ok(1024 * kibibytes.context("no VmRSS")?)
    };
    let leaves = leaves(LEAF_COUNT);
    let before = resident()?;
    let tree = black_box(Tree::new(scheme, &leaves)?);
    println!("{}", resident()? - before);
    drop(tree);
    Ok(())
}

//! Runs a command. Each gives `true` for yes and `false` for no.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::CommandFactory;
use merkle_core::{Prover, Scheme, to_placeholders};
use merkle_io::{ReadOptions, Selector, SparseClaim, SparseList, Summary, TreeFile, Verdict};
use serde::Serialize;

use crate::{
    args::{Args, Command, Export, Format, Prove, Sparse, SparseInput, Update},
    console::Console,
    draw, report,
};

pub(crate) fn run(command: Command, console: &mut Console) -> Result<bool> {
    match command {
        Command::Root { list, format, options } => {
            let summary = merkle_io::root(&list, &options, &mut console.events())?;
            answer(console, format, &summary, summary.root.to_string(), true)
        }
        Command::Build { list, output, format, options } => {
            let summary = merkle_io::build(&list, &options, &output, &mut console.events())?;
            written(console, format, &summary)
        }
        Command::Append { tree, list, format, options } => {
            let summary = merkle_io::append(&tree, &list, &options, &mut console.events())?;
            written(console, format, &summary)
        }
        Command::Update(args) => update(args, console),
        Command::Extract { tree, range, output, format } => {
            let summary = TreeFile::open(&tree)?.extract(range, &output, &mut console.events())?;
            written(console, format, &summary)
        }
        Command::Prove(args) => prove(args, console),
        Command::Verify { proof, trusted, options } => {
            let verdicts = merkle_io::verify(&proof, &options, &trusted, &mut console.events())?;
            judged(console, &verdicts)
        }
        Command::Export { tree, format, output } => {
            let export = match format {
                Export::Openzeppelin => TreeFile::export_openzeppelin,
                Export::Jsonl => TreeFile::export_jsonl,
                Export::Shards => TreeFile::export_shards,
            };
            export(&TreeFile::open(&tree)?, output.as_deref().unwrap_or(Path::new("-")), &mut console.events())?;
            Ok(true)
        }
        Command::Inspect { tree, index, solidity, format } => inspect(&tree, index, solidity, format, console),
        Command::Identify { list, root, format, options } => {
            let found = merkle_io::identify(&list, root, &options, &mut console.events())?;
            if found.matches.is_empty() {
                console.tell(report::no_match(&found, &options));
            }
            answer(console, format, &found, report::matches(&found), !found.matches.is_empty())
        }
        Command::Audit { file, root, format } => {
            let audit = merkle_io::audit(&file, root, &mut console.events())?;
            answer(console, format, &audit, report::audit(&audit), audit.ok)
        }
        Command::Diff { old, new, format } => {
            let (old, new) = (TreeFile::open(&old)?, TreeFile::open(&new)?);
            let diff = merkle_io::diff(&old, &new)?;
            answer(console, format, &diff, report::diff(&diff, &old.summary(), &new.summary()), diff.same)
        }
        Command::Sparse(command) => sparse(command, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "merkle", &mut script);
            console.print(String::from_utf8(script)?.trim_end()).map(|()| true)
        }
    }
}

fn answer(console: &mut Console, format: Format, json: &impl Serialize, text: String, is_yes: bool) -> Result<bool> {
    if format.json {
        console.print_json(json)?;
    } else if !text.is_empty() {
        console.print(text)?;
    }
    Ok(is_yes)
}

fn written(console: &mut Console, format: Format, summary: &Summary) -> Result<bool> {
    if !format.json {
        console.tell(report::written(summary));
    }
    answer(console, format, summary, summary.root.to_string(), true)
}

fn judged(console: &mut Console, verdicts: &[Verdict]) -> Result<bool> {
    for verdict in verdicts {
        console.print(format_args!("{}: {}", if verdict.valid { "valid" } else { "invalid" }, verdict.message))?;
    }
    Ok(verdicts.iter().all(|verdict| verdict.valid))
}

fn prove(args: Prove, console: &mut Console) -> Result<bool> {
    let tree = TreeFile::open(&args.tree)?;
    let scheme = tree.layout().scheme();
    ensure!(
        !args.placeholders || scheme == Scheme::POSITIONAL,
        "only positional proofs have placeholders; this tree is {scheme}"
    );

    let by_place = args.index.into_iter().map(Selector::Index).chain(args.row.into_iter().map(Selector::Row));
    let mut rows = Vec::new();
    for selector in by_place.chain(args.find.into_iter().map(Selector::Find)) {
        rows.extend(tree.select(&selector)?);
    }

    if let Some(range) = args.range {
        console.print_json(&tree.range_claim(range)?)?;
    } else if let Some(old_leaf_count) = args.extends {
        console.print_json(&tree.consistency_claim(old_leaf_count)?)?;
    } else if args.multi {
        console.print_json(&tree.multi_claim(&rows)?)?;
    } else {
        for row in rows {
            let mut claim = tree.claim_of_row(row)?;
            if args.placeholders {
                claim.proof = to_placeholders(claim.index, claim.leaf_count, &claim.proof)?;
            }
            console.print_json(&claim)?;
        }
    }
    Ok(true)
}

fn update(args: Update, console: &mut Console) -> Result<bool> {
    let selector = args.index.map_or_else(|| Selector::Find(args.find.unwrap_or_default()), Selector::Index);
    let mut read = ReadOptions::default();
    read.decimals = args.decimals;
    let summary = merkle_io::update(&args.tree, &selector, &args.values, &read, &mut console.events())?;
    written(console, args.format, &summary)
}

#[derive(Serialize)]
struct Inspection {
    #[serde(flatten)]
    summary: Summary,
    /// The first index that the file can prove: above 0 only in a slice.
    start: u64,
    solidity: String,
}

fn inspect(
    path: &Path,
    index: Option<u64>,
    solidity_only: bool,
    format: Format,
    console: &mut Console,
) -> Result<bool> {
    let tree = TreeFile::open(path)?;
    tree.check()?;
    let inspection = Inspection { summary: tree.summary(), start: tree.indices().start, solidity: tree.solidity() };
    let mut text = inspection.solidity.trim_end().to_owned();
    if !solidity_only {
        text = [report::tree(&inspection.summary, tree.indices()), draw::draw(&tree, index)?, text].join("\n\n");
    }
    answer(console, format, &inspection, text, true)
}

fn sparse(command: Sparse, console: &mut Console) -> Result<bool> {
    let mut read = |input: SparseInput| SparseList::read(&input.list, &input.types, &input.read, &mut console.events());
    match command {
        Sparse::Root(input) => {
            let root = read(input)?.tree().root();
            console.print(root)?;
        }
        Sparse::Prove { key: keys, input } => {
            let list = read(input)?;
            let claims = keys.iter().map(|key| list.claim(key)).collect::<Result<Vec<_>, _>>()?;
            claims.iter().try_for_each(|claim| console.print_json(claim))?;
        }
        Sparse::Verify { proof, root } => {
            return judged(
                console,
                &SparseClaim::read(&proof)?.iter().map(|claim| claim.verify(root)).collect::<Vec<_>>(),
            );
        }
    }
    Ok(true)
}

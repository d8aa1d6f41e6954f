//! The command's contract with scripts: what goes to stdout, what goes to stderr, and the exit status.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    process::{Child, Command, Stdio},
};

use alloy_primitives::{Address, B256, keccak256};
use serde_json::{Value, json};
use tempfile::TempDir;

const BATCH: &str = "--scheme positional --types address,uint256";
const AIRDROP: &str = "--scheme openzeppelin --types address,uint256";

struct Shell(TempDir);

#[derive(Debug)]
struct Ran {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn address(row: u64) -> String {
    Address::from_word(keccak256(row.to_be_bytes())).to_string()
}

fn list(rows: std::ops::Range<u64>) -> String {
    rows.map(|row| format!("{},{row}\n", address(row))).collect()
}

impl Shell {
    /// With `list.csv` of five rows, built into `batch` and `airdrop`.
    fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        fs::write(shell.0.path().join("list.csv"), list(0..5)).unwrap();
        shell.run(&format!("build list.csv {BATCH} -o batch")).exits(0);
        shell.run(&format!("build list.csv {AIRDROP} -o airdrop")).exits(0);
        shell
    }

    fn spawn(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_merkle"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn pipe(&self, input: impl ToString, arguments: &str) -> Ran {
        let mut child = self.spawn(arguments);
        // The command may refuse its arguments before it reads anything.
        child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).ok();
        Ran::from(child)
    }

    fn run(&self, arguments: &str) -> Ran {
        self.pipe("", arguments)
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(arguments).exits(0).stdout).unwrap()
    }
}

impl From<Child> for Ran {
    fn from(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        assert!(status != 2 || self.stdout.is_empty(), "{self:#?}");
        self
    }

    #[track_caller]
    fn says(self, part: &str) -> Self {
        assert!(self.stdout.contains(part) || self.stderr.contains(part), "expected {part:?} in {self:#?}");
        self
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn with(proof: &Value, field: &str, value: Value) -> Value {
    let mut changed = proof.clone();
    changed[field] = value;
    changed
}

#[test]
fn stdout_has_the_root_alone() {
    let shell = Shell::new();
    let hashes: String = (0..5).map(|i| format!("{}\n", keccak256(format!("leaf{i}")))).collect();
    let known = "0x16bc99223463abffb4c8353550e2e0269bacaa095142d4ac6b965f367101e03d\n";
    assert_eq!(
        shell.pipe(format!("hash\n{hashes}"), "root - --scheme positional").exits(0).says("header").stdout,
        known
    );
    assert_eq!(
        shell.pipe(&hashes, "build - --scheme positional -o tree").exits(0).says("rows            5").stdout,
        known
    );
    shell.run(&format!("build list.csv {BATCH} -o tree")).says("total of column 2  10");
}

#[test]
fn json_fields_keep_their_names() {
    let shell = Shell::new();
    let (summary, claim) =
        (shell.json(&format!("build list.csv {BATCH} -o tree --json")), shell.json("prove tree --row 4"));
    let expected = json!({
        "root": claim["root"], "scheme": "positional", "order": "input", "depth": null, "leaf": "abi",
        "types": ["address", "uint256"], "rowCount": 5, "leafCount": 5, "droppedDuplicates": 0, "duplicateKeys": 0,
        "totals": [{ "column": "2", "total": "10" }],
    });
    assert_eq!(summary, expected);
    let fields = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    assert_eq!(fields(&claim), "root leaf index row leafCount proof values");
    assert_eq!(claim["values"], json!([address(4), "4"]));
    assert_eq!(fields(&shell.json("inspect tree --json")), fields(&summary) + " start solidity");
    assert_eq!(fields(&shell.json("diff tree batch --json")), "same oldRoot newRoot added removed changed moved");
    let found = shell.json(&format!("identify list.csv --root {} --json", text(&claim["root"])));
    assert_eq!(fields(&found["matches"][0]), "scheme order depth leaf types options");
}

#[test]
fn no_is_1_and_bad_input_is_2() {
    let (shell, zero) = (Shell::new(), B256::ZERO);
    assert_eq!(shell.run(&format!("prove airdrop --find {}", address(9))).exits(1).says("not found").stdout, "");
    shell.run(&format!("update batch --find {0} {0} 1", address(9))).exits(1).says("not found");
    shell.run(&format!("identify list.csv --root {zero}")).exits(1).says("Tried positional, flare");
    shell.run("diff batch airdrop").exits(1).says("the options differ");
    shell.run("diff batch batch").exits(0).says("the same");
    shell.run("export airdrop --format openzeppelin -o dump.json").exits(0);
    shell.run("audit dump.json").exits(0).says("ok:");
    shell.run(&format!("audit dump.json --root {zero}")).exits(1).says("not the expected");

    shell.run("root list.csv").exits(2).says("sorted-padded  Rocket Pool");
    shell.run("root list.csv --scheme oz").exits(2).says("expected one of positional, flare");
    shell.run("root missing.csv --scheme flare").exits(2).says("cannot open missing.csv");
    shell.run("root list.csv --scheme flare --types address,bool").exits(2).says("line 5, column 2");
    shell.run("prove batch --index 5").exits(2).says("out of range");
    shell.run("prove list.csv --index 0").exits(2).says("not a tree file");
    shell.run("prove airdrop --index 0 --placeholders").exits(2).says("only positional");
    shell.run("prove batch --index 1,1 --multi").exits(2).says("given twice");
    shell.run("prove airdrop --range 0..2").exits(2).says("positional or padded");
    shell.run("export batch --format openzeppelin").exits(2).says("only the openzeppelin scheme");
    shell.run("export batch --format jsonl -o batch").exits(2).says("is the input too");
    shell.run("export batch --format shards -o .").exits(2).says("holds other files");
    shell.run(&format!("build list.csv {BATCH} -o .")).exits(2).says("not a regular file");
}

#[test]
fn verify_trusts_its_flags_and_nothing_in_the_proof() {
    let shell = Shell::new();
    let (proof, stranger) = (shell.json("prove batch --index 4"), json!(B256::repeat_byte(1)));
    let root = text(&proof["root"]);
    let flags = format!("verify - {BATCH} --root {root} --leaf-count 5");
    shell.pipe(&proof, &flags).exits(0).says("is at index 4");
    shell.pipe(with(&proof, "values", json!([address(4), "400"])), &flags).exits(1).says("the values give the leaf");
    shell.pipe(with(&proof, "index", json!("18446744073709551620")), &flags).exits(1).says("past the end");
    shell.pipe(with(&proof, "proof", json!([stranger])), &flags).exits(1).says("leads to");
    shell.pipe(format!("{proof}\n{}", with(&proof, "index", json!(1))), &flags).exits(1).says("wrong length");
    // As leaf 1 of 2, it would pass.
    shell.pipe(with(&with(&proof, "index", json!(1)), "leafCount", json!(2)), &flags).exits(1);

    shell.pipe(&proof, &format!("verify - {BATCH} --root {root}")).exits(2).says("--leaf-count is needed");
    shell.pipe(with(&proof, "values", Value::Null), &flags).exits(2).says("no \"values\"");
    shell.pipe("", &flags).exits(2).says("no proof");
    shell.pipe(&proof, &flags.replace("--types address,uint256", "")).exits(0).says("values were not checked");

    let placeholders = shell.json("prove batch --index 4 --placeholders");
    assert_eq!(placeholders["proof"], json!([B256::ZERO, B256::ZERO, proof["proof"][0]]));
    shell.pipe(&placeholders, &format!("{flags} --placeholders")).exits(0);
    shell.pipe(&placeholders, &flags).exits(1);
}

#[test]
fn a_proof_from_an_older_list_shows_both_roots_and_diff_names_the_row() {
    let shell = Shell::new();
    let proof = shell.json("prove airdrop --row 0");
    let root = shell.pipe(list(0..5).replace(",3\n", ",30\n"), &format!("build - {AIRDROP} -o new")).stdout;
    shell
        .pipe(&proof, &format!("verify - {AIRDROP} --root {root}"))
        .exits(1)
        .says(root.trim())
        .says(text(&proof["root"]));
    shell.run("diff airdrop new").exits(1).says(&format!(r#"changed  row 3  ["{0}","3"] -> ["{0}","30"]"#, address(3)));
}

#[test]
fn every_kind_of_proof_verifies_until_it_is_changed() {
    let shell = Shell::new();
    let old_root = shell.pipe(list(0..3), &format!("root - {BATCH}")).stdout;
    let extends = format!("{BATCH} --leaf-count 5 --old-root {old_root} --old-leaf-count 3");
    shell.run("build list.csv --scheme padded --depth 8 --types address,uint256 -o padded").exits(0);
    let cases = [
        ("batch --index 4,1 --multi", format!("{BATCH} --leaf-count 5"), "indices", json!([0, 4])),
        ("batch --range 1..3", format!("{BATCH} --leaf-count 5"), "start", json!(2)),
        ("batch --extends 3", extends, "proof", json!([])),
        ("airdrop --row 4,0,2 --multi", AIRDROP.into(), "packedFlags", json!([B256::ZERO])),
        ("airdrop --row 4,0 --multi", AIRDROP.into(), "values", json!([[address(4), 4], [address(0), 1]])),
        ("padded --index 4", "--scheme padded --depth 8".into(), "index", json!(260)),
    ];
    for (prove, flags, field, value) in cases {
        let proof = shell.json(&format!("prove {prove}"));
        let verify = format!("verify - {flags} --root {}", text(&proof["root"]));
        shell.pipe(&proof, &verify).exits(0);
        shell.pipe(with(&proof, field, value), &verify).exits(1);
        shell.pipe(with(&proof, "proof", json!([B256::ZERO])), &verify).exits(1);
    }
    assert_eq!(text(&shell.json("prove batch --extends 3")["oldRoot"]), old_root.trim());
}

#[test]
fn a_repeated_key_prints_every_row_and_exports_match_prove() {
    let shell = Shell::new();
    shell
        .pipe(list(0..3) + &list(1..2), "build - --scheme uniswap --types address,uint256 -o tree")
        .says("line 2 and on line 4");
    let found = shell.run(&format!("prove tree --find {}", address(1).to_lowercase())).exits(0).stdout;
    assert_eq!(found, shell.run("prove tree --row 1,3").stdout);
    assert_eq!(shell.run("export tree --format jsonl").exits(0).stdout, shell.run("prove tree --row 0,1,2,3").stdout);
    for _ in 0..2 {
        shell.run("export tree --format shards -o shards").exits(0);
        assert_eq!(fs::read_dir(shell.0.path().join("shards")).unwrap().count(), 17);
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_answer() {
    let shell = Shell::new();
    shell.pipe(list(0..1000), &format!("build - {AIRDROP} -o long")).exits(0);
    for (arguments, status) in [("export long --format jsonl", 0), ("completions zsh", 0), ("diff long airdrop", 1)] {
        let mut child = shell.spawn(arguments);
        drop(child.stdout.take());
        assert_eq!(Ran::from(child).exits(status).stderr, "");
    }
}

#[test]
fn two_writers_at_once_lose_nothing() {
    let shell = Shell::new();
    let held = fs::File::open(shell.0.path().join("batch")).unwrap();
    held.lock().unwrap();
    let waiting = |row| {
        let mut child = shell.spawn("append batch -");
        child.stdin.take().unwrap().write_all(list(row..row + 1).as_bytes()).unwrap();
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains("waiting for another writer"), "{line}");
        child
    };
    // All four have opened the same file, which the first to go on replaces.
    let writers: Vec<Child> = (5..9).map(waiting).collect();
    drop(held);
    writers.into_iter().for_each(|writer| drop(Ran::from(writer).exits(0)));
    assert_eq!(shell.json("inspect batch --json")["totals"][0]["total"], "36");
}

#[test]
fn inspect_draws_each_shape() {
    let shell = Shell::new();
    let drawing = |arguments: &str| {
        let text = shell.run(arguments).exits(0).stdout;
        let words = |line: &str| line.split(' ').filter(|word| !word.contains("0x")).collect::<Vec<_>>().join(" ");
        text.split("\n\n").nth(1).unwrap().lines().map(words).collect::<Vec<_>>()
    };
    let built = |scheme: &str| {
        shell.pipe(list(0..3), &format!("build - --scheme {scheme} --types address,uint256 -o tree")).exits(0);
        drawing("inspect tree")
    };
    assert_eq!(built("positional"), ["root", "├─", "│  ├─ index 0", "│  └─ index 1", "└─ index 2"]);
    assert_eq!(built("flare"), ["root", "├─", "│  ├─ index 1", "│  └─ index 2", "└─ index 0"]);
    assert_eq!(built("openzeppelin"), ["root", "├─ index 2", "└─", "   ├─ index 0", "   └─ index 1"]);
    assert_eq!(built("murky")[4..], ["└─", "   ├─ index 2", "   └─ padding"]);
    assert_eq!(drawing("inspect batch --index 4"), ["root", "├─ sibling", "└─ index 4"]);
}

#[test]
fn a_sparse_tree_proves_presence_and_absence() {
    let shell = Shell::new();
    let [zero, one] = [0, 1].map(B256::with_last_byte);
    let single = shell.pipe(format!("key,value\n{zero},{zero}\n"), "sparse root -").exits(0).stdout;
    assert_eq!(single.trim(), keccak256([zero.0, zero.0, one.0].concat()).to_string());

    let input = "list.csv --types address,uint256";
    let verify = format!("sparse verify - --root {}", shell.run(&format!("sparse root {input}")).stdout);
    let [present, absent] = [1, 9].map(|row| shell.json(&format!("sparse prove {input} --key {}", address(row))));
    shell.pipe(&present, &verify).exits(0).says(&format!("has the value {one}"));
    shell.pipe(&absent, &verify).exits(0).says("is absent");
    shell.pipe(with(&present, "value", Value::Null), &verify).exits(1);
    shell.pipe(with(&absent, "value", json!(zero)), &verify).exits(1);
    shell.pipe("1,1\n0x01,2\n", "sparse root - --types uint8,uint8").exits(2).says("repeated from line 1");
    shell.run("sparse root list.csv --types string,uint8").exits(2).says("one word");
}

#[test]
fn an_audit_s_json_says_all_that_its_text_does() {
    let shell = Shell::new();
    let json = |run: Ran| serde_json::from_str::<Value>(&run.stdout).unwrap();
    fs::write(shell.0.path().join("drop.csv"), format!("to,amount,bonus\n0x{:040},0,5\n0x{:040},7,6\n", 1, 2)).unwrap();
    let known = "--scheme flare --types address,uint256 --columns to,amount";
    let root = shell.run(&format!("root drop.csv {known}")).exits(0).stdout.trim().to_owned();
    let audit = format!("audit drop.csv --root {root} {known} --strict");

    let expression = "keccak256(abi.encode(address to, uint256 amount))";
    let text =
        shell.run(&audit).exits(1).says("from --root").says("DOUBTFUL").says("settle it with --ignore bonus").stdout;
    assert!(text.lines().next().unwrap().ends_with(expression), "{text}");
    shell.run(&format!("{audit} --ignore bonus")).exits(0).says("and 2 values are unproved");

    let report = json(shell.run(&format!("{audit} --json")).exits(1));
    assert_eq!(
        [&report["finding"], &report["leafExpression"], &report["expectedRoot"]],
        ["doubtful", expression, &root]
    );
    assert_eq!(report["unproved"], json!([{ "path": "bonus", "count": 2, "example": "\"5\"" }]));
    assert_eq!(report["doubts"][0]["settle"], "--ignore bonus");
    assert_eq!(report["warnings"][0], "a zero amount is on line 2");
    assert_eq!(report["unclaimable"], json!([]));

    let refused = shell.run("audit drop.csv --json").says("pass --root");
    assert_eq!(refused.status, Some(2));
    let refusal = json(refused);
    assert!(refusal["ok"] == false && refusal["error"].as_str().unwrap().contains("pass --root"), "{refusal}");

    let refused = shell.run("audit drop.csv --json --root 0x12");
    assert_eq!(refused.status, Some(2));
    let refusal = json(refused);
    assert!(refusal["ok"] == false && refusal["error"].as_str().unwrap().contains("'0x12'"), "{refusal}");
}

#[test]
fn verify_warns_of_each_flag_that_has_no_effect_and_does_not_offer_it() {
    let shell = Shell::new();
    fs::write(shell.0.path().join("proof.json"), r#"{"values": ["7"], "proof": []}"#).unwrap();
    let verify = format!("verify proof.json --scheme sorted-pairs --types uint8 --root {}", keccak256([7]));
    let run = shell.run(&format!("{verify} --columns nope --sort-by x --key a --max-rows 1")).exits(0);
    let help = shell.run("verify --help").exits(0).says("--types").stdout;
    for flag in ["--columns", "--sort-by", "--key", "--max-rows"] {
        assert!(run.stderr.contains(&format!("warning: {flag} has no effect")) && !help.contains(flag), "{flag}");
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let shell = Shell::new();
    let completions = shell.run("completions bash").exits(0).stdout;
    for command in "root build prove verify export inspect identify audit diff extract append update".split(' ') {
        shell.run(&format!("{command} --help")).exits(0).says(&format!("\n  merkle {command} "));
        assert!(completions.contains(&format!("merkle,{command})")));
    }
}

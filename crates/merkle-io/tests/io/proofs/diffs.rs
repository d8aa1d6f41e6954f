//! `diff` by keys of several columns, and for cumulative amounts. B and C are tokens.

use merkle_io::{Cumulative, Error, TreeFile};

use crate::support::*;

const TOKENS: &str = "--scheme openzeppelin --types address,address,uint256";

fn trees(folder: &mut Folder, old: &str, new: &str, flags: &str) -> (TreeFile, TreeFile) {
    (folder.build("old", expand(old), flags).unwrap(), folder.build("new", expand(new), flags).unwrap())
}

/// With what it said along the way.
fn cumulative(old: &str, new: &str, flags: &str) -> Result<(Cumulative, String), Error> {
    let mut folder = Folder::new();
    let (old, new) = trees(&mut folder, old, new, flags);
    folder.said.clear();
    let cumulative = merkle_io::diff_cumulative(&old, &new, &mut folder.events())?;
    Ok((cumulative, folder.said))
}

fn adds(cumulative: &Cumulative) -> Vec<(Option<&str>, &str)> {
    cumulative.adds.iter().map(|total| (total.group.as_deref(), total.total.as_str())).collect()
}

#[test]
fn rows_of_different_tokens_are_not_paired_in_silence() {
    let mut folder = Folder::new();
    let mut changes = |old, new, flags: &str| {
        let (old, new) = trees(&mut folder, old, new, flags);
        let diff = merkle_io::diff(&old, &new).unwrap();
        let pairs: Vec<_> = diff.changed.iter().map(|change| (change.old.row, change.new.row)).collect();
        (pairs, diff.removed.len(), diff.needs_wider_key)
    };
    let keyed = format!("{TOKENS} --key 1,2");
    let (old, new) = ("@A,@B,5\n@A,@C,7\n", "@A,@C,8\n@A,@B,6\n");
    assert_eq!(changes(old, new, &keyed), (vec![(1, 0), (0, 1)], 0, false));
    assert_eq!(changes(old, new, TOKENS), (vec![(0, 0), (1, 1)], 0, true));
    assert_eq!(changes("@A,@B,5\n", "@A,@C,7\n", &keyed), (vec![], 1, false));
    assert_eq!(changes("@A,@B,5\n", "@A,@C,7\n", TOKENS), (vec![(0, 0)], 0, true));
    assert_eq!(changes("@A,@B,5\n", "@A,@B,7\n", TOKENS), (vec![(0, 0)], 0, false));
    assert_eq!(changes("@A,5\n@A,6\n", "@A,7\n", AIRDROP), (vec![(0, 0)], 1, true));
}

#[test]
fn a_new_root_adds_the_difference_for_each_token() {
    let flags = format!("{TOKENS} --key 1,2 --decimals 3=1");
    let (result, said) = cumulative("@A,@B,5\n@A,@C,7\n", "@A,@C,7\n@M,@C,0.5\n@A,@B,9\n", &flags).unwrap();
    assert!(result.ok && said.is_empty());
    assert_eq!(adds(&result), [(Some(B), "40"), (Some(C), "5")]);
    assert_eq!(result.adds[1].in_tokens.as_deref(), Some("0.5"));

    // A distributor's indices change from round to round.
    let (result, said) =
        cumulative("1,@A,5\n", "0,@A,6\n1,@B,1\n", "--scheme uniswap --types uint256,address,uint256").unwrap();
    assert!(result.ok && said.is_empty());
    assert_eq!(adds(&result), [(None, "2")]);
}

#[test]
fn any_loss_fails_though_the_total_rises() {
    let losses = |old, new, flags: &str| {
        let (result, _) = cumulative(old, new, flags).unwrap();
        assert!(!result.ok);
        let fell: Vec<u64> = result.fell.iter().map(|change| change.old.row).collect();
        (fell, result.vanished.iter().map(|row| row.row).collect::<Vec<_>>())
    };
    assert_eq!(losses("@A,256\n@B,1\n", "@B,999\n@A,255\n", AIRDROP), (vec![0], vec![]));
    assert_eq!(losses("@A,5\n@B,1\n", "@A,999\n", AIRDROP), (vec![], vec![1]));
    assert_eq!(losses("@A,@B,5\n", "@A,@C,7\n", TOKENS), (vec![], vec![0]));
    assert_eq!(losses("@A,1,5\n", "@A,9,4\n", "--scheme flare --types address,uint256,uint256"), (vec![0], vec![]));
    assert_eq!(losses("@A,1\n", "@A,-1\n", "--scheme flare --types address,int256"), (vec![0], vec![]));
}

#[test]
fn what_cannot_be_compared_is_said() {
    assert_says(cumulative("@A,@B,5\n", "@A,@B,5\n@A,@C,7\n", TOKENS).unwrap_err(), &["several rows for @A", "--key"]);
    assert_says(cumulative("@A\n", "@A\n", "--scheme flare --types address").unwrap_err(), &["no column of amounts"]);
    let flags = "--scheme flare --types address+account,uint256+id,uint256+amount";
    assert_says(cumulative("@A,1,5\n", "@A,2,5\n", flags).unwrap().1, &["warning: column id changed"]);

    let mut folder = Folder::new();
    let old = folder.build("old", expand("@A,5\n"), AIRDROP).unwrap();
    let new = folder.build("new", expand("@A,@B,5\n"), TOKENS).unwrap();
    assert_says(merkle_io::diff_cumulative(&old, &new, &mut |_| {}).unwrap_err(), &["the same types"]);
}

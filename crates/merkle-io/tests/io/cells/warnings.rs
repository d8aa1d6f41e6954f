//! Warnings that come only when they are due, and totals.

use alloy_primitives::B256;

use crate::support::*;

#[test]
fn a_warning_comes_only_when_it_is_due() {
    let (scaled, padding) = ("positional --types uint32 --decimals 1=3", "a row of zeros has the padding");
    for (list, flags, warning, is_due) in [
        ("2.500\n", scaled, "thousands mark", true),
        ("0.500\n", scaled, "thousands mark", false),
        (".500\n", scaled, "thousands mark", false),
        ("1234.500\n", scaled, "thousands mark", false),
        ("@A,1\n@B,0\n", "positional --types address,uint8", "a zero amount is on line 2\n", true),
        ("user.address\n@A\n", "positional --types address", "may be a name", true),
        ("address\n@A\n", "positional --types address", "may be a name", false),
        ("1\n", "sorted-padded --types uint8 --leaf word", padding, true),
        ("1\n", "padded --types uint8 --leaf word", padding, false),
        ("\"[1,2]\"\n", "sorted-padded --types uint8[2] --leaf packed", padding, false),
        (&B256::repeat_byte(1).to_string(), "sorted-padded", padding, false),
    ] {
        let mut folder = Folder::new();
        folder.root(expand(list), &format!("--scheme {flags}")).unwrap();
        assert_eq!(folder.said.contains(warning), is_due, "{list} {flags}: {}", folder.said);
    }
}

#[test]
fn totals_keep_their_sign_and_tell_amounts_from_labels() {
    for (list, flags, expected) in [
        ("5\n2\n", "--types uint8", &[("7", true, None)][..]),
        ("1,-5\n2,2\n", "--types uint8,int256", &[("3", false, None), ("-3", true, None)]),
        ("@A,1,2\n", "--types address,uint32,uint40", &[("1", false, None), ("2", true, None)]),
        ("to,round\n@A,1.5\n", "--types address,uint8 --decimals round=1", &[("15", true, Some("1.5"))]),
        ("@A,15\n", "--types address,uint8 --decimals 2=0", &[("15", true, None)]),
    ] {
        let totals = Folder::new().root(expand(list), &format!("--scheme positional {flags}")).unwrap().totals;
        let found: Vec<_> = totals.iter().map(|sum| (&*sum.total, sum.is_amount, sum.in_tokens.as_deref())).collect();
        assert_eq!(found, expected, "{flags}");
    }
}

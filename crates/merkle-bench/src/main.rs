//! Measures the library and the command beside their peers, in one run. `scripts/bench` runs it.

mod audits;
mod exports;
mod kernel;
mod lists;
mod live;
mod measure;
mod peers;
mod rows;
mod trees;

use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["trees"] => trees::run(),
        ["lists", merkle] => lists::against_peers(Path::new(merkle)),
        ["scale", merkle] => lists::at_scale(Path::new(merkle)),
        ["exports", merkle] => exports::run(Path::new(merkle)),
        ["audits", merkle] => audits::run(Path::new(merkle)),
        ["live", merkle] => live::run(Path::new(merkle)),
        ["kernel"] => {
            println!("{}", kernel::widest());
            Ok(())
        }
        // These run in processes of their own, for the parts above.
        ["hold", scheme] => trees::hold(scheme.parse()?),
        ["merkrs", list] => peers::merkrs(Path::new(list)),
        ["watch", program, ref arguments @ ..] => measure::watch(program, arguments),
        _ => bail!("run this through scripts/bench, which names its parts"),
    }
}

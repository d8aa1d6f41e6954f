//! The report on standard output, and progress and notes on standard error.

use std::{
    fmt::Display,
    io::{self, BufWriter, ErrorKind, Write},
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use merkle_io::{Event, printable};
use serde::Serialize;
use serde_json::{Serializer, ser::Formatter};

use super::args::Args;

pub(super) fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos} of {human_len}, {eta} left")?;
    Ok(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
}

pub(super) fn tell_of(event: Event) {
    match event {
        Event::Note(note) => tell(&format!("note: {note}")),
        Event::Warning(warning) => tell(&format!("warning: {warning}")),
        _ => {}
    }
}

pub(super) fn tell(message: &str) {
    // With stderr gone, there is nobody to tell.
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

pub(super) fn print(report: &(impl Display + Serialize), args: &Args) -> Result<()> {
    match write_report(BufWriter::new(io::stdout()), report, args) {
        // The reader has seen enough, and the exit status still tells the outcome.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the report"),
    }
}

fn write_report(mut out: impl Write, report: &(impl Display + Serialize), args: &Args) -> io::Result<()> {
    if args.json {
        report.serialize(&mut Serializer::with_formatter(&mut out, Printable))?;
        writeln!(out)?;
    } else if args.full {
        write!(out, "{report:#}")?;
    } else {
        write!(out, "{report}")?;
    }
    out.flush()
}

/// JSON is read in terminals too.
struct Printable;

impl Formatter for Printable {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        out.write_all(printable(text).as_bytes())
    }
}

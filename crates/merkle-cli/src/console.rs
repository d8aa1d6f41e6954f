//! Results go to stdout. Everything else goes to stderr, with a progress bar if that is a terminal.
//! All of it may quote a file, so all of it is made printable here.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use merkle_io::{Event, printable};
use serde::Serialize;

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub(crate) struct Console {
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Console {
    pub(crate) fn new() -> Self {
        Self { started: Instant::now(), bar: None }
    }

    /// A closed pipe is no error, so that the exit status still gives the answer.
    pub(crate) fn print(&mut self, result: impl Display) -> Result<()> {
        self.clear_bar();
        match io::stdout().write_all(printable(&format!("{result}\n")).as_bytes()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write standard output"),
            _ => Ok(()),
        }
    }

    pub(crate) fn print_json(&mut self, result: &impl Serialize) -> Result<()> {
        self.print(serde_json::to_string(result)?)
    }

    pub(crate) fn tell(&mut self, message: impl Display) {
        self.clear_bar();
        // With stderr gone, there is nobody to tell.
        writeln!(io::stderr(), "{}", printable(&message.to_string())).ok();
    }

    pub(crate) fn events(&mut self) -> impl FnMut(Event) {
        |event| match event {
            Event::Note(note) => self.tell(format_args!("note: {note}")),
            Event::Warning(warning) => self.tell(format_args!("warning: {warning}")),
            Event::Progress { stage, done, total, .. } if self.started.elapsed() > PATIENCE => {
                self.show(stage, done, total)
            }
            _ => {}
        }
    }

    fn show(&mut self, stage: &'static str, done: u64, total: Option<u64>) {
        if self.bar.as_ref().is_none_or(|bar| bar.message() != stage) {
            self.clear_bar();
            let (bar, template) = match total {
                Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent}%, {eta} left"),
                None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
            };
            let bar = bar
                .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
                .with_message(stage);
            if !bar.is_hidden() {
                bar.enable_steady_tick(Duration::from_millis(100));
            }
            self.bar = Some(bar);
        }
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        }
    }

    fn clear_bar(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.clear_bar();
    }
}

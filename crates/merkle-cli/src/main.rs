//! The `merkle` command. It only reads arguments and prints: the work is in `merkle-io`.

mod commands;
mod console;
mod draw;
mod report;

use std::{io::ErrorKind, process::ExitCode};

use clap::Parser;
use merkle_io::Error;

use console::Console;

const NO: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let mut console = Console::new();
    let command = match commands::Args::try_parse() {
        Ok(args) => args.command,
        Err(error) => {
            commands::answer_bad_arguments(&error, &mut console);
            error.exit()
        }
    };
    let error = match command.run(&mut console) {
        Ok(true) => return ExitCode::SUCCESS,
        Ok(false) => return NO.into(),
        Err(error) => error,
    };
    match error.downcast_ref() {
        // Whoever was reading an export has had enough.
        Some(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Some(Error::NotFound { .. }) => {
            console.tell(error);
            NO.into()
        }
        _ => {
            console.tell(format_args!("error: {error:#}"));
            BAD_INPUT.into()
        }
    }
}

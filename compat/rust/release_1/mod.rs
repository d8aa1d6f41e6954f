mod chain_check;
mod merkle_core;
mod merkle_io;

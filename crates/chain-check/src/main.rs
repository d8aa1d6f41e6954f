//! The `chain-check` command.

fn main() {
    chain_check::main()
}

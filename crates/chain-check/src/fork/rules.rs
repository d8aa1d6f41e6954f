//! The rules that the user's chain runs, and the block that a rehearsal takes place in.

use alloy_primitives::{U256, hex};
use anyhow::Result;
use revm::{context::BlockEnv, primitives::hardfork::SpecId};

use crate::node::{remote::Remote, rpc::Refused};

/// Hardforks from the newest, each with code that no older one can run. Chains have no common way to name theirs.
/// Prague added no instruction, so it stands for Cancun too.
const HARDFORKS: [(SpecId, &[u8]); 4] = [
    // CLZ(0)
    (SpecId::OSAKA, &hex!("5f 1e")),
    // MCOPY(0, 0, 0)
    (SpecId::PRAGUE, &hex!("5f 5f 5f 5e")),
    // PUSH0
    (SpecId::SHANGHAI, &hex!("5f")),
    // STOP
    (SpecId::MERGE, &hex!("00")),
];

pub(super) struct Rules {
    pub(super) chain_id: u64,
    pub(super) hardfork: SpecId,
    pub(super) block: BlockEnv,
    pub(super) warning: Option<String>,
}

impl Rules {
    pub(super) fn of(remote: &Remote) -> Result<Self> {
        let (chain_id, block) = (remote.chain_id()?, next_block(remote)?);
        // A chain where only some may create contracts can refuse the question, or fail even the last of the codes.
        let cause = match remote.can_run(&HARDFORKS.map(|(_, code)| code)) {
            Ok(runs) => match runs.iter().position(|&runs| runs) {
                Some(newest) => return Ok(Self { chain_id, hardfork: HARDFORKS[newest].0, block, warning: None }),
                None => "the node creates no contract in a call".to_owned(),
            },
            Err(error) if error.is::<Refused>() => error.to_string(),
            Err(error) => return Err(error),
        };
        let warning = format!("the fork runs Osaka's rules, as the chain's own are not known: {cause}");
        Ok(Self { chain_id, hardfork: SpecId::OSAKA, block, warning: Some(warning) })
    }
}

/// The block after the node's, one second later.
fn next_block(remote: &Remote) -> Result<BlockEnv> {
    let header = remote.header()?;
    let number = header.l1_block_number.map_or(remote.block.saturating_add(1), |number| number.to());
    Ok(BlockEnv {
        number: U256::from(number),
        timestamp: U256::from(header.timestamp) + U256::ONE,
        beneficiary: header.miner.unwrap_or_default(),
        gas_limit: header.gas_limit.saturating_to(),
        basefee: header.base_fee_per_gas.unwrap_or_default().saturating_to(),
        prevrandao: Some(header.mix_hash.unwrap_or_default()),
        ..BlockEnv::default()
    })
}

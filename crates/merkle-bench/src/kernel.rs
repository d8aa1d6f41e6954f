//! Which of merkle-core's kernels a run measures. `scripts/bench` repeats a part for each.

/// merkle-core keeps to AVX2 while this is set.
const NO_AVX512: &str = "MERKLE_NO_AVX512";

/// The name of the kernel that the processor allows.
pub(crate) fn widest() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512vl") && is_x86_feature_detected!("avx512bw") {
        return "AVX-512";
    } else if is_x86_feature_detected!("avx2") {
        return "AVX2";
    }
    "portable"
}

/// Whether we keep to AVX2 on a processor that has AVX-512.
pub(crate) fn is_narrowed() -> bool {
    widest() == "AVX-512" && std::env::var_os(NO_AVX512).is_some()
}

//! Compiling a plain loop for several instruction sets, and choosing among them when it runs.
//!
//! The Rust compiler never fuses or reorders float operations, so every version gives the same bits.

/// Runs `work` with the widest vectors that the processor has. Mark it `#[inline(always)]`: what is not
/// inlined into it is compiled for the oldest instruction set.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    match *x86::LEVEL {
        // SAFETY: the processor has the features of its level.
        4 => return unsafe { x86::on_level_4(work) },
        // SAFETY: likewise.
        3 => return unsafe { x86::on_level_3(work) },
        _ => {}
    }
    work()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::is_x86_feature_detected as has;
    use std::sync::LazyLock;

    /// The processor's level of x86-64, or a lower one from `SINTER_SIMD`, for tests.
    pub(super) static LEVEL: LazyLock<u8> = LazyLock::new(|| {
        let has_3 = has!("avx2") && has!("fma") && has!("bmi2") && has!("popcnt");
        let has_4 = has!("avx512f") && has!("avx512dq") && has!("avx512bw") && has!("avx512vl");
        let level = if has_3 { 3 + u8::from(has_4) } else { 1 };
        let wanted = std::env::var("SINTER_SIMD").ok().and_then(|text| text.parse().ok());
        level.min(wanted.unwrap_or(level))
    });

    #[target_feature(enable = "avx2,fma,bmi2,popcnt")]
    pub(super) fn on_level_3<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[target_feature(enable = "avx2,fma,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl")]
    pub(super) fn on_level_4<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

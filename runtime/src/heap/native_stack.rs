//! The stack that scripts run on.
//!
//! The engine owns it, so the depth that a script can reach does not depend on the host's thread,
//! and the collector knows exactly which memory to scan for pointers held by machine code and Rust.
//!
//! Machine code may use only the top part. Below that the interpreter, which keeps its frames
//! elsewhere, takes over: however large compiled frames are, calls nest as deep as promised.

use std::arch::asm;

use corosensei::stack::{DefaultStack, Stack};

use crate::address_space::stack_sizes;
use crate::{Error, Result};

/// Address space only: pages get memory when they are first touched.
const SIZE: usize = 1 << 30;
const SMALLEST_SIZE: usize = 16 << 20;
/// What is left for Rust code to finish in, once calls are refused.
const RESERVE: usize = 1 << 20;

pub(crate) struct NativeStack {
    /// `None` while it is in use.
    pub(crate) idle: Option<DefaultStack>,
    top: usize,
    size: usize,
}

impl NativeStack {
    pub(crate) fn new() -> Result<NativeStack> {
        let stack =
            stack_sizes(SIZE, SMALLEST_SIZE, 16).find_map(|size| DefaultStack::new(size).ok());
        let stack = stack.ok_or_else(Error::out_of_memory)?;
        let (top, bottom) = (stack.base().get(), stack.limit().get());
        Ok(NativeStack { idle: Some(stack), top, size: top - bottom })
    }

    /// The lowest stack pointer at which machine code may start.
    pub(crate) fn machine_limit(&self) -> usize {
        self.top - self.size / 32
    }

    #[inline]
    pub(crate) fn is_current(&self) -> bool {
        (self.top - self.size..self.top).contains(&pointer())
    }

    /// Whether there is room to call back into a script.
    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        pointer() > self.top - self.size + RESERVE
    }

    /// A copy of the words in use and of the registers that callers may have kept pointers in.
    /// The caller must be running on this stack.
    #[inline(never)]
    pub(crate) fn snapshot(&self) -> Vec<u64> {
        assert!(self.idle.is_none(), "the engine's stack is scanned only from within");
        let mut words = callee_saved_registers().to_vec();
        let used = (pointer()..self.top).step_by(size_of::<u64>());
        // SAFETY: all of it is mapped. The reads are volatile because the memory belongs to other
        // frames, and the compiler must assume nothing about it.
        words.extend(used.map(|word| unsafe { (word as *const u64).read_volatile() }));
        words
    }
}

/// The stack pointer.
#[inline(always)]
pub(crate) fn pointer() -> usize {
    let pointer;
    // SAFETY: it only reads a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

#[inline(always)]
fn callee_saved_registers() -> [u64; 20] {
    let mut saved = [0; 20];
    // SAFETY: it only writes to `saved`, within its bounds.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12", "mov [rax + 24], r13",
            "mov [rax + 32], r14", "mov [rax + 40], r15", "mov [rax + 48], rsi", "mov [rax + 56], rdi",
            in("rax") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]", "stp x27, x28, [x0, 64]", "stp x29, x30, [x0, 80]",
            "stp d8, d9, [x0, 96]", "stp d10, d11, [x0, 112]", "stp d12, d13, [x0, 128]", "stp d14, d15, [x0, 144]",
            in("x0") saved.as_mut_ptr(), options(nostack, preserves_flags),
        );
    }
    saved
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
compile_error!("the collector needs to know this processor's stack pointer and saved registers");

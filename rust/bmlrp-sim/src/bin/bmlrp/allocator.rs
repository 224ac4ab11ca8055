//! A live run hops between thousands of routers, so it waits mostly for memory. mimalloc asks for
//! huge pages and frees across threads cheaply.

#![allow(
    unsafe_code,
    reason = "stable Rust has no hook for a failed allocation"
)]

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

use crate::memory;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

/// Ends the process with a message where Rust would abort it.
struct Checked;

fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        memory::give_up();
    }
    block
}

// SAFETY: each call passes its arguments and its result through unchanged.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(MiMalloc.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(MiMalloc.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(MiMalloc.realloc(block, layout, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        MiMalloc.dealloc(block, layout);
    }
}

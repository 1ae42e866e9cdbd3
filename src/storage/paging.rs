//! Advice to the system about large buffers, whose first use otherwise costs a fault for each small page.

/// A smaller buffer is usually memory that the allocator has used before.
const LARGE_BYTES: usize = 1 << 20;

/// Zeros, in huge pages where the system has them.
pub fn large_zeros(len: usize) -> Vec<u8> {
    const HUGE_PAGES: i32 = 14;
    let mut zeros = vec![0; len];
    advise(&mut zeros, HUGE_PAGES);
    zeros
}

/// Makes room for `more` items that are about to be written, and has all its pages mapped at once.
pub fn reserve_mapped<T>(items: &mut Vec<T>, more: usize) {
    const POPULATE_FOR_WRITING: i32 = 23;
    items.reserve(more);
    advise(&mut items.spare_capacity_mut()[..more], POPULATE_FOR_WRITING);
}

/// `advice` is Linux's number for it. A refusal only costs time.
#[allow(unsafe_code)]
fn advise<T>(buffer: &mut [T], advice: i32) {
    #[cfg(target_os = "linux")]
    if size_of_val(buffer) >= LARGE_BYTES {
        unsafe extern "C" {
            fn madvise(start: *mut std::ffi::c_void, len: usize, advice: i32) -> i32;
        }
        /// A multiple of every usual page size.
        const PAGE: usize = 64 << 10;
        let start = buffer.as_mut_ptr().cast::<u8>();
        let skipped = start.addr().next_multiple_of(PAGE) - start.addr();
        let len = (size_of_val(buffer) - skipped) / PAGE * PAGE;
        // SAFETY: the range lies within the buffer, and neither kind of advice changes its content.
        unsafe { madvise(start.wrapping_add(skipped).cast(), len, advice) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (buffer, advice, LARGE_BYTES);
}

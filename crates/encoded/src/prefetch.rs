//! Asks the processor for memory that is needed soon. A miss of its cache takes as long as several
//! hundred instructions, but many can be under way at once.

const LINE_BYTES: usize = 64;
/// Further on, the processor has noticed that a row is being read.
const MOST_BYTES: usize = 4 << 10;

/// Does nothing on processors other than x86-64.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    safe_arch::prefetch_t0(value);
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

#[inline(always)]
pub fn prefetch_row(bytes: &[u8]) {
    bytes[..bytes.len().min(MOST_BYTES)].iter().step_by(LINE_BYTES).for_each(prefetch);
}

/// For a short record that starts at `offset`, and may reach into the next line.
#[inline(always)]
pub fn prefetch_record(bytes: &[u8], offset: usize) {
    if let Some([first, .., last]) = bytes.get(offset..offset + LINE_BYTES * 3 / 4) {
        prefetch(first);
        prefetch(last);
    }
}

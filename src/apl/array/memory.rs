//! Keeps arrays within `--max-memory`.
//!
//! No primitive may ask for more than the limit, nor for much at once that would not fit beside what
//! the program holds. Between steps the evaluator measures all that
//! the program holds, whenever enough has been made for that to have passed the limit.

use std::cell::Cell;

use crate::apl::error::{self, Error, Result};
use crate::source::text::Size;

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(1 << 30) };
    /// At least what is left beside the program's arrays, and whether more than that was asked for.
    static SPARE: Cell<(usize, bool)> = const { Cell::new((usize::MAX, false)) };
    /// The bytes of the arrays made since the evaluator last asked.
    static MADE: Cell<Made> = const { Cell::new(Made { all: 0, small: 0 }) };
}

#[derive(Clone, Copy, Default)]
struct Made {
    all: usize,
    /// Millions of small arrays are the items of one result, and never temporaries.
    small: usize,
}

/// One primitive's results and temporaries may come to this many times the limit.
const TEMPORARIES: usize = 3;

const SMALL_BYTES: usize = 512;

/// A buffer of up to one part in this many of the limit is made without looking at what is spare.
const SMALL_PART: usize = 16;

const FOR_THE_DEBUGGER: usize = 64 << 20;

pub fn set_limit(bytes: usize) {
    LIMIT.set(bytes);
}

/// Also says whether the work was refused a buffer because so little is spare.
#[inline]
pub fn within<T>(spare: usize, work: impl FnOnce() -> T) -> (T, bool) {
    SPARE.set((spare, false));
    (work(), SPARE.replace((usize::MAX, false)).1)
}

/// Refuses this many bytes at once, unless they fit.
pub fn afford(bytes: usize) -> Result<()> {
    let (spare, _) = SPARE.get();
    if bytes > LIMIT.get() {
        return Err(full());
    } else if bytes > spare && bytes > LIMIT.get() / SMALL_PART {
        SPARE.set((spare, true));
        return Err(full());
    }
    Ok(())
}

pub fn take_made() -> usize {
    MADE.take().all
}

/// For what the debugger makes, which is not the program's.
pub fn uncounted<T>(work: impl FnOnce() -> T) -> T {
    let (made, limit) = (MADE.take(), LIMIT.replace(FOR_THE_DEBUGGER));
    let result = work();
    MADE.set(made);
    LIMIT.set(limit);
    result
}

pub fn full() -> Error {
    error::workspace_full(format!(
        "this needs more than {} of memory (--max-memory)",
        Size(LIMIT.get() as u64)
    ))
}

pub fn note(bytes: usize) -> Result<()> {
    let Made { all, small } = MADE.get();
    let (all, small) =
        (all.saturating_add(bytes), small + if bytes < SMALL_BYTES { bytes } else { 0 });
    MADE.set(Made { all, small });
    if small + (all - small) / TEMPORARIES > LIMIT.get() { Err(full()) } else { Ok(()) }
}

/// An empty vector with room for this many.
pub fn room<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    afford(count.saturating_mul(size_of::<T>()))?;
    items.try_reserve_exact(count).map_err(|_| full())?;
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(&mut items);
    Ok(items)
}

pub fn collect<T>(count: usize, items: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut all = room(count)?;
    all.extend(items);
    Ok(all)
}

pub fn try_collect<T>(count: usize, items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut all = room(count)?;
    for item in items {
        all.push(item?);
    }
    Ok(all)
}

/// The items in an array of this shape. Its other axes count even if one is empty, as the
/// primitives loop over them.
pub fn count(shape: &[usize]) -> Result<usize> {
    let product =
        shape.iter().try_fold(1usize, |product, &length| product.checked_mul(length.max(1)));
    product
        .filter(|&product| product <= LIMIT.get())
        .map(|_| shape.iter().product())
        .ok_or_else(full)
}

/// Faulting in small pages is most of the time that simple arithmetic on a large array takes.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(items: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (items.as_mut_ptr().cast::<u8>(), items.capacity() * size_of::<T>());
    if bytes >= 2 * HUGE_PAGE {
        let skipped = start.align_offset(HUGE_PAGE);
        let whole = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range is within the vector's buffer, and this advice changes no contents.
        let _ = unsafe {
            rustix::mm::madvise(start.add(skipped).cast(), whole, rustix::mm::Advice::LinuxHugepage)
        };
    }
}

//! What native code can see of the machine.

use crate::brainfuck::store::Window;

/// All but the window's fields, the counts and the fuel are addresses.
#[derive(Default)]
#[repr(C)]
pub struct NativeState {
    pub base: usize,
    pub fuel: i64,
    /// See [`crate::machine::Alarm::floor`].
    pub floor: usize,
    /// The least and greatest base that has the routine's margin or, if the tape does not grow, its ends.
    pub lowest: usize,
    pub highest: usize,
    /// Its pointer is not kept up.
    pub window: Window,
    pub cells: usize,
    /// With the stale ones.
    pub cell_count: usize,
    pub stack: Vector,
    /// What lies under this is for the stepper to use.
    pub stack_floor: usize,
    pub calls: Vector,
    /// A return must leave more calls than this.
    pub calls_floor: usize,
    pub tapes: Vector,
    pub input: Vector,
    pub output: Vector,
    pub tallies: usize,
    pub returns: usize,
    pub loaded: usize,
    pub step_without_fuel: u64,
    /// See [`super::distances::Distances`].
    pub distances: usize,
    pub gauges: usize,
    pub crossings: Vector,
    /// If it stops inside a node, one more than the operator.
    pub inside: u64,
}

/// Items lie from `start` up to `top`, and there is room up to `end`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Vector {
    pub start: usize,
    pub top: usize,
    pub end: usize,
}

/// Where a field of the context is.
macro_rules! field {
    ($($path:tt)+) => {
        std::mem::offset_of!($crate::brainfuck::jit::state::NativeState, $($path)+) as i32
    };
}
pub(super) use field;

impl Vector {
    /// Native code may fill it up to `most` items, or its capacity.
    pub fn lend<T>(items: &mut Vec<T>, most: usize) -> Self {
        let start = items.as_mut_ptr().expose_provenance();
        let address = |index: usize| start + index * size_of::<T>();
        Self { start, top: address(items.len()), end: address(items.capacity().min(most)) }
    }

    /// # Safety
    /// This must have been lent from `items`, and only whole, valid items been added.
    pub unsafe fn give_back<T>(self, items: &mut Vec<T>) {
        // SAFETY: the caller's promise, and `top` never passes `end`.
        unsafe { items.set_len((self.top - self.start) / size_of::<T>()) }
    }
}

//! Makes a native function, lends it the machine, and frees it.

use std::sync::Arc;

use cranelift_codegen::ir::types;

use super::distances::Distances;
use super::state::{NativeState, Vector};
use super::translate::{Translated, translate};
use crate::brainfuck::Options;
use crate::brainfuck::cell::Cell;
use crate::brainfuck::handover::{Handover, Heat, Workspace};
use crate::brainfuck::ir::{Ir, Reach};
use crate::brainfuck::program::Program;
use crate::brainfuck::store::PADDING;
use crate::machine::native::Executable;

/// Output is handed to the console in pieces of this size.
const OUTPUT_BYTES: usize = 4096;

pub struct Native {
    /// The code has the address of its table of functions.
    ir: Arc<Ir>,
    _code: Executable,
    /// Takes the number of an entry, and returns the node at which it stopped.
    function: unsafe extern "C" fn(*mut NativeState, u32) -> u32,
    translated: Translated,
}

impl Native {
    /// Without any heat, compiles everything.
    pub fn compile(
        (program, ir): (&Program, &Arc<Ir>),
        options: Options,
        heat: Option<&Heat>,
    ) -> Option<Self> {
        // The IR is optimised already, and compiling sooner matters more than the rest would.
        let mut code = Executable::new(false)?;
        let (id, translated) = code.define(&[types::I64, types::I32], types::I32, |builder| {
            translate(builder, (program, ir), options, heat)
        })?;
        // SAFETY: it was declared with this signature, in the platform's calling convention.
        let function = unsafe {
            std::mem::transmute::<*const u8, unsafe extern "C" fn(*mut NativeState, u32) -> u32>(
                code.address(id)?,
            )
        };
        Some(Self { ir: Arc::clone(ir), _code: code, function, translated })
    }

    /// The nodes at which it can start, in order.
    pub fn entries(&self) -> &[u32] {
        &self.translated.entries
    }

    /// # Panics
    /// Unless [`Workspace::check`] holds.
    pub fn run<C: Cell>(
        &self,
        handover: Handover,
        distances: &mut Distances,
        workspace: &mut Workspace<C>,
    ) -> Handover {
        let Ok(entry) = self.entries().binary_search(&(handover.node as u32)) else {
            return handover;
        };
        assert_eq!(C::BITS, self.ir.variant.width.0);
        workspace.check(&self.ir, handover);
        let Workspace { stepper, console, until, alarm, open, watched, armed } = workspace;
        let probing = &self.ir.variant.probing;
        assert_eq!(armed.gauges.len(), probing.probes.list().len());
        let store = &mut stepper.store;
        store.try_keep_stale(self.translated.call_cells);
        let mut margin = self.ir.margin(handover.node);
        if !self.ir.variant.grows {
            assert!(open.start >= PADDING);
            store.cells.reserve(PADDING);
            margin = Reach::at(0);
        }
        let (cells, size) = (store.cells.as_mut_ptr().expose_provenance(), size_of::<C>());
        let address = |place: isize| cells.wrapping_add_signed(place * size as isize);
        let mut output = smallvec::SmallVec::<[u8; OUTPUT_BYTES]>::new();
        let output_start = output.as_mut_ptr().expose_provenance();
        // The write that fills the console is left to the interpreter, which will pause.
        let room = until.written.saturating_sub(console.output().len() + 1).min(OUTPUT_BYTES);
        let input = console.pending().bytes.as_ptr_range();
        let (input_start, input_end) = (input.start.expose_provenance(), input.end.addr());
        let calls = Vector::lend(&mut store.calls, store.limits.depth);
        let (floor, stack) =
            (armed.guard.floor.min(store.stack.len()), Vector::lend(&mut store.stack, usize::MAX));
        let mut context = NativeState {
            base: address(handover.base),
            fuel: handover.fuel,
            floor: alarm.floor_address(),
            lowest: address(open.start as isize - margin.low as isize),
            highest: address(open.end as isize - 1 - margin.high as isize),
            window: store.tape,
            cells,
            cell_count: store.cells.len(),
            stack,
            stack_floor: stack.start + floor * size,
            calls,
            calls_floor: calls.start + until.depth_below * size_of::<u32>(),
            tapes: Vector::lend(&mut store.outer_tapes, usize::MAX),
            input: Vector { start: input_start, top: input_start, end: input_end },
            output: Vector { start: output_start, top: output_start, end: output_start + room },
            tallies: stepper
                .tallies
                .as_mut()
                .map_or(0, |tallies| tallies.loops.as_mut_ptr().expose_provenance()),
            returns: stepper
                .tallies
                .as_mut()
                .map_or(0, |tallies| tallies.returns.as_mut_ptr().expose_provenance()),
            loaded: stepper.loaded,
            step_without_fuel: stepper.step + handover.fuel as u64,
            distances: if probing.watches() { distances.update(watched, cells, size) } else { 0 },
            gauges: armed.gauges.as_mut_ptr().expose_provenance(),
            crossings: Vector::lend(&mut armed.crossings, usize::MAX),
            inside: 0,
        };
        // SAFETY: the code checks each move against the margin, and each vector against its end.
        // Without a margin it checks each block, and reads no further off than the padding.
        // It adds only plain numbers and windows, and the buffers stay where they are meanwhile.
        let node = unsafe {
            let node = (self.function)(&raw mut context, entry as u32);
            context.stack.give_back(&mut store.stack);
            context.crossings.give_back(&mut armed.crossings);
            context.calls.give_back(&mut store.calls);
            context.tapes.give_back(&mut store.outer_tapes);
            output.set_len(context.output.top - output_start);
            node
        };
        store.tape = context.window;
        console.consume(context.input.top - input_start);
        console.write(&output);
        let base = context.base.wrapping_sub(cells) as isize;
        Handover {
            node: node as usize,
            base: base / size as isize,
            fuel: context.fuel,
            inside: (context.inside as u32).checked_sub(1),
        }
    }
}

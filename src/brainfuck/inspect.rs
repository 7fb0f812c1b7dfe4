//! Answers questions about the present moment.

use std::ops::{Range, RangeInclusive};

use super::cell::Cell;
use super::program::Kind;
use super::runner::Brainfuck;
use super::stepper::Stepper;
use super::store::Window;
use super::terms::KEYWORDS;
use super::{Dialect, TapeShape, expression};
use crate::machine::{
    Callee, Calls, Counts, Data, Expressions, Frame, Layout, Memories, Memory, Notation, Progress,
    Region, Scope, Site, Slot, Value,
};
use crate::source::Span;

impl<C: Cell> Stepper<C> {
    /// A caller is at its call.
    fn position_of(&self, frame: usize) -> usize {
        self.store.calls.get(frame).map_or(self.at, |&call| call as usize)
    }

    pub fn name_of(&self, frame: usize) -> String {
        self.program.function_name(self.program.function_of(self.position_of(frame)))
    }

    pub fn window_of(&self, frame: usize) -> &Window {
        self.store.window(self.store.tape_of_frame(frame))
    }
}

impl<C: Cell> Progress for Brainfuck<C> {
    fn step(&self) -> u64 {
        self.stepper.step
    }

    fn site(&self) -> Option<Site> {
        (!self.stepper.is_finished()).then_some(Site(self.stepper.at as u32))
    }

    fn depth(&self) -> usize {
        self.stepper.store.calls.len()
    }

    fn frame(&self, frame: usize) -> Frame {
        let stepper = &self.stepper;
        let span = stepper.program.span_of(stepper.position_of(frame));
        Frame {
            name: stepper.name_of(frame),
            span: (!stepper.is_finished()).then_some(span),
            site: (!stepper.is_finished()).then_some(Site(stepper.position_of(frame) as u32)),
            detail: stepper.program.files[span.file]
                .sections
                .at(span.start)
                .map(|section| section.name.clone())
                .unwrap_or_default(),
        }
    }

    fn loops(&self, frame: usize, limit: usize) -> Vec<Span> {
        let program = &self.stepper.program;
        let span = |open: usize| Span {
            end: program.span_of(program.ops[open].argument()).end,
            ..program.span_of(open)
        };
        program.loops_around(self.stepper.position_of(frame)).take(limit).map(span).collect()
    }
}

impl<C: Cell> Calls for Brainfuck<C> {
    fn notation(&self) -> Notation {
        Notation::Parentheses
    }

    fn has_functions(&self) -> bool {
        !self.stepper.program.functions.is_empty()
    }

    fn callee(&self, frame: usize) -> Callee {
        let (Some(caller), Stepper { store, program, .. }) = (frame.checked_sub(1), &self.stepper)
        else {
            return Callee::default();
        };
        // The caller's tape stands still during the call, so the arguments are still there.
        let (op, window) =
            (program.ops[store.calls[caller] as usize], self.stepper.window_of(caller));
        let pointer = store.index_of(window, window.pointer);
        let arguments = (1..=op.argument() as i64)
            .map(|offset| store.get(window, pointer + offset).value())
            .collect();
        Callee {
            names: Vec::new(),
            arguments,
            has_result: op.kind() == Kind::CallOnNewTape,
            stack: Some(store.stack.len()),
        }
    }

    /// Only a return leads from a call to the operator after it.
    fn may_have_returned(&self) -> bool {
        let Stepper { program, at, .. } = &self.stepper;
        at.checked_sub(1).is_some_and(|before| {
            matches!(
                program.ops[before].kind(),
                Kind::Call | Kind::CallOnNewTape | Kind::Return | Kind::FileEnd
            )
        })
    }

    fn result(&self) -> Option<Value> {
        Some(self.stepper.store.cell().value())
    }

    fn logged_functions(&self) -> Option<Vec<String>> {
        let program = &self.stepper.program;
        Some(
            (0..program.functions.len())
                .map(|number| program.function_name(Some(number)))
                .collect(),
        )
    }
}

impl<C: Cell> Data for Brainfuck<C> {
    fn read(&self, slot: Slot) -> Option<Value> {
        let store = &self.stepper.store;
        if slot.memory == Slot::STACK {
            return store.stack.get(slot.index as usize).map(C::value);
        }
        let window = store.window_with_id(slot.memory)?;
        store.indexes().contains(&slot.index).then(|| store.get(window, slot.index).value())
    }

    fn has_stack(&self) -> bool {
        self.stepper.program.files.iter().any(|file| file.dialect == Dialect::Stack)
    }

    fn stack_len(&self) -> usize {
        self.stepper.store.stack.len()
    }

    fn stack_item(&self, index: usize) -> Option<Value> {
        self.stepper.store.stack.iter().nth_back(index).map(C::value)
    }
}

impl<C: Cell> Memories for Brainfuck<C> {
    fn memory(&self, frame: usize) -> Option<Memory> {
        let (store, window) = (&self.stepper.store, self.stepper.window_of(frame));
        Some(Memory {
            id: window.id,
            owner: self.stepper.name_of(window.frame),
            pointer: store.index_of(window, window.pointer),
            indexes: store.indexes(),
            layout: Layout::Tape,
        })
    }

    fn extent(&self, frame: usize) -> RangeInclusive<i64> {
        let (store, window) = (&self.stepper.store, self.stepper.window_of(frame));
        if let TapeShape::Ring(_) = store.shape {
            return store.indexes();
        }
        let (low, high) = (window.zero.min(window.pointer), window.zero.max(window.pointer));
        let is_used = |&place: &usize| !store.cells[place].is_zero();
        let (first, last) = ((window.start..low).find(is_used), (high..window.end).rfind(is_used));
        store.index_of(window, first.unwrap_or(low))..=store.index_of(window, last.unwrap_or(high))
    }

    fn used_cells(&self, frame: usize) -> Vec<(i64, Value)> {
        self.stepper.store.used_cells(self.stepper.window_of(frame))
    }
}

impl<C: Cell> Counts for Brainfuck<C> {
    fn hits(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, u64)> {
        let (program, Some(counts)) = (&self.stepper.program, self.stepper.counts()) else {
            return Vec::new();
        };
        let [first, end] = [bytes.start, bytes.end].map(|offset| program.op_from(file, offset));
        counts.of(first..end).map(|(at, hits)| (program.span_of(at), hits)).collect()
    }

    fn steps_in(&self, file: usize, ranges: &[Range<usize>]) -> Vec<u64> {
        let (program, counts) = (&self.stepper.program, self.stepper.counts());
        let steps = |bytes: &Range<usize>| {
            let ops = program.op_from(file, bytes.start)..program.op_from(file, bytes.end);
            counts.as_ref().map_or(0, |counts| counts.of(ops).map(|(_, hits)| hits).sum())
        };
        ranges.iter().map(steps).collect()
    }

    fn regions(&self) -> Vec<Region> {
        self.stepper.counts().map(|counts| counts.regions()).unwrap_or_default()
    }
}

impl<C: Cell> Expressions for Brainfuck<C> {
    fn check_expression(&self, text: &str, scope: Scope) -> Result<(), String> {
        expression::check(text, scope)
    }

    fn evaluate(&self, text: &str, scope: Scope) -> Result<Value, String> {
        expression::evaluate(text, &self.stepper, scope)
    }

    fn locate(&self, text: &str, scope: Scope) -> Result<Slot, String> {
        expression::locate(text, &self.stepper, scope)
    }

    fn keywords(&self) -> &'static [&'static str] {
        KEYWORDS
    }

    fn terms(&self) -> [&'static str; 2] {
        [
            "is an index, a name, `cell` or `tape[E]`",
            "has C's operators, 'c', cell, ptr, tape[E], stack[E], here(E), depth, step, names and NAME[E]",
        ]
    }
}

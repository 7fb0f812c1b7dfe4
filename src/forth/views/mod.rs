//! What the Forth machine shows of itself.

mod causes;
mod expression;
mod frames;
mod generated;
mod listing;
mod values;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::Arc;

pub use expression::assign;

use super::Forth;
use super::parts::address::{CELL, Cell, DATA, FIRST_HERE, HEAP};
use super::parts::number::shown;
use super::parts::shown::shown_float;
use super::parts::sites::Place;
use super::text::Outline;
use super::vm::dictionary::same_name;
use super::vm::tally::{Part, Totals};
use crate::machine::{
    Counts, Data, Expressions, Files, Frame, Layout, Memories, Memory, Progress, Region,
    RegionKind, Scope, SideStack, Site, Sites, Slot, Value,
};
use crate::source::{SourceFile, Span};
use generated::Generated;
use values::cell_of;

type Outlined = (Arc<SourceFile>, Rc<Outline>);

/// Made when they are first asked for, so that a run pays for none.
#[derive(Default)]
pub struct Caches {
    pub moment: OnceCell<Moment>,
    /// By file. Each holds for as long as that is the same file.
    outlines: RefCell<BTreeMap<usize, Outlined>>,
    /// The variables that were asked for before they were defined.
    foreseen: RefCell<BTreeMap<Cell, String>>,
}

#[derive(Default)]
pub struct Moment {
    generated: OnceCell<Generated>,
    totals: OnceCell<Option<Totals>>,
}

impl Forth {
    fn moment(&self) -> &Moment {
        self.caches.moment.get_or_init(Moment::default)
    }

    fn totals(&self) -> Option<&Totals> {
        let count = || Some(self.vm.tally.as_ref()?.totals(&self.vm.dictionary));
        self.moment().totals.get_or_init(count).as_ref()
    }

    fn span_between(&self, first: Site, last: Site) -> Span {
        let (first, last) = (self.span_of(first), self.span_of(last));
        Span {
            end: if first.file == last.file { first.end.max(last.end) } else { first.end },
            ..first
        }
    }
}

impl Progress for Forth {
    fn step(&self) -> u64 {
        self.vm.registers.step
    }

    fn site(&self) -> Option<Site> {
        self.vm.site()
    }

    #[cfg(test)]
    fn sites(&self) -> Vec<Site> {
        let mut sites: Vec<_> = self
            .vm
            .sites()
            .into_iter()
            .flatten()
            .filter(|&site| site != super::parts::sites::NOWHERE)
            .collect();
        sites.dedup();
        sites
    }

    fn has_quit(&self) -> bool {
        self.vm.registers.has_quit
    }

    fn depth(&self) -> usize {
        self.vm.calls.height
    }

    fn frame(&self, frame: usize) -> Frame {
        frames::describe(self, frame)
    }

    fn loops(&self, frame: usize, limit: usize) -> Vec<Span> {
        let dictionary = &self.vm.dictionary;
        let site = |ip: &u32| dictionary.code[*ip as usize].site;
        let loops = dictionary.loops_around(self.vm.position(frame)).take(limit);
        loops.map(|range| self.span_between(site(range.start()), site(range.end()))).collect()
    }
}

impl Data for Forth {
    fn has_stack(&self) -> bool {
        true
    }

    fn locals(&self, frame: usize, limit: usize) -> Vec<(String, Value)> {
        let names = self.vm.names_in(frame).into_iter().take(limit);
        names.map(|(name, value)| (name, self.vm.shown_bound(value))).collect()
    }

    fn name_of(&self, slot: Slot) -> Option<String> {
        match slot.memory {
            Slot::LOCALS => {
                return self
                    .vm
                    .locals_of(self.vm.calls.height)
                    .into_iter()
                    .find(|local| local.1 as i64 == slot.index)
                    .map(|local| local.0);
            }
            Slot::STACK | Slot::RETURN_STACK => return None,
            _ => {}
        }
        let foreseen = || self.caches.foreseen.borrow().get(&slot.index).cloned();
        let is_ahead = slot.index >= self.vm.registers.here;
        is_ahead.then(foreseen).flatten().or_else(|| self.vm.label(slot.index))
    }

    fn explain(&self, value: &Value) -> Option<String> {
        self.vm.explain(cell_of(value)?).or_else(|| value.character())
    }

    fn read(&self, slot: Slot) -> Option<Value> {
        let (vm, index) = (&self.vm, slot.index as usize);
        Some(shown(match slot.memory {
            Slot::STACK => *vm.stack.get(index)?,
            Slot::RETURN_STACK => *vm.returns.get(index)?,
            Slot::LOCALS => *vm.locals.get(index)?,
            Slot::BYTES => vm.cell_or_zero(slot.index) & 0xff,
            _ => return Some(vm.shown_at(slot.index, vm.cell_or_zero(slot.index))),
        }))
    }

    /// The return stack is the innermost frame's own part, as the rest is shown by the frames.
    fn side_stack(&self, stack: SideStack, limit: usize) -> Vec<Value> {
        let vm = &self.vm;
        let own = vm
            .calls
            .iter()
            .rfind(|call| call.returns != u32::MAX)
            .map_or(0, |call| call.returns as usize + 1);
        match stack {
            SideStack::Floats => {
                vm.floats.iter().rev().take(limit).copied().map(shown_float).collect()
            }
            SideStack::Returns => vm
                .returns
                .iter()
                .skip(own)
                .rev()
                .take(limit)
                .map(|&cell| vm.explained(cell))
                .collect(),
        }
    }

    fn stack_len(&self) -> usize {
        self.vm.stack.height
    }

    fn stack_item(&self, index: usize) -> Option<Value> {
        self.vm.stack.iter().nth_back(index).copied().map(shown)
    }
}

impl Memories for Forth {
    fn memory(&self, _: usize) -> Option<Memory> {
        let areas = self.areas();
        Some(Memory {
            id: 0,
            owner: "main".to_owned(),
            pointer: self.vm.registers.last_address,
            indexes: DATA..=*areas.last()?.end(),
            layout: Layout::Addresses { cell_bytes: CELL as u8 },
        })
    }

    fn areas(&self) -> Vec<RangeInclusive<i64>> {
        let (vm, last) = (&self.vm, |start, bytes: &[u8]| start + bytes.len() as Cell - 1);
        // The system's buffers matter only while the program uses them.
        let first = if vm.registers.last_address < FIRST_HERE { DATA } else { FIRST_HERE };
        let areas = [first..=last(DATA, &vm.data), HEAP..=last(HEAP, &vm.heap.bytes)];
        areas.into_iter().filter(|area| !area.is_empty()).collect()
    }

    fn cell_names(&self) -> Vec<String> {
        let dictionary = &self.vm.dictionary;
        let named = dictionary.words.iter().filter(|word| word.has_data() && !word.is_hidden);
        named.map(|word| String::from_utf8_lossy(dictionary.text(word.name)).into_owned()).collect()
    }
}

impl Counts for Forth {
    fn hits(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, u64)> {
        let Some(totals) = self.totals().filter(|_| file < self.files().len()) else {
            return Vec::new();
        };
        let (outline, base) = (self.outline(file), self.vm.library.start(file));
        let stops = outline.within(bytes).iter().filter(|token| token.is_stop());
        let hits = |Range { start, end }| {
            let site = Place::Text(base + start).site();
            (Span { file, start, end }, totals.hits.get(&site).copied().unwrap_or(0))
        };
        stops.map(|token| hits(token.bytes())).collect()
    }

    fn regions(&self) -> Vec<Region> {
        let Some((totals, tally)) = self.totals().zip(self.vm.tally.as_ref()) else {
            return Vec::new();
        };
        let parts = totals.parts.iter().map(|(Part { name, first, last }, cost)| Region {
            kind: if last.is_some() { RegionKind::Loop } else { RegionKind::Function },
            name: name.clone(),
            span: self.span_between(*first, last.unwrap_or(*first)),
            runs: cost.runs,
            steps: cost.steps,
            own_steps: cost.own_steps,
        });
        let main = Region {
            kind: RegionKind::Function,
            name: "main".to_owned(),
            span: Span { file: 0, start: 0, end: 0 },
            runs: 1,
            steps: tally.interpreted,
            own_steps: tally.interpreted,
        };
        parts.chain([main]).collect()
    }
}

impl Expressions for Forth {
    fn check_expression(&self, text: &str, scope: Scope) -> Result<(), String> {
        expression::check(self, text, scope)
    }

    fn evaluate(&self, text: &str, scope: Scope) -> Result<Value, String> {
        expression::evaluate(&self.vm, text, scope)
    }

    fn locate(&self, text: &str, scope: Scope) -> Result<Slot, String> {
        let local = self
            .vm
            .locals_of(scope.frame)
            .into_iter()
            .find(|(name, _)| same_name(name.as_bytes(), text.as_bytes()));
        match local {
            Some((_, at)) => Ok(Slot { memory: Slot::LOCALS, index: at as i64 }),
            None => expression::locate(self, text, scope).map(|index| Slot { memory: 0, index }),
        }
    }

    fn terms(&self) -> [&'static str; 2] {
        [
            "is a variable, a value, or Forth that leaves an address",
            "is Forth, with the frame's locals, i, j and k; a condition leaves a flag",
        ]
    }
}

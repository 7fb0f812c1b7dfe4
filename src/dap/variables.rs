//! Scopes and values. Each request costs the entries that it asks for.

use std::ops::Range;

use dapts::{
    Scope, ScopePresentationHint, SetVariableArguments, Variable, VariablesArguments,
    VariablesArgumentsFilter,
};

use super::{Outcome, memory};
use crate::debugger::Debugger;
use crate::machine::{Layout, SideStack, Slot, Value};

/// For a client that does not ask by pages, and for one that does.
const MOST_UNPAGED: usize = 1000;
const MOST_IN_A_PAGE: usize = 100_000;
const MOST_NAMES: usize = 10_000;

/// What the references of the present stop stand for.
#[derive(Default)]
pub struct Variables {
    /// Those of earlier stops are not given out again.
    spent: u32,
    containers: Vec<Container>,
}

#[derive(Clone)]
struct Container {
    frame: usize,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Locals,
    /// Those that are addresses.
    Variables,
    /// With its first index and its length.
    Tape(i64, usize),
    Stack,
    Side(SideStack),
    Run,
    /// With the name that can be indexed for them, if any.
    Children(Value, Option<String>),
}

pub struct Entry {
    pub name: String,
    pub value: Value,
    /// What `set` and `watch` call it.
    pub target: Option<String>,
    pub slot: Option<Slot>,
}

impl Entry {
    fn named(name: String, value: Value) -> Self {
        Self { target: Some(name.clone()), name, value, slot: None }
    }
}

fn number(number: impl Into<dashu_int::IBig>) -> Value {
    Value::Number { number: number.into(), bits: None }
}

pub fn shown(value: &Value, is_hex: bool) -> String {
    match value {
        Value::Number { .. } if is_hex => format!("0x{}", value.brief(true)).replace("0x-", "-0x"),
        _ => value.brief(false),
    }
}

impl Container {
    fn length(&self, debugger: &Debugger) -> usize {
        match &self.kind {
            Kind::Tape(_, length) => *length,
            Kind::Stack => debugger.view().stack_len(),
            Kind::Children(value, _) => value.child_count(),
            Kind::Locals | Kind::Variables | Kind::Side(_) | Kind::Run => 0,
        }
    }

    fn named(&self, debugger: &Debugger) -> Vec<Entry> {
        let (view, frame) = (debugger.view(), self.frame);
        match self.kind {
            Kind::Locals => {
                let owners =
                    [Some(view.frame(frame).name), view.memory(frame).map(|memory| memory.owner)];
                let labels = debugger
                    .labels()
                    .iter()
                    .filter(|label| owners.iter().flatten().any(|owner| *owner == label.owner));
                let labelled = labels.take(MOST_NAMES).filter_map(|label| {
                    Some((label.name.clone(), debugger.evaluate_in(frame, &label.name).ok()?))
                });
                view.locals(frame, MOST_NAMES)
                    .into_iter()
                    .chain(labelled)
                    .map(|(name, value)| Entry::named(name, value))
                    .collect()
            }
            Kind::Variables => {
                let entry = |name: String| {
                    let slot = debugger.locate(&name).ok()?;
                    Some(Entry { slot: Some(slot), ..Entry::named(name, view.read(slot)?) })
                };
                view.cell_names().into_iter().take(MOST_NAMES).filter_map(entry).collect()
            }
            Kind::Tape(..) => Vec::from_iter(
                view.memory(frame)
                    .map(|memory| Entry::named("ptr".to_owned(), number(memory.pointer))),
            ),
            Kind::Run => {
                vec![Entry { target: None, ..Entry::named("step".to_owned(), number(view.step())) }]
            }
            Kind::Side(stack) => {
                let entry = |(depth, value)| Entry {
                    target: None,
                    ..Entry::named(format!("[{depth}]"), value)
                };
                view.side_stack(stack, MOST_UNPAGED).into_iter().enumerate().map(entry).collect()
            }
            Kind::Stack | Kind::Children(..) => Vec::new(),
        }
    }

    fn indexed(&self, window: Range<usize>, debugger: &Debugger) -> Vec<Entry> {
        let view = debugger.view();
        match &self.kind {
            Kind::Tape(first, _) => {
                let memory = view.memory(self.frame).map_or(0, |memory| memory.id);
                let entry = |offset: usize| {
                    let slot = Slot { memory, index: first + offset as i64 };
                    let name =
                        format!("[{}] {}", slot.index, debugger.name_of(slot).unwrap_or_default())
                            .trim_end()
                            .to_owned();
                    Some(Entry {
                        name,
                        value: view.read(slot)?,
                        target: Some(format!("tape[{}]", slot.index)),
                        slot: Some(slot),
                    })
                };
                window.map_while(entry).collect()
            }
            Kind::Stack => {
                let entry = |item| {
                    Some(Entry {
                        name: format!("[{item}]"),
                        ..Entry::named(format!("stack[{item}]"), view.stack_item(item)?)
                    })
                };
                window.map_while(entry).collect()
            }
            Kind::Children(value, parent) => {
                let entry = |(index, value): (String, Value)| {
                    let name =
                        if index.parse::<i64>().is_ok() { format!("[{index}]") } else { index };
                    let target = parent
                        .as_ref()
                        .filter(|_| name.starts_with('['))
                        .map(|parent| format!("{parent}{name}"));
                    Entry { name, value, target, slot: None }
                };
                value.children(window).into_iter().map(entry).collect()
            }
            Kind::Locals | Kind::Variables | Kind::Side(_) | Kind::Run => Vec::new(),
        }
    }

    /// A name's first number says where to look for it.
    fn find(&self, name: &str, debugger: &Debugger) -> Option<Entry> {
        let index = name
            .strip_prefix('[')
            .and_then(|rest| rest.split([']', ';']).next()?.parse::<i64>().ok());
        let first = if let Kind::Tape(first, _) = self.kind { first } else { 0 };
        let offset = index.and_then(|index| usize::try_from(index.checked_sub(first)?).ok());
        // APL may count from 1.
        let near = offset.map_or(0..1, |offset| {
            offset.saturating_sub(1)..offset.saturating_add(1).min(self.length(debugger))
        });
        self.named(debugger)
            .into_iter()
            .chain(self.indexed(near, debugger))
            .find(|entry| entry.name == name)
    }
}

impl Variables {
    pub fn forget(&mut self) {
        // A reference must fit in 31 bits.
        self.spent = (self.spent + std::mem::take(&mut self.containers).len() as u32) % (1 << 30);
    }

    fn add(&mut self, frame: usize, kind: Kind) -> u32 {
        self.containers.push(Container { frame, kind });
        self.spent + self.containers.len() as u32
    }

    fn get(&self, reference: u32) -> Outcome<&Container> {
        let container = reference
            .checked_sub(self.spent + 1)
            .and_then(|index| self.containers.get(index as usize));
        Ok(container.ok_or("those variables are from another stop")?)
    }

    /// Its reference and how many children it has, if it has any.
    pub fn unfoldable(
        &mut self,
        frame: usize,
        value: &Value,
        target: Option<&str>,
    ) -> (u32, Option<u32>) {
        let parent = target.filter(|target| !target.contains(['[', ' '])).map(str::to_owned);
        match value.child_count() {
            0 => (0, None),
            children => (
                self.add(frame, Kind::Children(value.clone(), parent)),
                Some(children.min(i32::MAX as usize) as u32),
            ),
        }
    }

    pub fn scopes(&mut self, frame: usize, debugger: &Debugger) -> Vec<Scope> {
        let (view, layout) =
            (debugger.view(), debugger.view().memory(frame).map(|memory| memory.layout));
        let tape = || {
            let (first, last) = view.extent(frame).into_inner();
            ("Tape", frame, Kind::Tape(first, (last - first + 1) as usize))
        };
        let side = |stack: SideStack| {
            (!view.side_stack(stack, 1).is_empty()).then_some((
                stack.name(),
                frame,
                Kind::Side(stack),
            ))
        };
        let scopes = [
            (layout != Some(Layout::Tape) || !debugger.labels().is_empty()).then_some((
                "Locals",
                frame,
                Kind::Locals,
            )),
            (layout == Some(Layout::Tape)).then(tape),
            view.has_stack().then_some(("Stack", frame, Kind::Stack)),
            side(SideStack::Floats),
            side(SideStack::Returns),
            (layout.is_none() && frame > 0).then_some(("Globals", 0, Kind::Locals)),
            matches!(layout, Some(Layout::Addresses { .. })).then_some((
                "Variables",
                frame,
                Kind::Variables,
            )),
            Some(("Run", frame, Kind::Run)),
        ];
        let scope = |(name, frame, kind): (&str, usize, Kind)| Scope {
            name: name.to_owned(),
            presentation_hint: (name == "Locals").then_some(ScopePresentationHint::Locals),
            named_variables: matches!(kind, Kind::Tape(..)).then_some(1),
            indexed_variables: Some(
                Container { frame, kind: kind.clone() }.length(debugger).min(i32::MAX as usize)
                    as u32,
            )
            .filter(|_| matches!(kind, Kind::Tape(..) | Kind::Stack)),
            variables_reference: self.add(frame, kind),
            expensive: false,
            source: None,
            line: None,
            column: None,
            end_line: None,
            end_column: None,
        };
        scopes.into_iter().flatten().map(scope).collect()
    }

    pub fn list(
        &mut self,
        arguments: &VariablesArguments,
        debugger: &Debugger,
    ) -> Outcome<Vec<Variable>> {
        let container = self.get(arguments.variables_reference)?.clone();
        let start = arguments.start.unwrap_or(0).min(u32::MAX.into()) as usize;
        let count = arguments
            .count
            .filter(|&count| count > 0)
            .map(|count| count.min(MOST_IN_A_PAGE as u64) as usize);
        let length = container.length(debugger);
        // A page of what has indexes counts only those.
        let has_names =
            arguments.filter.map_or(length == 0 || count.is_none() && start == 0, |filter| {
                filter == VariablesArgumentsFilter::Named
            });
        let mut entries = if has_names {
            container
                .named(debugger)
                .into_iter()
                .skip(start)
                .take(count.unwrap_or(usize::MAX))
                .collect()
        } else {
            Vec::new()
        };
        if arguments.filter != Some(VariablesArgumentsFilter::Named) {
            entries.extend(
                container
                    .indexed(start..length.min(start + count.unwrap_or(MOST_UNPAGED)), debugger),
            );
        }
        let is_hex = arguments.format.as_ref().is_some_and(|format| format.hex == Some(true));
        Ok(entries
            .into_iter()
            .map(|entry| self.variable(&container, entry, is_hex, debugger))
            .collect())
    }

    fn variable(
        &mut self,
        container: &Container,
        entry: Entry,
        is_hex: bool,
        debugger: &Debugger,
    ) -> Variable {
        let (variables_reference, indexed_variables) =
            self.unfoldable(container.frame, &entry.value, entry.target.as_deref());
        Variable {
            value: shown(&entry.value, is_hex),
            ty: debugger
                .view()
                .explain(&entry.value)
                .filter(|_| !matches!(entry.name.as_str(), "ptr" | "step")),
            memory_reference: entry.slot.and_then(memory::reference),
            evaluate_name: entry.target.map(|target| {
                if matches!(container.kind, Kind::Variables) { target + " @" } else { target }
            }),
            name: entry.name,
            variables_reference,
            indexed_variables,
            named_variables: None,
            presentation_hint: None,
            declaration_location_reference: None,
            value_location_reference: None,
        }
    }

    /// Its frame, and what `set` and `watch` call it there.
    pub fn target(
        &self,
        reference: u32,
        name: &str,
        debugger: &Debugger,
    ) -> Outcome<(usize, String)> {
        let container = self.get(reference)?;
        let entry =
            container.find(name, debugger).ok_or_else(|| format!("there is no `{name}` here"))?;
        Ok((container.frame, entry.target.ok_or_else(|| format!("`{name}` can only be read"))?))
    }

    pub fn set(
        &mut self,
        arguments: &SetVariableArguments,
        debugger: &mut Debugger,
    ) -> Outcome<Variable> {
        let (reference, name) = (arguments.variables_reference, &arguments.name);
        let (frame, target) = self.target(reference, name, debugger)?;
        debugger.select_frame(frame);
        debugger.assign(&format!("{target} = {}", arguments.value))?;
        for container in &mut self.containers {
            if let Kind::Children(value, Some(parent)) = &mut container.kind
                && let Ok(new) = debugger.evaluate_in(container.frame, parent)
            {
                *value = new;
            }
        }
        let container = self.get(reference)?.clone();
        let entry = container.find(name, debugger).ok_or_else(|| format!("`{name}` is gone"))?;
        Ok(self.variable(&container, entry, false, debugger))
    }
}

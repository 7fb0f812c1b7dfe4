//! Calls, with their arguments and results, found by following a run.

use serde::Serialize;

use super::{Armed, Detail, Label, Probe, Probes, SideStack, Trigger, Value, View};

/// Of a chain of tail calls, this many wait for its result. An earlier one then ends without.
const LONGEST_CHAIN: usize = 100_000;

/// In a line of text.
const MOST_VALUES: usize = 8;

/// Frames as calls.
pub trait Calls {
    fn notation(&self) -> Notation;

    fn has_functions(&self) -> bool {
        true
    }

    /// How a frame was called. Its stack is right only just after the call.
    fn callee(&self, frame: usize) -> Callee;

    /// If not, the last step was no return.
    fn may_have_returned(&self) -> bool;

    /// What the last step returned, if it was the return of a call that has a result.
    fn result(&self) -> Option<Value>;

    /// If the machine fills [`Armed::crossings`], the names that their numbers stand for.
    fn logged_functions(&self) -> Option<Vec<String>> {
        None
    }
}

/// How the language writes a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Parentheses,
    Infix,
    Stack,
}

#[derive(Default)]
pub struct Callee {
    /// In [`Notation::Stack`], those that it has made locals of.
    pub arguments: Vec<Value>,
    /// What the source calls the items that it takes, the top last.
    pub names: Vec<String>,
    pub has_result: bool,
    /// The items of the stack that are from before the call, if calls can use it.
    pub stack: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Call {
    pub name: String,
    pub depth: usize,
    /// The step at which it is about to be called.
    pub start: u64,
    /// The step just after its return.
    pub end: Option<u64>,
    pub arguments: Vec<Value>,
    pub result: Option<Value>,
    /// The stack items from before it that it popped or read, and what stands in their place.
    pub takes: Vec<Value>,
    pub leaves: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Floats::is_empty")]
    pub floats: Floats,
    #[serde(skip)]
    pub names: Vec<String>,
    #[serde(skip)]
    pub has_result: bool,
    /// It is sure only for a tracer that counts them.
    #[serde(skip)]
    pub has_callees: bool,
}

/// The top of the float stack before a call and after it, as far down as the two differ.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Floats {
    pub takes: Vec<Value>,
    pub leaves: Vec<Value>,
}

impl Floats {
    /// Deeper items are not compared.
    const DEEPEST: usize = 64;

    fn of(view: &dyn View) -> Vec<Value> {
        view.side_stack(SideStack::Floats, Self::DEEPEST)
    }

    /// Each is top first.
    fn between(mut takes: Vec<Value>, mut leaves: Vec<Value>) -> Self {
        while !takes.is_empty() && takes.last() == leaves.last() {
            takes.pop();
            leaves.pop();
        }
        takes.reverse();
        leaves.reverse();
        Self { takes, leaves }
    }

    fn is_empty(&self) -> bool {
        self.takes.is_empty() && self.leaves.is_empty()
    }
}

/// Makes calls of a machine's pauses.
pub struct Tracer {
    pub armed: Armed,
    /// Outermost first.
    open: Vec<Open>,
    /// It follows this many more. Later ones are only counted.
    wanted: u64,
    /// The hits by then.
    has_had_enough_at: Option<u64>,
    /// The first condition that could not be evaluated, with its step.
    pub failure: Option<(u64, String)>,
}

struct Open {
    /// Its `takes` are from the top down.
    call: Call,
    floor: Option<usize>,
    floats: Vec<Value>,
    entries: u64,
    /// The tail calls that have led to it.
    chain: usize,
}

impl Call {
    /// As a frame has it, with nothing known of its stack or its end.
    pub fn of(view: &dyn View, frame: usize, start: u64) -> Self {
        let Callee { arguments, names, has_result, .. } = view.callee(frame);
        let (name, takes) = (view.frame(frame).name, Vec::new());
        Self {
            name,
            depth: frame,
            start,
            end: None,
            arguments,
            result: None,
            takes,
            leaves: None,
            floats: Floats::default(),
            names,
            has_result,
            has_callees: true,
        }
    }

    /// Such as `factorial(3)`, `2 f 3` or `tower ( 3 1 2 )`.
    pub fn heading(&self, notation: Notation) -> String {
        let name = &self.name;
        match (notation, &self.arguments[..]) {
            (Notation::Parentheses, arguments) if self.has_result => {
                format!("{name}({})", listed(arguments, ", "))
            }
            (Notation::Infix, [right]) => format!("{name} {}", right.brief(false)),
            (Notation::Infix, [left, right]) => {
                format!("{} {name} {}", left.brief(false), right.brief(false))
            }
            (Notation::Stack, []) if !self.takes.is_empty() => {
                format!("{name} ( {} )", self.named(&self.takes))
            }
            (Notation::Stack, arguments @ [_, ..]) => {
                format!("{name} ( {} )", self.named(arguments))
            }
            _ => name.clone(),
        }
    }

    /// The top items of the stack, each with any name that it has.
    fn named(&self, items: &[Value]) -> String {
        let Some(names) = self
            .names
            .len()
            .checked_sub(items.len())
            .map(|first| &self.names[first..])
            .filter(|names| names.len() <= MOST_VALUES)
        else {
            return listed(items, " ");
        };
        Vec::from_iter(
            names.iter().zip(items).map(|(name, item)| format!("{name}={}", item.brief(false))),
        )
        .join(" ")
    }

    /// With how it ends, such as `fib(9) → 34` or `sq ( 7 -- 49 )`.
    pub fn text(&self, notation: Notation) -> String {
        let heading =
            if notation == Notation::Stack { self.name.clone() } else { self.heading(notation) };
        let side = |values: &[Value]| {
            if values.is_empty() { String::new() } else { listed(values, " ") + " " }
        };
        let effect = match &self.leaves {
            Some(leaves) if notation == Notation::Stack || self.takes.len() + leaves.len() > 0 => {
                format!(" ( {}-- {})", side(&self.takes), side(leaves))
            }
            _ => String::new(),
        };
        let Floats { takes, leaves } = &self.floats;
        let effect = if self.floats.is_empty() {
            effect
        } else {
            format!("{effect} ( F: {}-- {})", side(takes), side(leaves))
        };
        match (self.end, &self.result) {
            (None, _) => format!("{} → …", self.heading(notation)),
            (_, Some(result)) => format!("{heading} → {}{effect}", result.brief(false)),
            _ => heading + &effect,
        }
    }

    pub fn holds(&self, step: u64) -> bool {
        self.start < step && self.end.is_none_or(|end| step < end)
    }
}

fn listed(values: &[Value], separator: &str) -> String {
    let more = (values.len() > MOST_VALUES).then(|| "…".to_owned());
    Vec::from_iter(values.iter().take(MOST_VALUES).map(|value| value.brief(false)).chain(more))
        .join(separator)
}

impl Tracer {
    /// The probe must fire only just after a call.
    pub fn new(
        probe: Probe,
        labels: &[Label],
        deepest: usize,
        wanted: u64,
        counts_callees: bool,
    ) -> Self {
        let list =
            [probe].into_iter().chain(counts_callees.then(|| Trigger::Entry.into())).collect();
        let mut armed = Armed::new(&Probes::new(list, labels), u64::MAX);
        (armed.gauges[0].passes, armed.gauges[0].deepest) = (0, deepest as u64);
        Self { armed, open: Vec::new(), wanted, has_had_enough_at: None, failure: None }
    }

    /// It follows nothing.
    pub fn idle() -> Self {
        Self {
            armed: Armed::default(),
            open: Vec::new(),
            wanted: 0,
            has_had_enough_at: None,
            failure: None,
        }
    }

    /// The calls that it has only counted.
    pub fn later(&self) -> u64 {
        self.has_had_enough_at.map_or(0, |hits| self.armed.gauges[0].hits - hits)
    }

    /// The machine must pause when it has fewer calls than this.
    pub fn depth_below(&self) -> usize {
        self.open.last().map_or(0, |open| open.call.depth)
    }

    /// Whether there is nothing more to do but count.
    pub fn has_enough(&self) -> bool {
        self.wanted == 0 && self.open.is_empty()
    }

    /// Takes in a pause, and hands over each call that has returned.
    pub fn follow(&mut self, view: &dyn View, mut finish: impl FnMut(Call)) {
        let (guard, entries) = (
            std::mem::take(&mut self.armed.guard),
            self.armed.gauges.get(1).map(|gauge| gauge.hits),
        );
        if let Some(open) = self.open.last_mut() {
            open.call.takes.extend(guard.taken);
            open.floor = open.floor.map(|_| guard.floor);
        }
        while let Some(mut open) = self.open.pop_if(|open| open.call.depth > view.depth()) {
            let (has_callees, floor) =
                (entries != Some(open.entries), open.floor.unwrap_or(view.stack_len()));
            open.call.floats = Floats::between(std::mem::take(&mut open.floats), Floats::of(view));
            let result = open.call.has_result.then(|| view.result()).flatten();
            let leaves = (0..view.stack_len().saturating_sub(floor))
                .rev()
                .filter_map(|index| view.stack_item(index))
                .collect();
            finish(Call {
                end: Some(view.step()),
                result,
                leaves: Some(leaves),
                has_callees,
                ..self.close(open)
            });
        }
        for event in std::mem::take(&mut self.armed.events) {
            match event.detail {
                Detail::Failure(problem) => {
                    self.failure = self.failure.take().or(Some((view.step(), problem)))
                }
                _ if view.depth() > 0 && self.wanted > 0 => {
                    self.begin(view, entries.unwrap_or(0), &mut finish)
                }
                _ => {}
            }
        }
        self.armed.guard.floor = self.open.last().and_then(|open| open.floor).unwrap_or(0);
    }

    fn begin(&mut self, view: &dyn View, entries: u64, finish: &mut impl FnMut(Call)) {
        let mut call = Call::of(view, view.depth(), view.step() - 1);
        call.arguments.truncate(if view.notation() == Notation::Stack { 0 } else { usize::MAX });
        let chain = self
            .open
            .last()
            .filter(|open| open.call.depth == call.depth)
            .map_or(0, |open| open.chain + 1);
        if chain >= LONGEST_CHAIN
            && let Some(open) = self.open.pop()
        {
            finish(Call { end: Some(view.step()), leaves: Some(Vec::new()), ..open.call });
        }
        self.open.push(Open {
            floor: view.callee(call.depth).stack,
            floats: Floats::of(view),
            call,
            entries,
            chain,
        });
        self.wanted -= 1;
        if self.wanted == 0 {
            self.armed.gauges[0].passes = u64::MAX;
            self.has_had_enough_at = Some(self.armed.gauges[0].hits);
        }
    }

    /// What a call has taken from under its caller's floor, the caller has taken too.
    fn close(&mut self, Open { mut call, floor, .. }: Open) -> Call {
        if let (Some(floor), Some(Open { call: caller, floor: Some(its_floor), .. })) =
            (floor, self.open.last_mut())
            && floor < *its_floor
        {
            caller.takes.extend_from_slice(
                &call.takes[call.takes.len().saturating_sub(*its_floor - floor)..],
            );
            *its_floor = floor;
        }
        call.takes.reverse();
        call
    }

    /// Those that have not returned, innermost first.
    pub fn unfinished(&mut self) -> impl Iterator<Item = Call> {
        std::iter::from_fn(|| self.open.pop().map(|open| self.close(open)))
    }
}

//! Evaluates APL with every frame and every unfinished operator on the heap, so that it can
//! pause before any step and be copied.

mod append;
mod assign;
mod calls;
mod condition;
mod console;
mod control;
mod footprint;
mod guards;
mod late;
mod lines;
mod members;
mod names;
mod ops;
mod outside;
mod place;
mod probing;
mod scout;
mod skip;
pub mod slots;
mod spaces;
mod special;
mod sprint;
mod traditional;
mod trial;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use place::AFTER;
pub use probing::Probing;
pub use scout::Scout;

use super::array::{Reference, SpaceId, Value, memory};
use super::error::Error;
use super::function::{Function, Item};
use super::operators::{Call, Waiting};
use super::program::Program;
use super::settings::Settings;
use super::syntax::{BlockKind, Body, Code, Name, Site};
use crate::machine::{Alarm, Console, Happening, Limits, Trigger, long_step};

/// The whole state of a run.
#[derive(Clone, Debug)]
pub struct State {
    pub next: Next,
    pub tasks: Vec<Task>,
    pub stack: Vec<Item>,
    /// The dfns in progress. Activation 0 is the top level, and has no entry here.
    pub frames: Vec<Activation>,
    /// Those of each frame follow those of its caller.
    pub locals: Vec<(Name, Item)>,
    /// The names of the root namespace.
    pub globals: Vec<Item>,
    spaces: Vec<Rc<Space>>,
    viewpoint: Viewpoint,
    /// The locals that traditional functions have laid over a name: each an index into the locals,
    /// and its frame.
    shadows: FxHashMap<(SpaceId, Name), Vec<(usize, usize)>>,
    /// The control structures in progress that hold a value.
    blocks: Vec<Block>,
    pub settings: Settings,
    pub step: u64,
    /// The next file to start.
    pub file: usize,
    /// Inside a derived function that counts as one step: its call.
    pub busy: Option<Call>,
    /// The statements that have begun since the last step, and with [`AFTER`], what has ended.
    /// At a pause it also has the variables that were read.
    passed: Vec<Site>,
    /// Kept only up to the next step: while it is held, its buffer cannot be used again.
    pub last_result: Option<Value>,
    /// The statement whose value is about to be returned or shown.
    pub ended: Option<Rc<Code>>,
    /// The step count after the last return.
    pub returned_at: u64,
    is_shy: bool,
    /// The last that was trapped.
    error: Option<Rc<Error>>,
    /// What `⍞←` has printed on the present line.
    prompt: Option<Rc<String>>,
    /// This much more can be made before the memory must be measured.
    headroom: usize,
}

/// What comes before the top task goes on.
#[derive(Clone, Debug, Default)]
pub enum Next {
    #[default]
    Task,
    Call(Call),
    /// The dfn ends with this result.
    Leave(Item),
    Show(Item, Site),
    Fault(Box<(Error, Site, Option<Call>)>),
}

#[derive(Clone, Debug)]
pub enum Task {
    /// About to begin this line.
    Lines(Cursor),
    Code(Cursor, Rc<Code>, usize),
    Operator(Waiting, Site),
    /// Marks a train or a derived function that takes several steps, for the debugger.
    Compound(Function),
    /// Ends a derived function that counts as one step.
    Step,
    /// Ends a modified assignment.
    Store,
    /// Makes this the result, and a shy one.
    Give(Value),
    /// Ends what ran in another namespace.
    Return(Viewpoint),
    /// Runs the code in each of these namespaces, and has these results so far.
    Spread(Box<(Cursor, Value, Vec<Value>)>),
}

#[derive(Clone, Debug)]
pub struct Cursor {
    pub body: Rc<Body>,
    pub line: usize,
    pub kind: BodyKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyKind {
    File,
    Dfn,
    Traditional,
    /// Gives its last statement's value.
    Text,
}

#[derive(Clone, Debug)]
pub struct Activation {
    pub function: Function,
    pub left: Item,
    pub right: Value,
    /// The frame whose names it sees.
    parent: usize,
    /// The step count just after it was entered.
    pub birth: u64,
    /// In the frame below. A tail call keeps it.
    pub called_at: Site,
    /// How long each of these was when it was entered.
    pub locals: usize,
    tasks: usize,
    stack: usize,
    rare: Option<Box<Rare>>,
}

#[derive(Clone, Debug, Default)]
struct Rare {
    /// The caller's, once this frame has changed them.
    settings: Option<Settings>,
    guards: Vec<guards::Guard>,
    /// The caller's, if it is another.
    viewpoint: Option<Viewpoint>,
    /// For a traditional function: the namespace whose names its locals shadow.
    shadowed: Option<SpaceId>,
    /// Where each local is among the frame's own, once they are many.
    places: FxHashMap<Name, usize>,
}

/// Where names are looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Viewpoint {
    space: SpaceId,
    /// After a dot, no dfn's locals are seen or made.
    is_dotted: bool,
}

/// Where a name's value is kept.
#[derive(Clone, Copy)]
pub enum Home {
    /// An index into the locals, and their frame.
    Local(usize, usize),
    Global(Name),
    Member(SpaceId, Name),
}

#[derive(Clone, Debug)]
struct Space {
    reference: Rc<Reference>,
    parent: SpaceId,
    /// The root's are the globals.
    names: FxHashMap<Name, Item>,
    /// As they were when it was last left.
    settings: Settings,
}

#[derive(Clone, Debug)]
struct Block {
    kind: BlockKind,
    value: Value,
    /// The turns that a loop has taken.
    turns: usize,
    /// At its first line.
    cursor: Cursor,
    end: usize,
    /// How long each of these was when it began.
    frames: usize,
    tasks: usize,
    stack: usize,
    viewpoint: Viewpoint,
}

/// A state, and all that it needs to go on.
pub struct Evaluator<'a> {
    pub state: &'a mut State,
    pub program: &'a Program,
    pub console: &'a mut Console,
    pub alarm: &'a Alarm,
    pub limits: Limits,
    /// The steps that it may still take. With none, it goes as far as it can without one.
    pub credit: u64,
    /// Credit will go on coming up to this step.
    pub last_step: u64,
    scout: Option<Scout<'a>>,
    sentry: scout::Sentry<'a>,
    /// An event may end the run at any moment. These are the step of the state's last result, and
    /// the sprint's last, with its number.
    kept_at: u64,
    last_number: (u64, f64),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Halt {
    Paused,
    Input,
    Fault,
    Finished,
}

type Flow = Result<(), Halt>;

impl State {
    pub fn new(settings: Settings) -> Self {
        Self {
            next: Next::Task,
            tasks: Vec::new(),
            stack: Vec::new(),
            frames: Vec::new(),
            locals: Vec::new(),
            globals: Vec::new(),
            spaces: vec![Rc::new(Space {
                reference: Rc::new(Reference { id: 0, name: "#".into() }),
                parent: 0,
                names: FxHashMap::default(),
                settings,
            })],
            viewpoint: Viewpoint::default(),
            shadows: FxHashMap::default(),
            blocks: Vec::new(),
            settings,
            step: 0,
            file: 0,
            busy: None,
            passed: Vec::new(),
            last_result: None,
            ended: None,
            returned_at: u64::MAX,
            is_shy: false,
            error: None,
            prompt: None,
            headroom: 0,
        }
    }

    /// Gives up all that is in progress, to go on with this file.
    pub fn abandon(&mut self, file: usize) {
        while !self.frames.is_empty() {
            self.pop_frame();
        }
        self.look_from(Viewpoint::default());
        let (globals, spaces) =
            (std::mem::take(&mut self.globals), std::mem::take(&mut self.spaces));
        *self = Self {
            globals,
            spaces,
            file,
            step: self.step,
            error: self.error.take(),
            ..Self::new(self.settings)
        };
    }
}

impl<'a> Evaluator<'a> {
    /// It has no credit yet.
    pub fn new(
        state: &'a mut State,
        program: &'a Program,
        console: &'a mut Console,
        alarm: &'a Alarm,
        limits: Limits,
    ) -> Self {
        Self {
            kept_at: state.step,
            last_number: (u64::MAX, 0.0),
            state,
            program,
            console,
            alarm,
            limits,
            credit: 0,
            last_step: u64::MAX,
            scout: None,
            sentry: Default::default(),
        }
    }

    pub fn run(&mut self) -> Halt {
        memory::set_limit(self.limits.memory.0.try_into().unwrap_or(usize::MAX));
        memory::take_made();
        if self.credit > 0 {
            self.state.last_result = None;
        }
        loop {
            if self.scout.is_some() {
                self.look_ahead();
            }
            let flow = match std::mem::take(&mut self.state.next) {
                Next::Task => self.go_on(),
                Next::Call(call) => self.call(call),
                next if self.credit == 0 => self.pause_before(next),
                Next::Leave(result) => self.leave(result),
                Next::Show(item, site) => self.show(item, site),
                Next::Fault(fault) => self.trap(fault),
            };
            if let Err(halt) = flow {
                self.state.charge_for_arrays();
                match self.last_number {
                    (step, number) if step == self.state.step => {
                        self.state.last_result = Some(number.into())
                    }
                    _ if self.kept_at != self.state.step => self.state.last_result = None,
                    _ => {}
                }
                return halt;
            }
        }
    }

    fn look_ahead(&mut self) {
        match &self.state.next {
            Next::Leave(_) => {
                self.state.site().into_iter().for_each(|brace| self.before_leaving(brace))
            }
            Next::Show(..) => self.happen(Trigger::Catch(Happening::Output)),
            _ => {}
        }
    }

    #[inline(always)]
    fn pass(&mut self, site: Site) {
        self.state.passed.push(site);
        self.touch(site);
    }

    fn go_on(&mut self) -> Flow {
        match self.state.tasks.pop() {
            Some(Task::Code(cursor, code, at)) => self.run_code(cursor, code, at),
            Some(Task::Lines(cursor)) => self.begin_line(cursor),
            Some(Task::Operator(waiting, site)) => {
                let result = self.state.stack.pop().unwrap_or_default();
                self.follow(waiting.resume(result), site);
                Ok(())
            }
            Some(Task::Step) => {
                let site = self.state.busy.take().map_or(0, |call| call.function.site);
                self.state.is_shy = false;
                self.stepped();
                self.check_memory(site);
                Ok(())
            }
            Some(Task::Store) => self.store(),
            Some(Task::Return(viewpoint)) => {
                self.come_back(viewpoint);
                Ok(())
            }
            Some(Task::Give(result)) => {
                self.pop();
                self.state.stack.push(result.into());
                self.state.is_shy = true;
                Ok(())
            }
            Some(Task::Spread(spread)) => {
                self.go_on_spreading(spread);
                Ok(())
            }
            Some(Task::Compound(function)) => {
                self.pass(function.site | AFTER);
                Ok(())
            }
            None => {
                let body =
                    Rc::clone(self.program.bodies.get(self.state.file).ok_or(Halt::Finished)?);
                self.state.file += 1;
                self.begin_line(Cursor { body, line: 0, kind: BodyKind::File })
            }
        }
    }

    fn pause_before(&mut self, next: Next) -> Flow {
        self.state.next = next;
        Err(Halt::Paused)
    }

    /// `None` if it was called off, and then it has drawn no random numbers.
    ///
    /// The headroom is only a least figure. Work that wants more is done again with the true one.
    #[inline]
    fn attempt<T>(&mut self, mut work: impl FnMut(&mut Settings) -> T) -> Option<T> {
        self.state.charge_for_arrays();
        let (seed, mut spare, mut is_exact) =
            (self.state.settings.seed, self.state.headroom, false);
        loop {
            let settings = &mut self.state.settings;
            let (result, lacks_room) = memory::within(spare, || match self.credit {
                // It is on the way to the next step, which the debugger must see to judge a pause.
                0 => Some(work(settings)),
                _ => long_step::attempt(|| work(settings)),
            });
            if result.is_some() && (!lacks_room || is_exact) {
                return result;
            }
            settings.seed = seed;
            drop(result?);
            memory::take_made();
            let left = self.limits.memory.0.saturating_sub(self.state.held_bytes());
            (spare, is_exact) = (left.try_into().unwrap_or(usize::MAX), true);
        }
    }

    #[inline]
    fn stepped(&mut self) {
        self.tick();
        if self.credit == 0 || self.scout.is_some() {
            self.keep_result();
        }
    }

    /// For a step that cannot be the last, unless an event follows.
    #[inline(always)]
    fn tick(&mut self) {
        self.state.step += 1;
        self.state.passed.clear();
        self.credit = self.credit.saturating_sub(1);
    }

    #[inline(never)]
    fn keep_result(&mut self) {
        let state = &mut *self.state;
        let own = state.stack.get(state.frames.last().map_or(0, |frame| frame.stack)..);
        state.last_result = own.and_then(|own| own.last()?.value()).cloned();
        self.kept_at = state.step;
    }

    #[cold]
    fn fail(&mut self, error: Error, site: Site, call: Option<Call>) {
        self.state.next = Next::Fault(Box::new((error, site, call)));
        self.throw();
    }

    /// The run goes on, since an error guard may take it.
    fn failed(&mut self, error: Error, site: Site, call: Option<Call>) -> Flow {
        self.fail(error, site, call);
        Ok(())
    }

    /// After anything that may have made a large array, or taken long.
    fn check_memory(&mut self, site: Site) {
        let state = &mut *self.state;
        if self.alarm.has_rung() {
            self.credit = self.credit.min(1);
        }
        state.charge_for_arrays();
        if state.headroom == 0 && !state.measure(self.limits) {
            self.fail(memory::full(), site, None);
        }
    }
}

//! What the compiler knows of the machine at one place in a unit.

use cranelift_codegen::ir::Value;

use crate::forth::parts::code::Ip;

pub const CELLS: usize = 0;
pub const FLOATS: usize = 1;

/// An anchor, and a stack's height from wherever that is. Only the choice of what to hold depends on it.
pub type Level = (usize, i64);

#[derive(Clone)]
pub struct State {
    pub stacks: [Stack; 2],
    /// The unit's own, and then those of inlined words.
    pub frames: Vec<Frame>,
    pub fuel: Value,
    /// The steps that the fuel does not yet show.
    pub spent: i64,
    /// Unless the context has it.
    pub last_address: Option<Value>,
    /// Just after a `catch`, the stacks' tops as it found them.
    pub catch: Option<[Value; 2]>,
}

#[derive(Clone, Default)]
pub struct Stack {
    /// The top items. They are not in memory.
    pub held: Vec<Value>,
    /// The items in memory that the context's top does not yet show.
    pub drift: i64,
    /// So many items are sure to be there.
    pub known: usize,
    /// It is at most so many items over its limit.
    pub excess: i64,
    pub level: Level,
}

#[derive(Clone, Default)]
pub struct Frame {
    pub caller: Ip,
    pub returns: Vec<Value>,
    pub locals: Vec<Value>,
    /// The height of its locals, if it can have any.
    pub extent: Option<Value>,
}

impl Stack {
    /// Notes that it has so many more items.
    pub fn grow(&mut self, more: i64) {
        self.known = self.known.saturating_add_signed(more as isize);
        self.excess += more;
        self.level.1 += more;
    }

    /// Its height above the context's top.
    pub fn rise(&self) -> i64 {
        self.drift + self.held.len() as i64
    }
}

impl Frame {
    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        self.returns.iter_mut().chain(&mut self.locals).chain(&mut self.extent)
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.returns.len(), self.locals.len())
    }
}

impl State {
    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a unit has its own frame")
    }

    /// Those that can differ between two paths to one place.
    pub fn variables(&mut self) -> Vec<&mut Value> {
        let frame = self.frames.last_mut().into_iter().flat_map(Frame::values);
        frame
            .chain(self.stacks.iter_mut().flat_map(|stack| &mut stack.held))
            .chain([&mut self.fuel])
            .collect()
    }
}

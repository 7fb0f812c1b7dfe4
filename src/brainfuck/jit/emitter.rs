//! What all parts of the translation share: cells, fuel, bounds and ways out.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, Type,
    Value, types,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, Variable};

use super::state::field;
use crate::brainfuck::TapeShape;
use crate::brainfuck::ir::{Ir, Offset, Reach, Tally};
use crate::brainfuck::program::Program;

pub const WORD: Type = types::I64;

/// More values than this would not stay in registers.
pub const MOST_CELLS_HELD: usize = 7;

/// Cells in variables, whose values survive where paths meet.
pub type Held = Vec<(Offset, Variable)>;

pub struct Emitter<'a, 'b> {
    pub builder: &'a mut FunctionBuilder<'b>,
    pub program: &'a Program,
    pub ir: &'a Ir,
    pub cell_type: Type,
    pub context: Value,
    pub base: Variable,
    pub fuel: Variable,
    pub lowest: Variable,
    pub highest: Variable,
    /// The address of the alarm's floor.
    floor: Value,
    /// That of the table of distances to watched cells.
    pub distances: Value,
    pub shape: TapeShape,
    /// If the tape does not grow, the cells that it is known to have.
    pub sure: Reach,
    /// Cells whose values are at hand. Memory is always up to date as well.
    pub recent: Vec<(Offset, Value)>,
    /// Cells that stay in registers throughout a loop.
    pub pinned: Held,
    /// Takes the node.
    way_out: Block,
    /// The base and the fuel on their way out.
    parting: StackSlot,
    /// Filled in at the end, as only one block can be open.
    exits: Vec<Exit>,
}

struct Exit {
    block: Block,
    node: usize,
    base: Value,
    fuel: Value,
    /// Goes back into the fuel. Keeping the older fuel instead would take a register.
    refund: i64,
}

pub fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

impl<'a, 'b> Emitter<'a, 'b> {
    /// Starts the function. Also returns the number of the entry.
    pub fn new(
        builder: &'a mut FunctionBuilder<'b>,
        (program, ir): (&'a Program, &'a Ir),
        shape: TapeShape,
    ) -> (Self, Value) {
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let (context, entry) = (builder.block_params(start)[0], builder.block_params(start)[1]);
        let [base, fuel, lowest, highest] =
            [field!(base), field!(fuel), field!(lowest), field!(highest)].map(|field| {
                let (variable, value) =
                    (builder.declare_var(WORD), builder.ins().load(WORD, flags(), context, field));
                builder.def_var(variable, value);
                variable
            });
        let floor = builder.ins().load(WORD, flags(), context, field!(floor));
        let distances = builder.ins().load(WORD, flags(), context, field!(distances));
        let cell_type = ir.variant.width.0.and_then(|bits| Type::int(bits as u16)).unwrap_or(WORD);
        let way_out = builder.create_block();
        let parting = builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            2 * WORD.bytes(),
            3,
        ));
        let (recent, pinned, exits) = Default::default();
        (
            Self {
                builder,
                program,
                ir,
                distances,
                cell_type,
                context,
                base,
                fuel,
                lowest,
                highest,
                floor,
                shape,
                sure: Reach::default(),
                recent,
                pinned,
                way_out,
                parting,
                exits,
            },
            entry,
        )
    }

    pub fn finish(mut self) {
        for Exit { block, node, base, fuel, refund } in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(block);
            let (node, fuel) =
                (self.ins().iconst(types::I32, node as i64), self.plus(fuel, refund));
            self.leave_with(node, base, fuel);
        }
        let way_out = self.way_out;
        let node = self.builder.append_block_param(way_out, types::I32);
        self.builder.set_cold_block(way_out);
        self.builder.switch_to_block(way_out);
        for (field, offset) in [(field!(base), 0), (field!(fuel), WORD.bytes() as i32)] {
            let value = self.builder.ins().stack_load(WORD, WORD, self.parting, offset);
            self.set(field, value);
        }
        self.ins().return_(&[node]);
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'b> {
        self.builder.ins()
    }

    pub fn var(&mut self, variable: Variable) -> Value {
        self.builder.use_var(variable)
    }

    pub fn get(&mut self, field: i32) -> Value {
        self.builder.ins().load(WORD, flags(), self.context, field)
    }

    pub fn set(&mut self, field: i32, value: Value) {
        self.builder.ins().store(flags(), value, self.context, field);
    }

    pub fn plus(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 { value } else { self.ins().iadd_imm_s(value, amount) }
    }

    /// A sum for when the old value is done with. Cranelift would fold an addition into later
    /// addresses, and so keep the old value alive in a second register.
    pub fn advanced(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 {
            return value;
        }
        let negated = self.ins().iconst(WORD, -amount);
        self.ins().isub(value, negated)
    }

    pub fn add_to(&mut self, variable: Variable, amount: i64) -> Value {
        let old = self.var(variable);
        let new = self.advanced(old, amount);
        self.builder.def_var(variable, new);
        new
    }

    pub fn bytes(&self, cells: Offset) -> i32 {
        cells * self.cell_type.bytes() as i32
    }

    pub fn constant(&mut self, value: i64) -> Value {
        let bits = value as u64 & self.ir.variant.width.largest();
        self.builder.ins().iconst(self.cell_type, bits as i64)
    }

    pub fn widen(&mut self, value: Value) -> Value {
        if self.cell_type == WORD { value } else { self.ins().uextend(WORD, value) }
    }

    pub fn narrow(&mut self, word: Value) -> Value {
        if self.cell_type == WORD { word } else { self.builder.ins().ireduce(self.cell_type, word) }
    }

    pub fn load(&mut self, address: Value, cell: Offset) -> Value {
        let offset = self.bytes(cell);
        self.builder.ins().load(self.cell_type, flags(), address, offset)
    }

    pub fn cell(&mut self, cell: Offset) -> Value {
        if let Some(&(_, variable)) = self.pinned.iter().find(|held| held.0 == cell) {
            return self.var(variable);
        } else if let Some(&(_, value)) = self.recent.iter().find(|held| held.0 == cell) {
            return value;
        }
        let base = self.var(self.base);
        let value = self.load(base, cell);
        self.remember(cell, value);
        value
    }

    pub fn store(&mut self, cell: Offset, value: Value) {
        let (base, offset) = (self.var(self.base), self.bytes(cell));
        self.ins().store(flags(), value, base, offset);
        match self.pinned.iter().find(|held| held.0 == cell) {
            Some(&(_, variable)) => self.builder.def_var(variable, value),
            None => self.remember(cell, value),
        }
    }

    pub fn declare(&mut self, cells: Vec<Offset>) -> Held {
        cells.into_iter().map(|cell| (cell, self.builder.declare_var(self.cell_type))).collect()
    }

    /// On each path to where they are taken up.
    pub fn fill(&mut self, held: &Held) {
        for &(cell, variable) in held {
            let value = self.cell(cell);
            self.builder.def_var(variable, value);
        }
    }

    pub fn take_up(&mut self, held: &Held) {
        for &(cell, variable) in held {
            let value = self.var(variable);
            self.remember(cell, value);
        }
    }

    fn remember(&mut self, cell: Offset, value: Value) {
        self.recent.retain(|held| held.0 != cell);
        self.recent.push((cell, value));
        let surplus = (self.recent.len() + self.pinned.len()).saturating_sub(MOST_CELLS_HELD + 1);
        self.recent.drain(..surplus);
    }

    /// A block that stops at the node, with the present base and fuel.
    pub fn exit(&mut self, node: usize) -> Block {
        self.exit_with_refund(node, 0)
    }

    pub fn exit_with_refund(&mut self, node: usize, refund: i64) -> Block {
        let (block, base, fuel) =
            (self.builder.create_block(), self.var(self.base), self.var(self.fuel));
        self.builder.set_cold_block(block);
        self.exits.push(Exit { block, node, base, fuel, refund });
        block
    }

    pub fn leave_with(&mut self, node: Value, base: Value, fuel: Value) {
        // As arguments, these would tie together the registers of the whole function.
        self.builder.ins().stack_store(WORD, base, self.parting, 0);
        self.builder.ins().stack_store(WORD, fuel, self.parting, WORD.bytes() as i32);
        self.builder.ins().jump(self.way_out, &[BlockArg::from(node)]);
    }

    pub fn jump(&mut self, block: Block) {
        self.ins().jump(block, &[]);
    }

    /// Goes on in a new block otherwise.
    pub fn jump_if(&mut self, condition: Value, block: Block) {
        let next = self.builder.create_block();
        self.ins().brif(condition, block, &[], next, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    pub fn jump_when(&mut self, (left, test, right): (Value, IntCC, Value), block: Block) {
        let condition = self.ins().icmp(test, left, right);
        self.jump_if(condition, block);
    }

    /// Takes the node's toll, and stops before the node if the fuel does not cover it or the alarm has rung.
    pub fn pay_toll(&mut self, node: usize) {
        let toll = i64::from(self.ir.variant.toll(&self.ir.nodes[node]));
        if toll > 0 || self.ir.variant.clock {
            let fuel = self.add_to(self.fuel, -toll);
            let exit = self.exit_with_refund(node, toll);
            // Without a clock, the fuel runs out often enough.
            let floor = match self.ir.variant.clock {
                true => self.floor(),
                false => self.ins().iconst(WORD, 0),
            };
            self.jump_when((fuel, IntCC::SignedLessThan, floor), exit);
        }
    }

    pub fn pay(&mut self, steps: Value, exit: Block) {
        let fuel = self.var(self.fuel);
        self.jump_when((fuel, IntCC::SignedLessThan, steps), exit);
        let fuel = self.ins().isub(fuel, steps);
        self.builder.def_var(self.fuel, fuel);
    }

    /// Counts these turns of a loop, or one.
    pub fn count(&mut self, tally: Tally, turns: Option<Value>) {
        if let Some(offset) = tally.map(|tally| (tally * WORD.bytes()) as i32) {
            let (turns, tallies) =
                (turns.unwrap_or_else(|| self.ins().iconst(WORD, 1)), self.get(field!(tallies)));
            let old = self.ins().load(WORD, flags(), tallies, offset);
            let new = self.ins().iadd(old, turns);
            self.ins().store(flags(), new, tallies, offset);
        }
    }

    pub fn floor(&mut self) -> Value {
        self.builder.ins().load(WORD, flags(), self.floor, 0)
    }
}

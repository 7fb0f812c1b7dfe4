//! Takes one step. This defines the language: the fast loop only imitates it.

use super::builtin::{Action, Pure, Window};
use super::dictionary::{Kind, Word};
use super::{Call, Handler, Vm};
use crate::forth::parts::address::{CELL, Cell, LOCALS, RETURNS, TO_IN, offset};
use crate::forth::parts::code::{
    END_OF_CATCH, Flow, INTERPRETER, Ip, Op, Usage, WordId, crosses_limit,
};
use crate::forth::parts::throw::{
    ABORT_WITH_TEXT, BAD_ADDRESS, BAD_NAME, IMBALANCE, NOT_CREATED, Outcome, RETURN_OVERFLOW,
    Throw, Trouble, throw, throw_with,
};
use crate::machine::{Console, Fault, Stop};

/// A longer chain of deferred words, within one step, is taken for a cycle.
const MOST_HOPS: usize = 10_000;

impl Vm {
    /// If nothing catches its failure, the machine stays as it was.
    /// For that, every word makes its checks before its changes.
    pub fn step(&mut self, console: &mut Console) -> Result<(), Stop> {
        self.try_step(console, true).map_err(|trouble| match trouble {
            Trouble::Throw(thrown) => Fault(self.describe_fault(&thrown)).into(),
            Trouble::Asleep => Stop::Paused,
            _ => Stop::Input,
        })
    }

    /// The same, where a `catch` may have to let a throw pass.
    pub fn try_step(&mut self, console: &mut Console, catches: bool) -> Outcome {
        let (registers, input) = (self.registers, self.outer.inputs.last().copied());
        let heights =
            (self.stack.height, self.returns.height, self.handlers.height, self.floats.height);
        let site = self.tally.as_ref().and_then(|_| self.site());
        while let Err(trouble) = self.attempt(console) {
            self.output.clear();
            (self.stack.height, self.returns.height, self.floats.height) =
                (heights.0, heights.1, heights.3);
            self.next_word = None;
            if catches
                && let (Trouble::Throw(thrown), Some(handler)) = (&trouble, self.take_handler())
            {
                let site = match input {
                    Some(input) if registers.ip == INTERPRETER => input.place().site(),
                    _ => self.dictionary.code[registers.ip as usize].site,
                };
                self.catch(
                    Throw {
                        origin: thrown.origin.or(Some((site, registers.step))),
                        ..Throw::clone(thrown)
                    },
                    handler,
                );
                break;
            }
            (self.registers, self.handlers.height) = (registers, heights.2);
            if let Some((now, before)) = self.outer.inputs.last_mut().zip(input) {
                *now = before;
            }
            match trouble {
                Trouble::Short(bytes) => self.grow_data(bytes),
                _ => return Err(trouble),
            }
        }
        self.flush(console);
        if let (Some(tally), Some(site)) = (&mut self.tally, site) {
            tally.step(registers.ip, site);
        }
        self.registers.step += 1;
        self.settle();
        Ok(())
    }

    #[inline]
    pub fn flush(&mut self, console: &mut Console) {
        if !self.output.is_empty() {
            console.write(&self.output);
            self.output.clear();
        }
    }

    fn attempt(&mut self, console: &mut Console) -> Outcome {
        (self.at, self.has_room) = (self.registers.ip, false);
        if self.at == INTERPRETER {
            self.interpret()?;
        } else {
            self.registers.ip += 1;
            self.perform(self.dictionary.code[self.at as usize].op)?;
        }
        for _ in 0..MOST_HOPS {
            match self.next_word.take() {
                Some(id) => self.execute(id, console)?,
                None => return Ok(()),
            }
        }
        Err(throw_with(RETURN_OVERFLOW, "the word only ever executes itself"))
    }

    fn perform(&mut self, op: Op) -> Outcome {
        match op {
            Op::Word(id) => self.next_word = Some(id),
            Op::Literal(value) => self.stack.push(value)?,
            Op::Float(bits) => self.floats.push(bits)?,
            Op::Text { usage, address, length } => self.use_text(usage, address, length.into())?,
            Op::Postpone(id) => self.compile_word(id)?,
            Op::To(id) => self.assign_to(id)?,
            Op::ActionOf(id) => {
                self.try_apply(|vm, []| Ok([vm.fetch(vm.dictionary.word(id).body)?]))?
            }
            Op::Jump(flow, distance) => {
                if self.jumps(flow)? {
                    self.registers.ip = self.at.wrapping_add_signed(distance);
                }
            }
            Op::Begin | Op::Case => {}
            Op::EndCase => self.apply(|[_]| [])?,
            Op::Bind { slot, zeros, taken, .. } => self.bind(slot, zeros, taken)?,
            Op::Local(slot) => self.try_apply(|vm, []| Ok([*vm.local(slot)?]))?,
            Op::ToLocal(slot) => *self.local(slot)? = self.stack.pop()?,
            Op::FloatLocal(slot) => {
                self.local(slot).copied().and_then(|bits| self.floats.push(bits))?
            }
            Op::ToFloatLocal(slot) => *self.local(slot)? = self.floats.pop()?,
            Op::LocalAddress(slot) => self.stack.push(
                LOCALS + CELL * (Cell::from(self.registers.locals_base) + Cell::from(slot)),
            )?,
            Op::Does => {
                let (id, code) = (self.latest_created()?, self.registers.ip);
                self.exit()?;
                self.set_does(id, code);
            }
            Op::End => self.exit()?,
        }
        Ok(())
    }

    fn execute(&mut self, id: WordId, console: &mut Console) -> Outcome {
        if let Some(builtin) = self.dictionary.builtin(id) {
            return match builtin.action {
                Action::Pure(pure) => self.apply_pure(pure),
                Action::Constant(value) => self.stack.push(value),
                Action::Plain(action) => action(self),
                Action::Reads(action) | Action::Outside(action) => action(self, console),
            };
        }
        let Word { kind, body, .. } = *self.dictionary.word(id);
        match kind {
            Kind::Builtin | Kind::Unfinished => Err(throw_with(
                BAD_ADDRESS,
                format!("`{}` is not finished", self.dictionary.name_of(id)),
            )),
            Kind::Colon(code) => self.call(code),
            Kind::Created => self.stack.push(body),
            Kind::Does(code) => self.try_apply(|vm, []| vm.call(code).map(|()| [body])),
            Kind::Constant(value) => self.stack.push(value),
            Kind::TwoConstant(low, high) => self.stack.give([low, high]),
            Kind::FloatConstant(bits) => self.floats.push(bits),
            Kind::FloatValue => self.fetch(body).and_then(|bits| self.floats.push(bits)),
            Kind::Value => self.try_apply(|vm, []| Ok([vm.fetch(body)?])),
            Kind::TwoValue => self.try_apply(|vm, []| vm.fetch_pair(body)),
            Kind::Deferred => match self.cell(body)? {
                0 => Err(throw_with(
                    BAD_ADDRESS,
                    format!("`{}` has no action yet", self.dictionary.name_of(id)),
                )),
                token => self.go_on_with(token),
            },
            Kind::Field(distance) => self.apply(|[address]| [address.wrapping_add(distance)]),
            Kind::Synonym(original) => self.go_on_with(original.token()),
            Kind::Vocabulary(list) => self.search_first(list),
            Kind::Marker(number) => self.run_marker(id, number as usize),
        }
    }

    fn apply_pure(&mut self, Pure { takes, change, .. }: Pure) -> Outcome {
        let mut window = Window::default();
        window[..takes as usize].copy_from_slice(self.stack.top(takes.into())?);
        let results = change(&mut window).map_err(throw)?;
        self.stack.height -= takes as usize;
        self.stack.extend(&window[..results as usize])
    }

    pub fn go_on_with(&mut self, token: Cell) -> Outcome {
        self.next_word = Some(self.dictionary.of_token(token)?);
        Ok(())
    }

    fn use_text(&mut self, usage: Usage, address: Cell, length: Cell) -> Outcome {
        match usage {
            Usage::Push => self.stack.give([address, length]),
            Usage::Print => {
                self.bytes(address, length).map(<[u8]>::to_vec).and_then(|text| self.print(text))
            }
            Usage::Abort if self.stack.pop()? == 0 => Ok(()),
            Usage::Abort => Err(throw_with(
                ABORT_WITH_TEXT,
                String::from_utf8_lossy(self.bytes(address, length)?),
            )),
        }
    }

    pub fn assign_to(&mut self, id: WordId) -> Outcome {
        let Word { kind, body, .. } = *self.dictionary.word(id);
        match kind {
            Kind::FloatValue => self.floats.pop().and_then(|bits| self.store(body, bits)),
            Kind::TwoValue => self.try_apply(|vm, pair| vm.store_pair(body, pair).map(|()| [])),
            _ => self.try_apply(|vm, [value]| vm.store(body, value).map(|()| [])),
        }
    }

    fn jumps(&mut self, flow: Flow) -> Outcome<bool> {
        Ok(match flow {
            Flow::If | Flow::While | Flow::Until => self.stack.pop()? == 0,
            Flow::Else | Flow::Ahead | Flow::Again | Flow::Repeat | Flow::EndOf => true,
            Flow::Of => {
                let [selector, case] = self.stack.peek()?;
                self.stack.height -= if selector == case { 2 } else { 1 };
                selector != case
            }
            Flow::Do => self.start_count(|_, _| true)?,
            Flow::QueryDo => self.start_count(|limit, index| index != limit)?,
            Flow::PlusDo => self.start_count(|limit, index| index < limit)?,
            Flow::UnsignedDo => self.start_count(|limit, index| (index as u64) < limit as u64)?,
            Flow::MinusDo => self.start_count(|limit, index| index > limit)?,
            Flow::For => self.returns.give([0, self.stack.pop()?]).map(|()| false)?,
            Flow::Loop => self.count(1, 0)?,
            Flow::Next => self.count(-1, 0)?,
            Flow::PlusLoop => self.stack.pop().and_then(|by| self.count(by, 0))?,
            Flow::MinusLoop => self.stack.pop().and_then(|by| self.count(by.wrapping_neg(), 1))?,
            Flow::Leave => self.returns.take::<2>().map(|_| true)?,
        })
    }

    /// Returns whether the loop is skipped.
    fn start_count(&mut self, enters: fn(Cell, Cell) -> bool) -> Outcome<bool> {
        let [limit, index] = self.stack.take()?;
        if enters(limit, index) {
            self.returns.give([limit, index])?;
        }
        Ok(!enters(limit, index))
    }

    /// Returns whether the loop goes round again.
    fn count(&mut self, by: Cell, limit_shift: Cell) -> Outcome<bool> {
        let [limit, index] = self.returns.take()?;
        let goes_on = !crosses_limit(limit.wrapping_add(limit_shift), index, by);
        if goes_on {
            self.returns.give([limit, index.wrapping_add(by)])?;
        }
        Ok(goes_on)
    }

    fn bind(&mut self, slot: u16, zeros: u16, taken: u16) -> Outcome {
        let first = self.registers.locals_base as usize + usize::from(slot);
        let (zeros, values) = (usize::from(zeros), self.stack.top(taken.into())?);
        self.locals.resize(first + zeros + values.len())?;
        self.locals[first..].fill(0);
        self.locals[first + zeros..].copy_from_slice(values);
        self.locals[first + zeros..].reverse();
        self.stack.height -= usize::from(taken);
        Ok(())
    }

    fn local(&mut self, slot: u16) -> Outcome<&mut Cell> {
        let local = self.locals.get_mut(self.registers.locals_base as usize + usize::from(slot));
        local.ok_or_else(|| throw_with(BAD_NAME, "this local has not been made"))
    }

    pub fn latest_created(&self) -> Outcome<WordId> {
        let is_created = |id: &WordId| self.dictionary.word(*id).has_data();
        self.registers.latest.filter(is_created).ok_or_else(|| throw(NOT_CREATED))
    }

    pub fn set_does(&mut self, id: WordId, code: Ip) {
        self.stale_from = self.stale_from.min(self.dictionary.word(id).code);
        self.dictionary_mut().word_mut(id).kind = Kind::Does(code);
    }

    pub fn new_call(&self) -> Call {
        let (returns, locals_base) = (self.returns.height as u32, self.registers.locals_base);
        Call { caller: self.at, returns, locals_base }
    }

    pub fn push_call(&mut self, call: Call) -> Outcome {
        if self.calls.height >= self.limits.depth {
            return Err(throw_with(RETURN_OVERFLOW, self.limits.too_deep().0));
        }
        self.calls.push(call)?;
        self.registers.locals_base = self.locals.height as u32;
        Ok(())
    }

    pub fn call(&mut self, code: Ip) -> Outcome {
        if code as usize >= self.dictionary.code.len() {
            return Err(throw_with(BAD_ADDRESS, "the word's code has been forgotten"));
        }
        self.returns.reserve(1)?;
        self.push_call(self.new_call())?;
        self.returns.push(RETURNS + Cell::from(self.registers.ip))?;
        self.registers.ip = code;
        Ok(())
    }

    /// A program may have dropped or added return addresses, so the calls follow the return stack.
    pub fn exit(&mut self) -> Outcome {
        let address = self.returns.pop()?;
        if offset(address, RETURNS) >= self.dictionary.code.len() {
            return Err(throw_with(IMBALANCE, format!("{address} is not a return address")));
        }
        let floor = self.outer.inputs.last().map_or(0, |input| input.frame);
        let height = self.returns.height as u32;
        while let Some(&call) = self.calls.last().filter(|_| self.calls.height > floor)
            && call.returns >= height
        {
            self.drop_calls(self.calls.height - 1);
            if call.returns == height {
                break;
            }
        }
        self.registers.ip = offset(address, RETURNS) as Ip;
        Ok(())
    }

    pub fn drop_calls(&mut self, kept: usize) {
        while self.calls.height > kept {
            self.calls.height -= 1;
            self.locals.truncate(self.registers.locals_base as usize);
            self.registers.locals_base = self.calls.buffer[self.calls.height].locals_base;
        }
    }

    pub fn new_handler(&self) -> Handler {
        Handler {
            resume: self.registers.ip,
            stack: self.stack.height as u32,
            floats: self.floats.height as u32,
            returns: self.returns.height as u32,
            calls: self.calls.height as u32,
            inputs: self.outer.inputs.len() as u32,
            drafts: self.outer.drafts.len() as u32,
        }
    }

    pub fn start_catch(&mut self) -> Outcome {
        let token = self.stack.pop()?;
        self.handlers.push(self.new_handler())?;
        self.registers.ip = END_OF_CATCH;
        self.go_on_with(token)
    }

    pub fn end_catch(&mut self) {
        let handler = self.take_handler();
        self.registers.ip = handler.map_or(INTERPRETER, |handler| handler.resume);
        if let (Err(Trouble::Throw(thrown)), Some(handler)) = (self.stack.push(0), handler) {
            self.catch(*thrown, handler);
        }
    }

    /// Passes over any that a trick with return addresses has left behind.
    fn take_handler(&mut self) -> Option<Handler> {
        let (calls, inputs) = (self.calls.height as u32, self.outer.inputs.len() as u32);
        let live = self.handlers.iter().rposition(|h| h.calls <= calls && h.inputs <= inputs)?;
        self.handlers.height = live;
        Some(self.handlers.buffer[live])
    }

    fn catch(&mut self, thrown: Throw, handler: Handler) {
        if let Some(outermost) = self.outer.inputs.get(handler.inputs as usize) {
            self.set_variable(TO_IN, outermost.outer_to_in);
        }
        self.outer.inputs.truncate(handler.inputs as usize);
        self.note_block();
        let floor = self.outer.inputs.last().map_or(0, |input| input.frame);
        self.drop_calls(floor.max(handler.calls as usize));
        self.drop_drafts(handler.drafts as usize);
        // The stacks have been this high before, so there is room.
        let _ = self.floats.resize(handler.floats as usize);
        let _ = self.returns.resize(handler.returns as usize);
        let _ = self.stack.resize(handler.stack as usize).and(self.stack.push(thrown.code));
        (self.registers.ip, self.outer.caught) = (handler.resume, thrown);
    }
}

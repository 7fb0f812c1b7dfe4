//! Conditions, compiled for one place so that they read the machine and copy nothing.
//!
//! That is possible for straight code that only computes and fetches. The rest runs as text.

use smallvec::SmallVec;

use crate::forth::parts::address::{CELL, Cell, DATA, Stretch};
use crate::forth::parts::code::{Ip, LocalKind, Op, WordId};
use crate::forth::parts::float;
use crate::forth::parts::number;
use crate::forth::parts::number::Number;
use crate::forth::parts::range::Range;
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin, Pure, Window};
use crate::forth::vm::dictionary::{Kind, same_name};
use crate::forth::vm::scopes::INDEX_NAMES;
use crate::machine::{Label, Role};

const MOST_RESULTS: usize = 16;

/// With those of the definitions that it calls.
const MOST_WORDS: usize = 256;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    /// The items that the stack must have.
    pub depth: u32,
    pub works: Vec<Work>,
    pub last: Operand,
    pub holds: Range,
}

/// Why there is no compiled form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unfit {
    /// It has a word that means nothing here.
    Absent,
    TooHard,
}

/// The machine, as the stepper has it or as the fast loop does.
pub trait Sight {
    fn depth(&self) -> u32;
    fn item(&self, depth: u32) -> Option<Cell>;
    /// An item of the return stack.
    fn index(&self, depth: u32) -> Option<Cell>;
    fn local(&self, slot: u16) -> Option<Cell>;
    fn bytes_at<const N: usize>(&self, address: Cell) -> Option<[u8; N]>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    Number(Cell),
    Item(u32),
    Depth(Cell),
    Index(u32),
    Local(u16),
    Cell(Cell),
    /// Counts all that the works have given.
    Result(u8),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Work {
    Fetch(Operand),
    FetchByte(Operand),
    Apply(&'static Builtin, SmallVec<[Operand; 2]>),
}

/// Runs the words on a stack of operands.
struct Compiler<'a> {
    vm: &'a Vm,
    stack: Vec<Operand>,
    /// The items that it has taken from the real stack.
    depth: u32,
    /// Those that it has named.
    deepest: u32,
    works: Vec<Work>,
    results: usize,
    words: usize,
}

impl Condition {
    pub const fn constant(truth: bool) -> Self {
        Self {
            depth: 0,
            works: Vec::new(),
            last: Operand::Number(truth as Cell),
            holds: Range::TRUE,
        }
    }

    pub fn compile(text: &str, vm: &Vm, ip: Ip, labels: &[Label]) -> Result<Self, Unfit> {
        let mut compiler = Compiler {
            vm,
            stack: Vec::new(),
            depth: 0,
            deepest: 0,
            works: Vec::new(),
            results: 0,
            words: 0,
        };
        for name in text.split_ascii_whitespace().map(str::as_bytes) {
            let label = labels.iter().find(|label| same_name(label.name.as_bytes(), name));
            let argument = || Some(Operand::Item(vm.argument_at(ip, name)? as u32));
            let bound = bound_at(vm, ip, name)?
                .or(label.map(|label| Operand::Number(label.index)))
                .or_else(argument);
            if let Some(Operand::Item(depth)) = bound {
                compiler.deepest = compiler.deepest.max(depth + 1);
            }
            match (bound, vm.find(name)) {
                (Some(operand), _) => compiler.stack.push(operand),
                (_, Some(id))
                    if vm.dictionary.builtin(id).is_some_and(|word| word.is_compile_only) =>
                {
                    return Err(Unfit::Absent);
                }
                (_, Some(id)) => compiler.word(id).ok_or(Unfit::TooHard)?,
                _ => match number::parse(name, 10).ok_or_else(|| {
                    if float::literal(name).is_some() || vm.dictionary.find_anywhere(name).is_some()
                    {
                        Unfit::TooHard
                    } else {
                        Unfit::Absent
                    }
                })? {
                    Number::Single(number) => compiler.stack.push(Operand::Number(number)),
                    Number::Double(_) => return Err(Unfit::TooHard),
                },
            }
        }
        Ok(compiler.finish())
    }

    /// Whether it is one comparison.
    pub fn is_simple(&self) -> bool {
        self.works.is_empty()
    }

    /// The cells that it depends on, if it depends on nothing else.
    pub fn fixed_cells(&self) -> Option<Vec<Stretch>> {
        let (mut operands, mut cells) = (vec![self.last], Vec::new());
        for work in &self.works {
            let Work::Apply(.., arguments) = work else { return None };
            operands.extend(arguments);
        }
        for operand in operands {
            match operand {
                Operand::Number(_) | Operand::Result(_) => {}
                Operand::Cell(address) => cells.push(Stretch::new(address, CELL)),
                _ => return None,
            }
        }
        (self.depth == 0).then_some(cells)
    }

    /// `None` if anything goes wrong, which the text can then say. The stack must be deep enough.
    #[inline(always)]
    pub fn holds<const IS_SIMPLE: bool>(&self, sight: &impl Sight) -> Option<bool> {
        let last = if IS_SIMPLE || self.is_simple() {
            self.last.value(sight, &[])
        } else {
            self.work_out(sight)
        };
        Some(self.holds.has(last?))
    }

    #[inline(always)]
    fn work_out(&self, sight: &impl Sight) -> Option<Cell> {
        if let [Work::Apply(word, arguments)] = &self.works[..]
            && let &[under, top] = &arguments[..]
        {
            let mut window = [under.value(sight, &[])?, top.value(sight, &[])?, 0, 0, 0, 0, 0, 0];
            (word.pure()?.change)(&mut window).ok()?;
            return self.last.value(sight, &window);
        }
        let (mut results, mut count) = ([0; MOST_RESULTS + size_of::<Window>() / CELL as usize], 0);
        for work in &self.works {
            let (known, rest) = results.split_at_mut_checked(count)?;
            let window: &mut Window = rest.first_chunk_mut()?;
            count += match work {
                Work::Fetch(address) => {
                    window[0] = Cell::from_le_bytes(sight.bytes_at(address.value(sight, known)?)?);
                    1
                }
                Work::FetchByte(address) => {
                    window[0] =
                        u8::from_le_bytes(sight.bytes_at(address.value(sight, known)?)?).into();
                    1
                }
                Work::Apply(word, arguments) => {
                    for (item, argument) in window.iter_mut().zip(arguments) {
                        *item = argument.value(sight, known)?;
                    }
                    (word.pure()?.change)(window).ok()? as usize
                }
            };
        }
        self.last.value(sight, &results)
    }
}

impl Operand {
    #[inline(always)]
    fn value(self, sight: &impl Sight, results: &[Cell]) -> Option<Cell> {
        match self {
            Self::Number(number) => Some(number),
            Self::Item(depth) => sight.item(depth),
            Self::Depth(more) => Some(Cell::from(sight.depth()) + more),
            Self::Index(depth) => sight.index(depth),
            Self::Local(slot) => sight.local(slot),
            Self::Cell(address) => sight.bytes_at(address).map(Cell::from_le_bytes),
            Self::Result(number) => results.get(usize::from(number)).copied(),
        }
    }

    fn number(&self) -> Option<Cell> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }
}

fn bound_at(vm: &Vm, ip: Ip, name: &[u8]) -> Result<Option<Operand>, Unfit> {
    let dictionary = &vm.dictionary;
    let mut locals = dictionary.locals_in(dictionary.code[ip as usize].scope);
    if let Some((_, local)) = locals.find(|(_, local)| same_name(dictionary.text(local.name), name))
    {
        return (local.kind == LocalKind::Cell)
            .then_some(Some(Operand::Local(local.slot)))
            .ok_or(Unfit::TooHard);
    }
    let outwards = INDEX_NAMES.iter().position(|index| same_name(index.as_bytes(), name));
    Ok(outwards
        .filter(|&outwards| outwards < vm.open_loops(ip))
        .map(|outwards| Operand::Index(2 * outwards as u32)))
}

impl Compiler<'_> {
    fn take(&mut self, count: usize) -> Vec<Operand> {
        while self.stack.len() < count {
            self.stack.insert(0, Operand::Item(self.depth));
            self.depth += 1;
        }
        self.stack.split_off(self.stack.len() - count)
    }

    fn add(&mut self, work: Work, results: usize) -> Option<()> {
        self.works.push(work);
        self.stack.extend(
            (self.results..self.results + results).map(|number| Operand::Result(number as u8)),
        );
        self.results += results;
        (self.results <= MOST_RESULTS).then_some(())
    }

    fn word(&mut self, id: WordId) -> Option<()> {
        self.words = Some(self.words + 1).filter(|&words| words <= MOST_WORDS)?;
        let word = self.vm.dictionary.word(id);
        match word.kind {
            Kind::Builtin => return self.builtin(self.vm.dictionary.builtin(id)?),
            Kind::Colon(code) => return self.definition(code),
            Kind::Created => self.stack.push(Operand::Number(word.body)),
            Kind::Constant(value) => self.stack.push(Operand::Number(value)),
            Kind::Value => self.stack.push(Operand::Cell(word.body)),
            Kind::Does(code) => {
                self.stack.push(Operand::Number(word.body));
                return self.definition(code);
            }
            Kind::Field(distance) => {
                self.stack.push(Operand::Number(distance));
                return self.word(self.vm.dictionary.builtins.of("+"));
            }
            _ => return None,
        }
        Some(())
    }

    fn definition(&mut self, code: Ip) -> Option<()> {
        for instruction in self.vm.dictionary.code.get(code as usize..)? {
            match instruction.op {
                Op::Word(id) => self.word(id)?,
                Op::Literal(value) => self.stack.push(Operand::Number(value)),
                op => return (op == Op::End).then_some(()),
            }
        }
        None
    }

    fn builtin(&mut self, builtin: &'static Builtin) -> Option<()> {
        let operand = match (builtin.name, builtin.action) {
            ("?dup", _) => return None,
            (_, Action::Pure(pure)) => return self.apply(builtin, pure),
            (_, Action::Constant(value)) => Operand::Number(value),
            ("depth", _) => Operand::Depth(self.stack.len() as Cell - Cell::from(self.depth)),
            ("pick", _) => {
                let depth = u8::try_from(self.take(1)[0].number()?).ok()?;
                let items = self.take(usize::from(depth) + 1);
                self.stack.extend(&items);
                items[0]
            }
            ("@", _) => match self.take(1)[0] {
                Operand::Number(address @ DATA..) if self.vm.cell(address).is_ok() => {
                    Operand::Cell(address)
                }
                address => return self.add(Work::Fetch(address), 1),
            },
            ("c@", _) => {
                let address = self.take(1)[0];
                return self.add(Work::FetchByte(address), 1);
            }
            _ => return None,
        };
        self.stack.push(operand);
        Some(())
    }

    fn apply(&mut self, builtin: &'static Builtin, pure: Pure) -> Option<()> {
        let arguments = self.take(pure.takes as usize);
        let numbers: Option<Vec<Cell>> = arguments.iter().map(Operand::number).collect();
        // With other arguments, a try on their places shows how many results there are.
        let mut window: Window = std::array::from_fn(|place| place as Cell + 1);
        window.iter_mut().zip(numbers.iter().flatten()).for_each(|(item, number)| *item = *number);
        let count = (pure.change)(&mut window).ok()? as usize;
        for &result in &window[..count] {
            match numbers {
                Some(_) => self.stack.push(Operand::Number(result)),
                None if builtin.role == Role::Stack => {
                    self.stack.push(*arguments.get(result as usize - 1)?)
                }
                None => return self.add(Work::Apply(builtin, arguments.into()), count),
            }
        }
        Some(())
    }

    /// A last comparison with a constant needs no work.
    fn finish(mut self) -> Condition {
        let (mut last, mut holds) = (self.take(1)[0], Range::TRUE);
        if let Some(Work::Apply(Builtin { name, .. }, arguments)) = self.works.last()
            && last == Operand::Result(self.results as u8 - 1)
            && let Some(range) = match arguments[..] {
                [_] => name.strip_prefix('0').and_then(|name| Range::comparing(name, 0)),
                [_, Operand::Number(number)] => Range::comparing(name, number),
                _ => None,
            }
        {
            (last, holds) = (arguments[0], range);
            self.works.pop();
        }
        Condition { depth: self.depth.max(self.deepest), works: self.works, last, holds }
    }
}

impl Sight for Vm {
    fn depth(&self) -> u32 {
        self.stack.height as u32
    }

    fn item(&self, depth: u32) -> Option<Cell> {
        self.stack.iter().nth_back(depth as usize).copied()
    }

    fn index(&self, depth: u32) -> Option<Cell> {
        self.returns.iter().nth_back(depth as usize).copied()
    }

    fn local(&self, slot: u16) -> Option<Cell> {
        self.locals.get(self.registers.locals_base as usize + usize::from(slot)).copied()
    }

    /// The text sees another `base`, so the system's variables are left to it.
    fn bytes_at<const N: usize>(&self, address: Cell) -> Option<[u8; N]> {
        self.bytes(address, N as Cell).ok().filter(|_| address >= DATA)?.first_chunk().copied()
    }
}

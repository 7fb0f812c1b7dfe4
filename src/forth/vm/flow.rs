//! Compiles control structures. Each open one is a token on the data stack.

use super::Vm;
use crate::forth::parts::address::{CONTROLS, Cell, offset};
use crate::forth::parts::code::{Flow, Op, Scope};
use crate::forth::parts::throw::{MISMATCH, Outcome, throw_with};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    pub kind: MarkKind,
    /// An index into the draft's code.
    at: usize,
    scope: Scope,
    is_closed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    Forward,
    Backward,
    Count,
    Case,
}

impl MarkKind {
    pub fn opener(self) -> &'static str {
        match self {
            Self::Forward => "if",
            Self::Backward => "begin",
            Self::Count => "do",
            Self::Case => "case",
        }
    }

    /// What is wrong, unless this is the structure that was found open.
    pub fn expect(self, found: Option<Self>) -> Result<(), String> {
        match found {
            Some(kind) if kind == self => Ok(()),
            Some(kind) => Err(format!("the last `{}` is still open", kind.opener())),
            None => Err(format!("no `{}` is open", self.opener())),
        }
    }
}

impl Vm {
    /// The open structure that a token stands for.
    pub fn mark(&self, token: Cell) -> Option<&Mark> {
        let mark = self.outer.drafts.last()?.marks.get(offset(token, CONTROLS))?;
        // `cs-pick` lets several jumps go back to one place.
        (!mark.is_closed || mark.kind == MarkKind::Backward).then_some(mark)
    }

    /// Returns its token.
    pub fn open(&mut self, kind: MarkKind, op: Op) -> Outcome<Cell> {
        let at = self.draft()?.code.len();
        self.compile(op)?;
        let draft = self.draft()?;
        draft.marks.push(Mark { kind, at, scope: draft.scope, is_closed: false });
        if kind == MarkKind::Count {
            draft.leaves.push(vec![at]);
        }
        Ok(CONTROLS + draft.marks.len() as Cell - 1)
    }

    /// Takes tokens of these kinds from the stack.
    pub fn take_marks<const N: usize>(&mut self, kinds: [MarkKind; N]) -> Outcome<[Cell; N]> {
        self.draft()?;
        for (depth, wanted) in kinds.into_iter().rev().enumerate() {
            let found = self.stack.iter().nth_back(depth).and_then(|&token| self.mark(token));
            wanted.expect(found.map(|mark| mark.kind)).map_err(|why| throw_with(MISMATCH, why))?;
        }
        self.stack.take()
    }

    /// The token must come from [`Self::take_marks`], here and below.
    pub fn close(&mut self, token: Cell) -> Outcome<Mark> {
        let mark = &mut self.draft()?.marks[offset(token, CONTROLS)];
        mark.is_closed = true;
        Ok(*mark)
    }

    /// Makes a jump land here. Only the locals that both ways have stay visible.
    pub fn land(&mut self, token: Cell) -> Outcome {
        let (mark, draft) = (self.close(token)?, self.draft()?);
        let (mut scope, mut other) = (mark.scope, draft.scope);
        if std::mem::take(&mut draft.is_unreachable) {
            other = scope;
        }
        while scope != other {
            let newer = if scope > other { &mut scope } else { &mut other };
            *newer = newer.and_then(|number| self.dictionary.locals[number as usize].outer);
        }
        self.draft()?.scope = scope;
        self.aim(mark.at)
    }

    fn aim(&mut self, jump: usize) -> Outcome {
        let code = &mut self.draft()?.code;
        let here = code.len();
        if let Op::Jump(_, distance) = &mut code[jump].op {
            *distance = (here - jump) as i32;
        }
        Ok(())
    }

    pub fn jump_back(&mut self, flow: Flow, token: Cell) -> Outcome {
        let draft = self.draft()?;
        let mark = draft.marks[offset(token, CONTROLS)];
        let distance = -((draft.code.len() - (mark.at + 1)) as i32);
        self.compile(Op::Jump(flow, distance))?;
        self.close(token).map(drop)
    }

    pub fn end_count(&mut self, flow: Flow) -> Outcome {
        let [token] = self.take_marks([MarkKind::Count])?;
        self.jump_back(flow, token)?;
        let (mark, draft) = (self.close(token)?, self.draft()?);
        draft.scope = mark.scope;
        draft.leaves.pop().into_iter().flatten().try_for_each(|jump| self.aim(jump))
    }

    pub fn compile_leave(&mut self) -> Outcome {
        let draft = self.draft()?;
        let (at, innermost) = (draft.code.len(), draft.leaves.len().checked_sub(1));
        let innermost = innermost.ok_or_else(|| throw_with(MISMATCH, "no `do` is open"))?;
        self.compile(Op::Jump(Flow::Leave, 0))?;
        self.draft()?.leaves[innermost].push(at);
        Ok(())
    }

    pub fn check_structures_closed(&mut self) -> Outcome {
        match self.draft()?.marks.iter().rfind(|mark| !mark.is_closed) {
            Some(mark) => {
                Err(throw_with(MISMATCH, format!("`{}` is still open", mark.kind.opener())))
            }
            None => Ok(()),
        }
    }
}

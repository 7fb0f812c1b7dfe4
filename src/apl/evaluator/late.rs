//! Takes up a statement again when what it has read turns out otherwise.

use std::rc::Rc;

use super::{BodyKind, Cursor, Evaluator, Next, State, Task};
use crate::apl::error::Error;
use crate::apl::syntax::{Class, Code, Op, Resumption, Site, height, reparse};

impl Evaluator<'_> {
    /// The late part on top of the stack is of this class, and was parsed as another.
    pub(super) fn resume(
        &mut self,
        cursor: &Cursor,
        code: &Code,
        at: usize,
        class: Class,
    ) -> Result<(Rc<Code>, usize), (Error, Site)> {
        let state = &mut *self.state;
        let fits = |own: &&(usize, Class, Resumption)| {
            (own.0, own.1) == (at, class) && state.suits(&own.2.code)
        };
        let known = code.resumptions.borrow().iter().find(fits).map(|own| own.2.clone());
        let resumption = match known {
            Some(known) => known,
            None => {
                let new = reparse(
                    &cursor.body.lines[cursor.line],
                    cursor.kind == BodyKind::Dfn,
                    state,
                    (code, at),
                    class,
                )?;
                let mut kept = code.resumptions.borrow_mut();
                kept.retain(|own| (own.0, own.1) != (at, class));
                kept.push((at, class, new.clone()));
                new
            }
        };
        let part = state.stack.pop().unwrap_or_default();
        state.stack.truncate(state.stack.len().saturating_sub(resumption.dropped));
        state.stack.insert(state.stack.len().saturating_sub(resumption.kept), part);
        Ok((resumption.code, resumption.at))
    }
}

impl State {
    /// A pause comes after the reads that lead up to the next step. After `set`, a statement that
    /// has taken no step yet reads its names again.
    pub fn read_again(&mut self) {
        if let (Next::Leave(_) | Next::Show(..), Some(code)) = (&self.next, &self.ended)
            && let [Op::Load(subject, _), Op::End] = code.ops[..]
            && let Some(value) = self.look_up(subject).value()
            && let Next::Leave(item) | Next::Show(item, _) = &mut self.next
        {
            *item = value.clone().into();
        } else if let Some(Task::Code(_, code, at)) = self.tasks.last_mut() {
            let (done, taken) = match (&self.next, code.ops[..*at].split_last()) {
                (Next::Task, _) => (&code.ops[..*at], 0),
                (Next::Call(_), Some((call @ (Op::Apply(_) | Op::Scalar(..)), done))) => {
                    (done, call.takes())
                }
                _ => return,
            };
            let is_untouched = self.passed.contains(&code.site) && done.iter().all(Op::is_pure);
            if let Some(items) = height(done).filter(|_| is_untouched) {
                self.stack.truncate(self.stack.len().saturating_sub(items - taken));
                (*at, self.next) = (0, Next::Task);
            }
        }
    }
}

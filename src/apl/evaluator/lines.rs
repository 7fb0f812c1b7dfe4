//! Goes from statement to statement: guards and results.

use std::rc::Rc;

use super::{BodyKind, Cursor, Evaluator, Flow, Next, Task};
use crate::apl::display;
use crate::apl::error::{self, Result, require};
use crate::apl::function::Item;
use crate::apl::operators::no_result;
use crate::apl::syntax::{Code, Control, Op, Pattern, Role, Site, Subject, Target, parse};

/// A statement whose names keep changing class is parsed anew.
const MOST_PARSES_KEPT: usize = 4;

impl Cursor {
    /// Whether its line is one whose value a dfn can return, unlike a guard's condition.
    #[inline(always)]
    pub(super) fn can_end_dfn(&self) -> bool {
        self.kind == BodyKind::Dfn
            && matches!(self.body.lines[self.line].role, Role::Statement | Role::Guarded)
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn begin_line(&mut self, mut cursor: Cursor) -> Flow {
        match self.next_code::<true>(&mut cursor) {
            Some(code) => self.run_code(cursor, code, 0),
            None => Ok(()),
        }
    }

    /// `None` if there is something else to do first.
    #[inline(always)]
    pub(super) fn next_code<const IS_PROBED: bool>(
        &mut self,
        cursor: &mut Cursor,
    ) -> Option<Rc<Code>> {
        if let Some(line) = cursor.body.lines.get(cursor.line)
            && let Some(code) = line.parsed.borrow().first()
            && !code.may_be_skipped
            && self.state.suits(code)
        {
            if IS_PROBED {
                self.pass(code.site)
            } else {
                self.state.passed.push(code.site)
            }
            return Some(Rc::clone(code));
        }
        self.find_code(cursor)
    }

    fn find_code(&mut self, cursor: &mut Cursor) -> Option<Rc<Code>> {
        loop {
            let state = &mut *self.state;
            let Some(line) = cursor.body.lines.get(cursor.line) else {
                match cursor.kind {
                    BodyKind::Dfn | BodyKind::Traditional => {
                        (state.next, state.ended) = (Next::Leave(Item::Nothing), None)
                    }
                    BodyKind::Text => state.stack.push(Item::Nothing),
                    BodyKind::File => {}
                }
                return None;
            };
            if let Some(next) = state.line_instead_of(line, &cursor.body) {
                state.go_to(cursor, next);
                continue;
            }
            let known = line.parsed.borrow().iter().find(|code| state.suits(code)).cloned();
            let code = known.map_or_else(
                || {
                    parse(line, cursor.kind == BodyKind::Dfn, &*state).map(|mut code| {
                        // Only calls pass a tacit function's name, so this starts at its arrow.
                        let is_tacit =
                            code.is_function && self.program.tacit.contains_key(&code.site);
                        code.site += Site::from(is_tacit && cursor.kind != BodyKind::Text);
                        let (code, mut kept) = (Rc::new(code), line.parsed.borrow_mut());
                        let may_come_again = cursor.kind != BodyKind::File
                            || cursor.body.marks.len() > 1 && !self.program.shows_trees;
                        if may_come_again && kept.len() < MOST_PARSES_KEPT {
                            kept.push(Rc::clone(&code));
                        }
                        code
                    })
                },
                Ok,
            );
            match code {
                Ok(code)
                    if code.may_be_skipped
                        && !matches!(line.role, Role::Control(_))
                        && state
                            .frames
                            .last()
                            .is_some_and(|frame| !matches!(frame.left, Item::Nothing)) =>
                {
                    cursor.line += 1
                }
                Ok(code) => {
                    self.pass(code.site);
                    let shows_tree = self.program.shows_trees && cursor.kind == BodyKind::File;
                    return Some(if shows_tree { self.with_tree(code) } else { code });
                }
                Err((error, site)) => {
                    // A name with no value parses as an array, which is the likely cause.
                    let is_unknown =
                        |name| matches!(state.look_up(Subject::Name(name)), Item::Nothing);
                    match line
                        .first_use(&is_unknown)
                        .filter(|_| error.number() == error::syntax("").number())
                    {
                        Some((name, site)) => {
                            self.fail(self.undefined(Subject::Name(name)), site, None)
                        }
                        None => self.fail(error, site, None),
                    }
                    return None;
                }
            }
        }
    }

    /// The same, with a first step that prints its syntax.
    #[cold]
    fn with_tree(&self, code: Rc<Code>) -> Rc<Code> {
        let tree = display::syntax_tree(&code, &self.state.settings, self.program)
            .unwrap_or_else(|error| format!("{error}\n"));
        let ops = [Op::Write(tree.into(), code.site)]
            .into_iter()
            .chain(code.ops.iter().cloned())
            .collect();
        Rc::new(Code { ops, ..(*code).clone() })
    }

    /// Takes a statement's value. Returns whether to go on with the cursor's new line.
    #[inline]
    pub(super) fn end_line(&mut self, cursor: &mut Cursor, code: &Rc<Code>) -> Result<bool> {
        let state = &mut *self.state;
        let (result, role) =
            (state.stack.pop().unwrap_or_default(), cursor.body.lines[cursor.line].role);
        cursor.line += 1;
        let is_last = cursor.line == cursor.body.lines.len();
        state.is_shy |= code.is_assignment;
        match (role, cursor.kind) {
            (Role::Control(Control::Result { is_shy }), _) => {
                (state.next, state.ended, state.is_shy) =
                    (Next::Leave(result), Some(Rc::clone(code)), is_shy);
                return Ok(false);
            }
            (Role::Control(control), _) => self.control(control, cursor, result)?,
            (Role::Condition, _) => cursor.line += usize::from(!truth(&result)?),
            (Role::ErrorNumbers, _) => {
                state.set_guard(result.value().ok_or_else(no_result)?.integers()?, cursor.line);
                cursor.line += 1;
            }
            (Role::Statement, BodyKind::Dfn) if code.is_assignment && !is_last => {}
            (_, BodyKind::Dfn | BodyKind::Text) if cursor.kind == BodyKind::Dfn || is_last => {
                let result = match result {
                    Item::Function(_) | Item::Operator(_) | Item::Niladic(_)
                        if code.is_assignment =>
                    {
                        Item::Nothing
                    }
                    Item::Function(_) | Item::Operator(_) => {
                        check_naming(cursor.kind, state.tasks.last())?;
                        result
                    }
                    result => result,
                };
                if cursor.kind == BodyKind::Dfn {
                    (state.next, state.ended) = (Next::Leave(result), Some(Rc::clone(code)))
                } else {
                    state.stack.push(result)
                }
                return Ok(false);
            }
            _ if state.is_shy || matches!(result, Item::Nothing) => {}
            _ => {
                state.tasks.push(Task::Lines(cursor.clone()));
                (state.next, state.ended) = (Next::Show(result, code.site), Some(Rc::clone(code)));
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A function from `⍎` must be named or in parentheses, as the rest was parsed for an array.
#[cold]
fn check_naming(kind: BodyKind, caller: Option<&Task>) -> Result<()> {
    require!(kind == BodyKind::Text, syntax, "a result must be an array");
    let is_expected = match caller {
        Some(Task::Code(_, code, at)) => match &code.ops[*at..] {
            [Op::Assign(target, false, _), Op::End] => {
                matches!(**target, Target::Pattern(Pattern::Name(_)))
            }
            ops => matches!(ops, [Op::Late(_), ..] | [Op::End]),
        },
        task => matches!(task, Some(Task::Return(_))),
    };
    require!(is_expected, nonce, "put a function from ⍎ in parentheses, as in 1(⍎text)2");
    Ok(())
}

#[inline]
pub(super) fn truth(condition: &Item) -> Result<bool> {
    match condition {
        Item::Value(crate::apl::array::Value::Number(truth @ (0.0 | 1.0))) => Ok(*truth == 1.0),
        Item::Value(value) => value.truth(),
        _ => Err(error::value("a condition must be an array")),
    }
}

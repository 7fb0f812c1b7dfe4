//! Dots, and the making of namespaces and of arrays from their notation.

use std::rc::Rc;

use super::{BodyKind, Cursor, Evaluator, Next, Task, Viewpoint};
use crate::apl::array::{SpaceId, Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::operators::{Call, Record, no_result};
use crate::apl::primitives::assemble;
use crate::apl::syntax::{Name, Notation, Op, Subject};

impl Evaluator<'_> {
    pub(super) fn in_space<T>(
        &mut self,
        space: Option<&Value>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let Some(space) = space else { return work(self) };
        let before = self.state.viewpoint;
        self.state.look_from(Viewpoint {
            space: self.state.check_space(space.space()?)?,
            is_dotted: true,
        });
        let result = work(self);
        self.state.look_from(before);
        result
    }

    /// Until the next task is done.
    pub(super) fn go_into(&mut self, space: SpaceId) -> Result<()> {
        let viewpoint = Viewpoint { space: self.state.check_space(space)?, is_dotted: true };
        self.state.tasks.push(Task::Return(self.state.viewpoint));
        self.state.look_from(viewpoint);
        Ok(())
    }

    /// A function that was made there goes on belonging there.
    pub(super) fn come_back(&mut self, viewpoint: Viewpoint) {
        let (space, state) = (self.state.reference(self.state.viewpoint.space), &mut *self.state);
        if let Some(Item::Function(function)) = state.stack.last_mut()
            && !function.kind.is_one_step
            && !matches!(function.kind(), Kind::Dfn(..))
            && let Ok(bound) = Function::new(Kind::Within(function.clone(), space), function.site)
        {
            *function = bound;
        }
        state.look_from(viewpoint);
    }

    pub(super) fn member_value(&self, spaces: &Value, name: Name) -> Result<Value> {
        if spaces.array().is_some() {
            return spaces.map(|space| self.member_value(&space, name));
        }
        match self.state.member(spaces.space()?, name) {
            Item::Value(value) => Ok(value),
            Item::Nothing => Err(self.undefined(Subject::Name(name))),
            _ => Err(error::nonce("take a function from one namespace at a time")),
        }
    }

    pub(super) fn look_into(&mut self, op: &Op) -> Result<()> {
        let spaces = self.pop_value()?;
        self.state.is_shy = false;
        match (op, spaces.space()) {
            (&Op::Member(name, site), space) => {
                let item = match space.map(|space| self.state.member(space, name)) {
                    Ok(Item::Niladic(function)) => {
                        self.state.next = Next::Call(Call {
                            function: Function { site, ..function },
                            left: None,
                            right: spaces,
                        });
                        return Ok(());
                    }
                    Ok(Item::Function(function)) => Function { site, ..function }.into(),
                    Ok(operator @ Item::Operator(_)) => operator,
                    _ => self.member_value(&spaces, name)?.into(),
                };
                self.state.stack.push(item);
            }
            (Op::Within(body, _), _) if spaces.array().is_some() => {
                let cursor = Cursor { body: Rc::clone(body), line: 0, kind: BodyKind::Text };
                self.spread(Box::new((cursor, spaces, Vec::new())))?
            }
            (Op::Within(body, _), space) => {
                self.go_into(space?)?;
                self.begin_text(Rc::clone(body))?
            }
            _ => {}
        }
        Ok(())
    }

    fn spread(&mut self, spread: Box<(Cursor, Value, Vec<Value>)>) -> Result<()> {
        let (cursor, spaces, results) = &*spread;
        if results.len() == spaces.len() {
            self.state.stack.push(Value::of(spread.1.shape(), spread.2)?.into());
            return Ok(());
        }
        let (space, body) = (spaces.item(results.len()).space()?, Rc::clone(&cursor.body));
        self.state.tasks.push(Task::Spread(spread));
        self.go_into(space)?;
        self.begin_text(body)
    }

    pub(super) fn go_on_spreading(&mut self, mut spread: Box<(Cursor, Value, Vec<Value>)>) {
        let site = spread.0.body.sites.0;
        let outcome = match self.pop() {
            Item::Value(result) => {
                spread.2.push(result);
                self.spread(spread)
            }
            Item::Nothing => Err(no_result()),
            _ => Err(error::nonce("take a function from one namespace at a time")),
        };
        outcome.unwrap_or_else(|error| self.fail(error, site, None));
    }

    /// The one of this name, which is made if there is none.
    pub(super) fn named_space(&mut self, name: Option<Name>) -> Result<Value> {
        let Some(name) = name else { return self.record::<&str>([], "[Namespace]") };
        match self.state.look_up(Subject::Name(name)) {
            Item::Value(space @ Value::Space(_)) => return Ok(space),
            other => require!(matches!(other, Item::Nothing), domain, "that name is taken"),
        }
        let text = self.program.names.borrow().text(name).to_owned();
        let space = self.record::<&str>([], &text)?;
        self.state.change(name, space.clone().into())?;
        Ok(space)
    }

    /// A new namespace with these arrays in it.
    pub(super) fn record<T: AsRef<str>>(
        &mut self,
        fields: impl IntoIterator<Item = (T, Value)>,
        name: &str,
    ) -> Result<Value> {
        let space = self.state.new_space(name)?;
        for (name, value) in fields {
            self.state.put_member(
                space,
                self.program.names.borrow_mut().number(name.as_ref()),
                value.into(),
            );
        }
        Ok(self.state.reference(space))
    }

    pub(super) fn records(&mut self, records: Vec<Record>) -> Result<Value> {
        Value::vector(
            records
                .into_iter()
                .map(|record| self.record(record, "[Namespace]"))
                .collect::<Result<Vec<_>>>()?,
        )
    }

    pub(super) fn notation(&mut self, notation: &Notation, count: usize) -> Result<Value> {
        let mut items = memory::try_collect(count, (0..count).map(|_| self.pop_value()))?;
        items.reverse();
        match notation {
            Notation::Vector => Value::vector(items),
            Notation::Cells => {
                let cell =
                    |item: Value| if item.rank() == 0 { item.reshaped(&[1]) } else { Ok(item) };
                assemble(&[count], items.into_iter().map(cell).collect::<Result<_>>()?)
            }
            Notation::Namespace(names) => {
                let space = self.state.new_space("[Namespace]")?;
                names
                    .iter()
                    .zip(items)
                    .for_each(|(&name, item)| self.state.put_member(space, name, item.into()));
                Ok(self.state.reference(space))
            }
        }
    }
}

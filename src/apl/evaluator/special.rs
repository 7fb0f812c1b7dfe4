//! The functions that need more than their arguments: `⍎`, and those about names and namespaces.

use super::{Evaluator, Task, spaces};
use crate::apl::array::{SpaceId, Value};
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::operators::Call;
use crate::apl::primitives::{Primitive, signal, text_matrix};
use crate::apl::syntax::lexer::is_name;
use crate::apl::syntax::{Class, Form, Name, Site, Subject, Tree};
use crate::apl::system::json::{self, Spaces};
use crate::apl::system::options::Options;

/// The special primitive that this is, with or without `⍠`.
pub fn special_under(function: &Function) -> Option<&'static Primitive> {
    function.without_variants().0.as_primitive().filter(|primitive| primitive.is_special())
}

pub fn uses_the_world(primitive: &Primitive) -> bool {
    matches!(primitive.glyph, "⎕NGET" | "⎕NPUT" | "⎕NEXISTS" | "⎕CSV" | "⎕FIX" | "⎕DL")
}

/// With the kind after the point.
fn class_number(item: &Item) -> f64 {
    match item {
        Item::Nothing => 0.0,
        Item::Value(Value::Space(_)) => 9.1,
        Item::Value(_) => 2.1,
        Item::Niladic(_) => 3.1,
        Item::Function(function) => match function.kind() {
            Kind::Dfn(closure, Item::Nothing, _) if closure.body.header.is_some() => 3.1,
            Kind::Dfn(_, Item::Nothing, _) => 3.2,
            _ => 3.3,
        },
        Item::Operator(_) => 4.2,
    }
}

/// One answer for a simple name, and a vector for any other list.
fn for_each_name(names: &Value, mut answer: impl FnMut(&str) -> Result<Value>) -> Result<Value> {
    let answers =
        names.strings()?.iter().map(|name| answer(name.trim())).collect::<Result<Vec<_>>>()?;
    let shape = if names.is_nested() {
        names.shape()
    } else {
        &names.shape()[..names.rank().saturating_sub(1)]
    };
    Value::of(shape, answers)
}

impl Evaluator<'_> {
    /// Leaves its result on the stack, or a task that will. `None` if it must be tried again.
    pub(super) fn apply_special(
        &mut self,
        primitive: &Primitive,
        call: &Call,
    ) -> Option<Result<()>> {
        if primitive.glyph == "⎕DL" && !self.has_waited(&call.right) {
            return None;
        }
        let is_shy =
            matches!(primitive.glyph, "⍎" | "⎕SIGNAL" | "⎕EX" | "⎕FX" | "⎕FIX" | "⎕DL" | "⎕NPUT");
        self.state.is_shy = is_shy || primitive.glyph == "⎕NS" && call.left.is_some();
        Some(
            self.special(primitive.glyph, call)
                .map(|result| self.state.stack.extend(result.map(Item::from))),
        )
    }

    fn special(&mut self, glyph: &str, call: &Call) -> Result<Option<Value>> {
        let (site, left, right) = (call.function.site, call.left.as_ref(), &call.right);
        let options = || Options::new(&call.function.without_variants().1);
        Ok(Some(match (glyph, left) {
            ("⍎", _) => {
                let text = right.string()?;
                if let Some(space) = left {
                    let space =
                        space.space().or_else(|_| self.space_called(&space.string()?)?.space())?;
                    self.go_into(space)?;
                }
                return self.execute(&text, site).map(|()| None);
            }
            ("⎕FX", None) => return self.fix(&right.strings()?.join("\n"), site).map(|()| None),
            ("⎕FIX", _) => return self.fix_script(right, site).map(|()| None),
            ("⎕SIGNAL", _) => signal(left, right)?.map_or(Ok(right.clone()), Err)?,
            ("⎕NC", None) => for_each_name(right, |name| {
                let class = self.item_called(name).map_or(-1.0, |item| class_number(&item));
                Ok(if right.is_nested() { class } else { class.trunc() }.into())
            })?,
            ("⎕EX", None) => for_each_name(right, |path| {
                let Some((space, name)) = self.resolve(path) else { return Ok(false.into()) };
                self.in_space(space.as_ref(), |this| this.state.change(name, Item::Nothing))
                    .map(|()| true.into())
            })?,
            ("⎕NL", _) => self.list_names(left, right)?,
            ("⎕NS", _) => self.copy_names(left, right)?,
            ("⎕JSON", _) => json::convert(left, right, &options()?, self)?,
            ("⎕CSV", _) => self.csv(left, right, &options()?)?,
            ("⎕NGET", _) => self.read_text(left, right)?,
            ("⎕NPUT", Some(left)) => self.write_file(left, right)?,
            ("⎕NEXISTS", None) => {
                for_each_name(right, |name| self.exists(name).map(Value::from))?
            }
            ("⎕DL", None) => self.delay(right)?,
            (_, None) => return Err(error::syntax(format!("{glyph} needs a left argument"))),
            _ => return Err(error::syntax(format!("{glyph} takes no left argument"))),
        }))
    }

    /// The last name of a dotted one, and the namespace that it is in.
    fn resolve(&self, path: &str) -> Option<(Option<Value>, Name)> {
        let number = |name| is_name(name).then(|| self.program.names.borrow_mut().number(name));
        let (state, mut parts, mut space) = (&*self.state, path.split('.'), None::<SpaceId>);
        let last = number(parts.next_back()?)?;
        for part in parts {
            let item = match (part, space) {
                ("#", _) => state.reference(0).into(),
                ("##", _) => state
                    .reference(state.spaces[space.unwrap_or(state.viewpoint.space) as usize].parent)
                    .into(),
                (_, Some(space)) => state.member(space, number(part)?),
                (_, None) => state.look_up(Subject::Name(number(part)?)),
            };
            space = Some(state.check_space(item.value()?.space().ok()?).ok()?);
        }
        Some((space.map(|space| state.reference(space)), last))
    }

    /// `None` if it is no name.
    fn item_called(&self, path: &str) -> Option<Item> {
        let arguments = [
            ("⍺", Subject::Left),
            ("⍵", Subject::Right),
            ("⍺⍺", Subject::LeftOperand),
            ("⍵⍵", Subject::RightOperand),
        ];
        Some(match arguments.iter().find(|own| own.0 == path) {
            Some(&(_, subject)) => self.state.look_up(subject),
            None => match self.resolve(path)? {
                (Some(space), name) => self.state.member(space.space().ok()?, name),
                (None, name) => self.state.look_up(Subject::Name(name)),
            },
        })
    }

    /// It is made if there is none.
    pub(super) fn space_called(&mut self, path: &str) -> Result<Value> {
        match path.trim() {
            "" => Ok(self.state.reference(self.state.viewpoint.space)),
            "#" => Ok(self.state.reference(0)),
            path => {
                let (space, name) = self
                    .resolve(path)
                    .ok_or_else(|| error::domain(format!("`{path}` cannot name a namespace")))?;
                self.in_space(space.as_ref(), |this| this.named_space(Some(name)))
            }
        }
    }

    fn list_names(&self, letters: Option<&Value>, classes: &Value) -> Result<Value> {
        let (state, names, letters) =
            (&*self.state, self.program.names.borrow(), letters.map(Value::string).transpose()?);
        let classes = classes.items().map(|class| class.real()).collect::<Result<Vec<_>>>()?;
        let locals = state.locals[state.locals_of(state.frames.len())].iter().map(|local| local.0);
        let all =
            state.members(state.viewpoint.space).into_iter().map(|member| member.0).chain(locals);
        let is_wanted = |&name: &Name| {
            let own = class_number(&state.look_up(Subject::Name(name)));
            own > 0.0 && classes.iter().any(|class| [own, own.trunc()].contains(&class.abs()))
        };
        let mut texts = Vec::from_iter(all.filter(is_wanted).map(|name| names.text(name)));
        texts.retain(|text| {
            letters.as_ref().is_none_or(|letters| text.starts_with(|first| letters.contains(first)))
        });
        texts.sort_unstable();
        texts.dedup();
        match Value::texts(texts)? {
            texts if classes.iter().any(|&class| class < 0.0) => Ok(texts),
            texts => text_matrix(&texts),
        }
    }

    fn copy_names(&mut self, target: Option<&Value>, sources: &Value) -> Result<Value> {
        let (mut copies, sources) = (
            Vec::new(),
            if sources.rank() == 2 { &Value::texts(sources.strings()?)? } else { sources },
        );
        for source in sources.fields().iter().filter(|source| !source.is_empty()) {
            if let Ok(space) = source.space() {
                copies.extend(
                    self.state.members(space).into_iter().map(|(name, item)| (name, item.clone())),
                );
            } else {
                let path = source.string()?;
                let item = self.item_called(&path).filter(|item| !matches!(item, Item::Nothing));
                let ((_, name), item) = self
                    .resolve(&path)
                    .zip(item)
                    .ok_or_else(|| error::value(format!("{path} has no value")))?;
                copies.push((name, item));
            }
        }
        let space = match target {
            Some(space @ Value::Space(_)) => space.clone(),
            Some(name) if !name.is_empty() => self.space_called(&name.string()?)?,
            _ => self.named_space(None)?,
        };
        let id = self.state.check_space(space.space()?)?;
        for (name, item) in copies {
            self.state.put_member(id, name, item.detached(0)?.moved_to(id)?);
        }
        match (target, &space) {
            (Some(name), Value::Space(reference)) if name.string().is_ok() => {
                Value::text(&reference.name)
            }
            _ => Ok(space),
        }
    }

    /// Its result is the function's name.
    fn fix(&mut self, text: &str, site: Site) -> Result<()> {
        let body = self.program.text_as(Form::Function, &format!("{text}\n⍝"), site)?;
        let name = match body.lines.first().map(|line| &line.nodes[..]) {
            Some([name, _, function])
                if matches!(function.tree, Tree::Dfn(_)) && body.lines.len() == 1 =>
            {
                name.name()
            }
            _ => None,
        };
        let name = name.ok_or_else(|| error::domain("these lines define no function"))?;
        self.state.tasks.push(Task::Give(Value::text(self.program.names.borrow().text(name))?));
        self.begin_text(body)
    }
}

impl Spaces for Evaluator<'_> {
    fn make(&mut self, fields: Vec<(String, Value)>) -> Result<Value> {
        self.record(fields, "[JSON object]")
    }

    fn fields(&self, space: SpaceId) -> Result<Vec<(String, Value)>> {
        let names = self.program.names.borrow();
        let field = |(name, item): (Name, &Item)| {
            require!(item.class() == Class::Array, domain, "JSON cannot hold a function");
            Ok((names.text(name).to_owned(), item.value().cloned().unwrap_or_else(spaces::null)))
        };
        self.state.members(self.state.check_space(space)?).into_iter().map(field).collect()
    }
}

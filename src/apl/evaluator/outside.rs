//! Files and clocks, all through the log of the world.

use std::path::Path;

use super::{Evaluator, Task};
use crate::apl::array::Value;
use crate::apl::error::{self, Result, require};
use crate::apl::primitives::time_stamp;
use crate::apl::syntax::lexer::is_name;
use crate::apl::syntax::{Form, Site};
use crate::apl::system::options::Options;
use crate::apl::system::{tables, text_files};
use crate::machine::{Request, Rights, Writing};

/// Of folders within one that is linked.
const DEEPEST: usize = 20;

/// A file's name, and the number after it.
fn name_and_flag(argument: &Value) -> Result<(String, i64)> {
    let fields = argument.fields();
    require!((1..=2).contains(&fields.len()), length, "give a file's name, and perhaps a number");
    Ok((fields[0].string()?, fields.get(1).map_or(Ok(0), Value::integer)?))
}

fn milliseconds(seconds: &Value) -> Result<u64> {
    let seconds = seconds.single()?.real()?;
    require!(seconds >= 0.0, domain, "a delay cannot be negative");
    Ok((seconds * 1000.0) as u64)
}

impl Evaluator<'_> {
    fn ask(&mut self, request: Request, content: &[u8]) -> Result<Vec<u8>> {
        let rights = Rights { files: !self.program.refuses_files, memory: self.limits.memory };
        let refused = if rights.files { error::file_name } else { error::file_access };
        self.console.world.ask(self.state.step, request, content, rights).map_err(refused)
    }

    /// What is not found from the current folder is looked for beside the program.
    fn find(&mut self, name: &str, request: fn(String) -> Request) -> Result<(String, Vec<u8>)> {
        let file = self.program.sources.get(self.state.file.saturating_sub(1));
        let folder = file.and_then(|file| Path::new(file.name()).parent()).unwrap_or(Path::new(""));
        let beside = folder.join(name).display().to_string();
        let mut ask = |name: &str| {
            self.ask(request(name.to_owned()), &[]).map(|answer| (name.to_owned(), answer))
        };
        ask(name).or_else(|error| ask(&beside).map_err(|_| error))
    }

    fn text_of(&mut self, name: &str) -> Result<String> {
        Ok(text_files::decode(self.find(name, Request::Read)?.1, None)?.text)
    }

    fn clock(&mut self, request: Request) -> Result<i64> {
        Ok(String::from_utf8_lossy(&self.ask(request, &[])?).parse().unwrap_or(0))
    }

    pub(super) fn tell_the_time(&mut self) -> Result<()> {
        let stamp = time_stamp(self.clock(Request::Time)?)?;
        self.state.stack.push(stamp.into());
        Ok(())
    }

    pub(super) fn account(&mut self) -> Result<()> {
        let time = self.clock(Request::Uptime)? as f64;
        self.state.stack.push(Value::vector(vec![0.0, time, time, 0.0])?.into());
        Ok(())
    }

    pub(super) fn has_waited(&mut self, seconds: &Value) -> bool {
        self.console.ask_to_be_shown();
        milliseconds(seconds)
            .map_or(true, |time| self.console.world.has_slept(self.state.step, time))
    }

    pub(super) fn delay(&mut self, seconds: &Value) -> Result<Value> {
        self.ask(Request::Sleep { milliseconds: milliseconds(seconds)? }, &[])?;
        seconds.single()
    }

    pub(super) fn exists(&mut self, name: &str) -> Result<bool> {
        Ok(!self.ask(Request::Exists(name.to_owned()), &[])?.is_empty())
    }

    pub(super) fn read_text(&mut self, encoding: Option<&Value>, right: &Value) -> Result<Value> {
        let ((name, flag), encoding) =
            (name_and_flag(right)?, encoding.map(Value::string).transpose()?);
        require!((0..=2).contains(&flag), domain, "the number after the name is 0, 1 or 2");
        text_files::decode(self.find(&name, Request::Read)?.1, encoding.as_deref())?
            .into_value(flag)
    }

    pub(super) fn write_file(&mut self, content: &Value, right: &Value) -> Result<Value> {
        let (name, flag) = name_and_flag(right)?;
        let writing = usize::try_from(flag)
            .ok()
            .and_then(|flag| [Writing::New, Writing::Replace, Writing::Append].get(flag));
        let writing =
            *writing.ok_or_else(|| error::domain("the number after the name is 0, 1 or 2"))?;
        let is_marked = writing != Writing::Append || !self.exists(&name)?;
        let bytes = text_files::encode(content, is_marked)?;
        self.ask(Request::Write(name, writing), &bytes).map(|_| bytes.len().into())
    }

    pub(super) fn csv(
        &mut self,
        table: Option<&Value>,
        right: &Value,
        options: &Options,
    ) -> Result<Value> {
        let fields = if right.is_empty() { vec![right.clone()] } else { right.fields() };
        let description =
            fields.get(1).filter(|own| !own.is_empty()).map(Value::string).transpose()?;
        let Some(table) = table else {
            let text = match description.as_deref() {
                _ if fields[0].is_nested() => fields[0].strings()?.join("\n"),
                Some("S") => fields[0].string()?,
                encoding => {
                    text_files::decode(self.find(&fields[0].string()?, Request::Read)?.1, encoding)?
                        .text
                }
            };
            return tables::import(
                &text,
                fields.get(2),
                fields.get(3).map_or(Ok(false), Value::truth)?,
                options,
            );
        };
        let (text, name) = (tables::export(table, options)?, fields[0].string()?);
        match description.as_deref() {
            Some("N") if name.is_empty() => Value::texts(text.lines()),
            _ if name.is_empty() => Value::text(&text),
            _ => {
                let writing = if options.text("IfExists")?.as_deref() == Some("Replace") {
                    Writing::Replace
                } else {
                    Writing::New
                };
                self.state.is_shy = true;
                self.ask(Request::Write(name, writing), text.as_bytes()).map(|_| text.len().into())
            }
        }
    }

    /// A file of a function without its `∇`s gets them.
    fn script_in(&mut self, name: &str) -> Result<String> {
        let text = self.text_of(name)?;
        let body = self.program.text_as(Form::of_file(name), &text, 0)?;
        let is_bare = !text.trim_start().starts_with('∇')
            && Form::of_file(name) == Form::Function
            && body.defines_traditionally();
        Ok(match Path::new(name).file_stem().filter(|_| name.ends_with(".apla")) {
            Some(stem) => format!("{}←{}\n", stem.display(), text.trim()),
            None if is_bare => format!("∇{}\n∇\n", text.trim()),
            None => text + "\n",
        })
    }

    pub(super) fn fix_script(&mut self, script: &Value, site: Site) -> Result<()> {
        let text = script.strings()?.join("\n");
        let text = match text.strip_prefix("file://") {
            Some(name) => self.script_in(name)?,
            None => text,
        };
        self.execute(&text, site)
    }

    fn script_of_folder(&mut self, space: &str, folder: &str, depth: usize) -> Result<String> {
        require!(depth < DEEPEST, limit, "the folders are nested more than {DEEPEST} deep");
        let ((folder, names), mut script) = (self.find(folder, Request::List)?, String::new());
        for name in String::from_utf8_lossy(&names).lines().filter(|name| !name.starts_with('.')) {
            let path = format!("{}/{name}", folder.trim_end_matches('/'));
            match name.strip_suffix('/') {
                Some(inner) if is_name(inner) => {
                    script += &self.script_of_folder(inner, &path, depth + 1)?
                }
                _ if [".aplf", ".aplo", ".apln", ".apla", ".dyalog"]
                    .iter()
                    .any(|end| name.ends_with(end)) =>
                {
                    script += &self.script_in(&path)?
                }
                _ => {}
            }
        }
        Ok(if space == "#" {
            script
        } else {
            format!(":Namespace {}\n{script}:EndNamespace\n", space.trim_start_matches("#."))
        })
    }

    /// Defines what the folder's files do, with a namespace for each folder.
    pub(super) fn link(&mut self, space: &str, folder: &str, site: Site) -> Result<()> {
        let script = self.script_of_folder(space, folder, 0)?;
        self.state.tasks.push(Task::Give(Value::text(space)?));
        self.execute(&script, site)
    }
}

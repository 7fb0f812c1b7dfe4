//! Expressions for hovers, watches and the debug console, and what completes them.

use dapts::{
    CompletionItem, CompletionsArguments, EvaluateArguments, EvaluateArgumentsContext,
    EvaluateResponse,
};

use super::frames::frame_of;
use super::places::Places;
use super::variables::{Variables, shown};
use super::{Outcome, memory};
use crate::commands::{self, Text};
use crate::debugger::Debugger;
use crate::source::text::printable_lines;

/// The command in it, if it is one.
pub fn command(arguments: &EvaluateArguments) -> Option<&str> {
    // A watch is evaluated at every stop, so it must not move. And `: name … ;` is Forth.
    let is_typed = matches!(arguments.context, None | Some(EvaluateArgumentsContext::Repl));
    arguments
        .expression
        .trim_start()
        .strip_prefix(':')
        .filter(|rest| is_typed && !rest.starts_with(' '))
}

pub fn plain(text: Text) -> String {
    printable_lines(&match text {
        Text::Lines(lines) => lines.join("\n"),
        Text::Output(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Text::Json(json) => json,
    })
}

pub fn evaluate(
    arguments: &EvaluateArguments,
    debugger: &Debugger,
    variables: &mut Variables,
) -> Outcome<EvaluateResponse> {
    let (text, frame, view) =
        (arguments.expression.trim(), frame_of(arguments.frame_id, debugger)?, debugger.view());
    // The name of a Forth variable gives its address, which is not what a pointer on it asks.
    let is_an_address = view.cell_names().iter().any(|name| name.eq_ignore_ascii_case(text));
    let slot = is_an_address.then(|| debugger.locate(text).ok()).flatten();
    let content = slot
        .filter(|_| arguments.context == Some(EvaluateArgumentsContext::Hover))
        .and_then(|slot| view.read(slot));
    let value = content.map_or_else(|| debugger.evaluate_in(frame, text), Ok)?;
    let is_hex = arguments.format.as_ref().is_some_and(|format| format.hex == Some(true));
    let is_brief = is_hex
        || matches!(
            arguments.context,
            Some(EvaluateArgumentsContext::Watch | EvaluateArgumentsContext::Variables)
        );
    let is_a_name = debugger.locate(text).is_ok();
    let (variables_reference, indexed_variables) =
        variables.unfoldable(frame, &value, is_a_name.then_some(text));
    Ok(EvaluateResponse {
        result: if is_brief { shown(&value, is_hex) } else { printable_lines(&value.to_string()) },
        ty: view.explain(&value),
        memory_reference: slot.and_then(memory::reference),
        variables_reference,
        indexed_variables,
        ..EvaluateResponse::default()
    })
}

pub fn complete(
    arguments: &CompletionsArguments,
    debugger: &Debugger,
    places: &Places,
) -> Vec<CompletionItem> {
    let text = arguments
        .text
        .lines()
        .nth(arguments.line.map_or(0, |line| places.line(line).saturating_sub(1)))
        .unwrap_or_default();
    let typed = places.before(text, arguments.column).trim_start();
    let line = typed.strip_prefix(':').map_or_else(|| format!("print {typed}"), str::to_owned);
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '-' && !line.contains(' ');
    let start = line.trim_end_matches(is_in_word).len();
    let item = |whole: String| {
        Some(CompletionItem {
            label: whole.get(start..)?.to_owned(),
            length: Some(line[start..].encode_utf16().count() as u64),
            detail: None,
            selection_length: None,
            selection_start: None,
            sort_text: None,
            start: None,
            text: None,
            ty: None,
        })
    };
    commands::complete(debugger, &line).into_iter().filter_map(item).collect()
}

//! The IR as text, beside the source that it came from.

use std::fmt::{self, Write};

use super::{Action, Block, Call, Ir, Linear, LoopKind, Offset, Over};
use crate::brainfuck::program::{Kind, Program};

const SOURCE_COLUMNS: usize = 24;

/// Deeper code is indented no further, or the text would grow with the square of the nesting.
const MOST_INDENTS: usize = 20;

struct Page<'a> {
    program: &'a Program,
    text: String,
    depth: usize,
}

/// A cell, counted from the base pointer.
struct CellName(Offset);

pub fn optimised(program: &Program, ir: &Ir) -> String {
    let mut page = Page { program, text: String::new(), depth: 0 };
    for (index, node) in ir.nodes.iter().enumerate() {
        let (at, cell) = (node.at as usize, CellName(node.pointer));
        let end = ir.nodes.get(index + 1).map_or(at, |next| next.at as usize);
        let lines = match &node.action {
            Action::Block(block) => describe_block(block),
            Action::Repeat(repeat) => {
                let tests = repeat.zero.iter().map(|sum| format!(" if {sum} == 0"));
                let tests: String = tests
                    .chain(repeat.nonzero.iter().map(|sum| format!(" if {sum} != 0")))
                    .collect();
                let (what, tests) = match repeat.over {
                    Over::Loop => ("turns", tests),
                    Over::Rungs(rungs) => ("turns", format!(" if n <= {rungs}")),
                    Over::Cases { left, .. } => ("cases", format!(", at most {left},{tests}")),
                };
                let limits: Vec<String> = repeat.limits.iter().map(Linear::to_string).collect();
                let strides = repeat
                    .strides
                    .iter()
                    .map(|(cell, by)| format!("  {} += n * ({by})", CellName(*cell)));
                [format!("skip n = min({}) {what}{tests}", limits.join(", "))]
                    .into_iter()
                    .chain(strides)
                    .collect()
            }
            Action::Scan(scan) => {
                let (wanted, stride, each) =
                    (scan.bias.wrapping_neg(), scan.stride, scan.steps_per_turn);
                vec![format!("scan from {cell} by {stride} for {wanted}; steps: 1 + {each} a turn")]
            }
            Action::Open { kind: LoopKind::Once, .. } => vec![format!("if {cell} {{")],
            Action::Open { .. } => vec![format!("while {cell} {{")],
            Action::Close { .. } => vec!["}".to_owned()],
            Action::Move(by) => vec![format!("move {by}")],
            Action::Write => vec![format!("write {cell}")],
            Action::Read => vec![format!("read {cell}")],
            Action::Push => vec![format!("push {cell}")],
            Action::Peek => vec![format!("{cell} += top")],
            Action::Pop => vec![format!("{cell} += pop")],
            Action::CountLoaded => vec![format!("{cell} = functions loaded")],
            Action::Call(Call { arguments, callee }) => {
                let callee =
                    callee.map_or(cell.to_string(), |number| format!("{number} at {cell}"));
                let tape = arguments.map(|more| format!(" on a new tape, with {more} more"));
                vec![format!("call fn {callee}{}", tape.unwrap_or_default())]
            }
            Action::Return => vec![format!("}} return at {cell}")],
            Action::Leave if program.ops[at].kind() == Kind::Declare => {
                vec![page.function_heading(at)]
            }
            Action::Assert(_) => vec!["assert".to_owned()],
            Action::Tick | Action::Probe | Action::Case(_) | Action::Enter | Action::Leave => {
                continue;
            }
        };
        page.rows(at, end, &lines);
    }
    page.text
}

/// The operators as they were parsed, with only their runs gathered.
pub fn parsed(program: &Program) -> String {
    let mut page = Page { program, text: String::new(), depth: 0 };
    let mut at = 0;
    while let Some(&op) = program.ops.get(at) {
        let run = op.argument();
        let (line, length) = match op.kind() {
            Kind::Plus => (format!("add {run}"), run),
            Kind::Minus => (format!("add -{run}"), run),
            Kind::Right => (format!("move {run}"), run),
            Kind::Left => (format!("move -{run}"), run),
            Kind::Open => ("while {".to_owned(), 1),
            Kind::Close | Kind::Return => ("}".to_owned(), 1),
            Kind::Declare => (page.function_heading(at), 1),
            Kind::CountLoaded => ("set functions loaded".to_owned(), 1),
            Kind::CountSoFar => (format!("set {}", op.argument()), 1),
            Kind::CallOnNewTape => (format!("call on a new tape, with {} more", op.argument()), 1),
            Kind::LongRight => (format!("move {}", op.argument()), 1),
            Kind::LongLeft => (format!("move -{}", op.argument()), 1),
            Kind::FileEnd => ("end".to_owned(), 1),
            other => (format!("{other:?}").to_lowercase(), 1),
        };
        page.rows(at, at + length, &[line]);
        at += length;
    }
    page.text
}

fn describe_block(block: &Block) -> Vec<String> {
    let write = |(cell, sum): &(Offset, Linear)| {
        let mut rest = sum.clone();
        rest.terms.retain(|term| (term.cell, term.factor) != (*cell, 1));
        format!("{} {}= {rest}", CellName(*cell), if rest == *sum { "" } else { "+" })
    };
    let charges = block
        .charges
        .iter()
        .map(|charge| format!(" + {} * ({})", charge.steps_per_turn, charge.turns));
    let steps = format!("steps: {}{}", block.steps, charges.collect::<String>());
    let writes: Vec<String> = block.writes.iter().map(write).collect();
    vec![if writes.is_empty() { steps } else { format!("{}; {steps}", writes.join(", ")) }]
}

impl Page<'_> {
    fn function_heading(&self, declare: usize) -> String {
        format!("fn {} {{", self.program.function_of(declare + 1).unwrap_or_default())
    }

    /// The lines that stand for the operators from `at` up to `end`.
    fn rows(&mut self, at: usize, end: usize, lines: &[String]) {
        let program = self.program;
        let source = &program.sources[program.file_of(at)];
        let operator = |at| {
            let span = program.span_of(at);
            source.text()[span.start..span.end]
                .chars()
                .filter(move |c| span.end - span.start == 1 || "/\\!".contains(*c))
        };
        let mut code: String = (at..end).flat_map(operator).take(SOURCE_COLUMNS + 1).collect();
        if code.len() > SOURCE_COLUMNS {
            code.replace_range(SOURCE_COLUMNS - 1.., "…");
        }
        let mut place = source.position(program.offset_of(at)).to_string();
        for line in lines {
            self.depth -= usize::from(line.starts_with('}'));
            let indent = "  ".repeat(self.depth.min(MOST_INDENTS));
            let (place, code) = (std::mem::take(&mut place), std::mem::take(&mut code));
            // Writing to a string cannot fail.
            let _ = writeln!(self.text, "{place:9} {code:SOURCE_COLUMNS$} {indent}{line}");
            self.depth += usize::from(line.ends_with('{'));
        }
    }
}

impl fmt::Display for CellName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.0)
    }
}

impl fmt::Display for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.terms.iter().map(|term| match term.factor.unsigned_abs() {
            1 => (term.factor, CellName(term.cell).to_string()),
            factor => (term.factor, format!("{factor}*{}", CellName(term.cell))),
        });
        let constant = (self.constant != 0 || self.terms.is_empty())
            .then(|| (self.constant, self.constant.unsigned_abs().to_string()));
        for (index, (sign, text)) in terms.chain(constant).enumerate() {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            write!(f, "{}{text}", signs[usize::from(sign < 0)])?;
        }
        Ok(())
    }
}

//! Says what the next operator will do.

use crate::brainfuck::cell::Cell;
use crate::brainfuck::ir::{Linear, Offset, Variant, Width};
use crate::brainfuck::optimize::whole_loop;
use crate::brainfuck::program::Kind;
use crate::brainfuck::stepper::Stepper;
use crate::brainfuck::{EndOfInput, IoMode};
use crate::machine::{Label, Pending, Value};
use crate::source::text::counted;

/// A longer loop is not worked out for each frame of the screen.
const LONGEST_LOOP: usize = 20_000;

pub fn next_step<C: Cell>(
    stepper: &Stepper<C>,
    labels: &[Label],
    input: Pending,
) -> Option<String> {
    let (Stepper { program, store, options, .. }, op) = (stepper, stepper.program.ops[stepper.at]);
    let (pointer, owners) = (
        stepper.slot_under(&store.tape).index,
        [store.calls.len(), store.tape.frame].map(|frame| stepper.name_of(frame)),
    );
    let name = |offset: Offset| {
        let index = pointer + i64::from(offset);
        let labelled = owners.iter().find_map(|owner| {
            labels
                .iter()
                .filter(|label| label.owner == *owner)
                .find_map(|label| label.name_for(index))
        });
        labelled.unwrap_or_else(|| format!("cell {index}"))
    };
    let shown = |value: Value| {
        value.brief(false)
            + &value.character().map(|character| format!(" {character}")).unwrap_or_default()
    };
    let (own, value, run) = (name(0), store.cell().value().brief(false), op.argument());
    let sum = |amount: &C| {
        let mut sum = store.cell().clone();
        sum.add(amount);
        sum.value().brief(false)
    };
    let in_a_run = if run > 1 { format!(", the first of {run}") } else { String::new() };
    Some(match (op.kind(), store.stack.last()) {
        (Kind::Plus, _) => format!("+ makes {own} {}{in_a_run}", sum(&C::from_i64(1))),
        (Kind::Minus, _) => format!("- makes {own} {}{in_a_run}", sum(&C::from_i64(-1))),
        (Kind::Left, _) => format!("< goes to {}{in_a_run}", name(-1)),
        (Kind::Right, _) => format!("> goes to {}{in_a_run}", name(1)),
        (Kind::LongLeft, _) => format!("< goes to {}", name(-(run as Offset))),
        (Kind::LongRight, _) => format!("> goes to {}", name(run as Offset)),
        (Kind::Define, _) => format!("( defines procedure {value}"),
        (Kind::Return, _) if program.calls_by_table() => ") returns".to_owned(),
        (Kind::Write, _) => format!(". writes {}", shown(store.cell().value())),
        (Kind::Read, _) => match (input.bytes.first(), options.eof) {
            (Some(&byte), _) if options.io == IoMode::Bytes => {
                format!(", reads {} into {own}", shown(C::from_i64(byte.into()).value()))
            }
            (Some(_), _) => format!(", reads into {own}"),
            _ if !input.ends => ", will wait for input".to_owned(),
            (_, EndOfInput::Zero) => "end of input: stores 0".to_owned(),
            (_, EndOfInput::MinusOne) => "end of input: stores -1".to_owned(),
            (_, EndOfInput::Unchanged) => format!("end of input: leaves {own} as it is"),
        },
        (Kind::Open, _) if store.cell().is_zero() => format!("[ skips the loop: {own} is 0"),
        (Kind::Open, _) => loop_effect(stepper, name)
            .unwrap_or_else(|| format!("[ enters the loop: {own} is {value}")),
        (Kind::Close, _) if store.cell().is_zero() => format!("] leaves the loop: {own} is 0"),
        (Kind::Close, _) => format!("] goes round again: {own} is {value}"),
        (Kind::Push, _) => format!("& pushes {value} from {own}"),
        (Kind::Peek | Kind::Pop, None) => "the stack is empty, so this will fail".to_owned(),
        (Kind::Peek, Some(top)) => format!("@ adds {} to {own}", top.value().brief(false)),
        (Kind::Pop, Some(top)) => format!("^ pops {} into {own}", top.value().brief(false)),
        (Kind::Call | Kind::CallOnNewTape, _) => {
            let callee = program.function_name(Some(stepper.function_called()?));
            let arguments = (1..=run.min(8) as i64)
                .map(|offset| store.get(&store.tape, pointer + offset).value().brief(false));
            match op.kind() {
                Kind::Call if program.calls_by_table() => format!(": calls {callee}"),
                Kind::Call => format!("| calls {callee} on this tape"),
                _ => format!("/ calls {callee}({})", Vec::from_iter(arguments).join(", ")),
            }
        }
        (Kind::Return, _) if stepper.ends_own_tape() => format!("~ returns {value}"),
        (Kind::Return, _) => "~ returns".to_owned(),
        (Kind::CountLoaded, _) => {
            format!("! counts {}", counted(stepper.loaded as u64, "function"))
        }
        (Kind::CountSoFar, _) => format!("!! makes {own} {run}"),
        (Kind::Mark | Kind::Declare | Kind::FileEnd, _) => return None,
    })
}

/// Such as `b += 2 × a; a = 0`. Each right side is of the cells as they are now.
fn loop_effect<C: Cell>(stepper: &Stepper<C>, name: impl Fn(Offset) -> String) -> Option<String> {
    let (close, width) = (stepper.program.ops[stepper.at].argument(), Width(C::BITS));
    let mut writes = (close - stepper.at <= LONGEST_LOOP)
        .then(|| whole_loop(&stepper.program, &Variant::plain(width), close))??
        .writes;
    writes.sort_by_key(|&(cell, _)| (cell == 0, cell));
    let text = |sum: &Linear| {
        let terms = sum.terms.iter().map(|term| match term.factor.unsigned_abs() {
            1 => (term.factor, name(term.cell)),
            size => (term.factor, format!("{size} × {}", name(term.cell))),
        });
        let constant = (sum.constant != 0 || sum.terms.is_empty())
            .then(|| (sum.constant, sum.constant.unsigned_abs().to_string()));
        String::from_iter(
            terms
                .chain(constant)
                .map(|(factor, text)| format!(" {} {text}", if factor < 0 { '-' } else { '+' })),
        )
    };
    let equation = |(cell, sum): &(Offset, Linear)| match sum
        .clone()
        .plus(&Linear::cell(*cell), -1, width)
        .filter(|rest| sum.reads(*cell) && !rest.reads(*cell))
    {
        Some(rest) if rest.terms.len() == 1 && rest.constant == 0 => {
            format!("{} {}={}", name(*cell), &text(&rest)[1..2], &text(&rest)[2..])
        }
        Some(rest) => format!("{} +={}", name(*cell), text(&rest).trim_start_matches(" +")),
        None => format!("{} ={}", name(*cell), text(sum).trim_start_matches(" +")),
    };
    Some(format!("the loop does {}", Vec::from_iter(writes.iter().map(equation)).join("; ")))
}

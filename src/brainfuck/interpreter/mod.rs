//! Runs the IR on any cell size and tape. It does what is quick, and leaves at anything else.

mod bytecode;

pub use bytecode::{Bytecode, lower};

use super::cell::Cell;
use super::handover::view::{Scanned, View};
use super::handover::{Handover, Heat, Workspace, search};
use super::io;
use super::ir::{Action, Ir, MOST_FUEL, Offset, Over, Scan};
use bytecode::{Instruction, Multiple};

/// Most scans are over before a vector search would have begun.
const SHORT_SCAN: i64 = 16;

/// # Panics
/// Unless [`Workspace::check`] holds.
pub fn interpret<C: Cell>(
    (ir, bytecode): (&Ir, &Bytecode),
    heat: &mut Heat,
    handover: Handover,
    workspace: &mut Workspace<C>,
) -> Handover {
    workspace.check(ir, handover);
    let (size, length, open) =
        (size_of::<C>(), workspace.stepper.store.cells.len(), workspace.open.clone());
    let (tape, margin, alarm) =
        (workspace.stepper.store.cells.as_mut_ptr(), ir.margin(handover.node), workspace.alarm);
    let (lowest, span) = match ir.variant.grows {
        true => (
            tape.wrapping_add(open.start).wrapping_offset(-margin.low as isize).addr(),
            (open.len() - 1 - (margin.high - margin.low) as usize) * size,
        ),
        false => (0, usize::MAX),
    };
    let has_margin = |base: *mut C| base.addr().wrapping_sub(lowest) <= span;
    let index_of = |base: *mut C| base.addr().wrapping_sub(tape.addr()) as isize / size as isize;
    let mut base = tape.wrapping_offset(handover.base);
    let (mut fuel, mut quoted, mut register) = (handover.fuel, 0, C::default());
    let first_code = bytecode.codes.as_ptr();
    let start = bytecode.starts[handover.node] as usize;
    let is_judged = match bytecode.codes[start] {
        Instruction::Judge => true,
        Instruction::Watch { .. } => only_reads(&ir.nodes[bytecode.nodes[start] as usize].action),
        _ => false,
    };
    // Some nodes have no instruction, so the first may be that of a later moment.
    let is_judged =
        is_judged && ir.nodes[bytecode.nodes[start] as usize].at == ir.nodes[handover.node].at;
    let mut code = first_code.wrapping_add(start + usize::from(is_judged));
    let node_of = |code: *const Instruction| {
        bytecode.nodes[(code.addr() - first_code.addr()) / size_of::<Instruction>()] as usize
    };

    macro_rules! cell {
        ($offset:expr) => {{
            let place = base.wrapping_offset($offset as isize);
            debug_assert!(open.contains(&(index_of(place) as usize)));
            // SAFETY: the cell is within the routine's margin, which every move checks; or, on a
            // tape that does not grow, it is the pointer's or within the block's `Bounds`.
            unsafe { &mut *place }
        }};
    }
    macro_rules! value {
        ($multiple:expr) => {{
            let Multiple { cell, factor, plus } = $multiple;
            let mut value = cell!(cell).times(&C::from_i64(factor.into()));
            value.add(&C::from_i64(plus.into()));
            value
        }};
    }
    macro_rules! view {
        () => {
            // SAFETY: these are the store's cells, and no other reference to them is alive.
            View {
                cells: unsafe { std::slice::from_raw_parts_mut(tape, length) },
                open: open.clone(),
                base: index_of(base),
                watched: workspace.watched,
                tallies: workspace
                    .stepper
                    .tallies
                    .as_mut()
                    .map_or(&mut [][..], |tallies| &mut tallies.loops),
            }
        };
    }
    macro_rules! jump {
        ($distance:expr) => {{
            code = code.wrapping_offset($distance as isize);
            continue;
        }};
    }
    let number = |number: i32| C::from_i64(number.into());
    macro_rules! add {
        ($cell:expr, $amount:expr) => {
            cell!($cell).add(&C::from_i64($amount.into()))
        };
    }
    macro_rules! pour {
        ($cell:expr, $from:expr, $plus:expr, $left:expr) => {{
            let mut value = std::mem::replace(cell!($from), number($left));
            value.add(&C::from_i64($plus.into()));
            cell!($cell).add(&value);
        }};
    }
    macro_rules! march {
        ($run:lifetime, $tested:expr, $by:expr) => {{
            if cell!($tested).is_zero() {
                jump!(4);
            }
            // SAFETY: the loop's body follows.
            let has_ended = match *unsafe { &*code.wrapping_add(1) } {
                Instruction::Add { cell, amount } => march!($tested, $by, { add!(cell, amount) }),
                Instruction::Set { cell, value } => march!($tested, $by, { *cell!(cell) = number(value) }),
                Instruction::Pour { cell, from, plus, left } => march!($tested, $by, { pour!(cell, from, plus, left) }),
                _ => jump!(1),
            };
            if !has_ended {
                break $run node_of(code.wrapping_add(3));
            }
            jump!(4);
        }};
        ($tested:expr, $by:expr, $turn:block) => {
            loop {
                $turn;
                base = base.wrapping_offset($by as isize);
                if !has_margin(base) || cell!($tested).is_zero() {
                    break has_margin(base);
                }
            }
        };
    }
    let is_out = |fuel: i64, toll: u16| fuel - i64::from(toll) < alarm.floor();
    let price = |turns: &C, steps: u16| {
        turns.to_u64().unwrap_or_default().min(MOST_FUEL) as i64 * i64::from(steps)
    };

    let node = 'run: loop {
        // SAFETY: every jump lands on an instruction, and the last one is a `Leave`.
        match *unsafe { &*code } {
            Instruction::Add { cell, amount } => add!(cell, amount),
            Instruction::Set { cell, value } => *cell!(cell) = number(value),
            Instruction::AddAdd { cells, numbers } => {
                add!(cells[0], numbers[0]);
                add!(cells[1], numbers[1]);
            }
            Instruction::AddSet { cells, numbers } => {
                add!(cells[0], numbers[0]);
                *cell!(cells[1]) = number(numbers[1].into());
            }
            Instruction::SetSet { cells, numbers } => {
                *cell!(cells[0]) = number(numbers[0].into());
                *cell!(cells[1]) = number(numbers[1].into());
            }
            Instruction::AddFrom { cell, from } => {
                let value = value!(from);
                cell!(cell).add(&value);
            }
            Instruction::SetFrom { cell, from } => *cell!(cell) = value!(from),
            Instruction::Pour { cell, from, plus, left } => pour!(cell, from, plus, left),
            Instruction::Load { from } => register = value!(from),
            Instruction::Gather { from } => register.add(&value!(from)),
            Instruction::Store { cell } => *cell!(cell) = register.clone(),
            Instruction::Charge { turns, steps } => fuel -= price(&value!(turns), steps),
            Instruction::ChargeRegister { steps } => fuel -= price(&register, steps),
            Instruction::Quote => quoted = fuel,
            Instruction::Pay { toll } if fuel >= toll.into() => fuel -= i64::from(toll),
            Instruction::Pay { .. } => {
                fuel = quoted;
                break node_of(code);
            }
            Instruction::Evaluate => {
                let mut view = view!();
                let Some((left, next)) = evaluate(ir, node_of(code), &mut view, fuel, heat) else {
                    break node_of(code);
                };
                (fuel, base) = (left, tape.wrapping_offset(view.base));
                if !has_margin(base) {
                    break next;
                }
                code = first_code.wrapping_add(bytecode.starts[next] as usize);
                continue;
            }
            Instruction::Scan { cell, stride, then, toll, steps } => {
                let (from, mut turns) = (base, 0);
                let has_ended = 'scan: loop {
                    for _ in 0..Scan::UNROLLED {
                        if cell!(cell).is_zero() {
                            break 'scan has_margin(base);
                        }
                        (base, turns) = (base.wrapping_offset(stride as isize), turns + 1);
                    }
                    if !has_margin(base) {
                        break false;
                    }
                    if turns == i64::from(Scan::UNROLLED) {
                        heat.note_long_scan(node_of(code));
                    }
                    if turns == SHORT_SCAN && stride.abs() <= search::LONGEST_VECTOR_STRIDE as i16 {
                        let more = skip(view!(), cell, stride.into());
                        (base, turns) =
                            (base.wrapping_offset(more * stride as isize), turns + more as i64);
                        break has_margin(base) && cell!(cell).is_zero();
                    }
                };
                let cost = i64::from(toll) + turns * i64::from(steps);
                if !has_ended || cost > fuel {
                    base = from;
                    break node_of(code);
                }
                fuel -= cost;
                if then != 0 {
                    base = base.wrapping_offset(then.into());
                    if !has_margin(base) {
                        break node_of(code) + 2;
                    }
                    jump!(2);
                }
            }
            Instruction::March { cell, by } => march!('run, cell, by),
            Instruction::AddAndMarch { added, amount, cell, by } => {
                add!(added, amount);
                code = code.wrapping_add(1);
                march!('run, cell, by);
            }
            Instruction::AddAndOpen { added, amount, cell, jump } => {
                add!(added, amount);
                if cell!(cell).is_zero() {
                    jump!(jump);
                }
                jump!(2);
            }
            Instruction::Open { cell, jump, toll } => {
                fuel -= i64::from(toll);
                if cell!(cell).is_zero() {
                    jump!(jump);
                }
            }
            Instruction::Close { toll: toll @ 1.., .. } | Instruction::Tick { toll }
                if is_out(fuel, toll) =>
            {
                break node_of(code);
            }
            Instruction::Close { cell, jump, toll } => {
                fuel -= i64::from(toll);
                if !cell!(cell).is_zero() {
                    jump!(jump);
                }
            }
            Instruction::MoveAndClose { by, cell, jump, toll } => {
                base = base.wrapping_offset(by as isize);
                if !has_margin(base) || is_out(fuel, toll) {
                    break node_of(code) + 1;
                }
                fuel -= i64::from(toll);
                if !cell!(cell).is_zero() {
                    jump!(jump);
                }
                jump!(2);
            }
            Instruction::Move { by } => {
                base = base.wrapping_offset(by as isize);
                if !has_margin(base) {
                    break node_of(code) + 1;
                }
            }
            Instruction::Settle { toll } | Instruction::Tick { toll } => fuel -= i64::from(toll),
            Instruction::Write { cell } => {
                io::write(cell!(cell), workspace.stepper.options.io, workspace.console);
                if workspace.console.needs_attention(workspace.until.written) {
                    break node_of(code) + 1;
                }
            }
            Instruction::Read { cell } => {
                if io::read(cell!(cell), &workspace.stepper.options, workspace.console).is_err() {
                    break node_of(code);
                }
            }
            Instruction::Push { cell } => {
                let (stack, value) = (&mut workspace.stepper.store.stack, cell!(cell));
                if stack.len() == stack.capacity() || value.heap_bytes() > 0 {
                    break node_of(code);
                }
                stack.push(value.clone());
            }
            Instruction::Peek { cell, pops } => {
                let stack = &mut workspace.stepper.store.stack;
                let Some(top) = stack.last().filter(|top| {
                    top.heap_bytes() == 0 && stack.len() > workspace.armed.guard.floor
                }) else {
                    break node_of(code);
                };
                cell!(cell).add(top);
                stack.truncate(stack.len() - usize::from(pops));
            }
            Instruction::CountLoaded { cell } => {
                *cell!(cell) = C::from_i64(workspace.stepper.loaded as i64)
            }
            Instruction::Bounds { low, high } => {
                let is_on_tape = |cell| open.contains(&((index_of(base) + cell as isize) as usize));
                if !is_on_tape(low) || !is_on_tape(high) {
                    break node_of(code);
                }
            }
            Instruction::Expect { cell, value } => {
                if *cell!(cell) != number(value.into()) {
                    break node_of(code);
                }
            }
            Instruction::ExpectIndex { cell, index } => {
                let store = &workspace.stepper.store;
                if store.index_of(&store.tape, (index_of(base) + cell as isize) as usize)
                    != i64::from(index)
                {
                    break node_of(code);
                }
            }
            Instruction::Judge => {
                heat.has_stopped = true;
                break node_of(code);
            }
            Instruction::Watch { low, high } => {
                let place = |cell: Offset| (index_of(base) + cell as isize) as usize;
                let index = node_of(code);
                if workspace.watched.meets(place(low), place(high))
                    && view!().is_watched(ir.variant.guarded(&ir.nodes[index]).into_iter())
                {
                    heat.note_watched(index);
                    heat.has_stopped = only_reads(&ir.nodes[index].action);
                    break index;
                }
            }
            Instruction::Count { toll, .. } if toll > 0 && is_out(fuel, toll) => {
                break node_of(code);
            }
            Instruction::Count { tally, toll } => {
                view!().tallies[tally as usize] += 1;
                fuel -= i64::from(toll);
            }
            Instruction::Heat { node } => {
                if heat.visit(node as usize) {
                    break node as usize;
                }
            }
            Instruction::Leave => break node_of(code),
        }
        code = code.wrapping_add(1);
    };
    Handover { node, base: index_of(base), fuel, inside: None }
}

/// Such a node can go on over a watched cell, once its moment has been judged.
fn only_reads(action: &Action) -> bool {
    matches!(action, Action::Open { .. } | Action::Close { .. } | Action::Write | Action::Push)
}

/// The turns of a scan for zero, up to the last cell that is on the tape.
#[inline(never)]
fn skip<C: Cell>(view: View<C>, cell: Offset, stride: Offset) -> isize {
    let from = (view.base + cell as isize) as usize;
    let room = if stride < 0 { from - view.open.start } else { view.open.end - 1 - from };
    let most = room / stride.unsigned_abs() as usize;
    search::search(view.cells, from, stride as isize, &C::default(), most) as isize
}

/// Returns the fuel that is left and the next node, or `None` if it did nothing.
#[inline(never)]
fn evaluate<C: Cell>(
    ir: &Ir,
    index: usize,
    view: &mut View<C>,
    fuel: i64,
    heat: &mut Heat,
) -> Option<(i64, usize)> {
    let (node, clock) = (&ir.nodes[index], ir.variant.clock);
    let pay = |steps: u64| match clock {
        true => u64::try_from(fuel).ok()?.checked_sub(steps).map(|left| left as i64),
        false => Some(fuel),
    };
    match &node.action {
        Action::Block(block) => {
            let steps = view.steps(block)?;
            let left = match ir.variant.is_heavy(block) {
                true => pay(steps.saturating_add(node.owed.into()))?,
                false if clock => fuel - (steps - block.steps) as i64,
                false => fuel,
            };
            let results = view.results(block);
            results
                .iter()
                .all(|result| result.heap_bytes() == 0)
                .then(|| view.write(block, results))?;
            Some((left, index + 1))
        }
        Action::Repeat(repeat) => {
            let Some((turns @ 1.., steps)) = view.turns(repeat) else {
                return Some((fuel, index + 1));
            };
            let left = pay(turns.saturating_mul(steps))?;
            view.repeat(repeat, turns);
            heat.save(index, turns);
            let Over::Cases { next, .. } = repeat.over else { return Some((left, index + 1)) };
            let case = ir.cases[next as usize + turns as usize];
            view.base += (node.pointer - case.pointer) as isize;
            Some((left, case.node as usize))
        }
        Action::Scan(scan) => {
            let Scanned { turns, has_ended } = view.measure(scan, node.pointer, u64::MAX);
            if turns >= Scan::UNROLLED as u64 {
                heat.note_long_scan(index);
            }
            let left = pay(turns * scan.steps_per_turn + u64::from(ir.variant.toll(node)));
            let left = left.filter(|_| has_ended)?;
            view.scan(scan, node.pointer, turns);
            Some((left, index + 1))
        }
        _ => None,
    }
}

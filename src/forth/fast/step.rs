//! One instruction with its probes, as both fast engines take it.

use super::form::Form;
use super::station::Check;
use super::translate;
use crate::forth::parts::address::Stretch;
use crate::forth::parts::code::{Ip, Op, Usage};
use crate::forth::probing::{Probing, is_entry, prints};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Builtin;
use crate::machine::{Happening, Slot, Trigger};

#[derive(PartialEq, Eq, Hash)]
pub struct Step {
    pub op: Op,
    pub form: Form,
    pub word: Option<&'static Builtin>,
    pub before: Vec<Check>,
    /// For the moment after it has written.
    pub after: Vec<Check>,
    /// Whether it must fail before it uses memory that may be watched.
    pub screens: bool,
}

impl Step {
    /// `None` if its probes need the stepper. A suspect has been seen near watched memory, and looks more closely.
    pub fn at(vm: &Vm, ip: Ip, probing: &mut Probing, is_suspect: bool) -> Option<Self> {
        let (op, form) = (vm.dictionary.code[ip as usize].op, translate::form(vm, ip));
        let word = if let Op::Word(id) = op { vm.dictionary.builtin(id) } else { None };
        let mut step =
            Self { op, form, word, before: Vec::new(), after: Vec::new(), screens: false };
        if probing.probes.is_empty() {
            return Some(step);
        } else if step.needs_the_stepper(probing) {
            return None;
        }
        let mut probes = probes_at(vm, ip, probing);
        probes.extend(
            step.happening()
                .into_iter()
                .flat_map(|happening| probing.probes.with(Trigger::Catch(happening))),
        );
        step.before = checks(probes.into_iter().map(|probe| (probe, None)), vm, ip, probing)?;
        let (reads, writes) = form.uses_memory();
        let (reads, writes) =
            (reads && !probing.reads.is_empty(), writes && !probing.writes.is_empty());
        let watching = |watched: &[(usize, Stretch)]| {
            Vec::from_iter(watched.iter().map(|&(probe, bytes)| (probe, Some(bytes))))
        };
        match form {
            _ if !is_suspect || form == Form::Move || writes && !probing.stores.is_empty() => {
                step.screens = reads || writes
            }
            _ if reads => step.before.extend(checks(watching(&probing.reads), vm, ip, probing)?),
            Form::Store | Form::AddTo | Form::To(_) | Form::StoreByte => {
                step.after = checks(watching(&probing.writes), vm, ip + 1, probing)?
            }
            _ => step.screens = writes,
        }
        Some(step)
    }

    fn needs_the_stepper(&self, probing: &Probing) -> bool {
        match (self.op, self.form) {
            (Op::Bind { .. } | Op::ToLocal(_) | Op::ToFloatLocal(_), _) => {
                probing.stores_in(Slot::LOCALS)
            }
            (Op::Jump(flow, _), _) => flow.opens_count() && probing.stores_in(Slot::RETURN_STACK),
            (_, Form::ToReturns | Form::PairToReturns) => probing.stores_in(Slot::RETURN_STACK),
            (_, Form::Execute | Form::Catch | Form::Deferred(_)) => {
                probing.probes.has(Trigger::Catch(Happening::Call))
            }
            (_, Form::Slow) => {
                self.word.and_then(|word| word.effect).is_some_and(|effect| effect.uses_memory)
                    && probing.reads.len() + probing.writes.len() > 0
            }
            _ => false,
        }
    }

    fn happening(&self) -> Option<Happening> {
        match (self.op, self.form) {
            (_, Form::Call(_) | Form::Does(..)) => Some(Happening::Call),
            (_, Form::Exit) => Some(Happening::Return),
            (Op::Text { usage: Usage::Print, .. }, _) => Some(Happening::Output),
            _ => self.word.filter(|word| prints(word.name)).map(|_| Happening::Output),
        }
    }
}

/// Those that fire before an instruction, whatever it does.
fn probes_at(vm: &Vm, ip: Ip, probing: &Probing) -> Vec<usize> {
    let (probes, mut sites) = (&probing.probes, vm.dictionary.sites_at(ip).to_vec());
    sites.dedup();
    let at_sites = sites.iter().flat_map(|&site| probes.at(site));
    let at_entries = probes.with(Trigger::Entry).filter(|_| is_entry(vm, ip));
    at_sites.chain(&probing.polled).copied().chain(at_entries).collect()
}

fn checks(
    probes: impl IntoIterator<Item = (usize, Option<Stretch>)>,
    vm: &Vm,
    ip: Ip,
    probing: &mut Probing,
) -> Option<Vec<Check>> {
    let check = |(probe, bytes)| {
        Some(Check {
            probe,
            is_turn: probing.is_turn(probe),
            bytes,
            condition: probing.condition(probe, vm, ip)?.clone(),
        })
    };
    probes.into_iter().map(check).collect()
}

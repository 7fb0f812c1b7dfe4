//! What to say of a fault besides its cause.

use super::Vm;
use crate::forth::parts::code::{INTERPRETER, Op};
use crate::forth::parts::sites::Place;
use crate::forth::parts::throw::{IMBALANCE, RETURN_UNDERFLOW, Throw};

impl Vm {
    pub(super) fn describe_fault(&self, thrown: &Throw) -> String {
        let hint = match thrown.origin {
            Some((site, step)) => Some(match Place::of(site) {
                Place::Text(offset) => {
                    let (file, offset) = self.library.locate(offset);
                    let file = &self.library.files[file];
                    format!(
                        "first thrown at {}, where `goto {step}` goes",
                        file.describe(file.text().floor_char_boundary(offset))
                    )
                }
                _ => format!("first thrown where `goto {step}` goes"),
            }),
            None => self.return_stack_hint(thrown).map(str::to_owned),
        };
        hint.map_or_else(|| thrown.message(), |hint| format!("{}; {hint}", thrown.message()))
    }

    fn return_stack_hint(&self, thrown: &Throw) -> Option<&'static str> {
        let (ip, dictionary) = (self.registers.ip, &self.dictionary);
        let has = |names: &[&str]| {
            let code = dictionary.body_at(ip).map_or(&[][..], |body| dictionary.code_of(body));
            code.iter().any(|instruction| matches!(instruction.op, Op::Word(id) if dictionary.builtin(id).is_some_and(|word| names.contains(&word.name))))
        };
        Some(match thrown.code {
            RETURN_UNDERFLOW if ip == INTERPRETER => {
                "`>r` and `r>` belong together in one definition"
            }
            IMBALANCE if self.open_loops(ip) > 0 => {
                "each `do` loop needs an `unloop` before `exit`"
            }
            IMBALANCE if has(&[">r", "2>r", "n>r"]) => "a `>r` in this definition has no `r>`",
            IMBALANCE | RETURN_UNDERFLOW if has(&["r>", "2r>", "rdrop", "unloop"]) => {
                "this definition takes more from the return stack than it puts there"
            }
            _ => return None,
        })
    }
}

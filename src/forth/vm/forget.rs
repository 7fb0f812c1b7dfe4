//! Takes words out of the dictionary again.

use super::dictionary::{Kind, Word};
use super::{Marker, Vm};
use crate::forth::parts::address::{RETURNS, offset};
use crate::forth::parts::code::{Ip, WordId};
use crate::forth::parts::throw::{BAD_FORGET, NESTED_COMPILER, Outcome, throw, throw_with};

impl Vm {
    pub fn define_marker(&mut self) -> Outcome {
        self.refuse_in_definition()?;
        self.define_next(Kind::Marker(self.outer.markers.len() as u32))?;
        let (order, current) = (self.outer.order.clone(), self.registers.current);
        self.outer.markers.push(Marker { order, current });
        Ok(())
    }

    pub fn run_marker(&mut self, id: WordId, number: usize) -> Outcome {
        let marker = self.outer.markers.get(number).cloned();
        let marker = marker.ok_or_else(|| throw_with(BAD_FORGET, "the marker has been used"))?;
        self.forget(id)?;
        self.outer.markers.truncate(number);
        (self.outer.order, self.registers.current) = (marker.order, marker.current);
        Ok(())
    }

    pub fn forget(&mut self, first: WordId) -> Outcome {
        self.refuse_in_definition()?;
        if self.dictionary.builtin(first).is_some() {
            return Err(throw_with(BAD_FORGET, "the word is built in"));
        }
        let Word { here, code, .. } = *self.dictionary.word(first);
        let later = &self.dictionary.bodies
            [self.dictionary.bodies.partition_point(|body| body.start < code)..];
        // A definition that was open around the word has its code after it.
        if self.is_running(code) || later.iter().any(|body| body.word < first) {
            let words = &mut self.dictionary_mut().words[first.0 as usize..];
            words.iter_mut().for_each(|word| word.is_hidden = true);
        } else {
            if let Some(tally) = &mut self.tally {
                tally.retire(&self.dictionary, code);
            }
            self.dictionary_mut().truncate(first);
            (self.stale_from, self.has_forgotten) = (self.stale_from.min(code), true);
        }
        self.outer.included.retain(|(_, words)| *words <= first.0 as usize);
        (self.registers.here, self.registers.latest) = (here, None);
        Ok(())
    }

    /// Whether anything from here on is still needed.
    fn is_running(&self, code: Ip) -> bool {
        let all = code as usize..self.dictionary.code.len();
        [self.at, self.registers.ip]
            .into_iter()
            .chain(self.calls.iter().map(|call| call.caller))
            .chain(self.handlers.iter().map(|handler| handler.resume))
            .chain(self.outer.inputs.iter().map(|input| input.resume))
            .any(|ip| ip >= code)
            || self.returns.iter().any(|&address| all.contains(&offset(address, RETURNS)))
    }

    fn refuse_in_definition(&self) -> Outcome {
        if self.outer.drafts.is_empty() { Ok(()) } else { Err(throw(NESTED_COMPILER)) }
    }
}

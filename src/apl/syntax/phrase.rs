//! A parsed part of a statement, and the ways in which two are joined.

use std::rc::Rc;

use super::{Builtin, Class, Op, Site};

pub struct Phrase {
    pub class: Class,
    pub ops: Vec<Op>,
    pub sites: (Site, Site),
    /// Whether it is a run of numbers that joins a strand item by item.
    pub spreads: bool,
    /// The axis of an operator, which goes to the function that it derives.
    pub axis: Option<(Vec<Op>, Site)>,
    /// Those after an array, the rightmost first, until its strand is known.
    pub brackets: Vec<Brackets>,
}

pub struct Brackets {
    pub indexes: Vec<Op>,
    pub given: Rc<[bool]>,
    pub sites: (Site, Site),
}

impl Phrase {
    pub fn new(class: Class, ops: Vec<Op>, sites: (Site, Site)) -> Self {
        Self { class, ops, sites, spreads: false, axis: None, brackets: Vec::new() }
    }

    /// Takes in what stands to its left.
    pub fn join(&mut self, left: Self) {
        self.ops.extend(left.ops);
        self.sites.0 = left.sites.0;
    }

    pub fn is_outer_product(&self) -> bool {
        matches!(self.ops[..], [Op::Operator(Builtin::Outer)])
    }

    /// The rightmost comes first.
    pub fn side_by_side(mut items: Vec<Self>) -> Self {
        if items.len() == 1 {
            return items.swap_remove(0);
        }
        let (mut strand, mut count) = (Self::new(Class::Array, Vec::new(), items[0].sites), 0);
        for mut item in items {
            if let ([Op::Push(numbers)], true) = (&item.ops[..], item.spreads) {
                item.ops = numbers.items().rev().map(Op::Push).collect();
                count += item.ops.len() - 1;
            }
            count += 1;
            strand.join(item);
        }
        strand.ops.push(Op::Strand(count, strand.sites.0));
        strand
    }

    pub fn with_its_brackets(mut self) -> Self {
        let brackets = std::mem::take(&mut self.brackets);
        self.indexed(brackets)
    }

    pub fn indexed(self, brackets: Vec<Brackets>) -> Self {
        let last = brackets.first().map_or(self.sites.1, |brackets| brackets.sites.1);
        let (mut ops, mut lookups) = (Vec::new(), Vec::new());
        for Brackets { indexes, given, sites } in brackets {
            ops.extend(indexes);
            lookups.push(Op::Index(given, sites.0));
        }
        ops.extend(self.ops.into_iter().chain(lookups.into_iter().rev()));
        Self::new(Class::Array, ops, (self.sites.0, last))
    }

    /// With itself as the right operand.
    pub fn derived(mut self, operator: Self, left: Option<Self>, class: Class) -> Self {
        let op = Op::Derive([left.is_some(), true], operator.sites.0);
        self.join(operator);
        left.into_iter().for_each(|left| self.join(left));
        self.ops.push(op);
        Self { class, ..self }
    }

    pub fn into_function(mut self) -> Self {
        if self.class == Class::Hybrid {
            self.ops.push(Op::AsFunction(self.sites.0));
            self.class = Class::Function;
        }
        if let Some((axis, site)) = self.axis.take() {
            self.ops = axis.into_iter().chain(self.ops).chain([Op::Axis(site)]).collect();
        }
        self
    }
}

//! The built-in words in native code. Those that are not spelled out here are called.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::context;
use super::emitter::{Emitter, WORD};
use super::plan::Caution;
use super::state::{CELLS, FLOATS};
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::vm::builtin::{Builtin, Effect, Window};
use crate::machine::Role;

fn relation(name: &str) -> Option<IntCC> {
    Some(match name {
        "=" => IntCC::Equal,
        "<>" => IntCC::NotEqual,
        "<" => IntCC::SignedLessThan,
        ">" => IntCC::SignedGreaterThan,
        "<=" => IntCC::SignedLessThanOrEqual,
        ">=" => IntCC::SignedGreaterThanOrEqual,
        "u<" => IntCC::UnsignedLessThan,
        "u>" => IntCC::UnsignedGreaterThan,
        "u<=" => IntCC::UnsignedLessThanOrEqual,
        "u>=" => IntCC::UnsignedGreaterThanOrEqual,
        _ => return None,
    })
}

fn float_relation(name: &str) -> Option<FloatCC> {
    Some(match name {
        "=" => FloatCC::Equal,
        "<>" => FloatCC::NotEqual,
        "<" => FloatCC::LessThan,
        ">" => FloatCC::GreaterThan,
        "<=" => FloatCC::LessThanOrEqual,
        ">=" => FloatCC::GreaterThanOrEqual,
        _ => return None,
    })
}

impl Emitter<'_, '_> {
    fn flag(&mut self, truth: Value) -> Value {
        let flag = self.builder.ins().bmask(WORD, truth);
        self.comparisons.insert(flag, truth);
        flag
    }

    /// For a branch.
    pub fn truth(&self, flag: Value) -> Value {
        self.comparisons.get(&flag).copied().unwrap_or(flag)
    }

    /// The results of a word that only changes the stack, and has an effect.
    pub fn compute(
        &mut self,
        word: &'static Builtin,
        items: &[Value],
        caution: Caution,
    ) -> Vec<Value> {
        let (gives, mut window) =
            (word.effect.unwrap_or_default().cells.1.into(), Window::default());
        let numbers: Option<Vec<Cell>> = if word.role == Role::Stack {
            Some((0..items.len() as Cell).collect())
        } else {
            items.iter().map(|&item| self.constant(item)).collect()
        };
        if let Some((numbers, pure)) = numbers.zip(word.pure()) {
            window[..numbers.len()].copy_from_slice(&numbers);
            if (pure.change)(&mut window).is_ok() {
                return window[..gives]
                    .iter()
                    .map(|&result| {
                        if word.role == Role::Stack {
                            items[result as usize]
                        } else {
                            self.number(result)
                        }
                    })
                    .collect();
            }
        }
        if caution < Caution::Helper
            && let Some(results) = self.arithmetic(word.name, items)
        {
            return results;
        }
        items
            .iter()
            .enumerate()
            .for_each(|(index, &item)| self.set_field(Self::scratch(index), item));
        let (compute, word) = (self.pointer(context::compute as *const ()), self.pointer(word));
        let is_done = self.call(compute, &[word]);
        self.require(is_done);
        (0..gives).map(|index| self.field(Self::scratch(index))).collect()
    }

    fn sum(&mut self, a: Value, b: Value) -> Value {
        let sum = self.builder.ins().iadd(a, b);
        if self.looks_like_data(a) || self.looks_like_data(b) {
            self.in_data.insert(sum);
        }
        sum
    }

    fn compare(&mut self, relation: IntCC, a: Value, b: Value) -> Value {
        let truth = self.builder.ins().icmp(relation, a, b);
        self.flag(truth)
    }

    fn arithmetic(&mut self, name: &str, items: &[Value]) -> Option<Vec<Value>> {
        let result = match (name, items) {
            (_, &[a, b]) if let Some(relation) = relation(name) => self.compare(relation, a, b),
            (_, &[a]) if let Some(relation) = name.strip_prefix('0').and_then(relation) => {
                let zero = self.number(0);
                self.compare(relation, a, zero)
            }
            ("+", &[a, b]) => self.sum(a, b),
            ("-", &[a, b]) => self.builder.ins().isub(a, b),
            ("*", &[a, b]) => self.builder.ins().imul(a, b),
            ("and", &[a, b]) => self.builder.ins().band(a, b),
            ("or", &[a, b]) => self.builder.ins().bor(a, b),
            ("xor", &[a, b]) => self.builder.ins().bxor(a, b),
            ("min", &[a, b]) => self.builder.ins().smin(a, b),
            ("max", &[a, b]) => self.builder.ins().smax(a, b),
            ("umin", &[a, b]) => self.builder.ins().umin(a, b),
            ("umax", &[a, b]) => self.builder.ins().umax(a, b),
            ("invert", &[a]) => self.builder.ins().bnot(a),
            ("negate", &[a]) => self.builder.ins().ineg(a),
            ("abs", &[a]) => self.builder.ins().iabs(a),
            ("2*", &[a]) => self.builder.ins().iadd(a, a),
            ("2/", &[a]) => self.builder.ins().sshr_imm_s(a, 1),
            ("cells" | "floats" | "dfloats", &[a]) => self.builder.ins().ishl_imm_s(a, 3),
            ("chars", &[a]) | ("d>s", &[a, _]) => a,
            ("1+" | "char+", &[a]) => self.plus(a, 1),
            ("1-", &[a]) => self.plus(a, -1),
            ("cell+", &[a]) => self.plus(a, CELL),
            ("aligned" | "faligned", &[a]) => {
                let past = self.plus(a, CELL - 1);
                self.builder.ins().band_imm_s(past, -CELL)
            }
            ("th", &[a, b]) => {
                let bytes = self.builder.ins().ishl_imm_s(b, 3);
                self.sum(a, bytes)
            }
            ("lshift" | "rshift", &[a, by]) => {
                let shifted = if name == "lshift" {
                    self.builder.ins().ishl(a, by)
                } else {
                    self.builder.ins().ushr(a, by)
                };
                let (is_small, zero) = (self.is(by, IntCC::UnsignedLessThan, 64), self.number(0));
                self.builder.ins().select(is_small, shifted, zero)
            }
            ("within", &[a, low, high]) => {
                let [a, span] = [a, high].map(|end| self.builder.ins().isub(end, low));
                self.compare(IntCC::UnsignedLessThan, a, span)
            }
            ("*/", &[a, b, by]) => self.scale(a, b, by)[1],
            ("d0<", &[_, b]) => self.builder.ins().sshr_imm_s(b, 63),
            ("d0=", &[a, b]) => {
                let (bits, zero) = (self.builder.ins().bor(a, b), self.number(0));
                self.compare(IntCC::Equal, bits, zero)
            }
            ("d=" | "d<" | "d>", &[a, b, c, d]) => {
                let [one, other] =
                    [(a, b), (c, d)].map(|(low, high)| self.builder.ins().iconcat(low, high));
                self.compare(relation(&name[1..])?, one, other)
            }
            ("mod", &[a, by]) => self.divide(a, by)[0],
            ("/", &[a, by]) => self.divide(a, by)[1],
            _ => return self.pair(name, items).map(Vec::from),
        };
        Some(vec![result])
    }

    fn pair(&mut self, name: &str, items: &[Value]) -> Option<[Value; 2]> {
        Some(match (name, items) {
            ("/mod", &[a, by]) => self.divide(a, by),
            ("*/mod", &[a, b, by]) => self.scale(a, b, by),
            ("m+", &[a, b, n]) => {
                let sign = self.builder.ins().sshr_imm_s(n, 63);
                self.pair("d+", &[a, b, n, sign])?
            }
            ("d2*", &[a, b]) => self.pair("d+", &[a, b, a, b])?,
            ("d2/", &[a, b]) => {
                let (low, carried) =
                    (self.builder.ins().ushr_imm_s(a, 1), self.builder.ins().ishl_imm_s(b, 63));
                [self.builder.ins().bor(low, carried), self.builder.ins().sshr_imm_s(b, 1)]
            }
            ("bounds", &[address, length]) => [self.sum(address, length), address],
            ("under+", &[a, b, c]) => [self.sum(a, c), b],
            ("/string", &[address, length, n]) => {
                [self.sum(address, n), self.builder.ins().isub(length, n)]
            }
            ("s>d", &[a]) => {
                let sign = self.builder.ins().sshr_imm_s(a, 63);
                self.signs.insert(sign, a);
                [a, sign]
            }
            ("m*", &[a, b]) => [self.builder.ins().imul(a, b), self.builder.ins().smulhi(a, b)],
            ("um*", &[a, b]) => [self.builder.ins().imul(a, b), self.builder.ins().umulhi(a, b)],
            ("d+", &[a, b, c, d]) => {
                let (low, high) = (self.builder.ins().iadd(a, c), self.builder.ins().iadd(b, d));
                let carry = self.compare(IntCC::UnsignedLessThan, low, a);
                [low, self.builder.ins().isub(high, carry)]
            }
            ("d-", &[a, b, c, d]) => {
                let (high, borrow) =
                    (self.builder.ins().isub(b, d), self.compare(IntCC::UnsignedLessThan, a, c));
                [self.builder.ins().isub(a, c), self.builder.ins().iadd(high, borrow)]
            }
            _ => return None,
        })
    }

    /// For a product that fits in a cell.
    fn scale(&mut self, a: Value, b: Value, by: Value) -> [Value; 2] {
        let (low, high) = (self.builder.ins().imul(a, b), self.builder.ins().smulhi(a, b));
        let sign = self.builder.ins().sshr_imm_s(low, 63);
        let fits = self.builder.ins().icmp(IntCC::Equal, high, sign);
        self.require(fits);
        self.divide(low, by)
    }

    /// The floored remainder and quotient, for a positive divisor.
    fn divide(&mut self, number: Value, by: Value) -> [Value; 2] {
        match self.constant(by) {
            Some(by @ 1..) if by.count_ones() == 1 => {
                return [
                    self.builder.ins().band_imm_s(number, by - 1),
                    self.builder.ins().sshr_imm_s(number, Cell::from(by.ilog2())),
                ];
            }
            Some(1..) => {}
            _ => {
                let is_positive = self.is(by, IntCC::SignedGreaterThan, 0);
                self.require(is_positive);
            }
        }
        // The complement of a negative number is positive, and its quotient is the complement of the floored one.
        let sign = self.builder.ins().sshr_imm_s(number, 63);
        let positive = self.builder.ins().bxor(number, sign);
        let quotient = self.builder.ins().udiv(positive, by);
        let quotient = self.builder.ins().bxor(quotient, sign);
        let whole = self.builder.ins().imul(quotient, by);
        [self.builder.ins().isub(number, whole), quotient]
    }

    /// Any other word that has an effect.
    pub fn apply(&mut self, word: &'static Builtin, effect: Effect) {
        if effect.floats != (0, 0) && !effect.uses_memory {
            let (cells, floats) = (
                self.take_from(CELLS, effect.cells.0.into()),
                self.take_from(FLOATS, effect.floats.0.into()),
            );
            if let Some(results) = self.on_floats(word.name, &cells, &floats) {
                return self.give_to(if effect.floats.1 == 0 { CELLS } else { FLOATS }, &results);
            }
            self.give_to(CELLS, &cells);
            self.give_to(FLOATS, &floats);
        }
        self.perform(word, effect);
    }

    pub fn perform(&mut self, word: &'static Builtin, effect: Effect) {
        let changes = [effect.cells, effect.floats];
        for (stack, (takes, _)) in changes.into_iter().enumerate() {
            self.need(stack, takes.into());
        }
        let [top, float_top] = [CELLS, FLOATS].map(|stack| {
            self.hold(stack, 0);
            self.above_the_top(stack, self.state.stacks[stack].drift)
        });
        // An exit only says the same again.
        self.settle_address();
        let (perform, word) = (self.pointer(context::perform as *const ()), self.pointer(word));
        let is_done = self.call(perform, &[word, top, float_top]);
        self.require(is_done);
        for (stack, (takes, gives)) in self.state.stacks.iter_mut().zip(changes) {
            stack.drift += i64::from(gives) - i64::from(takes);
            stack.grow(i64::from(gives) - i64::from(takes));
        }
    }

    fn on_floats(&mut self, name: &str, cells: &[Value], floats: &[Value]) -> Option<Vec<Value>> {
        let result = match (name, floats) {
            ("fdup", &[a]) => return Some(vec![a, a]),
            ("fdrop", _) => return Some(vec![]),
            ("fswap", &[a, b]) => return Some(vec![b, a]),
            ("fover", &[a, b]) => return Some(vec![a, b, a]),
            ("frot", &[a, b, c]) => return Some(vec![b, c, a]),
            ("ftuck", &[a, b]) => return Some(vec![b, a, b]),
            ("fnip", &[_, b]) => b,
            ("pi", _) => self.builder.ins().f64const(std::f64::consts::PI),
            ("f+", &[a, b]) => self.builder.ins().fadd(a, b),
            ("f-", &[a, b]) => self.builder.ins().fsub(a, b),
            ("f*", &[a, b]) => self.builder.ins().fmul(a, b),
            ("f/", &[a, b]) => self.builder.ins().fdiv(a, b),
            ("f2*", &[a]) => self.builder.ins().fadd(a, a),
            ("f**2", &[a]) => self.builder.ins().fmul(a, a),
            ("f2/", &[a]) => {
                let half = self.builder.ins().f64const(0.5);
                self.builder.ins().fmul(a, half)
            }
            ("fnegate", &[a]) => self.builder.ins().fneg(a),
            ("fabs", &[a]) => self.builder.ins().fabs(a),
            ("fsqrt", &[a]) => self.builder.ins().sqrt(a),
            ("floor", &[a]) => self.builder.ins().floor(a),
            ("fround", &[a]) => self.builder.ins().nearest(a),
            ("ftrunc", &[a]) => self.builder.ins().trunc(a),
            ("fmin" | "fmax", &[a, b]) => {
                let is_less = self.builder.ins().fcmp(FloatCC::LessThan, a, b);
                if name == "fmin" {
                    self.builder.ins().select(is_less, a, b)
                } else {
                    self.builder.ins().select(is_less, b, a)
                }
            }
            ("s>f", _) => self.builder.ins().fcvt_from_sint(types::F64, cells[0]),
            ("d>f", _) => self.double_to_float(cells[0], cells[1])?,
            ("f>s", &[a]) => self.builder.ins().fcvt_to_sint_sat(WORD, a),
            ("(float>bits)", &[a]) => self.bits_of(a),
            (_, &[a, b]) => self.compare_floats(float_relation(name.strip_prefix('f')?)?, a, b),
            (_, &[a]) => {
                let (relation, zero) =
                    (float_relation(name.strip_prefix("f0")?)?, self.builder.ins().f64const(0.0));
                self.compare_floats(relation, a, zero)
            }
            _ => return None,
        };
        Some(vec![result])
    }

    /// Only for what `s>d` has just made, which is the usual way to a float.
    fn double_to_float(&mut self, low: Value, high: Value) -> Option<Value> {
        (self.signs.get(&high) == Some(&low))
            .then(|| self.builder.ins().fcvt_from_sint(types::F64, low))
    }

    fn compare_floats(&mut self, relation: FloatCC, a: Value, b: Value) -> Value {
        let truth = self.builder.ins().fcmp(relation, a, b);
        self.flag(truth)
    }

    pub fn bits_of(&mut self, float: Value) -> Value {
        self.builder.ins().bitcast(WORD, MemFlagsData::new(), float)
    }

    pub fn float_of(&mut self, bits: Value) -> Value {
        self.builder.ins().bitcast(types::F64, MemFlagsData::new(), bits)
    }
}

//! Floating point, on a stack of its own.

use std::f64::consts::PI;

use super::structures::{field, rounded};
use super::{Entry, compiler, constant, word};
use crate::forth::parts::address::{CELL, Cell, HOLD_END, aligned, flag};
use crate::forth::parts::code::Op;
use crate::forth::parts::float;
use crate::forth::parts::number::{Double, double, halves};
use crate::forth::parts::throw::{LONG_STRING, Outcome, throw};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;

/// A word that only replaces items of the float stack.
macro_rules! float {
    ($name:literal, [$($item:pat),*] => [$($result:expr),*]) => {
        word($name, |vm| {
            let [$($item),*] = vm.take_floats()?;
            vm.give_floats([$($result),*])
        })
        .with_floats((<[&str]>::len(&[$(stringify!($item)),*]), <[&str]>::len(&[$(stringify!($result)),*])))
    };
}

/// One that makes a flag of them.
macro_rules! holds {
    ($name:literal, $items:pat => $truth:expr) => {
        word($name, |vm| vm.take_floats().and_then(|$items| vm.stack.push(flag($truth))))
    };
}

const SINGLE: Cell = 4;

/// The functions are `libm`'s and not the system's, so that a recording replays anywhere.
#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    float!("fdup", [a] => [a, a]),
    float!("fdrop", [_] => []),
    float!("fswap", [a, b] => [b, a]),
    float!("fover", [a, b] => [a, b, a]),
    float!("frot", [a, b, c] => [b, c, a]),
    float!("fnip", [_, b] => [b]),
    float!("ftuck", [a, b] => [b, a, b]),
    float!("pi", [] => [PI]),
    float!("f+", [a, b] => [a + b]),
    float!("f-", [a, b] => [a - b]),
    float!("f*", [a, b] => [a * b]),
    float!("f/", [a, b] => [a / b]),
    float!("f**", [a, b] => [libm::pow(a, b)]),
    float!("fmod", [a, b] => [a - b * (a / b).floor()]),
    float!("f2*", [a] => [a * 2.0]),
    float!("f2/", [a] => [a / 2.0]),
    float!("f**2", [a] => [a * a]),
    float!("1/f", [a] => [1.0 / a]),
    float!("fnegate", [a] => [-a]),
    float!("fabs", [a] => [a.abs()]),
    float!("fmin", [a, b] => [if a < b { a } else { b }]),
    float!("fmax", [a, b] => [if a < b { b } else { a }]),
    float!("floor", [a] => [a.floor()]),
    float!("fround", [a] => [a.round_ties_even()]),
    float!("ftrunc", [a] => [a.trunc()]),
    float!("fsqrt", [a] => [a.sqrt()]),
    float!("fexp", [a] => [libm::exp(a)]),
    float!("fexpm1", [a] => [libm::expm1(a)]),
    float!("falog", [a] => [libm::pow(10.0, a)]),
    float!("fln", [a] => [libm::log(a)]),
    float!("flnp1", [a] => [libm::log1p(a)]),
    float!("flog", [a] => [libm::log10(a)]),
    float!("fsin", [a] => [libm::sin(a)]),
    float!("fcos", [a] => [libm::cos(a)]),
    float!("fsincos", [a] => [libm::sin(a), libm::cos(a)]),
    float!("ftan", [a] => [libm::tan(a)]),
    float!("fasin", [a] => [libm::asin(a)]),
    float!("facos", [a] => [libm::acos(a)]),
    float!("fatan", [a] => [libm::atan(a)]),
    float!("fatan2", [a, b] => [libm::atan2(a, b)]),
    float!("fsinh", [a] => [libm::sinh(a)]),
    float!("fcosh", [a] => [libm::cosh(a)]),
    float!("ftanh", [a] => [libm::tanh(a)]),
    float!("fasinh", [a] => [libm::asinh(a)]),
    float!("facosh", [a] => [if a < 1.0 { f64::NAN } else { libm::acosh(a) }]),
    float!("fatanh", [a] => [libm::atanh(a)]),
    holds!("f<", [a, b] => a < b),
    holds!("f>", [a, b] => a > b),
    holds!("f=", [a, b] => a == b),
    holds!("f<>", [a, b] => a != b),
    holds!("f<=", [a, b] => a <= b),
    holds!("f>=", [a, b] => a >= b),
    holds!("f0<", [a] => a < 0.0),
    holds!("f0>", [a] => a > 0.0),
    holds!("f0=", [a] => a == 0.0),
    holds!("f0<>", [a] => a != 0.0),
    holds!("f0<=", [a] => a <= 0.0),
    holds!("f0>=", [a] => a >= 0.0),
    holds!("f~", [a, b, limit] => is_near(a, b, limit)),
    holds!("f~abs", [a, b, limit] => (a - b).abs() < limit),
    holds!("f~rel", [a, b, limit] => (a - b).abs() < limit * (a.abs() + b.abs())),
    word("fdepth", |vm| vm.stack.push(vm.floats.height as Cell)),
    word("fpick", pick),
    word("s>f", |vm| vm.consume(|vm, [n]| vm.give_floats([n as f64]))),
    word("d>f", |vm| vm.consume(|vm, [low, high]| vm.give_floats([double(low, high) as f64]))),
    word("f>s", |vm| vm.take_floats().and_then(|[a]| vm.stack.push(a as Cell))),
    word("f>d", |vm| vm.take_floats().and_then(|[a]| vm.stack.give(halves(a as Double)))),
    word("(float>bits)", |vm| vm.floats.pop().and_then(|bits| vm.stack.push(bits))),
    word("f@", fetch),
    word("df@", fetch),
    word("sf@", fetch_single),
    word("f!", store),
    word("df!", store),
    word("sf!", |vm| vm.take_floats().and_then(|[a]| vm.consume(|vm, [address]| vm.write(address, &(a as f32).to_le_bytes())))),
    word("f,", |vm| vm.floats.pop().and_then(|bits| vm.comma(&bits.to_le_bytes()).map(drop))),
    constant("float", CELL),
    pure!("floats", [n] => [n.wrapping_mul(CELL)]),
    pure!("dfloats", [n] => [n.wrapping_mul(CELL)]),
    pure!("sfloats", [n] => [n.wrapping_mul(SINGLE)]),
    pure!("float+", [address] => [address.wrapping_add(CELL)]),
    pure!("dfloat+", [address] => [address.wrapping_add(CELL)]),
    pure!("sfloat+", [address] => [address.wrapping_add(SINGLE)]),
    pure!("faligned", [address] => [aligned(address)]),
    pure!("dfaligned", [address] => [aligned(address)]),
    pure!("sfaligned", [address] => [rounded(address, SINGLE)]),
    word("falign", Vm::align),
    word("dfalign", Vm::align),
    word("sfalign", |vm| vm.allot(rounded(vm.registers.here, SINGLE) - vm.registers.here)),
    word("float%", |vm| vm.stack.give([CELL, CELL])),
    word("dfloat%", |vm| vm.stack.give([CELL, CELL])),
    word("sfloat%", |vm| vm.stack.give([SINGLE, SINGLE])),
    word(">float", |vm| vm.try_apply(read)),
    word("represent", |vm| vm.try_apply(represent)),
    word("precision", |vm| vm.stack.push(vm.registers.precision.into())),
    word("set-precision", |vm| vm.stack.pop().map(|digits| vm.registers.precision = digits.clamp(1, float::MOST_DIGITS as Cell) as u16)),
    word("f.", |vm| print(vm, float::fixed)),
    word("fs.", |vm| print(vm, |number, precision| float::scientific(number, precision, 1))),
    word("fe.", |vm| print(vm, |number, precision| float::scientific(number, precision, 3))),
    word("f.rdp", |vm| in_field(vm).and_then(|text| vm.print(text))),
    word("f>str-rdp", |vm| in_field(vm).and_then(|text| hold_alone(vm, &text))),
    word("f.s", print_stack),
];

#[rustfmt::skip]
pub const DEFINING: &[Entry] = &[
    compiler("fliteral", |vm| vm.floats.pop().and_then(|bits| vm.compile(Op::Float(bits)))),
    word("fconstant", |vm| vm.floats.pop().and_then(|bits| vm.define_next(Kind::FloatConstant(bits)))),
    word("fvariable", |vm| define(vm, Kind::Created, 0)),
    word("fvalue", |vm| vm.floats.pop().and_then(|bits| define(vm, Kind::FloatValue, bits))),
    word("ffield:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, aligned(start), CELL)?]))),
    word("dffield:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, aligned(start), CELL)?]))),
    word("sffield:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, rounded(start, SINGLE), SINGLE)?]))),
];

fn define(vm: &mut Vm, kind: Kind, bits: Cell) -> Outcome {
    let body = vm.define_with_data(kind, CELL)?;
    vm.dictionary_mut().words.last_mut().into_iter().for_each(|word| word.holds_a_float = true);
    vm.store(body, bits)
}

fn is_near(a: f64, b: f64, limit: f64) -> bool {
    match limit {
        0.0 => a.to_bits() == b.to_bits(),
        ..0.0 => (a - b).abs() < -limit * (a.abs() + b.abs()),
        _ => (a - b).abs() < limit,
    }
}

fn pick(vm: &mut Vm) -> Outcome {
    let depth = vm.stack.pop()?;
    let bits = vm.floats.top(if depth < 0 { depth } else { depth.saturating_add(1) })?[0];
    vm.floats.push(bits)
}

fn fetch(vm: &mut Vm) -> Outcome {
    vm.consume(|vm, [address]| vm.fetch(address).and_then(|bits| vm.floats.push(bits)))
}

fn fetch_single(vm: &mut Vm) -> Outcome {
    let address = vm.stack.pop()?;
    let number =
        vm.bytes(address, SINGLE)?.first_chunk().map_or(0.0, |bytes| f32::from_le_bytes(*bytes));
    vm.note_use(address);
    vm.give_floats([number.into()])
}

fn store(vm: &mut Vm) -> Outcome {
    vm.consume(|vm, [address]| vm.floats.pop().and_then(|bits| vm.store(address, bits)))
}

fn read(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome<[Cell; 1]> {
    let number = float::parse(vm.bytes(address, length)?);
    number.into_iter().try_for_each(|number| vm.give_floats([number]))?;
    Ok([flag(number.is_some())])
}

fn represent(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome<[Cell; 3]> {
    let [number] = vm.take_floats()?;
    let ((digits, whole), padding) = match number.is_finite() {
        true => (float::digits(number, length as usize), b'0'),
        false => ((float::fixed(number, 1), 0), b' '),
    };
    let padded = digits.bytes().chain(std::iter::repeat(padding));
    vm.bytes_mut(address, length)?.iter_mut().zip(padded).for_each(|(byte, digit)| *byte = digit);
    Ok([whole.into(), flag(number.is_sign_negative()), flag(number.is_finite())])
}

fn print(vm: &mut Vm, format: fn(f64, usize) -> String) -> Outcome {
    let [number] = vm.take_floats()?;
    vm.print(format(number, vm.registers.precision.into()) + " ")
}

fn in_field(vm: &mut Vm) -> Outcome<String> {
    let ([number], sizes) = (vm.take_floats()?, vm.stack.take()?.map(|size| size.max(0) as usize));
    if sizes.iter().any(|&size| size > float::MOST_DIGITS) {
        return Err(throw(LONG_STRING));
    }
    Ok(float::in_field(number, sizes))
}

fn hold_alone(vm: &mut Vm, text: &str) -> Outcome {
    vm.registers.hold = HOLD_END;
    super::terminal::hold(vm, text.as_bytes())?;
    vm.stack.give([vm.registers.hold, text.len() as Cell])
}

fn print_stack(vm: &mut Vm) -> Outcome {
    let items: String =
        vm.floats.iter().map(|&bits| float::scientific(float::of(bits), 13, 1) + " ").collect();
    vm.print(format!("<{}> {items}", vm.floats.height))
}

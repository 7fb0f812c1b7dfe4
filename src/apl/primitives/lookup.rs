//! Finds equal items, within the comparison tolerance, by whichever table suits their kind.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::arithmetic::{are_equal, is_near};
use crate::apl::array::{Array, Kind, Value, memory};
use crate::apl::error::Result;
use crate::machine::long_step::spend;

/// With this few on either side, a table costs more than it saves.
const FEW: usize = 6;

/// The low bits of a number that its hash leaves out. That is more than any tolerance.
const FUZZY_BITS: u32 = 24;

pub fn matches(a: &Value, b: &Value, tolerance: f64) -> bool {
    /// `same` has the pairs found equal, since an array may be in another countless times.
    fn compare(
        a: &Value,
        b: &Value,
        tolerance: f64,
        same: &mut FxHashSet<[*const Array; 2]>,
    ) -> bool {
        spend(a.len());
        let (Some(x), Some(y)) = (a.array(), b.array()) else {
            return a.array().is_none() && b.array().is_none() && are_equal(a, b, tolerance);
        };
        match (a.kind(), b.kind()) {
            _ if x.shape != y.shape => false,
            _ if std::ptr::eq(x, y) || (a.is_nested() && !same.insert([x, y])) => true,
            _ if a.is_empty() => compare(&a.first(), &b.first(), tolerance, same),
            (Kind::Bytes, Kind::Bytes) => a.slice::<i8>() == b.slice(),
            (Kind::Chars, Kind::Chars) => a.slice::<char>() == b.slice(),
            (Kind::Bytes | Kind::Ints, Kind::Bytes | Kind::Ints) if a.len() > FEW => {
                a.slice::<i32>() == b.slice()
            }
            _ => a.items().zip(b.items()).all(|(a, b)| compare(&a, &b, tolerance, same)),
        }
    }
    compare(a, b, tolerance, &mut FxHashSet::default())
}

/// For each item of `sought`, the first equal item of `among`, or the count of those.
pub fn find_items(among: &Value, sought: &Value, tolerance: f64) -> Result<Vec<usize>> {
    let (missing, count) = (among.len(), sought.len());
    match among.kind().join(sought.kind()) {
        Kind::Bytes | Kind::Ints => {
            find_codes(&among.slice::<i32>()?, &sought.slice()?, |&code| code)
        }
        Kind::Chars => find_codes(&among.slice::<char>()?, &sought.slice()?, |&code| code as i32),
        Kind::Floats if missing.min(count) > FEW && u32::try_from(missing).is_ok() => {
            find_reals(&among.slice()?, &sought.slice()?, tolerance)
        }
        _ if missing.min(count) <= FEW => {
            let find =
                |item: Value| among.items().position(|other| matches(&other, &item, tolerance));
            memory::collect(count, sought.items().map(|item| find(item).unwrap_or(missing)))
        }
        _ => {
            let mut table: FxHashMap<u64, smallvec::SmallVec<[usize; 1]>> = FxHashMap::default();
            for (place, item) in among.items().enumerate() {
                let alike = table.entry(hash(&item, 1.0)).or_default();
                if !alike.iter().any(|&other| matches(&among.item(other), &item, 0.0)) {
                    alike.push(place);
                }
            }
            let find = |item: Value| {
                let scales: &[f64] = if item.array().is_some() {
                    &[1.0]
                } else {
                    &[1.0 - 2.0 * tolerance, 1.0 + 2.0 * tolerance]
                };
                let alike =
                    scales.iter().filter_map(|&scale| table.get(&hash(&item, scale))).flatten();
                alike.copied().filter(|&other| matches(&among.item(other), &item, tolerance)).min()
            };
            memory::collect(count, sought.items().map(|item| find(item).unwrap_or(missing)))
        }
    }
}

/// By a table of places, hashed on all but the low bits, which the tolerance blurs.
fn find_reals(among: &[f64], sought: &[f64], tolerance: f64) -> Result<Vec<usize>> {
    const BATCH: usize = 128;
    let (none, slots) = (among.len() as u32, (among.len() * 3 / 2).next_power_of_two());
    // How many representable numbers away an equal one can be.
    let reach = (tolerance * 2f64.powi(54)).ceil() as u64;
    let width = (reach * 8).next_power_of_two();
    // Round numbers are in the middle of a bucket, so only a few others must look in two.
    let bucket = |bits: u64| bits.wrapping_add(width / 2) >> width.ilog2();
    let slot = |bucket: u64| {
        let mixed = (bucket ^ bucket >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - slots.ilog2())) as usize
    };
    let mut table = memory::collect(slots, std::iter::repeat_n(none, slots))?;
    // Reads that do not wait for each other bring a batch's slots into the cache all at once.
    let warm = |table: &[u32], batch: &[f64]| {
        spend(BATCH);
        let places = batch.iter().map(|number| table[slot(bucket(number.to_bits()))].min(none - 1));
        std::hint::black_box(places.fold(0, |bits, place| bits ^ among[place as usize].to_bits()));
    };
    for (batch, first) in among.chunks(BATCH).zip((0..).step_by(BATCH)) {
        warm(&table, batch);
        for (&number, place) in batch.iter().zip(first..) {
            let mut at = slot(bucket((number + 0.0).to_bits()));
            while among.get(table[at] as usize).is_some_and(|&other| other != number) {
                at = (at + 1) & (slots - 1);
            }
            table[at] = table[at].min(place);
        }
    }
    let first_in = |bucket: u64, number: f64| {
        let places =
            (slot(bucket)..).map(|at| table[at & (slots - 1)]).take_while(|&place| place != none);
        places
            .filter(|&place| is_near(among[place as usize], number, tolerance))
            .fold(none, u32::min)
    };
    let find = |&number: &f64| {
        let bits = (number + 0.0).to_bits();
        let (low, high) = (bucket(bits.wrapping_sub(reach)), bucket(bits.wrapping_add(reach)));
        first_in(low, number).min(if low == high { none } else { first_in(high, number) }) as usize
    };
    let batches = sought.chunks(BATCH).inspect(|batch| warm(&table, batch));
    memory::collect(sought.len(), batches.flatten().map(find))
}

/// Inside an array only what is compared exactly counts, and only near the top.
fn hash(item: &Value, scale: f64) -> u64 {
    fn feed(value: &Value, levels: usize, hasher: &mut FxHasher) {
        spend(1);
        match value {
            Value::Char(character) => character.hash(hasher),
            Value::Space(reference) => reference.id.hash(hasher),
            // A round number is in the middle of its bucket, and so is anything near it.
            Value::Number(number) => (((number + 0.0).to_bits() + (1 << 31)) >> 32).hash(hasher),
            Value::Array(_) if levels > 0 => {
                value.items().for_each(|item| feed(&item, levels - 1, hasher))
            }
            _ => {}
        }
    }
    let mut hasher = FxHasher::default();
    match item {
        Value::Number(_) | Value::Complex(_) => {
            ((item.complex().unwrap_or_default().norm() * scale).to_bits() >> FUZZY_BITS)
                .hash(&mut hasher)
        }
        _ => feed(item, 3, &mut hasher),
    }
    hasher.finish()
}

/// The least code, and how far the greatest is from it, if a table of them would be small enough.
pub fn range<T>(among: &[T], sought: usize, code: impl Fn(&T) -> i32) -> Option<(i32, usize)> {
    let (low, high) = (among.iter().map(&code).min()?, among.iter().map(&code).max()?);
    Some((low, high.abs_diff(low) as usize)).filter(|(_, span)| *span <= 4 * (among.len() + sought))
}

fn find_codes<T>(among: &[T], sought: &[T], code: impl Fn(&T) -> i32 + Copy) -> Result<Vec<usize>> {
    let (missing, codes) = (among.len(), sought.iter().map(code));
    let firsts_last = among.iter().map(code).enumerate().rev();
    if missing.min(sought.len()) <= FEW {
        memory::collect(
            sought.len(),
            codes.map(|wanted| {
                among.iter().position(|item| code(item) == wanted).unwrap_or(missing)
            }),
        )
    } else if let (Some((low, span)), Ok(none)) =
        (range(among, sought.len(), code), u32::try_from(missing))
    {
        let mut table = memory::collect(span + 1, std::iter::repeat_n(none, span + 1))?;
        firsts_last.for_each(|(place, code)| table[code.abs_diff(low) as usize] = place as u32);
        memory::collect(
            sought.len(),
            codes.map(|code| {
                *table.get(code.wrapping_sub(low) as u32 as usize).unwrap_or(&none) as usize
            }),
        )
    } else {
        let entries = firsts_last.inspect(|_| spend(1)).map(|(place, code)| (code, place));
        let table: FxHashMap<i32, usize> = entries.collect();
        let places = codes.inspect(|_| spend(1)).map(|code| *table.get(&code).unwrap_or(&missing));
        memory::collect(sought.len(), places)
    }
}

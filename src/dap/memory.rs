//! Memory as bytes. A cell of a tape is its bytes from the lowest up, and a big one its lowest.

use dapts::ReadMemoryResponse;
use dashu_int::IBig;
use serde::Deserialize;

use super::Outcome;
use crate::machine::{Slot, Value, View};

const MOST_BYTES: u64 = 1 << 20;

/// The offset may be negative, which `dapts` does not allow.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Arguments {
    memory_reference: String,
    #[serde(default)]
    offset: i64,
    count: u64,
}

pub fn reference(slot: Slot) -> Option<String> {
    slot.is_a_cell().then(|| format!("{}:{}", slot.memory, slot.index))
}

pub fn read(arguments: &Arguments, view: &dyn View) -> Outcome<ReadMemoryResponse> {
    let parse = |(memory, index): (&str, &str)| {
        Some(Slot { memory: memory.parse().ok()?, index: index.parse().ok()? })
    };
    let slot = arguments
        .memory_reference
        .split_once(':')
        .and_then(parse)
        .filter(|slot| slot.is_a_cell() && view.memory(0).is_some());
    let (Some(slot), Some(Value::Number { bits, .. })) = (
        slot,
        slot.and_then(|slot| {
            view.read(if view.areas().is_empty() {
                slot
            } else {
                Slot { memory: Slot::BYTES, ..slot }
            })
        }),
    ) else {
        return Err("there is no such memory now".into());
    };
    let (areas, count) = (view.areas(), arguments.count.min(MOST_BYTES));
    let (memory, size) = if areas.is_empty() {
        (slot.memory, i64::from(bits.unwrap_or(8) / 8))
    } else {
        (Slot::BYTES, 1)
    };
    let start = slot.index.saturating_mul(size).saturating_add(arguments.offset);
    let byte = |address: i64| {
        (areas.is_empty() || areas.iter().any(|area| area.contains(&address))).then_some(())?;
        let Value::Number { number, .. } =
            view.read(Slot { memory, index: address.div_euclid(size) })?
        else {
            return None;
        };
        u8::try_from(number >> (8 * address.rem_euclid(size) as usize) & IBig::from(u8::MAX)).ok()
    };
    let bytes: Vec<u8> = (start..start.saturating_add(count as i64)).map_while(byte).collect();
    Ok(ReadMemoryResponse {
        address: start.to_string(),
        unreadable_bytes: Some(count - bytes.len() as u64).filter(|&bytes| bytes > 0),
        data: Some(data_encoding::BASE64.encode(&bytes)),
    })
}

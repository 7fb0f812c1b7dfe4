//! `⎕DT`

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike};

use super::Arguments;
use crate::apl::array::Value;
use crate::apl::error::{self, Result};

const DAY: f64 = 86_400_000.0;

/// The milliseconds in a unit of this code, and the units up to the start of 1970.
fn scale(code: i64) -> Result<(f64, f64)> {
    match code {
        1 => Ok((DAY, 25_568.0)),
        12 => Ok((1.0, 0.0)),
        20 => Ok((1000.0, 0.0)),
        50 => Ok((DAY, 2_440_587.5)),
        _ => Err(error::nonce(format!("retape does not have the date code {code}"))),
    }
}

fn milliseconds(stamp: &[i64]) -> Option<f64> {
    let part = |at: usize| u32::try_from(stamp.get(at).copied().unwrap_or((at < 3).into())).ok();
    let date = NaiveDate::from_ymd_opt(part(0)?.try_into().ok()?, part(1)?, part(2)?)?;
    let time = date.and_hms_milli_opt(part(3)?, part(4)?, part(5)?, part(6)?)?;
    Some(time.and_utc().timestamp_millis() as f64)
}

/// As `⎕TS` has it, from the milliseconds since 1970.
pub fn time_stamp(milliseconds: i64) -> Result<Value> {
    let time: NaiveDateTime =
        DateTime::from_timestamp_millis(milliseconds).ok_or_else(invalid)?.naive_utc();
    let parts = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
        time.nanosecond() / 1_000_000,
    ];
    Value::vector([time.year()].into_iter().chain(parts.map(|part| part as i32)).collect())
}

fn invalid() -> error::Error {
    error::domain("that is not a date")
}

pub fn convert(left: &mut Value, of: Arguments) -> Result<Value> {
    let (from, to) = match left.integer_list()?[..] {
        [to] => (1, to),
        [from, to] => (from, to),
        _ => return Err(error::length("give the code to convert to, or those from and to")),
    };
    of.right.map(|date| {
        let time = match date.array() {
            Some(_) => milliseconds(&date.integer_list()?),
            None => Some((date.real()? - scale(from)?.1) * scale(from)?.0),
        };
        match to {
            0 => Ok(time.is_some().into()),
            -1 => time_stamp(time.ok_or_else(invalid)?.round() as i64),
            _ if let Some(time) = time.filter(|time| time.is_finite()) => {
                Ok((time / scale(to)?.0 + scale(to)?.1).into())
            }
            _ => Err(invalid()),
        }
    })
}

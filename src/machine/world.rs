//! The one way from a program to files and clocks, and the log of what they have answered.
//!
//! An effect happens when the run first gets to it at the user's wish. After that the log answers.

use std::time::{Duration, Instant};

use data_encoding::BASE64;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::disk::Disk;
use super::request::Request;
use crate::source::text::Size;

/// A delay looks at the keyboard this often.
const NAP: Duration = Duration::from_millis(5);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Effect {
    step: u64,
    /// For a row of writes, the steps from the first to the last.
    #[serde(default, skip_serializing_if = "is_zero")]
    lasts: u64,
    request: Request,
    answer: Result<Bytes, String>,
}

#[derive(Clone, Debug)]
struct Bytes(Vec<u8>);

/// What a program may do.
#[derive(Clone, Copy)]
pub struct Rights {
    pub files: bool,
    /// The most that the log may hold.
    pub memory: Size,
}

#[derive(Debug)]
pub struct World {
    /// In the order of their steps.
    log: Vec<Effect>,
    disk: Disk,
    bytes: u64,
    /// Whether the run is at the user's wish. If not, it stops before any new effect.
    pub is_open: bool,
    /// A recording's steps have only its log.
    sealed_before: u64,
    /// Whether effects were forgotten, and so may happen a second time.
    has_forgotten: bool,
    is_repeating: bool,
    began: Instant,
    sleeper: Option<(u64, Instant)>,
}

impl Default for World {
    fn default() -> Self {
        Self {
            log: Vec::new(),
            disk: Disk::default(),
            bytes: 0,
            is_open: false,
            sealed_before: 0,
            has_forgotten: false,
            is_repeating: false,
            began: Instant::now(),
            sleeper: None,
        }
    }
}

fn is_zero(steps: &u64) -> bool {
    *steps == 0
}

impl Effect {
    fn bytes(&self) -> u64 {
        (size_of::<Self>() + self.answer.as_ref().map_or(0, |bytes| bytes.0.len())) as u64
    }
}

impl World {
    fn at(&self, step: u64) -> impl Iterator<Item = &Effect> {
        let first =
            self.log.partition_point(|effect| effect.step.saturating_add(effect.lasts) < step);
        self.log[first..].iter().take_while(move |effect| effect.step <= step)
    }

    /// If not, the machine stops as if for input.
    pub fn can_answer(&self, step: u64) -> bool {
        self.is_open || step < self.sealed_before || self.at(step).next().is_some()
    }

    /// Waits a little. Returns whether the delay at this step is over, so that it can be asked for.
    pub fn has_slept(&mut self, step: u64, milliseconds: u64) -> bool {
        if step < self.sealed_before || self.at(step).next().is_some() {
            return true;
        }
        let since = self
            .sleeper
            .filter(|sleeper| sleeper.0 == step)
            .map_or_else(Instant::now, |sleeper| sleeper.1);
        let left = Duration::from_millis(milliseconds).saturating_sub(since.elapsed());
        std::thread::sleep(left.min(NAP));
        self.sleeper = (left > NAP).then_some((step, since));
        left <= NAP
    }

    /// `content` is what is to be written.
    pub fn ask(
        &mut self,
        step: u64,
        request: Request,
        content: &[u8],
        rights: Rights,
    ) -> Result<Vec<u8>, String> {
        if let Some(answer) = self.recall(step, &request) {
            return answer;
        }
        let answer = self.carry_out(&request, content, rights);
        self.note(step, request, &answer);
        answer
    }

    /// Writes within a file, at most once in a step. A row of these takes one entry of the log.
    pub fn put(
        &mut self,
        step: u64,
        (name, offset): (&str, u64),
        content: &[u8],
    ) -> Result<(), String> {
        if let Some(answer) = self.recall(step, &Request::Put) {
            return answer.map(drop);
        }
        let answer = self.disk.put(name, offset, content);
        match self.log.last_mut() {
            Some(Effect { step: first, lasts, request: Request::Put, answer: Ok(_) })
                if answer.is_ok() && *first < step =>
            {
                *lasts = step - *first
            }
            _ => self.note(step, Request::Put, &answer.clone().map(|()| Vec::new())),
        }
        answer
    }

    /// For a machine that has put something, before it pauses.
    pub fn flush(&mut self) {
        self.disk.flush();
    }

    /// `None` if it is to happen now.
    fn recall(&mut self, step: u64, request: &Request) -> Option<Result<Vec<u8>, String>> {
        if let Some(effect) = self.at(step).find(|effect| effect.request == *request) {
            return Some(effect.answer.clone().map(|bytes| bytes.0));
        } else if step < self.sealed_before || !self.is_open {
            return Some(Err("the recording does not have that".into()));
        }
        self.is_repeating |= std::mem::take(&mut self.has_forgotten);
        None
    }

    fn note(&mut self, step: u64, request: Request, answer: &Result<Vec<u8>, String>) {
        let effect = Effect { step, lasts: 0, request, answer: answer.clone().map(Bytes) };
        self.bytes += effect.bytes();
        self.log.insert(self.log.partition_point(|effect| effect.step <= step), effect);
    }

    fn carry_out(
        &mut self,
        request: &Request,
        content: &[u8],
        rights: Rights,
    ) -> Result<Vec<u8>, String> {
        let number = |number: i64| Ok(number.to_string().into_bytes());
        let Some(room) = rights.memory.0.checked_sub(self.bytes) else {
            return Err(format!(
                "the log of files and clocks is over {} (--max-memory)",
                rights.memory
            ));
        };
        match request {
            Request::Time => {
                number(chrono::Local::now().naive_local().and_utc().timestamp_millis())
            }
            Request::Clock => number(chrono::Utc::now().timestamp_micros()),
            Request::Uptime => number(self.began.elapsed().as_millis() as i64),
            Request::Sleep { .. } => Ok(Vec::new()),
            _ if !rights.files => Err("files are refused (--no-files)".into()),
            _ => self.disk.carry_out(request, content, room),
        }
    }

    pub fn log(&self) -> &[Effect] {
        &self.log
    }

    /// The steps before `end` will touch nothing, whatever the log lacks.
    pub fn take_up(&mut self, mut log: Vec<Effect>, end: u64) {
        log.sort_by_key(|effect| effect.step);
        (self.bytes, self.log, self.sealed_before) =
            (log.iter().map(Effect::bytes).sum(), log, end);
    }

    pub fn forget_from(&mut self, step: u64) {
        let forgotten = self.log.split_off(self.log.partition_point(|effect| effect.step < step));
        self.bytes -= forgotten.iter().map(Effect::bytes).sum::<u64>();
        self.has_forgotten |= !forgotten.is_empty();
        if let Some(last) = self.log.last_mut().filter(|last| last.lasts >= step - last.step) {
            (last.lasts, self.has_forgotten) = (step - 1 - last.step, true);
        }
        self.sealed_before = self.sealed_before.min(step);
    }

    /// For a run that will never look back.
    pub(super) fn forget_past(&mut self) {
        (self.log, self.bytes) = (Vec::new(), 0);
    }

    /// Once, after effects have begun to happen anew.
    pub fn take_repeat(&mut self) -> bool {
        std::mem::take(&mut self.is_repeating)
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BASE64
            .decode(String::deserialize(deserializer)?.as_bytes())
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}

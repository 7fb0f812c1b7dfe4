//! The handlers of instructions that have probes.

use super::engine::{Engine, Frames, Handler, Work, handle};
use super::form::Form;
use super::parts::{Lane, Space};
use super::station::{self, Station};
use crate::forth::parts::address::{CELL, Cell, Stretch};
use crate::forth::probing::Sight;

/// An engine without its probes, which are being changed meanwhile.
struct View<'v, 'e, 'a> {
    stack: &'v Lane<'e, Cell>,
    returns: &'v Lane<'e, Cell>,
    frames: &'v Frames<'a>,
    space: &'v Space<'a>,
}

macro_rules! view {
    ($engine:ident) => {
        View {
            stack: &$engine.stack,
            returns: &$engine.returns,
            frames: $engine.frames,
            space: $engine.space,
        }
    };
}

/// One plain probe, which is the usual case.
struct Single<const IS_SIMPLE: bool>;

struct Before;

/// Does the store itself, and takes it back if the moment after it needs the stepper.
struct Storing;

pub fn handler(station: &Station<Handler>) -> Handler {
    match &station.before[..] {
        [] => station.then,
        [check] if check.is_plain() && check.condition.is_simple() => handle::<Single<true>>,
        [check] if check.is_plain() => handle::<Single<false>>,
        _ => handle::<Before>,
    }
}

/// For a form that writes what may be watched.
pub const STORING: Handler = handle::<Storing>;

impl<'a> Engine<'_, 'a> {
    #[inline(always)]
    fn station(&self) -> Option<&'a Station<Handler>> {
        self.posts.stations.get(self.ip() as usize)?.as_deref()
    }

    #[inline(always)]
    fn moment(&self) -> (u64, usize) {
        (self.posts.last_step - self.ahead.len() as u64, self.frames.calls.height as usize)
    }

    #[inline(always)]
    fn store_watched<const N: usize>(
        &mut self,
        address: Cell,
        new: [u8; N],
        drops: u32,
    ) -> Option<()> {
        let (station, (step, depth)) = (self.station()?, self.moment());
        let old = std::mem::replace(self.space.at(address)?, new);
        let has_changed = |watched: Stretch| {
            let byte = |at: usize| Stretch::new(address + at as Cell, 1);
            let is_within = watched.start <= address && address + N as Cell <= watched.end;
            is_within
                || watched.meets(Stretch::new(address, N as Cell))
                    && (0..N).any(|at| old[at] != new[at] && watched.meets(byte(at)))
        };
        self.stack.height -= drops;
        let moment = (step + 1, depth);
        if old != new
            && self.posts.writes.may_meet(Some(Stretch::new(address, N as Cell)))
            && station::pass(&station.after, has_changed, &view!(self), self.posts.gauges, moment)
                .is_none()
        {
            *self.space.at(address)? = old;
            return None;
        }
        self.space.last_address = address;
        self.pass()
    }
}

impl<const IS_SIMPLE: bool> Work for Single<IS_SIMPLE> {
    #[inline(always)]
    fn work(engine: &mut Engine, _: &Form) -> Option<()> {
        let check = engine
            .station()?
            .before
            .first()
            .filter(|check| check.condition.depth <= engine.stack.height)?;
        let (step, depth) = engine.moment();
        (!check.condition.holds::<IS_SIMPLE>(&view!(engine))?
            || engine.posts.gauges.get_mut(check.probe)?.pass(step, depth))
        .then_some(())
    }

    #[inline(always)]
    fn then(engine: &Engine) -> Handler {
        Before::then(engine)
    }
}

impl Work for Before {
    #[inline(always)]
    fn work(engine: &mut Engine, form: &Form) -> Option<()> {
        let (station, moment, read) =
            (engine.station()?, engine.moment(), form.reads(&engine.stack));
        let read = read.filter(|_| engine.posts.reads.may_meet(read));
        let is_read = |watched: Stretch| read.is_some_and(|read| read.meets(watched));
        station::pass(&station.before, is_read, &view!(engine), engine.posts.gauges, moment)
    }

    #[inline(always)]
    fn then(engine: &Engine) -> Handler {
        engine.station().map_or(engine.ahead[0].handler, |station| station.then)
    }
}

impl Work for Storing {
    #[inline(always)]
    fn work(engine: &mut Engine, form: &Form) -> Option<()> {
        let top = engine.stack.item(0)?;
        let sum = |address, more: Cell| {
            Some(
                Cell::from_le_bytes(engine.space.peek::<{ CELL as usize }>(address)?)
                    .wrapping_add(more),
            )
        };
        let (address, value, drops) = match *form {
            Form::Store => (top, engine.stack.item(1)?, 2),
            Form::AddTo => (top, sum(top, engine.stack.item(1)?)?, 2),
            Form::To(at) => (at, top, 1),
            Form::StoreByte => return engine.store_watched(top, [engine.stack.item(1)? as u8], 2),
            _ => return None,
        };
        engine.store_watched(address, value.to_le_bytes(), drops)
    }
}

impl Sight for View<'_, '_, '_> {
    #[inline(always)]
    fn depth(&self) -> u32 {
        self.stack.height + self.frames.stack_floor
    }

    #[inline(always)]
    fn item(&self, depth: u32) -> Option<Cell> {
        self.stack.item(depth)
    }

    #[inline(always)]
    fn index(&self, depth: u32) -> Option<Cell> {
        self.returns.item(depth)
    }

    #[inline(always)]
    fn local(&self, slot: u16) -> Option<Cell> {
        self.frames.locals.get(self.frames.locals_base + u32::from(slot))
    }

    #[inline(always)]
    fn bytes_at<const N: usize>(&self, address: Cell) -> Option<[u8; N]> {
        self.space.peek(address)
    }
}

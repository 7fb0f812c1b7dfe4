//! Translates scans: a few cells one by one, and then vectors if the stride is short.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::emitter::{Emitter, WORD, flags};
use crate::brainfuck::ir::{Offset, Scan, Width};

const VECTOR_BYTES: i32 = 16;
const VECTORS_PER_TURN: i32 = 2;

/// With a longer stride, in bytes, a vector holds too few of the cells.
const LONGEST_VECTOR_STRIDE: i32 = 8;

/// A scan of fewer turns is quicker without vectors, whose loads wait for recent stores.
const SHORT_SCAN: i32 = 4 * Scan::UNROLLED;

struct Search {
    node: usize,
    pointer: Offset,
    /// The cell furthest ahead that the last turn reaches.
    lead: Offset,
    stride: Offset,
    wanted: i64,
    found: Block,
    /// Stops before the scan. Without one, what was passed over need not be scanned again.
    exit: Option<Block>,
}

impl Emitter<'_, '_> {
    /// Most scans of compiled programs are branches in disguise, and get only the code for that.
    pub fn scan(&mut self, index: usize, scan: &Scan, may_be_long: bool) {
        let node = &self.ir.nodes[index];
        let lead = if scan.stride < 0 { scan.reach.low } else { scan.reach.high } - scan.stride;
        self.require(scan.reach.behind(node.pointer, scan.stride), index);
        self.sure = self.sure.behind(node.pointer, scan.stride);
        let (start, found, again) =
            (self.var(self.base), self.builder.create_block(), self.builder.create_block());
        let exit = (self.ir.variant.clock || scan.bias != 0 || !self.ir.variant.grows)
            .then(|| self.exit(index));
        let wanted = scan.bias.wrapping_neg();
        let search = Search {
            node: index,
            pointer: node.pointer,
            lead,
            stride: scan.stride,
            wanted,
            found,
            exit,
        };
        let first = self.cell(node.pointer);
        let past = self.builder.create_block();
        self.found_unless(
            first,
            if self.ir.variant.clock || scan.bias != 0 { found } else { past },
        );
        if !may_be_long {
            self.a_few(&search, again);
        } else if self.bytes(scan.stride).abs() <= LONGEST_VECTOR_STRIDE {
            let base = self.var(self.base);
            let (far, near) = (
                self.plus(base, self.bytes(SHORT_SCAN * scan.stride).into()),
                self.builder.create_block(),
            );
            self.jump(near);
            self.builder.switch_to_block(near);
            let next = self.builder.create_block();
            self.one_by_one(&search, next);
            self.builder.switch_to_block(next);
            let base = self.var(self.base);
            self.jump_when((base, IntCC::NotEqual, far), near);
            self.by_vectors(&search, again);
        } else {
            self.jump(again);
            self.builder.switch_to_block(again);
            self.one_by_one(&search, again);
        }
        self.builder.switch_to_block(found);
        self.go_round(&search, past);
        self.builder.switch_to_block(past);
        self.recent = vec![(node.pointer, self.constant(0))];
        let Some(exit) = exit else { return };
        if self.ir.variant.clock {
            let end = self.var(self.base);
            let distance = self.ins().isub(end, start);
            let steps = self.exact_ratio(
                distance,
                scan.steps_per_turn as i64,
                self.bytes(scan.stride).into(),
            );
            let steps = self.plus(steps, self.ir.variant.toll(node).into());
            self.pay(steps, exit);
            if scan.tally.is_some() {
                let turns = self.exact_ratio(distance, 1, self.bytes(scan.stride).into());
                self.count(scan.tally, Some(turns));
            }
        }
        if scan.bias != 0 {
            let (bias, zero, offset) =
                (self.constant(scan.bias), self.constant(0), self.bytes(node.pointer));
            let restored = self.ins().isub(first, bias);
            self.ins().store(flags(), restored, start, offset);
            self.store(node.pointer, zero);
        }
    }

    fn found_unless(&mut self, differs: Value, found: Block) {
        let next = self.builder.create_block();
        self.ins().brif(differs, next, &[], found, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    fn check_margin(&mut self, search: &Search) {
        let next = self.builder.create_block();
        self.go_round(search, next);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    /// Stops before the scan if it turns out to be long, for the interpreter to take note.
    fn a_few(&mut self, search: &Search, again: Block) {
        let (start, exit) =
            (self.var(self.base), search.exit.unwrap_or_else(|| self.exit(search.node)));
        let far = self.plus(start, self.bytes(Scan::UNROLLED * search.stride).into());
        self.jump(again);
        self.builder.switch_to_block(again);
        let base = self.add_to(self.base, self.bytes(search.stride).into());
        let cell = self.load(base, search.pointer);
        let differs = self.ins().icmp_imm_s(IntCC::NotEqual, cell, search.wanted);
        self.found_unless(differs, search.found);
        let is_far = self.ins().icmp(IntCC::Equal, base, far);
        self.ins().brif(is_far, exit, &[], again, &[]);
    }

    /// Tests the cells after the one at the base. The last test is what goes on, since Cranelift
    /// puts a block that only checks the margin and jumps back far out of line.
    fn one_by_one(&mut self, search: &Search, next: Block) {
        for left in (0..Scan::UNROLLED).rev() {
            let base = self.add_to(self.base, self.bytes(search.stride).into());
            let cell = self.load(base, search.pointer);
            let differs = self.ins().icmp_imm_s(IntCC::NotEqual, cell, search.wanted);
            if left > 0 {
                self.found_unless(differs, search.found);
            } else {
                self.check_margin(search);
                self.ins().brif(differs, next, &[], search.found, &[]);
            }
        }
    }

    fn go_round(&mut self, search: &Search, again: Block) {
        let (base, exit) =
            (self.var(self.base), search.exit.unwrap_or_else(|| self.exit(search.node)));
        let is_past = self.is_off_the_tape(base, search.lead, search.stride);
        self.ins().brif(is_past, exit, &[], again, &[]);
    }

    fn by_vectors(&mut self, search: &Search, again: Block) {
        let (size, backwards) = (self.bytes(1), search.stride < 0);
        let (lanes, stride) = (VECTOR_BYTES / size, search.stride.abs());
        let (vector_type, cells) =
            (self.cell_type.by(lanes as u32).unwrap_or(types::I8X16), lanes * VECTORS_PER_TURN);
        let first = search.pointer + search.stride - if backwards { cells - 1 } else { 0 };
        let wanted = self.constant(search.wanted);
        let wanted = self.ins().splat(vector_type, wanted);
        self.jump(again);
        self.builder.switch_to_block(again);
        let (base, mut matches) = (self.var(self.base), None);
        for vector in 0..VECTORS_PER_TURN {
            let offset = self.bytes(first + vector * lanes);
            let loaded = self.ins().load(vector_type, flags(), base, offset);
            let equal = self.ins().icmp(IntCC::Equal, loaded, wanted);
            let bits = self.ins().vhigh_bits(WORD, equal);
            let bits = self.times(bits, 1 << (vector * lanes));
            matches = Some(matches.map_or(bits, |earlier| self.ins().bor(earlier, bits)));
        }
        let lane = |cell| if backwards { cells - 1 - cell } else { cell };
        let on_the_way =
            (0..cells).step_by(stride as usize).fold(0i64, |mask, cell| mask | 1 << lane(cell));
        let matches = matches.unwrap_or(base);
        let matches = self.ins().band_imm_u(matches, on_the_way);
        let (hit, miss) = (self.builder.create_block(), self.builder.create_block());
        self.ins().brif(matches, hit, &[], miss, &[]);

        self.builder.switch_to_block(hit);
        let cells_away = if backwards {
            let zeros = self.ins().clz(matches);
            self.plus(zeros, (cells - 64).into())
        } else {
            self.ins().ctz(matches)
        };
        let distance = self.times(cells_away, size.into());
        let end = if backwards {
            self.ins().isub(base, distance)
        } else {
            self.ins().iadd(base, distance)
        };
        self.builder.def_var(self.base, end);
        self.add_to(self.base, self.bytes(search.stride).into());
        self.jump(search.found);

        self.builder.switch_to_block(miss);
        let turns = (cells + stride - 1) / stride;
        self.add_to(self.base, self.bytes(turns * search.stride).into());
        self.go_round(search, again);
    }

    /// `value × factor ÷ divisor`, where the divisor goes into the value exactly.
    fn exact_ratio(&mut self, value: Value, factor: i64, divisor: i64) -> Value {
        let twos = divisor.trailing_zeros();
        let halved = if twos == 0 { value } else { self.ins().sshr_imm_s(value, i64::from(twos)) };
        let inverse = Width(Some(64)).turns_per_unit(-(divisor >> twos)).unwrap_or_default();
        self.times(halved, inverse.wrapping_mul(factor))
    }
}

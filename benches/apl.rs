//! Times APL beside NumPy, CPython and CBQN, and the debugger's `continue` beside a plain run.
//!
//! `cargo bench --bench apl -- [NAME...]`. It needs `python3` with NumPy, and `BQN` on the path
//! for the cases whose names start with `bqn`. Each side makes its data,
//! then does the work once for each line that it is sent, so only the work is timed.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use wait4::Wait4;

const RETAPE: &str = env!("CARGO_BIN_EXE_retape");
const RUNS: usize = 7;

/// Each part is in APL and in the peer's language. The work sets `r`, and the check is a whole number.
struct Case {
    name: &'static str,
    setup: [&'static str; 2],
    work: [&'static str; 2],
    check: [&'static str; 2],
}

/// `scatter` gives so many numbers below 1,000,003, in no order, and the same in both languages.
const PRELUDE: [&str; 2] = [
    "⎕IO←0 ⋄ ⎕PP←17 ⋄ scatter←{⌊1000003|⍺+7919×(⍳⍵)×1+1009|⍳⍵}",
    "import numpy as np\ndef scatter(a, n): i = np.arange(n); return (a + 7919 * i * (1 + i % 1009)) % 1000003",
];
const FLOATS: [&str; 2] = [
    "x←(1 scatter 1e7)÷1024 ⋄ y←⌽x ⋄ z←7⌽x ⋄ m←y<500",
    "x = scatter(1, 10**7) / 1024; y = x[::-1].copy(); z = np.roll(x, -7); m = y < 500",
];
const WHOLES: [&str; 2] = [
    "x←1 scatter 1e7 ⋄ y←⌽x ⋄ z←1000|7⌽x ⋄ m←y<500000",
    "x = scatter(1, 10**7); y = x[::-1].copy(); z = np.roll(x, -7) % 1000; m = y < 500000",
];
const ENDS: [&str; 2] = ["⌊(⊃r)+⊃⌽,r", "int(np.ravel(r)[0] + np.ravel(r)[-1])"];
const TOTAL: [&str; 2] = ["+/,r", "int(np.sum(r))"];

#[rustfmt::skip]
const CASES: &[Case] = &[
    Case { name: "sum", setup: FLOATS, work: ["+/x", "x.sum()"], check: ENDS },
    Case { name: "arithmetic", setup: FLOATS, work: ["x+y×z", "x + y * z"], check: ENDS },
    Case { name: "compress", setup: FLOATS, work: ["m/x", "x[m]"], check: ENDS },
    Case { name: "scan", setup: FLOATS, work: ["+\\x", "x.cumsum()"], check: ENDS },
    Case { name: "grade", setup: FLOATS, work: ["⍋x", "x.argsort(kind='stable')"], check: ENDS },
    Case { name: "member", setup: WHOLES, work: ["x∊z", "np.isin(x, z)"], check: TOTAL },
    Case { name: "outer", setup: ["x←(1 scatter 3000)÷1024", "x = scatter(1, 3000) / 1024"], work: ["x∘.×x", "np.outer(x, x)"], check: ENDS },
    Case {
        name: "life",
        setup: [
            "x←512 512⍴1=3|1 scatter 512×512 ⋄ life←{n←⊃+/,¯1 0 1∘.⊖¯1 0 1⌽¨⊂⍵ ⋄ (n=3)∨⍵∧n=4}",
            "x = (scatter(1, 512 * 512) % 3 == 1).astype(np.int8).reshape(512, 512)\n\
             def life(b, turns):\n \
              for _ in range(turns):\n  \
               n = sum(np.roll(row, i, 0) for row in [np.roll(b, j, 1) for j in (-1, 0, 1)] for i in (-1, 0, 1))\n  \
               b = (n == 3) | b & (n == 4)\n \
              return b",
        ],
        work: ["life⍣100⊢x", "life(x, 100)"],
        check: TOTAL,
    },
    Case { name: "whole-sum", setup: WHOLES, work: ["+/x", "x.sum()"], check: ENDS },
    Case { name: "whole-arithmetic", setup: WHOLES, work: ["x+y×z", "x + y * z"], check: ENDS },
    Case { name: "whole-compress", setup: WHOLES, work: ["m/x", "x[m]"], check: ENDS },
    Case { name: "whole-scan", setup: WHOLES, work: ["+\\x", "x.cumsum()"], check: ENDS },
    Case { name: "whole-grade", setup: WHOLES, work: ["⍋x", "x.argsort(kind='stable')"], check: ENDS },
    Case { name: "float-member", setup: ["x←(1 scatter 1e7)÷1024 ⋄ y←3×x", "x = scatter(1, 10**7) / 1024; y = 3 * x"], work: ["x∊y", "np.isin(x, y)"], check: TOTAL },
    Case { name: "whole-outer", setup: ["x←⍳3000", "x = np.arange(3000)"], work: ["x∘.×x", "np.outer(x, x)"], check: ENDS },
    Case { name: "fibonacci", setup: ["fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}", "def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)"], work: ["fib 27", "fib(27)"], check: TOTAL },
    Case { name: "tail-loop", setup: ["loop←{⍵=0:⍺ ⋄ (⍺+⍵)∇⍵-1}", "def loop(a, n):\n while n: a, n = a + n, n - 1\n return a"], work: ["0 loop 1e7", "loop(0, 10**7)"], check: TOTAL },
];

const BQN_PRELUDE: &str =
    "Scatter←{1000003|𝕨+7919×(↕𝕩)×1+1009|↕𝕩} ⋄ Say←{•Out •Fmt 𝕩 ⋄ •term.Flush@} ⋄ r←0";

const MILLION: [&str; 2] =
    ["v←1 scatter 1e6 ⋄ w←⌽v ⋄ k←1000|v", "v←⌊1 Scatter 1e6 ⋄ w←⌽v ⋄ k←1000|v"];

const SUMMARY: [&str; 2] = ["1000003|(≢,r)+(⊃r)++/1000003|,r", "1000003|(≠⥊r)+(⊑⥊r)++´1000003|⥊r"];

/// Quick work is repeated, so that it outweighs the pipes.
#[rustfmt::skip]
const BQN_CASES: &[Case] = &[
    Case { name: "bqn-arithmetic", setup: MILLION, work: ["{v+w×k}⍣50⊢0", "{𝕊:v+w×k}⍟50 0"], check: SUMMARY },
    Case { name: "bqn-scan", setup: MILLION, work: ["{≠\\2|v}⍣200⊢0", "{𝕊:≠`2|v}⍟200 0"], check: SUMMARY },
    Case { name: "bqn-compress", setup: MILLION, work: ["{(2|v)/v}⍣100⊢0", "{𝕊:(2|v)/v}⍟100 0"], check: SUMMARY },
    Case { name: "bqn-grade", setup: MILLION, work: ["{⍋v}⍣5⊢0", "{𝕊:⍋v}⍟5 0"], check: SUMMARY },
    Case { name: "bqn-index-of", setup: MILLION, work: ["{v⍳w}⍣5⊢0", "{𝕊:v⊐w}⍟5 0"], check: SUMMARY },
    Case { name: "bqn-key", setup: MILLION, work: ["{{≢⍵}⌸k}⍣20⊢0", "{𝕊:/⁼⊐k}⍟20 0"], check: SUMMARY },
    Case { name: "bqn-windows", setup: MILLION, work: ["{70+/k}⍣20⊢0", "{𝕊:70(↓--⊸↓)+`0∾k}⍟20 0"], check: SUMMARY },
    Case {
        name: "bqn-life",
        setup: [
            "x←512 512⍴1=3|1 scatter 512×512 ⋄ life←{n←⊃+/,¯1 0 1∘.⊖¯1 0 1⌽¨⊂⍵ ⋄ (n=3)∨⍵∧n=4}",
            "x←512‿512⥊1=3|1 Scatter 512×512 ⋄ Life←{n←+´⥊¯1‿0‿1⌽⌜¯1‿0‿1⌽˘¨<𝕩 ⋄ (n=3)∨𝕩∧n=4}",
        ],
        work: ["life⍣100⊢x", "Life⍟100 x"],
        check: SUMMARY,
    },
    Case { name: "bqn-inner", setup: ["m←300 300⍴1000|1 scatter 9e4", "m←300‿300⥊1000|1 Scatter 9e4"], work: ["(m+.×m)+m⌊.+m", "(m+˝∘×⎉1‿∞ m)+m⌊˝∘+⎉1‿∞ m"], check: SUMMARY },
    Case { name: "bqn-recursion", setup: ["fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}", "Fib←{𝕩<2?𝕩;(𝕊𝕩-1)+𝕊𝕩-2}"], work: ["fib 27", "Fib 27"], check: SUMMARY },
];

#[derive(Clone, Copy)]
enum Peer {
    Python,
    Bqn,
}

impl Peer {
    fn start(self, case: &Case) -> anyhow::Result<Side> {
        let (setup, work, check) = (case.setup[1], case.work[1], case.check[1]);
        match self {
            Self::Python => {
                let run =
                    format!("input(); r = 0; r = {work}; print(0); input(); print({check})\n");
                Side::start(
                    "python3",
                    &[
                        "-u",
                        "-c",
                        &format!("{}\n{setup}\nprint(0)\n{}", PRELUDE[1], run.repeat(RUNS)),
                    ],
                )
            }
            Self::Bqn => {
                let run = format!("•GetLine@ ⋄ r↩0 ⋄ r↩{work} ⋄ Say 0 ⋄ •GetLine@ ⋄ Say {check}\n");
                Side::start(
                    "BQN",
                    &["-e", &format!("{BQN_PRELUDE}\n{setup}\nSay 0\n{}", run.repeat(RUNS))],
                )
            }
        }
    }
}

fn main() -> anyhow::Result<()> {
    let names: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    println!(
        "{:17} {:>7} {:>9} {:>9} {:>8} {:>9}",
        "", "ratio", "retape", "peer", "memory", "continue"
    );
    let cases = CASES
        .iter()
        .map(|case| (case, Peer::Python))
        .chain(BQN_CASES.iter().map(|case| (case, Peer::Bqn)));
    for (case, peer) in cases.filter(|(case, _)| {
        names.is_empty() || names.iter().any(|name| case.name.starts_with(name))
    }) {
        let (prelude, setup, work, check) =
            (PRELUDE[0], case.setup[0], case.work[0], case.check[0]);
        let apl = format!(
            "{prelude}\n{setup}\n0\n{}",
            format!("_←⍞ ⋄ r←0 ⋄ r←{work} ⋄ 0 ⋄ _←⍞ ⋄ {check}\n").repeat(RUNS)
        );

        let mut file = tempfile::Builder::new().suffix(".apl").tempfile()?;
        file.write_all(apl.as_bytes())?;
        let path = file.path().to_str().context("the path is not text")?;
        let mut sides = [Side::start(RETAPE, &["run", path])?, peer.start(case)?];
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..RUNS {
            let mut checks = Vec::new();
            for (side, times) in sides.iter_mut().zip(&mut times) {
                let start = Instant::now();
                side.ask()?;
                times.push(start.elapsed().as_secs_f64());
                checks.push(side.ask()?);
            }
            ensure!(checks[0] == checks[1], "{}: the results differ: {checks:?}", case.name);
        }
        let [ours, theirs] = times.map(median);
        let [memory, _] =
            sides.map(|side| side.child.wait4().map_or(0, |usage| usage.rusage.maxrss >> 20));
        let history = history_cost(path)?;
        println!(
            "{:17} {:6.2}× {:6.1} ms {:6.1} ms {memory:4} MiB {history:8.2}×",
            case.name,
            ours / theirs,
            ours * 1e3,
            theirs * 1e3
        );
    }
    Ok(())
}

struct Side {
    child: Child,
    answers: BufReader<std::process::ChildStdout>,
}

impl Side {
    fn start(program: &str, arguments: &[&str]) -> anyhow::Result<Self> {
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut side =
            Self { answers: BufReader::new(child.stdout.take().context("no pipe")?), child };
        side.answer()?;
        Ok(side)
    }

    fn ask(&mut self) -> anyhow::Result<String> {
        writeln!(self.child.stdin.as_ref().context("no pipe")?)?;
        self.answer()
    }

    fn answer(&mut self) -> anyhow::Result<String> {
        let mut line = String::new();
        ensure!(self.answers.read_line(&mut line)? > 0, "it stopped early");
        Ok(line)
    }
}

/// Of the whole program, with its setup.
fn history_cost(path: &str) -> anyhow::Result<f64> {
    let time = |arguments: &[&str]| -> anyhow::Result<f64> {
        let (start, lines) = (Instant::now(), "\n".repeat(2 * RUNS));
        let mut child = Command::new(RETAPE)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()?;
        // The debugger has its input already, and may not read this.
        let _ = child.stdin.take().context("no pipe")?.write_all(lines.as_bytes());
        ensure!(child.wait()?.success(), "{arguments:?} failed");
        Ok(start.elapsed().as_secs_f64())
    };
    let lines = "\n".repeat(2 * RUNS);
    let ratio = |_| {
        Ok(time(&["debug", "--batch", "-x", "continue", "--input-text", &lines, path])?
            / time(&["run", path])?)
    };
    Ok(median((0..3).map(ratio).collect::<anyhow::Result<_>>()?))
}

fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}

//! Each fast path against the same thing said with dfns, which go an item at a time.

use proptest::prelude::*;
use proptest::sample::select;

use super::Options;
use crate::machine::{Alarm, Console, Limits, Machine, Scope, Stop, Until};
use crate::source::text::Size;
use crate::testing::{file, seeded};

/// Each is of one kind of storage, and has its edges.
#[rustfmt::skip]
const POOLS: &[&[&str]] = &[
    &["0", "1"],
    &["0", "1", "2", "3", "¯1", "¯4"],
    &["0", "1", "63", "64", "127", "¯64", "¯128"],
    &["0", "5", "¯300", "4096", "46341", "1000003"],
    &["1", "¯1", "1073741824", "2147483647", "¯2147483648"],
    &["0", "1", "0.5", "¯2.25", "3", "1024.75", "4294967296"],
    &["1", "1.000000000000001", "0.999999999999999", "2", "0.1", "0.1000001"],
    &["1", "1e200", "1e308", "0"],
    &["1", "0J1", "2J¯1"],
    &["'a'", "'b'", "'é'"],
    &["'a'", "1", "(1 2)", "(0.5 3)"],
];

const SCALARS: &[&str] =
    &["+", "-", "×", "÷", "⌈", "⌊", "|", "*", "∧", "∨", "<", "≤", "=", "≥", ">", "≠"];

/// Items from one of the first few pools.
fn array(pools: usize) -> impl Strategy<Value = String> {
    let items =
        select(&POOLS[..pools]).prop_flat_map(|pool| prop::collection::vec(select(pool), 1..30));
    items.prop_map(|items| items.join(" "))
}

fn shape() -> impl Strategy<Value = &'static str> {
    select(&["1", "3", "9", "40", "2 9", "9 2", "3 2 5"][..])
}

/// Both must give the same array, or the same error.
fn agree(setup: &str, fast: &str, slow: &str) -> Result<(), TestCaseError> {
    let text = format!(
        "{setup}\na←{{0::'error' ⋄ {fast}}}0\nb←{{0::'error' ⋄ {slow}}}0\n⎕CT←1e¯12\n{{a≡b:1 ⋄ a b}}0"
    );
    let (mut machine, mut console) =
        (super::load(&[file("a.apl", &text)], &Options::default()).unwrap(), Console::default());
    let stop =
        std::iter::repeat_with(|| machine.run(&Until::default(), &mut console, &Alarm::default()))
            .find(|stop| *stop != Stop::Paused);
    let output = String::from_utf8_lossy(console.output());
    prop_assert!(stop == Some(Stop::Finished) && output == "1\n", "{text}\n{stop:?}\n{output}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn scalar_functions(f in select(SCALARS), shape in shape(), x in array(11), y in array(11)) {
        let setup = format!("x←{shape}⍴{x} ⋄ y←{shape}⍴{y} ⋄ s←⊂⊃y ⋄ f←{{⍺{f}⍵}}");
        agree(&setup, &format!("(x{f}y)(x{f}s)(s{f}x)"), "(x f¨y)(x f¨s)(s f¨x)")?;
        // Fresh arguments may be overwritten.
        agree(&setup, &format!("((⌽x){f}y)(x{f}⌽y)x y"), "((⌽x)f¨y)(x f¨⌽y)x y")?;
        let monadic = if f == "≠" { "~" } else { f };
        agree(&setup, &format!("{monadic}x"), &format!("{{{monadic}⍵}}¨x"))?;
        agree(&setup, "⎕RL←7 ⋄ (?x)(?0×x)", "⎕RL←7 ⋄ ({?⍵}¨x)({?⍵}¨0×x)")?;
        agree(&setup, "x*2", "{⍵*2}¨x")?;
        agree(&setup, &format!("x∘.{f}y"), "x∘.f y")?;
    }

    /// Sums of the later pools depend on the order of adding.
    #[test]
    fn reductions_and_scans(f in select(SCALARS), g in select(SCALARS), shape in shape(), x in array(6)) {
        let setup = format!("x←{shape}⍴{x} ⋄ f←{{⍺{f}⍵}} ⋄ g←{{⍺{g}⍵}}");
        for form in ["F/x", "F⌿x", "2F/x", "¯3F⌿x", "F\\x", "F⍀x", "4F/x", "3F⌿x", "x F⍤1⊢(⊃⌽⍴x)⍴x", "(,⊣/x)F⍤0 1⊢x", "x F⍤¯1⌽x", "x⌊.G⍉x", "x⌈.G⍉x", "x F.G⍉x", "x+.G⍉x"] {
            let with = |f: &str, g: &str| form.replace('F', &format!(" {f} ")).replace('G', &format!("{g} "));
            agree(&setup, &with(f, g), &with("f", "g"))?;
        }
    }

    #[test]
    fn searches(x in array(11), y in array(11)) {
        let setup = format!("x←,{x} ⋄ y←,{y} ⋄ same←x∘.{{⍺≡⍵}}y");
        agree(&setup, "x∊y", "∨/same")?;
agree(&setup, "≠20 2⍴x", "≠↓20 2⍴x")?;
        agree(&setup, "y⍳x", "1++/∧\\~same")?;
        agree(&setup, "x~y", "(~∨/same)/x")?;
    }

    #[test]
    fn selections(shape in shape(), x in array(11), mask in array(1), turn in -50..50) {
        let setup = format!("x←{shape}⍴{x} ⋄ m←(⊃⌽⍴x)⍴{mask} ⋄ n←{}", format!("{turn}").replace('-', "¯"));
        agree(&setup, "(⊢/x)(⊣⌿x)(¯2⊢/x)(≢¨x)(⌽⍤1⊢x)", "({⍵}/x)({⍺}⌿x)(¯2{⍵}/x)({≢⍵}¨x)({⌽⍵}⍤1⊢x)")?;
agree(&setup, "(⍸m)(⍸m+0.5-0.5)", "2⍴⊂⊃,/(⊂⍬),m{⍺⍴⍵}¨⍳≢m")?;
agree(&setup, "m/x", "(⊂⊃,/(⊂⍬),m{⍺⍴⍵}¨⍳≢m)⌷[≢⍴x]x")?;
        agree(&setup, "n⌽x", "(⊂1+(≢m)|n+¯1+⍳≢m)⌷[≢⍴x]x")?;
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// A matrix of one column is graded by comparing.
    #[test]
    fn grades(x in array(10), count in select(&[5, 600, 5000][..]), is_spread: bool) {
        let spread = if is_spread { "x←{11::⍵ ⋄ ⍵×1009|7919×⍳≢⍵}x" } else { "" };
        agree(&format!("x←{count}⍴{x}\n{spread}"), "(⍋x)(⍒x)", "(⍋⍪x)(⍒⍪x)")?;
    }
}

/// The first few may grow `v` in place, and the others must not.
#[rustfmt::skip]
const ACCUMULATORS: &[&str] = &[
    "v←v,x ⋄ v←v,x", "v←{⍵,x}⍣9⊢v", "v←{⎕IO←0 ⋄ ⍵⍪x}⍣9⊢v", "v←9{⍺=0:⍵ ⋄ (⍺-1)∇⍵,x}v",
    "v←v{⍵=0:⍺ ⋄ (⍺,x)∇⍵-1}9", "v←{40<≢⍵:⍵ ⋄ ∇⍵,x}v", "v←{a←⌽⍵ ⋄ a←a,x ⋄ a,x}v",
    "w←v,x", "w←v ⋄ v←v,x", "w←{v←v,x ⋄ v}0", "w←{v,x}0", "w←{a←⌽⍵ ⋄ {⍵ a}a,x}v",
    "w←{a←⌽⍵ ⋄ 0::a ⋄ a←a,x ⋄ ÷0}v", "w←{⍵{⍺ ⍵}⍵,x}⌽v", "g←{⍺ ⍵} ⋄ w←{(1÷0)g ⍵,x}⌽v",
    "w←{a←⌽⍵ ⋄ g←{a ⍵} ⋄ g a,x}v", "w←{1+⍵,x}⌽v", "w←{∇⍵,x}⌽v",
    "v←x,v ⋄ v←x,v ⋄ v←v,x", "v←{x,⍵}⍣30⊢v", "v←v{⍵=0:⍺ ⋄ (x,⍺)∇⍵-1}9", "w←x,v", "v,⍨←x ⋄ v⍪⍨←x ⋄ w←v ⋄ v,⍨←x", "w←{a←⌽⍵ ⋄ (x,a)a}v",
];

fn keep_in_step(text: &str, options: &Options, strides: Vec<u64>) -> Result<(), TestCaseError> {
    let [mut fast, mut slow] =
        [(); 2].map(|()| super::load(&[file("a.apl", text)], options).unwrap());
    let go = |machine: &mut dyn Machine, steps| {
        let until = Until { step: machine.step() + steps, ..Until::default() };
        machine.run(&until, &mut Console::default(), &Alarm::default())
    };
    for stride in strides {
        let stop = go(&mut *fast, stride);
        let stepped = (0..stride).map(|_| go(&mut *slow, 1)).last();
        prop_assert_eq!(what_is_shown(&*fast), what_is_shown(&*slow), "{}", text);
        prop_assert!(stop == Stop::Paused || Some(stop) == stepped, "{text}");
    }
    Ok(())
}

fn what_is_shown(machine: &dyn Machine) -> String {
    let print = |frame| {
        let scope = Scope { frame, labels: &[] };
        ["v", "w", "a", "⍺", "⍵"]
            .map(|name| machine.evaluate(name, scope).map(|value| value.to_string()))
    };
    format!("{} {:?}", machine.step(), (0..=machine.depth()).map(print).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(200))]

    /// A machine that takes single steps never lets go of an array early.
    #[test]
    fn accumulators(
        code in select(ACCUMULATORS), v in array(11), x in array(11),
        strides in prop::collection::vec(1..40u64, 30), memory in 2000..9000u64,
    ) {
        let text = format!("v←33⍴{v} ⋄ x←{x} ⋄ w←a←0\n{code}");
        let options = Options { limits: Limits { memory: Size(memory), ..Limits::default() }, ..Options::default() };
        keep_in_step(&text, &options, strides)?;
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// Arrays that are long enough to be packed, or shared in part.
    #[test]
    fn long_arrays(f in select(SCALARS), count in 128..330, x in array(11), y in array(11), a in array(1), b in array(1), cut in 1..70) {
        let setup = format!("x←{count}⍴{x} ⋄ y←{count}⍴{y} ⋄ a←1={count}⍴{a} ⋄ b←0={count}⍴{b} ⋄ f←{{⍺{f}⍵}}");
        let setup = format!("{setup} ⋄ p←a ⋄ q←b ⋄ n←{cut} ⋄ late←n<⍳≢x ⋄ kept←{{⊃,/(⊂⍬),⍺{{⍺⍴⍵}}¨⍳≢⍵}}");
        for form in ["x F y", "x F⊂⊃y", "(⊂⊃x)F y", "p F q", "p F x", "(1 F p)(p F 0)", "(2 F x)(n F x)(1000003 F x)", "F/p", "F/late", "F\\p", "F\\late", "F\\~late"] {
            let slow = if form.contains(['/', '\\']) { " f" } else { " f¨" };
            let fast = form.replace('F', f);
            agree(&setup, &fast, &form.replace('F', slow))?;
        }
        agree(&setup, "(p/x)(late/x)(p/q)(⍸p)(~p)", "x[p kept x](x[late kept x])(q[p kept x])(p kept x)({~⍵}¨p)")?;
        agree(&setup, "(n↓x)(1↓(-n)↓x)(1↓99 2⍴x)", "x[n+⍳(≢x)-n](x[1+⍳(≢x)-n+1])((99 2⍴x)[1+⍳98;])")?;
        agree(&setup, "w←1↓x ⋄ w[1]←0 ⋄ x w", "x(0,x[2+⍳(≢x)-2])")?;
    }

    #[test]
    fn usual_operands(x in array(11), y in array(6), f in select(&["+", "⌈", "⌊", "∨", "∧"][..]), rows in 1..5, columns in 1..5) {
        let setup = format!("x←30⍴{x} ⋄ y←5 6⍴{y}");
        for form in ["{R≢⍵}⌸x", "{R⍺,≢⍵}⌸x", "x{R+/⍵}⌸,y", "x{R⍺,+/⍵}⌸,y", "{R⍺,≢⍵}⌸y", &format!("{{R{f}/,⍵}}⌺{rows} {columns}⊢y")] {
            agree(&setup, &form.replace('R', ""), &form.replace('R', "⊢"))?;
        }
        agree(&setup, "⎕CT←0 ⋄ {⊂⍵}⌸x", "⎕CT←0 ⋄ {⍸(⊂⍵)≡¨x}¨∪x")?;
    }

    /// A machine that takes single steps skips no call.
    #[test]
    fn skipped_calls(strides in prop::collection::vec(1..90u64, 12)) {
        let text = "v←{≢⍵}⌸7|⍳30 ⋄ w←{⍺,≢⍵}⌸'banana' ⋄ a←v{+/⍵}⌸v ⋄ w←v{⍺,+/⍵}⌸v ⋄ a←{+/,⍵}⌺3 3⊢5 5⍴v ⋄ v←0";
        keep_in_step(text, &Options::default(), strides)?;
    }
}

/// Packed bits, a part of another array, and a buffer with room at its front, against plain copies.
#[test]
fn no_primitive_minds_how_its_arguments_are_stored() {
    let glyphs = super::primitives::PRIMITIVES
        .iter()
        .filter(|own| !own.is_special() && own.glyph != "?")
        .map(|own| own.glyph);
    let arrays =
        ["1=3|⍳140", "1=3|2 70⍴⍳140", "1↓7|⍳141", "1↓3 70⍴'abc'", "1↓141⍴(1 2)'a' 3", "1,2,3|⍳138"];
    let forms = ["F x", "x F x", "2 F x", "x F 1", "(≢x)F x", "F/x", "F⍀x", "x F¨x"];
    for (glyph, array) in glyphs.flat_map(|glyph| arrays.map(|array| (glyph, array))) {
        let each = |name| {
            forms
                .map(|form| {
                    format!("({{0::'error' ⋄ {}}}0)", form.replace('F', glyph).replace('x', name))
                })
                .concat()
        };
        agree(&format!("x←{array} ⋄ y←{{⍵}}¨x"), &each("x"), &each("y")).unwrap();
    }
}

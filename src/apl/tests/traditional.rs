//! Traditional functions and control structures.

use super::{check_output, run};

/// The lines are the body of `r←f n`, which is applied to each of 0 to 3.
#[track_caller]
fn check_body(lines: &str, wanted: &str) {
    check_output(&format!("∇r←f n;i;j\n{}\n∇\n∊f¨0 1 2 3", lines.replace(" | ", "\n")), &[wanted]);
}

#[test]
fn conditions() {
    check_body(":If n=0 | r←5 | :ElseIf n=1 | :OrIf n=3 | r←6 | :Else | r←7 | :EndIf", "5 6 7 6");
    check_body("r←0 | :If n>0 | :AndIf 1=÷n | r←1 | :End", "0 1 0 0");
    check_body(
        ":Select n | :Case 0 | r←5 | :CaseList 1 3 | r←6 | :Else | r←7 | :EndSelect",
        "5 6 7 6",
    );
    check_body("r←n | :if n>1 ⋄ :return ⋄ :endif | r←9", "9 9 2 3");
}

#[test]
fn loops() {
    check_body("r←0 | :For i :In ⍳n | :For j :In ⍳i | r+←1 | :EndFor | :EndFor", "0 1 3 6");
    check_body("r←0 | :For i j :InEach (1 2)(n n) | r+←i×j | :End", "0 3 6 9");
    check_body(
        "r←0 | :For i :In ⍳9 | :If i=1 | :Continue | :ElseIf i>n | :Leave | :End | r+←i | :End",
        "0 0 2 5",
    );
    check_body("r←1 | :While n>0 | r×←2 ⋄ n-←1 | :EndWhile", "1 2 4 8");
    check_body("r←0 | :Repeat | r+←1 | :Until r≥n | :OrIf r=2", "1 1 2 2");
}

#[test]
fn branches() {
    check_body("r←0 | top:→(r=n)/0 | r+←1 ⋄ →top", "0 1 2 3");
    check_body("r←0 | :For i :In 1 2 | ⍎(n=i)/'→out' | r+←1 | :EndFor | r←9 | out:", "9 0 1 9");
    check_body("r←1 | →n+3 | r×←2 | r×←3 | r×←5", "30 15 5 1");
}

#[test]
fn traps() {
    check_body(
        ":Trap 0 | r←{(1 2 3)[⍵]÷⍵-1}n | :Case 3 | r←¯3 | :Else | r←⎕DMX.EN | :EndTrap",
        "¯3 11 2 1.5",
    );
    check_body(":Trap 11 | :Trap 3 | r←6÷n | :End | :Else | r←9 | :End", "9 6 3 2");
    assert!(run(":Trap 0\n:EndTrap\n÷0").starts_with("DOMAIN"));
}

#[test]
fn headers_and_dynamic_scope() {
    check_output(
        "∇r←peek\nr←{x+⍵}0\n∇\n∇r←f x;⎕IO\n⎕IO←0 ⋄ r←peek,⍳1\n∇\nx←1\nf 2\npeek,⍳1",
        &["2 0", "1 1"],
    );
    check_output(
        "∇(a b)←{l}f(x y)\n:If 0=⎕NC'l' ⋄ l←0 ⋄ :End\na b←y(x+l)\n∇\nf 1 2\n5 f 1 2",
        &["2 1", "2 6"],
    );
    check_output("∇{r}←f x\nr←x\n∇\n∇g\ny←3\n∇\nf 1\n+f 2\ng\ny", &["2", "3"]);
    check_output("∇r←(f both g)x\nr←f g x\n∇\n-both÷4", &["¯0.25"]);
    check_output("+⎕FX'r←half x' 'r←x÷2'\nhalf 3", &["half", "1.5"]);
    check_output("∇r←f n\nr←0\n→n↓0\nr←1+f n-1\n∇\nf 50000", &["50000"]);
    check_output("1\n⎕OFF\n2", &["1"]);
}

#[test]
fn mistakes_are_named() {
    for (source, message) in [
        (":If 1", "this :If has no end"),
        (":If 1\n:EndFor", "this cannot end the :If"),
        (":Leave", "is not in a structure"),
        (":For :In 1\n:End", "needs names"),
        ("∇f x\n1", "this `∇` is not closed"),
        ("∇1+2\n∇", "a header looks like"),
        ("∇f x\n∇\n1 f 2", "takes no left argument"),
        ("∇r←f x\n∇\n1+f 2", "no result"),
        ("1\n⎕XML 1", "1\nSYNTAX ERROR: retape does not have ⎕XML"),
    ] {
        assert!(run(source).contains(message), "{source}: {}", run(source));
    }
}

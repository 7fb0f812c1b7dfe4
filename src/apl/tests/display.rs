//! How arrays and functions are printed.

use super::check_output;

#[test]
fn numbers() {
    check_output("¯3 0.25,(2÷3),-0", &["¯3 0.25 0.6666666667 0"]);
    check_output("2147483647 9999999999 1e10 99999999995", &["2147483647 9999999999 1E10 1E11"]);
    check_output("1e¯6 ¯1.5e¯7 1e300", &["0.000001 ¯1.5E¯7 1E300"]);
    check_output("1J¯2 0J0.5 3J1e¯20", &["1J¯2 0J0.5 3J1E¯20"]);
    check_output("⎕PP←2 ⋄ 0.125 9.96 1234 1234.5", &["0.13 10 1234 1.2E3"]);
    check_output(
        "⎕PP←34 ⋄ 0.1,(÷3),2*53 64",
        &["0.1 0.3333333333333333 9007199254740992 1.8446744073709552E19"],
    );
}

#[test]
fn columns_line_up() {
    check_output("2 2⍴1.5 ¯10 20 0.25", &[" 1.5 ¯10", "20     0.25"]);
    check_output("⍪1.25e20 ¯3 0 1e¯9", &[" 1.25E20", "¯3.00E0", " 0.00E0", " 1.00E¯9"]);
    check_output("⍪1.5J2 10J¯30 7", &[" 1.5J002", "10.0J¯30", " 7"]);
    check_output("2 3⍴'a' 'b' 10 'c' 'd' 'e'", &["ab 10", "cd  e"]);
    check_output("2 1 2⍴1 2 30 4", &[" 1 2", "", "30 4"]);
    check_output("2 2 1 1⍴'abcd'", &["a", "", "b", "", "", "c", "", "d"]);
}

#[test]
fn empty_arrays_have_their_rows() {
    check_output("⍬ ⋄ 0 3⍴0 ⋄ 1 ⋄ 2 0⍴'' ⋄ 0⍴⊂1 2", &["", "1", "", "", ""]);
}

#[test]
#[rustfmt::skip]
fn boxes() {
    check_output("2 2⍴1 'ab'(⍪10 2)(⊂,3)", &[
        "┌──┬───┐",
        "│1 │ab │",
        "├──┼───┤",
        "│10│┌─┐│",
        "│ 2││3││",
        "│  │└─┘│",
        "└──┴───┘",
    ]);
}

#[test]
fn a_line_end_stays_inside_its_box() {
    check_output("⊂'ab',(⎕UCS 10),'c'", &["┌──┐", "│ab│", "│c │", "└──┘"]);
}

#[test]
fn without_boxes() {
    check_output("]box off\n1(2 3)(4(5 6))7", &["1  2 3  4  5 6   7"]);
    check_output(
        "]box off\n3 2⍴'a' 'cost' 'bb' 1.5 'ccc' 10",
        &[" a    cost", " bb    1.5", " ccc  10"],
    );
}

#[test]
fn wide_lines_fold_only_if_asked() {
    check_output(
        "⎕PW←42 ⋄ 11⍴1000",
        &["1000 1000 1000 1000 1000 1000 1000 1000", "      1000 1000 1000"],
    );
    check_output(
        "⎕PW←42 ⋄ 2 43⍴'x'",
        &[&"x".repeat(42), &"x".repeat(42), "", "      x", "      x"],
    );
    check_output("40000⍴'x'", &[&"x".repeat(40000)]);
}

#[test]
#[rustfmt::skip]
fn functions() {
    check_output("⊢-+/÷≢", &[
        "┌─┼───┐",
        "⊢ - ┌─┼─┐",
        "    / ÷ ≢",
        "  ┌─┘",
        "  +",
    ]);
    check_output("⌽2∘×", &[
        "┌┴┐",
        "⌽ ∘",
        " ┌┴┐",
        " 2 ×",
    ]);
    check_output("f←{\n  ⍵\n}\nf\n+", &["{", "  ⍵", "}", "+"]);
    check_output("]box off\n+/∘(⌽¨)\n(-,÷)⍣2", &["+/∘(⌽¨)", "(- , ÷)⍣2"]);
}

use super::words::builtins;
use crate::machine::{Alarm, Console, Limits, Stop, Until};
use crate::source::text::Size;
use crate::testing::file;

/// The output, and then any fault after a `!`.
fn run(text: &str, input: &str) -> String {
    let limits = Limits { memory: Size(16 << 20), depth: 10_000, steps: Some(10_000_000) };
    let (mut machine, mut console) = (
        super::load(&[file("a.fs", text)], &super::Options { limits, ..Default::default() })
            .unwrap(),
        Console::default(),
    );
    console.queue_input(input.as_bytes());
    console.close_input();
    let stop = machine.run(&Until::default(), &mut console, &Alarm::default());
    let output = String::from_utf8_lossy(console.output());
    match stop {
        Stop::Fault(fault) => format!("{output}!{fault}"),
        _ => output.into_owned(),
    }
}

/// Each line is a program, ` => ` and what it prints, however that is spaced.
#[track_caller]
fn check(cases: &str) {
    for case in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (text, wanted) = case.split_once(" => ").unwrap();
        let printed = run(&text.replace('¶', "\n"), "one\r\ntwo");
        assert_eq!(printed.split_whitespace().collect::<Vec<_>>().join(" "), wanted, "{text}");
    }
}

#[test]
fn numbers_are_read_divided_and_printed() {
    check(
        r"$ff #10 %101 'A' -$10 'é' . . . . . . => 233 -16 65 5 10 255
        -7 2 /mod . . 7 -2 / . -7 s>d 2 sm/rem . . => -4 1 -4 -3 -1
        -1 u. 1 63 lshift . 1 64 lshift . => 18446744073709551615 -9223372036854775808 0
        -1 -1 um* ud. => 340282366920938463426481119284349108225
        1 62 lshift 6 4 */ . 5. 7 -11 m*/ d. => 6917529027641081856 -4
        -12.34 tuck dabs <# # # '.' hold #s rot sign #> type => -12.34
        hex 1F . decimal 255 hex. 5 3 .r => 1F $FF 5",
    );
}

#[test]
fn names_have_any_case_and_any_letters() {
    check(": Größe 4 ; GRÖßE . : ⍳ 5 ; ⍳ . 1 DUP + . => 4 5 2");
}

#[test]
fn locals_may_be_declared_anywhere() {
    check(
        ": t { a b -- c } b a - { c } c c * ; 2 5 t . => 9
        : t 0 begin { n } n 3 < while n . n 1+ repeat n 10 * . ; t => 0 1 2 30
        : t if 1 { a } then a ; => !unknown word: `a` (throw -13)
        : t { a ( first ) \\ c } ¶ b } a b - ; 5 3 t . => 2
        : t { a b } @local0 . ; 1 2 t => 1
        : t {: a | b :} a 1+ to b 3 0 do i { c } b c + . loop ; 1 t => 2 3 4
        : t { c: a d: b w^ c f: e } a . b d. 1 c +! c ? e f2* to e e f. ; 257 2. 3 4e t => 1 2 4 8.",
    );
}

#[test]
fn programs_compile_code_as_they_run() {
    check(
        ": curry { n xt } :noname n postpone literal xt compile, postpone ; ; 1 ' + curry dup xt-see 4 swap execute . => noname : 1 + ;5
        : twice ]] dup + 1 + [[ ; immediate : t twice ; 3 t . see t => 7 : t dup + 1 + ;
        : t [: 2 * ;] execute ; 4 t . latestxt ' t = . => 8 -1
        : t 0 ?do i if 1 else 2 then loop begin dup while 1- repeat ; see t => : t 0 ?do i if 1 else 2 then loop begin dup while 1- repeat ;
        here marker m : t ; 99 allot m here = . t => -1 !unknown word: `t` (throw -13)
        wordlist dup set-current : a ; : b ; :noname name>string type true ; swap traverse-wordlist => ba",
    );
}

#[test]
fn every_fault_is_a_throw_code() {
    for (text, code) in [
        ("begin 1 again", -3),
        ("begin drop again", -4),
        ("recurse", -5),
        ("begin 1 >r again", -5),
        ("begin rdrop again", -6),
        ("1000000000000 allot", -8),
        ("begin 1 , again", -8),
        ("begin s\" :noname ; drop\" evaluate again", -8),
        ("0 @", -9),
        ("1 here 100000000 + !", -9),
        ("here -1 erase", -9),
        ("12 execute", -9),
        ("1 0 mod", -10),
        ("1 63 lshift -1 /", -11),
        ("s\" nonsense\" evaluate", -13),
        ("s\" : x if ;\" evaluate", -22),
        ("5 >r", -25),
        ("s\" no such file\" included", -38),
    ] {
        assert_eq!(
            run(&format!(": t {text} ; ' t catch . depth ."), ""),
            format!("{code} 0 "),
            "{text}"
        );
        // Only a hint may follow the code.
        let said = run(&format!(": t {text} ; t"), "");
        let after = said.split_once(&format!("(throw {code})")).map(|(_, after)| after);
        assert!(after.is_some_and(|after| after.is_empty() || after.starts_with("; ")), "{text}");
    }
}

#[test]
fn endless_nesting_does_not_reach_the_native_stack() {
    check(
        r#": t s" t" evaluate ; ' t catch . => -5
        defer d ' d is d ' d catch . => -5
        defer d : t ['] d catch throw ; ' t is d ' t catch . => -5"#,
    );
}

#[test]
fn mistakes_say_what_is_wrong() {
    check(
        r#": t if ¶ loop ; => !control structure mismatch: the last `if` is still open (throw -22)
        : t 1 ¶ 2 => !unexpected end of file: this definition has no `;` (throw -39)
        1 if => !only for use in a definition: `if` (throw -14)
        : t abort" too wet" ; 0 t 1 ' t catch throw => !too wet (throw -2); first thrown at a.fs:1:5, where `goto 10` goes
        defer d d => !invalid address: `d` has no action yet (throw -9)"#,
    );
}

#[test]
fn input_is_read_by_lines_and_by_bytes() {
    check("pad 9 accept . key emit pad 1 accept . key? . key . pad 9 accept . => 3 t1 0 -1 0");
}

#[test]
fn the_habits_of_public_programs_work() {
    check(
        r#"#! /usr/bin/env forth ¶ 1 . => 1
        create names s" a" 2, s" b" 2, : t 20 0 do s\" s\" x\" 2drop" evaluate loop ; t names 2@ type => a
        here 1000000 7 fill here 999999 + c@ . 0 free . => 7 0
        5 0 [do] [i] . ¶ 2 [+loop] 1 1 [?do] 9 . [loop] : t [ 3 0 ] [do] [i] [loop] ; t . . . => 0 2 4 2 1 0
        s" too dry" exception throw => !too dry (throw -2048)
        create a create b a b = . => 0
        : inner r> drop ; : outer inner 1 . ; outer 2 . => 2
        : t { a } r> 1 pad ! >r a ; 4 t . => 4
        struct char% field a cell% field b end-struct pair% 0 b . pair% %size . => 8 16
        s" ab" pad place s" c" pad +place pad count nextname 3 constant abc . => 3"#,
    );
}

#[test]
fn floats_are_read_and_printed() {
    check(
        r#"1e 3e f/ f. 1e20 f. -1e-5 f. 0e f. 1e 0e f/ f. => 0.333333333333333 100000000000000000000. -0.00001 0. inf
        4 set-precision 12345.678e fdup fs. fe. 0.02e fe. => 1.235E4 12.35E3 20.00E-3
        3.14159e 8 2 0 f.rdp space 12345678e 8 2 0 f.rdp 0.996e pad 2 represent . . . pad 2 type => 3.14 1.2346E7-1 0 1 10
        s" -.5+1" >float . f. s" 1e2x" >float . fdepth . hex 1e decimal . => -1 -5. 0 0 30
        2.5e fvalue v : t v fround to v [ 1e ] fliteral ; t v f+ f. see t => 3. : t v fround to v 1e ;
        : t 1e 2e 9 throw ; 7e ' t catch . fdepth . f. fdrop => 9 1 7. !float stack underflow (throw -45)"#,
    );
}

#[test]
fn extended_characters_are_utf_8() {
    check(
        r#"s" aé⍳" 2dup x-width . +x/string over xc@+ . drop 2dup x-size . x\string- type => 3 233 2 é
        '⍳' pad 2 xc!+? . 2drop '⍳' pad xc!+ xchar- pad = . pad 2 -trailing-garbage . drop => 0 -1 0
        0 0 <# 'é' xhold #> type '𝕩' xc-size . => é4"#,
    );
}

#[test]
fn gforths_words_for_libraries_work() {
    check(
        r#"5 constant five : t five ; ' five >body 7 over ! ? t . => 7 7
        : adder 1 1 const-does> + f. ; 3 2e adder add3 4 add3 . => 2. 7
        : t 1 >r 2 >r rp@ cell+ @ . rp@ 2 cells + rp! ; t 8 9 sp@ cell+ ? => 1 8
        : t 9 0 do i . i 2 = ?leave loop 1 ?exit 7 . ; t => 0 1 2
        argc ? next-arg . . 0 arg type newline nip . => 1 0 0 retape1
        stdin slurp-fid nip . s" ab" stdout write-line . => 8 ab 0
        pad 9 stdin read-line . . . pad 9 stdin read-line . . . pad 9 stdin read-line . . . => 0 -1 3 0 -1 3 0 0 0
        try => !unknown word: `try`, which gforth has and retape lacks (throw -13)"#,
    );
}

#[test]
fn the_usual_mistakes_get_a_hint() {
    for (text, hint) in [
        (": t 3 0 do exit loop ; t", "needs an `unloop`"),
        (": t 5 >r ; t", "a `>r` in this definition has no `r>`"),
        ("r>", "belong together in one definition"),
        (": a 1 throw ; : b ['] a catch drop 1 throw ; b", "(throw 1)\n"),
        (": a 1 throw ; : b ['] a catch throw ; b", "first thrown at a.fs:1:7"),
    ] {
        assert!((run(text, "") + "\n").contains(hint), "{text}: {}", run(text, ""));
    }
}

#[test]
fn checking_doubts_only_plain_effects() {
    for (text, wanted) in [
        (
            ": sq ( n -- n ) dup * ; : t ( a b -- c ) sq swap sq ;",
            "a.fs:1:27: `t` changes the stack's depth by +0, but its comment says -1",
        ),
        (
            ": t ( n -- ) 0 do i 3 = if exit then loop ;",
            "a.fs:1:3: `t` can return with items on the return stack",
        ),
        ("1 >r\nr>", "a.fs:1:3: `>r` outside a definition"),
        (
            ": t ( n -- m ) dup if 1- else 2* then begin dup while 1- repeat ; : u ( d -- ) 2drop ; 1 >r r>",
            "",
        ),
        (": t ( n -- n n | 0 ) dup if dup then ; : u ( n -- ) unknown ; : v ( x -- ) fdrop ;", ""),
    ] {
        let doubts = super::doubts(&[file("a.fs", text)]).concat();
        assert!(
            doubts.starts_with(wanted) && doubts.is_empty() == wanted.is_empty(),
            "{text}: {doubts}"
        );
    }
}

#[test]
fn version_1_has_the_words_and_tokens_that_it_had() {
    let dictionary = super::words::dictionary(true);
    assert_eq!(dictionary.words.len(), 392);
    // `unused` counts these.
    assert_eq!(
        [
            size_of_val(&dictionary.words[0]),
            size_of_val(&dictionary.code[0]),
            size_of::<super::parts::code::Local>()
        ],
        [72, 32, 20]
    );
    assert!(dictionary.find(b"f+", &[0]).is_none() && dictionary.find(b"dup", &[0]).is_some());
}

#[test]
fn the_reference_lists_every_word_once() {
    let page = include_str!("../../docs/forth.md");
    let lists = page.split("```words").skip(1).filter_map(|rest| rest.split("```").next());
    let mut listed: Vec<&str> = lists.flat_map(str::split_whitespace).collect();
    listed.sort_unstable();
    let built_in: Vec<&str> = builtins().0.iter().map(|word| word.name).collect();
    let missing: Vec<_> = built_in.iter().filter(|name| !listed.contains(name)).collect();
    assert_eq!(listed, built_in, "the page lacks {missing:?}");
    assert!(built_in.is_sorted_by(|one, next| one < next), "a word is defined twice");
}

#[test]
fn checking_finds_only_what_the_text_proves() {
    for (text, wanted) in [
        (": t 1 +\n  dupp ;", "a.fs:2:3: unknown word: `dupp`"),
        (": t if 1 ;", "a.fs:1:5: this `if` is never closed"),
        (": t begin loop ;", "a.fs:1:11: the last `begin` is still open"),
        ("1 2 : t +", "a.fs:1:5: this definition has no `;`"),
        ("require gone.fs", "a.fs:1:1: cannot include `gone.fs`"),
        (": box create , ; 1 box b\n: t { n } b n .\" if\" ; hex ff", "a.fs: ok, Forth"),
        ("1 . bye and some notes", "a.fs: ok, Forth"),
        (": t ; immediate t nonsense", "a.fs: Forth; only a run can check it from a.fs:1:7 on"),
    ] {
        let verdict = super::check(&[file("a.fs", text)]).remove(0);
        assert_eq!(verdict.unwrap_or_else(|mistake| mistake.brief()), wanted);
    }
}

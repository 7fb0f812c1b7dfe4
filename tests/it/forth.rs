use crate::{Folder, example};

const COUNTER: &str = "variable total  0 value last
: add { n -- }  n total +!  n to last ;
: sum ( n -- )  0 do  2 0 do  j add  loop  loop ;
: twice  postpone dup postpone + ; immediate
: adder ( n -- xt )  >r :noname r> postpone literal postpone + postpone ; ;
: main  3 sum  total @ twice  5 adder execute . ;
main
";

/// Each line of the script is a command, then perhaps ` => ` and a part of its answer.
#[track_caller]
fn check(folder: &Folder, arguments: &[&str], script: &str) {
    const MARK: &str = "no bookmarks\n";
    let cases: Vec<_> =
        script.lines().map(|line| line.trim().split_once(" => ").unwrap_or((line, ""))).collect();
    let commands: String =
        cases.iter().map(|(command, _)| format!("{command}\ninfo bookmarks\n")).collect();
    let ran = folder.run(&[arguments, &["--batch"]].concat(), &commands);
    assert_eq!(ran.stdout.matches(MARK).count(), cases.len(), "{ran:?}");
    for ((command, wanted), answer) in cases.iter().zip(ran.stdout.split(MARK)) {
        let is_right = match wanted.strip_prefix("error: ") {
            Some(problem) => ran.stderr.contains(problem),
            None => !answer.is_empty() && answer.contains(wanted),
        };
        assert!(is_right, "`{command}` should give `{wanted}`, not:\n{answer}{}", ran.stderr);
    }
}

#[track_caller]
fn check_counter(script: &str) {
    check(&Folder::with(&[("a.fs", COUNTER)]), &["a.fs"], script);
}

#[test]
fn a_step_is_one_word_at_compile_time_too() {
    check_counter(
        r#"step => a.fs:1:17, step 1
        step 3 => a.fs:2:7, step 4
        break twice
        continue => breakpoint 1 at a.fs:4:10
        backtrace => #1 main at a.fs:6:24  compiling main
        finish => a.fs:6:31
        reverse-next => breakpoint 1
        delete
        until 7
        next => finished
        reverse-next => a.fs:7:1
        state => "stack":[],"frames":[{"name":"main","line":7,"column":1}],"output":""}"#,
    );
}

#[test]
fn frames_have_locals_and_loop_indexes() {
    check_counter(
        "break add if n 2 =
        continue => breakpoint 1 at a.fs:2:17
        frame => n = 2
        set n = 10 => n = 10
        frame 1 => #1 sum at a.fs:3:33
        print i j => 0 2
        delete
        finish => a.fs:6:16
        print total @ => 14
        reverse-step 12
        leave => a.fs:3:44
        goto end
        output => 33",
    );
}

#[test]
fn variables_are_watched_even_before_they_exist() {
    check_counter(
        "watch total => watchpoint 1: total
        continue => total: 0 → 1
        delete
        goto end
        origin last => last: 1 → 2, origin at a.fs:2:31
        print 7 total ! total @ => 7
        print total @ => 4
        print total => (total)
        changes total => 2 → 4
        watch 12 => error: 12 is not the address of a cell
        watch totl => error: unknown word: `totl`
        print : t begin again ; t => error: it takes more than",
    );
}

#[test]
fn generated_code_is_shown_decompiled() {
    check_counter(
        r#"until 6:39
        print dup => ' noname#
        step => (generated):1:
        backtrace => #0 noname#
        step
        state => "stack":[12,5]
        reverse-finish => a.fs:6:39"#,
    );
}

#[test]
fn an_uncaught_fault_gives_its_place_and_the_frames() {
    let folder =
        Folder::with(&[("a.fs", "1 .\nrequire b.fs\n0 half"), ("b.fs", ": half  10 swap / ;")]);
    let ran = folder.run(&["run", "a.fs"], "");
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "1 "));
    for wanted in ["division by zero (throw -10)", "#0 half at b.fs:1:17", "#1 main at a.fs:3:3"] {
        assert!(ran.stderr.contains(wanted), "{ran:?}");
    }
}

#[test]
fn the_limits_refuse_with_short_reports() {
    for (code, limit, wanted) in [
        (": t recurse ; t", "--max-depth=100000", "deeper than 100,000 calls (--max-depth)"),
        (": t begin 1 , again ; t", "--max-memory=1M", "more than 1 MiB of memory (--max-memory)"),
        (": t begin 1 again ; t", "--max-memory=1M", "stack overflow: 8,192 items (--max-memory)"),
        (": t begin again ; ' t catch", "--max-steps=5000", "within 5,000 steps"),
    ] {
        let ran = Folder::with(&[]).run(&["run", "--lang", "forth", limit, "-e", code], "");
        assert!(
            ran.status == 1 && ran.stderr.contains(wanted) && ran.stderr.lines().count() < 25,
            "{ran:?}"
        );
    }
}

#[test]
fn included_files_are_decoded_and_found_beside_their_includer() {
    let folder = Folder::with(&[(
        "a.fs",
        "\u{feff}require lib/b.fs\r\nrequire ./lib/b.fs include lib/c.fs größe .\r\n",
    )]);
    std::fs::create_dir(folder.path("lib")).unwrap();
    std::fs::write(folder.path("lib/b.fs"), "1 . s\" c.fs\" required").unwrap();
    let wide = "\u{feff}2 . \\ two\r\n: GRÖßE 3 ;".encode_utf16().flat_map(u16::to_le_bytes);
    std::fs::write(folder.path("lib/c.fs"), wide.collect::<Vec<_>>()).unwrap();
    assert_eq!(folder.run(&["run", "a.fs"], "").stdout, "1 2 2 3 ");
    check(&folder, &["a.fs"], "break c.fs:2\ncontinue => breakpoint 1 at c.fs:2:9");
}

#[test]
fn a_recording_holds_what_was_included_and_reads_no_file() {
    let program =
        ": load included ; s\" gone.fs\" ' load catch . 2drop  s\" b.fs\" load  1 adder execute .";
    let adder = ": adder >r :noname 6 r> postpone literal postpone literal postpone + postpone ; ;";
    let folder = Folder::with(&[("a.fs", program), ("b.fs", adder)]);
    check(&folder, &["a.fs"], "until 1:76\nstep 2 => (generated)\nbreak 1:16\nsave a.retape");
    for name in ["a.fs", "b.fs"] {
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    std::fs::write(folder.path("gone.fs"), "1 0 /").unwrap();
    let script = "bt => (generated)\nrestart\ncontinue => breakpoint 1 at (generated)\ncontinue\noutput => -38 7";
    check(&folder, &["--recording", "a.retape"], script);
}

#[test]
fn the_repl_joins_lines_and_outlives_faults() {
    let typed = ": square\n  dup * ;\n3 square .\n:noname 4 . ; execute\n1 2 oops\ndepth .
        variable x\n5 x !\n:undo\nx ?\ninclude late.fs\nbye\n9 .\n";
    let ran = Folder::with(&[]).run(&["repl", "--lang", "forth"], typed);
    assert_eq!(ran.stdout, "9 4 0 0 ");
    assert!(
        ran.stderr.contains("unknown word: `oops`") && ran.stderr.contains("cannot include"),
        "{ran:?}"
    );
}

#[test]
fn the_profile_accounts_for_every_step() {
    let folder = Folder::with(&[("a.fs", COUNTER)]);
    let report = folder.run(&["profile", "a.fs", "--folded", "folded"], "").stdout;
    let rows: Vec<Vec<&str>> = report.lines().map(|row| row.split_whitespace().collect()).collect();
    let functions = rows.iter().skip_while(|row| row.last() != Some(&"function")).skip(1);
    let total: u64 = rows[0][0].parse().unwrap();
    assert_eq!(functions.map(|row| row[1].parse::<u64>().unwrap()).sum::<u64>(), total);
    assert!(rows.iter().any(|row| row.get(1..4) == Some(&["42", "6", "add"])), "{report}");
    assert!(report.contains("do j add loop"), "{report}");
    let folded = std::fs::read_to_string(folder.path("folded")).unwrap();
    assert!(folded.contains("main;main;sum;add 42\n"), "{folded}");
}

#[test]
fn the_examples_do_what_they_say() {
    for (name, wanted) in [
        ("buggy", "This week: 25 mm\nThe record: 3 mm\n"),
        ("hanoi", "disc 2 from B to C\ndisc 1 from A to C\n7 moves\n"),
        (
            "life",
            "Generation 4\n. . . . . .\n. . # . . .\n. . . # . .\n. # # # . .\n. . . . . .\n. . . . . .\n\n",
        ),
    ] {
        let (folder, path) = (Folder::with(&[]), example(&format!("forth/{name}.fs")));
        let ran = folder.run(&["run", &path], "");
        assert!(ran.status == 0 && ran.stdout.ends_with(wanted), "{ran:?}");
        assert_eq!(folder.run(&["check", &path], "").status, 0);
    }
}

#[test]
fn the_reference_shows_real_answers() {
    let page = include_str!("../../docs/forth.md");
    let session =
        page.split("```console").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let (commands, answers): (Vec<&str>, Vec<&str>) =
        session.trim().lines().partition(|line| line.starts_with(':'));
    let script: String = commands.iter().map(|line| format!("{}\n", &line[1..])).collect();
    let folder = Folder::with(&[("buggy.fs", include_str!("../../examples/forth/buggy.fs"))]);
    assert_eq!(
        folder.run(&["buggy.fs", "--batch"], &script).stdout.lines().collect::<Vec<_>>(),
        answers
    );
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

#[test]
fn life_in_apl_in_forth_agrees_with_apl_for_twenty_generations() {
    let life = example("forth/life.fs");
    let text = std::fs::read_to_string(&life).unwrap();
    let definition = |name: &str| {
        text.lines().find_map(|line| line.strip_prefix(&format!("apl: {name} "))).unwrap()
    };
    // This pattern of five cells takes hundreds of generations to settle on an open board.
    let board = "9 11↑3 3⍴0 1 1 1 1 0 0 1 0";
    let forth = format!("apl: start {board}\n.( @) start set-board 21 ' .digits generations");
    let apl = format!(
        "weights←{}\nlife←{{{}}}\n_←{{life ⎕←⍵}}⍣21⊢{board}\n",
        definition("weights"),
        definition("life")
    );
    let folder = Folder::with(&[("a.apl", &apl)]);
    let (ours, wanted) =
        (folder.run(&["run", &life, "-e", &forth], ""), folder.run(&["run", "a.apl"], ""));
    let cells = words(&wanted.stdout);
    assert_eq!(cells.len(), 21 * 99, "{wanted:?}");
    assert_ne!(cells[19 * 99..20 * 99], cells[20 * 99..]);
    assert_eq!(words(ours.stdout.split_once('@').unwrap().1), cells, "{}", ours.stderr);
}

#[test]
fn apl_in_forth_agrees_with_apl() {
    let lines = [
        "(⍳3)∘.×⍳4",
        "+/¯1 2 ¯3×4",
        "-3-¯5",
        "(2 3⍴⍳6)+.×3 2⍴⍳6",
        "1⌽⊖2 2⍴⍳4",
        "⌽⍳5",
        "⍴⍴2 3⍴7",
        "⊃(1 2)(3 4)+10",
        "|¯4 4",
        "3|¯4 4",
    ];
    let forth: String = lines.iter().map(|line| format!("apl {line}\n")).collect();
    let folder = Folder::with(&[("a.apl", &lines.join("\n"))]);
    let ours = folder.run(&["run", &example("forth/apl.fs"), "-e", &forth], "");
    let wanted = folder.run(&["run", "a.apl"], "");
    assert_eq!((ours.status, wanted.status), (0, 0), "{ours:?} {wanted:?}");
    assert_eq!(words(&ours.stdout), words(&wanted.stdout));
}

#[test]
fn the_first_recording_of_forth_still_opens() {
    let recording = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1-forth.retape");
    let script = "bt => #0 noname#4 at (generated):1:12\nprint total @ => 10\ngoto start\ncontinue => breakpoint 2 at (generated)\ngoto end\noutput => 15";
    check(&Folder::with(&[]), &["--recording", recording], script);
}

const KINDS: &str =
    ": box create , does> @ ;  5 box five  defer hook  ' five is hook  3 constant three
vocabulary inner  also inner definitions  variable hidden  previous definitions
: f ( a b -- a ) drop ;  : g 1 2 f ;  : f 2e f* ;
: t  1 0 do  7 >r
  five hook three r> + [ also inner ] hidden [ previous ] !  loop  g 3e f ;
t
";

#[test]
fn every_kind_of_word_stops() {
    check(
        &Folder::with(&[("a.fs", KINDS)]),
        &["a.fs"],
        "break five
        break hook
        break three
        break r>
        break f
        continue => breakpoint 1 at a.fs:5:3
        print r@ i => 7 7
        state => \"returns\":[1,0,7]
        continue => breakpoint 2 at a.fs:5:8
        continue => breakpoint 3 at a.fs:5:13
        continue => breakpoint 4 at a.fs:5:19
        continue => breakpoint 5 at a.fs:3:18
        backtrace => f ( a=1 b=2 )
        print b => 2
        continue => breakpoint 5 at a.fs:3:43
        state => \"floats\":[\"3e\"]
        print fdup f* => 9e
        finish => ( F: 3e -- 6e )
        origin hidden => hidden: 0 → 10",
    );
}

#[test]
fn floats_from_a_file_can_be_watched() {
    let (folder, path) =
        (Folder::with(&[("rain.txt", "1.5\r\n2\r\nx\r\n4.25")]), example("forth/readings.fs"));
    assert_eq!(
        folder.run(&["run", &path, "--", "rain.txt"], "").stdout,
        "mean 2.583 spread 1.196 \n"
    );
    check(
        &folder,
        &[&path, "--argument", "rain.txt"],
        "watch total
        continue => total: 0e → 1.5e
        set total = 10e
        continue => total: 10e → 12e
        print total f@ f2/ => 6e",
    );
}

use crate::{Folder, example};

#[test]
fn the_examples_do_what_they_say() {
    for (name, input, wanted) in [
        ("hello.bf", "", "Hello World!\n"),
        ("cat.bf", "two\nlines", "two\nlines"),
        ("sort.bf", "retape\n", "aeeprt\n"),
        ("stack.bfx", "", "stressed\ndesserts\n"),
        ("factorial.bfx", "", "3628800\n"),
        ("buggy.bfx", "", "3\n7\n9\n"),
    ] {
        assert_eq!(Folder::with(&[]).run(&["run", &example(name)], input).stdout, wanted, "{name}");
    }
    let fibonacci = Folder::with(&[]).run(&["run", &example("fibonacci.bfx")], "");
    assert!(fibonacci.stdout.ends_with("\n1597\n2584\n4181\n"), "{fibonacci:?}");
}

/// Each `:command` in a page's `console` blocks is followed by its answer.
pub fn assert_real_answers(page: &str, program: &str) {
    let blocks = page.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
    let (commands, answers): (Vec<&str>, Vec<&str>) =
        blocks.flat_map(|block| block.trim().lines()).partition(|line| line.starts_with(':'));
    let script: String = commands.iter().map(|line| format!("{}\n", &line[1..])).collect();
    let ran = Folder::with(&[]).run(&[&example(program), "--batch"], script);
    assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), answers, "{}", ran.stderr);
    assert!(answers.len() > 5);
}

#[test]
fn the_tutorials_show_real_answers() {
    assert_real_answers(include_str!("../../docs/tutorial.md"), "buggy.bfx");
    assert_real_answers(include_str!("../../docs/apl-tutorial.md"), "apl/life.apl");
    assert_real_answers(include_str!("../../docs/compilers.md"), "toy/triangle.bf");
}

/// What an APL example defines, without the lines at its end that use it.
fn definitions(name: &str, first_use: &str) -> String {
    let text = std::fs::read_to_string(example(name)).unwrap();
    text[..text.find(&format!("\n{first_use}")).unwrap() + 1].to_owned()
}

#[test]
fn a_glider_moves_a_cell_down_and_right_in_four_generations() {
    let ran = Folder::with(&[]).run(&["run", &example("apl/life.apl")], "");
    let rows: Vec<&str> = ran.stdout.lines().collect();
    assert_eq!(rows.len(), 24 * 7, "{ran:?}");
    assert_eq!(rows[..3], [".#......", "..#.....", "###....."]);
    assert_eq!(rows[4 * 7..][..4], ["........", "..#.....", "...#....", ".###...."]);
}

#[test]
fn brainfuck_in_apl_agrees_with_brainfuck() {
    let interpreter = definitions("apl/brainfuck.apl", "brainfuck '");
    let input = "5\n300\n7\n0\n";
    for program in [
        "++[-].+[-].",
        "[.[.].].+.",
        "-.<-.>>+.<<[>+<-]>.",
        "+++[>++[>++<-]>.<<-][.][[.].]>>.",
        ",[.,]",
        ",>,<[>[>+>+<<-]>>[<<+>>-]<<<-]>>. a product",
        "+[-]",
    ] {
        let apl = format!("{interpreter}brainfuck '{program}'\n");
        let folder = Folder::with(&[("a.apl", &apl), ("a.b", program)]);
        let wanted = folder.run(&["run", "--tape", "ring:30000", "--io", "numbers", "a.b"], input);
        let ran = folder.run(&["run", "a.apl"], input);
        assert_eq!((ran.status, ran.stdout), (0, wanted.stdout), "{program}: {}", ran.stderr);
    }
}

#[test]
fn the_tour_of_trains_gives_its_results() {
    let ran = Folder::with(&[]).run(&["run", &example("apl/trains.apl")], "");
    assert_eq!(ran.status, 0, "{ran:?}");
    for wanted in
        ["5\n3 2 0 5\n", "│split│at│the│blanks│", "21 34 55 89\n1.414213562\n", "s 4\np 2\n4\n"]
    {
        assert!(ran.stdout.contains(wanted), "{wanted}: {ran:?}");
    }
}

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

/// Each `:command` in the tutorial is followed by its answer.
#[test]
fn the_tutorial_shows_real_answers() {
    let page = include_str!("../../docs/tutorial.md");
    let blocks = page.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
    let (commands, answers): (Vec<&str>, Vec<&str>) =
        blocks.flat_map(|block| block.trim().lines()).partition(|line| line.starts_with(':'));
    let script: String = commands.iter().map(|line| format!("{}\n", &line[1..])).collect();
    let folder = Folder::with(&[("buggy.bfx", include_str!("../../examples/buggy.bfx"))]);
    let ran = folder.run(&["buggy.bfx", "--batch"], &script);
    assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), answers, "{}", ran.stderr);
    assert!(answers.len() > 5);
}

use crate::Folder;

const CONFIG: &str = include_str!("../fixtures/config.toml");
const THEME: &str = include_str!("../fixtures/theme.toml");

#[test]
fn the_config_gives_defaults_that_options_override() {
    let folder = Folder::with(&[("config.toml", CONFIG), ("theme.toml", THEME)]);
    let ran = folder.run(&["run", "-e", ",."], "");
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("65535\n", ""));
    assert_eq!(folder.run(&["run", "--cells", "8", "-e", ",."], "").stdout, "255\n");
}

#[test]
fn a_mistake_is_reported_with_its_line_and_the_rest_holds() {
    let text = "theme = 'plaid'\ncolour = 1\n[options]\ncells = 7\nio = 'numbers'\nspeed = 3\n[keys]\nhop = 'x'\nstep = 'Hyper-S'";
    let ran = Folder::with(&[("config.toml", text)]).run(&["run", "-e", "-."], "");
    assert_eq!((ran.status, ran.stdout.as_str()), (0, "255\n"));
    for words in [
        ":1:1: `plaid`",
        ":2:1: `colour`",
        ":4:1: invalid value '7'",
        ":6:1: there is no option",
        ":8:1: there is no action",
        ":9:1: `Hyper-S`",
    ] {
        assert!(ran.stderr.contains(words), "no {words} in {}", ran.stderr);
    }
    let ran = Folder::with(&[("config.toml", "\n[keys")]).run(&["run", "-e", "+."], "");
    assert!(ran.status == 0 && ran.stderr.contains("config.toml:2:"), "{ran:?}");
}

#[test]
fn a_syntax_error_costs_only_its_line() {
    for (text, place) in [
        ("theme = dusk\n[options]\nio = 'numbers'", ":1:"),
        ("[options]\ncells = [8,\nio = 'numbers'", ":2:"),
        ("[keys]\nstep = 'x\n[options\nio = 'numbers'", ":3:"),
        ("keys = 3\n[options]\nio = 'numbers'\nio = 'bytes'", ":4:"),
    ] {
        let ran = Folder::with(&[("config.toml", text)]).run(&["run", "-e", "-."], "");
        assert!(ran.stdout == "255\n" && ran.stderr.contains(place), "{ran:?}");
    }
}

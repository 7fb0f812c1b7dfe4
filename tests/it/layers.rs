//! Imports point one way.

use std::path::Path;

/// Each folder of `src`, and the others that it may name.
const LAYERS: &[(&str, &[&str])] = &[
    ("source", &[]),
    ("system", &["source"]),
    ("machine", &["source"]),
    ("brainfuck", &["machine", "source"]),
    ("apl", &["machine", "source"]),
    ("forth", &["machine", "source"]),
    ("debugger", &["machine", "system", "source"]),
    ("commands", &["debugger", "machine", "source"]),
    ("repl", &["commands", "debugger", "machine", "system", "source"]),
    ("tui", &["commands", "debugger", "machine", "system", "source"]),
];

fn check(path: &Path, allowed: &[&str]) {
    if path.file_name().unwrap().to_string_lossy().contains("test") {
        return;
    } else if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| check(&entry.unwrap().path(), allowed));
    }
    for import in std::fs::read_to_string(path).unwrap().split("use crate::").skip(1) {
        let module = import.split(|c: char| !c.is_alphabetic()).next().unwrap();
        assert!(allowed.contains(&module), "{} imports {module}", path.display());
    }
}

#[test]
fn imports_point_one_way() {
    for (folder, below) in LAYERS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder);
        check(&path, &[below, &[*folder, "testing"][..]].concat());
    }
}

//! Imports point one way: between the folders of `src`, and between the modules of each folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each module of `src`, and the others that it may name.
const LAYERS: &[(&str, &[&str])] = &[
    ("source", &[]),
    ("system", &["source"]),
    ("machine", &["system", "source"]),
    ("brainfuck", &["machine", "source"]),
    ("apl", &["machine", "source"]),
    ("forth", &["machine", "source"]),
    ("languages", &["apl", "brainfuck", "forth", "machine", "source"]),
    ("debugger", &["machine", "system", "source"]),
    ("commands", &["debugger", "machine", "source"]),
    ("dap", &["commands", "debugger", "machine", "source"]),
    ("repl", &["commands", "debugger", "machine", "system", "source"]),
    ("tui", &["commands", "debugger", "machine", "system", "source"]),
];

/// A module or an item, from the crate's root.
type Name = Vec<String>;

/// What each module imports, and whether it passes that on.
struct Imports(BTreeMap<Name, Vec<(Name, bool)>>);

impl Imports {
    fn of_the_crate() -> Self {
        let mut imports = Self(BTreeMap::new());
        imports.read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Name::new());
        imports
    }

    fn read(&mut self, folder: &Path, parent: Name) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_string_lossy().into_owned();
            let module =
                [&parent[..], Vec::from_iter((stem != "mod").then(|| stem.clone())).as_slice()]
                    .concat();
            if stem.contains("test") {
            } else if path.is_dir() {
                self.read(&path, module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let imports = imports_in(&std::fs::read_to_string(path).unwrap(), &module);
                self.0.insert(module, imports);
            }
        }
    }

    /// The module that defines it.
    fn home(&self, name: &[String]) -> Option<Name> {
        let length = (1..=name.len()).rfind(|&length| self.0.contains_key(&name[..length]))?;
        let passed_on = self.0[&name[..length]]
            .iter()
            .find(|(import, is_public)| *is_public && import.last() == name.get(length));
        passed_on.map_or(Some(name[..length].to_vec()), |(import, _)| self.home(import))
    }

    /// From a module of a folder to another of it, each with all that it holds. A folder's own
    /// `mod.rs` has its common types and so is left out.
    fn edges(&self) -> BTreeSet<(Name, Name)> {
        let edge = |from: &Name, to: Name| {
            let fork = from.iter().zip(&to).position(|(one, other)| one != other)?;
            Some((from[..=fork].to_vec(), to[..=fork].to_vec()))
        };
        let all = self
            .0
            .iter()
            .flat_map(|(module, imports)| imports.iter().map(move |(import, _)| (module, import)));
        all.filter_map(|(module, import)| edge(module, self.home(import)?)).collect()
    }
}

fn imports_in(text: &str, module: &Name) -> Vec<(Name, bool)> {
    let (mut imports, code) = (Vec::new(), text.replace("\r\n", "\n"));
    for (keyword, is_public) in [("\nuse ", false), ("\npub use ", true)] {
        for statement in code.split(keyword).skip(1) {
            let (mut path, mut open) = (module.clone(), vec![module.len()]);
            let tree = statement
                .split(';')
                .next()
                .unwrap()
                .replace("::", " ")
                .replace('{', " { ")
                .replace('}', " , } ")
                .replace(',', " , ");
            let mut is_in_a_path = false;
            for word in tree.split_whitespace().chain([","]) {
                match word {
                    "crate" => path.clear(),
                    "super" => drop(path.pop()),
                    "{" => open.push(path.len()),
                    "}" => drop(open.pop()),
                    "," => {
                        imports.extend(is_in_a_path.then(|| (path.clone(), is_public)));
                        path.truncate(open[open.len() - 1]);
                    }
                    "self" => {}
                    _ => path.push(word.to_owned()),
                }
                is_in_a_path = !matches!(word, "{" | "}" | ",");
            }
        }
    }
    imports
}

#[test]
fn each_layer_imports_only_those_below() {
    for (from, to) in Imports::of_the_crate().edges() {
        if let Some((_, below)) = LAYERS.iter().find(|(layer, _)| from == [*layer]) {
            assert!(below.contains(&to[0].as_str()), "{} imports {}", from[0], to[0]);
        }
    }
}

#[test]
fn no_folder_has_a_circle() {
    let mut edges = Imports::of_the_crate().edges();
    assert!(edges.len() > 300, "the imports were not read");
    // What is left once no end is loose lies on a circle, or between two.
    loop {
        let (importers, imported): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let count = edges.len();
        edges.retain(|(from, to)| imported.contains(from) && importers.contains(to));
        if edges.len() == count {
            break;
        }
    }
    let edges = Vec::from_iter(
        edges.iter().map(|(from, to)| format!("{} → {}", from.join("::"), to[to.len() - 1])),
    );
    assert!(edges.is_empty(), "{}", edges.join("\n"));
}

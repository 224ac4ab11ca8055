//! Each layer uses only those below it.

use std::fs;
use std::path::{Path, PathBuf};

/// Lowest first.
const LAYERS: [&str; 9] = [
    "base", "advert", "wire", "paper", "context", "link", "levels", "forward", "host",
];

/// The source files at or under `path`, but for the tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|e| sources(&e.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// What follows each `crate::` outside comments and unit tests.
fn used(source: &str) -> Vec<&str> {
    let code = source.split("mod tests {").next().unwrap();
    let lines = code.lines().filter(|l| !l.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| line.split("crate::").skip(1));
    let first = paths.map(|path| path.split(|c: char| !c.is_alphanumeric()).next().unwrap());
    first.collect()
}

#[test]
fn no_layer_uses_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (at, layer) in LAYERS.iter().enumerate() {
        for file in sources(&root.join(layer)) {
            for name in used(&fs::read_to_string(&file).unwrap()) {
                assert!(LAYERS[..=at].contains(&name), "{file:?} uses {name}");
            }
        }
    }
}

#[test]
fn every_folder_is_a_layer() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for entry in fs::read_dir(root).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(
            LAYERS.contains(&name) || ["lib", "testing"].contains(&name),
            "{name}"
        );
    }
}

//! The source's own structure: imports point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each may use only those after it.
const LAYERS: [&str; 9] =
    ["display", "tasks", "inference", "model", "simulate", "data", "kinematics", "numeric", "error"];

type Module = Vec<String>;

/// Each module of a crate with its source, but for tests and comments.
fn sources(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own = if name == "mod" || name == "lib" {
            module.to_vec()
        } else {
            [module, std::slice::from_ref(&name)].concat()
        };
        if path.is_dir() {
            sources(&path, &own, found);
        } else if name != "tests" {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.insert(
                own,
                code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            );
        }
    }
}

/// For each module, those that its paths lead into.
fn imports(folder: &str) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut modules = BTreeMap::new();
    sources(&PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(folder), &[], &mut modules);
    let resolve = |module: &Module, path: &str| {
        let mut target = module.clone();
        for part in path.split("::") {
            match part {
                "crate" => target.clear(),
                "super" => drop(target.pop()),
                name if modules.contains_key(&[&target[..], &[name.to_owned()]].concat()) => {
                    target.push(name.to_owned())
                }
                _ => break,
            }
        }
        target
    };
    let of_module = |(module, code): (&Module, &String)| {
        let paths = code
            .split(|c: char| !(c.is_alphanumeric() || "_:".contains(c)))
            .filter(|word| word.contains("::"));
        (module.clone(), paths.map(|path| resolve(module, path)).filter(|target| target != module).collect())
    };
    modules.iter().map(of_module).collect()
}

#[test]
fn no_modules_use_each_other() {
    for folder in ["cascade-runtime/src", "cascade-codegen/src", "python/src", "cascade-io/src"] {
        let mut left = imports(folder);
        // Of the readers, this holds for those of a table's names. The others use what their parent defines.
        left.retain(|module, _| folder != "cascade-io/src" || (module.len() > 1 && module[0] == "table"));
        assert!(left.values().any(|targets| targets.len() > 2), "{folder}");
        while let Some(leaf) =
            left.iter().find(|(_, targets)| targets.iter().all(|it| !left.contains_key(it)))
        {
            left.remove(&leaf.0.clone());
        }
        assert!(left.is_empty(), "{folder} has a cycle among {left:?}");
    }
}

#[test]
fn the_runtimes_layers_point_downwards() {
    let layer = |module: &Module| LAYERS.iter().position(|name| module.first().is_some_and(|it| it == name));
    for (module, targets) in
        imports("cascade-runtime/src").into_iter().filter(|(module, _)| !module.is_empty())
    {
        for target in targets {
            assert!(
                layer(&module).is_some() && layer(&module) <= layer(&target),
                "{module:?} uses {target:?}"
            );
            let knows_physics = !["inference", "numeric", "error"].contains(&target[0].as_str())
                && target != ["model", "interface"];
            assert!(!(module[0] == "inference" && knows_physics), "{module:?} uses {target:?}");
        }
    }
}

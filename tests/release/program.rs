//! The flags and JSON keys of commit 9d03cba. Do not edit this.

use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// Each leaf's path and type, such as `.masses[].value: number`.
fn keys(path: String, value: &Value, found: &mut BTreeSet<String>) {
    match value {
        Value::Object(members) => {
            members.iter().for_each(|(key, it)| keys(format!("{path}.{key}"), it, found))
        }
        Value::Array(items) => items.iter().for_each(|item| keys(format!("{path}[]"), item, found)),
        Value::String(_) => drop(found.insert(format!("{path}: string"))),
        Value::Number(_) => drop(found.insert(format!("{path}: number"))),
        Value::Bool(_) => drop(found.insert(format!("{path}: bool"))),
        Value::Null => {}
    }
    found.insert(path);
}

#[test]
fn every_command_line_keeps_its_exit_code_and_its_keys() {
    let (root, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), tempfile::tempdir().unwrap());
    let cases: Vec<Value> = serde_json::from_str(include_str!("program.json")).unwrap();
    for case in cases {
        let line = case["arguments"].as_str().unwrap();
        let arguments =
            line.split(' ').map(|word| word.replace("SCRATCH", &scratch.path().to_string_lossy()));
        let run =
            Command::new(env!("CARGO_BIN_EXE_cascade")).args(arguments).current_dir(&root).output().unwrap();
        assert_eq!(
            case["code"],
            run.status.code().unwrap(),
            "{line}: {}",
            String::from_utf8_lossy(&run.stderr)
        );
        let mut found = BTreeSet::new();
        keys(String::new(), &serde_json::from_slice(&run.stdout).unwrap_or_default(), &mut found);
        for key in case["keys"].as_str().unwrap().split_terminator(", ") {
            assert!(found.contains(key), "{line}: {key} is gone");
        }
    }
}

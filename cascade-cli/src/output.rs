//! Results go to standard output, and warnings to standard error.

use crate::account::Account;
use crate::analysis::Record;
use anyhow::Result;
use cascade_io::__private::command_line;
use cascade_runtime::__private::with_flags;
use serde::Serialize;
use serde_json::Value;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

/// The warnings that are on the terminal already.
static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub struct Output {
    pub json: bool,
    /// It is there if the JSON or a report will show it.
    pub record: Option<Record>,
}

impl Output {
    /// Prints a result. `warnings` join those that its JSON has already.
    pub fn result(&self, text: impl Display, json: impl Serialize, warnings: &[String]) -> Result<()> {
        let mut json = serde_json::to_value(json)?;
        spell_flags(&mut json, false);
        let mut all: Vec<_> = warnings.iter().map(|warning| Value::from(warning.as_str())).collect();
        all.extend(json["warnings"].as_array().into_iter().flatten().cloned());
        all.iter().filter_map(Value::as_str).for_each(warn);
        json["warnings"] = all.into();
        if let Some(record) = &self.record {
            json["analysis"] = record.json();
        }
        match self.json {
            true => print(format_args!("{json:#}\n")),
            false => print(format_args!("{text}\n")),
        }
    }

    /// The same for a result from files, whose JSON also lists what became of their columns.
    pub fn result_from(&self, account: &Account, text: impl Display, json: impl Serialize) -> Result<()> {
        let mut json = serde_json::to_value(json)?;
        json["columns"] = serde_json::to_value(&account.columns)?;
        self.result(text, json, &account.warnings)
    }
}

/// Tells a warning once, however often it comes: before a long fit, and again with its result.
pub fn warn(warning: &str) {
    let Ok(mut told) = TOLD.lock() else { return };
    if !told.iter().any(|known| known == warning) {
        tell(format_args!("warning: {warning}"));
        told.push(warning.to_owned());
    }
}

/// The library's warnings name options, at any depth of a result.
fn spell_flags(json: &mut Value, is_warning: bool) {
    match json {
        Value::String(text) if is_warning => *text = with_flags(text),
        Value::Array(items) => items.iter_mut().for_each(|item| spell_flags(item, is_warning)),
        Value::Object(members) => members.iter_mut().for_each(|(key, it)| spell_flags(it, key == "warnings")),
        _ => {}
    }
}

/// As it could be typed into a shell again.
pub fn typed_command() -> String {
    command_line(std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()))
}

pub fn print(text: impl Display) -> Result<()> {
    Ok(cascade_io::write_atomically(Path::new("-"), |out| write!(out, "{text}"))?)
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

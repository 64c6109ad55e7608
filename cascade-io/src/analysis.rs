//! Analysis files: a command and its options, in TOML. `docs/reference/commands.md` describes them.

use crate::error::{Error, Fault, Place, printable};
use crate::write::write_atomically;
use cascade_runtime::__private::Sort;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use toml::de::{DeTable, DeValue};
use toml_writer::ToTomlValue;

/// The version of the format. Every later release must read this one.
const FORMAT: &str = "1";

/// Anything longer is another kind of file, given by mistake.
const MOST_BYTES: u64 = 1 << 20;

/// A command with its arguments. Only its caller knows which keys there are, and which of them are paths.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Analysis {
    /// Such as `fit`.
    pub command: String,
    /// The chain's description.
    pub chain: Option<String>,
    /// As the file has them.
    pub files: Vec<String>,
    /// In the order of the file.
    pub settings: Vec<Setting>,
}

/// One option.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    /// With dashes between its words, as a flag has them.
    pub key: String,
    /// Its value.
    pub given: Given,
    /// Where a file has it.
    pub place: Option<Place>,
}

/// An option's value.
#[derive(Clone, Debug, PartialEq)]
pub enum Given {
    /// Whether a flag without a value is there.
    Switch(bool),
    /// What follows the flag, for each time that it is there.
    Texts(Vec<String>),
}

impl Analysis {
    /// # Errors
    /// If the file is no TOML, is of a later format, or has a value that no flag could take.
    pub fn read(path: &Path) -> Result<Self, Error> {
        text_of(path).and_then(|text| Self::parse(&text)).map_err(|fault| fault.in_file(path))
    }

    /// Where a path in the analysis file at `own` leads.
    pub fn resolved(own: &Path, path: &str) -> PathBuf {
        own.parent().filter(|_| path != "-").unwrap_or(Path::new("")).join(path)
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let line_at =
            |byte: usize| Place::Line(text.bytes().take(byte).filter(|&it| it == b'\n').count() as u64 + 1);
        let table = DeTable::parse(text).map_err(|error| Fault {
            place: error.span().map(|span| line_at(span.start)),
            ..Fault::new(format!("this is not TOML: {}", error.message()))
        })?;
        // A later format may have values that this one cannot take.
        check_format(table.get_ref())?;

        let mut entries: Vec<_> = table.get_ref().iter().collect();
        entries.sort_stably_by_key(|(key, _)| key.span().start);
        let (mut analysis, mut keys) = (Self::default(), Vec::new());
        for (spelling, value) in entries {
            let (key, place) = (spelling.get_ref().replace('_', "-"), line_at(spelling.span().start));
            let refusal =
                |problem: &str| Fault::at(place, format!("'{}' {problem}", printable(spelling.get_ref())));
            if keys.contains(&key) {
                return Err(refusal("is given twice"));
            }
            keys.push(key.clone());
            match (key.as_str(), Given::of(value.get_ref()).map_err(refusal)?) {
                ("format", _) => {}
                ("command", Given::Texts(texts)) => analysis.command = texts.join(" "),
                ("chain", Given::Texts(texts)) => analysis.chain = Some(texts.join(", ")),
                ("files", Given::Texts(texts)) => analysis.files = texts,
                ("command" | "chain" | "files", _) => return Err(refusal("needs a text in quotation marks")),
                (_, given) => analysis.settings.push(Setting { key, given, place: Some(place) }),
            }
        }
        match analysis.command.is_empty() {
            true => Err(Fault::new("it needs a line such as command = \"fit\"")),
            false => Ok(analysis),
        }
    }

    /// # Errors
    /// If the file cannot be written. An old one then stays whole.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        write_atomically(path, |out| {
            writeln!(out, "format = {FORMAT}\ncommand = {}", self.command.to_toml_value())?;
            if let Some(chain) = &self.chain {
                writeln!(out, "chain = {}", chain.to_toml_value())?;
            }
            if !self.files.is_empty() {
                writeln!(out, "files = {}", self.files.to_toml_value())?;
            }
            self.settings.iter().try_for_each(|it| writeln!(out, "{} = {}", it.key, it.given.in_toml()))
        })
    }
}

impl Setting {
    /// Names its file and its line in an error.
    pub fn refusal(&self, file: &Path, problem: &str) -> Error {
        Fault { place: self.place, ..Fault::new(format!("'{}': {problem}", printable(&self.key))) }
            .in_file(file)
    }
}

impl Given {
    /// A list that holds a number is one value with commas. Any other list, like a table, repeats the flag.
    fn of(value: &DeValue) -> Result<Self, &'static str> {
        let texts = match value {
            DeValue::Boolean(is_on) => return Ok(Self::Switch(*is_on)),
            DeValue::Table(table) => {
                let mut entries: Vec<_> = table.iter().collect();
                entries.sort_stably_by_key(|(name, _)| name.span().start);
                let named = entries
                    .iter()
                    .map(|(name, own)| Ok(format!("{}={}", name.get_ref(), text(own.get_ref())?)));
                named.collect::<Result<_, &str>>()?
            }
            DeValue::Array(items)
                if !items.iter().any(|it| it.get_ref().is_integer() || it.get_ref().is_float()) =>
            {
                items.iter().map(|item| text(item.get_ref())).collect::<Result<_, _>>()?
            }
            _ => vec![text(value)?],
        };
        if texts.is_empty() {
            Err("is empty: give it a value, or leave it out")
        } else {
            Ok(Self::Texts(texts))
        }
    }

    /// The text of a value that TOML would spell the same as a number.
    pub fn as_number(&self) -> Option<&str> {
        let Self::Texts(texts) = self else { return None };
        let [text] = &texts[..] else { return None };
        let is_whole = text.parse::<i64>().is_ok_and(|number| number.to_string() == *text);
        let is_decimal =
            text.contains('.') && text.parse::<f64>().is_ok_and(|number| number.to_string() == *text);
        (is_whole || is_decimal).then_some(text)
    }

    fn in_toml(&self) -> String {
        match (self, self.as_number()) {
            (_, Some(number)) => number.to_owned(),
            (Self::Switch(is_on), _) => is_on.to_string(),
            (Self::Texts(texts), _) if texts.len() == 1 => texts[0].to_toml_value(),
            (Self::Texts(texts), _) => texts.to_toml_value(),
        }
    }
}

/// A value as it would follow a flag.
fn text(value: &DeValue) -> Result<String, &'static str> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Float(number) => Ok(number.as_str().to_owned()),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map(|it| it.to_string())
            .or(Err("is too large")),
        DeValue::Array(items) => items
            .iter()
            .map(|item| text(item.get_ref()))
            .collect::<Result<Vec<_>, _>>()
            .map(|all| all.join(",")),
        _ => Err("must hold texts or numbers"),
    }
}

fn check_format(table: &DeTable) -> Result<(), Fault> {
    match table.iter().find(|(key, _)| key.get_ref() == "format").map(|(_, value)| text(value.get_ref())) {
        Some(Ok(format)) if format == FORMAT => Ok(()),
        Some(Ok(format)) => Err(Fault::new(format!(
            "its format is {}, but this version reads {FORMAT}: use a later one",
            printable(&format)
        ))),
        _ => Err(Fault::new(format!("an analysis file needs the line format = {FORMAT}, above any [table]"))),
    }
}

fn text_of(path: &Path) -> Result<String, Fault> {
    let decoded =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(File::open(path)?);
    let mut bytes = Vec::new();
    if decoded.take(MOST_BYTES).read_to_end(&mut bytes)? as u64 == MOST_BYTES {
        return Err(Fault::new("it is too long for an analysis file"));
    }
    // Only a comment or a name can be in a legacy code page.
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

//! The library's messages name options in backticks. The program shows them as its flags.

use crate::data::effect_options::EFFECT_OPTIONS;

/// The options beside the effects that messages name.
const OTHER_OPTIONS: [&str; 23] = [
    "boost",
    "calibration",
    "calibration_masses",
    "calibration_unit",
    "chain",
    "columns",
    "draws",
    "first_toy",
    "ignore_weights",
    "max_cascades",
    "max_gap",
    "max_mass",
    "max_toys",
    "pair",
    "particles",
    "prior",
    "reference",
    "skip_bad",
    "tree",
    "true_missing_resolution",
    "unit",
    "visible_masses",
    "with_",
];

/// The program's flag for an option, without its two dashes.
pub fn flag(option: &str) -> String {
    option.trim_end_matches('_').replace('_', "-")
}

/// A message with each option's name replaced by its flag.
pub fn with_flags(message: &str) -> String {
    let options = EFFECT_OPTIONS.iter().map(|option| option.name).chain(OTHER_OPTIONS);
    options.fold(message.to_owned(), |message, option| {
        message.replace(&format!("`{option}`"), &format!("--{}", flag(option)))
    })
}

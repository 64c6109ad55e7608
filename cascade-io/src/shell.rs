//! Commands as they could be typed.

/// A call of the program with these arguments, quoted for a POSIX shell.
pub fn command_line(arguments: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoted = arguments.into_iter().map(|argument| {
        let word = argument.as_ref();
        let plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "+-_.,/=:".contains(c));
        if plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    });
    ["cascade".to_owned()].into_iter().chain(quoted).collect::<Vec<_>>().join(" ")
}

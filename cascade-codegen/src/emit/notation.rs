//! All that differs between plain text and LaTeX.

use crate::algebra::Rational;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notation {
    Text,
    Latex,
    /// LaTeX formulas within Markdown, as notebooks render them.
    Markdown,
}

impl Notation {
    pub(super) fn pick<T>(self, text: T, latex: T) -> T {
        match self {
            Self::Text => text,
            Self::Latex | Self::Markdown => latex,
        }
    }

    pub(super) fn subscript(self, base: &str, subscript: &str) -> String {
        match self {
            _ if subscript.is_empty() => base.to_owned(),
            Self::Text if subscript.contains(',') => format!("{base}_({subscript})"),
            Self::Text => format!("{base}_{subscript}"),
            _ => format!("{base}_{{{subscript}}}"),
        }
    }

    pub(super) fn power(self, base: &str, exponent: Rational) -> String {
        let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
        match self {
            _ if exponent == Rational::ONE => base.to_owned(),
            Self::Text if exponent.is_integer() => {
                let digits = exponent.to_string();
                base.chars().chain(digits.chars().map(|c| raised(c).unwrap_or('⁻'))).collect()
            }
            Self::Text => format!("{base}^({})", exponent.to_string().replace('-', "−")),
            _ => format!("{base}^{{{exponent}}}"),
        }
    }

    pub(super) fn root(self, radicand: &str) -> String {
        self.pick(format!("√({radicand})"), format!("\\sqrt{{{radicand}}}"))
    }

    pub(super) fn fraction(self, above: &[String], below: &[String]) -> String {
        let join = |factors: &[String]| match factors {
            [] => "1".to_owned(),
            _ => factors.join(self.pick(" ", "\\,\\allowbreak ")),
        };
        match (self, below) {
            (_, []) => join(above),
            (Self::Text, [only]) => format!("{} / {only}", join(above)),
            (Self::Text, _) => format!("{} / ({})", join(above), join(below)),
            _ => format!("\\dfrac{{{}}}{{{}}}", join(above), join(below)),
        }
    }

    /// Values beside their conditions, one pair a line.
    pub(super) fn cases(self, cases: &[(String, String)]) -> String {
        let width = cases.iter().map(|(value, _)| value.chars().count()).max().unwrap_or(0);
        let lines = cases.iter().map(|(value, condition)| {
            self.pick(
                format!("\n        {value:<width$}   {condition}"),
                format!("\n  {value} & {condition} \\\\[2ex]"),
            )
        });
        let lines: String = lines.collect();
        self.pick(
            lines.clone(),
            format!(" \\begin{{cases}}{}\n\\end{{cases}}", lines.trim_end_matches(" \\\\[2ex]")),
        )
    }

    pub(super) fn call(self, function: &str, arguments: &[String]) -> String {
        format!("{function}({})", arguments.join(self.pick(", ", ",\\allowbreak ")))
    }

    /// A particle's name inside a formula, shown as typed and never run as markup.
    pub(super) fn name(self, name: &str) -> String {
        match self {
            Self::Text => name.to_owned(),
            Self::Markdown => {
                let safe = |c: char| {
                    if c.is_ascii_alphanumeric() { c.into() } else { format!("\\unicode{{x{:X}}}", c as u32) }
                };
                format!("\\mathrm{{{}}}", name.chars().map(safe).collect::<String>())
            }
            Self::Latex => format!("\\text{{{}}}", name.chars().map(latex_character).collect::<String>()),
        }
    }
}

fn latex_character(character: char) -> String {
    const GREEK: [&str; 25] = [
        "\\alpha",
        "\\beta",
        "\\gamma",
        "\\delta",
        "\\epsilon",
        "\\zeta",
        "\\eta",
        "\\theta",
        "\\iota",
        "\\kappa",
        "\\lambda",
        "\\mu",
        "\\nu",
        "\\xi",
        "o",
        "\\pi",
        "\\rho",
        "\\varsigma",
        "\\sigma",
        "\\tau",
        "\\upsilon",
        "\\phi",
        "\\chi",
        "\\psi",
        "\\omega",
    ];
    match character {
        'α'..='ω' => format!("${}$", GREEK[character as usize - 'α' as usize]),
        'ℓ' => "$\\ell$".to_owned(),
        _ if character.is_ascii_alphanumeric() || "+*/().'".contains(character) => character.into(),
        // The typewriter font has every ASCII sign at its own code.
        _ if character.is_ascii() => format!("\\texttt{{\\char{}}}", character as u32),
        _ => format!("[U+{:04X}]", character as u32),
    }
}

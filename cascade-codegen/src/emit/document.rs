//! The derivation as a page to read.

use super::math::Printer;
use super::notation::Notation;
use crate::algebra::Symbol;
use crate::derive::{Cone, DIMENSIONS, Derivation, Endpoint, Likelihood};

pub(crate) fn document(derivation: &Derivation, notation: Notation) -> String {
    let mut page = Page { printer: Printer { derivation, notation }, lines: Vec::new() };
    page.decays();
    match &derivation.likelihood {
        Some(likelihood) => page.likelihood(likelihood),
        None if derivation.cone.is_some() => {
            page.heading("Likelihood");
            page.prose("With four or more stages the invisible momentum has no freedom left, so there is no finite density.");
            page.constraints();
        }
        None => {
            page.heading("Likelihood");
            page.prose("One visible forms no invariant, so it takes the missing momentum to measure a mass.");
        }
    }
    if let Some(cone) = &derivation.cone {
        page.cone_form(cone);
    }
    if !derivation.decay_cosines.is_empty() {
        page.decay_angles();
    }
    if !derivation.endpoints.is_empty() {
        page.heading("Endpoints");
        page.prose(
            "For massless visibles; the first case that holds applies. Massive ones get a numerical maximum.",
        );
        derivation.endpoints.iter().for_each(|endpoint| page.endpoint(endpoint));
    }
    let body = page.lines.join(notation.pick("\n", "\n\n"));
    match notation {
        Notation::Text | Notation::Markdown => format!("{}\n", body.trim_start()),
        Notation::Latex => format!("{PREAMBLE}\n{body}\n\n\\end{{document}}\n"),
    }
}

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath}
\addtolength{\textwidth}{4cm}
\addtolength{\hoffset}{-2cm}
\setlength{\parskip}{1ex}
\allowdisplaybreaks
\begin{document}
\raggedright
";

struct Page<'a> {
    printer: Printer<'a>,
    lines: Vec<String>,
}

impl Page<'_> {
    fn pick(&self, text: &'static str, latex: &'static str) -> &'static str {
        self.printer.notation.pick(text, latex)
    }

    fn heading(&mut self, title: &str) {
        self.lines.push(match self.printer.notation {
            Notation::Text => format!("\n{title}"),
            Notation::Latex => format!("\\subsection*{{{title}}}"),
            Notation::Markdown => format!("**{title}**"),
        });
    }

    fn prose(&mut self, sentence: &str) {
        self.lines.push(format!("{}{sentence}", self.pick("  ", "")));
    }

    fn formula(&mut self, formula: &str) {
        self.lines.push(match self.printer.notation {
            Notation::Text => format!("    {formula}"),
            Notation::Latex => format!("\\hangindent=4em \\quad ${formula}$"),
            Notation::Markdown => format!("${}$", formula.replace("\\allowbreak", "").replace('\n', " ")),
        });
    }

    fn decays(&mut self) {
        let Printer { derivation, notation } = self.printer;
        let decay = derivation.decay;
        self.heading(&format!("Chain {}", decay.topology()));
        let (heavies, visibles) = (decay.mass_names(), decay.visible_names());
        for stage in 0..decay.stages() {
            let mut words = vec![notation.name(heavies[stage]), self.pick("→", "\\to").to_owned()];
            words.extend(decay.emitted(stage).map(|index| match decay.named {
                true => format!("{}({})", notation.name(visibles[index]), index + 1),
                false => visibles[index].to_owned(),
            }));
            words.push(notation.name(heavies[stage + 1]));
            self.formula(&words.join(self.pick(" ", "\\;")));
        }
    }

    fn constraints(&mut self) {
        let printer = self.printer;
        self.prose("Instead, each event must satisfy:");
        for &constraint in &printer.derivation.constraints {
            self.formula(&format!("{} = 0", printer.print(constraint)));
        }
    }

    fn formulas(&mut self, formulas: impl IntoIterator<Item = String>) {
        formulas.into_iter().for_each(|formula| self.formula(&formula));
    }

    fn cone_form(&mut self, cone: &Cone) {
        let printer = self.printer;
        let define =
            |(symbol, id): (Symbol, &_)| format!("{} = {}", printer.symbol(symbol), printer.print(*id));
        self.heading("Cone form");
        self.prose("Fits evaluate the margin K, which is positive inside the allowed region:");
        self.formula(&format!("K = {}", printer.print(cone.margin)));
        self.formulas(printer.definitions(&[cone.margin]));
        self.formulas((0..).map(Symbol::Delta).zip(&cone.parameters[2..]).map(define));

        self.prose("Its coefficients depend on the event alone:");
        let rows = 1..printer.derivation.decay.stages().min(DIMENSIONS);
        let row =
            |row| (0..=row).map(move |heavy| Symbol::Slope { row, heavy }).chain([Symbol::Offset { row }]);
        let symbols: Vec<_> = [Symbol::S].into_iter().chain(rows.flat_map(row)).collect();
        let coefficients = &cone.coefficients[..symbols.len()];
        self.formulas(printer.definitions(coefficients));
        self.formulas(symbols.into_iter().zip(coefficients).map(define));

        self.prose("The skeleton factor is K times a factor of the event:");
        let (skeleton, factor) = (printer.print(cone.skeleton), printer.print(cone.skeleton_per_margin));
        self.formula(&format!("{skeleton} = {factor}{}K", self.pick(" · ", "\\cdot ")));
    }

    fn decay_angles(&mut self) {
        let Printer { derivation, notation } = self.printer;
        self.heading("Decay angles");
        self.prose(self.pick(
            "P_i is the sum of the visibles of stage i. In a particle's frame, θ lies between those of the stage\n  \
             above and those of its own. Phase space is flat in u = (1 − cos θ) / 2, and spin is not.",
            "$P_i$ is the sum of the visibles of stage $i$. In a particle's frame, $\\theta$ lies between those of \
             the stage above and those of its own. Phase space is flat in $u = (1 - \\cos\\theta) / 2$, and spin is not.",
        ));
        for (&cosine, name) in derivation.decay_cosines.iter().zip(&derivation.decay.mass_names()[1..]) {
            let angle = notation.subscript(self.pick("cos θ", "\\cos\\theta"), &notation.name(name));
            self.formula(&format!("{angle} = {}", self.printer.print(cosine)));
            self.formulas(self.printer.definitions(&[cosine]));
        }
    }

    fn endpoint(&mut self, endpoint: &Endpoint) {
        let printer = self.printer;
        let maxima = endpoint
            .subsets
            .iter()
            .map(|&it| format!("{}({})", self.pick("max", "\\max"), printer.invariant(it)));
        let maxima = maxima.collect::<Vec<_>>().join(" = ");
        let Some(formula) = &endpoint.formula else {
            return self.formula(&format!("{maxima}: {}", self.pick("numerical", "\\text{numerical}")));
        };
        if formula.cases.is_empty() {
            return self.formula(&format!("{maxima} = {}", printer.print(formula.otherwise)));
        }
        let cases = formula.cases.iter().map(|case| {
            let conditions =
                case.conditions.iter().map(|sides| sides.map(|side| printer.print(side)).join(" > "));
            let conditions = conditions.collect::<Vec<_>>().join(self.pick(" and ", "\\text{ and }"));
            (printer.print(case.value), format!("{}{conditions}", self.pick("if ", "\\text{if }")))
        });
        let otherwise =
            (printer.print(formula.otherwise), self.pick("otherwise", "\\text{otherwise}").to_owned());
        let cases = printer.notation.cases(&cases.chain([otherwise]).collect::<Vec<_>>());
        self.formula(&format!("{maxima} ={cases}"));
    }

    fn likelihood(&mut self, likelihood: &Likelihood) {
        let printer = self.printer;
        self.heading("Likelihood of one event");
        self.formula(self.pick(
            "L = Θ[D_1] ⋯ Θ[D_m] N F",
            r"\mathcal{L} = \Theta[\mathcal{D}_1] \cdots \Theta[\mathcal{D}_m] \, \mathcal{N} \, \mathcal{F}",
        ));
        let letter = self.pick("D", r"\mathcal{D}");
        let mut names = (1..).map(|number: usize| printer.notation.subscript(letter, &number.to_string()));
        if !likelihood.visible_domain.is_empty() {
            self.prose("Domain factors of the visibles, never negative on a real event:");
        }
        for (&factor, name) in likelihood.visible_domain.iter().zip(&mut names) {
            self.formula(&format!("{name} = {}", printer.print(factor)));
        }
        self.prose("The skeleton factor, on the sheet where the invisible energy is positive:");
        self.formula(&format!(
            "{} = {}",
            names.next().unwrap_or_default(),
            printer.print(likelihood.skeleton)
        ));
        self.prose("The factor of the event alone, and the factor that holds the spectrum:");
        self.formula(&format!(
            "{} = {}",
            self.pick("N", r"\mathcal{N}"),
            printer.print(likelihood.normalisation)
        ));
        self.formula(&format!(
            "{} = {}",
            self.pick("F", r"\mathcal{F}"),
            printer.print(likelihood.spectrum_factor)
        ));
        self.prose(self.pick(
            "f_n is a stage's phase-space volume with all n daughters massless, over its true volume.\n  \
             With massless visibles, f_2(r) = 1 / (1 − r²) and f_3(r) = 1 / (1 − r⁴ + 4r² ln r).",
            "$f_n$ is a stage's phase-space volume with all $n$ daughters massless, over its true volume. \
             With massless visibles, $f_2(r) = (1 - r^2)^{-1}$ and $f_3(r) = (1 - r^4 + 4 r^2 \\ln r)^{-1}$.",
        ));
    }
}

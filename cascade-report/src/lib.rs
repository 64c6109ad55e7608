//! Results as one self-contained HTML page, with plots that can be saved as SVG.
//!
//! ```
//! use cascade_report::Report;
//! use cascade_runtime::prelude::*;
//!
//! let chain = cascade!(2+3);
//! let events = chain.sample(&Spectrum::new(&[500.0, 350.0, 100.0])?, 100, &mut seeded_rng(1))?;
//! let report = Report::of_fit(&chain, &events, &Effects::new(), &chain.fit(&events)?);
//! assert!(report.html("my analysis", Some(0), &[]).contains("<svg"));
//! # Ok::<(), cascade_runtime::Error>(())
//! ```

mod contours;
mod corner;
mod diagram;
mod html;
mod model;
#[doc(hidden)]
pub mod plot;
mod ranking;
mod response;
mod study;

#[doc(hidden)]
pub use html::fragment;

use cascade_runtime::__private::{Block, Blocks, with_flags};
use cascade_runtime::{Effects, Events, Fit, Identification, Study, Topology};

/// A result with its pictures.
pub struct Report {
    title: String,
    diagram: Option<String>,
    blocks: Vec<Block>,
    warnings: Vec<String>,
    plots: Vec<Plot>,
    /// What it was made from.
    analysis: Vec<Block>,
}

struct Plot {
    name: &'static str,
    heading: &'static str,
    caption: &'static str,
    svg: String,
}

impl Report {
    /// For a fit of these events, made with these effects.
    pub fn of_fit(chain: &dyn Topology, events: &Events, effects: &Effects, fit: &Fit) -> Self {
        Self {
            title: format!("Masses of the chain {}", chain.chains()),
            diagram: Some(diagram::draw(chain)),
            blocks: fit.blocks(),
            warnings: fit.warnings.iter().map(ToString::to_string).collect(),
            plots: corner::plot(fit)
                .into_iter()
                .chain(model::plots(chain, events, effects, fit))
                .chain(response::plot(fit))
                .collect(),
            analysis: Vec::new(),
        }
    }

    /// For a ranking of these chains on these events. The best chain's fit is shown too.
    pub fn of_identification(
        chains: &[&dyn Topology],
        events: &Events,
        effects: &Effects,
        ranked: &Identification,
    ) -> Self {
        let mut report = Self {
            title: "Which chain made the events".to_owned(),
            diagram: None,
            blocks: ranked.blocks(),
            warnings: ranked.warnings.iter().map(ToString::to_string).collect(),
            plots: ranking::plot(ranked).into_iter().collect(),
            analysis: Vec::new(),
        };
        if let Some(&chain) = chains.iter().find(|chain| Some(chain.name()) == ranked.best) {
            let best = Self::of_fit(
                chain,
                events,
                &effects.clone().for_chain(&chain.mass_names()),
                &ranked.ranking[0].fit,
            );
            report.diagram = best.diagram;
            report.blocks.extend(best.blocks);
            report.plots.extend(best.plots);
        }
        report
    }

    /// For pseudo-experiments.
    pub fn of_study(study: &Study) -> Self {
        let title = format!("Pseudo-experiments of the chain {}", study.topology);
        Self {
            title,
            diagram: None,
            blocks: study.summary().blocks(),
            warnings: Vec::new(),
            plots: study::plots(study),
            analysis: Vec::new(),
        }
    }

    /// With the options that its warnings name spelt as the program's flags.
    #[doc(hidden)]
    #[must_use]
    pub fn with_flags(self) -> Self {
        Self { warnings: self.warnings.iter().map(|warning| with_flags(warning)).collect(), ..self }
    }

    /// With the options and the inputs that it was made from.
    #[doc(hidden)]
    #[must_use]
    pub fn with_analysis(self, analysis: Vec<Block>) -> Self {
        Self { analysis, ..self }
    }

    /// The page, which needs no network. It records the command, the seed and the version, and
    /// shows `warnings`, such as those from reading the files, beside the result's own.
    pub fn html(&self, command: &str, seed: Option<u64>, warnings: &[String]) -> String {
        html::page(self, command, seed, warnings)
    }

    /// Each picture's name and its SVG document.
    pub fn plots(&self) -> impl Iterator<Item = (&str, &str)> {
        let diagram = self.diagram.iter().map(|svg| ("diagram", svg.as_str()));
        diagram.chain(self.plots.iter().map(|plot| (plot.name, plot.svg.as_str())))
    }
}

//! The long studies behind the figures in `docs/`. Each rewrites its tables and plots there.

mod case;
mod claims;
mod closure;
mod detectors;
mod docs;
mod imperfect;
mod jets;
mod numerics;
mod pair_chains;
mod pairs;
mod paper;
mod priors;
mod reconstruction;
mod shape;
mod spectra;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use docs::Docs;
use std::path::PathBuf;

/// Redoes the studies, and rewrites their tables and plots in the docs.
#[derive(Parser)]
struct Arguments {
    /// The parts to run
    #[arg(required = true)]
    parts: Vec<Part>,

    /// The folder of the pages
    #[arg(long, default_value = "docs/reference")]
    docs: PathBuf,

    /// The fraction of the toys to run, for a quick look
    #[arg(long, default_value_t = 1.0)]
    effort: f64,

    /// Run only the rows whose titles hold this text, and leave the tables' other rows as they are
    #[arg(long)]
    only: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// All of the paper: masses, scaling, boundary and topology
    Paper,
    /// The paper's results table and histograms
    Masses,
    /// The error against the number of events
    Scaling,
    /// The growth of the density towards the boundary
    Boundary,
    /// Telling the chains apart
    Topology,
    /// Widths, resolution, background, unknown order and rounding
    Effects,
    /// The bias of each model, from the slope of its likelihood at the truth
    Closure,
    /// Fits with and without the emulator
    Shortcuts,
    /// The time that small samples of pairs take
    SmallPairs,
    /// What a wrong model of them does
    Mismodelling,
    /// Posteriors with resolution, beside those of a separate program
    Reference,
    /// Toys with spin and cuts
    Shape,
    /// MadGraph's events
    Madgraph,
    /// Small samples under both priors
    Priors,
    /// MadGraph's measured pairs
    PairFiles,
    /// Toys of pairs, and with the missing momentum
    Pairs,
    /// The claimed and the real probabilities of pairs of chains
    PairChains,
    /// The coverage of single events' momenta and permutations
    Reconstruction,
    /// The spectra of reconstructed top pairs
    Spectra,
    /// Toys with energy scales, a calibration, and jets of any mass
    Detectors,
    /// Toys with a learnt response, and with lost and spare jets
    Jets,
    /// The bias of that model, from the slope of its likelihood at the truth
    JetClosure,
}

impl Part {
    fn run(self, docs: &Docs) -> Result<()> {
        match self {
            Self::Paper => [Self::Masses, Self::Scaling, Self::Boundary, Self::Topology]
                .iter()
                .try_for_each(|part| part.run(docs)),
            Self::Masses => paper::masses::run(docs),
            Self::Scaling => paper::scaling::run(docs),
            Self::Topology => paper::topology::run(docs),
            Self::Effects => imperfect::effects(docs),
            Self::Closure => closure::run(docs),
            Self::Shortcuts => numerics::shortcuts(docs),
            Self::SmallPairs => numerics::small_samples(docs),
            Self::Mismodelling => imperfect::mismodelling(docs),
            Self::Reference => shape::reference(docs),
            Self::Shape => shape::toys(docs),
            Self::Madgraph => shape::madgraph(docs),
            Self::Priors => priors::run(docs),
            Self::PairFiles => pairs::files(docs),
            Self::Pairs => pairs::toys(docs),
            Self::PairChains => pair_chains::run(docs),
            Self::Reconstruction => reconstruction::run(docs),
            Self::Spectra => spectra::plot(docs),
            Self::Detectors => detectors::toys(docs),
            Self::Jets => jets::toys(docs),
            Self::JetClosure => jets::closure(docs),
            Self::Boundary => paper::boundary::run(docs),
        }
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let docs = Docs { folder: arguments.docs, effort: arguments.effort, only: arguments.only };
    arguments.parts.iter().try_for_each(|part| part.run(&docs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_small_run_of_each_study_rewrites_its_page_and_plots() {
        let (folder, published) = (
            tempfile::tempdir().unwrap(),
            PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../docs/reference"),
        );
        for (name, parts) in [
            ("paper.md", &[Part::Paper][..]),
            (
                "imperfect-data.md",
                &[Part::Effects, Part::Mismodelling, Part::Reference, Part::Closure, Part::Shortcuts],
            ),
            ("spin-and-shape.md", &[Part::Shape, Part::Madgraph]),
            ("few-events.md", &[Part::Priors]),
            ("pairs.md", &[Part::PairFiles, Part::Pairs, Part::SmallPairs, Part::PairChains]),
            ("reconstruction.md", &[Part::Reconstruction, Part::Spectra]),
            ("calibration.md", &[Part::Detectors]),
            ("jets.md", &[Part::Jets]),
        ] {
            let page = fs::read_to_string(published.join(name)).unwrap();
            fs::write(folder.path().join(name), &page).unwrap();
            parts.iter().for_each(|part| {
                part.run(&Docs { folder: folder.path().to_owned(), effort: 0.002, only: None }).unwrap()
            });

            let rewritten = fs::read_to_string(folder.path().join(name)).unwrap();
            assert!(rewritten != page && !rewritten.contains("NaN"), "{rewritten}");
            let links = page.split("](").skip(1).filter_map(|link| link.split(')').next());
            let of_the_guide = (name == "reconstruction.md").then_some("plots/top-spectra.svg");
            for plot in links.filter(|link| link.ends_with(".svg")).chain(of_the_guide) {
                assert!(fs::read_to_string(folder.path().join(plot)).unwrap().contains("</svg>"), "{plot}");
            }
        }
    }
}

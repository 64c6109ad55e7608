use super::Outcome;
use crate::account::Account;
use crate::arguments::{ChainArguments, Fitting, Motion, Truth};
use crate::effects::EffectArguments;
use crate::input::TableOptions;
use crate::output::Output;
use crate::pictures::Pictures;
use anyhow::{Context, Result};
use cascade_report::Report;
use cascade_runtime::{Effects, Experiment};
use indicatif::{ProgressBar, ProgressStyle};
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::ControlFlow;
use std::path::PathBuf;

/// Run pseudo-experiments, and report bias, spread and coverage
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade study 2+2+3 --masses 500,400,150,100 -n 100 --toys 1000
  cascade study 3+3 --masses 500,300,100 --first-toy 500 --toys 500 --toys-csv part2.csv")]
pub struct Study {
    #[command(flatten)]
    topology: ChainArguments,
    #[command(flatten)]
    truth: Truth,

    /// The number of events in each toy
    #[arg(short = 'n', long, value_name = "N", default_value = "100")]
    events: NonZeroUsize,

    /// The number of toys
    #[arg(long, value_name = "K", default_value = "100")]
    toys: NonZeroU64,

    /// The number of the first toy, to run one part of a larger study
    #[arg(long, value_name = "I", default_value_t = 0)]
    first_toy: u64,

    /// The most toys that one run may have [default: 1000000]
    #[arg(long, value_name = "K")]
    max_toys: Option<u64>,

    /// Also rank all chains on each toy, and count how often each is chosen
    #[arg(long)]
    identify: bool,

    #[command(flatten)]
    motion: Motion,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    effects: EffectArguments,
    #[command(flatten)]
    true_effects: EffectArguments<true>,
    #[command(flatten)]
    tables: TableOptions,
}

/// Join the parts of a study, as if it had run in one go
#[derive(clap::Args)]
#[command(after_help = "Example:
  cascade merge part1.csv part2.csv")]
pub struct Merge {
    /// Files written by `study --toys-csv`
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    results: Results,
}

#[derive(clap::Args)]
struct Results {
    /// Save each toy's result
    #[arg(long, value_name = "FILE")]
    toys_csv: Option<PathBuf>,

    #[command(flatten)]
    pictures: Pictures,
}

impl Study {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let chain = self.topology.find()?;
        let (mut account, names) = (Account::default(), self.tables.names(Some(&*chain)));
        let files = (&self.tables.options(), Some(&*chain));
        let assumed = self.effects.apply(Effects::new(), files, &names, &mut account)?;
        let actual = self.true_effects.apply(assumed.clone(), files, &names, &mut account)?;
        if actual.fits_background() {
            account
                .warnings
                .push("the toys have no background: --true-background gives them some".to_owned());
        }
        let experiment = Experiment::new(&*chain, self.truth.spectrum(&names)?, self.events.get())
            .options(self.fitting.options().effects(assumed))
            .simulation(self.motion.simulation(actual));
        let rivals = cascade_topologies::rivals(chain.chains().is_pair());
        let experiment = experiment.identify_among(if self.identify { rivals } else { &[] });
        let experiment = self.max_toys.into_iter().fold(experiment, Experiment::max_toys);
        let end =
            self.first_toy.checked_add(self.toys.get()).context("--first-toy plus --toys is too large")?;
        let bar = ProgressBar::new(self.toys.get())
            .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} toys, {eta} left")?);
        let study = experiment.run_watched(self.first_toy..end, |_| {
            bar.inc(1);
            ControlFlow::Continue(())
        });
        bar.finish_and_clear();
        self.results.present(&study?, output, account.warnings)
    }
}

impl Merge {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let study = cascade_io::read_toys(&self.files)?;
        let gaps = study.toys.windows(2).filter(|pair| pair[1].number > pair[0].number + 1);
        let warnings =
            gaps.map(|pair| format!("toys {} to {} are missing", pair[0].number + 1, pair[1].number - 1));
        self.results.present(&study, output, warnings.collect())
    }
}

impl Results {
    /// The summary comes first, so that a file that cannot be written does not cost a long run.
    fn present(
        &self,
        study: &cascade_runtime::Study,
        output: &Output,
        mut warnings: Vec<String>,
    ) -> Result<Outcome> {
        let summary = study.summary();
        if summary.failed > 0 {
            warnings.push(format!(
                "{} of {} toys gave no result, and enter no figure",
                summary.failed, summary.toys
            ));
        }
        output.result(&summary, &summary, &warnings)?;
        if let Some(path) = &self.toys_csv {
            cascade_io::write_toys(path, study)?;
        }
        self.pictures.save(output, || Report::of_study(study), None, &warnings)?;
        Ok(Outcome::of(summary.failed < summary.toys))
    }
}

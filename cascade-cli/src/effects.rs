//! The arguments that describe imperfect data.

use crate::arguments::number;
use anyhow::Result;
use cascade_io::ReadOptions;
use cascade_runtime::Effects;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Imperfect data")]
pub struct EffectArguments {
    /// Breit-Wigner widths in GeV, one for each mass; the last is 0
    #[arg(long, value_name = "W,W,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    widths: Option<Vec<f64>>,

    /// The relative energy error of each visible, such as 0.1,0.1,0.02,0.02
    #[arg(long, value_name = "R,R,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    resolution: Option<Vec<f64>>,

    /// The share of events that are not this cascade, or `fit` to fit it
    #[arg(long, value_name = "F|fit", allow_negative_numbers = true, value_parser = background)]
    background: Option<Background>,

    /// A table of events that show the background's shape [default: event mixing]
    #[arg(long, value_name = "FILE")]
    background_sample: Option<PathBuf>,

    /// Visibles whose places among each other are unknown, such as 1,2; repeatable
    #[arg(long, value_name = "I,J,…", value_parser = group)]
    unordered: Vec<Group>,
}

#[derive(Clone, Copy, PartialEq)]
enum Background {
    Share(f64),
    Fit,
}

#[derive(Clone)]
struct Group(Vec<usize>);

fn background(text: &str) -> Result<Background, String> {
    if text == "fit" {
        Ok(Background::Fit)
    } else {
        number(text).map(Background::Share).map_err(|_| "expected a share such as 0.2, or `fit`".to_owned())
    }
}

fn group(text: &str) -> Result<Group, String> {
    let numbers = text.split(',').map(|number| number.trim().parse());
    numbers
        .collect::<Result<_, _>>()
        .map(Group)
        .map_err(|_| "expected the visibles' numbers, such as 1,2".to_owned())
}

impl EffectArguments {
    pub fn fits_background(&self) -> bool {
        self.background.map_or(self.background_sample.is_some(), |it| it == Background::Fit)
    }

    /// A background sample is read with the given options, and its warnings are passed on.
    pub fn effects(&self, files: &ReadOptions, warnings: &mut Vec<String>) -> Result<Effects> {
        let mut effects = match self.background {
            Some(Background::Share(share)) => Effects::new().background(share),
            Some(Background::Fit) => Effects::new().fitted_background(),
            None => Effects::new(),
        };
        if let Some(path) = &self.background_sample {
            let reading = cascade_io::read(&[path], files)?;
            warnings.extend(reading.warnings);
            effects = effects.background_sample(reading.events);
        }
        effects = self.widths.as_deref().into_iter().fold(effects, Effects::widths);
        effects = self.resolution.as_deref().into_iter().fold(effects, Effects::resolution);
        Ok(self.unordered.iter().fold(effects, |effects, Group(visibles)| effects.unordered(visibles)))
    }
}

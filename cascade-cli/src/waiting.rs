//! What the user is shown before and during a long fit.

use crate::account::Account;
use crate::output::warn;
use anyhow::Result;
use cascade_runtime::__private::{doubts_of_missing, with_flags};
use cascade_runtime::{Effects, Events, FitOptions};
use indicatif::{ProgressBar, ProgressStyle};

/// Nobody should wait for a fit to learn that its input is in doubt.
pub fn warn_beforehand(account: &Account, events: &Events, effects: &Effects) {
    account.warnings.iter().for_each(|warning| warn(warning));
    if effects.uses_missing() {
        let doubts = doubts_of_missing(events).into_iter().filter(|doubt| !doubt.rules_out_a_fit());
        doubts.for_each(|doubt| warn(&with_flags(&doubt.to_string())));
    }
}

/// Gives `work` the options with a progress bar.
pub fn with_a_bar<T>(options: FitOptions, work: impl FnOnce(&FitOptions) -> T) -> Result<T> {
    let bar =
        ProgressBar::new(100).with_style(ProgressStyle::with_template("{msg:12} {wide_bar} {elapsed}")?);
    let shown = bar.clone();
    let result = work(&options.progress(move |step, fraction| {
        shown.set_message(step.to_owned());
        shown.set_position((100.0 * fraction) as u64);
    }));
    bar.finish_and_clear();
    Ok(result)
}

use cascade_runtime::prelude::*;
use cascade_runtime::{Experiment, Method};
use cascade_tests::{assert_close, chain, data, spectrum};

/// A small version of the paper's first benchmark. The limits are three standard errors wide.
#[test]
fn the_posterior_is_precise_and_covers() {
    let chain = chain("2+2+3");
    let summary = Experiment::new(&chain, spectrum(&chain, &[500.0, 400.0, 150.0, 100.0], 5.0), 100)
        .run(0..60)
        .unwrap()
        .summary();
    let invisible = &summary.masses[3];
    assert!(summary.failed + summary.runaway == 0 && invisible.rms_error < 0.6, "{summary}");
    assert!(
        (invisible.coverage68.unwrap() - 0.68).abs() < 0.18 && invisible.coverage95.unwrap() > 0.86,
        "{summary}"
    );
    let mean_shift = summary.masses.iter().map(|mass| mass.bias).sum::<f64>() / 4.0;
    assert_close(summary.directions[0].mean, mean_shift / 100.0, 1e-6, "alpha");
}

/// The paper has 143 ± 22 GeV. Three standard errors of 40 toys are 10 GeV.
#[test]
fn the_endpoint_method_has_the_papers_bias() {
    let chain = chain("2+2+3");
    let experiment = Experiment::new(&chain, spectrum(&chain, &[500.0, 400.0, 150.0, 100.0], 5.0), 100);
    let summary =
        experiment.options(FitOptions::new().method(Method::Endpoints)).run(0..40).unwrap().summary();
    assert!(summary.failed == 0 && (summary.masses[3].mean - 143.0).abs() < 10.0, "{summary}");
    assert_eq!(summary.masses[3].coverage68, None);
}

#[test]
fn parts_saved_as_csv_merge_exactly_and_strangers_do_not() {
    let chain = cascade!("=1+1 > a \"b;, \"b; > c d e");
    let experiment = Experiment::new(&chain, spectrum(&chain, &[500.0, 350.0, 100.0], 0.0), 30);
    let file = tempfile::NamedTempFile::new().unwrap();
    let stored = |experiment: &Experiment, toys| {
        cascade_io::write_toys(file.path(), &experiment.run(toys).unwrap()).unwrap();
        cascade_io::read_toys(&[file.path()]).unwrap()
    };
    let (first, second) = (stored(&experiment, 0..2), stored(&experiment, 2..5));
    assert!(std::fs::read_to_string(&file).unwrap().contains("\"masses =1+1 "));
    assert_eq!(second.clone().merge(first.clone()).unwrap(), experiment.run(0..5).unwrap());

    assert!(first.clone().merge(first).unwrap_err().to_string().contains("toy 0 occurs twice"));
    let other_seed = stored(&experiment.options(FitOptions::new().seed(1)), 0..2);
    assert!(second.merge(other_seed).unwrap_err().to_string().contains("seed 1"));
}

#[test]
fn toys_stored_in_format_1_still_open() {
    let summary = cascade_io::read_toys(&[data("toys-format-1.csv")]).unwrap().summary();
    assert_eq!((summary.toys, summary.events, summary.masses[2].truth), (3, 100, 100.0));
}

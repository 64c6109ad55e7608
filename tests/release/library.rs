//! A program written against commit 9d03cba. Do not edit it.

use cascade_codegen::{ChainError, DecayGraph};
use cascade_io::{
    ChainCount, ChainIds, DecayCount, Format, Inspection, Place, ReadOptions, Reading, Unit, VisibleCount,
};
use cascade_report::Report;
use cascade_runtime::prelude::*;
use cascade_runtime::{
    Assignments, Candidate, Choice, Constraints, Direction, Endpoint, Error, Estimate, Exclusion, Experiment,
    Factors, Identification, Likelihood, MassSummary, Method, Mode, Rounding, Simulated, Simulation, Study,
    Summary, Toy, Warning, identify,
};
use cascade_topologies::{Chain, LookupError};
use std::fmt::Debug;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const MASSES: [f64; 4] = [500.0, 350.0, 200.0, 100.0];

cascade!(pub struct Squark = 2+2+2);

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("release/stored").join(name)
}

fn events(count: usize) -> Result<Events, Error> {
    Squark.sample(&Spectrum::new(&MASSES)?, count, &mut seeded_rng(1))
}

fn shareable<T: Clone + Debug + Send + Sync + 'static>() {}

#[test]
fn chains_are_declared_found_and_printed() -> Outcome {
    let named = cascade!("sq > q n2, n2 > l sl, sl > l n1");
    let found: Chain = cascade_topologies::find("2+2+2")?;
    let chains: [&dyn Topology; 5] = [&Squark, &cascade!(2 + 2 + 2), &cascade!("2+2+2"), &named, &found];
    assert!(chains.iter().all(|chain| (chain.name(), chain.stages(), chain.visibles()) == ("2+2+2", 3, 3)));
    assert_eq!(
        (named.mass_names(), named.visible_names()),
        (vec!["sq", "n2", "sl", "n1"], vec!["q", "l", "l"])
    );
    assert!(named.text().contains("M_sq") && named.latex().contains("\\documentclass"));
    assert!(cascade_topologies::all().len() >= 30);
    assert!(matches!(cascade_topologies::find("5+5"), Err(LookupError::NotInCatalogue(_))));
    assert!(matches!(cascade_topologies::find("1"), Err(LookupError::Mistake(_))));

    let graph = "2+3".parse::<DecayGraph>().map_err(|error: ChainError| error.to_string())?;
    assert_eq!(
        (graph.topology().as_str(), graph.mass_names().len(), graph.visible_names().len()),
        ("2+3", 3, 3)
    );
    assert!(
        [graph.text(), graph.latex(), graph.markdown(), graph.rust(), graph.dot()]
            .iter()
            .all(|it| it.len() > 50)
    );
    Ok(())
}

#[test]
fn events_and_densities() -> Outcome {
    let (a, b) = (Momentum::new(5.0, 3.0, 0.0, 4.0), Momentum::from_mass(5.0, 0.0, 12.0, 0.0));
    assert_eq!((a.mass(), b.components(), a.dot(&b)), (0.0, [13.0, 0.0, 12.0, 0.0], 65.0));
    assert_eq!(a.boosted(&Momentum::from_mass(1.0, 0.0, 0.0, 0.0)), a);
    let pair = Events::with_rounding(2, vec![a, b], Rounding::Step(0.1))?.with_visible_masses(&[0.0, 5.0])?;
    assert_eq!(
        (pair.len(), pair.visibles(), pair.is_empty(), pair.iter().len(), pair[0][1]),
        (1, 2, false, 1, b)
    );
    assert_eq!((pair.rounding(), pair.visible_masses()), (Rounding::Step(0.1), vec![Some(0.0), Some(5.0)]));
    assert!(
        ![Rounding::NONE, Rounding::Single, Rounding::Relative(0.1), Rounding::Digits(3)]
            .contains(&Rounding::of(&[1.5]))
    );
    assert!(matches!(Events::new(2, vec![a]), Err(Error::Invalid { what: "momenta", .. })));
    assert!(matches!(Squark.fit(&pair), Err(Error::VisibleCount { expected: 3, found: 2, .. })));
    assert_eq!(Squark.fit(&Events::new(3, Vec::new())?), Err(Error::NoEvents));
    assert_eq!(cascade!(2).fit(&Events::new(1, vec![a])?), Err(Error::SingleVisible));

    let (events, spectrum) = (events(20)?, Spectrum::new(&MASSES)?.with_visible_masses(&[0.0; 3])?);
    assert_eq!((spectrum.masses(), spectrum.visible_masses()), (&MASSES[..], Some(&[0.0; 3][..])));
    let likelihood: Likelihood = Squark.likelihood(&events)?;
    let sum: Option<f64> = Squark.log_densities(&events, &spectrum)?.into_iter().sum();
    assert!((likelihood.log(&MASSES) - sum.ok_or("outside")?).abs() < 1e-6);
    let Factors { visible_domain, skeleton, normalisation, spectrum_factor, .. } =
        Squark.factors(&events[0], &spectrum)?;
    assert!(
        visible_domain.is_empty() && skeleton > 0.0 && normalisation > 0.0 && spectrum_factor > Some(0.0)
    );
    let Endpoint { particles, max_m2, numerical, .. } = Squark.endpoints(&spectrum)?.remove(0);
    assert!(particles == [1, 2] && (max_m2 - 85867.347).abs() < 0.01 && !numerical);
    Ok(())
}

#[test]
fn fits_and_their_results() -> Outcome {
    let options = FitOptions::default()
        .method("posterior".parse()?)
        .max_mass(2000.0)
        .fix("M3", 100.0)
        .seed(2)
        .draws(200);
    let fit: Fit = Squark.fit_with(&events(100)?, &options)?;
    assert_eq!(
        (fit.topology, fit.events, fit.method, fit.max_mass),
        ("2+2+2", 100, Method::Posterior, 2000.0)
    );
    assert!(
        fit.status == "ok".parse()?
            && fit.status.has_result()
            && fit.to_string().starts_with("2+2+2, 100 events: ok")
    );
    let Estimate { name, value, interval68, interval95, upper_limit95, fixed, .. } = fit.masses[0].clone();
    assert!(name == "X" && (value - 500.0).abs() < 2.0 && !fixed && upper_limit95.is_none());
    assert!(
        interval95.zip(interval68).is_some_and(|(wide, narrow): ([f64; 2], [f64; 2])| wide[0] < narrow[0])
    );
    assert_eq!((fit.gaps.len(), fit.correlations[0][0], fit.draws[0].len()), (3, 1.0, 4));
    let figures: [Option<f64>; 4] =
        [fit.effective_sample_size, fit.log_evidence, fit.log_evidence_error, fit.goodness_of_fit];
    assert!(figures.iter().all(Option::is_some) && serde_json::to_value(&fit)?["status"] == "ok");
    assert!(!fit.modes.iter().any(|Mode { masses, weight, .. }| masses.is_empty() && weight.is_none()));

    let by = |method| Squark.fit_with(&events(100)?, &options.clone().method(method));
    let maximum = by(Method::Likelihood)?;
    assert!(maximum.log_likelihood.is_some() && maximum.warnings.contains(&Warning::NoFiniteMaximum));
    assert!(
        by(Method::Endpoints)?.quality_of_fit.is_some()
            && Method::MassiveEndpoints.to_string() == "massive-endpoints"
    );
    let excluded = Squark.fit_with(&events(100)?, &FitOptions::new().max_mass(200.0))?;
    assert_eq!((excluded.status, &excluded.warnings[..]), (Status::RuledOut, &[Warning::RuledOut][..]));
    assert!(
        excluded
            .exclusion
            .is_some_and(|Exclusion { events, max_mass, .. }| !events.is_empty() && max_mass == 200.0)
    );
    assert!(Status::Runaway.has_result() && !Status::NotConverged.has_result());

    let long = cascade!(2 + 2 + 2 + 2);
    let exact = long.sample(&Spectrum::new(&[600.0, 480.0, 350.0, 200.0, 100.0])?, 20, &mut seeded_rng(1))?;
    let Constraints { spare_equations, rms_pull, residuals, .. } =
        long.fit(&exact)?.constraints.ok_or("none")?;
    assert!(spare_equations == 15 && rms_pull < 5.0 && residuals.len() == 20);
    assert!(matches!(long.likelihood(&exact), Err(Error::NoDensity { topology: "2+2+2+2", .. })));
    Ok(())
}

#[test]
fn warnings_keep_their_fields() -> Outcome {
    use Warning::*;
    let is_released = |warning: &Warning| match warning {
        RuledOut | NoSpectrumFound | NoFiniteMaximum | TreatedAsMassless | EndpointsOutOfReach
        | StillImproving => true,
        NothingToSpare | ConstraintsUnmet | CannotDecide | NoChainFits | NoPeakFound => true,
        NotConverged { effective_sample_size: a, r_hat: b, .. } => *a + *b > 0.0,
        Runaway { max_mass: value, .. } | PoorFit { p_value: value, .. } => *value >= 0.0,
        NotDetermined { names, .. } => !names.concat().is_empty(),
        UpperLimitOnly { name, limit, .. } => !name.is_empty() && *limit > 0.0,
        TooFewEvents { needed: count, .. } | SeveralSolutions { count, .. } | Unexplained { count, .. } => {
            *count > 0
        }
        Untested { topologies, .. } => !topologies.concat().is_empty(),
        RestsOnStrays { events, .. } => !events.contains(&0),
        GuessedVisibleMass { visible, mass, .. } => *visible > 0 && *mass >= 0.0,
        _ => false,
    };
    let chain = cascade!(2 + 2);
    let fit = chain.fit(&chain.sample(&Spectrum::new(&[173.0, 80.0, 0.0])?, 50, &mut seeded_rng(1))?)?;
    assert!(fit.warnings.iter().filter(|warning| is_released(warning)).count() >= 2);
    Ok(())
}

#[test]
fn effects_are_simulated_and_fitted() -> Outcome {
    let effects = Effects::new()
        .widths(&[2.0, 1.0, 0.0, 0.0])
        .resolution(&[0.03; 3])
        .background(0.1)
        .unordered(&[1, 2]);
    let simulation = Simulation::new().boost(0.5).effects(effects.clone());
    let Simulated { events, heavy_particles, .. } =
        Squark.simulate(&Spectrum::new(&MASSES)?, 100, &simulation, &mut seeded_rng(1))?;
    let sample = Squark.simulate(
        &Spectrum::new(&MASSES)?,
        500,
        &Simulation::default().effects(Effects::default().background(0.99)),
        &mut seeded_rng(2),
    )?;
    let assumed = effects
        .resolution_by_energy(|_: usize, _: f64| 0.03)
        .fitted_background()
        .background_sample(sample.events);
    let fit = Squark
        .fit_with(&events, &FitOptions::new().draws(100).fix("invisible", 100.0).effects(assumed.clone()))?;
    assert!(heavy_particles.is_none() && (fit.masses[0].value - 500.0).abs() < 30.0, "{fit}");
    assert!(
        fit.background.as_ref().is_some_and(|it| it.value < 0.5) && fit.signal_probabilities.len() == 100
    );
    let Assignments { orders, weights, .. } = fit.assignments.clone().ok_or("none")?;
    assert!(orders == [[1, 2, 3], [2, 1, 3]] && weights.len() == 100);

    let report = Report::of_fit(&Squark, &events, &assumed, &fit);
    assert!(report.html("command", Some(1), &["caveat".to_owned()]).contains("caveat"));
    assert!(report.plots().any(|(name, svg)| name == "boundary" && svg.contains("<svg")));
    Ok(())
}

#[test]
fn chains_are_ranked_and_studied() -> Outcome {
    let (chains, events): ([&dyn Topology; 2], _) = ([&cascade!(4), &Squark], events(50)?);
    let ranked: Identification = identify(&chains, &events, &FitOptions::new())?;
    let Candidate { fit, probability, .. } = &ranked.ranking[0];
    assert!(
        ranked.best == Some(fit.topology)
            && ranked.decided
            && *probability > Some(0.95)
            && ranked.events == 50
    );
    assert!(ranked.max_mass > 500.0 && ranked.warnings.len() < 3 && ranked.to_string().contains("2+2+2"));
    assert!(Report::of_identification(&chains, &events, &Effects::new(), &ranked).plots().count() > 1);

    let experiment = Experiment::new(&Squark, Spectrum::new(&MASSES)?, 50)
        .options(FitOptions::new().draws(100))
        .simulation(Simulation::new())
        .identify_among(&chains);
    let study: Study =
        experiment.run(0..1)?.merge(experiment.run_watched(1..2, |_: &Toy| ControlFlow::Continue(()))?)?;
    assert_eq!(
        (study.topology.as_str(), study.names.len(), &study.truth[..], study.events),
        ("2+2+2", 4, &MASSES[..], 50)
    );
    assert_eq!(
        study.settings,
        "method posterior; seed 0; 100 draws; visible masses [0.0, 0.0, 0.0]; ranked among 4 2+2+2"
    );
    let Toy { number, status, values, intervals68, intervals95, chosen, .. } = &study.toys[1];
    assert!(*number == 1 && status.has_result() && chosen.is_some());
    assert_eq!([values.len(), intervals68.len(), intervals95.len()], [4; 3]);

    let Summary { topology, events, settings, toys, failed, runaway, masses, directions, chosen, .. } =
        study.summary();
    assert_eq!(
        (topology, events, settings, toys, failed, runaway),
        (study.topology.clone(), 50, study.settings.clone(), 2, 0, 0)
    );
    let MassSummary { name, truth, mean, bias, std, rms_error, coverage68, coverage95, .. } = &masses[0];
    assert!(
        name == "X"
            && (mean - truth - bias).abs() < 1e-9
            && std * rms_error > 0.0
            && coverage95 >= coverage68
    );
    let (Direction { name, mean, std, values, .. }, Choice { topology, count, mean_probability, .. }) =
        (&directions[0], &chosen[0]);
    assert!(*name == "alpha" && (mean + std).is_finite() && values.len() == 2);
    assert!(topology == "2+2+2" && *count == 2 && *mean_probability > 0.5);
    assert!(Report::of_study(&study).plots().count() > 0 && Study::default().toys.is_empty());

    shareable::<(
        Fit,
        FitOptions,
        Effects,
        Events,
        Spectrum,
        Likelihood,
        Simulation,
        Study,
        Identification,
        Error,
    )>();
    shareable::<(Chain, ReadOptions, Reading, Inspection, cascade_io::Error, DecayGraph)>();
    Ok(())
}

#[test]
fn files_are_read_and_written() -> Outcome {
    let ids: ChainIds = "9900101,9900102,9900103,1000022".parse()?;
    let options =
        ReadOptions::new().topology(&Squark).chain(ids).unit(Unit::GeV).tree("events").skip_bad(true);
    for name in ["events.csv", "events.lhe", "events.parquet"] {
        let Reading { events, skipped, warnings, .. } = cascade_io::read(&[stored(name)], &options)?;
        assert!(events.len() == 20 && skipped == 0 && warnings.is_empty(), "{name}");
        assert!(Squark.likelihood(&events)?.log(&MASSES).is_finite(), "{name}");
    }
    let Inspection { format, events, chains, decays, particles, warnings, .. } =
        cascade_io::inspect(&stored("events.lhe"), &ReadOptions::default())?;
    assert!(format == Format::Lhe && events == 20 && particles.is_empty() && warnings.is_empty());
    assert!(![Format::HepMc2, Format::HepMc3, Format::Csv, Format::Parquet, Format::Root].contains(&format));
    let ChainCount { topology, pdg_ids, names, chain, count, whole, visibles, .. } = &chains[0];
    assert!(
        topology == "2+2+2" && pdg_ids.len() == names.len() && chain.starts_with("9900101") && count == whole
    );
    let (VisibleCount { names, count, whole, .. }, DecayCount { parent, daughters, count: decayed, .. }) =
        (&visibles[0], &decays[0]);
    assert!(names.len() == 3 && count == whole && *parent > 0 && daughters.len() == 2 && decayed == count);

    let mapped = ReadOptions::new().column("E1", "e").particle("1").unit("mev".parse::<Unit>()?);
    let table = cascade_io::read_columns(
        &["e", "px1", "py1", "pz1"],
        |it| Ok(vec![[5e3, 3e3, 0.0, 4e3][it]]),
        &mapped,
    )?;
    assert!(table.events[0][0].components()[0] == 5.0 && Unit::MeV != Unit::TeV);
    let error = cascade_io::read(&[stored("toys.json")], &options).unwrap_err();
    assert!(error.file.ends_with("toys.json") && !error.problem.is_empty());
    assert!(![Some(Place::Line(0)), Some(Place::Event(0))].contains(&error.place));

    let folder = tempfile::tempdir()?;
    let simulated = Squark.simulate(&Spectrum::new(&MASSES)?, 5, &Simulation::new(), &mut seeded_rng(1))?;
    cascade_io::write_events(&folder.path().join("a.tsv"), &simulated.events)?;
    cascade_io::write_cascades(&folder.path().join("a.lhe"), &Squark, &simulated)?;
    cascade_io::write_atomically(&folder.path().join("a.txt"), |out| out.write_all(b"text"))?;
    assert_eq!(std::fs::read_dir(&folder)?.count(), 3);
    Ok(())
}

#[test]
fn the_stored_study_opens_whole() -> Outcome {
    let study = cascade_io::read_toys(&[stored("toys.csv")])?;
    let (summary, then) =
        (serde_json::to_value(study.summary())?, std::fs::read_to_string(stored("toys.json"))?);
    let then: serde_json::Value = serde_json::from_str(&then)?;
    for key in ["topology", "events", "settings", "toys", "failed", "runaway", "directions", "chosen"] {
        assert_eq!(summary[key], then[key], "{key}");
    }
    for key in ["name", "truth", "mean", "bias", "std", "rms_error", "coverage68", "coverage95"] {
        assert_eq!(summary["masses"][0][key], then["masses"][0][key], "{key}");
    }
    let copy = tempfile::NamedTempFile::new()?;
    cascade_io::write_toys(copy.path(), &study)?;
    assert_eq!(cascade_io::read_toys(&[copy.path()])?, study);
    Ok(())
}

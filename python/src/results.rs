//! A result of any kind, as JSON, text, HTML and a report.

use crate::events::Events;
use crate::options::{Fitting, Imperfections};
use crate::running::{in_own_pool, invalid};
use cascade_io::{Inspection, write_atomically};
use cascade_report::{Report, fragment};
use cascade_runtime::__private::Blocks;
use cascade_runtime::{Counts, Effects, Fit, Identification, Study, Topology};
use numpy::PyArray2;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

/// What a fit was made of, which its report needs again.
pub struct Subject {
    events: Arc<cascade_runtime::Events>,
    pub effects: Effects,
    seed: u64,
    counts: Option<Counts>,
    warnings: Vec<String>,
}

impl Subject {
    pub fn new(events: &Events, fitting: &Fitting, effects: Imperfections) -> PyResult<Self> {
        Ok(Self {
            events: events.events.clone(),
            effects: effects.effects()?,
            seed: fitting.seed,
            counts: events.counts.clone(),
            warnings: events.warnings.clone(),
        })
    }
}

enum Content {
    Fit(Arc<dyn Topology>, Subject, Box<Fit>),
    Identification(Subject, Identification),
    Study(Study),
    Inspection(Inspection),
}

#[pyclass(frozen)]
pub struct Outcome(Content);

impl Outcome {
    pub fn of_fit(chain: Arc<dyn Topology>, subject: Subject, mut fit: Fit) -> Self {
        subject.counts.iter().for_each(|counts| fit.counts.include(counts));
        Self(Content::Fit(chain, subject, Box::new(fit)))
    }

    pub fn of_identification(subject: Subject, mut ranked: Identification) -> Self {
        subject.counts.iter().for_each(|counts| ranked.include_counts(counts));
        Self(Content::Identification(subject, ranked))
    }

    pub fn of_study(study: Study) -> Self {
        Self(Content::Study(study))
    }

    pub fn of_inspection(inspection: Inspection) -> Self {
        Self(Content::Inspection(inspection))
    }

    fn with_blocks<T>(&self, work: impl FnOnce(&dyn Blocks) -> T) -> T {
        match &self.0 {
            Content::Fit(_, _, fit) => work(&**fit),
            Content::Identification(_, ranked) => work(ranked),
            Content::Study(study) => work(&study.summary()),
            Content::Inspection(inspection) => work(inspection),
        }
    }

    fn report(&self) -> PyResult<(Report, Option<&Subject>)> {
        match &self.0 {
            Content::Fit(chain, it, fit) => {
                Ok((Report::of_fit(&**chain, &it.events, &it.effects, fit), Some(it)))
            }
            Content::Identification(it, ranked) => {
                let chains = cascade_topologies::rivals(ranked.ranking[0].fit.with.is_some());
                Ok((Report::of_identification(chains, &it.events, &it.effects, ranked), Some(it)))
            }
            Content::Study(study) => Ok((Report::of_study(study), None)),
            Content::Inspection(_) => Err(invalid("an inspection has no report")),
        }
    }

    fn study(&self) -> PyResult<&Study> {
        if let Content::Study(study) = &self.0 { Ok(study) } else { Err(invalid("this is not a study")) }
    }
}

#[pymethods]
impl Outcome {
    fn json(&self) -> PyResult<String> {
        match &self.0 {
            Content::Fit(_, _, fit) => serde_json::to_string(fit),
            Content::Identification(_, ranked) => serde_json::to_string(ranked),
            Content::Study(study) => serde_json::to_string(&study.summary()),
            Content::Inspection(inspection) => serde_json::to_string(inspection),
        }
        .map_err(invalid)
    }

    fn text(&self) -> String {
        self.with_blocks(|content| content.to_text())
    }

    fn html(&self, warnings: Vec<String>) -> String {
        self.with_blocks(|content| fragment(&content.blocks(), &warnings))
    }

    /// The draws of a fit, or of the chain at this place in a ranking. For a study, each toy's fitted masses.
    fn rows<'py>(&self, py: Python<'py>, place: usize) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let of_toys = |study: &Study| {
            let values = |toy: &cascade_runtime::Toy| {
                if toy.status.has_result() { toy.values.clone() } else { vec![f64::NAN; study.truth.len()] }
            };
            study.toys.iter().map(values).collect::<Vec<_>>()
        };
        match &self.0 {
            Content::Fit(_, _, fit) => PyArray2::from_vec2(py, &fit.draws),
            Content::Identification(_, ranked) => PyArray2::from_vec2(py, &ranked.ranking[place].fit.draws),
            _ => PyArray2::from_vec2(py, &of_toys(self.study()?)),
        }
        .map_err(invalid)
    }

    fn write_report(&self, py: Python, path: PathBuf, command: &str) -> PyResult<()> {
        let (report, subject) = py.detach(|| in_own_pool(|| self.report())).map_err(invalid)??;
        let page = report.html(command, subject.map(|it| it.seed), subject.map_or(&[], |it| &it.warnings));
        write_atomically(&path, |out| out.write_all(page.as_bytes()))
            .map_err(|error| PyOSError::new_err(error.to_string()))
    }

    fn plots(&self, py: Python) -> PyResult<Vec<(String, String)>> {
        let (report, _) = py.detach(|| in_own_pool(|| self.report())).map_err(invalid)??;
        Ok(report.plots().map(|(name, svg)| (name.to_owned(), svg.to_owned())).collect())
    }

    fn write_toys(&self, path: PathBuf) -> PyResult<()> {
        cascade_io::write_toys(&path, self.study()?).map_err(|error| PyOSError::new_err(error.to_string()))
    }
}

#[pyfunction]
pub fn merge(paths: Vec<PathBuf>) -> PyResult<Outcome> {
    cascade_io::read_toys(&paths).map(Outcome::of_study).map_err(invalid)
}

//! Joins the cascades of several files, and accounts for what is left out.

use crate::error::{Error, Fault};
use crate::record::census::{Census, Fate, choices};
use crate::record::kind::{Pattern, topology, visibles};
use crate::record::selection::{Selected, Selection};
use crate::table::Collected;
use crate::tally::{Tally, reserve};
use crate::{ReadOptions, Reading, format, weights};
use cascade_runtime::{Counts, Events, Momentum, Reason, Rounding};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub(crate) struct Pool<'a> {
    options: &'a ReadOptions,
    census: Census<'a>,
    files: Vec<(PathBuf, Content)>,
    kept: u64,
    roundings: Vec<Rounding>,
    /// Those of the cascades that are joined so far, up to the last that has one.
    weights: Vec<f64>,
    counts: Counts,
    warnings: Vec<String>,
}

enum Content {
    Table(Collected),
    Record(Selection),
}

impl<'a> Pool<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let (files, kept, roundings, weights, counts, warnings) = Default::default();
        Self { options, census: Census::new(options), files, kept, roundings, weights, counts, warnings }
    }

    pub fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        let (mut tally, mut selection) = (Tally::new(self.options, self.kept), Selection::new());
        let scanned = format::scan(path, self.options, &mut tally, &mut |record, tally| {
            selection.take(record, &mut self.census, self.options, tally)
        });
        let (_, table) = scanned.map_err(|fault| fault.in_file(path))?;
        self.add(path, table.map_or(Content::Record(selection), Content::Table), tally);
        Ok(())
    }

    pub fn add_table(
        &mut self,
        name: &Path,
        read: impl FnOnce(&mut Tally) -> Result<Collected, Fault>,
    ) -> Result<(), Error> {
        let mut tally = Tally::new(self.options, self.kept);
        let table = read(&mut tally).map_err(|fault| fault.in_file(name))?;
        self.add(name, Content::Table(table), tally);
        Ok(())
    }

    fn add(&mut self, path: &Path, content: Content, tally: Tally) {
        self.roundings.push(match &content {
            Content::Table(table) => table.rounding,
            Content::Record(selection) => selection.in_gev(tally.rounding()),
        });
        self.files.push((path.to_owned(), content));
        self.kept = tally.kept;
        tally.add_to(&mut self.counts);
        self.warnings.extend(tally.warnings(path));
    }

    /// `first` is the file to name in an error that is no single file's.
    pub fn finish(mut self, first: &Path) -> Result<Reading, Error> {
        let chosen = self.census.choose().map_err(|problem| Fault::new(problem).in_file(first))?;
        let fates = match &chosen {
            Some(chosen) => self.census.fates(chosen),
            None => vec![Fate::Unrelated; self.census.entries.len()],
        };
        let no_cascades = self.no_cascades();
        let (count, momenta) = self.join(chosen.as_ref(), &fates)?;
        if momenta.is_empty() {
            // What was left out is often the cause.
            let causes: String = self.warnings.iter().map(|warning| format!("\n  note: {warning}")).collect();
            return Err(Fault::new(no_cascades + &causes).in_file(first));
        }
        if let Some(chosen) = &chosen {
            self.account_for_variants(chosen, &fates);
        }
        let events =
            self.events(count, momenta).and_then(|it| weights::apply(it, self.weights, &mut self.warnings));
        let events = events.map_err(|error| Fault::new(error).in_file(first))?;
        self.counts.cascades_used = events.len() as u64;
        let skipped = self.counts.left_out.get(&Reason::Bad).copied().unwrap_or(0);
        Ok(Reading { events, skipped, counts: self.counts, warnings: self.warnings })
    }

    /// The number of visibles, and the momenta of all files.
    fn join(&mut self, chosen: Option<&Pattern>, fates: &[Fate]) -> Result<(usize, Vec<Momentum>), Error> {
        let (mut expected, mut all, mut empty_files) = (None, Vec::new(), Vec::new());
        for (path, content) in std::mem::take(&mut self.files) {
            let (found, momenta, weights) = match content {
                Content::Table(table) => (table.particles.len(), table.momenta, table.weights),
                Content::Record(selection) => {
                    let selected = selection.finish(&self.census, fates);
                    self.account_for_record(&path, &selected);
                    (
                        chosen.map_or(0, |chosen| visibles(&chosen.daughters)),
                        selected.momenta,
                        selected.weights,
                    )
                }
            };
            if momenta.is_empty() {
                empty_files.push(format!("{}: none of the cascades is in this file", path.display()));
                continue;
            }
            let expected = *expected.get_or_insert(found);
            if found != expected {
                let problem =
                    format!("the files before it have {expected} visibles, but this one has {found}");
                return Err(Fault::new(problem).in_file(&path));
            }
            if !weights.is_empty() && !self.options.ignore_weights {
                self.weights.resize(all.len() / found, f64::NAN);
                reserve(&mut self.weights, weights.len()).map_err(|fault| fault.in_file(&path))?;
                self.weights.extend(weights);
            }
            if all.is_empty() {
                all = momenta;
            } else {
                reserve(&mut all, momenta.len()).map_err(|fault| fault.in_file(&path))?;
                all.extend(momenta);
            }
        }
        self.warnings.extend(empty_files.into_iter().filter(|_| !all.is_empty()));
        Ok((expected.unwrap_or(0), all))
    }

    fn events(&mut self, visibles: usize, momenta: Vec<Momentum>) -> Result<Events, cascade_runtime::Error> {
        let rounding = Rounding::coarsest(self.roundings.iter().copied(), &momenta);
        let events = Events::with_rounding(visibles, momenta, rounding)?;
        let Some(given) = &self.options.visible_masses else { return Ok(events) };
        for (number, (given, found)) in (1..).zip(given.iter().zip(events.visible_masses())) {
            if let Some(found) = found.filter(|found| (found - given).abs() > 0.01 * found + 1e-3) {
                let warning =
                    format!("visible {number} is given {given} GeV, but weighs {found:.4} GeV in the events");
                self.warnings.push(warning);
            }
        }
        events.with_visible_masses(given)
    }

    fn no_cascades(&self) -> String {
        let mut others = BTreeMap::new();
        for (_, content) in &self.files {
            let Content::Record(selection) = content else { continue };
            selection
                .others
                .iter()
                .for_each(|(kind, count)| *others.entry(kind.clone()).or_default() += count);
        }
        if self.options.chain.is_some() {
            let listed =
                self.census.entries.iter().filter(|entry| visibles(&entry.variant.listed.daughters) > 1);
            listed.for_each(|entry| _ = others.entry(entry.variant.listed.clone()).or_insert(entry.count));
        }
        let ids = self.options.chain.as_ref().map_or(String::new(), |chain| format!(" with the ids {chain}"));
        let others = match (others.is_empty(), &self.options.chain) {
            (true, _) => String::new(),
            (false, Some(_)) => format!(", but there are these{}", choices(others.into_iter())),
            (false, None) => format!(
                " that end in a known invisible particle: choose among these{}",
                choices(others.into_iter())
            ),
        };
        format!("there are no cascades{}{ids}{others}", self.census.of_topology())
    }

    fn account_for_record(&mut self, path: &Path, selected: &Selected) {
        self.counts.leave_out(Reason::OtherChain, selected.events_of_other_chains);
        let mut warn = |count: u64, what: &str| {
            self.warnings.extend((count > 0).then(|| format!("{}: {count} {what}", path.display())));
        };
        warn(selected.photons, "radiated photons are joined to the visibles that they came from");
        warn(selected.gluons, "radiated gluons are joined to the quarks that they came from");
        warn(
            selected.with_unseen_visibles,
            "cascades have a second invisible particle, whose true momentum is used as if it were seen",
        );
        if let Some(first) = &selected.first_imbalance {
            let what = format!(
                "cascades do not balance in momentum, so a daughter is missing or was changed ({first}): \
                 --skip-bad leaves them out, and --resolution allows for smeared energies"
            );
            warn(selected.unbalanced, &what);
        }
    }

    fn account_for_variants(&mut self, chosen: &Pattern, fates: &[Fate]) {
        let (mut pooled, mut looked_through) = (BTreeSet::new(), 0);
        let mut left_out = BTreeMap::<_, (u64, BTreeSet<String>)>::new();
        for (entry, fate) in self.census.entries.iter().zip(fates).filter(|(entry, _)| entry.count > 0) {
            let listed = &entry.variant.listed;
            match *fate {
                Fate::Used(reading) => {
                    let has_the_ids = chosen.ids.matches(&listed.ids);
                    pooled.extend(has_the_ids.then_some(&listed.ids));
                    let opened =
                        entry.readings[reading].iter().zip(&listed.daughters).any(|(read, own)| read > own);
                    looked_through += if opened || !has_the_ids { entry.count } else { 0 };
                }
                Fate::LeftOut(reason) => {
                    let (count, descriptions) = left_out.entry(reason).or_default();
                    *count += entry.count;
                    descriptions.insert(match reason {
                        Reason::UnlistedResonance => chosen.ids.names_beyond(&listed.ids),
                        _ => topology(&listed.daughters),
                    });
                }
                Fate::Unrelated => {}
            }
        }
        if pooled.len() > 1 {
            let chains = pooled.len();
            self.warnings
                .push(format!("{chains} chains are pooled, which is right only if their masses are equal"));
        }
        if self.options.topology.is_some_and(|chain| chain.daughters != &chosen.daughters[..]) {
            self.warnings.push(format!("the file records these cascades as {}", topology(&chosen.daughters)));
        }
        if looked_through > 0 {
            self.warnings.push(format!(
                "{looked_through} cascades list a resonance, whose daughters are taken in its place: \
                 its peak is not modelled"
            ));
        }
        for (reason, (count, descriptions)) in left_out {
            self.counts.leave_out(reason, count);
            let described = Vec::from_iter(descriptions).join(" or ");
            self.warnings.push(match reason {
                Reason::UnlistedResonance => format!(
                    "{count} more cascades list no {described} and are left out, which is a cut on its mass: \
                     a generator lists a resonance only near its pole"
                ),
                _ => format!(
                    "{count} more cascades of these heavy particles are listed as {described} and are left out, \
                     which is a cut"
                ),
            });
        }
    }
}

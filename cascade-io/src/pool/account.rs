//! Tells the user what was left out of the records, and what was assumed about the rest.

use super::{Content, Pool};
use crate::record::census::{Fate, choices};
use crate::record::kind::{Pattern, topology, visibles};
use crate::record::selection::selected::Selected;
use cascade_runtime::Reason;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

impl Pool<'_> {
    pub(super) fn no_cascades(&self) -> String {
        let mut others = BTreeMap::new();
        for file in &self.files {
            let Content::Record(selection) = &file.content else { continue };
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

    pub(super) fn account_for_record(&mut self, path: &Path, selected: &Selected) {
        self.counts.leave_out(Reason::OtherChain, selected.events_of_other_chains);
        self.counts.leave_out(Reason::Unpaired, selected.unpaired);
        let uses_missing = self.options.missing || self.options.keeps_missing;
        let mut warn = |count: u64, what: &str| {
            self.warnings.extend((count > 0).then(|| format!("{}: {count} {what}", path.display())));
        };
        warn(selected.unpaired, "events hold one chain only, or more than two, and are left out");
        if uses_missing {
            warn(
                selected.with_other_invisibles,
                "events have further invisible particles in their missing momentum, which a fit does not expect: \
                 `with_` takes in a second chain",
            );
            let ids: Vec<_> = selected.unknown_ids.iter().map(u32::to_string).collect();
            let what = format!(
                "events have undecayed particles of the unknown id {}, which are taken as seen and so are not in the \
                 missing momentum: an id in the last place of `chain` is invisible",
                ids.join(", ")
            );
            warn(selected.with_unknowns, &what);
        }
        warn(selected.photons, "radiated photons are joined to the visibles that they came from");
        warn(selected.gluons, "radiated gluons are joined to the quarks that they came from");
        warn(
            selected.with_unseen_visibles,
            "cascades have a second invisible particle, whose true momentum is used as if it were seen",
        );
        if let Some(first) = &selected.first_imbalance {
            let what = format!(
                "cascades do not balance in momentum, so a daughter is missing or was changed ({first}): \
                 `skip_bad` leaves them out, and `resolution` allows for smeared energies"
            );
            warn(selected.unbalanced, &what);
        }
    }

    pub(super) fn account_for_variants(&mut self, chosen: &Pattern, fates: &[Fate]) {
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
        if self.options.topology.is_some_and(|chains| chains.first.daughters != &chosen.daughters[..]) {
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

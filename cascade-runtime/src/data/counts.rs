//! What became of every event that was read.

use std::collections::BTreeMap;

/// How many events were read, how many cascades were used, and what was left out. It prints as one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Counts {
    /// The events or rows of the input, good or bad.
    pub events_read: u64,
    /// The cascades that count. One event of a record may hold several, and a pair counts as one.
    pub cascades_used: u64,
    /// The number left out for each reason that occurred.
    pub left_out: BTreeMap<Reason, u64>,
    /// Among those used, the cascades that a fit without a background could not explain, and set aside.
    #[cfg_attr(feature = "serde", serde(default))]
    pub unexplained: u64,
}

/// Why an event or a cascade was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Reason {
    /// A bad event that was skipped on request.
    Bad,
    /// An event inside a comment or a header.
    CommentedOut,
    /// A counter-event, which belongs to the real event of its group.
    CounterEvent,
    /// An event that holds no cascade of the chosen chain.
    OtherChain,
    /// A cascade of the chosen heavy particles, with other numbers of visibles.
    OtherVisibles,
    /// A cascade that does not list one of the chosen heavy particles between its ends.
    UnlistedResonance,
    /// A cascade that is an exact copy of an earlier one.
    Repeat,
    /// A cascade whose weight is zero.
    ZeroWeight,
    /// An event that holds a chain of the chosen pair, but not exactly the two.
    Unpaired,
    /// An event that fails the cuts which it was to be measured with.
    FailedCuts,
    /// A row with fewer objects of a starred family than that has places.
    TooFewObjects,
    /// An event whose ids allow no permutation with a particle and its antiparticle where they must be.
    NotOpposite,
}

impl Reason {
    /// What follows the number of such events.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Bad => "bad events",
            Self::CommentedOut => "events in comments",
            Self::CounterEvent => "counter-events",
            Self::OtherChain => "events without this chain",
            Self::OtherVisibles => "cascades with other visibles",
            Self::UnlistedResonance => "cascades that lack a resonance",
            Self::Repeat => "repeats",
            Self::ZeroWeight => "cascades of zero weight",
            Self::Unpaired => "events without exactly the two chains",
            Self::FailedCuts => "that fail the cuts",
            Self::TooFewObjects => "with too few objects",
            Self::NotOpposite => "whose ids are not opposite",
        }
    }
}

impl Counts {
    /// So many cascades, with none left out.
    pub(crate) fn all_used(cascades: usize) -> Self {
        Self { events_read: cascades as u64, cascades_used: cascades as u64, ..Self::default() }
    }

    /// The numbers left out, each with its reason.
    pub(crate) fn reasons(&self) -> String {
        let reasons = self.left_out.iter().map(|(reason, count)| format!("{count} {}", reason.words()));
        Vec::from_iter(reasons).join(", ")
    }

    /// Adds to the number left out for a reason.
    #[doc(hidden)]
    pub fn leave_out(&mut self, reason: Reason, count: u64) {
        if count > 0 {
            *self.left_out.entry(reason).or_default() += count;
        }
    }

    /// Adds those of further events.
    #[doc(hidden)]
    pub fn add(&mut self, further: &Self) {
        self.events_read += further.events_read;
        self.cascades_used += further.cascades_used;
        self.unexplained += further.unexplained;
        further.left_out.iter().for_each(|(&reason, &count)| self.leave_out(reason, count));
    }

    /// Takes in the counts of the step that supplied the cascades, such as the reading of a file.
    pub fn include(&mut self, earlier: &Self) {
        self.events_read = earlier.events_read;
        for (&reason, &count) in &earlier.left_out {
            self.leave_out(reason, count);
        }
    }
}

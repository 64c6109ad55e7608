//! What became of the events, as one line.

use crate::data::counts::{Counts, Reason};
use std::fmt;

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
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
        })
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reasons: Vec<_> =
            self.left_out.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
        let left_out = if reasons.is_empty() { "none".to_owned() } else { reasons.join(", ") };
        write!(
            f,
            "read {} events, used {} cascades, left out {left_out}",
            self.events_read, self.cascades_used
        )?;
        match self.unexplained {
            0 => Ok(()),
            count => write!(f, "; the fit set aside {count} as unexplained"),
        }
    }
}

//! Tells whoever waits how far a long calculation has come.

use std::fmt;
use std::sync::Arc;

type Watcher = dyn Fn(&str, f64) + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct Progress(pub Option<Arc<Watcher>>);

impl Progress {
    /// For a calculation within this one, whose steps get its name in front.
    pub fn within(&self, name: String) -> Self {
        let named = |watch: Arc<Watcher>| -> Arc<Watcher> {
            Arc::new(move |step, fraction| watch(&format!("{name}: {step}"), fraction))
        };
        Self(self.0.clone().map(named))
    }

    /// So many parts of a step are done.
    pub fn report(&self, step: &str, done: usize, parts: usize) {
        self.0.iter().for_each(|watch| watch(step, done as f64 / parts as f64));
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "watched" } else { "unwatched" })
    }
}

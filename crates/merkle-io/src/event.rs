/// What long work tells its caller along the way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// How the input was read: a skipped line, or dropped duplicates.
    Note(String),
    /// Something that is allowed, but may cost money.
    Warning(String),
    /// How far the work has come.
    #[non_exhaustive]
    Progress {
        /// What is being done, such as "reading".
        stage: &'static str,
        /// Units done in this stage.
        done: u64,
        /// Units in all, if that is known.
        total: Option<u64>,
    },
}

pub(crate) type Events<'a> = &'a mut dyn FnMut(Event);

impl Event {
    pub(crate) fn stage(stage: &'static str) -> Self {
        Self::Progress { stage, done: 0, total: None }
    }
}

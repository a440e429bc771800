//! Death recipients.

/// What to do when an object's process dies. Dropping it unlinks it.
pub struct DeathRecipient(#[allow(dead_code)] Box<dyn Fn() + Send + Sync>);

impl DeathRecipient {
    /// A recipient that calls `callback`.
    pub fn new(callback: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Box::new(callback))
    }
}

impl std::fmt::Debug for DeathRecipient {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("DeathRecipient")
    }
}

//! Activities and tasks.

/// What the system asks of one activity.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub enum ClientTransaction {}

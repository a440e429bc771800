//! Services, broadcasts, providers, backup agents and instrumentation.

/// What the system asks of a component other than an activity.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub enum ComponentCommand {}

/// The components that a process starts with.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct BindComponents {}

bitflags::bitflags! {
    /// How a client binds to a service. The values are those of Android's `Context.BIND_` constants.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
    pub struct BindFlags: u32 {
        /// Create the service, and keep it for as long as the binding exists.
        const AUTO_CREATE = 0x1;
        /// Don't raise the service's process to a foreground state.
        const NOT_FOREGROUND = 0x4;
        /// The service matters more than the client.
        const ABOVE_CLIENT = 0x8;
        /// Let the service's process be managed as if it were only started.
        const ALLOW_OOM_MANAGEMENT = 0x10;
        /// Pass no importance on.
        const WAIVE_PRIORITY = 0x20;
        /// Raise the service as far as the client, not just to visible.
        const IMPORTANT = 0x40;
        /// Raise the service to the foreground while the binding activity is visible.
        const ADJUST_WITH_ACTIVITY = 0x80;
        /// Keep the service below what the user can perceive.
        const NOT_PERCEPTIBLE = 0x100;
        /// Treat the service as a foreground service when the client is persistent.
        const FOREGROUND_SERVICE = 0x0400_0000;
        /// Keep the service below what is visible.
        const NOT_VISIBLE = 0x4000_0000;
    }
}

//! Numbers that name things across processes.

/// Declares a number that can't be mixed up with another kind of number.
#[macro_export]
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ::serde::Serialize, ::serde::Deserialize,
        )]
        #[serde(transparent)]
        pub struct $name(pub $inner);

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

id_type! {
    /// A Linux process id.
    Pid(i32)
}

impl Pid {
    /// This process's id.
    pub fn own() -> Self {
        Self(std::process::id().cast_signed())
    }
}

id_type! {
    /// Names one fork. The child quotes it when it attaches, which tells it from an earlier holder of its pid.
    StartSeq(u64)
}

id_type! {
    /// Names one activity in a task. It outlives the activity's instances and processes.
    ActivityToken(u64)
}

id_type! {
    /// Names one running service.
    ServiceToken(u64)
}

id_type! {
    /// Names a task.
    TaskId(u32)
}

//! Android's binder between Linux processes: objects, transactions and death notifications.

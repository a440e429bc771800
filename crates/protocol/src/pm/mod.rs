//! What a package declares, and the package manager's interface.

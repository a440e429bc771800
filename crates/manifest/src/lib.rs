//! Reads Android manifests, resources and APKs, and resolves intents against them.

//! The rules for the names of classes, processes and affinities.

use hostdroid_protocol::content::PackageName;

/// Makes `.Main` or `Main` full.
pub(super) fn full_class(package: &PackageName, class: &str) -> String {
    if class.starts_with('.') {
        format!("{package}{class}")
    } else if class.contains('.') || class.is_empty() {
        class.to_owned()
    } else {
        format!("{package}.{class}")
    }
}

pub(super) fn check_class(class: &str) -> Result<String, &'static str> {
    let is_identifier = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$' | '-'))
    };
    class.split('.').all(is_identifier).then(|| class.to_owned()).ok_or("it is not a Java class name")
}

/// Checks the name of a process or an affinity, and makes `:remote` full. An empty one is `None`.
pub(super) fn compound(package: &PackageName, name: &str) -> Result<Option<String>, &'static str> {
    if name.is_empty() {
        return Ok(None);
    }
    let private = name.strip_prefix(':');
    let own = private.unwrap_or(name);
    if own.is_empty() || !own.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_' || b == b'.') {
        Err("only ASCII letters, digits, '_' and '.' are allowed, after an optional ':'")
    } else if own.split('.').any(|part| part.starts_with(|c: char| !c.is_ascii_alphabetic())) {
        Err("each part between dots must begin with a letter")
    } else if private.is_some() {
        Ok(Some(format!("{package}{name}")))
    } else if name.contains('.') || name == "system" {
        Ok(Some(name.to_owned()))
    } else {
        Err("it must begin with ':' or contain a '.'")
    }
}

//! `pm resolve-activity` and the `pm query-*` commands.

use hostdroid_protocol::content::{Intent, IntentArgsError};
use hostdroid_protocol::pm::{ComponentKind, Resolution, ResolveInfo};

use super::{check_user, note, package_manager};
use crate::{Error, Result, Shell, Words};

#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Components,
    Brief,
    Full,
}

pub(super) fn resolve_activity(shell: &Shell, words: Words) -> Result {
    let (intent, detail) = parse(words)?;
    match package_manager(shell)?.resolve_activity(&intent)? {
        Resolution::Found(found) => write!(shell, "{}", describe(&found, "Activity", detail, "")),
        Resolution::Unresolved(why) => writeln!(shell, "No activity found").and(Err(Error::verbatim(why))),
    }
}

/// An empty list is an answer, so it succeeds, with the reason on stderr.
pub(super) fn query(shell: &Shell, words: Words, kind: ComponentKind) -> Result {
    let (intent, detail) = parse(words)?;
    let (singular, plural) = match kind {
        ComponentKind::Activity => ("Activity", "activities"),
        ComponentKind::Service => ("Service", "services"),
        ComponentKind::Receiver => ("Receiver", "receivers"),
    };
    let manager = package_manager(shell)?;
    let matches = manager.query(kind, &intent)?;
    if matches.is_empty() {
        writeln!(shell, "No {plural} found")?;
        manager.why_no_match(kind, &intent)?.into_iter().for_each(note);
        return Ok(());
    }
    let entry = |(position, found): (usize, &ResolveInfo)| match detail {
        Detail::Components => describe(found, singular, detail, ""),
        _ => format!("  {singular} #{position}:\n{}", describe(found, singular, detail, "    ")),
    };
    let heading = if detail == Detail::Components {
        String::new()
    } else {
        format!("{} {plural} found:\n", matches.len())
    };
    write!(shell, "{heading}{}", matches.iter().enumerate().map(entry).collect::<String>())
}

fn parse(mut words: Words) -> Result<(Intent, Detail)> {
    let mut detail = Detail::Full;
    let intent = Intent::from_args_with(&words.rest()?, |option, args| {
        match option {
            "--components" => detail = Detail::Components,
            "--brief" if detail == Detail::Components => {}
            "--brief" => detail = Detail::Brief,
            "--user" => check_user(args.value()?).map_err(IntentArgsError::new)?,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok((intent, detail))
}

fn describe(found: &ResolveInfo, kind: &str, detail: Detail, indent: &str) -> String {
    let ResolveInfo { component, priority, match_code, is_default, .. } = found;
    let rank = format!(
        "priority={priority} preferredOrder=0 match={match_code:#x} specificIndex=-1 isDefault={is_default}"
    );
    let lines = match detail {
        Detail::Components => vec![component.short()],
        Detail::Brief => vec![rank, component.short()],
        Detail::Full => vec![
            rank,
            // A receiver is described by an ActivityInfo on Android.
            format!("{}Info:", if kind == "Service" { kind } else { "Activity" }),
            format!("  name={}", component.class()),
            format!("  packageName={}", component.package()),
            format!("  nonLocalizedLabel={}", found.label),
            format!("  processName={}", found.process_name),
            format!("  enabled=true exported={}", found.exported),
            format!("  permission={}", found.permission.as_deref().unwrap_or("null")),
        ],
    };
    lines.iter().map(|line| format!("{indent}{line}\n")).collect()
}

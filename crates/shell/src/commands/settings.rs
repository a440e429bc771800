//! `settings`, `cmd uimode` and `cmd locale`: what changes the configuration, and "don't keep activities".

use hostdroid_protocol::activity::{Rotation, Setting, Settings};
use hostdroid_protocol::content::Configuration;

use crate::{Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Turn the screen, change the language, or set \"don't keep activities\".

Usage: hostdroid settings get|delete NAMESPACE KEY
       hostdroid settings put NAMESPACE KEY VALUE
       hostdroid settings list NAMESPACE

  system user_rotation              0 to 3, in quarter turns
  system accelerometer_rotation     always 0: there is no sensor
  system system_locales             a language tag, such as fr-FR
  global always_finish_activities   1 destroys each activity as soon as it stops

Settings last until the framework stops. The dark theme is `cmd uimode night yes|no`.

Example:
  hostdroid settings put system user_rotation 1
";

pub(super) const UI_MODE_HELP: &str = "\
Turn the dark theme on or off.

Usage: hostdroid uimode night [yes|no]

Example:
  hostdroid cmd uimode night yes
";

pub(super) const LOCALE_HELP: &str = "\
Read or set the device's language.

Usage: hostdroid locale get-device-locale
       hostdroid locale set-device-locale TAG

Example:
  hostdroid cmd locale set-device-locale fr-FR
";

/// The longest language tag that is taken.
const MAX_LOCALE_BYTES: usize = 64;

struct Entry {
    namespace: &'static str,
    key: &'static str,
    show: fn(&Settings) -> String,
    /// `Ok(None)` is a good value that changes nothing.
    parse: fn(&str) -> Result<Option<Setting>, &'static str>,
}

const ENTRIES: &[Entry] = &[
    Entry {
        namespace: "system",
        key: "accelerometer_rotation",
        show: |_| "0".to_owned(),
        parse: |value| parse_switch(value).map(|_| None),
    },
    Entry {
        namespace: "system",
        key: "system_locales",
        show: |settings| settings.configuration.locale.clone(),
        parse: |value| parse_locale(value.split(',').next().unwrap_or(value)).map(Some),
    },
    Entry {
        namespace: "system",
        key: "user_rotation",
        show: |settings| (settings.rotation as u8).to_string(),
        parse: |value| parse_rotation(value).map(|rotation| Some(Setting::Rotation(rotation))),
    },
    Entry {
        namespace: "global",
        key: "always_finish_activities",
        show: |settings| u8::from(settings.always_finish_activities).to_string(),
        parse: |value| parse_switch(value).map(|on| Some(Setting::AlwaysFinishActivities(on))),
    },
];

fn parse_switch(value: &str) -> Result<bool, &'static str> {
    match value {
        "0" => Ok(false),
        "1" => Ok(true),
        _ => Err("0 or 1"),
    }
}

fn parse_rotation(value: &str) -> Result<Rotation, &'static str> {
    match value {
        "0" => Ok(Rotation::Degrees0),
        "1" => Ok(Rotation::Degrees90),
        "2" => Ok(Rotation::Degrees180),
        "3" => Ok(Rotation::Degrees270),
        _ => Err("0, 1, 2 or 3"),
    }
}

fn parse_locale(tag: &str) -> Result<Setting, &'static str> {
    let tag = tag.replace('_', "-");
    let is_subtag =
        |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric());
    let language = tag.split('-').next().unwrap_or_default();
    let is_language = language.len() >= 2 && language.bytes().all(|byte| byte.is_ascii_alphabetic());
    match is_language && tag.len() <= MAX_LOCALE_BYTES && tag.split('-').all(is_subtag) {
        true => Ok(Setting::Locale(tag)),
        false => Err("a language tag, such as fr-FR"),
    }
}

fn bad_value(value: &str, expected: &str) -> Error {
    Error::new(format!("Bad value \"{value}\": expected {expected}"))
}

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let Some(verb) = words.word()? else { return Err(Error::verbatim(HELP)) };
    if !matches!(&*verb, "get" | "put" | "delete" | "list") {
        return Err(Error::verbatim(format!("Invalid command: {verb}")));
    }
    let namespace = words.value()?;
    if !matches!(&*namespace, "system" | "secure" | "global") {
        return Err(Error::verbatim(format!("Invalid namespace '{namespace}'")));
    }
    let mut entries = ENTRIES.iter().filter(|entry| entry.namespace == namespace);
    if verb == "list" {
        words.finish()?;
        let settings = shell.task_manager()?.get_settings()?;
        return entries.try_for_each(|entry| writeln!(shell, "{}={}", entry.key, (entry.show)(&settings)));
    }
    let key = words.value()?;
    let value = if verb == "put" { Some(words.value()?) } else { None };
    words.finish()?;
    match (entries.find(|entry| entry.key == key), &*verb) {
        (Some(entry), "get") => writeln!(shell, "{}", (entry.show)(&shell.task_manager()?.get_settings()?)),
        (None, "get") => writeln!(shell, "null"),
        (Some(entry), _) => put(shell, entry, value),
        (None, _) => Err(Error::new(format!("no setting {namespace} {key}; `settings --help` lists them"))),
    }
}

/// Without a value, restores the default.
fn put(shell: &Shell, entry: &Entry, value: Option<String>) -> Result {
    let value = value.unwrap_or_else(|| {
        let (configuration, rotation) = (Configuration::default(), Rotation::default());
        (entry.show)(&Settings { configuration, rotation, always_finish_activities: false })
    });
    let setting = (entry.parse)(&value).map_err(|expected| bad_value(&value, expected))?;
    let manager = shell.task_manager()?;
    setting.map_or(Ok(()), |setting| Ok(manager.put_setting(setting)?))
}

pub(super) fn ui_mode(shell: &Shell, mut words: Words) -> Result {
    if words.word()?.as_deref() != Some("night") {
        return Err(Error::verbatim(UI_MODE_HELP));
    }
    let value = words.word()?;
    words.finish()?;
    let manager = shell.task_manager()?;
    match value.as_deref() {
        Some(value @ ("yes" | "no")) => manager.put_setting(Setting::NightMode(value == "yes"))?,
        Some(other) => return Err(bad_value(other, "yes or no")),
        None => {}
    }
    writeln!(
        shell,
        "Night mode: {}",
        if manager.get_settings()?.configuration.night_mode { "yes" } else { "no" }
    )
}

pub(super) fn locale(shell: &Shell, mut words: Words) -> Result {
    match (words.word()?.as_deref(), &words.rest()?[..]) {
        (Some("set-device-locale"), [tag]) => {
            let setting = parse_locale(tag).map_err(|expected| bad_value(tag, expected))?;
            Ok(shell.task_manager()?.put_setting(setting)?)
        }
        (Some("get-device-locale"), []) => {
            writeln!(shell, "{}", shell.task_manager()?.get_settings()?.configuration.locale)
        }
        _ => Err(Error::verbatim(LOCALE_HELP)),
    }
}

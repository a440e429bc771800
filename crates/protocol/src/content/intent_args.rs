//! The intent syntax of `am` and `pm`.

use std::fmt::Display;
use std::str::FromStr;

use super::{ComponentName, Intent, IntentFlags, NameError, Uri, Value, nesting};

/// The flags that have an option, which is the flag's name in lower case with hyphens.
const FLAG_OPTIONS: &[&str] = &[
    "--grant-read-uri-permission",
    "--grant-write-uri-permission",
    "--grant-persistable-uri-permission",
    "--grant-prefix-uri-permission",
    "--exclude-stopped-packages",
    "--include-stopped-packages",
    "--debug-log-resolution",
    "--activity-brought-to-front",
    "--activity-clear-top",
    "--activity-clear-when-task-reset",
    "--activity-exclude-from-recents",
    "--activity-launched-from-history",
    "--activity-multiple-task",
    "--activity-no-animation",
    "--activity-no-history",
    "--activity-no-user-action",
    "--activity-previous-is-top",
    "--activity-reorder-to-front",
    "--activity-reset-task-if-needed",
    "--activity-single-top",
    "--activity-clear-task",
    "--activity-task-on-home",
    "--activity-match-external",
    "--receiver-registered-only",
    "--receiver-replace-pending",
    "--receiver-foreground",
    "--receiver-no-abort",
    "--receiver-include-background",
];

/// What is wrong with an intent's arguments, in `am`'s words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct IntentArgsError(String);

impl IntentArgsError {
    /// An error that says `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl From<NameError> for IntentArgsError {
    fn from(error: NameError) -> Self {
        Self(error.to_string())
    }
}

type Result<T> = std::result::Result<T, IntentArgsError>;

/// The arguments that have not been read yet, from which an option takes its values.
#[derive(Debug)]
pub struct ArgCursor<'a> {
    rest: &'a [&'a str],
    previous: &'a str,
    /// The `VALUE` of `-xVALUE`.
    attached: Option<&'a str>,
}

impl<'a> ArgCursor<'a> {
    /// Takes the next argument, which must exist.
    pub fn value(&mut self) -> Result<&'a str> {
        self.next_word()
            .ok_or_else(|| IntentArgsError(format!("Argument expected after \"{}\"", self.previous)))
    }

    /// Takes the next argument and parses it.
    pub fn parse<T: FromStr<Err: Display>>(&mut self) -> Result<T> {
        parse(self.value()?)
    }

    fn next_word(&mut self) -> Option<&'a str> {
        self.attached.take().or_else(|| {
            self.previous = self.rest.split_off_first()?;
            Some(self.previous)
        })
    }

    fn next_option(&mut self) -> Result<Option<&'a str>> {
        if self.attached.is_some() {
            return Err(IntentArgsError(format!("Unknown option: {}", self.previous)));
        }
        if !self.rest.first().is_some_and(|word| word.starts_with('-')) {
            return Ok(None);
        }
        let word = self.value()?;
        Ok(match word.split_at_checked(2) {
            Some(("--", "")) => None,
            Some((option, value)) if option != "--" && !value.is_empty() => {
                self.attached = Some(value);
                Some(option)
            }
            _ => Some(word),
        })
    }
}

impl Intent {
    /// Reads an intent from arguments in `am`'s syntax, such as `-a ACTION --es KEY VALUE`.
    pub fn from_args(args: &[impl AsRef<str>]) -> Result<Self> {
        Self::from_args_with(args, |_, _| Ok(false))
    }

    /// Like [`from_args`](Self::from_args), for a command that has options of its own.
    ///
    /// `own_option` gets each option that is not part of an intent. It takes the option's values
    /// from the cursor and returns true, or returns false if it doesn't know the option either.
    #[doc(hidden)]
    pub fn from_args_with(
        args: &[impl AsRef<str>],
        mut own_option: impl FnMut(&str, &mut ArgCursor<'_>) -> Result<bool>,
    ) -> Result<Self> {
        read_intent(&args.iter().map(AsRef::as_ref).collect::<Vec<_>>(), &mut own_option)
    }
}

type OwnOption<'a> = &'a mut dyn FnMut(&str, &mut ArgCursor<'_>) -> Result<bool>;

fn read_intent(words: &[&str], own_option: OwnOption<'_>) -> Result<Intent> {
    let mut args = ArgCursor { rest: words, previous: "", attached: None };
    let mut intent = Intent::new();
    let mut selected = Vec::new();
    while let Some(option) = args.next_option()? {
        if option == "--selector" {
            selected.push(std::mem::take(&mut intent));
        } else if !(apply_option(&mut intent, option, &mut args)? || own_option(option, &mut args)?) {
            let written = if args.attached.is_some() { args.previous } else { option };
            return Err(IntentArgsError(format!("Unknown option: {written}")));
        }
    }
    if selected.len() >= nesting::MAX_DEPTH {
        return Err(IntentArgsError::new("Too many --selector options"));
    }
    while let Some(mut outer) = selected.pop() {
        outer.set_selector(Some(intent));
        intent = outer;
    }
    match *args.rest {
        [] if intent.filter_equals(&Intent::new()) && intent.selector().is_none() => {
            Err(IntentArgsError::new("No intent supplied"))
        }
        [] => Ok(intent),
        [word] => Ok(overlay(from_last_word(word)?, intent)),
        [word, extra, ..] => {
            Err(IntentArgsError(format!("Unexpected argument \"{extra}\": options go before \"{word}\"")))
        }
    }
}

fn apply_option(intent: &mut Intent, option: &str, args: &mut ArgCursor<'_>) -> Result<bool> {
    match option {
        "-a" => intent.set_action(Some(args.value()?)),
        "-d" => intent.set_data(Some(args.value()?.into())),
        "-t" => intent.set_mime_type(Some(args.value()?)),
        "-i" => intent.set_identifier(Some(args.value()?)),
        "-c" => intent.add_category(args.value()?),
        "-n" => intent.set_component(Some(args.value()?.parse()?)),
        "-p" => intent.set_package(Some(args.value()?.parse()?)),
        "-f" => intent.set_flags(parse_flags(args.value()?)?),
        "--esn" => intent.extras_mut().put(args.value()?, Value::Null),
        _ => match (flag_of(option), extra_parser(option)) {
            (Some(flag), _) => intent.add_flags(flag),
            (_, Some(parse)) => intent.extras_mut().put(args.value()?, parse(args.value()?)?),
            (None, None) => return Ok(false),
        },
    }
    Ok(true)
}

fn flag_of(option: &str) -> Option<IntentFlags> {
    let name = FLAG_OPTIONS.contains(&option).then(|| option.trim_start_matches('-'))?;
    IntentFlags::from_name(&name.to_uppercase().replace('-', "_"))
}

fn extra_parser(option: &str) -> Option<fn(&str) -> Result<Value>> {
    Some(match option {
        "-e" | "--es" => |text| Ok(text.into()),
        "--ez" => |text| parse_bool(text).map(Value::Bool),
        "--ei" => |text| parse_int(text).map(Value::Int),
        "--el" => |text| parse(text).map(Value::Long),
        "--ef" => |text| parse_real(text).map(Value::Float),
        "--ed" => |text| parse_real(text).map(Value::Double),
        "--eu" => |text| Ok(Uri::parse(text).into()),
        "--ecn" => |text| Ok(text.parse::<ComponentName>()?.into()),
        "--eia" | "--eial" => |text| parse_list(text, parse_int).map(Value::Ints),
        "--ela" | "--elal" => |text| parse_list(text, parse).map(Value::Longs),
        "--efa" | "--efal" => |text| parse_list(text, parse_real).map(Value::Floats),
        "--eda" | "--edal" => |text| parse_list(text, parse_real).map(Value::Doubles),
        "--esa" | "--esal" => |text| parse_list(text, parse).map(Value::Strings),
        _ => return None,
    })
}

fn from_last_word(word: &str) -> Result<Intent> {
    if word.contains(':') {
        Intent::from_uri(word)
    } else if word.contains('/') {
        Ok(Intent::launcher().with_component(word.parse()?))
    } else {
        Ok(Intent::launcher().with_package(word.parse()?))
    }
}

/// Lays what the options said over what the last word said.
fn overlay(mut base: Intent, mut options: Intent) -> Intent {
    if options.action().is_none() {
        options.set_action(base.action());
        if options.categories().len() == 0 {
            base.categories().for_each(|category| options.add_category(category));
        }
    }
    if options.data().is_none() && options.mime_type().is_none() {
        options.set_data(base.data().cloned());
        options.set_mime_type(base.mime_type());
    }
    if options.identifier().is_none() {
        options.set_identifier(base.identifier());
    }
    options.set_package(options.package().or(base.package()).cloned());
    options.set_component(options.component().or(base.component()).cloned());
    options.set_selector(options.selector().or(base.selector()).cloned());
    options.add_flags(base.flags());
    std::mem::swap(options.extras_mut(), base.extras_mut());
    options.extras_mut().put_all(std::mem::take(base.extras_mut()));
    options
}

pub(super) fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T> {
    text.parse().map_err(|cause| IntentArgsError(format!("Invalid value \"{text}\": {cause}")))
}

/// Java allows a type suffix: `1.5f`.
pub(super) fn parse_real<T: FromStr<Err: Display>>(text: &str) -> Result<T> {
    let text = text.trim();
    text.strip_suffix(['f', 'F', 'd', 'D']).and_then(|bare| bare.parse().ok()).map_or_else(|| parse(text), Ok)
}

/// Reads an integer as Java's `Long.decode` does: decimal, `0x` or `#` hexadecimal, or `0` octal.
pub fn decode_int(text: &str) -> Option<i64> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match ["0x", "0X", "#"].iter().find_map(|prefix| unsigned.strip_prefix(prefix)) {
        Some(digits) => (digits, 16),
        None => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    let magnitude = i64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with(['-', '+']))?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn parse_int(text: &str) -> Result<i32> {
    let value = decode_int(text).and_then(|value| value.try_into().ok());
    value.ok_or_else(|| IntentArgsError(format!("Invalid value \"{text}\": not a 32-bit integer")))
}

pub(super) fn parse_flags(text: &str) -> Result<IntentFlags> {
    let unsigned = decode_int(text).and_then(|bits| u32::try_from(bits).ok());
    unsigned.map_or_else(|| parse_int(text).map(i32::cast_unsigned), Ok).map(IntentFlags::from_bits_retain)
}

fn parse_bool(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" => Ok(true),
        "false" | "f" => Ok(false),
        other => match parse_int(other) {
            Ok(number) => Ok(number != 0),
            Err(_) => Err(IntentArgsError(format!("Invalid boolean value: {text}"))),
        },
    }
}

/// Splits at commas that no backslash precedes. As in Java, empty items at the end are dropped.
fn parse_list<T>(text: &str, parse_item: fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let mut previous = ' ';
    let mut items: Vec<_> =
        text.split(|c| (std::mem::replace(&mut previous, c) != '\\') & (c == ',')).collect();
    while !text.is_empty() && items.last() == Some(&"") {
        items.pop();
    }
    items.into_iter().map(parse_item).collect()
}

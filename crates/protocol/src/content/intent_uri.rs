//! Intents written as URIs: `intent:…#Intent;…;end` and `android-app://…`.

use super::intent_args::{parse, parse_flags, parse_real};
use super::{Intent, IntentArgsError, Uri, Value};

impl Intent {
    /// Reads an `intent:` or `android-app:` URI. Any other URI gives an intent to view it.
    pub fn from_uri(text: &str) -> Result<Self, IntentArgsError> {
        let view = Self::for_action(Self::ACTION_VIEW);
        let split =
            text.rsplit_once('#').and_then(|(data, rest)| Some((data, rest.strip_prefix("Intent;")?)));
        let (data, fields) = match split {
            Some(parts) if text.starts_with("intent:") || text.starts_with("android-app:") => parts,
            _ if text.starts_with("android-app:") => (text, "end"),
            _ => return Ok(view.with_data(text)),
        };
        let mut reader = Reader { intent: Self::new(), selected: None, scheme: None };
        reader
            .read(fields)
            .map_err(|cause| IntentArgsError::new(format!("Bad intent URI {text}: {cause}")))?;
        let Reader { mut intent, selected, scheme } = reader;
        if let Some(mut outer) = selected {
            outer.set_selector(outer.package().is_none().then_some(intent));
            intent = outer;
        }
        let default_action = match data.strip_prefix("intent:") {
            Some(rest) => {
                let data = scheme.map_or_else(|| rest.to_owned(), |scheme| format!("{scheme}:{rest}"));
                intent.set_data((!data.is_empty()).then(|| data.into()));
                Self::ACTION_VIEW
            }
            None => apply_app_uri(&mut intent, data)?,
        };
        Ok(if intent.action().is_none() { intent.with_action(default_action) } else { intent })
    }
}

/// Applies `android-app://package[/scheme[/host[/path]]]`, and returns the action that it implies.
fn apply_app_uri(intent: &mut Intent, uri: &str) -> Result<&'static str, IntentArgsError> {
    let mut parts = uri.strip_prefix("android-app://").unwrap_or_default().splitn(3, '/');
    intent.set_package(Some(parts.next().unwrap_or_default().parse()?));
    let data = match (parts.next(), parts.next()) {
        (None | Some(""), _) => return Ok(Intent::ACTION_MAIN),
        (Some(scheme), None) => format!("{scheme}:"),
        (Some(scheme), Some(rest)) => format!("{scheme}://{rest}"),
    };
    intent.set_data(Some(data.into()));
    Ok(Intent::ACTION_VIEW)
}

struct Reader {
    intent: Intent,
    /// The outer intent, once `SEL` has turned to its selector.
    selected: Option<Intent>,
    scheme: Option<String>,
}

impl Reader {
    fn read(&mut self, fields: &str) -> Result<(), IntentArgsError> {
        for field in fields.split(';') {
            match field.split_once('=') {
                Some((key, value)) => self.set(key, Uri::decode(value))?,
                None if field == "SEL" && self.selected.is_none() => {
                    self.selected = Some(std::mem::take(&mut self.intent));
                }
                None if field == "end" => return Ok(()),
                None if field.is_empty() => {}
                None => return Err(IntentArgsError::new(format!("unknown field \"{field}\""))),
            }
        }
        Err(IntentArgsError::new("it must close with \";end\""))
    }

    fn set(&mut self, key: &str, value: String) -> Result<(), IntentArgsError> {
        let intent = &mut self.intent;
        match key {
            "action" => intent.set_action(Some(&value)),
            "category" => intent.add_category(&value),
            "type" => intent.set_mime_type(Some(&value)),
            "identifier" => intent.set_identifier(Some(&value)),
            "launchFlags" => intent.set_flags(parse_flags(&value)?),
            "package" => intent.set_package(Some(value.parse()?)),
            "component" => intent.set_component(Some(value.parse()?)),
            "scheme" if self.selected.is_some() => intent.set_data(Some(format!("{value}:").into())),
            "scheme" => self.scheme = Some(value),
            "sourceBounds" => {}
            _ => {
                let (kind, name) = key.split_once('.').unwrap_or_default();
                let extra = match kind {
                    "S" | "c" => Value::String(value),
                    "B" => Value::Bool(value.eq_ignore_ascii_case("true")),
                    "i" | "s" | "b" => Value::Int(parse(&value)?),
                    "l" => Value::Long(parse(&value)?),
                    "f" => Value::Float(parse_real(&value)?),
                    "d" => Value::Double(parse_real(&value)?),
                    _ => return Err(IntentArgsError::new(format!("unknown field \"{key}\""))),
                };
                intent.extras_mut().put(Uri::decode(name), extra);
            }
        }
        Ok(())
    }
}

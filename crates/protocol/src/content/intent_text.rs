//! How an intent is shown in logs, dumps and events.

use std::fmt;

use serde_json::json;

use super::{ComponentName, Intent, Uri};

impl Intent {
    /// The fields as Android's logs show them, without the surrounding `Intent { }`.
    pub fn short(&self) -> String {
        self.describe(Uri::to_safe_string)
    }

    /// Like [`short`](Self::short), but with the whole of the data, as `dumpsys` shows it.
    #[doc(hidden)]
    pub fn short_uncensored(&self) -> String {
        self.describe(Uri::to_string)
    }

    /// The intent as events show it. Every key is always present.
    #[doc(hidden)]
    pub fn to_json(&self) -> serde_json::Value {
        json!({
            "action": self.action(),
            "categories": self.categories().collect::<Vec<_>>(),
            "data": self.data(),
            "type": self.mime_type(),
            "identifier": self.identifier(),
            "package": self.package(),
            "component": self.component().map(ComponentName::to_string),
            "flags": self.flags().bits(),
            "extras": self.extras().to_json(),
            "selector": self.selector().map(Intent::to_json),
        })
    }

    fn describe(&self, show_data: fn(&Uri) -> String) -> String {
        let categories: Vec<_> = self.categories().collect();
        let fields = [
            self.action().map(|action| format!("act={action}")),
            (!categories.is_empty()).then(|| format!("cat=[{}]", categories.join(","))),
            self.data().map(|data| format!("dat={}", show_data(data))),
            self.mime_type().map(|mime_type| format!("typ={mime_type}")),
            self.identifier().map(|identifier| format!("id={identifier}")),
            (!self.flags().is_empty()).then(|| format!("flg={:#x}", self.flags().bits())),
            self.package().map(|package| format!("pkg={package}")),
            self.component().map(|component| format!("cmp={}", component.short())),
            (!self.extras().is_empty()).then(|| "(has extras)".to_owned()),
            // The unmatched brace is Android's.
            self.selector().map(|selector| format!("sel={}}}", selector.describe(show_data))),
        ];
        fields.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

impl fmt::Display for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Intent {{ {} }}", self.short())
    }
}

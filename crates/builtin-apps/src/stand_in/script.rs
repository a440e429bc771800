//! Actions that an intent's extras or a manifest's `<meta-data>` hold for a callback.

use hostdroid_app::{Intent, tracing};

use super::action::{Performer, perform};

/// Runs what `hostdroid.<callback>` holds in `intent`, or else in the meta-data of the performer's context.
pub(super) fn run_script(performer: &mut dyn Performer, callback: &str, intent: Option<&Intent>) {
    let key = format!("hostdroid.{callback}");
    let script = intent.and_then(|intent| intent.extras().get_string(&key));
    let Some(script) = script.or(performer.context().meta_data().get_string(&key)).map(str::to_owned) else {
        return;
    };
    let complain = |cause: &str| tracing::error!(tag = "StandIn", "{key} `{script}`: {cause}");
    let Some(actions) = split(&script) else { return complain("a quote isn't closed") };
    for action in actions {
        perform(performer, &action, |outcome| drop(outcome.inspect_err(|cause| complain(cause))));
    }
}

/// Splits into words as a shell would. A semicolon at the end of a word ends an action.
fn split(script: &str) -> Option<Vec<Vec<String>>> {
    let words = shlex::split(script)?;
    let action = |words: &[String]| {
        let mut words = words.to_vec();
        match words.last_mut() {
            Some(last) if last == ";" => drop(words.pop()),
            Some(last) if last.ends_with(';') => drop(last.pop()),
            _ => {}
        }
        words
    };
    Some(
        words
            .split_inclusive(|word| word.ends_with(';'))
            .map(action)
            .filter(|words| !words.is_empty())
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_separate_actions_and_quotes_join_words() {
        let actions = split("put draft 'a b;c'; recreate ; finish").unwrap();
        assert_eq!(actions, [vec!["put", "draft", "a b;c"], vec!["recreate"], vec!["finish"]]);
    }

    #[test]
    fn open_quote_is_refused() {
        assert_eq!(split("put draft 'a"), None);
    }
}

//! What a stand-in does as the client of a provider.

use std::sync::Mutex;

use hostdroid_app::{Bundle, ContentProviderClient, Context, Query, Stability, Uri};

use super::{lock, text};
use crate::stand_in::Outcome;

/// The providers that the process holds, each with its authority.
static HELD: Mutex<Vec<(String, ContentProviderClient)>> = Mutex::new(Vec::new());

pub(super) fn acquire(cx: &Context, args: &[String]) -> Outcome {
    let (authority, stability) = match args {
        [authority] if !authority.starts_with('-') => (authority, Stability::Stable),
        [option, authority] | [authority, option] if option == "--unstable" => {
            (authority, Stability::Unstable)
        }
        _ => return Err("usage: acquire [--unstable] AUTHORITY".to_owned()),
    };
    let provider = cx.content_resolver().acquire(authority, stability).map_err(text)?;
    lock(&HELD).push((authority.clone(), provider));
    Ok(String::new())
}

pub(super) fn release(_: &Context, args: &[String]) -> Outcome {
    let [authority] = args else { return Err("usage: release AUTHORITY".to_owned()) };
    let mut held = lock(&HELD);
    let index = held.iter().rposition(|(other, _)| other == authority);
    held.remove(index.ok_or_else(|| format!("this process hasn't acquired {authority}"))?);
    Ok(String::new())
}

pub(super) fn query(cx: &Context, args: &[String]) -> Outcome {
    let [uri] = args else { return Err("usage: query URI".to_owned()) };
    let cursor = cx.content_resolver().query(&Uri::parse(uri), &Query::default()).map_err(text)?;
    Ok(format!("rows: {}", cursor.rows().len()))
}

pub(super) fn insert(cx: &Context, args: &[String]) -> Outcome {
    let Some((uri, (pairs, []))) = args.split_first().map(|(uri, rest)| (uri, rest.as_chunks::<2>())) else {
        return Err("usage: insert URI [KEY VALUE]...".to_owned());
    };
    let values: Bundle = pairs.iter().map(|[key, value]| (key.as_str(), value.as_str())).collect();
    let row = cx.content_resolver().insert(&Uri::parse(uri), &values).map_err(text)?;
    Ok(row.map(|uri| uri.to_string()).unwrap_or_default())
}

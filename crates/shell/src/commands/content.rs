//! `content`: a provider's client.

use std::io::{self, Read};

use hostdroid_protocol::component::{ContentResolver, Cursor, OpenMode, Query, Selection, Session};
use hostdroid_protocol::content::{Bundle, Uri, Value};

use crate::{Context, Error, Result, Shell, Words};

pub(super) const HELP: &str = "\
Use a content provider, as Android's content does.

Usage: hostdroid content COMMAND --uri URI
  query [--projection COLUMN:COLUMN...] [--where CLAUSE] [--sort ORDER]
  insert [--bind BINDING]...
  update [--where CLAUSE] --bind BINDING...
  delete [--where CLAUSE]
  call --method NAME [--arg TEXT] [--extra BINDING]...
  read                  Copy the file to stdout
  write                 Copy stdin to the file
  gettype

BINDING: NAME:TYPE:VALUE, where TYPE is s (string), b (boolean), i (int), l (long), f (float),
         d (double) or n (null). Write a colon in a name as \\:.

Example:
  hostdroid content insert --uri content://org.example.player.library/songs --bind title:s:Help
";

struct Request {
    uri: Uri,
    values: Bundle,
    query: Query,
    method: Option<String>,
    arg: Option<String>,
}

type Subcommand = fn(&Shell, &ContentResolver, Request) -> Result;

pub(super) fn run(shell: &Shell, mut words: Words) -> Result {
    let Some(name) = words.word()? else { return Err(Error::verbatim(HELP)) };
    let (subcommand, options): (Subcommand, &[&str]) = match &*name {
        "query" => (query, &["--projection", "--where", "--sort"]),
        "insert" => (insert, &["--bind"]),
        "update" => (update, &["--bind", "--where"]),
        "delete" => (delete, &["--where"]),
        "call" => (call, &["--method", "--arg", "--extra"]),
        "read" => (read, &[]),
        "write" => (write, &[]),
        "gettype" => (get_type, &[]),
        _ => return Err(Error::new(format!("Unsupported operation: {name}"))),
    };
    let request = parse(words, options)?;
    subcommand(shell, &Session::open(&shell.services()?)?.content_resolver(), request)
}

fn parse(mut words: Words, options: &[&str]) -> Result<Request> {
    let (mut uri, mut method, mut arg) = (None, None, None);
    let (mut values, mut query) = (Bundle::new(), Query::default());
    while let Some(option) = words.option() {
        match &*option {
            "--uri" => uri = Some(Uri::from(words.value()?)),
            "--user" => super::am::user(&mut words)?,
            other if !options.contains(&other) => return Err(Words::unknown_option(other)),
            "--projection" => query.projection = Some(words.value()?.split(':').map(str::to_owned).collect()),
            "--where" => query.selection = Selection { clause: Some(words.value()?), args: Vec::new() },
            "--sort" => query.sort_order = Some(words.value()?),
            "--method" => method = Some(words.value()?),
            "--arg" => arg = Some(words.value()?),
            _ => binding(&words.value()?).map(|(name, value)| values.put(name, value))?,
        }
    }
    words.finish()?;
    let uri =
        uri.ok_or_else(|| Error::new("Content provider URI not specified. Did you specify --uri argument?"))?;
    Ok(Request { uri, values, query, method, arg })
}

fn binding(text: &str) -> Result<(String, Value)> {
    let malformed = || Error::new(format!("Binding not well formed: {text}"));
    let end = text.match_indices(':').map(|(index, _)| index).find(|&index| !text[..index].ends_with('\\'));
    let (name, rest) = text.split_at(end.ok_or_else(malformed)?);
    let (kind, value) = rest[1..].split_once(':').ok_or_else(malformed)?;
    let value = match kind {
        "s" => Some(value.replace("\\:", ":").into()),
        "b" => Some(value.eq_ignore_ascii_case("true").into()),
        "i" => value.parse().map(Value::Int).ok(),
        "l" => value.parse().map(Value::Long).ok(),
        "f" => value.parse().map(Value::Float).ok(),
        "d" => value.parse().map(Value::Double).ok(),
        "n" => Some(Value::Null),
        _ => return Err(Error::new(format!("Unsupported type: {kind}"))),
    };
    Ok((name.replace("\\:", ":"), value.ok_or_else(malformed)?))
}

fn accessing(uri: &Uri) -> String {
    format!("while accessing provider {}", uri.authority().unwrap_or_default())
}

fn query(shell: &Shell, resolver: &ContentResolver, Request { uri, query, .. }: Request) -> Result {
    let cursor = resolver.query(&uri, &query).context(accessing(&uri))?;
    if cursor.rows().is_empty() {
        return writeln!(shell, "No result found.");
    }
    let mut rows = cursor.rows().iter().enumerate();
    rows.try_for_each(|(index, row)| writeln!(shell, "Row: {index} {}", format_row(&cursor, row)))
}

fn format_row(cursor: &Cursor, row: &[Value]) -> String {
    let cells = cursor.columns().iter().zip(row).map(|(column, value)| match value {
        Value::Null => format!("{column}=NULL"),
        Value::Bytes(_) => format!("{column}=BLOB"),
        Value::Bool(set) => format!("{column}={}", u8::from(*set)),
        _ => format!("{column}={value}"),
    });
    cells.collect::<Vec<_>>().join(", ")
}

fn insert(_: &Shell, resolver: &ContentResolver, Request { uri, values, .. }: Request) -> Result {
    resolver.insert(&uri, &values).map(drop).context(accessing(&uri))
}

fn update(_: &Shell, resolver: &ContentResolver, Request { uri, values, query, .. }: Request) -> Result {
    if values.is_empty() {
        return Err(Error::new("Bindings not specified. Did you specify --bind argument(s)?"));
    }
    resolver.update(&uri, &values, &query.selection).map(drop).context(accessing(&uri))
}

fn delete(_: &Shell, resolver: &ContentResolver, Request { uri, query, .. }: Request) -> Result {
    resolver.delete(&uri, &query.selection).map(drop).context(accessing(&uri))
}

fn call(
    shell: &Shell,
    resolver: &ContentResolver,
    Request { uri, values, method, arg, .. }: Request,
) -> Result {
    let method = method.ok_or_else(|| Error::new("Content provider method not specified."))?;
    match resolver.call(&uri, &method, arg.as_deref(), &values).context(accessing(&uri))? {
        Some(result) => writeln!(shell, "Result: {result}"),
        None => writeln!(shell, "Result: null"),
    }
}

fn get_type(shell: &Shell, resolver: &ContentResolver, Request { uri, .. }: Request) -> Result {
    let mime_type = resolver.get_type(&uri).context(accessing(&uri))?;
    writeln!(shell, "Result: {}", mime_type.as_deref().unwrap_or("null"))
}

fn read(shell: &Shell, resolver: &ContentResolver, Request { uri, .. }: Request) -> Result {
    let mut file = resolver.open_file(&uri, OpenMode::Read).context(accessing(&uri))?;
    let mut buffer = vec![0; 64 * 1024];
    loop {
        match file.read(&mut buffer).context(accessing(&uri))? {
            0 => return Ok(()),
            length => shell.write_bytes(&buffer[..length])?,
        }
    }
}

fn write(_: &Shell, resolver: &ContentResolver, Request { uri, .. }: Request) -> Result {
    let mut file = resolver.open_file(&uri, OpenMode::Write).context(accessing(&uri))?;
    io::copy(&mut io::stdin().lock(), &mut *file).map(drop).context(accessing(&uri))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colons_stay_in_a_value_and_are_escaped_in_a_name() {
        assert_eq!(binding(r"a\:b:s:https://x").ok(), Some(("a:b".to_owned(), "https://x".into())));
    }

    #[test]
    fn number_that_does_not_parse_is_refused() {
        assert!(
            binding("n:i:seven").is_err_and(|error| error.to_string().contains("not well formed: n:i:seven"))
        );
    }
}

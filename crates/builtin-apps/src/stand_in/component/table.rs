//! A stand-in provider's rows, and the little SQL that picks among them.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

use hostdroid_app::{Bundle, Cursor, ProviderError, ProviderResult, Query, Selection, Value};
use serde::{Deserialize, Serialize};

const ID: &str = "_id";
const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Table {
    version: u32,
    last_id: i64,
    rows: Vec<Bundle>,
}

impl Default for Table {
    fn default() -> Self {
        Self { version: FORMAT_VERSION, last_id: 0, rows: Vec::new() }
    }
}

impl Table {
    pub fn load(path: &Path) -> io::Result<Self> {
        let table: Self = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            read => serde_json::from_slice(&read?)?,
        };
        match table.version {
            FORMAT_VERSION => Ok(table),
            other => Err(io::Error::other(format!("{} has the unknown version {other}", path.display()))),
        }
    }

    /// A kill leaves the old table or the new one.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let (text, staged) = (serde_json::to_vec(self)?, path.with_added_extension("new"));
        // JSON has no NaN, and a table that held one couldn't be read again.
        serde_json::from_slice::<Self>(&text)
            .map_err(|_| io::Error::other("a stand-in stores only finite numbers"))?;
        fs::write(&staged, text)?;
        fs::rename(staged, path)
    }

    pub fn insert(&mut self, values: &Bundle) -> i64 {
        self.last_id += 1;
        self.rows.push(values.clone().with(ID, self.last_id));
        self.last_id
    }

    pub fn update(&mut self, condition: &Condition, values: &Bundle) -> u64 {
        let matching = self.rows.iter_mut().filter(|row| condition.holds_for(row));
        matching.map(|row| row.put_all(values.clone())).fold(0, |count, ()| count + 1)
    }

    pub fn delete(&mut self, condition: &Condition) -> u64 {
        self.rows.extract_if(.., |row| condition.holds_for(row)).count() as u64
    }

    pub fn select(mut self, condition: &Condition, query: &Query) -> ProviderResult<Cursor> {
        let others: BTreeSet<_> =
            self.rows.iter().flat_map(Bundle::iter).map(|(key, _)| key.to_owned()).collect();
        let all = || [ID.to_owned()].into_iter().chain(others.into_iter().filter(|key| key != ID)).collect();
        let columns: Vec<String> = query.projection.clone().unwrap_or_else(all);
        self.rows.retain(|row| condition.holds_for(row));
        if let Some(order) = &query.sort_order {
            self.sort(order)?;
        }
        let mut cursor = Cursor::new(&columns);
        for row in &self.rows {
            cursor.add_row(columns.iter().map(|column| row.get(column).cloned().unwrap_or(Value::Null)))?;
        }
        Ok(cursor)
    }

    fn sort(&mut self, order: &str) -> ProviderResult<()> {
        let (column, descending) = match order.split_whitespace().collect::<Vec<_>>()[..] {
            [column] => (column, false),
            [column, way] if way.eq_ignore_ascii_case("asc") => (column, false),
            [column, way] if way.eq_ignore_ascii_case("desc") => (column, true),
            _ => {
                return Err(ProviderError::IllegalArgument(format!(
                    "a stand-in sorts by `COLUMN [ASC|DESC]`, not `{order}`"
                )));
            }
        };
        self.rows.sort_by(|a, b| if descending { compare(b, a, column) } else { compare(a, b, column) });
        Ok(())
    }
}

/// As in SQLite: nulls, then numbers, then text.
fn compare(a: &Bundle, b: &Bundle, column: &str) -> Ordering {
    let key = |row: &Bundle| match row.get(column) {
        None | Some(Value::Null) => (0, 0.0, String::new()),
        Some(Value::String(text)) => (2, 0.0, text.clone()),
        Some(other) => (1, other.to_string().parse().unwrap_or(0.0), other.to_string()),
    };
    let (a, b): ((u8, f64, String), _) = (key(a), key(b));
    a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then_with(|| a.2.cmp(&b.2))
}

/// Columns, and the text that each must equal.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Condition(Vec<(String, String)>);

impl Condition {
    /// Reads `COLUMN = VALUE [AND …]`, where a value is `?`, a word or `'text'`.
    pub fn parse(selection: &Selection, row: Option<i64>) -> ProviderResult<Self> {
        let mut terms: Vec<_> = row.map(|id| (ID.to_owned(), id.to_string())).into_iter().collect();
        let (clause, mut args) = (selection.clause.as_deref().unwrap_or(""), selection.args.iter());
        let mut rest = clause.trim();
        while !rest.is_empty() {
            let term;
            (term, rest) = take_term(rest, &mut args).ok_or_else(|| {
                ProviderError::IllegalArgument(format!(
                    "a stand-in selects by `COLUMN=VALUE [AND …]`, not `{clause}`"
                ))
            })?;
            terms.push(term);
        }
        Ok(Self(terms))
    }

    fn holds_for(&self, row: &Bundle) -> bool {
        self.0
            .iter()
            .all(|(column, wanted)| row.get(column).is_some_and(|value| value.to_string() == *wanted))
    }
}

/// One term, and what follows its `AND`.
fn take_term<'a>(
    text: &'a str,
    args: &mut std::slice::Iter<'_, String>,
) -> Option<((String, String), &'a str)> {
    let (column, rest) = text.split_once('=')?;
    let (column, rest) = (column.trim(), rest.trim_start());
    let (value, rest) = match rest.strip_prefix('\'') {
        Some(quoted) => take_quoted(quoted)?,
        None => match rest.split_once(' ').unwrap_or((rest, "")) {
            ("?", rest) => (args.next()?.clone(), rest),
            (word, rest) => (word.to_owned(), rest),
        },
    };
    let rest = match rest.trim_start() {
        "" => "",
        more => more.split_once(' ').filter(|(word, _)| word.eq_ignore_ascii_case("and"))?.1,
    };
    let is_name = !column.is_empty() && column.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then(|| ((column.to_owned(), value), rest))
}

/// The text up to the closing quote, in which `''` is a quote, and what follows.
fn take_quoted(mut rest: &str) -> Option<(String, &str)> {
    let mut value = String::new();
    loop {
        let (part, after) = rest.split_once('\'')?;
        value.push_str(part);
        let Some(after) = after.strip_prefix('\'') else { return Some((value, after)) };
        value.push('\'');
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(clause: &str, args: &[&str]) -> ProviderResult<Condition> {
        let args = args.iter().map(ToString::to_string).collect();
        Condition::parse(&Selection { clause: Some(clause.to_owned()), args }, None)
    }

    #[test]
    fn values_may_be_quoted_bare_or_bound() {
        let terms =
            [("a", "it's and x=1"), ("b", "7"), ("c", "z")].map(|(k, v)| (k.to_owned(), v.to_owned()));
        assert_eq!(parse("a = 'it''s and x=1' AND b=7 and c=?", &["z"]), Ok(Condition(terms.into())));
    }

    #[test]
    fn clause_that_is_not_understood_is_refused() {
        for clause in ["a > 1", "a != 1", "a=1 OR b=2", "a='open", "a=?"] {
            assert!(parse(clause, &[]).is_err(), "{clause}");
        }
    }
}

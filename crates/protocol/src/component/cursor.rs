//! The rows that a query returns, and their way across processes.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use hostdroid_binder::{BinderFeatures, Interface, Result, Strong};
use serde::{Deserialize, Serialize};

use super::{ContentProviderClient, ProviderError, ProviderResult};
use crate::content::Value;

/// Rows travel in windows of about this size, so that no result is too large for binder.
const WINDOW_BYTES: usize = 256 * 1024;

/// What a value's tag and length may add to its size.
const VALUE_OVERHEAD: usize = 8;

/// The rows of a query, each with one value for every column.
///
/// While a cursor from another process exists it holds a stable reference to its provider, as an open
/// cursor does on Android: if the provider's process dies, so does the holder. [`Cursor::into_rows`] lets go.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
    _provider: Option<Arc<ContentProviderClient>>,
}

impl Cursor {
    /// A cursor with these columns and no rows.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds a row. Fails unless it has one value for every column.
    pub fn add_row(&mut self, row: impl IntoIterator<Item = Value>) -> ProviderResult<()> {
        let row: Vec<_> = row.into_iter().collect();
        if row.len() != self.columns.len() {
            let cause = format!("a row has {} values for {} columns", row.len(), self.columns.len());
            return Err(ProviderError::IllegalArgument(cause));
        }
        self.rows.push(row);
        Ok(())
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The position of a column in each row.
    pub fn column_index(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// The rows.
    pub fn rows(&self) -> &[Vec<Value>] {
        &self.rows
    }

    /// Closes the cursor, and keeps its rows.
    pub fn into_rows(self) -> Vec<Vec<Value>> {
        self.rows
    }

    pub(super) fn holding(self, provider: ContentProviderClient) -> Self {
        Self { _provider: Some(Arc::new(provider)), ..self }
    }
}

/// The rows that didn't fit a query's reply.
#[hostdroid_binder::interface("android.content.IBulkCursor")]
pub trait IBulkCursor {
    /// The next window of rows; none at the end.
    fn get_window(&self) -> Result<Vec<Vec<Value>>>;
}

struct RemainingRows(Mutex<VecDeque<Vec<Value>>>);

impl Interface for RemainingRows {}

impl IBulkCursor for RemainingRows {
    fn get_window(&self) -> Result<Vec<Vec<Value>>> {
        Ok(take_window(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

/// Takes as many rows as fit a window, and at least one.
fn take_window(rows: &mut VecDeque<Vec<Value>>) -> Vec<Vec<Value>> {
    let mut bytes = 0;
    let fitting = rows.iter().take_while(|row| {
        bytes += row.iter().map(|value| value.approximate_size() + VALUE_OVERHEAD).sum::<usize>() + 1;
        bytes <= WINDOW_BYTES
    });
    let count = fitting.count().max(1).min(rows.len());
    rows.drain(..count).collect()
}

/// A cursor on its way to the client.
#[derive(Debug, Serialize, Deserialize)]
pub struct CursorWindow {
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
    rest: Option<Strong<dyn IBulkCursor>>,
}

impl From<Cursor> for CursorWindow {
    fn from(cursor: Cursor) -> Self {
        let mut remaining = VecDeque::from(cursor.rows);
        let rows = take_window(&mut remaining);
        let rest = (!remaining.is_empty()).then(|| {
            BnBulkCursor::new_binder(RemainingRows(Mutex::new(remaining)), BinderFeatures::default())
        });
        Self { columns: cursor.columns, rows, rest }
    }
}

impl CursorWindow {
    /// Fetches the remaining rows.
    pub fn into_cursor(self) -> Result<Cursor> {
        let Self { columns, mut rows, rest } = self;
        if let Some(rest) = rest {
            loop {
                let window = rest.get_window()?;
                if window.is_empty() {
                    break;
                }
                rows.extend(window);
            }
        }
        Ok(Cursor { columns, rows, _provider: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn result_larger_than_a_window_arrives_whole() {
        let mut cursor = Cursor::new(["n", "blob"]);
        for n in 0..30 {
            cursor.add_row([Value::Int(n), Value::Bytes(vec![7; 100_000])]).unwrap();
        }
        let window = CursorWindow::from(cursor.clone());
        assert_eq!(window.rows.len(), 2);
        assert_eq!(window.into_cursor().unwrap().rows(), cursor.rows());
    }

    #[test]
    fn row_of_the_wrong_width_is_refused() {
        let refused = Cursor::new(["a", "b"]).add_row([Value::Null]).unwrap_err();
        assert_eq!(refused.to_string(), "a row has 1 values for 2 columns");
    }
}

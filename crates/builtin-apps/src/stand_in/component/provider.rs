//! The stand-in for a provider: each path is a table, or a file, in the app's `files` folder.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Mutex;

use hostdroid_app::{
    Bundle, ContentProvider, Context, Cursor, OpenMode, ProviderError, ProviderResult, Query, Selection, Uri,
};

use super::lock;
use super::table::{Condition, Table};
use crate::stand_in::run_script;

#[derive(Default)]
pub(crate) struct StandInProvider {
    /// Held from reading a table until writing it back.
    editing: Mutex<()>,
}

fn path(cx: &Context, kind: &str, uri: &Uri, segments: &[String]) -> PathBuf {
    let name = format!("{}/{}", uri.authority().unwrap_or_default(), segments.join("/"));
    cx.files_dir().join(format!("{kind}-{}", Uri::encode(&name)))
}

/// The file of the table that `uri` names, and the row if it ends in a number.
fn locate(cx: &Context, uri: &Uri) -> (PathBuf, Option<i64>) {
    let mut segments = uri.path_segments();
    let row = segments.last().and_then(|last| last.parse().ok());
    segments.truncate(segments.len() - usize::from(row.is_some()));
    (path(cx, "table", uri, &segments), row)
}

impl StandInProvider {
    fn edit<T>(
        &self,
        cx: &Context,
        uri: &Uri,
        selection: &Selection,
        edit: impl FnOnce(&mut Table, &Condition) -> T,
    ) -> ProviderResult<T> {
        let (path, row) = locate(cx, uri);
        let condition = Condition::parse(selection, row)?;
        let _editing = lock(&self.editing);
        let mut table = Table::load(&path)?;
        let result = edit(&mut table, &condition);
        table.save(&path)?;
        Ok(result)
    }
}

impl ContentProvider for StandInProvider {
    fn on_create(&mut self, mut cx: &Context) {
        run_script(&mut cx, "onCreate", None);
    }

    fn query(&self, mut cx: &Context, uri: &Uri, query: &Query) -> ProviderResult<Cursor> {
        run_script(&mut cx, "query", None);
        let (path, row) = locate(cx, uri);
        Table::load(&path)?.select(&Condition::parse(&query.selection, row)?, query)
    }

    fn get_type(&self, cx: &Context, uri: &Uri) -> ProviderResult<Option<String>> {
        let kind = if locate(cx, uri).1.is_some() { "item" } else { "dir" };
        Ok(Some(format!("vnd.android.cursor.{kind}/vnd.hostdroid.stand-in")))
    }

    fn insert(&self, mut cx: &Context, uri: &Uri, values: &Bundle) -> ProviderResult<Option<Uri>> {
        run_script(&mut cx, "insert", None);
        if locate(cx, uri).1.is_some() {
            return Err(ProviderError::IllegalArgument(format!("{uri} names a row, not a table")));
        }
        let id = self.edit(cx, uri, &Selection::default(), |table, _| table.insert(values))?;
        Ok(Some(uri.with_appended_path(&id.to_string())))
    }

    fn update(
        &self,
        mut cx: &Context,
        uri: &Uri,
        values: &Bundle,
        selection: &Selection,
    ) -> ProviderResult<u64> {
        run_script(&mut cx, "update", None);
        self.edit(cx, uri, selection, |table, condition| table.update(condition, values))
    }

    fn delete(&self, mut cx: &Context, uri: &Uri, selection: &Selection) -> ProviderResult<u64> {
        run_script(&mut cx, "delete", None);
        self.edit(cx, uri, selection, Table::delete)
    }

    /// Returns what it was given.
    fn call(
        &self,
        mut cx: &Context,
        method: &str,
        arg: Option<&str>,
        extras: &Bundle,
    ) -> ProviderResult<Option<Bundle>> {
        run_script(&mut cx, "call", None);
        let echo = extras.clone().with("method", method);
        Ok(Some(arg.into_iter().fold(echo, |echo, arg| echo.with("arg", arg))))
    }

    fn open_file(&self, mut cx: &Context, uri: &Uri, mode: OpenMode) -> ProviderResult<File> {
        run_script(&mut cx, "openFile", None);
        let opened = mode.options().open(path(cx, "file", uri, &uri.path_segments()));
        Ok(opened.map_err(|error| std::io::Error::new(error.kind(), format!("{uri}: {error}")))?)
    }
}

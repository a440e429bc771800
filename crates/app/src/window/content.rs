//! How an activity fills its window.

use std::any::type_name;
use std::cell::RefCell;

use hostdroid_view::LayoutInflater;
use hostdroid_view::api::{InflateError, View};

use crate::loaded_apk::LoadedApk;
use crate::{ActivityContext, Configuration, crash};

thread_local! {
    /// The package's resources, read for the first layout and again when the configuration has changed.
    static INFLATER: RefCell<Option<(Configuration, LayoutInflater)>> = const { RefCell::new(None) };
}

/// What [`ActivityContext::set_content_view`] takes: the name of a layout, or a reference to any kind of view.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ContentView<'a> {
    /// `res/layout/NAME.xml`.
    Layout(&'a str),
    /// Views built in code.
    View(&'a View),
}

impl<'a> From<&'a str> for ContentView<'a> {
    fn from(name: &'a str) -> Self {
        Self::Layout(name)
    }
}

impl<'a, V: AsRef<View>> From<&'a V> for ContentView<'a> {
    fn from(view: &'a V) -> Self {
        Self::View(view.as_ref())
    }
}

impl ActivityContext {
    /// Replaces what the activity's window shows.
    ///
    /// A layout that can't be inflated crashes the app with its file and line, as on Android.
    /// [`inflate`](Self::inflate) returns that error instead.
    #[track_caller]
    pub fn set_content_view<'a>(&self, content: impl Into<ContentView<'a>>) {
        let view = match content.into() {
            ContentView::View(view) => view.clone(),
            ContentView::Layout(name) => match self.inflate(name) {
                Ok(view) => view,
                Err(error) => crash::throw("android.view.InflateException", &error.to_string()),
            },
        };
        let decor = self.window().decor();
        decor.content().remove_all_views();
        decor.content().add_view(&view);
    }

    /// Makes the views of `res/layout/NAME.xml`. What it has to leave out is logged under `LayoutInflater`.
    pub fn inflate(&self, name: &str) -> Result<View, InflateError> {
        let configuration = self.configuration();
        let inflater = match INFLATER.take() {
            Some((known, inflater)) if known == configuration => inflater,
            _ => LayoutInflater::new(LoadedApk::get().info.res_dir.as_deref(), &configuration)?,
        };
        let inflated = inflater.inflate(name);
        INFLATER.set(Some((configuration, inflater)));
        let inflated = inflated?;
        inflated.warnings.iter().for_each(|warning| tracing::warn!(tag = "LayoutInflater", "{warning}"));
        Ok(inflated.view)
    }

    /// The first view in the window that has this id, if it is a `T`. `count` stands for `@+id/count`.
    pub fn find_view_by_id<T: TryFrom<View>>(&self, id: &str) -> Option<T> {
        self.window().decor().content().find_view_by_id(id)
    }

    /// As [`find_view_by_id`](Self::find_view_by_id), but crashes the app if there is no such view.
    #[track_caller]
    pub fn require_view_by_id<T: TryFrom<View>>(&self, id: &str) -> T {
        let message = match self.find_view_by_id::<View>(id) {
            None => format!("no view in {} has the id {id:?}", self.component_name().short()),
            Some(view) => match T::try_from(view.clone()) {
                Ok(view) => return view,
                Err(_) => {
                    format!("{view:?} is no {}", type_name::<T>().rsplit(':').next().unwrap_or_default())
                }
            },
        };
        crash::throw("java.lang.IllegalArgumentException", &message)
    }
}

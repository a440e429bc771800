//! A window to test views in.

use std::cell::Cell;
use std::fs;
use std::rc::Rc;

use hostdroid_protocol::content::{Configuration, PackageName};
use hostdroid_protocol::pm::WindowStyle;
use hostdroid_protocol::window::Frame;

use crate::api::View;
use crate::{Decor, LayoutInflater};

pub(crate) const XMLNS: &str = r#"xmlns:a="http://schemas.android.com/apk/res/android""#;

/// 400 by 600 pixels, at 2 pixels to the dp.
pub(crate) fn small_screen() -> Configuration {
    let mut configuration = Configuration::default();
    (configuration.screen_width, configuration.screen_height, configuration.density_dpi) = (400, 600, 320);
    configuration
}

/// Inflates `main` from these files of a `res/`, and returns the warnings too, without the directory.
///
/// For brevity, `w=` and `h=` stand for the layout width and height, `match` and `wrap` for their keywords, and
/// the root needn't declare the prefix `a`.
pub(crate) fn inflate(files: &[(&str, &str)]) -> Result<(View, Vec<String>), String> {
    let res = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let text = text.replace(" w=", " a:layout_width=").replace(" h=", " a:layout_height=");
        let mut text = text.replace("'match'", "'match_parent'").replace("'wrap'", "'wrap_content'");
        text.insert_str(text.find([' ', '>']).unwrap(), &format!(" {XMLNS}"));
        let path = res.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let relative =
        |message: &dyn ToString| message.to_string().replace(&format!("{}/", res.path().display()), "");
    let inflated = LayoutInflater::new(Some(res.path()), &small_screen())
        .and_then(|inflater| inflater.inflate("main"))
        .map_err(|error| relative(&error))?;
    Ok((inflated.view, inflated.warnings.iter().map(|warning| relative(warning)).collect()))
}

pub(crate) struct TestWindow {
    pub decor: Decor,
    pub frame: Frame,
    pub changes: Rc<Cell<u32>>,
}

impl TestWindow {
    pub fn showing(view: &View) -> Self {
        let changes = Rc::new(Cell::new(0));
        let counted = Rc::clone(&changes);
        let package = PackageName::new("org.example.app").unwrap();
        let decor = Decor::new(package, WindowStyle::Opaque, move || counted.update(|count| count + 1));
        decor.content().add_view(view);
        changes.set(0);
        Self { frame: decor.traverse(&small_screen()), decor, changes }
    }

    pub fn of(layout: &str) -> Self {
        Self::showing(&inflate(&[("layout/main.xml", layout)]).unwrap().0)
    }

    pub fn view(&self, id: &str) -> View {
        self.decor.content().find_view_by_id(id).unwrap()
    }

    /// The bounds of the root's children, one after another.
    pub fn child_bounds(&self) -> String {
        let root = &self.decor.content().children()[0];
        let bounds: Vec<_> = root.node().children.iter().map(|child| child.bounds().to_string()).collect();
        bounds.join(" ")
    }
}

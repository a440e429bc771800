//! What each element of a layout becomes.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use hostdroid_manifest::resources::Reference;
use hostdroid_manifest::xml::{self, Element};
use hostdroid_manifest::{Diagnostic, Resources};

use super::apply;
use super::attributes::{Attributes, Scope};
use crate::group::{FrameLayout, LinearLayout, MAX_DEPTH};
use crate::params::{LayoutParams, Size};
use crate::text_view::{Button, TextView};
use crate::units::{Axis, Dimension};
use crate::view::{Kind, View, Visibility};

/// How deeply a layout's elements may nest, through its includes. The rest is room for the decor.
const MAX_NESTING: usize = MAX_DEPTH - 8;

/// How many elements a layout may come to. A few includes of includes multiply to any number.
const MAX_ELEMENTS: usize = 10_000;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The file of a layout, which may be an alias of another.
pub(super) fn find<'a>(resources: &'a Resources, layout: Reference<'_>) -> Option<&'a Path> {
    let source = layout.to_string();
    resources.file(resources.resolve(&source).err()?)
}

pub(super) fn inflate<'a>(scope: &'a Scope<'a>, file: &'a Path) -> Result<View> {
    let mut inflation = Inflation { scope, documents: HashMap::new(), open: Vec::new(), elements: 0 };
    match inflation.document(file, Parent { depth: 0, sizes_children: false })? {
        Root::View(view) => Ok(view),
        Root::Merge(views) => {
            let frame = FrameLayout::new();
            views.iter().for_each(|view| frame.adopt(view));
            Ok(View::clone(&frame))
        }
    }
}

struct Inflation<'a> {
    scope: &'a Scope<'a>,
    documents: HashMap<&'a Path, Rc<Element>>,
    /// The files being inflated, outermost first.
    open: Vec<&'a Path>,
    elements: usize,
}

#[derive(Clone, Copy)]
struct Parent {
    depth: usize,
    /// Whether its children may lack a width and height, as those of an unknown class might.
    sizes_children: bool,
}

enum Root {
    View(View),
    Merge(Vec<View>),
}

impl<'a> Inflation<'a> {
    fn document(&mut self, file: &'a Path, parent: Parent) -> Result<Root> {
        let document = match self.documents.get(file) {
            Some(known) => Rc::clone(known),
            None => Rc::new(xml::read_file(file)?),
        };
        self.documents.insert(file, Rc::clone(&document));
        let root = match document.name.as_str() {
            // Data binding wraps the root, beside its declarations.
            "layout" => document.children.iter().find(|child| child.name != "data").unwrap_or(&document),
            _ => &document,
        };
        self.open.push(file);
        let inflated = match root.name.as_str() {
            "merge" => Root::Merge(self.children(root, file, parent)?),
            _ => Root::View(self.view(root, file, parent)?),
        };
        self.open.pop();
        Ok(inflated)
    }

    fn children(&mut self, element: &Element, file: &'a Path, parent: Parent) -> Result<Vec<View>> {
        let mut views = Vec::new();
        for child in view_elements(element) {
            self.elements += 1;
            let refuse = |message: String| Err(Diagnostic::at(child.line, message).in_file(file));
            if self.elements > MAX_ELEMENTS {
                return refuse(format!(
                    "the layout comes to more than {MAX_ELEMENTS} views, which is the limit"
                ));
            }
            if parent.depth >= MAX_NESTING {
                return refuse(format!("views are nested more than {MAX_NESTING} deep, which is the limit"));
            }
            match child.name.as_str() {
                "include" => views.extend(self.include(child, file, parent)?),
                _ => views.push(self.view(child, file, parent)?),
            }
        }
        Ok(views)
    }

    fn include(&mut self, element: &Element, file: &'a Path, parent: Parent) -> Result<Vec<View>> {
        let attributes = Attributes::new(element, file, self.scope);
        let source = element
            .plain("layout")
            .filter(|source| source.trim().starts_with(['@', '?']))
            .ok_or_else(|| attributes.error(element.line, r#"<include> needs layout="@layout/name""#))?;
        let Some(included) = Reference::parse(source).and_then(|layout| find(self.scope.resources, layout))
        else {
            attributes.warn(element.line, format!("{source} isn't in res/, so a labelled box stands for it"));
            let view = labelled_box(source, element);
            apply::identity(&mut view.node_mut(), &attributes)?;
            view.set_layout_params(apply::layout_params(&attributes)?);
            return Ok(vec![view]);
        };
        if self.open.contains(&included) {
            return Err(attributes.error(element.line, format!("{source} includes itself")));
        }
        // The included root may leave its size to the `<include>`, which counts only if it gives both sides.
        let resized = missing_size(&attributes).is_none();
        let parent = Parent { depth: parent.depth + 1, sizes_children: parent.sizes_children || resized };
        match self.document(included, parent)? {
            Root::Merge(views) => Ok(views),
            Root::View(view) => {
                apply::identity(&mut view.node_mut(), &attributes)?;
                if resized {
                    view.set_layout_params(apply::layout_params(&attributes)?);
                }
                Ok(vec![view])
            }
        }
    }

    fn view(&mut self, element: &Element, file: &'a Path, parent: Parent) -> Result<View> {
        let attributes = Attributes::new(element, file, self.scope);
        let view = create(&attributes)?;
        apply::view(&mut view.node_mut(), &attributes)?;
        if let Some(missing) = missing_size(&attributes)
            && !parent.sizes_children
            && element.plain("style").is_none()
        {
            return Err(attributes.error(element.line, format!("<{}> needs android:{missing}", element.name)));
        }
        view.set_layout_params(apply::layout_params(&attributes)?);

        let is_unknown = view.node().unknown_class.is_some();
        let inside = Parent { depth: parent.depth + 1, sizes_children: is_unknown };
        for child in self.children(element, file, inside)? {
            match view.node().kind {
                Kind::Linear(line) if is_unknown => fit_into_line(&child, line.axis),
                Kind::Linear(_) | Kind::Frame => {}
                _ => {
                    return Err(
                        attributes.error(element.line, format!("<{}> can't hold views", element.name))
                    );
                }
            }
            view.adopt(&child);
        }
        Ok(view)
    }
}

fn view_elements(element: &Element) -> impl Iterator<Item = &Element> {
    element.children.iter().filter(|child| !matches!(child.name.as_str(), "requestFocus" | "tag"))
}

fn missing_size(attributes: &Attributes<'_>) -> Option<&'static str> {
    ["layout_width", "layout_height"].into_iter().find(|name| attributes.source(name).is_none())
}

fn create(attributes: &Attributes<'_>) -> Result<View> {
    let element = attributes.element;
    let refuse = |message: &str| attributes.error(element.line, message);
    let class = match element.name.as_str() {
        "view" => element.plain("class").ok_or_else(|| refuse("<view> needs a class attribute"))?,
        "merge" => return Err(refuse("<merge> must be the root element")),
        "include" => return Err(refuse("<include> can't be the root element")),
        name => name,
    };
    Ok(match class.trim_start_matches("android.widget.").trim_start_matches("android.view.") {
        "View" => View::new(),
        "TextView" => View::clone(&TextView::new("")),
        "Button" => View::clone(&Button::new("")),
        "FrameLayout" => View::clone(&FrameLayout::new()),
        "LinearLayout" => View::clone(&LinearLayout::new(Axis::Horizontal)),
        _ => {
            attributes
                .warn(element.line, format!("unknown view class {class}: a labelled box stands for it"));
            labelled_box(class, element)
        }
    })
}

/// The box keeps the element's children, in a column, or else its text.
fn labelled_box(class: &str, element: &Element) -> View {
    let view = match view_elements(element).next() {
        Some(_) => View::clone(&LinearLayout::new(Axis::Vertical)),
        None => View::clone(&TextView::new("")),
    };
    let is_qualified = class.contains(['.', '/']);
    // A stub takes no room until the app inflates it.
    if class == "ViewStub" {
        view.set_visibility(Visibility::Gone);
    }
    view.node_mut().unknown_class =
        Some(if is_qualified { class.to_owned() } else { format!("android.widget.{class}") });
    view
}

/// Keeps the child of an unknown layout in sight. Such a layout may have stacked the children that fill it,
/// and may take a length of 0 to mean that constraints decide.
fn fit_into_line(child: &View, main: Axis) {
    let mut params: LayoutParams = child.node().params();
    if params.size[main.other()].is_zero() {
        params.size[main.other()] = Size::MatchParent;
    }
    if params.weight == 0.0 && (params.size[main].is_zero() || params.size[main] == Size::MatchParent) {
        params.size[main] = Dimension::default().into();
        params.weight = 1.0;
    }
    child.set_layout_params(params);
}

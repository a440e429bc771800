//! The description of something to start, bind or broadcast.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Bundle, ComponentName, IntentFlags, PackageName, Uri, Value, nesting};

/// Something to start, bind or broadcast: either a component, or what its filters must match.
///
/// ```
/// # use hostdroid_protocol::content::{Intent, IntentFlags};
/// let intent = Intent::for_action(Intent::ACTION_VIEW)
///     .with_data("https://notes.example.org/n/7")
///     .with_flags(IntentFlags::ACTIVITY_NEW_TASK)
///     .with_extra("line", 12);
/// assert_eq!(intent.extras().get_int("line"), Some(12));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Intent {
    target: FilterKey,
    flags: IntentFlags,
    extras: Bundle,
    #[serde(with = "nesting")]
    selector: Option<Box<Intent>>,
}

/// The parts of an intent that decide where it goes, as a key for maps.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FilterKey {
    action: Option<Box<str>>,
    categories: BTreeSet<Box<str>>,
    data: Option<Uri>,
    mime_type: Option<Box<str>>,
    identifier: Option<Box<str>>,
    package: Option<PackageName>,
    component: Option<ComponentName>,
}

impl Intent {
    /// Starts an app at its entry point.
    pub const ACTION_MAIN: &str = "android.intent.action.MAIN";
    /// Shows the data.
    pub const ACTION_VIEW: &str = "android.intent.action.VIEW";
    /// Edits the data.
    pub const ACTION_EDIT: &str = "android.intent.action.EDIT";
    /// Shares something with another app.
    pub const ACTION_SEND: &str = "android.intent.action.SEND";
    /// Broadcast once the device has booted.
    pub const ACTION_BOOT_COMPLETED: &str = "android.intent.action.BOOT_COMPLETED";
    /// Broadcast when the device's configuration has changed.
    pub const ACTION_CONFIGURATION_CHANGED: &str = "android.intent.action.CONFIGURATION_CHANGED";
    /// Broadcast when a package has been installed.
    pub const ACTION_PACKAGE_ADDED: &str = "android.intent.action.PACKAGE_ADDED";
    /// Broadcast when a package has been installed over an earlier version.
    pub const ACTION_PACKAGE_REPLACED: &str = "android.intent.action.PACKAGE_REPLACED";
    /// Sent to a package that has been installed over an earlier version.
    pub const ACTION_MY_PACKAGE_REPLACED: &str = "android.intent.action.MY_PACKAGE_REPLACED";
    /// Broadcast when a package has been uninstalled.
    pub const ACTION_PACKAGE_REMOVED: &str = "android.intent.action.PACKAGE_REMOVED";
    /// Broadcast when a package or one of its components has been enabled or disabled.
    pub const ACTION_PACKAGE_CHANGED: &str = "android.intent.action.PACKAGE_CHANGED";
    /// Broadcast when a package's data has been cleared.
    pub const ACTION_PACKAGE_DATA_CLEARED: &str = "android.intent.action.PACKAGE_DATA_CLEARED";
    /// Broadcast when a package has been force-stopped.
    pub const ACTION_PACKAGE_RESTARTED: &str = "android.intent.action.PACKAGE_RESTARTED";
    /// What a filter needs for its activity to be started implicitly.
    pub const CATEGORY_DEFAULT: &str = "android.intent.category.DEFAULT";
    /// The activity may be opened from a link.
    pub const CATEGORY_BROWSABLE: &str = "android.intent.category.BROWSABLE";
    /// The activity is listed by the launcher.
    pub const CATEGORY_LAUNCHER: &str = "android.intent.category.LAUNCHER";
    /// The activity is a home screen.
    pub const CATEGORY_HOME: &str = "android.intent.category.HOME";

    /// An intent with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// An implicit intent for `action`.
    pub fn for_action(action: impl AsRef<str>) -> Self {
        Self::new().with_action(action)
    }

    /// An explicit intent for `component`.
    pub fn for_component(component: ComponentName) -> Self {
        Self::new().with_component(component)
    }

    /// The intent that matches apps' entry points: `MAIN` with the category `LAUNCHER`.
    pub fn launcher() -> Self {
        Self::for_action(Self::ACTION_MAIN).with_category(Self::CATEGORY_LAUNCHER)
    }

    /// This intent with `action`.
    #[must_use]
    pub fn with_action(mut self, action: impl AsRef<str>) -> Self {
        self.set_action(Some(action.as_ref()));
        self
    }

    /// This intent with one more category.
    #[must_use]
    pub fn with_category(mut self, category: impl AsRef<str>) -> Self {
        self.add_category(category.as_ref());
        self
    }

    /// This intent with `data`. Unlike Android's `setData`, it keeps the MIME type.
    #[must_use]
    pub fn with_data(mut self, data: impl Into<Uri>) -> Self {
        self.set_data(Some(data.into()));
        self
    }

    /// This intent with `mime_type`. Unlike Android's `setType`, it keeps the data.
    #[must_use]
    pub fn with_mime_type(mut self, mime_type: impl AsRef<str>) -> Self {
        self.set_mime_type(Some(mime_type.as_ref()));
        self
    }

    /// This intent, limited to the components of `package`.
    #[must_use]
    pub fn with_package(mut self, package: PackageName) -> Self {
        self.set_package(Some(package));
        self
    }

    /// This intent, made explicit.
    #[must_use]
    pub fn with_component(mut self, component: ComponentName) -> Self {
        self.set_component(Some(component));
        self
    }

    /// This intent with `flags` added.
    #[must_use]
    pub fn with_flags(mut self, flags: IntentFlags) -> Self {
        self.add_flags(flags);
        self
    }

    /// This intent with one more extra.
    #[must_use]
    pub fn with_extra(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.extras.put(key, value);
        self
    }

    /// What is to be done.
    pub fn action(&self) -> Option<&str> {
        self.target.action.as_deref()
    }

    /// Sets or clears the action.
    pub fn set_action(&mut self, action: Option<&str>) {
        self.target.action = action.map(Into::into);
    }

    /// The categories, all of which a filter must list, in alphabetical order.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &str> {
        self.target.categories.iter().map(AsRef::as_ref)
    }

    /// Whether `category` is among the categories.
    pub fn has_category(&self, category: &str) -> bool {
        self.target.categories.contains(category)
    }

    /// Adds a category.
    pub fn add_category(&mut self, category: &str) {
        self.target.categories.insert(category.into());
    }

    /// Removes a category.
    pub fn remove_category(&mut self, category: &str) {
        self.target.categories.remove(category);
    }

    /// What it is to be done to.
    pub fn data(&self) -> Option<&Uri> {
        self.target.data.as_ref()
    }

    /// Sets or clears the data.
    pub fn set_data(&mut self, data: Option<Uri>) {
        self.target.data = data;
    }

    /// The MIME type of the data.
    pub fn mime_type(&self) -> Option<&str> {
        self.target.mime_type.as_deref()
    }

    /// Sets or clears the MIME type.
    pub fn set_mime_type(&mut self, mime_type: Option<&str>) {
        self.target.mime_type = mime_type.map(Into::into);
    }

    /// Text that tells otherwise equal intents apart. Filters ignore it.
    pub fn identifier(&self) -> Option<&str> {
        self.target.identifier.as_deref()
    }

    /// Sets or clears the identifier.
    pub fn set_identifier(&mut self, identifier: Option<&str>) {
        self.target.identifier = identifier.map(Into::into);
    }

    /// The package that an implicit intent is limited to.
    pub fn package(&self) -> Option<&PackageName> {
        self.target.package.as_ref()
    }

    /// Sets or clears the package.
    pub fn set_package(&mut self, package: Option<PackageName>) {
        self.target.package = package;
    }

    /// The component that an explicit intent goes to.
    pub fn component(&self) -> Option<&ComponentName> {
        self.target.component.as_ref()
    }

    /// Sets or clears the component.
    pub fn set_component(&mut self, component: Option<ComponentName>) {
        self.target.component = component;
    }

    /// The flags.
    pub fn flags(&self) -> IntentFlags {
        self.flags
    }

    /// Replaces the flags.
    pub fn set_flags(&mut self, flags: IntentFlags) {
        self.flags = flags;
    }

    /// Sets `flags`, and keeps the others.
    pub fn add_flags(&mut self, flags: IntentFlags) {
        self.flags.insert(flags);
    }

    /// Clears `flags`, and keeps the others.
    pub fn remove_flags(&mut self, flags: IntentFlags) {
        self.flags.remove(flags);
    }

    /// The extras.
    pub fn extras(&self) -> &Bundle {
        &self.extras
    }

    /// The extras, to change them.
    pub fn extras_mut(&mut self) -> &mut Bundle {
        &mut self.extras
    }

    /// The intent that is matched against filters in this one's place.
    pub fn selector(&self) -> Option<&Intent> {
        self.selector.as_deref()
    }

    /// Sets or clears the selector.
    pub fn set_selector(&mut self, selector: Option<Intent>) {
        self.selector = selector.map(Box::new);
    }

    /// Whether the two go to the same place: everything but flags, extras and selector is equal.
    pub fn filter_equals(&self, other: &Intent) -> bool {
        self.target == other.target
    }

    /// A key that is equal for two intents exactly when they are [`filter_equals`](Self::filter_equals).
    #[doc(hidden)]
    pub fn filter_key(&self) -> FilterKey {
        self.target.clone()
    }
}

//! The classes that an app's library holds: what a class loader is to an Android app.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;

use crate::PackageName;

/// Stands for any class that isn't listed.
const ANY_CLASS: &str = "*";

/// The classes that [`app!`](crate::app) lists.
#[derive(Debug)]
pub struct Classes {
    package: PackageName,
    /// A `fn() -> Box<T>` for each trait `T` and class name.
    constructors: BTreeMap<(TypeId, String), Box<dyn Any + Send + Sync>>,
}

impl Classes {
    pub(crate) fn new(package: PackageName, register: fn(&mut Self)) -> Self {
        let mut classes = Self { package, constructors: BTreeMap::new() };
        register(&mut classes);
        classes
    }

    #[doc(hidden)]
    pub fn register<T: ?Sized + 'static>(&mut self, class: &str, constructor: fn() -> Box<T>) {
        let class =
            if class.starts_with('.') { format!("{}{class}", self.package) } else { class.to_owned() };
        self.constructors.insert((TypeId::of::<T>(), class), Box::new(constructor));
    }

    /// Makes an instance of the class with this full name, such as `classes.instantiate::<dyn Activity>(name)`.
    pub fn instantiate<T: ?Sized + 'static>(&self, class: &str) -> Option<Box<T>> {
        let listed = |class: &str| self.constructors.get(&(TypeId::of::<T>(), class.to_owned()));
        let constructor = listed(class).or_else(|| listed(ANY_CLASS))?;
        constructor.downcast_ref::<fn() -> Box<T>>().map(|constructor| constructor())
    }
}

/// Lists an app's classes, and exports the entry that the zygote's child calls. Use it once in a `cdylib`.
///
/// Each line has the trait, the class name as the manifest spells it, and a type that implements the trait
/// and `Default`. The name `"*"` stands for every class of that trait that isn't listed.
///
/// ```
/// #[derive(Default)]
/// struct Notes;
///
/// impl hostdroid_app::Application for Notes {}
///
/// hostdroid_app::app! {
///     Application ".NotesApp" => Notes,
/// }
/// ```
#[macro_export]
macro_rules! app {
    ($($classes:tt)*) => {
        $crate::__private::export_app_entry!(|start| $crate::__private::main(start, $crate::__classes!($($classes)*)));
    };
}

/// The list of [`app!`] as a function.
#[doc(hidden)]
#[macro_export]
macro_rules! __classes {
    ($($kind:ident $class:literal => $type:ty),* $(,)?) => {
        |_classes: &mut $crate::Classes| {
            $(_classes.register::<dyn $crate::$kind>($class, || {
                ::std::boxed::Box::new(<$type as ::std::default::Default>::default())
            });)*
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name_of(class: &str, register: fn(&mut Classes)) -> Option<String> {
        let classes = Classes::new("org.example".parse().unwrap(), register);
        classes.instantiate::<dyn ToString>(class).map(|instance| instance.to_string())
    }

    #[test]
    fn relative_name_is_in_the_package() {
        let register = |classes: &mut Classes| classes.register::<dyn ToString>(".A", || Box::new("a"));
        assert_eq!(
            [name_of("org.example.A", register), name_of("org.other.A", register)],
            [Some("a".into()), None]
        );
    }

    #[test]
    fn listed_class_wins_over_the_wildcard() {
        let register = |classes: &mut Classes| {
            classes.register::<dyn ToString>("*", || Box::new("any"));
            classes.register::<dyn ToString>("x.A", || Box::new("a"));
        };
        assert_eq!(
            [name_of("x.A", register), name_of("x.B", register)],
            [Some("a".into()), Some("any".into())]
        );
    }
}

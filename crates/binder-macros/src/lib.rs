//! The macros behind `hostdroid-binder`'s typed interfaces. Use them through that crate.

mod codec;
mod declaration;
mod interface;
mod parcelable;

use proc_macro::TokenStream;
use syn::parse_macro_input;

/// Turns a trait into a binder interface.
///
/// The argument is the interface's descriptor, optionally followed by `crate = path` where the binder
/// crate is not reachable as `::hostdroid_binder`. For a trait `IFoo` the macro adds the `Interface`
/// supertrait, and generates the proxy and `BnFoo::new_binder`.
///
/// Every method takes `&self` and returns the binder crate's `Result`. Arguments and results are serde
/// types; an argument may also be `&T`, `&str`, `&[T]`, an `Option` of one of those, or `&mut T`, whose
/// new value travels back. Constants are reached as `<dyn IFoo>::NAME`.
///
/// | Attribute | On | Meaning |
/// |---|---|---|
/// | `#[oneway]` | method | The caller does not wait. The method returns `Result<()>`. |
/// | `#[code = 7]` | method | Its transaction code. Otherwise one more than the method before, from 1. |
/// | `#[name = "getURL"]` | method | Its name in traces and kill points. Otherwise its name in camelCase. |
/// | `#[out]` | `&mut T` argument | The handler starts from a default value; of a vector only the length is sent. |
/// | `#[out(default)]` | `&mut T` argument | The same, but a vector starts empty, as AIDL's `out List` does. |
#[proc_macro_attribute]
pub fn interface(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let arguments = parse_macro_input!(arguments as declaration::Arguments);
    let item = parse_macro_input!(item as syn::ItemTrait);
    declaration::Declaration::new(arguments, item)
        .map_or_else(syn::Error::into_compile_error, |declaration| interface::expand(&declaration))
        .into()
}

/// Implements `Serialize` and `Deserialize` with the layouts of AIDL's types.
///
/// - A struct with named fields is prefixed with its size. Fields missing at its end keep their values
///   from `Default`, and unknown ones are skipped.
/// - A struct with one unnamed field travels as that field.
/// - An enum whose variants each have one unnamed field travels as the variant's index and the field.
///
/// `#[parcelable(crate = path)]` names the binder crate.
#[proc_macro_derive(Parcelable, attributes(parcelable))]
pub fn parcelable(item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as syn::DeriveInput);
    parcelable::expand(&item).unwrap_or_else(syn::Error::into_compile_error).into()
}

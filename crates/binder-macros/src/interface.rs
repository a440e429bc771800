//! Generates an interface's proxy and stub.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{FnArg, Ident, Path, TraitItemConst, Type, parse_quote};

use crate::codec::{self, Shape, bare, is_named, parameter_of};
use crate::declaration::{Argument, Declaration, Direction, Method};

pub fn expand(declaration: &Declaration) -> TokenStream {
    let Declaration { descriptor, binder, item, constants, methods } = declaration;
    let (name, visibility) = (&item.ident, &item.vis);
    let native = native_name(name);
    let native_doc = format!("Makes binder objects that implement [`{}`].", name.unraw());
    let constants = constants.iter().map(|TraitItemConst { attrs, ident, ty, default, .. }| {
        let value = default.as_ref().map(|(_, value)| value);
        quote!(#(#attrs)* pub const #ident: #ty = #value;)
    });
    let infos = methods.iter().map(|Method { name, code, oneway, .. }| {
        quote!(#binder::codegen::MethodInfo { name: #name, code: #code, oneway: #oneway })
    });
    let proxies = methods.iter().enumerate().map(|(index, method)| proxy(binder, index, method));
    let stubs = methods.iter().map(|method| stub(binder, name, method));
    quote! {
        #item

        #[doc = #native_doc]
        #[allow(dead_code, non_camel_case_types)]
        #visibility struct #native;

        #[allow(dead_code, deprecated, non_snake_case, unused_mut, unused_variables, clippy::all)]
        const _: () = {
            static __INFO: #binder::codegen::InterfaceInfo =
                #binder::codegen::InterfaceInfo::new(#descriptor, &[#(#infos),*]);

            impl #native {
                /// Wraps `service` in a binder object, which other processes can call once they are sent it.
                pub fn new_binder<__Service: #name>(
                    service: __Service,
                    _features: #binder::BinderFeatures,
                ) -> #binder::Strong<dyn #name> {
                    let service = ::std::sync::Arc::new(service);
                    #binder::codegen::new_binder::<dyn #name>(service.clone(), service)
                }
            }

            impl dyn #name {
                #(#constants)*
            }

            struct __Proxy(#binder::SpIBinder);

            impl #binder::Interface for __Proxy {}

            impl #name for __Proxy {
                #(#proxies)*
            }

            impl #binder::FromIBinder for dyn #name {
                fn __info() -> &'static #binder::codegen::InterfaceInfo {
                    &__INFO
                }

                fn __proxy(binder: #binder::SpIBinder) -> ::std::sync::Arc<Self> {
                    ::std::sync::Arc::new(__Proxy(binder))
                }

                fn __dispatch(
                    &self,
                    __code: u32,
                    mut __request: #binder::codegen::Parcel,
                ) -> #binder::Result<#binder::codegen::Parcel> {
                    match __code {
                        #(#stubs)*
                        _ => ::core::result::Result::Err(#binder::StatusCode::UNKNOWN_TRANSACTION.into()),
                    }
                }
            }
        };
    }
}

/// `BnFoo` for `IFoo`, and `BnInbox` for `Inbox`.
fn native_name(interface: &Ident) -> Ident {
    let name = interface.unraw().to_string();
    let stem = name.strip_prefix('I').filter(|rest| rest.starts_with(char::is_uppercase)).unwrap_or(&name);
    format_ident!("Bn{stem}", span = interface.span())
}

fn named(method: &Method) -> impl Iterator<Item = (Ident, &Argument)> {
    method
        .arguments
        .iter()
        .enumerate()
        .map(|(index, argument)| (format_ident!("__argument{index}"), argument))
}

fn returning(method: &Method) -> impl Iterator<Item = (Ident, &Argument)> {
    named(method).filter(|(_, argument)| argument.direction != Direction::In)
}

fn proxy(binder: &Path, index: usize, method: &Method) -> TokenStream {
    let mut signature = method.signature.clone();
    for (input, (name, _)) in signature.inputs.iter_mut().skip(1).zip(named(method)) {
        if let FnArg::Typed(input) = input {
            *input.pat = parse_quote!(#name);
        }
    }
    let writes = named(method).map(|(name, Argument { ty, direction })| match (direction, ty) {
        (Direction::Out, _) => codec::blank(&owned(ty), &quote!(&*#name)).0,
        (Direction::OutDefault, _) => quote!(__writer.write(&())),
        (_, Type::Reference(_)) => Shape::of(ty).write(&quote!(&*#name)),
        _ => Shape::of(ty).write(&quote!(&#name)),
    });
    let read_result = Shape::of(&method.result).read();
    let read_back = returning(method).map(|(name, argument)| {
        let read = Shape::of(&argument.ty).read();
        quote!(*#name = #read?;)
    });
    let finish = if method.oneway {
        quote!(.map(::core::mem::drop))
    } else {
        quote!(?.decode(|__reader| {
            let __result = #read_result?;
            #(#read_back)*
            ::core::result::Result::Ok(__result)
        }))
    };
    quote! {
        #signature {
            let __request = #binder::codegen::Parcel::encode(|__writer| {
                #(#writes?;)*
                ::core::result::Result::Ok(())
            })?;
            #binder::codegen::transact(&self.0, &__INFO, #index, __request)#finish
        }
    }
}

fn stub(binder: &Path, interface: &Ident, method: &Method) -> TokenStream {
    let (code, function) = (method.code, &method.signature.ident);
    let bindings = named(method).map(|(name, argument)| match argument.direction {
        Direction::In => quote!(#name),
        Direction::Out | Direction::OutDefault | Direction::InOut => quote!(mut #name),
    });
    let types = method
        .arguments
        .iter()
        .map(|Argument { ty, .. }| if is_byte_slice(ty) { parse_quote!(&[u8]) } else { owned(ty) });
    let reads = method.arguments.iter().map(|Argument { ty, direction }| match direction {
        Direction::Out => codec::blank(&owned(ty), &quote!()).1,
        Direction::OutDefault => quote!(__reader.read().map(|()| ::core::default::Default::default())),
        Direction::In if is_byte_slice(ty) => quote!(__reader.borrow_bytes()),
        Direction::In | Direction::InOut => Shape::of(ty).read(),
    });
    let lent = named(method).map(|(name, argument)| lend(&name, &argument.ty));
    let write_result = Shape::of(&method.result).write(&quote!(&__result));
    let write_back = returning(method).map(|(name, argument)| Shape::of(&argument.ty).write(&quote!(&#name)));
    let reply = if method.oneway {
        quote!(::core::result::Result::Ok(::core::default::Default::default()))
    } else {
        quote!(#binder::codegen::Parcel::encode(|__writer| {
            #write_result?;
            #(#write_back?;)*
            ::core::result::Result::Ok(())
        }))
    };
    quote! {
        #code => {
            let (#(#bindings,)*): (#(#types,)*) =
                __request.decode_in_place(|__reader| ::core::result::Result::Ok((#(#reads?,)*)))?;
            let __result = <Self as #interface>::#function(self, #(#lent),*)?;
            #reply
        }
    }
}

/// Whether this is `&[u8]`, which the stub lends straight from the parcel.
fn is_byte_slice(ty: &Type) -> bool {
    let Type::Reference(syn::TypeReference { mutability: None, elem, .. }) = ty else { return false };
    matches!(bare(elem), Type::Slice(slice) if is_named(&slice.elem, "u8"))
}

/// The type in which the stub holds an argument.
fn owned(ty: &Type) -> Type {
    match (bare(ty), parameter_of(ty, "Option").map(bare)) {
        (Type::Reference(reference), _) => {
            owner_of(&reference.elem).unwrap_or_else(|| (*reference.elem).clone())
        }
        (_, Some(inner @ Type::Reference(_))) => {
            let inner = owned(inner);
            parse_quote!(::core::option::Option<#inner>)
        }
        (ty, _) => ty.clone(),
    }
}

/// The owning form of an unsized type.
fn owner_of(ty: &Type) -> Option<Type> {
    match bare(ty) {
        Type::Slice(syn::TypeSlice { elem, .. }) => Some(parse_quote!(::std::vec::Vec<#elem>)),
        ty if is_named(ty, "str") || is_named(ty, "Path") || is_named(ty, "OsStr") => {
            Some(parse_quote!(<#ty as ::std::borrow::ToOwned>::Owned))
        }
        _ => None,
    }
}

/// The expression that passes the held value `name` as a `ty`.
fn lend(name: &Ident, ty: &Type) -> TokenStream {
    match (ty, parameter_of(ty, "Option").map(bare)) {
        _ if is_byte_slice(ty) => quote!(#name),
        (Type::Reference(syn::TypeReference { mutability, .. }), _) => quote!(&#mutability #name),
        (_, Some(Type::Reference(inner))) if owner_of(&inner.elem).is_some() => quote!(#name.as_deref()),
        (_, Some(Type::Reference(_))) => quote!(#name.as_ref()),
        _ => quote!(#name),
    }
}

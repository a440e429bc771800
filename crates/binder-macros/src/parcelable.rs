//! Generates serde implementations with the layouts of AIDL's types.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Error, Fields, FieldsNamed, Path, Result, Type, parse_quote};

use crate::codec::Shape;
use crate::declaration::crate_path;

pub fn expand(item: &DeriveInput) -> Result<TokenStream> {
    let binder: Path = match item.attrs.iter().find(|attribute| attribute.path().is_ident("parcelable")) {
        Some(attribute) => attribute.parse_args_with(crate_path)?,
        None => parse_quote!(::hostdroid_binder),
    };
    let serde = quote!(#binder::codegen::serde);
    let (serialize, deserialize) = match &item.data {
        Data::Struct(data) => match &data.fields {
            Fields::Named(fields) => sized(&binder, record(fields)),
            fields => {
                only_type(fields)?;
                (
                    quote!(#serde::Serialize::serialize(&self.0, __serializer)),
                    quote!(#serde::Deserialize::deserialize(__deserializer).map(Self)),
                )
            }
        },
        Data::Enum(data) => sized(&binder, union(&binder, data)?),
        Data::Union(_) => return Err(Error::new_spanned(&item.ident, "expected a struct or an enum")),
    };
    let name = &item.ident;
    Ok(quote! {
        #[allow(deprecated, unused_mut, unused_variables, clippy::all)]
        const _: () = {
            impl #serde::Serialize for #name {
                fn serialize<__S: #serde::Serializer>(
                    &self,
                    __serializer: __S,
                ) -> ::core::result::Result<__S::Ok, __S::Error> {
                    #serialize
                }
            }

            impl<'de> #serde::Deserialize<'de> for #name {
                fn deserialize<__D: #serde::Deserializer<'de>>(
                    __deserializer: __D,
                ) -> ::core::result::Result<Self, __D::Error> {
                    #deserialize
                }
            }
        };
    })
}

fn sized(binder: &Path, (write, read): (TokenStream, TokenStream)) -> (TokenStream, TokenStream) {
    (
        quote!(#binder::codegen::write_sized(__serializer, |__writer| { #write })),
        quote!(#binder::codegen::read_sized(__deserializer, |__reader| { #read })),
    )
}

fn record(fields: &FieldsNamed) -> (TokenStream, TokenStream) {
    let (mut writes, mut reads) = (Vec::new(), Vec::new());
    for field in &fields.named {
        let (name, shape) = (&field.ident, Shape::of(&field.ty));
        let read = shape.read();
        writes.push(shape.write(&quote!(&self.#name)));
        reads.push(quote!(if __reader.has_more() { __value.#name = #read?; }));
    }
    (
        quote!(#(#writes?;)* ::core::result::Result::Ok(())),
        quote! {
            let mut __value = <Self as ::core::default::Default>::default();
            #(#reads)*
            ::core::result::Result::Ok(__value)
        },
    )
}

fn union(binder: &Path, data: &DataEnum) -> Result<(TokenStream, TokenStream)> {
    let (mut writes, mut reads) = (Vec::new(), Vec::new());
    for (tag, variant) in (0u32..).zip(&data.variants) {
        let (name, shape) = (&variant.ident, Shape::of(only_type(&variant.fields)?));
        let (write, read) = (shape.write(&quote!(__field)), shape.read());
        writes.push(quote!(Self::#name(__field) => { __writer.write(&#tag)?; #write }));
        reads.push(quote!(#tag => #read.map(Self::#name),));
    }
    let unknown = quote!(::core::result::Result::Err(#binder::StatusCode::BAD_VALUE.into()));
    Ok((
        quote!(match self { #(#writes)* }),
        quote!(match __reader.read::<u32>()? { #(#reads)* _ => #unknown }),
    ))
}

fn only_type(fields: &Fields) -> Result<&Type> {
    match fields {
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Ok(&fields.unnamed[0].ty),
        _ => Err(Error::new_spanned(fields, "expected exactly one unnamed field")),
    }
}

//! Reads and checks an interface's trait.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Error, Expr, FnArg, Ident, ItemTrait, LitInt, LitStr, Path, Result, ReturnType, Signature,
    Token, TraitItem, TraitItemConst, TraitItemFn, Type, parse_quote,
};

use crate::codec::{bare, parameter_of};

const USER_CODES: std::ops::RangeInclusive<u32> = 1..=0x00ff_ffff;

/// What stands between the attribute's parentheses.
pub struct Arguments {
    descriptor: Expr,
    binder: Path,
}

impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        if input.is_empty() {
            return Err(input.error("expected a descriptor, as in #[interface(\"org.example.IFoo\")]"));
        }
        let descriptor = input.parse()?;
        let mut binder = parse_quote!(::hostdroid_binder);
        if input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            binder = crate_path(input)?;
        }
        Ok(Self { descriptor, binder })
    }
}

/// Parses `crate = path`, with or without quotes around the path.
pub fn crate_path(input: ParseStream) -> Result<Path> {
    input.parse::<Token![crate]>()?;
    input.parse::<Token![=]>()?;
    if input.peek(LitStr) { input.parse::<LitStr>()?.parse() } else { input.parse() }
}

pub struct Declaration {
    pub descriptor: Expr,
    pub binder: Path,
    /// The trait as it is emitted: without its constants and our attributes.
    pub item: ItemTrait,
    pub constants: Vec<TraitItemConst>,
    pub methods: Vec<Method>,
}

pub struct Method {
    pub signature: Signature,
    pub name: String,
    pub code: u32,
    pub oneway: bool,
    pub arguments: Vec<Argument>,
    pub result: Type,
}

pub struct Argument {
    pub ty: Type,
    pub direction: Direction,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    In,
    Out,
    /// Like `Out`, but not even a vector's length is sent.
    OutDefault,
    InOut,
}

impl Declaration {
    pub fn new(Arguments { descriptor, binder }: Arguments, mut item: ItemTrait) -> Result<Self> {
        if !item.generics.params.is_empty() {
            return Err(Error::new_spanned(&item.generics, "a binder interface cannot be generic"));
        }
        let (mut constants, mut methods) = (Vec::new(), Vec::<Method>::new());
        for member in std::mem::take(&mut item.items) {
            match member {
                TraitItem::Const(constant) if constant.default.is_some() => constants.push(constant),
                TraitItem::Fn(mut function) => {
                    let method = Method::new(&mut function, methods.last().map_or(1, |last| last.code + 1))?;
                    if let Some(twin) = methods.iter().find(|other| other.code == method.code) {
                        let message = format!("`{}` already has code {}", twin.signature.ident, twin.code);
                        return Err(Error::new_spanned(&function.sig.ident, message));
                    }
                    methods.push(method);
                    item.items.push(TraitItem::Fn(function));
                }
                other => {
                    return Err(Error::new_spanned(other, "expected a method, or a constant with a value"));
                }
            }
        }
        item.supertraits.push(parse_quote!(#binder::Interface));
        Ok(Self { descriptor, binder, item, constants, methods })
    }
}

impl Method {
    fn new(function: &mut TraitItemFn, next_code: u32) -> Result<Self> {
        let oneway = take(&mut function.attrs, "oneway").is_some();
        let code = match take(&mut function.attrs, "code") {
            Some(attribute) => value_of::<LitInt>(&attribute)?.base10_parse()?,
            None => next_code,
        };
        let name = match take(&mut function.attrs, "name") {
            Some(attribute) => value_of::<LitStr>(&attribute)?.value(),
            None => camel_case(&function.sig.ident),
        };
        let arguments = function.sig.inputs.iter_mut().filter_map(Argument::new).collect::<Result<_>>()?;
        let result = match &function.sig.output {
            ReturnType::Type(_, ty) => parameter_of(ty, "Result").cloned(),
            ReturnType::Default => None,
        }
        .ok_or_else(|| Error::new_spanned(&function.sig, "a binder method returns `Result<T>`"))?;
        let method = Self { signature: function.sig.clone(), name, code, oneway, arguments, result };
        method.fault().map_or(Ok(method), |fault| Err(Error::new_spanned(&function.sig, fault)))
    }

    fn fault(&self) -> Option<&'static str> {
        let signature = &self.signature;
        let returns_unit = matches!(bare(&self.result), Type::Tuple(tuple) if tuple.elems.is_empty());
        if !signature.receiver().is_some_and(|this| this.reference.is_some() && this.mutability.is_none()) {
            Some("a binder method takes `&self`")
        } else if signature.asyncness.is_some() || signature.generics.type_params().next().is_some() {
            Some("a binder method cannot be async or generic")
        } else if !USER_CODES.contains(&self.code) {
            Some("a transaction code lies between 1 and 0x00ffffff")
        } else if self.oneway && !returns_unit {
            Some("a oneway method returns `Result<()>`")
        } else if self.oneway && self.arguments.iter().any(|argument| argument.direction != Direction::In) {
            Some("a oneway method has no reply to carry a `&mut` argument back")
        } else {
            None
        }
    }
}

impl Argument {
    fn new(input: &mut FnArg) -> Option<Result<Self>> {
        let FnArg::Typed(input) = input else { return None };
        let mutable = matches!(bare(&input.ty), Type::Reference(reference) if reference.mutability.is_some());
        let direction = match (take(&mut input.attrs, "out"), mutable) {
            (None, false) => Direction::In,
            (None, true) => Direction::InOut,
            (Some(out), true) if out.meta.require_path_only().is_ok() => Direction::Out,
            (Some(out), true) if out.parse_args::<Token![default]>().is_ok() => Direction::OutDefault,
            (Some(out), true) => {
                return Some(Err(Error::new_spanned(out, "expected `#[out]` or `#[out(default)]`")));
            }
            (Some(out), false) => return Some(Err(Error::new_spanned(out, "`#[out]` needs `&mut T`"))),
        };
        Some(Ok(Self { ty: bare(&input.ty).clone(), direction }))
    }
}

fn take(attributes: &mut Vec<Attribute>, name: &str) -> Option<Attribute> {
    let index = attributes.iter().position(|attribute| attribute.path().is_ident(name))?;
    Some(attributes.remove(index))
}

fn value_of<T: Parse>(attribute: &Attribute) -> Result<T> {
    let value = &attribute.meta.require_name_value()?.value;
    syn::parse2(quote::quote!(#value))
}

fn camel_case(ident: &Ident) -> String {
    let snake = ident.unraw().to_string();
    let mut words = snake.split('_').filter(|word| !word.is_empty());
    let mut name = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        name.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    fn declare(item: ItemTrait) -> Result<Declaration> {
        Declaration::new(parse_quote!("test.IFoo"), item)
    }

    fn refusal(member: TraitItem) -> String {
        declare(parse_quote!(trait IFoo { fn first(&self) -> Result<()>; #member }))
            .err()
            .unwrap()
            .to_string()
    }

    #[test]
    fn codes_count_on_from_an_explicit_one() {
        let declaration = declare(parse_quote! {
            trait IFoo {
                fn a(&self) -> Result<()>;
                #[code = 10] fn b(&self) -> Result<()>;
                fn c(&self) -> Result<()>;
            }
        });
        let codes: Vec<_> = declaration.unwrap().methods.iter().map(|method| method.code).collect();
        assert_eq!(codes, [1, 10, 11]);
    }

    #[test]
    fn names_are_reported_in_camel_case() {
        let names = [parse_quote!(start_thing), parse_quote!(getURL), parse_quote!(r#type)];
        assert_eq!(names.each_ref().map(camel_case), ["startThing", "getURL", "type"]);
    }

    #[test]
    fn repeated_code_is_refused() {
        assert_eq!(
            refusal(parse_quote!(
                #[code = 1]
                fn b(&self) -> Result<()>;
            )),
            "`first` already has code 1"
        );
    }

    #[test]
    fn oneway_method_with_a_result_is_refused() {
        assert!(
            refusal(parse_quote!(
                #[oneway]
                fn b(&self) -> Result<u8>;
            ))
            .contains("Result<()>")
        );
    }

    #[test]
    fn oneway_method_with_a_mutable_argument_is_refused() {
        assert!(
            refusal(parse_quote!(
                #[oneway]
                fn b(&self, n: &mut u8) -> Result<()>;
            ))
            .contains("no reply")
        );
    }
}

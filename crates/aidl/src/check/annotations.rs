//! The annotations that mean something here, and those that are passed over.

use super::Checker;
use crate::diagnostic::Result;
use crate::library::Declared;
use crate::model::{Literal, Nullability, Primitive};
use crate::syntax::ast::{self, Annotation, Body, Expression, annotation};

/// Any annotation that starts like this is for another back end.
const BACK_ENDS: [&str; 3] = ["Cpp", "Java", "Ndk"];

/// These are for other back ends or the platform's build, or they change nothing that can be seen here.
const IGNORED: [&str; 15] = [
    "FixedSize",
    "Hide",
    "PermissionManuallyEnforced",
    "PropagateAllowBlocking",
    "RequiresNoPermission",
    "RustOnlyStableParcelable",
    "SensitiveData",
    "SuppressWarnings",
    "SystemApi",
    "UnsupportedAppUsage",
    "VersionSupport",
    "VintfStability",
    "hide",
    "utf8",
    "utf8InCpp",
];

const DERIVABLE: [&str; 7] = ["Clone", "Copy", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

impl Checker<'_> {
    pub(super) fn declaration_annotations(&mut self, declared: &Declared) -> Result<()> {
        let meaningful = match declared.syntax.body {
            Body::Interface { .. } => "Descriptor",
            Body::Enum => "Backing",
            Body::Parcelable | Body::Union | Body::Bare { .. } => "RustDerive",
        };
        self.annotations(declared, &declared.syntax.annotations, meaningful)
    }

    pub(super) fn nullability(&mut self, scope: &Declared, ty: &ast::Type) -> Result<Nullability> {
        self.annotations(scope, &ty.annotations, "nullable")?;
        let Some(nullable) = annotation(&ty.annotations, "nullable") else {
            return Ok(Nullability::Required);
        };
        let heap = nullable.parameter("heap").map(|heap| boolean(scope, heap)).transpose()?;
        Ok(if heap == Some(true) { Nullability::Heap } else { Nullability::Nullable })
    }

    /// Refuses whatever is neither ignored nor the one annotation that is `meaningful` in this place.
    fn annotations(&mut self, scope: &Declared, annotations: &[Annotation], meaningful: &str) -> Result<()> {
        for Annotation { name, .. } in annotations {
            let text = name.text.as_str();
            let place = match text {
                _ if text == meaningful || IGNORED.contains(&text) => continue,
                _ if BACK_ENDS.iter().any(|prefix| text.starts_with(prefix)) => continue,
                "EnforcePermission" => {
                    let message = "`@EnforcePermission` is ignored: the service must check its caller itself";
                    self.warnings.push(scope.error(name.span, message));
                    continue;
                }
                "nullable" => "the type of a field, an argument or a result",
                "Backing" => "an enum",
                "Descriptor" => "an interface",
                "RustDerive" => "a parcelable or a union",
                _ => {
                    let error = scope.error(name.span, format!("unknown annotation `@{text}`"));
                    return Err(if text == "Nullable" {
                        error.help("AIDL spells it `@nullable`")
                    } else {
                        error
                    });
                }
            };
            return Err(scope.error(name.span, format!("`@{text}` can only be put on {place}")));
        }
        Ok(())
    }
}

pub(super) fn backing(declared: &Declared) -> Result<Primitive> {
    let Some(backing) = annotation(&declared.syntax.annotations, "Backing") else {
        return Ok(Primitive::Byte);
    };
    let name = string(declared, backing, "type")?;
    match Primitive::named(name) {
        Some(integer @ (Primitive::Byte | Primitive::Int | Primitive::Long)) => Ok(integer),
        _ => {
            let message = format!("an enum's backing type is \"byte\", \"int\" or \"long\", not {name:?}");
            Err(declared.error(backing.name.span, message))
        }
    }
}

pub(super) fn descriptor(declared: &Declared) -> Result<String> {
    match annotation(&declared.syntax.annotations, "Descriptor") {
        Some(descriptor) => string(declared, descriptor, "value").map(str::to_owned),
        None => Ok(declared.full_name.clone()),
    }
}

pub(super) fn derives(declared: &Declared) -> Result<Vec<&'static str>> {
    let derive = annotation(&declared.syntax.annotations, "RustDerive");
    let mut derives = Vec::new();
    for (name, value) in derive.iter().flat_map(|derive| &derive.parameters) {
        let Some(known) = DERIVABLE.into_iter().find(|known| *known == name.text) else {
            let error = declared.error(name.span, format!("`@RustDerive` cannot derive `{}`", name.text));
            return Err(error.help(format!("it knows {}", DERIVABLE.join(", "))));
        };
        if boolean(declared, value)? {
            derives.push(known);
        }
    }
    Ok(derives)
}

fn boolean(scope: &Declared, value: &Expression) -> Result<bool> {
    match value.literal() {
        Some(Literal::Boolean(value)) => Ok(*value),
        _ => Err(scope.error(value.span, "expected `true` or `false`")),
    }
}

fn string<'a>(scope: &Declared, annotation: &'a Annotation, key: &str) -> Result<&'a str> {
    match annotation.parameter(key).and_then(Expression::literal) {
        Some(Literal::String(text)) => Ok(text),
        _ => {
            Err(scope.error(annotation.name.span, format!("`@{}` needs `{key}=\"…\"`", annotation.name.text)))
        }
    }
}

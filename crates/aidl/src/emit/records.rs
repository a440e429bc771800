//! What can be told of parcelables and unions only by looking at all of them.

use std::collections::{HashMap, HashSet};

use crate::model::{Items, Kind, Nullability, Record, Shape, Type};

/// The traits that are derived without being asked for, wherever all the fields have them.
const AUTOMATIC: [&str; 2] = ["Clone", "PartialEq"];

/// Each trait that `@RustDerive` knows, with those that need it.
const NEEDED_BY: [(&str, &[&str]); 7] = [
    ("Clone", &["Copy"]),
    ("Copy", &[]),
    ("PartialEq", &["Eq", "PartialOrd", "Ord"]),
    ("Eq", &["Ord"]),
    ("PartialOrd", &["Ord"]),
    ("Ord", &[]),
    ("Hash", &[]),
];

pub(super) struct Records<'a> {
    records: HashMap<&'a str, &'a Record>,
    /// Each automatic trait, with the full name of a record that can't have it.
    lacking: HashSet<(&'static str, &'a str)>,
}

impl<'a> Records<'a> {
    pub fn new(items: &'a Items) -> Self {
        let records = items.iter().filter_map(|(name, item)| match &item.kind {
            Kind::Parcelable(record) | Kind::Union(record) => Some((name.as_str(), record)),
            _ => None,
        });
        let mut this = Records { records: records.collect(), lacking: HashSet::new() };
        AUTOMATIC.into_iter().for_each(|derive| this.find_lacking(derive));
        this
    }

    /// Starts from the records with a field that may lack `derive`, and spreads to those that hold them.
    fn find_lacking(&mut self, derive: &'static str) {
        let (mut holders, mut pending) = (HashMap::<&str, Vec<&str>>::new(), Vec::new());
        for (name, record) in self.records.iter().filter(|(_, record)| !is_requested(record, derive)) {
            for field in &record.fields {
                match innermost(&field.ty) {
                    Shape::Record(held) => holders.entry(held).or_default().push(name),
                    Shape::Mapped { .. } => pending.push(*name),
                    Shape::FileDescriptor if derive == "Clone" => pending.push(name),
                    _ => {}
                }
            }
        }
        while let Some(name) = pending.pop() {
            self.lacking.insert((derive, name));
            pending.extend(holders.remove(name).unwrap_or_default());
        }
    }

    pub fn derives(&self, full_name: &str, record: &Record) -> Vec<&'static str> {
        let automatic = |derive| AUTOMATIC.contains(&derive) && !self.lacking.contains(&(derive, full_name));
        let all = NEEDED_BY.iter().map(|(derive, _)| *derive);
        all.filter(|derive| automatic(derive) || is_requested(record, derive)).collect()
    }

    /// Whether a field of type `ty` would put `owner` inside itself.
    pub fn leads_back(&self, ty: &'a Type, owner: &str) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), Vec::from_iter(inline_record(ty)));
        while let Some(name) = pending.pop() {
            if name == owner {
                return true;
            }
            if let Some(record) = self.records.get(name).filter(|_| seen.insert(name)) {
                pending.extend(record.fields.iter().filter_map(|field| inline_record(&field.ty)));
            }
        }
        false
    }
}

fn is_requested(record: &Record, derive: &str) -> bool {
    let needs_it = |other| NEEDED_BY.iter().any(|(name, users)| *name == derive && users.contains(other));
    record.derives.iter().any(|requested| *requested == derive || needs_it(requested))
}

fn innermost(ty: &Type) -> &Shape {
    ty.shape.element().map_or(&ty.shape, innermost)
}

/// The record that a field of this type holds in place, rather than behind a pointer.
fn inline_record(ty: &Type) -> Option<&str> {
    match &ty.shape {
        Shape::Record(name) if ty.nullability != Nullability::Heap => Some(name),
        Shape::FixedArray(element, _) => inline_record(element),
        _ => None,
    }
}

//! From compiled values back to source text, and from a resource table to the resources that they reach.

use std::collections::{HashMap, HashSet};

use apk_info_axml::ARSC;
use apk_info_axml::structs::{
    ResTableEntry, ResTableMapEntry, ResTableTypeEntries, ResourceValue, ResourceValueType, system_types,
};
use hostdroid_manifest::Resources;
use hostdroid_manifest::resources::{Rank, Reference, Style, escape};
use hostdroid_protocol::content::Configuration;

/// The entries of one configuration of one package, by type.
type Variant<'a> = (u32, &'a HashMap<u8, ResTableTypeEntries>);

pub(super) fn parse(mut bytes: &[u8]) -> Result<ARSC, String> {
    ARSC::new(&mut bytes).map_err(|error| format!("its resources.arsc is damaged: {error}"))
}

pub(super) fn value(data_type: u8, data: u32) -> ResourceValue {
    ResourceValue { size: 8, res: 0, data_type: data_type.into(), data }
}

pub(super) struct Decompiler<'a> {
    table: Option<&'a ARSC>,
    /// The configurations that fit the device, best first.
    variants: Vec<Variant<'a>>,
    /// The reference that stands for each id met so far.
    references: HashMap<u32, String>,
    taken: HashSet<String>,
    /// The ids that are yet to be defined.
    pending: Vec<u32>,
}

impl<'a> Decompiler<'a> {
    pub fn new(table: Option<&'a ARSC>) -> Self {
        let device = Configuration::default();
        let mut ranked = Vec::new();
        for package in table.into_iter().flat_map(ARSC::packages) {
            for (configuration, types) in &package.resources {
                ranked.extend(
                    Rank::of(&configuration.as_string(), &device)
                        .map(|rank| (rank, (package.header.id, types))),
                );
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let variants = ranked.into_iter().rev().map(|(_, variant)| variant).collect();
        Self { table, variants, references: HashMap::new(), taken: HashSet::new(), pending: Vec::new() }
    }

    /// The text that aapt would compile to `value`. A string is taken from the table's pool.
    pub fn source(&mut self, value: &ResourceValue) -> String {
        use ResourceValueType as Type;
        let rendered = || self.table.map(|table| table.value_to_string(value)).unwrap_or_default();
        match value.data_type {
            Type::Null => "@null".to_owned(),
            Type::Reference | Type::DynamicReference => self.reference(value.data),
            Type::Boolean => (value.data != 0).to_string(),
            Type::Float => format!("{:?}", f32::from_bits(value.data)),
            Type::String | Type::Dimension | Type::Fraction | Type::Attribute => escape(&rendered()),
            _ => value.data.cast_signed().to_string(),
        }
    }

    /// Defines every resource that the values so far refer to, directly or not.
    pub fn into_resources(mut self) -> Resources {
        let mut resources = Resources::default();
        while let Some(id) = self.pending.pop() {
            let text = self.reference(id);
            let (Some(Reference { kind, name, .. }), Some(entry)) = (Reference::parse(&text), self.entry(id))
            else {
                continue;
            };
            match entry {
                ResTableEntry::Complex(style) if kind == "style" => {
                    resources.define_style(name, self.style(style))
                }
                ResTableEntry::Default(entry) => {
                    resources.define_value(kind, name, self.source(&entry.value))
                }
                // A compact entry has its type in the upper byte of its flags.
                ResTableEntry::Compact(entry) => {
                    resources.define_value(
                        kind,
                        name,
                        self.source(&value(entry.flags.to_be_bytes()[0], entry.data)),
                    );
                }
                _ => resources.define_value(kind, name, String::new()),
            }
        }
        resources
    }

    fn reference(&mut self, id: u32) -> String {
        if id == 0 {
            return "@null".to_owned();
        }
        if let Some(known) = self.references.get(&id) {
            return known.clone();
        }
        let own = self.table.and_then(|table| table.get_resource_name(id));
        let name = own.or_else(|| system_types::get_type_name(&id).map(str::to_owned));
        let mut text = format!("@{}", name.unwrap_or_else(|| format!("unknown/{id:#x}")));
        // An obfuscator may have given many resources one name.
        if !self.taken.insert(text.clone()) {
            text = format!("{text}_{id:x}");
        }
        self.references.insert(id, text.clone());
        self.pending.push(id);
        text
    }

    fn entry(&self, id: u32) -> Option<&'a ResTableEntry> {
        let [package, kind, ..] = id.to_be_bytes();
        let mut in_package = self.variants.iter().filter(|(owner, _)| *owner == u32::from(package));
        in_package.find_map(|(_, types)| types.get(&kind)?.find(id as u16))
    }

    /// Keeps the items that say something about the window. The others would pull in most of the table.
    fn style(&mut self, entry: &ResTableMapEntry) -> Style {
        let mut style =
            Style { parent: (entry.parent != 0).then(|| self.reference(entry.parent)), ..Style::default() };
        for item in &entry.values {
            if let Some(name) = system_types::get_type_name(&item.name)
                .and_then(|name| name.strip_prefix("android:attr/window"))
            {
                style.items.insert(format!("android:window{name}"), self.source(&item.value));
            }
        }
        style
    }
}

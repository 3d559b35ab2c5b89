//! Walks a JSON value, and says where it is when something is wrong.

use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::wording;

/// How deep lists and objects may nest. A formula of EPDDL takes two levels for each of its own.
const DEEPEST: usize = 2048;

/// Call it, and drop its result, on a stack with room for [`DEEPEST`] levels.
pub fn parse(text: &str) -> Result<Value> {
    check_depth(text)?;
    let parsed = deserialize::<UniqueKeys>(text).and_then(|_| deserialize(text));
    parsed.map_err(|error| Error::Invalid(format!("malformed JSON: {error}")))
}

fn deserialize<T: de::DeserializeOwned>(text: &str) -> serde_json::Result<T> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    deserializer.disable_recursion_limit();
    T::deserialize(&mut deserializer).and_then(|value| deserializer.end().map(|()| value))
}

fn check_depth(text: &str) -> Result<()> {
    let (mut depth, mut line, mut is_in_string, mut bytes) = (0usize, 1, false, text.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\n' => line += 1,
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            b'[' | b'{' if !is_in_string => depth += 1,
            b']' | b'}' if !is_in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > DEEPEST {
            return Err(Error::Invalid(format!(
                "line {line}: lists and objects are nested deeper than the limit of {DEEPEST}"
            )));
        }
    }
    Ok(())
}

/// Any JSON in which no object repeats a key, which `Value` would pass over in silence.
struct UniqueKeys;

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<UniqueKeys, D::Error> {
        deserializer.deserialize_any(UniqueKeys)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $kind)?) -> Result<UniqueKeys, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = UniqueKeys;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(visit_unit(), visit_bool(bool), visit_str(&str));
    accept!(visit_u64(u64), visit_i64(i64), visit_f64(f64));

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<UniqueKeys, A::Error> {
        while items.next_element::<UniqueKeys>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<UniqueKeys, A::Error> {
        let mut seen = BTreeSet::new();
        while let Some(key) = fields.next_key::<String>()? {
            if let Some(key) = seen.replace(key) {
                return Err(de::Error::custom(format!("the key \"{key}\" is repeated")));
            }
            fields.next_value::<UniqueKeys>()?;
        }
        Ok(self)
    }
}

/// The message for a name that is not among `known`, with the nearest if one is near.
pub fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let meant = wording::closest(name, known, |other| other).map(|other| format!("`{other}`"));
    wording::did_you_mean(format!("there is no {kind} `{name}`"), meant)
}

/// A value, and the path of keys and indices that leads to it.
#[derive(Clone)]
pub struct Cursor<'a> {
    pub value: &'a Value,
    path: String,
}

impl<'a> Cursor<'a> {
    pub fn root(value: &'a Value) -> Cursor<'a> {
        Cursor { value, path: String::new() }
    }

    pub fn error(&self, message: impl fmt::Display) -> Error {
        match self.path.trim_start_matches('.') {
            "" => Error::Invalid(message.to_string()),
            path => Error::Invalid(format!("{path}: {message}")),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            other => other.to_string(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    fn child(&self, key: &str, value: &'a Value) -> Cursor<'a> {
        Cursor { value, path: format!("{}.{key}", self.path) }
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("a string"))
    }

    pub fn items(&self) -> Result<Vec<Cursor<'a>>> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        let item = |(at, value)| Cursor { value, path: format!("{}[{at}]", self.path) };
        Ok(items.iter().enumerate().map(item).collect())
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Cursor<'a>)>> {
        let fields = self.value.as_object().ok_or_else(|| self.expected("an object"))?;
        Ok(fields.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// A field that is `null` counts as missing.
    pub fn optional(&self, key: &str) -> Result<Option<Cursor<'a>>> {
        let fields = self.value.as_object().ok_or_else(|| self.expected("an object"))?;
        Ok(fields.get(key).filter(|value| !value.is_null()).map(|value| self.child(key, value)))
    }

    pub fn field(&self, key: &str) -> Result<Cursor<'a>> {
        self.optional(key)?.ok_or_else(|| self.error(format!("the field \"{key}\" is missing")))
    }

    /// The entries of a field that may be missing.
    pub fn entries_of(&self, key: &str) -> Result<Vec<(&'a str, Cursor<'a>)>> {
        self.optional(key)?.map_or(Ok(Vec::new()), |field| field.entries())
    }

    /// Refuses other fields, so that a misspelt one is not taken as missing.
    pub fn only(&self, keys: &[&str]) -> Result<()> {
        match self.entries()?.into_iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, _)) => Err(self.error(unknown("field", key, keys.iter().copied()))),
            None => Ok(()),
        }
    }
}

/// The declared names of one kind of thing.
pub struct DeclaredNames<'a> {
    kind: &'static str,
    list: Vec<&'a str>,
    index: FxHashMap<&'a str, usize>,
}

impl<'a> DeclaredNames<'a> {
    fn new(kind: &'static str, list: Vec<&'a str>, place: &Cursor) -> Result<DeclaredNames<'a>> {
        let mut index = FxHashMap::default();
        for (at, &name) in list.iter().enumerate() {
            if index.insert(name, at).is_some() {
                return Err(place.error(format!("the {kind} `{name}` is listed twice")));
            }
        }
        Ok(DeclaredNames { kind, list, index })
    }

    pub fn listed(kind: &'static str, list: &Cursor<'a>) -> Result<DeclaredNames<'a>> {
        DeclaredNames::new(
            kind,
            list.items()?.iter().map(Cursor::text).collect::<Result<_>>()?,
            list,
        )
    }

    pub fn keys(kind: &'static str, object: &Cursor<'a>) -> Result<DeclaredNames<'a>> {
        DeclaredNames::new(
            kind,
            object.entries()?.into_iter().map(|(key, _)| key).collect(),
            object,
        )
    }

    pub fn nonempty(self, place: &Cursor) -> Result<DeclaredNames<'a>> {
        match self.list.is_empty() {
            true => Err(place.error(format!("there must be at least one {}", self.kind))),
            false => Ok(self),
        }
    }

    pub fn all(&self) -> &[&'a str] {
        &self.list
    }

    pub fn owned(&self) -> Vec<String> {
        self.list.iter().map(|&name| name.to_owned()).collect()
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }

    pub fn find(&self, name: &str, place: &Cursor) -> Result<usize> {
        let missing = || place.error(unknown(self.kind, name, self.list.iter().copied()));
        self.get(name).ok_or_else(missing)
    }

    pub fn one(&self, name: &Cursor) -> Result<usize> {
        self.find(name.text()?, name)
    }

    pub fn set(&self, list: &Cursor) -> Result<BTreeSet<usize>> {
        list.items()?.iter().map(|name| self.one(name)).collect()
    }

    /// Ascending, and not empty.
    pub fn designated(&self, list: &Cursor) -> Result<Vec<usize>> {
        match self.set(list)? {
            set if set.is_empty() => Err(list.error(format!("no {} is designated", self.kind))),
            set => Ok(set.into_iter().collect()),
        }
    }

    /// The entries of an object whose keys are these names.
    pub fn entries<'b>(&self, object: &Cursor<'b>) -> Result<Vec<(usize, Cursor<'b>)>> {
        let entry = |(name, value)| Ok((self.find(name, object)?, value));
        object.entries()?.into_iter().map(entry).collect()
    }

    /// The same, for a field that may be missing.
    pub fn entries_of<'b>(
        &self,
        object: &Cursor<'b>,
        key: &str,
    ) -> Result<Vec<(usize, Cursor<'b>)>> {
        object.optional(key)?.map_or(Ok(Vec::new()), |field| self.entries(&field))
    }

    /// The value for each name, from an object that must have them all.
    pub fn each<'b>(&self, object: &Cursor<'b>) -> Result<Vec<Cursor<'b>>> {
        self.entries(object)?;
        self.list.iter().map(|name| object.field(name)).collect()
    }
}

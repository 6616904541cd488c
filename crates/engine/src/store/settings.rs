//! The settings that a work folder was made with.
//!
//! Settings that are off are left out. So a release can add one, and still open older folders.

use std::collections::BTreeMap;

use serde_json::Value;

/// The value of each setting that is not off, by name.
pub type Settings = BTreeMap<String, String>;

/// The settings in a JSON object, however deeply they are nested.
pub fn settings_of(all: &Value) -> Settings {
    let mut settings = Settings::new();
    flatten("", all, &mut settings);
    settings
}

/// A field goes by its own name, which is mostly that of its flag.
fn flatten(name: &str, value: &Value, settings: &mut Settings) {
    let mut set = |text: String| {
        let earlier = settings.insert(name.replace('_', "-"), text);
        debug_assert!(earlier.is_none(), "two settings are named {name}");
    };
    match value {
        Value::Null | Value::Bool(false) => {}
        Value::Bool(true) => set("on".into()),
        Value::String(text) => set(text.clone()),
        Value::Number(_) | Value::Array(_) => set(value.to_string()),
        Value::Object(fields) => {
            // An enum's variant is an object with one capitalized key.
            fields.keys().filter(|key| key.starts_with(char::is_uppercase)).cloned().for_each(set);
            fields.iter().for_each(|(name, value)| flatten(name, value, settings));
        }
    }
}

//! What the client has said that it can do. What it has not said, it cannot.

use serde_json::Value;

#[derive(Debug, Clone, Copy, Default)]
pub struct Abilities {
    pub takes_snippets: bool,
    pub shows_markdown: bool,
    pub shows_related_places: bool,
    pub prepares_rename: bool,
    /// A fix may come with its edit. Otherwise it is a command, which the client sends back.
    pub takes_actions: bool,
    pub marks_preferred_actions: bool,
    pub applies_edits: bool,
    pub watches_files: bool,
}

impl Abilities {
    pub fn of(capabilities: &Value) -> Abilities {
        let get = |pointer: &str| capabilities.pointer(pointer).unwrap_or(&Value::Null);
        let has = |pointer| get(pointer) == true;
        let formats = get("/textDocument/hover/contentFormat").as_array();
        Abilities {
            takes_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            shows_markdown: formats.is_some_and(|formats| formats.contains(&"markdown".into())),
            shows_related_places: has("/textDocument/publishDiagnostics/relatedInformation"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            takes_actions: get("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            marks_preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            applies_edits: has("/workspace/applyEdit"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }

    pub fn takes_fixes_as_commands(self) -> bool {
        !self.takes_actions && self.applies_edits
    }
}

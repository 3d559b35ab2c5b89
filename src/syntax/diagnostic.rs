//! A finding about a place in a text.

use super::Span;
use crate::wording::did_you_mean;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The game has no defined meaning and does not run.
    Error,
    Warning,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Stable: scripts and silencing comments name it.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// Other places that matter, each with its label.
    pub related: Vec<(Span, String)>,
    pub fix: Option<Fix>,
}

/// Replacements, which do not overlap, that remove a diagnostic's cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic {
            severity: Severity::Error,
            code,
            message,
            span,
            related: Vec::new(),
            fix: None,
        }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    /// Adds another place that matters.
    pub fn see(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    /// Adds a fix that puts `text` in the place of `span`.
    pub fn replace(self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let fix = Fix { title: title.into(), edits: vec![(span, text.into())] };
        Diagnostic { fix: Some(fix), ..self }
    }

    /// Adds "did you mean", and the fix that writes `meant` at `span`.
    pub fn suggest(self, span: Span, meant: Option<String>) -> Diagnostic {
        let Some(meant) = meant else { return self };
        let message = did_you_mean(self.message, Some(format!("`{meant}`")));
        Diagnostic { message, ..self }.replace(format!("Write `{meant}`"), span, meant)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

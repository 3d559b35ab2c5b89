//! The named styles that every pane draws with, derived from a `.tmTheme` file.

mod choice;
mod colour;
#[cfg(test)]
mod tests;

use std::io::Cursor;

use ratatui::style::{Modifier, Style};
use syntect::highlighting::{self, FontStyle, Highlighter, ThemeSet};
use syntect::parsing::Scope;

pub use choice::Themes;
pub use colour::Depth;
use colour::{Rgb, blend, is_dark};

pub const BUNDLED: [(&str, &str); 2] = [
    ("dark", include_str!("../../../themes/dark.tmTheme")),
    ("light", include_str!("../../../themes/light.tmTheme")),
];

/// Tree-sitter captures and their TextMate scopes. A capture takes its longest listed prefix.
const SCOPES: [(&str, &str); 14] = [
    ("comment", "comment.line"),
    ("punctuation", "punctuation.section"),
    ("keyword", "keyword.control"),
    ("keyword.operator", "keyword.operator"),
    ("keyword.modifier", "keyword.other.knowledge"),
    ("operator", "keyword.operator"),
    ("function", "entity.name.function"),
    ("function.builtin", "support.function"),
    ("constructor", "entity.name.type"),
    ("variable", "variable.parameter"),
    ("constant", "constant.other"),
    ("number", "constant.numeric"),
    ("string", "string.quoted"),
    ("error", "invalid.illegal"),
];

/// Only `base`, `bar`, `selection`, `selection_idle`, `highlight` and `current_line` have a
/// background; patch those over the others. Without colours most styles are plain, so whatever
/// a style means must also be said by a sign or a word.
#[derive(Debug, Clone)]
pub struct Theme {
    /// Ordinary text on the background. The whole screen is filled with it before panes draw.
    pub base: Style,
    /// Status lines and pop-ups.
    pub bar: Style,
    /// The chosen row of the focused pane, and selected text.
    pub selection: Style,
    /// The chosen row of a pane without focus.
    pub selection_idle: Style,
    /// A place being pointed at: a search hit, the literal being explained.
    pub highlight: Style,
    pub current_line: Style,
    pub text: Style,
    pub dimmed: Style,
    pub heading: Style,
    pub accent: Style,
    /// The name of a key in a hint.
    pub key: Style,
    /// Also: holds, passes, legal.
    pub added: Style,
    /// Also: fails, not legal.
    pub removed: Style,
    pub warning: Style,
    pub error: Style,
    pub border: Style,
    pub line_number: Style,
    roles: [Style; 6],
    syntax: [Style; SCOPES.len()],
}

impl Theme {
    /// Reads the contents of a `.tmTheme` file.
    pub fn parse(bytes: &[u8], depth: Depth) -> Result<Theme, String> {
        match ThemeSet::load_from_reader(&mut Cursor::new(bytes)) {
            Ok(file) => Ok(Palette::new(&file, depth).theme()),
            Err(error) => Err(format!("not a .tmTheme file ({error})")),
        }
    }

    pub fn dark(depth: Depth) -> Theme {
        Theme::parse(BUNDLED[0].1.as_bytes(), depth).expect("bundled themes are valid")
    }

    /// The colour of the role with this index.
    pub fn role(&self, role: usize) -> Style {
        self.roles[role % self.roles.len()]
    }

    /// The style of a tree-sitter capture such as `variable`, `constant` or `function`.
    pub fn syntax(&self, capture: &str) -> Style {
        let fitting = SCOPES.iter().zip(self.syntax).filter(|(s, _)| capture.starts_with(s.0));
        fitting.max_by_key(|(scope, _)| scope.0.len()).map_or(self.text, |(_, style)| style)
    }
}

/// A theme file with defaults for whatever it leaves out.
struct Palette<'a> {
    settings: &'a highlighting::ThemeSettings,
    highlighter: Highlighter<'a>,
    depth: Depth,
    background: Rgb,
    foreground: Rgb,
}

impl<'a> Palette<'a> {
    fn new(file: &'a highlighting::Theme, depth: Depth) -> Palette<'a> {
        let settings = &file.settings;
        let background = settings.background.map_or([0; 3], |c| [c.r, c.g, c.b]);
        let contrast = if is_dark(background) { [220; 3] } else { [30; 3] };
        let foreground = settings.foreground.map_or(contrast, |c| [c.r, c.g, c.b]);
        Palette { settings, highlighter: Highlighter::new(file), depth, background, foreground }
    }

    fn opaque(&self, colour: highlighting::Color) -> Rgb {
        let percent = (u32::from(colour.a) * 100 / 255) as u8;
        blend(self.background, [colour.r, colour.g, colour.b], percent)
    }

    /// The setting, or else the foreground at `percent` of its strength.
    fn setting(&self, colour: Option<highlighting::Color>, percent: u8) -> Rgb {
        colour.map_or(blend(self.background, self.foreground, percent), |c| self.opaque(c))
    }

    fn ink(&self, rgb: Rgb) -> Style {
        Style::new().fg(self.depth.fit(rgb, is_dark(self.background)))
    }

    fn faint(&self, rgb: Rgb) -> Style {
        if self.depth.has_backgrounds() { self.ink(rgb) } else { self.ink([0; 3]).dim() }
    }

    fn tint(&self, rgb: Rgb, otherwise: Modifier) -> Style {
        if self.depth.has_backgrounds() {
            Style::new().bg(self.depth.fit(rgb, true))
        } else {
            Style::new().add_modifier(otherwise)
        }
    }

    fn scope(&self, scope: &str, otherwise: Rgb) -> Style {
        let stack = ["source.gdl", scope].map(|name| Scope::new(name).expect("a short scope"));
        let found = self.highlighter.style_mod_for_stack(&stack);
        let mut style = self.ink(found.foreground.map_or(otherwise, |c| self.opaque(c)));
        for (font, modifier) in [
            (FontStyle::BOLD, Modifier::BOLD),
            (FontStyle::ITALIC, Modifier::ITALIC),
            (FontStyle::UNDERLINE, Modifier::UNDERLINED),
        ] {
            if found.font_style.is_some_and(|fonts| fonts.contains(font)) {
                style = style.add_modifier(modifier);
            }
        }
        style
    }

    fn syntax(&self, scope: &str) -> Style {
        let style = self.scope(scope, self.foreground);
        match scope {
            "comment.line" if !self.depth.has_backgrounds() => self.faint(self.foreground),
            _ if scope.starts_with("keyword") && self.depth == Depth::None => style.bold(),
            _ => style,
        }
    }

    fn theme(&self) -> Theme {
        let settings = self.settings;
        let readable = |rgb| blend(rgb, self.foreground, 25);
        let signal = |scope, rgb| self.scope(scope, readable(rgb));
        let accent = self.ink(settings.accent.map_or(readable([60, 140, 255]), |c| self.opaque(c)));
        let text = self.ink(self.foreground);
        let none = Modifier::empty();
        let line = self.setting(settings.line_highlight, 6);
        let removed = signal("markup.deleted", [240, 60, 70]);
        let roles = if is_dark(self.background) {
            [0x74b2ff, 0xf5a673, 0xc49df5, 0x62d0d6, 0xf090c0, 0xc9d46a]
        } else {
            [0x145cc4, 0xab4a08, 0x7a35c2, 0x05707a, 0xb32572, 0x5f6b00]
        };
        let pointed_at = blend(self.background, [240, 200, 40], 30);
        let pointed_at = settings.find_highlight.map_or(pointed_at, |c| self.opaque(c));
        Theme {
            base: text.patch(self.tint(self.background, none)),
            bar: text.patch(self.tint(line, none)),
            selection: self.tint(self.setting(settings.selection, 22), Modifier::REVERSED),
            selection_idle: self.tint(blend(line, self.foreground, 4), Modifier::BOLD),
            highlight: self.tint(pointed_at, Modifier::UNDERLINED | Modifier::BOLD),
            current_line: self.tint(line, none),
            text,
            dimmed: self.faint(self.setting(None, 64)),
            heading: text.bold(),
            accent,
            key: accent.bold(),
            added: signal("markup.inserted", [40, 170, 60]),
            removed,
            warning: signal("markup.changed", [210, 150, 0]),
            error: removed.bold(),
            border: self.faint(self.setting(settings.guide, 25)),
            line_number: self.faint(self.setting(settings.gutter_foreground, 48)),
            roles: roles.map(|hex: u32| self.ink([16, 8, 0].map(|shift| (hex >> shift) as u8))),
            syntax: SCOPES.map(|(_, scope)| self.syntax(scope)),
        }
    }
}

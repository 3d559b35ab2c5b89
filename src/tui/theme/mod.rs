//! The named styles that every pane draws with, derived from a `.tmTheme` file.

mod choice;
mod colour;
mod file;
#[cfg(test)]
mod tests;

use ratatui::style::{Modifier, Style};
use syntect::highlighting::{self, FontStyle, Highlighter};
use syntect::parsing::Scope;

pub use choice::Themes;
pub use colour::Depth;
use colour::{Rgb, blend, contrast, is_dark, legible, nearest_suiting};

pub const BUNDLED: [(&str, &str); 2] = [
    ("dark", include_str!("../../../themes/dark.tmTheme")),
    ("light", include_str!("../../../themes/light.tmTheme")),
];

/// The least contrast with the background of ordinary text, and of all other text.
const TEXT_CONTRAST: f64 = 4.5;
const INK_CONTRAST: f64 = 3.0;
/// Below this contrast with a tint, such as the selection's, text there loses its own colour.
const TINTED_CONTRAST: f64 = 2.0;
/// Below this contrast with the background, a tint cannot be seen.
const VISIBLE_CONTRAST: f64 = 1.1;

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
    pub fn parse(text: &str, depth: Depth) -> Result<Theme, String> {
        Ok(Palette::new(&file::read(text)?, depth).theme())
    }

    pub fn dark(depth: Depth) -> Theme {
        Theme::parse(BUNDLED[0].1, depth).expect("bundled themes are valid")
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

/// A theme file with defaults for whatever it leaves out, and no colour that cannot be read.
struct Palette<'a> {
    settings: &'a highlighting::ThemeSettings,
    highlighter: Highlighter<'a>,
    depth: Depth,
    uses_palette: bool,
    background: Rgb,
    foreground: Rgb,
}

impl<'a> Palette<'a> {
    fn new(theme: &'a highlighting::Theme, depth: Depth) -> Palette<'a> {
        let (settings, uses_palette) = (&theme.settings, file::uses_palette(theme));
        // The terminal's own colours are not known, so nothing can be mixed from them.
        let depth = if uses_palette { depth.min(Depth::Ansi16) } else { depth };
        let own = |colour: Option<highlighting::Color>| {
            colour.filter(|_| !uses_palette).map(|c| [c.r, c.g, c.b])
        };
        let background = own(settings.background).unwrap_or([0; 3]);
        let usual = if is_dark(background) { [220; 3] } else { [30; 3] };
        let foreground =
            legible(own(settings.foreground).unwrap_or(usual), background, TEXT_CONTRAST);
        let highlighter = Highlighter::new(theme);
        Palette { settings, highlighter, depth, uses_palette, background, foreground }
    }

    fn opaque(&self, colour: Option<highlighting::Color>) -> Option<Rgb> {
        file::appearance(colour?, self.background, self.uses_palette)
    }

    /// The setting, or else the foreground at `percent` of its strength.
    fn setting(&self, colour: Option<highlighting::Color>, percent: u8) -> Rgb {
        self.opaque(colour).unwrap_or(blend(self.background, self.foreground, percent))
    }

    fn paint(&self, rgb: Rgb) -> Style {
        Style::new().fg(self.depth.fit(rgb, is_dark(self.background)))
    }

    fn ink(&self, rgb: Rgb) -> Style {
        self.paint(legible(rgb, self.background, INK_CONTRAST))
    }

    fn faint(&self, rgb: Rgb) -> Style {
        if self.depth.has_backgrounds() { self.ink(rgb) } else { self.paint([0; 3]).dim() }
    }

    fn tint(&self, rgb: Rgb, otherwise: Modifier) -> Style {
        if self.depth.has_backgrounds() {
            Style::new().bg(self.depth.fit(rgb, true))
        } else {
            Style::new().add_modifier(otherwise)
        }
    }

    /// A tint that marks text, in the `wanted` colours or else on `otherwise`.
    fn marker(
        &self,
        [paper, ink]: [Option<highlighting::Color>; 2],
        otherwise: Rgb,
        modifier: Modifier,
    ) -> Style {
        let is_visible = |&paper: &Rgb| contrast(paper, self.background) >= VISIBLE_CONTRAST;
        let paper = self.opaque(paper).filter(is_visible).unwrap_or(otherwise);
        let inks = SCOPES.iter().map(|(_, scope)| self.scope_colour(scope, self.foreground));
        let hides = inks.chain([self.foreground]).any(|ink| contrast(ink, paper) < TINTED_CONTRAST)
            || contrast(self.foreground, paper) < INK_CONTRAST;
        let ink = self.opaque(ink).or(hides.then_some(self.foreground));
        match ink.filter(|_| self.depth.has_backgrounds()) {
            Some(ink) => {
                self.tint(paper, modifier).patch(self.paint(legible(ink, paper, TEXT_CONTRAST)))
            }
            None => self.tint(paper, modifier),
        }
    }

    fn lookup(&self, scope: &str) -> highlighting::StyleModifier {
        let stack = ["source.gdl", scope].map(|name| Scope::new(name).expect("a short scope"));
        self.highlighter.style_mod_for_stack(&stack)
    }

    fn scope_colour(&self, scope: &str, otherwise: Rgb) -> Rgb {
        let wanted = self.opaque(self.lookup(scope).foreground).unwrap_or(otherwise);
        legible(wanted, self.background, INK_CONTRAST)
    }

    fn scope(&self, scope: &str, otherwise: Rgb) -> Style {
        let (found, mut style) =
            (self.lookup(scope), self.paint(self.scope_colour(scope, otherwise)));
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

    fn border(&self) -> Style {
        let rgb = legible(self.setting(self.settings.guide, 25), self.background, VISIBLE_CONTRAST);
        if self.depth.has_backgrounds() { self.paint(rgb) } else { self.faint(rgb) }
    }

    fn theme(&self) -> Theme {
        let settings = self.settings;
        let readable = |rgb| blend(rgb, self.foreground, 25);
        let signal = |scope, rgb| self.scope(scope, readable(rgb));
        let accent = self.ink(self.opaque(settings.accent).unwrap_or(readable([60, 140, 255])));
        let text = self.ink(self.foreground);
        let none = Modifier::empty();
        // All kinds of text are drawn on it, so it stays near the background.
        let line =
            nearest_suiting(self.setting(settings.line_highlight, 6), self.background, |line| {
                contrast(line, self.background) <= INK_CONTRAST / TINTED_CONTRAST
            });
        let removed = signal("markup.deleted", [240, 60, 70]);
        let roles = if is_dark(self.background) {
            [0x74b2ff, 0xf5a673, 0xc49df5, 0x62d0d6, 0xf090c0, 0xc9d46a]
        } else {
            [0x145cc4, 0xab4a08, 0x7a35c2, 0x05707a, 0xb32572, 0x5f6b00]
        };
        let pointed_at = blend(self.background, [240, 200, 40], 30);
        let found = [settings.find_highlight, settings.find_highlight_foreground];
        let selected = [settings.selection, settings.selection_foreground];
        Theme {
            base: text.patch(self.tint(self.background, none)),
            bar: text.patch(self.tint(line, none)),
            selection: self.marker(selected, self.setting(None, 22), Modifier::REVERSED),
            selection_idle: self.tint(blend(line, self.foreground, 4), Modifier::BOLD),
            highlight: self.marker(found, pointed_at, Modifier::UNDERLINED | Modifier::BOLD),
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
            border: self.border(),
            line_number: self.faint(self.setting(settings.gutter_foreground, 48)),
            roles: roles.map(|hex: u32| self.ink([16, 8, 0].map(|shift| (hex >> shift) as u8))),
            syntax: SCOPES.map(|(_, scope)| self.syntax(scope)),
        }
    }
}

//! Finds themes by name, and remembers the one chosen.

use std::fs;
use std::io;
use std::path::PathBuf;

use super::{BUNDLED, Depth, Theme};
use crate::files::disk;

const EXTENSION: &str = ".tmTheme";

#[derive(Debug, Clone)]
pub struct Themes {
    /// Holds the user's `themes` folder, and the name of the chosen theme in the file `theme`.
    pub settings: Option<PathBuf>,
    pub depth: Depth,
}

impl Themes {
    /// The bundled themes and the user's own.
    pub fn names(&self) -> Vec<String> {
        let files = self.settings.iter().flat_map(|folder| disk::names_in(&folder.join("themes")));
        let own = files.filter_map(|name| name.strip_suffix(EXTENSION).map(str::to_owned));
        BUNDLED.iter().map(|(name, _)| name.to_string()).chain(own).collect()
    }

    /// One of [`Themes::names`], or a path.
    pub fn load(&self, name: &str) -> Result<Theme, String> {
        if let Some((_, file)) = BUNDLED.iter().find(|(bundled, _)| *bundled == name) {
            return Theme::parse(file, self.depth);
        }
        let own = self.settings.as_ref().map(|dir| dir.join(format!("themes/{name}{EXTENSION}")));
        let path = own.filter(|path| path.is_file()).unwrap_or_else(|| name.into());
        let unknown = |error: io::Error| {
            format!("{}; the themes are {}", disk::cause(&error), self.names().join(", "))
        };
        let parsed = disk::read(&path)
            .map_err(unknown)
            .and_then(|(text, _)| Theme::parse(&text, self.depth));
        parsed.map_err(|cause| format!("cannot load the theme {name}: {cause}"))
    }

    pub fn remember(&self, name: &str) -> io::Result<()> {
        let Some(folder) = &self.settings else { return Ok(()) };
        fs::create_dir_all(folder)?;
        disk::write(&folder.join("theme"), format!("{name}\n").as_bytes())
    }

    /// The theme last chosen, or else the dark one.
    pub fn remembered(&self) -> Theme {
        let name =
            self.settings.as_ref().and_then(|dir| fs::read_to_string(dir.join("theme")).ok());
        name.and_then(|name| self.load(name.trim()).ok()).unwrap_or_else(|| Theme::dark(self.depth))
    }
}

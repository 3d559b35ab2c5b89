//! The folders that the IDE works in.

use std::path::{Path, PathBuf};

#[derive(Debug, Clone)]
pub struct Folders {
    /// Typed paths start from here.
    pub working: PathBuf,
    pub drafts: Option<PathBuf>,
}

impl Folders {
    /// The file that a typed path names.
    pub fn resolve(&self, typed: &str) -> PathBuf {
        match typed.strip_prefix("~/").zip(dirs::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.working.join(typed),
        }
    }

    /// How the user would type a path.
    pub fn shorten(&self, path: &Path) -> String {
        path.strip_prefix(&self.working).unwrap_or(path).display().to_string()
    }
}

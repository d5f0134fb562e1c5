//! Finding the repository's own files.

use std::fs;
use std::path::{Path, PathBuf};

pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn case_folder(name: &str) -> PathBuf {
    project_path("tests/cases").join(name)
}

/// Those in its subfolders too, in no fixed order.
pub fn files_in(path: PathBuf, extension: &str) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(folder) => folder.flat_map(|entry| files_in(entry.unwrap().path(), extension)).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|ending| ending == extension).then_some(path)),
    }
}

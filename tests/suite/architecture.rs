//! The code keeps to the floors that `docs/architecture.md` states.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Each module with its floor's name, from the top.
fn modules() -> Vec<(&'static str, &'static str)> {
    let page = include_str!("../../docs/architecture.md");
    let table = page.split_once("| Floor | Modules |\n|---|---|\n").unwrap().1;
    let rows = table.lines().take_while(|line| line.starts_with('|'));
    let cells = rows.map(|row| row.split('|').map(str::trim).collect::<Vec<_>>());
    cells.flat_map(|cells| cells[2].split('`').skip(1).step_by(2).map(move |name| (name, cells[1]))).collect()
}

fn files_in(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(folder) => folder.flat_map(|entry| files_in(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|ending| ending == "rs").then_some(path)),
    }
}

/// Each file's module, path and code.
fn sources() -> Vec<(String, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let described = |file: PathBuf| {
        let path = file.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
        (path.split(['/', '.']).next().unwrap().to_owned(), path, fs::read_to_string(file).unwrap())
    };
    let all = files_in(root.clone()).into_iter().map(described);
    all.filter(|(module, ..)| module != "lib" && module != "main").collect()
}

/// The modules named after `crate::`, alone or in braces.
fn imports(code: &str) -> Vec<String> {
    let path = Regex::new(r"crate::(?:(\w+)|\{([^;]*)\};)").unwrap();
    let inner_part = Regex::new(r"::(?:\{[^}]*\}|\w+)").unwrap();
    let names = |found: regex::Captures<'_>| {
        let list = inner_part.replace_all(found.get(1).or(found.get(2)).unwrap().as_str(), "").into_owned();
        list.split(',')
            .filter_map(|name| name.split_whitespace().next())
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    path.captures_iter(code).flat_map(names).collect()
}

#[test]
fn each_module_imports_only_those_listed_after_it() {
    let modules = modules();
    let place = |module: &str| {
        modules
            .iter()
            .position(|(name, _)| *name == module)
            .unwrap_or_else(|| panic!("{module} has no floor"))
    };
    let (sources, mut upward, mut count) = (sources(), Vec::new(), 0);
    for (module, path, code) in &sources {
        for imported in imports(code) {
            count += 1;
            if place(&imported) < place(module) {
                upward.push(format!("{path} imports {imported}"));
            }
        }
    }
    assert!(count > 500);
    assert_eq!(upward, [] as [&str; 0]);
    for (name, _) in modules {
        assert!(sources.iter().any(|(module, ..)| module == name), "{name} does not exist");
    }
}

#[test]
fn rocket_stays_at_the_edges_and_queries_stay_out_of_them() {
    let modules = modules();
    for (module, path, code) in sources() {
        let floor = modules.iter().find(|(name, _)| *name == module).unwrap().1;
        let is_edge = floor == "edges" || module == "server";
        assert!(is_edge || !code.contains("rocket::"), "{path} uses Rocket");
        assert!(
            !is_edge || !(code.contains("sql_query") || code.contains("db::schema")),
            "{path} holds a query"
        );
    }
}

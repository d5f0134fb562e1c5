//! The code keeps to the floors that `docs/architecture.md` states.

use std::fs;
use std::path::PathBuf;

use regex::Regex;

use crate::harness::{Tarifa, files_in, project_path};

/// The cells of each row of the page's table that has this first heading.
fn table(first_heading: &str) -> Vec<Vec<&'static str>> {
    let page = include_str!("../../docs/architecture.md");
    let from_headings = page.split_once(&format!("\n| {first_heading} |")).unwrap().1;
    let rows = from_headings.lines().skip(2).take_while(|line| line.starts_with('|'));
    rows.map(|row| row.split('|').skip(1).map(str::trim).collect()).collect()
}

fn quoted_names(cell: &str) -> Vec<&str> {
    cell.split('`').skip(1).step_by(2).collect()
}

/// Each folder, or each of its modules where they have an order, from the top. A module is `folder::name`.
fn modules() -> Vec<String> {
    let mut modules = Vec::new();
    for row in table("Floor") {
        for folder in quoted_names(row[1]) {
            match &quoted_names(row[2])[..] {
                [] => modules.push(folder.to_owned()),
                inner => modules.extend(inner.iter().map(|name| format!("{folder}::{name}"))),
            }
        }
    }
    modules
}

/// Each file's module path, such as `domain::clients::tax`, and its code.
pub fn sources() -> Vec<(String, String)> {
    let root = project_path("src");
    let described = |file: PathBuf| {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        (path.to_str().unwrap().replace('/', "::"), fs::read_to_string(file).unwrap())
    };
    let all = files_in(root.clone(), "rs").into_iter().map(described);
    all.filter(|(path, _)| path != "lib" && path != "main").collect()
}

/// The first two segments of each path after `crate::`, with braces opened.
fn imports(code: &str) -> Vec<String> {
    let path = Regex::new(r"crate::(\w+)(?:::(?:(\w+)|\{([^;]*)\};))?").unwrap();
    let inner_part = Regex::new(r"::(?:\{[^}]*\}|\w+)").unwrap();
    let names = |found: regex::Captures<'_>| {
        let list = found.get(2).or(found.get(3)).map_or("self", |list| list.as_str());
        let list = inner_part.replace_all(list, "");
        let names = list.split(',').filter_map(|name| name.split_whitespace().next());
        names.map(|name| format!("{}::{name}", &found[1])).collect::<Vec<_>>()
    };
    path.captures_iter(code).flat_map(names).collect()
}

fn is_within(path: &str, module: &str) -> bool {
    format!("{path}::").starts_with(&format!("{module}::"))
}

#[test]
fn each_module_imports_only_those_listed_after_it() {
    let modules = modules();
    let place = |path: &str| {
        let found = modules.iter().position(|module| is_within(path, module));
        found.unwrap_or_else(|| panic!("{path} has no floor"))
    };
    let (sources, mut upward, mut count) = (sources(), Vec::new(), 0);
    for (path, code) in &sources {
        for imported in imports(code) {
            count += 1;
            if place(&imported) < place(path) {
                upward.push(format!("{path} imports {imported}"));
            }
        }
    }
    assert!(count > 500);
    assert_eq!(upward, [] as [&str; 0]);
    for module in modules {
        assert!(sources.iter().any(|(path, _)| is_within(path, &module)), "{module} does not exist");
    }
}

#[test]
fn rocket_stays_at_the_edges_and_queries_stay_out_of_them() {
    let floors = table("Floor");
    let edges = quoted_names(floors.iter().find(|row| row[0] == "edges").unwrap()[1]);
    for (path, code) in sources() {
        let is_edge = edges.iter().any(|edge| is_within(&path, edge)) || path == "startup::server";
        assert!(is_edge || !code.contains("rocket::"), "{path} uses Rocket");
        assert!(
            !is_edge || !(code.contains("sql_query") || code.contains("db::schema")),
            "{path} holds a query"
        );
    }
}

#[test]
fn each_schema_uses_only_those_listed_after_it() {
    let schemas: Vec<_> = table("Schemas").iter().flat_map(|row| quoted_names(row[0])).collect();
    let place = |name: &str| {
        let found = schemas.iter().position(|schema| name.split('.').next() == Some(schema));
        found.unwrap_or_else(|| panic!("the schema of {name} has no place in the order"))
    };
    // PostgreSQL records no dependencies for the bodies of most functions, so their text is searched.
    let uses = Tarifa::empty().rows(
        r"WITH object AS MATERIALIZED (
            SELECT nspname || '.' || name AS name, text
            FROM (
                SELECT pronamespace, proname, pg_get_functiondef(oid) FROM pg_proc
                WHERE prokind = 'f' AND oid >= 16384
                UNION ALL
                SELECT relnamespace, relname, pg_get_viewdef(oid) FROM pg_class
                WHERE relkind IN ('v', 'c') AND oid >= 16384
            ) AS found (schema_id, name, text)
            JOIN pg_namespace ON pg_namespace.oid = schema_id AND nspname <> 'public'
        )
        SELECT DISTINCT object.name, used[1]
        FROM object, regexp_matches(text, '\w+\.\w+', 'g') AS used
        WHERE used[1] IN (SELECT name FROM object)",
    );
    assert!(uses.len() > 500);
    let pairs = uses.iter().map(|row| row.split_once(' ').unwrap());
    let upward: Vec<_> = pairs.filter(|(user, used)| place(used) < place(user)).collect();
    assert_eq!(upward, []);
}

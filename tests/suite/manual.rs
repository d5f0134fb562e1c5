//! Runs the manual's examples. `docs/developing.md` says what each kind of block is.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;

use regex::Regex;

use crate::harness::{BINARY, Site, Tarifa, case_folder, finish, text};

const USUAL_ADDRESS: &str = "http://127.0.0.1:8000";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let entries =
        ["docs", "docs/guides"].into_iter().flat_map(|folder| fs::read_dir(root().join(folder)).unwrap());
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .chain([root().join("README.md")])
        .collect()
}

/// Each block's language and text.
fn blocks(page: &Path) -> Vec<(String, String)> {
    let whole = fs::read_to_string(page).unwrap();
    let fenced = whole.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, text)| (language.into(), text.into())).collect()
}

fn as_shell(language: &str, block: &str) -> Option<String> {
    let fed = |command: &str| Some(format!("{command} <<'BLOCK'\n{block}BLOCK"));
    match (Regex::new(r"^(?:#|//) (\S+\.\w+)\n").unwrap().captures(block), language) {
        (Some(file), _) => fed(&format!("cat > {}", &file[1])),
        (_, "sh") => Some(format!("{{\n{block}}} > printed\nsed -i 's/ *$//' printed")),
        (_, "text") => fed("! grep --fixed-strings --line-regexp --invert-match --file printed >&2")
            .map(|check| check + "\n(($? == 0))"),
        (_, "sql") => fed("tarifa sql"),
        (_, "yaml") => fed("tarifa catalog apply -"),
        _ => None,
    }
}

/// None for a page with no example. An error holds the last of what bash said.
fn run_examples(page: &Path) -> Option<Result<(), String>> {
    let earlier = Regex::new(r"carry on from \[.*?\]\((.*?)\)").unwrap();
    let earlier =
        earlier.captures(&fs::read_to_string(page).unwrap()).map(|link| page.with_file_name(&link[1]));
    let all_blocks = earlier.iter().flat_map(|earlier| blocks(earlier)).chain(blocks(page));
    let examples: Vec<_> = all_blocks.filter_map(|(language, block)| as_shell(&language, &block)).collect();
    if examples.is_empty() {
        return None;
    }
    let (tarifa, folder) = (Tarifa::empty(), tempfile::tempdir().unwrap());
    tarifa.set_clock("2026-06-20T12:00:00Z");
    tarifa.set("TARIFA_GATEWAY", "test");
    let examples = examples.join("\n");
    let site = examples.contains(USUAL_ADDRESS).then(|| Site::start(tarifa.command("serve")));
    let examples = examples.replace(USUAL_ADDRESS, site.as_ref().map_or("", |site| &site.address));
    let name = page.file_stem().unwrap().to_str().unwrap();
    let script = format!("{}\nprepare {name}\n{examples}", include_str!("../manual/prepare.sh"));
    fs::write(folder.path().join("examples.sh"), script).unwrap();

    let mut bash = Command::new("bash");
    let settings = tarifa.command("");
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    bash.args(["-eux", "-o", "pipefail", "examples.sh"])
        .current_dir(&folder)
        .env_clear()
        .envs(settings.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .envs([("PATH", Path::new(&path)), ("HOME", folder.path()), ("CASE", &case_folder("formulas"))]);
    let output = finish(&mut bash, b"");
    let printed = fs::read_to_string(folder.path().join("printed")).unwrap_or_default();
    let said = text(&output.stderr);
    let last_words = &said[said.rfind("\n+ tarifa").unwrap_or(0)..];
    Some(if output.status.success() { Ok(()) } else { Err(format!("{name}: {last_words}{printed}")) })
}

#[test]
fn every_example_runs() {
    // One page after another, this would still be running when the other tests have ended.
    let pages = pages();
    let run_each = |share: &[PathBuf]| Vec::from_iter(share.iter().filter_map(|page| run_examples(page)));
    let outcomes: Vec<_> = thread::scope(|threads| {
        let shares = pages.chunks(pages.len().div_ceil(3));
        let running: Vec<_> = shares.map(|share| threads.spawn(move || run_each(share))).collect();
        running.into_iter().flat_map(|share| share.join().unwrap()).collect()
    });
    assert!(outcomes.len() > 20);
    let failures: Vec<_> = outcomes.into_iter().filter_map(Result::err).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let (link, readme) = (Regex::new(r"\]\(([^):#]*)#?([^):]*)\)").unwrap(), include_str!("../../README.md"));
    for page in pages() {
        assert!(
            page.ends_with("README.md")
                || readme.contains(page.strip_prefix(root()).unwrap().to_str().unwrap())
        );
        for (whole, [file, anchor]) in
            link.captures_iter(&fs::read_to_string(&page).unwrap()).map(|found| found.extract())
        {
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let headings = fs::read_to_string(&target)
                    .unwrap()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace([',', '\'', '.'], "");
                headings.contains(&format!("#-{anchor}\n"))
            };
            assert!(target.exists() && (anchor.is_empty() || has_heading()), "{}: {whole}", page.display());
        }
    }
}

#[test]
fn the_diagrams_show_real_joins_and_foreign_keys() {
    let (tarifa, line) = (Tarifa::empty(), Regex::new(r#"(\w+) \S+--\S+ (\w+) : "?([\w =]+)"#).unwrap());
    let mut diagrams =
        blocks(&root().join("docs/schema.md")).into_iter().filter(|(language, _)| language == "mermaid");
    for (_, [one, many, label]) in
        line.captures_iter(&diagrams.next().unwrap().1).map(|found| found.extract())
    {
        let (left, right) = label.split_once(" = ").unwrap_or((label, label));
        tarifa.rows(&format!(
            "SELECT 1 FROM reports.{one} JOIN reports.{many} ON {one}.{left} = {many}.{right}"
        ));
    }
    let keys = tarifa
        .rows("SELECT confrelid::regclass AS one, conrelid::regclass FROM pg_constraint WHERE contype = 'f'");
    for (_, [one, many, _]) in line.captures_iter(&diagrams.next().unwrap().1).map(|found| found.extract()) {
        assert!(keys.contains(&format!("{one} {many}")), "{one} {many}");
    }
}

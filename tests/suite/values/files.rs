//! Files as people save them.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::harness::{ANA, PASSWORD, Tarifa, assert_refused, serve_with_password, succeeded};

const CLEAN: &str = "\
id,service,at,direction,bytes,file_name
a,disk,2026-03-04 09:30,write,1500000,Inês – 1.txt
b,disk,2026-03-25,read,20,\"two
lines\"
";

const STORED: [&str; 2] = [
    "a 2026-03-04T09:30:00+00:00 write 1500000 Inês – 1.txt",
    "b 2026-03-25T00:00:00+00:00 read 20 two\nlines",
];

fn with_storage() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-01-01", "1");
    tarifa
}

fn workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "Transfers for March").unwrap();
    sheet.write_row(2, 1, ["ID", "Service", "At", "Direction", "Bytes", "File name"]).unwrap();
    for (row, id, at, direction, bytes, name) in [
        (3, "a", "2026-03-04 09:30", "write", 1_500_000, "Inês – 1.txt"),
        (5, "b", "2026-03-25", "read", 20, "two\nlines"),
    ] {
        let (at, format) =
            (ExcelDateTime::parse_from_str(at).unwrap(), Format::new().set_num_format("m/d/yy h:mm"));
        sheet
            .write_row(row, 1, [id, "disk"])
            .unwrap()
            .write_datetime_with_format(row, 3, at, &format)
            .unwrap();
        sheet.write(row, 4, direction).unwrap().write(row, 5, bytes).unwrap().write(row, 6, name).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn every_ordinary_form_of_a_file_gives_the_same_rows() {
    let utf_16 =
        |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let dated =
        |first: &str, second: &str| CLEAN.replace("2026-03-04 09:30", first).replace("2026-03-25", second);
    let forms: Vec<(&str, Vec<u8>)> = vec![
        ("clean", CLEAN.into()),
        ("semicolons", CLEAN.replace(',', ";").replace("1500000", "1.500.000,0").into()),
        ("tabs", CLEAN.replace(',', "\t").into()),
        ("BOM and CRLF", format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(CLEAN).0.into()),
        ("UTF-16", utf_16(u16::to_le_bytes, &format!("\u{feff}{CLEAN}"))),
        ("UTF-16 with no mark", utf_16(u16::to_be_bytes, CLEAN)),
        ("titles", format!("sep=,\nThe \"id, service report\n\n{CLEAN}").into()),
        ("empty rows", CLEAN.replace("\nb,", "\n\n,,,,,\n  \nb,").into()),
        (
            "case and spaces",
            CLEAN
                .replace("id,service", " ID , Service ")
                .replace("file_name", "File Name")
                .replace("disk", " Disk ")
                .into(),
        ),
        (
            "an extra column",
            CLEAN.replace("id,", "note,id,").replace("\na,", "\nx,a,").replace("\nb,", "\n,b,").into(),
        ),
        ("day first", dated("04/03/2026 09:30", "25/03/2026").into()),
        ("month first", dated("3/4/26 9:30 AM", "3/25/26").into()),
        ("month names", dated("4 Mar 2026 09:30:00", "\"March 25, 2026\"").into()),
        ("a workbook", workbook()),
    ];
    let tarifa = with_storage();
    for (form, bytes) in forms {
        tarifa.database.execute("SET session_replication_role = replica; TRUNCATE transfers");
        succeeded(tarifa.attempt("import transfers -", bytes));
        assert_eq!(
            tarifa.rows("SELECT id, at, direction, bytes, file_name FROM reports.transfers"),
            STORED,
            "{form}"
        );
    }
}

#[test]
fn what_the_file_cannot_settle_needs_its_flag() {
    let tarifa = Tarifa::new();
    let table = "ref;client;kind;city;started_at;disk_type;tariff;capacity_gb\n\
        d;ana@example.com;storage;Porto;01/02/2026;ssd;free;1,234";
    tarifa.refuses(
        "import services - --decimal comma",
        table,
        "line 2, column started_at, value \"01/02/2026\": day and month are ambiguous",
    );
    tarifa.refuses(
        "import services - --dates day-first",
        table,
        "could be 1234 or 1.234; settle it with --decimal",
    );
    succeeded(tarifa.attempt("import services - --dates day-first --decimal comma", table));
    assert_eq!(
        tarifa.rows("SELECT started_at::date, capacity_gb FROM reports.services"),
        ["2026-02-01 1.234"]
    );
}

#[test]
fn another_encoding_must_be_named() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1251, "Пример"),
        (encoding_rs::WINDOWS_1250, "Łukasz Wałęsa"),
        (encoding_rs::WINDOWS_1250, "Antonín Dvořák"),
    ] {
        let (tarifa, text) = (Tarifa::empty(), format!("email,name,country\nbo@example.com,{name},BG"));
        let table = encoding.encode(&text).0;
        assert_refused(tarifa.attempt("import clients -", &table), encoding.name());
        succeeded(tarifa.attempt(&format!("import clients - --encoding {}", encoding.name()), &table));
        assert_eq!(tarifa.rows("SELECT name FROM clients"), [name]);
    }
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    let tarifa = with_storage();
    let rows = |rows: &str| format!("id,service,at,direction,bytes,file_name\n{rows}").into_bytes();
    for (bytes, cause) in [
        (Vec::new(), "the file is empty"),
        (b"a,disk,2026-03-04,read,1".to_vec(), "no header was found"),
        (b"id,service,at,direction\n".to_vec(), "has no column bytes"),
        (b"id,service,at,direction,bytes,Bytes\n".to_vec(), "twice"),
        (b"id,service,at,direction,bytes,file_nmae\n".to_vec(), "misspelt"),
        (
            rows("a,disk,2026-03-04,read,1,\"open\nb,disk,2026-03-04,read,1,x"),
            "line 2: a quote is never closed",
        ),
        (
            rows("a,disk,2026-03-04,read,1,\"open\nb,disk,2026-03-04,read,1,\"x\""),
            "line 2: a quote is never closed",
        ),
        (rows("\n\na,disk,2026-03-04,read,1,500,x"), "line 4, column 7"),
        (
            rows("\n\na,disk,2026-03-04,read,1,\"\nb,disk,2026-03-04,read,1,3.5\""),
            "line 4: a quote is never closed",
        ),
        (rows("a,disk,2026-03-04,read,1"), "was the file cut off?"),
        (rows("a, \"disk, big\",2026-03-04,read,1\n"), "has a space before it"),
        (rows("a,disk,2026-03-04,read,400.000,x"), "--decimal"),
        (rows("a,disk,2026-03-04,read,4E+11,x"), "may have lost digits"),
        (rows(&format!("a,disk,2026-03-04,read,1,{}", "x".repeat(1001))), "limit of 1000 characters"),
        (rows(&"x".repeat(2 << 20)), "line 2: a row is over the limit of 1 MiB"),
        ([rows("é,disk,2026-03-04,read,1,\n"), b"\xe9".to_vec()].concat(), "line 3 is not valid UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), "not text"),
        (workbook()[..500].to_vec(), "not a readable .xlsx"),
    ] {
        assert_refused(tarifa.attempt("import transfers -", bytes), cause);
    }
    assert_eq!(tarifa.rows("SELECT count(*) FROM transfers"), ["0"]);
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(5 << 30).unwrap();
    Tarifa::empty().refuses(
        &format!("import clients '{}'", file.path().display()),
        "",
        "over the limit of 4096 MiB",
    );
}

#[test]
fn a_column_that_would_change_the_bill_is_not_ignored_for_its_spelling() {
    let tarifa = Tarifa::empty();
    for name in ["Closed", "closed_at (UTC)", "closd_at"] {
        tarifa.refuses("import sessions -", &format!("service,opened_at,{name}\n"), "misspelt \"closed_at\"");
    }
    assert!(tarifa.import("sessions", "service,opened_at,closed_by\n").starts_with("0 sessions"));
}

/// The sample workbook, with other shared strings and another first sheet.
/// Its one sheet is listed that many times.
fn workbook_of(strings: &str, rows: &str, listings: usize) -> Vec<u8> {
    let sheets: String = (0..listings).map(|id| format!(r#"<sheet name="s{id}" r:id="rId1"/>"#)).collect();
    let relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let parts = [
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{relationships}"><sheets>{sheets}</sheets></workbook>"#),
        ),
        ("xl/sharedStrings.xml", format!("<sst>{strings}</sst>")),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ];
    let mut sample = zip::ZipArchive::new(Cursor::new(workbook())).unwrap();
    let mut book = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..sample.len() {
        let part = sample.by_index(index).unwrap();
        match parts.iter().find(|(name, _)| name.as_bytes() == part.name_raw()) {
            Some((name, xml)) => {
                book.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
                book.write_all(xml.as_bytes()).unwrap();
            }
            None => book.raw_copy_file(part).unwrap(),
        }
    }
    book.finish().unwrap().into_inner()
}

#[test]
fn an_uploaded_workbook_that_would_fill_the_memory_is_refused() {
    let tarifa = Tarifa::new();
    let path = format!("/account/invoices/{}/compare", tarifa.invoice("10"));
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let long_string = format!("<si><t>{}</t></si>", "a".repeat(900_000));
    let row = |cells: usize| format!("<row>{}</row>", r#"<c t="s"><v>0</v></c>"#.repeat(cells));
    for (book, cause) in [
        (workbook_of(&"<si><t>a</t></si>".repeat(300_000), "", 1), "limit of 4 MiB of shared text"),
        (workbook_of(&long_string, &row(10_000), 1), "the row is over the limit of 1 MiB"),
        (workbook_of(&long_string, &row(1).repeat(90), 1), "limit of 32 MiB of text"),
        (workbook_of("", &"<row/>".repeat(100_000), 2000), "too many sheets"),
    ] {
        let page = ana.upload(&path, &[("kind", "sessions")], book);
        assert!(page.status == 422 && page.body.contains(cause), "{cause}: {}", page.body);
    }
}

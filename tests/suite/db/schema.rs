//! Properties of the schema as a whole.

use crate::harness::Tarifa;

/// Each keeps a name unique across clients, and would be copied to every node of a sharded database.
const INSTALLATION_WIDE: &str = "'service_refs', 'invoice_numbers'";
/// These are no keys. They only count a code's uses, find the latest close, and put the staff's lists in order.
const FOR_SORTING: &str = "
    'redemptions_by_promotion', 'billing_progress_by_date', 'invoices_by_day', 'invoices_by_total', 'payments_by_day'";

#[test]
fn every_per_client_key_starts_with_client_id() {
    let tarifa = Tarifa::empty();
    let per_client = format!(
        "SELECT attrelid AS table_id, attnum AS client_column
        FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE attname = 'client_id' AND relkind = 'r' AND relname NOT IN ({INSTALLATION_WIDE})"
    );
    let keys = tarifa.rows(&format!(
        "WITH per_client AS ({per_client})
        SELECT indkey[0] = client_column, indexrelid::regclass::text
        FROM per_client JOIN pg_index ON indrelid = table_id
        WHERE indexrelid::regclass::text NOT IN ({FOR_SORTING})
        UNION ALL
        SELECT conkey[1] = client_column, conname
        FROM per_client JOIN pg_constraint ON conrelid = table_id
        WHERE confrelid IN (SELECT table_id FROM per_client)"
    ));
    assert!(keys.len() > 25);
    assert_eq!(keys.iter().filter(|key| !key.starts_with("true")).collect::<Vec<_>>(), [] as [&str; 0]);
}

#[test]
fn no_column_is_a_float() {
    let floats = Tarifa::empty().rows(
        "SELECT table_name, column_name FROM information_schema.columns
        WHERE table_schema NOT IN ('pg_catalog', 'information_schema') AND data_type IN ('real', 'double precision')",
    );
    assert_eq!(floats, [] as [&str; 0]);
}

#[test]
fn distributing_needs_citus() {
    Tarifa::empty().refuses("distribute", "", "does not have the extension citus");
}

#[test]
fn every_column_of_a_report_or_a_formula_has_a_description() {
    let columns = Tarifa::empty().rows(
        "SELECT col_description(attrelid, attnum) IS NOT NULL, relname, attname
        FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE relnamespace::regnamespace::text IN ('reports', 'formulas') AND attnum > 0",
    );
    assert!(columns.len() > 500);
    assert_eq!(Vec::from_iter(columns.iter().filter(|column| !column.starts_with("true"))), [] as [&str; 0]);
}

/// Without its twin, a function would read a client's whole history from a worker, or fail to write.
#[test]
fn each_function_of_store_that_names_a_table_of_usage_has_a_twin_for_citus() {
    let names = Tarifa::empty().rows(
        r"SELECT proname FROM pg_proc
        WHERE pronamespace = 'store'::regnamespace
            AND prosrc ~ '(FROM|INTO|UPDATE) (events|sessions|imported_sessions|transfers|levels)\M'",
    );
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sql/citus")).unwrap();
    let twins = String::from_iter(files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()));
    assert!(names.len() > 15);
    let lacks_twin = |name: &&String| !twins.contains(&format!("CREATE OR REPLACE FUNCTION store.{name}("));
    assert_eq!(Vec::from_iter(names.iter().filter(lacks_twin)), [] as [&str; 0]);
}

//! Results survive other programs and unusual file systems.

use std::fs;

use crate::sandbox::*;

const LOGS: [&str; 2] = ["history.csv", "probes.csv"];

/// Stops a run in `folder`, saves its logs again through `edit`, and resumes it. Checks that the
/// edited files are kept whole, and returns the new ones.
fn resume_after(sandbox: &Sandbox, folder: &str, edit: impl Fn(&str) -> Vec<u8>) -> [String; 2] {
    let run = format!("run scene.ron --out {folder} --threads 1");
    sandbox.rarefy(&format!("{run} --max-steps 7")).expect(0, "");
    let edited = LOGS.map(|name| {
        let bytes = edit(&sandbox.read(&format!("{folder}/{name}")));
        fs::write(sandbox.path(folder).join(name), &bytes).unwrap();
        bytes
    });
    let said = sandbox.rarefy(&format!("{run} --resume --max-steps 10")).expect(0, "").err;
    for (number, (name, bytes)) in (1..).zip(LOGS.iter().zip(edited)) {
        let kept = sandbox.path(folder).join("earlier").join(number.to_string()).join(name);
        assert!(fs::read(&kept).unwrap() == bytes, "{kept:?}");
        assert!(
            said.contains(kept.strip_prefix(sandbox.path("")).unwrap().to_str().unwrap()),
            "{said}"
        );
    }
    // What it wrote in their place is its own, gaps and all.
    let again = sandbox.rarefy(&format!("{run} --resume --max-steps 12")).expect(0, "").err;
    assert!(!again.contains("note"), "{again}");
    assert!(sandbox.read(&format!("{folder}/report.html")).contains("after 12 steps"));
    LOGS.map(|name| sandbox.read(&format!("{folder}/{name}")))
}

fn undisturbed(sandbox: &Sandbox) -> [String; 2] {
    sandbox.rarefy("run scene.ron --out whole --max-steps 12").expect(0, "");
    LOGS.map(|name| sandbox.read(&format!("whole/{name}")))
}

/// The table with `edit` applied to each line's number and fields.
fn by_rows(table: &str, edit: impl Fn(usize, &mut Vec<String>)) -> String {
    let rows = table.lines().enumerate().map(|(number, row)| {
        let mut fields = row.split(',').map(String::from).collect();
        edit(number, &mut fields);
        fields.join(",") + "\n"
    });
    rows.collect()
}

#[test]
fn logs_saved_by_other_programs_are_kept_and_continued() {
    let sandbox = Sandbox::new();
    let whole = undisturbed(&sandbox);
    type Edit = fn(&str) -> String;
    let edits: [(_, Edit); 9] = [
        ("semicolons", |table| table.replace(',', ";").replace('.', ",")),
        ("tabs", |table| table.replace(',', "\t")),
        ("bom", |table| format!("\u{feff}{table}")),
        ("crlf", |table| table.replace('\n', "\r\n")),
        ("reordered", |table| by_rows(table, |_, fields| fields.reverse())),
        ("added", |table| by_rows(table, |_, fields| fields.insert(2, "mine".into()))),
        ("remark", |table| format!("{table}looks fine so far")),
        ("sorted", |table| {
            let lines = table
                .lines()
                .take(1)
                .chain(table.lines().rev().filter(|row| !row.starts_with("step")));
            lines.map(|line| format!("{line}\n")).collect()
        }),
        ("quoted_commas", |table| {
            by_rows(table, |_, fields| {
                let decimals = fields.iter_mut().filter(|field| field.contains('.'));
                decimals.for_each(|field| *field = format!("\"{}\"", field.replace('.', ",")));
            })
        }),
    ];
    for (folder, edit) in edits {
        assert_eq!(resume_after(&sandbox, folder, |table| edit(table).into()), whole, "{folder}");
    }
}

#[test]
fn a_column_that_a_log_lacks_is_empty_until_the_resume() {
    let sandbox = Sandbox::new();
    let expected = undisturbed(&sandbox).map(|table| {
        by_rows(&table, |_, fields| {
            if fields[0].parse().is_ok_and(|step: u64| step < 7) {
                fields[5].clear();
            }
        })
    });
    let without = |table: &str| by_rows(table, |_, fields| drop(fields.remove(5))).into();
    assert_eq!(resume_after(&sandbox, "removed", without), expected);
}

#[test]
fn a_log_that_is_no_table_is_kept_and_begun_again() {
    let sandbox = Sandbox::new();
    let expected = undisturbed(&sandbox).map(|table| {
        let is_earlier =
            |row: &&str| row.split(',').next().unwrap().parse().is_ok_and(|step: u64| step < 7);
        table.split_inclusive('\n').filter(|row| !is_earlier(row)).collect::<String>()
    });
    assert_eq!(resume_after(&sandbox, "zipped", |_| b"PK\x03\x04\xff\n\0\xfe".into()), expected);
}

#[test]
fn a_time_series_grows_in_place() {
    let sandbox = Sandbox::new();
    let arguments = "run scene.ron --out . --set output.every=0.01 --set time.end=0.5";
    let mut run = sandbox.command(RAREFY, arguments).spawn().unwrap();
    sandbox.wait_for(&mut run, "fields.pvd");
    // A link would be left behind by a file that is replaced.
    for name in ["fields", "surfaces"] {
        fs::hard_link(sandbox.path(&format!("{name}.pvd")), sandbox.path(name)).unwrap();
    }
    Outcome::from(run.wait_with_output().unwrap()).expect(0, "");
    let grown = ["fields", "surfaces"].map(|name| sandbox.read(name));
    assert!(grown.iter().all(|series| series.matches("<DataSet").count() == 51));
    // A resumed run writes them whole.
    sandbox.rarefy(&format!("{arguments} --resume")).expect(0, "");
    assert_eq!(grown, ["fields.pvd", "surfaces.pvd"].map(|name| sandbox.read(name)));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_file_system_without_fsync_will_do_but_a_failing_disk_will_not() {
    let sandbox = Sandbox::new();
    let source = "#include <errno.h>
        int fsync(int file) { errno = CAUSE; return -1; }
        int fdatasync(int file) { return fsync(file); }";
    fs::write(sandbox.path("sync.c"), source).unwrap();
    sandbox.rarefy("run scene.ron --max-steps 3 --out whole").expect(0, "");
    for cause in ["EINVAL", "ENOTSUP", "ENOSYS", "EIO"] {
        let compile = format!("-shared -fPIC -DCAUSE={cause} sync.c -o {cause}.so");
        Outcome::from(sandbox.command("cc", &compile).output().unwrap()).expect(0, "");
        let mut run =
            sandbox.command(RAREFY, &format!("run scene.ron --max-steps 3 --out {cause}"));
        let output = run.env("LD_PRELOAD", sandbox.path(&format!("{cause}.so"))).output().unwrap();
        if cause == "EIO" {
            Outcome::from(output).expect(1, "cannot write");
        } else {
            Outcome::from(output).expect(0, "");
            sandbox.assert_same_results("whole", cause);
        }
    }
}

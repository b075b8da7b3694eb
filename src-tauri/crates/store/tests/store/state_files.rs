use std::fs;
use std::path::PathBuf;

use roomkey_protocol::internal::Code;
use roomkey_store::internal::StateFiles;

use crate::scratch::Scratch;

/// A home with one file written, and that file's path.
fn written() -> (Scratch, StateFiles, PathBuf) {
    let scratch = Scratch::new();
    let files = StateFiles::new(&scratch.home);
    files.write("one", "counts", &[1, 2], true).unwrap();
    let path = scratch.home.state_folder().join("profile-one/counts.json");
    (scratch, files, path)
}

#[test]
fn a_value_is_stored_with_its_version_and_read_back() {
    let (_scratch, files, path) = written();
    assert_eq!(
        fs::read_to_string(path).unwrap(),
        r#"{"version":1,"value":[1,2]}"#
    );
    assert_eq!(files.read("one", "counts"), Ok(Some([1, 2])));
    assert_eq!(files.read::<u8>("one", "other"), Ok(None));
}

#[cfg(unix)]
#[test]
fn files_and_folders_are_closed_to_other_users() {
    use std::os::unix::fs::PermissionsExt;
    let (_scratch, _, path) = written();
    let modes = path
        .ancestors()
        .take(3)
        .map(|path| path.metadata().unwrap().permissions().mode() & 0o777);
    assert_eq!(modes.collect::<Vec<_>>(), [0o600, 0o700, 0o700]);
}

#[test]
fn a_newer_file_is_neither_read_nor_overwritten() {
    let (_scratch, files, path) = written();
    for newer in [
        r#"{"version":12,"value":[3]}"#,
        r#"{ "other": 1, "version": 2 }"#,
    ] {
        fs::write(&path, newer).unwrap();
        let failure = files.read::<Vec<u8>>("one", "counts").unwrap_err();
        assert!(failure.cause.contains("newer Roomkey"), "{failure}");
        assert_eq!(files.write("one", "counts", &[4], false), Err(failure));
        assert_eq!(fs::read_to_string(&path).unwrap(), newer);
    }
}

#[test]
fn a_damaged_file_is_reported_and_then_replaced() {
    let (_scratch, files, path) = written();
    for damaged in ["", r#"{"version":1,"val"#, "\0\0\0"] {
        fs::write(&path, damaged).unwrap();
        let failure = files.read::<Vec<u8>>("one", "counts").unwrap_err();
        assert!(failure.cause.ends_with("is damaged."), "{failure}");
        files.write("one", "counts", &[4], false).unwrap();
        assert_eq!(files.read("one", "counts"), Ok(Some([4])));
    }
}

#[test]
fn removing_a_profile_leaves_the_others() {
    let (scratch, files, _) = written();
    files.write("one-more", "counts", &7, false).unwrap();
    fs::create_dir(scratch.home.log_folder()).unwrap();
    assert_eq!(files.ids(), ["one", "one-more"]);
    files.remove("one").unwrap();
    files.remove("one").unwrap();
    assert_eq!(files.ids(), ["one-more"]);
    assert_eq!(files.read::<u8>("one", "counts"), Ok(None));
    assert_eq!(files.read("one-more", "counts"), Ok(Some(7)));
}

#[test]
fn an_id_cannot_lead_out_of_the_state_folder() {
    let (_scratch, files, path) = written();
    for id in ["", "one/..", "one/../..", r"one\.."] {
        assert_eq!(files.remove(id).unwrap_err().code, Code::Storage);
        assert_eq!(
            files.write(id, "counts", &1, false).unwrap_err().code,
            Code::Storage
        );
    }
    assert!(path.exists());
}

#[test]
fn a_reader_never_sees_half_of_a_write() {
    let (_scratch, files, _) = written();
    std::thread::scope(|scope| {
        for writer in 0..3_u8 {
            let files = &files;
            scope.spawn(move || {
                for _ in 0..30 {
                    files
                        .write("one", "bulk", &vec![writer; 2000], false)
                        .unwrap();
                    let seen: Vec<u8> = files.read("one", "bulk").unwrap().unwrap();
                    assert_eq!(seen, [seen[0]; 2000]);
                }
            });
        }
    });
}

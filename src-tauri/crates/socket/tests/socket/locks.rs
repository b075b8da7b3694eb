use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use roomkey_protocol::internal::{Code, Home};
use roomkey_socket::internal::{Ownership, StartTurn};
use tempfile::tempdir;

#[test]
fn a_home_has_one_owner_at_a_time() {
    let (folder, other) = (tempdir().unwrap(), tempdir().unwrap());
    let home = Home::at(folder.path());
    let first = Ownership::try_take(&home).unwrap();
    assert!(first.is_some());
    assert!(Ownership::try_take(&home).unwrap().is_none());
    assert!(
        Ownership::try_take(&Home::at(other.path()))
            .unwrap()
            .is_some()
    );
    drop(first);
    assert!(Ownership::try_take(&home).unwrap().is_some());
}

#[test]
fn turns_to_start_never_overlap() {
    let folder = tempdir().unwrap();
    let home = Home::at(folder.path());
    let taken = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| {
                let _turn = StartTurn::wait_for(&home).unwrap();
                assert!(!taken.swap(true, Ordering::SeqCst));
                std::thread::sleep(Duration::from_millis(5));
                taken.store(false, Ordering::SeqCst);
            });
        }
    });
}

#[test]
fn a_home_that_is_a_file_is_named_in_the_failure() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let failure = Ownership::try_take(&Home::at(file.path())).err().unwrap();
    assert_eq!(failure.code, Code::Storage);
    assert!(failure.cause.contains(file.path().to_str().unwrap()));
}

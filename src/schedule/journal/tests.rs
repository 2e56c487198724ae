use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::header::{self, Found, HEADER};
use super::reader::Segment;
use super::record::Head;
use super::{Journal, Notify, Subject};
use crate::endgame::Fate;
use crate::error::Error;
use crate::numeric::C64;
use crate::schedule::pieces::Finished;

const SAMPLE: &[u8] = include_bytes!("../../../tests/samples/checkpoint-format-1/ugen-journal-000001");

/// The heads and bodies of the first two requests, and the number of notices.
fn read(journal: &[u8]) -> (Vec<(Head, Vec<u8>)>, usize) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, journal).unwrap();
    let notices = Arc::new(AtomicUsize::new(0));
    let counter = notices.clone();
    let notify: Notify = Box::new(move |_| _ = counter.fetch_add(1, Relaxed));
    let (mut segment, mut records) = (Segment::new(file.path().into()), Vec::new());
    for request in 0..2 {
        let keep = |label, body: &[u8]| {
            records.push((Head::new(label, body), body.to_vec()));
            Ok(())
        };
        segment.read(request, &notify, |label| label.request == request, keep).unwrap();
    }
    (records, notices.load(Relaxed))
}

#[test]
fn the_records_of_format_1_are_read() {
    let (records, notices) = read(SAMPLE);
    assert_eq!((records.len(), notices), (2, 0));
    let labels = [0, 1].map(|index| records[index].0.label);
    assert_eq!(labels.map(|label| (label.request, label.piece())), [(0, Some(0..2)), (1, Some(0..4))]);
    assert_eq!(labels[0].fingerprint, 0x92c3_35db_40d4_ec10_c726_ab17_3b95_4c79);

    let last = Finished::decode(&records[1].1, 4, 3).unwrap();
    assert_eq!((last.host_steps, last.device_steps), (142, 0));
    let (finite, diverged): (Vec<_>, Vec<_>) = last.ends.iter().partition(|end| end.fate == Fate::Regular);
    assert!(diverged.iter().all(|end| end.fate == Fate::AtInfinity && end.trail.is_some()));
    let homogenisers = &diverged[0].trail.as_ref().unwrap().homogenisers;
    assert!(homogenisers.len() > 2 && homogenisers.is_sorted_by(|a, b| a.norm() > b.norm()));
    // The roots (2, 1/2) and (-2, -1/2), in scaled coordinates, are opposite.
    let affine = |point: &[C64]| [point[1] / point[0], point[2] / point[0]];
    let [first, second] = finite[..] else { panic!("the sample has two roots") };
    for (a, b) in affine(&first.point).into_iter().zip(affine(&second.point)) {
        assert!((a + b).norm() < 1e-12 && a.re.abs() > 0.1 && a.im.abs() < 1e-12);
    }
}

#[test]
fn damage_at_any_byte_is_noticed_and_yields_no_wrong_record() {
    let sound = read(SAMPLE).0;
    let is_sound = |(head, body): &(Head, Vec<u8>)| {
        sound.iter().any(|record| record.0.encode() == head.encode() && record.1 == *body)
    };
    for place in 0..SAMPLE.len() {
        let mut flipped = SAMPLE.to_vec();
        flipped[place] ^= 1 << (place % 8);
        let (records, notices) = read(&flipped);
        assert!(notices == 1 && records.len() < 2 && records.iter().all(is_sound), "byte {place}");
        let (records, notices) = read(&SAMPLE[..place]);
        assert!(notices <= 1 && records.len() < 2 && records.iter().all(is_sound), "length {place}");
    }
}

fn subject(system: &str) -> Subject {
    Subject { settings: [("command".into(), "solve".into())].into(), system: system.into() }
}

#[test]
fn a_header_fits_however_its_system_is_spelt_and_whatever_settings_are_added() {
    let folder = tempfile::tempdir().unwrap();
    drop(Journal::open(folder.path(), &subject("x**2 = 2*y; y - 1"), Box::new(|notice| panic!("{notice}"))));
    let mut later = subject("x**2  =  2y;\ny - 1;");
    later.settings.insert("--new".into(), "off".into());
    assert!(matches!(header::check(folder.path(), &later), Ok(Found::Matching)));
    assert!(matches!(header::check(folder.path(), &subject("x**2 = 3*y; y - 1")), Err(Error::Invalid(_))));
}

#[test]
fn a_newer_format_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(HEADER), header::wrap(2, "anything")).unwrap();
    let opened = Journal::open(folder.path(), &subject("x"), Box::new(|notice| panic!("{notice}")));
    assert!(matches!(opened, Err(Error::Invalid(message)) if message.contains("a newer ugen (format 2)")));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

//! `feed_reader`.

use std::io::{self, ErrorKind, Read};

use flowfuse::kernel;

/// Gives one answer for each call.
struct Script(std::vec::IntoIter<Result<&'static [u8], ErrorKind>>);

impl Read for Script {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.next().unwrap_or(Ok(b""))?.read(buffer)
    }
}

#[test]
fn an_interruption_is_retried_and_another_error_keeps_what_was_read() {
    let answers =
        vec![Ok(&b"ab"[..]), Err(ErrorKind::Interrupted), Ok(b"c"), Err(ErrorKind::WouldBlock), Ok(b"d")];
    let (mut reader, mut all) = (Script(answers.into_iter()), kernel!(|bytes: Series<u8>| bytes.collect()));
    assert_eq!(all.feed_reader(&mut reader).unwrap_err().kind(), ErrorKind::WouldBlock);
    all.feed_reader(&mut reader).unwrap();
    assert_eq!(all.finish(), b"abcd");
}

#[test]
fn an_endless_reader_is_left_once_the_kernel_is_done() {
    let mut head = kernel!(|bytes: Series<u8>| bytes.take(200_000).map(u64::from).sum());
    head.feed_reader(io::repeat(2)).unwrap();
    assert_eq!(head.finish(), 400_000);

    let mut nothing = kernel!(|bytes: Series<u8>| bytes.take(0).count());
    nothing.feed_reader(Script(vec![Err(ErrorKind::Other)].into_iter())).unwrap();
}

#[test]
fn an_error_of_the_flow_is_invalid_data() {
    let mut lookup = kernel!(|bytes: Series<u8>| bytes.gather(&[1, 2]).sum());
    let error = lookup.feed_reader(&[0, 5][..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    assert_eq!(error.downcast::<flowfuse::Error>().ok(), lookup.try_finish().err());
}

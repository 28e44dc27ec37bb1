//! Reading that Ctrl-C and a time limit can cut short.
//!
//! A read from a terminal or a pipe may block for ever, so it is made on another thread while the
//! script's thread waits and watches for a request to stop. Nothing is read until it is asked for.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use encoding_rs::{Decoder, Encoding, UTF_8};
use sinter_runtime::{Result, Stopper};

const CHUNK: usize = 1 << 16;

type Open = Box<dyn FnOnce() -> io::Result<Box<dyn Read>> + Send>;

pub(crate) struct Reader(State);

enum State {
    /// An ordinary file, which does not block.
    Direct(File),
    Unopened(Option<Open>),
    Threaded {
        requests: Sender<()>,
        chunks: Receiver<io::Result<Vec<u8>>>,
        is_waiting: bool,
    },
}

fn read_chunk(source: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; CHUNK];
    loop {
        match source.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            length => {
                chunk.truncate(length?);
                return Ok(chunk);
            }
        }
    }
}

impl Reader {
    pub(super) fn of_stdin() -> Self {
        Self(State::Unopened(Some(Box::new(|| Ok(Box::new(io::stdin()))))))
    }

    pub(crate) fn empty() -> Self {
        Self(State::Unopened(None))
    }

    pub(crate) fn of_file(path: &Path) -> io::Result<Self> {
        if path.metadata()?.is_file() {
            return Ok(Self(State::Direct(File::open(path)?)));
        }
        let path = path.to_owned();
        Ok(Self(State::Unopened(Some(Box::new(|| Ok(Box::new(File::open(path)?)))))))
    }

    /// The next bytes, or none at the end. The outer error is a request to stop.
    pub(crate) fn read(&mut self, stopper: &Stopper) -> Result<io::Result<Vec<u8>>> {
        loop {
            match &mut self.0 {
                State::Direct(file) => return Ok(read_chunk(file)),
                State::Unopened(open) => match open.take().map(start_thread) {
                    Some(Ok(threaded)) => self.0 = threaded,
                    Some(Err(error)) => return Ok(Err(error)),
                    None => return Ok(Ok(Vec::new())),
                },
                State::Threaded { requests, chunks, is_waiting } => {
                    // A read that was cut short is still under way, and its bytes come first.
                    if !std::mem::replace(is_waiting, true) {
                        _ = requests.send(());
                    }
                    match chunks.recv_timeout(Duration::from_millis(10)) {
                        Err(RecvTimeoutError::Timeout) => stopper.take().map_or(Ok(()), Err)?,
                        chunk => {
                            *is_waiting = false;
                            return Ok(chunk.unwrap_or(Ok(Vec::new())));
                        }
                    }
                }
            }
        }
    }
}

fn start_thread(open: Open) -> io::Result<State> {
    let ((requests, wanted), (found, chunks)) = (channel(), channel());
    super::threads::start("input", move || match open() {
        Ok(mut source) => _ = wanted.iter().try_for_each(|()| found.send(read_chunk(&mut source))),
        Err(error) => _ = found.send(Err(error)),
    })?;
    Ok(State::Threaded { requests, chunks, is_waiting: false })
}

/// Cuts what a [`Reader`] gives at its line feeds. UTF-16 with a byte-order mark becomes UTF-8 first.
pub(super) struct Lines {
    reader: Reader,
    chunk: Vec<u8>,
    taken: usize,
    has_begun: bool,
    utf_16: Option<Decoder>,
}

impl Lines {
    pub(super) fn new(reader: Reader) -> Self {
        Self { reader, chunk: Vec::new(), taken: 0, has_begun: false, utf_16: None }
    }

    /// Whether the next piece must wait for a read.
    pub(super) fn is_drained(&self) -> bool {
        self.taken == self.chunk.len()
    }

    /// What has been read and not yet taken.
    pub(super) fn waiting(&self) -> &[u8] {
        &self.chunk[self.taken..]
    }

    fn decode(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        if !std::mem::replace(&mut self.has_begun, true) {
            let marked = Encoding::for_bom(&bytes).filter(|&(encoding, _)| encoding != UTF_8);
            self.utf_16 = marked.map(|(encoding, _)| encoding.new_decoder());
        }
        let Some(decoder) = &mut self.utf_16 else { return bytes };
        let mut text =
            String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        _ = decoder.decode_to_string(&bytes, &mut text, bytes.is_empty());
        self.utf_16.take_if(|_| bytes.is_empty());
        text.into_bytes()
    }

    pub(super) fn next_piece(&mut self, stopper: &Stopper) -> Result<io::Result<Vec<u8>>> {
        while self.is_drained() {
            let bytes = match self.reader.read(stopper)? {
                Ok(bytes) => bytes,
                Err(error) => return Ok(Err(error)),
            };
            let is_last = bytes.is_empty();
            (self.chunk, self.taken) = (self.decode(bytes), 0);
            if is_last {
                break;
            }
        }
        let piece = self.chunk[self.taken..]
            .split_inclusive(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        self.taken += piece.len();
        Ok(Ok(piece.to_vec()))
    }
}

//! Run-time errors, and the call stack that one gathers as it unwinds.

use std::collections::VecDeque;

use crate::Name;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A piece of source, as byte offsets into a space that all files of an engine share.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span as one word, to travel in a register.
    pub(crate) fn to_bits(self) -> u64 {
        u64::from(self.start) | u64::from(self.end) << 32
    }

    /// `None` for the empty span that stands for the host, or for a hidden function.
    pub(crate) fn from_bits(bits: u64) -> Option<Span> {
        (bits != 0).then_some(Span { start: bits as u32, end: (bits >> 32) as u32 })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorKind {
    /// An ordinary error. Only these can be caught.
    Script,
    Interrupted,
    /// The host's limit on time was passed.
    Timeout,
    /// The host's limit on memory was passed, or the heap is full.
    Memory,
    /// The script asked to end, with this status.
    Exit(i32),
    /// A function of the host panicked.
    Panic,
}

/// One pointer wide, so that `Result<Value>` is returned in registers.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    span: Option<Span>,
    trace: Trace,
    /// The frame that raises the error again is already in the trace, as the one that caught it.
    skips_frame: bool,
    /// The fault is the caller's, so the first frame does not supply the span.
    blames_caller: bool,
}

impl Error {
    #[cold]
    pub fn new(message: impl Into<String>) -> Error {
        Error::of_kind(ErrorKind::Script, message)
    }

    #[cold]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            help: None,
            span: None,
            trace: Trace::default(),
            skips_frame: false,
            blames_caller: false,
        }))
    }

    pub fn out_of_memory() -> Error {
        Error::new("out of memory")
    }

    pub fn stack_overflow() -> Error {
        Error::new("stack overflow")
    }

    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }

    #[must_use]
    pub fn with_message(mut self, message: impl Into<String>) -> Error {
        self.0.message = message.into();
        self
    }

    /// Blames the call of the present function, at `call` if that was made by a script.
    pub(crate) fn at_call(mut self, call: Option<Span>) -> Error {
        (self.0.span, self.0.blames_caller) = (call, true);
        self
    }

    /// A caught error, to be raised again with its place and call stack.
    #[must_use]
    pub fn again(&self) -> Error {
        let mut error = self.clone();
        error.0.skips_frame = true;
        error
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// `None` if the error never passed through a script's frame.
    pub fn span(&self) -> Option<Span> {
        self.0.span.or_else(|| Some(self.0.trace.inner.first()?.span))
    }

    pub fn trace(&self) -> &Trace {
        &self.0.trace
    }

    /// The memory that it holds: its texts and its call stack.
    pub fn owned_bytes(&self) -> usize {
        let Details { message, help, trace, .. } = &*self.0;
        let frames = trace.inner.capacity() + trace.outer.capacity();
        let texts = message.capacity() + help.as_ref().map_or(0, String::capacity);
        size_of::<Details>() + texts + frames * size_of::<TraceFrame>()
    }

    /// Notes that the error reached `function` while it stood at `span`.
    pub(crate) fn pass_through(&mut self, function: &Name, span: Span) {
        if !std::mem::take(&mut self.0.blames_caller) {
            self.0.span.get_or_insert(span);
        }
        if !std::mem::take(&mut self.0.skips_frame) {
            self.0.trace.push(TraceFrame { function: function.clone(), span });
        }
    }
}

/// A call stack, innermost frame first. A deep one keeps only its two ends.
#[derive(Clone, Default, Debug)]
pub struct Trace {
    pub inner: Vec<TraceFrame>,
    /// How many frames lay between `inner` and `outer`.
    pub omitted: usize,
    pub outer: VecDeque<TraceFrame>,
}

#[derive(Clone, Debug)]
pub struct TraceFrame {
    pub function: Name,
    pub span: Span,
}

impl Trace {
    const INNER: usize = 10;
    const OUTER: usize = 5;

    fn push(&mut self, frame: TraceFrame) {
        if self.inner.len() < Trace::INNER {
            return self.inner.push(frame);
        }
        if self.outer.len() == Trace::OUTER {
            self.outer.pop_front();
            self.omitted += 1;
        }
        self.outer.push_back(frame);
    }
}

//! Messages on the wire: a header with their length, and then JSON.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use dapts::{IEvent, OutputEvent, OutputEventCategory, StoppedEvent, event};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Outcome, Problem};
use crate::source::text::{Size, printable_json, printable_lines};

const MOST_MESSAGE_BYTES: u64 = 16 << 20;
const MOST_HEADER_BYTES: u64 = 4096;
/// The reader waits when so many are not yet handled.
const MOST_WAITING: usize = 64;

const TIME_FOR_HELIX: Duration = Duration::from_millis(25);

pub struct Request {
    pub seq: i64,
    pub command: String,
    /// Or why the message is no request.
    pub arguments: Result<Value, String>,
}

/// The way to the client.
pub struct Client {
    output: Box<dyn Write>,
    unsent: Vec<u8>,
    seq: u64,
    /// Helix 25.07 selects no thread at the first stop that it hears of. And it may take in a
    /// response after the stop that follows at once, and then believes that the program runs.
    pub is_helix: bool,
    has_stopped: bool,
}

impl Request {
    fn malformed(problem: String) -> Self {
        Self { seq: 0, command: String::new(), arguments: Err(problem) }
    }

    fn parse(body: &[u8]) -> Self {
        let mut message: Value = match serde_json::from_slice(body) {
            Ok(message) => message,
            Err(error) => return Self::malformed(format!("the message is not JSON: {error}")),
        };
        let (seq, command) =
            (message["seq"].as_i64(), message["command"].as_str().map(str::to_owned));
        let arguments = match message.get_mut("arguments").map(Value::take) {
            _ if message["type"] != "request" || seq.is_none() || command.is_none() => {
                Err("a request needs `type`, `seq` and `command`".to_owned())
            }
            arguments => {
                Ok(arguments.filter(|arguments| !arguments.is_null()).unwrap_or(json!({})))
            }
        };
        Self { seq: seq.unwrap_or(0), command: command.unwrap_or_default(), arguments }
    }

    /// Whether a long step is to be given up for it.
    pub fn is_urgent(&self) -> bool {
        ["pause", "restart", "terminate", "disconnect"].contains(&self.command.as_str())
    }

    pub fn arguments<T: DeserializeOwned>(&self) -> Outcome<T> {
        Ok(T::deserialize(self.arguments.as_ref()?)
            .map_err(|error| format!("wrong arguments for `{}`: {error}", self.command))?)
    }
}

/// Reads on a thread of its own, and counts the urgent requests that wait. The end of the input is one.
pub fn listen(
    mut input: impl BufRead + Send + 'static,
    urgent: Arc<AtomicUsize>,
) -> io::Result<Receiver<Request>> {
    let (sender, receiver) = mpsc::sync_channel(MOST_WAITING);
    thread::Builder::new().spawn(move || {
        while let Ok(Some(request)) = read(&mut input) {
            urgent.fetch_add(request.is_urgent().into(), Ordering::SeqCst);
            if sender.send(request).is_err() {
                break;
            }
        }
        urgent.fetch_add(1, Ordering::SeqCst);
    })?;
    Ok(receiver)
}

/// After a broken header, it takes up the next that it finds.
fn read(input: &mut impl BufRead) -> io::Result<Option<Request>> {
    let (mut length, mut has_lines) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(MOST_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        match String::from_utf8_lossy(&line).trim().to_ascii_lowercase() {
            line if line.is_empty() && has_lines => break,
            line if line.is_empty() => {}
            line => {
                length = line
                    .rsplit_once("content-length:")
                    .map_or(length, |(_, digits)| digits.trim().parse::<u64>().ok());
                has_lines = true;
            }
        }
    }
    let Some(length) = length else {
        return Ok(Some(Request::malformed("the header has no valid Content-Length".to_owned())));
    };
    if length > MOST_MESSAGE_BYTES {
        return Ok(Some(Request::malformed(format!(
            "a message may have at most {}",
            Size(MOST_MESSAGE_BYTES)
        ))));
    }
    let mut body = Vec::new();
    Ok((input.take(length).read_to_end(&mut body)? as u64 == length).then(|| Request::parse(&body)))
}

impl Client {
    pub fn new(output: impl Write + 'static) -> Self {
        Self {
            output: Box::new(output),
            unsent: Vec::new(),
            seq: 0,
            is_helix: false,
            has_stopped: false,
        }
    }

    fn send(&mut self, mut message: Value) {
        self.seq += 1;
        message["seq"] = self.seq.into();
        message
            .as_object_mut()
            .into_iter()
            .for_each(|fields| fields.retain(|_, value| !value.is_null()));
        let json = printable_json(&message.to_string());
        self.unsent.extend(format!("Content-Length: {}\r\n\r\n{json}", json.len()).bytes());
    }

    pub fn respond(&mut self, request: &Request, outcome: Outcome<Value>) {
        let (message, body) = match outcome {
            Ok(body) => (None, body),
            Err(Problem(text)) => {
                // A format would take what is in braces for a variable.
                let shows = request.command == "launch" || request.command == "restart";
                let error = json!({ "id": 1, "format": if text.contains('{') { "{problem}" } else { &text }, "variables": { "problem": text }, "showUser": shows });
                (Some(text), json!({ "error": error }))
            }
        };
        self.send(json!({ "type": "response", "request_seq": request.seq, "command": request.command, "success": message.is_none(), "message": message, "body": body }));
    }

    pub fn tell<E: IEvent>(&mut self, body: E::Body) {
        self.send(json!({ "type": "event", "event": E::EVENT, "body": body }));
    }

    pub fn tell_of_a_stop(&mut self, stopped: StoppedEvent) {
        if self.is_helix {
            // An error comes again at the next flush.
            let _ = self.flush();
            thread::sleep(TIME_FOR_HELIX);
            if !std::mem::replace(&mut self.has_stopped, true) {
                self.tell::<event::Stopped>(stopped.clone());
            }
        }
        self.tell::<event::Stopped>(stopped);
    }

    pub fn write(&mut self, category: OutputEventCategory, output: String) {
        self.tell::<event::Output>(OutputEvent {
            category: Some(category),
            output,
            ..OutputEvent::default()
        });
    }

    /// A line in the debug console.
    pub fn say(&mut self, line: &str) {
        self.write(OutputEventCategory::Console, printable_lines(line) + "\n");
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&std::mem::take(&mut self.unsent))?;
        self.output.flush()
    }
}

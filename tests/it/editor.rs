//! A client of `retape dap`, which checks the type of each message.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use dapts::{IEvent, IRequest, event, request};
use serde_json::{Value, json};

use crate::{BINARY, Folder, PATIENCE};

pub struct Editor {
    pub folder: Folder,
    pub adapter: Child,
    pub requests: Option<ChildStdin>,
    pub messages: Receiver<Value>,
    pub events: VecDeque<Value>,
    pub seq: u64,
    /// By category.
    pub written: Vec<(String, String)>,
}

/// A body that survives the trip through its type has no field that the protocol lacks.
fn check_type(message: &Value) {
    macro_rules! same {
        ($body:ty) => {{
            let typed: $body = serde_json::from_value(message["body"].clone())
                .unwrap_or_else(|error| panic!("{error}: {message}"));
            assert_eq!(json!(typed), message["body"]);
        }};
    }
    macro_rules! check {
        ($($request:ident)*; $($event:ident)*) => {
            match message["command"].as_str().or(message["event"].as_str()).unwrap() {
                _ if message["success"] == false => same!(dapts::ErrorResponse),
                $(request::$request::COMMAND => same!(<request::$request as IRequest>::Response),)*
                $(event::$event::EVENT => same!(<event::$event as IEvent>::Body),)*
                _ => assert!(message.get("body").is_none(), "{message}"),
            }
        };
    }
    check!(
        Initialize SetBreakpoints SetFunctionBreakpoints SetDataBreakpoints SetExceptionBreakpoints BreakpointLocations DataBreakpointInfo
        Threads StackTrace Scopes Variables SetVariable Evaluate Completions ReadMemory ExceptionInfo Source Continue;
        Stopped Continued Output Breakpoint Exited Terminated
    );
}

fn receive(pipe: &mut impl BufRead) -> Option<Value> {
    let header: String = pipe.lines().take(2).collect::<Result<_, _>>().ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.parse().unwrap()];
    Read::read_exact(pipe, &mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

impl Editor {
    pub fn with(files: &[(&str, &str)], client: Value) -> Self {
        let (folder, (sender, messages)) = (Folder::with(files), mpsc::channel());
        let mut command = Command::new(BINARY);
        command
            .arg("dap")
            .env("RETAPE_CONFIG_DIR", folder.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut adapter = command.spawn().unwrap();
        let mut pipe = BufReader::new(adapter.stdout.take().unwrap());
        std::thread::spawn(move || {
            std::iter::from_fn(|| receive(&mut pipe)).try_for_each(|message| sender.send(message))
        });
        let mut editor = Self {
            folder,
            requests: adapter.stdin.take(),
            adapter,
            messages,
            events: VecDeque::new(),
            seq: 0,
            written: Vec::new(),
        };
        assert_eq!(
            editor.ask("initialize", merged(json!({ "adapterID": "retape" }), client))["supportsStepBack"],
            true
        );
        editor.event("initialized");
        editor
    }

    /// It is yet to be told that the configuration is done.
    pub fn launch(name: &str, text: &str, more: Value) -> Self {
        let mut editor = Self::with(&[(name, text)], json!({}));
        editor
            .ask("launch", merged(json!({ "program": name, "cwd": editor.folder.path("") }), more));
        editor
    }

    pub fn at_entry(name: &str, text: &str) -> Self {
        let mut editor = Self::launch(name, text, json!({ "stopOnEntry": true }));
        assert_eq!(editor.go("configurationDone")["reason"], "entry");
        editor
    }

    pub fn write(&mut self, text: &str) {
        self.requests.as_ref().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub fn send(&mut self, command: &str, arguments: Value) {
        self.seq += 1;
        let body = json!({ "seq": self.seq, "type": "request", "command": command, "arguments": merged(json!({ "threadId": 1 }), arguments) }).to_string();
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn next(&mut self) -> Value {
        let message = self
            .messages
            .recv_timeout(PATIENCE)
            .unwrap_or_else(|_| panic!("nothing came after {:?}", self.events));
        check_type(&message);
        if message["event"] == "output" {
            let [category, text] = ["category", "output"]
                .map(|field| message["body"][field].as_str().unwrap().to_owned());
            self.written.push((category, text));
        }
        message
    }

    pub fn response(&mut self) -> Value {
        loop {
            match self.next() {
                message if message["type"] == "response" => return message,
                event => self.events.push_back(event),
            }
        }
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.send(command, arguments);
        let response = self.response();
        assert!(response["success"] == true && response["request_seq"] == self.seq, "{response}");
        response["body"].clone()
    }

    #[track_caller]
    pub fn is_refused(&mut self, command: &str, arguments: Value, words: &str) {
        self.send(command, arguments);
        let response = self.response();
        assert!(
            response["message"].as_str().is_some_and(|message| message.contains(words)),
            "{response}"
        );
    }

    pub fn event(&mut self, name: &str) -> Value {
        loop {
            let event = self.events.pop_front().unwrap_or_else(|| self.next());
            if event["event"] == name {
                return event["body"].clone();
            }
        }
    }

    pub fn go(&mut self, command: &str) -> Value {
        self.ask(command, json!({}));
        self.event("stopped")
    }

    pub fn break_at(&mut self, name: &str, breakpoints: Value) -> Value {
        self.ask(
            "setBreakpoints",
            json!({ "source": { "path": self.folder.path(name) }, "breakpoints": breakpoints }),
        )["breakpoints"]
            .clone()
    }

    pub fn value(&mut self, expression: &str) -> String {
        self.ask("evaluate", json!({ "expression": expression, "context": "repl" }))["result"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn top(&mut self) -> Value {
        self.ask("stackTrace", json!({ "levels": 1 }))["stackFrames"][0].clone()
    }

    pub fn place(&mut self) -> String {
        let top = self.top();
        format!(
            "{} {}:{}:{}",
            top["name"].as_str().unwrap(),
            top["source"]["name"].as_str().unwrap(),
            top["line"],
            top["column"]
        )
    }

    pub fn scope(&mut self, name: &str) -> Value {
        let frame = self.top()["id"].clone();
        self.ask("scopes", json!({ "frameId": frame }))["scopes"]
            .as_array()
            .unwrap()
            .iter()
            .find(|scope| scope["name"] == name)
            .unwrap()
            .clone()
    }

    pub fn children(&mut self, parent: &Value, page: Value) -> Vec<Value> {
        self.ask(
            "variables",
            merged(json!({ "variablesReference": parent["variablesReference"] }), page),
        )["variables"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub fn listing(&mut self, parent: &Value, page: Value) -> String {
        let line = |it: &Value| {
            format!("{}={}", it["name"].as_str().unwrap(), it["value"].as_str().unwrap())
        };
        Vec::from_iter(self.children(parent, page).iter().map(line)).join(" ")
    }

    pub fn set(&mut self, parent: &Value, name: &str, value: &str) -> Value {
        self.ask("setVariable", json!({ "variablesReference": parent["variablesReference"], "name": name, "value": value }))["value"].clone()
    }

    pub fn text(&self, category: &str) -> String {
        self.written
            .iter()
            .filter(|(own, _)| own == category)
            .map(|(_, text)| text.as_str())
            .collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.adapter.kill().and_then(|()| self.adapter.wait());
    }
}

fn merged(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

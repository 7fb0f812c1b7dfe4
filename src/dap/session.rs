//! One run of a program: its moves, and the events that tell of them.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use dapts::{
    ContinuedEvent, EvaluateResponse, ExceptionBreakMode, ExceptionDetails, ExceptionInfoResponse,
    ExitedEvent, OutputEventCategory, SteppingGranularity, StoppedEvent, StoppedEventReason,
    TerminatedEvent, event,
};
use serde_json::json;

use super::breakpoints::Breakpoints;
use super::console::plain;
use super::variables::Variables;
use super::wire::{Client, Request};
use super::{Launch, Launched, Outcome};
use crate::commands::{self, Line, Reply, describe};
use crate::debugger::{Debugger, Hit, Honour, Reason};
use crate::machine::{Goal, Notation, Trigger, fault_report};

pub const THREAD: u64 = 1;
/// The program runs this long between looks at the requests.
const SLICE: Duration = Duration::from_millis(10);
/// Of output, between two such looks.
const MOST_BYTES_AT_ONCE: usize = 64 << 10;

pub struct Session {
    pub debugger: Debugger,
    pub launch: Launch,
    pub variables: Variables,
    /// A step by instructions shows the generated code.
    pub shows_originals: bool,
    has_begun: bool,
    has_ended: bool,
    errand: Option<Errand>,
    /// So much of the output has been sent.
    sent: usize,
    /// Where each of the last plain steps began and ended, for `stepBack` to retrace.
    trail: Vec<(u64, u64)>,
    script: VecDeque<Line>,
}

/// The work in progress. It ends with a stop, unless it is a question that was quick.
struct Errand {
    /// What the stop is called if nothing else explains it.
    reason: StoppedEventReason,
    /// The step and the rewrites when it began.
    from: (u64, u64),
    began: Instant,
    /// A command from the console, which is answered at the end, and its answers so far.
    asked: Option<(Request, Outcome<Vec<String>>)>,
    /// Whether the client takes the program to be running.
    is_announced: bool,
    is_retraceable: bool,
    is_paused: bool,
    /// Whether a command has begun a move, and is yet to be answered.
    owes_a_report: bool,
}

#[derive(Clone, Copy)]
pub enum Step {
    In,
    Over,
    Back,
}

impl Session {
    pub fn new(
        launch: Launch,
        Launched { mut debugger, commands, warnings }: Launched,
        client: &mut Client,
    ) -> Self {
        warnings.iter().for_each(|warning| client.say(warning));
        debugger.keep_log();
        let (variables, trail, script) =
            (Variables::default(), Vec::new(), commands.into_iter().map(Line::from).collect());
        Self {
            debugger,
            launch,
            variables,
            shows_originals: true,
            has_begun: false,
            has_ended: false,
            errand: None,
            sent: 0,
            trail,
            script,
        }
    }

    /// Once the client has set its breakpoints.
    pub fn begin(&mut self) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.undertake(StoppedEventReason::Entry, true);
        }
    }

    pub fn has_work(&self) -> bool {
        self.errand.is_some() || self.has_backlog()
    }

    pub fn is_just_starting(&self) -> bool {
        self.errand
            .as_ref()
            .is_some_and(|errand| errand.is_paused || errand.began.elapsed() < 2 * SLICE)
    }

    /// What a Forth word takes is known only from the tree of calls.
    pub fn name_the_frames(&mut self) {
        if self.debugger.view().notation() == Notation::Stack && self.debugger.view().depth() > 0 {
            self.debugger.refresh_calls();
        }
    }

    pub fn check_stopped(&self) -> Outcome {
        match self.errand {
            _ if self.has_ended => Err("the session has ended".into()),
            Some(_) => Err("the program is running; pause it first".into()),
            None if self.debugger.is_moving() => Err("the program has not been started".into()),
            None => Ok(()),
        }
    }

    fn undertake(&mut self, reason: StoppedEventReason, is_announced: bool) -> &mut Errand {
        self.has_begun = true;
        let from = (self.debugger.step(), self.debugger.rewrites());
        self.errand.insert(Errand {
            reason,
            from,
            began: Instant::now(),
            asked: None,
            is_announced,
            is_retraceable: false,
            is_paused: false,
            owes_a_report: false,
        })
    }

    pub fn start_move(
        &mut self,
        reason: StoppedEventReason,
        start: impl FnOnce(&mut Debugger),
    ) -> Outcome {
        self.check_stopped()?;
        self.undertake(reason, true);
        (self.shows_originals, self.trail) = (true, Vec::new());
        self.debugger.select_frame(usize::MAX);
        start(&mut self.debugger);
        Ok(())
    }

    /// From the end or from a fault, there is nowhere to go.
    pub fn is_over(&self) -> bool {
        matches!(self.debugger.reason(), Reason::Finished | Reason::Fault(_))
    }

    pub fn end(&mut self, client: &mut Client) {
        if !std::mem::replace(&mut self.has_ended, true) {
            client.tell::<event::Exited>(ExitedEvent {
                exit_code: self.debugger.reason().is_trouble().into(),
            });
            client.tell::<event::Terminated>(TerminatedEvent::default());
        }
    }

    pub fn abandon(&mut self, client: &mut Client) {
        if let Some((request, _)) = self.errand.take().and_then(|errand| errand.asked) {
            client.respond(&request, Err("cancelled".into()));
        }
        self.sent = usize::MAX;
    }

    pub fn step(&mut self, step: Step, granularity: Option<SteppingGranularity>) -> Outcome {
        self.check_stopped()?;
        let is_plain =
            granularity.is_none_or(|granularity| granularity == SteppingGranularity::Statement);
        let by_lines = granularity == Some(SteppingGranularity::Line)
            || is_plain && self.debugger.has_source_map();
        let (mut trail, present) = (std::mem::take(&mut self.trail), self.debugger.step());
        let earlier =
            trail.pop_if(|(_, end)| matches!(step, Step::Back) && is_plain && *end == present);
        self.start_move(StoppedEventReason::Step, |debugger| match (step, by_lines, earlier) {
            (.., Some((start, _))) => debugger.go_to(start),
            (Step::In, true, _) => debugger.go_to_next_line(false),
            (Step::Over, true, _) => debugger.go_to_next_line(true),
            (Step::Back, true, _) => debugger.go_to_last_line(false),
            (Step::In, ..) => debugger.go(Goal::Step(present + 1), Honour::Points),
            (Step::Over, ..) => debugger.step_over(),
            (Step::Back, ..) => debugger.go_to(present.saturating_sub(1)),
        })?;
        (self.trail, self.shows_originals) =
            (trail, granularity != Some(SteppingGranularity::Instruction));
        self.errand
            .iter_mut()
            .for_each(|errand| errand.is_retraceable = !matches!(step, Step::Back));
        Ok(())
    }

    pub fn pause(&mut self) {
        if let Some(errand) = self.errand.as_mut().filter(|errand| !errand.is_paused) {
            errand.is_paused = true;
            self.script.clear();
            self.debugger.interrupt();
        }
    }

    /// It is answered when the command has ended.
    pub fn run_command(&mut self, line: &str, request: Request) {
        self.undertake(StoppedEventReason::Goto, false).asked = Some((request, Ok(Vec::new())));
        self.script.push_back(line.to_owned().into());
    }

    pub fn work(&mut self, client: &mut Client, breakpoints: &Breakpoints) {
        let is_paused = self.errand.as_ref().is_some_and(|errand| errand.is_paused);
        if self.has_backlog() && !is_paused {
            return self.send_output(client);
        }
        let Some(mut errand) = self.errand.take() else { return };
        if !self.debugger.is_moving()
            && let Some(line) = self.script.pop_front()
        {
            self.execute(&line, &mut errand, client);
        }
        self.debugger.advance(SLICE);
        self.debugger
            .take_log()
            .iter()
            .for_each(|it| client.say(&describe::logged_value(&it.expression, &it.value)));
        self.send_output(client);
        if self.debugger.is_moving() {
            errand.announce(client);
        } else if std::mem::take(&mut errand.owes_a_report) {
            errand.answer(
                commands::report(&self.debugger)
                    .map(|answer| plain(answer.text))
                    .map_err(Into::into),
                client,
            );
        } else if errand.reason == StoppedEventReason::Entry
            && self.script.is_empty()
            && self.runs_on(&errand)
        {
            errand.reason = StoppedEventReason::Step;
            if self.launch.no_debug {
                self.debugger.go(Goal::End, Honour::Nothing)
            } else {
                self.debugger.go_from_here()
            }
        } else if self.script.is_empty() && (is_paused || !self.has_backlog()) {
            return self.finish(errand, client, breakpoints);
        }
        self.errand = Some(errand);
    }

    /// Not if a recording or a command has moved it.
    fn runs_on(&self, errand: &Errand) -> bool {
        !self.launch.stop_on_entry && !errand.is_paused && self.debugger.furthest() == 0
    }

    fn execute(&mut self, line: &Line, errand: &mut Errand, client: &mut Client) {
        match commands::execute(&mut self.debugger, &line.text) {
            Ok(Reply::Answer(answer)) => errand.answer(Ok(plain(answer.text)), client),
            Ok(Reply::Moved) => errand.owes_a_report = true,
            Ok(Reply::Script(lines)) => {
                lines.into_iter().rev().for_each(|line| self.script.push_front(line))
            }
            Ok(Reply::Theme(_)) => {
                errand.answer(Err("there is no screen to colour".into()), client)
            }
            Ok(Reply::Quit) => self.end(client),
            Err(refusal) => errand.answer(Err(refusal.into()), client),
        }
        self.sent = self.sent.min(self.debugger.console().furthest_output());
    }

    /// A character that is not whole waits for its other bytes, while there may be any.
    fn unsent(&self) -> &[u8] {
        let is_searching = self.debugger.search_progress().is_some();
        let unsent = self
            .debugger
            .right_output()
            .get(self.sent..)
            .filter(|_| !is_searching && self.has_begun)
            .unwrap_or_default();
        let piece = &unsent[..unsent.len().min(MOST_BYTES_AT_ONCE)];
        let last = piece[piece.len().saturating_sub(3)..]
            .utf8_chunks()
            .last()
            .map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let may_go_on = self.debugger.view().site().is_some() || piece.len() < unsent.len();
        &piece[..piece.len() - if is_cut && may_go_on { last.len() } else { 0 }]
    }

    fn has_backlog(&self) -> bool {
        !self.unsent().is_empty()
    }

    fn send_output(&mut self, client: &mut Client) {
        if self.has_backlog() {
            client.write(
                OutputEventCategory::Stdout,
                String::from_utf8_lossy(self.unsent()).into_owned(),
            );
            self.sent += self.unsent().len();
        }
    }

    /// What follows a `set` is another run, and is sent anew.
    pub fn note_edit(&mut self) {
        self.sent = self.sent.min(self.debugger.console().furthest_output());
        self.trail.clear();
    }

    fn finish(&mut self, mut errand: Errand, client: &mut Client, breakpoints: &Breakpoints) {
        let (present, rewrites) = (self.debugger.step(), self.debugger.rewrites());
        let was_asked = errand.asked.is_some();
        if let Some((request, answers)) = errand.asked.take() {
            let response = |answers: Vec<String>| {
                json!(EvaluateResponse {
                    result: answers.join("\n"),
                    ..EvaluateResponse::default()
                })
            };
            client.respond(&request, answers.map(response));
        }
        if rewrites != errand.from.1 {
            self.note_edit();
        }
        self.trail.extend(
            (errand.is_retraceable && present > errand.from.0).then_some((errand.from.0, present)),
        );
        if self.has_ended || !errand.is_announced && (present, rewrites) == errand.from {
            return;
        }
        errand.announce(client);
        if let Reason::Fault(fault) = self.debugger.reason() {
            client.write(
                OutputEventCategory::Stderr,
                fault_report(self.debugger.view(), fault) + "\n",
            );
        }
        if self.launch.no_debug && self.is_over() {
            return self.end(client);
        }
        self.variables.forget();
        let stopped = self.stopped(&errand, breakpoints);
        match self.debugger.reason() {
            Reason::Input => client.say("the program reads: type `:input TEXT\\n` or `:eof` in the debug console, and continue"),
            Reason::Finished => client.say("the program has finished: step back, or continue to end the session"),
            Reason::Fault(_) => {}
            _ if was_asked => {}
            reason if reason.is_trouble() || stopped.reason == StoppedEventReason::DataBreakpoint => client.say(&describe::stop(&self.debugger)),
            _ => describe::returned(&self.debugger).into_iter().for_each(|call| client.say(&call)),
        }
        client.tell_of_a_stop(stopped);
    }

    fn stopped(&mut self, errand: &Errand, breakpoints: &Breakpoints) -> StoppedEvent {
        use StoppedEventReason::*;
        let text = describe::stop(&self.debugger);
        let (id, reason) = match *self.debugger.reason() {
            Reason::Fault(_) => (None, Exception),
            _ if errand.reason == Entry && self.launch.stop_on_entry => (None, Entry),
            Reason::Hit(Hit { id, trigger, .. }) => {
                breakpoints.note_hit(id, &mut self.debugger).unwrap_or(match trigger {
                    Trigger::Read(_) | Trigger::Write(_) => (None, DataBreakpoint),
                    _ => (None, Breakpoint),
                })
            }
            Reason::Interrupted | Reason::Input | Reason::Finished => (None, Pause),
            _ if errand.is_paused => (None, Pause),
            _ if self.debugger.step() == 0 && errand.reason == Breakpoint => (None, Entry),
            _ => (None, errand.reason.clone()),
        };
        let description = match self.debugger.reason() {
            Reason::Input => Some("waiting for input: use `:input TEXT` or `:eof`".to_owned()),
            Reason::Finished => Some("finished".to_owned()),
            _ => None,
        };
        let is_told =
            matches!(reason, Exception | DataBreakpoint) || self.debugger.reason().is_trouble();
        let (thread_id, all_threads_stopped) = (Some(THREAD), Some(true));
        StoppedEvent {
            reason,
            description,
            text: is_told.then_some(text),
            hit_breakpoint_ids: id.map(|id| vec![id]),
            thread_id,
            all_threads_stopped,
            preserve_focus_hint: None,
        }
    }

    pub fn exception(&self) -> Outcome<ExceptionInfoResponse> {
        let (id, description, report) = match self.debugger.reason() {
            Reason::Fault(fault) => {
                ("fault", fault.to_string(), Some(fault_report(self.debugger.view(), fault)))
            }
            Reason::Hit(Hit { trigger: Trigger::Catch(what), .. }) => {
                (describe::happening(*what), describe::stop(&self.debugger), None)
            }
            _ => return Err("the program has not stopped at a fault".into()),
        };
        Ok(ExceptionInfoResponse {
            exception_id: id.to_owned(),
            break_mode: if report.is_some() {
                ExceptionBreakMode::Unhandled
            } else {
                ExceptionBreakMode::Always
            },
            details: Some(ExceptionDetails {
                message: Some(description.clone()),
                stack_trace: report,
                type_name: None,
                full_type_name: None,
                evaluate_name: None,
                inner_exception: None,
            }),
            description: Some(description),
        })
    }
}

impl Errand {
    fn announce(&mut self, client: &mut Client) {
        if !std::mem::replace(&mut self.is_announced, true) {
            client.tell::<event::Continued>(ContinuedEvent {
                thread_id: THREAD,
                all_threads_continued: Some(true),
            });
        }
    }

    /// A response has room for one problem. All else is said in the console.
    fn answer(&mut self, answer: Outcome<String>, client: &mut Client) {
        match (self.asked.as_mut().map(|asked| &mut asked.1), answer) {
            (Some(Ok(answers)), Ok(text)) => answers.push(text),
            (Some(outcome @ Ok(_)), Err(problem)) => std::mem::replace(outcome, Err(problem))
                .into_iter()
                .flatten()
                .for_each(|text| client.say(&text)),
            (_, Ok(text)) => client.say(&text),
            (_, Err(problem)) => client.say(&format!("error: {}", problem.0)),
        }
    }
}

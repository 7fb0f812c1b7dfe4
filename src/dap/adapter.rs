//! Takes each request to what answers it.

use dapts::{
    BreakpointEvent, BreakpointEventReason, BreakpointLocationsResponse, Capabilities,
    CompletionsResponse, ContinueResponse, DataBreakpointAccessType, DataBreakpointInfoArguments,
    DataBreakpointInfoResponse, EvaluateArguments, ExceptionBreakpointsFilter,
    InitializeRequestArguments, NextArguments, RestartFrameArguments, ScopesArguments,
    ScopesResponse, SetBreakpointsResponse, SetVariableResponse, SourceArguments, SourceResponse,
    StoppedEventReason, Thread, ThreadsResponse, Variable, VariablesResponse, event,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::breakpoints::{self, Breakpoints, Group, Wish};
use super::frames::{self, frame_of};
use super::places::Places;
use super::session::{Session, Step, THREAD};
use super::wire::{Client, Request};
use super::{Launch, Launcher, Outcome, console, memory};
use crate::commands::describe::HAPPENINGS;
use crate::debugger::{Debugger, Honour};
use crate::machine::Goal;

pub struct Adapter {
    pub client: Client,
    pub is_done: bool,
    launcher: Launcher,
    places: Places,
    breakpoints: Breakpoints,
    session: Option<Session>,
    is_configured: bool,
    /// What is to follow the response.
    sequel: Option<Sequel>,
}

enum Sequel {
    Initialized,
    Launched,
    Ended,
}

#[derive(Deserialize)]
struct Restart {
    arguments: Option<Launch>,
}

impl Adapter {
    pub fn new(client: Client, launcher: Launcher) -> Self {
        let (places, breakpoints) = Default::default();
        Self {
            client,
            is_done: false,
            launcher,
            places,
            breakpoints,
            session: None,
            is_configured: false,
            sequel: None,
        }
    }

    pub fn has_work(&self) -> bool {
        self.session.as_ref().is_some_and(Session::has_work)
    }

    pub fn work(&mut self) {
        self.session
            .iter_mut()
            .for_each(|session| session.work(&mut self.client, &self.breakpoints));
    }

    pub fn handle(&mut self, request: Request) {
        match self.command_in(&request) {
            Ok(Some(line)) => self
                .session
                .iter_mut()
                .zip([request])
                .for_each(|(session, request)| session.run_command(&line, request)),
            outcome => self.respond(&request, outcome.map(drop)),
        }
    }

    /// A client may send its next request without waiting for the stop, and most moves are over at once.
    pub fn is_just_starting(&self) -> bool {
        self.session.as_ref().is_some_and(Session::is_just_starting)
    }

    /// Selects the frame that it is about.
    fn command_in(&mut self, request: &Request) -> Outcome<Option<String>> {
        let arguments = (request.command == "evaluate")
            .then(|| request.arguments::<EvaluateArguments>())
            .transpose()?;
        let Some((line, frame)) =
            arguments.as_ref().and_then(|it| Some((console::command(it)?, it.frame_id)))
        else {
            return Ok(None);
        };
        let debugger = &mut self.stopped()?.debugger;
        debugger.select_frame(frame_of(frame, debugger)?);
        Ok(Some(line.to_owned()))
    }

    fn respond(&mut self, request: &Request, so_far: Outcome) {
        let outcome = so_far.and_then(|()| self.answer(request));
        self.client.respond(request, outcome);
        match (self.sequel.take(), &mut self.session) {
            (Some(Sequel::Initialized), _) => self.client.tell::<event::Initialized>(None),
            (Some(Sequel::Launched), Some(session)) => {
                for breakpoint in
                    self.breakpoints.place_all(&mut session.debugger, &mut self.places)
                {
                    self.client.tell::<event::Breakpoint>(BreakpointEvent {
                        reason: BreakpointEventReason::Changed,
                        breakpoint,
                    });
                }
            }
            (Some(Sequel::Ended), Some(session)) => session.end(&mut self.client),
            _ => {}
        }
        self.session.iter_mut().filter(|_| self.is_configured).for_each(Session::begin);
    }

    fn session(&mut self) -> Outcome<&mut Session> {
        Ok(self.session.as_mut().ok_or("no program has been launched")?)
    }

    fn stopped(&mut self) -> Outcome<&mut Session> {
        self.session().and_then(|session| session.check_stopped().map(|()| session))
    }

    fn answer(&mut self, request: &Request) -> Outcome<Value> {
        request.arguments.as_ref()?;
        match request.command.as_str() {
            "initialize" => {
                let client: InitializeRequestArguments = request.arguments()?;
                self.client.is_helix = client.client_id.as_deref() == Some("hx");
                (self.places, self.sequel) = (Places::new(&client), Some(Sequel::Initialized));
                return Ok(json!(capabilities()));
            }
            "launch" => self.launch(request.arguments()?)?,
            "restart" => {
                let earlier = self.session()?.launch.clone();
                self.launch(
                    request
                        .arguments::<Restart>()
                        .ok()
                        .and_then(|restart| restart.arguments)
                        .unwrap_or(earlier),
                )?;
            }
            "configurationDone" => self.is_configured = true,
            "terminate" | "disconnect" => {
                self.session.iter_mut().for_each(|session| session.abandon(&mut self.client));
                self.is_done = request.command == "disconnect";
                self.sequel = (!self.is_done).then_some(Sequel::Ended);
            }
            "setBreakpoints" => {
                return Ok(self.set_breakpoints(Wish::in_source(request.arguments()?)));
            }
            "setFunctionBreakpoints" => {
                return Ok(self.set_breakpoints(Wish::on_functions(request.arguments()?)));
            }
            "setDataBreakpoints" => {
                return Ok(self.set_breakpoints(Wish::on_data(request.arguments()?)));
            }
            "setExceptionBreakpoints" => {
                return Ok(self.set_breakpoints(Wish::on_exceptions(request.arguments()?)));
            }
            "threads" => {
                return Ok(json!(ThreadsResponse {
                    threads: vec![Thread { id: THREAD, name: "program".to_owned() }]
                }));
            }
            "source" => return self.source(&request.arguments()?),
            "continue" => {
                match self.stopped()?.is_over() {
                    true => self.sequel = Some(Sequel::Ended),
                    false => self.start(StoppedEventReason::Step, |debugger| {
                        debugger.go(Goal::End, Honour::Points)
                    })?,
                }
                return Ok(json!(ContinueResponse { all_threads_continued: Some(true) }));
            }
            "reverseContinue" => self.start(StoppedEventReason::Breakpoint, |debugger| {
                debugger.go_back(Goal::End, Honour::Points)
            })?,
            "stepIn" => self.step(Step::In, request)?,
            "next" => self.step(Step::Over, request)?,
            "stepBack" => self.step(Step::Back, request)?,
            "stepOut" => self.start(StoppedEventReason::Step, Debugger::finish_frame)?,
            "restartFrame" => {
                let frame = frame_of(
                    Some(request.arguments::<RestartFrameArguments>()?.frame_id),
                    &self.stopped()?.debugger,
                )?;
                self.start(StoppedEventReason::Step, |debugger| debugger.go_to_start_of(frame))?;
            }
            "pause" => self.session()?.pause(),
            _ => return self.inspect(request),
        }
        Ok(Value::Null)
    }

    /// For the requests about the present moment.
    fn inspect(&mut self, request: &Request) -> Outcome<Value> {
        let (places, command) = (&mut self.places, request.command.as_str());
        let session = self.session.as_mut().ok_or("no program has been launched");
        if command == "breakpointLocations" {
            let arguments = request.arguments()?;
            let breakpoints = session
                .map(|session| breakpoints::locations(&arguments, &session.debugger, places));
            return Ok(json!(BreakpointLocationsResponse {
                breakpoints: breakpoints.unwrap_or_default()
            }));
        }
        let stopped = || -> Outcome<&mut Session> {
            let session = session?;
            session.check_stopped().map(|()| session)
        };
        Ok(match command {
            "stackTrace" => {
                let session = stopped()?;
                session.name_the_frames();
                json!(frames::trace(
                    &request.arguments()?,
                    &session.debugger,
                    places,
                    session.shows_originals
                ))
            }
            "scopes" => {
                let Session { debugger, variables, .. } = stopped()?;
                let frame =
                    frame_of(Some(request.arguments::<ScopesArguments>()?.frame_id), debugger)?;
                json!(ScopesResponse { scopes: variables.scopes(frame, debugger) })
            }
            "variables" => {
                let Session { debugger, variables, .. } = stopped()?;
                json!(VariablesResponse {
                    variables: variables.list(&request.arguments()?, debugger)?
                })
            }
            "setVariable" => {
                let session = stopped()?;
                let Variable { value, ty, variables_reference, indexed_variables, .. } =
                    session.variables.set(&request.arguments()?, &mut session.debugger)?;
                session.note_edit();
                json!(SetVariableResponse {
                    value,
                    ty,
                    variables_reference: Some(variables_reference),
                    indexed_variables,
                    ..SetVariableResponse::default()
                })
            }
            "evaluate" => {
                let Session { debugger, variables, .. } = stopped()?;
                json!(console::evaluate(&request.arguments()?, debugger, variables)?)
            }
            "completions" => json!(CompletionsResponse {
                targets: console::complete(&request.arguments()?, &stopped()?.debugger, places)
            }),
            "dataBreakpointInfo" => json!(data_breakpoint(&request.arguments()?, stopped()?)),
            "readMemory" => json!(memory::read(&request.arguments()?, stopped()?.debugger.view())?),
            "exceptionInfo" => json!(stopped()?.exception()?),
            _ => return Err(format!("there is no request `{command}`").into()),
        })
    }

    /// If it fails, the program that there is stays.
    fn launch(&mut self, launch: Launch) -> Outcome {
        let launched = (self.launcher)(&launch)?;
        self.session.iter_mut().for_each(|session| session.abandon(&mut self.client));
        (self.session, self.sequel) =
            (Some(Session::new(launch, launched, &mut self.client)), Some(Sequel::Launched));
        Ok(())
    }

    fn start(&mut self, reason: StoppedEventReason, start: impl FnOnce(&mut Debugger)) -> Outcome {
        self.session()?.start_move(reason, start)
    }

    /// The three requests have the same fields.
    fn step(&mut self, step: Step, request: &Request) -> Outcome {
        self.session()?.step(step, request.arguments::<NextArguments>()?.granularity)
    }

    fn set_breakpoints(&mut self, wishes: (Group, Vec<Wish>)) -> Value {
        let debugger = self.session.as_mut().map(|session| &mut session.debugger);
        json!(SetBreakpointsResponse {
            breakpoints: self.breakpoints.replace(wishes, debugger, &mut self.places)
        })
    }

    fn source(&self, arguments: &SourceArguments) -> Outcome<Value> {
        let found = || {
            Some(
                self.places
                    .find(arguments.source.as_ref()?, self.session.as_ref()?.debugger.view())?
                    .1,
            )
        };
        let file = self
            .places
            .served(arguments.source_reference)
            .or_else(found)
            .ok_or("there is no such source")?;
        Ok(json!(SourceResponse { content: file.text().to_owned(), mime_type: None }))
    }
}

/// What cannot be watched is an answer, and no error.
fn data_breakpoint(
    arguments: &DataBreakpointInfoArguments,
    Session { debugger, variables, .. }: &mut Session,
) -> DataBreakpointInfoResponse {
    use DataBreakpointAccessType::{Read, ReadWrite, Write};
    let mut locate = || -> Outcome<_> {
        let (frame, target) = match arguments.variables_reference.filter(|&reference| reference > 0)
        {
            Some(reference) => variables.target(reference, &arguments.name, debugger)?,
            None => (frame_of(arguments.frame_id, debugger)?, arguments.name.clone()),
        };
        if target == "ptr" && debugger.keywords().contains(&"ptr") {
            return Err("the pointer is not a cell; use `:break if ptr == N`".into());
        }
        debugger.select_frame(frame);
        Ok((debugger.locate_all(&target)?, target))
    };
    match locate() {
        Ok((cells, description)) => DataBreakpointInfoResponse {
            data_id: Some(breakpoints::data_id(cells)),
            description,
            access_types: Some(vec![Read, Write, ReadWrite]),
            can_persist: Some(false),
        },
        Err(problem) => DataBreakpointInfoResponse {
            description: problem.0,
            ..DataBreakpointInfoResponse::default()
        },
    }
}

fn capabilities() -> Capabilities {
    let filter = |&(name, _): &(&str, _)| ExceptionBreakpointsFilter {
        filter: name.to_owned(),
        label: format!("Before each {name}"),
        default: Some(false),
        supports_condition: Some(true),
        description: None,
        condition_description: None,
    };
    let yes = Some(true);
    Capabilities {
        exception_breakpoint_filters: Some(HAPPENINGS.iter().map(filter).collect()),
        completion_trigger_characters: Some(vec![":".to_owned()]),
        supports_breakpoint_locations_request: yes,
        supports_clipboard_context: yes,
        supports_completions_request: yes,
        supports_conditional_breakpoints: yes,
        supports_configuration_done_request: yes,
        supports_data_breakpoints: yes,
        supports_delayed_stack_trace_loading: yes,
        supports_evaluate_for_hovers: yes,
        supports_exception_filter_options: yes,
        supports_exception_info_request: yes,
        supports_function_breakpoints: yes,
        supports_hit_conditional_breakpoints: yes,
        supports_log_points: yes,
        supports_read_memory_request: yes,
        supports_restart_frame: yes,
        supports_restart_request: yes,
        supports_set_variable: yes,
        supports_step_back: yes,
        supports_stepping_granularity: yes,
        supports_terminate_request: yes,
        supports_value_formatting_options: yes,
        ..Capabilities::default()
    }
}

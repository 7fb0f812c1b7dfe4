//! The client's breakpoints. They may be set before there is a program, and they outlast a restart.

use dapts::{
    Breakpoint, BreakpointLocation, BreakpointLocationsArguments, DataBreakpointAccessType,
    SetBreakpointsArguments, SetDataBreakpointsArguments, SetExceptionBreakpointsArguments,
    SetFunctionBreakpointsArguments, Source, StoppedEventReason,
};

use super::places::{Places, Text};
use super::{Outcome, Problem};
use crate::commands::describe::HAPPENINGS;
use crate::debugger::{Debugger, Line, Location, Point};
use crate::machine::{Cells, Site, Trigger};
use crate::source::Position;
use crate::source::text::parse_count;

/// A line of generated code may have a million.
const MOST_LOCATIONS: usize = 1000;

#[derive(Default)]
pub struct Breakpoints {
    all: Vec<Entry>,
    last_id: u64,
}

/// Each request replaces one of these.
#[derive(Clone, PartialEq)]
pub enum Group {
    Source(Box<Source>),
    Functions,
    Data,
    Exceptions,
}

#[derive(Clone, PartialEq)]
pub struct Wish {
    target: Target,
    condition: Option<String>,
    hit_condition: Option<String>,
    message: Option<String>,
}

#[derive(Clone, PartialEq)]
enum Target {
    Line(u32, Option<u32>),
    Function(String),
    Data(String, Option<DataBreakpointAccessType>),
    Exception(String),
}

struct Entry {
    group: Group,
    wish: Wish,
    /// The debugger's.
    points: Vec<u32>,
    state: Breakpoint,
}

/// Which hits stop.
#[derive(Clone, Copy)]
enum Hits {
    From(u64),
    Only(u64),
    Every(u64),
}

impl Wish {
    fn new(target: Target, condition: Option<String>, hit_condition: Option<String>) -> Self {
        let given = |text: Option<String>| {
            text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty())
        };
        Self {
            target,
            condition: given(condition),
            hit_condition: given(hit_condition),
            message: None,
        }
    }

    pub fn in_source(arguments: SetBreakpointsArguments) -> (Group, Vec<Self>) {
        let wish = |it: dapts::SourceBreakpoint| Self {
            message: it.log_message.filter(|message| !message.is_empty()),
            ..Self::new(Target::Line(it.line, it.column), it.condition, it.hit_condition)
        };
        let on_line = |line: u64| {
            Self::new(Target::Line(line.try_into().unwrap_or(u32::MAX), None), None, None)
        };
        let wishes = match arguments.breakpoints {
            Some(breakpoints) => breakpoints.into_iter().map(wish).collect(),
            None => arguments.lines.into_iter().flatten().map(on_line).collect(),
        };
        // The same file comes with other names and references.
        let Source { path, source_reference, .. } = arguments.source;
        let source = Source {
            source_reference: source_reference.filter(|_| path.is_none()),
            path,
            ..Source::default()
        };
        (Group::Source(Box::new(source)), wishes)
    }

    pub fn on_functions(arguments: SetFunctionBreakpointsArguments) -> (Group, Vec<Self>) {
        let wishes = arguments
            .breakpoints
            .into_iter()
            .map(|it| Self::new(Target::Function(it.name), it.condition, it.hit_condition));
        (Group::Functions, wishes.collect())
    }

    pub fn on_data(arguments: SetDataBreakpointsArguments) -> (Group, Vec<Self>) {
        let wishes = arguments.breakpoints.into_iter().map(|it| {
            Self::new(Target::Data(it.data_id, it.access_type), it.condition, it.hit_condition)
        });
        (Group::Data, wishes.collect())
    }

    pub fn on_exceptions(arguments: SetExceptionBreakpointsArguments) -> (Group, Vec<Self>) {
        let plain = arguments.filters.into_iter().map(|filter| (filter, None));
        let all = plain.chain(
            arguments.filter_options.into_iter().flatten().map(|it| (it.filter_id, it.condition)),
        );
        (
            Group::Exceptions,
            all.map(|(filter, condition)| Self::new(Target::Exception(filter), condition, None))
                .collect(),
        )
    }

    fn hits(&self) -> Outcome<Hits> {
        let text = self.hit_condition.as_deref().unwrap_or("1");
        let (sign, digits) =
            text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()));
        match (sign.trim(), parse_count(digits)) {
            ("" | ">=", Ok(hit)) => Ok(Hits::From(hit.max(1))),
            (">", Ok(hit)) => Ok(Hits::From(hit.saturating_add(1))),
            ("=" | "==", Ok(hit @ 1..)) => Ok(Hits::Only(hit)),
            ("%", Ok(hits @ 1..)) => Ok(Hits::Every(hits)),
            _ => Err(format!("the hit condition `{text}` is not N, >= N, > N, == N or % N").into()),
        }
    }
}

impl Breakpoints {
    /// One that is as it was keeps its ID and its count of hits.
    pub fn replace(
        &mut self,
        (group, wishes): (Group, Vec<Wish>),
        mut debugger: Option<&mut Debugger>,
        places: &mut Places,
    ) -> Vec<Breakpoint> {
        let (mut old, first): (Vec<_>, _) =
            (self.all.extract_if(.., |entry| entry.group == group).collect(), self.all.len());
        for wish in wishes {
            let kept = old
                .iter()
                .position(|entry| entry.wish == wish && entry.state.verified)
                .map(|at| old.swap_remove(at));
            self.all.push(kept.unwrap_or_else(|| {
                self.last_id += 1;
                let state = Breakpoint {
                    id: Some(self.last_id),
                    message: Some("there is no program yet".to_owned()),
                    ..Breakpoint::default()
                };
                let mut entry = Entry { group: group.clone(), wish, points: Vec::new(), state };
                debugger.iter_mut().for_each(|debugger| entry.place(debugger, places));
                entry
            }));
        }
        debugger.into_iter().for_each(|debugger| {
            old.iter().flat_map(|entry| &entry.points).for_each(|&id| debugger.delete_point(id))
        });
        self.all[first..].iter().map(|entry| entry.state.clone()).collect()
    }

    /// For a new debugger. Returns those that the client must see differently.
    pub fn place_all(&mut self, debugger: &mut Debugger, places: &mut Places) -> Vec<Breakpoint> {
        let changed = |entry: &mut Entry| {
            let old = entry.state.clone();
            entry.place(debugger, places);
            (entry.state != old).then(|| entry.state.clone())
        };
        self.all.iter_mut().filter_map(changed).collect()
    }

    /// For a point that has stopped the program: the client's ID for it, and its kind.
    pub fn note_hit(
        &self,
        point: u32,
        debugger: &mut Debugger,
    ) -> Option<(Option<u64>, StoppedEventReason)> {
        let entry = self.all.iter().find(|entry| entry.points.contains(&point))?;
        if let Ok(Hits::Every(hits)) = entry.wish.hits() {
            debugger.ignore_hits(point, hits - 1);
        }
        let reason = match entry.group {
            Group::Source(_) => StoppedEventReason::Breakpoint,
            Group::Functions => StoppedEventReason::FunctionBreakpoint,
            Group::Data => StoppedEventReason::DataBreakpoint,
            Group::Exceptions => StoppedEventReason::Exception,
        };
        Some((entry.state.id, reason))
    }
}

impl Entry {
    fn place(&mut self, debugger: &mut Debugger, places: &mut Places) {
        (self.state, self.points) =
            (Breakpoint { id: self.state.id, ..Breakpoint::default() }, Vec::new());
        match self.add_points(debugger, places) {
            Ok(()) => self.state.verified = true,
            Err(Problem(problem)) => {
                self.state = Breakpoint {
                    id: self.state.id,
                    message: Some(problem),
                    ..Breakpoint::default()
                }
            }
        }
    }

    fn add_points(&mut self, debugger: &mut Debugger, places: &mut Places) -> Outcome {
        let (hits, condition) = (self.wish.hits()?, &self.wish.condition);
        let mut at = |location: Location, places: &mut Places, wants_original| {
            let spot = places.spot(
                debugger.view().span_of(location.site),
                debugger.view(),
                wants_original,
            );
            (self.state.source, self.state.line, self.state.column) =
                (Some(spot.source), Some(spot.line), Some(spot.column));
            vec![Point::at(location, condition.clone())]
        };
        let points = match (&self.wish.target, &self.group) {
            (&Target::Line(line, column), Group::Source(source)) => {
                let location = locate(source, line, column, debugger, places)?;
                let is_original = location.original.is_some();
                at(location, places, is_original)
            }
            (Target::Function(name), _) => at(debugger.location(name.trim())?, places, true),
            (Target::Data(id, access), _) => {
                let cells = parse_data_id(id).ok_or("that is not from `dataBreakpointInfo`")?;
                let triggers = match access {
                    Some(DataBreakpointAccessType::Read) => vec![Trigger::Read(cells)],
                    Some(DataBreakpointAccessType::ReadWrite) => {
                        vec![Trigger::Read(cells), Trigger::Write(cells)]
                    }
                    _ => vec![Trigger::Write(cells)],
                };
                triggers.into_iter().map(|trigger| Point::new(trigger, condition.clone())).collect()
            }
            (Target::Exception(filter), _)
                if let Some(&(_, happening)) =
                    HAPPENINGS.iter().find(|(name, _)| name == filter) =>
            {
                vec![Point::new(Trigger::Catch(happening), condition.clone())]
            }
            _ => return Err("there is no such filter".into()),
        };
        for mut point in points {
            let (Hits::From(hit) | Hits::Only(hit) | Hits::Every(hit)) = hits;
            if self.wish.message.is_some() && !matches!(hits, Hits::From(_)) {
                return Err("the hit condition of a log message is N, >= N or > N".into());
            }
            (point.ignore, point.temporary) = (hit - 1, matches!(hits, Hits::Only(_)));
            point.logs = self.wish.message.as_ref().map(|message| format!("\"{message}\""));
            self.points.push(debugger.add_point(point)?);
        }
        Ok(())
    }
}

pub fn data_id(Cells { memory, first, last }: Cells) -> String {
    format!("{memory}:{first}:{last}")
}

fn parse_data_id(id: &str) -> Option<Cells> {
    let [memory, first, last] = Vec::from_iter(id.split(':')).try_into().ok()?;
    let cells = Cells {
        memory: memory.parse().ok()?,
        first: first.parse().ok()?,
        last: last.parse().ok()?,
    };
    (cells.start().is_a_cell() && cells.last.checked_sub(cells.first)? >= 0).then_some(cells)
}

fn locate(
    source: &Source,
    line: u32,
    column: Option<u32>,
    debugger: &Debugger,
    places: &Places,
) -> Outcome<Location> {
    let (text, file) =
        places.find(source, debugger.view()).ok_or("this file is not part of the program")?;
    let position = places.position(file, line, column);
    let location = match text {
        Text::Source(number) => file
            .offset(position)
            .and_then(|offset| debugger.view().site_from(number, offset))
            .map(Location::from),
        Text::Original(file) => {
            Location::of_line(Line { file, number: position.line }, debugger.outline())
        }
    };
    Ok(location.ok_or("there is no code here, or further on")?)
}

/// Of a run of one operator, only the first.
pub fn locations(
    arguments: &BreakpointLocationsArguments,
    debugger: &Debugger,
    places: &Places,
) -> Vec<BreakpointLocation> {
    let view = debugger.view();
    let Some((text, file)) = places.find(&arguments.source, view) else { return Vec::new() };
    let first = places.position(file, arguments.line, arguments.column);
    let last = places.position(
        file,
        arguments.end_line.unwrap_or(arguments.line),
        arguments.end_column.or(Some(u32::MAX)),
    );
    let positions: Vec<Position> = match text {
        Text::Source(number) => {
            let next = |&site: &Site| {
                let span = view.span_of(site);
                let (code, rest) = (&file.text()[span.start..span.end], &file.text()[span.end..]);
                let repeats = if ["+", "-", "<", ">"].contains(&code) {
                    rest.len() - rest.trim_start_matches(code).len()
                } else {
                    0
                };
                view.site_from(number, span.end + repeats).filter(|&next| next != site)
            };
            let sites = std::iter::successors(
                file.offset(first).and_then(|offset| view.site_from(number, offset)),
                next,
            );
            let positions = sites.map(|site| file.position(view.span_of(site).start));
            positions
                .take_while(|at| (at.line, at.column) <= (last.line, last.column))
                .take(MOST_LOCATIONS)
                .collect()
        }
        Text::Original(file) => {
            let (outline, from) = (debugger.outline(), |number| Line { file, number });
            let lines = std::iter::successors(outline.line_from(from(first.line)), |line| {
                outline.line_from(from(line.number + 1))
            });
            let position = |line| {
                let span = view.span_of(outline.sites_of(line).next()?);
                Some(view.sources()[span.file].original_at(span.start)?.1)
            };
            lines
                .take_while(|line| line.number <= last.line)
                .take(MOST_LOCATIONS)
                .filter_map(position)
                .collect()
        }
    };
    let location = |(line, column)| BreakpointLocation {
        line,
        column: Some(column),
        end_line: None,
        end_column: None,
    };
    positions.into_iter().map(|position| location(places.coordinates(file, position))).collect()
}
